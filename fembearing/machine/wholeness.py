"""Whether the parts of a body hold together."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .. import wording
from ..errors import InputError
from ..mesh.junctions import Junction, distance, joined_groups, near_each_other
from .drawing import Drawing

Pairs = Sequence[tuple[int, int]]


def near_groups(drawing: Drawing) -> int:
    """How many groups the parts form, by their bounding boxes."""
    return len(near_each_other([part.geometry.surface() for part in drawing.parts], drawing.body.gap + 1e-4))


def loose(drawing: Drawing, found: Sequence[Junction], strictly: bool, joined: Pairs = ()) -> list[int]:
    """The parts outside the largest group. Unless ``strictly``, the pieces of one file's part count as joined."""
    keys = [part.key for part in drawing.parts]
    alike = [(index - 1, index) for index in range(1, len(keys)) if keys[index] == keys[index - 1] and not strictly]
    groups = joined_groups(len(keys), [*(junction.pieces for junction in found), *alike, *joined])
    main = max(groups.values(), key=lambda group: (len(group), sum(drawing.parts[index].volume for index in group)))
    return [index for index in groups if index not in main]


def check(drawing: Drawing, found: Sequence[Junction], strictly: bool, joined: Pairs) -> None:
    """Refuse a `loose` part by name. Some pairs are ``joined`` by other means than a bond."""
    if not (indices := loose(drawing, found, strictly, joined)):
        return
    part, names = drawing.parts[indices[0]], list(dict.fromkeys(map(drawing.title, indices)))
    others = (index for index in range(len(drawing.parts)) if index not in indices)
    away, nearest = min((distance(drawing.outline(index), drawing.outline(indices[0])), index) for index in others)
    gap, place = drawing.body.gap, wording.millimetres(np.round(part.inertia.centre, 4))
    subject = f"the part {names[0]} touches" if len(names) == 1 else f"the parts {', '.join(names[:8])} touch"
    where = f"is at least {1e3 * away:.3g} mm from" if away > gap else "shares no bonded face with"
    cause = f"{subject} nothing else of the body: {names[0]}, at {place}, {where} {drawing.title(nearest)}"
    remedy = (
        f"Move it, widen the body's gap of {1e3 * gap:g} mm, clamp it and the rest to the ground, "
        "or make it a body of its own"
    )
    if any(bond.stiffness == 0 and part.name in bond.parts for bond in drawing.body.bonds):
        remedy = "A bond with a stiffness of 0 frees it: give that a stiffness, or make the part a body of its own"
    raise InputError(
        part.key, cause, remedy + ". In a file, solids picks the pieces to take" * bool(part.geometry.files)
    )
