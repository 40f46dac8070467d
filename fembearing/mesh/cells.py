"""The two quadratic cells and their faces: scikit-fem's shape functions and quadrature, in VTK's node order."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cell:
    """A reference cell. Its nodes are its corners, then the middle of each edge."""

    name: str
    element: str
    corners: tuple[tuple[int, ...], ...]
    edges: tuple[tuple[int, int], ...]
    stiffness_order: int = 0
    mass_order: int = 0
    face: Cell | None = None
    face_corners: tuple[tuple[int, ...], ...] = ()
    """Anticlockwise as seen from outside."""
    triangles: tuple[tuple[int, int, int], ...] = ()
    """A face's split into triangles between its nodes."""

    @functools.cached_property
    def nodes(self) -> Floats:
        return self.from_corners @ np.array(self.corners, dtype=float)

    @functools.cached_property
    def from_corners(self) -> Floats:
        """The weights of the corners in each node of a cell whose edges are straight."""
        corners = np.eye(len(self.corners))
        return np.vstack([corners, corners[np.array(self.edges)].mean(axis=1)])

    @functools.cached_property
    def faces(self) -> Ints:
        """Each face's nodes, in the order of the face's own reference cell."""
        middle = {frozenset(edge): len(self.corners) + index for index, edge in enumerate(self.edges)}
        faces = []
        for corners in self.face_corners:
            edges = zip(corners, corners[1:] + corners[:1], strict=True)
            faces.append([*corners, *(middle[frozenset(edge)] for edge in edges)])
        return np.array(faces)

    def shapes(self, at: Floats) -> tuple[Floats, Floats]:
        """Shape functions (points, nodes) and their gradients (points, nodes, dimensions) at reference points."""
        import skfem

        element = getattr(skfem, self.element)()
        order = np.linalg.norm(self.nodes[:, None] - element.doflocs, axis=2).argmin(axis=1)
        values, gradients = zip(*(element.lbasis(at.T.copy(), index) for index in order), strict=True)
        return np.array(values).T, np.array(gradients).transpose(2, 0, 1)

    @functools.cache  # noqa: B019  There are few cells, and they live as long as the module.
    def quadrature(self, order: int) -> tuple[Floats, Floats]:
        """Points and weights of scikit-fem's rule of that order."""
        import skfem.quadrature

        points, weights = skfem.quadrature.get_quadrature(getattr(skfem, self.element).refdom, order)
        return points.T, weights


TRI6 = Cell(
    "triangle6",
    "ElementTriP2",
    corners=((0, 0), (1, 0), (0, 1)),
    edges=((0, 1), (1, 2), (2, 0)),
    triangles=((0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)),
)
QUAD8 = Cell(
    "quad8",
    "ElementQuadS2",
    corners=((0, 0), (1, 0), (1, 1), (0, 1)),
    edges=((0, 1), (1, 2), (2, 3), (3, 0)),
    triangles=((0, 4, 7), (1, 5, 4), (2, 6, 5), (3, 7, 6), (4, 5, 6), (4, 6, 7)),
)
SKIN = replace(TRI6, face=TRI6, face_corners=((0, 1, 2),))
"""The cell of a mesh that is a surface alone, to find patches on and to draw. It is its own one face."""
TET10 = Cell(
    "tetra10",
    "ElementTetP2",
    corners=((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)),
    edges=((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)),
    stiffness_order=2,
    mass_order=6,  # The lower rules are inexact for the mass or have negative weights; this one has 15 points.
    face=TRI6,
    face_corners=((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)),
)
HEX20 = Cell(
    "hexahedron20",
    "ElementHexS2",
    corners=((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)),
    edges=((0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)),
    stiffness_order=4,
    mass_order=4,
    face=QUAD8,
    face_corners=((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)),
)
HEX20R = replace(HEX20, stiffness_order=3)
"""With reduced integration, at 2 × 2 × 2 points, a long or thin brick does not lock in bending."""

TET10_ORDER = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
"""Gmsh's nodes in VTK's order."""
