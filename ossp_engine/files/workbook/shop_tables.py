"""A shop as the tables of its workbook."""

from collections import Counter

from ossp_engine.files.tables.cells import column_letters
from ossp_engine.files.workbook import layout
from ossp_engine.files.workbook.table import Table, Value, moment
from ossp_engine.model.clock import DAYS, Shift
from ossp_engine.model.limits import MAX_JOBS
from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Shop

_HELP = (
    (layout.PROCESSING, "A row for each job, a column for each machine. Empty means that the job does not go there."),
    ("", "Type over the machines' names; add or delete columns. Due, Release and Weight may stay empty."),
    (layout.MACHINES, "Maintenance every 240 for 15 means: work for 240, stop for 15, and so on from time 0."),
    ("", "Resumable: yes if work may pause over a stop."),
    (layout.TRANSFERS, "The time to move a job from the machine on the left to the one above. Empty means 0."),
    (layout.JOB_TRANSFERS, f"The same for jobs with times of their own. Empty means as on {layout.TRANSFERS}."),
    (layout.STOPS, "A row for each one-off stop of a machine, such as a repair."),
    (layout.SHIFTS, "Weekly working hours, such as Mon-Fri from 6:00 to 14:00. No rows means round the clock."),
    ("", "Rows that name a machine replace the others for that machine."),
    (layout.PINS, "Operations that must start at a given time."),
    (layout.SETTINGS, "Start is the date of time 0, and is needed for dates and shifts. Unit: second, minute or hour."),
    ("", "Only pinned work starts before Now."),
    ("Dates", "With a Start, type dates for Due, Release, stops, pins and Now."),
    ("", "A due date or the end of a stop with no time of day, or with 0:00, lasts until 24:00 of that day."),
    ("All sheets", f"Only {layout.PROCESSING} is needed. Rows and columns go by their names, in any order."),
)
_JOB_NAMES = f"={layout.PROCESSING}!$A$2:$A${MAX_JOBS + 1}"


def shop_tables(shop: Shop) -> list[Table]:
    _require_distinct_names(shop)
    machines = f"={layout.PROCESSING}!$B$1:${column_letters(max(1, len(shop.machines)))}$1"
    return [
        _processing(shop),
        _machines(shop, machines),
        *_transfers(shop, machines),
        _stops(shop, machines),
        _shifts(shop, machines),
        _pins(shop, machines),
        _settings(shop),
        Table(layout.HELP, [("Sheet", "How to fill it in"), *_HELP]),
    ]


def matrix_rows(shop: Shop) -> list[list[Value]]:
    """Jobs by machines, then due dates, releases and weights. Defaults are left empty."""
    header: list[Value] = [layout.JOB, *_machine_headers(shop), layout.DUE, layout.RELEASE, layout.WEIGHT]
    rows: list[list[Value]] = [
        [job.name, *job.processing, job.due, job.release or None, None if job.weight == 1 else job.weight]
        for job in shop.jobs
    ]
    return [header, *rows]


def _require_distinct_names(shop: Shop) -> None:
    for kind, items in (("job", shop.jobs), ("machine", shop.machines)):
        for name, count in Counter(item.name.strip() for item in items).items():
            if count > 1 or not name:
                fault = f"two {kind}s are named {name}" if name else f"a {kind} has no name"
                raise InputError(f"Cannot be written: the sheets of a workbook are joined by names, and {fault}.")


def _machine_headers(shop: Shop) -> list[str]:
    return [layout.machine_header(machine.name) for machine in shop.machines]


def _processing(shop: Shop) -> Table:
    rows, due = matrix_rows(shop), len(shop.machines) + 1
    for row, job in zip(rows[1:], shop.jobs, strict=True):
        row[due : due + 2] = moment(job.due, shop.clock, is_end=True), moment(job.release or None, shop.clock)
    return Table(layout.PROCESSING, rows, texts=[0], ends=_dated(shop, due), dates=_dated(shop, due + 1))


def _machines(shop: Shop, machines: str) -> Table:
    rows = [(m.name, m.available, m.unavailable, "yes" if m.resumable else None) for m in shop.machines]
    header = layout.COLUMNS[layout.MACHINES]
    return Table(layout.MACHINES, [header, *rows], texts=[0], choices={0: machines, 3: ["yes", "no"]})


def _transfers(shop: Shop, machines: str) -> list[Table]:
    headers, names = _machine_headers(shop), [machine.name for machine in shop.machines]
    matrix = shop.transfer or ((),) * len(names)
    shared: list[tuple[Value, ...]] = [(name, *row) for name, row in zip(names, matrix, strict=True)]
    own: list[tuple[Value, ...]] = [
        (job.name, names[index], *row) for job in shop.jobs for index, row in enumerate(job.transfer or ())
    ]
    return [
        Table(layout.TRANSFERS, [(layout.ROUTE, *headers), *shared], texts=[0], choices={0: machines}),
        Table(
            layout.JOB_TRANSFERS,
            [(layout.JOB, layout.ROUTE, *headers), *own],
            names=2,
            texts=[0, 1],
            choices={0: _JOB_NAMES, 1: machines},
        ),
    ]


def _stops(shop: Shop, machines: str) -> Table:
    rows = [
        (machine.name, moment(begin, shop.clock), moment(end, shop.clock, is_end=True))
        for machine in shop.machines
        for begin, end in machine.stops
    ]
    header, begins, ends = layout.COLUMNS[layout.STOPS], _dated(shop, 1), _dated(shop, 2)
    return Table(layout.STOPS, [header, *rows], texts=[0], dates=begins, ends=ends, choices={0: machines})


def _shifts(shop: Shop, machines: str) -> Table:
    owners = [(None, shop.shifts), *((machine.name, machine.shifts) for machine in shop.machines)]
    rows = [(_days(shift), shift.begin, shift.end, name) for name, shifts in owners for shift in shifts]
    return Table(layout.SHIFTS, [layout.COLUMNS[layout.SHIFTS], *rows], texts=[0, 3], choices={3: machines})


def _days(shift: Shift) -> str:
    days = [day.title() for day in shift.days]
    is_range = len(days) > 2 and " ".join(shift.days) in " ".join(DAYS)
    return f"{days[0]}-{days[-1]}" if is_range else ", ".join(days)


def _pins(shop: Shop, machines: str) -> Table:
    rows = [
        (job.name, shop.machines[machine].name, moment(at, shop.clock))
        for job in shop.jobs
        for machine, at in enumerate(job.pinned or ())
        if at is not None
    ]
    header, choices = layout.COLUMNS[layout.PINS], {0: _JOB_NAMES, 1: machines}
    return Table(layout.PINS, [header, *rows], texts=[0, 1], dates=_dated(shop, 2), choices=choices)


def _settings(shop: Shop) -> Table:
    clock = shop.clock
    # The start has no number to fall back on, so one that no date cell can hold is written as text.
    start = (moment(0, clock) or clock.start.isoformat(" ")) if clock else None
    rows = [
        layout.COLUMNS[layout.SETTINGS],
        (layout.NAME, shop.name),
        (layout.START, start),
        (layout.UNIT, clock.unit if clock else "minute"),
        (layout.NOW, moment(shop.now or None, clock)),
        (layout.FORMAT, layout.FORMAT_NAME),
    ]
    return Table(layout.SETTINGS, rows)


def _dated(shop: Shop, column: int) -> list[int]:
    return [column] if shop.clock else []
