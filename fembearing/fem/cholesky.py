"""A multifrontal Cholesky factorisation of a matrix of 3 × 3 blocks, with LAPACK doing the arithmetic.

On these matrices it is as fast as PARDISO and faster than CHOLMOD and SuperLU (docs/performance.md), runs wherever
SciPy does, and knows its memory before it starts.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.linalg import blas, lapack

from ..arrays import Floats, Ints
from ..errors import SolverError
from .dissection import Dissection, Front
from .rows import node_dofs


class Cholesky:
    """The factor of a symmetric positive definite matrix with one block row for each node of the dissected mesh."""

    def __init__(self, matrix: sp.bsr_array, dissection: Dissection, dtype: type = np.float64) -> None:
        self._order, self._new = dissection.order, np.argsort(dissection.order)
        self._dtype = dtype
        self._panels: list[tuple[slice, Ints, Ints, Floats]] = []
        store: Floats = np.empty(9 * dissection.entries(), dtype=dtype)
        place = np.zeros(len(self._order), dtype=int)
        updates: dict[int, Floats] = {}
        for index, front in enumerate(dissection.fronts):
            nodes = np.concatenate([np.arange(front.start, front.stop), front.border])
            place[nodes] = np.arange(len(nodes))
            rows, rest = self._own_rows(matrix, front, place), np.zeros((3 * len(front.border),) * 2)
            for child in front.children:
                _extend_add(rows, rest, updates.pop(child), place[dissection.fronts[child].border])
            if len(rows):
                panel, store = store[: rows.size].reshape(rows.shape), store[rows.size :]
                _eliminate(rows, rest, panel)
                dofs = node_dofs(nodes)
                self._panels.append((slice(3 * front.start, 3 * front.stop), dofs, dofs[len(rows) :], panel))
            updates[index] = rest

    def solve(self, loads: Floats) -> Floats:
        """One column of unknowns for each column of loads."""
        if not loads.size:
            return np.zeros(loads.shape)
        nodes = len(self._order)
        work: Floats = loads.reshape(nodes, -1)[self._order].reshape(loads.shape).astype(self._dtype, copy=False)
        for own, _, border, panel in self._panels:
            passed = panel.T @ work[own]
            work[own] = passed[: len(panel)]
            work[border] += passed[len(panel) :]
        for own, dofs, _, panel in reversed(self._panels):
            work[own] = panel @ work[dofs]
        return work.reshape(nodes, -1)[self._new].reshape(loads.shape)

    def _own_rows(self, matrix: sp.bsr_array, front: Front, place: Ints) -> Floats:
        """The matrix's rows for a front's own nodes, in the front's columns."""
        own = self._order[front.start : front.stop]
        counts = matrix.indptr[own + 1] - matrix.indptr[own]
        entries = np.repeat(matrix.indptr[own] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        columns = self._new[matrix.indices[entries]]
        later = columns >= front.start
        rows = np.zeros((len(own), 3, len(own) + len(front.border), 3))
        rows[np.repeat(np.arange(len(own)), counts)[later], :, place[columns[later]]] = matrix.data[entries[later]]
        return rows.reshape(3 * len(own), 3 * rows.shape[2])


def _extend_add(rows: Floats, rest: Floats, update: Floats, places: Ints) -> None:
    """Add the upper triangle of a child's update to a front, by runs of consecutive nodes."""
    own = len(rows)
    starts = np.flatnonzero((np.diff(places, prepend=-2) != 1) | (3 * places == own))
    bounds = (3 * np.append(starts, len(places))).tolist()
    runs = list(zip(bounds, bounds[1:], (3 * places[starts]).tolist(), strict=False))
    for index, (start, stop, row) in enumerate(runs):
        target, shift = (rows, 0) if row < own else (rest, own)
        into, source = target[row - shift : row - shift + stop - start], update[start:stop]
        for first, last, column in runs[index:]:
            into[:, column - shift : column - shift + last - first] += source[:, first:last]


def _eliminate(rows: Floats, rest: Floats, panel: Floats) -> None:
    """With the front [[A, B], [Bᵀ, C]] and A = L Lᵀ, set C to C − Bᵀ A⁻¹ B and the panel to [L⁻ᵀ, −A⁻¹ B]."""
    own = len(rows)
    lower, failed = lapack.dpotrf(rows[:, :own].T, lower=1)
    if failed:
        cause = "the stiffness matrix is singular to working precision"
        raise SolverError("", cause, "Look for extremely thin elements, or parts joined only at an edge")
    inverse = lapack.dtrtri(lower, lower=1, overwrite_c=1)[0]
    panel[:, :own] = inverse.T
    if len(rest):
        coupling = blas.dtrmm(1.0, inverse, rows[:, own:].T, side=1, lower=1, trans_a=1)
        blas.dsyrk(-1.0, coupling, beta=1.0, c=rest.T, lower=1, overwrite_c=1)
        panel[:, own:] = blas.dtrmm(-1.0, inverse, coupling, side=1, lower=1, overwrite_b=1).T
