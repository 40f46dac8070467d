"""The machine as triangles and lines that move with each load case and mode. No graphics library is needed here."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..analysis.solution import Result
from ..analysis.states import Part, States
from ..arrays import Floats, Ints
from ..fem.patch import face_normals
from ..fem.region import Region
from ..machine.ports import Footprint, Link, Port
from ..mesh import bounds
from ..mesh.mesh import Mesh
from ..model.machine import Model, acting_cases
from .solution import level_words

_BOX_FACES = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
BOX_TRIANGLES = _BOX_FACES[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)
_BOX_EDGES = np.array([(a, b) for a, b in itertools.combinations(range(8), 2) if (a ^ b).bit_count() == 1])
_NO_TRIANGLES, _NO_LINES = np.zeros((0, 3), dtype=int), np.zeros((0, 2), dtype=int)
_AT_MOTOR = ("motor", "gearbox", "coupling")
"""Parts that are not drawn. What stands at the motor's place stands for them too."""

COLOURS = {
    "body": "#b9c4cf",
    "solid": "#e0b36a",
    "block": "#6f7f90",
    "rail": "#9aa3ab",
    "spring": "#d9480f",
    "screw": "#6b7785",
    "nut": "#d9480f",
    "arm": "#3d4852",
    "patch": "#c2188b",
    "load": "#d61f26",
}


@dataclass(frozen=True, eq=False)
class Item:
    kind: str
    points: Floats
    displacements: Floats
    """(points, 3, states)"""
    triangles: Ints = field(default_factory=lambda: _NO_TRIANGLES)
    lines: Ints = field(default_factory=lambda: _NO_LINES)
    part: Part | None = None
    nodes: Ints | None = None
    """Which of the part's nodes the points are."""
    labels: tuple[str, ...] = ()
    """The lines of the budget that it may stand for."""


@dataclass(frozen=True, eq=False)
class Marker:
    """A labelled place, and the (3, states) displacement that it follows."""

    label: str
    point: Floats
    displacement: Floats
    direction: Floats | None = None
    is_moment: bool = False


@dataclass(frozen=True, eq=False)
class Scene:
    title: str
    items: list[Item]
    points: list[Marker]
    links: list[Marker]
    captions: list[str]
    """One for each state."""
    loads: list[list[Marker]]
    """One list for each load case. The states after these are modes."""
    up: Floats
    front: Floats
    """The side from which the first moving body is seen and its blocks are hidden."""

    def bounds(self) -> Floats:
        points = np.vstack([item.points for item in self.items])
        return np.array([points.min(axis=0), points.max(axis=0)])

    @functools.cached_property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.bounds(), axis=0))) or 1.0

    def largest(self, state: int) -> float:
        """The largest displacement of a body or a point."""
        moved = [item.displacements[..., state] for item in self.items if item.kind in ("body", "solid", "arm")]
        return float(np.linalg.norm(np.vstack(moved), axis=1).max())

    def exaggeration(self, state: int) -> float:
        """A round factor that makes a state's motion plain to see."""
        largest = self.largest(state)
        return float(f"{0.03 * self.size / largest:.1g}") if largest else 1.0


def scene_of(solution: Result) -> Scene:
    captions = [f"Case {name}" for name in solution.cases]
    captions += [f"Mode {i + 1}: {mode.frequency:.1f} Hz, {mode.name}" for i, mode in enumerate(solution.modes)]
    return build_scene(solution.model, solution._states, level_words(solution), captions)


def build_scene(model: Model, states: States, subtitle: str, captions: list[str]) -> Scene:
    network = states.network
    items = [_surface(part) for part in states.parts(volume=False)]
    for name in states.shapeless():
        points, displacements = states.spider(name)
        spokes = np.array([(0, index) for index in range(1, len(points))], dtype=int).reshape(-1, 2)
        items.append(Item("arm", points, displacements, lines=spokes))
    size = float(np.linalg.norm(np.ptp(np.vstack([item.points for item in items]), axis=0))) or 1.0
    for link in network.links.values():
        if link.kind == "block":
            items += (_of(item, link) if item.kind != "rail" else item for item in _block(states, link))
        elif link.kind == "drive":
            items += _drive(states, link, model.axes[link.owner].guide.block.length)
        elif link.kind == "joint":
            items += (_of(item, link) for item in _joint(states, link, size / 15))
    items += _patches(states)

    def marker(label: str, port: Port, direction: Floats | None = None, is_moment: bool = False) -> Marker:
        return Marker(label, network.place(port), states.motion(port)[:3], direction, is_moment)

    loads = [
        [
            marker(f"{np.linalg.norm(value):.4g} {unit}", network.points[load.point], np.array(value), unit != "N")
            for load in case.loads
            for value, unit in ((load.force, "N"), (load.moment, "N m"))
            if value is not None and any(value)
        ]
        for case in acting_cases(model).values()
    ]
    up = -np.array(model.gravity)
    return Scene(
        title=f"{model.name or 'Model'}: {subtitle}",
        items=items,
        points=[marker(name, port) for name, port in network.points.items()],
        links=[marker(name, link.ports[0]) for name, link in network.links.items() if link.kind != "rotor"],
        captions=captions,
        loads=loads[: len(captions)],
        up=up,
        front=next((np.array(axis.normal) for axis in model.axes.values()), up),
    )


def _of(item: Item, link: Link, *parts: str) -> Item:
    """An item that stands for a link, or for these parts if the link has parts."""
    whole = link.budget_lines() if link.is_driven_bearing else [link.name]
    return replace(item, labels=(*(f"{link.name}.{part}" for part in parts), *whole))


def _surface(part: Part) -> Item:
    """A part's outer faces. A mesh made for calculation shows its element edges; an outline only its sharp ones."""
    mesh, face = part.mesh, part.mesh.cell.face
    assert face is not None
    nodes, faces = np.unique(mesh.boundary.ravel(), return_inverse=True)
    faces = faces.reshape(mesh.boundary.shape)
    edges = faces[:, [(a, len(face.corners) + index, b) for index, (a, b) in enumerate(face.edges)]].reshape(-1, 3)
    _, first, shared = np.unique(edges[:, 1], return_index=True, return_inverse=True)
    drawn: Ints = first
    if part.tensor is None:
        normals = np.repeat(face_normals(mesh, mesh.boundary), len(face.edges), axis=0)
        bends = np.einsum("ij,ij->i", normals, normals[first][shared]) < 0.8
        drawn = first[np.unique(shared[bends])] if mesh.conforming else _sharp_edges(mesh, normals)
    return Item(
        kind="solid" if part.is_solid else "body",
        points=mesh.points[nodes],
        displacements=part.displacements[nodes],
        triangles=faces[:, np.array(face.triangles)].reshape(-1, 3),
        lines=edges[drawn][:, [[0, 1], [1, 2]]].reshape(-1, 2),
        part=part,
        nodes=nodes,
        labels=(f"{part.name} (body)", part.name),
    )


def _sharp_edges(mesh: Mesh, normals: Floats) -> Ints:
    """The edges of bricks' outer faces that lie on a face with another normal. The faces need not be conforming."""
    places = bounds.snapped(mesh.points @ mesh.axes.T, 1e-9 * mesh.size)[0][mesh.boundary]
    middles = places[:, 4:].reshape(-1, 1, 3).repeat(2, axis=1)
    edge, face = bounds.touching(middles, bounds.enclosing(places))
    return np.unique(edge[np.einsum("ij,ij->i", normals[edge], normals[4 * face]) < 0.8])


def _block(states: States, link: Link) -> Iterator[Item]:
    block, axes, (top, rail, *acting) = link.part, link.axes, link.ports
    place = states.network.place(top)
    width, depth = block._rail
    # Springs are drawn on a sunken rail, to give them a length.
    roof = block.height - depth if link.solid else block.height
    size = np.array([1.8 * block.length, width, 1.3 * depth if link.solid else 0.5 * depth])
    if link.name not in states.on_rails:
        yield _box("rail", states, rail, Region(place - axes[2] * (roof + size[2] / 2), size, axes))
    if link.solid:
        return
    size = np.array([block.length, block.width, block.height])
    yield _box("block", states, top, Region(place - axes[2] * block.height / 2, size, axes))
    for port in acting or [top]:
        start = states.network.place(port)
        radii = axes[:2] * block.width / (12 if acting else 7)
        yield _coil(states, port, rail, start, run=-axes[2] * roof, radii=radii)


def _drive(states: States, link: Link, length: float) -> Iterator[Item]:
    axes, (nut, anchor, *_), screw = link.axes, link.ports, link.part.screw
    place = states.network.place(nut)
    if link.part.belt:
        yield from _belt(states, link)
        return
    if screw is None:
        coil = _coil(states, nut, anchor, place, run=-axes[0] * 1.5 * length, radii=axes[1:] * length / 8)
        yield _of(coil, link, "rack", *_AT_MOTOR)
        yield _box(
            "rail", states, anchor, Region(place - axes[0] * 1.55 * length, length * np.array([0.1, 0.4, 0.4]), axes)
        )
        return
    base = states.network.place(anchor)
    ends = base + np.outer(np.array(screw.ends) - anchor.at @ axes[0], axes[0])
    thickness = screw.root_diameter
    shaft = Region(ends.mean(axis=0), np.array([screw._shaft.span, thickness, thickness]), axes)
    yield _of(_box("screw", states, anchor, shaft), link, "shaft")
    yield _of(_box("nut", states, nut, Region(place, thickness * np.array([3, 1.6, 1.6]), axes)), link, "nut")
    for end, kind, parts in zip(ends, screw._shaft.kinds, (_AT_MOTOR, ()), strict=True):
        if kind != "free":
            support = _box("rail", states, anchor, Region(end, thickness * np.array([1.5, 2, 2]), axes))
            yield _of(support, link, *parts, *("support", "housing") * (kind == "fixed"))


def _belt(states: States, link: Link) -> Iterator[Item]:
    """One strand through the clamp, and the other beside it, between blocks that stand for the pulleys."""
    axes, (clamp, pulley, idler, *_), radius = link.axes, link.ports, link.part.belt._radius
    ends = np.array([states.network.place(port) for port in (pulley, idler)])
    strand = np.array([link.part.belt._span, radius / 5, radius])
    for offset in (0, 2 * radius):
        belt = _box("screw", states, pulley, Region(ends.mean(axis=0) + offset * axes[1], strand, axes))
        yield _of(belt, link, "belt")
    for port, end in zip((pulley, idler), ends, strict=True):
        wheel = _box("rail", states, port, Region(end + radius * axes[1], radius * np.array([2, 2, 1.4]), axes))
        yield _of(wheel, link, *_AT_MOTOR) if port is pulley else wheel
    yield _box("nut", states, clamp, Region(states.network.place(clamp), radius * np.array([3, 1, 1.4]), axes))


def _joint(states: States, link: Link, length: float) -> Iterator[Item]:
    near, far = link.ports
    place = states.network.place(near)
    away = place - states.inertias[near.body].centre
    down = link.axes[2] * (1 if away @ link.axes[2] > 0 else -1)
    yield _coil(states, near, far, place, run=down * length / 2, radii=link.axes[:2] * length / 5)


def _patches(states: States) -> Iterator[Item]:
    """The box of each point's and drive's patch, and the rigid arm to it."""
    for port, region in states.regions.items():
        placed = Region(region.centre + states.network.offsets[port.body], region.size, region.axes)
        if not isinstance(port.site, Footprint):
            yield _box("patch", states, port, _lifted(placed, states.network.place(port)))
            ends = np.array([states.network.place(port), placed.centre])
            yield Item("arm", ends, states.follow(port, ends), lines=np.array([(0, 1)]))


def _lifted(patch: Region, point: Floats) -> Region:
    """A flat patch's box, lifted clear of its face, which bends: towards its point, or else on both sides."""
    thin, lift = int(patch.size.argmin()), 0.02 * patch.side
    if patch.size[thin] < lift and abs(height := patch.local(point)[thin]) > lift:
        return replace(patch, centre=patch.centre + np.sign(height) * lift * patch.axes[thin])
    return replace(patch, size=np.maximum(patch.size, 2 * lift))


def _box(kind: str, states: States, port: Port, region: Region) -> Item:
    corners = region.corners()
    return Item(
        kind,
        corners,
        states.follow(port, corners),
        triangles=BOX_TRIANGLES if kind in ("rail", "screw", "nut") else _NO_TRIANGLES,
        lines=_BOX_EDGES,
    )


def _coil(states: States, first: Port, second: Port, start: Floats, run: Floats, radii: Floats) -> Item:
    """A spring between two ports: a helix of six turns from ``start`` along ``run``, tapered at both ends."""
    along = np.linspace(0, 1, 73)[:, None]
    swell = np.clip(12 * np.minimum(along, 1 - along), 0, 1)
    angle = 12 * np.pi * along
    points = start + along * run + swell * np.hstack([np.cos(angle), np.sin(angle)]) @ radii
    moved = states.follow(first, points) * (1 - along[..., None]) + states.follow(second, points) * along[..., None]
    return Item("spring", points, moved, lines=np.column_stack([np.arange(72), np.arange(1, 73)]))
