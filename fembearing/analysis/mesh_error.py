"""How much of a result is owed to its tetrahedra, and to the bricks of its mesh files."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..machine.adaptivity import MODES, NOTED, REMEDY, result_errors, too_high
from ..mesh.mesh import Mesh
from .results import Mode

if TYPE_CHECKING:
    from .statics import Statics
_TOGETHER = 12
"""States whose strains are held at one time."""
_FEW, _LONG = 200, 0.3
"""Cells; and a length: of an element over its part's, and of a part over its body's."""


def result_notes(statics: Statics, modes: Sequence[Mode], shapes: Floats) -> list[str]:
    """A note on the stiffness and the frequency that owe most to the meshes, if that is much."""
    machine = statics.linear
    bodies = [(body, index) for body in machine.meshed.values() for index in body.ungraded]
    elastic = [index for index, mode in enumerate(modes) if mode.frequency]
    chosen = sorted({*elastic[:MODES], *elastic[-1:]})
    # A result's relative error is the error's energy over these. A frequency's is half its eigenvalue's.
    energies = {
        f"the stiffness at {name} along {way}": 0.5 / stiffness
        for name, by_axis in statics.stiffness.items()
        for way, stiffness in by_axis.items()
    }
    energies |= {f"the frequency of mode {index + 1}": (2 * np.pi * modes[index].frequency) ** 2 for index in chosen}
    if not bodies:
        return []
    cases, deflections = machine.model.cases, statics.cases.unknowns
    works = np.einsum("ij,ij->j", machine.loads(cases.values()), deflections)
    loaded = np.flatnonzero(works > 0)
    energies |= {f"the stiffness in the case {list(cases)[index]}": works[index] / 2 for index in loaded}
    if not energies:
        return []
    parts = np.zeros((len(bodies), len(energies)))
    on_meshes = machine.on_meshes(np.hstack([statics.responses, shapes[:, chosen], deflections[:, loaded]]))
    for (body, piece), body_errors in zip(bodies, parts, strict=True):
        states = on_meshes[body.name]
        for start in range(0, len(body_errors), _TOGETHER):
            run = slice(start, start + _TOGETHER)
            body_errors[run] = result_errors(body, piece, states[:, run])
    parts /= list(energies.values())
    notes, names, errors = [], list(energies), parts.sum(axis=0)
    for kind in ("the stiffness", "the frequency"):
        worst = int((errors * [name.startswith(kind) for name in names]).argmax())
        if names[worst].startswith(kind) and errors[worst] > NOTED:
            body, piece = bodies[parts[:, worst].argmax()]
            notes.append(f"On the mesh of {body.labels[piece]}, {names[worst]} is {too_high(errors[worst], 'high')}.")
    if few := [body.labels[piece] for body, piece in bodies if _has_few_cells(body.mesh.pieces[piece], body.mesh.size)]:
        notes.append(f"With as few elements as in {', '.join(few)}, an error of up to 40 % may go unseen.")
    return [" ".join([*notes, REMEDY])] if notes else []


def _has_few_cells(piece: Mesh, body_size: float) -> bool:
    """The estimate compares neighbouring cells, and so needs several along a part. A small part matters little."""
    if len(piece.cells) > _FEW:
        return False
    edges = np.diff(piece.points[piece.cells[:, np.array(piece.cell.edges)]], axis=2)
    return bool(piece.size > _LONG * body_size and (edges**2).sum(axis=3).max() > (_LONG * piece.size) ** 2)
