"""Turns what callers hand in, such as lists and NumPy's arrays and numbers, into plain immutable values."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, wraps
from itertools import chain
from numbers import Integral, Rational, Real
from typing import Any, NoReturn, TypeVar
from weakref import WeakKeyDictionary

Owner = TypeVar("Owner")
Result = TypeVar("Result")

_PLAIN = {int, float, type(None)}


class FrozenMap(dict[Any, Any]):
    """A dict that cannot be changed, and so can be hashed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("A shop cannot be changed in place: make a new value with dataclasses.replace.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def plain_number(value: Any) -> Any:
    """What is no number stays as it is, for validation to name."""
    if type(value) in _PLAIN or isinstance(value, bool) or not isinstance(value, Real):
        return value
    if isinstance(value, Integral):
        return int(value)
    # By way of its text, a single-precision 0.1 stays 0.1.
    return float(value if isinstance(value, Rational) else str(value))


def frozen_row(values: Iterable[Any]) -> tuple[Any, ...]:
    row = tuple(values)
    return row if _PLAIN.issuperset(map(type, row)) else tuple(map(plain_number, row))


def frozen_rows(rows: Iterable[Iterable[Any]]) -> tuple[tuple[Any, ...], ...]:
    table = tuple(map(tuple, rows))
    return table if _PLAIN.issuperset(map(type, chain.from_iterable(table))) else tuple(map(frozen_row, table))


def frozen_numbers(label: str, values: Mapping[str, Any]) -> FrozenMap:
    """Numbers by name."""
    if type(values) is FrozenMap:
        return values
    require_kind(label, values, Mapping)
    for name in values:
        require_kind(f"{label}: each name", name, str)
    return FrozenMap({name: plain_number(value) for name, value in values.items()})


def frozen_texts(label: str, texts: Mapping[str, str]) -> FrozenMap:
    """Texts by heading, less the empty ones."""
    if type(texts) is FrozenMap:
        return texts
    require_kind(label, texts, Mapping)
    for text in (*texts, *texts.values()):
        require_kind(f"{label}: each heading and text", text, str)
    return FrozenMap({heading: text for heading, text in texts.items() if text})


def require_kind(label: str, value: object, *kinds: type) -> None:
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"{label} must be of type {wanted}, not {type(value).__name__}.")


def frozen_items(label: str, items: Iterable[Any], kind: type) -> tuple[Any, ...]:
    found = tuple(items)
    for item in found:
        if type(item) is not kind:
            require_kind(f"Each of {label}", item, kind)
    return found


def set_fields(frozen: object, **values: Any) -> None:
    """For the `__post_init__` of a frozen dataclass."""
    vars(frozen).update(values)


def derived(function: Callable[[Owner], Result]) -> Callable[[Owner], Result]:
    """Works out a function of an immutable value once, and keeps the result for as long as that value lives."""
    key = f"_{function.__name__}"

    @wraps(function)
    def remembered(owner: Owner) -> Result:
        if key not in vars(owner):
            set_fields(owner, **{key: function(owner)})
        return vars(owner)[key]

    return remembered


def reused(function: Callable[..., Result]) -> Callable[..., Result]:
    """Keeps the latest result for each first argument, also for equal ones, but only while that value lives.

    A cache of a fixed size, large enough for the largest shop, would fill up for days with jobs that are long gone.
    """
    latest: WeakKeyDictionary[object, tuple[tuple[object, ...], Result]] = WeakKeyDictionary()

    @wraps(function)
    def remembered(owner: object, *others: object) -> Result:
        known = latest.get(owner)
        if known is None or known[0] != others:
            known = latest[owner] = others, function(owner, *others)
        return known[1]

    return remembered
