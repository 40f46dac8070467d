"""Fitting a model's stiffnesses to measured stiffnesses and frequencies.

This is model updating by weighted nonlinear least squares in the parameters' logarithms, with weak Tikhonov
regularisation (Friswell and Mottershead, Finite Element Model Updating in Structural Dynamics, 1995). The intervals
come from the linearised covariance, (JᵀJ)⁻¹.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..errors import InputError, SolverError, under
from ..machine.machine import Machine
from ..machine.options import Options
from ..machine.store import BodyStore
from ..model import doubts, paths
from ..model.machine import Model
from ..model.measurement import Measurement
from ..model.record import refer
from .modes import solve_modes
from .results import NOT_IN_JSON, Reported
from .statics import solve_statics

_ASSUMED = 0.02
"""A measurement's standard uncertainty, as a part of its value, where none is given."""
_VAGUE = 0.5
"""A mix of parameters whose logarithm is more uncertain than this is not determined by the data."""
_RANGE = np.log(1e4)


@dataclass(frozen=True)
class Parameter:
    """The ``start`` and the fitted ``value`` in the SI ``unit``, and its 95 % interval if it has one."""

    start: float
    value: float
    low: float | None
    high: float | None
    unit: str


@dataclass(frozen=True)
class Residual:
    quantity: str
    unit: str
    measured: float
    before: float
    after: float


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Reported):
    """``parameters[KEY]`` has the fitted ``value`` and its 95 % interval, ``low`` to ``high``.

    ``model`` has those values. ``confounded`` lists the groups of keys that the data cannot tell apart.
    """

    model: Model = field(metadata=NOT_IN_JSON)
    parameters: dict[str, Parameter]
    residuals: list[Residual]
    confounded: list[list[str]]
    notes: list[str]


def fit_model(
    model: Model,
    keys: Sequence[str],
    data: Sequence[Measurement],
    options: Options,
    store: BodyStore,
    notes: list[str],
    paired: Callable[[Machine], Sequence[Measurement]] | None = None,
) -> Fit:
    """Where modes may cross, ``paired`` gives the same data with the numbers that their modes have in a machine."""
    from scipy.optimize import least_squares

    starts = np.array([_start(model, key) for key in keys])
    measured = np.array([each.stiffness or each.frequency for each in data])
    spreads = np.array([each.uncertainty or _ASSUMED for each in data])

    def variant(logs: Floats) -> Model:
        return model.changed(dict(zip(keys, starts * np.exp(logs), strict=True)))

    def misses(logs: Floats) -> Floats:
        machine = Machine(variant(logs), options, store)
        return np.log(_predicted(machine, paired(machine) if paired else data) / measured) / spreads

    def slopes(logs: Floats) -> Floats:
        return np.column_stack(
            [(misses(logs + step) - misses(logs - step)) / 2e-3 for step in 1e-3 * np.eye(len(keys))]
        )

    before = misses(np.zeros(len(keys)))
    # A faint pull towards the start keeps what the data cannot see where it was.
    optimum = least_squares(
        lambda logs: np.append(misses(logs), 1e-3 * logs),
        np.zeros(len(keys)),
        lambda logs: np.vstack([slopes(logs), 1e-3 * np.eye(len(keys))]),
        (-_RANGE, _RANGE),
        max_nfev=60,
        ftol=1e-7,
    )
    if optimum.status <= 0:
        raise SolverError("fit", "the fit did not converge", "Start nearer the truth, or fit fewer keys")
    data = paired(Machine(variant(optimum.x), options, store)) if paired else data
    after, notes = optimum.fun[: len(data)], [*notes, *doubts.notes(variant(optimum.x))]
    notes += [str(doubt) for i, each in enumerate(data) for doubt in doubts.of_record(each, f"measurements[{i}].")]
    scatter = float(after @ after) / (len(data) - len(keys)) if len(data) > len(keys) else 0.0
    if scatter > 4 or (len(data) <= len(keys) and after @ after > 4):
        notes.append("The model misses the data by more than their uncertainty: something else in it is wrong too.")
    if any(each.uncertainty is None for each in data):
        notes.append(f"A measurement with no stated uncertainty is assumed to have {_ASSUMED:.0%}.")
    jacobian = optimum.jac[: len(data)] / np.sqrt(max(1.0, scatter))
    values, vectors = np.linalg.eigh(jacobian.T @ jacobian)
    deviations = np.sqrt(vectors**2 @ (1 / np.maximum(values, 1e-12)))
    groups = [
        [key for key, part in zip(keys, mix, strict=True) if abs(part) > 0.1] for mix in vectors.T[values < _VAGUE**-2]
    ]
    notes += [
        f"The data cannot tell {' and '.join(group)} apart."
        if len(group) > 1
        else f"The data say little of {group[0]}."
        for group in groups
    ]
    parameters = {}
    for key, start, log, deviation in zip(keys, starts, optimum.x, deviations, strict=True):
        low, high = start * np.exp(log + 1.96 * deviation * np.array([-1, 1])) if deviation <= _VAGUE else (None, None)
        parameters[key] = Parameter(start, start * np.exp(log), low, high, paths.unit_at(model, key))
    residuals = [
        Residual(
            each._label, "N/m" if each.stiffness else "Hz", value, *(value * np.exp(miss * spread) for miss in pair)
        )
        for each, value, spread, *pair in zip(data, measured, spreads, before, after, strict=True)
    ]
    return Fit(variant(optimum.x), parameters, residuals, [group for group in groups if len(group) > 1], notes)


def _start(model: Model, key: str) -> float:
    if not isinstance(value := paths.value_at(model, key), float) or value <= 0:
        model.changed({key: 1.0})  # A wrong path gets its own error.
        raise InputError(key, "a fit needs a positive number to start from", "Put a first guess in the model")
    return value


def _predicted(machine: Machine, data: Sequence[Measurement]) -> Floats:
    statics = solve_statics(machine, cases=False)
    modes = solve_modes(statics.linear, max(each.mode or 0 for each in data))[0]
    values = []
    for index, each in enumerate(data):
        with under(f"measurements[{index}]"):
            if each.mode is None:
                compliance = statics.compliance[refer(each.point or "", statics.compliance, "point", "point")]
                way = np.array(each.direction)
                values.append(0.0 if compliance is None else 1 / (way @ compliance @ way))
            else:
                values.append(modes[each.mode - 1].frequency if each.mode <= len(modes) else 0.0)
            if not values[-1]:
                raise InputError("", f"the model has no {each._label}", "Check the mode's number, and hold every body")
    return np.array(values)
