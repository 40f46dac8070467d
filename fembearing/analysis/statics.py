"""Deflections and link loads under static load, and stiffness at points."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..fem import rigid
from ..fem.system import too_wide
from . import freedom
from .machine import Machine
from .network import Network
from .results import CaseResult, LinkResult, PointResult

_BALANCE = 1e-5


def solve_statics(machine: Machine) -> tuple[Floats, dict[str, Floats | None]]:
    """The unknowns in each load case, and each point's 3 × 3 compliance (none where the point is free to move)."""
    cases = machine.model.cases
    loads = machine.loads(cases.values())
    freedom.check_held(machine, loads, [f"cases.{name}" for name in cases])
    held = {name: machine.rows[port] for name, port in machine.network.points.items() if freedom.is_held(machine, port)}
    probes = np.zeros((machine.system.size, len(held), 3))
    for index, rows in enumerate(held.values()):
        rows.spread(np.eye(6, 3), probes[:, index])
    loads = np.hstack([loads, probes.reshape(len(probes), -1)])
    unknowns = machine.system.solve(loads) if loads.size else loads
    check_balance(machine, loads, unknowns)
    compliance: dict[str, Floats | None] = dict.fromkeys(machine.network.points)
    for index, (name, rows) in enumerate(held.items()):
        matrix = (rows @ unknowns[:, len(cases) + 3 * index :][:, :3])[:3]
        compliance[name] = (matrix + matrix.T) / 2
    return unknowns[:, : len(cases)], compliance


def check_balance(machine: Machine, loads: Floats, unknowns: Floats) -> None:
    """Fail unless the link forces that follow from the displacements balance the loads on every body."""
    system = machine.system
    reactions = np.zeros_like(loads)
    system.springs.spread(system.springs @ unknowns, reactions)
    left = np.abs(system.scale[:, None] * system.resultants(loads - reactions)).max(axis=0, initial=0)
    if not (
        left <= _BALANCE * (np.abs(loads).sum(axis=0) + np.abs(reactions).sum(axis=0)) / min(1, machine.length)
    ).all():
        raise too_wide()


def case_results(machine: Machine, unknowns: Floats) -> list[CaseResult]:
    """What a user reads of each column of unknowns."""
    points = {name: machine.motion(port, unknowns) for name, port in machine.network.points.items()}
    links = {
        name: np.vstack([
            -link.rigid_root().T @ (machine.springs[name] @ unknowns),
            machine.motion(link.ports[0], unknowns) - machine.motion(link.ports[1], unknowns),
        ])
        for name, link in machine.network.links.items()
    }  # fmt: skip
    return [
        CaseResult(
            {name: PointResult(*np.split(values[:, column] + 0.0, 2)) for name, values in points.items()},
            {name: LinkResult(*np.split(values[:, column] + 0.0, 4)) for name, values in links.items()},
        )
        for column in range(unknowns.shape[1])
    ]


def centre_of_stiffness(network: Network, axis: str) -> Floats:
    """The point about which a guide's stiffness couples translation and rotation least, by least squares.

    The drive is left out: this is where its line of action should pass.
    """
    blocks = [link for link in network.links.values() if link.axis == axis and link.kind == "block"]
    places = [network.place(link.ports[0]) for link in blocks]
    middle = np.mean(places, axis=0)
    root = np.vstack(
        [link.rigid_root() @ rigid.transport(at - middle) for link, at in zip(blocks, places, strict=True)]
    )
    stiffness = root.T @ root
    slopes = np.column_stack([(stiffness[:3, :3] @ rigid.displacements(step)[:, 3:]).ravel() for step in np.eye(3)])
    return np.asarray(middle + np.linalg.lstsq(slopes, stiffness[:3, 3:].ravel(), rcond=None)[0])
