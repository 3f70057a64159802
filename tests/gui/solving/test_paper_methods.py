import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialogButtonBox, QFileDialog

from ossp_engine.solvers.registry import SOLVERS
from ossp_gui.solving.options import MethodSettingsDialog


def choose(planner, method):
    options = planner.window.solving.options
    options.method_box.setCurrentIndex(options.method_box.findData(method))
    return options


def test_the_goal_returns_to_trade_offs_unless_the_planner_chose_another(planner):
    assert choose(planner, "ga").arguments()["weight"] == 0.5
    assert choose(planner, "mopga").arguments()["weight"] is None
    choose(planner, "sa").goal_box.setCurrentText("Finish earliest")
    assert choose(planner, "mopsa").arguments()["weight"] == 1


def test_a_method_with_its_own_end_needs_no_time(planner):
    options = choose(planner, "sa")
    assert (options.time_box.text(), options.arguments()["time_limit"]) == ("Own rule", None)
    options.time_box.setValue(3)
    assert choose(planner, "ga").arguments()["time_limit"] == 3
    options.time_box.setValue(0)
    assert choose(planner, "auto").arguments()["time_limit"] == 10


def test_a_reading_is_picked_by_name_and_goes_back_to_the_literal_one(planner):
    options = choose(planner, "mopga")

    def pick(dialog):
        QTest.keyClicks(dialog.fields["decoder"], "non")
        dialog.accept()

    def restore(dialog):
        assert dialog.fields["decoder"].currentText() == "non-delay"
        planner.click(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.RestoreDefaults))
        dialog.accept()

    planner.in_dialog(options.edit_settings, pick)
    assert options.arguments()["settings"] == {"decoder": 2}
    planner.in_dialog(options.edit_settings, restore)
    assert options.arguments()["settings"] == {}


def test_settings_that_clash_are_refused_by_their_label(planner):
    dialog = MethodSettingsDialog(SOLVERS["mopsa"], {"final_temperature": 200}, planner.window)
    dialog.accept()
    assert dialog.reason.text().startswith("Final temperature must be")


@pytest.mark.parametrize(("kind", "name", "first_line"), [("LP", "m.lp", "Minimize"), ("MPS", "m.mps", "NAME MOMILP")])
def test_the_file_menu_saves_the_model(planner, monkeypatch, tmp_path, kind, name, first_line):
    answer = str(tmp_path / "m"), f"{kind} files (*.{kind.lower()})"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: answer)
    next(action for action in planner.window.commands.menus["File"].actions() if "MPS" in action.text()).trigger()
    planner.qtbot.waitUntil(lambda: "Saved the model" in planner.window.statusBar().currentMessage())
    assert (tmp_path / name).read_text().splitlines()[0] == first_line
