"""Stiffness and mass of a mesh, from the scalar shape functions.

One batched product gives ∫ ∇Nₐ ⊗ ∇Nᵦ for every pair of a cell's nodes. These 3 × 3 blocks are summed over the mesh,
and the material is applied once to each sum. That is several times as fast as a vector-valued form, and equal to it.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ..arrays import Bools, Floats, Ints
from .mesh import Mesh, determinants, inverses


def isotropic(modulus: float, poisson: float) -> Floats:
    """The elasticity tensor C[i, j, k, l], with stress[i, j] = C[i, j, k, l] strain[k, l]."""
    shear = modulus / (2 * (1 + poisson))
    eye = np.eye(3)
    pairs = np.einsum("ik,jl->ijkl", eye, eye) + np.einsum("il,jk->ijkl", eye, eye)
    return 2 * shear * poisson / (1 - 2 * poisson) * np.einsum("ij,kl->ijkl", eye, eye) + shear * pairs


def orthotropic(moduli: tuple[float, float, float], shear: float) -> Floats:
    """The tensor of a material with a modulus along each axis, one shear modulus, and Poisson's ratios of zero."""
    tensor = isotropic(2 * shear, 0.0)
    for axis, modulus in enumerate(moduli):
        tensor[axis, axis, axis, axis] = modulus
    return tensor


def add_to_diagonal(matrix: sp.bsr_array, dofs: Ints, values: Floats | float) -> None:
    blocks = np.flatnonzero(matrix.indices == _block_rows(matrix))
    matrix.data[blocks[dofs // 3], dofs % 3, dofs % 3] += values


def held(matrix: sp.bsr_array, fixed: Bools) -> sp.bsr_array:
    """The matrix with the rows and columns of the ``fixed`` (nodes, 3) unknowns made those of the identity."""
    free = ~fixed
    data = matrix.data * (free[_block_rows(matrix), :, None] & free[matrix.indices, None, :])
    result = sp.bsr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
    add_to_diagonal(result, np.flatnonzero(fixed), 1.0)
    return result


def _block_rows(matrix: sp.bsr_array) -> Ints:
    return np.repeat(np.arange(len(matrix.indptr) - 1, dtype=np.int32), np.diff(matrix.indptr))


class Assembler:
    """Holds a mesh's sparsity pattern: one entry for each pair of nodes that share a cell."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        count = len(mesh.points)
        cells = mesh.cells.astype(np.int64)
        pairs, slots = np.unique((cells[:, :, None] * count + cells[:, None, :]).ravel(), return_inverse=True)
        self._slots: Ints = slots.astype(np.int32).reshape(len(cells), -1)
        self._indices = (pairs % count).astype(np.int32)
        self._indptr = np.searchsorted(pairs, np.arange(count + 1) * count).astype(np.int32)

    def stiffness(self, tensor: Floats) -> sp.bsr_array:
        """The stiffness matrix. Node n has the unknowns 3n, 3n + 1 and 3n + 2."""
        mesh = self.mesh
        at, weights = mesh.cell.quadrature(mesh.cell.stiffness_order)
        reference = mesh.cell.shapes(at)[1]
        nodes = mesh.cells.shape[1]
        sums = np.zeros((len(self._indices), 9))
        for cells in mesh.chunks():
            inverse, determinant = inverses(mesh.jacobians(reference, cells))
            gradients = (reference @ inverse).reshape(len(inverse), len(at), -1)
            products = (gradients * (weights * determinant)[..., None]).transpose(0, 2, 1) @ gradients
            blocks = products.reshape(-1, nodes, 3, nodes, 3).transpose(0, 1, 3, 2, 4)
            self._add(sums, cells, blocks.reshape(-1, 9))
        data = sums @ tensor.transpose(1, 3, 0, 2).reshape(9, 9)
        return sp.bsr_array((data.reshape(-1, 3, 3), self._indices, self._indptr), shape=(mesh.unknowns,) * 2)

    def mass(self, density: float) -> sp.csr_array:
        """The consistent mass matrix of one displacement component: one row for each node."""
        mesh = self.mesh
        at, weights = mesh.cell.quadrature(mesh.cell.mass_order)
        values, reference = mesh.cell.shapes(at)
        products = (density * weights)[:, None] * np.einsum("qa,qb->qab", values, values).reshape(len(at), -1)
        entries = np.vstack([determinants(mesh.jacobians(reference, cells)) @ products for cells in mesh.chunks()])
        data = np.bincount(self._slots.ravel(), entries.ravel())
        return sp.csr_array((data, self._indices, self._indptr), shape=(len(mesh.points),) * 2)

    def _add(self, sums: Floats, cells: slice, entries: Floats) -> None:
        used, slots = np.unique(self._slots[cells].ravel(), return_inverse=True)
        gather = sp.csc_array((np.ones(len(slots)), slots, np.arange(len(slots) + 1)))
        sums[used] += gather @ entries
