"""Pins operations where a plan has them, and frees them again."""

from collections.abc import Iterable
from dataclasses import replace

from ossp_engine.model.plan import Plan
from ossp_engine.model.shop import Shop
from ossp_engine.model.units import from_ticks
from ossp_engine.replanning.settling import Cell, Starts, pins_in, settle, starts_in


def with_pins(shop: Shop, pins: Starts) -> Shop:
    """The shop with these pins and no others."""
    rows: list[list[float | None]] = [[None] * len(shop.machines) for _ in shop.jobs]
    for (job, machine), at in pins.items():
        rows[job][machine] = from_ticks(at)
    jobs = (
        job if tuple(row) == (job.pinned or (None,) * len(row)) else replace(job, pinned=tuple(row))
        for job, row in zip(shop.jobs, rows, strict=True)
    )
    return replace(shop, jobs=tuple(jobs))


def pin(plan: Plan, cells: Iterable[Cell]) -> Plan:
    starts = starts_in(plan.start)
    return replace(plan, shop=with_pins(plan.shop, pins_in(plan.shop) | {cell: starts[cell] for cell in cells}))


def unpin(plan: Plan, cells: Iterable[Cell]) -> Plan:
    """Work that began before now counts as not started after all, and moves to now or later."""
    freed = set(cells)
    pins = {cell: at for cell, at in pins_in(plan.shop).items() if cell not in freed}
    return settle(with_pins(plan.shop, pins), pins, starts_in(plan.start))
