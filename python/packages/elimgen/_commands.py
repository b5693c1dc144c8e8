"""The entry points of the two commands, which are those that Cargo builds."""

import signal
import sys
from collections.abc import Callable

from . import _native


def _run(name: str, command: Callable[[list[str]], int]) -> int:
    # Python's handler would only note the signal until the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command([name, *sys.argv[1:]])


def elimgen() -> int:
    return _run("elimgen", _native.elimgen_command)


def planetri() -> int:
    return _run("planetri", _native.planetri_command)
