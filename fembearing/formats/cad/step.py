"""Bodies from STEP files (ISO 10303-21): measured by Open CASCADE, and meshed by gmsh in quadratic tetrahedra."""

from __future__ import annotations

import functools
import weakref
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import progress, wording
from ...arrays import Floats
from ...errors import InputError, quoted, under
from ...fem import surface
from ...machine.geometry import Origin, Placement, RefinementZone
from ...mesh import quality
from ...mesh.cad import process
from ...mesh.cells import SKIN
from ...mesh.mesh import Mesh
from ...mesh.subdivide import quadratic
from ...model.part import Part
from ...rigid import Inertia
from ...text import read_bytes
from ..meshes.raw import LARGEST, fault
from . import attempts
from .grading import Grading

_TIMEOUT = 120
"""Seconds that gmsh may take, and one more for every 1,000 unknowns that are expected."""


class Described(NamedTuple):
    """One solid, as the job `solids` would describe it in its prototype's frame, and its place in the file (m)."""

    answer: process.Answer
    rotation: Floats
    shift: Floats
    whole: float
    """The assembly's diagonal."""


class Step:
    """Mass, inertia and faces come from the CAD kernel. Solids that touch or overlap are joined."""

    origin: Origin | None

    def __init__(self, body: Part, solid: Described | None = None) -> None:
        """With a ``solid``, it is that one of the file's alone."""
        assert body.file is not None
        self._path, self._size, self.placement = body.file, body.mesh_size, Placement.of(body)
        self._unit = 1e-3 * (body.scale or 1)
        """Metres in one of the kernel's lengths."""
        self.files, self.origin = [body.file], None
        self._cad, self._joined = self._read() if solid is None else (solid.answer, True)
        self.prototype = self._cad["brep"].tobytes()
        """Copies of one solid have the same."""
        if solid is not None:
            rotation, shift = self.placement
            self.placement = Placement(rotation @ solid.rotation, rotation @ solid.shift * (body.scale or 1) + shift)
        self.volume = float(self._cad["volumes"].sum()) * self._unit**3
        area = float(self._cad["area"]) * self._unit**2
        self._surface = self.placement.mesh(quadratic(self._unit * self._cad["points"], self._cad["triangles"], SKIN))
        whole = solid.whole * (body.scale or 1) if solid else 0.0
        self._grading = Grading(self._surface, self.placement, self._unit, self.volume, area, whole)
        self.notes = self._notes(body)
        self._made: weakref.WeakKeyDictionary[Mesh, attempts.Meshed] = weakref.WeakKeyDictionary()

    def inertia(self, density: float) -> Inertia:
        masses, centres = density * self._cad["volumes"] * self._unit**3, self._cad["centres"] * self._unit
        point_masses = Inertia.of_points(centres, masses)
        about_centres = density * self._cad["tensors"].sum(axis=0).reshape(3, 3) * self._unit**5
        # The parallel-axis theorem: each solid as a point mass, plus its inertia about its centre.
        return self.placement.inertia(
            Inertia(point_masses.mass, point_masses.centre, point_masses.tensor + about_centres)
        )

    def surface(self) -> Mesh:
        return self._surface

    def outline(self) -> Mesh:
        return self._outline

    def estimate(self, patches: Sequence[RefinementZone], refine: float, size: float | None) -> tuple[str, float]:
        return "tetra10", self._grading.unknowns(patches, size, refine)

    def mesh(self, patches: Sequence[RefinementZone], refine: float) -> Mesh:
        with under("file"):
            self._check_whole()
            unknowns = self.estimate(patches, refine, self._size)[1]
            return self._in_place(self._meshed(self._grading.sizes(patches, self._size, refine), unknowns))

    @property
    def coarsened(self) -> bool:
        return (self._size or 0) > self._grading.default

    def refined(self, mesh: Mesh, factors: Floats) -> Mesh:
        made = self._made[mesh]
        return self._in_place(self._meshed(made.refined(factors), 4 * mesh.unknowns, made.attempt))

    @functools.cached_property
    def _outline(self) -> Mesh:
        self._check_whole()
        return self._in_place(self._meshed(self._grading.sizes([], self._surface.size / 8, 1.0), 0))

    def _read(self) -> tuple[process.Answer, bool]:
        """What the kernel says of the solids, and whether they could be joined."""
        data = read_bytes(self._path, LARGEST)
        if b"ISO-10303-21" not in data[:1000] or b"END-ISO-10303-21" not in data:
            raise fault(self._path, "is not a STEP file, or is cut short", "Export it again")
        for join in ("fuse", "fragment", None):
            try:
                with progress.stage(f"reading {self._path.name}"):
                    cad = process.run("solids", {"join": join}, {"part.step": data}, _TIMEOUT + len(data) / 1e5)
            except process.OutOfMemory as shortage:
                remedy = "Free some memory, or export the structural parts alone"
                raise fault(self._path, f"could not be read: {shortage}", remedy) from None
            if "error" not in cad:
                break
        else:
            raise fault(self._path, f"could not be read ({cad['error']})", "Export it again")
        if "volumes" not in cad:
            cause = f"has {cad['sheets']} faces that bound no solid (shells)" if cad["sheets"] else "has no solid"
            raise fault(self._path, cause, "Thicken or close them in CAD, and export the solids")
        if not (cad["volumes"] > 0).all():
            raise fault(self._path, "has a solid that is inside out or has no volume", "Repair it in CAD")
        return cad, join is not None

    def _notes(self, body: Part) -> list[str]:
        name, cad, notes = self._path.name, self._cad, []
        solids, pieces = len(cad["names"]), len(set(cad["pieces"]))
        if body.file_unit:
            notes.append(f"{name} states its own unit, so file_unit has no effect. To resize it, give a scale.")
        if cad["sewn"]:
            notes.append(f"{name} has faces and no solid. They close, and are taken as filled with material.")
        if cad["sheets"]:
            notes.append(f"{name} has loose faces that bound no solid ({cad['sheets']}). They are left out.")
        if not self._joined:
            notes.append(f"The {solids} solids of {name} could not be joined: any overlap counts twice in the mass.")
        elif pieces > 1:
            notes.append(f"{name} has {pieces} loose pieces, which are taken as one rigid body of one material.")
        elif solids > 1:
            notes.append(f"The {solids} solids of {name} are welded into one body, of one material.")
        return notes

    def _check_whole(self) -> None:
        if not self._joined:
            cause = f"has {len(self._cad['names'])} solids, which the CAD kernel cannot join"
            raise fault(self._path, cause, "Export the structural parts alone, without screws, or solve it as rigid")
        labels, pieces = np.unique(self._cad["pieces"], return_inverse=True)
        if len(labels) > 1:
            centre = self._cad["centres"][pieces == np.bincount(pieces, self._cad["volumes"]).argmin()][0]
            where = f"{self._solid_at(centre)}, near {wording.millimetres(self._placed(centre))}"
            cause = f"has {len(labels)} loose pieces that share no face (the smallest is {where})"
            raise fault(self._path, cause, "Join the pieces, or make each one a body of its own")

    def _meshed(self, sizes: attempts.Sizes, unknowns: float, first: int = 0) -> attempts.Meshed:
        brep, volume = self.prototype, float(self._cad["volumes"].sum())
        try:
            return attempts.shared(self._path, brep, volume, sizes, _TIMEOUT + unknowns / 1000, first)
        except attempts.Unmeshed as failure:
            raise self._refusal(failure) from None
        except process.OutOfMemory as shortage:
            remedy = (
                "Give a larger mesh_size, remove small holes and fillets in CAD, or free some memory. Or use --rigid"
            )
            raise fault(self._path, f"could not be meshed: {shortage}", remedy) from None

    def _in_place(self, made: attempts.Meshed) -> Mesh:
        mesh, notes = self.placement.mesh(replace(made.mesh, points=self._unit * made.mesh.points)), []
        if len(made.moved):
            *place, distance = made.moved[made.moved[:, 3].argmax()]
            where, far = wording.millimetres(self._placed(np.array(place))), 1e3 * self._unit * distance
            notes.append(f"it has faces that only just touch, near {where}. Its mesh parts them by up to {far:.1g} mm.")
        if len(pinched := quality.pinched(mesh)):
            where = wording.millimetres(np.round(mesh.points[pinched[0]], 4))
            notes.append(
                f"it narrows to a line of no thickness, near {where}. The mesh is joined there, and too stiff."
            )
        self._made[mesh := replace(mesh, notes=tuple(notes))] = made
        return mesh

    def _refusal(self, failure: attempts.Unmeshed) -> InputError:
        """Name the solid and the face at which meshing failed."""
        others = "Or mesh the part in another program and give that file, or solve it as rigid"
        if not len(failure.places):
            remedy = (
                f"Check {self._solid_at(self._cad['centres'][0])} for faults in CAD, and remove its smallest details"
            )
            return fault(self._path, str(failure), f"{remedy}. {others}")
        place, owners = self._placed(failure.places[0]), self._cad["owners"]
        face = owners[self._surface.outer_faces[surface.nearest_face(self._surface, place)[0]]]
        kind = str(self._cad["kinds"][np.searchsorted(np.unique(owners), face)]).lower()
        where = f"face {face} ({kind}) of {self._solid_at(failure.places[0])}, near {wording.millimetres(place)}"
        remedy = "In CAD, remove or enlarge the detail there: a sliver, a thread, or two faces that only just touch"
        return fault(self._path, f"{failure}. The trouble is at {where}", f"{remedy}. {others}")

    def _solid_at(self, point: Floats) -> str:
        """The file's solid that has the smallest box round a point, or else the nearest box."""
        low, high = np.split(self._cad["bounds"], 2, axis=1)
        outside = np.linalg.norm(point - np.clip(point, low, high), axis=1)
        index = int(np.lexsort([(high - low).prod(axis=1), outside.round(3)])[0])
        name = str(self._cad["names"][index])
        number = self._cad["numbers"][index] if "numbers" in self._cad else index + 1
        return f"solid {number}" + (f", {quoted(name)}" if name and not name.startswith("Open CASCADE") else "")

    def _placed(self, points: Floats) -> Floats:
        """From the kernel's coordinates to the machine's."""
        return self._unit * points @ self.placement.rotation.T + self.placement.shift
