"""Stiffness and mass of a mesh, from the scalar shape functions.

For every pair of nodes, the 3 × 3 block ∫ ∇Nₐ ⊗ ∇Nᵦ is summed over the mesh, and the material is applied once to the
sum. That is several times as fast as a vector-valued form, and equal to it. The sums are the sparse product GᵀWG of the
gradients G at the Gauss points. Where most cells are copies of a few, as bricks are, only those few are integrated.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ..arrays import Floats, Ints, determinants, inverses
from ..mesh.mesh import Mesh
from ..solvers import threads
from ..solvers.block_matrices import projected

_SAME = 2.0**-42
"""Of the mesh's size: nodes that differ by less differ by rounding."""
_BAND, _RUN = 2000, 200
"""Nodes whose rows are summed together, and cells that are integrated together, in the processor's cache."""


class Assembler:
    """Its matrices have one entry for each pair of nodes that share a cell."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, congruent = mesh, _congruent(mesh)
        self._sums = _Copies(mesh, *congruent) if congruent else _Products(mesh)

    def stiffness(self, tensor: Floats) -> sp.bsr_array:
        """The stiffness matrix. Independent node n has the unknowns 3n, 3n + 1 and 3n + 2."""
        matrix = self._sums.stiffness(tensor.transpose(1, 3, 0, 2).reshape(9, 9))
        return projected(matrix, self.mesh.ties.spread) if self.mesh.ties else matrix

    def mass(self, density: float) -> sp.csr_array:
        """The consistent mass matrix of one displacement component: one row for each independent node."""
        mesh = self.mesh
        at, weights = mesh.cell.quadrature(mesh.cell.mass_order)
        values, reference = mesh.cell.shapes(at)
        products = density * weights[:, None] * np.einsum("qa,qb->qab", values, values).reshape(len(at), -1)
        volumes = threads.each(lambda cells: determinants(mesh.jacobians(reference, cells)), self._sums.runs)
        matrix = self._sums.summed(np.vstack(volumes) @ products)
        return sp.csr_array(mesh.ties.spread.T @ matrix @ mesh.ties.spread) if mesh.ties else matrix


class _Products:
    """Sums over cells that all differ."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self._cells = mesh, mesh.cells.astype(np.int32)
        self.runs: list[slice | Ints] = list(mesh.chunks())
        self._uses = _uses(mesh)

    def summed(self, entries: Floats) -> sp.csr_array:
        """From a number for each pair of each cell's nodes."""
        (count, nodes), uses, fill = self._cells.shape, self._uses, self._mesh.fill
        starts = np.arange(0, entries.size + 1, nodes, dtype=np.int32)
        by_use = sp.csr_array((entries.ravel(), self._cells.repeat(nodes, axis=0).ravel(), starts))
        weights = np.ones(uses.nnz) if fill is None else fill[uses.indices]
        return sp.csr_array((weights, uses.data, uses.indptr), (uses.shape[0], count * nodes)) @ by_use

    def stiffness(self, material: Floats) -> sp.bsr_array:
        mesh, uses, count = self._mesh, self._uses, len(self._mesh.points)
        at, weights = mesh.cell.quadrature(mesh.cell.stiffness_order)
        reference, points = mesh.cell.shapes(at)[1], len(at)
        gradients, volumes = np.empty((*self._cells.shape, points, 3)), np.empty((len(self._cells), points))

        def integrate(cells: slice | Ints) -> None:
            at_points, volumes[cells] = _gradients(mesh.jacobians(reference, cells), reference, weights)
            gradients[cells] = at_points.transpose(0, 2, 1, 3)

        threads.each(integrate, self.runs)
        volumes *= 1 if mesh.fill is None else mesh.fill[:, None]
        cell_starts = np.arange(0, self._cells.size + 1, self._cells.shape[1], dtype=np.int32)
        by_cell = sp.bsr_array((gradients.reshape(-1, points, 3), self._cells.ravel(), cell_starts))
        incidence = sp.csr_array((np.ones(uses.nnz, dtype=bool), uses.indices, uses.indptr))
        pattern = incidence @ sp.csr_array((incidence.data, by_cell.indices, cell_starts))
        data, columns, starts = np.empty((pattern.nnz, 9)), pattern.indices, pattern.indptr

        def of_band(first: int) -> None:
            rows = uses.indptr[first : first + _BAND + 1]
            used, entries = slice(rows[0], rows[-1]), slice(starts[first], starts[first + len(rows) - 1])
            weighed = by_cell.data[uses.data[used]].transpose(0, 2, 1) * volumes[uses.indices[used], None]
            shape = 3 * (len(rows) - 1), volumes.size
            band = sp.bsr_array((np.ascontiguousarray(weighed), uses.indices[used], rows - rows[0]), shape) @ by_cell
            columns[entries] = band.indices
            np.matmul(band.data.reshape(-1, 9), material, out=data[entries])

        threads.each(of_band, range(0, count, _BAND))
        return sp.bsr_array((data.reshape(-1, 3, 3), columns, starts), shape=(3 * count,) * 2)


class _Copies:
    """Sums over cells that each have the shape of one of the ``originals``."""

    def __init__(self, mesh: Mesh, originals: Ints, shape_of: Ints) -> None:
        self._mesh, self._originals, each_cell = mesh, originals, mesh.cells.shape[1] ** 2
        self.runs: list[slice | Ints] = list(np.array_split(originals, 1 + len(originals) // _RUN))
        self._indices, self._indptr, pairs, starts = _pattern(mesh)
        columns = each_cell * shape_of.astype(np.int32)[:, None] + np.arange(each_cell, dtype=np.int32)
        weights = np.ones(len(pairs)) if mesh.fill is None else mesh.fill[pairs // each_cell]
        shape = len(self._indices), len(originals) * each_cell
        self._sums = sp.csr_array((weights, columns.take(pairs), starts), shape)

    def summed(self, entries: Floats) -> sp.csr_array:
        """From a number for each pair of each original's nodes."""
        return sp.csr_array((self._sums @ entries.ravel(), self._indices, self._indptr))

    def stiffness(self, material: Floats) -> sp.bsr_array:
        mesh, nodes = self._mesh, self._mesh.cells.shape[1]
        at, weights = mesh.cell.quadrature(mesh.cell.stiffness_order)
        reference = mesh.cell.shapes(at)[1]
        in_reference = np.einsum("q,qak,qbl->abkl", weights, reference, reference).reshape(-1, 9)
        blocks = np.empty((len(self._originals), nodes**2, 9))

        def integrate(start: int) -> None:
            cells, into = self._originals[start : start + _RUN], blocks[start : start + _RUN]
            jacobians = mesh.jacobians(reference, cells)
            if np.ptp(jacobians, axis=1).max() <= _SAME * mesh.size:  # Parallelepipeds: the reference cell, stretched.
                inverse, determinant = inverses(jacobians[:, 0])
                stretch = np.einsum("c,cki,clj->cklij", determinant, inverse, inverse).reshape(-1, 9, 9)
                np.matmul(in_reference, stretch @ material, out=into)
                return
            gradients, volumes = _gradients(jacobians, reference, weights)
            gradients = gradients.reshape(*volumes.shape, -1)
            products = (gradients * volumes[..., None]).transpose(0, 2, 1) @ gradients
            into[:] = products.reshape(-1, nodes, 3, nodes, 3).transpose(0, 1, 3, 2, 4).reshape(into.shape) @ material

        threads.each(integrate, range(0, len(blocks), _RUN))
        return sp.bsr_array(((self._sums @ blocks.reshape(-1, 9)).reshape(-1, 3, 3), self._indices, self._indptr))


def _gradients(jacobians: Floats, reference: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Of the shape functions, as (cells, Gauss points, nodes, 3); and the volume that each point stands for."""
    inverse, determinant = inverses(jacobians)
    return reference @ inverse, weights * determinant


def _uses(mesh: Mesh) -> sp.csr_array:
    """For each node and each of its cells, its place in the flattened cells. The conversion is a counting sort."""
    cells = mesh.cells.astype(np.int32)
    places, starts = np.arange(cells.size, dtype=np.int32), np.arange(0, cells.size + 1, cells.shape[1], dtype=np.int32)
    return sp.csc_array((places, cells.ravel(), starts), (len(mesh.points), len(cells))).tocsr()


def _pattern(mesh: Mesh) -> tuple[Ints, Ints, Ints, Ints]:
    """The columns and row starts of the pattern; all pairs of a cell's nodes in its order; and each entry's first pair.

    The pairs are numbered cell by cell. Each conversion between rows and columns is a counting sort.
    """
    count, nodes, cells, uses = len(mesh.points), mesh.cells.shape[1], mesh.cells.astype(np.int32), _uses(mesh)
    pairs = (nodes**2 * uses.indices + uses.data % nodes)[:, None] + nodes * np.arange(nodes, dtype=np.int32)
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
