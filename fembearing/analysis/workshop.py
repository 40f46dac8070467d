"""Preparing bodies once, for all the variants of a model that share them."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError, quoted, under
from ..fem.rigid import Inertia
from ..model import readers
from ..model.body import STEP_SUFFIXES, Body
from ..model.machine import Model, material_of
from ..model.record import PYTHON, Reader
from .bodies import MeshedBody, RigidBody, fine_regions, with_notes
from .geometry import Boxes, Fine, Geometry
from .links.network import BEARINGS, seats
from .links.ports import Footprint, Port

T = TypeVar("T")
MOST_MODES = 500
SOLVERS = ("auto", "direct", "iterative")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The level of modelling."""

    rigid: bool = False
    bearings: str = "one-spring"
    modes: int | None = None
    stiffen: float = 1.0
    refine: float = 1.0
    solver: str = "auto"
    about: str | None = None

    def __post_init__(self) -> None:
        checks: dict[str, Reader] = {
            "rigid": readers.flag,
            "bearings": readers.Choice(BEARINGS),
            "stiffen": readers.Number(1e-6, 1e12),
            "solver": readers.Choice(SOLVERS),
            "refine": readers.Number(1, 8),
        }
        for name, reader in checks.items():
            with under(name):
                object.__setattr__(self, name, reader(getattr(self, name), PYTHON))
        if self.modes is not None and not (isinstance(self.modes, int | np.integer) and 0 <= self.modes <= MOST_MODES):
            remedy = f"Give a whole number from 0 to {MOST_MODES}"
            raise InputError("modes", f"{quoted(self.modes)} is not a number of modes", remedy)


class Workshop:
    """Keeps each body's latest geometry, mesh and factorisation, and reuses them while their inputs are unchanged."""

    def __init__(self, open_file: Callable[[Body], Geometry]) -> None:
        self._open_file = open_file
        self.mesh_like: Model | None = None
        """A model whose meshes serve for its variants too, whose patches then cut through the elements."""
        self._latest: dict[tuple[str, str], tuple[object, Any]] = {}

    def rigid(self, model: Model, name: str) -> RigidBody:
        body = model.bodies[name]
        if body.mass is not None:
            tensor = np.array(body.inertia or np.zeros((3, 3)))
            return RigidBody(Inertia(body.mass, np.array(body.centre), tensor), None)
        geometry, density = self.geometry(name, body), material_of(model, name).density
        return self._kept("rigid", name, (geometry, density), lambda: RigidBody(geometry.inertia(density), geometry))

    def meshed(self, model: Model, name: str, options: Options) -> MeshedBody:
        """With its own modulus, whatever ``options.stiffen`` says."""
        model = self.mesh_like or model

        def make() -> MeshedBody:
            body, geometry = model.bodies[name], self.geometry(name, model.bodies[name])
            try:
                regions = fine_regions(geometry.outline(), _seats(model, name)) if _adapts(body) else []
            except InputError as error:
                raise with_notes(error, geometry.notes) from None
            with under(f"bodies.{name}"):
                _check_fits(geometry, regions, body, options)
                mesh = geometry.mesh(regions, options.refine)
            return MeshedBody(mesh, material_of(model, name), options.solver, geometry)

        return self._kept("meshed", name, (meshing_inputs(model, name), options.refine, options.solver), make)

    def geometry(self, name: str, body: Body) -> Geometry:
        with under(f"bodies.{name}"):
            return self._kept("geometry", name, body, lambda: Boxes(body) if body.add else self._open_file(body))

    def _kept(self, kind: str, name: str, inputs: object, make: Callable[[], T]) -> T:
        if (kind, name) not in self._latest or self._latest[kind, name][0] != inputs:
            self._latest.pop((kind, name), None)  # Free the old factorisation first.
            self._latest[kind, name] = inputs, make()
        kept: T = self._latest[kind, name][1]
        return kept


def meshed_bodies(model: Model, options: Options) -> list[str]:
    return [name for name, body in model.bodies.items() if not options.rigid and body.mass is None]


def meshing_inputs(model: Model, name: str) -> Hashable:
    """All that decides a body's mesh and its matrices. For a rail that is its line, not the block's place on it."""
    sites: set[Hashable] = set()
    for port in _seats(model, name) if _adapts(model.bodies[name]) else ():
        site = port.site
        if isinstance(site, Footprint) and site.under_rail:
            sites.add((site.width, site.axes, tuple(np.round(np.array(site.axes[1:]) @ site.centre, 9))))
        else:
            sites.add(site)
    return name, model.bodies[name], material_of(model, name), frozenset(sites)


def _seats(model: Model, name: str) -> list[Port]:
    return [port for port in seats(model) if port.body == name]


def _adapts(body: Body) -> bool:
    """Whether the body is meshed to suit its patches."""
    return body.file is None or body.file.suffix.lower() in STEP_SUFFIXES


def _check_fits(geometry: Geometry, regions: list[Fine], body: Body, options: Options) -> None:
    """Refuse a mesh that is too large, before it is made."""
    from ..fem import memory

    free = memory.available()
    spring_rows = len(regions) * (45 if options.bearings == "solid" else 8)

    def needed(size: float | None) -> tuple[float, float]:
        cell, unknowns = geometry.estimate(regions, options.refine, size)
        return memory.needed(cell, unknowns, options.modes or 6, spring_rows), unknowns

    need, unknowns = needed(body.mesh_size)
    if need <= free:
        return
    cause = f"about {unknowns:,.0f} unknowns would take {need / 1e9:,.1f} GB of memory, and {free / 1e9:.1f} GB is free"
    if not _adapts(body):
        ratio = (need / max(0.8 * free, 1)) ** (1 / 3)
        size = 1e3 * ratio * (geometry.inertia(1.0).mass / len(geometry.outline().cells) * 6) ** (1 / 3)
        raise InputError(
            "file", cause, f"Mesh the part with a mesh_size of about {size:.2g} mm, {ratio:.1f} times its present"
        )
    start = body.mesh_size or geometry.outline().size / 100
    for size in (float(f"{start * 1.1**step:.2g}") for step in range(1, 800)):
        if size > geometry.outline().size:
            break
        if needed(size)[0] <= 0.8 * free:
            raise InputError("mesh_size", cause, f'A mesh_size of "{1e3 * size:g} mm" would fit')
    raise InputError("mesh_size", cause, "No mesh_size would fit: free some memory, or solve it as rigid")
