"""Putting a machine's meshed bodies on Ritz bases that are exact for its statics, and converged for its modes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .. import cache
from ..arrays import Bools, Floats
from ..fem import ritz
from ..machine import condensed
from ..machine.bodies import MeshedBody
from ..machine.condensed import CondensedBody
from ..machine.machine import Machine
from ..machine.reduced import loaded_directions
from ..solvers import memory, threads
from ..solvers.eigen import lowest_modes
from .modes import usual_count
from .statics import operating

_WORTH_IT, _LARGE = 20_000, 60_000
"""Unknowns: under the first, a machine is solved on its meshes."""
_SMALL_ERROR, LARGE_ERROR, _KEPT_ERROR = 1e-8, 1e-4, 2e-3
"""Estimated errors in an eigenvalue: in a small machine and a large one; and that for which a large one's bases,
from the cache, are used as they are."""
_MOST_MODES, _SPARE_MODES, _MOST_ROUNDS = 80, 4, 20
_VECTORS = 150
"""A basis is planned for so many, beside those of its ports."""


@cache.writing_behind()
def condense(machine: Machine, modes: int | None, keep: bool = True, strict: bool = False) -> Machine:
    """The machine on bases that serve for so many ``modes``. With ``keep``, they go into the cache.

    Where that would not be quicker, or not sure, it is returned as it is. Unless it is ``strict``, bases from the
    cache may be a little less accurate than new ones.
    """
    asked = machine.options.modes if modes is None else modes
    modes = usual_count(machine) if asked is None else asked
    bodies = {name: body for name, body in machine.bodies.items() if isinstance(body, MeshedBody)}
    directions = {name: loaded_directions([machine.network], name) for name in bodies}
    if not _suits(machine, bodies, directions, modes):
        return machine
    originals = {name: body.original for name, body in bodies.items()}
    lacking = {name: condensed.lacking(body, directions[name]) for name, body in originals.items()}
    is_large = sum(body.mesh.unknowns for body in bodies.values()) > _LARGE

    def start(body: MeshedBody) -> None:
        with body.stage("finding its responses"):
            condensed.attach(body, lacking[body.name])
            for _ in range(2 * (modes > 0 and np.isinf((basis := body.condensation.basis).beyond))):
                basis.refine(body.form, np.zeros((len(basis), 0)), deeper=True)

    is_new = any(body.condensation is None for body in originals.values())
    on_each([body for name, body in originals.items() if lacking[name] or not body.condensation], start)
    if not all(body.condensation and len(body.condensation.basis) for body in originals.values()):
        return machine
    tolerance = (LARGE_ERROR if is_new or strict else _KEPT_ERROR) if is_large else _SMALL_ERROR
    for _ in range(_MOST_ROUNDS):
        small = machine.with_bodies({name: CondensedBody(body) for name, body in bodies.items()})
        missing = _missing(small, modes + small.system.nullity * (asked is None), tolerance / len(bodies))
        if missing is None:
            break
        if not missing:
            if keep:
                keep_bases(small)
            return small
        with machine.stage("refining the modes"):
            _refine([originals[name] for name in missing], missing)
    return machine


@cache.writing_behind()
def keep_bases(machine: Machine) -> None:
    """Put those of a condensed machine in the cache."""
    on_each(
        [body.meshed.original for body in machine.bodies.values() if isinstance(body, CondensedBody)], condensed.keep
    )


def with_part_forces(machine: Machine, shapes: Floats, wanted: Callable[[str], Bools]) -> Machine:
    """A condensed machine whose bases answer the forces of each part, in those of some shapes that are ``wanted``."""
    bodies = {name: body for name, body in machine.bodies.items() if isinstance(body, CondensedBody)}

    def add(original: MeshedBody) -> None:
        body, states = bodies[original.name], shapes[machine.spans[original.name]]
        chosen = [(index, states[:, wanted(label)]) for index, label in enumerate(body.labels)]
        if forces := [body.nodal_part_forces(index, each) for index, each in chosen if each.size]:
            body.basis.add(original.form, np.hstack(forces))

    on_each([body.meshed.original for body in bodies.values() if len(body.labels) > 1], add)
    return machine.with_bodies({name: CondensedBody(body.meshed) for name, body in bodies.items()})


def _suits(machine: Machine, bodies: dict[str, MeshedBody], directions: dict[str, dict], modes: int) -> bool:
    if machine.options.solver != "auto" or modes > _MOST_MODES:
        return False
    if sum(body.mesh.unknowns for body in bodies.values()) < _WORTH_IT:
        return False
    entries = sum(
        body.mesh.unknowns * (_VECTORS + sum(map(len, directions[name].values()))) for name, body in bodies.items()
    )
    unbuilt = sum(body.original.planned_bytes() for body in bodies.values())
    return all(body.original.is_factorised() for body in bodies.values()) and memory.fits(24.0 * entries + unbuilt)


def _missing(small: Machine, modes: int, tolerance: float) -> dict[str, tuple[Floats, bool]] | None:
    """What each body's basis must still be refined with. None if a frequency is repeated more than it could find."""
    linear = operating(small)[0] if modes else small
    if not modes or (count := modes - linear.system.nullity) <= 0:
        return {}
    squares, shapes = lowest_modes(linear.system, count + _SPARE_MODES)
    if (squares[ritz.WIDTH - 4 :] < 1.004 * squares[: max(0, len(squares) - ritz.WIDTH + 4)]).any():
        return None
    bodies = ((name, body) for name, body in small.bodies.items() if isinstance(body, CondensedBody))
    found = {name: body.missing(squares, shapes[small.spans[name]], tolerance) for name, body in bodies}
    return {name: (vectors, deeper) for name, (vectors, deeper) in found.items() if vectors.size or deeper}


def _refine(bodies: Sequence[MeshedBody], missing: dict[str, tuple[Floats, bool]]) -> None:
    on_each(bodies, lambda body: body.condensation.basis.refine(body.form, *missing[body.name]))


def on_each(bodies: Sequence[MeshedBody], work: Callable[[MeshedBody], None]) -> None:
    """A thread for each body, the largest first. One that would keep the others waiting gets all the threads."""
    rest = sorted(bodies, key=lambda body: -body.mesh.unknowns)
    while rest and rest[0].mesh.unknowns * threads.cores() > 1.25 * sum(body.mesh.unknowns for body in rest):
        work(rest.pop(0))
    with threads.single_blas():
        threads.each(work, rest)
