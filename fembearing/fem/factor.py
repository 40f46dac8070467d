"""Direct solution of sparse symmetric positive definite systems."""

from __future__ import annotations

from typing import Protocol

import scipy.sparse as sp

from ..arrays import Floats
from . import mkl


class Factor(Protocol):
    def solve(self, loads: Floats, /) -> Floats: ...


def factorise(matrix: sp.sparray) -> Factor:
    """PARDISO where MKL is installed, and SciPy's SuperLU elsewhere."""
    if mkl.library() is not None:
        return mkl.Pardiso(matrix)
    from scipy.sparse.linalg import splu

    options = {"SymmetricMode": True}
    factor: Factor = splu(sp.csc_array(matrix), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options)
    return factor
