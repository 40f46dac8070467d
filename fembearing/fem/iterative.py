"""Statics and modes of a machine whose bodies have only an approximate flexibility."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from . import threads

if TYPE_CHECKING:
    from .system import System

_STEPS = 150
"""Past this many, a direct solution is the quicker one."""
_STATIC = 1e-7
"""The residual in the energy norm, relative to the load's."""
_MODAL = 3e-8
"""Each mode's residual energy, relative to its own. The frequency's error is a few times this."""


class NotConverged(Exception):
    """The iteration gave up. Its results are not to be used."""


def conjugate_gradients(system: System, loads: Floats) -> Floats:
    """One independent iteration for each column, run side by side."""
    result, residual = np.zeros(loads.shape), np.array(loads, order="C")
    direction = system.approximate(residual)
    energy = start = _dots(residual, direction)
    for _ in range(_STEPS):
        if (np.abs(energy) <= _STATIC**2 * start).all():
            return result
        response = system.stiffness(direction)
        step = _ratio(energy, _dots(direction, response))
        threads.add_product(result, direction, np.diag(step))
        threads.add_product(residual, response, np.diag(-step))
        correction = system.approximate(residual)
        energy, before = _dots(residual, correction), energy
        threads.add_product(correction, direction, np.diag(_ratio(energy, before)))
        direction = correction
    raise NotConverged


def lobpcg(system: System, count: int) -> tuple[Floats, Floats]:
    """Flexibilities (1/ω²) and shapes of the lowest modes, by locally optimal block preconditioned gradients.

    The basis holds the current modes, their last steps and their corrections. It starts at random and is wider than
    asked, so that no repeated mode is missed.
    """
    width = count + max(3, count // 4)
    basis, forces, momenta = arrays = [np.zeros((system.size, 3 * width)) for _ in range(3)]
    stiffness: Floats = np.zeros((0, 0))
    mass: Floats = np.zeros((0, 0))
    new: Floats = np.random.default_rng(0).random((system.size, width)) - 0.5
    new = system.approximate(system.mass(new))
    active = np.ones(width, dtype=bool)
    for _ in range(_STEPS):
        kept, used = len(mass), len(mass) + new.shape[1]
        for array, columns in zip(arrays, (new, system.stiffness(new), system.mass(new)), strict=True):
            array[:, kept:used] = columns
        stiffness = bordered(stiffness, threads.inner(basis[:, :used], forces[:, kept:used]))
        mass = bordered(mass, threads.inner(basis[:, :used], momenta[:, kept:used]))
        values, mix = _ritz(stiffness, mass, width, active & (kept > 0))
        stiffness, mass = mix.T @ stiffness @ mix, mix.T @ mass @ mix
        residuals = _recombine(arrays, mix, values)
        new = system.approximate(residuals)
        active = ~(np.abs(_dots(residuals, new)) <= _MODAL)
        if not active[:count].any():
            return _polished(system, np.ascontiguousarray(basis[:, :count]))
        new = new if active.all() else np.ascontiguousarray(new[:, active])
    raise NotConverged


def _polished(system: System, shapes: Floats) -> tuple[Floats, Floats]:
    """Project once more from fresh products: those carried along have gathered rounding from the softest modes."""
    stiffness, mass = (threads.inner(shapes, times(shapes)) for times in (system.stiffness, system.mass))
    whiten = np.linalg.inv(np.linalg.cholesky((stiffness + stiffness.T) / 2))
    values, vectors = np.linalg.eigh(whiten @ (mass + mass.T) / 2 @ whiten.T)
    return values[::-1], threads.product(shapes, np.ascontiguousarray((whiten.T @ vectors / np.sqrt(values))[:, ::-1]))


def _ritz(stiffness: Floats, mass: Floats, width: int, active: np.ndarray) -> tuple[Floats, Floats]:
    """The best modes in a basis, then the steps that led to the active ones: all orthonormal in the stiffness."""
    size = np.sqrt(np.abs(np.diag(stiffness)))
    if not (np.isfinite(stiffness).all() and size.all()):
        raise NotConverged
    values, vectors = np.linalg.eigh(stiffness / np.outer(size, size))
    keep = values > 1e-11 * values[-1]
    whiten = vectors[:, keep] / np.sqrt(values[keep]) / size[:, None]
    values, vectors = np.linalg.eigh(whiten.T @ mass @ whiten)
    values, mix = values[::-1][:width], whiten @ vectors[:, ::-1]
    if len(values) < width or values[-1] <= 0:
        raise NotConverged
    steps = np.linalg.qr(mix[:, width:].T @ stiffness[:, :width][:, active])[0]
    return values, np.hstack([mix[:, :width], mix[:, width:] @ steps])


def _recombine(arrays: list[Floats], mix: Floats, flexibilities: Floats) -> Floats:
    """Replace the columns of the basis and of its two images by mixes of them, and return the modes' residuals."""
    used, kept = mix.shape
    residuals = np.empty((len(arrays[0]), width := len(flexibilities)))

    def work(rows: slice) -> None:
        for array in arrays:
            array[rows, :kept] = array[rows, :used] @ mix
        residuals[rows] = arrays[1][rows, :width] - arrays[2][rows, :width] / flexibilities

    threads.by_rows(work, len(residuals))
    return residuals


def bordered(matrix: Floats, columns: Floats) -> Floats:
    old, own = columns[: len(matrix)], columns[len(matrix) :]
    return np.block([[matrix, old], [old.T, (own + own.T) / 2]])


def _dots(left: Floats, right: Floats) -> Floats:
    return np.diag(threads.inner(left, right)).copy()


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)
