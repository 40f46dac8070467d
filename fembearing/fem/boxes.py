"""Solids made of boxes that are added and cut, and their meshes of 20-node bricks on a tensor grid."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from .elements import HEX20
from .mesh import Mesh
from .rigid import Inertia

_MOST_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Planes along each axis, and which of the cells between them hold material."""

    lines: tuple[Floats, ...]
    filled: Bools

    @classmethod
    def of_boxes(cls, add: Sequence[Floats], cut: Sequence[Floats] = ()) -> Grid:
        """The coarsest grid of the union of ``add`` less ``cut``. A box is its lowest and its highest corner."""
        low, high = np.min(add, axis=(0, 1)), np.max(add, axis=(0, 1))
        corners = np.clip(np.array([*add, *cut]), low, high)
        tolerance = 1e-7 * np.linalg.norm(high - low)
        lines = tuple(_distinct(corners[..., axis].ravel(), tolerance) for axis in range(3))
        if math.prod(len(line) for line in lines) > _MOST_CELLS:
            cause = f"the boxes' faces lie in so many planes that they cut the body into over {_MOST_CELLS:,} cells"
            raise InputError("add", cause, "Use fewer boxes, or give the part as a STEP file")
        filled = np.zeros([len(line) - 1 for line in lines], dtype=bool)
        for index, box in enumerate(corners):
            spans = (np.searchsorted(line, box[:, axis] + tolerance) - 1 for axis, line in enumerate(lines))
            filled[tuple(slice(*span) for span in spans)] = index < len(add)
        return cls(lines, filled)._pruned()

    @property
    def extents(self) -> Floats:
        return np.array([line[-1] - line[0] for line in self.lines])

    def split(self, lines: Sequence[Floats]) -> Grid:
        """The same solid on a grid that has all of this grid's planes, and more."""
        return Grid(tuple(lines), self.filled[np.ix_(*self._parents(lines))])

    def count(self, lines: Sequence[Floats]) -> int:
        """How many bricks `split` would make."""
        return int(np.einsum("ijk,i,j,k->", self.filled, *map(np.bincount, self._parents(lines))))

    def pieces(self) -> int:
        """How many parts there are that share no face."""
        if self.filled.all():
            return 1
        import scipy.ndimage

        return int(scipy.ndimage.label(self.filled)[1])

    def inertia(self, density: float) -> Inertia:
        """Exact, from two Gauss points each way in every cell."""
        index = np.nonzero(self.filled)
        low = np.column_stack([line[i] for line, i in zip(self.lines, index, strict=True)])
        size = np.column_stack([np.diff(line)[i] for line, i in zip(self.lines, index, strict=True)])
        gauss = 0.5 + np.array(list(itertools.product((-1, 1), repeat=3))) / np.sqrt(12)
        points = low[:, None] + gauss * size[:, None]
        return Inertia.of_points(points.reshape(-1, 3), np.repeat(density * size.prod(axis=1) / 8, 8))

    def mesh(self) -> Mesh:
        """One brick for each filled cell."""
        halves = [np.interp(np.arange(2 * len(line) - 1) / 2, np.arange(len(line)), line) for line in self.lines]
        shape = [len(half) for half in halves]
        index = 2 * np.argwhere(self.filled)[:, None] + np.rint(2 * HEX20.nodes).astype(int)
        used, cells = np.unique(np.ravel_multi_index(tuple(index.reshape(-1, 3).T), shape), return_inverse=True)
        points = np.column_stack([half[i] for half, i in zip(halves, np.unravel_index(used, shape), strict=True)])
        return Mesh(points, cells.reshape(-1, 20), HEX20)

    def _parents(self, lines: Sequence[Floats]) -> list[Ints]:
        return [np.searchsorted(old, (new[1:] + new[:-1]) / 2) - 1 for old, new in zip(self.lines, lines, strict=True)]

    def _pruned(self) -> Grid:
        """Without the planes at which nothing changes."""
        if not self.filled.any():
            return self
        lines, filled = list(self.lines), self.filled
        for axis in range(3):
            layers = np.moveaxis(filled, axis, 0)
            padded = np.pad(layers.reshape(len(layers), -1), ((1, 1), (0, 0)))
            keep = np.flatnonzero((padded[1:] != padded[:-1]).any(axis=1))
            lines[axis], filled = lines[axis][keep], np.take(filled, keep[:-1], axis=axis)
        return Grid(tuple(lines), filled)


def _distinct(values: Floats, tolerance: float) -> Floats:
    ordered = np.sort(values)
    return ordered[np.append(True, np.diff(ordered) > tolerance)]
