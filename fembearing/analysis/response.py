"""Frequency response at points."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..machine.machine import Machine
from .condensation import keep_bases
from .notes import model_notes
from .presentation import PathLike
from .response_range import ResponseRange, rounded_up
from .results import Reported
from .ritz_model import WHOLE, RitzModel, damping_notes, load_count
from .servo.receptance import ControlledModel, loop_notes
from .statics import probe_loads

_UNMOVED = 1e-14
"""m/N: the compliance that rounding leaves to a loop with an integral."""


@dataclass(frozen=True)
class Weakest:
    """The lowest dynamic ``stiffness`` (N/m), its ``frequency`` (Hz), and the ``static`` stiffness."""

    stiffness: float
    frequency: float
    static: float


@dataclass(frozen=True, eq=False, repr=False)
class Response(Reported):
    """``compliance[POINT]`` is complex, (frequencies, 3, 3), in m/N, for a force that goes with exp(iωt).

    It is within 1 % of a direct solution up to ``limit`` (Hz).
    ``weakest[POINT][AXIS]`` is the lowest dynamic stiffness.
    """

    name: str
    frequencies: Floats
    compliance: dict[str, Any]
    weakest: dict[str, dict[str, Weakest]]
    limit: float
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """What ``fembearing response --json`` prints."""
        parts = {
            name: {"real": curve.real.tolist(), "imaginary": curve.imag.tolist()}
            for name, curve in self.compliance.items()
        }
        return super().to_dict() | {"compliance": parts}

    def plot(self, path: PathLike | None = None, *, point: str | None = None) -> Any:
        """A Bode plot as a matplotlib figure, saved if a path is given."""
        return self._present("plot", path, point)

    def export(self, path: PathLike) -> None:
        """Write .csv, or UFF dataset 58 as .uff or .unv."""
        self._present("export", path)


def frequency_response(machine: Machine, highest: float | None, count: int, given: Floats | None) -> Response:
    if not machine.probes:
        raise _nothing_to_find("the model has no point")
    reach = ResponseRange(machine, highest if given is None else float(given.max()) or None, load_count(machine))
    machine = reach.linear()
    held = probe_loads(machine)[0]
    if len(held) < len(machine.probes):
        raise _nothing_to_find("part of the machine is free to move")
    projected, highest, notes = ritz_model(reach, extend=highest is None and given is None)
    natural = np.sqrt(projected.squares) / (2 * np.pi)
    near = np.outer(natural[natural < highest], 1 + np.linspace(-0.04, 0.04, 17)).ravel()
    grid = np.union1d(np.linspace(0, highest, count), near[near < highest]).astype(float)
    frequencies = grid if given is None else given
    curves = projected.at(frequencies)
    searched = np.abs((curves if given is None else projected.at(grid)).diagonal(axis1=1, axis2=2))
    weakest: dict[str, dict[str, Weakest]] = {name: {} for name in held}
    for column, values in enumerate(searched.T):
        best = int(values.argmax())
        fine = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 41)
        peaks = np.abs(projected.at(fine)[:, column, column])
        weakest[list(held)[column // 3]]["xyz"[column % 3]] = Weakest(
            1 / peaks.max(), fine[peaks.argmax()], 1 / values[0] if values[0] > _UNMOVED else np.inf
        )
    compliance = {name: curves[:, 3 * i : 3 * i + 3, 3 * i : 3 * i + 3] for i, name in enumerate(held)}
    notes += damping_notes(machine, projected.assumed)
    return Response(
        machine.model.name,
        frequencies,
        compliance,
        weakest,
        highest,
        [*model_notes(machine), *notes],
    )


def ritz_model(reach: ResponseRange, extend: bool) -> tuple[RitzModel | ControlledModel, float, list[str]]:
    """The Ritz model, the highest frequency that it serves for, and notes. ``extend`` passes the worst resonance.

    The static responses stand in for the modes that are left out, and show whether one of those may be the worst.
    """
    machine, squares, shapes, highest = reach.modes()
    kind = ControlledModel if machine.network.actuators else RitzModel
    projected, notes = kind(machine, squares, shapes), loop_notes(machine)
    while extend and (worst := projected.worst_resonance()) > highest / 1.1:
        whole = machine.system.size <= WHOLE and not machine.meshed
        if not reach.extend(rounded_up(1.25 * worst if whole else min(1.25 * worst, 2 * highest))):
            note = f"A resonance near or above {highest:g} Hz may be worse than those found."
            notes.append(f"{note} The command response looks further with --up-to.")
            break
        if reach.highest_served(squares) < (highest := reach.highest or highest) and not whole:
            del projected, shapes
            machine, squares, shapes, _ = reach.modes()
            projected = kind(machine, squares, shapes)
    keep_bases(machine)
    return projected, highest, notes


def _nothing_to_find(cause: str) -> InputError:
    return InputError("points", f"there is no response to find: {cause}", "Add a point, and hold every body")
