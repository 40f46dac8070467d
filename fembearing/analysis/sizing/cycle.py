"""Every link's load in every load case and in every phase of every duty cycle."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...model.axis import Axis
from ...model.duty import Duty
from ...model.machine import riders
from .. import freedom, misfit, nonlinear
from ..machine import Machine
from ..statics import link_wrenches

_PLACES = 9
"""Positions over the stroke at which rail errors are sampled."""


@dataclass(frozen=True)
class Phase:
    """A stretch of constant acceleration. ``distance``, ``acceleration`` and ``speed`` (the highest) have signs."""

    time: float
    distance: float
    acceleration: float
    speed: float
    case: str | None
    move: int


def phases_of(duty: Duty) -> list[Phase]:
    phases = []
    for index, move in enumerate(duty.moves):
        way, up, down = math.copysign(1, move.distance), move.acceleration, move.deceleration or move.acceleration
        speed = min(move.speed, math.sqrt(2 * abs(move.distance) / (1 / up + 1 / down)))
        steady = abs(move.distance) - speed**2 * (1 / up + 1 / down) / 2
        parts = [
            (speed / up, speed**2 / (2 * up), up),
            (steady / speed, steady, 0),
            (speed / down, speed**2 / (2 * down), -down),
        ]
        phases += [
            Phase(t, way * s, way * a, way * speed, move.case, index)
            for t, s, a in parts
            if s > 1e-12 * abs(move.distance)
        ]
        phases += [Phase(move.dwell, 0.0, 0.0, 0.0, None, index)] * (move.dwell > 0)
    return phases


@dataclass(frozen=True, eq=False)
class Loads:
    """``wrenches`` has, for each link, (6, columns) in its own frame: the load cases, then each axis's duty."""

    wrenches: dict[str, Floats]
    phases: dict[str, list[Phase]]
    columns: dict[str, np.ndarray]
    """For each axis with a duty: the column of each (phase, place along the rails)."""
    steady: dict[str, np.ndarray]
    """The same, for each phase without its inertia."""
    real: np.ndarray
    """The columns that occur."""


def link_loads(machine: Machine, profiles: misfit.Profiles) -> Loads:
    """The machine is solved once for each kind of load, and the phases are mixes of those."""
    model = machine.model
    duties = {name: axis.duty for name, axis in model.axes.items() if axis.duty is not None}
    kinds = [machine.loads(replace(case, weight=False) for case in model.cases.values())]
    kinds.append(machine.inertia_load(model.gravity_acceleration * np.array(model.gravity), machine.bodies))
    kinds += [machine.inertia_load(-np.array(model.axes[name].travel), riders(model, name)) for name in duties]
    basis, unit, weight = np.hstack(kinds), np.eye(len(model.cases) + 1 + len(duties)), len(model.cases)
    cases = dict(zip(model.cases, unit, strict=False))
    mixes = [cases[name] + case.weight * unit[weight] for name, case in model.cases.items()]
    keys = [f"cases.{name}" for name in model.cases]
    places: list[dict[str, float]] = [{} for _ in model.cases]
    columns: dict[str, np.ndarray] = {}
    steady: dict[str, np.ndarray] = {}
    phases = {name: phases_of(duty) for name, duty in duties.items()}
    if not mixes and not duties:
        mixes, keys, places = [unit[weight]], ["gravity"], [{}]
    real = [True] * len(mixes)
    for number, name in enumerate(duties, start=weight + 1):
        positions = _positions(model.axes[name])
        for inertia, table in ((1, columns), (0, steady)):
            table[name] = len(mixes) + np.arange(len(phases[name]) * len(positions)).reshape(-1, len(positions))
            for phase in phases[name]:
                mix = (
                    unit[weight]
                    + inertia * phase.acceleration * unit[number]
                    + (cases[phase.case] if phase.case else 0)
                )
                mixes += [mix] * len(positions)
                keys += [f"axes.{name}.duty.moves[{phase.move}]"] * len(positions)
                places += [{name: position} for position in positions]
                real += [bool(inertia)] * len(positions)
    if machine.system.free.size:
        freedom.check_held(machine, basis @ np.transpose(mixes), keys)
    gaps = None
    if misfit.has_misfit(model):
        found = {
            key: misfit.misfits(machine, profiles, dict(key)) for key in {tuple(place.items()) for place in places}
        }
        gaps = np.column_stack([found[tuple(place.items())] for place in places])
    stretch = (machine.system.springs @ machine.system.solve(basis)) @ np.transpose(mixes)
    wrenches = link_wrenches(machine, nonlinear.settled(machine, stretch, keys, gaps)[0])
    links = machine.network.links
    local: dict[str, Floats] = {
        name: np.vstack([links[name].axes @ own[:3], links[name].axes @ own[3:]]) for name, own in wrenches.items()
    }
    return Loads(local, phases, columns, steady, np.flatnonzero(real))


def _positions(axis: Axis) -> list[float]:
    """Over the stroke, or else over what the moves cover from the axis's position."""
    if not axis.rail_errors:
        return [axis.position]
    assert axis.duty is not None
    reached = axis.stroke or axis.position + np.cumsum([0, *(move.distance for move in axis.duty.moves)])
    return [float(place) for place in np.linspace(min(reached), max(reached), _PLACES)]
