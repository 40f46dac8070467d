"""Where the compliance and the modes' strain energy lie, and what stiffening each part would gain."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Bools, Floats
from ..machine.bodies import MeshedBody
from ..machine.condensed import CondensedBody
from ..machine.machine import Machine
from ..machine.options import meshed_bodies
from ..machine.store import BodyStore
from ..model.machine import Model
from .condensation import condense, with_part_forces
from .modes import solve_modes
from .notes import model_notes
from .part_gains import WORTH_SOLVING, doubling_gains
from .part_groups import group_shares, grouped, only_stands_in
from .results import Mode, Reported
from .statics import Statics, budget_label, by_direction, solve_statics, strain_shares, whole_and_partial, whole_joints
from .sweep import on_reduced

Gains = dict[str, Floats]
"""By part: the gain in each point's stiffnesses, and then in each frequency."""
_HELD_LOADS = (
    "The gain from a nonlinear link, a bond or one part of a body leaves out that the nonlinear links' loads would "
    "shift. That can change even its sign, so make the change and solve again."
)


@dataclass(frozen=True)
class Share:
    """A ``part``'s ``share`` of the whole, and the ``gain`` in stiffness or frequency from doubling it alone."""

    part: str
    share: float
    gain: float


@dataclass(frozen=True, eq=False, repr=False)
class Budget(Reported):
    """``points[POINT][AXIS]`` and ``modes[INDEX]`` rank the parts by their ``share`` of the strain energy.

    The shares sum to 1. ``gain`` is the rise in stiffness or frequency, as a fraction, if that part alone is doubled.
    ``groups[POINT][AXIS]`` ranks like parts as one, such as "z blocks", with the gain from doubling them together.
    A point that is free in some direction has the others in ``partial_stiffness``, ``partial_points`` and ``groups``.
    """

    name: str
    stiffness: dict[str, dict[str, float]]
    points: dict[str, dict[str, list[Share]]]
    frequencies: list[float]
    mode_names: list[str]
    modes: list[list[Share]]
    notes: list[str]
    groups: dict[str, dict[str, list[Share]]] = field(default_factory=dict)
    partial_stiffness: dict[str, dict[str, float]] = field(default_factory=dict)
    partial_points: dict[str, dict[str, list[Share]]] = field(default_factory=dict)


def compliance_budget(machine: Machine, store: BodyStore) -> Budget:
    """Links and whole bodies are doubled on condensed or reduced bodies. The parts of a body need more than those."""
    has_parts = any(len(body.labels) > 1 for body in machine.meshed.values())
    if (small := condense(machine, None)) is machine:
        budget, gains = on_reduced(machine.model, machine.options, store, _budget)
        return _budget(machine, gains)[0] if has_parts else budget
    budget, gains = _budget(small)
    return _budget(_answering_parts(small), gains)[0] if has_parts else budget


def _answering_parts(machine: Machine) -> Machine:
    """A condensed machine that responds as its meshes do to the forces in each part that matters."""
    statics = solve_statics(machine)
    modes, shapes = solve_modes(base := statics.linear)
    squares = np.array([(2 * np.pi * mode.frequency) ** 2 for mode in modes])
    shares = [each for by_axis in statics.shares.values() for each in by_axis.values()]
    shares += strain_shares(base, shapes, base.system.mass(shapes) * squares)

    def wanted(label: str) -> Bools:
        return np.array([each.get(budget_label(base, label), 0) > WORTH_SOLVING / 2 for each in shares], dtype=bool)

    return with_part_forces(machine, np.hstack([statics.responses, shapes]), wanted)


def _budget(machine: Machine, known: Gains | None = None) -> tuple[Budget, Gains]:
    """With ``known`` gains of the links and the bodies, those of the bodies' parts are added."""
    statics = solve_statics(machine)
    base = statics.linear
    modes, shapes = solve_modes(base)
    frequencies = np.array([mode.frequency for mode in modes])
    inertia_loads = base.system.mass(shapes) * (2 * np.pi * frequencies) ** 2
    shares = [each for by_axis in statics.shares.values() for each in by_axis.values()]
    count = len(shares)
    shares += strain_shares(base, shapes, inertia_loads)
    elastic = np.append(np.ones(count, dtype=bool), frequencies > 0)

    gains, before = dict(known or {}), np.where(elastic, _figures(statics, modes), np.inf)
    for part, variant in _doubled(machine, base) if known is None else ():
        after = solve_statics(variant, cases=False)
        gains[part] = _figures(after, solve_modes(after.linear, len(modes))[0]) / before - 1
    for body in base.bodies.values():
        if known is not None and isinstance(body, MeshedBody | CondensedBody) and len(body.labels) > 1:
            states = np.hstack([statics.responses, shapes])[:, elastic]
            loads = np.hstack([statics.forces, inertia_loads])[:, elastic]
            with body.stage("doubling each part"):
                labels = [budget_label(base, label) for label in body.labels]
                for name, members in _alone_and_together(labels, base.model).items():
                    of_part = np.array([sum(each[label] for label in members) for each in shares])
                    indices, gains[name] = list(map(labels.index, members)), np.zeros(len(shares))
                    gains[name][elastic] = doubling_gains(base, body, indices, states, loads, of_part[elastic], count)

    def gain(part: str, column: int) -> float:
        """None yet for the parts of a body, while the rest is not ``known``."""
        return float(gains[part][column]) if known is not None or part in gains else math.nan

    groups = grouped(shares[0] if shares else (), base.model)
    keys = {name: members[0] if len(members) == 1 else name for name, members in groups.items()}
    stiffnesses = _figures(statics, [])
    for name, members in groups.items():
        if only_stands_in(members, base.model, 0.0):
            given = [sum(each[label] for label in members) / k for each, k in zip(shares, stiffnesses, strict=False)]
            void = [only_stands_in(members, base.model, each) for each in given + [math.inf] * len(modes)]
            gains |= {key: np.where(void, 0.0, gains.get(key, 0.0)) for key in {keys[name], *members}}
    ranked = [
        [Share(part, share, gain(part, column)) for part, share in whole_joints(each, base.network).items()]
        if elastic[column]
        else []
        for column, each in enumerate(shares)
    ]
    merged = [
        [Share(name, share, gain(keys[name], column)) for name, share in group_shares(each, base.model).items()]
        for column, each in enumerate(shares[:count])
    ]
    stiffness, partial_stiffness = whole_and_partial(statics.stiffness)
    points, partial_points = whole_and_partial(by_direction(statics.shares, ranked))
    budget = Budget(
        name=machine.model.name,
        stiffness=stiffness,
        points=points,
        frequencies=frequencies.tolist(),
        mode_names=[mode.name for mode in modes],
        modes=ranked[count:],
        notes=[*model_notes(base), *statics.notes, *[_HELD_LOADS] * (base is not machine)],
        groups=by_direction(statics.shares, merged),
        partial_stiffness=partial_stiffness,
        partial_points=partial_points,
    )
    return budget, gains


def _figures(statics: Statics, modes: list[Mode]) -> Floats:
    """The stiffnesses, and then the frequencies."""
    stiffnesses = [each for by_axis in statics.stiffness.values() for each in by_axis.values()]
    return np.array([*stiffnesses, *(mode.frequency for mode in modes)])


def _alone_and_together(labels: list[str], model: Model) -> dict[str, list[str]]:
    """What is doubled: each part, and each group of several."""
    groups = {name: members for name, members in grouped(labels, model).items() if len(members) > 1}
    return {label: [label] for label in labels} | groups


def _doubled(machine: Machine, linear: Machine) -> Iterator[tuple[str, Machine]]:
    """Each link and body, and the machine with that twice as stiff. They are made in turn, as each takes memory.

    Nonlinear links settle anew, unless one of them is doubled. Then it is in the ``linear`` machine.
    """
    lines = {name: link.budget_lines() for name, link in machine.network.links.items()}
    parts = _alone_and_together([label for of in lines.values() for label in of], machine.model)
    parts |= {name: list(lines[name]) for name, link in machine.network.links.items() if link.is_driven_bearing}
    for part, members in parts.items():
        names = [name for name, of in lines.items() if not of.keys().isdisjoint(members)]
        start = linear if any(machine.network.links[name].rolling for name in names) else machine
        links = dict(start.network.links)
        for name in names:
            shares = np.sum([each for label, each in links[name].budget_lines().items() if label in members], axis=0)
            links[name] = replace(links[name], root=links[name].root / np.sqrt(1 - shares / 2)[:, None])
        yield part, start.relinked(links)
    for name in meshed_bodies(machine.model, machine.options):
        yield budget_label(machine, next(iter(machine.bodies[name].labels), name)), machine.with_doubled(name)
