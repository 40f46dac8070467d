"""The machine as a state-space model, for a controller's designer."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...machine.actuators import can_be_driven, drive_links, stated_controls, with_actuators
from ...machine.machine import Machine
from ..condensation import keep_bases
from ..notes import model_notes
from ..presentation import PathLike
from ..response_range import ResponseRange
from ..results import Reported
from ..ritz_model import damping_notes, load_count
from ..statics import probe_loads
from .loops import Closed, controllers_of, instability
from .plant import LEAST_DAMPING, Plant
from .receptance import loop_notes

_USUAL_LIMIT = 300.0
"""Hz. By default a plant reaches as far, unless that takes too many modes."""


@dataclass(frozen=True, eq=False, repr=False)
class StateSpace(Reported):
    """dx/dt = ``A`` x + ``B`` u, and y = ``C`` x + ``D`` u, for the named ``inputs`` and ``outputs``. SI units.

    It is exact at 0 Hz, and has every mode up to ``limit`` (Hz). It is ``unstable`` if a closed loop is.
    """

    name: str
    A: Floats
    B: Floats
    C: Floats
    D: Floats
    inputs: list[str]
    outputs: list[str]
    limit: float
    notes: list[str]
    unstable: bool = False

    def to_control(self) -> Any:
        """A python-control system. That library allows no dot in a signal's name, so it has an underscore there."""
        return self._present("to_control")

    def export(self, path: PathLike) -> None:
        """Write .mat or .npz."""
        self._present("export", path)


def driven(machine: Machine) -> list[str]:
    """The drives that can be set free."""
    if names := [name for name, link in drive_links(machine.network).items() if can_be_driven(link)]:
        return names
    remedy = "Give a screw, belt or rack a motor with its inertia, or give a drive a linear motor"
    raise InputError("axes", "no drive has a motor that can be driven", remedy)


def plant_of(
    machine: Machine, drives: Collection[str], highest: float | None, point: str | None = None
) -> tuple[Plant, float]:
    """And the frequency (Hz) up to which it has every mode."""
    reach = ResponseRange(with_actuators(machine, drives), highest, load_count(machine) + 4 * len(drives))
    if len(probe_loads(held := reach.linear())[0]) < len(held.probes):
        raise InputError("axes", "part of the machine is free to move, with no motor", "Give every axis a drive")
    if highest is None:
        reach.extend(_USUAL_LIMIT)
    linear, squares, shapes, _ = reach.modes()
    keep_bases(linear)
    limit = float(np.sqrt(squares.max()) / (2 * np.pi)) if machine.meshed else 30e3
    return Plant(linear, squares, shapes, point), limit


def plant_notes(plant: Plant) -> list[str]:
    notes = [*model_notes(plant.machine), *damping_notes(plant.machine, plant.assumed)]
    if plant.has_bare_modes:
        notes.append(f"Modes with no damping are given {LEAST_DAMPING:.2%}, as steel itself has.")
    if held := [name for name in drive_links(plant.machine.network) if name not in plant.drives]:
        notes.append(f"{', '.join(held)}: held still, for want of a motor with its inertia.")
    for name, drive in ((name, each.link.part) for name, each in plant.actuators.items()):
        if drive.damping and not drive._chain:
            notes.append(f"{name}: its damping acts as viscous friction along the travel.")
    return notes


def state_space_of(machine: Machine, closed: bool, highest: float | None) -> StateSpace:
    controls = {name: control for name, control in stated_controls(machine.network).items() if control._has_gains}
    if closed and not controls:
        raise InputError(
            "closed", "no drive has a control with both of its gains", "State them, or leave the loops open"
        )
    plant, limit = plant_of(machine, list(controls) if closed else driven(machine), highest)
    count, arms = len(plant.drives), np.array([each.arm for each in plant.actuators.values()])
    turns = [each.link.part._chain is not None for each in plant.actuators.values()]
    notes, growing = plant_notes(plant), None
    if closed:
        controllers = controllers_of(plant, controls)
        loops, growing = Closed.of(plant, controllers), instability(plant, controllers)
        notes += [f"A servo loop is UNSTABLE: {growing}."] if growing else loop_notes(plant.machine)
        size = len(loops.rates)
        whole = np.vstack([loops.rates, loops.travels, loops.readings])
    else:
        rates, inputs = plant.first_order()
        size, read = len(rates), np.hstack([np.eye(len(plant.mass), count), plant.readings]).T
        whole = np.block([[rates, inputs], [read, np.zeros(read.shape), np.pad(plant.residual, (count, 0))]])
    motors = size + 3 * count * closed
    whole[:, motors : motors + count] /= arms
    whole[size : size + count] /= arms[:, None]
    whole = np.delete(whole, slice(motors + count, motors + 2 * count), axis=1)
    asked = [f"{name}.{what}" for what in ("position", "speed", "acceleration") for name in plant.drives] * closed
    efforts = [f"{name}.{'torque' if turn else 'force'}" for name, turn in zip(plant.drives, turns, strict=True)]
    angles = [f"{name}.{'angle' if turn else 'travel'}" for name, turn in zip(plant.drives, turns, strict=True)]
    return StateSpace(
        machine.model.name,
        A=whole[:size, :size],
        B=whole[:size, size:],
        C=whole[size:, :size],
        D=whole[size:, size:],
        inputs=[*asked, *efforts, *(f"{point}.f{axis}" for point in plant.points for axis in "xyz")],
        outputs=[
            *angles,
            *(f"{name}.scale" for name in plant.drives),
            *(f"{p}.{a}" for p in plant.points for a in "xyz"),
        ],
        limit=limit,
        notes=notes,
        unstable=growing is not None,
    )
