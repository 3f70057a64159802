"""Imports point one way, and nothing slow is loaded before it is needed."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
QT = {"PySide6", "shiboken6", "pyqtgraph"}
SLOW = {"numba", "llvmlite", "ortools", "scipy"}
BELOW_STUDIES = {"model", "files", "kernels", "solvers"}
EVERYTHING = BELOW_STUDIES | {"replanning", "studies", "api"}
MAY_IMPORT = {
    "model": set(),
    "files": {"model"},
    "kernels": {"model"},
    "solvers": {"model", "kernels"},
    "replanning": BELOW_STUDIES,
    "studies": BELOW_STUDIES | {"replanning"},
    "resources": {"model", "files"},
    "api": BELOW_STUDIES | {"replanning", "studies"},
    "cli": EVERYTHING - {"kernels"} | {"resources"},
    "gui": EVERYTHING - {"kernels"} | {"resources", "qt"},
}


def layer_of(module):
    """None for a library that any layer may use."""
    package, part, *_ = [*module.split("."), ""]
    if package == "ossp_engine":
        if part == "__main__":
            return "cli"
        folder = ROOT / package
        is_module = part and part != "__init__" and part in {entry.stem for entry in folder.iterdir()}
        return part if is_module else "api"
    return "qt" if package in QT else {"ossp_gui": "gui"}.get(package)


def imports_in(source, package):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{origin}.{alias.name}" for alias in node.names)


def wrong_imports(module, source):
    layer = layer_of(module)
    assert layer in MAY_IMPORT, f"{module} belongs to no layer"
    allowed = MAY_IMPORT[layer] | {layer, None}
    return [name for name in imports_in(source, module.rpartition(".")[0]) if layer_of(name) not in allowed]


@pytest.mark.parametrize("package", ["ossp_engine", "ossp_gui"])
def test_imports_point_one_way(package):
    files = {".".join(file.relative_to(ROOT).with_suffix("").parts): file for file in (ROOT / package).rglob("*.py")}
    found = {module: wrong_imports(module, file.read_text(encoding="utf-8")) for module, file in files.items()}
    assert found
    assert {module: names for module, names in found.items() if names} == {}


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("ossp_engine.model.shop", "from ..solvers import registry"),
        ("ossp_engine.model.shop", "from ossp_engine import solve"),
        ("ossp_engine.solvers.search", "def late():\n    import PySide6.QtCore"),
        ("ossp_gui.app", "from ossp_engine import kernels"),
    ],
)
def test_a_wrong_import_is_seen_however_it_is_written(module, source):
    assert wrong_imports(module, source)


def test_the_launcher_needs_only_the_standard_library():
    packages = {name.partition(".")[0] for name in imports_in((ROOT / "main.py").read_text(encoding="utf-8"), "")}
    assert packages - sys.stdlib_module_names == {"ossp_engine", "ossp_gui"}


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import ossp_engine", QT | SLOW),
        ("import ossp_gui.display", QT | SLOW),
        ("import ossp_gui.app", QT | SLOW),  # Qt may load only after the display has been checked.
        ("import main; main.main(['--help'])", QT | SLOW),
        ("import main; main.main(['solve', 'no such shop.json'])", QT),
    ],
)
def test_nothing_is_loaded_before_it_is_needed(code, unwanted):
    script = f"import contextlib, sys\nwith contextlib.suppress(SystemExit):\n    {code}\nprint(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split())
    assert loaded & {"ossp_engine", "ossp_gui"}
    assert not loaded & unwanted
