"""What the window remembers between starts. None of it is worth an error: what cannot be read is ignored."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from ossp_engine import InputError
from ossp_engine.files import disk
from ossp_engine.files.disk import state_folder

_Value = TypeVar("_Value")


def recall(key: str, default: _Value) -> _Value:
    """The remembered value, if it is of the default's type."""
    value = read_object(_file()).get(key)
    return value if isinstance(value, type(default)) else default


def remember(**values: object) -> None:
    """Other keys stay as they are on disk, where another window may have changed them."""
    with suppress(InputError, OSError):
        state_folder().mkdir(parents=True, exist_ok=True)
        write_object(_file(), read_object(_file()) | values)


def read_object(path: Path) -> dict[str, Any]:
    """A JSON object; empty if the file is missing or holds anything else."""
    try:
        values = json.loads(disk.read_bytes(path))
    except (ValueError, RecursionError):
        return {}
    return values if isinstance(values, dict) else {}


def write_object(path: Path, values: dict[str, Any]) -> None:
    disk.write_bytes(path, json.dumps(values, indent=1).encode("ascii"))


def _file() -> Path:
    return state_folder() / "settings.json"
