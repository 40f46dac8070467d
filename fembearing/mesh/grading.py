"""How small the bricks of a solid of boxes must be, in each place and along each axis.

They are small at the borders of patches and at inside corners, where the strain is singular, and grow from there. On a
thin wall they are held to a part of the panel, since a slender brick is too stiff in plate bending (shear locking).
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from . import bounds
from .boxes import BoxSolid
from .ligaments import error_lengths

_GROWTH = 1.1
"""Added element size for each unit of distance from a place that needs small elements."""
_WALL_GROWTH = 0.35
"""The same on a thin wall, from the size at which its bricks begin to lock."""
_ELEMENTS_ALONG = 12
"""Elements along the body's longest side, at the least."""
_PATCH = 5.0, 14.0
"""A patch's shorter side, in elements at its border: on a thin wall, and on a block that is thicker than the patch is
wide, where the dent under the patch is most of the deflection."""
_PROBES = np.array([(0.5, 0.5, 0.5), (0.1, 0.3, 0.7), (0.3, 0.9, 0.1), (0.7, 0.1, 0.9), (0.9, 0.7, 0.3)])
"""Where the wall is measured, in the part of each face that a patch covers."""
_SEAT = 3.5
"""A patch's side in elements, if it bears on a spring much softer than that dent."""
_CORNER = 3.0, 6.0
"""The thinner wall at an inside corner, in elements there: a stocky wall, and a slender one that hinges."""
_CORNER_OF_PANEL = 100.0
"""The narrower panel there, in such elements at the most: the corner of very thin walls counts for little."""
_LIGAMENT = 50.0, 7.0
"""An inside edge's `error_lengths`, in elements across the edge, and in elements along it at its ends."""
_NECK, _NECK_GROWTH = 1 / 3, 0.85
"""Where that length is under this part of the longest element, they grow more slowly: a twisted neck needs it."""
_LEAST_LIGAMENT = 1 / 200
"""The least such length, over the longest element. Finer bricks would be so slender that rounding spoils the result."""
_STOCKY = 3.0
"""Up to this length, in wall thicknesses, a brick does not lock."""
_EMBEDDED, _BYPASSED = 3.0, 4.0
"""Load passes round a small wall whose material runs on for so many times its span both ways, like a web between two
shallow pockets. Its corners' elements are no smaller than its width over the second number."""
_ELEMENTS_BESIDE = 20.0
"""The narrower panel, in the longer elements beside the corner, where it bends most sharply."""
_ELEMENTS_ACROSS = 10.0
"""Longer elements across a panel."""
_SLENDER, _FLAT = 3.0, 10.0
"""A bar is at least so many times as long as it is wide, and less than so many times as wide as it is thick."""
_LENGTHWISE = 2.4, 0.25
"""The length of elements along a panel, over √(thickness / width): so many widths, or this part of the panel's length
if that is more. The error from locking goes with its fourth power, and with the square of the wall's slenderness."""


@dataclass(frozen=True, eq=False)
class Zone:
    """The bounds of a patch, and its shorter side. ``exact`` says that the patch fills these bounds."""

    low: Floats
    high: Floats
    side: float
    exact: bool = True
    seat: bool = False
    lengthwise: float = 0.0
    """The element length that will do along its longest side."""
    sharp: bool = False
    """Whether elements must end at its borders, even as slivers."""


@dataclass(frozen=True, eq=False)
class SizeField:
    """Boxes, the size of the elements in each along each axis, and how fast that grows with distance from it."""

    bounds: Floats
    sizes: Floats
    growth: Floats

    @classmethod
    def of(cls, boxes: Floats, sizes: Floats | float, growth: Floats | float = _GROWTH) -> SizeField:
        return cls(boxes, np.broadcast_to(sizes, (len(boxes), 3)), np.full(len(boxes), growth))

    @classmethod
    def none(cls) -> SizeField:
        return cls.of(np.zeros((0, 2, 3)), 0.0)

    def __add__(self, other: SizeField) -> SizeField:
        return SizeField(
            *(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def scaled(self, factor: float) -> SizeField:
        return replace(self, sizes=factor * self.sizes)

    def below(self, size: float) -> SizeField:
        """Without those that ask for nothing smaller than a size."""
        keep = (self.sizes < size).any(axis=1)
        return SizeField(self.bounds[keep], self.sizes[keep], self.growth[keep])

    def binding(self, boxes: Floats, box: Ints, seed: Ints) -> Bools:
        """Of pairs of a box and a seed, those in which no other seed asks for less in all of the box."""
        nearest, furthest, growth = np.zeros(len(box)), np.zeros(len(box)), self.growth[seed]
        for axis in range(3):
            low, high = (boxes[:, end, axis].take(box) for end in (0, 1))
            start, stop = (self.bounds[:, end, axis].take(seed) for end in (0, 1))
            nearest = np.maximum(nearest, np.maximum(start - high, low - stop))
            furthest = np.maximum(furthest, np.maximum(start - low, high - stop))
        binds = np.zeros(len(box), dtype=bool)
        for axis in range(3):
            sizes, ceiling = self.sizes[:, axis].take(seed), np.full(len(boxes), np.finfo(float).max)
            np.minimum.at(ceiling, box, sizes + growth * furthest)
            binds |= sizes + growth * nearest <= ceiling.take(box)
        return binds

    def counts(self, boxes: Floats, seeds: Ints) -> Floats:
        """How many elements each box's seed asks for along each of its axes: ∫ dx / size.

        Distance is the largest gap along any axis.
        """
        seed_boxes, growth = self.bounds[seeds], self.growth[seeds, None]
        gaps = np.maximum(-bounds.sizes(bounds.common(boxes, seed_boxes)), 0)
        aside = np.maximum(gaps[:, [1, 2, 0]], gaps[:, [2, 0, 1]])
        least, growth = (self.sizes[seeds] + growth * aside)[:, None], growth[:, None]
        level = np.clip(boxes, (seed_boxes[:, 0] - aside)[:, None], (seed_boxes[:, 1] + aside)[:, None])
        beyond = boxes - level
        return bounds.sizes(level / least + np.sign(beyond) * np.log1p(growth * np.abs(beyond) / least) / growth)

    def along(self, axis: int, places: Floats) -> Floats:
        """The smallest size that is asked for anywhere in the planes at some rising places: a distance transform."""
        wanted = np.full(len(places), np.inf)
        for growth in np.unique(self.growth):
            chosen = (self.growth == growth) & np.isfinite(self.sizes[:, axis])
            ends, asked = self.bounds[chosen, :, axis], self.sizes[chosen, axis]
            knots = np.union1d(places, ends)
            sizes, slope = np.full(len(knots), np.inf), growth * knots
            order = np.argsort(-asked)
            for (low, high), size in zip(np.searchsorted(knots, ends[order]).tolist(), asked[order], strict=True):
                sizes[low : high + 1] = size
            rising = np.minimum.accumulate(sizes - slope) + slope
            falling = np.minimum.accumulate((sizes + slope)[::-1])[::-1] - slope
            wanted = np.minimum(wanted, np.minimum(rising, falling)[np.searchsorted(knots, places)])
        return wanted


class _Panels(NamedTuple):
    """The wall behind each of some points of the surface."""

    thickness: Floats
    spans: Floats
    """How far it is unsupported along each axis."""
    runs: Floats
    """How far its material runs along each axis."""


class Grading:
    """The seeds of one solid."""

    def __init__(self, solid: BoxSolid) -> None:
        self._solid, self._faces = solid, solid.faces
        extents = np.sort(solid.bounds[1] - solid.bounds[0])
        thickness, width, length = extents
        self.largest = float(
            min(length / _ELEMENTS_ALONG, max(width / 2, length / 60), max(3 * thickness, length / 30))
        )
        """The longest edge of the default mesh."""
        # Rays run a little off the middle of a face, where they could graze another.
        self._nudge = solid.tolerance / 4
        self._normals = np.eye(3)[self._faces.axes] * self._faces.signs[:, None]

    def patches(self, zones: Sequence[Zone]) -> SizeField:
        return sum(map(self._patch, zones), SizeField.none())

    @functools.cached_property
    def features(self) -> SizeField:
        return self._corners() + self._walls() + self._bars()

    @functools.cached_property
    def ligaments(self) -> SizeField:
        """Sizes for the inside edges that load cannot pass round: those of slots, necks and steps."""
        pairs, edges = self._inside_edges
        lengths = np.maximum(error_lengths(self._solid, edges, self._normals[pairs]), _LEAST_LIGAMENT * self.largest)
        along = bounds.sizes(edges) > 0
        across = np.where(along, np.inf, lengths[:, None] / _LIGAMENT[0])
        at_ends = np.where(along, lengths[:, None] / _LIGAMENT[1], np.inf)
        growth = np.where(lengths < _NECK * self.largest, _NECK_GROWTH, _GROWTH)
        ends = (SizeField.of(edges[:, [end, end]], at_ends, growth) for end in (0, 1))
        return sum(ends, SizeField.of(edges, across, growth))

    @functools.cached_property
    def _panels(self) -> _Panels:
        return self._panels_at(self._faces.bounds.mean(axis=1), self._normals)

    def _panels_at(self, points: Floats, normals: Floats) -> _Panels:
        middles = points + self._nudge / 3
        axes = np.tile(np.arange(3), len(middles))
        inside, outside = (
            self._solid.reach(np.repeat(middles + side * self._nudge * normals, 3, axis=0), axes) for side in (-1, 1)
        )
        runs, spans = (each.sum(axis=1).reshape(-1, 3) for each in (inside, np.minimum(inside, outside)))
        normal = normals != 0
        return _Panels(runs[normal], np.where(normal, np.inf, spans), runs)

    def _walls(self) -> SizeField:
        thickness, spans, _ = self._panels
        width = spans.min(axis=1, keepdims=True)
        unlocked = np.sqrt(thickness[:, None] / width) * np.maximum(_LENGTHWISE[0] * width, _LENGTHWISE[1] * spans)
        sizes = np.minimum(spans / _ELEMENTS_ACROSS, unlocked)
        return SizeField.of(self._faces.bounds, np.maximum(sizes, _STOCKY * thickness[:, None]))

    def _bars(self) -> SizeField:
        """A bar, a stocky rib or a flange needs several elements each way in its section, to warp as it twists.

        It is known by its narrow side: a long face between two outside edges, with a few times its width behind it.
        """
        depth, spans, runs = self._panels
        width, length, _ = np.sort(spans, axis=1).T
        narrow = spans == width[:, None]
        bars = (narrow & (runs == spans)).any(axis=1) & (length >= np.maximum(self.largest, _SLENDER * depth))
        bars &= (depth > 0.7 * width) & (depth < _FLAT * width)
        inwards = np.minimum(depth / 3, 1.2 * width)
        sizes = np.where(self._normals != 0, inwards[:, None], np.where(narrow, width[:, None] / 2, np.inf))
        corners = np.hstack([self._faces.bounds, self._faces.bounds - (depth[:, None] * self._normals)[:, None]])
        return SizeField.of(bounds.enclosing(corners[bars]), sizes[bars])

    def _corners(self) -> SizeField:
        """Sizes for each inside edge, sized by the two walls that meet there."""
        pairs, edges = self._inside_edges
        normals = self._normals[pairs]
        under = edges.mean(axis=1) + self._nudge * (normals[::-1] - normals + 1 / 3)
        walls = self._solid.reach(under.reshape(-1, 3), self._faces.axes[pairs].ravel()).sum(axis=1).reshape(2, -1)
        widths, lengths, _ = np.moveaxis(np.sort(self._panels.spans[pairs], axis=2), 2, 0)
        width, large = widths.min(axis=0), lengths >= self.largest
        embedded = (self._panels.runs > _EMBEDDED * self._panels.spans).sum(axis=1) == 2
        bypassed = embedded[pairs] & ~large
        elements_in_wall = np.interp(~bypassed * widths / walls, (2, 5), _CORNER)
        by_wall = np.maximum(walls / elements_in_wall, bypassed * widths / _BYPASSED)
        at_corner = np.maximum(by_wall.min(axis=0), width / _CORNER_OF_PANEL)
        beside = np.maximum(_STOCKY * np.where(large, walls, np.inf).min(axis=0), width / _ELEMENTS_BESIDE)
        across = np.where(normals.any(axis=0), 1, np.inf)
        return SizeField.of(edges, at_corner[:, None] * across) + SizeField.of(
            edges, beside[:, None] * across, _WALL_GROWTH
        )

    @functools.cached_property
    def _inside_edges(self) -> tuple[Ints, Floats]:
        """The two faces at each, and its bounds. Each face lies in front of the other."""
        faces = self._faces
        pairs = np.array(bounds.touching(faces.bounds, faces.bounds))
        pairs = pairs[:, faces.axes[pairs[0]] < faces.axes[pairs[1]]]
        edges = bounds.common(*faces.bounds[pairs])
        ahead = ((faces.bounds[pairs[::-1]].mean(axis=2) - edges[:, 0]) * self._normals[pairs]).sum(axis=2) > 0
        keep = ahead.all(axis=0) & bounds.sizes(edges).any(axis=1)
        return pairs[:, keep], edges[keep]

    def _patch(self, zone: Zone) -> SizeField:
        box, slack = np.array([[zone.low, zone.high]]), 1e-4 * np.ptp(self._solid.bounds, axis=0).max()
        shared = bounds.common(self._faces.bounds, box + np.array([[-slack], [slack]]))
        extents = bounds.sizes(shared)
        touched = np.flatnonzero((extents >= 0).all(axis=1) & ((extents > 2 * slack).sum(axis=1) == 2))
        points = shared[touched, :1] + _PROBES * extents[touched, None]
        normals = self._normals[touched].repeat(len(_PROBES), axis=0)
        walls, spans, _ = self._panels_at(points.reshape(-1, 3), normals)
        thickness = walls[normals[:, bounds.sizes(box).argmin()] != 0].max(initial=0) or walls.max(initial=0)
        elements = _SEAT if zone.seat else float(np.interp(thickness / zone.side, (0.3, 1.5), _PATCH))
        size = zone.side / elements
        # On the edge of a thin wall, the thickness is one of the face's spans.
        stocky = _STOCKY * np.minimum(walls, spans.min(axis=1)).min(initial=np.inf)
        lengthwise = zone.lengthwise * zone.exact * (np.arange(3) == bounds.sizes(box).argmax())
        surroundings = SizeField.of(box, np.maximum(max(stocky, size), lengthwise), _WALL_GROWTH)
        if not zone.exact:
            return surroundings + SizeField.of(box, max(size, zone.side / 8))
        at_borders = np.where(np.eye(3), np.maximum(size, lengthwise / 2), np.inf)
        return surroundings + SizeField.of(borders(zone), np.tile(at_borders, (2, 1)))


def borders(zone: Zone) -> Floats:
    """The six faces of a zone's box: the lower along each axis, then the upper."""
    box = np.array([zone.low, zone.high])
    return np.concatenate([np.where(np.eye(3, dtype=bool)[:, None], corner, box) for corner in box])
