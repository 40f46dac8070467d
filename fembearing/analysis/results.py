"""What the analyses return. Everything is SI and in the global frame, and frequencies are in Hz."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats

NOT_IN_JSON = {"json": False}
"""Metadata for a field of a result that its JSON leaves out."""

FORMAT = 1
"""The version of every JSON document of results."""


@dataclass(frozen=True, eq=False)
class PointResult:
    """A point's ``displacement`` (m) and ``rotation`` (rad)."""

    displacement: Floats
    rotation: Floats


@dataclass(frozen=True, eq=False)
class LinkResult:
    """The ``force`` (N) and ``moment`` (N m) that a link exerts on the moving body, about the link's centre.

    ``deflection`` (m) and ``rotation`` (rad) are the moving body's motion there, relative to the fixed body's. Along
    the travel, a block's deflection is the distance that it rolls.
    """

    force: Floats
    moment: Floats
    deflection: Floats
    rotation: Floats


@dataclass(frozen=True, eq=False)
class CaseResult:
    """One load case, by the names of the points and the links."""

    points: dict[str, PointResult]
    links: dict[str, LinkResult]


@dataclass(frozen=True)
class Mode:
    """A natural ``frequency`` (Hz), its ``name``, and the ``shares`` of its kinetic energy in each kind of motion."""

    frequency: float
    name: str
    shares: dict[str, float]


@dataclass(frozen=True, eq=False)
class PatchUsed:
    """The box (m) that held a patch, the ``area`` (m²) found in it, and whether it was chosen by ``default``."""

    body: str
    centre: Floats
    size: Floats
    area: float
    default: bool


@dataclass(frozen=True)
class MeshSize:
    cell: str
    elements: int
    unknowns: int


@dataclass(frozen=True)
class EquivalentSolid:
    """The material of a block's solid, and the stiffness that the solid really has on its mesh.

    ``moduli`` (Pa) are along the rail, across it and normal to it; one ``shear_modulus`` and one Poisson's ratio
    serve all three planes. Each stiffness (N/m, N m/rad) is for that one motion of the flat top, about its centre.
    """

    material: str
    moduli: tuple[float, float, float]
    shear_modulus: float
    poisson: float
    rail_width: float
    rail_depth: float
    vertical_stiffness: float
    lateral_stiffness: float
    roll_stiffness: float
    pitch_stiffness: float
    yaw_stiffness: float


@dataclass(frozen=True)
class Calibration:
    """One row of a modulus table.

    An isotropic U-section with Poisson's ratio 0.3 has the block's ``vertical_stiffness`` (N/m) with the modulus
    ``E_vertical`` (Pa), and its ``lateral_stiffness`` with ``E_lateral``. The ``orthotropic`` solid has both.
    """

    vertical_stiffness: float
    lateral_stiffness: float
    E_vertical: float
    E_lateral: float
    orthotropic: EquivalentSolid


def plain(value: Any) -> Any:
    """A result as JSON's own types. What is not finite becomes null."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = (field for field in dataclasses.fields(value) if field.metadata.get("json", True))
        return {field.name: plain(getattr(value, field.name)) for field in fields}
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
