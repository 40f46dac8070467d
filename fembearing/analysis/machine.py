"""A model assembled at one level of modelling: what every analysis starts from."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable

import numpy as np

from ..arrays import Floats
from ..fem.rigid import Inertia
from ..fem.rows import Rows
from ..fem.system import System, spans
from ..model.axis import GROUND, frame
from ..model.loads import Case
from ..model.machine import Model
from ..units import GRAVITY
from .network import build_network
from .ports import Link, Port
from .workshop import Options, Workshop


class Machine:
    def __init__(self, model: Model, options: Options, workshop: Workshop) -> None:
        self.model, self.options = model, options
        self.network = build_network(model, options.bearings, options.refine)
        self.bodies = workshop.prepare(model, self.network, options)
        self.geometries = {n: workshop.geometry(n, body) for n, body in model.bodies.items() if body.mass is None}
        own = {port: self.bodies[port.body].rows(port) for port in self.network.ports()}
        forms = [body.form for body in self.bodies.values()]
        self.spans = dict(zip(self.bodies, spans(forms), strict=True))
        self.rows = {port: rows.shifted(self.spans[port.body].start) for port, rows in own.items()}
        """From the machine's unknowns to each port's coordinates."""
        self.springs = {name: self.link_rows(link) for name, link in self.network.links.items()}
        masses = [self.rows[carried.port].then(carried.root()) for carried in self.network.carried]
        self.length = self._length()
        self.system = System(forms, list(self.springs.values()), masses, self.length)

    def link_rows(self, link: Link) -> Rows:
        parts = zip(link.ports, link.columns(), strict=True)
        terms = [self.rows[port].then(part) for port, part in parts if port.body != GROUND and part.any()]
        return functools.reduce(operator.add, terms)

    def motion(self, port: Port, unknowns: Floats) -> Floats:
        """A port's coordinates, for each column of unknowns."""
        return np.zeros((port.size, unknowns.shape[1])) if port.body == GROUND else self.rows[port] @ unknowns

    def loads(self, cases: Iterable[Case]) -> Floats:
        """One column of loads on the unknowns for each case."""
        cases = list(cases)
        result = np.zeros((self.system.size, len(cases)))
        for column, case in enumerate(cases):
            for load in case.loads:
                wrench = np.array([*(load.force or (0, 0, 0)), *(load.moment or (0, 0, 0))], dtype=float)
                self.rows[self.network.points[load.point]].spread(wrench, result[:, column])
        if any(weighed := [case.weight for case in cases]):
            falling = np.tile([*(GRAVITY * np.array(self.model.gravity)), 0, 0, 0], len(self.bodies))
            result[:, weighed] += self.system.mass(self.system.rigid(falling[:, None]))
        return result

    def laden(self, body: str) -> Inertia:
        """A body's inertia with all that it carries."""
        six = self.motions_of(body)
        return Inertia.of_matrix(self.system.rigid_mass[six, six], self.bodies[body].form.inertia.centre)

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

    def _length(self) -> float:
        inertias = {name: body.form.inertia for name, body in self.bodies.items()}
        arms = [np.linalg.norm(port.at - inertias[port.body].centre) for port in self.rows]
        radii = [np.sqrt(np.trace(inertia.tensor) / inertia.mass) for inertia in inertias.values()]
        return float(max(*arms, *radii, 0.0)) or 1.0
