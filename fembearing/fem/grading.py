"""Where to put the planes of a tensor grid.

Elements are small at the borders of patches and at inside corners, where the strain is singular, and grow from there.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .boxes import Grid

_GROWTH = 1.1
"""Added element size for each unit of distance from a place that needs small elements."""
_ALONG = 12
"""Elements along the body's longest side, at the least."""
_PATCH = 5.0, 14.0
"""A patch's shorter side, in elements at its border: on a thin wall, and on a block that is thicker than the patch is
wide, where the dent under the patch is most of the deflection."""
_SEAT = 3.5
"""The same for a patch that bears on a spring much softer than that dent."""
_CORNER = 3.0
"""The thinner wall at an inside corner, in elements there."""
_BUDGET = 25_000
"""Bricks beyond which the default mesh is coarsened."""


@dataclass(frozen=True, eq=False)
class Zone:
    """The bounds of a patch, and its shorter side. ``exact`` says that the patch fills these bounds."""

    low: Floats
    high: Floats
    side: float
    exact: bool = True
    seat: bool = False


@dataclass(frozen=True)
class _Seed:
    low: float
    high: float
    size: float


def grid_lines(grid: Grid, zones: Sequence[Zone], size: float | None = None, refine: float = 1.0) -> list[Floats]:
    """Planes that split a grid into one fit for stiffness and modes.

    ``size`` is the longest edge: a larger one than the default coarsens everything in proportion, and a smaller one
    leaves alone what is already finer. ``refine`` divides every size.
    """
    extents = np.sort(grid.extents)
    largest = min(extents[2] / _ALONG, max(extents[1] / 2, extents[2] / 60), max(3 * extents[0], extents[2] / 30))
    sizes = [_zone_size(grid, zone) for zone in zones]
    seeds = [_zone_seeds(zones, sizes, axis) + _corner_seeds(grid, axis) for axis in range(3)]
    planes = [_planes(grid.lines[axis], zones, axis) for axis in range(3)]

    def lines(scale: float, cap: float, refine: float = 1.0) -> list[Floats]:
        return [_divide(planes[axis], seeds[axis], scale, cap, refine) for axis in range(3)]

    scale = 1.0
    while scale < 8 and grid.count(lines(scale, scale * largest)) > _BUDGET:
        scale *= 1.15
    cap = scale * largest if size is None else size
    return lines(max(scale, cap / largest), cap, refine)


def _planes(lines: Floats, zones: Sequence[Zone], axis: int) -> Floats:
    """The solid's own planes, and those of the patches' borders that would not make a sliver."""
    planes = list(lines)
    for zone in (zone for zone in zones if zone.exact):
        for place in (zone.low[axis], zone.high[axis]):
            if lines[0] < place < lines[-1] and np.abs(np.array(planes) - place).min() > zone.side / 16:
                planes.append(place)
    return np.sort(planes)


def _zone_size(grid: Grid, zone: Zone) -> float:
    if zone.seat:
        return zone.side / _SEAT
    slack = 1e-4 * grid.extents.max()
    touched = [
        (line[1:] > zone.low[i] - slack) & (line[:-1] < zone.high[i] + slack) for i, line in enumerate(grid.lines)
    ]
    walls = _wall_thickness(grid, int(np.argmin(zone.high - zone.low)))[np.ix_(*touched)]
    thickness = walls[np.isfinite(walls)].max(initial=0)
    return zone.side / float(np.interp(thickness / zone.side, (0.3, 1.5), _PATCH))


def _zone_seeds(zones: Sequence[Zone], sizes: Sequence[float], axis: int) -> list[_Seed]:
    seeds = []
    for zone, size in zip(zones, sizes, strict=True):
        low, high = zone.low[axis], zone.high[axis]
        if zone.exact:
            seeds += [_Seed(low, low, size), _Seed(high, high, size)]
        else:
            seeds.append(_Seed(low, high, max(size, zone.side / 8)))
    return seeds


def _corner_seeds(grid: Grid, axis: int) -> list[_Seed]:
    """One seed for each plane that holds an inside edge, sized by the walls that meet there."""
    seeds = []
    padded = np.pad(grid.filled, 1)
    walls = [np.pad(_wall_thickness(grid, each), 1, constant_values=np.inf) for each in range(3)]
    for other in (each for each in range(3) if each != axis):
        filled, along, across = (np.moveaxis(a, (axis, other), (0, 1)) for a in (padded, walls[axis], walls[other]))
        quarters = list(itertools.product((slice(None, -1), slice(1, None)), repeat=2))
        inside = sum(filled[quarter].astype(int) for quarter in quarters) == 3
        thinnest = np.min([wall[quarter] for wall in (along, across) for quarter in quarters], axis=0)
        sizes = np.where(inside, thinnest, np.inf).min(axis=(1, 2)) / _CORNER
        seeds += [_Seed(at, at, size) for at, size in zip(grid.lines[axis], sizes, strict=True) if np.isfinite(size)]
    return seeds


def _wall_thickness(grid: Grid, axis: int) -> Floats:
    """For each filled cell, the length of the unbroken run of material through it along an axis."""
    filled = np.moveaxis(grid.filled, axis, -1)
    line = grid.lines[axis]
    start = np.maximum.accumulate(np.where(filled, line[0], line[1:]), axis=-1)
    end = np.minimum.accumulate(np.where(filled, line[-1], line[:-1])[..., ::-1], axis=-1)[..., ::-1]
    return np.moveaxis(np.where(filled, end - start, np.inf), -1, axis)


def _divide(planes: Floats, seeds: Sequence[_Seed], scale: float, cap: float, refine: float) -> Floats:
    """Planes that follow the size wanted at each place, between the given ones."""
    result = [planes[:1]]
    for start, end in itertools.pairwise(planes):
        places = start + (end - start) * (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
        wanted = np.full(len(places), cap)
        for seed in seeds:
            distance = np.maximum(0, np.maximum(seed.low - places, places - seed.high))
            wanted = np.minimum(wanted, scale * seed.size + _GROWTH * distance)
        counted = np.append(0, np.cumsum(np.diff(places) * 2 / (wanted[1:] + wanted[:-1])))
        count = max(1, int(np.ceil(counted[-1] - 1e-6)))
        count = count if refine == 1 else int(np.ceil(count * refine - 1e-6))
        result.append(np.append(np.interp(np.arange(1, count) / count * counted[-1], counted, places), end))
    return np.concatenate(result)
