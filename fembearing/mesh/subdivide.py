"""More nodes for a given mesh: linear cells raised to quadratic, and quadratic cells split in eight."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from .cells import HEX20, TET10, Cell
from .mesh import Mesh
from .rejoin import halved

_TET_CHILDREN = (
    (0, 4, 6, 7), (4, 1, 5, 8), (6, 5, 2, 9), (7, 8, 9, 3), (4, 5, 6, 8), (6, 5, 9, 8), (6, 9, 7, 8), (4, 6, 7, 8),
)  # fmt: skip


def quadratic(points: Floats, corners: Ints, cell: Cell) -> Mesh:
    """A mesh of straight-edged cells, from their corners. An edge that has collapsed to a corner gets no new node."""
    ends = np.sort(corners[:, np.array(cell.edges)], axis=2).astype(np.int64)
    nodes, is_edge = ends[..., 0].copy(), ends[..., 0] != ends[..., 1]
    edges, index = np.unique((ends[..., 0] * len(points) + ends[..., 1])[is_edge], return_inverse=True)
    nodes[is_edge] = len(points) + index
    middles = (points[edges // len(points)] + points[edges % len(points)]) / 2
    return Mesh(np.vstack([points, middles]), np.hstack([corners, nodes]), cell)


def subdivided(mesh: Mesh) -> Mesh:
    """The same shape, curved faces and named groups included, with every edge halved."""
    if mesh.ties:
        return halved(mesh)
    cell, count = mesh.cell, len(mesh.cells)
    reference, nodes, children = cell.nodes, mesh.cells, np.array(_TET_CHILDREN)
    if cell.name != TET10.name:
        faces = _face_middles(mesh)
        nodes = np.hstack([nodes, faces, faces.max() + 1 + np.arange(count)[:, None]])
        reference = np.vstack([reference, reference[cell.faces].mean(axis=1), [[0.5] * 3]])
        places = (np.array(list(itertools.product((0, 1), repeat=3)))[:, None] + HEX20.corners) / 2
        children = np.abs(places[:, :, None] - reference).sum(axis=3).argmin(axis=2)
    fine = quadratic(np.zeros((nodes.max() + 1, 3)), nodes[:, children].reshape(8 * count, -1), cell)
    within = reference[children]
    within = cell.from_corners @ within
    fine.points[fine.cells.reshape(count, -1)] = cell.shapes(within.reshape(-1, 3))[0] @ mesh.points[mesh.cells]

    # Each child's outer face lies in one face of its parent.
    corners = cell.nodes[np.array(cell.face_corners)]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    offsets = within[:, cell.faces].mean(axis=2)[:, :, None] - corners[:, 0]
    parent_face = np.abs((offsets * normals).sum(axis=3)).argmin(axis=2)
    child, face = np.divmod(fine.outer_faces, len(cell.faces))
    parents = np.searchsorted(mesh.outer_faces, child // 8 * len(cell.faces) + parent_face[child % 8, face])
    groups = {name: np.flatnonzero(np.isin(parents, rows)) for name, rows in mesh.groups.items()}
    return replace(fine, groups=groups, axes=mesh.axes)


def _face_middles(mesh: Mesh) -> Ints:
    """A new node for each face of each brick. A face that has collapsed to an edge has that edge's middle."""
    is_face = np.ones(len(mesh.face_labels), dtype=bool)
    is_face[mesh.collapsed_faces] = False
    nodes = np.zeros(len(is_face), dtype=np.int64)
    nodes[is_face] = len(mesh.points) + np.unique(mesh.face_labels[is_face], return_inverse=True)[1]
    cell, face = np.divmod(mesh.collapsed_faces, 6)
    edge = mesh.cells[cell[:, None], mesh.cell.faces[face]]
    nodes[~is_face] = np.where(edge[:, 0] == edge[:, 1], edge[:, 5], edge[:, 4])
    return nodes.reshape(-1, 6)
