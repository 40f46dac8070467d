"""Trying the catalogue's screws or motors in an axis's drives."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..machine.machine import Machine
from ..machine.mounting_errors import Profiles
from ..model.axis import drives_of
from ..model.drive import ON_SCREW, Drive
from ..model.machine import Model
from ..model.motor import Motor
from ..model.screw import Screw
from . import selection
from .selection import Candidate, Needs
from .sizing.checks import check_machine
from .sizing.rows import Row, at_least, figure, urgency

_OF_MOTORS = ("peak ", "RMS ", "holding ", "motor speed", "margin", "inertia ratio", "force with")
"""Words in the names of the checks that a motor answers for."""


def fitting(model: Model, axis: str, kind: str, parts: list[Any]) -> list[Any]:
    """Those that could stand in the axis's drives. Refuse an axis that has no place for one."""
    drives = [drive for _, drive in drives_of(model.axes[axis])]
    if not drives or not all(drive.screw if kind == "screw" else drive._kind != "spring" for drive in drives):
        needs = "a screw" if kind == "screw" else "a screw, a belt, a rack or a linear motor"
        raise InputError("kind", f"the axis {axis!r} has no place for a {kind}", f"Give each of its drives {needs}")
    if kind == "motor" and model.axes[axis].duty is None:
        raise InputError("kind", f"the axis {axis!r} has no duty to size a motor for", f"Add axes.{axis}.duty")
    is_linear = drives[0]._kind == "linear motor"
    if not (chosen := [part for part in parts if kind == "screw" or part._is_linear == is_linear]):
        wanted = "linear" if is_linear else "rotary"
        raise InputError("kind", f"no {wanted} motor is among those listed", "Add some in a catalogue of your own")
    return chosen


def drive_candidates(
    model: Model, axis: str, parts: list[Any], build: Callable[[Model], Machine], profiles: Profiles, needs: Needs
) -> Iterator[Candidate]:
    """Each of the axis's drives gets the same part, built in as its own is."""
    kind, drives = parts[0]._catalogue, dict(drives_of(model.axes[axis]))
    notes = selection.machine_notes(model, f"axes.{axis}.drive.{kind}", profiles, needs) + _notes(drives["drive"], kind)
    for part in parts:
        failed, own, check_notes = list[Row](), list[Row](), list[str]()
        try:
            changes = {f"axes.{axis}.{key}": _with(drive, part) for key, drive in drives.items()}
            machine = build(model.changed(changes))
            checks = check_machine(machine, profiles)
            own, check_notes = [row for row in checks.checks if row.part.startswith(f"{axis}.drive")], checks.notes
            if kind == "screw":
                rows, failed = selection.life_and_safety(checks, axis, own, needs)
                rows.append(figure(own[0].part, "peak torque", _most(checks.links, axis, "peak_torque"), "N m"))
            else:
                rows, failed = _motor_rows(own), sorted(checks.failed, key=urgency)
            own = [row for row in own if any(word in row.check for word in _OF_MOTORS) == (kind == "motor")]
            rows += selection.machine_rows(machine, needs)
        except InputError as error:
            rows = [Row(axis, "fit", None, None, "", None, "fail", str(error))]
        size, order = _size(part)
        too_light = any(row.check == "inertia ratio" and row.verdict == "advice" for row in own)
        candidate = selection.candidate_of(part, size, rows, notes)
        candidate = selection.with_failures(candidate, failed, [row for row in failed if row in own])
        yield replace(candidate, _notes=check_notes, _order=order, _too_light=too_light)


def _with(drive: Drive, part: Screw | Motor) -> Drive:
    if isinstance(part, Screw):
        assert drive.screw is not None
        return drive._with(screw=drive.screw._replaced_by(part))
    chain = drive._chain
    motor = chain.motor._replaced_by(part) if chain else part
    return drive._with(motor=motor, screw=drive.screw and drive.screw._with(**dict.fromkeys(ON_SCREW)))


def _size(part: Screw | Motor) -> tuple[float, float]:
    """A screw's diameter to the millimetre and then its rating, or what a motor gives for long and then its inertia."""
    if isinstance(part, Screw):
        return round(part._pitch_diameter - 4e-4, 3), part.dynamic_rating or 0.0
    lasting = part.holding_torque or part.rated_torque or part.rated_force or part.peak_torque or part.peak_force
    return lasting or 0.0, part.inertia or 0.0


def _most(links: dict[str, Any], axis: str, field: str) -> float:
    return float(max(getattr(sizing, field) for name, sizing in links.items() if name.startswith(f"{axis}.drive")))


def _motor_rows(own: list[Row]) -> list[Row]:
    """The same figures for a servo and for a stepper: its least margin of torque or force, and its inertia ratio."""
    efforts = [row for row in own if row.check.startswith(("peak ", "RMS ", "holding ")) and row.margin is not None]
    margins = [row.margin or 0.0 for row in efforts] + [row.value or 0.0 for row in own if "margin" in row.check]
    ratios = [row.value for row in own if row.check == "inertia ratio" and row.value]
    least = at_least(own[0].part, "least margin", min(margins, default=None), None, "", "its torques")
    return [least, *([figure(own[0].part, "inertia ratio", max(ratios), "")] if ratios else [])]


def _notes(drive: Drive, kind: str) -> list[str]:
    if kind == "motor":
        return ["Not used: the motor's curve, as it is not the other candidates'."] * bool(
            drive.motor and drive.motor.curve
        )
    assert drive.screw is not None
    note = "Every screw was tried on the model's own support. Check that it fits the one that you choose."
    return [note] * (not drive.screw._is_assumed("support"))
