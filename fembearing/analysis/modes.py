"""Natural frequencies, and a designer's names for the modes."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from .. import rigid, wording
from ..arrays import Bools, Floats
from ..errors import InputError
from ..fem.reduction import ALLOWED
from ..machine.machine import Machine
from ..solvers.eigen import lowest_modes
from .part_groups import only_stands_in
from .results import Mode
from .statics import strain_energies

_ON_AXIS = ("axial", "lateral", "bounce", "roll", "pitch", "yaw")
_OFF_AXIS = ("along x", "along y", "along z", "about x", "about y", "about z")
_OBLIQUE = ("the travel", "the cross direction", "the normal")
_LINKS = {"joint": "", "block": " blocks", "drive": " drive", "rotor": " drive"}
_NAMED = 0.2
"""The share of a mode's kinetic energy that earns a motion a place in its name."""
_BENT = 0.8
"""The share of a mode's strain energy that earns a body a place in its name."""
_BLAMED = 0.2
"""An axis with less of a mode's strain energy is not what gives way, though its carriage moves."""
_IN_RIGID, _NOT_REAL = 0.8, "(on what is taken as rigid)"
"""With this share of its strain energy in such springs, a mode's frequency means nothing."""
_TILT = np.radians(20)
"""A direction within this of the vertical, or of the horizontal, counts as that."""


class BeyondLimit(InputError):
    """A reduced body has too few modes for this machine."""


def usual_count(machine: Machine) -> int:
    """How many modes are found by default, beside the free motions of flexible bodies."""
    return 6 * len(machine.model.bodies) + machine.network.turning_drives


def solve_modes(machine: Machine, count: int | None = None) -> tuple[list[Mode], Floats]:
    """The modes, free motions first, and their shapes (of unit modal mass) as columns."""
    system = machine.system
    free = system.free.shape[1]
    count = machine.options.modes if count is None else count
    if count is None:
        count = usual_count(machine) + (free if system.size > 6 * len(machine.bodies) else 0)
    with machine.stage(f"finding {count} mode{'s' * (count != 1)}") if count > free else nullcontext():
        squares, shapes = lowest_modes(system, count - free)
    errors = sum(body.error(squares, shapes[machine.spans[name]]) for name, body in machine.bodies.items())
    if np.any(beyond := np.greater(errors, ALLOWED)):
        cause = f"mode {free + beyond.argmax() + 1} lies beyond the frequency limit of the reduced bodies"
        raise BeyondLimit("modes", cause, "Ask for fewer modes, or reduce the model again with a higher limit")
    squares = np.concatenate([np.zeros(free), squares])
    shapes = np.hstack([system.rigid(system.scale[:, None] * system.free), shapes]) if free else shapes
    momenta = system.mass(shapes)
    labels, parts = _motion_parts(machine, momenta)
    ends = [0, *np.flatnonzero(np.diff(squares) > 1e-9 * squares[1:]) + 1, len(squares)]
    for group in itertools.starmap(slice, itertools.pairwise(ends)):
        if group.stop - group.start <= 1 and squares[group].all():
            continue
        # Any mix of modes of one frequency is a mode: choose the mixes that are the purest motions.
        mix = _unmixed(shapes[:, group].T @ momenta[:, group], parts[:, group])
        for array in (shapes, momenta, parts):
            array[:, group] = array[:, group] @ mix
    signs = np.where(shapes.max(axis=0) >= -shapes.min(axis=0), 1, -1)
    shapes *= signs
    momenta *= signs
    return _named(machine, squares[:count], shapes[:, :count], momenta[:, :count], labels, parts), shapes[:, :count]


def named_shapes(machine: Machine, squares: Floats, shapes: Floats) -> list[Mode]:
    """Any shapes of unit modal mass, as modes with these ω²."""
    momenta = machine.system.mass(shapes)
    return _named(machine, squares, shapes, momenta, *_motion_parts(machine, momenta))


def _named(
    machine: Machine, squares: Floats, shapes: Floats, momenta: Floats, labels: list[tuple[str, str]], parts: Floats
) -> list[Mode]:
    modes, words = [], _motion_words(machine)
    energies = {name: np.einsum("ij,ij->j", shapes[span], momenta[span]) for name, span in machine.spans.items()}
    for index, square in enumerate(squares):
        shares = dict(zip(labels, parts[:, index] ** 2, strict=True))
        for number, (name, span) in enumerate(machine.spans.items()):
            if span.stop - span.start > 6:
                moving = (parts[6 * number : 6 * number + 6, index] ** 2).sum()
                shares[name, "flexing"] = max(0.0, abs(energies[name][index]) - moving)
        modes.append(_mode(float(np.sqrt(square) / (2 * np.pi)), shares, words, several=len(machine.bodies) > 1))
    named = zip(modes, _with_culprits(machine, modes, shapes, momenta), are_real(machine, squares, shapes), strict=True)
    return [mode if is_real else replace(plain, name=f"{plain.name} {_NOT_REAL}") for plain, mode, is_real in named]


def are_real(machine: Machine, squares: Floats, shapes: Floats) -> Bools:
    """For modes of unit modal mass: whether they strain more than the springs that stand in for rigid links."""
    links = machine.network.links.values()
    rigid_ones = {
        link.name for link in links if any(only_stands_in([line], machine.model, 0.0) for line in link.budget_lines())
    }
    if not rigid_ones:
        return np.ones(len(squares), dtype=bool)
    rows = np.concatenate([link.rigid_rows() & (link.name in rigid_ones) for link in links])
    stretch = (machine.system.springs @ shapes)[rows]
    return np.asarray((squares == 0) | ((stretch**2).sum(axis=0) < _IN_RIGID * squares))


def _motion_parts(machine: Machine, momenta: Floats) -> tuple[list[tuple[str, str]], Floats]:
    """Each mode's rigid motions of each body, in its axis's frame, scaled so that their squares are energies."""
    resultants = machine.system.resultants(momenta)
    labels, rows = [], []
    for name, body in machine.bodies.items():
        laden, axes = machine.laden(name), machine.frame_of(name)
        about_centre = rigid.transport(body.form.inertia.centre - laden.centre).T @ resultants[machine.motions_of(name)]
        local = rigid.rotation6(axes) @ about_centre
        values, vectors = np.linalg.eigh(axes @ laden.tensor @ axes.T)
        keep = values > 1e-12 * laden.mass * machine.length**2
        inverse_root = (vectors[:, keep] / np.sqrt(values[keep])) @ vectors[:, keep].T
        rows += [local[:3] / np.sqrt(laden.mass), inverse_root @ local[3:]]
        labels += [(name, word) for word in (_OFF_AXIS if machine.axis_of(name) is None else _ON_AXIS)]
    return labels, np.vstack(rows)


def _with_culprits(machine: Machine, modes: list[Mode], shapes: Floats, momenta: Floats) -> list[Mode]:
    """Add what holds the strain, where a name of motions alone would hide it or blame a body's own links."""
    model = machine.model
    if not modes or not (machine.system.size > 6 * len(machine.bodies) or len(model.axes) + len(model.joints) > 1):
        return modes
    squares = np.array([(2 * np.pi * mode.frequency) ** 2 for mode in modes])
    in_links, in_bodies = strain_energies(machine, shapes, momenta * squares)
    prefixes = {name: f"{name} " * (len(machine.bodies) > 1) for name in machine.bodies}
    in_parts = {f"{prefixes[name]}flexing": energies for name, energies in in_bodies.items()}
    in_axes = {axis.moving: np.zeros(len(modes)) for axis in model.axes.values()}
    for name, link in machine.network.links.items():
        part, energy = f"on {link.owner}{_LINKS[link.kind]}", in_links[name].sum(axis=0)
        in_parts[part] = in_parts.get(part, 0) + energy
        if link.kind != "joint":
            in_axes[model.axes[link.owner].moving] += energy

    seats = {name: {f"on {key}" for key, joint in model.joints.items() if joint.body == name} for name in model.bodies}
    seated = [name for name in model.bodies if name not in in_axes and len(model.bodies) > 1]

    def renamed(index: int, mode: Mode) -> Mode:
        part = max(in_parts, key=lambda part: in_parts[part][index])
        idle = (prefixes[body] for body, energies in in_axes.items() if energies[index] < _BLAMED * squares[index])
        misleading = not {prefix + word for prefix in idle for word in _ON_AXIS}.isdisjoint(_leading(mode.shares))
        # Any other body's motion points at its own joints.
        carried = (prefixes[body] for body in seated if part not in seats[body] and part != f"{body} flexing")
        misleading |= next(iter(mode.shares), None) in {prefix + word for prefix in carried for word in _OFF_AXIS}
        if part.endswith("flexing"):
            misleading = (misleading or in_parts[part][index] > _BENT * squares[index]) and "flexing" not in mode.name
        return replace(mode, name=f"{mode.name} ({part})") if misleading and squares[index] else mode

    return list(itertools.starmap(renamed, enumerate(modes)))


def _leading(shares: Mapping[str, float]) -> list[str]:
    """The motions that have a place in a mode's name."""
    return [word for rank, (word, share) in enumerate(Counter(shares).most_common(3)) if not rank or share >= _NAMED]


def _unmixed(mass: Floats, parts: Floats) -> Floats:
    """The mass-orthonormal mixes of repeated modes that come nearest to pure motions of single bodies."""
    values, vectors = np.linalg.eigh(mass)
    # A free motion may have no mass, and then keeps its size.
    unit = vectors / np.sqrt(np.where(values > 1e-13 * values.max(initial=0), values, 1))
    motions, priorities = parts @ unit, np.arange(len(parts), 0, -1)
    ranked = (motions.T * priorities) @ motions
    return np.asarray(unit @ np.linalg.eigh(ranked)[1][:, ::-1])


def _motion_words(machine: Machine) -> dict[tuple[str, str], str]:
    """Other words for the motions whose own would mislead.

    Those of a carriage are a vehicle's: it bounces along the vertical and yaws about it, and its lateral motion and the
    axes of its roll and pitch are level. Where that is not so, the direction is named. A rotor can only turn.
    """
    words = {(name, word): "turning" for name in machine.network.rotors for word in _OFF_AXIS[3:]}
    for name in (axis.moving for axis in machine.model.axes.values()):
        for index, word in enumerate(_ON_AXIS[1:], start=1):
            direction = machine.frame_of(name)[index % 3]
            upright = abs(direction @ machine.model.gravity)
            if upright < np.cos(_TILT) if word in ("bounce", "yaw") else upright > np.sin(_TILT):
                way = wording.direction(direction) if np.abs(direction).max() > 1 - 1e-9 else _OBLIQUE[index % 3]
                words[name, word] = f"{'along' if index < 3 else 'about'} {way}"
    return words


def _mode(
    frequency: float, energies: dict[tuple[str, str], float], words: dict[tuple[str, str], str], several: bool
) -> Mode:
    whole = max(1.0, sum(energies.values()))  # A counterweight's inertia is counted with its body's more than once.
    shares, named = {}, Counter[str]()
    for (body, word), energy in sorted(energies.items(), key=lambda item: -item[1]):
        if energy >= 5e-4:
            prefix = f"{body} " * several
            shares[prefix + word] = float(energy / whole)
            named.update({prefix + words.get((body, word), word): shares[prefix + word]})
    name = " + ".join(_leading(named)) or "no mass"
    return Mode(frequency, name if frequency else f"free: {name}", shares)
