"""Influence coefficients: every link's load under each kind of load, at every combination of the axes' positions.

Each flexible body is condensed statically onto its ports at all positions at once, with inertia relief. Its own weight
then needs no solution, since it is balanced by the relief. Each combination of positions is one small dense problem,
solved by the flexibility method of `fem.system`. A link's springs depend on the position of its own axis alone, so one
network for each step along the strokes serves all the combinations.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ... import rigid
from ...arrays import Floats, Ints
from ...errors import InputError
from ...fem.system import ill_conditioned
from ...machine import mounting_errors
from ...machine.bodies import MeshedBody
from ...machine.machine import Machine
from ...machine.network import Network
from ...machine.ports import Link, Port, Terms
from ...machine.reduced import spanning_directions
from ...machine.wiring import build_network
from ...model.axis import GROUND, drives_of
from ...model.machine import Model
from ..condensation import on_each
from .duty import Carriage
from .friction import unit_drag

_STEPS = 7, 5, 3, 2
"""Positions along each stroke: the most that the two limits below allow."""
_COMBINATIONS, _OPERATIONS = 1000, 2e10
_MOST_STROKES = 12
_RUN = 2e6
"""Entries of the dense matrices that are held at one time."""
_SPRING_SIZE = 1e4
"""The root of a usual link's stiffness, which turns a stretch into a force of the right order."""


class _Load(NamedTuple):
    """A load on ports that move with a ``carriage``, and the resultant ``on_bodies`` of their own mass."""

    terms: Terms
    carriage: int = 0
    on_bodies: Floats | float = 0.0


class Influence:
    """``values`` has an index for each carriage's position in ``grids``, then one of results and one of loads.

    The results are each link's wrench in its own frame (``wrench_rows``), and the forces in each nonlinear link's rows
    (``rolling_rows``). ``columns`` has the loads: "weight", "warmth", and pairs of a kind and a name. The kinds are
    "case", "acceleration" of a carriage, "friction" on a block along its carriage's travel, the six motions of the
    "rail" under a block, and the "excess" forces of a nonlinear link.
    """

    def __init__(self, machine: Machine, carriages: Sequence[Carriage]) -> None:
        self._machine, self._carriages, links = machine, carriages, machine.network.links
        self._carriage_of = {axis: index for index, each in enumerate(carriages) for axis in each.signs}
        self._spans = dict(zip(links, machine.system.springs.spans, strict=True))
        self.grids = _grids(machine.model, carriages, sum(len(link.root) for link in links.values()))
        steps = range(max(map(len, self.grids), default=1))
        models, networks = zip(*map(self._at_step, steps), strict=True)
        loads = [self._loads(network) for network in networks]
        misfits = [self._misfits(*pair) for pair in zip(models, networks, strict=True)]
        self.columns = _laid_out(dict.fromkeys(loads[0], 1) | {key: each.shape[1] for key, each in misfits[0].items()})
        rows = _laid_out(
            {("wrench", name): 6 for name, link in links.items() if link.kind != "rotor"}
            | {("rolling", name): link.rolling.to_local.shape[1] for name, link in links.items() if link.rolling}
        )
        self.wrench_rows = {name: rows["wrench", name] for name in links if ("wrench", name) in rows}
        self.rolling_rows = {name: rows["rolling", name] for name in links if ("rolling", name) in rows}
        gaps = np.array([np.hstack(list(each.values())) for each in misfits])
        self.values, self.unheld, self.resultants = self._solved(networks, loads, gaps)
        """``unheld`` is the part of each load's scaled ``resultants`` that drives free motions."""
        nominal = np.append(np.zeros(len(loads[0])), _SPRING_SIZE * np.linalg.norm(gaps[0], axis=0))
        self.sizes = np.maximum(np.abs(self.values).reshape(-1, len(nominal)).max(axis=0), nominal)
        """How large each load's results are at the most, to tell them from rounding."""

    def carriage_of(self, link: Link) -> int | None:
        return None if link.kind == "joint" else self._carriage_of[link.owner]

    def at(self, positions: Sequence[Floats], table: Floats) -> Floats:
        """A part of ``values`` or the like, interpolated to every combination of some positions of each carriage."""
        for index, (grid, places) in enumerate(zip(self.grids, positions, strict=True)):
            weights = np.column_stack([np.interp(places, grid, unit) for unit in np.eye(len(grid))])
            table = np.moveaxis(np.tensordot(weights, table, (1, index)), 0, index)
        return table.reshape(-1, *table.shape[-2:])

    def _at_step(self, step: int) -> tuple[Model, Network]:
        machine, changes = self._machine, {}
        for carriage, grid in zip(self._carriages, self.grids, strict=True):
            shift = grid[min(step, len(grid) - 1)] - carriage.position
            for name, sign in carriage.signs.items() if shift else ():
                changes[f"axes.{name}.position"] = machine.model.axes[name].position + sign * shift
        if not changes:
            return machine.model, machine.network
        model = machine.model.changed(changes)
        network = build_network(model, machine.options.bearings, machine.options.refine, machine.mass_of)
        with self._blaming_the_stroke(model):
            machine.seats.check(network)
            for link in network.links.values():
                if link.kind == "block" and (rail := link.ports[1]).body != GROUND:
                    machine.bodies[rail.body].rows(rail)
        return model, network

    @contextmanager
    def _blaming_the_stroke(self, model: Model) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            name = max((name for name in model.axes if error.key.startswith(f"axes.{name}.")), key=len)
            cause = f"with the axis at {1e3 * model.axes[name].position:g} mm, {error.cause}"
            raise InputError(self._carriages[self._carriage_of[name]].key, cause, error.remedy) from None

    def _loads(self, network: Network) -> dict[Hashable, _Load]:
        model = self._machine.model
        gravity = model.gravity_acceleration * np.array(model.gravity)
        loads: dict[Hashable, _Load] = {
            "weight": _Load(network.weight(gravity), 0, self._masses(gravity, model.bodies))
        }
        loads |= {("case", name): _Load(network.case_load(case)) for name, case in model.cases.items()}
        for index, carriage in enumerate(self._carriages):
            travel = np.array(model.axes[carriage.name].travel)
            carried = network.inertia_load(travel, carriage.bodies)
            loads["acceleration", carriage.name] = _Load(carried, 0, self._masses(-travel, carriage.bodies))
            pulls = (terms for name, terms in network.pulls.items() if network.links[name].owner in carriage.signs)
            if pull := [term for terms in pulls for term in terms]:
                loads["pull", carriage.name] = _Load(pull, index)
            for link in network.links.values() if carriage.has_friction else ():
                if link.kind == "block" and link.owner in carriage.signs:
                    push = unit_drag(link, travel)[None]
                    loads["friction", link.name] = _Load([(link.ports[0], push), (link.ports[1], -push)], index)
        return loads

    def _masses(self, acceleration: Floats, bodies: Iterable[str]) -> Floats:
        """Mass times an acceleration, as a wrench on each of some bodies."""
        wrenches = np.zeros(6 * len(self._machine.bodies))
        for name in bodies:
            wrenches[self._machine.motions_of(name)][:3] = self._machine.bodies[name].form.inertia.mass * acceleration
        return wrenches

    def _misfits(self, model: Model, network: Network) -> dict[Hashable, Floats]:
        """Columns of the stretch that the springs have before anything moves."""
        warmth = mounting_errors.warm_stretch(self._machine, model, network)[:, None]
        misfits: dict[Hashable, Floats] = {"warmth": warmth}
        for name, link in network.links.items():
            span, parts = self._spans[name], {}
            if link.kind == "block" and model.axes[link.owner].rail_errors:
                parts["rail"] = link.columns()[1]
            if link.rolling:
                parts["excess"] = np.eye(len(link.root), link.rolling.to_local.shape[1])
            for kind, part in parts.items():
                misfits[kind, name] = np.pad(part, ((span.start, len(warmth) - span.stop), (0, 0)))
        return misfits

    def _readout(self, network: Network) -> Floats:
        """From the springs' forces to the results, transposed."""
        last = [*self.wrench_rows.values(), *self.rolling_rows.values()][-1]
        readout = np.zeros((max(span.stop for span in self._spans.values()), last.stop))
        for name, rows in self.wrench_rows.items():
            link = network.links[name]
            readout[self._spans[name], rows] = -link.rigid_root() @ rigid.rotation6(link.axes).T
        for name, rows in self.rolling_rows.items():
            readout[self._spans[name], rows] = np.eye(len(network.links[name].root), rows.stop - rows.start)
        return readout

    def _solved(
        self, networks: Sequence[Network], loads: Sequence[dict[Hashable, _Load]], gaps: Floats
    ) -> tuple[Floats, Floats, Floats]:
        system, links, count = self._machine.system, self._machine.network.links.values(), gaps.shape[1]
        terms: list[Terms] = []
        for network, step in zip(networks, loads, strict=True):
            terms += [list(zip(link.ports, link.columns(), strict=True)) for link in network.links.values()]
            terms += [load.terms for load in step.values()]
        on_bodies, flexibility = _condensed(self._machine, terms)
        per_step = count + len(loads[0])
        for row, load in enumerate(loads[0].values(), start=count):
            on_bodies[row::per_step] += load.on_bodies
        on_bodies *= system.scale
        owners = [self.carriage_of(link) or 0 for link in links for _ in link.root]
        owners += [load.carriage for load in loads[0].values()]
        shape, readouts = tuple(map(len, self.grids)), np.array([self._readout(network) for network in networks])
        combinations = np.indices(shape or (1,)).reshape(len(shape) or 1, -1).T
        rank, springs, parts = len(system.scale) - system.free.shape[1], np.arange(count), []
        batches = min(len(combinations), math.ceil(len(combinations) * per_step**2 / _RUN))
        for run in np.array_split(combinations, batches):
            steps = run[:, owners]
            rows = steps * per_step + np.arange(per_step)
            forces, unheld = _spring_forces(flexibility, on_bodies, rows, gaps[steps[:, :count], springs], rank)
            parts.append((readouts[steps[:, :count], springs].swapaxes(1, 2) @ forces, unheld))
        values, unheld = (np.concatenate(each).reshape(*shape, *each[0].shape[1:]) for each in zip(*parts, strict=True))
        return values, unheld, np.pad(np.linalg.norm(on_bodies[count:per_step], axis=1), (0, gaps.shape[2]))


def _grids(model: Model, carriages: Sequence[Carriage], springs: int) -> list[Floats]:
    """Even steps over each span, of which the nearest is moved to the model's own position."""
    moving = [each for each in carriages if each.span[0] < each.span[1] and _position_matters(model, each)]
    if len(moving) > _MOST_STROKES:
        cause = f"{len(moving)} axes travel on other bodies, and the loads can be followed over {_MOST_STROKES} strokes"
        raise InputError("axes", cause, "Check the machine in parts, or leave out the stroke and duty of some axes")
    limit = min(_COMBINATIONS, _OPERATIONS / springs**3)
    count = next((count for count in _STEPS if count ** len(moving) <= limit), _STEPS[-1])
    grids = []
    for carriage in carriages:
        grid = np.linspace(*carriage.span, count) if carriage in moving else np.array([carriage.position])
        if len(grid) > 2 and np.abs(grid[[0, -1]] - carriage.position).min() > 1e-9:
            grid[1 + np.abs(grid[1:-1] - carriage.position).argmin()] = carriage.position
        grids.append(grid)
    return grids


def _position_matters(model: Model, carriage: Carriage) -> bool:
    """Whether the influence coefficients vary along the stroke. On the ground, with one drive, they do not."""
    axes = [model.axes[name] for name in carriage.signs]
    return any(axis.fixed != GROUND for axis in axes) or sum(len(drives_of(axis)) for axis in axes) > 1


def _laid_out(widths: dict[Hashable, int]) -> dict[Hashable, slice]:
    ends = itertools.accumulate(widths.values())
    return {key: slice(end - width, end) for (key, width), end in zip(widths.items(), ends, strict=True)}


def _condensed(machine: Machine, terms: Sequence[Terms]) -> tuple[Floats, Floats]:
    """For all the rows of the terms: their part in the bodies' rigid motions, and the flexibility between them."""
    spans = _laid_out({index: len(each[0][1]) if each else 1 for index, each in enumerate(terms)})
    entries = [(spans[i], port, factor) for i, each in enumerate(terms) for port, factor in each if port.body != GROUND]
    size = spans[len(terms) - 1].stop
    on_bodies, flexibility = np.zeros((size, 6 * len(machine.bodies))), np.zeros((size, size))
    for span, port, factor in entries:
        centre = machine.bodies[port.body].form.inertia.centre
        on_bodies[span, machine.motions_of(port.body)] += factor @ port.rigid(centre)

    def add(body: MeshedBody) -> None:
        on_body = [entry for entry in entries if entry[1].body == body.name]
        directions: dict[Port, Floats] = spanning_directions((port, factor) for _, port, factor in on_body)
        columns = _laid_out({port: len(rows) for port, rows in directions.items()})
        amounts = np.zeros((size, sum(map(len, directions.values()))))
        for span, port, factor in on_body:
            amounts[span, columns[port]] += factor @ directions[port].T
        used = np.flatnonzero(amounts.any(axis=1))
        found[body.name] = used, amounts[used] @ body.flexibility(directions) @ amounts[used].T

    found: dict[str, tuple[Ints, Floats]] = {}
    on_each([body for body in machine.meshed.values() if body.form.exact], add)
    for body in (body for body in machine.meshed.values() if body.name not in found):
        add(body)  # It may be factorised now, which leaves no memory for another.
    for used, part in map(found.__getitem__, machine.meshed):
        flexibility[np.ix_(used, used)] += part
    return on_bodies, flexibility


def _spring_forces(
    flexibility: Floats, on_bodies: Floats, rows: Ints, gaps: Floats, rank: int
) -> tuple[Floats, Floats]:
    """The springs' forces under the loads and then the misfits, and the resultants that no spring can take.

    ``rows`` picks each combination's springs and then its loads. ``rank`` counts the rigid motions that are held.
    """
    springs, loads = np.split(rows, [gaps.shape[1]], axis=1)
    try:
        lower = np.linalg.cholesky(np.eye(springs.shape[1]) + flexibility[springs[:, :, None], springs[:, None]])
    except np.linalg.LinAlgError:
        raise ill_conditioned() from None
    whiten = np.linalg.inv(lower)
    stretch = whiten @ np.concatenate([flexibility[springs[:, :, None], loads[:, None]], gaps], axis=2)
    resultants = np.pad(on_bodies[loads].swapaxes(1, 2), ((0, 0), (0, 0), (0, gaps.shape[2])))
    left, values, right = np.linalg.svd(whiten @ on_bodies[springs], full_matrices=False)
    left, values, right = left[..., :rank], values[:, :rank, None], right[:, :rank]
    if not (values > 1e-11 * values[:, :1]).all():
        raise ill_conditioned()
    held = right @ resultants
    forces = stretch + left @ (held / values - left.swapaxes(1, 2) @ stretch)
    return whiten.swapaxes(1, 2) @ forces, resultants - right.swapaxes(1, 2) @ held
