"""Update from export."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ossp_engine import InputError, Project, Shop
from ossp_engine.files.options import ReadOptions
from ossp_engine.files.source import Source
from ossp_engine.model.texts import is_same_in_full
from ossp_engine.updating.export import Export, read_export
from ossp_engine.updating.update import update_shop
from ossp_gui.document.document import Document, blank_project
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.files.commands import Files
from ossp_gui.importing.preview import ImportPreview
from ossp_gui.updating.dialog import UpdatePreview
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.dialogs import run_dialog, wait_for, warning_of_failure
from ossp_gui.widgets.notice_bar import NoticeBar


@dataclass(eq=False)
class Updating:
    parent: QWidget
    commands: Commands
    document: Document
    solver: SolveControl
    notices: NoticeBar
    files: Files

    def __post_init__(self) -> None:
        self.action = self.commands.add(
            ("Plan", 5, 2),
            "Update from e&xport…",
            self._choose,
            "Ctrl+U",
            enabled=lambda: not self.solver.is_running,
            tip="Take in today's export of the orders, and keep progress, pins and your own changes",
        )
        self.files.update_wanted.connect(self.update_from)

    def update_from(self, path: Path) -> None:
        self.solver.finish()
        project, shop = self.document.project, self.document.shop
        with warning_of_failure(self.parent, "The shop was not updated", path):
            source = Source(path)
            export = self._read(source, shop)
            while export:
                outcome = wait_for(self.parent, "Comparing the orders…", partial(update_shop, project, export))
                preview = UpdatePreview(self.parent, path.name, project, export, outcome)
                if run_dialog(preview):
                    self._apply(preview)
                if not preview.wants_reading:
                    return
                export = self._read_with_preview(source, shop) or export

    def _choose(self) -> None:
        if not (path := self.files.choose_table("Update from export")):
            return
        if self.document.shop == blank_project().shop:  # its empty rows are nothing to keep
            self.files.open(path, always_preview=True)
        else:
            self.update_from(path)

    def _read(self, source: Source, shop: Shop) -> Export | None:
        """The reader's preview comes up only where the remembered reading does not settle everything."""
        try:
            export = wait_for(self.parent, f"Reading {source.path.name}…", partial(read_export, source, shop))
        except InputError:
            if source.kind != "table" or source.book is None:
                raise
        else:
            if source.is_read_like(shop.reading) and not source.table.questions.has_proposals:
                return export
        return self._read_with_preview(source, shop)

    def _read_with_preview(self, source: Source, shop: Shop) -> Export | None:
        exports = []

        def read(options: ReadOptions) -> Project:
            exports.append(export := read_export(source, shop, options))
            return Project(export.table, notices=tuple(export.notices))

        preview = ImportPreview(self.parent, source.path.name, source, read, is_for_update=True)
        return exports[-1] if run_dialog(preview) else None

    def _apply(self, preview: UpdatePreview) -> None:
        outcome = preview.outcome
        if is_same_in_full(outcome.shop, self.document.shop):
            self.notices.say("Nothing has changed.")
            return
        self.document.edit("update from export", outcome.shop)
        onward = " Choose Plan > Replan to fit them in." if self.document.runs and outcome.changes else ""
        self.notices.say(f"Updated. {outcome.summary}{onward}")
        self.notices.show_notices(outcome.dropped)
