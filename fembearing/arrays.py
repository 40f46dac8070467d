"""Type names for arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def determinants(matrices: Floats) -> Floats:
    """Determinants of many 3 × 3 matrices."""
    (a, b, c), (d, e, f), (g, h, i) = np.moveaxis(matrices, (-2, -1), (0, 1))
    return np.asarray(a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g))


def inverses(matrices: Floats) -> tuple[Floats, Floats]:
    """Inverses and determinants of many 3 × 3 matrices."""
    m = np.ascontiguousarray(np.moveaxis(matrices, (-2, -1), (0, 1)))
    minors = [m[j - 2, i - 2] * m[j - 1, i - 1] - m[j - 2, i - 1] * m[j - 1, i - 2] for i, j in np.ndindex(3, 3)]
    adjugate = np.reshape(minors, m.shape)
    determinant = (m[0] * adjugate[:, 0]).sum(axis=0)
    return np.ascontiguousarray(np.moveaxis(adjugate / determinant, (0, 1), (-2, -1))), determinant
