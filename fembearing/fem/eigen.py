"""The lowest modes of a `System`."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..errors import SolverError
from . import rigid
from .system import System

_DENSE = 400
_STEPS = 40
_RESIDUAL = 1e-6
"""Of each mode, relative to its eigenvalue. The frequency's error goes with its square."""


def lowest_modes(system: System, count: int) -> tuple[Floats, Floats]:
    """Squared angular frequencies and shapes of unit modal mass, free motions left out.

    There are fewer than ``count`` if the system has no more motions with mass.
    """
    if count <= 0:
        return np.zeros(0), np.zeros((system.size, 0))
    dense = system.size <= max(_DENSE, 8 * count)
    flexibilities, shapes = _dense(system, count) if dense else _block_lanczos(system, count)
    return 1 / flexibilities, shapes


def _dense(system: System, count: int) -> tuple[Floats, Floats]:
    mass = rigid.root(system.mass(np.eye(system.size)))
    responses = system.solve(np.ascontiguousarray(mass.T))
    values, vectors = np.linalg.eigh(mass @ responses)
    count = min(count, int((values > 1e-14 * values[-1]).sum()) if system.free.shape[1] < system.size else 0)
    values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
    return values, responses @ vectors / values


def _block_lanczos(system: System, count: int) -> tuple[Floats, Floats]:
    """Rayleigh-Ritz on the Krylov space of K⁻¹M.

    The block is wider than the number of modes wanted and starts at random, so that no copy of a repeated frequency
    can be missed, as it can be by a single-vector method.
    """
    block = system.solve(system.mass(np.random.default_rng(0).standard_normal((system.size, count + 2))))
    basis = momenta = images = np.zeros((system.size, 0))
    for _ in range(_STEPS):
        block, momentum = _orthonormal(system, block, basis, momenta)
        if not block.size:
            break
        basis, momenta = np.hstack([basis, block]), np.hstack([momenta, momentum])
        block = system.solve(momentum)
        images = np.hstack([images, block])
        projected = momenta.T @ images
        values, vectors = np.linalg.eigh((projected + projected.T) / 2)
        values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
        shapes = images @ vectors
        # Only the newest block has images outside the basis, and they alone make up the residual.
        outside = (block - basis @ projected[:, -block.shape[1] :]) @ vectors[-block.shape[1] :]
        residuals = np.sqrt(np.abs(np.einsum("ij,ij->j", outside, system.mass(outside))))
        if len(values) == count and (residuals <= _RESIDUAL * values).all():
            return values, shapes / values
    raise SolverError("modes", f"the lowest {count} modes did not converge", "Ask for fewer, or stiffen by less")


def _orthonormal(system: System, block: Floats, basis: Floats, momenta: Floats) -> tuple[Floats, Floats]:
    """The part of a block that is new to the basis, orthonormal in the mass matrix, and that matrix times it."""
    momentum = block
    for _ in range(3):
        block = block - basis @ (momenta.T @ block)
        momentum = system.mass(block)
        gram = block.T @ momentum
        size = np.sqrt(np.maximum(np.diag(gram), 1e-300))
        values, vectors = np.linalg.eigh(gram / np.outer(size, size))
        # A direction lost in rounding is kept, as noise that the next pass makes orthogonal: the block stays as wide.
        mix = vectors / size[:, None] / np.sqrt(np.maximum(values, 1e-15))
        block, momentum = block @ mix, momentum @ mix
        if np.abs(gram - np.eye(len(gram))).max() < 1e-3:
            break
    return block, momentum
