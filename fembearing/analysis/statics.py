"""Deflections and link loads under static load, and stiffness at points."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from .. import rigid
from ..arrays import Floats
from ..fem.system import ill_conditioned
from ..machine import mechanisms
from ..machine.machine import Machine
from ..machine.network import Network
from ..machine.ports import Terms
from ..model.record import refer
from ..solvers.rows import Rows
from . import nonlinear
from .results import CaseResult, LinkResult, PointResult

T = TypeVar("T")
_BALANCE = 1e-3
"""Rounding shows first in the forces of the stiffest links. Past this part of the load, no answer is given."""


@dataclass(frozen=True, eq=False)
class Loaded:
    """The machine under some loads, one column for each: its unknowns, and its springs' forces and stretch."""

    unknowns: Floats
    forces: Floats
    stretch: Floats


def solve_loads(
    machine: Machine, loads: Floats, keys: list[str], misfits: Floats | None = None, linear: Floats | None = None
) -> Loaded:
    """``linear`` is the linear machine's solution for these loads, if it is at hand."""
    mechanisms.check_held(machine, loads, keys)
    with machine.stage("solving the loads"):
        unknowns = linear if linear is not None else machine.system.solve(loads) if loads.size else loads
    forces, stretch = nonlinear.settled(machine, machine.system.springs @ unknowns, keys, misfits)
    if forces is not stretch or misfits is not None:
        unknowns = unknowns - machine.coupling[0] @ (forces - stretch + (0 if misfits is None else misfits))
    _check_balance(machine, loads, forces, misfits)
    return Loaded(unknowns, forces, stretch)


def probe_loads(machine: Machine) -> tuple[dict[str, Rows], Floats]:
    """The probes that are held in every direction, and three unit forces on each."""
    return _unit_forces(machine, {name: axes for name, axes in held_axes(machine).items() if axes == "xyz"})


def held_axes(machine: Machine) -> dict[str, str]:
    """For each probe that is held along any of x, y and z, those letters."""
    flags = {name: mechanisms.held_directions(machine, terms) for name, terms in machine.probes.items()}
    return {name: "".join(itertools.compress("xyz", held)) for name, held in flags.items() if held.any()}


def _unit_forces(machine: Machine, held: Mapping[str, str]) -> tuple[dict[str, Rows], Floats]:
    """The rows of some probes, and a unit force on each along each of its axes."""
    rows = {name: machine.combined(machine.probes[name]) for name in held}
    loads, start = np.zeros((machine.system.size, sum(map(len, held.values())))), 0
    for name, axes in held.items():
        columns = loads[:, start : (start := start + len(axes))]
        rows[name].spread(np.eye(6)[:, list(map("xyz".index, axes))], columns)
    return rows, loads


def operating(machine: Machine) -> tuple[Machine, Loaded | None, str | None]:
    """The linear machine for small motions, and, if its links are nonlinear, the cases and the one that it is about."""
    cases, name = machine.model.cases, machine.options.about
    if name is not None:
        name = refer(name, cases, "load case", "about")
    if not nonlinear.rolling_links(machine):
        return machine, None, None
    loaded = solve_loads(machine, machine.case_loads(), [f"cases.{each}" for each in cases])
    name = name or next(iter(cases), None)
    stretch = np.zeros(len(loaded.stretch)) if name is None else loaded.stretch[:, list(cases).index(name)]
    return nonlinear.about(machine, stretch), loaded, name


@dataclass(frozen=True, eq=False)
class Statics:
    """``linear`` is the machine for small motions, which all but the ``cases`` belong to."""

    cases: Loaded
    linear: Machine
    about: str | None
    compliance: dict[str, Floats | None]
    stiffness: dict[str, dict[str, float]]
    """For each probe and each direction in which it is held, a force over its own deflection."""
    shares: dict[str, dict[str, dict[str, float]]]
    forces: Floats
    """A unit force in each of those directions, in turn."""
    responses: Floats
    """The unknowns under each."""
    is_linear: bool

    @property
    def notes(self) -> list[str]:
        state = "no load" if self.about is None else f"the case {self.about}"
        note = f"Some links are nonlinear. Stiffness and modes are for small motions about {state}."
        return [] if self.is_linear else [note]


def solve_statics(machine: Machine, cases: bool = True) -> Statics:
    """Without ``cases``, a linear machine's load cases are left out."""
    linear, loaded, about = operating(machine)
    held = held_axes(linear)
    rows, forces = _unit_forces(linear, held)
    keys = [] if loaded or not cases else [f"cases.{name}" for name in machine.model.cases]
    both = solve_loads(linear, np.hstack([machine.case_loads() if keys else machine.loads(()), forces]), keys)
    loaded = loaded or Loaded(*(array[:, : len(keys)] for array in (both.unknowns, both.forces, both.stretch)))
    responses = both.unknowns[:, len(keys) :]
    compliance: dict[str, Floats | None] = dict.fromkeys(machine.probes)
    stiffness, start = {}, 0
    for name, axes in held.items():
        own = responses[:, start : (start := start + len(axes))]
        matrix = (rows[name] @ own)[list(map("xyz".index, axes))]
        stiffness[name] = dict(zip(axes, (1 / np.diag(matrix)).tolist(), strict=True))
        if axes == "xyz":
            compliance[name] = (matrix + matrix.T) / 2
    shares = by_direction(held, strain_shares(linear, responses, forces))
    return Statics(loaded, linear, about, compliance, stiffness, shares, forces, responses, linear is machine)


def by_direction(held: Mapping[str, Iterable[str]], values: Iterable[T]) -> dict[str, dict[str, T]]:
    """The first of some values, one for each direction of each probe in turn."""
    each = iter(values)
    return {name: {axis: next(each) for axis in axes} for name, axes in held.items()}


def whole_and_partial(by_probe: Mapping[str, dict[str, T]]) -> tuple[dict[str, dict[str, T]], dict[str, dict[str, T]]]:
    """Those of the probes that are held in every direction, and those of the others."""
    whole = {name: by_axis for name, by_axis in by_probe.items() if len(by_axis) == 3}
    return whole, {name: by_axis for name, by_axis in by_probe.items() if name not in whole}


def strain_energies(machine: Machine, unknowns: Floats, loads: Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Twice the energy in each row of each link and in each flexible body, for each column of unknowns and loads."""
    springs = machine.system.springs
    stretch, inside = springs @ unknowns, -loads
    springs.spread(stretch, inside)
    links = zip(machine.network.links, springs.spans, strict=True)
    return {name: stretch[span] ** 2 for name, span in links}, {
        name: np.maximum(0, -np.einsum("ij,ij->j", unknowns[span], inside[span]))
        for name, span in machine.spans.items()
        if span.stop - span.start > 6
    }


def strain_shares(machine: Machine, unknowns: Floats, loads: Floats) -> list[dict[str, float]]:
    """For each column, the share of the strain energy in each link and each part of a flexible body, largest first."""
    in_links, in_bodies = strain_energies(machine, unknowns, loads)
    energies: dict[str, Floats] = {
        label: shares @ in_links[name]
        for name, link in machine.network.links.items()
        for label, shares in link.budget_lines().items()
    }
    for name, energy in in_bodies.items():
        if len((body := machine.bodies[name]).labels) <= 1:
            energies[budget_label(machine, next(iter(body.labels), name))] = energy
            continue
        parts = np.maximum(0, np.einsum("pjj->pj", body.part_stiffnesses(unknowns[machine.spans[name]])))
        for label, part in zip(body.labels, parts / np.maximum(parts.sum(axis=0), 1e-300), strict=True):
            energies[budget_label(machine, label)] = energy * part
    table = np.array(list(energies.values())).reshape(len(energies), unknowns.shape[1])
    columns = (table / np.maximum(table.sum(axis=0), 1e-300)).T.tolist()
    return [dict(sorted(zip(energies, column, strict=True), key=lambda item: -item[1])) for column in columns]


def whole_joints(shares: Mapping[str, float], network: Network) -> dict[str, float]:
    """Some `strain_shares` as results list them, with a joint's bearing and drive as one."""
    links = (link for link in network.links.values() if link.is_driven_bearing)
    owners, sums = {label: link.name for link in links for label in link.budget_lines()}, dict[str, float]()
    for label, share in shares.items():
        sums[owners.get(label, label)] = sums.get(owners.get(label, label), 0.0) + share
    return dict(sorted(sums.items(), key=lambda item: -item[1]))


def budget_label(machine: Machine, label: str) -> str:
    """A part's name among those of the links."""
    return f"{label} (body)" if label in machine.network.links else label


def _check_balance(machine: Machine, loads: Floats, forces: Floats, misfits: Floats | None) -> None:
    """Fail unless the links' forces balance the loads on every body."""
    system, reactions = machine.system, np.zeros_like(loads)
    system.springs.spread(forces, reactions)
    left = np.abs(system.scale[:, None] * system.resultants(loads - reactions)).max(axis=0, initial=0)
    sizes = np.linalg.norm(system.spring_sizes[:, None] * forces, axis=0)
    if misfits is not None:  # A misfit that the machine takes up freely leaves the rounding of a large force.
        sizes = sizes + 1e-8 * np.linalg.norm(system.spring_sizes[:, None] * misfits, axis=0)
    if not (left <= _BALANCE * (np.abs(loads).sum(axis=0) / min(1, machine.length) + sizes) + 1e-6).all():
        raise ill_conditioned()


def link_wrenches(machine: Machine, forces: Floats) -> dict[str, Floats]:
    """What each link exerts on its moving body, about its centre: (6, columns)."""
    links = zip(machine.network.links.items(), machine.system.springs.spans, strict=True)
    return {name: -link.rigid_root().T @ forces[span] for (name, link), span in links}


def case_results(machine: Machine, loaded: Loaded) -> list[CaseResult]:
    """What a user reads of each column."""
    motions = {port: rows @ loaded.unknowns for port, rows in machine.rows.items()}

    def summed(terms: Terms) -> Floats:
        return sum((factor @ motions[port] for port, factor in terms if port in motions), np.zeros((1, 1))).T + 0.0

    points = {name: summed(terms) for name, terms in machine.probes.items()}
    wrenches = link_wrenches(machine, loaded.forces)
    links = {
        name: (wrenches[name].T + 0.0, summed(machine.network.relative(*link.ports[:2])))
        for name, link in machine.network.links.items()
        if link.kind != "rotor"
    }
    return [
        CaseResult(
            {name: PointResult(motion[column, :3], motion[column, 3:]) for name, motion in points.items()},
            {
                name: LinkResult(wrench[column, :3], wrench[column, 3:], relative[column, :3], relative[column, 3:])
                for name, (wrench, relative) in links.items()
            },
        )
        for column in range(loaded.unknowns.shape[1])
    ]


def centre_of_stiffness(network: Network, axis: str) -> Floats:
    """The point about which a guide's stiffness couples translation and rotation least, by least squares.

    The drive is left out: this is where its line of action should pass.
    """
    blocks = [link for link in network.links.values() if link.owner == axis and link.kind == "block"]
    places = [network.place(link.ports[0]) for link in blocks]
    middle = np.mean(places, axis=0)
    root = np.vstack(
        [link.rigid_root() @ rigid.transport(at - middle) for link, at in zip(blocks, places, strict=True)]
    )
    stiffness = root.T @ root
    slopes = np.column_stack([(stiffness[:3, :3] @ rigid.displacements(step)[:, 3:]).ravel() for step in np.eye(3)])
    return np.asarray(middle + np.linalg.lstsq(slopes, stiffness[:3, 3:].ravel(), rcond=None)[0])
