"""Linear axes: a guide and a drive between two bodies."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from .. import units
from ..arrays import Floats
from ..errors import InputError, under
from . import readers as read
from .block import Block, check_stiffness_known
from .geometry import PATCH, Patch
from .readers import Vector
from .record import Record, key

GROUND = "ground"


@dataclass(frozen=True, kw_only=True, repr=False)
class Guide(Record):
    """Equal blocks, each ``at`` the centre of its mounting face on the moving body (m).

    ``solid`` is the material of a block that is modelled as a solid: orthotropic and ``"calibrated"`` to both of its
    stiffnesses, or isotropic with its ``"E_vertical"`` or ``"E_lateral"``, which is right in that direction only.
    """

    at: tuple[Vector, ...] = key(read.Many(read.POSITION, least=1))
    block: Block = key(read.Table(Block))
    solid: str = key(read.Choice(("calibrated", "E_vertical", "E_lateral")), "calibrated")

    def _check(self) -> None:
        with under("block"):
            check_stiffness_known(self.block)


@dataclass(frozen=True, kw_only=True, repr=False)
class Drive(Record):
    """A spring along the travel (N/m) that acts ``at`` the nut's centre (m).

    It meets the moving body over ``patch``, and a meshed fixed body over ``fixed_patch``.
    """

    at: Vector = key(read.POSITION)
    stiffness: float = key(read.Quantity(units.STIFFNESS, "positive"))
    patch: Patch | str | None = key(PATCH, None)
    fixed_patch: Patch | str | None = key(PATCH, None)


@dataclass(frozen=True, kw_only=True, repr=False)
class Axis(Record):
    """The body ``moving`` slides along ``travel`` on rails that are bolted to ``fixed``.

    ``normal`` points from the rails to the moving body. ``position`` (m) moves that body, and all that rides on it.
    """

    moving: str = key(read.text)
    fixed: str = key(read.text, GROUND)
    travel: Vector = key(read.direction)
    normal: Vector = key(read.direction)
    guide: Guide = key(read.Table(Guide))
    drive: Drive | None = key(read.Table(Drive), None)
    position: float = key(read.LENGTH, 0.0)
    stroke: tuple[float, float] | None = key(read.Many(read.LENGTH, 2), None)

    def _check(self) -> None:
        if abs(lean := float(np.dot(self.travel, self.normal))) > 2e-3:
            cause = f"it is at {math.degrees(math.acos(max(-1, min(1, lean)))):.4g}° to the travel"
            raise InputError("normal", cause, "Make it perpendicular: it points from the rails to the moving body")
        if self.stroke and not min(self.stroke) - 1e-12 <= self.position <= max(self.stroke) + 1e-12:
            low, high = (1e3 * end for end in sorted(self.stroke))
            cause = f"{1e3 * self.position:g} mm is outside the stroke, {low:g} to {high:g} mm"
            raise InputError("position", cause, "Move it inside, or lengthen the stroke")
        for (i, first), (j, second) in itertools.combinations(enumerate(self.guide.at), 2):
            if math.dist(first, second) < 1e-3 * self.guide.block.length:
                raise InputError(f"guide.at[{j}]", f"block {j + 1} is in the same place as block {i + 1}", "Move one")


def frame(axis: Axis) -> Floats:
    """The rows are the travel, the lateral direction and the normal: a right-handed frame."""
    lateral = np.cross(axis.normal, axis.travel)
    lateral /= np.linalg.norm(lateral)
    return np.array([axis.travel, lateral, np.cross(axis.travel, lateral)])
