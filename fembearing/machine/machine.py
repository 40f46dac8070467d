"""A model assembled at one level of modelling: what every analysis starts from."""

from __future__ import annotations

import collections
import copy
import functools
import itertools
import math
import operator
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

import numpy as np

from .. import progress
from ..arrays import Floats
from ..fem.system import System, spans
from ..model.axis import GROUND, frame
from ..model.loads import Case
from ..model.machine import Model, acting_cases
from ..rigid import Inertia
from ..solvers import memory, threads
from ..solvers.demand import Workload
from ..solvers.rows import Rows
from . import patches
from .bodies import MachineBody, MeshedBody, RigidBody
from .condensed import CondensedBody
from .network import Network
from .options import Options, meshed_bodies
from .ports import Link, Port, Terms
from .rails import rail_lines
from .reduced import AttachedReduction, ReducedBody
from .seats import Seats
from .store import BodyStore
from .structure import Structure
from .wiring import build_network


class Machine:
    def __init__(
        self,
        model: Model,
        options: Options,
        store: BodyStore,
        network: Network | None = None,
        reduced: Mapping[str, ReducedBody] | None = None,
    ) -> None:
        """``reduced`` bodies stand in for the meshed ones. Nothing is assembled until the unknowns are first used."""
        self.model, self.options, self._store = model, options, store
        self.mass_of = functools.partial(store.mass, model)
        self.network = network or build_network(model, options.bearings, options.refine, self.mass_of)
        ports, flexible = self.network.ports(), meshed_bodies(model, options)
        self.seats = Seats(model, lambda name: store.structure(model, name))
        self.seats.check(self.network)

        meshed = {} if reduced else store.meshed(model, flexible, options, self.demand())
        self.memory_plan = store.memory_plan(list(meshed), options)

        def body_for(name: str) -> MachineBody:
            if name not in flexible:
                return store.rigid(model, name)
            if reduced:
                return reduced[name].in_use([port for port in ports if port.body == name], options.stiffen)
            return meshed[name].stiffened(options.stiffen)

        self.bodies = {name: body_for(name) for name in model.bodies}

        def is_compound(name: str) -> bool:
            body = model.bodies[name]
            if body.parts or body.section or body.solids or rail_lines(model, name):
                return True
            # A file may hold several pieces. That of a reduced body is not opened just to count them.
            if reduced or not (body.file or body.mesh):
                return False
            first, *others = store.structure(model, name).parts
            return bool(others or getattr(first.geometry, "origin", None))

        built_like = store.mesh_like if meshed and store.mesh_like else model
        self.structures = {name: store.structure(built_like, name) for name in model.bodies if is_compound(name)}
        """Of the bodies that have parts, members or rails."""
        self.without_rails = [
            name
            for name in self.structures
            if reduced
            and name in flexible
            and set(reduced[name].labels) != set(self.structures[name].labels)
            and self.structures[name].rails
        ]
        """The bodies that were reduced without the rails that they now have."""
        for name in self.without_rails:
            self.structures[name] = Structure(self.structures[name].drawing, (), self.structures[name].anchors)
        self.bodies |= {name: RigidBody(inertia, None) for name, inertia in self.network.rotors.items()}
        self._rows_in_body = patches.on_every(
            ports, lambda port: self.bodies[port.body].rows(port), lambda name: self.bodies[name].notes
        )
        points = self.network.points
        self.probes: dict[str, Terms] = {name: [(port, np.eye(6))] for name, port in points.items()}
        """Where results are read: each point, and each point against another."""
        for name, point in model.points.items():
            if point.against is not None and (point.body in flexible or points[point.against].body != point.body):
                self.probes[f"{name}/{point.against}"] = self.network.relative(points[name], points[point.against])

    def demand(self) -> Workload:
        """The size of the problem, for planning memory: its modes, load columns and springs."""
        model, links, rows = self.model, self.network.links.values(), collections.Counter[str]()
        for link in links:
            rows.update(dict.fromkeys({port.body for port in link.ports}, len(link.root)))
        unlinked = sum(name not in rows for name in model.bodies)
        floating = bool(rows) and GROUND not in rows
        free = 6 * (unlinked + floating)
        asked = self.options.modes
        return Workload(
            modes=6 * len(model.bodies) + self.network.turning_drives if asked is None else max(0, asked - free),
            free=free,
            loads=len(model.cases) + 3 * sum(1 + (point.against is not None) for point in model.points.values()),
            springs=sum(len(link.root) for link in links),
            rows=rows,
            bodies=len(model.bodies) + len(self.network.rotors),
            nonlinear=any(link.rolling is not None for link in links),
        )

    @functools.cached_property
    def spans(self) -> dict[str, slice]:
        """Where each body's unknowns lie in the machine's."""
        return dict(zip(self.bodies, spans([body.form for body in self.bodies.values()]), strict=True))

    @functools.cached_property
    def rows(self) -> dict[Port, Rows]:
        """From the machine's unknowns to each port's coordinates."""
        return {port: rows.shifted(self.spans[port.body].start) for port, rows in self._rows_in_body.items()}

    def stage(self, work: str) -> AbstractContextManager[None]:
        """Report the progress of some work on the whole machine."""
        sizes = {name: body.mesh_size.unknowns for name, body in self.meshed.items()}
        if not sizes:
            return nullcontext()
        bodies, unknowns = ", ".join(sizes) if len(sizes) <= 3 else f"{len(sizes)} bodies", sum(sizes.values())
        return progress.stage(f"{bodies}: {work}, {unknowns:,} unknowns", large=unknowns >= progress.LARGE)

    def on_own_threads(self) -> AbstractContextManager[None]:
        """For an analysis: on its small matrices the threads of BLAS gain little, and on a busy machine lose much."""
        return threads.single_blas() if any(body.mesh_size for body in self.bodies.values()) else nullcontext()

    def relinked(self, links: dict[str, Link]) -> Machine:
        """The same bodies, with other links on the same ports."""
        other = copy.copy(self)
        for name in ("coupling", "system"):
            vars(other).pop(name, None)
        other.network = replace(self.network, links=links)
        return other

    def rebuilt(self, model: Model, network: Network | None = None) -> Machine:
        """A variant of it, on the same bodies where it can be."""
        return Machine(model, self.options, self._store, network)

    def with_modes(self, count: int) -> Machine:
        """The same machine, asked for no more modes than it was."""
        other = copy.copy(self)
        other.options = replace(self.options, modes=count)
        return other

    def with_bodies(self, bodies: Mapping[str, MachineBody]) -> Machine:
        """The same machine, with some bodies in other forms."""
        other = self.relinked(self.network.links)
        for name in ("spans", "rows", "length"):
            vars(other).pop(name, None)
        other.bodies = self.bodies | dict(bodies)
        other._rows_in_body = {
            port: bodies[port.body].rows(port) if port.body in bodies else rows
            for port, rows in self._rows_in_body.items()
        }
        return other

    def on_meshes(self, unknowns: Floats) -> dict[str, Floats]:
        """Each body's part of some unknowns. That of a condensed one is on its mesh."""
        parts = ((name, body, unknowns[self.spans[name]]) for name, body in self.bodies.items())
        return {name: body.nodal(part) if isinstance(body, CondensedBody) else part for name, body, part in parts}

    def rows_on_meshes(self) -> dict[Port, Rows]:
        """`rows`, from the unknowns of `on_meshes`, body after body."""
        meshed = self.meshed
        sizes = [meshed[name].mesh.unknowns if name in meshed else body.form.size for name, body in self.bodies.items()]
        starts = dict(zip(self.bodies, itertools.accumulate([0, *sizes]), strict=False))
        return {
            port: (meshed[port.body].rows(port) if port.body in meshed else rows).shifted(starts[port.body])
            for port, rows in self._rows_in_body.items()
        }

    @property
    def meshed(self) -> dict[str, MeshedBody]:
        """The bodies that have their meshes at hand, condensed or not."""
        bodies = {name: getattr(body, "meshed", body) for name, body in self.bodies.items()}
        return {name: body for name, body in bodies.items() if isinstance(body, MeshedBody)}

    def with_doubled(self, body: str) -> Machine:
        """The same machine, with one flexible body twice as stiff."""
        other, flexible = copy.copy(self), self.bodies[body]
        assert isinstance(flexible, MeshedBody | CondensedBody | AttachedReduction)
        other.bodies = self.bodies | {body: flexible.stiffened(2)}
        return other.relinked(self.network.links)

    @functools.cached_property
    def coupling(self) -> tuple[Floats, Floats]:
        """K⁻¹ Cᵀ and C K⁻¹ Cᵀ: the unknowns, and every spring's stretch, under a unit force in each spring."""
        springs, size = self.system.springs, self.system.size
        count = springs.spans[-1].stop
        what = f"the response of {size:,} unknowns to each of {count} springs"
        memory.require(8.0 * size * count, "mesh_size", what, "Make it larger, or use --rigid")
        shapes = np.empty((size, count))
        for run in memory.column_runs(size, count):
            loads = np.zeros((size, run.stop - run.start))
            springs.spread(np.eye(count, loads.shape[1], -run.start), loads)
            shapes[:, run] = self.system.solve(loads)
        if self.system.exact:
            return shapes, np.eye(count) - self.system.misfit_forces()
        return shapes, (springs @ shapes + (springs @ shapes).T) / 2

    def combined(self, terms: Terms) -> Rows:
        """From the machine's unknowns to a sum of ports' coordinates."""
        acting = [
            (port, factor)
            for index, (port, factor) in enumerate(terms)
            if port.body != GROUND and (factor.any() or not index)
        ]
        return functools.reduce(operator.add, (self.rows[port].then(factor) for port, factor in acting))

    def loads(self, cases: Iterable[Case]) -> Floats:
        """One column of loads on the unknowns for each case."""
        cases = list(cases)
        result = np.zeros((self.system.size, len(cases)))
        for column, case in enumerate(cases):
            self._spread(self.network.case_load(case), result[:, column])
        if any(weighed := [case.weight for case in cases]):
            result[:, weighed] += self._weight()
        return result

    def case_loads(self) -> Floats:
        """`loads`, for the model's cases with all that always acts."""
        result = self.loads(acting_cases(self.model).values())
        for pull, column in itertools.product(self.network.pulls.values(), result.T):
            self._spread(pull, column)
        return result

    def _weight(self) -> Floats:
        gravity = self.model.gravity_acceleration * np.array(self.model.gravity)
        forms = [body.form for body in self.bodies.values()]
        column = np.vstack([form.mass(form.rigid_motions[:, :3] @ gravity[:, None]) for form in forms])
        self._spread(self.network.weight(gravity), column[:, 0])
        return column

    def _spread(self, load: Terms, onto: Floats) -> None:
        for port, wrench in load:
            if port.body != GROUND:
                self.rows[port].spread(wrench[0], onto)

    def laden(self, body: str) -> Inertia:
        """A body's inertia with the masses that are fixed to it."""
        bare = self.bodies[body].form.inertia
        roots = [each.inertia.rows(bare.centre) for each in self.network.carried if each.port.body == body]
        return Inertia.of_matrix(sum((root.T @ root for root in roots), bare.matrix()), bare.centre)

    def motions_of(self, body: str) -> slice:
        """A body's six rows among the machine's rigid motions."""
        start = 6 * list(self.bodies).index(body)
        return slice(start, start + 6)

    def axis_of(self, body: str) -> str | None:
        """The axis that moves a body."""
        return next((name for name, axis in self.model.axes.items() if axis.moving == body), None)

    def frame_of(self, body: str) -> Floats:
        """Travel, lateral and normal of the axis that moves a body; x, y and z if none does."""
        axis = self.axis_of(body)
        return np.eye(3) if axis is None else frame(self.model.axes[axis])

    @functools.cached_property
    def system(self) -> System:
        springs = [
            self.combined(list(zip(link.ports, link.columns(), strict=True))) for link in self.network.links.values()
        ]
        masses = [self.combined(terms) for terms in self.network.masses()]
        return System([body.form for body in self.bodies.values()], springs, masses, self.length)

    @functools.cached_property
    def length(self) -> float:
        """A characteristic length (m), which makes rotations comparable with translations."""
        inertias = {name: body.form.inertia for name, body in self.bodies.items()}
        arms = [math.dist(port.at, inertias[port.body].centre) for port in self.rows]
        radii = [np.sqrt(np.trace(inertias[name].tensor) / inertias[name].mass) for name in self.model.bodies]
        return float(max(*arms, *radii, 0.0)) or 1.0
