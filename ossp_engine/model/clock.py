"""The shop's wall clock and its weekly shifts. There is no time zone, hence no daylight saving."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from ossp_engine.model.freezing import require_kind, set_fields
from ossp_engine.model.units import TICKS_PER_UNIT, format_number, from_ticks, to_ticks

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SECONDS_PER_UNIT = {"second": 1, "minute": 60, "hour": 3600}
MINUTES_PER_DAY = 24 * 60


@dataclass(frozen=True)
class Clock:
    """Ties time 0 to a date. `unit` is `second`, `minute` or `hour`."""

    start: datetime
    unit: str = "minute"

    def __post_init__(self) -> None:
        require_kind("A clock's start", self.start, datetime)

    def date_at(self, value: float) -> datetime:
        return self.start + to_ticks(value) * self._tick

    def time_at(self, date: datetime) -> float:
        """The time of a date, rounded to three decimals of the unit."""
        return from_ticks(round((date - self.start) / self._tick))

    @property
    def _tick(self) -> timedelta:
        return timedelta(seconds=SECONDS_PER_UNIT[self.unit]) / TICKS_PER_UNIT


@dataclass(frozen=True)
class Shift:
    """Weekly working hours on `days` (`mon` to `sun`). An `end` not after `begin` falls on the next day."""

    days: tuple[str, ...]
    begin: time
    end: time

    def __post_init__(self) -> None:
        require_kind("A shift's begin", self.begin, time)
        require_kind("A shift's end", self.end, time)
        set_fields(self, days=tuple(self.days))


def shift_minutes(shift: Shift, clock: Clock) -> list[tuple[int, int]]:
    """The shift's spans in the week that holds time 0, as minutes from time 0."""
    zero = clock.start.weekday() * MINUTES_PER_DAY + _minute_of_day(clock.start.time())
    begin = _minute_of_day(shift.begin)
    length = (_minute_of_day(shift.end) - begin) % MINUTES_PER_DAY or MINUTES_PER_DAY
    begins = [DAYS.index(day) * MINUTES_PER_DAY + begin - zero for day in shift.days]
    return [(at, at + length) for at in begins]


def format_moment(value: float, clock: Clock | None) -> str:
    """A point in time for people to read: a date where the shop has a clock, otherwise a number.

    A shop of hours shows whole minutes: three decimals of an hour miss most minutes by a second or two.
    """
    if clock is None:
        return format_number(value)
    try:
        moment = clock.date_at(value) + timedelta(seconds=30 if clock.unit == "hour" else 0.5)
    except OverflowError:
        return format_number(value)
    precision = "seconds" if moment.second and clock.unit != "hour" else "minutes"
    return f"{DAYS[moment.weekday()].title()} {moment.isoformat(' ', precision)}"


def day_ending_at(value: float, clock: Clock | None) -> date | None:
    """The day that ends at this time, if the time is a midnight."""
    with suppress(OverflowError, ValueError):
        if clock:
            midnight = datetime.combine(clock.date_at(value) + timedelta(hours=12), time(), clock.start.tzinfo)
            if to_ticks(clock.time_at(midnight)) == to_ticks(value):
                return midnight.date() - timedelta(days=1)
    return None


def format_due(value: float, clock: Clock | None) -> str:
    """As `format_moment`, but a job that is due at the midnight after Friday is due on Friday, with no time of day."""
    day = day_ending_at(value, clock)
    return f"{DAYS[day.weekday()].title()} {day}" if day else format_moment(value, clock)


def format_ticks(ticks: int, clock: Clock | None) -> str:
    return format_moment(from_ticks(ticks), clock)


def _minute_of_day(moment: time) -> int:
    return 60 * moment.hour + moment.minute
