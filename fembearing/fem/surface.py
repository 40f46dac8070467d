"""Searches on a mesh's surface: the nearest point, and the first face in a direction."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .mesh import Mesh
from .patch import Patch, face_normals, plane_tolerance
from .region import Region


def nearest(mesh: Mesh, point: Floats) -> tuple[Floats, Floats]:
    """The point of the surface nearest to ``point``, and the outward normal there."""
    assert mesh.cell.face is not None
    split = np.array(mesh.cell.face.triangles)
    corners = mesh.points[mesh.boundary[:, split]].reshape(-1, 3, 3)
    sides = np.roll(corners, -1, axis=1) - corners
    normals = np.cross(sides[:, 0], sides[:, 1])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    arms = point - corners
    heights = np.einsum("tx,tx->t", arms[:, 0], normals)
    over = (np.einsum("tsx,tx->ts", np.cross(sides, arms), normals) >= 0).all(axis=1)
    along = np.clip((arms * sides).sum(axis=2) / (sides * sides).sum(axis=2), 0, 1)
    candidates = corners + along[..., None] * sides
    candidates[over] = (point - heights[:, None] * normals)[over, None]
    distances = np.linalg.norm(candidates - point, axis=2)
    # At an edge several faces are as near: take the one that looks at the point most squarely.
    tied = distances.min(axis=1) <= distances.min() + 1e-9 * mesh.size
    best = np.flatnonzero(tied)[heights[tied].argmax()]
    return candidates[best, distances[best].argmin()], normals[best]


def first_face(mesh: Mesh, region: Region) -> Region | None:
    """A flat region moved against its ``facing`` direction onto the first flat face that it overlaps."""
    assert region.facing is not None
    tolerance = plane_tolerance(mesh)
    local = region.local(mesh.points)[mesh.boundary]
    depth = (region.centre - mesh.points[mesh.boundary]) @ region.facing
    half = region.size[:2] / 2 - tolerance
    keep = (local.min(axis=1)[:, :2] < half).all(axis=1) & (local.max(axis=1)[:, :2] > -half).all(axis=1)
    keep &= (np.ptp(depth, axis=1) <= tolerance) & (depth[:, 0] >= -tolerance)
    keep &= face_normals(mesh, mesh.boundary) @ region.facing > 0.5
    depths = np.sort(depth[keep, 0])
    for level in depths[np.diff(depths, prepend=-np.inf) > tolerance]:
        moved = replace(region, centre=region.centre - level * region.facing)
        if Patch.inside(mesh, moved).area > 0:
            return moved
    return None
