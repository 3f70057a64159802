"""What every study returns: tables, charts and notes, with nothing about how they are shown."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ossp_engine.files import disk
from ossp_engine.files.csv_text import Cell, csv_bytes
from ossp_engine.files.formats import naming
from ossp_engine.model.units import format_number

Point = tuple[float, float]


@dataclass(frozen=True)
class Table:
    """None is a figure that does not exist, such as a deviation from an optimum that nobody proved."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Chart:
    """Named series of points. `line` joins them: "straight", "steps" or "none". `x_ticks` name places on the axis."""

    title: str
    x_label: str
    y_label: str
    series: Mapping[str, Sequence[Point]]
    line: str = "none"
    x_ticks: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True)
class StudyResult:
    """`runs` lists every finished run, and `best_settings` are what a tuning study recommends, by method."""

    title: str = ""
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    notes: Sequence[str] = ()
    runs: Table | None = None
    best_settings: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    @property
    def all_tables(self) -> list[Table]:
        return [*self.tables, *([self.runs] if self.runs else [])]


def cell_text(cell: Cell) -> str:
    if cell is None:
        return "-"
    if isinstance(cell, str):
        return cell
    return f"{cell:.2g}" if 0 < abs(cell) < 0.001 else format_number(cell)


def write_csv(path: str | os.PathLike[str], result: StudyResult, decimal_mark: str = ".") -> None:
    """The notes, then each table under its title."""

    def rows() -> Iterator[Sequence[Cell]]:
        yield from ([line] for line in (result.title, *result.notes))
        for table in result.all_tables:
            yield from ([], [table.title], table.columns, *table.rows)

    with naming(path) as file:
        disk.write_bytes(file, csv_bytes(rows(), decimal_mark))
