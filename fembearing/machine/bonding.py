"""The springs of a body's junctions, and the zones in which their parts need a fine mesh."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..components.bolts import bolted_stiffness
from ..fem.region import Region
from ..mesh.bonded import BondedMesh
from ..mesh.inserts import is_unlike
from ..mesh.junctions import Junction
from ..model.bond import Bond
from .drawing import Drawing
from .geometry import RefinementZone
from .ports import springs

if TYPE_CHECKING:
    import scipy.sparse as sp

GRIP = 3.0
"""A bolt's grip by default, in diameters."""
_LONG = 4.0
"""A zone of more than so many times its width may have long elements along it."""


def rates(drawing: Drawing, junction: Junction) -> tuple[float, float] | None:
    """The stiffness for each area, normal to the face and along it, where the model gives one or its bolts."""
    if (stated := drawing.stated(junction.pieces)) is None or stated.nose_stiffness:
        return None
    if (bolts := stated.bolts) is None:
        assert stated.stiffness
        return stated.stiffness, stated.shear_stiffness or stated.stiffness
    first, second = (drawing.parts[index].material for index in junction.pieces)
    each = bolted_stiffness(bolts.diameter, bolts.grip or GRIP * bolts.diameter, (first.modulus, second.modulus))
    # The bolts serve all the faces between two parts, those of their end plates too.
    area = sum(other.area for other in drawing.junctions if drawing.stated(other.pieces) is stated)
    return bolts.count * each / area, bolts.count * each / area / (2 + first.poisson + second.poisson)


def junction_springs(drawing: Drawing, mesh: BondedMesh, junction: Junction, modulus: float) -> sp.csr_array:
    """``modulus`` is the lower of the two parts'."""
    import scipy.sparse as sp

    from ..fem import bonds

    is_drawn = max(junction.pieces) < len(drawing.parts)
    stated, rows = drawing.stated(junction.pieces) if is_drawn else None, []
    for pieces, interface in junction.interfaces:
        stiff = bonds.rigid_rates(interface, modulus)
        if stated and stated.nose_stiffness:
            root = _nose(drawing, stated, float(stiff @ interface.areas), junction.area)
            return bonds.lumped_bond(mesh, pieces, interface, root)
        given = rates(drawing, junction) if stated else None
        # Past the penalty a stated stiffness is rigid, and would only cost precision.
        normal, shear = (np.minimum(rate, 10 * stiff) for rate in given) if given else (stiff, stiff)
        rows.append(bonds.bond(mesh, pieces, interface, normal, shear))
    return sp.csr_array(sp.vstack(rows, format="csr"))


def _nose(drawing: Drawing, stated: Bond, stiff: float, area: float) -> Floats:
    """The root of a spindle's nose, about the axis of its member."""
    members = [index for index in drawing.prisms if drawing.parts[index].name in stated.parts]
    axes = max((drawing.prisms[index] for index in members), key=lambda prism: prism.is_round).axes
    radial, tilt = stated.nose_stiffness or stiff, stated.tilt_stiffness or stiff * area
    return springs([stated.axial_stiffness or stiff, radial, radial, stiff * area, tilt, tilt], axes)


def junction_zones(drawing: Drawing, index: int) -> list[RefinementZone]:
    """One for each separate area in which a part is bonded."""
    geometry, regions = drawing.parts[index].geometry, []
    axes = geometry.surface().axes
    for junction in drawing.junctions:
        keeper, loser = (drawing.parts[piece].material.modulus for piece in junction.pieces)
        sharp = bool(junction.lost) and index == junction.pieces[1] and is_unlike(keeper / loser)
        for pieces, interface in junction.interfaces if index in junction.pieces else ():
            shift = (interface.second.places - interface.first.places).mean(axis=0) * (index == pieces[1])
            depth = max(np.ptp(mesh.points @ mesh.axes.T, axis=0).min() for mesh in interface.meshes)
            for low, high in _clusters((interface.triangles + shift) @ axes.T, depth):
                size = np.where(high - low > 1e-4 * (high - low).max(), high - low, 0)
                if np.count_nonzero(size) > 1:
                    regions.append((Region((low + high) / 2 @ axes, size, axes), sharp))
    regions.sort(key=lambda pair: -pair[0].side * pair[0].size.max())
    zones: list[RefinementZone] = []
    # The rim of a shallow overlap carries nothing.
    for region, sharp in regions[:1] + [pair for pair in regions[1:] if pair[0].side > 3 * drawing.body.gap]:
        length = float(region.size.max())
        lengthwise = max(1.5 * region.side, length / 16) * (length > _LONG * region.side)
        zones.append(RefinementZone(region, seat=True, lengthwise=lengthwise, edges=1, sharp=sharp))
    return zones


def _clusters(triangles: Floats, least: float) -> Iterator[tuple[Floats, Floats]]:
    """The bounds of groups of triangles, split wherever they lie far apart for their size, and by over ``least``."""
    low, high = triangles.min(axis=1), triangles.max(axis=1)
    for axis in range(3):
        order = np.argsort(low[:, axis])
        gaps = low[order[1:], axis] - np.maximum.accumulate(high[order, axis])[:-1]
        if len(gaps) and gaps.max() > max(least, 0.2 * (high.max(axis=0) - low.min(axis=0)).max()):
            for group in np.split(order, [gaps.argmax() + 1]):
                yield from _clusters(triangles[group], least)
            return
    yield low.min(axis=0), high.max(axis=0)
