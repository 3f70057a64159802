"""The frame that holds editors and results. It makes the other parts, and hands each what it needs."""

import sys
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QPixmapCache, QResizeEvent
from PySide6.QtWidgets import QComboBox, QMainWindow, QSplitter, QToolButton, QWidget

from ossp_engine.model.problems import summarise
from ossp_gui.charts.results_panel import ResultsPanel
from ossp_gui.comparing.dialog import Comparing
from ossp_gui.comparing.overtime import Overtime
from ossp_gui.document.autosave import Autosave
from ossp_gui.document.document import Document, Selection
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.editing.commands import Editing, Navigation
from ossp_gui.editing.finding import FindBar, Finding
from ossp_gui.editing.routing import Routing
from ossp_gui.editors.editor_panel import EditorPanel
from ossp_gui.files.commands import Dropping, Files, RecentFiles
from ossp_gui.files.exporting import Exporting
from ossp_gui.manual.browser import Help
from ossp_gui.printing.commands import Printing
from ossp_gui.progress.commands import ProgressRecording
from ossp_gui.recovering.errors import Errors
from ossp_gui.recovering.recovery import Recovery
from ossp_gui.replanning.commands import Replanning
from ossp_gui.replanning.issuing import Issuing
from ossp_gui.replanning.plan_editing import PlanEditing
from ossp_gui.replanning.promising import Promising
from ossp_gui.replanning.result import ResultBar
from ossp_gui.solving.commands import Solving
from ossp_gui.solving.old_runs import OldRuns
from ossp_gui.solving.runs import Runs
from ossp_gui.studies.commands import Studies
from ossp_gui.system.garbage import collect_on_this_thread
from ossp_gui.system.preferences import recall, remember
from ossp_gui.system.worker import end_workers
from ossp_gui.updating.commands import Updating
from ossp_gui.widgets.commands import MENU_BAR, Commands
from ossp_gui.widgets.layouts import NO_MARGINS, for_font, vbox
from ossp_gui.widgets.notice_bar import NoticeBar

APP_NAME = "OSSP Planner"
MENUS = ("&File", "&Edit", "&View", "&Plan", "&Studies", "&Help")

_USUAL_SIZE = QSize(1500, 900)
_TABLES_WIDTH = 566
_LARGEST_PANE = 100_000
_WIDTH_FOR_BUTTON_NAMES = 1200
_PICTURE_CACHE_KILOBYTES = 2048  # each message box leaves an icon there that is never used again


class MainWindow(QMainWindow):
    recoloured = Signal()  # the desktop went light or dark

    def __init__(self) -> None:
        super().__init__()
        collect_on_this_thread()
        QPixmapCache.setCacheLimit(_PICTURE_CACHE_KILOBYTES)
        # Made before the document, so that it is gone when the dying undo stack sends its last signal.
        self.commands = Commands(self, lambda: self.editors.commit())
        self.document, self.selection = Document(self), Selection()
        self.solver = SolveControl(self.document, self)
        self.notices = NoticeBar(self.statusBar(), lambda: summarise([item.message for item in self.document.problems]))
        self.replan_result = ResultBar()
        self.find_bar = FindBar()
        self.editors: EditorPanel = EditorPanel(self.document, self.selection)
        self.results = ResultsPanel(self.selection)
        self.results.follow(self.document, self.solver)
        self.toolbar = self.addToolBar("Toolbar")
        self._lay_out()
        self._make_parts()
        self._build_commands()
        self.editors.reported.connect(self.notices.say)
        self.document.replaced.connect(self.notices.clear)
        self.document.state_changed.connect(self._show_title)
        self._show_title()

    def show_on_screen(self) -> None:
        room = self.screen().availableSize()
        self.resize(_USUAL_SIZE.boundedTo(room))
        if self._restore_layout() or self.size() == _USUAL_SIZE:
            self.show()
        else:
            self.showMaximized()

    def start(self, file: Path | None) -> None:
        if file is None:
            self.recent_files.open_last()
        else:
            self.files.open(file)
        self.recovery.offer()
        self.solving.prepare()
        self.errors.tell_of_crash()

    def closeEvent(self, event: QCloseEvent) -> None:
        try:
            may_close = self.files.may_discard()
        except Exception as error:  # left to PySide, it would close the window unsaved, or crash Python 3.11
            sys.excepthook(type(error), error, error.__traceback__)
            may_close = False
        if not may_close:
            event.ignore()
            return
        self.solver.abandon()
        end_workers(self)
        self.autosave.finish()
        self.files.sharing.presence.finish()
        self._remember_layout()
        event.accept()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow window the buttons lose their names, or Solve would be pushed out of sight."""
        styles, has_room = Qt.ToolButtonStyle, self.width() >= for_font(_WIDTH_FOR_BUTTON_NAMES)
        self.toolbar.setToolButtonStyle(styles.ToolButtonTextBesideIcon if has_room else styles.ToolButtonIconOnly)
        super().resizeEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.recoloured.emit()
        super().changeEvent(event)

    def _make_parts(self) -> None:
        commands, document, solver, notices = self.commands, self.document, self.solver, self.notices
        editors, results = self.editors, self.results
        self.autosave = Autosave(document, self)
        self.autosave.failed.connect(notices.show_notices)
        self.files = files = Files(self, commands, document, solver, notices, editors.commit)
        self.solving = Solving(self, commands, document, solver, notices, results, editors.go_to)
        options = self.solving.options
        self.plan_editing = PlanEditing(self, commands, document, solver, notices, results, self.selection)
        self.progress = ProgressRecording(
            self, commands, document, solver, notices, self.plan_editing, lambda: files.folder
        )
        self.replanning = Replanning(
            self,
            commands,
            document,
            solver,
            notices,
            self.plan_editing,
            self.solving,
            self.replan_result,
            self.progress.open,
        )
        self.promising = Promising(self, commands, document, self.plan_editing, options)
        self.updating = Updating(self, commands, document, solver, notices, files)
        self.overtime = Overtime(self, commands, document, solver, notices, editors, self.plan_editing, self.solving)
        self.recent_files = RecentFiles(self, commands, document, notices, files)
        self.dropping = Dropping(self, notices, files)
        self.recovery = Recovery(self, commands, document, notices, self.autosave, files.may_discard)
        self.exporting = Exporting(self, commands, document, solver, notices, results, files, options)
        self.printing = Printing(self, commands, document, solver, notices, results.plan.gantt, files)
        self.issuing = Issuing(self, commands, document, solver, notices, files, self.printing)
        self.replan_result.offer(self.issuing.action)
        self.editing = Editing(commands, document, editors)
        self.finding = Finding(commands, document, self.selection, editors, results, self.find_bar)
        self.routing = Routing(commands, document, solver, notices, editors)
        self.navigation = Navigation(commands, editors, results, options.method_box)
        results.plan.add_commands(commands, lambda: results.has_plan)
        results.plan.reported.connect(notices.say)
        self.runs = Runs(self, commands, document, solver, notices)
        self.old_runs = OldRuns(self, commands, document, solver, notices)
        files.used.connect(self.old_runs.offer)
        self.comparing = Comparing(self, commands, document)
        self.studies = Studies(self, commands, document, notices, files, options)
        self.help = Help(self, commands)
        self.errors = Errors(self, commands, document, notices, self.autosave)

    def _build_commands(self) -> None:
        commands, document = self.commands, self.document
        for order, title in enumerate(MENUS):
            commands.add_menu((MENU_BAR, 1, order), title)
        commands.add(("File", 3, 1), "&Quit", self.close, "Ctrl+Q", commits=False)
        commands.build(self.menuBar(), self.toolbar, self.statusBar())
        # Tab goes from Solve to Keep improving, along the status bar, and then to the buttons under the chart.
        tab_stops = self.solving.button, self.solving.improve_button, *self.statusBar().findChildren(QComboBox)
        buttons = *self.statusBar().findChildren(QToolButton), *self.plan_editing.strip.buttons.values()
        for before, after in pairwise((*tab_stops, *buttons)):
            self.setTabOrder(before, after)
        changes = document.shop_changed, document.runs_changed, document.undo_stack.indexChanged, self.selection.changed
        for signal in *changes, self.solver.running_changed, self.results.drawn, self.editors.tabs.currentChanged:
            signal.connect(commands.refresh)
        for slot in commands.draw_icons, self.solving.show_state, self.plan_editing.show_state, self.studies.recolour:
            self.recoloured.connect(slot)

    def _restore_layout(self) -> bool:
        """Whether the window has a place again. Qt moves one that was on a screen that is gone."""
        self.solving.options.recall_choices()
        self.results.splitter.recall_choices()
        sizes = recall("widths", list[int]())
        if len(sizes) == self.splitter.count() and all(
            type(size) is int and 0 < size < _LARGEST_PANE for size in sizes
        ):
            self.splitter.setSizes(sizes)
        return self.restoreGeometry(QByteArray.fromBase64(recall("geometry", "").encode("ascii", "ignore")))

    def _remember_layout(self) -> None:
        remember(
            geometry=bytes(self.saveGeometry().toBase64().data()).decode("ascii"),
            **self.solving.options.choices(),
            **self.results.splitter.choices(),
            **({"widths": self.splitter.sizes()} if self.splitter.isVisible() else {}),
        )

    def _lay_out(self) -> None:
        self.toolbar.setObjectName("toolbar")
        self.toolbar.setMovable(False)
        self.toolbar.setIconSize(QSize(20, 20))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.splitter = QSplitter(childrenCollapsible=False)
        self.splitter.addWidget(self.editors)
        self.splitter.addWidget(self.results)
        self.splitter.setStretchFactor(1, 1)
        tables = min(for_font(_TABLES_WIDTH), round(0.46 * (room := self.screen().availableSize().width())))
        self.splitter.setSizes([tables, room - tables])
        centre = QWidget()
        vbox(
            self.replan_result,
            self.notices,
            self.find_bar,
            (self.splitter, 1),
            on=centre,
            margins=NO_MARGINS,
            spacing=0,
        )
        self.setCentralWidget(centre)

    def _show_title(self) -> None:
        # Qt reads [*] as the place of the "modified" mark, and a doubled one as plain text.
        self.setWindowTitle(f"{self.document.title.replace('[*]', '[*][*]')}[*] – {APP_NAME}")
        self.setWindowModified(self.document.is_modified)
