"""Fitting a model to a tap test: its peaks are paired with the model's modes, whose frequencies are then fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..machine.machine import Machine
from ..machine.options import Options
from ..machine.store import BodyStore
from ..model.machine import Model
from ..model.measurement import Measurement
from ..model.record import refer
from .fit import Fit, Parameter, fit_model
from .modes import solve_modes, usual_count
from .ritz_model import ASSUMED_DAMPING, has_damping
from .statics import operating, probe_loads
from .tap_test import TapTest

_DAMPING = "damping_ratio"
_VAGUE = 3.0
"""An interval that reaches further than this factor either way is not given."""


def fit_to_tap(model: Model, keys: Sequence[str], tap: TapTest, point: str, options: Options, store: BodyStore) -> Fit:
    if not tap.modes:
        raise InputError("measurements", "the tap test shows no resonance", "Check its range, and its columns")
    stiffnesses = [key for key in keys if key.strip().casefold() != _DAMPING]
    machine = Machine(model, options, store)
    fit, data = Fit(model, {}, [], [], list(tap.notes)), _paired(machine, tap, point)
    if stiffnesses:
        fit = fit_model(model, stiffnesses, data, options, store, fit.notes, lambda each: _paired(each, tap, point))
        data = _paired(Machine(fit.model, options, store), tap, point)
    pairs = (
        f"{mode.frequency:.1f} Hz ({100 * mode.damping_ratio:.2g} % damping) with mode {each.mode}"
        for mode, each in zip(tap.modes, data, strict=True)
    )
    fit.notes.append(f"The tap test's peaks at {point} are paired by frequency and direction: {', '.join(pairs)}.")
    if len(stiffnesses) == len(keys):
        fit.notes.append(f"The measured damping is not used. Add the key {_DAMPING} to take it.")
        return fit
    if has_damping(machine):
        fit.notes.append(
            f"The measured {_DAMPING} holds all the damping. Remove that of the parts, or it counts twice."
        )
    damping = _damping(tap, ASSUMED_DAMPING if model.damping_ratio is None else model.damping_ratio)
    if len(tap.modes) > 1:
        fit.notes.append(f"The {_DAMPING} is the peaks' geometric mean, each weighed by its height.")
    changed = fit.model.changed({_DAMPING: damping.value})
    return replace(fit, model=changed, parameters=fit.parameters | {_DAMPING: damping})


def _damping(tap: TapTest, start: float) -> Parameter:
    """The geometric mean over the modes, each weighed by the height of its peak."""
    from scipy.special import stdtrit

    logs = np.log([mode.damping_ratio for mode in tap.modes])
    weights = np.array([sum(mode.compliance.values()) / mode.damping_ratio for mode in tap.modes])
    weights /= weights.sum()
    value = float(np.exp(weights @ logs))
    if len(logs) < 2:
        return Parameter(start, value, None, None, "")
    factor = float(np.exp(stdtrit(len(logs) - 1, 0.975) * logs.std(ddof=1) * np.linalg.norm(weights)))
    low, high = (value / factor, value * factor) if factor < _VAGUE else (None, None)
    return Parameter(start, value, low, high, "")


def _paired(machine: Machine, tap: TapTest, point: str) -> list[Measurement]:
    """Each peak with the mode that is most like it: in frequency, in direction, and in how much it moves the point."""
    from scipy.optimize import linear_sum_assignment

    machine = operating(machine)[0]
    held, probes = probe_loads(machine)
    start = 3 * list(held).index(refer(point, held, "held point", "point"))
    count = min(100, usual_count(machine) + 2 * len(tap.modes))
    modes, shapes = solve_modes(machine, count)
    if len(modes) < len(tap.modes):
        cause = f"the tap test has {len(tap.modes)} resonances, and the model {len(modes)}"
        raise InputError("measurements", cause, "Read a narrower range, with fembearing.tap_test")
    natural = np.maximum([mode.frequency for mode in modes], 1e-3)
    ways = [way for way in "xyz" if 2 * way in tap.compliance]
    ours = (shapes.T @ probes[:, [start + "xyz".index(way) for way in ways]] / (2 * np.pi * natural[:, None])) ** 2
    theirs = np.array([[mode.compliance.get(way, 0.0) for way in ways] for mode in tap.modes])
    sizes = theirs.sum(axis=1)[:, None], ours.sum(axis=1) + 1e-30
    costs = np.log(np.array([[mode.frequency] for mode in tap.modes]) / natural) ** 2
    costs += 0.05 * np.log(sizes[0] / sizes[1]) ** 2 + 2 * (1 - np.sqrt(theirs / sizes[0]) @ np.sqrt(ours.T / sizes[1]))
    numbers = linear_sum_assignment(costs)[1] + 1
    return [Measurement(frequency=m.frequency, mode=int(n)) for m, n in zip(tap.modes, numbers, strict=True)]
