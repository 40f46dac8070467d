"""The command line: arguments in, tables out."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence

from .._version import __version__
from ..errors import Error
from . import machines, sizing, solving, starting, sweeping


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The exit status is 0 when done, 1 when a design check fails, and 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    arguments = parser().parse_args(argv)
    try:
        status: int = arguments.run(arguments) or 0
        sys.stdout.flush()
    except Error as error:
        print(f"fembearing: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("fembearing: error: out of memory. Give the bodies a larger mesh_size.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("fembearing: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:  # The last net: a user is owed a sentence, whatever went wrong.
        if os.environ.get("FEMBEARING_DEBUG"):
            raise
        cause = f"unexpected {type(error).__name__}: {error}"
        print(
            f"fembearing: error: {cause}. Look for an extreme value; FEMBEARING_DEBUG=1 shows where.", file=sys.stderr
        )
        return 2
    return status


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="fembearing", description="Stiffness, bearing loads and modes of machine axes.")
    top.add_argument("--version", action="version", version=f"fembearing {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (starting, solving, sizing, machines, sweeping):
        module.add_commands(commands)
    return top
