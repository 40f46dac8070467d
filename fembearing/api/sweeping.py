"""Sweeps: one model solved for many values of its keys."""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from pathlib import Path
from typing import Any

from .._version import __version__
from ..analysis.designs import by_mesh, solve_designs
from ..analysis.results import versioned
from ..analysis.solution import Solution
from ..analysis.workshop import Options
from ..errors import Error, InputError
from ..formats import output
from ..model import paths, readers
from ..model.machine import Model, input_files, material_of
from ..model.record import Source, canonical
from ..view import sweeps, tables
from .common import PathLike, Printable, check_output, checked, new_workshop, shown

MOST_DESIGNS = 100_000
TABLES = (".csv", ".json")
Entry = dict[str, Any]


class Sweep(Printable):
    """The designs of a sweep, with the last key varying fastest.

    Each of ``designs`` is a dict with the ``parameters`` as they were given, their SI ``values``, and the fields of
    ``fembearing solve --json``. One that could not be solved has its ``error`` instead, and is in ``failed`` too.
    """

    def __init__(self, designs: list[Entry], units: dict[str, str], inputs: list[Path]) -> None:
        self.designs, self._units, self._inputs = designs, units, inputs
        self.failed = [design for design in designs if "error" in design]

    def to_frame(self) -> Any:
        """A pandas frame with one row for each design, in SI. It needs the extra [pandas]."""
        try:
            import pandas
        except ImportError:
            raise InputError(
                "", "a frame needs pandas", "Install fembearing with its extra [pandas] or [all]"
            ) from None
        return pandas.DataFrame(map(sweeps.flat, self.designs))

    def export(self, path: PathLike) -> None:
        """Write the frame's table as .csv, or all of ``designs`` as .json."""
        suffix = check_output(Path(path), TABLES, self._inputs)
        with output.writing(Path(path)) as draft:
            if suffix == ".csv":
                output.write_csv(draft, [sweeps.flat(design) for design in self.designs])
            else:
                output.write_json(draft, self.designs)

    def plot(self, path: PathLike | None = None) -> Any:
        """A matplotlib figure of stiffness and frequencies against the first key, saved if a path is given."""
        return shown(sweeps.figure(self.designs, self._units), path, self._inputs)

    def _pieces(self) -> list[tables.Piece]:
        return sweeps.pieces(self.designs, self._units)


def sweep(
    model: Model,
    vary: Mapping[str, Iterable[Any]],
    *,
    executor: Executor | None = None,
    journal: PathLike | None = None,
    progress: bool = True,
    **options: Any,
) -> Sweep:
    """Solve every combination of values, such as ``{"axes.x.position": [0, 0.1]}``, with the options of `solve`.

    Designs that share a mesh share one reduction of each body: their statics are exact and their frequencies within
    0.5 %. Each different mesh is one task for the ``executor``, which may be any ``concurrent.futures`` one, Dask's
    included. Finished designs go into the file ``journal``, and are taken from it when the sweep is run again.
    ``progress`` shows a bar on standard error once the work has taken two seconds.
    """
    return run_sweep(checked(model), vary, model._source(), Options(**options), executor, journal, progress)


def run_sweep(
    model: Model,
    vary: Mapping[str, Iterable[Any]],
    source: Source,
    options: Options,
    executor: Executor | None,
    journal: PathLike | None,
    progress: bool,
) -> Sweep:
    from tqdm import tqdm

    from ..formats import fingerprints
    from ..formats.journal import Journal

    designs, models = _designs(model, vary, source)
    of_file = functools.cache(fingerprints.of_file)
    with contextlib.ExitStack() as stack:
        keys: dict[int, str] = {}
        kept = stack.enter_context(contextlib.closing(Journal(Path(journal)))) if journal else None
        materials = [material_of(model, name) for name, body in model.bodies.items() if body.material]
        base = fingerprints.digest([__version__, model, materials, options, source.length_unit])
        for index, variant in list(models.items()) if kept else ():
            with contextlib.suppress(InputError):  # A file that cannot be read fails its design below.
                files = [of_file(body.file) for body in variant.bodies.values() if body.file]
                keys[index] = fingerprints.digest([base, designs[index]["values"], files])
                if kept and keys[index] in kept.done:
                    designs[index] |= kept.done[keys[index]]
                    del models[index]
        done = len(designs) - len(models)
        bar = stack.enter_context(tqdm(total=len(designs), initial=done, unit="design", delay=2, disable=not progress))
        for index, entry in _solved(models, options, executor):
            designs[index] |= entry
            if kept and index in keys and "error" not in entry:
                kept.add(keys[index], entry)
            bar.update()
    return Sweep(designs, {key: paths.unit_at(model, key) for key in vary}, input_files(model))


def _designs(model: Model, vary: Mapping[str, Iterable[Any]], source: Source) -> tuple[list[Entry], dict[int, Model]]:
    """An entry for each combination, and the models of those that make one."""
    lists = {}
    for key, values in vary.items():
        lists[key] = [] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
        if not lists[key]:
            raise InputError(key, "there is no list of values to try", "Give at least one, in a list")
    if not lists or (count := math.prod(map(len, lists.values()))) > MOST_DESIGNS:
        cause = f"there are {count:,} combinations" if lists else "no key is given"
        raise InputError("vary", cause, f"Vary at least one key, over at most {MOST_DESIGNS:,} designs")
    designs: list[Entry] = []
    models = {}
    for index, values in enumerate(itertools.product(*lists.values())):
        changes = dict(zip(lists, values, strict=True))
        designs.append(versioned(parameters={key: _as_given(value) for key, value in changes.items()}))
        try:
            models[index] = paths.changed(model, changes, source)
            designs[index]["values"] = {key: canonical(paths.value_at(models[index], key)) for key in changes}
        except InputError as error:
            if isinstance(error, paths.UnknownPath):
                raise
            designs[index]["error"] = str(error)
    return designs, models


def _as_given(value: Any) -> Any:
    if readers.is_number(value):
        return value if isinstance(value, int) else float(value) if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {str(name): _as_given(item) for name, item in value.items()}
    if readers.is_list(value):
        return [_as_given(item) for item in value]
    return value if value is None or isinstance(value, bool | str) else str(value)


def _solved(models: dict[int, Model], options: Options, executor: Executor | None) -> Iterator[tuple[int, Entry]]:
    numbers = list(models)
    groups = [[numbers[place] for place in group] for group in by_mesh(list(models.values()), options)]
    if executor is None:
        workshop = new_workshop()
        for group in groups:
            yield from zip(group, _entries([models[index] for index in group], options, workshop), strict=True)
        return
    tasks = {executor.submit(_task, [models[index] for index in group], options): group for group in groups}
    try:
        for task in as_completed(tasks):
            try:
                entries = task.result()
            except Exception as error:  # However a worker is lost, the other designs stand.
                entries = [{"error": f"Its worker failed: {type(error).__name__}: {error}"}] * len(tasks[task])
            yield from zip(tasks[task], entries, strict=True)
    finally:
        for task in tasks:
            task.cancel()


def _entries(models: Sequence[Model], options: Options, workshop: Any) -> Iterator[Entry]:
    for result in solve_designs(models, options, workshop, Solution._of):
        yield {"error": str(result)} if isinstance(result, Error) else result.to_dict()


def _task(models: Sequence[Model], options: Options) -> list[Entry]:
    return list(_entries(models, options, new_workshop()))
