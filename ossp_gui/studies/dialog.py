"""The frame of every study: its form and estimate, then progress, then the result."""

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFrame,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QStackedWidget,
    QWidget,
)

from ossp_engine import InputError
from ossp_engine.studies.result import StudyResult, write_csv
from ossp_engine.studies.running import Study, run_study
from ossp_gui.document.document import Document
from ossp_gui.files.commands import Files
from ossp_gui.solving.options import SolveOptions
from ossp_gui.studies.forms import StudyForm, TaguchiForm
from ossp_gui.studies.result_view import ResultView
from ossp_gui.system.worker import Worker
from ossp_gui.widgets import theme
from ossp_gui.widgets.dialogs import ask, ask_for_target, close_button, fit_to_screen, warn, warning_of_failure
from ossp_gui.widgets.fields import local_mark
from ossp_gui.widgets.labels import ElidedLabel, paragraph
from ossp_gui.widgets.layouts import hbox, vbox

_USUAL_SIZE = QSize(1240, 680)
_FORM_WIDTH_IN_LETTERS = 46
_STEPS = 1000


class StudyDialog(QDialog):
    """Closing it stops a running study. It keeps its last result for when it is opened again."""

    def __init__(
        self, form: StudyForm, parent: QWidget, document: Document, files: Files, options: SolveOptions
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(form.title)
        self.form, self._files, self._options = form, files, options
        self.outcome = StudyResult()
        self._worker: Worker | None = None
        self.view = ResultView()
        self.estimate = paragraph()
        self.status = ElidedLabel()
        self.progress = QProgressBar(maximum=_STEPS)
        self.progress.setFixedWidth(200)
        self.start_button = QPushButton("&Start", default=True)
        self.stop_button = QPushButton("S&top", autoDefault=False)
        self.stop_button.setToolTip("End the study and keep the finished runs")
        self.apply_button = QPushButton("&Apply best levels", autoDefault=False)
        self.export_button = QPushButton("&Export CSV…", autoDefault=False)
        self._pages = QStackedWidget()
        self._lay_out()
        self.start_button.clicked.connect(self._start)
        self.stop_button.clicked.connect(self._stop)
        self.apply_button.clicked.connect(self._apply)
        self.export_button.clicked.connect(self._export)
        self._polling = QTimer(self, interval=100)
        self._polling.timeout.connect(self._show_progress)
        self._typing = QTimer(self, interval=250, singleShot=True)
        self._typing.timeout.connect(self._read_form)
        for signal in (
            *(field.textChanged for field in form.findChildren(QLineEdit)),
            *(tick.toggled for tick in form.findChildren(QCheckBox)),
            *(choice.currentIndexChanged for choice in form.findChildren(QComboBox)),
            document.shop_changed,
        ):
            signal.connect(self._note_change)
        self._show_state()

    @property
    def is_running(self) -> bool:
        return self._worker is not None

    def showEvent(self, event: QShowEvent) -> None:
        self._read_form()
        super().showEvent(event)

    def reject(self) -> None:
        if not self.is_running or ask(self, self.form.title, "The study is still running.", "Stop and close"):
            self._stop()
            super().reject()

    def _lay_out(self) -> None:
        self._pages.addWidget(
            QLabel(self.form.purpose, alignment=Qt.AlignmentFlag.AlignCenter, wordWrap=True, margin=40)
        )
        self._pages.addWidget(self.view)
        form = QScrollArea(widgetResizable=True)
        form.setFrameShape(QFrame.Shape.NoFrame)
        form.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        form.setWidget(self.form)
        for widget in (form, self.estimate):
            widget.setFixedWidth(_FORM_WIDTH_IN_LETTERS * self.fontMetrics().horizontalAdvance("x"))
        body = hbox(vbox((form, 1), self.estimate), (self._pages, 1))
        buttons = self.apply_button, self.export_button, close_button(self)
        vbox((body, 1), hbox(self.start_button, self.stop_button, self.progress, (self.status, 1), *buttons), on=self)
        self.apply_button.setVisible(isinstance(self.form, TaguchiForm))
        fit_to_screen(self, _USUAL_SIZE)

    def _note_change(self) -> None:
        if self.isVisible():
            self._typing.start()

    def _read_form(self) -> Study | None:
        """Show how long the study will take, or why it cannot start."""
        self._typing.stop()
        try:
            study = self.form.study()
        except InputError as error:
            self.estimate.setText(str(error).partition("\n")[0])
            self.estimate.setStyleSheet(f"color: {theme.error_colour().name()}")
            return None
        self.estimate.setText(study.estimate())
        self.estimate.setStyleSheet("")
        return study

    def _start(self) -> None:
        if study := self._read_form():
            self._worker = Worker(lambda worker: run_study(study, worker.stop, worker.report), self)
            self._worker.finished.connect(self._finish)
            self._worker.start()
            self._polling.start()
            self.progress.setValue(0)
            self._show_state()

    def _stop(self) -> None:
        if self._worker:
            self._worker.stop.set()

    def _show_progress(self) -> None:
        if self._worker and (progress := self._worker.latest):
            self.status.setText(progress.stage)
            self.progress.setValue(round(_STEPS * progress.fraction))

    def _finish(self) -> None:
        worker, self._worker = self._worker, None
        assert worker
        worker.wait()
        worker.deleteLater()
        self._polling.stop()
        if worker.error is None:
            self.outcome = worker.result
            self.view.show_result(self.outcome)
            self._pages.setCurrentWidget(self.view)
            self.status.setText(self.outcome.notes[0] if worker.stop.is_set() else "Finished.")
        self._show_state()
        if worker.error is not None:
            self.status.clear()
        if isinstance(worker.error, worker.expected):
            warn(self, "The study failed", str(worker.error))

    def _show_state(self) -> None:
        for widget in (self.form, self.start_button):
            widget.setEnabled(not self.is_running)
        self.stop_button.setEnabled(self.is_running)
        self.progress.setVisible(self.is_running)
        self.apply_button.setEnabled(bool(self.outcome.best_settings))
        self.export_button.setEnabled(bool(self.outcome.all_tables))

    def _apply(self) -> None:
        options = self._options
        for method, levels in self.outcome.best_settings.items():
            options.set_settings(method, options.settings_of(method) | dict(levels))
            options.method_box.setCurrentIndex(options.method_box.findData(method))
            self.status.setText(f"Solve now uses {options.method.label} with the best levels.")

    def _export(self) -> None:
        suggestion = self._files.folder / f"{self.form.title.partition(':')[0]}.csv"
        if not (path := ask_for_target(self, "Export the study", suggestion, "CSV files (*.csv)", (".csv",))):
            return
        with warning_of_failure(self, "The study was not exported"):
            write_csv(path, self.outcome, local_mark())
            self.status.setText(f"Exported {path}")
