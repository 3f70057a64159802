"""Makes a shop of the orders. It is a matrix unless the table says more than a matrix can hold."""

from collections.abc import Sequence
from typing import Any

from ossp_engine.files.questions import Question, Questions
from ossp_engine.files.tables.jobs import facts, steps
from ossp_engine.files.tables.jobs.given import given_job, with_given
from ossp_engine.files.tables.jobs.lines import Line, Order, matrix_machines, total
from ossp_engine.files.tables.jobs.machines import MachineList
from ossp_engine.files.tables.kinds import label
from ossp_engine.files.tables.roles import TableColumn
from ossp_engine.files.tables.table import Table
from ossp_engine.model.limits import MAX_JOBS, MAX_MACHINES
from ossp_engine.model.operation import Operation
from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Job, Machine, Shop

_OF_OPERATIONS = {"step": "step", "predecessor": "step", "successor": "step", "operation": "name", "wait": "wait"}


def build_shop(
    orders: list[Order], table: Table, machine_list: MachineList, questions: Questions, progress: list[facts.Progress]
) -> Shop:
    """`table` has the facts of the jobs. What it says of work that has begun is added to `progress`."""
    lines = [line for order in orders for line in order.lines]
    source = lines[0].table if lines else table
    is_matrix = not source.having("machine") and not any(line.is_placed and not line.text("route") for line in lines)
    headings = matrix_machines(source) if is_matrix else []
    if twice := next((name for name in headings if headings.count(name) > 1), None):
        raise InputError(f"Two columns are headed “{twice}”: give each machine a name of its own, or ignore one.")
    if is_matrix:
        machine_list.name_after_headings(source)
    machine_list.resolve(lines, headings)
    machines = machine_list.machines()
    if len(orders) > MAX_JOBS or len(machines) > MAX_MACHINES:
        raise InputError(
            f"The table has {len(orders):,} jobs and {len(machines):,} machines; "
            f"the limits are {MAX_JOBS:,} and {MAX_MACHINES}."
        )
    if source is table and table.having("part"):
        orders = [part for order in orders for part in steps.split_by_part(order, questions)]
    for order in orders:
        if not is_matrix or source.having("step"):
            steps.drop_repeats(order, questions)
            steps.join_choices(order, questions)
        steps.follow_links(order, questions)
    if not is_matrix:
        _ask_for_order(orders, source, questions)
    # A plain table that is read on its own is planned as it stands.
    skips = machine_list.is_for_shop or source is not table or any(line.is_in_routing for line in lines)
    progress += facts.take_progress(table, orders, questions, skips=skips)
    for order in orders:
        _drop_idle(order, is_matrix)
    delays = list(map(steps.attach_waits, orders))
    maker = _JobMaker(orders, table, source, machines, facts.priority_weights(table, orders, questions))
    return Shop(tuple(machines), tuple(map(maker.job, orders, delays)))


def _ask_for_order(orders: list[Order], table: Table, questions: Questions) -> None:
    """Named operations without numbers are most likely listed in their order, but the table does not say so."""
    lines = [line for order in orders for line in order.lines]
    if any(line.step is not None for line in lines) or all(len(order.lines) < 2 for order in orders):
        return
    is_likely = any(line.name or line.wait for line in lines) and not any(
        c.is_chosen and c.meaning in ("step", "sequence") for c in table.columns
    )
    choices = {"any": "They run in any order", "rows": "They run in the order of the rows"}
    text = "No column is read as the order of a job's operations."
    if questions.ask(Question("order", text, choices, default="any", proposal="rows" if is_likely else None)) == "rows":
        for order in orders:
            for step, line in enumerate(order.lines, 1):
                line.step = step


def _drop_idle(order: Order, is_matrix: bool) -> None:
    """A line without a time is no operation, though its wait still holds."""
    for line in order.lines:
        if line.on and not any(line.on.values()) and (line.step is not None or line.wait or None in line.on.values()):
            if not is_matrix:
                line.notice(f"{line.place} has no time for {order.name} on {' or '.join(line.on)}.")
            line.on = {}


class _JobMaker:
    def __init__(
        self,
        orders: list[Order],
        table: Table,
        source: Table,
        machines: Sequence[Machine],
        weights: dict[str, float] | None,
    ) -> None:
        """`source` is the table that has the operations."""
        self._table, self._source, self._weights = table, source, weights
        self._names = [machine.name for machine in machines]
        self._is_routed = any(self._needs_routing(order, {*self._names, ""}) for order in orders)
        texts = facts.text_columns(source) + source.having("operation") * (not self._is_routed)
        self._of_operations = [c for c in texts if self._is_routed and any(_varies(order, c) for order in orders)]
        self._of_jobs = [column for column in texts if column not in self._of_operations]
        given = [role for role in ("due", "release", "weight", "family") if table.having(role)]
        given += ["weight"] * (weights is not None) + ["family"] * bool(source.having("family"))
        given += [
            f"operations.{name}" for role, name in _OF_OPERATIONS.items() if source.having(role) and self._is_routed
        ]
        columns = facts.text_columns(table) + texts
        self._given = tuple(dict.fromkeys(["operations", *given, *(f"texts.{c.heading}" for c in columns)]))

    def job(self, order: Order, delay: float) -> Job:
        table, rows = self._table, [record.row for record in order.records]
        fields = facts.stated_facts(table, order)
        if delay:
            fields["release"] = total(
                [max(0, r) if isinstance(r := fields.get("release", 0), int | float) else r, delay]
            )
        if self._weights is not None:
            stated = [self._weights[text] for row in rows if (text := table.text(row, "priority")) in self._weights]
            fields |= {"weight": max(stated)} if stated else {}
        families = {line.text("family") for line in order.lines} - {""}
        own = next(filter(None, (table.text(row, "family") for row in rows)), "") if table is not self._source else ""
        family = own or (families.pop() if len(families) == 1 else "")
        if table is self._source:
            texts = facts.joined_texts(table, rows, self._of_jobs)
        else:
            texts = facts.joined_texts(self._source, [line.record.row for line in order.lines], self._of_jobs)
            texts |= facts.joined_texts(table, rows, facts.text_columns(table))
        if self._is_routed and order.lines:
            fields["operations"] = self._operations(order, family)
        else:
            fields["processing"] = self._row(order)
        job = Job(order.name, family=family, texts=texts, **fields)
        filled = [name for name in ("due", "release", "weight") if name in fields] + ["family"] * bool(family)
        row = zip(self._names, fields.get("processing", ()), strict=False)
        work = job.operations or [Operation({name: time}) for name, time in row if time]
        given = given_job(job, filled, work, table.values.clock if table.values else None)
        return with_given(job, self._given, given)

    @staticmethod
    def _needs_routing(order: Order, machines: set[str]) -> bool:
        lines = order.lines
        return (
            len({line.step for line in lines} - {None}) > 1
            or len({line.text("family") for line in lines} - {""}) > 1
            or any(line.wait or len(line.on) > 1 or not machines.issuperset(line.on) for line in lines)
        )

    def _row(self, order: Order) -> tuple[Any, ...]:
        times: dict[str, Any] = dict.fromkeys(self._names)
        for line in order.lines:
            for machine, time in line.on.items():
                if times.get(machine) is not None:
                    line.notice(f"{line.place}: {order.name} is on {machine} again, so the times are added.")
                    time = total([times[machine], time])
                times[machine] = time
        return tuple(times[name] for name in self._names)

    def _operations(self, order: Order, family: str) -> list[Operation]:
        lines = sorted((line for line in order.lines if any(line.on.values())), key=_turn)
        stated = sorted({line.step for line in lines if line.step is not None})
        is_whole = all(step % 1 == 0 for step in stated)
        numbers = {step: int(step) if is_whole else turn for turn, step in enumerate(stated, 1)}
        for line in lines:
            if stated and line.step is None:
                line.notice(f"{line.place} has no step, so it may run at any point of {order.name}.")
        return [
            Operation(
                {machine: time for machine, time in line.on.items() if time},
                name=line.name,
                step=None if line.step is None else numbers[line.step],
                family=own if (own := line.text("family")) and own != family else None,
                wait=line.wait or 0,
                texts=facts.joined_texts(line.table, [line.record.row], self._of_operations),
            )
            for line in lines
        ]


def _turn(line: Line) -> float:
    return float("inf") if line.step is None else line.step


def _varies(order: Order, column: TableColumn) -> bool:
    """A text that stands only in the job's first row is the job's."""
    texts = [label(line.table.grid.rows[line.record.row][column.index]) for line in order.lines]
    rows = [line.record.row for line in order.lines]
    return bool(texts) and not {"", texts[rows.index(min(rows))]}.issuperset(texts)
