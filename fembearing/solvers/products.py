"""Products of sparse matrices with many vectors, on every core."""

from __future__ import annotations

import functools
import importlib.util
import os
import sys
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
import scipy.sparse as sp

from ..arrays import Floats
from . import threads

_BAND_ROWS = 49152
NO_FACTORS = np.empty((0, 3, 3))


class Product(Protocol):
    def __matmul__(self, vectors: Floats, /) -> Floats: ...


class BlockProduct(Product, Protocol):
    def relax(self, vectors: Floats, loads: Floats, factors: Floats, into: Floats) -> None:
        """x + D (b − K x), with a 3 × 3 block of the ``factors`` D for each node. If they are empty, b − K x."""


def block_product(matrix: sp.bsr_array) -> BlockProduct:
    """Compiled where numba is installed, unless FEMBEARING_PORTABLE=1 asks for the code that runs everywhere."""
    kernel = _kernel() if _use_numba() else None
    return RowPartitioned(matrix) if kernel is None else _CompiledProduct(matrix, kernel)


def bytes_per_block() -> int:
    """What `block_product` keeps beside the matrix."""
    return 0 if _use_numba() else 112


def loading_bytes() -> float:
    """What the first `block_product` takes to load its compiler."""
    return 1.3e8 if _use_numba() and "numba" not in sys.modules else 0.0


def _use_numba() -> bool:
    return os.environ.get("FEMBEARING_PORTABLE") != "1" and _has_numba()


@functools.cache
def _has_numba() -> bool:
    return importlib.util.find_spec("numba") is not None


@functools.cache
def _kernel() -> Callable[..., None] | None:
    try:
        from .kernels import multiply
    except ImportError:
        return None
    return multiply


class RowPartitioned:
    """A matrix, compressed by rows of numbers or of blocks, cut in bands of rows that SciPy multiplies."""

    def __init__(self, matrix: Any) -> None:
        self._rows, step = matrix.shape[0], getattr(matrix, "blocksize", (1, 1))[0]
        bands_per_thread = -(-self._rows // (_BAND_ROWS * threads.cores()))
        count = threads.cores() * bands_per_thread if matrix.nnz > 200_000 else 1
        ends = np.linspace(0, self._rows // step, count + 1).astype(int).tolist()

        def cut(index: int) -> tuple[slice, sp.csr_array]:
            start, stop = ends[index : index + 2]
            entries = slice(matrix.indptr[start], matrix.indptr[stop])
            arrays = matrix.data[entries], matrix.indices[entries], matrix.indptr[start : stop + 1] - entries.start
            band = type(matrix)(arrays, shape=(step * (stop - start), matrix.shape[1]))
            return slice(step * start, step * stop), band.tocsr()

        self._bands = threads.each(cut, range(count))

    def __matmul__(self, vectors: Floats) -> Floats:
        vectors = np.ascontiguousarray(vectors)
        if len(self._bands) == 1:
            return np.asarray(self._bands[0][1] @ vectors)
        result = np.empty((self._rows, vectors.shape[1]))
        threads.each(lambda band: np.copyto(result[band[0]], band[1] @ vectors), self._bands)
        return result

    def add_product(self, onto: Floats, vectors: Floats) -> None:
        threads.each(lambda band: np.add(onto[band[0]], band[1] @ vectors, out=onto[band[0]]), self._bands)

    def relax(self, vectors: Floats, loads: Floats, factors: Floats, into: Floats) -> None:
        def work(band: tuple[slice, sp.csr_array]) -> None:
            rows, matrix = band
            residual = np.subtract(loads[rows], matrix @ vectors, out=into[rows])
            if len(factors):
                step = factors[rows.start // 3 : rows.stop // 3] @ _by_node(residual)
                np.add(vectors[rows], step.reshape(residual.shape), out=residual)

        threads.each(work, self._bands)


class _CompiledProduct:
    def __init__(self, matrix: sp.bsr_array, kernel: Callable[..., None]) -> None:
        indices, blocks = np.ascontiguousarray(matrix.indices), np.ascontiguousarray(matrix.data, dtype=float)
        self._multiply = functools.partial(kernel, matrix.indptr, indices, blocks)

    def __matmul__(self, vectors: Floats) -> Floats:
        self.relax(vectors, vectors[:0], NO_FACTORS, result := np.empty(vectors.shape))
        return result

    def relax(self, vectors: Floats, loads: Floats, factors: Floats, into: Floats) -> None:
        assert into.flags.c_contiguous
        arrays, count = (_by_node(loads), factors, _by_node(vectors), _by_node(into)), len(vectors) // 3
        threads.by_rows(lambda rows: self._multiply(*arrays, rows.start, min(rows.stop, count)), count)


def _by_node(vectors: Floats) -> Floats:
    return np.ascontiguousarray(vectors, dtype=float).reshape(len(vectors) // 3, 3, vectors.shape[1])
