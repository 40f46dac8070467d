"""Parts that are mass alone. Each is a stiff box of the same inertia, which rides on a patch and stiffens nothing."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Floats
from ..fem.patch import Patch
from ..fem.region import Region
from ..mesh.bonded import BodyMesh, BondedMesh
from ..mesh.junctions import near_each_other
from ..mesh.sections import Bar
from ..rigid import Inertia, displacements
from ..solvers.rows import Rows, node_dofs
from .drawing import BodyPart, Drawing
from .members import Member

if TYPE_CHECKING:
    import scipy.sparse as sp

_MODULUS = 1e14
_NODES = 60
_REACH = 2e-3
"""Metres round a part in which the body's surface carries it."""


class Lump(NamedTuple):
    """The box, the region of the body that it rides on, and how far the real part's bounds are from the body."""

    part: BodyPart
    seat: Region
    away: float

    @property
    def label(self) -> str:
        return self.part.label


def lumps_of(drawing: Drawing) -> list[Lump]:
    """One for each group of a part's solids that lie together, such as those of one motor."""
    lumps = []
    for _, alike in itertools.groupby(drawing.riders, lambda part: part.key):
        parts = list(alike)
        surfaces = [part.geometry.surface() for part in parts]
        groups = near_each_other(surfaces, _REACH)
        for group in groups:
            largest = max(group, key=lambda index: parts[index].volume)
            label = f"{drawing.name}.{parts[0].name}" if len(groups) == 1 else parts[largest].label
            box = _box(replace(parts[largest], label=label), Inertia.total([parts[index].inertia for index in group]))
            points = np.vstack([surfaces[index].points for index in group])
            lumps.append(Lump(box, *_seat(points, surfaces[largest].axes, drawing.surface)))
    return lumps


def _box(part: BodyPart, inertia: Inertia) -> BodyPart:
    squares, axes = np.linalg.eigh(np.trace(inertia.tensor) / 2 * np.eye(3) - inertia.tensor)
    length, width, height = np.sqrt(12 * squares / inertia.mass).tolist()
    axes = np.array([axes[:, 0], axes[:, 1], np.cross(axes[:, 0], axes[:, 1])])
    box = Member(Bar(width, height), inertia.centre - length / 2 * axes[0], axes, length, None)
    material, density = replace(part.material, modulus=_MODULUS, poisson=0.3), inertia.mass / (length * width * height)
    return replace(part, geometry=box, material=material, density=density, temperature_rise=0.0)


def _seat(points: Floats, axes: Floats, body: BodyMesh) -> tuple[Region, float]:
    """The bounds of some points, grown until they hold a fair area of a body; and by how much."""
    local, reach = points @ axes.T, _REACH
    centre, size = (local.min(axis=0) + local.max(axis=0)) / 2 @ axes, np.ptp(local, axis=0)
    enough = min(0.1 * np.sort(size)[:2].prod(), 1e-3 * body.size**2)
    while Patch.inside(body, seat := Region(centre, size + 2 * reach, axes)).area < enough and reach < 100:
        reach *= 1.5
    return seat, reach / 1.5


def lump_springs(mesh: BondedMesh, index: int, seat: Region, modulus: float) -> sp.csr_array:
    """Six stiff springs between the rigid fits of a lump and of its seat."""
    import scipy.sparse as sp

    around = replace(seat, size=np.full(3, 4 * mesh.size), piece=index)
    first, second = (_rigid_fit(mesh, region, seat.centre) for region in (seat, around))
    rates = 10 * modulus * seat.side * np.repeat([1, seat.side**2], 3)
    rows = mesh.on_unknowns(first.then(np.diag(np.sqrt(rates))) + second.then(-np.diag(np.sqrt(rates))))
    places = np.arange(6).repeat(len(rows.dofs)), np.tile(rows.dofs, 6)
    return sp.csr_array((rows.matrix.ravel(), places), (6, mesh.unknowns))


def _rigid_fit(mesh: BondedMesh, region: Region, about: Floats) -> Rows:
    """To a few nodes that are spread over a patch. All of them would fill the matrix."""
    nodes = np.unique(Patch.inside(mesh, region).nodes)
    points, chosen = mesh.points[nodes], []
    distances = np.linalg.norm(points - about, axis=1)
    for _ in range(min(_NODES, len(nodes))):
        chosen.append(int(distances.argmax()))
        to_last = np.linalg.norm(points - points[chosen[-1]], axis=1)
        distances = np.minimum(distances, to_last) if len(chosen) > 1 else to_last
    chosen.sort()
    return Rows(node_dofs(nodes[chosen]), np.linalg.pinv(displacements(points[chosen] - about).reshape(-1, 6)))
