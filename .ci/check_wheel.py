"""Builds the wheel in the given empty folder, checks what it holds, and solves an example with its `ossp`."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("ossp_engine", "ossp_gui")


def pip(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "pip", *arguments, "--quiet", "--no-deps"], check=True)


def check_contents(wheel: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    sources = {
        file.relative_to(ROOT).as_posix()
        for package in PACKAGES
        for file in (ROOT / package).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    if shipped != sources:
        sys.exit(f"The wheel lacks {sorted(sources - shipped)} and should not hold {sorted(shipped - sources)}.")


def solve_example(site: Path) -> None:
    """The wheel's code runs on this Python's dependencies, away from the checkout."""
    example = min(site.rglob("*.ossp"), key=lambda file: file.stat().st_size)
    environment = {**os.environ, "PYTHONPATH": str(site), "OSSP_CACHE_DIR": str(site.parent / "cache")}
    for command in (
        ["ossp", "solve", str(example), "--time-limit", "2", "--output", "solved.ossp"],
        ["ossp", "check", "solved.ossp"],
        ["ossp-gui", "--help"],
    ):
        subprocess.run([site / "bin" / command[0], *command[1:]], cwd=site.parent, env=environment, check=True)


if __name__ == "__main__":
    scratch = Path(sys.argv[1])
    pip("wheel", ROOT, "--wheel-dir", scratch)
    (built,) = scratch.glob("*.whl")
    check_contents(built)
    pip("install", built, "--target", scratch / "site")
    solve_example(scratch / "site")
