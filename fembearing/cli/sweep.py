"""The command sweep."""

from __future__ import annotations

import contextlib
import sys
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from ..api import sweep
from ..api.common import PLOTS, check_output, required
from ..api.tasks import WORKER_FAILED
from ..errors import InputError, install, quoted
from ..formats import journal as journals
from ..formats import model_file, output
from ..machine.options import Options
from ..view.sweep import faults
from .common import add_json, add_level, check_distinct, command, level, print_json, warn
from .vary import variations


def add_commands(commands: Any) -> None:
    parser = command(commands, "sweep", run_sweep)
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=V1,V2,…",
        help="a dotted path and its values, or FIRST..LAST:COUNT",
    )
    add_level(parser)
    add_json(parser)
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the table as .csv or .json")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="write a plot as .png, .svg or .pdf")
    parser.add_argument("--journal", type=Path, metavar="FILE", help="keep finished designs here, and reuse them")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, default=1, metavar="N", help="solve different meshes in N processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="solve different meshes on this Dask cluster")


def run_sweep(arguments: Namespace) -> int:
    """solve for every combination of values of some keys"""
    model, source = model_file.read_with_source(arguments.model)
    vary, notes = variations(arguments.vary, model)
    warn(notes)
    plan, options = sweep.Plan(model, vary, source), Options(**level(arguments))
    for path, suffixes in ((arguments.out, sweep.TABLES), (arguments.plot, PLOTS)):
        if path:
            check_output(path, suffixes, plan.inputs)
    hidden = None if arguments.journal else _hidden_journal(arguments.model, [vary, options])
    journal = arguments.journal or hidden
    check_distinct(arguments.out, arguments.plot, journal)
    try:
        with _executor_or_count(arguments) as where:
            result = plan.run(options, where, journal, progress=True)
        _deliver(arguments, result)
    except BaseException:
        if journal and journals.holds_designs(journal):
            warn([f"The finished designs are kept in {journal}. The same command will resume the sweep."])
        elif hidden:
            hidden.unlink(missing_ok=True)
        raise
    if hidden and not any(design["error"].startswith(WORKER_FAILED) for design in result.failed):
        hidden.unlink(missing_ok=True)
    return 1 if any(map(faults, result.designs)) else 0


def _hidden_journal(model: Path, request: object) -> Path | None:
    """A path for the default journal: beside the model, or else in the working folder."""
    from ..formats.fingerprints import digest

    name = f".{model.stem[:50]}.{digest(request)[:8]}.journal"
    for path in (model.with_name(name), Path(name)):
        with contextlib.suppress(InputError):
            output.check_target(path, (), in_place=True)
            return path
    warn(["No journal can be written beside the model or here, so an interrupted sweep starts again. See --journal."])
    return None


def _deliver(arguments: Namespace, result: sweep.Sweep) -> None:
    if len(result.failed) == len(result.designs):
        raise InputError("", "no design could be solved", f"The first: {result.failed[0]['error'].rstrip('.')}")
    for path, write in ((arguments.out, result.export), (arguments.plot, result.plot)):
        if path:
            write(path)
    if arguments.json:
        warn(dict.fromkeys(note for design in result.designs for note in design.get("notes", [])))
        warn(result.notes)
        warn(f"The design {each['parameters']} failed: {cause}" for each in result.designs for cause in faults(each))
        print_json(result.designs)
    else:
        print(result)
    sys.stdout.flush()


@contextlib.contextmanager
def _executor_or_count(arguments: Namespace) -> Iterator[Executor | int]:
    if arguments.scheduler:
        with _client(arguments.scheduler) as client:
            yield client.get_executor(pure=False)
    else:
        yield required("--jobs", sweep.JOBS, arguments.jobs)


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler", "this needs Dask", install("dask")) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            "--scheduler", f"no scheduler answers at {quoted(address)} ({error})", "Check the address"
        ) from None
    if not client.nthreads():
        print("fembearing: waiting for the cluster's first worker", file=sys.stderr)
    return client
