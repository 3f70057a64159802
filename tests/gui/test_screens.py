import importlib
import json
import pkgutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QLabel,
    QLineEdit,
    QPushButton,
    QStatusBar,
    QTabBar,
    QTableView,
    QToolBar,
    QWidget,
)

import ossp_gui
from ossp_engine import Project, solve, write
from ossp_engine.files.examples import example_names, read_example
from ossp_gui.widgets.labels import ElidedLabel, paragraph
from ossp_gui.widgets.layouts import NO_MARGINS, vbox
from ossp_gui.widgets.marks import Legend, LegendEntry
from tests.gui.clipping import Clipping
from tests.gui.jargon import unexplained

SCREENS = ("--screen 1366x768", "--screen 1920x1080 --scale 1.5", "--screen 1920x1080 --font 1.5")
LONG_NAME = "Order 4711 for Northern Hydraulics and Pneumatics Limited, second batch"
WORDS = "Words of the product that need room"


def solved_example(folder, words):
    shop = read_example(next(name for name in example_names() if words in name)).shop
    shop = replace(shop, jobs=(*shop.jobs[:-1], replace(shop.jobs[-1], name=LONG_NAME)))
    write(path := folder / f"{words}.ossp", Project(shop, (solve(shop, iterations=200, threads=1),)))
    return path


def dialog_classes():
    modules = [item.name for item in pkgutil.walk_packages(ossp_gui.__path__, "ossp_gui.") if "__" not in item.name]
    found = [item for name in modules for item in vars(importlib.import_module(name)).values()]
    kinds = [item for item in found if isinstance(item, type) and issubclass(item, QDialog)]
    return {kind.__name__ for kind in kinds if kind.__module__.startswith("ossp_gui")}


def test_no_screen_or_dialog_has_a_clipped_text_or_an_unexplained_term(tmp_path):
    """To see a fault, run the walk by itself with `--pictures`."""
    shops = [solved_example(tmp_path, words) for words in ("routings", "dates and shifts")]
    command, root = [sys.executable, "-m", "tests.gui.screens", *shops], Path(__file__).parents[2]
    walks = [subprocess.Popen([*command, *screen.split()], cwd=root, stdout=subprocess.PIPE) for screen in SCREENS]
    try:
        reports = [json.loads(walk.communicate(timeout=900)[0]) for walk in walks]
    finally:
        for walk in walks:
            walk.kill()
    faults, dialogs = [], dialog_classes()
    for screen, report in zip(SCREENS, reports, strict=True):
        faults += report["errors"]
        faults += [f"never opened: {name}" for name in dialogs.difference(report["dialogs"])]
        for kind in "clipped", "jargon":
            faults += [f"{kind} in {where} ({screen}): {text}" for text, where in report[kind].items()]
    assert "ReplanForm" in dialogs
    assert not faults, "\n".join(faults)


def combo(text):
    (box := QComboBox()).addItem(text)
    return box


def tabs(text):
    (bar := QTabBar()).addTab(text)
    return bar


def table(text, *, is_heading=True):
    view = QTableView()
    view.setModel(model := QStandardItemModel(1, 1, view))
    model.setHorizontalHeaderLabels([text if is_heading else ""])
    model.setData(model.index(0, 0), "" if is_heading else text)
    view.horizontalHeader().setStretchLastSection(True)
    return view


def legend(text):
    (widget := Legend()).show_entries([LegendEntry(text)])
    return widget


def status(text):
    (bar := QStatusBar()).showMessage(text)
    return bar


def toolbar(text):
    (bar := QToolBar()).addAction(text)
    return bar


def one_line_paragraph(text):
    (label := paragraph(text)).setFixedHeight(label.fontMetrics().height())
    return label


@pytest.fixture
def shown(qtbot):
    def shown(part, width=700):
        vbox(part, None, on=(window := QWidget()), margins=NO_MARGINS)
        qtbot.addWidget(window)
        window.setFixedSize(width, 300)
        with qtbot.waitExposed(window):
            window.show()
        return window

    return shown


@pytest.mark.parametrize(
    "make",
    [
        *(QLabel, QPushButton, QCheckBox, combo, tabs, table, legend, status, toolbar, one_line_paragraph),
        lambda text: ElidedLabel(text, most_lines=1),
        lambda text: QLineEdit(placeholderText=text),
        lambda text: table(text, is_heading=False),
    ],
)
def test_the_check_finds_each_kind_of_clipped_text(shown, make):
    assert Clipping(shown(make(WORDS))).faults == []
    assert any(WORDS in fault for fault in Clipping(shown(make(WORDS), 100)).faults)


def test_the_check_finds_a_window_larger_than_the_screen(shown, qapp):
    (fault,) = Clipping(shown(QLabel(), qapp.primaryScreen().size().width() + 1)).faults
    assert "larger than the screen" in fault


def test_a_name_may_be_cut_only_if_a_tooltip_has_it_whole(shown):
    window = shown(label := QLabel(LONG_NAME), 100)
    assert Clipping(window, [LONG_NAME]).faults
    label.setToolTip(LONG_NAME)
    assert not Clipping(window, [LONG_NAME]).faults
    label.setText(f"{LONG_NAME}: {WORDS}")
    assert Clipping(window, [LONG_NAME]).faults


def test_a_label_takes_more_lines_and_then_offers_the_rest_as_a_tooltip(shown):
    window = shown(label := ElidedLabel(WORDS), 150)
    assert label.height() >= 2 * label.fontMetrics().height() and not Clipping(window).faults
    window = shown(ElidedLabel(LONG_NAME, most_lines=1), 150)
    assert Clipping(window).faults and not Clipping(window, [LONG_NAME]).faults


def test_a_legend_takes_more_lines(shown):
    (widget := Legend()).show_entries([LegendEntry(word) for word in WORDS.split()])
    assert not Clipping(shown(widget, 130)).faults


@pytest.mark.parametrize(
    ("text", "tip", "is_explained"),
    [
        ("Tardiness", "", False),
        ("Tardiness", "The sum of each job's tardiness.", False),
        ("Makespan (min)", "", False),
        ("Tardiness", "How late the jobs are, added up.", True),
        ("All done by (makespan)", "", True),
    ],
)
def test_a_term_of_the_paper_needs_plain_words(shown, text, tip, is_explained):
    assert unexplained(shown(QLabel(text, toolTip=tip))) == ([] if is_explained else [text])
