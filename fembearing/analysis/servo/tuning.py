"""The highest gains that keep some margins at every position: the velocity loop's, and then the position loop's."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...errors import InputError
from ...model.control import Control
from .loops import Loops, controllers_of, in_words, instability
from .margins import Margins
from .plant import Dynamics, Plant

Stations = Sequence[tuple[Plant, Dynamics]]
"""The machine at each of some positions."""
_CROSSOVERS = math.tau * np.geomspace(2000, 0.2, 42)
"""Those of a rigid axis, at the gains that are tried."""
_HALVINGS = 6
_BARELY_CLOSED = 1e-3


def tuned(
    stations: Stations, controls: Mapping[str, Control], group: list[str]
) -> tuple[dict[str, Control], dict[str, str]]:
    """The controls of a group of drives with the gains that they lack, and what limits each of those."""
    found, limits, plant = {name: controls[name] for name in group}, {}, stations[0][0]
    others = {name: control for name, control in controls.items() if name not in group and control._has_gains}
    margins = found[group[0]].phase_margin, found[group[0]].gain_margin

    def with_gain(key: str, omega: float) -> dict[str, Control]:
        def gain(name: str) -> float:
            inertia = plant.moved_mass(group) / len(group) * plant.actuators[name].arm ** 2
            return getattr(found[name], key) or omega * (inertia if key == "velocity_gain" else 1)

        return {name: found[name]._with(**{key: gain(name)}) for name in group}

    def limit(key: str, omega: float) -> str | None:
        trial = with_gain(key, omega)
        if key == "velocity_gain":
            trial = {name: c._with(position_gain=c.position_gain or _BARELY_CLOSED) for name, c in trial.items()}
        for each, dynamics in stations:
            loops = Loops(each, dynamics, controllers_of(each, others | trial))
            loop = loops.velocity_loops(group) if key == "velocity_gain" else loops.position_loops(group)
            if at := Margins.of(dynamics.omegas, loop).lacking_at(*margins):
                return in_words(each.mode_in(each.forced(group[0], math.tau * at), math.tau * at))
        unstable = (instability(each, controllers_of(each, trial)) for each, _ in stations)
        return next((in_words(each.mode) for each in unstable if each), None)

    for key in ("velocity_gain", "position_gain"):
        if any(getattr(control, key) is None for control in found.values()):
            if (best := _highest(lambda omega, key=key: limit(key, omega))) is None:  # type: ignore[misc]
                cause = f"no {key} keeps the margins of {group[0]}"
                remedy = (
                    "Ask for smaller margins, lengthen its integral_time, or state damping. "
                    "A notch or a low_pass may tame a mode, but one that is too low costs phase"
                )
                raise InputError("control", cause, remedy)
            found, limits[key] = with_gain(key, best[0]), best[1]
    return found, limits


def _highest(limit: Callable[[float], str | None]) -> tuple[float, str] | None:
    """The highest gain that nothing limits, and what limits any more."""
    high, reason = _CROSSOVERS[0], "nothing in the model: it is the highest that is tried"
    for low in _CROSSOVERS:
        if (found := limit(low)) is None:
            break
        high, reason = low, found
    else:
        return None
    for _ in range(_HALVINGS):
        if found := limit(middle := math.sqrt(low * high)):
            high, reason = middle, found
        else:
            low = middle
    return float(low), reason
