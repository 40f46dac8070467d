"""The lowest modes of a `System`."""

from __future__ import annotations

import contextlib

import numpy as np

from ..arrays import Floats
from ..errors import SolverError
from . import rigid, threads
from .iterative import NotConverged, bordered, lobpcg
from .system import System

_DENSE = 400
_STEPS = 40
_RESIDUAL = 1e-4
"""Of each mode, relative to its eigenvalue. The frequency's error goes with its square."""


def lowest_modes(system: System, count: int, residual: float = _RESIDUAL) -> tuple[Floats, Floats]:
    """Squared angular frequencies and shapes of unit modal mass, free motions left out.

    There are fewer than ``count`` if the system has no more motions with mass.
    """
    if count <= 0:
        return np.zeros(0), np.zeros((system.size, 0))
    dense = system.size <= max(_DENSE, 15 * count)
    if not dense and not system.exact:
        with contextlib.suppress(NotConverged), threads.single_blas():
            flexibilities, shapes = lobpcg(system, count)
            return 1 / flexibilities, shapes
    system.make_exact()
    if dense:
        flexibilities, shapes = _dense(system, count)
    else:
        with threads.single_blas():
            flexibilities, shapes = _block_lanczos(system, count, residual)
    return 1 / flexibilities, shapes


def _dense(system: System, count: int) -> tuple[Floats, Floats]:
    mass = rigid.root(system.mass(np.eye(system.size)))
    responses = system.solve(np.ascontiguousarray(mass.T))
    values, vectors = np.linalg.eigh(mass @ responses)
    count = min(count, int((values > 1e-14 * values[-1]).sum()) if system.free.shape[1] < system.size else 0)
    values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
    return values, responses @ vectors / values


def _block_lanczos(system: System, count: int, residual: float) -> tuple[Floats, Floats]:
    """Rayleigh-Ritz on the Krylov space of K⁻¹M.

    The block is wider than the number of modes wanted and starts at random, so that no copy of a repeated frequency
    can be missed, as it can be by a single-vector method.
    """
    start = np.random.default_rng(0).random((system.size, count + max(4, count // 2))) - 0.5
    block = system.solve(system.mass(start))
    basis: list[tuple[Floats, Floats]] = []
    """Blocks that are orthonormal in the mass matrix, each with that matrix times it."""
    images: list[Floats] = []
    projected: Floats = np.zeros((0, 0))
    for _ in range(_STEPS):
        basis.append(_orthonormal(system, block, basis))
        images.append(system.solve(basis[-1][1]))
        block = images[-1].copy()
        projected = bordered(projected, np.vstack(_take_out(block, basis)))
        values, vectors = np.linalg.eigh(projected)
        values, parts = values[::-1][:count], np.split(vectors[:, ::-1][:, :count], len(basis))
        # Only the newest images reach outside the basis, and what they have there makes up the residual.
        squares = np.einsum("ij,ij->j", parts[-1], threads.inner(block, system.mass(block)) @ parts[-1])
        if (np.abs(squares) <= (residual * values) ** 2).all():
            shapes = np.zeros((system.size, count))
            for image, part in zip(images, parts, strict=True):
                threads.add_product(shapes, image, part / values)
            return values, shapes
    raise SolverError("modes", f"the lowest {count} modes did not converge", "Ask for fewer, or stiffen by less")


def _take_out(block: Floats, basis: list[tuple[Floats, Floats]]) -> list[Floats]:
    """Remove from a block its part along each block of the basis, and return those parts."""
    parts = []
    for shapes, momenta in basis:
        parts.append(threads.inner(momenta, block))
        threads.add_product(block, shapes, -parts[-1])
    return parts


def _orthonormal(system: System, block: Floats, basis: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """The part of a block that is new to the basis, orthonormal in the mass matrix, and that matrix times it."""
    for _ in range(4):
        _take_out(block, basis)
        momentum = system.mass(block)
        gram = threads.inner(block, momentum)
        size = np.sqrt(np.maximum(np.diag(gram), 1e-300))
        values, vectors = np.linalg.eigh(gram / np.outer(size, size))
        # A direction lost in rounding is kept, as noise that the next pass makes orthogonal: the block stays as wide.
        mix = vectors / size[:, None] / np.sqrt(np.maximum(values, 1e-15))
        block = threads.product(block, mix)
        if values[0] > 1e-5:
            break
    return block, threads.product(momentum, mix)
