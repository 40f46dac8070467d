"""Finding and mending what is wrong with a mesh's cells."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints, determinants
from .cells import Cell
from .mesh import Mesh

_FLAT = 1e-12
"""A Jacobian below this part of the cube of a cell's size counts as zero."""


def mirrored(cell: Cell) -> Ints:
    """The order of nodes that turns a cell inside out."""
    return np.abs(cell.nodes[:, None, [1, 0, 2]] - cell.nodes).sum(axis=2).argmin(axis=1)


_FACETS, _FACETED = np.radians([15, 65]), 0.3
"""The angles between the facets of a coarse curved surface, and the share of all faces at which they are noted."""


def oriented(mesh: Mesh) -> Mesh:
    """With every inside-out cell turned right."""
    gradients = mesh.cell.shapes(mesh.cell.nodes.mean(axis=0, keepdims=True))[1]
    # By the corners alone: a curved cell that is the right way round may still fold in its middle.
    corners = len(mesh.cell.corners)
    gradients[:, :corners], gradients[:, corners:] = mesh.cell.from_corners.T @ gradients, 0
    reverse = determinants(mesh.jacobians(gradients))[:, 0] < 0
    return replace(mesh, cells=np.where(reverse[:, None], mesh.cells[:, mirrored(mesh.cell)], mesh.cells))


def tangled(mesh: Mesh, margin: float = 0.0, at_nodes: bool = False) -> Bools:
    """The cells that are flat, or fold over at a quadrature point: the Jacobian falls to ``margin`` of its largest.

    A curved cell beside a hole may fold at a node alone and still be usable, so nodes count only if asked.
    """
    cell = mesh.cell
    places = [cell.quadrature(order)[0] for order in {cell.stiffness_order, cell.mass_order}] + [cell.nodes] * at_nodes
    gradients = cell.shapes(np.vstack(places))[1]
    result = []
    for cells in mesh.chunks():
        volumes = determinants(mesh.jacobians(gradients, cells))
        sizes = np.ptp(mesh.points[mesh.cells[cells, : len(cell.corners)].T], axis=0).max(axis=1)
        result.append(~(volumes.min(axis=1) > np.maximum(margin * volumes.max(axis=1), _FLAT * sizes**3)))
    return np.concatenate(result)


def untangled(mesh: Mesh) -> Mesh:
    """With the edges of nearly folded cells straightened, step by step, until they are sound or straight."""
    points: Floats = mesh.points.copy()
    corners, edges = len(mesh.cell.corners), np.array(mesh.cell.edges)
    suspects = mesh.cells
    for step in range(12):
        cells = suspects[tangled(Mesh(points, suspects, mesh.cell), margin=0.02, at_nodes=True)]
        if not len(cells):
            break
        straight, middles = points[cells[:, edges]].mean(axis=2), cells[:, corners:]
        points[middles] = straight + (0.6 if step < 6 else 0) * (points[middles] - straight)
        suspects = mesh.cells[np.isin(mesh.cells[:, corners:], middles).any(axis=1)]
    return replace(mesh, points=points)


def pieces(mesh: Mesh) -> Ints:
    """For each cell, a label that it shares with all the cells that it is joined to through faces."""
    return components(np.arange(len(mesh.cells)).repeat(len(mesh.cell.faces)), mesh.face_labels)


def components(items: Ints, links: Ints) -> Ints:
    """Given pairs of an item and a link, a label from 0 for each item. Items that have a link in common share it."""
    import scipy.sparse as sp
    from scipy.sparse.csgraph import connected_components

    holder = np.zeros(links.max() + 1, dtype=items.dtype)
    holder[links] = items
    graph = sp.coo_array((np.ones(len(items), dtype=bool), (items, holder[links])), shape=(items.max() + 1,) * 2)
    return np.asarray(connected_components(graph, directed=False)[1])


def pinched(mesh: Mesh) -> Ints:
    """The middle nodes of edges at which more than two faces of the surface meet."""
    return np.flatnonzero(np.bincount(mesh.boundary[:, len(mesh.face.corners) :].ravel()) > 2)


def is_faceted(mesh: Mesh) -> bool:
    """Whether much of its surface is straight-edged faces that meet at shallow angles, as on a coarse cylinder."""
    count = len(mesh.face.corners)
    corners, middles = mesh.points[mesh.boundary[:, :count]], mesh.points[mesh.boundary[:, count:]]
    if np.abs(corners + np.roll(corners, -1, axis=1) - 2 * middles).max() > 1e-5 * mesh.size:
        return False
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
    areas = np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    edges = mesh.boundary[:, count:].ravel()  # Two faces that share an edge share its middle node.
    order = np.argsort(edges, kind="stable")
    pairs = np.array([order[:-1], order[1:]])[:, edges[order[:-1]] == edges[order[1:]]] // count
    cosines = (normals[pairs[0]] * normals[pairs[1]]).sum(axis=1) / areas[pairs].prod(axis=0)
    creased = np.unique(pairs[:, (np.cos(_FACETS[1]) < cosines) & (cosines < np.cos(_FACETS[0]))])
    return bool(areas[creased].sum() > _FACETED * areas.sum())
