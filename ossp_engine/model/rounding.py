"""Rounds a shop's numbers to three decimals."""

from dataclasses import replace
from math import isfinite
from typing import Any

from ossp_engine.model.problems import summarise
from ossp_engine.model.shop import Shop
from ossp_engine.model.units import round_number
from ossp_engine.model.value_checks import rounding_problems


def round_shop(shop: Shop) -> tuple[Shop, list[str]]:
    """The shop exact to three decimals, and a notice for what was rounded."""
    notices = summarise([problem.message for problem in rounding_problems(shop)])
    if not notices:
        return shop, []
    machines = tuple(_rounded_fields(machine, "available", "unavailable", "stops") for machine in shop.machines)
    jobs = tuple(
        _rounded_fields(job, "processing", "due", "release", "weight", "transfer", "pinned") for job in shop.jobs
    )
    return replace(_rounded_fields(shop, "transfer", "now"), machines=machines, jobs=jobs), notices


def _rounded_fields(item: Any, *names: str) -> Any:
    return replace(item, **{name: _rounded(getattr(item, name)) for name in names})


def _rounded(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return round_number(value) if isinstance(value, float) and isfinite(value) else value
