"""Servo loops, and the machine as a state-space model."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import units
from ..analysis.keywords import public
from ..analysis.presentation import PathLike, present
from ..analysis.results import FORMAT
from ..analysis.servo.drives import BAND, Servo, servo_of
from ..analysis.servo.state_space import StateSpace, state_space_of
from ..errors import InputError, install
from ..formats.inputs import Inputs
from ..machine.machine import Machine
from ..machine.options import Options
from ..model import readers
from ..model.machine import Model
from ..model.record import refer
from ..view.servo import servo_figure, servo_tables, state_space_tables
from .common import checked, new_store, optional, required, shown, writing

SYSTEMS = (".mat", ".npz")
_FREQUENCY = readers.Quantity(units.FREQUENCY, "positive")


@public
def servo(
    model: Model,
    *,
    point: str | None = None,
    move: int | None = None,
    band: Any = BAND,
    up_to: Any = None,
    **options: Any,
) -> Servo:
    """Each servo's stability, margins and stiffness at the worst position of its stroke, and each stepper's ringing.

    A gain that is not stated is proposed. An axis that has a duty makes one ``move`` of it, counted from 1: by default
    that which accelerates hardest. It has settled within ``band`` (m). Moves and stiffnesses are read at ``point``: by
    default the tool. Modes are kept to twice ``up_to``.
    """
    number, highest = optional("move", readers.Count(1, 2000), move), optional("up_to", _FREQUENCY, up_to)
    band, point = required("band", readers.SIZE, band), optional("point", readers.text, point)
    machine = Machine(checked(model), Options(**options), new_store())
    return servo_of(machine, highest, number and number - 1, band, point)._protecting(Inputs(model))


@public
def state_space(model: Model, *, closed: bool = False, up_to: Any = None, **options: Any) -> StateSpace:
    """The machine, free to travel from its positions: torques and forces at points in; angles, scales and points out.

    If it is ``closed``, the stated loops act, and their commands are inputs too. A torque is then a disturbance.
    """
    closed, highest = required("closed", readers.flag, closed), optional("up_to", _FREQUENCY, up_to)
    machine = Machine(checked(model), Options(**options), new_store())
    with machine.on_own_threads():
        return state_space_of(machine, closed, highest)._protecting(Inputs(model))


def _plot(result: Servo, path: PathLike | None, drive: str | None) -> Any:
    names = [*result.drives, *result.steppers]
    if drive is not None:
        names = [refer(required("drive", readers.text, drive), dict.fromkeys(names), "drive", "drive")]
    if not result.drives and not any(result.steppers[name].move for name in names):
        raise InputError("plot", "there is no loop and no move to draw", "Give the axis a duty")
    return shown(servo_figure(result, names), path, result._inputs)


def _to_control(system: StateSpace) -> Any:
    try:
        import control
    except ImportError:
        raise InputError("to_control", "python-control is not installed", install("control")) from None
    inputs, outputs = ([name.replace(".", "_") for name in names] for names in (system.inputs, system.outputs))
    return control.ss(system.A, system.B, system.C, system.D, inputs=inputs, outputs=outputs)


def _export(system: StateSpace, path: PathLike) -> None:
    fields: dict[str, Any] = {name: getattr(system, name) for name in "ABCD"} | {
        "format": FORMAT,
        "limit": system.limit,
    }
    texts = {name: getattr(system, name) for name in ("inputs", "outputs", "notes")}
    with writing(path, SYSTEMS, system._inputs) as draft, draft.open("wb") as file:
        if draft.suffix.lower() == ".npz":
            fields |= {name: np.array(each, dtype=str) for name, each in texts.items()}
            np.savez(file, **fields)
        else:
            from scipy.io import savemat

            savemat(file, fields | {name: np.array(each, dtype=object) for name, each in texts.items()})


present(Servo, tables=servo_tables, plot=_plot)
present(StateSpace, tables=state_space_tables, to_control=_to_control, export=_export)
