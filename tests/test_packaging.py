"""The parts of the portable build that need no PyInstaller, and what the project declares."""

import ast
import ctypes
import json
import os
import subprocess
import sys
import tomllib
from importlib import import_module, metadata
from pathlib import Path
from types import SimpleNamespace

import numpy
import pytest
import shiboken6
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from ossp_engine.solvers import cpp_runtime

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / ".packaging")
    return import_module


def test_every_imported_package_is_declared():
    imported = set()
    for file in [*ROOT.glob("ossp_engine/**/*.py"), *ROOT.glob("ossp_gui/**/*.py")]:
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    lines = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["benchmark"]
    declared = {canonicalize_name(Requirement(line).name) for line in lines}
    others = imported - sys.stdlib_module_names - {"ossp_engine", "ossp_gui"}
    assert {canonicalize_name(name).replace("pyside6", "pyside6-essentials") for name in others} == declared


def test_only_the_dependencies_and_theirs_may_be_bundled(script):
    left_out = set(script("build_portable").undeclared_modules())
    assert {"pytest", "hypothesis"} <= left_out
    assert not {"numba", "llvmlite", "google", "pandas", "shiboken6", "ossp_engine"} & left_out


def test_notices_cover_what_is_bundled_and_nothing_else(script, tmp_path, capsys):
    bundled = [numpy.__file__, shiboken6.__file__, json.__file__, cpp_runtime.__file__, tmp_path / "stray.dll"]
    script("notices").write_notices(tmp_path, map(Path, [*bundled, ROOT / "resources" / "icon.svg"]))
    texts = {
        folder.name.partition("-")[0]: "".join(file.read_text("utf-8", "replace") for file in folder.iterdir())
        for folder in (tmp_path / "licences").iterdir()
    }
    assert set(texts) == {"numpy", "shiboken6", "Python"}
    assert "NumPy Developers" in texts["numpy"]
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in texts["shiboken6"]
    assert "Python Software Foundation" in texts["Python"]
    notices = (tmp_path / "THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8")
    assert f"numpy {metadata.version('numpy')}" in notices
    assert "stray.dll" in notices
    assert "icon.svg" not in notices
    assert "No licence text was found for stray.dll" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "arguments", "status", "words"),
    [
        ([], ["--help"], 0, "usage: ossp "),
        (["-X", "window"], ["--help"], 0, "usage: ossp-gui "),
        (["-X", "window"], ["--probe", "screen"], 0, ""),
        ([], ["--probe", "print(1)"], 2, ""),
    ],
)
def test_the_portable_start_runs_what_it_is_asked_for(options, arguments, status, words):
    command = [sys.executable, *options, ROOT / ".packaging" / "start.py", *arguments]
    result = subprocess.run(command, env={**os.environ, "PYTHONPATH": str(ROOT)}, capture_output=True, text=True)
    assert result.returncode == status
    assert result.stdout.startswith(words)


def test_windows_gets_the_cpp_runtime_from_qts_wheel(tmp_path, monkeypatch):
    for name in "msvcp140_1.dll", "msvcp140.dll", "shiboken6.abi3.dll":
        (tmp_path / name).touch()
    loaded = []
    monkeypatch.setattr(cpp_runtime, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(cpp_runtime, "find_spec", lambda _: SimpleNamespace(origin=tmp_path / "__init__.py"))
    monkeypatch.setattr(ctypes, "CDLL", loaded.append)
    cpp_runtime.load_cpp_runtime()
    assert loaded == [str(tmp_path / "msvcp140.dll"), str(tmp_path / "msvcp140_1.dll")]
