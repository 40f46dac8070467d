"""The command line: arguments in, tables out."""

from __future__ import annotations

import argparse
import atexit
import gc
import os
import signal
import sys
from collections.abc import Sequence

from .. import progress
from .._version import __version__
from ..api import signals
from ..errors import Error, UnstableError
from . import (
    bearing,
    budget,
    catalogue,
    chatter,
    comparison,
    export,
    fit,
    inspection,
    measurements,
    model,
    mounting_errors,
    reduction,
    report,
    response,
    selection,
    servo,
    sizing,
    solution,
    streams,
    stroke,
    sweep,
    viewer,
)

_COMMANDS = (
    model, inspection, solution, comparison, export, viewer, report, sizing, selection, bearing,
    catalogue, budget, stroke, response, servo, chatter, mounting_errors, fit, measurements, sweep, reduction,
)  # fmt: skip


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The exit status is 0 when done, 1 when a design check fails, and 2 for bad input."""
    atexit.register(gc.freeze)  # Collecting at the end takes a tenth of a second, and frees nothing that matters.
    status = 2
    with streams.guarded(), signals.trapped(), progress.logged():
        try:
            return _run(argv)
        except Error as error:
            message, status = str(error), 1 if isinstance(error, UnstableError) else 2
        except MemoryError:
            message = "out of memory. Give the bodies a larger mesh_size."
        except KeyboardInterrupt as stop:
            print("fembearing: interrupted.", file=sys.stderr)
            return 128 + (stop.number if isinstance(stop, signals.Stopped) else signal.SIGINT)
        except Exception as error:  # The last net: a user is owed a sentence, whatever went wrong.
            if os.environ.get("FEMBEARING_DEBUG"):
                raise
            cause = f"unexpected {type(error).__name__}: {error}"
            message = f"{cause}. Look for an extreme value; FEMBEARING_DEBUG=1 shows where."
        print(f"fembearing: error: {message}", file=sys.stderr)
        return status


def _run(argv: Sequence[str] | None) -> int:
    try:
        arguments = parser().parse_args(argv)
        return arguments.run(arguments) or 0
    finally:
        sys.stdout.flush()


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="fembearing", description="Stiffness, bearing loads and modes of machine axes.")
    top.add_argument("--version", action="version", version=f"fembearing {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in _COMMANDS:
        module.add_commands(commands)
    return top
