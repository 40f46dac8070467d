"""A damped machine in few coordinates, for its response.

The machine is projected onto its modes up to well above the highest frequency. To these come its static responses to
the probes and to each damped link, and its responses to their inertia. The result is exact at 0 Hz and at every mode
in range, and damping that is not proportional keeps its coupling.

This is a Rayleigh-Ritz projection onto modes and load-dependent Ritz vectors (Wilson, Yuan and Dickens, "Dynamic
analysis by direct superposition of Ritz vectors", 1982). Loss factors act as structural (hysteretic) damping.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..arrays import Bools, Floats
from ..fem.system import System
from ..machine.machine import Machine
from ..machine.ports import Link
from ..model.machine import material_of
from ..solvers import threads
from ..solvers.memory import column_runs
from ..solvers.receptance import Receptance
from ..solvers.rows import Rows, Stack
from .modes import are_real
from .statics import probe_loads

ASSUMED_DAMPING = 0.02
_HIGHEST = 30e3
"""Hz. The default range seeks no resonance above this."""
_MAY_BE_WORST = 0.25
"""Of the highest peak, as both would be if damping coupled no modes."""
WHOLE = 120
"""A machine with no more unknowns than this is taken whole."""


def _loss_factors(machine: Machine) -> dict[str, list[float]]:
    """For each flexible body that has any, the loss factor of each part's material."""
    found = {}
    for name in (name for name, body in machine.bodies.items() if body.mesh_size):
        structure = machine.structures.get(name)
        materials = [part.material for part in structure.parts] if structure else [material_of(machine.model, name)]
        found[name] = [material.loss_factor for material in materials]
    return {name: factors for name, factors in found.items() if any(factors)}


def _lossy_parts(machine: Machine, vectors: Floats, causes: Floats) -> Iterator[tuple[float, Floats]]:
    """The loss factor of each part that has one, and its stiffness between some shapes that ``causes`` strain."""
    for name, factors in _loss_factors(machine).items():
        body, span = machine.bodies[name], machine.spans[name]
        if len(body.labels) > 1:
            yield from (pair for pair in zip(factors, body.part_stiffnesses(vectors[span]), strict=False) if pair[0])
        else:
            yield min(factors), vectors[span].T @ causes[span]


def _is_hysteretic(machine: Machine) -> bool:
    return any(link.loss_factor for link in machine.network.links.values()) or bool(_loss_factors(machine))


def has_damping(machine: Machine) -> bool:
    return _is_hysteretic(machine) or any(link.dampers is not None for link in machine.network.links.values())


def _damped_stretch(link: Link, stretch: Floats) -> Floats:
    """The part of a link's stretch whose damping is stated: all with a loss factor, or else that along its dampers."""
    if link.loss_factor:
        return stretch
    if link.dampers is None:
        return stretch[:0]
    directions = link.rigid_root() @ link.columns(link.dampers)[0].T
    damped = np.abs(directions).max(axis=0) > 1e-6 * np.abs(directions).max()
    orthonormal = np.linalg.qr(directions[:, damped])[0]
    return np.asarray(orthonormal.T @ stretch)


def load_count(machine: Machine) -> int:
    """How many static responses join the modes."""
    dampers = sum(len(link.dampers) for link in machine.network.links.values() if link.dampers is not None)
    return 3 * len(machine.probes) + dampers + machine.demand().springs * _is_hysteretic(machine)


def _ritz_basis(system: System, squares: Floats, shapes: Floats, loads: Floats) -> tuple[Floats, Floats]:
    """Shapes that span the response, each with the load that causes it, so that no stiffness matrix is needed."""
    if system.size <= WHOLE:
        whole = system.without_free_motions(np.eye(system.size))
        return whole, system.stiffness(whole)
    modes, count = len(squares), loads.shape[1]
    basis, forces = (np.empty((system.size, modes + 2 * count)) for _ in range(2))
    basis[:, :modes] = shapes
    for run in column_runs(*shapes.shape):
        forces[:, run] = system.mass(np.ascontiguousarray(shapes[:, run])) * squares[run]
    for run in column_runs(*loads.shape):
        iterate = loads[:, run]
        # Two steps of inverse iteration, each with the modes' part of its load taken out.
        for start in (modes, modes + count):
            columns = slice(start + run.start, start + run.stop)
            forces[:, columns] = iterate = iterate - forces[:, :modes] @ (shapes.T @ iterate / squares[:, None])
            basis[:, columns] = iterate = system.solve(iterate)
            iterate = system.mass(iterate)
    return basis, forces


def _mixed(tall: Floats, mix: Floats) -> Floats:
    """``tall @ mix``, in the memory of ``tall``."""
    result = tall[:, : mix.shape[1]]
    threads.by_rows(lambda rows: np.copyto(result[rows], tall[rows] @ mix), len(tall))
    return result


def damper_rows(machine: Machine) -> dict[str, Rows]:
    """The root of each link's viscous damping."""
    return {
        name: machine.combined(list(zip(link.ports, link.columns(link.dampers), strict=True)))
        for name, link in machine.network.links.items()
        if link.dampers is not None
    }


def ritz_vectors(machine: Machine, squares: Floats, shapes: Floats, probes: Floats) -> tuple[Floats, Floats, Floats]:
    """From some modes and loads: falling ω², shapes of unit mass that make the stiffness diagonal, and their loads."""
    system, everything = machine.system, slice(0, machine.system.size)
    loads = [probes, Stack(list(damper_rows(machine).values()), system.size).transposed_part(everything)[1]]
    loads += [system.springs.transposed_part(everything)[1]] if _is_hysteretic(machine) else []
    vectors, causes = _ritz_basis(system, squares, shapes, np.hstack(loads))
    stiffness = vectors.T @ causes
    size = np.sqrt(np.maximum(np.diag(stiffness), 1e-300))
    values, mix = np.linalg.eigh((stiffness + stiffness.T) / 2 / np.outer(size, size))
    mix = mix[:, values > 1e-11] / np.sqrt(values[values > 1e-11]) / size[:, None]
    runs = column_runs(*vectors.shape)
    mass = np.hstack([vectors.T @ system.mass(np.ascontiguousarray(vectors[:, run])) for run in runs])
    flexibilities, turn = np.linalg.eigh(mix.T @ mass @ mix)
    squares = 1 / np.maximum(flexibilities, 1e-14 * flexibilities[-1])
    mix = mix @ turn * np.sqrt(squares)
    return squares, _mixed(vectors, mix), _mixed(causes, mix)


def damping_of(machine: Machine, squares: Floats, vectors: Floats, causes: Floats) -> tuple[Floats, Floats, bool]:
    """The viscous and the hysteretic damping between some `ritz_vectors`, and whether any is assumed."""
    system, ratio, links = machine.system, machine.model.damping_ratio, machine.network.links.values()
    losses = np.concatenate([np.full(len(link.root), link.loss_factor) for link in links])
    stretch, rates = system.springs @ vectors, Stack(list(damper_rows(machine).values()), system.size) @ vectors
    system.springs.spread(-stretch, causes)
    lossy = list(_lossy_parts(machine, vectors, causes))
    loss = (stretch.T * losses) @ stretch + sum(factor * matrix for factor, matrix in lossy)
    viscous = rates.T @ rates + np.diag(2 * (ratio or 0) * np.sqrt(squares))
    if ratio is not None:
        return viscous, loss, False
    # Each mode gets the assumed ratio for its share of strain energy in the parts that state no damping.
    pairs = zip(links, system.springs.spans, strict=True)
    stated = np.vstack([_damped_stretch(link, stretch[span]) for link, span in pairs])
    undamped = np.diag(squares) - stated.T @ stated - sum(matrix for _, matrix in lossy)
    viscous += 2 * ASSUMED_DAMPING * undamped / np.outer(squares**0.25, squares**0.25)
    return viscous, loss, bool((np.diag(undamped) > 1e-3 * squares)[physical(squares)].any())


def damping_notes(machine: Machine, assumed: bool) -> list[str]:
    if assumed and has_damping(machine):
        return [
            f"Wherever no damping is stated, {ASSUMED_DAMPING:.0%} is assumed. With damping_ratio = 0, only the "
            "stated damping acts."
        ]
    return [
        f"No damping is stated, so every mode is assumed to have {ASSUMED_DAMPING:.0%}. Give damping_ratio."
    ] * assumed


def physical(squares: Floats) -> Bools:
    """The modes that have mass."""
    return np.asarray(squares < min(1e8 * squares.min(), (2 * np.pi * _HIGHEST) ** 2))


def resonant(machine: Machine, squares: Floats, shapes: Floats) -> Bools:
    """The modes that a default range may reach for."""
    return physical(squares) & are_real(machine, squares, shapes)


class RitzModel:
    """The machine on its Ritz basis, in coordinates of unit mass, with the diagonal stiffness ``squares``."""

    def __init__(self, machine: Machine, squares: Floats, shapes: Floats) -> None:
        probes = probe_loads(machine)[1]
        self.squares, vectors, causes = ritz_vectors(machine, squares, shapes, probes)
        self._resonant = resonant(machine, self.squares, vectors)
        viscous, loss, self.assumed = damping_of(machine, self.squares, vectors, causes)
        self._coupled, self._receptance = (
            has_damping(machine),
            Receptance(self.squares, viscous, loss, vectors.T @ probes),
        )

    def worst_resonance(self) -> float:
        """The highest frequency (Hz) at which some probe has its greatest compliance in some direction."""
        natural = np.append(0, np.sqrt(self.squares[self._resonant]) / (2 * np.pi))
        rough = np.abs(self._receptance.uncoupled(2 * np.pi * natural).diagonal(axis1=1, axis2=2))
        natural = natural[(rough >= _MAY_BE_WORST * rough.max(axis=0)).any(axis=1)]
        return float(natural[np.abs(self.at(natural).diagonal(axis1=1, axis2=2)).argmax(axis=0)].max())

    def at(self, frequencies: Floats) -> Any:
        """The receptance (m/N) at some frequencies (Hz): (frequencies, probes, probes), three probes to a point."""
        receptance = self._receptance.coupled if self._coupled else self._receptance.uncoupled
        return receptance(2 * np.pi * frequencies)
