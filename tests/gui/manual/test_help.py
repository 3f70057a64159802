import re
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from ossp_gui.manual import pages
from ossp_gui.widgets.theme import accent_colour


@pytest.fixture
def browser(planner):
    planner.press("F1")
    return planner.window.help.browser


def heading_on_top(view):
    return view.cursorForPosition(QPoint(30, 6)).block().text()


def test_a_link_leads_to_its_heading_and_back_returns(browser):
    view = browser.view
    assert view.page.title == "User guide"
    link = view.document().find("Dates, shifts, one-off stops")
    link.setPosition(link.position() - 3)
    view.setTextCursor(link)
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.cursorRect().center())
    assert view.page.path.name == "calendar.md"
    view.anchorClicked.emit(QUrl("importing.md#columns"))
    assert heading_on_top(view) == "Columns"
    browser.back.click()
    assert browser.contents.currentItem().text() == view.page.title == "Dates, shifts and stops"


def test_search_opens_the_section_and_marks_the_words(browser):
    QTest.keyClicks(browser.query, "typing DATES")
    assert heading_on_top(browser.view) == "Typing dates"
    assert {mark.cursor.selectedText().lower() for mark in browser.view.extraSelections()} == {"typing", "dates"}
    QTest.keyClicks(browser.query, " xyzzy")
    assert (browser.contents.count(), browser.status.text()) == (0, "Nothing was found.")


def test_an_outside_address_is_copied_and_never_opened(browser):
    browser.view.anchorClicked.emit(QUrl("https://example.org/keys.md"))
    assert QApplication.clipboard().text() == "https://example.org/keys.md"
    assert browser.view.page.title == "User guide"


def test_pictures_fit_the_page(browser):
    browser.open_page("printing.md")
    picture = browser.view.document().resource(2, QUrl("images/printing.png"))
    assert 0 < picture.width() <= browser.view.viewport().width()


def test_a_lost_manual_is_reported(planner, monkeypatch, tmp_path):
    monkeypatch.setattr(pages, "_FOLDERS", [tmp_path / "docs"])
    planner.answers.append("OK")
    planner.press("F1")
    assert "manual is missing" in planner.messages[-1]


def test_the_list_of_keys_has_every_shortcut(planner):
    listed = set(re.findall(r"[\w+]+", (Path(__file__).parents[3] / "docs" / "keys.md").read_text("utf-8")))
    shortcuts = {action.shortcut().toString() for action in planner.window.findChildren(QAction)} - {""}
    assert "F5" in shortcuts
    assert shortcuts - listed == set()


def test_no_two_entries_of_a_menu_share_a_letter(planner):
    window = planner.window
    for menu in window.menuBar(), *window.findChildren(QMenu):
        letters = re.findall("&(.)", " ".join(action.text().replace("&&", "") for action in menu.actions()).lower())
        assert sorted(letters) == sorted(set(letters)), [action.text() for action in menu.actions()]


def test_links_have_the_colour_that_suits_the_desktop(browser):
    link = browser.view.document().find("Dates, shifts, one-off stops")
    assert link.charFormat().isAnchor() and link.charFormat().foreground().color() == accent_colour()
