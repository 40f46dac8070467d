"""Which solids touch, from their triangles."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...mesh.cad.assembly import CadSolid
from ...mesh.clipping import unit
from .measure import EXACT, REACH, TOUCH

_BATCH = 500
"""Pairs of triangles that are compared at once."""
_FACING = 0.9
"""The least cosine between two faces that can be bonded."""
_FEW = 40_000
"""Sets with more pairs than this are halved first."""


@dataclass(frozen=True)
class Contact:
    """Two solids, a ``gap`` apart (m), whose boxes share a face of ``area``. Gaps below `EXACT` are not told apart."""

    first: CadSolid
    second: CadSolid
    gap: float
    area: float


def contacts(kinds: Mapping[CadSolid, str]) -> list[Contact]:
    """The pairs within `REACH` of each other: those that touch first, and the largest of them first."""
    solids = [solid for solid in kinds if kinds[solid] != "belt"]
    boxes = np.array([[solid.points.min(axis=0), solid.points.max(axis=0)] for solid in solids]).reshape(-1, 2, 3)
    near = (boxes[:, None, 0] <= boxes[None, :, 1] + REACH).all(axis=2)
    pairs = np.argwhere(np.triu(near & near.T, 1))
    found = (_contact(solids[first], solids[second], kinds) for first, second in pairs)
    return sorted(filter(None, found), key=lambda each: (each.gap, -each.area))


def _contact(first: CadSolid, second: CadSolid, kinds: Mapping[CadSolid, str]) -> Contact | None:
    """Bought parts have many triangles and are never bonded to each other, so their boxes are enough."""
    axes = max(first, second, key=lambda solid: solid.size[0]).axes
    a, b = first.points @ axes.T, second.points @ axes.T
    shared = np.sort(np.minimum(a.max(axis=0), b.max(axis=0)) - np.maximum(a.min(axis=0), b.min(axis=0)))
    # Solids that meet only along an edge cannot be bonded.
    if shared[0] <= -REACH or shared[1] < 1e-4:
        return None
    pair, gap = {kinds[first], kinds[second]}, float(-shared[0])
    if "structure" in pair or pair <= {"block", "rail"}:
        limit, enough = (1.01 * TOUCH, TOUCH) if "fastener" in pair else (REACH, EXACT)
        if (gap := _gap(a[first.triangles], b[second.triangles], limit, enough)) >= limit:
            return None
    if pair == {"structure"} and gap > TOUCH:  # Only faces that look at each other can be bonded across a gap.
        gap = max(_gap(a[first.triangles], b[second.triangles], REACH, gap, facing=True), -float(shared[0]))
        if gap >= REACH:
            return None
    return Contact(first, second, max(gap, EXACT), float(shared[1] * shared[2]))


def _gap(first: Floats, second: Floats, least: float, enough: float, facing: bool = False) -> float:
    """The distance between two sets of triangles, if it is below ``least``. The search ends at ``enough``.

    With ``facing``, only pairs count that are nearly parallel, and face each other.
    """
    first = _near(first, second, least)
    second = _near(second, first, least)
    if len(first) * len(second) > _FEW:
        many, few = sorted((first, second), key=len, reverse=True)
        centres = many.mean(axis=1)
        for half in np.array_split(np.argsort(centres[:, np.ptp(centres, axis=0).argmax()]), 2):
            least = _gap(many[half], few, least, enough, facing) if least > enough else least
        return least
    apart = np.maximum(first.min(1)[:, None] - second.max(1), second.min(1) - first.max(1)[:, None]).max(axis=2)
    if facing:
        apart[_normals(first) @ _normals(second).T > -_FACING] = np.inf
    pairs = np.argwhere(apart < least)[np.argsort(apart[apart < least])]
    for start in range(0, len(pairs), _BATCH):
        a, b = pairs[start : start + _BATCH].T
        if least <= enough or apart[a[0], b[0]] >= least:
            break
        least = min(least, float(_separations(first[a], second[b], facing).min()))
    return least


def _normals(triangles: Floats) -> Floats:
    return unit(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]))


def _near(triangles: Floats, others: Floats, reach: float) -> Floats:
    if not len(others):
        return triangles[:0]
    low, high = others.min(axis=(0, 1)) - reach, others.max(axis=(0, 1)) + reach
    return np.asarray(triangles[((triangles.max(axis=1) > low) & (triangles.min(axis=1) < high)).all(axis=1)])


def _separations(first: Floats, second: Floats, facing: bool) -> Floats:
    """For each pair of triangles, the widest slab between them that is parallel to two of their edges or normals.

    With ``facing``, it is infinite for two that lie side by side, and not one over the other.
    """
    lines = []
    for corners in (first, second):
        edges = np.roll(corners, 1, axis=1) - corners
        lines += [*edges.swapaxes(0, 1), np.cross(edges[:, 0], edges[:, 1])]
    across = np.stack([np.cross(a, b) for a, b in itertools.combinations(lines, 2)], axis=1)
    across /= np.maximum(np.linalg.norm(across, axis=2, keepdims=True), 1e-300)
    a, b = across @ first.swapaxes(1, 2), across @ second.swapaxes(1, 2)
    slabs = np.maximum(a.min(axis=2) - b.max(axis=2), b.min(axis=2) - a.max(axis=2))
    if facing:
        sideways = across.any(axis=2) & (np.abs(across @ _normals(first)[:, :, None])[..., 0] < 0.1)
        slabs[sideways & (slabs > -1e-5)] = np.inf
    return np.asarray(slabs.max(axis=1))
