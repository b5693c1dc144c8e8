"""The progress of a search, as one line of standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[int, int], object]

QUIET_SECONDS = 1.0
WIDTH = 30


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or sys.stderr.isatty()


@contextmanager
def reporter(name: str, progress: bool | Progress | None) -> Iterator[Progress | None]:
    """What to call with the stages that are done and their total."""
    if callable(progress):
        yield progress
        return
    if sys.stderr is None or not (_is_watched() if progress is None else progress):
        yield None
        return
    start, shown = time.monotonic(), ""

    def show(done: int, total: int) -> None:
        nonlocal shown
        seconds = time.monotonic() - start
        line = f"{name}: searching [{'=' * (WIDTH * done // total):{WIDTH}}] {int(seconds)} s"
        if line != shown and (progress or seconds > QUIET_SECONDS):
            shown = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
