import json

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLabel

from ossp_engine import write
from ossp_engine.model.edits import blank_shop
from ossp_gui.main_window import MainWindow


@pytest.fixture
def next_start(qtbot):
    def start():
        qtbot.addWidget(window := MainWindow())
        window.show_on_screen()
        return window

    return start


def recent(window):
    window.commands.menus["File"].aboutToShow.emit()
    return window.recent_files.menu.actions()[:-2]


def drop(widget, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    actions = Qt.DropAction.MoveAction | Qt.DropAction.CopyAction
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(QPointF(5, 5), actions, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier)
        QApplication.sendEvent(widget, event)
    return event.dropAction()


def test_recent_files_outlast_the_window_newest_first(planner, tmp_path, small_shop, next_start):
    for name in ("R&D.ossp", "b.ossp", "R&D.ossp"):
        write(tmp_path / name, small_shop)
        planner.window.files.open(tmp_path / name)
    planner.window.close()
    window = next_start()
    assert [action.text().split()[1] for action in recent(window)] == ["R&&D.ossp", "b.ossp"]
    recent(window)[1].trigger()
    assert window.document.path == tmp_path / "b.ossp"
    (tmp_path / "R&D.ossp").unlink()
    planner.answers.append("OK")
    recent(window)[1].trigger()
    assert "no such file" in planner.messages[0]


def test_a_dropped_file_opens_after_the_prompt_and_undo_stops_there(planner, tmp_path):
    write(path := tmp_path / "größe #1.ossp", shop := blank_shop(2, 2))
    planner.type("X\n")
    planner.answers.append("Don't save")
    assert drop(planner.grid.viewport(), path) == Qt.DropAction.CopyAction
    planner.qtbot.waitUntil(lambda: planner.window.document.path == path)
    planner.press("Ctrl+Z")
    assert planner.shop == shop


def test_dividers_and_toolbar_choices_come_back(next_start):
    window = next_start()
    options = window.solving.options
    options.method_box.setCurrentIndex(1)
    options.goal_box.setCurrentText("Custom weight")
    options.weight_box.setValue(30)
    options.time_box.setValue(3)
    window.showNormal()
    window.resize(790, 500)
    QApplication.processEvents()
    window.splitter.setSizes([200, 590])
    arguments, sizes, size = options.arguments(), window.splitter.sizes(), window.size()
    window.close()
    window = next_start()
    assert window.solving.options.arguments() == arguments
    assert (window.size(), window.splitter.sizes()) == (size, sizes)


def test_a_window_from_a_screen_that_is_gone_comes_back_in_sight(next_start):
    window = next_start()
    window.showNormal()
    window.setGeometry(9000, -4000, 780, 500)
    window.close()
    window = next_start()
    assert window.screen().availableGeometry().contains(window.geometry().center())


_WRONG_VALUES = {
    "recent": [1, "\0"],
    "geometry": "é!",
    "widths": [10**30, "a"],
    "method": "gone",
    "details_tab": 10**30,
    "details_shares": {"0": "a"},
    "seconds": -1.0,
}


@pytest.mark.parametrize("text", ["", "\0\0", "[1]", '{"recent": 5, "weight": NaN}', json.dumps(_WRONG_VALUES)])
def test_corrupt_settings_are_ignored(state_folder, next_start, text):
    usual = next_start().solving.options.arguments()
    (state_folder / "settings.json").write_text(text, encoding="utf-8")
    window = next_start()
    assert window.solving.options.arguments() == usual
    assert not recent(window)


def test_the_next_start_opens_the_last_shop_file_if_it_is_still_there(planner, tmp_path, small_shop, next_start):
    write(path := tmp_path / "week.ossp", small_shop)
    planner.window.files.open(path)
    planner.window.close()
    window = next_start()
    window.recent_files.open_last()
    assert (window.document.path, window.document.shop) == (path, small_shop)
    path.unlink()
    window = next_start()
    window.recent_files.open_last()
    assert window.document.path is None and window.document.shop.jobs
    assert any("was not found" in label.text() for label in window.notices.findChildren(QLabel))


def test_the_tab_under_the_chart_comes_back(next_start):
    window = next_start()
    window.results.details.choose(window.results.details.search)
    window.close()
    details = next_start().results.details
    assert details.currentWidget() is details.search
