"""The order in which a direct solver eliminates a mesh's nodes.

It is nested dissection (George, "Nested dissection of a regular finite element mesh", 1973), with plane separators.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..mesh.bonded import BodyMesh, BondedMesh, as_bonded
from ..mesh.mesh import Mesh
from ..mesh.ties import Ties
from ..solvers.dissection import Dissection, Front

_LEAF_NODES = 110
"""Nodes in a piece that is not cut further. Smaller pieces save arithmetic, and cost more calls."""


class _CellNodes:
    """The independent nodes that move each cell: rows of equal length, or a sparse matrix with a row for each."""

    def __init__(self, nodes: Any) -> None:
        is_dense = isinstance(nodes, np.ndarray)
        self._nodes: Ints = nodes if is_dense else nodes.indices
        self._starts: Ints | None = None if is_dense else nodes.indptr

    def of(self, cells: Ints) -> tuple[Ints, Ints]:
        """Those of some cells, one cell after another, and the place in ``cells`` that each belongs to."""
        if self._starts is None:
            return self._nodes[cells].ravel(), np.repeat(np.arange(len(cells)), self._nodes.shape[1])
        counts = self._starts[cells + 1] - self._starts[cells]
        owners = np.repeat(np.arange(len(cells)), counts)
        return self._nodes[(self._starts[cells + 1] - np.cumsum(counts))[owners] + np.arange(len(owners))], owners


def _incidence(mesh: BondedMesh, ties: Ties | None) -> tuple[Any, Floats]:
    """The independent nodes of each cell and then of each bond's spring, and the place of each of those."""
    import scipy.sparse as sp

    axes, blocks, places = max(mesh.pieces, key=lambda piece: piece.unknowns).axes, [], []
    for piece in mesh.pieces:
        starts = np.arange(0, piece.cells.size + 1, piece.cells.shape[1])
        blocks.append(sp.csr_array((np.ones(piece.cells.size), piece.cells.ravel(), starts)))
        places.append((piece.points @ axes.T)[piece.cells[:, : len(piece.cell.corners)]].max(axis=1))
    incidence = sp.csr_array(sp.block_diag(blocks, format="csr"))
    if mesh.springs:
        rows, columns = mesh.root.nonzero()
        nodes = mesh.ties.independent[columns // 3] if mesh.ties else columns // 3
        shape = mesh.root.shape[0] // 3, len(mesh.points)
        springs = sp.csr_array((np.ones(len(rows)), (rows // 3, nodes)), shape)
        springs = springs[np.flatnonzero(np.diff(springs.indptr))]
        incidence = sp.csr_array(sp.vstack([incidence, springs], format="csr"))
        places.append(springs @ mesh.points @ axes.T / springs.sum(axis=1)[:, None])
    incidence.sum_duplicates()
    return incidence @ abs(ties.spread) if ties else incidence, np.vstack(places)


def _is_corner(mesh: Mesh) -> Bools:
    return np.bincount(mesh.cells[:, : len(mesh.cell.corners)].ravel(), minlength=len(mesh.points)) > 0


def dissect(mesh: BodyMesh, ties: Ties | None = None) -> Dissection:
    """Cut the cells in two by the plane square to an axis that crosses fewest independent corners, and so on down.

    ``ties`` replace the mesh's own, for the linear mesh of its corners.
    """
    ties = ties or mesh.ties
    # A cell goes by its furthest corner, so that a cut is a single sheet of faces even among tetrahedra.
    if isinstance(mesh, BondedMesh) or ties:
        incidence, places = _incidence(as_bonded(mesh), ties)
        is_corner = np.concatenate([_is_corner(piece) for piece in mesh.pieces])[ties.independent if ties else ...]
        cell_nodes, counted = _CellNodes(incidence), _CellNodes(incidence[:, is_corner])
    else:
        corners = mesh.cells[:, : len(mesh.cell.corners)]
        places = (mesh.points @ mesh.axes.T)[corners].max(axis=1)
        cell_nodes, counted = _CellNodes(mesh.cells), _CellNodes(corners)
    keys, cells = np.round(places.T / mesh.size, 12), np.arange(len(places))
    count = len(ties.independent) if ties else len(mesh.points)
    valence = np.bincount(cell_nodes.of(cells)[0], minlength=count)
    lowest, highest = np.empty((2, 3 * count), dtype=np.int64)
    pieces: list[tuple[Ints, Ints, tuple[int, ...]]] = []

    def halves(members: Ints) -> tuple[Ints, Ints]:
        """The cells are ranked along the three axes at once, and each axis has its own copy of the nodes."""
        size, ranked = len(members), members[np.argsort(keys[:, members], axis=1, kind="stable")]
        nodes, ranks = counted.of(ranked.ravel())
        nodes = nodes + (count * np.arange(3)).repeat(len(nodes) // 3)
        uses = np.arange(len(nodes))
        highest[nodes], lowest[nodes[::-1]] = uses, uses[::-1]
        begun, ended = (np.bincount(ranks[end[nodes] == uses], minlength=3 * size) for end in (lowest, highest))
        separator_sizes, left = np.cumsum(begun - ended).reshape(3, size)[:, :-1], np.arange(1, size)
        axis, cut = divmod(int(((separator_sizes + 1) / (left * (size - left))).argmin()), size - 1)
        return ranked[axis, : cut + 1], ranked[axis, cut + 1 :]

    def visit(members: Ints) -> tuple[Ints, Ints]:
        """Returns the nodes that the piece shares with the rest, and how many of its cells use each."""
        if len(members) < 2 or len(members) * count <= _LEAF_NODES * len(cells):
            nodes, used = np.unique(cell_nodes.of(members)[0], return_counts=True)
            children: tuple[int, ...] = ()
        else:
            shared = [(*visit(half), len(pieces) - 1) for half in halves(members)]
            nodes, index = np.unique(np.concatenate([half[0] for half in shared]), return_inverse=True)
            used = np.bincount(index, np.concatenate([half[1] for half in shared])).astype(int)
            children = tuple(half[2] for half in shared)
        inner = used == valence[nodes]
        pieces.append((nodes[inner], nodes[~inner], children))
        return nodes[~inner], used[~inner]

    visit(cells)
    # Within a cut, nodes follow the first piece that touches them, so that each piece's border has few runs.
    first = np.zeros(count, dtype=int)
    for index in range(len(pieces) - 1, -1, -1):
        first[pieces[index][1]] = index
    order = np.concatenate([pivots[np.argsort(first[pivots], kind="stable")] for pivots, _, _ in pieces])
    new_number = np.argsort(order)
    stops = np.cumsum([len(pivots) for pivots, _, _ in pieces])
    fronts = [
        Front(start=int(stop) - len(pivots), stop=int(stop), border=np.sort(new_number[border]), children=children)
        for stop, (pivots, border, children) in zip(stops, pieces, strict=True)
    ]
    return Dissection(order, fronts)
