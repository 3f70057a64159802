"""What the window has finished with is freed. These tests count live objects, which does not depend on the machine."""

import gc
import threading
import weakref
from dataclasses import replace
from types import SimpleNamespace

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QPixmap, QPixmapCache
from PySide6.QtWidgets import QApplication

from ossp_engine import Project, Run
from ossp_engine.model.tasks import tasks_of
from ossp_gui.solving import commands
from ossp_gui.system import worker
from ossp_gui.widgets.dialogs import wait_for


def settle():
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()


def test_the_jobs_of_a_closed_shop_are_freed(planner, routed_plan, small_shop):
    def show_another(number):
        shop = routed_plan.shop
        shop = replace(shop, jobs=[replace(job, name=f"{job.name} of shop {number}") for job in shop.jobs])
        planner.window.document.load(
            Project(shop, [Run(solver="auto", weight=0.5, plans=[replace(routed_plan, shop=shop)])]), ""
        )
        planner.window.grab()
        return list(map(weakref.ref, shop.jobs))

    jobs = show_another(1)
    show_another(2)
    settle()
    assert [job() for job in jobs] == [None] * 3


def test_an_edit_reuses_the_tasks_of_the_other_jobs(routed_plan):
    shop = routed_plan.shop
    edited = replace(shop, jobs=[*shop.jobs[:2], replace(shop.jobs[2], processing=(11, None, None, None))])
    assert [old is new for old, new in zip(tasks_of(shop), tasks_of(edited), strict=True)] == [True] * 5 + [False]


def test_choosing_a_method_does_not_keep_what_was_alive_then(planner, monkeypatch):
    class Cycle:
        def __init__(self):
            self.itself = self

    def prepare():
        solving.options.method_box.activated.emit(0)
        planner.qtbot.waitUntil(lambda: not solving._preparations, timeout=60_000)

    monkeypatch.setattr(commands, "prepare", lambda *_: None)
    solving = planner.window.solving
    prepare()
    watched = weakref.ref(cycle := Cycle())
    prepare()
    del cycle
    settle()
    assert watched() is None


def test_a_cycle_of_qt_objects_is_freed_on_the_windows_thread_while_another_is_busy(planner):
    def work(_worker):
        return [[] for _ in range(100_000)]  # enough for Python to begin a collection

    threads, cycle = [], QObject()
    cycle.itself = cycle
    weakref.finalize(cycle, lambda: threads.append(threading.current_thread()))
    del cycle
    busy = worker.Worker(work, planner.window)
    busy.start()
    busy.wait()
    planner.qtbot.waitUntil(lambda: bool(threads), timeout=60_000)
    assert threads == [threading.main_thread()]


def test_the_heap_is_trimmed_after_a_workers_work(planner, monkeypatch):
    calls = []
    library = SimpleNamespace(malloc_trim=lambda _: calls.append("trim"), mallopt=lambda *_: calls.append("limit"))
    monkeypatch.setattr(worker, "_C_LIBRARY", library)
    wait_for(planner.window, "Working", lambda: calls.append("work"))
    assert calls == ["work", "limit", "limit", "trim"]


def test_message_boxes_do_not_fill_the_memory_with_their_icons(planner):
    oldest = QPixmapCache.insert(picture := QPixmap(64, 64))
    for _ in range(200):  # 3 MB
        QPixmapCache.insert(picture.copy())
    assert not oldest.isValid()


def test_closed_dialogs_leave_nothing_behind(planner, plan):
    window = planner.window
    window.document.load(Project(plan.shop, [Run(solver="auto", weight=0.5, plans=[plan]) for _ in range(2)]), "Test")
    actions = window.runs.all, window.old_runs.action, window.comparing.action, window.printing.action

    def use_and_close(action):
        action.trigger()
        planner.qtbot.waitUntil(lambda: not QApplication.activeModalWidget(), timeout=60_000)

    def count_after_use():
        for action in actions:
            planner.in_dialog(lambda action=action: use_and_close(action), lambda dialog: dialog.reject())
        settle()
        return len(QApplication.allWidgets()), len(window.findChildren(QObject))

    first = count_after_use()
    assert all(now <= before for now, before in zip(count_after_use(), first, strict=True))
