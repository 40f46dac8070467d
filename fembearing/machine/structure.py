"""A body as it is solved: its drawn parts, the rails that are laid on them, and the patches that are clamped."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Ints
from ..errors import under
from ..fem.elasticity import Medium
from ..fem.patch import Patch, plane_tolerance
from ..mesh.bonded import BodyMesh, BondedMesh, as_bonded
from ..mesh.contact import contact
from ..mesh.junctions import Junction, distance, joined_groups
from ..mesh.mesh import Mesh
from ..model.bond import Bond
from ..rigid import Inertia
from . import bonding, lumps, patches, wholeness
from .drawing import BodyPart, Drawing
from .geometry import Refinable, RefinementZone
from .members import Member
from .ports import Port
from .rails import Rail, RailLine, laid

if TYPE_CHECKING:
    import scipy.sparse as sp

_BUDGET, _COARSENINGS = 280_000, (1.5, 2.0, 3.0, 5.0)
"""Unknowns in a body's members, past which the elements at the edges of bonds are made larger by one of the factors."""
_TIE = 1e-3
"""The stiffness of a tie between two anchors, over that of the material round them."""


class Structure:
    """Its ``parts`` are the drawn ones, the rails, and lumps for those that are mass alone.

    ``drawn_rails`` names the rails that the user has drawn. Parts that touch nothing else may be joined through the
    ground, by ``anchors``: the patches that are clamped to it.
    """

    def __init__(self, drawing: Drawing, lines: Sequence[RailLine], anchors: Sequence[Port]) -> None:
        self.drawing, self.name, self.lines, self.anchors = drawing, drawing.name, lines, anchors
        self.rails, self.drawn_rails, self.shared_rails = laid(lines, drawing.surface)
        self._solid = [*drawing.parts, *(rail.part() for rail in self.rails)]
        self.lumps = lumps.lumps_of(drawing)
        self.parts: list[BodyPart] = [*self._solid, *(lump.part for lump in self.lumps)]

    @property
    def _sources(self) -> list[BodyPart]:
        return [*self.drawing.parts, *self.drawing.riders]

    @property
    def notes(self) -> list[str]:
        """On the files that its parts were read from."""
        return list(dict.fromkeys(note for part in self._sources for note in part.geometry.notes))

    @property
    def files(self) -> list[Path]:
        return [path for part in self._sources for path in part.geometry.files]

    @property
    def labels(self) -> list[str]:
        """Of all that can give way: the parts, and then the bonds that the model gives a stiffness."""
        bonds = [f"{self.name}.{'/'.join(bond.parts)}" for bond in self._giving_bonds]
        return [*(part.label for part in self.parts), *bonds]

    @property
    def _giving_bonds(self) -> list[Bond]:
        return [bond for bond in self.drawing.bonds.values() if bond.stiffness != 0]

    @functools.cached_property
    def rail_seats(self) -> list[tuple[Rail, int, Patch]]:
        """Each rail with each drawn part that it lies on, and the face between them."""
        seats = []
        for rail, (index, part) in itertools.product(self.rails, enumerate(self.drawing.parts)):
            surface = part.geometry.surface()
            if (seat := Patch.inside(surface, rail.seat(reach=self.drawing.body.gap + plane_tolerance(surface)))).area:
                seats.append((rail, index, seat))
        return seats

    def _check_whole(self, found: Sequence[Junction], strictly: bool) -> None:
        """Only a rigid body may have loose pieces of one file, so it is not checked ``strictly``."""
        if len(self.drawing.parts) > 1:
            through_ground = itertools.pairwise(self.anchored(found))
            wholeness.check(self.drawing, found, strictly, [*self._joined_by_rails, *through_ground])

    @property
    def _joined_by_rails(self) -> list[tuple[int, int]]:
        return [(a[1], b[1]) for a, b in itertools.pairwise(self.rail_seats) if a[0] is b[0]]

    def anchored(self, found: Sequence[Junction]) -> dict[int, Port]:
        """Where the drawn parts form several groups: one anchored part of each group that has any, with its anchor."""
        count = len(self.drawing.parts)
        pairs = [junction.pieces for junction in found if max(junction.pieces) < count]
        groups = joined_groups(count, [*pairs, *self._joined_by_rails])
        chosen: dict[frozenset[int], tuple[int, Port]] = {}
        for port in self.anchors if len(set(groups.values())) > 1 else ():
            surface = as_bonded(self.drawing.surface)
            nodes = patches.patch_of(port, surface, patches.region_of(port, surface)).nodes
            for index in np.unique(np.searchsorted(surface.node_starts, nodes, side="right") - 1).tolist():
                chosen.setdefault(groups[index], (index, port))
        return dict(chosen.values())

    @functools.cached_property
    def inertias(self) -> list[Inertia]:
        if not self.drawing.has_solids:
            self._check_whole(self.drawing.junctions, strictly=False)
        return [*self.drawing.inertias, *(part.inertia for part in self.parts[len(self.drawing.parts) :])]

    @functools.cached_property
    def inertia(self) -> Inertia:
        if len(self.parts) == 1:
            return self.inertias[0]
        return Inertia.total(self.inertias)

    @functools.cached_property
    def mean_strain(self) -> float:
        """Of its thermal growth, with each part weighed by its stiffness."""
        strains = [part.strain for part in self._solid]
        weights = [part.material.modulus * part.volume for part in self._solid] if np.ptp(strains) else None
        return float(np.average(strains, weights=weights)) if weights else strains[0]

    @property
    def grows_evenly(self) -> bool:
        return len({part.strain for part in self._solid}) == 1

    @functools.cached_property
    def surface(self) -> BodyMesh:
        """To find patches on and to draw."""
        if len(self.parts) == len(self.drawing.parts):
            return self.drawing.surface
        return self._gathered([part.geometry.surface() for part in self.parts])

    def part_zones(self, zones: Sequence[RefinementZone]) -> list[list[RefinementZone]]:
        """For each drawn part, those of the patches' zones that it has, and those of its bonds and rails."""
        self._check_whole(self.drawing.junctions, strictly=True)
        result = []
        for index, part in enumerate(self.drawing.parts):
            surface = part.geometry.surface()
            on_it = [zone for zone in zones if zone.region.piece in (None, index)]
            if len(self.drawing.parts) > 1:
                on_it = [zone for zone in on_it if Patch.inside(surface, zone.region).area]
            for rail in (rail for rail, host, _ in self.rail_seats if host == index):
                # Tetrahedra cannot be long, so they get a wider zone of larger ones.
                width = rail.line.block[1] if isinstance(part.geometry, Refinable) else None
                on_it.append(RefinementZone(rail.seat(width), seat=True, lengthwise=rail.layer, edges=1))
            result.append(on_it + bonding.junction_zones(self.drawing, index))
        return self._shared_by_copies(result)

    def _shared_by_copies(self, zones: list[list[RefinementZone]]) -> list[list[RefinementZone]]:
        """Each copy of a CAD solid gets the zones of all, so that one mesh serves them."""
        shapes = {i: part.geometry for i, part in enumerate(self.drawing.parts) if isinstance(part.geometry, Refinable)}
        shared = list(zones)
        for index, shape in shapes.items():
            copies = [other for other in shapes if other != index and shapes[other].prototype == shape.prototype]
            shared[index] = zones[index] + [
                zone._replace(region=shapes[other].placement.carry(zone.region, shape.placement))
                for other in copies
                for zone in zones[other]
            ]
        return shared

    def within_budget(self, zones: list[list[RefinementZone]]) -> tuple[list[list[RefinementZone]], list[str]]:
        """The zones, with larger elements at the edges of bonds if there are very many members; and a remark if so."""
        members = [
            (p.geometry, each) for p, each, size in self._sized(zones, 0) if isinstance(p.geometry, Member) and not size
        ]

        def coarser(part_zones: Sequence[RefinementZone], factor: float) -> list[RefinementZone]:
            return [zone._replace(coarseness=factor) for zone in part_zones]

        def unknowns(factor: float) -> float:
            return sum(member.estimate(coarser(each, factor), 1.0, None)[1] for member, each in members)

        if len(members) < 4 or (full := unknowns(1)) <= _BUDGET:
            return zones, []
        factor = next((factor for factor in _COARSENINGS if unknowns(factor) <= _BUDGET), _COARSENINGS[-1])
        if unknowns(factor) > 0.9 * full:
            return zones, []
        note = (
            f"To limit the cost of so many members, the elements at the joints of {{body}} are {factor:g} "
            "times their usual size, so a joint of thin tubes may be 2 to 25 % too stiff. "
            "Check with --converge, or state a mesh_size for the full mesh."
        )
        sizes = [size for _, _, size in self._sized(zones, 0)]
        return [each if size else coarser(each, factor) for each, size in zip(zones, sizes, strict=True)], [note]

    def estimate(self, zones: Sequence[Sequence[RefinementZone]], refine: float, least: float) -> tuple[str, float]:
        """The commonest kind of cell and the number of unknowns, with no mesh_size under ``least``."""
        sizes = [part.geometry.estimate(each, refine, size) for part, each, size in self._sized(zones, least)]
        return max(sizes, key=lambda size: size[1])[0], sum(unknowns for _, unknowns in sizes)

    def part_meshes(self, zones: Sequence[Sequence[RefinementZone]], refine: float) -> list[Mesh]:
        meshes = []
        for part, part_zones in zip(self.drawing.parts, zones, strict=True):
            with under(part.key):
                meshes.append(part.geometry.mesh(part_zones, refine))
        return meshes

    def media(self, mesh: BodyMesh) -> list[Medium]:
        return [medium_of(part, piece) for part, piece in zip(self.parts, mesh.pieces, strict=True)]

    def bonded(self, meshes: Sequence[Mesh], clamps: Sequence[Port], refine: float) -> BodyMesh:
        """The whole body's mesh, from those of its drawn parts. Its first springs are those of its `labels`' bonds."""
        if len(self.parts) == 1 and not (self.drawing.prisms or clamps):
            return meshes[0]
        import scipy.sparse as sp

        from ..fem import bonds

        pieces, junctions = self.drawing.joined(meshes)
        self._check_whole(junctions, strictly=True)
        hosts = list(enumerate(pieces))
        for rail, part in zip(self.rails, self._solid[len(hosts) :], strict=True):
            assert isinstance(part.geometry, Member)
            gap, down, index = self.drawing.body.gap, -part.geometry.prism.axes[2], len(pieces)
            under_it = [
                (number, host) for number, host in hosts if distance(host, part.geometry.outline()) <= gap + 1e-9
            ]
            pieces.append(part.geometry.mesh_at(rail.stations([host for _, host in under_it], refine), refine))
            for number, host in under_it:
                if interface := contact(pieces[index], host, gap, facing=down):
                    junctions.append(Junction((index, number), [((index, number), interface)], None))
        pieces += [part.geometry.outline() for part in self.parts[len(pieces) :]]
        mesh = self._gathered(pieces)
        stated: dict[object, list[sp.csr_array]] = {bond: [] for bond in self._giving_bonds}
        others = [self._clamp(mesh, [port], bonds.PENALTY) for port in clamps]
        # The ground holds both ends of these ties, so they carry nothing. They only make the body one.
        held = dict.fromkeys(self.anchored(junctions).values())
        others += [self._clamp(mesh, pair, _TIE) for pair in itertools.pairwise(held)]
        stiffest = max(part.material.modulus for part in self._solid)
        for index, lump in enumerate(self.lumps, start=len(self._solid)):
            others.append(lumps.lump_springs(mesh, index, lump.seat, stiffest))
        for junction in junctions:
            modulus = min(self.parts[index].material.modulus for index in junction.pieces)
            bond = self.drawing.stated(junction.pieces) if max(junction.pieces) < len(hosts) else None
            stated.get(bond, others).append(bonding.junction_springs(self.drawing, mesh, junction, modulus))
        none = sp.csr_array((0, mesh.unknowns))  # A third part may fill all the space between two that overlap.
        return self._gathered(pieces, (*(sp.csr_array(sp.vstack(rows or [none])) for rows in stated.values()), *others))

    def _gathered(self, pieces: Sequence[Mesh], springs: tuple[sp.csr_array, ...] = ()) -> BondedMesh:
        rails = {index: part.geometry for index, part in enumerate(self._solid) if index >= len(self.drawing.parts)}
        prisms = self.drawing.prisms | {index: rail.prism for index, rail in rails.items() if isinstance(rail, Member)}
        return BondedMesh(tuple(pieces), prisms, len(pieces) - len(self.drawing.parts), springs)

    def _sized(
        self, zones: Sequence[Sequence[RefinementZone]], least: float
    ) -> list[tuple[BodyPart, Sequence[RefinementZone], float | None]]:
        body = self.drawing.body
        stated = [
            (body.parts[part.name].mesh_size if part.name else None) or body.mesh_size for part in self.drawing.parts
        ]
        return list(zip(self.drawing.parts, zones, (max(size or 0, least) or None for size in stated), strict=True))

    def _clamp(self, mesh: BondedMesh, ports: Sequence[Port], factor: float) -> sp.csr_array:
        """Springs that keep some patches to one rigid motion. They are ``factor`` times as stiff as the material."""
        from ..fem import bonds

        each, areas = zip(*(_clamped_nodes(mesh, port) for port in ports), strict=True)
        nodes, modulus = np.unique(np.concatenate(each)), max(part.material.modulus for part in self._solid)
        return bonds.clamp(mesh, nodes, factor * modulus * np.sqrt(sum(areas) / len(nodes)))


def _clamped_nodes(mesh: BondedMesh, port: Port) -> tuple[Ints, float]:
    """And the patch's area."""
    region = patches.region_of(port, mesh)
    patch = patches.patch_of(port, mesh, region)
    nodes = np.unique(patch.nodes)
    if region is not None:
        outside = np.abs(region.local(mesh.points[nodes])) - region.size / 2 - region.reach
        within = nodes[outside.max(axis=1) < 0.07 * region.side]
        # A patch that is smaller than the elements takes them whole.
        is_spread = len(within) > 5 and np.linalg.matrix_rank(mesh.points[within] - mesh.points[within[0]], 1e-6) > 1
        nodes = within if is_spread else nodes
    return nodes, patch.area


def medium_of(part: BodyPart, mesh: Mesh) -> Medium:
    return Medium(part.material.modulus, part.material.poisson, part.density, mesh.shear_factor, mesh.axes)
