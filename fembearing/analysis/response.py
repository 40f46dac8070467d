"""Frequency response at points.

The machine is projected onto its modes up to well above the highest frequency. To these come its static responses to
the probes and to each damped link, and its responses to their inertia. The result is exact at 0 Hz and at every mode
in range, and damping that is not proportional keeps its coupling.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..fem.eigen import lowest_modes
from ..fem.rows import Stack
from ..model.machine import material_of
from .machine import Machine
from .results import Reported
from .solution import model_notes
from .statics import operating, probe_loads
from .workshop import MOST_MODES

ASSUMED_DAMPING = 0.02
_REACH = 2.0
"""Modes are kept up to this many times the highest frequency."""
_WHOLE = 120
"""A machine with no more unknowns than this is taken whole."""


@dataclass(frozen=True)
class Weakest:
    """The lowest dynamic ``stiffness`` (N/m), its ``frequency`` (Hz), and the ``static`` stiffness."""

    stiffness: float
    frequency: float
    static: float


@dataclass(frozen=True, eq=False, repr=False)
class Harmonic(Reported):
    name: str
    frequencies: Floats
    compliance: dict[str, Any]
    weakest: dict[str, dict[str, Weakest]]
    limit: float
    notes: list[str]

    @classmethod
    def _of(cls, machine: Machine, highest: float | None, count: int, given: Floats | None) -> Self:
        machine = operating(machine)[0]
        held, probes = probe_loads(machine)
        if not held or machine.system.free.size:
            cause = "part of the machine is free to move" if machine.probes else "the model has no point"
            raise InputError("points", f"there is no response to find: {cause}", "Add a point, and hold every body")
        squares, shapes, highest = _modes(machine, highest if given is None else float(given.max()) or None)
        projected = _Projected(machine, squares, shapes, probes)
        natural = np.sqrt(projected.squares) / (2 * np.pi)
        near = np.outer(natural[natural < highest], 1 + np.linspace(-0.04, 0.04, 17)).ravel()
        grid = np.union1d(np.linspace(0, highest, count), near[near < highest]).astype(float)
        frequencies = grid if given is None else given
        curves, searched = projected.at(frequencies), np.abs(projected.at(grid).diagonal(axis1=1, axis2=2))
        weakest: dict[str, dict[str, Weakest]] = {name: {} for name in held}
        for column, values in enumerate(searched.T):
            best = int(values.argmax())
            fine = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 41)
            peaks = np.abs(projected.at(fine)[:, column, column])
            weakest[list(held)[column // 3]]["xyz"[column % 3]] = Weakest(
                1 / peaks.max(), fine[peaks.argmax()], 1 / values[0]
            )
        compliance = {name: curves[:, 3 * i : 3 * i + 3, 3 * i : 3 * i + 3] for i, name in enumerate(held)}
        assumed = [f"No damping is stated, so every mode is assumed to have {ASSUMED_DAMPING:.0%}. Give damping_ratio."]
        return cls(
            machine.model.name,
            frequencies,
            compliance,
            weakest,
            highest,
            [*model_notes(machine), *assumed * projected.assumed],
        )

    def to_dict(self) -> dict[str, Any]:
        """What ``fembearing response --json`` prints."""
        parts = {
            name: {"real": own.real.tolist(), "imaginary": own.imag.tolist()} for name, own in self.compliance.items()
        }
        return super().to_dict() | {"compliance": parts}


def _modes(machine: Machine, highest: float | None) -> tuple[Floats, Floats, float]:
    """By default the range ends a quarter above the sixth mode."""
    count = 16
    while True:
        squares, shapes = lowest_modes(machine.system, count)
        frequencies = np.sqrt(squares) / (2 * np.pi)
        highest = highest or float(f"{1.25 * frequencies[:6][-1]:.2g}")
        if len(squares) < count or frequencies[-1] >= _REACH * highest:
            return squares, shapes, highest
        if count >= MOST_MODES // 2:
            cause = f"{count} modes reach only {frequencies[-1] / _REACH:.0f} Hz with the accuracy needed"
            raise InputError("up_to", cause, "Ask for a lower frequency")
        count = min(MOST_MODES // 2, int(count * np.clip((_REACH * highest / frequencies[-1]) ** 1.3, 1.5, 4)))


def _basis(machine: Machine, squares: Floats, shapes: Floats, loads: Floats) -> tuple[Floats, Floats]:
    """Shapes that span the response, each with the load that causes it, so that no stiffness matrix is needed."""
    system = machine.system
    if system.size <= _WHOLE:
        return np.eye(system.size), system.stiffness(np.eye(system.size))
    basis, forces = [shapes], [system.mass(shapes) * squares]
    for _ in range(2):
        loads = loads - forces[0] / squares @ (shapes.T @ loads)
        basis, forces = [*basis, system.solve(loads)], [*forces, loads]
        loads = system.mass(basis[-1])
    return np.hstack(basis), np.hstack(forces)


class _Projected:
    """In coordinates of unit mass, with the diagonal stiffness ``squares``."""

    def __init__(self, machine: Machine, squares: Floats, shapes: Floats, probes: Floats) -> None:
        system, model, links = machine.system, machine.model, machine.network.links.values()
        dampers = [
            machine.combined(list(zip(k.ports, k.columns(k.dampers), strict=True)))
            for k in links
            if k.dampers is not None
        ]
        viscous, everything = Stack(dampers, system.size), slice(0, system.size)
        losses = np.concatenate([np.full(len(link.root), link.loss_factor) for link in links])
        own = {name: material_of(model, name).loss_factor for name, body in machine.bodies.items() if body.mesh_size}
        hysteretic = losses.any() or any(own.values())
        loads = [probes, viscous.transposed_part(everything)[1]]
        loads += [system.springs.transposed_part(everything)[1]] if hysteretic else []
        vectors, causes = _basis(machine, squares, shapes, np.hstack(loads))
        stiffness = vectors.T @ causes
        size = np.sqrt(np.maximum(np.diag(stiffness), 1e-300))
        values, mix = np.linalg.eigh((stiffness + stiffness.T) / 2 / np.outer(size, size))
        mix = mix[:, values > 1e-11] / np.sqrt(values[values > 1e-11]) / size[:, None]
        flexibilities, turn = np.linalg.eigh(mix.T @ (vectors.T @ system.mass(vectors)) @ mix)
        self.squares = 1 / np.maximum(flexibilities, 1e-14 * flexibilities[-1])
        vectors, causes = (array @ (mix @ turn * np.sqrt(self.squares)) for array in (vectors, causes))
        stretch, rates = system.springs @ vectors, viscous @ vectors
        system.springs.spread(-stretch, causes)
        self._loss = (stretch.T * losses) @ stretch + sum(
            eta * vectors[machine.spans[n]].T @ causes[machine.spans[n]] for n, eta in own.items() if eta
        )
        self.assumed = model.damping_ratio is None and not (hysteretic or dampers)
        ratio = ASSUMED_DAMPING if self.assumed else model.damping_ratio or 0.0
        self._viscous = rates.T @ rates + np.diag(2 * ratio * np.sqrt(self.squares))
        self._coupled, self._probes = bool(hysteretic or dampers), vectors.T @ probes

    def at(self, frequencies: Floats) -> Any:
        """(frequencies, probes, probes), with three of the last for each point."""
        result = []
        for omega in 2 * np.pi * frequencies:
            matrix = np.diag(self.squares - omega**2) + 1j * (omega * self._viscous + np.sign(omega) * self._loss)
            matrix += 1e-12j * np.sign(omega) * np.diag(self.squares)  # With no damping at all, a peak stays finite.
            solved = np.linalg.solve(matrix, self._probes) if self._coupled else self._probes / np.diag(matrix)[:, None]
            result.append(self._probes.T @ solved)
        return np.array(result)
