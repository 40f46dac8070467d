"""Free bodies, joined by springs and carrying masses.

The machine's stiffness is K = diag(bodies) + CᵀC, where the few rows of C are the springs. K is never formed. With F
for a body's flexibility and R for its rigid motions, u = R a + F (f − Cᵀλ), and the spring terms λ = C u follow from

    (I + C F Cᵀ) λ = C R a + C F f        (C R)ᵀ λ = Rᵀ f

which is small and dense. So each body is factorised once for any springs; a very stiff body only makes F small, where
it would make K ill-conditioned; and motions that nothing holds are found from C R, before any solver meets them.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from .forms import Form
from .rows import Rows

_FREE = 1e-7
"""A motion is free if it stretches the springs by less than this part of its own size."""


def spans(forms: Sequence[Form]) -> list[slice]:
    """Where each body's unknowns lie in the machine's."""
    ends = [0, *itertools.accumulate(form.size for form in forms)]
    return [slice(*pair) for pair in itertools.pairwise(ends)]


class System:
    """``springs`` and ``masses`` each add RᵀR to the machine's matrices. ``length`` is the machine's size."""

    def __init__(self, forms: Sequence[Form], springs: Sequence[Rows], masses: Sequence[Rows], length: float) -> None:
        self.forms, self.springs, self.masses = forms, springs, masses
        self.spans = spans(forms)
        self.size = self.spans[-1].stop
        self.scale = np.tile([1, 1, 1, 1 / length, 1 / length, 1 / length], len(forms))
        """Rigid motions of like size: a unit translation, and the rotation that moves the machine's far end as far."""
        self._rigid_stretch = np.vstack([np.zeros((0, len(self.scale))), *map(self._of_rigid_motions, springs)])
        self.free, self._held = self._split_motions()
        """Orthonormal bases, in units of `scale`, of the rigid motions that stretch no spring, and of the rest."""

    def rigid(self, motions: Floats) -> Floats:
        """The unknowns for motions of the bodies' centres of mass, six rows for each body."""
        return np.vstack([form.rigid_motions @ motions[6 * i : 6 * i + 6] for i, form in enumerate(self.forms)])

    def resultants(self, loads: Floats) -> Floats:
        """The wrench on each body about its centre of mass: the transpose of `rigid`."""
        return np.vstack([form.rigid_motions.T @ loads[span] for form, span in self._bodies()])

    def mass(self, accelerations: Floats) -> Floats:
        result = np.vstack([form.mass(accelerations[span]) for form, span in self._bodies()])
        for rows in self.masses:
            rows.spread(rows @ accelerations, result)
        return result

    @functools.cached_property
    def rigid_mass(self) -> Floats:
        """The mass matrix of the bodies' rigid motions, with all that they carry."""
        result = np.zeros((len(self.scale),) * 2)
        for index, form in enumerate(self.forms):
            own = form.inertia.rows(form.inertia.centre)
            result[6 * index : 6 * index + 6, 6 * index : 6 * index + 6] = own.T @ own
        for carried in map(self._of_rigid_motions, self.masses):
            result += carried.T @ carried
        return result

    def solve(self, loads: Floats) -> Floats:
        """Displacements, one column for each column of loads.

        If the machine has free motions, their inertia takes whatever part of the load would drive them, and the
        displacement has no share of them.
        """
        if not self.free.size:
            return self._solve_balanced(loads)
        shapes, momenta = self._free_shapes
        result = self._solve_balanced(loads - momenta @ (shapes.T @ loads))
        return result - shapes @ (momenta.T @ result)

    def _bodies(self) -> zip[tuple[Form, slice]]:
        return zip(self.forms, self.spans, strict=True)

    def _of_rigid_motions(self, rows: Rows) -> Floats:
        blocks = []
        for form, span in self._bodies():
            own = (rows.dofs >= span.start) & (rows.dofs < span.stop)
            blocks.append(rows.matrix[:, own] @ form.rigid_motions[rows.dofs[own] - span.start])
        return np.hstack(blocks)

    def _split_motions(self) -> tuple[Floats, Floats]:
        # Each spring is scaled to unit size, so that a soft one beside a stiff one still counts as holding.
        scaled = [np.zeros((1, len(self.scale)))]
        for block in self._by_spring(self._rigid_stretch * self.scale):
            _, values, vectors = np.linalg.svd(block, full_matrices=False)
            scaled.append(vectors[values > _FREE * values.max(initial=0)])
        _, values, vectors = np.linalg.svd(np.vstack(scaled))
        rank = int((values > _FREE).sum())
        return vectors[rank:].T, vectors[:rank].T

    def _by_spring(self, values: Floats) -> list[Floats]:
        return np.split(values, np.cumsum([len(rows) for rows in self.springs]))[:-1] if self.springs else []

    def _stretch(self, displacements: Floats) -> Floats:
        return np.vstack([np.zeros((0, displacements.shape[1])), *(rows @ displacements for rows in self.springs)])

    @functools.cached_property
    def _free_shapes(self) -> tuple[Floats, Floats]:
        """The free motions that have mass, orthonormal in the mass matrix, and that matrix times them."""
        motions = self.scale[:, None] * self.free
        values, vectors = np.linalg.eigh(motions.T @ self.rigid_mass @ motions)
        keep = values > 1e-13 * self.rigid_mass[::6, ::6].max()
        shapes = self.rigid(motions @ vectors[:, keep] / np.sqrt(values[keep]))
        return shapes, self.mass(shapes) if keep.any() else shapes

    @functools.cached_property
    def _influence(self) -> list[tuple[Ints, Floats]]:
        """For each body, which rows of C touch it, and F Cᵀ for those."""
        starts = np.cumsum([0, *(len(rows) for rows in self.springs)])
        result = []
        for form, span in self._bodies():
            touching = [(rows, start) for rows, start in zip(self.springs, starts, strict=False)
                        if ((rows.dofs >= span.start) & (rows.dofs < span.stop)).any()]  # fmt: skip
            columns = np.array([start + i for rows, start in touching for i in range(len(rows))], dtype=int)
            loads = np.zeros((form.size, len(columns)), order="F")
            for rows, start in touching:
                own = (rows.dofs >= span.start) & (rows.dofs < span.stop)
                first = np.searchsorted(columns, start)
                loads[rows.dofs[own] - span.start, first : first + len(rows)] = rows.matrix[:, own].T
            result.append((columns, form.flex(loads)))
        return result

    @functools.cached_property
    def _reduced(self) -> tuple[Floats, Floats, Floats]:
        """W with WᵀW the inverse of I + C F Cᵀ, and Q and T with W C R T = Q, orthonormal, for the held motions."""
        compliance = np.eye(len(self._rigid_stretch))
        for (columns, shapes), span in zip(self._influence, self.spans, strict=True):
            for rows, block in zip(self.springs, self._by_spring(compliance), strict=True):
                own = (rows.dofs >= span.start) & (rows.dofs < span.stop)
                block[:, columns] += rows.matrix[:, own] @ shapes[rows.dofs[own] - span.start]
        whiten = np.linalg.inv(np.linalg.cholesky((compliance + compliance.T) / 2))
        held = self.scale[:, None] * self._held
        orthonormal, triangle = np.linalg.qr(whiten @ self._rigid_stretch @ held)
        return whiten, orthonormal, held @ np.linalg.inv(triangle)

    def _solve_balanced(self, loads: Floats) -> Floats:
        whiten, orthonormal, to_motions = self._reduced
        result = np.vstack([form.flex(loads[span]) for form, span in self._bodies()])
        gaps = whiten @ self._stretch(result)
        amounts = to_motions.T @ self.resultants(loads) - orthonormal.T @ gaps
        forces = whiten.T @ (gaps + orthonormal @ amounts)
        for (columns, shapes), span in zip(self._influence, self.spans, strict=True):
            result[span] -= shapes @ forces[columns]
        return result + self.rigid(to_motions @ amounts)
