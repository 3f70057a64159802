"""The keys of a shop file that have no effect on a plan: other programs' keys, and the object under `ossp`.

But for texts and what is known of an imported table, they reach the model as `extra`,
whichever version the file has and wherever in their object they stand.
Another program's key that version 2 gives a meaning stands in `ossp.foreign` in a file of that version.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from ossp_engine.files.json_objects import JsonObject

OWN, _FOREIGN = "ossp", "foreign"


class Keys(NamedTuple):
    """The keys that the format gives to one kind of object, by the version that brought them."""

    first: tuple[str, ...]
    second: tuple[str, ...] = ()


def set_aside(entry: JsonObject, keys: Keys) -> None:
    """Turns an object of version 1 into one of version 2 that means the same."""
    if any(key in entry.values for key in keys.second) or not _is_mergeable(entry.values.get(OWN, {})):
        # All other keys move along, so that they keep their order.
        others = _others(entry, keys.first, later=keys.second)
        for key in others:
            del entry.values[key]
        entry.values[OWN] = {_FOREIGN: others}


def read_extra(entry: JsonObject, keys: Keys) -> dict[str, Any]:
    extra = _others(entry, keys.first + keys.second)
    own = extra.get(OWN)
    if not isinstance(own, dict) or not isinstance(foreign := own.get(_FOREIGN), dict):
        return extra
    rest = {key: value for key, value in own.items() if key != _FOREIGN}
    unpacked = {key: value for key, value in extra.items() if key != OWN} | ({OWN: rest} if rest else {})
    # Where a key would replace another, all stays where it is.
    return unpacked | foreign if foreign.keys().isdisjoint({*unpacked, *keys.first}) else extra


def take_own(extra: dict[str, Any], *names: str) -> dict[str, Any]:
    """These fields of the model, out of the object under `ossp`, and the rest as `extra`.

    A value of another shape is another program's, and stays where it is.
    """
    own = extra.get(OWN)
    if not isinstance(own, dict) or not (found := {name: own[name] for name in names if _fits(name, own.get(name))}):
        return {"extra": extra}
    rest = {key: value for key, value in own.items() if key not in found}
    return found | {"extra": extra | {OWN: rest} if rest else {key: extra[key] for key in extra if key != OWN}}


def with_own(extra: Mapping[str, Any], **fields: Any) -> Mapping[str, Any]:
    """The reverse of `take_own`."""
    if not (stated := {name: value for name, value in fields.items() if value}):
        return extra
    own = extra.get(OWN, {})
    return {**extra, OWN: (own if isinstance(own, dict) else {_FOREIGN: {OWN: own}}) | stated}


def _fits(name: str, value: Any) -> bool:
    if not value or not isinstance(value, list if name == "imported" else dict):
        return False
    if name == "issued" and isinstance(value, dict):
        return type(value.get("number")) is int and _is_date(value.get("date"))
    if name == "made" and isinstance(value, dict):
        return (
            is_run_number(value.get("number"))
            and value.keys() <= {"number", "date", "reason"}
            and ("date" not in value or _is_date(value["date"]))
            and isinstance(value.get("reason", ""), str)
        )
    items = value.values() if isinstance(value, dict) else value
    return "headings" in value if name == "reading" else all(item and isinstance(item, str) for item in items)


def is_run_number(value: Any) -> bool:
    return type(value) is int and 0 < value < 10**9


def _is_date(value: Any) -> bool:
    try:
        return not datetime.fromisoformat(value).tzinfo
    except (TypeError, ValueError):
        return False


def with_extra(values: dict[str, Any], extra: Mapping[str, Any], keys: Keys, version: int) -> dict[str, Any]:
    """The values that are not None, then the kept keys, which never replace one of the format's."""
    found = without_nulls(**values)
    if not extra:
        return found
    others = {key: value for key, value in extra.items() if key not in keys.first}
    if version > 1:
        foreign = {key: others.pop(key) for key in extra if key in keys.second}
        if not _is_mergeable(others.get(OWN, {})):
            foreign[OWN] = others.pop(OWN)
        if foreign:
            others[OWN] = {**others.get(OWN, {}), _FOREIGN: foreign}
    return found | others


def without_nulls(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _others(entry: JsonObject, known: tuple[str, ...], later: tuple[str, ...] = ()) -> dict[str, Any]:
    unreported = (OWN,) if isinstance(entry.values.get(OWN), dict) else ()
    return entry.other_keys(known, are_kept=True, unreported=unreported, later=later)


def _is_mergeable(own: object) -> bool:
    """Whether `foreign` can be added to it. In a file of version 1, another program may have put anything there."""
    return isinstance(own, dict) and _FOREIGN not in own
