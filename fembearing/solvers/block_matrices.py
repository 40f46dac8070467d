"""Sparse matrices of 3 × 3 blocks, one block row for each node."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from ..arrays import Bools, Floats, Ints


def diagonal_blocks(matrix: sp.bsr_array) -> Ints:
    return np.flatnonzero(matrix.indices == _block_rows(matrix))


def add_to_diagonal(matrix: sp.bsr_array, dofs: Ints, values: Floats | float) -> None:
    matrix.data[diagonal_blocks(matrix)[dofs // 3], dofs % 3, dofs % 3] += values


def held(matrix: sp.bsr_array, fixed: Bools) -> sp.bsr_array:
    """The matrix with the rows and columns of the ``fixed`` (nodes, 3) unknowns made those of the identity."""
    free = ~fixed
    data = matrix.data * (free[_block_rows(matrix), :, None] & free[matrix.indices, None, :])
    result = sp.bsr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
    add_to_diagonal(result, np.flatnonzero(fixed), 1.0)
    return result


def block_diagonal(matrices: Sequence[sp.bsr_array]) -> sp.bsr_array:
    nodes = np.cumsum([0, *(matrix.shape[0] // 3 for matrix in matrices)])
    indices = np.concatenate([matrix.indices + int(first) for matrix, first in zip(matrices, nodes, strict=False)])
    counts = np.concatenate([[0], *(np.diff(matrix.indptr) for matrix in matrices)])
    data, starts = np.concatenate([matrix.data for matrix in matrices]), np.cumsum(counts).astype(indices.dtype)
    return sp.bsr_array((data, indices, starts), shape=(3 * int(nodes[-1]),) * 2)


def projected(matrix: sp.bsr_array, spread: sp.csr_array) -> sp.bsr_array:
    """The Galerkin projection Sᵀ K S, where S = ``spread`` interpolates the matrix's nodes from fewer ones.

    Each block is taken as a row of nine numbers, and then as a column, so that a weight multiplies it only once.
    """
    half = _in_blocks(sp.csr_array(spread.T), 1, 1) @ _in_blocks(matrix, 1, 9)
    return _in_blocks(_in_blocks(half, 9, 1) @ _in_blocks(spread, 1, 1), 3, 3)


def _in_blocks(matrix: sp.bsr_array | sp.csr_array, rows: int, columns: int) -> sp.bsr_array:
    """The same pattern and numbers, with each block in another shape."""
    indices, starts = (each.astype(np.int32, copy=False) for each in (matrix.indices, matrix.indptr))
    shape = rows * (len(starts) - 1), columns * (matrix.shape[1] // getattr(matrix, "blocksize", (1, 1))[1])
    return sp.bsr_array((matrix.data.reshape(-1, rows, columns), indices, starts), shape)


def _block_rows(matrix: sp.bsr_array) -> Ints:
    return np.repeat(np.arange(len(matrix.indptr) - 1, dtype=np.int32), np.diff(matrix.indptr))
