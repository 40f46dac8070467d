"""What a result must say of its model: doubts, estimates, defaults, and what is left out."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .. import rigid, wording
from ..machine import mechanisms
from ..machine.actuators import drive_links, is_stepper
from ..machine.bodies import PatchExtent
from ..machine.machine import Machine
from ..machine.mounting_errors import has_misfit
from ..machine.options import meshed_bodies
from ..machine.patches import snapped_by
from ..machine.ports import DefaultPatch, Footprint, Port
from ..model import doubts
from ..model.geometry import Patch
from ..model.loads import Case
from ..model.machine import acting_cases, shaped_parts
from . import opening
from .results import CaseResult, PatchUsed
from .sizing.duty import move_notes
from .sizing.rotary import RELIEVED
from .statics import link_wrenches
from .structures import structure_notes

_SEATED = 0.8
"""A footprint with less than this part on the body is pointed out. Bolt holes take less."""
_SMALL = 0.02
"""The largest rotation (rad) for which linear theory passes without remark."""


def model_notes(machine: Machine, patches: dict[str, PatchUsed] | None = None) -> list[str]:
    """The doubtful values, estimates and defaults that any result of this machine rests on."""
    patches = patches_used(machine) if patches is None else patches
    notes = [
        *doubts.notes(machine.model),
        *machine.network.notes,
        *machine.seats.notes(machine.network, machine.options.rigid),
        *_option_notes(machine),
        *_patch_notes(machine, patches),
        *_body_notes(machine),
        *structure_notes(machine),
    ]
    return list(dict.fromkeys(notes))


def _seats(machine: Machine) -> list[Port]:
    network = machine.network
    pulled = (port for each in network.counterweights.values() for port in each.ports)
    return [*(port for link in network.links.values() for port in link.seats), *network.points.values(), *pulled]


def patches_used(machine: Machine) -> dict[str, PatchUsed]:
    return {
        port.name: PatchUsed(
            port.body,
            extent.region.centre,
            np.ptp(extent.region.corners(), axis=0),
            extent.area,
            isinstance(port.site, DefaultPatch),
        )
        for port in _seats(machine)
        if port.body in machine.bodies and (extent := machine.bodies[port.body].found(port))
    }


def _patch_notes(machine: Machine, patches: dict[str, PatchUsed]) -> list[str]:
    extents = {port: machine.bodies[port.body].found(port) for port in _seats(machine) if port.body in machine.bodies}
    # A member's whole end face, or a bearing's own seat on it.
    evident = [
        port.name
        for port, extent in extents.items()
        if extent and extent.region.piece is not None and (port.bearing or not extent.region.size.all())
    ]
    notes = [
        f"{name} has no patch, so it acts on {used.body} over the default: centre {wording.millimetres(used.centre)}, "
        f"size {wording.millimetres(used.size)}. The local stiffness depends on it: give the real one."
        for name, used in patches.items()
        if used.default and name not in evident
    ]
    notes += [
        f"{port.name} lies {1e3 * arm:.4g} mm beyond the end of {port.body}, on a rigid arm."
        for port, extent in extents.items()
        if extent and port.name in evident and patches[port.name].default
        if (arm := np.linalg.norm(extent.region.centre - port.at)) > extent.region.size.max()
    ]
    snapped = {}
    for port, extent in extents.items():
        if extent and (distance := snapped_by(port, extent.region)):
            snapped[port.name] = f"{port.name} by {1e3 * distance:.2g} mm"
        if extent and (overhang := _overhang(port, extent)):
            away = f": that part's centre is {1e3 * extent.off_centre:.3g} mm from the stated one" * (
                extent.off_centre > 1e-4
            )
            notes.append(f"Only {overhang} of {port.name} lies on {port.body}{away}.")
    notes += _unfitted_bearings(machine, extents)
    if snapped:
        notes.append(f"Patches that just missed a face have snapped to it: {', '.join(snapped.values())}.")
    return notes


def _unfitted_bearings(machine: Machine, extents: dict[Port, PatchExtent | None]) -> Iterator[str]:
    for link in (link for link in machine.network.links.values() if link.bearing_set):
        bore, outside = link.part.bearing.bore, link.part.bearing.outside_diameter
        for port in link.seats if bore and outside else ():
            piece = extent.region.piece if (extent := extents.get(port)) else None
            structure = machine.structures.get(port.body)
            if piece is None or structure is None or (prism := structure.drawing.prisms.get(piece)) is None:
                continue
            diameter = np.ptp(prism.bounds[:, 1]) * prism.is_round
            if min(abs(diameter / bore - 1), abs(prism.bore / outside - 1)) > 0.03:
                yield (
                    f"The bearing {link.name}, {1e3 * bore:.4g} × {1e3 * outside:.4g} mm, fits neither on nor in "
                    f"{structure.parts[piece].label}. Whatever lies between the two is taken as rigid."
                )


def _overhang(port: Port, extent: PatchExtent) -> str:
    """How little of a patch is on its body, if that is worth saying."""
    if isinstance(port.site, Footprint) and extent.region.piece is not None:
        return f"{extent.covered:.0%} of the footprint" * (extent.off_centre > 0.1 * port.site.length)
    if isinstance(port.site, Footprint):
        seated = extent.area / (port.site.length * port.site.width)
        # A rail often stands on a rib that is narrower than its block, but not past its end.
        on_rib = port.site.under_rail and extent.off_centre < 0.1 * port.site.length
        return f"{seated:.0%} of the footprint" * (seated < (_SEATED / 3 if on_rib else _SEATED))
    # A generous box round a small face is centred on it.
    off = isinstance(port.site, Patch) and extent.covered < 0.5 and extent.off_centre > 0.15 * extent.region.side
    return f"{extent.covered:.0%} of the patch" * off


def _option_notes(machine: Machine) -> list[str]:
    options, notes = machine.options, []
    if options.stiffen != 1 and not meshed_bodies(machine.model, options):
        notes.append("The option stiffen is not used, as every body is rigid.")
    nonlinear = options.bearings == "nonlinear" or any(joint.bearing for joint in machine.model.joints.values())
    for name, point in machine.model.points.items():
        if point.against is not None and f"{name}/{point.against}" not in machine.probes:
            notes.append(f"points.{name}.against is not used, as both points lie on one rigid body.")
    if options.about is not None and not nonlinear:
        notes.append("The option about is not used, as every link is linear.")
    return notes


def _body_notes(machine: Machine) -> list[str]:
    notes = [
        f"{name} has no inertia, so it counts as a point mass: its frequencies are too high, and some are missing."
        for name, body in machine.model.bodies.items()
        if body.mass is not None and body.inertia is None
    ]
    for name, body in machine.bodies.items():
        notes += body.notes
        if name not in machine.model.bodies or not any(
            p.file or p.mesh for p in shaped_parts(machine.model, name).values()
        ):
            continue
        inertia = body.form.inertia
        reach = 8 * np.sqrt(np.trace(inertia.tensor) / inertia.mass)
        seats = [link.ports[0] for link in machine.network.links.values() if link.kind == "block"]
        if any(port.body == name and np.linalg.norm(port.at - inertia.centre) > reach for port in seats):
            notes.append(f"The blocks of {name} lie far outside it: check its unit and its place.")
    if machine.system.free.size and machine.network.links:
        name, motion, _ = mechanisms.describe(machine, machine.system.free[:, 0])
        more = f" The machine has {machine.system.nullity} such motions." * (machine.system.nullity > 1)
        notes.append(
            f"{name} is free to {motion}. No load drives that motion, and the displacements leave it out.{more}"
        )
    return notes


def _opening_notes(machine: Machine) -> list[str]:
    """Linear ways pull where real ones would open. Their weight is on them in any case."""
    model, links = machine.model, machine.network.links
    if not model.cases or not any(link.one_sided and not link.rolling for link in links.values()):
        return []
    always = tuple(load for case in model.cases.values() if case.always for load in case.loads)
    weighed = [Case(loads=always, weight=True), *(case._with(weight=True) for case in acting_cases(model).values())]
    forces = machine.system.springs @ machine.system.solve(machine.loads(weighed))
    wrenches = {name: rigid.rotation6(links[name].axes) @ each for name, each in link_wrenches(machine, forces).items()}
    hold_downs = opening.hold_downs(links.values(), {name: each[:, :1] for name, each in wrenches.items()})
    notes = []
    for column, case in enumerate(model.cases, start=1):
        openings = {
            name: opening.opening(links[name], part, wrenches[name][:, :1], wrenches[name][:, [column]])
            for name, part in hold_downs.items()
        }
        if pulls := [
            f"{name} ({each.relief[0] - each.holding:.0f} N)"
            for name, each in openings.items()
            if each.relief[0] > each.holding
        ]:
            notes.append(
                f"In case {case}, {', '.join(pulls)} would have to pull, and can only push: they open, or the body "
                "tips over. The results for that case do not hold."
            )
    return notes


def case_notes(machine: Machine, cases: dict[str, CaseResult]) -> list[str]:
    notes = [*_opening_notes(machine), *move_notes(machine.model)]
    if has_misfit(machine.model):
        left_out = "Stiffness, modes and load cases leave out rail errors and warmth."
        notes.append(f"{left_out} The commands errors and check count them.")
    for name, case in cases.items():
        turns = [each.rotation for each in case.points.values()] + [each.rotation for each in case.links.values()]
        if np.abs(turns).max(initial=0) > _SMALL:
            notes.append(
                f"In case {name} a part turns by more than {_SMALL} rad, beyond linear theory: check the units."
            )
        for link, each in machine.network.links.items():
            resting = each.bearing_set.elements.resting if each.bearing_set and each.bearing_set.one_sided else None
            if resting is not None and each.axes[2] @ case.links[link].force / resting[2] > RELIEVED:
                notes.append(f"In case {name} the bearing {link} loses its preload, and with it its stiffness.")
        for link, screw in machine.network.screws.items():
            if abs(screw.tension) + np.linalg.norm(case.links[link].force) > (screw.support_lift_off or np.inf):
                notes.append(
                    f"In case {name} a support of {link} may lift off, and is then softer than it is taken to be."
                )
        notes += (f"In case {name} {words}." for words in _overloaded_drives(machine, case))
    return notes


def _overloaded_drives(machine: Machine, case: CaseResult) -> Iterator[str]:
    """However a belt's strands share a thrust, one is slack at twice the tension."""
    for name, link in drive_links(machine.network).items():
        thrust, drive = abs(link.axes[0] @ case.links[name].force), link.part
        if drive.belt and drive.belt.tension and thrust > 2 * drive.belt.tension:
            yield f"a strand of the belt of {name} goes slack, and it is softer than it is taken to be"
        if is_stepper(link) and not (drive.screw and drive.screw._locks):
            chain = drive._chain
            if thrust * chain.motor_arm * chain.efficiencies[1] * chain.gear_efficiency > chain.motor.holding_torque:
                yield f"the stepper of {name} slips: the load is more than its holding torque can bear"
