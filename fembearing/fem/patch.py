"""Patches: parts of a mesh's surface, and the fits that turn their motion into a port's."""

from __future__ import annotations

import math
import weakref
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import rigid
from ..arrays import Floats, Ints
from ..mesh.bonded import BodyMesh, searched
from ..mesh.cells import TRI6
from ..mesh.clipping import clip
from ..mesh.mesh import Mesh
from ..solvers.rows import Rows, node_dofs
from .region import Region

_QUADRATURE_ORDER = 8
"""Order of the quadrature on each piece of a face: exact for a shape function times any of the fitted polynomials."""
PARALLEL = math.cos(math.radians(0.5))
"""The cosine between the normals of faces that count as parallel."""
_CLIPPED: weakref.WeakKeyDictionary[Mesh, dict[str, tuple[Ints, Ints, Floats]]] = weakref.WeakKeyDictionary()
_REMEMBERED = 64
"""Regions on each mesh. One is clipped to snap it, again to test it, and again to integrate over it."""


@dataclass(frozen=True, eq=False)
class Patch:
    """A quadrature rule over part of a surface. A face that the region's border crosses counts with its inner part."""

    nodes: Ints
    """Of the face that each point lies on: (points, face nodes)."""
    shapes: Floats
    points: Floats
    areas: Floats

    @classmethod
    def of_faces(cls, mesh: Mesh, faces: Ints) -> Patch:
        """Whole faces, given by their nodes."""
        return cls._integrate(mesh, faces, *_triangles(mesh, faces))

    @classmethod
    def inside(cls, mesh: BodyMesh, region: Region) -> Patch:
        """The part of the surface inside a region. It may be empty."""
        found = [(start, cls._integrate(piece, *_clipped(piece, region))) for start, piece in near(mesh, region)]
        return cls.joined(found)

    @classmethod
    def joined(cls, patches: Sequence[tuple[int, Patch]]) -> Patch:
        """The patches on several pieces of a mesh, each with its piece's first node."""
        if len(patches) == 1 and not patches[0][0]:
            return patches[0][1]
        nodes, shapes = [np.zeros((0, 8), dtype=int)], [np.zeros((0, 8))]
        for start, patch in patches:
            padding = (0, 0), (0, 8 - patch.nodes.shape[1])
            nodes.append(start + np.pad(patch.nodes, padding, mode="edge"))
            shapes.append(np.pad(patch.shapes, padding))
        points = np.vstack([np.zeros((0, 3)), *(patch.points for _, patch in patches)])
        return cls(np.vstack(nodes), np.vstack(shapes), points, np.concatenate([[], *(p.areas for _, p in patches)]))

    @property
    def area(self) -> float:
        return float(self.areas.sum())

    @property
    def centroid(self) -> Floats:
        return self.areas @ self.points / self.area

    def rigid_fit(self, at: Floats) -> Rows:
        """The area-weighted least-squares rigid motion of the patch, as the motion of a frame at ``at``."""
        centroid = self.centroid
        arms = self.points - centroid
        nodes, moments = self._moments(np.column_stack([np.ones(len(arms)), arms]))
        fit = np.zeros((6, len(nodes), 3))
        fit[:3] = moments[0, :, None] * np.eye(3)[:, None] / self.area
        turning = rigid.displacements(moments[1:].T)[..., 3:].transpose(2, 0, 1)
        fit[3:] = np.tensordot(np.linalg.inv(rigid.Inertia.of_points(arms, self.areas).tensor), turning, 1)
        return Rows(node_dofs(nodes), rigid.transport(at - centroid) @ fit.reshape(6, -1))

    def polynomial_fit(self, region: Region) -> Rows:
        """The least-squares coefficients of `Region.polynomials`, three displacement components for each.

        Where the region has no surface (a hole, an overhang), the patch's best plane stands in for it. The fit is
        therefore exact for rigid motion and never extrapolates a high power.
        """
        values, norms = region.polynomials(self.points)
        nodes, moments = self._moments(values)
        gram = (values.T * self.areas) @ values[:, :3]
        plane = np.linalg.solve(gram[:3], moments[:3])
        fit = (moments - gram @ plane) / norms[:, None]
        fit[:3] = plane
        return Rows(node_dofs(nodes), np.kron(fit, np.eye(3)))

    def _moments(self, functions: Floats) -> tuple[Ints, Floats]:
        """The patch's nodes, and ∫ f N dA for each function f and each node's shape function N."""
        nodes, index = np.unique(self.nodes.ravel(), return_inverse=True)
        weighted = self.shapes * self.areas[:, None]
        return nodes, np.array([np.bincount(index, (weighted * f[:, None]).ravel()) for f in functions.T])

    @classmethod
    def _integrate(cls, mesh: Mesh, faces: Ints, owner: Ints, corners: Floats) -> Patch:
        at, weights = TRI6.quadrature(_QUADRATURE_ORDER)
        sides = corners[:, 1:, :2] - corners[:, :1, :2]
        reference = (corners[:, :1, :2] + at @ sides).reshape(-1, 2)
        shapes, gradients = mesh.face.shapes(reference)
        nodes = faces[np.repeat(owner, len(at))]
        coordinates = mesh.points[nodes]
        tangents = gradients.transpose(0, 2, 1) @ coordinates
        jacobians = np.linalg.norm(np.cross(tangents[:, 0], tangents[:, 1]), axis=1)
        areas = np.outer(np.abs(np.linalg.det(sides)), weights).ravel() * jacobians
        return cls(nodes, shapes, np.einsum("pn,pnx->px", shapes, coordinates), areas)


def plane_tolerance(mesh: BodyMesh) -> float:
    """How far a face may lie from a plane and still be in it: enough for coordinates typed to five digits."""
    return 2e-5 * mesh.size


def face_normals(mesh: Mesh, faces: Ints) -> Floats:
    """The outward unit normal of each face, from its corners."""
    corners = mesh.points[faces[:, : faces.shape[1] // 2]]
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def _triangles(mesh: Mesh, faces: Ints) -> tuple[Ints, Floats]:
    """Each small triangle's face, and its three corners as (ξ, η, x, y, z)."""
    split = np.array(mesh.face.triangles)
    reference = np.broadcast_to(mesh.face.nodes[split], (len(faces), len(split), 3, 2))
    corners = np.concatenate([reference, mesh.points[faces[:, split]]], axis=3)
    return np.repeat(np.arange(len(faces)), len(split)), corners.reshape(-1, 3, 5)


def near(mesh: BodyMesh, region: Region) -> list[tuple[int, Mesh]]:
    """The first node and the mesh of each piece that a region may reach."""
    if isinstance(mesh, Mesh):
        return [(0, mesh)]
    corners, margin = region.corners(), region.reach + 1e-3 * mesh.size
    low, high = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    pieces = searched(mesh, region.piece)
    return [(start, p) for start, p in pieces if (p.bounds[0] <= high).all() and (p.bounds[1] >= low).all()]


def triangles_inside(mesh: BodyMesh, region: Region) -> Floats:
    """The corners of flat triangles that cover the patch in a region, in the region's own coordinates."""
    return np.concatenate([np.zeros((0, 3, 3)), *(_clipped(p, region)[2][..., 2:] for _, p in near(mesh, region))])


def area_inside(mesh: BodyMesh, region: Region) -> float:
    """Of the `triangles_inside`. It is far quicker than a `Patch`, and a little less on a curved face."""
    sides = np.diff(triangles_inside(mesh, region), axis=1)
    return float(np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2)


def _clipped(mesh: Mesh, region: Region) -> tuple[Ints, Ints, Floats]:
    """The nodes of the faces that a region reaches, and the `_triangles` of their parts inside it."""
    key = repr([np.asarray(value).tolist() for value in vars(region).values()])
    known = _CLIPPED.setdefault(mesh, {})
    if (found := known.get(key)) is None:
        if len(known) >= _REMEMBERED:
            known.clear()
        found = known[key] = _clip_surface(mesh, region)
    return found


def _clip_surface(mesh: Mesh, region: Region) -> tuple[Ints, Ints, Floats]:
    tolerance = plane_tolerance(mesh)
    half = np.where(region.size > 0, region.size / 2, region.reach)
    middles, radii = mesh.face_spheres
    faces = mesh.boundary[(np.abs(region.local(middles)) - half <= (radii + 2 * tolerance)[:, None]).all(axis=1)]
    local = region.local(mesh.points[faces.T])
    flat = half <= tolerance
    lowest, highest = local.min(axis=0), local.max(axis=0)
    keep = ((lowest <= half + tolerance) & (highest >= -half - tolerance)).all(axis=1)
    keep &= (np.maximum(highest, -lowest)[:, flat] <= tolerance).all(axis=1)
    if region.facing is not None:
        least_cosine = PARALLEL if region.reach else 0.5
        keep[keep] = face_normals(mesh, faces[keep]) @ region.facing > least_cosine
    faces = faces[keep]
    owner, corners = _triangles(mesh, faces)
    if not len(faces):
        return faces, owner, corners
    corners[..., 2:] = region.local(corners[..., 2:])
    for axis in np.flatnonzero(~flat):
        for side in (1, -1):
            outside = side * corners[..., 2 + axis] - half[axis]
            owner, corners = clip(owner, corners, np.where(np.abs(outside) <= 1e-3 * tolerance, 0, outside))
    return faces, owner, corners
