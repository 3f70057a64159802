"""Adds, removes, renames and reorders the jobs or machines that a grid's selection touches."""

from PySide6.QtWidgets import QInputDialog

from ossp_engine import InputError, Shop
from ossp_engine.model import edits
from ossp_engine.model.edits import NOUNS, Axis
from ossp_gui.editors.shop_grid import ShopGrid


def add(grid: ShopGrid, axis: Axis) -> None:
    end = len(getattr(grid.document.shop, axis))
    _apply(grid, axis, "add", edits.insert(grid.document.shop, axis, end), end, 1)


def insert(grid: ShopGrid, axis: Axis) -> None:
    _require_shop_order(grid, axis)
    chosen = _chosen(grid, axis)
    _apply(grid, axis, "insert", edits.insert(grid.document.shop, axis, chosen[0], len(chosen)), chosen[0], len(chosen))


def duplicate(grid: ShopGrid, axis: Axis) -> None:
    chosen = _chosen(grid, axis)
    _apply(grid, axis, "duplicate", edits.duplicate(grid.document.shop, axis, chosen), chosen[-1] + 1, len(chosen))


def remove(grid: ShopGrid, axis: Axis) -> None:
    chosen = _chosen(grid, axis)
    _apply(grid, axis, "remove", edits.remove(grid.document.shop, axis, chosen), chosen[0], 1)


def move(grid: ShopGrid, axis: Axis, step: int) -> None:
    _require_shop_order(grid, axis)
    if axis == grid.sheet.row_axis and grid.cells.hidden:
        raise InputError(f"A filter hides some {axis}, so first click Show all.")
    chosen, shop = _chosen(grid, axis), grid.document.shop
    to = min(max(0, chosen[0] + step), len(getattr(shop, axis)) - len(chosen))
    _apply(grid, axis, "move", edits.move(shop, axis, chosen, to), to, len(chosen))


def rename(grid: ShopGrid, axis: Axis) -> None:
    index, shop = _chosen(grid, axis)[0], grid.document.shop
    name, is_accepted = QInputDialog.getText(
        grid, f"Rename {NOUNS[axis]}", "Name:", text=getattr(shop, axis)[index].name
    )
    if is_accepted:
        grid.document.edit(f"rename {NOUNS[axis]}", edits.change(shop, axis, {index: {"name": name.strip()}}))


def _require_shop_order(grid: ShopGrid, axis: Axis) -> None:
    if axis == grid.sheet.row_axis and grid.arrangement.sortings:
        raise InputError(f"This changes the shop's own order of {axis}, so first click Unsort.")


def _chosen(grid: ShopGrid, axis: Axis) -> list[int]:
    if chosen := grid.selected_items(axis):
        return chosen
    raise InputError(f"First select a cell of the {NOUNS[axis]}.")


def _apply(grid: ShopGrid, axis: Axis, verb: str, shop: Shop, first: int, number: int) -> None:
    """Make the edit, then select the `number` items from `first`."""
    (line, column), top = grid.current_on_view, min(grid.selected_on_view(), default=(0, 0))[0]
    grid.document.edit(f"{verb} {NOUNS[axis]}", shop)
    last = first + number - 1
    if axis == grid.sheet.row_axis and verb == "remove":
        grid.select_on_view((top, column))
    elif axis == grid.sheet.row_axis:
        column = 0 if verb in ("add", "insert") else column
        grid.select_block((first, column), (last, column))
    elif grid.sheet.row_axis:
        offset = int(grid.sheet.has_names)
        grid.select_on_view((line, first + offset), (line, last + offset))
    grid.setFocus()
    grid.moved.emit()
