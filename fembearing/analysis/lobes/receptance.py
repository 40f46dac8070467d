"""The receptance that a cut feels: the machine's, or a tap test's. And the mode that a chatter belongs to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...machine.machine import Machine
from ..modes import solve_modes
from ..notes import model_notes
from ..part_groups import group_shares
from ..response import ritz_model
from ..response_range import ResponseRange
from ..ritz_model import ASSUMED_DAMPING, WHOLE, load_count
from ..servo.receptance import loop_notes
from ..statics import probe_loads, strain_shares
from .curves import Curves, tabulated

_HIGHEST = 40e3
"""Hz. No chatter is sought above this."""
_LEAST_SHARE = 0.01


@dataclass(frozen=True)
class LimitingMode:
    """A natural ``frequency`` (Hz), its ``name``, and each of the ``parts``' shares of its strain energy."""

    frequency: float
    name: str
    parts: dict[str, float]


class Computed:
    """The machine's response. Above ``limit`` (Hz), a few Ritz vectors stand for all the modes, so it is rough."""

    def __init__(self, machine: Machine, highest: float | None) -> None:
        self._reach = ResponseRange(machine, highest, load_count(machine))
        linear = self._reach.linear()
        self._points = list(probe_loads(linear)[0])
        if not self._points or len(self._points) < len(linear.probes):
            cause = "there is no response to find: part of the machine is free to move"
            raise InputError("cuts", cause, "Hold every body, in every direction and about it")
        self._model, limit, _ = ritz_model(self._reach, extend=highest is None)
        whole = linear.system.size <= WHOLE and not any(body.mesh_size for body in machine.bodies.values())
        self.limit = _HIGHEST if whole else min(limit, _HIGHEST)
        self._natural = np.sqrt(np.abs(self._model.squares)) / (2 * np.pi)
        self.notes = [*model_notes(linear), *loop_notes(linear)]
        self.notes += [
            f"Wherever no damping is stated, {ASSUMED_DAMPING:.0%} is assumed. The depths of cut rest on that guess."
        ] * bool(self._model.assumed)

    def curves(self, point: str, plane: Floats) -> Curves:
        """Along the two directions that are the rows of ``plane``."""
        span = self._span(point)

        def at(frequencies: Floats) -> Floats:
            return np.asarray(plane @ self._model.at(frequencies)[:, span, span] @ plane.T)

        lowest = min(0.2 * self._natural[self._natural > 0.1].min(initial=1e3), self.limit / 10)
        frequencies, values = tabulated(at, np.append(0, self._grid(lowest, self.limit, 1e-4)), 1e-4)
        if self.limit < _HIGHEST:
            more, rough = tabulated(at, self._grid(1.002 * self.limit, 1.01 * _HIGHEST, 0.03), 1e-2)
            frequencies, values = np.append(frequencies, more), np.concatenate([values, rough])
        return Curves(frequencies, values)

    def mode(self, point: str, plane: Floats, frequency: float) -> LimitingMode | None:
        """The mode that moves the point most in a plane, near a frequency. None if that is out of range."""
        if not frequency <= 1.5 * self.limit:
            return None
        count = max(1, int((self._natural < 1.2 * frequency).sum()))
        machine = self._reach.linear(count)
        modes, shapes = solve_modes(machine, count)
        natural = np.array([mode.frequency for mode in modes])
        motions = plane @ probe_loads(machine)[1][:, self._span(point)].T @ shapes
        resonance = np.abs(natural**2 - frequency**2 + 2j * (machine.model.damping_ratio or 0.02) * natural**2)
        index = int(((motions**2).sum(axis=0) / resonance).argmax())
        shape = shapes[:, [index]]
        shares = strain_shares(machine, shape, machine.system.mass(shape) * (2 * np.pi * natural[index]) ** 2)[0]
        parts = {part: share for part, share in group_shares(shares, machine.model).items() if share >= _LEAST_SHARE}
        return LimitingMode(modes[index].frequency, modes[index].name, parts)

    def _span(self, point: str) -> slice:
        if point not in self._points:
            raise InputError("point", f"{point} cannot move, as both points are on one rigid body", "Name another")
        return slice(start := 3 * self._points.index(point), start + 3)

    def _grid(self, lowest: float, highest: float, apart: float) -> Floats:
        """Even ratios and the natural frequencies, no closer than the part ``apart``."""
        inner = np.append(np.geomspace(lowest, highest, 2 + int(8 * np.log(highest / lowest))), self._natural)
        kept = [lowest]
        for frequency in np.sort(inner[inner < highest / (1 + apart)]):
            kept += [frequency] * bool(frequency > kept[-1] * (1 + apart))
        return np.array([*kept, highest])
