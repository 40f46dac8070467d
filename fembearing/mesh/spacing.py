"""Where to cut a member into elements, along its length and across its section."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Bools, Floats

_GROWTH = 1.0
"""Added element size for each unit of distance from a zone's border."""
_SLIVER = 0.3
"""A border that is nearer to another cut than this part of its element size gets no cut of its own."""
_SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2


@dataclass(frozen=True, eq=False)
class Spacing:
    """Boxes in a member's own coordinates: along, across and up.

    Each has an element size at its borders and a largest one inside, along each axis. Infinity asks for nothing.
    """

    bounds: Floats = field(default_factory=lambda: np.zeros((0, 2, 3)))
    at_borders: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    inside: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    stations: tuple[float, ...] = ()
    """Where it must be cut along its length, even if that makes slivers."""

    def only(self, keep: Bools) -> Spacing:
        return replace(self, bounds=self.bounds[keep], at_borders=self.at_borders[keep], inside=self.inside[keep])

    def beyond(self, axis: int, place: float) -> Spacing:
        """The zones that reach a plane or lie further from the member's axis."""
        return self.only((np.sign(place) * self.bounds[:, :, axis]).max(axis=1) >= abs(place))

    def lines(self, axis: int, low: float, high: float, largest: float, refine: float = 1.0) -> Floats:
        """Cuts at the zones' borders, and between those at equal steps of ∫ dx / size."""
        ends, slack = np.clip(self.bounds[:, :, axis], low, high), 1e-3 * (high - low)
        # A zone that runs from end to end has no border here.
        partial = (ends[:, 0] > low + slack) | (ends[:, 1] < high - slack)
        borders, sizes = ends[partial].ravel(), self.at_borders[partial, axis].repeat(2)
        cuts = [low, high]
        for station in self.stations if axis == 0 else ():
            cuts += [station] * bool(min(abs(station - cut) for cut in cuts) > 1e-5 * (high - low))
        for index in np.argsort(sizes, kind="stable"):
            if sizes[index] < np.inf and np.abs(borders[index] - cuts).min() > _SLIVER * min(sizes[index], largest):
                cuts.append(borders[index])
        lines = [np.array([low])]
        for start, stop in itertools.pairwise(sorted(cuts)):
            places = start + (stop - start) * _SAMPLES[:, None]
            outside = np.maximum(0, np.maximum(ends[:, 0] - places, places - ends[:, 1]))
            asked = np.hstack([sizes + _GROWTH * np.abs(places - borders), self.inside[:, axis] + _GROWTH * outside])
            density = 1 / asked.min(axis=1, initial=largest)
            counted = np.append(0, np.cumsum(np.diff(places[:, 0]) * (density[1:] + density[:-1]) / 2))
            count = int(np.ceil(refine * max(1, np.ceil(counted[-1] - 0.2)) - 1e-9))
            lines.append(np.interp(np.linspace(0, counted[-1], count + 1)[1:], counted, places[:, 0]))
        return np.concatenate(lines)
