"""The shop to be planned. A shop may be half-finished: `validation.find_problems` says what is wrong."""

from collections.abc import Iterable, Mapping, Sized
from dataclasses import KW_ONLY, dataclass, field

from ossp_engine.model.clock import Clock, Shift
from ossp_engine.model.freezing import frozen_items, frozen_row, frozen_rows, plain_number, require_kind, set_fields

Row = tuple[float | None, ...]
Matrix = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Machine:
    """A machine works for `available`, rests for `unavailable`, and so on from time 0.

    `stops` are one-off (begin, end) spans, `shifts` replace the shop's, and work on a `resumable` machine
    pauses over stops. `extra` holds the keys that other programs put in the shop file.
    """

    name: str
    _: KW_ONLY
    available: float | None = None
    unavailable: float | None = None
    stops: tuple[tuple[float, float], ...] = ()
    shifts: tuple[Shift, ...] = ()
    resumable: bool = False
    extra: Mapping[str, object] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        stops = tuple(self.stops)
        if not all(isinstance(stop, Sized) and len(stop) == 2 for stop in stops):
            raise TypeError("Each of a machine's stops must be a pair (begin, end).")
        set_fields(
            self,
            available=plain_number(self.available),
            unavailable=plain_number(self.unavailable),
            stops=frozen_rows(stops),
            shifts=frozen_items("a machine's shifts", self.shifts, Shift),
            resumable=bool(self.resumable),
        )


@dataclass(frozen=True)
class Job:
    """`processing` has a time for each machine; 0 or None means no visit.

    `transfer[i][h]` replaces the shop's. `pinned` has a fixed start or None for each machine, and is itself
    None when nothing is pinned.
    """

    name: str
    processing: Row
    _: KW_ONLY
    due: float | None = None
    release: float = 0
    weight: float = 1
    transfer: Matrix | None = None
    pinned: Row | None = None
    extra: Mapping[str, object] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        pins = () if self.pinned is None else frozen_row(self.pinned)
        set_fields(
            self,
            processing=frozen_row(self.processing),
            due=plain_number(self.due),
            release=plain_number(self.release),
            weight=plain_number(self.weight),
            transfer=_frozen_matrix(self.transfer),
            pinned=pins if pins.count(None) < len(pins) else None,
        )


@dataclass(frozen=True)
class Shop:
    """Machines and jobs. `transfer[i][h]` is the time from machine `i` to `h` for jobs without their own."""

    machines: tuple[Machine, ...]
    jobs: tuple[Job, ...]
    _: KW_ONLY
    name: str = ""
    transfer: Matrix | None = None
    clock: Clock | None = None
    shifts: tuple[Shift, ...] = ()
    now: float = 0
    extra: Mapping[str, object] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.clock is not None:
            require_kind("A shop's clock", self.clock, Clock)
        set_fields(
            self,
            machines=frozen_items("a shop's machines", self.machines, Machine),
            jobs=frozen_items("a shop's jobs", self.jobs, Job),
            transfer=_frozen_matrix(self.transfer),
            shifts=frozen_items("a shop's shifts", self.shifts, Shift),
            now=plain_number(self.now),
        )


def transfer_time(shop: Shop, job: Job, source: int, target: int) -> float:
    matrix = job.transfer or shop.transfer
    return matrix[source][target] if matrix else 0


def count_operations(shop: Shop) -> int:
    return sum(sum(map(bool, job.processing)) for job in shop.jobs)


def _frozen_matrix(rows: Iterable[Iterable[float]] | None) -> Matrix | None:
    return None if rows is None else frozen_rows(rows) or None
