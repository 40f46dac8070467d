"""Solving a model: its load cases, its stiffness at every point, and its modes."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import cache
from ..arrays import Floats
from ..errors import InputError
from ..machine.machine import Machine
from ..machine.options import Options
from ..machine.properties import DriveResult, EquivalentSolid, MeshSize, ScrewResult
from ..machine.rails import rail_lines
from ..machine.wiring import bearings_used
from ..model.machine import Model
from ..model.record import refer
from .cad_solids import LeftOut, left_out
from .condensation import condense
from .keywords import public
from .modes import solve_modes
from .notes import case_notes, model_notes, patches_used
from .presentation import PathLike, Printable, Tables
from .results import NOT_IN_JSON, CaseResult, Mode, PatchUsed, Reported, plain, versioned
from .states import States, warn_of_hanging_nodes
from .statics import by_direction, case_results, centre_of_stiffness, solve_statics, whole_and_partial, whole_joints
from .structures import BondResult, PartResult, bond_results, part_results


@dataclass(frozen=True, eq=False, repr=False)
class Result(Reported):
    """A solved model. Everything is SI and in the global frame, and frequencies are in Hz.

    ``cases[NAME].points[NAME]`` has ``displacement`` and ``rotation``. ``cases[NAME].links[NAME]`` has the ``force``
    and ``moment`` on the moving body, and the link's ``deflection`` and ``rotation``. ``compliance[POINT]`` is 3 × 3 in
    m/N, and ``stiffness[POINT]`` is its inverse; both are None where the point is free in any direction.
    ``partial_stiffness[POINT][AXIS]`` and ``partial_budget`` then have the others. ``frequencies`` and ``modes`` run
    from the lowest up. The fields are those of ``fembearing solve --json``, which docs/results.md lists.
    """

    model: Model = field(metadata=NOT_IN_JSON)
    options: Options
    mass: dict[str, float]
    cases: dict[str, CaseResult]
    compliance: dict[str, Floats | None]
    stiffness: dict[str, Floats | None]
    budget: dict[str, dict[str, dict[str, float]]]
    frequencies: Floats
    modes: list[Mode]
    centre_of_mass: dict[str, Floats]
    inertia: dict[str, Floats]
    centre_of_stiffness: dict[str, Floats]
    link_stiffness: dict[str, Floats]
    solids: dict[str, EquivalentSolid]
    screws: dict[str, ScrewResult]
    meshes: dict[str, MeshSize]
    patches: dict[str, PatchUsed]
    notes: list[str]
    _states: States = field(metadata=NOT_IN_JSON)
    parts: dict[str, PartResult] = field(default_factory=dict)
    bonds: list[BondResult] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    drives: dict[str, DriveResult] = field(default_factory=dict)
    partial_stiffness: dict[str, dict[str, float]] = field(default_factory=dict)
    partial_budget: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict)
    _is_linear: bool = field(default=True, metadata=NOT_IN_JSON)
    _shares: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict, metadata=NOT_IN_JSON)
    """For each point, in every direction that is held. A joint's bearing and drive are apart."""

    def _stiffnesses(self, point: str) -> dict[str, float]:
        """A force over its own deflection, in every direction that is held."""
        if (compliance := self.compliance[point]) is None:
            return self.partial_stiffness.get(point, {})
        return dict(zip("xyz", (1 / np.diag(compliance)).tolist(), strict=True))

    def to_dict(self) -> dict[str, Any]:
        """What ``fembearing solve --json`` prints."""
        return versioned(name=self.model.name, **plain(self))

    def in_full(self) -> Printable:
        """To print: the summary, and then every body, part, bond, link, mode and drive."""
        return Tables(self._present("tables", full=True))

    def export(self, path: PathLike) -> None:
        """Write the format that the file's extension names.

        That is the mesh with its results (.vtu and others), a CalculiX deck (.inp), each link's 6 × 6 stiffness (.csv),
        or `to_dict` (.json).
        """
        self._present("export", path)

    def to_meshio(self) -> Any:
        """What `export` writes, as a ``meshio.Mesh`` in metres."""
        return self._present("meshio")

    def to_pyvista(self) -> Any:
        """The same as a ``pyvista.UnstructuredGrid``."""
        warn_of_hanging_nodes(self._states.parts())
        return self._present("pyvista")

    def to_skfem(self, body: str | None = None) -> tuple[Any, dict[str, Floats]]:
        """A flexible body as a vector-valued ``skfem.Basis``, and its displacements (m) on that basis.

        Their keys are the load cases' names, then ``"mode_1"`` and so on; modes have unit modal mass in the whole
        machine. The mesh is in metres, at the axes' positions. ``body`` may be left out if only one is flexible.
        It may name one part or rail; a body's basis has all its drawn parts, as separate pieces.
        """
        from ..fem.reference import on_basis

        if not self.meshes:
            raise InputError("body", "every body is rigid, so none has a basis", "Solve the model with flexible bodies")
        if body is None and len(self.meshes) > 1:
            raise InputError("body", "several bodies are flexible", f"Name one of: {', '.join(self.meshes)}")
        parts = {part.name: [part] for part in self._states.parts(volume=False) if part.body in self.meshes}
        rails = [line.name for name in self.meshes for line in rail_lines(self.model, name)]
        for name in self.meshes:
            parts[name] = [each[0] for label, each in parts.items() if each[0].body == name and label not in rails]
        chosen = parts[
            next(iter(self.meshes)) if body is None else refer(str(body), parts, "flexible body or part", "body")
        ]
        if len({part.mesh.cell.name for part in chosen}) > 1:
            remedy = f"Name one of its parts: {', '.join(part.name for part in chosen)}"
            raise InputError("body", "it has both bricks and tetrahedra, and a basis has one kind", remedy)
        warn_of_hanging_nodes(chosen)
        if emptied := [part.name for part in chosen if part.mesh.fill is not None]:
            text = f"Smaller parts overlap {', '.join(emptied)}, whose elements stay whole: integrals count that twice."
            warnings.warn(text, stacklevel=2)
        basis, vectors = on_basis(
            [part.mesh for part in chosen], np.concatenate([part.displacements for part in chosen])
        )
        modes = [f"mode_{number}" for number in range(1, len(self.modes) + 1)]
        cases = [f"case {case}" if case in modes else case for case in self.cases]
        return basis, dict(zip([*cases, *modes], vectors, strict=True))

    @public
    def view(
        self,
        *,
        case: str | None = None,
        mode: int | None = None,
        stress: bool = False,
        scale: float | None = None,
        screenshot: PathLike | None = None,
    ) -> None:
        """Show a load case (default: the first) or a mode (counted from 1) in a window, or save it as a PNG or GIF.

        ``stress`` colours a case by von Mises stress. ``scale`` is the factor on the deformation.
        """
        self._present("view", case, mode, stress, scale, screenshot)


def solve_machine(machine: Machine, keep: bool = True) -> Result:
    """With ``keep``, what the bodies learn from it goes into the cache."""
    with machine.on_own_threads(), cache.writing_behind():
        return _result(condense(machine, None, keep))


def _result(machine: Machine) -> Result:
    model, network, statics = machine.model, machine.network, solve_statics(machine)
    modes, shapes = solve_modes(statics.linear)
    states = States.of(statics.linear, np.hstack([statics.cases.unknowns, shapes]))
    cases = dict(zip(model.cases, case_results(machine, statics.cases), strict=True))
    patches, links = patches_used(machine), statics.linear.network.links
    notes = [*model_notes(statics.linear, patches), *case_notes(machine, cases)]
    if any(body.mesh_size for body in machine.bodies.values()):
        from .mesh_error import result_notes

        notes += result_notes(statics, modes, shapes)
    notes += statics.notes
    listed = (whole_joints(each, network) for by_axis in statics.shares.values() for each in by_axis.values())
    budget, partial_budget = whole_and_partial(by_direction(statics.shares, listed))
    return Result(
        model=model,
        options=replace(machine.options, bearings=bearings_used(model, machine.options.bearings)),
        mass={name: states.inertias[name].mass for name in model.bodies},
        cases=cases,
        compliance=statics.compliance,
        stiffness={name: None if c is None else np.linalg.inv(c) for name, c in statics.compliance.items()},
        budget=budget,
        frequencies=np.array([mode.frequency for mode in modes]),
        modes=modes,
        centre_of_mass={name: states.inertias[name].centre for name in model.bodies},
        inertia={name: states.inertias[name].tensor for name in model.bodies},
        centre_of_stiffness={name: centre_of_stiffness(network, name) for name in model.axes},
        link_stiffness={name: link.stiffness() for name, link in links.items() if link.kind != "rotor"},
        solids=network.solids,
        screws=network.screws,
        meshes={name: body.mesh_size for name, body in machine.bodies.items() if body.mesh_size},
        patches=patches,
        notes=notes,
        _states=states,
        parts=part_results(machine),
        bonds=bond_results(machine),
        left_out=left_out(machine.structures),
        drives=network.drives,
        partial_stiffness=whole_and_partial(statics.stiffness)[1],
        partial_budget=partial_budget,
        _is_linear=statics.is_linear,
        _shares=statics.shares,
    )
