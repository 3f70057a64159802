"""The frame that holds editors and results. What the window can do is added by its features."""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QSplitter, QVBoxLayout, QWidget

from ossp_engine.model.problems import summarise
from ossp_gui.charts.results_panel import ResultsPanel
from ossp_gui.document import Document
from ossp_gui.editors.editor_panel import EditorPanel
from ossp_gui.features.autosave import Autosave
from ossp_gui.features.chart_pictures import add_chart_pictures
from ossp_gui.features.comparing import Comparing
from ossp_gui.features.dropping import Dropping
from ossp_gui.features.editing import Editing
from ossp_gui.features.errors import Errors
from ossp_gui.features.explaining import add_explaining
from ossp_gui.features.exporting import Exporting
from ossp_gui.features.files import Files
from ossp_gui.features.generated_shops import add_generated_shops
from ossp_gui.features.help import Help
from ossp_gui.features.improving import Improving
from ossp_gui.features.layout_memory import LayoutMemory
from ossp_gui.features.model_file import add_model_file
from ossp_gui.features.navigation import Navigation
from ossp_gui.features.plan_editing import PlanEditing
from ossp_gui.features.printing import Printing
from ossp_gui.features.recent_files import RecentFiles
from ossp_gui.features.recovery import Recovery
from ossp_gui.features.replanning import Replanning
from ossp_gui.features.runs import Runs
from ossp_gui.features.solving import Solving
from ossp_gui.features.studies import Studies
from ossp_gui.icons import icon
from ossp_gui.notice_bar import NoticeBar
from ossp_gui.selection import Selection
from ossp_gui.solve_control import SolveControl
from ossp_gui.worker import end_workers

APP_NAME = "OSSP Planner"
MENUS = ("&File", "&Edit", "&View", "&Plan", "&Studies", "&Help")

_USUAL_SIZE = QSize(1500, 900)
_TABLES_WIDTH = 566
_WIDTH_FOR_BUTTON_NAMES = 1200
_MESSAGE_MILLISECONDS = 10_000
_ICON_NAME = "icon_name"


class MainWindow(QMainWindow):
    recoloured = Signal()  # the desktop went light or dark
    started = Signal()  # the window is on screen with its first document
    closed = Signal()  # the planner has agreed to close it

    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.selection = Selection()
        self.solver = SolveControl(self.document, self)
        self.notices = NoticeBar()
        self.editors = EditorPanel(self.document, self.selection)
        self.results = ResultsPanel(self.selection)
        self.menus = {title.replace("&", ""): self.menuBar().addMenu(title) for title in MENUS}
        self.toolbar = self.addToolBar("Toolbar")
        self._lay_out()

        self.files = Files(self)
        self.recent_files = RecentFiles(self)
        self.dropping = Dropping(self)
        self.autosave = Autosave(self)
        self.recovery = Recovery(self)
        self.exporting = Exporting(self)
        add_chart_pictures(self)
        add_model_file(self)
        self.editing = Editing(self)
        self.navigation = Navigation(self)
        self.solving = Solving(self)
        self.improving = Improving(self)
        add_explaining(self)
        self.runs = Runs(self)
        self.comparing = Comparing(self)
        self.printing = Printing(self)
        self.plan_editing = PlanEditing(self)
        self.replanning = Replanning(self)
        add_generated_shops(self)
        self.studies = Studies(self)
        self.help = Help(self)
        self.errors = Errors(self)
        self.layout_memory = LayoutMemory(self)

        self.editors.reported.connect(self.say)
        self.document.replaced.connect(self._forget_document)
        self.document.state_changed.connect(self._show_title)
        self._show_title()

    def show_on_screen(self) -> None:
        room = self.screen().availableSize()
        self.resize(_USUAL_SIZE.boundedTo(room))
        if self.layout_memory.restore() or self.size() == _USUAL_SIZE:
            self.show()
        else:
            self.showMaximized()

    def start(self, file: Path | None) -> None:
        if file is None:
            self.files.open_first_example()
        else:
            self.files.open(file)
        self.started.emit()

    def command(
        self,
        menu: QMenu,
        text: str,
        slot: Callable[[], object],
        *keys: str | QKeySequence.StandardKey,
        icon_name: str = "",
        tip: str = "",
    ) -> QAction:
        """Add a menu entry.

        A cell that is being typed is taken first. If it is refused, or its edit disables the entry, nothing happens.
        """
        action = menu.addAction(text)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.triggered.connect(lambda: self.editors.commit() and action.isEnabled() and slot())
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip((tip or action.iconText()) + (f" ({shortcut})" if shortcut else ""))
        if icon_name:
            action.setProperty(_ICON_NAME, icon_name)
            action.setIcon(icon(icon_name))
        return action

    def say(self, message: str) -> None:
        self.statusBar().showMessage(message, _MESSAGE_MILLISECONDS)

    def notify(self, notices: Iterable[str]) -> None:
        """Show notices above the tables, except those that the list of problems shows anyway."""
        listed = summarise([problem.message for problem in self.document.problems])
        self.notices.show_notices([notice for notice in notices if notice not in listed])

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
        self.closed.emit()
        event.accept()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow window the buttons lose their names, or Solve would be pushed out of sight."""
        styles, has_room = Qt.ToolButtonStyle, self.width() >= _WIDTH_FOR_BUTTON_NAMES
        self.toolbar.setToolButtonStyle(styles.ToolButtonTextBesideIcon if has_room else styles.ToolButtonIconOnly)
        super().resizeEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            for action in self.findChildren(QAction):
                if name := action.property(_ICON_NAME):
                    action.setIcon(icon(name))
            self.recoloured.emit()
        super().changeEvent(event)

    def _lay_out(self) -> None:
        self.toolbar.setObjectName("toolbar")
        self.toolbar.setMovable(False)
        self.toolbar.setIconSize(QSize(20, 20))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.splitter = QSplitter(childrenCollapsible=False)
        self.splitter.addWidget(self.editors)
        self.splitter.addWidget(self.results)
        self.splitter.setStretchFactor(1, 1)
        tables = min(_TABLES_WIDTH, round(0.46 * (room := self.screen().availableSize().width())))
        self.splitter.setSizes([tables, room - tables])
        layout = QVBoxLayout(centre := QWidget())
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.notices)
        layout.addWidget(self.splitter, 1)
        self.setCentralWidget(centre)

    def _forget_document(self) -> None:
        self.notices.clear()
        self.statusBar().clearMessage()

    def _show_title(self) -> None:
        # Qt reads [*] as the place of the "modified" mark, and a doubled one as plain text.
        self.setWindowTitle(f"{self.document.title.replace('[*]', '[*][*]')}[*] – {APP_NAME}")
        self.setWindowModified(self.document.is_modified)
