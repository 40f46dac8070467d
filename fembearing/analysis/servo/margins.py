"""The margins of an open loop, from its frequency response."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats


@dataclass(frozen=True)
class Margins:
    """A loop's first ``crossover``, its ``bandwidth`` (Hz, at −3 dB), and its least margins with their frequencies.

    ``phase_margin`` is in radians, and ``gain_margin`` is a factor. One that nothing limits is infinite.
    """

    crossover: float
    bandwidth: float
    phase_margin: float
    phase_margin_at: float
    gain_margin: float
    gain_margin_at: float
    peak_sensitivity: float

    @classmethod
    def of(cls, omegas: Floats, loops: Sequence[Any]) -> Margins:
        """The crossover and the bandwidth of the first loop, and the least margins of any."""
        return cls.least([cls._of_one(omegas, loop) for loop in loops])

    @classmethod
    def least(cls, found: Sequence[Margins]) -> Margins:
        """With the crossover and the bandwidth of the first."""
        phase = min(found, key=lambda each: abs(each.phase_margin))
        gain = min(found, key=lambda each: abs(math.log(each.gain_margin)))
        return cls(
            found[0].crossover, found[0].bandwidth, phase.phase_margin, phase.phase_margin_at,
            gain.gain_margin, gain.gain_margin_at, max(each.peak_sensitivity for each in found),
        )  # fmt: skip

    @classmethod
    def _of_one(cls, omegas: Floats, loop: Any) -> Margins:
        hertz, sizes = omegas / math.tau, np.log(np.maximum(np.abs(loop), 1e-300))
        lead = np.unwrap(np.angle(-loop))
        crossovers, leads = _crossings(sizes, hertz, lead)
        leads = (leads + math.pi) % math.tau - math.pi
        reversals, gains = _crossings(np.sin(lead / 2), hertz, sizes)
        closed = np.log(np.maximum(np.abs(loop / (1 + loop)), 1e-300))
        phase, gain = np.abs(leads).argsort()[:1], np.abs(gains).argsort()[:1]
        return cls(
            crossover=_first(crossovers, math.nan),
            bandwidth=_first(_crossings(closed + math.log(2) / 2, hertz, hertz, falling=True)[0], math.nan),
            phase_margin=_first(leads[phase], math.inf),
            phase_margin_at=_first(crossovers[phase], math.nan),
            gain_margin=_first(np.exp(-gains[gain]), math.inf),
            gain_margin_at=_first(reversals[gain], math.nan),
            peak_sensitivity=float(1 / np.abs(1 + loop).min()),
        )

    def lacking_at(self, phase: float, gain: float) -> float | None:
        """The frequency at which it has less than these margins, if any."""
        if 1 / gain < self.gain_margin < gain:
            return self.gain_margin_at
        return self.phase_margin_at if abs(self.phase_margin) < phase else None


def _crossings(curve: Floats, *others: Floats, falling: bool = False) -> list[Floats]:
    """Other curves, wherever one passes through zero."""
    is_above = curve > 0
    at = np.flatnonzero(is_above[:-1] & ~is_above[1:] if falling else is_above[:-1] != is_above[1:])
    share = curve[at] / (curve[at] - curve[at + 1])
    return [other[at] + share * (other[at + 1] - other[at]) for other in others]


def _first(values: Floats, default: float) -> float:
    return float(values[0]) if len(values) else default
