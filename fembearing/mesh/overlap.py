"""Where two meshes fill the same space: that volume, and the surface of one that lies within the other.

For this each cell is taken as the convex solid between its corners. A curved brick is cut into three first.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from . import bounds, clipping
from .cells import TET10
from .contact import Facets, Interface, Located, quadrature
from .mesh import Mesh

_SPLIT = {
    4: [(0, 1, 2, 3)],
    8: [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
}
_SLICES, _CURVED = 3, 0.02
"""A brick is sliced along an edge whose middle lies off its chord by so much of its length."""
_CONFIRMED = 0.3
"""The chords of a bore cut into the shaft that fits it. An overlap is real if so much of it is in the curved cells."""
_GAUSS = np.full((4, 4), (5 - 5**0.5) / 20) + np.eye(4) / 5**0.5
"""Four points that integrate the inertia of a tetrahedron exactly."""
_PIECES_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Overlap:
    """Tetrahedra within some ``cells`` of a mesh. One whose sign is −1 takes back what two others both count."""

    cells: Ints
    corners: Floats
    signs: Floats

    @property
    def volumes(self) -> Floats:
        return self.signs * _volumes(self.corners)

    def gauss_points(self) -> tuple[Floats, Floats]:
        return (_GAUSS @ self.corners).reshape(-1, 3), (self.volumes / 4).repeat(4)

    def outside(self, meshes: Sequence[Mesh]) -> Overlap:
        """Without what lies in any of some other meshes, by inclusion and exclusion."""
        result = self
        for mesh in meshes:
            owner, _, pieces = _inside(result.corners, mesh)
            result = Overlap(
                np.concatenate([result.cells, result.cells[owner]]),
                np.concatenate([result.corners, pieces]),
                np.concatenate([result.signs, -result.signs[owner]]),
            )
        return result


def overlap(mesh: Mesh, other: Mesh) -> Overlap | None:
    """The part of a mesh that lies in another."""
    tolerance, (cells, corners) = 1e-5 * min(mesh.size, other.size), _solids(mesh, _cells_near(mesh, other.bounds))
    tetrahedra = _tetrahedra(corners)
    owner, hosts, pieces = _inside(tetrahedra.reshape(-1, 4, 3), other, tolerance)
    cells, volumes = cells[owner // tetrahedra.shape[1]], _volumes(pieces)
    if not volumes.sum() > tolerance**3:
        return None
    sample = np.argsort(-volumes)[:: len(volumes) // 300 + 1]
    centres = pieces[sample].mean(axis=1)
    confirmed = _holds(mesh, cells[sample], centres) & _holds(other, hosts[sample], centres)
    if volumes[sample][confirmed].sum() < _CONFIRMED * volumes[sample].sum():
        return None
    return Overlap(cells, pieces, np.ones(len(cells)))


def cell_volumes(mesh: Mesh) -> Floats:
    cells, corners = _solids(mesh, np.arange(len(mesh.cells)))
    return np.bincount(cells, _volumes(_tetrahedra(corners)).sum(axis=1)).astype(float)


def lost_products(mesh: Mesh, lost: Sequence[Overlap], cells: Ints) -> Floats:
    """Over what each of some sorted cells loses, the integrals of the products of its Gauss points' interpolants.

    They are scaled to be the identity matrix if it loses all. The overlaps lie within a curved cell's chords, so
    "all" is taken in the same way.
    """
    owners, corners = _solids(mesh, cells)
    tetrahedra = _tetrahedra(corners)
    owners = owners.repeat(tetrahedra.shape[1])
    sizes, shapes = np.linalg.eigh(
        _products(mesh, Overlap(owners, tetrahedra.reshape(-1, 4, 3), np.ones(len(owners))), cells)
    )
    scale = shapes / np.sqrt(sizes)[:, None] @ shapes.transpose(0, 2, 1)
    return np.asarray(scale @ sum(_products(mesh, each, cells) for each in lost) @ scale)


def _products(mesh: Mesh, lost: Overlap, cells: Ints) -> Floats:
    at = mesh.cell.quadrature(mesh.cell.stiffness_order)[0]
    per_axis = round(len(at) ** (1 / 3))
    powers = np.eye(4, 3) if len(mesh.cell.corners) == 4 else np.indices([per_axis] * 3).reshape(3, -1).T

    def monomials(places: Floats) -> Floats:
        return np.asarray((places[:, None] ** powers).prod(axis=2))

    to_interpolants, products = np.linalg.inv(monomials(at)), np.zeros((len(cells), len(at), len(at)))
    rule, shares = TET10.quadrature(TET10.mass_order)
    rule, chosen = np.column_stack([1 - rule.sum(axis=1), rule]), np.flatnonzero(np.isin(lost.cells, cells))
    volumes = lost.volumes
    for run in np.array_split(chosen, 1 + len(chosen) // _PIECES_AT_ONCE) if len(chosen) else ():
        places = _natural(mesh, lost.cells[run].repeat(len(rule)), (rule @ lost.corners[run]).reshape(-1, 3))[0]
        values = (monomials(places) @ to_interpolants).reshape(len(run), len(rule), -1)
        weighted = values * np.outer(volumes[run], shares / shares.sum())[..., None]
        np.add.at(products, np.searchsorted(cells, lost.cells[run]), weighted.transpose(0, 2, 1) @ values)
    return products


def embedded(mesh: Mesh, host: Mesh) -> Interface | None:
    """The surface of a mesh where it lies in or on another, located in that one's cells."""
    tolerance = 1e-5 * min(mesh.size, host.size)
    facets = Facets.of(mesh, host.bounds + np.array([[-1], [1]]) * tolerance)
    cells, corners = _solids(host, _cells_near(host, mesh.bounds))
    facet, cell = bounds.touching(facets.boxes(host.axes, tolerance), bounds.enclosing(corners @ host.axes.T))
    normals, offsets = _planes(host, corners)
    pair, pieces = clipping.within(facets.corners[facet], normals[cell], offsets[cell], tolerance)
    sides = pieces[:, 1:, 2:] - pieces[:, :1, 2:]
    real = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) > tolerance * np.abs(sides).max(axis=(1, 2))
    pair, pieces = pair[real], pieces[real]
    if not len(pair):
        return None
    here, areas, mix = quadrature(mesh, facets.faces[facet[pair]], pieces)
    hosts = cells[cell[pair]].repeat(len(mix))
    at, found = _natural(host, hosts, here.places)
    shapes, nodes = host.cell.shapes(at)[0], host.cells[hosts]
    there = Located(hosts, hosts, nodes, shapes, here.places, np.zeros((len(hosts), 0, 3)), here.area_vectors)
    return Interface((mesh, host), here.rows(found), there.rows(found), areas[found], pieces[..., 2:])


def contains(mesh: Mesh, points: Floats) -> Bools:
    """Which of some points lie in a mesh or on it."""
    boxes = bounds.enclosing(mesh.points[mesh.cells] @ mesh.axes.T)
    boxes += 0.1 * bounds.sizes(boxes)[:, None] * [[-1], [1]]  # A curved cell may reach past its nodes.
    point, cell = bounds.touching((points @ mesh.axes.T)[:, None].repeat(2, axis=1), boxes)
    return np.bincount(point[_holds(mesh, cell, points[point], slack=1e-9)], minlength=len(points)) > 0


def _cells_near(mesh: Mesh, box: Floats) -> Ints:
    nodes, slack = mesh.points[mesh.cells], 1e-5 * mesh.size
    low, high = nodes.min(axis=1) - slack, nodes.max(axis=1) + slack
    return np.flatnonzero((low <= box[1]).all(axis=1) & (high >= box[0]).all(axis=1))


def _solids(mesh: Mesh, cells: Ints) -> tuple[Ints, Floats]:
    """Convex solids that fill some cells: the cell that each is in, and its corners."""
    kind, nodes, count = mesh.cell, mesh.points[mesh.cells[cells]], len(mesh.cell.corners)
    if count == 4 or not len(cells):
        return cells, nodes[:, :count]
    edges = np.array(kind.edges)
    bows = np.linalg.norm(nodes[:, count:] - nodes[:, edges].mean(axis=2), axis=2)
    curved = bows > _CURVED * np.linalg.norm(np.diff(nodes[:, edges], axis=2)[:, :, 0], axis=2) + 1e-9 * mesh.size
    slices = np.where(curved @ np.abs(np.diff(kind.nodes[edges], axis=1)[:, 0]), _SLICES, 1)
    owners, corners = [], []
    for counts in np.unique(slices, axis=0):
        chosen = (slices == counts).all(axis=1)
        at = (np.indices(counts).reshape(3, -1, 1).transpose(1, 2, 0) + kind.nodes[:count]) / counts
        owners.append(cells[chosen].repeat(len(at)))
        corners.append((kind.shapes(at.reshape(-1, 3))[0] @ nodes[chosen]).reshape(-1, count, 3))
    return np.concatenate(owners), np.concatenate(corners)


def _tetrahedra(corners: Floats) -> Floats:
    return corners[:, np.array(_SPLIT[corners.shape[1]])]


def _volumes(corners: Floats) -> Floats:
    return np.asarray(np.abs(np.linalg.det(corners[..., 1:, :] - corners[..., :1, :])) / 6)


def _planes(mesh: Mesh, solids: Floats) -> tuple[Floats, Floats]:
    """A collapsed face has a normal of zero, which holds every point."""
    corners = solids[:, np.array(mesh.cell.face_corners)]
    normals = clipping.unit(np.cross(corners[:, :, 2] - corners[:, :, 0], corners[:, :, -1] - corners[:, :, 1]))
    offsets = np.einsum("cfx,cfx->cf", normals, corners.mean(axis=2))
    return normals, np.where(normals.any(axis=2), offsets, np.inf)


def _inside(tetrahedra: Floats, mesh: Mesh, tolerance: float = 0.0) -> tuple[Ints, Ints, Floats]:
    """The pieces of some tetrahedra that lie in a mesh, with the tetrahedron and the cell that each is from."""
    box = np.array([tetrahedra.min(axis=(0, 1), initial=np.inf), tetrahedra.max(axis=(0, 1), initial=-np.inf)])
    (cells, corners), tolerance = _solids(mesh, _cells_near(mesh, box)), max(tolerance, 1e-9 * mesh.size)
    owner, cell = bounds.touching(*(bounds.enclosing(each @ mesh.axes.T) for each in (tetrahedra, corners)))
    normals, offsets = _planes(mesh, corners)
    outside = np.einsum("scx,spx->spc", tetrahedra[owner], normals[cell]) - offsets[cell, :, None]
    enters = (outside < -tolerance).any(axis=2).all(axis=1)
    owner, cell = owner[enters], cell[enters]
    pair, pieces = clipping.within(tetrahedra[owner], normals[cell], offsets[cell], tolerance)
    real = _volumes(pieces) > tolerance**3
    return owner[pair[real]], cells[cell[pair[real]]], pieces[real]


def _natural(mesh: Mesh, cells: Ints, points: Floats) -> tuple[Floats, Bools]:
    """Each point's reference coordinates in a cell, by Newton's method, and whether they were found."""
    arms = mesh.points[mesh.cells[cells]] - points[:, None]
    at = np.tile(mesh.cell.nodes.mean(axis=0), (len(cells), 1))
    active = np.arange(len(cells))
    for _ in range(12):
        shapes, slopes = mesh.cell.shapes(at[active])
        misses = (shapes[:, None] @ arms[active])[:, 0]
        going = np.abs(misses).max(axis=1) > 1e-14 * mesh.size
        if not len(active := active[going]):
            break
        jacobians = arms[active].transpose(0, 2, 1) @ slopes[going] + 1e-15 * mesh.size * np.eye(3)
        at[active] = np.clip(at[active] - np.linalg.solve(jacobians, misses[going, :, None])[..., 0], -0.5, 1.5)
    return at, ~np.isin(np.arange(len(cells)), active)


def _holds(mesh: Mesh, cells: Ints, points: Floats, slack: float = 0.0) -> Bools:
    at, found = _natural(mesh, cells, points)
    highest = at.sum(axis=1) if len(mesh.cell.corners) == 4 else at.max(axis=1)
    return np.asarray(found & (at.min(axis=1) > -slack) & (highest < 1 + slack))
