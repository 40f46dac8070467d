"""A free body's Ritz basis, which grows until it serves a machine: its static responses, and Krylov vectors.

Every vector is the body's exact response to some load, so the statics of those loads are exact. For the modes, the
basis grows as in Davidson's method, by the response to what is still missing of their inertia forces.

Let S be the shapes whose inertia forces have been solved for, and μ the largest 1/ω² outside the basis. A mode of the
machine, with the part u in this body, has a relative error in its eigenvalue ω² of about

    ω² μ / (1 − ω² μ) · |u − its projection on S|²

in the norm of the mass. μ is estimated by the softest of the latest Krylov vectors.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..rigid import Inertia
from ..solvers import threads
from .forms import Form

WIDTH = 12
"""Vectors in a block of the Krylov space. It finds as many copies of a repeated frequency."""
_FRESH = 2
"""Of those, new random ones."""
_MOST_AT_ONCE, _ROWS = 96, 256
"""Loads that are solved for together, and rows of a whole basis that fit the processor's cache."""
_DEPENDENT, _SPANNED = 1e-10, 1e-13
"""Shares of a response's energy that are rounding: beside the other new ones, and beside the basis."""


@dataclass(eq=False)
class RitzBasis:
    """Its ``blocks`` of columns are orthonormal in the stiffness, and free of rigid motion.

    ``mass`` is between them, ``solved`` has the shapes S in their terms, and ``beyond`` is μ.
    """

    inertia: Inertia
    blocks: list[Floats] = field(default_factory=list)
    mass: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    solved: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    beyond: float = math.inf

    def __post_init__(self) -> None:
        self._forces: list[Floats] = []
        self._modal: Modal | None = None
        self._momenta: Floats | None = None

    def __len__(self) -> int:
        return len(self.mass)

    @property
    def modal(self) -> Modal:
        if self._modal is None or len(self._modal.squares) < len(self):
            self._modal = Modal(self)
        return self._modal

    def forces(self, form: Form) -> list[Floats]:
        """The stiffness times each block."""
        self._forces += [form.stiffness(block) for block in self.blocks[len(self._forces) :]]
        return self._forces

    def add(self, form: Form, loads: Floats) -> None:
        """Add the responses to some loads. The first call starts the Krylov space too."""
        if not self.blocks:
            loads = np.hstack([loads, form.mass(self._random(form, WIDTH))])
        for start in range(0, loads.shape[1], _MOST_AT_ONCE):
            self._add(form, np.ascontiguousarray(loads[:, start : start + _MOST_AT_ONCE]))

    def refine(self, form: Form, missing: Floats, deeper: bool) -> None:
        """Solve for the inertia forces of some shapes, given in `modal` terms. ``deeper`` adds the softest unsolved."""
        modal = self.modal
        if deeper:
            softest = np.linalg.svd(modal.unsolved(np.diag(1 / modal.squares)), full_matrices=False)[0]
            missing = np.hstack([missing, softest[:, : WIDTH - _FRESH]])
        coefficients = modal.to_basis @ _span(modal.unsolved(missing))
        shapes = np.hstack([combined(self.blocks, coefficients), self._random(form, _FRESH * deeper)])
        self.solved, before = np.hstack([self.solved, coefficients]), len(self)
        self._add(form, form.mass(shapes))
        self._modal = None
        if deeper:
            self.beyond = float(np.linalg.eigvalsh(self.mass[before:, before:]).max(initial=0))

    def _random(self, form: Form, count: int) -> Floats:
        return np.random.default_rng(len(self)).random((form.size, count)) - 0.5

    def _add(self, form: Form, loads: Floats) -> None:
        """What the basis answers already is taken out of the loads, and not of the responses, so nothing cancels."""
        if self._momenta is None:
            self._momenta = form.mass(form.rigid_motions) @ np.linalg.inv(self.inertia.matrix())
        motions, momenta = form.rigid_motions, self._momenta
        threads.add_product(loads, momenta, -threads.inner(motions, loads))
        known = np.zeros(loads.shape[1])
        for block, forces in zip(self.blocks, self.forces(form), strict=True):
            threads.add_product(loads, forces, -(part := threads.inner(block, loads)))
            known += (part**2).sum(axis=0)
        responses = form.flex(loads)
        threads.add_product(responses, motions, -threads.inner(momenta, responses))
        energies = threads.inner(loads, responses)
        new = np.diag(energies) > _SPANNED * known
        scales = new / np.sqrt(np.where(new, np.diag(energies), 1))
        values, vectors = np.linalg.eigh((energies + energies.T) / 2 * np.outer(scales, scales))
        if not (keep := values > _DEPENDENT).any():
            return
        mix = scales[:, None] * vectors[:, keep] / np.sqrt(values[keep])
        self._append(form, threads.product(responses, mix), threads.product(loads, mix))

    def _append(self, form: Form, block: Floats, forces: Floats) -> None:
        # Rounding in nearly dependent responses leaves a little of the earlier blocks in them.
        for earlier, its_forces in zip(self.blocks, self._forces, strict=True):
            if np.abs(part := threads.inner(its_forces, block)).max() > 1e-9:
                threads.add_product(block, earlier, -part)
                threads.add_product(forces, its_forces, -part)
        self.blocks.append(block)
        self._forces.append(forces)
        count, columns = len(self), projected(self.blocks, form.mass(block))
        self.mass = np.block(
            [[self.mass, columns[:count]], [columns[:count].T, (columns[count:] + columns[count:].T) / 2]]
        )
        self.solved = np.pad(self.solved, ((0, block.shape[1]), (0, 0)))


class Modal:
    """A basis as it is now, in terms of its Ritz vectors: they have unit modal mass, and rising ``squares`` ω²."""

    def __init__(self, basis: RitzBasis) -> None:
        values, vectors = np.linalg.eigh(basis.mass)
        values, vectors = np.maximum(values[::-1], 1e-14 * values[-1]), vectors[:, ::-1]
        self.blocks, self.squares, self.to_basis = list(basis.blocks), 1 / values, vectors / np.sqrt(values)
        self._solved = np.linalg.qr((vectors * np.sqrt(values)).T @ basis.solved)[0]

    def unsolved(self, shapes: Floats) -> Floats:
        """Without their projection on S."""
        return np.asarray(shapes - self._solved @ (self._solved.T @ shapes))


def combined(blocks: list[Floats], coefficients: Floats) -> Floats:
    """The blocks, side by side, times some coefficients."""
    result = np.empty((len(blocks[0]), coefficients.shape[1]))

    def work(rows: slice) -> None:
        for start in range(rows.start, min(rows.stop, len(result)), _ROWS):
            run = slice(start, min(start + _ROWS, rows.stop))
            np.matmul(np.hstack([block[run] for block in blocks]), coefficients, out=result[run])

    threads.by_rows(work, len(result) if result.size else 0)
    return result


def projected(blocks: list[Floats], loads: Floats) -> Floats:
    """The transpose of `combined`."""
    return np.vstack([threads.inner(block, loads) for block in blocks])


def _span(columns: Floats) -> Floats:
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(vectors[:, sizes > 1e-6])
