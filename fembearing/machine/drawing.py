"""A body as the user has drawn it: its parts in their places, and where they meet."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import rigid
from ..arrays import Floats
from ..errors import InputError, under
from ..mesh.bonded import BodyMesh, BondedMesh, Prism
from ..mesh.junctions import Junction, junctions, overlaps
from ..mesh.mesh import Mesh
from ..mesh.overlap import Overlap, cell_volumes
from ..mesh.winding import share_space
from ..model.body import Body
from ..model.bond import Bond
from ..model.machine import Model, material_of, shaped_parts
from ..model.material import Material
from ..model.part import Part
from .geometry import Geometry, Placement, Refinable
from .members import Member


@dataclass(frozen=True, eq=False)
class BodyPart:
    """``label`` names it in results, ``name`` in its body's table, and ``key`` in errors."""

    label: str
    name: str | None
    key: str
    geometry: Geometry
    material: Material
    density: float
    temperature_rise: float

    @functools.cached_property
    def inertia(self) -> rigid.Inertia:
        return self.geometry.inertia(self.density)

    @property
    def volume(self) -> float:
        return self.inertia.mass / self.density

    @property
    def strain(self) -> float:
        """Of its free thermal growth."""
        return (self.material.expansion or 0) * self.temperature_rise


class Drawing:
    """``shape_of`` gives the shapes of a part that is no member, by the part's key.

    Those are one for each solid or piece of a file, by its name, or else a single one under an empty name.
    """

    def __init__(self, model: Model, name: str, shape_of: Callable[[str, Part], Mapping[str, Geometry]]) -> None:
        self.name, self.body = name, model.bodies[name]
        self.parts: list[BodyPart] = []
        self.riders: list[BodyPart] = []
        """The parts that count as mass alone."""
        for part_name, given in shaped_parts(model, name).items():
            label, key = (name, f"bodies.{name}")
            if part_name is not None:
                label, key, given = f"{name}.{part_name}", f"{key}.parts.{part_name}", _in_body(given, self.body)
            with under(key), under("section" * bool(given.section)):
                shapes = Member.with_plates(given) if given.section else shape_of(key, given)
            material = material_of(model, name, part_name)
            volume = sum(shape.inertia(1.0).mass for shape in shapes.values()) if given.mass else 0
            density, rise = given.mass / volume if given.mass else material.density, given.temperature_rise or 0.0
            (self.riders if given.mass_only else self.parts).extend(
                BodyPart(label + f" ({piece})" * bool(piece), part_name, key, shape, material, density, rise)
                for piece, shape in shapes.items()
            )
        _refuse_doubles([*self.parts, *self.riders])

    @functools.cached_property
    def has_solids(self) -> bool:
        """Whether one of several parts is from CAD. Their `junctions` then need meshes, which a rigid body spares."""
        return len(self.parts) > 1 and any(isinstance(part.geometry, Refinable) for part in self.parts)

    @functools.cached_property
    def prisms(self) -> dict[int, Prism]:
        """Of the members, without their end plates."""
        firsts = {part.key: index for index, part in reversed(list(enumerate(self.parts)))}
        shapes = {index: self.parts[index].geometry for index in sorted(firsts.values())}
        return {index: shape.prism for index, shape in shapes.items() if isinstance(shape, Member)}

    @functools.cached_property
    def surface(self) -> BodyMesh:
        pieces = tuple(part.geometry.surface() for part in self.parts)
        return BondedMesh(pieces, self.prisms) if len(pieces) > 1 or self.prisms else pieces[0]

    @functools.cached_property
    def junctions(self) -> list[Junction]:
        """On the parts' outlines."""
        if len(self.parts) == 1:
            return []
        found = self._junctions([self.outline(index) for index in range(len(self.parts))], trim=False)[1]
        self._check_inserts(found)
        self._check_stated(found)
        return found

    def joined(self, meshes: Sequence[Mesh]) -> tuple[list[Mesh], list[Junction]]:
        """The parts' meshes with their overlaps emptied, and the junctions between them."""
        return self._junctions(meshes, trim=True) if len(meshes) > 1 else (list(meshes), [])

    @functools.cached_property
    def bonds(self) -> dict[tuple[int, ...], Bond]:
        """Those that the model states, by the numbers of their parts and in that order, however it lists them."""
        names = list(self.body.parts)
        return dict(sorted((tuple(sorted(map(names.index, bond.parts))), bond) for bond in self.body.bonds))

    def stated(self, pieces: Sequence[int]) -> Bond | None:
        """What the model says of the face between two pieces."""
        names = {self.parts[index].name for index in pieces}
        return next((bond for bond in self.body.bonds if set(bond.parts) == names), None)

    @functools.cached_property
    def inertias(self) -> list[rigid.Inertia]:
        """Each part's, without what smaller parts take from it."""
        result = [part.inertia for part in self.parts]
        for index, lost in self._lost():
            (points, volumes), kept = lost.gauss_points(), result[index]
            motions = rigid.displacements(points - kept.centre)
            taken = self.parts[index].density * np.einsum("p,pxi,pxj->ij", volumes, motions, motions)
            result[index] = rigid.Inertia.of_matrix(kept.matrix() - taken, kept.centre)
        return result

    def _lost(self) -> list[tuple[int, Overlap]]:
        """Each overlap, and the part that gives it up. Only the CAD solids that seem to overlap are meshed for it."""
        if not self.has_solids:
            return [(junction.pieces[1], junction.lost) for junction in self.junctions if junction.lost]
        surfaces = [part.geometry.surface() for part in self.parts]
        pairs = [(a, b) for a, b in itertools.combinations(self._ranking, 2) if share_space(surfaces[a], surfaces[b])]
        outlines = {index: self.outline(index) for pair in pairs for index in pair}
        return [(loser, lost) for (_, loser), lost in overlaps(outlines, pairs).items()]

    def outline(self, index: int) -> Mesh:
        with under(self.parts[index].key):
            return self.parts[index].geometry.outline()

    @property
    def _ranking(self) -> list[int]:
        """From the smallest part up."""
        return sorted(range(len(self.parts)), key=lambda index: float(f"{self.parts[index].volume:.9g}"))

    def _junctions(self, meshes: Sequence[Mesh], trim: bool) -> tuple[list[Mesh], list[Junction]]:
        count = len(self.parts)
        pairs = [(first, second) for first in range(count) for second in range(first)] if self.body.bonds else []
        apart = {frozenset(pair) for pair in pairs if (bond := self.stated(pair)) and bond.stiffness == 0}
        moduli = [part.material.modulus for part in self.parts] if trim else None
        meshes, found = junctions(meshes, self._ranking, self.body.gap, apart, moduli)
        return meshes, sorted(found, key=lambda junction: sorted(junction.pieces))

    def title(self, index: int) -> str:
        """A part's name within its body, quoted."""
        return repr(
            self.parts[index].label.removeprefix(self.name).lstrip(". ").strip("()" * (not self.parts[index].name))
        )

    def _check_inserts(self, found: Sequence[Junction]) -> None:
        for index, part in enumerate(self.parts):
            taken = {j.pieces[0]: j.lost.volumes.sum() for j in found if j.lost and j.pieces[1] == index}
            if taken and sum(taken.values()) > 0.98 * cell_volumes(self.outline(index)).sum():
                others = ", ".join(self.title(other) for other in taken)
                raise InputError(
                    part.key, f"of {self.title(index)}, the whole space is taken up by {others}", "Remove or move one"
                )

    def _check_stated(self, found: Sequence[Junction]) -> None:
        used = [self.stated(junction.pieces) for junction in found]
        for index, bond in enumerate(self.body.bonds):
            if bond.stiffness != 0 and bond not in used:
                cause = f"{bond.parts[0]!r} and {bond.parts[1]!r} share no face"
                raise InputError(f"bodies.{self.name}.bonds[{index}].parts", cause, "Check the names and the gap")


def _refuse_doubles(parts: Sequence[BodyPart]) -> None:
    """A CAD solid that two parts take, and put in one place."""
    takers: dict[object, BodyPart] = {}
    for part in parts:
        if origin := getattr(part.geometry, "origin", None):
            place = origin.path, origin.number, *np.round(part.inertia.centre, 7)
            if (first := takers.setdefault(place, part)) is not part:
                solid = origin.assembly.solids[origin.number - 1]
                cause = f"the part {first.name!r} takes solid {solid.number}, {solid.name!r}, too"
                raise InputError(f"{part.key}.solids", cause, "Leave it out of one of them")


def _in_body(part: Part, body: Body) -> Part:
    """With the body's defaults, and moved with it."""
    placement = Placement.of(body)
    shift: Floats = placement.rotation @ (part.translate or np.zeros(3)) + placement.shift
    return replace(
        part,
        mesh_size=part.mesh_size or body.mesh_size,
        rotate=part.rotate + body.rotate,
        translate=tuple(shift.tolist()),
        temperature_rise=body.temperature_rise if part.temperature_rise is None else part.temperature_rise,
    )
