"""Finds the paper's terms where a planner would meet them with no plain words."""

import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QComboBox, QGroupBox, QHeaderView, QLabel, QTabBar, QTableView

from ossp_gui.studies.dialog import StudyDialog
from ossp_gui.widgets.marks import Legend
from ossp_gui.widgets.plot import Plot
from tests.gui.clipping import headings, plain, shown_in, visible_cells

_TERM = re.compile(r"\b(makespan|tardiness|bound|front|dispersion)s?\b", re.IGNORECASE)
_AFTER_PLAIN_WORDS = re.compile(r"(?<=\w)\W*\([^()]*\)")
_TIP = Qt.ItemDataRole.ToolTipRole


def unexplained(window):
    """A term is explained if it stands in brackets after other words, or the tooltip has a sentence with no term."""
    if isinstance(window, StudyDialog):  # studies are for the researcher
        return []
    return [
        text
        for part in shown_in(window)
        for text, tip in _texts(part)
        if _TERM.search(_AFTER_PLAIN_WORDS.sub("", text)) and not _explains(plain(tip), text)
    ]


def _explains(tip, text):
    sentences = re.split(r"[.:\n]", _AFTER_PLAIN_WORDS.sub("", tip.replace(text, "")))
    return any(len(sentence.split()) > 3 and not _TERM.search(sentence) for sentence in sentences)


def _texts(part):
    """Each with its tooltip."""
    if isinstance(part, QLabel):
        return [(plain(part.text()), part.toolTip())]
    if isinstance(part, QAbstractButton):
        return [(part.text().replace("&", ""), part.toolTip())]
    if isinstance(part, QGroupBox):
        return [(part.title(), part.toolTip())]
    if isinstance(part, QTabBar):
        return [(part.tabText(at), part.tabToolTip(at)) for at in range(part.count())]
    if isinstance(part, QComboBox):
        return [(part.itemText(at), part.itemData(at, _TIP)) for at in range(part.count())]
    if isinstance(part, QHeaderView):
        return [(text, tip) for _, text, tip in headings(part)]
    if isinstance(part, QTableView):
        return [(text, cell.data(_TIP)) for cell in visible_cells(part) if _TERM.search(text := str(cell.data()))]
    if isinstance(part, Legend):
        return [(entry.text, part.toolTip()) for entry in part.entries]
    if isinstance(part, Plot):
        return [(part.canvas.plotItem.getAxis(side).labelText, "") for side in ("left", "bottom")]
    return []
