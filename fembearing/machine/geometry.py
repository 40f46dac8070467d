"""A body's shape, whatever describes it."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError
from ..fem.region import Region
from ..mesh.box_mesher import BoxMesher, outline
from ..mesh.boxes import BoxSolid, count_pieces
from ..mesh.cad.assembly import CadAssembly
from ..mesh.grading import Grading, Zone
from ..mesh.mesh import Mesh
from ..model.geometry import rotation_matrix
from ..model.part import Part
from ..rigid import Inertia


class RefinementZone(NamedTuple):
    """Where a patch needs a fine mesh. The ``seat`` of a block needs less than a loaded patch does."""

    region: Region
    seat: bool
    holds: bool = False
    """Whether the body is held there, and not loaded."""
    lengthwise: float = 0.0
    """Under a rail or a long bond: the element length that will do along it."""
    edges: float = np.inf
    """For a bond or a clamp, whose stiff edges bend a thin wall sharply: the element size there, in walls."""
    coarseness: float = 1.0
    """A factor on the size of a member's elements there."""
    sharp: bool = False
    """Round an insert of a very different modulus: elements must end at its borders, however thin that makes them."""


class Geometry(Protocol):
    """A shape in its place in the machine."""

    notes: list[str]
    files: list[Path]

    def inertia(self, density: float) -> Inertia: ...

    def surface(self) -> Mesh:
        """The shape's faces, to find patches on and to draw. It may have no volume, and costs no meshing."""

    def outline(self) -> Mesh:
        """A volume mesh that has the shape, and need not be fine."""

    def mesh(self, patches: Sequence[RefinementZone], refine: float) -> Mesh:
        """A mesh for calculation, fine enough at the given patches."""

    def estimate(self, patches: Sequence[RefinementZone], refine: float, size: float | None) -> tuple[str, float]:
        """The kind of cell and the number of unknowns that `mesh` would have with another ``mesh_size``."""


@runtime_checkable
class Refinable(Protocol):
    """A shape that can mesh itself again, more finely in places. Its copies have the same ``prototype``."""

    prototype: bytes
    placement: Placement

    @property
    def coarsened(self) -> bool:
        """Whether the user has asked for a coarser mesh than the default."""

    def refined(self, mesh: Mesh, factors: Floats) -> Mesh:
        """One of its meshes made again, with each cell's size multiplied by a factor of 1 or less."""


class Origin(NamedTuple):
    """The solids of a CAD file and the kind of each, and the number of the one that a shape is."""

    path: Path
    assembly: CadAssembly
    kinds: Sequence[str]
    number: int
    scale: float


class Share(NamedTuple):
    """The cells of a mesh file that a part's ``solids`` takes. ``left_out`` gives the notes on all but some cells."""

    source: Hashable
    cells: Bools
    left_out: Callable[[Bools], list[str]]


class Placement(NamedTuple):
    """From the coordinates that a shape is drawn in to the machine's."""

    rotation: Floats
    shift: Floats

    @classmethod
    def of(cls, body: Part) -> Placement:
        return cls(rotation_matrix(body.rotate), np.array(body.translate or (0.0, 0.0, 0.0)))

    def mesh(self, mesh: Mesh) -> Mesh:
        return mesh.placed(self.rotation, self.shift)

    def inertia(self, local: Inertia) -> Inertia:
        centre = self.rotation @ local.centre + self.shift
        return Inertia(local.mass, centre, self.rotation @ local.tensor @ self.rotation.T)

    def carry(self, region: Region, onto: Placement) -> Region:
        """The same region of a copy of the shape."""
        turn = self.rotation @ onto.rotation.T
        facing = None if region.facing is None else region.facing @ turn
        centre = (region.centre - self.shift) @ turn + onto.shift
        return Region(centre, region.size, region.axes @ turn, facing, region.reach)

    def zone(self, patch: RefinementZone) -> Zone:
        """A patch's bounds, in the shape's own coordinates."""
        corners = (patch.region.corners() - self.shift) @ self.rotation
        square = np.abs(patch.region.axes @ self.rotation).max(axis=1).min() > 1 - 1e-9
        low, high = corners.min(axis=0), corners.max(axis=0)
        return Zone(low, high, patch.region.side, bool(square), patch.seat, patch.lengthwise, patch.sharp)


class Boxes:
    """The shape of a body that is built from boxes."""

    def __init__(self, body: Part) -> None:
        add, cut = ([box.centre + np.outer((-0.5, 0.5), box.size) for box in boxes] for boxes in (body.add, body.cut))
        self._solid = BoxSolid(add, cut)
        if not len(self._solid.blocks):
            raise InputError("cut", "the cuts leave nothing of the body", "Check their centres and sizes")
        self._placement, self._size = Placement.of(body), body.mesh_size
        self.notes: list[str] = []
        self.files: list[Path] = []
        self._meshers: dict[Hashable, BoxMesher] = {}

    def inertia(self, density: float) -> Inertia:
        return self._placement.inertia(self._solid.inertia(density))

    def surface(self) -> Mesh:
        return self._outline

    def outline(self) -> Mesh:
        return self._outline

    def mesh(self, patches: Sequence[RefinementZone], refine: float) -> Mesh:
        if (pieces := count_pieces(self._solid.blocks)) > 1:
            cause = f"the boxes make {pieces} pieces that share no face"
            raise InputError("add", cause, "Make them overlap or touch, or give each piece a body of its own")
        return self._placement.mesh(self._mesher(patches).mesh(self._size, refine))

    def estimate(self, patches: Sequence[RefinementZone], refine: float, size: float | None) -> tuple[str, float]:
        return "hexahedron20", self._mesher(patches).unknowns(size, refine)

    def _mesher(self, patches: Sequence[RefinementZone]) -> BoxMesher:
        """The mesher for these patches. Only the latest one is cached."""
        zones = list(map(self._placement.zone, patches))
        key = tuple((*z.low, *z.high, z.side, z.exact, z.seat, z.lengthwise, z.sharp) for z in zones)
        if key not in self._meshers:
            self._meshers = {key: BoxMesher(self._solid, self._grading, zones)}
        return self._meshers[key]

    @functools.cached_property
    def _grading(self) -> Grading:
        return Grading(self._solid)

    @functools.cached_property
    def _outline(self) -> Mesh:
        return self._placement.mesh(outline(self._solid))
