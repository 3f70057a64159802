"""Tries an installed `ossp` and `ossp-gui` as on their first start, away from the checkout."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = ROOT / "resources" / "examples" / "paper-example.ossp"

PATIENCE_SECONDS = 300


def try_programs(programs: Path, **variables: str) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        own_folders = {"OSSP_CACHE_DIR": folder, "OSSP_STATE_DIR": folder}
        environment = {**os.environ, **own_folders, "QT_QPA_PLATFORM": "offscreen", **variables}
        _open_window(programs / "ossp-gui", Path(folder), environment)
        for command in (
            ["solve", str(EXAMPLE), "--time-limit", "2", "--output", "auto.xlsx"],
            ["solve", str(EXAMPLE), "--solver", "exact", "--output", "exact.ossp"],
            ["check", "exact.ossp"],
        ):
            status = subprocess.call([programs / "ossp", *command], cwd=folder, env=environment)
            if status:
                sys.exit(f"ossp {' '.join(command)} ended with status {status}.")


def _open_window(program: Path, folder: Path, environment: dict[str, str]) -> None:
    """Once it shows its example, the window has child processes compile the default method's kernels."""
    sys.path.insert(0, str(ROOT))
    from ossp_engine.solvers.registry import SOLVERS

    deadline = time.monotonic() + PATIENCE_SECONDS
    with subprocess.Popen([program], cwd=folder, env=environment) as window:
        try:
            while len(list(folder.glob("kernels/*/compiled"))) < len(SOLVERS["auto"].kernels):
                if window.poll() is not None or time.monotonic() > deadline:
                    sys.exit("The window did not open and prepare its solver.")
                time.sleep(0.2)
        finally:
            window.kill()
