"""Edits of the selected cells, one undo step each."""

from dataclasses import replace
from functools import partial
from itertools import chain

from PySide6.QtGui import QGuiApplication

from ossp_engine import InputError, Shop
from ossp_engine.files.numbers import decimal_mark_of
from ossp_engine.model.calendar_edits import counted_in, set_first_clock
from ossp_engine.model.edits import NOUNS
from ossp_engine.model.routing_edits import to_routings
from ossp_engine.model.shop import count_operations
from ossp_engine.model.units import counted
from ossp_gui.editing.pasted_jobs import with_jobs
from ossp_gui.editing.pasting import Block, Target, is_for_reader, place, question_of_losses
from ossp_gui.editors.clock import TypedDurations
from ossp_gui.editors.routings_sheet import RoutingsSheet
from ossp_gui.editors.shop_grid import ShopGrid
from ossp_gui.importing.preview import read_pasted
from ossp_gui.widgets.dialogs import ask
from ossp_gui.widgets.fields import local_mark
from ossp_gui.widgets.grid_model import Cell
from ossp_gui.widgets.tables import as_text, read_block, write_block


def copy(grid: ShopGrid, with_headers: bool = False) -> None:
    sheet, cells = grid.sheet, dict.fromkeys(grid.selected_cells())
    rows, columns = list(dict.fromkeys(row for row, _ in cells)), sorted({column for _, column in cells})
    if with_headers and sheet.has_names:
        columns = [column for column in columns if column and not sheet.columns[column].paint]

    def text(row: int, column: int) -> str:
        shown = sheet.text(row, column) if (row, column) in cells else ""
        return as_text(shown) if sheet.columns[column].kind.is_text else shown

    if isinstance(sheet, RoutingsSheet):
        rows = [row for row in rows if sheet.items[row]]
    block = [[text(row, column) for column in columns] for row in rows]
    if with_headers and sheet.is_list:
        block.insert(0, [sheet.columns[column].title for column in columns])
    elif with_headers:
        corner = sheet.columns[0].title if sheet.has_names else ""
        titles = [corner, *(as_text(sheet.columns[column].title) for column in columns)]
        block = [titles, *([as_text(sheet.items[row].name), *line] for row, line in zip(rows, block, strict=True))]
    QGuiApplication.clipboard().setText(write_block(block))


def cut(grid: ShopGrid) -> None:
    copy(grid)
    clear(grid, "cut")


def clear(grid: ShopGrid, label: str = "clear") -> None:
    grid.enter(label, dict.fromkeys(grid.selected_cells(), ""))


def fill_down(grid: ShopGrid) -> None:
    """Repeat the top selected cell of each column; a single row is filled from the row above it."""
    sheet, cells = grid.sheet, grid.selected_cells()
    is_one_row = len({row for row, _ in cells}) == 1
    above = grid.cells.order[max(0, grid.selected_on_view()[0][0] - 1)] if cells else 0
    sources: dict[int, str] = {}
    for row, column in cells:
        source = above if is_one_row else row
        if column not in sources and sheet.is_editable(source, column):
            sources[column] = sheet.text(source, column)
    grid.enter("fill down", {cell: sources[cell[1]] for cell in cells if cell[1] in sources})


def paste(grid: ShopGrid) -> None:
    block = read_block(QGuiApplication.clipboard().text())
    if not block:
        raise InputError("The clipboard holds no cells.")
    cells, before = grid.selected_cells(), grid.sheet.shop
    if cells and len(block) == len(block[0]) == 1:
        grid.enter("paste", dict.fromkeys(cells, block[0][0]))
        return
    if is_for_reader(grid.sheet, block):
        _paste_jobs(grid, block)
        return
    on_view = grid.selected_on_view()
    if not on_view and grid.arrangement.is_active:
        raise InputError("First select the cell to paste at.")
    line, first_column = on_view[0] if on_view else (0, 0)
    at = Target(grid.cells.order[line:], first_column)
    sheet, texts, notes = place(grid.sheet, _tiled(block, on_view), at, partial(_choose, grid))
    # A table with names or headers goes by those, and not by the rows on view.
    keys = grid.sheet.row_keys()
    is_replacing = not sheet.is_list and sheet.row_keys()[: len(keys)] != keys
    shows_all = _may_show_all(grid) if is_replacing or any(row in grid.cells.hidden for row, _ in texts) else False
    # A cell of a routing may hold several times.
    entries = (text for (_, column), text in texts.items() if not sheet.columns[column].kind.is_text)
    numbers = ";".join(entries).split(";")
    shop, rounding = grid.read(sheet, texts, decimal_mark_of(numbers) or local_mark())
    _paste(grid, shop, shows_all)
    if sheet.shown - grid.sheet.shown:
        grid.show_sheet(sheet.of(shop))
    lines = ((grid.cells.line_of(min(row, len(grid.sheet.items) - 1)), column) for row, column in texts)
    if pasted := [(line, column) for line, column in lines if line is not None]:
        grid.select_on_view(min(pasted), max(pasted))
    for axis, noun in NOUNS.items():
        if (added := len(getattr(shop, axis)) - len(getattr(before, axis))) > 0:
            notes.append(f"Added {added:,} {noun if added == 1 else axis}.")
    grid.reported.emit(" ".join([f"Pasted {len(texts):,} cells.", *notes, rounding]).strip())


def _paste_jobs(grid: ShopGrid, block: Block) -> None:
    before, is_routings = grid.sheet.shop, isinstance(grid.sheet, RoutingsSheet)
    typed, unit = TypedDurations.of(grid.document), counted_in(before)
    is_unit_settled = typed.exist and not before.clock and count_operations(before) > 0
    table = read_pasted(
        grid,
        write_block(block),
        replace(before, reading={"unit": unit, **before.reading}) if is_unit_settled else before,
    )
    if is_unit_settled and table.shop.clock:
        before, _ = set_first_clock(before, table.shop.clock, unit)
    jobs = to_routings(table.shop, range(len(table.shop.jobs))) if is_routings else table.shop
    _paste(grid, with_jobs(before, jobs, partial(_choose, grid), may_replace_all=not is_routings), _may_show_all(grid))
    typed.note(grid.document.shop, chain(*block))
    count = len(jobs.jobs)
    grid.reported.emit(" ".join([f"Pasted {counted(count, 'job')}.", *table.notices]))


def _may_show_all(grid: ShopGrid) -> bool:
    """Rows that a filter hides are not changed unseen. False if there are none."""
    question = "This table is matched by its names, so it may change rows that the filter hides."
    return bool(grid.cells.hidden and _choose(grid, question, "Show all rows and paste"))


def _paste(grid: ShopGrid, shop: Shop, shows_all: bool) -> None:
    if question := question_of_losses(grid.document.shop, shop):
        _choose(grid, question, "Paste anyway")
    grid.document.edit("paste", shop)
    if shows_all:
        grid.arrangement.show_all()


def _tiled(block: Block, cells: list[Cell]) -> Block:
    """A block without words is repeated over a selection that it fills a whole number of times."""
    if not cells or any(char.isalpha() for row in block for text in row for char in text):
        return block
    height, width = cells[-1][0] - cells[0][0] + 1, cells[-1][1] - cells[0][1] + 1
    across, rest = divmod(width, len(block[0]))
    if height * width != len(cells) or height % len(block) or (rest and width > 1):
        return block
    return [row * max(1, across) for row in block] * (height // len(block))


def _choose(grid: ShopGrid, question: str, *answers: str) -> str:
    if answer := ask(grid, "Paste a table", question, *answers, default=answers[0]):
        return answer
    raise InputError("The paste was cancelled.")
