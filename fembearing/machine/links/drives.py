"""Drives as links: a spring, a screw, a belt, a rack or a linear motor, with what turns behind it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from ... import wording
from ...arrays import Floats
from ...components.drive_names import support_bore
from ...errors import under
from ...model.axis import Axis, along, drives_of, frame
from ...model.drive import Chain, Drive
from ...model.geometry import Patch
from ...model.machine import Model
from ..ports import DefaultPatch, Link, Port, shares_of, vector
from ..properties import DriveResult
from . import magnets, rotors, screws

if TYPE_CHECKING:
    from ..network import Network

HELD = "this result leaves out"
_HELD = 1e11
"""N/m: a linear motor whose servo has no stated stiffness."""
_STRANDS = np.array([[1.0, -1.0, 0.0], [1.0, 1.0, -2.0]])
"""A belt's stretch by the motions of its clamp, pulley and idler: straight to the pulley, and round the idler."""


def ports(name: str, axis: Axis) -> list[tuple[Port, ...]]:
    """For each drive: its place on the moving body, then where its thrust meets the fixed body."""
    groups = []
    for number, (drive_key, drive) in enumerate(drives_of(axis), start=1):
        label, key = f"{name}.drive{number if number > 1 else ''}", f"axes.{name}.{drive_key}"
        group = [Port(axis.moving, drive.at, drive.patch or DefaultPatch(drive.at), name=label, key=f"{key}.patch")]
        for place, role, patch, patch_key in _anchors(axis, drive):
            at = vector(drive.at + (place - along(axis, drive.at)) * np.array(axis.travel))
            group.append(
                Port(axis.fixed, at, patch or DefaultPatch(at), name=f"{label} ({role})", key=f"{key}.{patch_key}")
            )
        groups.append(tuple(group))
    return groups


def _anchors(axis: Axis, drive: Drive) -> Iterator[tuple[float, str, Patch | str | None, str]]:
    """On the fixed body: each one's coordinate along the travel, its role, its patch, and the key of that."""
    if screw := drive.screw:
        for end in screw._shaft.thrust_ends:
            yield screw.ends[end], f"support {end + 1}", screw.patches and screw.patches[end], f"screw.patches[{end}]"
    elif belt := drive.belt:
        pulley, idler = belt.patches or (drive.fixed_patch, None)
        yield belt.ends[0], "pulley", pulley, "fixed_patch" if drive.fixed_patch else "belt.patches[0]"
        yield belt.ends[1], "idler", idler, "belt.patches[1]"
    else:
        yield along(axis, drive.at), "fixed side", drive.fixed_patch, "fixed_patch"


def add_links(network: Network, model: Model, name: str, mass_of: Callable[[str], float]) -> None:
    axis = model.axes[name]
    for (key, drive), ends in zip(drives_of(axis), ports(name, axis), strict=True):
        label, place, chain, notes = ends[0].name, along(axis, drive.at) + axis.position, drive._chain, []
        twisting = dict(chain.compliances) if chain else {}
        if screw := drive.screw:
            with under(f"axes.{name}.{key}.screw"):
                nut, note = screws.nut_stiffness(model, name, screw, mass_of)
                rates, parts = screws.thrust_path(screw, place, nut)
            stretch, rate, twisting = _axial_root(rates), nut, {"twist": screws.twist(screw, place), **twisting}
            network.screws[label] = screws.figures(axis, drive, screw, nut, sum(_turning(chain, twisting).values()))
            notes = [*filter(None, [note]), *screws.notes(drive, screw, network.screws[label])]
        elif belt := drive.belt:
            strands = belt.rigidity / np.array(belt._strands(place))
            stretch, rate = np.sqrt(strands)[:, None] * _STRANDS, float(strands.sum())
            parts = {"belt": 1 / rate}
        else:
            rate = drive.rack._stiffness if drive.rack else drive.stiffness or _HELD
            stretch = math.sqrt(rate) * np.array([[1.0, -1.0]])
            parts = {"rack" if drive.rack else "motor" if drive.motor else "spring": 1 / rate}
        link = _link(name, axis, drive, ends, stretch, shares_of(label, parts) if _is_itemised(drive) else {})
        if chain and drive._twists:
            link = rotors.with_rotors(network, link, chain, twisting, rate, _is_itemised(drive))
            parts |= _turning(chain, twisting)
        network.add(link)
        network.drives[label] = DriveResult.of(drive._kind, parts, chain.motor_arm if chain else None)
        network.notes.extend(f"{label}: {note}" for note in (*notes, *_notes(model, axis, drive)))
        if drive.motor and drive.motor.attraction:
            network.pulls[label] = magnets.pull(network, link, drive.motor.attraction, drive.motor.towards)


def _link(
    name: str, axis: Axis, drive: Drive, ends: tuple[Port, ...], stretch: Floats, lines: dict[str, float]
) -> Link:
    """``stretch`` has a column for each port's displacement along the travel."""
    axes = frame(axis)
    travel = np.append(axes[0], np.zeros(3))
    against_first_anchor = np.eye(1, len(ends)) - np.eye(1, len(ends), 1)
    return Link(
        name=ends[0].name,
        kind="drive",
        owner=name,
        part=drive,
        axes=axes,
        ports=ends,
        root=np.kron(stretch, travel),
        dampers=np.kron(math.sqrt(drive.damping) * against_first_anchor, travel) if drive.damping else None,
        loss_factor=drive.loss_factor,
        lines=lines,
    )


def _is_itemised(drive: Drive) -> bool:
    """A spring has one line in the budget. So has a lone screw with a stated nut: programs read it by that name."""
    screw = drive.screw
    typed = screw and screw.nut_stiffness and screw.friction is None and not screw.name
    return not (drive._kind == "spring" or (typed and not (drive.motor or drive.gearbox or drive.coupling)))


def _turning(chain: Chain | None, twisting: dict[str, float]) -> dict[str, float]:
    """The compliance along the travel of each part that turns."""
    assert chain is not None
    held = chain.motor._stiffness
    parts = {name: compliance * chain.arm**2 for name, compliance in twisting.items()}
    return parts | ({"motor": chain.motor_arm**2 / held} if held else {})


def _axial_root(rates: list[float]) -> Floats:
    """Of springs from one point on a screw's shaft to its nut and to each support.

    That point has no mass, and is condensed out statically: it moves by the ports' mean, weighted by rate.
    """
    shaft_point = np.array(rates) / sum(rates)
    extensions = np.eye(len(rates)) - shaft_point
    return np.sqrt(rates)[:, None] * extensions


def _notes(model: Model, axis: Axis, drive: Drive) -> Iterator[str]:
    """What a drive's stiffness and modes leave out."""
    if (control := drive.control) and control.position_gain and control.velocity_gain and not control.integral_time:
        hold = control.position_gain * control.velocity_gain / (drive._chain.motor_arm if drive._chain else 1) ** 2
        yield (
            f"{HELD} its loops, which have no integral_time and so give way at {1e-6 * hold:.3g} N/µm along the "
            "travel. The commands servo, response and chatter close them."
        )
    elif control and control._has_gains:
        yield f"{HELD} its control: servo, response and chatter close its loops, which may give way far more."
    elif control:
        yield f"{HELD} its control, which lacks a gain and may give way far more. The command servo proposes one."
    if drive.viscous_friction:
        yield f"{HELD} its viscous_friction, which acts only where its loops are closed."
    if (chain := drive._chain) is None:
        yield from magnets.notes(model, axis, drive)
        return
    if drive._ends and min(axis.travel) < -max(axis.travel):
        end = np.add(drive.at, (drive._ends[0] - along(axis, drive.at)) * np.array(axis.travel))
        yield f"its ends count along the travel, which runs backwards, so the motor's is at {wording.millimetres(end)}."
    if drive._twists and chain.motor.inertia is None and (drive.screw or drive.motor):
        yield f"the modes leave out the motor's own inertia. Give {'motor.' if drive.motor else 'motor_'}inertia."
    if not (chain.motor._stiffness or drive.control) and (drive.motor or not drive.screw):
        yield "the motor is taken as locked. A stepper's holding_torque, or a servo's stiffness, would give way too."
    if (screw := drive.screw) and (bore := support_bore(screw.support.name) or 0) > 1.05 * screw._pitch_diameter:
        yield f"its support {screw.support.name} has a bore of {1e3 * bore:g} mm, which is more than the screw's size."
    if drive.gearbox and not drive.gearbox.stiffness:
        yield "the gearbox has no stiffness, and is taken as rigid."
    if drive.gearbox and drive.gearbox.backlash:
        yield f"the gearbox's backlash is left out. It is {1e6 * drive.gearbox.backlash * chain.arm:.3g} µm of travel."
    if drive.belt:
        yield "the belt is taken to be taut, and its teeth and its pulleys' bearings to be rigid."
    if drive.rack:
        estimate = f"the mesh's {1e-6 * drive.rack._stiffness:.3g} N/µm is an estimate for steel teeth alone. "
        left_out = "play between the teeth, the force that parts them, and the motor's own mass are left out."
        yield left_out if drive.rack.stiffness else estimate + left_out.capitalize()
