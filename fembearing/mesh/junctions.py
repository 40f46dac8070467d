"""Where the meshes of a body's parts meet: by touching, across a gap, or by overlapping.

Of two parts that overlap, the smaller keeps the space, as an insert would. The larger one's cells there are emptied by
as much as is taken from them, and are tied to the smaller one's surface.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from . import inserts
from .contact import Interface, contact
from .mesh import CutCells, Mesh
from .overlap import Overlap, cell_volumes, embedded, lost_products, overlap

_LEAST_FILL = 1e-3
"""An emptied cell keeps this part of its stiffness, or of a softer insert's, so that its nodes are held."""
_LONG_SHARE = 0.02
"""An overlap that takes less of a part's volume is never a long one."""
_WIDEST_GAP = 0.1
"""Over the size of the larger of two pieces."""
_TOUCHING = 5e-6
"""Faces that are so many metres apart, or less, touch."""
_SURFACE_FILL = 0.05
"""The faces of a cell with less are no part of the surface."""


@dataclass(frozen=True, eq=False)
class Junction:
    """Two pieces and their interfaces, each with its pieces in its own order. The second may have ``lost`` a volume."""

    pieces: tuple[int, int]
    interfaces: list[tuple[tuple[int, int], Interface]]
    lost: Overlap | None

    @property
    def area(self) -> float:
        return float(sum(interface.areas.sum() for _, interface in self.interfaces))

    @property
    def centre(self) -> Floats:
        return np.asarray(sum(each.areas @ each.first.places for _, each in self.interfaces) / self.area)

    @property
    def gaps(self) -> Floats:
        return np.concatenate([interface.gaps for _, interface in self.interfaces])


def junctions(
    meshes: Sequence[Mesh],
    ranking: Sequence[int],
    gap: float,
    apart: Collection[frozenset[int]],
    moduli: Sequence[float] | None,
) -> tuple[list[Mesh], list[Junction]]:
    """The meshes, which are emptied of their overlaps if their ``moduli`` are given, and their junctions.

    ``ranking`` lists the meshes from the smallest up. The pairs in ``apart`` are left alone.
    """
    pairs = [
        pair
        for pair in itertools.combinations(ranking, 2)
        if frozenset(pair) not in apart and distance(*(meshes[index] for index in pair)) <= gap + _slack(meshes, pair)
    ]
    lost = overlaps(dict(enumerate(meshes)), pairs)
    if moduli:
        meshes = [
            _emptied(mesh, {each: moduli[keeper] / moduli[i] for (keeper, loser), each in lost.items() if loser == i})
            for i, mesh in enumerate(meshes)
        ]
    found = []
    for pair in pairs:
        buried = embedded(meshes[pair[0]], meshes[pair[1]]) if pair in lost else None
        keepers = [keeper for keeper, loser in lost if loser == pair[1]]
        if buried and moduli and any(inserts.is_unlike(moduli[keeper] / moduli[pair[1]]) for keeper in keepers):
            buried = inserts.where_backed(buried, [meshes[keeper] for keeper in keepers if keeper != pair[0]])
        interfaces = [(pair, buried)]
        interfaces.append(_contact(meshes, pair, gap, apart=pair in lost))
        if real := [(order, interface) for order, interface in interfaces if interface and interface.areas.any()]:
            found.append(Junction(pair, real, lost.get(pair)))
    for spaced in _spaced(found):
        order, touching = _contact(meshes, spaced.pieces, 0.0, apart=False)
        found.remove(spaced)
        found += [Junction(spaced.pieces, [(order, touching)], None)] if touching and touching.areas.any() else []
    return list(meshes), found


def overlaps(meshes: Mapping[int, Mesh], pairs: Iterable[tuple[int, int]]) -> dict[tuple[int, int], Overlap]:
    """What the second of each pair loses to the first, and has not lost to an earlier one."""
    lost: dict[tuple[int, int], Overlap] = {}
    for keeper, loser in pairs:
        if (shared := overlap(meshes[loser], meshes[keeper])) is not None:
            lost[keeper, loser] = shared.outside([meshes[other] for other, each in lost if each == loser])
    return lost


def joined_groups(count: int, pairs: Iterable[tuple[int, int]]) -> dict[int, frozenset[int]]:
    """For each of so many items, all that some pairs join it to."""
    groups = {index: frozenset([index]) for index in range(count)}
    for first, second in pairs:
        joined = groups[first] | groups[second]
        groups |= dict.fromkeys(joined, joined)
    return groups


def near_each_other(meshes: Sequence[Mesh], reach: float) -> list[list[int]]:
    """The groups that some meshes form, when those whose bounding boxes lie within a reach are joined."""
    pairs = itertools.combinations(range(len(meshes)), 2)
    near = [(first, second) for first, second in pairs if distance(meshes[first], meshes[second]) <= reach]
    return [sorted(group) for group in dict.fromkeys(joined_groups(len(meshes), near).values())]


def distance(first: Mesh, second: Mesh) -> float:
    """Between two meshes' bounding boxes: a lower bound on that between the meshes."""
    apart = np.maximum(first.bounds[0] - second.bounds[1], second.bounds[0] - first.bounds[1])
    return float(np.linalg.norm(np.maximum(apart, 0)))


def _spaced(found: Sequence[Junction]) -> list[Junction]:
    """Those across a gap that holds a third part, such as a shim or a pad. That part alone joins the two."""
    touching = {frozenset(junction.pieces): junction for junction in found if junction.lost is None}

    def faces(pair: Collection[int], piece: int) -> Ints:
        order, interface = touching[frozenset(pair)].interfaces[0]
        return (interface.first if order[0] == piece else interface.second).elements

    def holds(junction: Junction, third: int) -> bool:
        if any(frozenset((piece, third)) not in touching for piece in junction.pieces):
            return False
        shared = np.logical_and(*(np.isin(faces(junction.pieces, p), faces((p, third), p)) for p in junction.pieces))
        sides = sum(np.median(touching[frozenset((piece, third))].gaps) for piece in junction.pieces)
        return bool(shared.any() and np.quantile(junction.gaps[shared], 0.1) > max(sides, 0) + _TOUCHING)

    pieces = {piece for pair in touching for piece in pair}
    open_ones = (junction for junction in touching.values() if junction.gaps.max() > _TOUCHING)
    return [junction for junction in open_ones if any(holds(junction, third) for third in pieces)]


def _slack(meshes: Sequence[Mesh], pair: tuple[int, int]) -> float:
    """A curved face may reach past its nodes."""
    return 0.01 * min(meshes[index].size for index in pair)


def _contact(
    meshes: Sequence[Mesh], pair: tuple[int, int], gap: float, apart: bool
) -> tuple[tuple[int, int], Interface | None]:
    """Integrated on the side with the smaller faces, whose curved rims are then followed exactly."""
    gap = min(gap, _WIDEST_GAP * max(meshes[index].size for index in pair))
    found = contact(meshes[pair[0]], meshes[pair[1]], gap, apart=apart)
    if found is not None:
        ours, theirs = (found.areas @ np.linalg.norm(s.area_vectors, axis=1) for s in (found.first, found.second))
        if theirs < 0.9 * ours and (other := contact(meshes[pair[1]], meshes[pair[0]], gap, apart=apart)):
            return (pair[1], pair[0]), other
    return pair, found


def _emptied(mesh: Mesh, ratios: Mapping[Overlap, float]) -> Mesh:
    """``ratios`` has the modulus of what takes each overlap, over the mesh's own."""
    if not ratios:
        return mesh
    lost, least = list(ratios), _LEAST_FILL * min(1, *ratios.values())
    taken = sum(np.bincount(each.cells, each.volumes, len(mesh.cells)) for each in lost)
    volumes = cell_volumes(mesh)
    fill = np.clip(1 - taken / volumes, least, 1)
    shown = fill[mesh.outer_faces // len(mesh.cell.faces)] > _SURFACE_FILL
    groups = {name: (np.cumsum(shown) - 1)[rows[shown[rows]]] for name, rows in mesh.groups.items()}
    cut = _cut_cells(mesh, lost, fill) if any(_is_long(mesh, each) for each in lost) else None
    notes = (*mesh.notes, *inserts.notes(volumes, fill, ratios))
    return replace(mesh, fill=fill, cut=cut, outer=mesh.outer_faces[shown], groups=groups, notes=notes)


def _is_long(mesh: Mesh, lost: Overlap) -> bool:
    """Whether an overlap is more than a joint, at which it matters little where in a cell the material is."""
    sides, share = np.ptp(mesh.points @ mesh.axes.T, axis=0), lost.volumes.sum() / cell_volumes(mesh).sum()
    reach = np.ptp(lost.corners @ mesh.axes[sides.argmax()])
    return bool(share > _LONG_SHARE and reach > max(sides.max() / 4, min(2 * sides.min(), sides.max() / 2)))


def _cut_cells(mesh: Mesh, lost: Sequence[Overlap], fill: Floats) -> CutCells | None:
    if not len(cells := np.flatnonzero((fill > 10 * _LEAST_FILL) & (fill < 1 - _LEAST_FILL))):
        return None
    taken, shapes = np.linalg.eigh(lost_products(mesh, lost, cells))
    return CutCells(cells, shapes * np.clip(1 - taken, _LEAST_FILL, 1)[:, None] @ shapes.transpose(0, 2, 1))
