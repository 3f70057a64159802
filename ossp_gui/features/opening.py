"""Reads a file for the window: a table goes through the preview, and what went wrong is told."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ossp_engine import InputError, Project
from ossp_engine.files.acceptance import InvalidShopError
from ossp_engine.files.formats import naming
from ossp_engine.files.options import QuestionError, ReadOptions
from ossp_engine.files.source import Source
from ossp_gui.dialogs.import_preview import ImportPreview
from ossp_gui.dialogs.messages import ask, warn
from ossp_gui.dialogs.waiting import wait_for


def open_project(parent: QWidget, path: Path, *, always_preview: bool) -> Project | None:
    """None if the file cannot be read or the planner gives up."""
    source, project, failure = None, None, None
    try:
        with naming(path):
            source = Source(path)
            project = wait_for(parent, f"Reading {path.name}…", partial(source.read, ReadOptions()))
    except InputError as error:
        failure = error
    if source and _needs_preview(source, project, failure, always_preview):
        preview = ImportPreview(parent, path.name, source)
        is_accepted = preview.exec()
        preview.deleteLater()
        return preview.project if is_accepted else None
    if isinstance(failure, InvalidShopError):
        return failure.project if ask(parent, "The shop has errors", str(failure), "Open anyway to fix it") else None
    if failure:
        warn(parent, "The file cannot be opened", str(failure))
    return project


def _needs_preview(source: Source, project: Project | None, failure: InputError | None, is_wanted: bool) -> bool:
    if isinstance(failure, QuestionError):
        return True
    if source.kind == "benchmark":
        return project is not None and (is_wanted or bool(project.notices))
    return source.kind == "table" and source.book is not None
