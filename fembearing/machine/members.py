"""Members: a section that is meshed once, and swept along a line in long elements.

Unlike a beam, such a member keeps the local give of its walls, and the distortion and warping of its section.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..fem import section
from ..mesh import quads
from ..mesh.bonded import Prism
from ..mesh.mesh import Mesh
from ..mesh.sections import Bar, Round, Shape
from ..mesh.spacing import Spacing
from ..mesh.sweep import swept
from ..mesh.t_slot import TSlot
from ..model.part import Part
from ..rigid import Inertia
from .geometry import Placement, RefinementZone

_LAYERS = 8
"""Along a member, at the least."""
_AT_BORDERS, _INSIDE = 3.0, 2.0
"""Elements in a zone's shorter side."""
_SMALLEST = 1 / 8
"""A zone counts as no narrower than this part of the section, or than three thin walls."""
_TRUE_ENOUGH, _TOO_COARSE = 0.002, 0.15
"""Errors in the torsion constant of a section's mesh: one that is left alone, and one for which it is divided."""


class Member:
    """The rows of ``axes`` are along, across and up. ``torsion`` is a printed torsion constant, to be matched."""

    def __init__(
        self, shape: Shape, start: Floats, axes: Floats, length: float, size: float | None, torsion: float | None = None
    ) -> None:
        self.shape, self._size, self._torsion = shape, size, torsion
        self._placement, self._plain = Placement(axes.T, start), shape.quads(Spacing())
        low, high = self._plain.min(axis=(0, 1)), self._plain.max(axis=(0, 1))
        bounds = np.array([[0, *low], [length, *high]])
        self.prism = Prism(start, axes, bounds, isinstance(shape, Round), getattr(shape, "bore", 0.0))
        self.notes: list[str] = []
        self.files: list[Path] = []

    @classmethod
    def with_plates(cls, part: Part) -> dict[str, Member]:
        """A part's member, under an empty name, and the plates that take the place of its ends."""
        assert part.section is not None
        placement, (first, last) = Placement.of(part), part.end_plates
        axes, start = part._frame @ placement.rotation.T, placement.rotation @ np.array(part.start) + placement.shift
        length, torsion = part._length - first - last, part.section.torsion_constant
        member = cls(part.section._shape, start + first * axes[0], axes, length, part.mesh_size, torsion)
        member.prism = replace(member.prism, plates=part.end_plates)
        low, high = member.prism.bounds[:, 1:]
        shape = Round(part.section.diameter, 0.0) if part.section.diameter else Bar(*(high - low).tolist())
        members, centre = {"": member}, start + (low + high) / 2 @ axes[1:]
        for name, offset, thickness in (("start plate", 0, first), ("end plate", first + length, last)):
            if thickness:
                members[name] = cls(shape, centre + offset * axes[0], axes, thickness, part.mesh_size)
        return members

    @property
    def properties(self) -> section.SectionProperties:
        return section_properties(self.shape, self._torsion)

    def inertia(self, density: float) -> Inertia:
        places, areas = quads.gauss_points(self._plain)
        length = self.prism.bounds[1, 0]
        points = np.vstack([np.insert(places, 0, length * (0.5 + side / 12**0.5), axis=1) for side in (-1, 1)])
        return self._placement.inertia(Inertia.of_points(points, np.tile(density * areas * length / 2, 2)))

    def surface(self) -> Mesh:
        return self._outline

    def outline(self) -> Mesh:
        return self._outline

    def mesh(self, patches: Sequence[RefinementZone], refine: float) -> Mesh:
        cut, stations = self._layout(patches, refine, self._size)
        factor = 1.0
        if not isinstance(self.shape, Round):  # A round section does not warp.
            factor = self.properties.torsion_constant / section.warping(cut, 3)[0]
            if factor < 1 - _TOO_COARSE and self._torsion is None:
                cut = quads.divided(cut, 2)
                factor = self.properties.torsion_constant / section.warping(cut, 3)[0]
        mesh = replace(swept(cut, stations), shear_factor=1.0 if abs(factor - 1) < _TRUE_ENOUGH else factor)
        return self._placement.mesh(mesh)

    def mesh_at(self, stations: Floats, refine: float = 1.0) -> Mesh:
        """With layers between given places along it."""
        return self._placement.mesh(swept(quads.divided(self._plain, math.ceil(refine)), stations))

    def estimate(self, patches: Sequence[RefinementZone], refine: float, size: float | None) -> tuple[str, float]:
        cut, stations = self._layout(patches, refine, size, divide=False)
        places, nodes = quads.merged(cut)
        per_layer = (len(places) + len(np.unique(nodes[:, :4]))) * self._divisions(cut, refine, size) ** 1.8
        return "hexahedron20", 3.0 * per_layer * len(stations)

    @functools.cached_property
    def _outline(self) -> Mesh:
        return self.mesh_at(self.prism.bounds[:, 0])

    @functools.cached_property
    def _wall(self) -> float:
        """The mean thickness. The short walls of a T-slot profile do not bend as plates, and count as thick."""
        nodes = quads.merged(self._plain)[1]
        edges = np.linalg.norm(self._plain[:, :4] - np.roll(self._plain[:, :4], -1, axis=1), axis=2)
        perimeter = edges[np.bincount(nodes.ravel())[nodes[:, 4:]] == 1].sum()
        return np.inf if isinstance(self.shape, TSlot) else float(2 * section.moments(self._plain)[0] / perimeter)

    def _layout(
        self, patches: Sequence[RefinementZone], refine: float, size: float | None, divide: bool = True
    ) -> tuple[Floats, Floats]:
        """The section's elements, and the stations along the member. A larger size than the default coarsens all."""
        length, *sides = np.ptp(self.prism.bounds, axis=0)
        default = max(length / _LAYERS, min(sides) / 2)
        spacing = self._spacing(patches, max(1, (size or 0) / max(default, *sides)))
        cut = self.shape.quads(spacing)
        cut = quads.divided(cut, self._divisions(cut, refine, size)) if divide else cut
        return cut, spacing.lines(0, 0.0, length, min(size or default, max(default, length / 4)), refine)

    def _divisions(self, cut: Floats, refine: float, size: float | None) -> int:
        longest = np.linalg.norm(cut[:, :4] - np.roll(cut[:, :4], 1, axis=1), axis=2).max()
        return math.ceil(refine * max(1, longest / (size or math.inf)) - 1e-6)

    def _spacing(self, patches: Sequence[RefinementZone], coarseness: float) -> Spacing:
        low, high = self.prism.bounds
        boxes, at_borders, inside = [], [], []
        for patch in patches:
            zone = self._placement.zone(patch)
            box = np.clip([zone.low, zone.high], low, high)
            extents = box[1] - box[0]
            scale, depth = coarseness * patch.coarseness, (high - low)[1:].min()
            thin = self._wall if self._wall < depth / 8 else 0.0
            side = scale * max(np.median(extents), _AT_BORDERS * thin, _SMALLEST * depth)
            # One that takes in the whole section, like an end face, asks for nothing across it.
            across = np.inf if (extents[1:] > 0.95 * (high - low)[1:]).all() else 1.0
            lengthwise = scale * patch.lengthwise * (np.arange(3) == extents.argmax())
            sizes = side * np.array([1, across, across])
            # A bond that reaches both corners of a wall bends it less than one within the wall.
            spans = (extents[1:] > 0.75 * (high - low)[1:]).any()
            sharp = scale * patch.edges * self._wall * np.array([1 + spans, across, across])
            boxes.append(box)
            at_borders.append(np.maximum(np.minimum(sizes / _AT_BORDERS, sharp), lengthwise / 2))
            inside.append(np.maximum(sizes / _INSIDE, lengthwise))
        stations = tuple(
            end for patch, box in zip(patches, boxes, strict=True) if patch.sharp for end in box[:, 0].tolist()
        )
        return Spacing(
            np.reshape(boxes, (-1, 2, 3)), np.reshape(at_borders, (-1, 3)), np.reshape(inside, (-1, 3)), stations
        )


def section_properties(shape: Shape, torsion: float | None) -> section.SectionProperties:
    """Those that a member has. A printed torsion constant is met by a factor on its shear modulus."""
    found = section.properties(shape)
    if torsion is None:
        return found
    factor = torsion / found.torsion_constant
    shear = {"shear_area_up": factor * found.shear_area_up, "shear_area_across": factor * found.shear_area_across}
    return replace(found, torsion_constant=torsion, **shear)  # type: ignore[arg-type]
