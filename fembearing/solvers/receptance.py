"""Pᵀ (Λ − ω² + iωV + iL)⁻¹ P at many frequencies, for a diagonal Λ and full damping matrices V and L.

Coordinates that resonate far above the frequencies are eliminated. Their Schur complement has no pole near the range,
so it is interpolated between Chebyshev points, to rounding.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from ..arrays import Bools, Floats
from . import threads

_FAR, _POINTS, _ROUNDING = 2.0, 16, 1e-10
"""The ratio of frequencies from which a coordinate is eliminated; the points; and the most that the last term adds."""
_THREADED = 150
"""Coordinates from which each thread takes frequencies of its own."""


@dataclass(eq=False)
class Receptance:
    squares: Floats
    viscous: Floats
    loss: Floats
    probes: Floats
    _series: tuple[float, Any] = field(default=(0.0, None), init=False)

    def uncoupled(self, omegas: Floats) -> Any:
        """With only the diagonals of V and L."""
        rates = omegas[:, None]
        losses = np.sign(rates) * (np.diag(self.loss) + 1e-12 * self.squares)
        diagonals = self.squares - rates**2 + 1j * (rates * np.diag(self.viscous) + losses)
        return np.array([self.probes.T @ (self.probes / each[:, None]) for each in diagonals])

    def coupled(self, omegas: Floats) -> Any:
        if omegas.max() > self._series[0] and len(omegas) > 2 * _POINTS:
            self._series = float(omegas.max()), self._interpolated(float(omegas.max()))
        top, series = self._series
        near, count = self._near(top), self.probes.shape[1]
        within = Receptance(
            self.squares[near], self.viscous[near][:, near], self.loss[near][:, near], self.probes[near]
        )

        def at(omega: float) -> Any:
            if series is None or not 0 < omega <= top:
                return self.probes.T @ np.linalg.solve(self._matrix(omega), self.probes)
            far = np.tensordot(chebyshev.chebvander(2 * omega / top - 1, _POINTS - 1)[0], series, 1)
            probes, matrix = within.probes - far[count:, :count], within._matrix(omega) - far[count:, count:]
            return far[:count, :count] + probes.T @ np.linalg.solve(matrix, probes)

        return self._at_each(at, omegas)

    def _at_each(self, function: Callable[[float], Any], omegas: Floats) -> Any:
        if len(self.squares) < _THREADED:
            return np.array([function(omega) for omega in omegas])
        with threads.single_blas():
            return np.array(threads.each(function, omegas))

    def _near(self, top: float) -> Bools:
        return np.asarray(self.squares < (_FAR * top) ** 2)

    def _matrix(self, omega: float) -> Any:
        # With no damping at all, a peak stays finite.
        diagonal = self.squares - omega**2 + 1e-12j * np.sign(omega) * self.squares
        return np.diag(diagonal) + 1j * (omega * self.viscous + np.sign(omega) * self.loss)

    def _interpolated(self, top: float) -> Any:
        """The series of what the far coordinates add for the probes and the near ones. None if it is no help."""
        near, points = self._near(top), chebyshev.chebpts1(_POINTS)
        if near.sum() > len(near) / 2:
            return None

        def at(omega: float) -> Any:
            far = self._matrix(omega)[~near]
            loads = np.hstack([self.probes[~near], far[:, near]])
            return loads.T @ np.linalg.solve(far[:, ~near], loads)

        values = self._at_each(at, top * (points + 1) / 2)
        series = np.tensordot(np.linalg.inv(chebyshev.chebvander(points, _POINTS - 1)), values, 1)
        sizes = np.sqrt(np.append((self.probes**2).T @ (1 / self.squares), self.squares[near]))
        # A strong damper can bring a pole near the range.
        return series if (np.abs(series[-2:]) <= _ROUNDING * np.outer(sizes, sizes)).all() else None
