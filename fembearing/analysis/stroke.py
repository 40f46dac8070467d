"""The machine along the stroke of one or two axes."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from ..arrays import Floats
from ..errors import Error
from ..machine.machine import Machine
from ..machine.options import Options
from ..machine.store import BodyStore
from ..model.machine import Model, moves_to
from .modes import solve_modes
from .notes import model_notes
from .presentation import PathLike
from .results import Mode, Reported
from .statics import case_results, solve_statics
from .sweep import solve_designs

T = TypeVar("T")
Watch = Callable[[Iterable[Any], int], Iterable[Any]]
"""Shows the progress through so many items."""
_SPARE = 3
"""Modes beyond those wanted, into which a tracked one may climb."""


def along_stroke(
    model: Model,
    positions: Mapping[str, Floats],
    options: Options,
    store: BodyStore,
    analyse: Callable[[Machine], T],
    watch: Watch,
) -> list[T]:
    """The analysis at every combination of positions, the last axis moving fastest. No body is factorised twice."""
    combinations = itertools.product(*positions.values())
    models = [model.changed(moves_to(model, dict(zip(positions, each, strict=True)))) for each in combinations]
    results = []
    for result in watch(solve_designs(models, options, store, analyse), len(models)):
        if isinstance(result, Error):
            raise result
        results.append(result)
    return results


def stacked(items: Sequence[Any], shape: tuple[int, ...]) -> Any:
    """Dictionaries of arrays with the same layout, as one whose arrays start with the positions' indices."""
    if isinstance(items[0], dict):
        return {
            name: stacked([item[name] for item in items], shape)
            for name in items[0]
            if all(name in each for each in items)
        }
    return np.reshape(items, (*shape, *np.shape(items[0])))


@dataclass(frozen=True, eq=False, repr=False)
class StrokeMap(Reported):
    """Arrays whose first indices are those of ``positions``, which has one entry for each axis.

    ``stiffness[POINT]`` is in x, y and z. ``frequencies`` keeps each mode in its column as it crosses others.
    ``displacements[CASE][POINT]`` and ``loads[CASE][LINK]`` are global vectors.
    """

    name: str
    positions: dict[str, Floats]
    stiffness: dict[str, Floats]
    frequencies: Floats
    mode_names: list[str]
    displacements: dict[str, dict[str, Floats]]
    loads: dict[str, dict[str, Floats]]
    notes: list[str]

    def plot(self, path: PathLike | None = None) -> Any:
        """A matplotlib figure, saved if a path is given."""
        return self._present("plot", path)


def map_stroke(
    model: Model, positions: dict[str, Floats], options: Options, store: BodyStore, watch: Watch
) -> StrokeMap:
    count = 6 if options.modes is None else options.modes
    shape = tuple(map(len, positions.values()))
    notes: list[str] = []
    tracker = _ModeTracker(shape[-1], count)

    def analyse(machine: Machine) -> tuple[dict[str, Any], list[Mode]]:
        statics = solve_statics(machine)
        cases = dict(zip(model.cases, case_results(machine, statics.cases), strict=True))
        notes.extend(model_notes(statics.linear))
        modes, shapes = solve_modes(statics.linear, count and count + _SPARE)
        figures = {
            "stiffness": {point: 1 / np.diag(c) for point, c in statics.compliance.items() if c is not None},
            "displacements": {
                name: {point: result.displacement for point, result in case.points.items()}
                for name, case in cases.items()
            },
            "loads": {
                name: {link: result.force for link, result in case.links.items()} for name, case in cases.items()
            },
        }
        return figures, [modes[index] for index in tracker.follow(*_signatures(machine, shapes))]

    figures, modes = zip(
        *along_stroke(model, positions, replace(options, modes=count + _SPARE), store, analyse, watch),
        strict=True,
    )
    frequencies, names = (
        [[mode.frequency for mode in at_position] for at_position in modes],
        [mode.name for mode in modes[0]],
    )
    return StrokeMap(
        model.name,
        positions,
        frequencies=stacked(frequencies, shape),
        mode_names=names,
        notes=list(dict.fromkeys(notes)),
        **stacked(figures, shape),
    )


def _signatures(machine: Machine, shapes: Floats) -> tuple[list[Floats], list[Floats]]:
    """Each body's part of the shapes and of the mass times them, in the unknowns that every position shares."""
    by_body = [
        (body.form, shapes[span], getattr(body, "shared", None))
        for body, span in zip(machine.bodies.values(), machine.spans.values(), strict=True)
    ]
    carried = machine.system.masses @ shapes
    shared_shapes = [part[:count] for _, part, count in by_body]
    momenta = [form.mass(part)[:count] for form, part, count in by_body]
    return [*shared_shapes, carried], [*momenta, carried]


class _ModeTracker:
    """Follows ``count`` modes through rows of positions. It keeps the shapes of only two positions.

    Modes are paired by the linear assignment that maximises the mass-weighted modal assurance criterion, MAC (Allemang
    and Brown, "A correlation coefficient for modal vector analysis", 1982).
    """

    def __init__(self, row: int, count: int) -> None:
        self._row, self._count, self._done = row, count, 0
        self._previous: list[Floats] = []
        self._row_start: list[Floats] = []

    def follow(self, shapes: list[Floats], momenta: list[Floats]) -> list[int]:
        """Which modes of the next position continue each of the first position's."""
        from scipy.optimize import linear_sum_assignment

        starts_row = self._done % self._row == 0
        order = list(range(min(self._count, shapes[0].shape[1])))
        if self._done:
            pairs = zip(self._row_start if starts_row else self._previous, momenta, strict=True)
            likeness = sum(old[: len(new)].T @ new[: len(old)] for old, new in pairs)
            order = linear_sum_assignment(np.asarray(likeness) ** 2, maximize=True)[1].tolist()
        self._previous, self._done = [part[:, order] for part in shapes], self._done + 1
        if starts_row:
            self._row_start = self._previous
        return order
