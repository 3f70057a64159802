"""Times opening, editing, undoing, scrolling, sorting and pasting: `python -m ossp_gui.benchmarks.editing`."""

import tempfile
from pathlib import Path
from random import Random

from ossp_engine import Job, Machine, Shop, solve, write
from ossp_gui.benchmarks.timing import measure, print_heading, run_in_window
from ossp_gui.editing import block_edits
from ossp_gui.main_window import MainWindow
from ossp_gui.widgets.arrangement import Filter

_JOBS, _MACHINES = 500, 20


def _large_shop() -> Shop:
    """Every job has its own transfers, as in the paper, which makes the shop as heavy as its size allows."""
    random, size = Random(1), range(_MACHINES)
    machines = [Machine(f"M{index + 1}", available=random.randint(100, 200), unavailable=20) for index in size]
    jobs = [
        Job(
            f"J{index + 1}",
            tuple(random.randint(1, 99) for _ in size),
            due=random.randint(1_000, 30_000),
            transfer=tuple(tuple(random.randint(1, 20) * (source != target) for target in size) for source in size),
        )
        for index in range(_JOBS)
    ]
    return Shop(tuple(machines), tuple(jobs))


def _measure_edits(window: MainWindow, suffix: str) -> None:
    grid = window.editors.grid
    grid.verticalScrollBar().setValue(0)
    measure(f"Edit{suffix}", 50, lambda repeat: grid.enter("typing", {(grid.cells.order[3], 2): f"{repeat + 1}.5"}))
    measure(f"Undo{suffix}", 50, lambda repeat: window.document.undo_stack.undo())
    measure(f"Scroll{suffix}", 50, lambda repeat: grid.verticalScrollBar().setValue(40 * repeat + 40))


def _measure_all(window: MainWindow) -> None:
    shop, grid = _large_shop(), window.editors.grid
    print_heading(_JOBS, _MACHINES)
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "large.ossp"), shop)
        measure("Open", 1000, lambda repeat: window.files.open(path))
    _measure_edits(window, "")
    due = grid.arrangement.key_of(_MACHINES + 1)
    measure("Sort", 100, lambda repeat: grid.arrangement.sort(due, bool(repeat % 2)))
    measure("Filter", 100, lambda repeat: grid.arrangement.filter(due, Filter(f"> {2_000 + repeat}")))
    _measure_edits(window, ", sorted and filtered")
    grid.arrangement.set([], {})
    grid.select_block((0, 1), (_JOBS - 1, _MACHINES))
    block_edits.copy(grid)
    measure("Paste the matrix", 1000, lambda repeat: block_edits.paste(grid), lambda: block_edits.clear(grid))
    grid.select_block((0, 0))
    window.document.add_run(solve(shop, weight=0.5, time_limit=1))
    _measure_edits(window, ", plan on view")


if __name__ == "__main__":
    run_in_window(__doc__, _measure_all)
