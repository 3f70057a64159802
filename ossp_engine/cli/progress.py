"""While a long job runs: a progress bar on a terminal, and Ctrl+C as a request to stop."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread, current_thread, main_thread

from ossp_engine.model.run import Progress
from ossp_engine.model.units import format_number


@contextmanager
def stop_on_interrupt() -> Iterator[Event]:
    """An event that Ctrl+C sets in place of ending the program."""
    stop = Event()

    def request_stop(*_: object) -> None:
        # The interrupted thread may be holding the event's lock.
        Thread(target=stop.set).start()

    signals = (signal.SIGINT, signal.SIGTERM) if current_thread() is main_thread() else ()
    handlers = {number: signal.signal(number, request_stop) for number in signals}
    try:
        yield stop
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that draws the bar, or None where standard error is no terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{percentage:3.0f}%|{bar:20}| {elapsed} {desc}"
    with tqdm(total=1, bar_format=layout, leave=False, dynamic_ncols=True) as bar:

        def draw(progress: Progress) -> None:
            bar.n = progress.fraction or 0
            bar.set_description_str(_caption(progress))

        yield draw


def _caption(progress: Progress) -> str:
    run = progress.run
    if run is None or not run.plans:
        return progress.stage
    figures = f"makespan {format_number(run.plan.makespan)}, tardiness {format_number(run.plan.tardiness)}"
    plans = f" ({len(run.plans)} plans)" if len(run.plans) > 1 else ""
    return f"{figures}{plans} - {progress.stage}"
