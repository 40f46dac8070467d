"""Preparing bodies once, for all the variants of a model that share them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import numpy as np

from .. import progress
from ..cache import Shelf
from ..errors import InputError
from ..mesh.mesh import Mesh
from ..model.machine import Model, materials_of, shaped_parts
from ..model.part import Part
from ..rigid import Inertia
from ..solvers.demand import Workload
from . import kept, patches
from .bodies import MeshedBody, RigidBody, fine_region
from .drawing import Drawing
from .geometry import Boxes, Geometry, Refinable
from .memory_plan import REDUCED_MODES, MemoryPlan, MeshRequest
from .options import Options
from .ports import Footprint, Port
from .rails import rail_lines
from .structure import Structure
from .wiring import anchors, seat_ports, support_ports

T = TypeVar("T")
_REFINEMENTS = 3
_FEW_SOLIDS = 2
"""Each solid is meshed again on its own, so a body of more is refined only where the need is great."""


class BodyStore:
    """Keeps each body's latest geometry, mesh and factorisation, and reuses them while their inputs are unchanged."""

    def __init__(
        self,
        open_file: Callable[[Part], Mapping[str, Geometry]],
        shelf_of: Callable[[Model, str, object], Shelf | None],
    ) -> None:
        """``shelf_of`` gives the place in the cache of a model's body that rests on its files and some other inputs."""
        self._open_file, self._shelf_of = open_file, shelf_of
        self.mesh_like: Model | None = None
        """A model whose meshes serve for its variants too, whose patches then cut through the elements."""
        self._latest: dict[tuple[str, str], tuple[object, Any]] = {}
        self._requests: dict[str, MeshRequest] = {}

    def structure(self, model: Model, name: str) -> Structure:
        """Of a body that has a shape."""
        inputs: object = model.bodies[name], materials_of(model, name)
        self._cached("opened", name, inputs, lambda: self._shelf_of(model, name, None))
        drawing = self._cached("drawing", name, inputs, lambda: Drawing(model, name, self._geometry))
        lines, held = rail_lines(model, name), anchors(model, name)
        inputs = drawing, lines, [line.places for line in lines], [port.site for port in held]
        return self._cached("structure", name, inputs, lambda: Structure(drawing, lines, held))

    def rigid(self, model: Model, name: str) -> RigidBody:
        body = model.bodies[name]
        if body.mass is not None:
            tensor = np.array(body.inertia or np.zeros((3, 3)))
            return RigidBody(Inertia(body.mass, np.array(body.centre), tensor), None)
        structure = self.structure(model, name)
        return self._cached("rigid", name, structure, lambda: RigidBody(structure.inertia, structure))

    def mass(self, model: Model, name: str) -> float:
        return self.rigid(model, name).form.inertia.mass

    def meshed(
        self, model: Model, names: list[str], options: Options, demand: Workload | None = None
    ) -> dict[str, MeshedBody]:
        """The named bodies, meshed, with memory reserved for ``demand``: by default, for their reduction.

        Each has its material's modulus, whatever ``options.stiffen`` says.
        """
        demand = demand or Workload(modes=max(REDUCED_MODES, 2 * (options.modes or 0) + 1), free=6, apart=True)
        model = self.mesh_like or model
        inputs = {
            name: (meshing_inputs(model, name), self.structure(model, name).rails, options.refine, options.solver)
            for name in names
        }
        new = [name for name in names if not self._is_current("meshed", name, inputs[name])]
        shelves = {name: self._shelf(model, name, options.refine) for name in new}
        for name, shelf in shelves.items():
            self._requests.pop(name, None)
            if shelf and (body := kept.restored(shelf, self.structure(model, name), options.solver)):
                self._latest["meshed", name] = inputs[name], body
        # A body whose factor is in the cache needs no plan.
        planned = self._mesh_requests(model, [name for name in new if not self._has_factor(name, options.solver)])
        self._requests |= {request.name: request for request in planned}
        requests = [request for request in planned if ("meshed", request.name) not in self._latest]
        has_room = bool(requests) and self.memory_plan(names, options).check(demand)
        meshes = {}
        for request in requests:
            with progress.stage(f"{request.name}: meshing", large=bool(_cad_parts(request))):
                meshes[request.name] = request.structure.part_meshes(request.zones, options.refine)
                body = _body(request, meshes[request.name], options)
            self._latest["meshed", request.name] = inputs[request.name], body
            if has_room:
                body.assemble_ahead()

        def reserve() -> None:
            self.memory_plan(names, options).reserve(demand)

        reserve()
        for request in requests:
            is_final = not _cad_parts(request) or self._refine(request, meshes[request.name], options, reserve)
            if is_final and (shelf := shelves[request.name]):
                kept.keep(shelf, self._latest["meshed", request.name][1])
        return {name: self._latest["meshed", name][1] for name in names}

    def memory_plan(self, names: list[str], options: Options) -> MemoryPlan:
        """The plan for some of the bodies that `meshed` has been asked for."""
        names = [name for name in names if name in self._requests]
        meshes = {name: self._latest["meshed", name][1].mesh for name in names if ("meshed", name) in self._latest}
        return MemoryPlan([self._requests[name] for name in names], meshes, options.refine, options.solver)

    def _shelf(self, model: Model, name: str, refine: float) -> Shelf | None:
        """None unless its files are still as they were when they were opened."""
        if not (opened := self._latest["opened", name][1]) or not opened.is_current():
            return None
        inputs = kept.stiffness_inputs(self.structure(model, name)), _patch_inputs(model, name), refine
        return self._shelf_of(model, name, inputs)

    def _has_factor(self, name: str, solver: str) -> bool:
        body = self._latest["meshed", name][1] if ("meshed", name) in self._latest else None
        return bool(body and body.shelf.has("factor") and solver in ("auto", "direct"))

    def _geometry(self, key: str, part: Part) -> Mapping[str, Geometry]:
        return self._cached("geometry", key, part, lambda: {"": Boxes(part)} if part.add else self._open_file(part))

    def _refine(self, request: MeshRequest, meshes: list[Mesh], options: Options, reserve: Callable[[], None]) -> bool:
        """Mesh a body's CAD parts more finely, until it is accurate, or the next mesh fails or would not fit.

        Returns whether more memory would give the same mesh.
        """
        from .adaptivity import is_urgent, refinement, trial_errors, trial_remarks

        key, shapes = ("meshed", request.name), _cad_parts(request)
        free = [index for index, shape in shapes.items() if not shape.coarsened]
        is_final = True
        for left in reversed(range(1 + _REFINEMENTS)):
            inputs, body = self._latest[key]
            errors = trial_errors(body, list(shapes), request.patches)
            if not left or (len(shapes) > _FEW_SOLIDS and not is_urgent(body, errors)):
                break
            if not (factors := refinement(body, {index: errors[index] for index in free}, options.refine)):
                break
            try:
                with progress.stage(f"{request.name}: refining the mesh", large=True):
                    finer = {index: shapes[index].refined(meshes[index], each) for index, each in factors.items()}
                    meshes = [finer.get(index, mesh) for index, mesh in enumerate(meshes)]
                    self._latest[key] = inputs, _body(request, meshes, options)
                reserve()
            except InputError:
                is_final = self._latest[key][1] is body
                self._latest[key] = inputs, body
                reserve()
                break
        body.remarks += trial_remarks(errors)
        return is_final

    def _mesh_requests(self, model: Model, names: list[str]) -> list[MeshRequest]:
        """Every patch is looked for before anything is meshed, so that one error tells of all that miss."""
        structures = {name: self.structure(model, name) for name in names}
        ports = [port for name in names for port in _seats(model, name)]
        holding = support_ports(model)
        zones = patches.on_every(
            ports,
            lambda port: fine_region(structures[port.body].surface, port, port in holding),
            lambda name: structures[name].notes,
        )
        requests = []
        for name, structure in structures.items():
            on_body = [zone for port, zone in zones.items() if zone and port.body == name]
            adapts, clamps = _adapts(model, name), clamped_ports(model, name)
            part_zones, remarks = structure.within_budget(structure.part_zones(on_body if adapts else []))
            requests.append(MeshRequest(name, structure, on_body, part_zones, clamps, adapts, remarks))
        return requests

    def _is_current(self, kind: str, name: str, inputs: object) -> bool:
        """Whether the cached item was made from these inputs. A stale one is dropped, which frees its memory."""
        if (kind, name) in self._latest and self._latest[kind, name][0] != inputs:
            del self._latest[kind, name]
        return (kind, name) in self._latest

    def _cached(self, kind: str, name: str, inputs: object, make: Callable[[], T]) -> T:
        if not self._is_current(kind, name, inputs):
            self._latest[kind, name] = inputs, make()
        item: T = self._latest[kind, name][1]
        return item


def meshing_inputs(model: Model, name: str) -> Hashable:
    """All that decides a meshed body."""
    body = model.bodies[name], tuple(model.bodies[name].parts), tuple(materials_of(model, name))
    return name, body, rail_lines(model, name), _patch_inputs(model, name)


def _patch_inputs(model: Model, name: str) -> Hashable:
    """What a body's patches decide of its mesh. For a rail that is its line, not the block's place on it."""
    places: set[Hashable] = set()
    holding = support_ports(model) if any(part.file for part in shaped_parts(model, name).values()) else set()
    for port in _seats(model, name) if _adapts(model, name) else ():
        site = port.site
        if isinstance(site, Footprint) and site.under_rail:
            places.add((site.width, site.axes, tuple(np.round(np.array(site.axes[1:]) @ site.centre, 9))))
        else:
            places.add((site, port.bearing, port in holding))
    held = {port.site for port in anchors(model, name)}
    clamps = frozenset((port.site, port.site in held) for port in clamped_ports(model, name))
    return frozenset(places), clamps


def clamped_ports(model: Model, name: str) -> list[Port]:
    if not any(joint.clamp for joint in model.joints.values()) and not any(p.clamp for p in model.points.values()):
        return []
    return list({port.site: port for port in _seats(model, name) if port.clamped}.values())


def _seats(model: Model, name: str) -> list[Port]:
    return [port for port in seat_ports(model) if port.body == name]


def _adapts(model: Model, name: str) -> bool:
    """Whether the body is meshed to suit its patches."""
    return any(part.add or part.section or part._is_cad for part in shaped_parts(model, name).values())


def _cad_parts(request: MeshRequest) -> dict[int, Refinable]:
    shapes = (part.geometry for part in request.structure.parts)
    return {index: shape for index, shape in enumerate(shapes) if isinstance(shape, Refinable)}


def _body(request: MeshRequest, meshes: list[Mesh], options: Options) -> MeshedBody:
    structure = request.structure
    mesh = structure.bonded(meshes, request.clamps, options.refine)
    return MeshedBody(request.name, mesh, structure.media(mesh), options.solver, structure, request.remarks)
