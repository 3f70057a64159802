"""Uses a built portable folder as a planner would, on a screen of its own. Runs on Linux, with Xvfb and xdotool.

    python .packaging/check_portable.py dist/ossp-planner

A folder that was built for Windows runs under Wine, where no Python is installed. On Linux the path is empty.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from trial import PATIENCE_SECONDS, ROOT

_AWKWARD_NAME = "Цех 2 車間"
# The lathe has 80 min of work. At best it starts with the flange, and the other job's milling ends at 100.
_ROUTINGS = """Order,Step,Machine,Time (min)
Шлиц,10,Saw,10
Шлиц,20,Lathe,50
Шлиц,30,Mill,20
Фланец,10,Lathe,30
Фланец,20,Mill,40
"""


def main(built: Path) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, _own_screen():
        folder = Path(scratch, _AWKWARD_NAME)
        shutil.copytree(built, folder / "planner", symlinks=True)
        (folder / "заказы.csv").write_text(_ROUTINGS, encoding="utf-8")
        os.chdir(folder)
        os.environ.update(OSSP_CACHE_DIR="cache", OSSP_STATE_DIR="state")
        os.environ.pop("QT_QPA_PLATFORM", None)
        _use_command_line()
        _use_window(Path("план.ossp"))
    print(f"{built} imports, solves, saves and writes a PDF in a folder named {_AWKWARD_NAME}.")


def _command(program: str, *arguments: str) -> list[str]:
    path = Path("planner", program).absolute()
    if path.with_suffix(".exe").exists():
        return [str(ROOT / ".packaging" / "windows-python"), "bare", f"{path}.exe", *arguments]
    return ["env", "PATH=", str(path), *arguments]


def _use_command_line() -> None:
    for line, expected in (
        ("convert заказы.csv цех.ossp", "Wrote цех.ossp: 2 jobs, 3 machines, 5 operations"),
        ("solve цех.ossp --solver auto --time-limit 5 --output план.ossp", "Makespan +100"),
        ("solve цех.ossp --solver exact --time-limit 20 --output точно.ossp", "Makespan +100"),
        ("check план.ossp", "auto.*: valid"),
        ("check точно.ossp", "exact.*: valid"),
    ):
        command = _command("ossp", *line.split())
        result = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", timeout=PATIENCE_SECONDS)
        print(f"$ ossp {line}\n{result.stdout}", flush=True)
        if result.returncode or not re.search(expected, result.stdout):
            sys.exit(f"Expected status 0 and “{expected}”. The status was {result.returncode}.")


def _use_window(shop: Path) -> None:
    written, pdf = shop.stat().st_mtime_ns, shop.with_suffix(".pdf")
    window = subprocess.Popen(_command("ossp-gui", str(shop)), stdin=subprocess.DEVNULL)
    try:
        main_title, print_title, save_title = r"\.ossp.*OSSP Planner", "^Print or save", "^Save as PDF"
        _press("ctrl+s", main_title, until=lambda: shop.exists() and shop.stat().st_mtime_ns != written)
        _press("ctrl+p", main_title, until=lambda: _find(print_title))
        _press("alt+s", print_title, until=lambda: _find(save_title))
        _press("Return", save_title, until=pdf.exists)
        _press("ctrl+q", main_title, until=lambda: window.poll() is not None)
    finally:
        window.kill()
    if window.returncode or Path("state", "errors.log").exists():
        sys.exit(f"The window logged an error, or ended badly: its status was {window.returncode}.")
    text = subprocess.check_output(["pdftotext", pdf, "-"], encoding="utf-8")
    if "Фланец" not in text:
        sys.exit(f"The PDF lacks a job: {text[:200]!r}")
    print(f"The window saved {shop}, and wrote {pdf} with {text.count(chr(12))} pages.")


def _find(title: str) -> list[str]:
    command = ["xdotool", "search", "--onlyvisible", "--name", title]
    return subprocess.run(command, capture_output=True, text=True).stdout.split()


def _press(key: str, title: str, until: Callable[[], object]) -> None:
    """Again and again, since a window shows before it is ready for keys."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not until():
        if time.monotonic() > deadline:
            sys.exit(f"Nothing came of {key} in a window whose title matches {title}.")
        for window in _find(title)[:1]:
            subprocess.run(["xdotool", "windowfocus", window, "sleep", "0.5", "key", key], capture_output=True)
        time.sleep(3)


@contextmanager
def _own_screen() -> Iterator[None]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-noreset", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"
            print(f"Using the display {os.environ['DISPLAY']}.", flush=True)
            yield
        finally:
            server.terminate()


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
