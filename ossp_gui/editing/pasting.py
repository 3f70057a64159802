"""Works out where a pasted block of cells belongs: under the titles that it names, otherwise by position."""

import re
from collections.abc import Sequence
from itertools import chain, count, islice, pairwise
from typing import NamedTuple

from ossp_engine import InputError, Shop
from ossp_engine.files.tables.cells import Worksheet
from ossp_engine.files.tables.grid import upright_grid
from ossp_engine.files.tables.headings import loose_meaning, meaning
from ossp_engine.files.workbook.layout import fold
from ossp_engine.model import edits, limits
from ossp_engine.model.matching import task_counterparts
from ossp_engine.model.problems import summarise
from ossp_engine.model.routing_edits import add_machines, to_routings
from ossp_engine.model.shop import count_operations, operations_in, usable_clock
from ossp_engine.model.tasks import task_name, tasks_of
from ossp_engine.model.units import counted
from ossp_gui.editing.pasted_jobs import Chooser, blank_like, choose_to_replace, is_untouched
from ossp_gui.editors.alternatives import joined_alternatives
from ossp_gui.editors.cell_kinds import FAMILY, NUMBER, full_date, states_unit
from ossp_gui.editors.changeovers_page import VARIES, ChangeoversSheet
from ossp_gui.editors.routings_sheet import RoutingsSheet
from ossp_gui.editors.sheet import TOTAL_WORDS, Column, Sheet
from ossp_gui.widgets.fields import local_mark
from ossp_gui.widgets.grid_model import Cell

Block = list[list[str]]

_AS_LIKELY_A_NAME = re.compile(r"\D+|\d+-\d+")  # dates cut as short as Sat or 1-2


class Placement(NamedTuple):
    """`sheet` has grown to hold the `texts`. `notes` say what was left out."""

    sheet: Sheet
    texts: dict[Cell, str]
    notes: list[str]


class Target(NamedTuple):
    """Where a block goes by position: into `rows`, which are those on view from the selected one down."""

    rows: Sequence[int]
    column: int

    def rows_for(self, height: int, sheet: Sheet) -> list[int]:
        """New rows of the sheet follow where those on view run out."""
        return list(islice(chain(self.rows, count(len(sheet.items))), height))


_NEW_ROWS = Target((), 0)


def place(sheet: Sheet, block: Block, at: Target, choose: Chooser) -> Placement:
    if isinstance(sheet, RoutingsSheet):
        return _place_in_routings(sheet, block, at, choose)
    if isinstance(sheet, ChangeoversSheet):
        return _place_in_changeovers(sheet, block, at)
    if len(block) > limits.MAX_JOBS + 2 or len(block[0]) > 2 * limits.MAX_MACHINES:
        raise InputError(f"A shop holds at most {limits.MAX_JOBS:,} jobs and {limits.MAX_MACHINES} machines.")
    if sheet.row_axis is None:
        return _place_in_list(sheet, block, at)
    headers, rows, notes = split_table(block)
    if headers and not any(_column_headed(_with_columns_named(sheet, headers), text) is not None for text in headers):
        headers, rows, notes = None, block, []  # names, or words where numbers belong
    sheet = _with_columns_named(sheet, headers or [])
    has_names = _has_names(sheet, headers, rows, at)
    if has_names and headers:
        rows = [row for row in rows if any(map(str.strip, row))] or rows
    if has_names and len(rows) > 1 and fold(rows[-1][0]) in TOTAL_WORDS:
        rows = rows[:-1]
        notes.append("The totals row was left out.")
    if has_names and not headers and len(rows[0]) > 1 and not _is_label(sheet, rows[0][0], sheet.columns):
        notes.append("The first column was taken as names.")
    if has_names and not headers and len(rows[0]) > 1 and _holds_times(sheet) and is_untouched(sheet.shop):
        # A whole table takes the place of a new shop's empty rows and columns.
        sheet, at = sheet.of(blank_like(sheet.shop, 0, 1)), _NEW_ROWS
    elif has_names and len(rows[0]) > 1 and _holds_times(sheet) and is_untouched(sheet.shop):
        sheet, at = sheet.of(blank_like(sheet.shop, 0, len(sheet.shop.machines))), _NEW_ROWS
    elif has_names and headers and len(headers) > 1 and _holds_times(sheet):
        sheet = _made_room(sheet, headers, rows, choose)
        at = _NEW_ROWS
    if headers:
        sheet, columns = _columns_by_header(sheet, headers, rows, has_names)
    else:
        sheet, columns = _columns_by_position(sheet, len(rows[0]), has_names, at.column)
    targets = at.rows_for(len(rows), sheet)
    if has_names and (headers or at.column > 0 or not sheet.has_names):
        targets = _rows_by_name(sheet, [row[0] for row in rows]) or targets
    if (missing := max(targets) + 1 - len(sheet.items)) > 0:
        if not sheet.can_grow or sheet.row_axis is None:
            raise InputError(f"The block has {len(rows)} rows, which do not fit from this cell down.")
        sheet = sheet.of(edits.insert(sheet.shop, sheet.row_axis, len(sheet.items), missing))
    texts = {
        (target, column): text
        for target, row in zip(targets, rows, strict=True)
        for column, text in zip(columns, row, strict=True)
        if column is not None
    }
    return Placement(sheet, texts, notes)


def question_of_losses(before: Shop, after: Shop) -> str:
    """Names the pins and actual times of operations that a paste would take away; empty if there are none."""
    held = {number: task for number, task in enumerate(tasks_of(before)) if task.pin or task.actual}
    news = {old: tasks_of(after)[new] for new, old in task_counterparts(after, before).items()} if held else {}
    # Where the block has cells for pins, it is meant to change them.
    has_pins = len(news) == len(tasks_of(before))
    lost = [
        f"{task_name(before, number)}: {'actual times' if task.actual else 'pin'}"
        for number, task in held.items()
        if not has_pins and not ((new := news.get(number)) and (new.actual if task.actual else new.pin))
    ]
    if not lost:
        return ""
    lead = f"This paste drops the pins or actual times of {counted(len(lost), 'operation')}:"
    advice = "To take in new orders and keep these, choose Plan > Update from export."
    return "\n".join([lead, "", *summarise(lost), "", advice])


def _place_in_list(sheet: Sheet, block: Block, at: Target) -> Placement:
    """Rows under headers join the list. Without headers they go from the selected cell on."""
    rows = [row for row in block if any(map(str.strip, row))] or block
    columns = [_column_headed(sheet, text) for text in rows[0]]
    if len(rows) > 1 and any(column is not None for column in columns[1:]):
        headers, *rows = rows
        at = _NEW_ROWS
        if unknown := [text for text, column in zip(headers, columns, strict=True) if column is None and text.strip()]:
            raise InputError(f"This table has no column “{unknown[0]}”.")
    else:
        sheet, columns = _columns_by_position(sheet, len(rows[0]), False, at.column)
    texts = {
        (row, column): text
        for row, line in zip(at.rows_for(len(rows), sheet), rows, strict=True)
        for column, text in zip(columns, line, strict=True)
        if column is not None
    }
    return Placement(sheet, texts, [])


def _place_in_routings(sheet: RoutingsSheet, block: Block, at: Target, choose: Chooser) -> Placement:
    """Under headers, the rows of a job that has work already may be meant to take its place."""
    if len(block) > limits.MAX_OPERATIONS + 1:
        raise InputError(f"A shop holds at most {limits.MAX_OPERATIONS:,} operations.")
    filled = [row for row in block if any(map(str.strip, row))] or block
    named = {column.field for column in sheet.optional if any(map(column.answers_to, filled[0]))}
    sheet = sheet.showing(sheet.shown | named)
    # An operation may well be named Time, so one fitting word makes no headers.
    if len(filled) < 2 or sum(_column_headed(sheet, text) is not None for text in filled[0]) < 2:
        _, columns = _columns_by_position(sheet, len(block[0]), False, at.column)
        rows, is_headed = filled if at.column == 0 else block, False
    else:
        filled = joined_alternatives(filled)
        _, columns = _columns_by_header(sheet, filled[0], filled[1:], False)
        rows, is_headed = filled[1:], True
    lines = [{c: text for c, text in zip(columns, row, strict=True) if c is not None} for row in rows]
    for above, line in pairwise(lines):
        # Routings often name the job only in its first row.
        if 0 in line and not line[0].strip():
            line[0] = above[0]
    notes = []
    if 0 in columns and is_untouched(sheet.shop):
        empty = blank_like(sheet.shop, 0, 0)
        names: dict[str, str] = {}
        for name in chain.from_iterable(map(sheet.machines_in, lines)):
            names.setdefault(fold(name), name)
        if not {fold(machine.name) for machine in sheet.shop.machines} & names.keys() and names:
            sheet = sheet.of(add_machines(empty, list(names.values())))
            notes.append(f"The machines are now {', '.join(names.values())}.")
    if is_headed:
        pasted = {fold(line.get(0, "")) for line in lines}
        known = [index for index, job in enumerate(sheet.shop.jobs) if fold(job.name) in pasted and operations_in(job)]
        others = f" and {len(known) - 1:,} more have" if len(known) > 1 else " has"
        replacing = "Replace their routings"
        question = known and f"{sheet.shop.jobs[known[0]].name}{others} operations already."
        if question and choose(question, replacing, "Add the operations") == replacing:
            sheet = sheet.of(to_routings(sheet.shop, known))
            by_row = sheet.replacing(known, lines)
        else:
            by_row = dict(enumerate(lines, len(sheet.rows)))
    else:
        by_row = dict(zip(at.rows_for(len(lines), sheet), lines, strict=True))
    texts = {(row, column): text for row, line in by_row.items() for column, text in line.items()}
    return Placement(sheet.with_room(max(by_row) + 1), texts, notes)


def _place_in_changeovers(sheet: ChangeoversSheet, block: Block, at: Target) -> Placement:
    """A table with families along its top and its left side goes by those, and may bring new ones."""
    (corner, *across), down = block[0], [row[0] for row in block[1:]]

    def is_word(text: str) -> bool:
        return bool(text.strip()) and text != VARIES and _is_label(sheet, text, [Column("")])

    edges = [text.strip() for text in across + down]
    is_headed = all(edges) and all(text in sheet.families or is_word(text) for text in edges) and not corner.strip()
    if across and down and (is_headed or is_word(corner)):
        if not all(edges):
            raise InputError("Each row and each column of the block needs a family's name.")
        known = {fold(name): name for name in sheet.families} | {name: name for name in sheet.families}
        down, across = (
            [
                known[text] if text in known else known.setdefault(fold(text), text)
                for text in (FAMILY.parse(text, sheet.shop, "") for text in side)
            ]
            for side in (down, across)
        )
        if len(set(down)) < len(down) or len(set(across)) < len(across):
            raise InputError("The block names a family twice.")
        if len({*down, *across}) > limits.MAX_LISTED_FAMILIES:
            raise InputError(f"A machine lists changeovers for at most {limits.MAX_LISTED_FAMILIES} families.")
        sheet, block = sheet.with_families([*down, *across]), [row[1:] for row in block[1:]]
        rows, columns = ([sheet.families.index(name) for name in side] for side in (down, across))
    else:
        rows, columns = at.rows_for(len(block), sheet), list(range(at.column, at.column + len(block[0])))
        if max(rows[-1], columns[-1]) >= len(sheet.families):
            raise InputError("The block does not fit from this cell on. Copy it with the families' names to add them.")
    lines = zip(rows, block, strict=True)
    return Placement(sheet, {(r, c): text for r, line in lines for c, text in zip(columns, line, strict=True)}, [])


def _holds_times(sheet: Sheet) -> bool:
    return sheet.row_axis == "jobs" and sheet.can_grow


def _with_columns_named(sheet: Sheet, headers: list[str]) -> Sheet:
    """Brings out the optional columns that the headers name."""
    if not sheet.optional:
        return sheet
    whole = type(sheet)(sheet.shop, (column.field for column in sheet.optional))
    columns = (_column_headed(whole, header) for header in headers)
    named = {whole.columns[index].field for index in columns if index is not None and whole.columns[index].is_optional}
    return type(sheet)(sheet.shop, sheet.shown | named)


def split_table(block: Block) -> tuple[list[str] | None, Block, list[str]]:
    """Headers, rows and notes, as the reader of tables finds them. With headers, empty columns are left out."""
    if len(block[0]) == 1:
        is_headed = len(block) > 1 and meaning(block[0][0].strip()) is not None
        return (block[0], block[1:], []) if is_headed else (None, block, [])
    grid = upright_grid(Worksheet("", [list(row) for row in block]), None)
    if grid.header is None or grid.header + 1 == len(block):
        return None, block, []
    used = [column for column in zip(*block[grid.header :], strict=True) if any(map(str.strip, column))]
    headers, *rows = map(list, zip(*used, strict=True))
    has_title = any(text.strip() for row in block[: grid.header] for text in row)
    return headers, rows, ["The title above the headers was left out."] * has_title


def is_for_reader(sheet: Sheet, block: Block) -> bool:
    """Whether this is a table of jobs and their times, as opposed to cells under some of the sheet's own titles."""
    if not (_holds_times(sheet) or isinstance(sheet, RoutingsSheet)) or not (headers := split_table(block)[0]):
        return False
    whole = sheet.showing(column.field for column in sheet.optional)
    columns = [None if (at := _column_headed(whole, text)) is None else whole.columns[at] for text in headers]
    if not isinstance(sheet, RoutingsSheet):
        titled = columns[not headers[0].strip() :]
        return len(headers) > 1 and (None in titled or sum(c is not None and c.field == "name" for c in titled) > 1)
    fields = {column.field for column in columns if column}
    is_copy = all(column and column.title == text for column, text in zip(columns, headers, strict=True))
    meanings = set(map(loose_meaning, headers))
    has_work = "machine" in meanings and ("time" in fields or None in columns)
    # Pins and further machines beside the first are those of the planner's own workbook.
    return (
        has_work and not is_copy and "pinned" not in fields and not {"machine", "machine 2"} <= set(map(fold, headers))
    )


def _made_room(sheet: Sheet, headers: list[str], rows: Block, choose: Chooser) -> Sheet:
    """A table of times that brings new jobs, and lacks some of the shop's, may be meant to take their place."""
    columns = [_column_headed(sheet, header) for header in headers[1:]]
    has_times = any(column is not None and sheet.columns[column].machine is not None for column in columns)
    pasted, known = {fold(row[0]) for row in rows}, {fold(job.name) for job in sheet.items}
    if not has_times or pasted <= known or known <= pasted:
        return sheet
    is_replaced = not count_operations(sheet.shop) or choose_to_replace(choose, has_new_machines=False)
    return sheet.of(edits.remove(sheet.shop, "jobs", range(len(sheet.items)))) if is_replaced else sheet


def _is_label(sheet: Sheet, text: str, columns: Sequence[Column]) -> bool:
    """Whether none of the columns could hold the text as a value."""
    if any(map(str.isalpha, text)) and states_unit(text):  # 3M or 5S is more likely a name than a time
        return not text.strip().islower()
    for kind in {column.kind for column in columns if not column.kind.is_text}:
        if kind.is_moment and not _AS_LIKELY_A_NAME.fullmatch(text) and full_date(text, usable_clock(sheet.shop)):
            return False
        try:
            (NUMBER if kind.is_moment else kind).parse(text, sheet.shop, local_mark())
        except InputError:
            continue
        return False
    return True


def _has_names(sheet: Sheet, headers: list[str] | None, rows: Block, at: Target) -> bool:
    if headers:
        if any(column.answers_to(headers[0]) for column in sheet.columns if column.field != "name"):
            return False
        if not headers[0].strip() or any(column.answers_to(headers[0]) for column in sheet.columns):
            return True
    elif sheet.has_names and at.column == 0:
        return True
    labels = [_is_label(sheet, row[0], sheet.columns) for row in rows]
    return len(rows[0]) > 1 and (any(labels) if headers else all(labels))


def _columns_by_position(sheet: Sheet, width: int, has_names: bool, first: int) -> tuple[Sheet, list[int | None]]:
    names: list[int | None] = [0 if sheet.has_names else None] if has_names else []
    first, width = max(first, int(sheet.has_names)), width - len(names)
    machines = len(sheet.shop.machines)
    if _holds_times(sheet) and first <= max(1, machines):
        # In an empty shop a wide block is all times. In a filled one it may run on into the due dates.
        is_empty = not count_operations(sheet.shop)
        if first + width > (machines + 1 if is_empty else len(sheet.columns)):
            sheet = sheet.of(edits.insert(sheet.shop, "machines", machines, first + width - 1 - machines))
    if first + width > len(sheet.columns):
        raise InputError(f"The block has {width} columns of values, which do not fit from this cell on.")
    return sheet, [*names, *range(first, first + width)]


def _columns_by_header(
    sheet: Sheet, headers: list[str], rows: Block, has_names: bool
) -> tuple[Sheet, list[int | None]]:
    titled = {}
    for index, header in enumerate(headers[has_names:], has_names):
        if header.strip():
            if fold(header) in titled:
                raise InputError(f"The block has two columns headed “{header}”.")
            titled[fold(header)] = header.strip()
        elif any(row[index].strip() for row in rows):
            raise InputError(f"Column {index + 1} of the block has values but no header.")
    unknown = [header for header in titled.values() if _column_headed(sheet, header) is None]
    if unknown:
        raise InputError(f"This table has no column “{unknown[0]}”.")
    columns = [_column_headed(sheet, header) if header.strip() else None for header in headers]
    if has_names:
        columns[0] = 0 if sheet.has_names else None
    return sheet, columns


def _column_headed(sheet: Sheet, header: str) -> int | None:
    fitting = [index for index, column in enumerate(sheet.columns) if column.answers_to(header)]
    # A text column may be titled Part, which is also another word for Job.
    ranks = {at: (sheet.columns[at].machine is None, fold(sheet.columns[at].title) != fold(header)) for at in fitting}
    return min(ranks, key=ranks.__getitem__, default=None)


def _rows_by_name(sheet: Sheet, names: list[str]) -> list[int]:
    """Known names go to their rows and the others to new ones; no rows if no name is known."""
    known = {fold(item.name): index for index, item in enumerate(sheet.items)}
    unknown = [name for name in names if fold(name) not in known]
    if unknown and sheet.row_axis and not sheet.can_grow:
        raise InputError(f"The shop has no {edits.NOUNS[sheet.row_axis]} “{unknown[0]}”.")
    if len(unknown) == len(names):
        return []
    new_rows = count(len(sheet.items))
    return [known.pop(fold(name)) if fold(name) in known else next(new_rows) for name in names]
