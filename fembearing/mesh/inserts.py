"""Overlapping parts whose moduli differ widely, such as a pad drawn across a post, or a stud in rubber.

A cell's strain cannot jump. So a cell of the host that reaches across an insert's face is as stiff as the stiffer of
the two, and so is an emptied cell that is tied to both sides of a soft layer.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from .. import wording
from ..arrays import Floats
from .clipping import unit
from .contact import Interface
from .mesh import Mesh
from .overlap import Overlap, contains

_SOFT, _VERY_STIFF = 0.3, 20.0
"""An insert's modulus over its host's. Aluminium in steel is not soft, nor is steel in polymer concrete very stiff."""
_BRIDGED = 0.1
"""A cell bridges a soft insert if it keeps this part of the insert's stiffness. So much of a volume is noted."""
_SLIVER = 1e-4
"""An overlap that takes less of its cells is where two curved meshes touch."""
_BESIDE, _CURVED = 1e-4, 0.1
"""How far beside a face its backing is sought: over the smaller mesh's size, and over the face's bulge."""


def is_unlike(ratio: float) -> bool:
    """Whether an insert, with this times its host's modulus, needs the host's cells to end at its faces."""
    return not _SOFT <= ratio <= 1 / _SOFT


def where_backed(buried: Interface, others: Sequence[Mesh]) -> Interface:
    """An insert's surface, where its host lies beyond it: not the open air, and none of the host's other inserts."""
    (insert, host), here = buried.meshes, buried.first
    normals = unit(here.area_vectors)
    bulges = np.ptp(np.einsum("pnx,px->pn", insert.points[here.nodes], normals), axis=1)
    beyond = here.places + normals * (_BESIDE * min(insert.size, host.size) + _CURVED * bulges)[:, None]
    backed = contains(host, beyond)
    for other in others:
        backed &= ~contains(other, beyond)
    return replace(buried, first=here.rows(backed), second=buried.second.rows(backed), areas=buried.areas[backed])


def notes(volumes: Floats, fill: Floats, ratios: Mapping[Overlap, float]) -> list[str]:
    """On a host with these cell ``volumes``. ``ratios`` has the modulus of what takes each overlap, over its own."""
    places: dict[str, list[str]] = {}
    for lost, ratio in ratios.items():
        cells, taken = np.unique(lost.cells), lost.volumes.sum()
        if ratio < _SOFT:
            word, bridged = "softer", lost.volumes * (fill[lost.cells] > _BRIDGED * ratio)
            stiffened = bridged.sum()
        else:
            word, bridged = "stiffer", lost.volumes
            stiffened = fill[cells] @ volumes[cells] * (ratio > _VERY_STIFF)
        if _SLIVER * volumes[cells].sum() < taken < stiffened / _BRIDGED:
            place = bridged @ lost.corners.mean(axis=1) / bridged.sum()
            places.setdefault(word, []).append(wording.millimetres(np.round(place, 4)))
    return [
        f"its elements reach across a far {word} part that overlaps it, at {' and '.join(found[:3])}. Where a load "
        "must pass through the softer of the two, the model is too stiff, perhaps many times, and --converge may not "
        "show it. Draw them so that they touch, and do not overlap."
        for word, found in places.items()
    ]
