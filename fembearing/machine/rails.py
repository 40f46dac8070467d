"""Profile rails, laid as steel bars on the body under their blocks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats
from ..fem import surface
from ..fem.patch import area_inside, triangles_inside
from ..fem.region import Region
from ..mesh.bonded import BodyMesh
from ..mesh.mesh import Mesh
from ..mesh.sections import Bar
from ..model.axis import blocks_of, frame, rails_of
from ..model.bearing import steel
from ..model.machine import Model
from ..model.readers import Vector
from .drawing import BodyPart
from .members import Member
from .on_prisms import on_rod
from .ports import Footprint, vector

_LAYER = 1.2
"""The length of a rail's elements, and of those under it, in widths of its block."""
_CLEARANCE = 7e-4
"""Whatever reaches further into a rail (m) stands in its way. Less is the inaccuracy of a drawing."""
_RIB = 1.5
"""A face that is too close to the block for a rail to fit, and no wider than so many rails, is a drawn rail's top."""


@dataclass(frozen=True)
class RailLine:
    """What a model says of one rail. The rows of ``axes`` are the travel, the lateral direction and the normal.

    ``across`` is the lateral and normal coordinate of its blocks' mounting faces, and ``assembly`` their nominal
    height above the seat. Where the blocks lie along it is no part of its value.
    """

    name: str
    key: str
    axes: tuple[Vector, ...]
    across: tuple[float, float]
    block: Vector
    """Length, width and height."""
    width: float
    height: float
    assembly: float
    mass: float | None
    ends: tuple[float, float] | None
    temperature_rise: float
    places: tuple[float, ...] = field(compare=False)
    """Its blocks' coordinates along the travel, at position 0."""

    def region(self, low: float, high: float, width: float, depth: float = 0.0) -> Region:
        """A strip that faces the blocks, at some depth below their mounting faces."""
        axes = np.array(self.axes)
        centre = np.array([(low + high) / 2, self.across[0], self.across[1] - depth]) @ axes
        return Region(centre, np.array([high - low, width, 0.0]), axes, facing=axes[2])

    def footprint(self, place: float) -> Footprint:
        centre = vector(np.array([place, *self.across]) @ self.axes)
        return Footprint(centre, self.block[0], self.block[1], self.axes, under_rail=True)


@dataclass(frozen=True)
class Rail:
    """A rail that lies from ``low`` to ``high`` along the travel, on a seat at ``depth`` below its blocks' faces."""

    line: RailLine
    low: float
    high: float
    depth: float

    @property
    def layer(self) -> float:
        return _LAYER * self.line.block[1]

    def seat(self, width: float | None = None, reach: float = 0.0) -> Region:
        return replace(self.line.region(self.low, self.high, width or self.line.width, self.depth), reach=reach)

    def space(self) -> Region:
        """Where none of the body should be."""
        return _space_over(self.seat(), self.line, _CLEARANCE)

    def obstacles(self, body: BodyMesh) -> list[Floats]:
        """The places where it ends against something that stands on its seat."""
        longer = _space_over(self.seat(), self.line, -_CLEARANCE)
        along = triangles_inside(body, longer)[..., 0].ravel()
        sides = [side for side in (-1, 1) if (side * along > (self.high - self.low) / 2 - _CLEARANCE).any()]
        return [self.seat().centre + side * (self.high - self.low) / 2 * longer.axes[0] for side in sides]

    def part(self) -> BodyPart:
        line, axes, material = self.line, np.array(self.line.axes), steel("steel")
        start = np.array([self.low, line.across[0], line.across[1] - self.depth + line.height / 2]) @ axes
        member = Member(Bar(line.width, line.height), start, axes, self.high - self.low, None)
        density = line.mass / (line.width * line.height) if line.mass else material.density
        return BodyPart(line.name, None, line.key, member, material, density, line.temperature_rise)

    def stations(self, hosts: Sequence[Mesh], refine: float) -> Floats:
        """Where its layers end, from its start. They follow the nodes under it, so that the two meshes nest."""
        seat, length, layer = self.seat(), self.high - self.low, self.layer / refine
        corners = [seat.local(host.points[np.unique(host.cells[:, : len(host.cell.corners)])]) for host in hosts]
        nodes = np.vstack([np.zeros((0, 3)), *corners])
        under = (np.abs(nodes[:, 1]) < self.line.block[1] / 2) & (np.abs(nodes[:, 2]) < 0.05 * self.line.height)
        cuts = [0.0]
        for place in np.unique(nodes[under, 0].round(12)) + length / 2:
            if min(place - cuts[-1], length - place) > 0.35 * layer:
                cuts.append(place)
        counts = np.append(0, np.cumsum(np.ceil(np.diff([*cuts, length]) / (1.3 * layer))))
        return np.interp(np.arange(counts[-1] + 1), counts, [*cuts, length])


def rail_lines(model: Model, body: str) -> tuple[RailLine, ...]:
    """The rails of known size that are bolted to a body."""
    lines = []
    for name, axis in model.axes.items():
        blocks = blocks_of(axis) if axis.fixed == body and model.bodies[body].mass is None else []
        if not any(guide.rails and guide.block.rail_height for _, guide, _ in blocks):
            continue
        for number, indices in enumerate(rails_of(axis), start=1):
            key, guide, at = blocks[indices[0]]
            block, axes = guide.block, frame(axis, guide)
            if not (guide.rails and block.rail_height and block.rail_width):
                continue
            rise = model.bodies[body].temperature_rise if guide.temperature_rise is None else guide.temperature_rise
            lateral, normal = np.round(axes[1:] @ at, 12).tolist()
            line = RailLine(
                name=f"{name}.rail{number}",
                key=f"axes.{name}.{key.rpartition('.')[0]}",
                axes=tuple(map(vector, axes)),
                across=(lateral, normal),
                block=(block.length, block.width, block.height),
                width=block.rail_width,
                height=block.rail_height,
                assembly=block.height - block._rail[1] + block.rail_height,
                mass=block.rail_mass,
                ends=guide.rail and (min(guide.rail), max(guide.rail)),
                temperature_rise=rise or 0.0,
                places=tuple(float(axes[0] @ blocks[index][2]) for index in indices),
            )
            lines.append(line)
    return tuple(lines)


def is_warm(model: Model, name: str) -> bool:
    """Whether a body, one of its parts or one of its rails has a rise in temperature."""
    parts = model.bodies[name], *model.bodies[name].parts.values()
    return any(part.temperature_rise for part in parts) or any(
        line.temperature_rise for line in rail_lines(model, name)
    )


def laid(lines: Sequence[RailLine], body: BodyMesh) -> tuple[tuple[Rail, ...], list[str], list[str]]:
    """The rails that have a seat on a body; the names of those drawn already; and of those that are another's.

    The rails are in the order of their places, so that the body's mesh does not rest on how the blocks are listed.
    """
    rails: list[Rail] = []
    drawn, shared = [], []
    for line in lines:
        if on_rod(body, line.footprint(line.places[0])) is not None:
            drawn.append(line.name)
        elif (depth := _seat_depth(line, body)) is None:
            continue
        elif _is_drawn(line, body, depth):
            drawn.append(line.name)
        elif ends := line.ends or _seat_ends(line, body, depth):
            rail = Rail(line, *ends, depth)
            # Two carriages may run on one rail.
            if same := [index for index, other in enumerate(rails) if _share_a_seat(other, rail)]:
                rails[same[0]] = _extended(rails[same[0]], rail)
                shared.append(line.name)
            elif area_inside(body, rail.seat(reach=surface.snap_distance(body))):
                rails.append(rail)
    return tuple(sorted(rails, key=lambda rail: rail.seat().centre.round(9).tolist())), drawn, shared


def _seat_depth(line: RailLine, body: BodyMesh) -> float | None:
    """Of the first faces under the blocks and under the rail, that which is nearest to where the blocks need it."""
    half = line.block[0] / 2
    strips = [line.region(at - half, at + half, width) for at in line.places for width in (line.width, line.block[1])]
    strips += [line.region(*line.ends, line.width)] if line.ends else []
    faces = [(strip, surface.first_face(body, strip)) for strip in strips]
    depths = [round(float((strip.centre - face.centre) @ line.axes[2]), 12) for strip, face in faces if face]
    if depths and depths[0] < line.block[2] and _is_drawn(line, body, depths[0]):
        return depths[0]
    return min(depths, key=lambda depth: abs(depth - line.assembly), default=None)


def _is_drawn(line: RailLine, body: BodyMesh, depth: float) -> bool:
    """Whether the face at this depth is the top of a rail, and not a seat for one."""
    half, width = line.block[0] / 2, max(line.block[1], 1.1 * _RIB * line.width)
    under = line.region(min(line.places) - half, max(line.places) + half, width, depth)
    if not len(corners := triangles_inside(body, replace(under, reach=surface.snap_distance(body)))):
        return False
    rib = np.ptp(corners[..., 1]) / line.width
    if depth < min(line.assembly - line.height / 2, 0.98 * line.block[2]):
        return bool(rib < _RIB)
    has_its_height = (np.abs(surface.face_depths(body, under) / line.height - 1) < 0.1).any()
    return bool(abs(rib - 1) < 0.1 and has_its_height and depth < 0.95 * line.assembly)


def _seat_ends(line: RailLine, body: BodyMesh, depth: float) -> tuple[float, float] | None:
    """The run of level faces under the blocks, across any holes, and up to whatever stands in the rail's way."""
    along = body.points @ np.array(line.axes[0])
    strip = line.region(along.min() - line.height, along.max() + line.height, line.width, depth)
    middle, first, last = (along.min() + along.max()) / 2, min(line.places), max(line.places)
    faces = middle + triangles_inside(body, replace(strip, reach=surface.snap_distance(body)))[..., 0]
    if not len(faces):
        return None
    order = np.argsort(faces.min(axis=1))
    starts, stops = faces.min(axis=1)[order], np.maximum.accumulate(faces.max(axis=1)[order])
    breaks = np.flatnonzero(starts[1:] - stops[:-1] > line.block[0])
    runs = np.column_stack([starts[np.append(0, breaks + 1)], stops[np.append(breaks, -1)]])
    apart = np.maximum(0, np.maximum(runs[:, 0] - last, first - runs[:, 1]))
    runs = runs[apart <= apart.min()]
    walls = middle + triangles_inside(body, _space_over(strip, line))[..., 0].ravel()
    low, high = walls[walls < first].max(initial=runs.min()), walls[walls > last].min(initial=runs.max())
    return (round(float(low), 12), round(float(high), 12)) if high > low else None


def _space_over(seat: Region, line: RailLine, inset: float = 0.0) -> Region:
    """The inside of a rail on a seat, clear of the faces that it may touch."""
    low, high = min(_CLEARANCE, 0.3 * line.height), 0.9 * line.height
    size = np.array([seat.size[0] - 2 * inset, 0.8 * line.width, high - low])
    return Region(seat.centre + (low + high) / 2 * seat.axes[2], size, seat.axes)


def _share_a_seat(first: Rail, second: Rail) -> bool:
    (a, b), apart = (first.seat(), second.seat()), np.abs(first.seat().local(second.seat().centre))
    parallel = abs(a.axes[0] @ b.axes[0]) > 1 - 1e-9 and a.axes[2] @ b.axes[2] > 1 - 1e-9
    return bool(parallel and apart[0] < (a.size[0] + b.size[0]) / 2 - 1e-9 and math.hypot(*apart[1:]) < a.size[1] / 10)


def _extended(rail: Rail, other: Rail) -> Rail:
    ends = other.seat().corners() @ np.array(rail.line.axes[0])
    return replace(rail, low=min(rail.low, float(ends.min())), high=max(rail.high, float(ends.max())))
