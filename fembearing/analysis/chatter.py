"""Regenerative chatter: how deep each cut can be, at each speed."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..components import cutting
from ..errors import InputError, under
from ..machine.machine import Machine
from ..model import doubts
from ..model.cut import Cut
from ..solvers import threads
from ..units import RPM
from .lobes.curves import Curves
from .lobes.milling import Cutter, Milling
from .lobes.receptance import Computed, LimitingMode
from .lobes.turning import Limit, Turning
from .presentation import PathLike
from .results import Reported, plain
from .tap_test import TapTest

TapReader = Callable[[Cut], TapTest]
_COUNT, _SEARCHED, _BEST = 200, 60, 5
"""Speeds: in a range by default; the fewest that are searched for the lowest depth; and the best that are named."""
_DAMPING_DOUBT, _TAPPED_DOUBT, _COEFFICIENT_DOUBT = 2.0, 1.2, 1.3
"""Factors either way, all estimates. Published coefficients of one material differ by up to 1.7, or 1.3 squared."""


@dataclass(frozen=True)
class BestSpeed:
    """The top of a pocket between two lobes, or the best listed speed in it: ``speed`` (rad/s), ``depth`` (m)."""

    speed: float
    depth: float


@dataclass(frozen=True, eq=False)
class Lobes:
    """One cut. At each of ``speeds`` (rad/s), ``depths`` (m) has the lowest unstable depth.

    Its chatter has one of ``frequencies`` (Hz), and ``flips`` marks period doubling. Where ``estimated`` is true, the
    depth is a cautious estimate. ``stable_depth`` holds at every speed from the lowest to the highest, and may lie
    in ``stable_depth_range``. ``mode`` limits it, by chatter at ``chatter_frequency``. The response is sound
    up to ``limit`` (Hz).
    """

    speeds: Floats
    depths: Floats
    frequencies: Floats
    flips: Bools
    estimated: Bools
    stable_depth: float
    stable_depth_range: tuple[float, float]
    best_speeds: list[BestSpeed]
    chatter_frequency: float
    mode: LimitingMode | None
    tangential_coefficient: float
    radial_coefficient: float
    limit: float
    measured: bool


@dataclass(frozen=True, eq=False, repr=False)
class Chatter(Reported):
    """``cuts[NAME]`` has ``speeds`` (rad/s), and ``depths`` (m): the greatest stable axial depth at each.

    It also has the ``stable_depth`` at every speed, the ``best_speeds``, and the ``mode`` that limits the cut.
    """

    name: str
    cuts: dict[str, Lobes]
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """What ``fembearing chatter --json`` prints."""
        document = super().to_dict()
        return document | {"cuts": plain(document["cuts"])}  # An unlimited depth within an array becomes null.

    def plot(self, path: PathLike | None = None) -> Any:
        """The stability lobes as a matplotlib figure, saved if a path is given."""
        return self._present("plot", path)


@threads.single_blas()
def stability_lobes(machine: Machine, highest: float | None, read_tap: TapReader) -> Chatter:
    model = machine.model
    if not model.cuts:
        raise InputError("cuts", "the model has no cut", "Add [cuts.NAME], with its point, cutter, material and speeds")
    taps = {name: read_tap(cut) for name, cut in model.cuts.items() if cut.tap_test}
    computed = Computed(machine, highest) if len(taps) < len(model.cuts) else None
    cuts, notes = {}, list(computed.notes) if computed else doubts.notes(model)
    notes += ["Not used: up_to, as every cut has a tap test."] * bool(highest and not computed)
    for name, cut in model.cuts.items():
        with under(f"cuts.{name}"):
            source = taps.get(name) or computed
            assert source is not None
            cuts[name], own = _of_cut(cut, source)
        notes += [f"Cut {name}: {note}" for note in own]
    notes.append(
        "A depth of cut is only as good as the damping and the cutting coefficients. Its range takes the damping to be "
        f"up to {_DAMPING_DOUBT:g} times out ({_TAPPED_DOUBT:g} if tapped), "
        f"and the coefficients {_COEFFICIENT_DOUBT:g}."
    )
    notes.append(
        "Chatter leaves out process damping, which allows more at low speeds, and a cutter's helix, runout and axial "
        "force." + " The tool, its holder and the spindle give way only if the model has them." * bool(computed)
    )
    return Chatter(model.name, cuts, notes)


def _of_cut(cut: Cut, source: Computed | TapTest) -> tuple[Lobes, list[str]]:
    (tangential, radial), notes = _coefficients(cut)
    plane, measured = _plane(cut), isinstance(source, TapTest)
    if isinstance(source, TapTest):
        curves, said = source._curves(plane)
        notes, limit = [*notes, *said], float(source.frequencies[-1])
    else:
        curves, limit = source.curves(cut.point, plane), source.limit
    ends = cut.speed_range
    speeds = np.array(cut.speeds) if ends is None else np.geomspace(ends[0], ends[1], cut.count or _COUNT)
    found, lowest = _limits(cut, curves, speeds, tangential, radial, measured)
    if isinstance(source, TapTest):
        nearest = min(source.modes, key=lambda mode: abs(mode.frequency - lowest.frequency), default=None)
        mode = LimitingMode(nearest.frequency, "measured", {}) if nearest else None
    else:
        mode = source.mode(cut.point, plane, lowest.frequency)
    if lowest.estimated:
        notes.append("the depth that is stable at every speed is only a cautious estimate, and may be far too low.")
    doubt = (_TAPPED_DOUBT if measured else _DAMPING_DOUBT) * _COEFFICIENT_DOUBT
    depths, frequencies, flips, estimated = map(np.array, zip(*(found[speed] for speed in speeds), strict=True))
    lobes = Lobes(
        speeds, depths, frequencies, flips, estimated, lowest.depth, (lowest.depth / doubt, lowest.depth * doubt), [],
        lowest.frequency, mode, tangential, radial, limit, measured,
    )  # fmt: skip
    offered = {speed: found[speed] for speed in speeds} if ends is None else found
    return replace(lobes, best_speeds=_best_speeds(offered)), [*notes, *_doubts(cut, lobes, curves)]


def _coefficients(cut: Cut) -> tuple[tuple[float, float], list[str]]:
    if (material := cutting.find(cut.material or "")) is None:
        return (cut.tangential_coefficient or 0.0, cut.radial_coefficient or 0.0), []
    thickness = cut.chip_thickness or cutting.CHIP_THICKNESS
    tangential, radial = material.slope(thickness), cut.radial_coefficient
    note = (
        f"the tangential coefficient, {1e-6 * tangential:.0f} N/mm², is the slope of Kienzle's law for {material.name} "
        f"(kc1 {1e-6 * material.force:g} N/mm², mc {material.exponent:g}; {material.source}) at "
        f"{'a' if cut.chip_thickness else 'an assumed'} chip_thickness of {1e3 * thickness:g} mm."
    )
    note += f" The radial one is estimated as {cutting.RADIAL_RATIO:g} of it." * (radial is None)
    return (tangential, cutting.RADIAL_RATIO * tangential if radial is None else radial), [note]


def _plane(cut: Cut) -> Floats:
    """Two directions, as rows: the feed, and the other one in which the cut pushes."""
    if cut.cutting_direction:
        return np.array([cut.feed, cut.cutting_direction])
    spindle = np.array(cut.spindle)
    across = np.cross(spindle, cut.feed)
    return np.array([np.cross(across, spindle), across]) / np.linalg.norm(across)


def _limits(
    cut: Cut, curves: Curves, speeds: Floats, tangential: float, radial: float, measured: bool
) -> tuple[dict[float, Limit], Limit]:
    """The limit at these speeds and at others between them, and the lowest."""
    if cut.teeth and cut.width and cut.diameter:
        cutter = Cutter(cut.teeth, cut.width / cut.diameter, cut.milling == "down", tangential, radial)
        solver: Milling | Turning = Milling(curves, cutter, measured)
    else:
        solver = Turning(curves, np.array([-radial, tangential]))
    limit = functools.cache(solver.limit)
    count = _SEARCHED if isinstance(solver, Milling) else 2000
    grid = np.geomspace(speeds.min(), speeds.max(), count)[1:-1]
    is_fine = np.diff(np.log(np.sort(speeds))).max(initial=0) <= 1.01 * np.log(speeds.max() / speeds.min()) / (
        count - 1
    )
    found = {speed: limit(speed) for speed in np.union1d(speeds, grid[:0] if is_fine else grid)[::-1]}
    for _ in range(3):  # The bottom of a lobe lies between two speeds.
        tried = np.sort(list(found))
        depths = np.array([found[speed].depth for speed in tried])
        for index in _peaks(-depths)[:3]:
            middles = (tried[index] + tried.take([index - 1, index + 1], mode="clip")) / 2
            found |= {speed: limit(speed) for speed in middles}
    return found, min(found.values(), key=lambda each: each.depth)


def _peaks(values: Floats) -> list[int]:
    """The local maxima, ends included, from the highest down."""
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    return sorted(np.flatnonzero((values > padded[:-2]) & (values >= padded[2:])), key=lambda index: -values[index])


def _best_speeds(found: dict[float, Limit]) -> list[BestSpeed]:
    speeds = sorted(found)
    depths = np.array([found[speed].depth for speed in speeds])
    return [BestSpeed(float(speeds[index]), float(depths[index])) for index in _peaks(depths)[:_BEST]]


def _doubts(cut: Cut, lobes: Lobes, curves: Curves) -> list[str]:
    notes = []
    if lobes.estimated.any():
        notes.append(
            f"{_at(lobes, lobes.estimated)}, the lobes could not be resolved, as happens with very many waves "
            "between two teeth, or with a noisy tap test. The depth there is a cautious estimate: that of a cutter "
            "that stays at its worst angle."
        )
    if lobes.measured:
        notes.append(f"the tap test ends at {lobes.limit:g} Hz. A mode above that is not seen, and may chatter.")
    elif (beyond := lobes.frequencies > lobes.limit).any():
        notes.append(
            f"{_at(lobes, beyond)}, the chatter lies above the response's range, {lobes.limit:g} Hz, so the depth is "
            "rough. The command chatter looks further with --up-to."
        )
    elif (depth := _depth_beyond(cut, lobes, curves)) < lobes.depths.max():
        notes.append(
            f"the response's range ends at {lobes.limit:g} Hz. Modes above it may chatter at depths over about "
            f"{1e3 * depth:.2g} mm. The command chatter looks further with --up-to."
        )
    if cut.spindle and not cut.cutting_direction and abs(np.dot(cut.feed, cut.spindle)) > 1e-3:
        notes.append("the feed is not square to the spindle. Only its part across the spindle is used.")
    if cut.diameter and 2 * cut.diameter < lobes.stable_depth < math.inf:
        notes.append(
            "the stable depth is over twice the cutter's diameter, so the tool or the power will limit it first."
        )
    return notes


def _depth_beyond(cut: Cut, lobes: Lobes, curves: Curves) -> float:
    """Roughly the lowest depth at which the response above its range could chatter."""
    size = math.hypot(lobes.tangential_coefficient, lobes.radial_coefficient)
    if cut.teeth and cut.width and cut.diameter:
        size = Cutter(cut.teeth, cut.width / cut.diameter, True, size, 0).size
    peak = curves.sizes[curves.frequencies > lobes.limit].max(initial=0)
    return float(1 / (size * peak)) if peak else math.inf


def _at(lobes: Lobes, chosen: Bools) -> str:
    speeds = lobes.speeds[chosen] / RPM
    if len(speeds) == 1:
        return f"at {speeds[0]:.0f} rpm"
    return f"at {len(speeds)} speeds from {speeds.min():.0f} to {speeds.max():.0f} rpm"
