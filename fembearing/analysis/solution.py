"""Solving a model: its load cases, its stiffness at every point, and its modes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from ..arrays import Floats
from ..model.machine import Model
from . import freedom, wording
from .machine import Machine
from .modes import solve_modes
from .ports import Footprint, Near
from .results import FORMAT, NOT_IN_JSON, CaseResult, EquivalentSolid, MeshSize, Mode, PatchUsed, plain
from .states import States
from .statics import case_results, centre_of_stiffness, solve_statics
from .workshop import Options

_SEATED = 0.8
"""A footprint with less than this part on the body is pointed out. Bolt holes take less."""
_SMALL = 0.02
"""The largest rotation (rad) for which linear theory passes without remark."""


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    model: Model = field(metadata=NOT_IN_JSON)
    options: Options
    mass: dict[str, float]
    cases: dict[str, CaseResult]
    compliance: dict[str, Floats | None]
    stiffness: dict[str, Floats | None]
    frequencies: Floats
    modes: list[Mode]
    centre_of_mass: dict[str, Floats]
    inertia: dict[str, Floats]
    centre_of_stiffness: dict[str, Floats]
    link_stiffness: dict[str, Floats]
    solids: dict[str, EquivalentSolid]
    meshes: dict[str, MeshSize]
    patches: dict[str, PatchUsed]
    notes: list[str]
    _states: States = field(metadata=NOT_IN_JSON)

    @classmethod
    def _of(cls, machine: Machine) -> Self:
        model, network = machine.model, machine.network
        deflections, compliance = solve_statics(machine)
        modes, shapes = solve_modes(machine)
        states = States.of(machine, np.hstack([deflections, shapes]))
        cases = dict(zip(model.cases, case_results(machine, deflections), strict=True))
        patches = _patches(machine)
        return cls(
            model=model,
            options=machine.options,
            mass={name: body.form.inertia.mass for name, body in machine.bodies.items()},
            cases=cases,
            compliance=compliance,
            stiffness={name: None if c is None else np.linalg.inv(c) for name, c in compliance.items()},
            frequencies=np.array([mode.frequency for mode in modes]),
            modes=modes,
            centre_of_mass=states.centres,
            inertia={name: body.form.inertia.tensor for name, body in machine.bodies.items()},
            centre_of_stiffness={name: centre_of_stiffness(network, name) for name in model.axes},
            link_stiffness={name: link.stiffness() for name, link in network.links.items()},
            solids={name: solid.summary for name, solid in network.solids.items()},
            meshes={name: body.mesh_size for name, body in machine.bodies.items() if body.mesh_size},
            patches=patches,
            notes=[*network.notes, *_patch_notes(machine, patches), *_body_notes(machine), *_case_notes(cases)],
            _states=states,
        )

    def to_dict(self) -> dict[str, Any]:
        """What ``fembearing solve --json`` prints."""
        return {"format": FORMAT, "name": self.model.name, **plain(self)}


def _patches(machine: Machine) -> dict[str, PatchUsed]:
    network = machine.network
    ports = [*(port for link in network.links.values() for port in link.ports[:2]), *network.points.values()]
    return {
        port.name: PatchUsed(
            port.body,
            found.region.centre,
            np.ptp(found.region.corners(), axis=0),
            found.area,
            isinstance(port.site, Near),
        )
        for port in ports
        if port.body in machine.bodies and (found := machine.bodies[port.body].found(port))
    }


def _patch_notes(machine: Machine, patches: dict[str, PatchUsed]) -> list[str]:
    notes = [
        f"{name} has no patch, so it acts on {used.body} over the default: centre {wording.millimetres(used.centre)}, "
        f"size {wording.millimetres(used.size)}. The local stiffness depends on it: give the real one."
        for name, used in patches.items()
        if used.default
    ]
    for link in machine.network.links.values():
        top = link.ports[0]
        if isinstance(top.site, Footprint) and top.name in patches:
            seated = patches[top.name].area / (top.site.length * top.site.width)
            notes += [f"Only {seated:.0%} of the footprint of {top.name} lies on {top.body}."] * (seated < _SEATED)
    return notes


def _body_notes(machine: Machine) -> list[str]:
    notes = [
        f"{name} has no inertia, so it counts as a point mass: its frequencies are too high, and some are missing."
        for name, body in machine.model.bodies.items()
        if body.mass is not None and body.inertia is None
    ]
    for name, geometry in machine.geometries.items():
        notes += geometry.notes
        inertia = machine.bodies[name].form.inertia
        reach = 8 * np.sqrt(np.trace(inertia.tensor) / inertia.mass)
        seats = [link.ports[0] for link in machine.network.links.values() if link.kind == "block"]
        if any(port.body == name and np.linalg.norm(port.at - inertia.centre) > reach for port in seats):
            notes.append(f"The blocks of {name} lie far outside it: check its unit and its place.")
    if machine.system.free.size and machine.network.links:
        body, motion, _ = freedom.describe(machine, machine.system.free[:, 0])
        notes.append(f"{body} is free to {motion}. No load drives that motion, and the displacements leave it out.")
    return notes


def _case_notes(cases: dict[str, CaseResult]) -> list[str]:
    return [
        f"In case {name} a part turns by more than {_SMALL} rad, which is beyond linear theory: check the units."
        for name, case in cases.items()
        if any(np.linalg.norm(p.rotation) > _SMALL for parts in (case.points, case.links) for p in parts.values())
    ]
