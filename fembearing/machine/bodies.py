"""Bodies made ready for calculation: each one's form, and the map from its unknowns to any port."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from .. import progress, rigid
from ..arrays import Floats
from ..cache import Shelf
from ..fem.elasticity import Medium
from ..fem.forms import Form, ModalForm
from ..fem.patch import Patch
from ..fem.region import Region
from ..fem.system import System
from ..mesh.bonded import BodyMesh, BondedMesh, as_bonded
from ..mesh.cells import TET10
from ..mesh.mesh import Mesh
from ..solvers import memory, threads
from ..solvers.rows import Rows, Stack
from . import patches
from .geometry import RefinementZone
from .ports import Footprint, Port
from .properties import MeshSize
from .structure import Structure

if TYPE_CHECKING:
    from ..fem.meshed import Matrices, MeshedForm
    from ..fem.reference import ReferenceForm

_WORTH_A_FACTOR = 60
"""Loads, past which a factorisation is quicker than an iteration on each."""
_WORTH_A_THREAD, _AMPLE_BYTES = 8000, 2e4
"""A body is assembled ahead of its use past so many unknowns, if so much is free for each. The real mesh may be far
larger than the estimate that memory was checked for."""


class PartField(NamedTuple):
    """A part's mesh and its (nodes, 3, states) displacements. A rigid one has no ``medium``."""

    label: str
    mesh: Mesh
    displacements: Floats
    medium: Medium | None


class Field(Protocol):
    """A body's motion in several states, kept for pictures and export."""

    def parts(self, volume: bool) -> list[PartField]:
        """None, if the body has no shape. Unless their ``volume`` is wanted, rigid parts may give their surface."""


@dataclass(frozen=True, eq=False)
class PatchExtent:
    """The box that holds a port's patch, and the patch's area.

    The patch's own bounds fill the part ``covered`` of the box's face that it is parallel to, or else of its largest,
    and lie ``off_centre`` (m) in it.
    """

    region: Region
    area: float
    covered: float = 1.0
    off_centre: float = 0.0

    @classmethod
    def of(cls, patch: Patch, region: Region) -> PatchExtent:
        local = region.local(patch.points)
        is_flat = np.ptp(local, axis=0) < 1e-6 * region.size.max()
        wide = np.argsort(np.where(is_flat, -1, region.size))[1:]
        local = local[:, wide]
        covered = np.prod(np.ptp(local, axis=0) / np.maximum(region.size[wide], 1e-12))
        return cls(region, patch.area, float(covered), float(np.linalg.norm(local.min(axis=0) + local.max(axis=0)) / 2))


class MachineBody(Protocol):
    files: list[Path]
    labels: list[str]
    """Of the parts and bonds in it that give way."""

    @property
    def notes(self) -> list[str]: ...

    @property
    def form(self) -> Form: ...

    @property
    def mesh_size(self) -> MeshSize | None: ...

    def rows(self, port: Port) -> Rows: ...

    def found(self, port: Port) -> PatchExtent | None: ...

    def field(self, unknowns: Floats) -> Field: ...

    def part_stiffnesses(self, shapes: Floats) -> Floats:
        """For each of the `labels`, its stiffness matrix between some shapes of the body."""

    def bow(self, port: Port) -> Floats | float:
        """What a port moves, beyond the body's mean thermal growth, because its parts grow unevenly."""

    def error(self, squares: Floats, shapes: Floats) -> Floats | float:
        """A bound on the relative error that reducing this body causes in each of a machine's eigenvalues."""


@dataclass(frozen=True, eq=False)
class RigidField:
    structure: Structure | None
    centre: Floats
    motions: Floats

    def parts(self, volume: bool) -> list[PartField]:
        fields = []
        for part in self.structure.parts if self.structure else ():
            mesh = part.geometry.outline() if volume else part.geometry.surface()
            fields.append(
                PartField(part.label, mesh, rigid.displacements(mesh.points - self.centre) @ self.motions, None)
            )
        return fields


@dataclass(frozen=True, eq=False)
class NodalField:
    mesh: BondedMesh
    labels: Sequence[str]
    media: Sequence[Medium]
    stiffen: float
    """The factor on its bonds."""
    unknowns: Floats

    def parts(self, volume: bool) -> list[PartField]:
        pieces = zip(self.labels, self.mesh.pieces, self.mesh.spans, self.media, strict=False)
        return [
            PartField(label, mesh, mesh.at_nodes(self.unknowns[span]), medium) for label, mesh, span, medium in pieces
        ]


class RigidBody:
    mesh_size = None

    def __init__(self, inertia: rigid.Inertia, structure: Structure | None) -> None:
        self.form, self._structure = ModalForm(inertia), structure
        self.notes, self.files = (structure.notes, structure.files) if structure else ([], [])
        self.labels: list[str] = []

    def part_stiffnesses(self, shapes: Floats) -> Floats:
        return np.zeros((0, shapes.shape[1], shapes.shape[1]))

    def bow(self, port: Port) -> float:
        return 0.0

    def error(self, squares: Floats, shapes: Floats) -> float:
        return 0.0

    def rows(self, port: Port) -> Rows:
        return Rows(np.arange(6), port.rigid(self.form.inertia.centre))

    def found(self, port: Port) -> None:
        return None

    def field(self, unknowns: Floats) -> Field:
        return RigidField(self._structure, self.form.inertia.centre, unknowns)


class MeshedBody:
    """The factorisation waits until ``form`` is first used, so that a misplaced patch is reported at once."""

    def __init__(
        self,
        name: str,
        mesh: BodyMesh,
        media: Sequence[Medium],
        solver: str,
        structure: Structure | None = None,
        remarks: Sequence[str] = (),
    ) -> None:
        self.remarks = list(remarks)
        """Notes on how it was meshed, with ``{body}`` for its name."""
        self.shelf: Shelf | None = None
        """Its place in the cache, once its mesh is final."""
        self.condensation: Any = None
        """A `condensed.Condensation`, if it has one."""
        self.known_ports: dict[str, tuple[Rows, PatchExtent]] = {}
        self.name, self.mesh, self.media, self._solver, self._structure = name, mesh, media, solver, structure
        self.labels, self.files = (structure.labels, structure.files) if structure else ([name], [])
        cells = " and ".join(dict.fromkeys(piece.cell.name for piece in mesh.pieces))
        self.mesh_size = MeshSize(cells, sum(len(piece.cells) for piece in mesh.pieces), mesh.unknowns)
        self._original: MeshedBody | None = None
        self._form: MeshedForm | ReferenceForm | None = None
        self._assembly: Callable[[], Matrices] | None = None
        self.stiffen = 1.0

    @property
    def notes(self) -> list[str]:
        pieces = zip(self.labels, self.mesh.pieces, strict=False)
        return [
            *(self._structure.notes if self._structure else ()),
            *(f"{label}: {note}" for label, piece in pieces for note in piece.notes),
            *(remark.format(body=self.name) for remark in self.remarks),
        ]

    @property
    def ungraded(self) -> list[int]:
        """The pieces whose accuracy no rule of meshing settles: tetrahedra, and the bricks of a mesh file."""
        parts = self._structure.parts if self._structure else []
        given = [index for index, part in enumerate(parts) if hasattr(part.geometry, "share")]
        return [index for index, piece in enumerate(self.mesh.pieces) if piece.cell is TET10 or index in given]

    @property
    def original(self) -> MeshedBody:
        """With its material's own modulus."""
        return self._original or self

    def is_factorised(self) -> bool:
        """Whether it is, or is planned to be. If not, it is solved by iteration."""
        from ..fem.solver_plan import Method, planned

        if self._form is not None:
            return self._form.exact
        if self.condensation or (self.shelf and self.shelf.has("factor")):
            return True
        return planned(self.mesh, self._solver).method is not Method.TWO_LEVEL

    def assemble_ahead(self) -> None:
        """On a core that would else stand idle while the other bodies are meshed and ordered."""
        from ..fem.meshed import matrices

        size = self.mesh.unknowns
        if size > _WORTH_A_THREAD and self._solver != "scikit-fem" and memory.fits(_AMPLE_BYTES * size):
            self._assembly = threads.ahead(functools.partial(matrices, self.mesh, self.media))

    def put_on_shelf(self) -> None:
        """What was built before it had one."""
        if self.shelf and self._form is not None:
            self._form.put_on(self.shelf)

    def planned_bytes(self) -> float:
        """What it will take to build, if it is not built or in the cache."""
        from ..fem.solver_plan import planned

        if self._form is not None or self.condensation or (self.shelf and self.shelf.has("factor")):
            return 0.0
        cost = planned(self.mesh, self._solver)
        return cost.resident_bytes(cost.method) + cost.temporary_bytes(cost.method)

    def stage(self, work: str) -> AbstractContextManager[None]:
        """Report the progress of some work on this body."""
        unknowns = self.mesh_size.unknowns
        return progress.stage(f"{self.name}: {work}, {unknowns:,} unknowns", large=unknowns >= progress.LARGE)

    def stiffened(self, factor: float) -> MeshedBody:
        """The body with its modulus multiplied. It shares this one's factorisation and ports."""
        if factor == 1:
            return self
        other = copy.copy(self)
        other.media = [medium.stiffened(factor) for medium in self.media]
        other._original, other.stiffen = self.original, self.stiffen * factor
        other._form = other._assembly = None
        return other

    @property
    def form(self) -> MeshedForm | ReferenceForm:
        """Not a cached_property, whose lock would keep threads from building two bodies at once."""
        if self._form is None:
            self._form = self._built()
        return self._form

    def _built(self) -> MeshedForm | ReferenceForm:
        from ..fem.meshed import MeshedForm

        if self._original is not None:
            return self._original.form.stiffened(self.stiffen)
        is_kept = self.shelf and self.shelf.has("factor") and self._solver in ("auto", "direct")
        with nullcontext() if is_kept else self.stage("assembling and factorising"):
            if self._solver == "scikit-fem":
                from ..fem.reference import ReferenceForm

                return ReferenceForm(self.mesh, self.media)
            assembly, self._assembly = self._assembly, None
            return MeshedForm(self.mesh, self.media, self._solver, self.shelf, assembly)

    def rows(self, port: Port) -> Rows:
        return self._port(port)[0]

    def found(self, port: Port) -> PatchExtent:
        return self._port(port)[1]

    def flexibility(self, directions: Mapping[Port, Floats]) -> Floats:
        """The free body's flexibility matrix, with inertia relief, between the given directions at each port."""
        loads = [self.rows(port).then(rows) for port, rows in directions.items()]
        form, count = self.form, sum(map(len, loads))
        stack = Stack(loads, form.size)
        system = System([form], [], [], self.mesh.size)
        result = np.zeros((count, count))
        with self.stage("solving the loads"):
            if count > _WORTH_A_FACTOR:
                form.make_exact(if_it_fits=True)
            if form.exact and count and (quick := form.flexibility(loads)) is not None:
                return quick
            for run in memory.column_runs(form.size, count):
                forces = np.zeros((form.size, run.stop - run.start))
                stack.spread(np.eye(count, forces.shape[1], -run.start), forces)
                result[:, run] = stack @ system.solve(forces)
        return (result + result.T) / 2

    def field(self, unknowns: Floats) -> Field:
        return NodalField(as_bonded(self.mesh), self.labels, self.media, self.stiffen, unknowns)

    def part_stiffnesses(self, shapes: Floats) -> Floats:
        mesh, count = as_bonded(self.mesh), shapes.shape[1]
        result, shapes = np.zeros((len(self.labels), count, count)), self._strained(shapes)
        for run in memory.column_runs(*shapes.shape):
            forces = self._forces_in_pieces(np.ascontiguousarray(shapes[:, run]))
            for matrix, span in zip(result, mesh.spans, strict=False):
                matrix[:, run] = shapes[span].T @ forces[span]
        for matrix, rows in zip(result[len(mesh.pieces) :], mesh.springs, strict=False):
            matrix += self.stiffen * (stretch := rows @ shapes).T @ stretch
        return result

    def part_forces(self, index: int, shapes: Floats) -> Floats:
        """The stiffness matrix of one of the `labels` alone, times some shapes."""
        mesh, shapes = as_bonded(self.mesh), self._strained(shapes)
        if index >= len(mesh.pieces):
            rows = mesh.springs[index - len(mesh.pieces)]
            return np.asarray(self.stiffen * (rows.T @ (rows @ shapes)))
        forces = np.zeros(shapes.shape)
        forces[mesh.spans[index]] = self._forces_in_pieces(shapes)[mesh.spans[index]]
        return forces

    def bow(self, port: Port) -> Floats | float:
        if self._structure is None or self._structure.grows_evenly:
            return 0.0
        return self.rows(port) @ self.original._bow

    @functools.cached_property
    def _bow(self) -> Floats:
        """The free body's displacements, beyond its mean growth, from the forces that would undo each part's own."""
        assert self._structure is not None
        mean, mesh = self._structure.mean_strain, as_bonded(self.mesh)
        grown = [
            (part.strain - mean) * (piece.independent_points - piece.independent_points.mean(axis=0))
            for part, piece in zip(self._structure.parts, mesh.pieces, strict=True)
        ]
        loads = self._forces_in_pieces(self._strained(np.vstack(grown).reshape(-1, 1)))
        return System([self.form], [], [], mesh.size).solve(loads)[:, 0]

    def _strained(self, shapes: Floats) -> Floats:
        """Without their mean rigid motion, whose rounding would swamp a very stiff body's strain."""
        motions = self.form.rigid_motions
        return np.asarray(shapes - motions @ np.linalg.solve(motions.T @ motions, motions.T @ shapes))

    def _forces_in_pieces(self, shapes: Floats) -> Floats:
        """The stiffness without the bonds, times some shapes."""
        root = as_bonded(self.mesh).root
        return np.asarray(self.form.stiffness(shapes) - self.stiffen * (root.T @ (root @ shapes)))

    def error(self, squares: Floats, shapes: Floats) -> float:
        return 0.0

    def _port(self, port: Port) -> tuple[Rows, PatchExtent]:
        if (name := f"{port.identity} {port.bearing} {port.housed}") not in self.known_ports:
            region = patches.region_of(port, self.mesh)
            patch = patches.patch_of(port, self.mesh, region)
            rows = patch.rigid_fit(np.array(port.at))
            if port.flexing and region:
                rows = _carried_to(port, patch.polynomial_fit(region), rows, self.mesh)
            self.known_ports[name] = (
                self.mesh.on_unknowns(rows),
                PatchExtent.of(patch, patches.box_of(patch, self.mesh, region)),
            )
        return self.known_ports[name]


def _carried_to(port: Port, polynomials: Rows, motion: Rows, mesh: BodyMesh) -> Rows:
    """A face's polynomials, carried by its rigid ``motion`` across any gap that the footprint has snapped over."""
    at = np.array(port.at)
    nodal = rigid.displacements(mesh.points[polynomials.dofs[::3] // 3] - at).reshape(-1, 6)
    return polynomials + motion.then(port.rigid(at) - polynomials.matrix @ nodal)


def fine_region(surface: BodyMesh, port: Port, holds: bool) -> RefinementZone | None:
    """Where a port needs a fine mesh. Under a rail that is its whole length, so that any position can use it."""
    region = patches.region_of(port, surface)
    patch = patches.patch_of(port, surface, region)
    if region is None:
        return None
    lengthwise = 0.0
    if isinstance(port.site, Footprint) and port.site.under_rail:
        middle = region.local(surface.points.mean(axis=0))[0]
        size = np.array([2 * surface.size, *region.size[1:]])
        region = Region(region.centre + middle * region.axes[0], size, region.axes, piece=region.piece)
        # A round rail is slender, and bends as a beam.
        lengthwise = 0.0 if region.piece is None else max(port.site.width, surface.size / 24)
    elif not isinstance(port.site, Footprint):
        region = _tightened(region, patch.points)
    return RefinementZone(
        region,
        seat=isinstance(port.site, Footprint),
        holds=holds,
        lengthwise=lengthwise,
        edges=1 if port.clamped else np.inf,
    )


def _tightened(region: Region, points: Floats) -> Region:
    """A generous box round a small face, shrunk to about that face."""
    local = region.local(points)
    low, high = local.min(axis=0), local.max(axis=0)
    loose = high - low < 0.9 * region.size
    centre = region.centre + np.where(loose, (low + high) / 2, 0) @ region.axes
    return Region(centre, np.where(loose, high - low, region.size), region.axes, piece=region.piece)
