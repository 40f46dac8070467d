"""Stiffness and mass of a mesh, from the scalar shape functions.

One batched product gives ∫ ∇Nₐ ⊗ ∇Nᵦ for every pair of a cell's nodes. These 3 × 3 blocks are summed over the mesh,
and the material is applied once to each sum. That is several times as fast as a vector-valued form, and equal to it.
Where most cells are copies of a few, as bricks are, only those few are integrated.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..arrays import Bools, Floats, Ints, determinants, inverses
from ..mesh.mesh import Mesh
from ..solvers import threads
from ..solvers.block_matrices import projected

_SAME = 2.0**-42
"""Of the mesh's size: nodes that differ by less differ by rounding."""


class _Run(NamedTuple):
    """Some cells, and the ``slots`` of the pattern that they add to. Threads write those that they are ``first`` at."""

    cells: slice
    slots: Ints
    local: Ints
    """For each pair of a cell's nodes, its place among the slots."""
    first: Bools


class Assembler:
    """Holds a mesh's sparsity pattern: one entry for each pair of nodes that share a cell."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self._indices, self._indptr, pairs, starts = _pattern(mesh)
        each_cell = mesh.cells.shape[1] ** 2
        self._copies: tuple[Ints, sp.csr_array] | None = None
        """One cell of each shape, and the matrix that sums their integrals into the pattern."""
        if congruent := _congruent(mesh):
            originals, shape_of = congruent
            columns = each_cell * shape_of.astype(np.int32)[:, None] + np.arange(each_cell, dtype=np.int32)
            weights = np.ones(len(pairs)) if mesh.fill is None else mesh.fill[pairs // each_cell]
            shape = len(self._indices), len(originals) * each_cell
            self._copies = originals, sp.csr_array((weights, columns.take(pairs), starts), shape)
            return
        slots_of = np.empty((len(mesh.cells), each_cell), dtype=np.int32)
        slots_of.reshape(-1)[pairs] = np.repeat(np.arange(len(self._indices), dtype=np.int32), np.diff(starts))
        del pairs

        def place(run: slice) -> _Run:
            slots, local = np.unique(slots_of[run].ravel(), return_inverse=True)
            return _Run(run, slots, local.astype(np.int32), np.empty(len(slots), dtype=bool))

        self._runs, untouched = threads.each(place, mesh.chunks()), np.ones(len(self._indices), dtype=bool)
        for run in self._runs:
            run.first[:], untouched[run.slots] = untouched[run.slots], False

    def stiffness(self, tensor: Floats) -> sp.bsr_array:
        """The stiffness matrix. Independent node n has the unknowns 3n, 3n + 1 and 3n + 2."""
        mesh, nodes = self.mesh, self.mesh.cells.shape[1]
        at, weights = mesh.cell.quadrature(mesh.cell.stiffness_order)
        reference = mesh.cell.shapes(at)[1]
        material = tensor.transpose(1, 3, 0, 2).reshape(9, 9)

        def blocks(cells: slice | Ints) -> Floats:
            inverse, determinant = inverses(mesh.jacobians(reference, cells))
            gradients = (reference @ inverse).reshape(len(inverse), len(at), -1)
            products = (gradients * (weights * determinant)[..., None]).transpose(0, 2, 1) @ gradients
            return products.reshape(-1, nodes, 3, nodes, 3).transpose(0, 1, 3, 2, 4).reshape(-1, 9)

        data = self._assemble(blocks, material).reshape(-1, 3, 3)
        matrix = sp.bsr_array((data, self._indices, self._indptr), shape=(3 * len(mesh.points),) * 2)
        return projected(matrix, mesh.ties.spread) if mesh.ties else matrix

    def mass(self, density: float) -> sp.csr_array:
        """The consistent mass matrix of one displacement component: one row for each independent node."""
        mesh = self.mesh
        at, weights = mesh.cell.quadrature(mesh.cell.mass_order)
        values, reference = mesh.cell.shapes(at)
        products = weights[:, None] * np.einsum("qa,qb->qab", values, values).reshape(len(at), -1)

        def entries(cells: slice | Ints) -> Floats:
            return (determinants(mesh.jacobians(reference, cells)) @ products).reshape(-1, 1)

        data = self._assemble(entries, np.array([[density]])).ravel()
        matrix = sp.csr_array((data, self._indices, self._indptr), shape=(len(mesh.points),) * 2)
        return sp.csr_array(mesh.ties.spread.T @ matrix @ mesh.ties.spread) if mesh.ties else matrix

    def _assemble(self, integrals: Callable[[slice | Ints], Floats], material: Floats) -> Floats:
        """For each entry of the pattern, the sum of its cells' rows of integrals, times the material."""
        if self._copies:
            originals, sums = self._copies
            runs = np.array_split(originals, 1 + len(originals) // 200)
            return np.asarray(sums @ np.vstack(threads.each(lambda cells: integrals(cells) @ material, runs)))

        total = np.empty((len(self._indices), len(material)))

        def of_run(run: _Run) -> tuple[Ints, Floats]:
            sums = (self._gather(run.local, run.cells) @ integrals(run.cells)) @ material
            total[run.slots[run.first]] = sums[run.first]
            return run.slots[~run.first], sums[~run.first]

        for start in range(0, len(self._runs), 16):
            for slots, sums in threads.each(of_run, self._runs[start : start + 16]):
                total[slots] += sums
        return total

    def _gather(self, slots: Ints, cells: slice) -> sp.csc_array:
        """The matrix that adds each pair of the cells' nodes to its slot."""
        fill = self.mesh.fill
        weights = np.ones(len(slots)) if fill is None else fill[cells].repeat(self.mesh.cells.shape[1] ** 2)
        return sp.csc_array((weights, slots, np.arange(len(slots) + 1, dtype=np.int32)))


def _pattern(mesh: Mesh) -> tuple[Ints, Ints, Ints, Ints]:
    """The columns and row starts of the pattern; all pairs of a cell's nodes in its order; and each entry's first pair.

    The pairs are numbered cell by cell. Each conversion between rows and columns is a counting sort.
    """
    count, nodes, cells = len(mesh.points), mesh.cells.shape[1], mesh.cells.astype(np.int32)
    places, starts = np.arange(cells.size, dtype=np.int32), np.arange(0, cells.size + 1, nodes, dtype=np.int32)
    uses = sp.csr_array((places, cells.ravel(), starts), (len(cells), count)).tocsc()
    pairs = (nodes**2 * uses.indices + uses.data % nodes)[:, None] + nodes * places[:nodes]
    by_row = sp.csc_array((pairs.ravel(), cells[uses.indices].ravel(), nodes * uses.indptr), (count, count)).tocsr()
    del pairs
    is_first = np.concatenate([[True], by_row.indices[1:] != by_row.indices[:-1], [True]])
    is_first[by_row.indptr] = True
    firsts = np.flatnonzero(is_first).astype(np.int32)
    return by_row.indices[firsts[:-1]], np.searchsorted(firsts, by_row.indptr).astype(np.int32), by_row.data, firsts


def _congruent(mesh: Mesh) -> tuple[Ints, Ints] | None:
    """One cell of each shape, and each cell's shape. None unless the shapes are few."""
    if len(mesh.cell.corners) < 8:
        return None
    arms = mesh.points[mesh.cells[:, 1:]] - mesh.points[mesh.cells[:, :1]]
    keys = np.round(arms.reshape(len(arms), -1) / (_SAME * mesh.size)).astype(np.int64)
    rows = keys.view(f"V{keys[0].nbytes}").ravel()
    _, originals, shape_of = np.unique(rows, return_index=True, return_inverse=True)
    return (originals, shape_of) if len(originals) <= len(arms) / 2 else None
