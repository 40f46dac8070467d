"""The commands for many designs: sweep and reduce."""

from __future__ import annotations

import contextlib
import os
import re
import sys
import tomllib
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from ..analysis.links.network import BEARINGS
from ..analysis.workshop import Options
from ..api import reducing, sweeping
from ..api.common import PLOTS, check_output
from ..errors import InputError, quoted
from ..formats import model_file
from ..model.machine import input_files
from .common import add_json, add_level, command, level, print_json, warn


def add_commands(commands: Any) -> None:
    parser = command(commands, "sweep", sweep)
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

    parser = command(commands, "reduce", reduce)
    parser.add_argument("out", type=Path, metavar="OUT.npz", help="the file to write")
    parser.add_argument(
        "--bearings", choices=BEARINGS, type=str.lower, default=BEARINGS[0], help="the bearing model to serve"
    )
    parser.add_argument("--limit", metavar="FREQUENCY", help='the frequency to reach, such as "2 kHz"')


def sweep(arguments: Namespace) -> int:
    """solve for every combination of values of some keys"""
    from ..formats.fingerprints import digest

    model, source = model_file.read_with_source(arguments.model)
    vary = dict(map(_variation, arguments.vary))
    if len(vary) < len(arguments.vary):
        raise InputError("--vary", "a key is given twice", "Give all its values at once")
    for path, suffixes in ((arguments.out, sweeping.TABLES), (arguments.plot, PLOTS)):
        if path:
            check_output(path, suffixes, input_files(model))
    options, journal = Options(**level(arguments)), arguments.journal
    if own := journal is None and os.access(arguments.model.parent, os.W_OK):
        journal = arguments.model.with_name(f".{arguments.model.stem}.{digest([vary, options])[:8]}.journal")
    try:
        with _executor(arguments) as executor:
            result = sweeping.run_sweep(model, vary, source, options, executor, journal, progress=True)
    except KeyboardInterrupt:
        warn(["The same command will resume the sweep."] if journal else [])
        raise
    except InputError:
        _remove(journal if own else None)
        raise
    if len(result.failed) < len(result.designs):
        for path, write in ((arguments.out, result.export), (arguments.plot, result.plot)):
            if path:
                write(path)
    if not any(design["error"].startswith("Its worker") for design in result.failed):
        _remove(journal if own else None)
    if len(result.failed) == len(result.designs):
        raise InputError("", "no design could be solved", f"The first: {result.failed[0]['error'].rstrip('.')}")
    if arguments.json:
        warn(dict.fromkeys(note for design in result.designs for note in design.get("notes", [])))
        warn(f"The design {design['parameters']} failed: {design['error']}" for design in result.failed)
        print_json(result.designs)
    else:
        print(result)
    return 1 if result.failed else 0


def reduce(arguments: Namespace) -> None:
    """reduce the flexible bodies to their ports, and save them"""
    model = model_file.read_model(arguments.model)
    check_output(arguments.out, [".npz"], input_files(model))
    reduced = reducing.reduce(model, bearings=arguments.bearings, limit=arguments.limit)
    reduced.save(arguments.out)
    print(reduced)


def _remove(journal: Path | None) -> None:
    if journal:
        journal.unlink(missing_ok=True)


def _variation(text: str) -> tuple[str, list[Any]]:
    key, _, listed = text.partition("=")
    if not key.strip() or not listed.strip():
        raise InputError("--vary", f"{quoted(text)} has no key or no values", "Write KEY=V1,V2,…")
    number = r"\s*([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)\s*"
    if span := re.fullmatch(rf"{number}([^.,:]*?)\s*\.\.{number}([^.,:]*?)\s*:\s*(\d{{1,6}})\s*", listed):
        first, last, count = float(span[1]), float(span[3]), int(span[5])
        if span[2] not in ("", span[4]):
            raise InputError("--vary", f"the ends of {quoted(listed)} have different units", "Give both in one")
        steps = (float(f"{first + (last - first) * step / max(count - 1, 1):.12g}") for step in range(count))
        return key.strip(), [f"{step} {span[4]}" if span[4] else step for step in steps]
    values, depth, start = [], 0, 0
    for place, character in enumerate(listed + ","):
        depth += (character in "[{") - (character in "]}")
        if character == "," and (depth <= 0 or place == len(listed)):
            values.append(listed[start:place].strip())
            start = place + 1
    return key.strip(), [_value(value) for value in values if value]


def _value(text: str) -> Any:
    """As in a model file, but text needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


@contextlib.contextmanager
def _executor(arguments: Namespace) -> Iterator[Executor | None]:
    if arguments.scheduler:
        with _client(arguments.scheduler) as client:
            yield client.get_executor(pure=False)
    elif not 1 <= arguments.jobs <= 256:
        raise InputError("--jobs", f"{arguments.jobs} is not a number of processes", "Give 1 to 256")
    elif arguments.jobs > 1:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        share = str(max(1, (os.cpu_count() or 1) // arguments.jobs))
        os.environ.update(OMP_NUM_THREADS=share, OPENBLAS_NUM_THREADS=share)
        with ProcessPoolExecutor(arguments.jobs, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        yield None


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler", "this needs Dask", "Install fembearing with its extra [dask] or [all]"
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            "--scheduler", f"no scheduler answers at {quoted(address)} ({error})", "Check the address"
        ) from None
    if not client.nthreads():
        print("fembearing: waiting for the cluster's first worker", file=sys.stderr)
    return client
