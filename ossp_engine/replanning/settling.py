"""Fits operations round those that are fixed, each as near as it can be to where it is wanted."""

from bisect import bisect_left, insort
from collections.abc import Sequence
from itertools import pairwise

from ossp_engine.model.plan import Plan, Visit, figures
from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Row, Shop, transfer_time
from ossp_engine.model.units import format_number, from_ticks, to_ticks
from ossp_engine.model.working_time import FOREVER, Span, working_times

Cell = tuple[int, int]  # a job and a machine
Starts = dict[Cell, int]  # in ticks


class OutOfReachError(InputError):
    """Jobs cannot get from one fixed operation to the next in time. `cells` are those that they would miss."""

    def __init__(self, message: str, cells: list[Cell]) -> None:
        super().__init__(message)
        self.cells = cells


def starts_in(rows: Sequence[Row | None]) -> Starts:
    """The times of a jobs-by-machines matrix, earliest first."""
    found = [
        (at, job, machine) for job, row in enumerate(rows) for machine, at in enumerate(row or ()) if at is not None
    ]
    return {(job, machine): to_ticks(at) for at, job, machine in sorted(found)}


def pins_in(shop: Shop) -> Starts:
    return starts_in([job.pinned for job in shop.jobs])


def operation_name(shop: Shop, cell: Cell) -> str:
    return f"{shop.jobs[cell[0]].name} on {shop.machines[cell[1]].name}"


def transfer_ticks(shop: Shop, job: int, source: int, target: int) -> int:
    return to_ticks(transfer_time(shop, shop.jobs[job], source, target))


def settle(shop: Shop, fixed: Starts, wanted: Starts) -> Plan:
    """Each operation of `wanted` in turn takes the first free place at or after its time, unless it is in `fixed`.

    Those in `fixed` must suit their machines' hours and must not overlap.
    """
    free = {cell: at for cell, at in wanted.items() if cell not in fixed}
    direct: set[Cell] = set()
    while True:
        board = _Board(shop, fixed)
        board.fill(free, direct)
        missed = board.missed_transfers()
        let_down = {(job, source) for job, source, _ in missed} - fixed.keys()
        if not let_down:
            break
        direct |= let_down
    if missed:
        job, source, target = missed[0]
        raise OutOfReachError(
            f"{shop.jobs[job].name} needs {format_number(transfer_time(shop, shop.jobs[job], source, target))} to get "
            f"from {shop.machines[source].name} to {shop.machines[target].name}, and a pin leaves it less.",
            [(job, target) for job, _, target in missed],
        )
    return board.plan()


class _Board:
    def __init__(self, shop: Shop, fixed: Starts) -> None:
        self._shop, self._fixed, self._calendars = shop, fixed, working_times(shop)
        self._queues: list[list[Span]] = [[] for _ in shop.machines]
        self._open: list[Span] = [(0, 0)] * len(shop.machines)
        self._routes: list[list[Visit]] = [[] for _ in shop.jobs]
        for (job, machine), start in fixed.items():
            self._put(job, machine, start, self._first_span(machine, start, self._work(job, machine))[1])

    def fill(self, wanted: Starts, direct: set[Cell]) -> None:
        """A detour can beat a direct transfer, so one not in `direct` may reach a fixed operation by way of another."""
        upcoming: list[list[int]] = [[] for _ in self._shop.jobs]
        for (job, _), at in reversed(wanted.items()):
            upcoming[job].append(at)
        soonest = [max(0, to_ticks(self._shop.now), to_ticks(job.release)) for job in self._shop.jobs]
        for (job, machine), at in wanted.items():
            upcoming[job].pop()
            detour = upcoming[job][-1] if upcoming[job] and (job, machine) not in direct else None
            self._put(job, machine, *self._first_place(job, machine, max(at, soonest[job]), detour))

    def missed_transfers(self) -> list[tuple[int, int, int]]:
        """The job, source and target of each transfer that has too little time."""
        return [
            (job, source, target)
            for job, route in enumerate(self._routes)
            for (_, end, source), (start, _, target) in pairwise(route)
            if end + transfer_ticks(self._shop, job, source, target) > start
        ]

    def plan(self) -> Plan:
        rows: list[list[float | None]] = [[None] * len(self._queues) for _ in self._routes]
        for row, route in zip(rows, self._routes, strict=True):
            for start, _, machine in route:
                row[machine] = from_ticks(start)
        return Plan(self._shop, tuple(map(tuple, rows)), *figures(self._shop, self._routes))

    def _work(self, job: int, machine: int) -> int:
        return to_ticks(self._shop.jobs[job].processing[machine] or 0)

    def _put(self, job: int, machine: int, start: int, end: int) -> None:
        insort(self._queues[machine], (start, end))
        insort(self._routes[job], (start, end, machine))

    def _first_span(self, machine: int, ready: int, work: int) -> Span:
        """Operations come nearly in order of time, so most lie in the working span of the one before."""
        opens, closes = self._open[machine]
        if opens <= ready <= closes - work:
            return ready, ready + work
        calendar = self._calendars[machine]
        start = calendar.earliest_start(ready, work)
        self._open[machine] = next(calendar.spans(start, FOREVER))
        return start, calendar.finish(start, work)

    def _first_place(self, job: int, machine: int, ready: int, detour: int | None) -> Span:
        work, queue, route = self._work(job, machine), self._queues[machine], self._routes[job]
        while True:
            start, end = self._first_span(machine, ready, work)
            taken = bisect_left(queue, (end,))
            if taken and queue[taken - 1][1] > start:
                ready = queue[taken - 1][1]
                while taken < len(queue) and queue[taken][0] - ready < work:
                    ready, taken = queue[taken][1], taken + 1
                continue
            step = bisect_left(route, (end,))
            if step:
                _, leaves, source = route[step - 1]
                ready = leaves + transfer_ticks(self._shop, job, source, machine)
                if ready > start:
                    continue
            if step == len(route):
                return start, end
            expected, ready, target = route[step]
            has_detour = detour is not None and end <= detour < expected and (job, target) in self._fixed
            if has_detour or end + transfer_ticks(self._shop, job, machine, target) <= expected:
                return start, end
