"""Whether an axis stays where it is with the power off. The friction of its guides is not counted."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...machine.machine import Machine
from ...machine.ports import Link
from ...model.axis import along
from . import workload
from .envelope import PartLoads
from .rows import Row, advice, at_most

_CHECK = "force with the power off"
_BALANCED = 1e-6
"""N: no more than rounding."""


def power_off(machine: Machine, loads: PartLoads, drags: Mapping[str, float]) -> tuple[bool, Row] | None:
    """Whether a carriage runs away, and the row that says so. All its drives hold it together.

    ``drags`` (N m) act on the drives' screws. There is no answer for a level axis, or for a plain spring.
    """
    drives, model = [link for link in loads.links if link.kind == "drive"], machine.model
    if loads.carriage is None or not drives or any(link.part._kind == "spring" for link in drives):
        return None
    axes = [model.axes[name] for name in loads.carriage.signs]
    slope = along(axes[0], model.gravity)
    if abs(slope) <= 1e-6 and not any(axis.counterweight for axis in axes):
        return None
    pull = -sum(loads.carriage.signs[link.owner] * float(loads.rest.wrenches[link.name][0, 0]) for link in drives)
    name, force = drives[0].name, abs(pull) * (abs(pull) > _BALANCED)
    brakes = sum(_held(link, None) for link in drives)
    drag = sum(_held(link, drags.get(link.name, 0.0)) for link in drives)
    if not force or math.isinf(brakes):
        why = "the screw is self-locking, though vibration may let it creep" if force else "it is balanced"
        return False, Row(name, _CHECK, force, None, "N", None, "pass", f"it stays: {why}")
    runs = "it falls" if pull * slope > 0 else "its counterweight pulls it away"
    if brakes:
        row = at_most(name, _CHECK, force, brakes, "N")
        note = runs if force > brakes else "the brake holds it" + _beyond(brakes, drives, loads)
        return force > brakes, replace(row, note=note)
    if force <= drag:
        return False, advice(
            name, _CHECK, force, drag, "N", "only the screw's drag holds it, which is not to be relied on"
        )
    remedy = f"{runs}, unless the guides' friction or a detent holds it: add a brake, or balance it"
    return True, advice(name, _CHECK, force, drag, "N", remedy)


def _beyond(brakes: float, drives: list[Link], loads: PartLoads) -> str:
    """The load cases that the brakes would not hold, in words."""
    thrust = workload.demand(lambda each: np.abs([each.wrenches[link.name][0] for link in drives]).sum(axis=0), loads)
    cases = [name for name, force in thrust.holding.items() if name and force > brakes]
    return f", but not under the case {' or '.join(cases)}" * bool(cases)


def _held(link: Link, drag: float | None) -> float:
    """The thrust (N) that a drive holds by a drag on its output, or else by its brake."""
    if (chain := link.part._chain) is None:
        return 0.0
    if link.part.screw and link.part.screw._locks:
        return math.inf
    torque = (chain.motor.brake_torque or 0) * chain.ratio / chain.gear_efficiency if drag is None else drag
    return float(torque / (chain.arm * back)) if (back := chain.efficiencies[1]) > 0 else math.inf
