"""Machines and their maintenance."""

from functools import cached_property

from ossp_gui.editors.cell_kinds import NAME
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
)


class MachinesSheet(Sheet):
    row_axis = "machines"

    def make_columns(self) -> list[Column]:
        timeline = Column(
            f"Timeline {self._preview.extent}".strip(),
            tip="When the machine works (plain) and when it is stopped (hatched).",
            paint=self._preview.paint,
        )
        return [*MACHINE_COLUMNS, timeline]

    @cached_property
    def _preview(self) -> StopsPreview:
        return StopsPreview(self.shop)
