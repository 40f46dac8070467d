"""A two-level preconditioner for a body's stiffness: one V-cycle of p-multigrid, from quadratic to linear elements.

Smooth deformation is solved exactly on the linear elements of the same mesh, which have a seventh of the unknowns.
What varies from node to node is relaxed, before and after that, with the inverse of each node's diagonal 3 × 3 block.
That is block Jacobi with Chebyshev weights (Adams, Brezina, Hu and Tuminaro, "Parallel multigrid smoothing: polynomial
versus Gauss-Seidel", 2003). The coarse matrix is the Galerkin projection.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from ..arrays import Floats, inverses
from .block_matrices import diagonal_blocks
from .cholesky import Cholesky
from .products import NO_FACTORS, BlockProduct, RowPartitioned, block_product

_SWEEPS, _SMOOTHING_RANGE = 2, 12.0
"""Relaxations before and after, and the range of the spectrum that they damp. They change speed alone."""


class TwoLevel:
    """Symmetric and positive definite, as conjugate gradients need."""

    def __init__(self, matrix: sp.bsr_array, product: BlockProduct, spread: sp.csr_array, coarse: Cholesky) -> None:
        """``spread`` interpolates from the coarse level's nodes, and ``coarse`` is the factor of their matrix."""
        self.product, self.coarse_factor = product, coarse
        self._prolongation, self._restriction = RowPartitioned(spread), RowPartitioned(sp.csr_array(spread.T))
        block_inverses = inverses(matrix.data[diagonal_blocks(matrix)])[0]
        # Steps at the roots of a Chebyshev polynomial damp the top of the spectrum evenly.
        top = 1.1 * self._largest_eigenvalue(block_inverses)
        angles = np.pi * (np.arange(_SWEEPS) + 0.5) / _SWEEPS
        nodes = np.arange(len(block_inverses) + 1, dtype=np.int32)
        roots = top * (1 + 1 / _SMOOTHING_RANGE + (1 - 1 / _SMOOTHING_RANGE) * np.cos(angles)) / 2
        self._smoothers = [np.ascontiguousarray(block_inverses / root) for root in roots]
        self._first_sweep = block_product(sp.bsr_array((self._smoothers[0], nodes[:-1], nodes)))

    def solve(self, loads: Floats) -> Floats:
        columns = loads.shape[1]
        if not columns:
            return np.zeros(loads.shape)
        loads = np.ascontiguousarray(loads)
        result, spare = self._first_sweep @ loads, np.empty(loads.shape)
        for smoother in self._smoothers[1:]:
            self.product.relax(result, loads, smoother, into=spare)
            result, spare = spare, result
        self.product.relax(result, loads, NO_FACTORS, into=spare)
        coarse_loads = (self._restriction @ spare.reshape(-1, 3 * columns)).reshape(-1, columns)
        coarse = self.coarse_factor.solve(coarse_loads).reshape(-1, 3 * columns)
        self._prolongation.add_product(result.reshape(-1, 3 * columns), coarse)
        for smoother in self._smoothers:
            self.product.relax(result, loads, smoother, into=spare)
            result, spare = spare, result
        return result

    def _largest_eigenvalue(self, block_inverses: Floats) -> float:
        """Of the nodes' inverse blocks times the matrix, from a few Lanczos steps."""
        root = np.linalg.cholesky(block_inverses)
        vector = np.random.default_rng(0).random((len(block_inverses), 3)) - 0.5
        previous = np.zeros_like(vector)
        diagonal, off_diagonal = [], []
        for _ in range(15):
            off_diagonal.append(np.linalg.norm(vector))
            vector = vector / off_diagonal[-1]
            forces = (self.product @ np.einsum("nij,nj->ni", root, vector).reshape(-1, 1)).reshape(-1, 3)
            image = np.einsum("nji,nj->ni", root, forces)
            diagonal.append(np.vdot(image, vector))
            vector, previous = image - diagonal[-1] * vector - off_diagonal[-1] * previous, vector
        return float(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(off_diagonal[1:], -1))[-1])
