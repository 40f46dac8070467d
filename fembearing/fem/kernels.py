"""A compiled product of a matrix of 3 × 3 blocks with many vectors. It needs numba, from the extra [fast].

SciPy's product handles one entry at a time. This one keeps a block row's sums for several vectors in registers.
"""

from __future__ import annotations

from typing import Any

import numba


def _multiply(indptr: Any, indices: Any, data: Any, vectors: Any, result: Any, start: int, stop: int) -> None:
    width = vectors.shape[2]
    for row in range(start, stop):
        for first in range(0, width, 2):
            second = min(first + 1, width - 1)
            x0 = y0 = z0 = x1 = y1 = z1 = 0.0
            for entry in range(numba.uint64(indptr[row]), numba.uint64(indptr[row + 1])):
                node, i, j = numba.uint64(indices[entry]), numba.uint64(first), numba.uint64(second)
                u0, v0, w0 = vectors[node, 0, i], vectors[node, 1, i], vectors[node, 2, i]
                u1, v1, w1 = vectors[node, 0, j], vectors[node, 1, j], vectors[node, 2, j]
                a, b, c = data[entry, 0, 0], data[entry, 0, 1], data[entry, 0, 2]
                x0 += a * u0 + b * v0 + c * w0
                x1 += a * u1 + b * v1 + c * w1
                a, b, c = data[entry, 1, 0], data[entry, 1, 1], data[entry, 1, 2]
                y0 += a * u0 + b * v0 + c * w0
                y1 += a * u1 + b * v1 + c * w1
                a, b, c = data[entry, 2, 0], data[entry, 2, 1], data[entry, 2, 2]
                z0 += a * u0 + b * v0 + c * w0
                z1 += a * u1 + b * v1 + c * w1
            result[row, 0, first], result[row, 1, first], result[row, 2, first] = x0, y0, z0
            result[row, 0, second], result[row, 1, second], result[row, 2, second] = x1, y1, z1


try:
    multiply = numba.njit(nogil=True, fastmath={"contract"}, cache=True)(_multiply)
except RuntimeError:  # There is nowhere to keep the compiled code.
    multiply = numba.njit(nogil=True, fastmath={"contract"})(_multiply)
