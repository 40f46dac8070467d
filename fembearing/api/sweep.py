"""Sweeps: one model solved for many values of its keys."""

from __future__ import annotations

import contextlib
import itertools
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from ..analysis.keywords import public
from ..analysis.presentation import PathLike, Printable
from ..analysis.results import versioned
from ..errors import InputError, install, quoted
from ..formats import output
from ..formats.inputs import Inputs
from ..machine.options import Options
from ..model import paths, readers
from ..model.machine import Model
from ..model.record import Source, canonical
from ..progress import is_quiet
from ..view import tables
from ..view.sweep import flat_design, sweep_figure, sweep_tables
from .arguments import path_of, truth
from .common import checked, required, shown, writing
from .tasks import Entry, solve_all

MOST_DESIGNS = 100_000
TABLES = (".csv", ".json")
JOBS = readers.Count(1, 256)


class Sweep(Printable):
    """The designs of a sweep, with the last key varying fastest.

    Each of ``designs`` is a dict with the ``parameters`` as they were given, their SI ``values``, and the fields of
    ``fembearing solve --json``. One that could not be solved has its ``error`` instead, and is in ``failed`` too.
    One with an unstable loop has ``failures``, which name the modes. ``notes`` are about the sweep as a whole.
    """

    def __init__(self, designs: list[Entry], units: dict[str, str], inputs: Iterable[Path]) -> None:
        self.designs, self._units, self._inputs = designs, units, inputs
        self.notes: list[str] = []
        self.failed = [design for design in designs if "error" in design]

    def to_frame(self) -> Any:
        """A pandas frame with one row for each design, in SI. It needs the extra [pandas]."""
        try:
            import pandas
        except ImportError:
            raise InputError("", "a frame needs pandas", install("pandas")) from None
        return pandas.DataFrame(map(flat_design, self.designs))

    def export(self, path: PathLike) -> None:
        """Write the frame's table as .csv, or all of ``designs`` as .json."""
        with writing(path, TABLES, self._inputs) as draft:
            if draft.suffix.lower() == ".csv":
                output.write_csv(draft, [flat_design(design) for design in self.designs])
            else:
                output.write_json(draft, self.designs)

    def plot(self, path: PathLike | None = None) -> Any:
        """A matplotlib figure of stiffness and frequencies against the first key, saved if a path is given."""
        return shown(sweep_figure(self.designs, self._units), path, self._inputs)

    def _pieces(self) -> list[tables.Piece]:
        return [*sweep_tables(self.designs, self._units), *self.notes]


@public
def sweep(
    model: Model,
    vary: Mapping[str, Iterable[Any]],
    *,
    jobs: int = 1,
    executor: Executor | None = None,
    journal: PathLike | None = None,
    progress: bool = True,
    **options: Any,
) -> Sweep:
    """Solve every combination of values, such as ``{"axes.x.position": [0, 0.1]}``, with the options of `solve`.

    Keys that are joined by ``=`` take the same value, as a member's end and the point on it do.
    Designs that share a mesh share one reduction of each body: their statics are exact and their frequencies within
    0.5 %. Different meshes are solved in up to ``jobs`` processes, or each as one task for the ``executor``, which may
    be any ``concurrent.futures`` one, Dask's included. Each design goes into the file ``journal`` as it ends, and is
    taken from there while nothing that it rests on has changed. ``progress`` shows a bar on standard error once the
    work has taken two seconds.
    """
    plan = Plan(checked(model), vary, model._source())
    kept = None if journal is None else path_of(journal, "journal")
    return plan.run(Options(**options), _executor_or_count(jobs, executor), kept, truth("progress", progress))


def _executor_or_count(jobs: int, executor: Any) -> Executor | int:
    count: int = required("jobs", JOBS, jobs)
    if executor is None:
        return count
    if count > 1:
        raise InputError("jobs", "this and executor exclude each other", "Leave one out")
    if hasattr(executor, "get_executor"):  # A Dask client.
        executor = executor.get_executor(pure=False)
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        remedy = "Give one from concurrent.futures, or a number of processes as jobs"
        raise InputError("executor", f"{quoted(executor)} is not an executor", remedy)
    given: Executor = executor
    return given


class Plan:
    """A sweep's designs before they are solved, and the ``inputs`` of them all."""

    def __init__(self, model: Model, vary: Mapping[str, Iterable[Any]], source: Source) -> None:
        lists = _lists(vary)
        self._designs, self._models = _designs(model, lists, source)
        first = next(iter(self._models.values()), model)
        self._units = {key: paths.unit_at(model, _first(key)) or paths.unit_at(first, _first(key)) for key in lists}
        # A design that makes no model may still name a file.
        named = (readers.path(text, source) for text in _texts(lists) if text and "\0" not in str(text))
        self.inputs = Inputs(model, *self._models.values(), others=named)

    def run(self, options: Options, where: Executor | int, journal: Path | None, progress: bool) -> Sweep:
        """``where`` is an executor, or a number of processes."""
        from tqdm import tqdm

        from ..formats.journal import Journal

        designs, models, notes = self._designs, dict(self._models), list[str]()
        with contextlib.ExitStack() as stack:
            if saved := journal and stack.enter_context(contextlib.closing(Journal(journal, options, self.inputs))):
                for index, model in self._models.items():
                    if entry := saved.find(model):
                        designs[index] |= entry
                        del models[index]
                notes += saved.notes() if models else []
            done, hidden = len(designs) - len(models), not progress or is_quiet()
            bar = stack.enter_context(tqdm(total=len(designs), initial=done, unit="design", delay=2, disable=hidden))

            def finish(index: int, entry: Entry) -> None:
                designs[index] |= entry
                if saved and "error" not in entry:
                    saved.add(models[index], entry)
                bar.update()

            notes += solve_all(models, options, where, finish)
        result = Sweep(designs, self._units, self.inputs)
        result.notes = notes
        return result


def _lists(vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    if not isinstance(vary, Mapping):
        raise InputError("vary", f"{quoted(vary)} is not a dict", 'Write it like {"axes.x.position": [0, 0.1]}')
    lists: dict[str, list[Any]] = {required("vary", readers.text, key): [] for key in vary}
    for key, values in vary.items():
        with contextlib.suppress(TypeError):  # It is a single value.
            lists[key] = [] if isinstance(values, str | bytes) else list(itertools.islice(values, 10 * MOST_DESIGNS))
        if not lists[key]:
            raise InputError(key, "there is no list of values to try", "Give at least one, in a list")
    if not lists or (count := math.prod(map(len, lists.values()))) > MOST_DESIGNS:
        cause = f"there are {count:,} combinations" if lists else "no key is given"
        raise InputError("vary", cause, f"Vary at least one key, over at most {MOST_DESIGNS:,} designs")
    return lists


def _first(key: str) -> str:
    """Of keys that take the same values."""
    return key.partition("=")[0].strip()


def _texts(value: Any) -> Iterator[PathLike]:
    if isinstance(value, str | os.PathLike):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)


def _designs(model: Model, lists: dict[str, list[Any]], source: Source) -> tuple[list[Entry], dict[int, Model]]:
    """An entry for each combination, and by index the models of the valid ones."""
    designs: list[Entry] = []
    models = {}
    for index, values in enumerate(itertools.product(*lists.values())):
        changes = dict(zip(lists, values, strict=True))
        linked = {each.strip(): value for key, value in changes.items() for each in key.split("=")}
        designs.append(versioned(parameters={key: _as_given(value) for key, value in changes.items()}))
        try:
            models[index] = paths.changed(model, linked, source)
            designs[index]["values"] = {key: canonical(paths.value_at(models[index], _first(key))) for key in changes}
        except InputError as error:
            if isinstance(error, paths.UnknownPath):
                raise
            designs[index]["error"] = str(error)
    return designs, models


def _as_given(value: Any) -> Any:
    """A parameter in JSON's types, with its unit text kept."""
    if readers.is_number(value):
        if isinstance(value, int):
            return value
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {str(name): _as_given(item) for name, item in value.items()}
    if readers.is_list(value):
        return [_as_given(item) for item in value]
    return value if value is None or isinstance(value, bool | str) else str(value)
