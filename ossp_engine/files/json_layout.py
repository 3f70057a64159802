"""Writes JSON for people and for diffs: a job, a machine or a plan on each line."""

import json
from math import isfinite
from numbers import Integral, Real
from typing import Any

_SPREAD_OBJECTS = ("runs", "shop")
_SPREAD_LISTS = ("machines", "jobs", "shifts", "transfer", "runs", "plans")


def lay_out(document: dict[str, Any], indent: str = "") -> str:
    inner = indent + "  "
    lines = [f"{inner}{_inline(str(key))}: {_member(key, value, inner)}" for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _member(key: str, value: Any, indent: str) -> str:
    if key in _SPREAD_OBJECTS and isinstance(value, dict):
        return lay_out(value, indent)
    if key in _SPREAD_LISTS and isinstance(value, list | tuple) and value:
        inner = indent + "  "
        lines = [inner + (_member(key, item, inner) if key in _SPREAD_OBJECTS else _inline(item)) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return _inline(value)


def _inline(value: Any) -> str:
    try:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    except (TypeError, ValueError):
        return json.dumps(_plain(value), ensure_ascii=False)


def _plain(value: Any) -> Any:
    """NumPy's numbers become Python's. What JSON cannot hold, such as a draft's NaN, becomes text."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) and isfinite(value) else str(value)
