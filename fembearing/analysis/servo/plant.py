"""The machine with its motors free, in few real coordinates.

They are Craig and Bampton's ("Coupling of substructures for dynamic analyses", 1968): the travel of each motor, and the
modes with all the motors locked. Those modes are damped as in the response, and a loss factor acts as the viscous
damping that equals it at each. Static responses stand in for the modes that are left out, so it is exact at 0 Hz.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats
from ...machine.machine import Machine
from ...machine.ports import Terms
from ..modes import named_shapes
from ..points import likeliest_first
from ..results import Mode
from ..ritz_model import ASSUMED_DAMPING, WHOLE, damper_rows, damping_of, ritz_vectors
from ..statics import probe_loads

LEAST_DAMPING = 5e-4
"""About that of steel itself. Any delay at all would make some mode with no damping unstable."""
_STATIC = (2 * np.pi * 30e3) ** 2
"""A shape with a higher ω² has no mass that matters, and counts with its flexibility alone."""


class Plant:
    """Its coordinates are each drive's travel at its motor (m), and then the locked modes.

    ``readings`` has a column for each drive's scale, and then three for each of the ``points``. A force there has the
    same column, and moves them by ``residual`` at once. A drive is read at ``point``, if it moves that.
    """

    def __init__(self, machine: Machine, squares: Floats, shapes: Floats, point: str | None = None) -> None:
        self.machine, self.actuators, self.point = machine, machine.network.actuators, point
        self.drives, count, actuators = list(self.actuators), len(self.actuators), self.actuators.values()
        held, probes = probe_loads(machine)
        motors = _columns(machine, [each.motor for each in actuators])
        self.points, readings = list(held), np.hstack([_columns(machine, [each.scale for each in actuators]), probes])
        turning = [
            [(link.ports[0], link.root[3:4, :6])] for link in machine.network.links.values() if link.kind == "rotor"
        ]
        loads = np.hstack([motors, readings, _columns(machine, turning)])
        top = np.inf if machine.system.size <= WHOLE and not machine.meshed else squares.max()
        squares, vectors, causes = ritz_vectors(machine, squares, shapes, loads)
        travel, between, locked, squares = _split(squares, vectors.T @ motors, vectors.T @ loads, top)
        viscous, loss, self.assumed = damping_of(machine, squares, vectors @ locked, causes @ locked)
        viscous, moving = viscous + loss / np.outer(squares**0.25, squares**0.25), squares < _STATIC
        lacking = np.maximum(0, 2 * LEAST_DAMPING * np.sqrt(squares) - np.diag(viscous))
        viscous, self.has_bare_modes = viscous + np.diag(lacking), bool(lacking[moving].any())
        still = (vectors @ locked[:, ~moving]).T @ readings
        basis = np.hstack([travel, locked[:, moving]])
        self.squares, self._shapes = squares[moving], vectors @ basis
        self.residual, self.readings = (still.T / squares[~moving]) @ still, self._shapes.T @ readings
        self.mass, self.stiffness = basis.T @ basis, np.diag(np.append(np.zeros(count), self.squares))
        # Only the drives of a gantry are joined by a stiffness.
        holds = np.sqrt([each.hold for each in actuators])
        values, mix = np.linalg.eigh(between / np.outer(holds, holds) - np.eye(count))
        self.stiffness[:count, :count] = (mix * np.where(values > 1e-7, values, 0)) @ mix.T * np.outer(holds, holds)
        self.damping = self._of_dampers()
        self.damping[count:, count:] = viscous[np.ix_(moving, moving)]
        self.damping[:count, :count] += self._of_racking()
        frictions = [each.link.part.viscous_friction for each in actuators]
        self.damping += (self.readings[:, :count] * frictions) @ self.readings[:, :count].T

    def _of_dampers(self) -> Floats:
        """That of a drive which turns lies across its stretch. A linear motor's resists the travel."""
        result = np.zeros(self.mass.shape)
        for name, rows in damper_rows(self.machine).items():
            rates = rows @ self._shapes
            if name in self.drives and (drive := self.actuators[name].link.part)._chain:
                rates[:, self.drives.index(name)] -= np.sqrt(drive.damping)
            result += rates.T @ rates
        return result

    def _of_racking(self) -> Floats:
        """No locked mode racks a gantry, so that motion gets the model's ratio by itself."""
        travel, ratio = slice(len(self.drives)), self.machine.model.damping_ratio
        root = np.linalg.cholesky(self.mass[travel, travel])
        squares, mix = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, self.stiffness[travel, travel]).T))
        rates = np.sqrt(np.where(squares > 1e-10 * squares.max(), squares, 0))
        rates *= 2 * max(LEAST_DAMPING, ASSUMED_DAMPING if ratio is None else ratio)
        return np.asarray(root @ (mix * rates) @ (root @ mix).T)

    def moved_mass(self, group: list[str]) -> float:
        """All that some drives move together, with what turns (kg)."""
        chosen = [self.drives.index(name) for name in group]
        return float(self.mass[np.ix_(chosen, chosen)].sum())

    def point_along(self, group: list[str]) -> tuple[str | None, Floats]:
        """The likeliest tool point that some drives move, and the mix of the readings that gives its travel."""
        count, travel = len(self.drives), self.actuators[group[0]].link.axes[0]
        moved = self.readings[[self.drives.index(name) for name in group]].sum(axis=0)
        for name in sorted(likeliest_first(self.points), key=lambda name: name != self.point):
            mix, start = np.zeros(len(moved)), count + 3 * self.points.index(name)
            mix[start : start + 3] = travel
            if abs(mix @ moved) > 0.5:
                return name, mix * np.sign(mix @ moved)
        return None, np.isin(np.arange(len(moved)), [self.drives.index(name) for name in group]) / len(group)

    def first_order(self) -> tuple[Floats, Floats]:
        """A and B. The states are the coordinates and their rates; the inputs, forces at motors and readings."""
        size, inverse = len(self.mass), np.linalg.inv(self.mass)
        rates = np.block([[np.zeros((size, size)), np.eye(size)], [-inverse @ self.stiffness, -inverse @ self.damping]])
        return rates, np.pad(inverse @ np.hstack([np.eye(size, len(self.drives)), self.readings]), ((size, 0), (0, 0)))

    def at(self, omegas: Floats) -> Dynamics:
        count, s = len(self.drives), 1j * omegas[:, None, None]
        poles, left, right = self._locked_poles
        loads = np.hstack([self.mass[count:, :count], self.damping[count:, :count], self.readings[count:]])
        residues = np.einsum("ip,pj->pij", loads.T @ left, right @ loads).reshape(len(poles), loads.shape[1] ** 2)
        locked = ((1 / (s[:, 0] - poles)) @ residues).reshape(len(omegas), loads.shape[1], -1)
        dragged = s**2 * locked[:, :count] + s * locked[:, count : 2 * count]
        own = (self.stiffness[:count, :count], self.damping[:count, :count], self.mass[:count, :count])
        impedance = own[0] + s * (own[1] - dragged[..., count : 2 * count]) + s**2 * (own[2] - dragged[..., :count])
        transfer = self.readings[:count] - dragged[..., 2 * count :]
        return Dynamics(omegas, impedance, transfer, locked[:, 2 * count :, 2 * count :] + self.residual)

    @functools.cached_property
    def _locked_poles(self) -> tuple[Any, Any, Any]:
        """With the two factors of each one's residue."""
        count, natural, size = len(self.drives), np.sqrt(self.squares), len(self.squares)
        damping = self.damping[count:, count:]
        poles, vectors = np.linalg.eig(
            np.block([[np.zeros((size, size)), np.diag(natural)], [-np.diag(natural), -damping]])
        )
        return poles, vectors[:size] / natural[:, None], np.linalg.inv(vectors)[:, size:]

    @functools.cached_property
    def modes(self) -> tuple[Floats, Floats]:
        """The ω² and the shapes of its modes with the motors free, and then with them locked."""
        whiten = np.linalg.inv(np.linalg.cholesky(self.mass))
        squares, shapes = np.linalg.eigh(whiten @ self.stiffness @ whiten.T)
        elastic = squares > 1e-13 * squares.max() + 1e-2
        locked = np.eye(len(self.mass))[:, len(self.drives) :]
        return np.append(squares[elastic], self.squares), np.hstack([whiten.T @ shapes[:, elastic], locked])

    def mode_in(self, shape: Any, omega: float) -> Mode | None:
        """The mode near this frequency that some motion is most like. None if it is more like the travel."""
        squares, shapes = self.modes
        likeness = np.abs(shapes.T @ self.mass @ shape) ** 2 / np.vdot(shape, self.mass @ shape).real
        likeness[np.abs(np.log(squares) / 2 - np.log(max(omega, 1e-9))) > np.log(1.8)] = 0
        if likeness.max(initial=0) < 0.25:
            return None
        best = [int(likeness.argmax())]
        return named_shapes(self.machine, squares[best], self._shapes @ shapes[:, best])[0]

    def forced(self, drive: str, omega: float) -> Any:
        """Its motion under a force at one motor."""
        matrix = self.stiffness + 1j * omega * self.damping - omega**2 * (1 - 1e-9j) * self.mass
        return np.linalg.solve(matrix, np.pad(np.isin(self.drives, [drive]), (0, len(self.squares))).astype(float))


@dataclass(frozen=True, eq=False)
class Dynamics:
    """At each of some ``omegas``, for the motors' travel y and force F, and the readings z and the forces f there:

    impedance · y = F + transfer · f,  and  z = transferᵀ · y + locked · f.
    """

    omegas: Floats
    impedance: Any
    transfer: Any
    locked: Any


def _columns(machine: Machine, rows: Sequence[Terms]) -> Floats:
    result = np.zeros((machine.system.size, len(rows)))
    for column, terms in zip(result.T, rows, strict=True):
        machine.combined(terms).spread(np.ones(1), column)
    return result


def _split(squares: Floats, motors: Floats, loads: Floats, top: float) -> tuple[Floats, Floats, Floats, Floats]:
    """From coordinates of unit mass: each motor's unit travel, their stiffness, the locked modes and their ω².

    Of the modes above ``top``, only the shapes are kept that answer the loads and the inertia of the travel.
    """
    roots, count = np.sqrt(squares)[:, None], motors.shape[1]
    between = np.linalg.inv((motors / roots).T @ (motors / roots))
    travel = (motors / roots**2) @ between
    shapes, flexibilities = _diagonal(np.linalg.qr(motors / roots, mode="complete")[0][:, count:] / roots)
    if (high := flexibilities < 1 / top).any():
        answers = shapes[:, high].T @ np.hstack([loads[:, count:], travel])
        whole = np.linalg.norm(shapes.T @ np.hstack([loads[:, count:], travel]), axis=0)
        spans, sizes, _ = np.linalg.svd(answers / np.maximum(whole, 1e-300), full_matrices=False)
        shapes, flexibilities = _diagonal(np.hstack([shapes[:, ~high], shapes[:, high] @ spans[:, sizes > 1e-8]]))
    return travel, between, shapes / np.sqrt(flexibilities), 1 / flexibilities


def _diagonal(shapes: Floats) -> tuple[Floats, Floats]:
    """Mixes of shapes of unit stiffness that make the mass diagonal too, and that mass."""
    _, sizes, mix = np.linalg.svd(shapes, full_matrices=False)
    return shapes @ mix.T, np.maximum(sizes**2, 1e-30)
