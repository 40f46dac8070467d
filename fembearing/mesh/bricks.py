"""Dividing a solid of boxes into bricks, each as large as its place allows.

The bricks are the leaves of a k-d tree (Bentley, "Multidimensional binary search trees used for associative searching",
1975). A cell that is too long is cut at a plane that depends only on its two ends, so that neighbours are mostly cut
alike. A cell that is small enough is cut only by the faces that touch it. A feature thus costs bricks near itself, and
nowhere else.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from . import bounds
from .boxes import BoxSolid, grid_cells
from .grading import SizeField, Zone, borders

_MAIN_COVERAGE = 0.01
"""A plane is a main one if its faces cover this part of the section of the solid's bounding box."""
_SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 101))) / 2
_RUN = 4096
"""Pairs whose work arrays fit the processor's cache."""
_SLACK = 1.02
"""A cell may be so much too long, which covers the error of `Planes.graded`'s quadrature."""


@dataclass(frozen=True, eq=False)
class Planes:
    """Along each axis, all the ``lines`` where cells may be cut, and the ``main`` ones where they are cut first.

    No brick may reach across the plane of one of the ``cuts`` that it touches: a face or a patch's border.
    """

    lines: list[Floats]
    main: list[Floats]
    cuts: Floats
    cut_axes: Ints

    @classmethod
    def of(cls, solid: BoxSolid, zones: Sequence[Zone] = ()) -> Planes:
        """The solid's own planes, and those of the patches' borders that would not make a sliver."""
        faces, extents = solid.faces, np.ptp(solid.bounds, axis=0)
        shares = np.where(np.eye(3)[faces.axes], 1, bounds.sizes(faces.bounds) / extents).prod(axis=1)
        lines, main, cuts, cut_axes = [], [], [faces.bounds], [faces.axes]
        for axis in range(3):
            line, index = np.unique(faces.bounds[faces.axes == axis, 0, axis], return_inverse=True)
            coverage = np.bincount(index, shares[faces.axes == axis])
            main_line = np.union1d(line[coverage >= _MAIN_COVERAGE], line[[0, -1]])
            for zone in (zone for zone in zones if zone.exact):
                for border in borders(zone)[axis::3]:
                    place = _snapped_to(border[0, axis], line, reach=zone.side / 1000)
                    place = _snapped_to(place, main_line, reach=0 if zone.sharp else zone.side / 16)
                    if line[0] < place < line[-1]:
                        border[:, axis] = place
                        line, main_line = np.union1d(line, place), np.union1d(main_line, place)
                        cuts.append(border[None])
                        cut_axes.append(np.array([axis]))
            lines.append(line)
            main.append(main_line)
        return cls(lines, main, np.concatenate(cuts), np.concatenate(cut_axes))

    def graded(self, seeds: SizeField, refine: float) -> Planes:
        """With more lines between these, which follow the smallest size that is wanted anywhere in their plane."""
        lines = [_graded_line(line, seeds, axis, refine) for axis, line in enumerate(self.lines)]
        return Planes(lines, self.main, self.cuts, self.cut_axes)

    def grid_count(self, solid: BoxSolid) -> int:
        """How many bricks `grid` would make."""
        return int(np.diff(self._spans(solid), axis=1).prod(axis=2).sum())

    def grid(self, solid: BoxSolid) -> Floats:
        """The solid cut right through at every line: a tensor grid."""
        spans = self._spans(solid)
        shapes = spans[:, 1] - spans[:, 0]
        block = np.repeat(np.arange(len(spans)), shapes.prod(axis=1))
        number = np.arange(len(block)) - np.searchsorted(block, block)
        _, rows, columns = shapes[block].T
        indices = spans[block, 0] + np.column_stack(
            [number // (rows * columns), number // columns % rows, number % columns]
        )
        return grid_cells(self.lines, indices[np.lexsort(indices.T[::-1])])

    def middles(self, cells: Floats) -> Floats:
        """Where each cell is halved along each axis; NaN if no line lies within it."""
        places = np.full((len(cells), 3), np.nan)
        for axis in range(3):
            low, high = cells[:, :, axis].T
            for line in (self.lines[axis], self.main[axis]):
                nearest = line[np.searchsorted((line[1:] + line[:-1]) / 2, (low + high) / 2)]
                places[:, axis] = np.where((low < nearest) & (nearest < high), nearest, places[:, axis])
        return places

    def _spans(self, solid: BoxSolid) -> Ints:
        """The range of the grid's cells whose middles lie in each block."""
        middles = [(line[1:] + line[:-1]) / 2 for line in self.lines]
        return np.stack([np.searchsorted(middles[axis], solid.blocks[..., axis]) for axis in range(3)], axis=2)


def divided(solid: BoxSolid, planes: Planes, seeds: SizeField, refine: float, most: float) -> Floats | None:
    """The bricks, unless there are over ``most``. ``refine`` multiplies the number asked for along each axis."""
    cells, done = solid.bounds[None], [solid.blocks[:0]]
    # What may still matter to each cell, as pairs: the blocks in it, the cuts that cross it, the seeds that it fails.
    pairs = [bounds.all_in_one(len(each)) for each in (solid.blocks, planes.cuts, seeds.bounds)]
    while len(cells):
        if len(cells) + sum(map(len, done)) > most:
            return None
        (cell, block), crossings, violations = pairs
        keep = (bounds.sizes(bounds.common(cells[cell], solid.blocks[block])) > 0).all(axis=1)
        holds = np.bincount(cell[keep], minlength=len(cells)) > 0
        crossings, (crossed, axes, places) = _crossings(cells, planes, *crossings)
        violations, too_long = _size_violations(cells, seeds, refine, *violations)
        middles = planes.middles(cells)
        lengths = np.where(too_long & ~np.isnan(middles), bounds.sizes(cells), 0)
        halved, longest = lengths.any(axis=1), lengths.argmax(axis=1)
        axes[halved], places[halved] = longest[halved], middles[halved, longest[halved]]
        cut = holds & (halved | crossed)
        done.append(cells[holds & ~cut])
        cells = bounds.halves(cells[cut], axes[cut], places[cut])
        pairs = [bounds.inherited(*pair, cut) for pair in ((cell[keep], block[keep]), crossings, violations)]
    return np.concatenate(done)


def _crossings(
    cells: Floats, planes: Planes, cell: Ints, cut: Ints
) -> tuple[tuple[Ints, Ints], tuple[Bools, Ints, Floats]]:
    """The pairs in which the cut crosses the cell or one of its faces, and each cell's most central such cut."""
    axes = planes.cut_axes.take(cut)
    keep, along = np.ones(len(cell), dtype=bool), np.zeros(len(cell), dtype=bool)
    for axis in range(3):
        low, high = (cells[:, end, axis].take(cell) for end in (0, 1))
        start, stop = (planes.cuts[:, end, axis].take(cut) for end in (0, 1))
        overlaps = (start < high) & (stop > low)
        keep &= np.where(axes == axis, overlaps, (start <= high) & (stop >= low))
        along |= overlaps & (start < stop)
    cell, cut, axes = (each[keep & along] for each in (cell, cut, axes))
    places = planes.cuts[cut, 0, axes]
    margins = np.minimum(places - cells[cell, 0, axes], cells[cell, 1, axes] - places)
    return (cell, cut), bounds.best_of(len(cells), cell, axes, places, margins)


def _size_violations(
    cells: Floats, seeds: SizeField, refine: float, cell: Ints, seed: Ints
) -> tuple[tuple[Ints, Ints], Bools]:
    """The pairs in which the cell is too long for the seed, and the axes along which each cell is too long."""
    binds = seeds.binding(cells, cell, seed)
    cell, seed = cell[binds], seed[binds]
    fails = np.empty((len(cell), 3), dtype=bool)
    for run in (slice(start, start + _RUN) for start in range(0, len(cell), _RUN)):
        fails[run] = refine * seeds.counts(cells[cell[run]], seed[run]) > _SLACK
    too_long = np.column_stack([np.bincount(cell[along], minlength=len(cells)) > 0 for along in fails.T])
    keep = fails.any(axis=1)
    return (cell[keep], seed[keep]), too_long


def _snapped_to(place: float, line: Floats, reach: float) -> float:
    nearest = float(line[np.abs(line - place).argmin()])
    return nearest if abs(nearest - place) <= reach else place


def _graded_line(line: Floats, seeds: SizeField, axis: int, refine: float) -> Floats:
    """Between each two planes, others by equidistribution: at equal steps of ∫ dx / size."""
    places = np.append(line[:-1, None] + np.diff(line)[:, None] * _SAMPLES[:-1], line[-1])
    wanted = seeds.along(axis, places)
    counted = np.append(0, np.cumsum(np.diff(places) * 2 / (wanted[1:] + wanted[:-1])))
    at_planes = counted[:: len(_SAMPLES) - 1]
    counts = np.ceil(refine * np.maximum(1, np.ceil(np.diff(at_planes) - 1e-6)) - 1e-6)
    numbers = np.append(0, np.cumsum(counts)).astype(int)
    levels = np.interp(np.arange(numbers[-1] + 1), numbers, at_planes)
    result = np.interp(levels, counted, places)
    result[numbers] = line
    return result
