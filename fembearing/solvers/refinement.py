"""A direct solution in half the memory: a factor that is stored in single precision, and iterative refinement.

Mixed-precision iterative refinement is Wilkinson's (Rounding Errors in Algebraic Processes, 1963).
"""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp
from scipy.linalg import blas, lapack

from ..arrays import Floats
from .cholesky import Cholesky
from .dissection import Dissection

_TOLERANCE = 1e-8
"""In the energy norm, relative to the solution."""
_MAX_CONTRACTION = 0.15
"""The largest part of the error that a pass may leave."""


class MixedPrecisionCholesky(Cholesky):
    """All arithmetic is in double precision and every load gets the same passes, so it is linear and symmetric.

    Its panels hold the rows of the triangular factor itself. Rounding their inverses would cost a thin wall several
    digits more. It is not to be used unless it ``converges``.
    """

    _DTYPE = np.float32

    def __init__(self, matrix: sp.bsr_array, dissection: Dissection, storage: Floats | None = None) -> None:
        super().__init__(matrix, dissection, storage)
        self._matrix = matrix
        contraction = self._contraction(matrix)
        self.converges = contraction <= _MAX_CONTRACTION
        self._passes = math.ceil(math.log(_TOLERANCE) / math.log(max(contraction, _TOLERANCE))) if self.converges else 0

    def solve(self, loads: Floats) -> Floats:
        result = super().solve(loads)
        for _ in range(self._passes - 1 if loads.size else 0):
            forces = self._matrix @ result
            result += super().solve(np.subtract(loads, forces, out=forces))
        return result

    def _store_panel(self, index: int, rows: Floats) -> None:
        pivot_count = len(rows)
        if pivot_count:
            self._panels[index][:, :pivot_count] = lapack.dtrtri(rows[:, :pivot_count].T, lower=True)[0].T
            self._panels[index][:, pivot_count:] = rows[:, pivot_count:]

    def _forward(self, fronts: list[int], work: Floats) -> None:
        width = work.shape[1]
        for index in fronts:
            front, panel = self._fronts[index], self._panels[index]
            pivot_rows = work[front.start : front.stop].reshape(-1, width // 3)
            if len(pivot_rows):
                pivot_rows[:] = _solve_triangular(pivot_rows, panel, transposed=True)
                coupling = panel[:, len(pivot_rows) :].astype(float)
                work[self._gathering[index]] -= (coupling.T @ pivot_rows).reshape(-1, width)

    def _backward(self, fronts: list[int], work: Floats) -> None:
        width = work.shape[1]
        for index in reversed(fronts):
            front, panel = self._fronts[index], self._panels[index]
            pivot_rows = work[front.start : front.stop].reshape(-1, width // 3)
            if len(pivot_rows):
                known = work[front.border].reshape(-1, width // 3)
                right_side = pivot_rows - panel[:, len(pivot_rows) :].astype(float) @ known
                solved = _solve_triangular(right_side, panel, transposed=False)
                work[front.start : front.stop] = solved.reshape(-1, width)

    def _contraction(self, matrix: sp.bsr_array) -> float:
        """The most that a pass leaves of an error, by power iteration from a smooth one."""
        error = super().solve(np.random.default_rng(0).random((matrix.shape[0], 2)) - 0.5)
        energies: list[float] = []
        for _ in range(2):
            forces = matrix @ error
            energies.append(abs(float(np.vdot(error, forces))))
            error = error - super().solve(forces)
        energies.append(abs(float(np.vdot(error, matrix @ error))))
        return math.sqrt(max(energies[1] / energies[0], energies[2] / max(energies[1], 1e-300)))


def _solve_triangular(columns: Floats, panel: Floats, transposed: bool) -> Floats:
    """Solve with a panel's upper triangle, or with its transpose. Fortran sees the transposes of both arrays."""
    lower = panel[:, : len(panel)].astype(float).T
    return np.asarray(blas.dtrsm(1.0, lower, columns.T, side=1, lower=True, trans_a=transposed).T)
