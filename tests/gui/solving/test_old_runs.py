from dataclasses import replace
from datetime import datetime

import pytest
from PySide6.QtWidgets import QDialogButtonBox

from ossp_engine import Project, Run, read, write
from ossp_engine.model.run import Issue, number_of


@pytest.fixture
def daily_file(planner, plan, tmp_path):
    """Runs 1 to 50. Run 3 has a name, and runs 5, 7 and 9 were issued."""
    runs = [Run(solver="auto", weight=0.5, plans=[plan]) for _ in range(50)]
    runs[2] = replace(runs[2], name="Before the rush order")
    for number, place in enumerate((4, 6, 8), 1):
        runs[place] = replace(runs[place], issue=Issue(number, datetime(2027, 1, number)))
    write(path := tmp_path / "daily.ossp", Project(plan.shop, runs))
    planner.window.files.open(path)
    return path


def numbers(runs):
    return [number_of(run) for run in runs]


def test_the_offer_says_what_goes_and_undo_brings_it_back(planner, daily_file):
    document, notices = planner.window.document, planner.window.notices
    assert "piled up" in notices.notices[0]
    assert (len(document.runs), document.is_modified) == (50, False)
    before = document.runs
    document.show_run(19)

    def agree(dialog):
        assert dialog.outcome.text().splitlines()[:3] == [
            "Deletes 36 runs: 1–2, 4–6, 8, 10–19, 21–40.",
            "Keeps 14 runs: 3, 7, 9, 20, 41–50.",
            "No list of changes can then be printed against issue 1.",
        ]
        dialog.buttons.button(QDialogButtonBox.StandardButton.Ok).click()

    planner.in_dialog(lambda: planner.click(notices.remedy_button), agree)
    assert numbers(document.runs) == [3, 7, 9, 20, *range(41, 51)]
    assert (number_of(document.run), notices.notices, len(read(daily_file).runs)) == (20, (), 50)
    planner.press("Ctrl+Z")
    assert (document.runs, number_of(document.run), document.is_modified) == (before, 20, False)


def test_cancelling_or_keeping_all_deletes_nothing(planner, daily_file):
    def keep_all(dialog):
        dialog.newest.setValue(50)
        assert dialog.outcome.text() == "No run would be deleted."
        assert not dialog.buttons.button(QDialogButtonBox.StandardButton.Ok).isEnabled()
        dialog.newest.setValue(1)
        dialog.reject()

    planner.in_dialog(planner.window.old_runs.action.trigger, keep_all)
    planner.press("Ctrl+S")
    assert len(read(daily_file).runs) == 50


def test_saving_offers_again_only_when_as_many_more_have_piled_up(planner, daily_file, plan):
    notices = planner.window.notices
    notices.clear()
    for more, is_offered in (29, False), (1, True):
        for _ in range(more):
            planner.window.document.add_run(Run(solver="auto", weight=0.5, plans=[plan]))
        planner.press("Ctrl+S")
        assert notices.remedy_button.isVisible() == is_offered
    planner.window.document.remove_runs(range(70))
    assert not notices.isVisible()
