"""Processing times, a row a job and a column a machine, with due dates and totals."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

from ossp_engine import Shop
from ossp_engine.model import edits, limits
from ossp_engine.model.shop import Row
from ossp_gui.editors.cell_kinds import FACTOR, NAME, local_number, numbers_in, unit_of
from ossp_gui.editors.moment_text import BEGINNING, ENDING
from ossp_gui.editors.sheet import TOTAL_WORDS, Cell, Column, Sheet

_NAME = Column("Job", "name", kind=NAME, blank="", aliases=("name", "jobs", "job name", "order", "part", "item"))
JOB_COLUMNS = (
    Column(
        "Due",
        "due",
        kind=ENDING,
        tip="When the job should be finished. A job without a due date is never late.",
        aliases=("due date", "due time", "deadline"),
    ),
    Column(
        "Release",
        "release",
        kind=BEGINNING,
        tip="No work on the job starts earlier. Empty if it can start at once.",
        blank=0,
        aliases=("release date", "release time", "earliest start", "ready"),
        is_optional=True,
    ),
    Column(
        "Weight",
        "weight",
        kind=FACTOR,
        tip="How much the job's lateness counts: at 5, an hour late is as bad as five hours at 1.",
        blank=1,
        aliases=("job weight",),
        is_optional=True,
    ),
)
_TOTAL = Column("Total", tip="The job's processing times, added up.", aliases=TOTAL_WORDS)


# An edit changes one column, so the figures of the others are reused.
@lru_cache(maxsize=limits.MAX_MACHINES)
def _load_and_longest(times: Row) -> tuple[float, float]:
    numbers = numbers_in(times)
    return round(sum(numbers), 3), max(numbers, default=0)


class JobsSheet(Sheet):
    row_axis = "jobs"
    optional = tuple(column for column in JOB_COLUMNS if column.is_optional)

    def make_columns(self) -> list[Column]:
        loads = [load for load, _ in self._by_machine]
        most = max(loads, default=0)
        machines = []
        for index, (machine, load) in enumerate(zip(self.shop.machines, loads, strict=True)):
            is_bottleneck = load == most > 0
            tip = f"Processing time on {machine.name}; empty if the job does not visit it.\n"
            tip += f"Total work: {local_number(load)}" + (", the most of any machine." if is_bottleneck else ".")
            note = f"{'▲' if is_bottleneck else 'Σ'} {local_number(load)}"
            machines.append(
                Column(machine.name, "processing", tip=tip, machine=index, note=note, is_marked=is_bottleneck)
            )
        unit = unit_of(self.shop)
        return [replace(_NAME, note=unit and f"Times in {unit}"), *machines, *JOB_COLUMNS, replace(_TOTAL, note=unit)]

    def value(self, row: int, column: int) -> Any:
        spec = self.columns[column]
        if spec.machine is not None:
            return self.items[row].processing[spec.machine]
        if spec.field is None:
            return round(sum(numbers_in(self.items[row].processing)), 3) or None
        return super().value(row, column)

    def shade(self, row: int, column: int) -> float:
        return 0 if self.columns[column].machine is None else sum(numbers_in([self.value(row, column)])) / self._longest

    def rows_unlike(self, earlier: Sheet) -> list[int]:
        is_alike = isinstance(earlier, JobsSheet) and (earlier._longest, earlier.shown) == (self._longest, self.shown)
        if not is_alike or replace(earlier.shop, jobs=()) != replace(self.shop, jobs=()):
            return super().rows_unlike(earlier)
        return [row for row, job in enumerate(self.items) if job is not earlier.items[row]]

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        times: defaultdict[int, dict[int, float | None]] = defaultdict(dict)
        others = {}
        for (row, column), value in values.items():
            if (machine := self.columns[column].machine) is None:
                others[row, column] = value
            else:
                times[row][machine] = value
        changes = {row: edits.with_times(self.items[row], new) for row, new in times.items()}
        return edits.change(super().with_values(others), "jobs", changes)

    @cached_property
    def _by_machine(self) -> list[tuple[float, float]]:
        columns = zip(*(job.processing for job in self.items), strict=True)
        return [_load_and_longest(times) for times in columns] or [(0, 0)] * len(self.shop.machines)

    @cached_property
    def _longest(self) -> float:
        return max((longest for _, longest in self._by_machine), default=0) or 1
