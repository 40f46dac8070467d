"""A volume mesh of one kind of quadratic cell."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, determinants
from ..rigid import Inertia
from ..solvers.rows import Rows
from .cells import Cell
from .ties import Ties

_CHUNK = 100_000
"""Pairs of nodes in a run of cells."""


class CutCells(NamedTuple):
    """For each of some cells, the matrix that weighs the products of the strains at its Gauss points.

    It is the identity in a whole cell.
    """

    cells: Ints
    kept: Floats


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes in metres, and cells in VTK's node order. Every node belongs to a cell."""

    points: Floats
    cells: Ints
    cell: Cell
    groups: Mapping[str, Ints] = field(default_factory=dict)
    """Named parts of the surface, as rows of `boundary`."""
    axes: Floats = field(default_factory=lambda: np.eye(3))
    """The rows are the directions that the mesh's own x, y and z have been turned to."""
    ties: Ties | None = None
    """The nodes that follow others, and so have no unknowns."""
    outer: Ints | None = None
    """The `outer_faces`, where the cells' nodes do not tell them."""
    notes: tuple[str, ...] = ()
    """What a user should know about its accuracy."""
    conforming: bool = True
    """Whether cells meet only at whole faces."""
    fill: Floats | None = None
    """The part of each cell that is its own material, where another part of the body overlaps it."""
    cut: CutCells | None = None
    """Where in the cells that material is, if the overlap is a long one."""
    shear_factor: float = 1.0
    """For a member: its true torsion constant, over that of these cells."""

    @property
    def pieces(self) -> tuple[Mesh]:
        """As a `BondedMesh` has them."""
        return (self,)

    @functools.cached_property
    def bounds(self) -> Floats:
        """The lowest and the highest corner of the box along the global axes."""
        return np.array([self.points.min(axis=0), self.points.max(axis=0)])

    @property
    def unknowns(self) -> int:
        return 3 * len(self.independent_points)

    @functools.cached_property
    def independent_points(self) -> Floats:
        """The nodes that have unknowns: the nth has 3n, 3n + 1 and 3n + 2."""
        return self.points[self.ties.independent] if self.ties else self.points

    @property
    def face(self) -> Cell:
        """The reference cell of the faces in `boundary`."""
        assert self.cell.face is not None
        return self.cell.face

    @functools.cached_property
    def size(self) -> float:
        """The diagonal of the bounding box."""
        return float(np.linalg.norm(np.ptp(self.points @ self.axes.T, axis=0)))

    @functools.cached_property
    def face_labels(self) -> Ints:
        """For each face of each cell, a label that only the same face of its neighbour shares."""
        corners = np.array(self.cell.face_corners)
        labels = face_labels(self.cells[:, corners].reshape(-1, corners.shape[1]), corners.shape[1])
        labels[self.collapsed_faces] = labels.max() + 1 + np.arange(len(self.collapsed_faces))
        return labels

    @functools.cached_property
    def collapsed_faces(self) -> Ints:
        """Those that are a mere edge, where a brick is a wedge: indices into `face_labels`."""
        corners = self.cells[:, np.array(self.cell.face_corners)]
        return np.flatnonzero((corners == np.roll(corners, 1, axis=2)).sum(axis=2) > 1)

    @functools.cached_property
    def outer_faces(self) -> Ints:
        """Indices into `face_labels`."""
        if self.outer is not None:
            return self.outer
        is_outer = np.bincount(self.face_labels)[self.face_labels] == 1
        is_outer[self.collapsed_faces] = False
        return np.flatnonzero(is_outer)

    @functools.cached_property
    def boundary(self) -> Ints:
        """The nodes of every outer face, anticlockwise as seen from outside."""
        cell, face = np.divmod(self.outer_faces, len(self.cell.faces))
        return self.cells[cell[:, None], self.cell.faces[face]]

    def at_nodes(self, unknowns: Floats) -> Floats:
        """The (nodes, 3, states) displacements of every node, from (unknowns, states)."""
        by_node = unknowns.reshape(self.unknowns // 3, -1)
        return (self.ties.spread @ by_node if self.ties else by_node).reshape(len(self.points), 3, -1)

    def on_unknowns(self, rows: Rows) -> Rows:
        """A map that reads the displacements of any nodes, as one that reads the unknowns."""
        return self.ties.on_unknowns(rows) if self.ties else rows

    def placed(self, rotation: Floats, shift: Floats) -> Mesh:
        """The mesh turned about the origin, then moved."""
        moved = replace(self, points=self.points @ rotation.T + shift, axes=self.axes @ rotation.T)
        vars(moved).update({name: vars(self)[name] for name in ("face_labels", "outer_faces") if name in vars(self)})
        return moved

    @functools.cached_property
    def face_spheres(self) -> tuple[Floats, Floats]:
        """For each face of the boundary, the centre and the radius of a sphere that holds its nodes."""
        middles = (nodes := self.points[self.boundary.T]).mean(axis=0)
        return middles, np.linalg.norm(nodes - middles, axis=2).max(axis=0)

    def chunks(self) -> Iterator[slice]:
        """Runs of cells whose work arrays fit the processor's cache."""
        step = _CHUNK // self.cells.shape[1] ** 2
        return (slice(start, start + step) for start in range(0, len(self.cells), step))

    def jacobians(self, gradients: Floats, cells: slice | Ints = slice(None)) -> Floats:
        """∂x/∂ξ as (cells, points, x, ξ), given the reference gradients at some points."""
        nodes = self.points.take(self.cells[cells].T, axis=0)
        local = np.ascontiguousarray((nodes - nodes[0]).transpose(2, 0, 1))
        # The cells are the last axis in memory, so that arithmetic on one component runs over all of them at once.
        flat = gradients.transpose(2, 0, 1).reshape(-1, len(nodes)) @ local
        return flat.reshape(3, 3, len(gradients), -1).transpose(3, 2, 0, 1)

    def inertia(self, density: float) -> Inertia:
        at, weights = self.cell.quadrature(self.cell.mass_order)
        values, gradients = self.cell.shapes(at)
        masses = density * weights * determinants(self.jacobians(gradients))
        return Inertia.of_points((values @ self.points[self.cells]).reshape(-1, 3), masses.ravel())


def curve_order(points: Floats) -> Ints:
    """The points in Morton order (the Z-order curve), so that neighbours in space are neighbours in memory.

    See Morton, "A computer oriented geodetic data base and a new technique in file sequencing", 1966.
    """
    steps = ((points - points.min(axis=0)) * (1023 / np.ptp(points, axis=0).max(initial=1e-300))).astype(int)
    spread = sum(((np.arange(1024) >> bit) & 1) << (3 * bit) for bit in range(10))
    return np.argsort(np.take(spread, steps) @ [1, 2, 4], kind="stable")


def face_labels(faces: Ints, corner_count: int) -> Ints:
    """Equal labels for faces with the same corners. Three different ones identify a face of a conforming mesh."""
    corners = np.sort(faces[:, :corner_count], axis=1).astype(np.int64)
    count = int(corners.max()) + 2
    if (repeated := corners[:, 1:] == corners[:, :-1]).any():
        corners[:, 1:][repeated] = count - 1
        corners.sort(axis=1)
    pairs = np.unique(corners[:, 0] * count + corners[:, 1], return_inverse=True)[1]
    return np.unique(pairs * count + corners[:, 2], return_inverse=True)[1]
