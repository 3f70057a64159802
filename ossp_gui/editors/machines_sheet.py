"""Machines and their maintenance."""

from dataclasses import replace
from functools import cached_property

from ossp_gui.editors.cell_kinds import NAME, NUMBER, YES_NO, unit_of
from ossp_gui.editors.sheet import Column, Sheet
from ossp_gui.editors.stops_preview import StopsPreview

MACHINE_COLUMNS = (
    Column("Machine", "name", kind=NAME, blank="", aliases=("name", "machines")),
    Column(
        "Maintenance every",
        "available",
        tip="How long the machine works between two maintenance stops. Empty if it never stops.",
        aliases=("available", "every"),
    ),
    Column(
        "Maintenance for", "unavailable", tip="How long each maintenance stop lasts.", aliases=("unavailable", "for")
    ),
    Column(
        "Work can pause",
        "resumable",
        kind=YES_NO,
        tip="Yes if work on this machine may pause over stops and between shifts, and go on afterwards.",
        blank=False,
        aliases=("resumable",),
        is_optional=True,
    ),
)


class MachinesSheet(Sheet):
    row_axis = "machines"
    optional = tuple(column for column in MACHINE_COLUMNS if column.is_optional)

    def make_columns(self) -> list[Column]:
        timeline = Column(
            "Timeline",
            note=self._preview.extent,
            tip="When the machine works (blue), is off shift (pale) and is stopped (hatched).",
            paint=self._preview.paint,
        )
        unit = unit_of(self.shop)
        return [*(replace(item, note=unit) if item.kind is NUMBER else item for item in MACHINE_COLUMNS), timeline]

    @cached_property
    def _preview(self) -> StopsPreview:
        return StopsPreview(self.shop)
