"""Preparing bodies once, for all the variants of a model that share them."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError, quoted, under
from ..fem.rigid import Inertia
from ..model import readers
from ..model.body import Body
from ..model.machine import Model, material_of
from ..model.record import PYTHON, Reader
from .bodies import MeshedBody, Prepared, RigidBody, fine_regions
from .geometry import Boxes, Geometry
from .network import BEARINGS, Network
from .ports import Footprint, Port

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
        self._latest: dict[tuple[str, str], tuple[object, Any]] = {}

    def prepare(self, model: Model, network: Network, options: Options) -> dict[str, Prepared]:
        return {
            name: self._rigid(model, name)
            if options.rigid or body.mass
            else self._meshed(model, name, network, options)
            for name, body in model.bodies.items()
        }

    def geometry(self, name: str, body: Body) -> Geometry:
        inputs = replace(body, material="steel"), body.file and _stamp(body.file)
        with under(f"bodies.{name}"):
            return self._kept("geometry", name, inputs, lambda: Boxes(body) if body.add else self._open_file(body))

    def _rigid(self, model: Model, name: str) -> RigidBody:
        body = model.bodies[name]
        if body.mass is not None:
            return RigidBody(
                Inertia(body.mass, np.array(body.centre), np.array(body.inertia or np.zeros((3, 3)))), None
            )
        geometry, density = self.geometry(name, body), material_of(model, name).density
        return self._kept("rigid", name, (geometry, density), lambda: RigidBody(geometry.inertia(density), geometry))

    def _meshed(self, model: Model, name: str, network: Network, options: Options) -> MeshedBody:
        geometry, material = self.geometry(name, model.bodies[name]), material_of(model, name)
        # A link's first two ports are the same for every bearing model.
        ends = [port for link in network.links.values() for port in link.ports[:2]]
        ports = [port for port in (*ends, *network.points.values()) if port.body == name]

        def make() -> MeshedBody:
            try:
                regions = fine_regions(geometry.outline(), ports)
            except InputError as error:  # A wrong unit shows first as a patch that misses.
                raise InputError(
                    error.key, error.cause, ". ".join([error.remedy, *(n[:-1] for n in geometry.notes)])
                ) from None
            with under(f"bodies.{name}"):
                return MeshedBody(geometry.mesh(regions, options.refine), material, options.solver)

        inputs = (geometry, material, options.refine, options.solver, frozenset(map(_meshing_site, ports)))
        return self._kept("meshed", name, inputs, make).stiffened(options.stiffen)

    def _kept(self, kind: str, name: str, inputs: object, make: Callable[[], T]) -> T:
        if (kind, name) not in self._latest or self._latest[kind, name][0] != inputs:
            self._latest.pop((kind, name), None)  # Free the old factorisation first.
            self._latest[kind, name] = inputs, make()
        kept: T = self._latest[kind, name][1]
        return kept


def _stamp(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_mtime_ns, path.stat().st_size) if path.is_file() else None


def _meshing_site(port: Port) -> Hashable:
    """What of a port matters to the mesh: for a rail, its line and not the block's place on it."""
    site = port.site
    if isinstance(site, Footprint) and site.under_rail:
        return site.width, site.axes, tuple(np.round(np.array(site.axes[1:]) @ site.centre, 9))
    return site
