"""A guide block as a meshed solid: a U-section over its rail.

The three faces of the channel follow the rail across and normal to it, and slide freely along it. The top follows
the body's surface, through the polynomials that are fitted to that surface over the footprint. The solid has no mass
of its own, so condensing it onto those coefficients is exact, and makes it a link like any other.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ... import rigid
from ...arrays import Floats, Ints
from ...errors import InputError
from ...fem.assembly import Assembler
from ...fem.elasticity import isotropic, orthotropic
from ...fem.ordering import dissect
from ...fem.region import Region
from ...mesh.boxes import Grid
from ...mesh.mesh import Mesh
from ...model.axis import Guide
from ...model.block import Block
from ...solvers.block_matrices import held
from ...solvers.cholesky import Cholesky
from ...solvers.dissection import Dissection
from ...solvers.rows import node_dofs
from ..properties import Calibration, EquivalentSolid

_POISSON = 0.3
_WIDEST = 9.0
"""Of the logarithm of the ratio of a solid's moduli."""
_SHEAR = 1 / (2 * (1 + _POISSON))


@dataclass(frozen=True)
class Section:
    """The solid's sizes. It lies below z = 0, with its rail along x."""

    length: float
    width: float
    height: float
    rail_width: float
    rail_depth: float
    refine: float = 1.0

    @classmethod
    def of(cls, block: Block, refine: float = 1.0) -> Section:
        return cls(block.length, block.width, block.height, *block._rail, refine)

    @property
    def top(self) -> Region:
        return Region(np.zeros(3), np.array([self.length, self.width, 0.0]))

    @functools.cached_property
    def mesh(self) -> Mesh:
        """Graded towards the rail's corners, where the strain is singular."""

        def run(corner: float, end: float, count: int, power: float = 2.5) -> Floats:
            return corner + (end - corner) * np.linspace(0, 1, math.ceil(count * self.refine) + 1) ** power

        side, roof = self.rail_width / 2, self.rail_depth - self.height
        half = np.union1d(run(side, 0, 3)[:-1], run(side, self.width / 2, 4))
        lines = (
            run(-self.length / 2, self.length / 2, 4, power=1),
            np.concatenate([-half[::-1], [0], half]),
            np.union1d(run(roof, 0, 3), run(roof, -self.height, 3)),
        )
        _, y, z = np.meshgrid(*((line[1:] + line[:-1]) / 2 for line in lines), indexing="ij")
        return Grid(lines, (np.abs(y) > side) | (z > roof)).mesh()

    def top_nodes(self) -> Ints:
        return np.flatnonzero(self.mesh.points[:, 2] > -1e-9 * self.height)

    def rail_nodes(self) -> Ints:
        _, y, z = self.mesh.points.T
        slack = 1e-9 * self.height
        return np.flatnonzero((np.abs(y) < self.rail_width / 2 + slack) & (z < self.rail_depth - self.height + slack))

    def condense(self, matrix: sp.bsr_array, motions: Floats) -> tuple[Floats, Floats]:
        """Static condensation onto some motions of the top (columns of coefficients): the stiffness, and their fields.

        See Guyan, "Reduction of stiffness and mass matrices", 1965.
        """
        top = self.top_nodes()
        fields = np.zeros((self.mesh.unknowns, motions.shape[1]))
        polynomials = self.top.polynomials(self.mesh.points[top])[0]
        fields[node_dofs(top)] = np.kron(polynomials, np.eye(3)) @ motions
        fixed = np.zeros((len(self.mesh.points), 3), dtype=bool)
        fixed[top], fixed[self.rail_nodes(), 1:] = True, True
        unbalanced = (matrix @ fields) * ~fixed.reshape(-1, 1)
        fields -= Cholesky(held(matrix, fixed), self._dissection).solve(unbalanced)
        return fields.T @ (matrix @ fields), fields

    @property
    def flat_motions(self) -> Floats:
        """Vertical and lateral, with the top held flat and level."""
        return self.top.rigid_coefficients(np.zeros(3))[:, [2, 1]]

    def matrix(self, tensor: Floats) -> sp.bsr_array:
        return self._assembler.stiffness(tensor)

    @functools.cached_property
    def _assembler(self) -> Assembler:
        return Assembler(self.mesh)

    @functools.cached_property
    def _dissection(self) -> Dissection:
        return dissect(self.mesh)


@dataclass(frozen=True, eq=False)
class Solid:
    """A section with its material, condensed onto its top."""

    section: Section
    tensor: Floats
    stiffness: Floats
    fields: Floats
    """The nodal displacements for each coefficient of the top's motion, with the rail at rest."""
    summary: EquivalentSolid

    def root(self, axes: Floats) -> Floats:
        """The root of the stiffness, for coefficients whose components are global."""
        # The first coefficient slides the block along its rail, which strains nothing: leave out its rounding.
        root = np.pad(rigid.psd_factor(self.stiffness[1:, 1:]), ((0, 0), (1, 0)))
        to_local = np.kron(np.eye(len(self.stiffness) // 3), axes)
        return root @ to_local


def solid_of(guide: Guide, targets: tuple[float, float], refine: float = 1.0) -> Solid:
    """The solid that stands for each block of a guide, whose vertical and lateral stiffness are ``targets``."""
    block, section = guide.block, Section.of(guide.block, refine)
    if guide.solid == "calibrated":
        return _calibrated(section, *targets)
    way = ("E_vertical", "E_lateral").index(guide.solid)
    modulus = getattr(block, guide.solid) or targets[way] / _per_modulus(section)[way]
    return _isotropic(section, guide.solid, modulus)


def per_modulus(block: Block) -> tuple[float, float]:
    """The vertical and lateral stiffness of the block's isotropic solid, for a modulus of 1."""
    return _per_modulus(Section.of(block))


def calibration(block: Block, targets: tuple[float, float], refine: float) -> Calibration:
    section, (vertical, lateral) = Section.of(block, refine), targets
    per_vertical, per_lateral = _per_modulus(section)
    solid = _calibrated(section, vertical, lateral).summary
    return Calibration(vertical, lateral, vertical / per_vertical, lateral / per_lateral, solid)


@functools.lru_cache(maxsize=64)
def _per_modulus(section: Section) -> tuple[float, float]:
    vertical, lateral = np.diag(section.condense(section.matrix(isotropic(1.0, _POISSON)), section.flat_motions)[0])
    return float(vertical), float(lateral)


@functools.lru_cache(maxsize=8)
def _isotropic(section: Section, name: str, modulus: float) -> Solid:
    return _solid(section, name, isotropic(modulus, _POISSON), (modulus,) * 3, _POISSON)


@functools.lru_cache(maxsize=8)
def _calibrated(section: Section, vertical: float, lateral: float) -> Solid:
    """The orthotropic solid that has both stiffnesses.

    Newton's method, or else Brent's (Algorithms for Minimization without Derivatives, 1973), finds the vertical
    modulus, relative to the other constants, that gives their ratio. Then all the constants are scaled together.
    """
    rest, upright = section.matrix(orthotropic((1, 1, 0), _SHEAR)), section.matrix(orthotropic((0, 0, 1), 0))

    @functools.cache
    def stiffnesses(log_ratio: float) -> tuple[Floats, Floats]:
        """And the slopes of their logarithms, which are the vertical modulus's shares of the strain energy."""
        matrix = sp.bsr_array((rest.data + math.exp(log_ratio) * upright.data, rest.indices, rest.indptr))
        stiffness, fields = section.condense(matrix, section.flat_motions)
        return np.diag(stiffness), math.exp(log_ratio) * np.diag(fields.T @ (upright @ fields)) / np.diag(stiffness)

    def miss(log_ratio: float) -> float:
        found = stiffnesses(log_ratio)[0]
        return math.log(found[0] / found[1] * lateral / vertical)

    def step(log_ratio: float) -> float:
        slopes = stiffnesses(log_ratio)[1]
        return -miss(log_ratio) / max(float(slopes[0] - slopes[1]), 1e-3)

    if (near := _near_root(step)) is None:
        from scipy.optimize import brentq

        if miss(-_WIDEST) * miss(_WIDEST) > 0:
            cause = f"no solid of this shape is {vertical / lateral:.3g} times as stiff vertically as laterally"
            raise InputError("lateral_stiffness", cause, "Check both stiffnesses, or model the block with springs")
        near = brentq(miss, -_WIDEST, _WIDEST, xtol=1e-5)
    (found, slopes), root = stiffnesses(near), near + step(near)
    modulus = vertical / float(found[0] * math.exp(slopes[0] * step(near)))
    moduli = (modulus, modulus, modulus * math.exp(root))
    return _solid(section, "calibrated", orthotropic(moduli, _SHEAR * modulus), moduli, 0.0)


def _near_root(step: Callable[[float], float]) -> float | None:
    """The place from which one more of Newton's steps is right to about 10⁻⁷, if a few steps find it."""
    at = 0.0
    for _ in range(6):
        if abs(step(at)) < 1e-3:
            return at
        if abs(at := at + step(at)) > _WIDEST:
            break
    return None


def _solid(section: Section, name: str, tensor: Floats, moduli: tuple[float, float, float], poisson: float) -> Solid:
    flat = section.top.rigid_coefficients(np.zeros(3))
    stiffness, fields = section.condense(section.matrix(tensor), np.eye(len(flat)))
    _, lateral, vertical, roll, pitch, yaw = np.diag(flat.T @ stiffness @ flat).tolist()
    summary = EquivalentSolid(
        material=name,
        moduli=moduli,
        shear_modulus=float(tensor[1, 2, 1, 2]),
        poisson=poisson,
        rail_width=section.rail_width,
        rail_depth=section.rail_depth,
        vertical_stiffness=vertical,
        lateral_stiffness=lateral,
        roll_stiffness=roll,
        pitch_stiffness=pitch,
        yaw_stiffness=yaw,
    )
    return Solid(section, tensor, (stiffness + stiffness.T) / 2, fields, summary)
