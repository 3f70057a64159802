from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QTableView

from ossp_engine.studies.generator import random_shop
from ossp_gui.widgets.card import plots_picture, save_picture


def choose(menu, *path):
    for words in path:
        action = next(action for action in menu.actions() if words in action.text().replace("&", ""))
        menu = action.menu()
    action.trigger()


def open_study(planner, words):
    choose(planner.window.commands.menus["Studies"], words)
    return next(dialog for text, dialog in planner.window.studies.dialogs.items() if words in text)


def fill(field, text):
    field.selectAll()
    QTest.keyClicks(field, text)


def click(button):
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def finish(planner, dialog):
    planner.qtbot.waitUntil(lambda: not dialog.is_running, timeout=180_000)


def test_tuning_refuses_a_bad_level_and_applies_the_best(planner, tmp_path):
    options = planner.window.solving.options
    options.set_settings("mopsa", {"seed": 9})
    dialog = open_study(planner, "Tune MOPSA")
    assert dialog.estimate.text().startswith("20 runs, about")
    fill(dialog.form.levels["cooling"][0], "1.5")
    click(dialog.start_button)
    assert not dialog.is_running
    assert dialog.estimate.text() == "Cooling factor (μ) must be a number above 0 and below 1, not 1.5."
    fill(dialog.form.levels["cooling"][0], "0.99")
    fill(dialog.form.shops.sizes[2], "2")
    QTest.keyClicks(dialog.form.reading.fields["decoder"], "fill")
    click(dialog.start_button)
    finish(planner, dialog)
    name, points = next(iter(dialog.view.plot.chart.series.items()))
    assert name in dialog.view.plot.tip_at(dialog.view.plot.position_of(*points[0]))
    save_picture(plots_picture(dialog.view.plot), tmp_path / "effects.svg")
    assert "Level of each factor" in (tmp_path / "effects.svg").read_text("utf-8")
    click(dialog.apply_button)
    arguments = options.arguments()
    assert (arguments["solver"], arguments["seed"], arguments["settings"]["cooling"]) == ("mopsa", 9, 0.99)
    assert arguments["settings"]["decoder"] == 1
    assert any("decoder fill-gaps" in note for note in dialog.outcome.notes)


def test_a_stopped_comparison_keeps_and_exports_its_rows(planner, small_shop, monkeypatch, tmp_path):
    planner.load(replace(small_shop, name="=<b>x"))
    dialog = open_study(planner, "Compare")
    for name, tick in dialog.form.methods.items():
        tick.setChecked(name in ("sa", "mopga"))
    fill(dialog.form.budget.seconds, "600")
    click(dialog.start_button)
    planner.qtbot.waitUntil(lambda: dialog.status.text().startswith("Run 2 of 10"), timeout=180_000)
    click(dialog.stop_button)
    finish(planner, dialog)
    assert dialog.status.text() == "Stopped after 1 of 10 runs."
    assert dialog.view.tables.widget(1).findChild(QTableView).model().index(0, 0).data() == "=<b>x"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "study"), ""))
    click(dialog.export_button)
    assert "'=<b>x,sa,1," in (tmp_path / "study.csv").read_text(encoding="utf-8-sig")


def test_closing_the_window_ends_a_running_study(planner):
    dialog = open_study(planner, "Table 17")
    click(dialog.start_button)
    assert dialog.is_running
    assert planner.window.close()
    finish(planner, dialog)
    assert dialog.status.text() == "Stopped after 0 of 200 runs."


def test_the_file_menu_makes_random_and_taillard_shops(planner):
    def answer():
        dialog = QApplication.activeModalWidget()
        fill(dialog.fields[0], "7")
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    QTimer.singleShot(0, answer)
    choose(planner.window.commands.menus["File"], "New random shop")
    assert planner.shop == random_shop(7, 5)
    choose(planner.window.files.examples, "Taillard", "15 jobs", "15x15-2")
    assert (planner.shop.name, len(planner.shop.jobs)) == ("Taillard 15x15-2", 15)
