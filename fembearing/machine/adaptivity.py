"""Adaptive refinement of tetrahedra, from the error in trial states of a body on its own.

This is h-refinement, driven by the Zienkiewicz-Zhu recovery estimate of `fem.error_estimate`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Floats
from ..fem.error_estimate import cell_errors, growth, size_factors, twist_weights
from ..fem.patch import Patch
from ..fem.system import System
from ..mesh.bonded import as_bonded
from ..solvers.rows import Rows
from .bodies import MeshedBody
from .geometry import RefinementZone

_ACCEPTED, _TARGET = 0.03, 0.02
"""The estimate past which a mesh is refined, and that which it is refined for. It is 0.5 to 3 times the true error."""
_SPREAD, _ACCEPTED_IF_SPREAD = 1.3, 0.045
"""An error is spread widely if mending it takes so many times the cells. Such an estimate is at the high end."""
_SMALL = 40_000
"""Unknowns. A smaller mesh is cheap to refine, and is never spared."""
_MOMENT_IF_SMALL, _MOMENT_IF_KEPT = 2.0, 0.6
"""Weights on the error under a moment. With a cell or two across a bar, the estimate shows half of that in twist.
A mesh that is kept is judged leniently, since the results check the moments that a model really has."""
NOTED = 0.04
"""The estimate past which a result says so."""
_STEP = 5.0
"""The most by which one refinement tries to divide the error. A larger error is too poor a guide to where it lies."""
_WORTH_MESHING = 0.05
"""A piece is meshed again only for this part of the whole gain."""
_BUDGET = 400_000
"""Unknowns, past which a default mesh is refined no further."""
MODES, _PATCHES = 4, 4
"""The modes, and the smallest loaded patches, that a body is tried with."""
_BLOCK, _BOLTED = 0.1, 10.0
"""The stiffness with which a block and a joint hold a body on trial, over its modulus times the patch's side."""
REMEDY = "Mesh it more finely, or check with solve --converge."


def trial_errors(body: MeshedBody, pieces: Sequence[int], patches: Sequence[RefinementZone]) -> dict[int, Floats]:
    """For some pieces, each cell's part of the error in each state's compliance or frequency, as (cells, states).

    The body is held at its blocks and joints by typical springs. The states are its lowest modes, and a force and a
    moment each way a little above each of its other patches. Its parts are taken as equally dense. So they depend on
    the body's stiffness and its patches alone, and one mesh serves for any links, masses and loads.
    """
    form = body.form.weighed([body.media[0].density] * len(body.media))
    with body.stage("checking the mesh"):
        located = [(zone, Patch.inside(body.mesh, zone.region)) for zone in patches if zone.holds or not zone.seat]
        by_size = sorted(((zone, patch) for zone, patch in located if patch.area), key=lambda pair: pair[0].region.side)
        supports = [_spring(body, zone, patch) for zone, patch in by_size if zone.holds]
        system = System([form], supports, [], body.mesh.size)
        loaded = [(zone, patch) for zone, patch in by_size if not zone.holds][:_PATCHES]
        loads = np.zeros((system.size, len(loaded), 6))
        for index, (zone, patch) in enumerate(loaded):
            arm = zone.region.side * zone.region.axes[zone.region.size.argmin()]
            body.mesh.on_unknowns(patch.rigid_fit(patch.centroid + arm)).spread(np.eye(6), loads[:, index])
        states = np.hstack([_rough_modes(system), system.solve(loads.reshape(system.size, -1))])
        errors = {index: _piece_errors(body, index, states) for index in pieces}
        energies = np.einsum("is,is->s", states, form.stiffness(states)) / 2
    energies += ((system.springs @ states) ** 2).sum(axis=0) / 2
    # A frequency's error is half its eigenvalue's. It counts for more here, since rough modes show too little of it.
    energies *= np.where(np.arange(len(energies)) < MODES, 1.6, 1)
    return {index: each / energies for index, each in errors.items()}


def refinement(body: MeshedBody, by_piece: Mapping[int, Floats], refine: float) -> dict[int, Floats]:
    """The factor on each cell's size, for the pieces to mesh again: none if the mesh will do, or may not grow."""
    if not by_piece:
        return {}
    small = body.mesh.unknowns < _SMALL * refine**2
    errors = _weighted(np.vstack(list(by_piece.values())), _MOMENT_IF_SMALL if small else 1)
    worst, tighter = errors.sum(axis=0).max(), refine**1.5
    refinable = sum(body.mesh.pieces[index].unknowns for index in by_piece)
    room = 1 + (_BUDGET * refine**2 - body.mesh.unknowns) / refinable
    if worst <= _ACCEPTED / tighter or room < 1.2:
        return {}
    factors = size_factors(errors, max(_TARGET / tighter, worst / _STEP), room * len(errors))
    if not small and _worst_if_kept(errors) <= _ACCEPTED_IF_SPREAD / tighter and growth(factors) > _SPREAD:
        return {}
    starts = np.cumsum([len(each) for each in by_piece.values()])[:-1]
    gains = np.array([each.sum() for each in np.split((1 - factors**2) * errors.max(axis=1), starts)])
    pieces = zip(by_piece, np.split(factors, starts), gains, strict=True)
    return {index: each for index, each, gain in pieces if gain > min(_WORTH_MESHING * gains.sum(), gains.max() / 2)}


def is_urgent(body: MeshedBody, errors: Mapping[int, Floats]) -> bool:
    """Whether a mesh would be noted as coarse, and has room to grow. Swept solids may treble in one refinement."""
    return bool(trial_remarks(errors)) and body.mesh.unknowns < _BUDGET / 3


def trial_remarks(errors: Mapping[int, Floats]) -> list[str]:
    if (worst := _worst_if_kept(np.vstack(list(errors.values())))) <= 1.5 * NOTED:
        return []
    return [f"The mesh of {{body}} is coarse: under trial loads it is {too_high(worst, 'stiff')}. {REMEDY}"]


def _weighted(errors: Floats, moment: float) -> Floats:
    """`trial_errors`, with a weight on those under moments."""
    per_patch = np.repeat([1, moment], 3)  # Three forces, then three moments.
    weights = np.append(np.ones(MODES), np.resize(per_patch, errors.shape[1] - MODES))
    return errors * weights


def _worst_if_kept(errors: Floats) -> float:
    return float(_weighted(errors, _MOMENT_IF_KEPT).sum(axis=0).max())


def too_high(error: float, word: str) -> str:
    """An error in words. A large one is given as a lower bound, since the estimate falls short of it."""
    return f"an estimated {error:.0%} too {word}" if error < 0.25 else f"far too {word}, by {error:.0%} or more"


def _spring(body: MeshedBody, zone: RefinementZone, patch: Patch) -> Rows:
    rate = (_BLOCK if zone.seat else _BOLTED) * body.media[0].modulus * zone.region.side
    motion = body.mesh.on_unknowns(patch.rigid_fit(patch.centroid))
    return motion.then(np.diag(np.sqrt(rate * np.repeat([1, patch.area / 12], 3))))


def _rough_modes(system: System) -> Floats:
    """Two steps of subspace iteration from a random start, which is enough to show where the lowest modes strain."""
    shapes: Floats = np.random.default_rng(0).random((system.size, 2 * MODES)) - 0.5
    for _ in range(2):
        loads = system.mass(shapes)
        shapes = system.solve(loads)
        values, vectors = np.linalg.eigh(shapes.T @ loads)
        shapes = shapes @ (vectors / np.sqrt(np.maximum(values, 1e-14 * values[-1])))
        shapes = shapes @ np.linalg.eigh(shapes.T @ system.mass(shapes))[1]
    return shapes[:, -MODES:]


def result_errors(body: MeshedBody, index: int, unknowns: Floats) -> Floats:
    """The error's energy in one piece of a body, in each of some states."""
    weights = twist_weights(body.mesh.pieces[index], body.media[index].poisson, _at_nodes(body, index, unknowns))
    return np.asarray((weights * _piece_errors(body, index, unknowns)).sum(axis=0))


def _piece_errors(body: MeshedBody, index: int, unknowns: Floats) -> Floats:
    """`cell_errors` of one piece of a body, from the whole body's unknowns."""
    mesh = body.mesh.pieces[index]
    errors = cell_errors(mesh, body.media[index].tensor, _at_nodes(body, index, unknowns))
    return errors if mesh.fill is None else errors * mesh.fill[:, None]


def _at_nodes(body: MeshedBody, index: int, unknowns: Floats) -> Floats:
    return body.mesh.pieces[index].at_nodes(unknowns[as_bonded(body.mesh).spans[index]])
