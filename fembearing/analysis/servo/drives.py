"""Every drive under its control, at the worst position of its stroke."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...machine.actuators import is_stepper, stated_controls
from ...machine.machine import Machine
from ...model.control import Control
from ...model.machine import moves_to
from ...model.record import refer
from ...solvers import threads
from ..presentation import PathLike
from ..results import NOT_IN_JSON, Reported
from ..ritz_model import ASSUMED_DAMPING
from .controller import Controller
from .loops import Instability, Loops, controllers_of, grid, group_of, instability
from .margins import Margins
from .moves import MoveResult, ringing_mode, simulate
from .plant import Dynamics, Plant
from .state_space import driven, plant_notes, plant_of
from .tuning import Stations, tuned

BAND = 10e-6
"""What a move settles into by default (m)."""
_USUAL_LAGS = {"current_bandwidth": 1000.0, "delay": 0.25e-3}


@dataclass(frozen=True, eq=False)
class Curves:
    """At some ``frequencies`` (Hz): the two open loops, the closed position loop, and the tool's compliance."""

    frequencies: Floats
    position: Any
    velocity: Any
    closed: Any
    compliance: Any


@dataclass(frozen=True, eq=False)
class ServoDrive:
    """A servo, at the ``position`` (m) of its stroke where it is nearest to instability.

    ``crossover``, ``bandwidth`` (Hz), ``phase_margin`` (rad) and ``gain_margin`` are the position loop's.
    ``limited_by`` has each gain that was proposed, and what limits it. ``static_stiffness`` and the least
    ``dynamic_stiffness`` (N/m), at ``dynamic_stiffness_at`` (Hz), are along the travel at ``point``, or at the scale.
    Those two, and each margin of a stable servo, are the least over the stroke.
    """

    stable: bool
    crossover: float
    bandwidth: float
    phase_margin: float
    gain_margin: float
    position: float
    position_gain: float | None
    velocity_gain: float | None
    rotary: bool
    limited_by: dict[str, str]
    position_loop: Margins
    velocity_loop: Margins
    instability: Instability | None
    point: str | None
    static_stiffness: float
    dynamic_stiffness: float
    dynamic_stiffness_at: float
    move: MoveResult | None
    curves: Curves = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True, eq=False)
class StepperDrive:
    """The ``mode`` that an axis rings in, with the ``frequency`` (Hz) and ``damping_ratio`` to give an input shaper.

    They are at the axis's own position, and ``frequency_range`` is over its stroke.
    """

    frequency: float
    damping_ratio: float
    mode: str
    frequency_range: tuple[float, float]
    move: MoveResult | None


@dataclass(frozen=True, eq=False, repr=False)
class Servo(Reported):
    """``drives[LINK]`` for each servo, ``steppers[LINK]`` for each stepper, and whether all loops are ``stable``."""

    name: str
    stable: bool
    drives: dict[str, ServoDrive]
    steppers: dict[str, StepperDrive]
    notes: list[str]

    def plot(self, path: PathLike | None = None, *, drive: str | None = None) -> Any:
        """A drive's Bode plots and its move, as a matplotlib figure that is saved if a path is given. Default: all."""
        return self._present("plot", path, drive)


@threads.single_blas()
def servo_of(
    machine: Machine,
    highest: float | None = None,
    move: int | None = None,
    band: float = BAND,
    point: str | None = None,
) -> Servo:
    names = driven(machine)
    plant, limit = plant_of(machine, names, highest, point and refer(point, machine.probes, "point", "point"))
    here, notes = (plant, plant.at(grid(plant))), plant_notes(plant)
    groups = list({group[0]: group for group in (group_of(plant, name) for name in names)}.values())
    stations = {group[0]: _stations(machine, here, group, highest) for group in groups}
    controls, limits = _controls(plant, notes), dict[str, dict[str, str]]()
    for group in groups:
        if len({name in controls for name in group}) > 1:
            raise InputError(group[0], "its axis has both a servo and a stepper", "Give its drives motors of one kind")
        if group[0] in controls:
            found, limits[group[0]] = tuned(list(stations[group[0]].values()), controls, group)
            controls |= found
    drives, steppers = dict[str, ServoDrive](), dict[str, StepperDrive]()
    for group in groups:
        if group[0] in controls:
            drives |= _servos(stations[group[0]], controls, group, limits[group[0]], move, band)
        else:
            steppers |= _steppers(list(stations[group[0]].values()), controls, group, move, band)
    notes += _notes(plant, drives, steppers, limit)
    return Servo(machine.model.name, all(drive.stable for drive in drives.values()), drives, steppers, notes)


def _stations(
    machine: Machine, here: tuple[Plant, Dynamics], group: list[str], highest: float | None
) -> dict[float, tuple[Plant, Dynamics]]:
    """At the axis's own position first, and then at the ends and the middle of its stroke."""
    model, drives = machine.model, here[0].drives
    axis = model.axes[owner := here[0].actuators[group[0]].link.owner]
    found = {axis.position: here}
    for place in np.linspace(*axis.stroke, 3).tolist() if axis.stroke else ():
        if min(abs(place - other) for other in found) > 1e-6:
            plant = plant_of(
                machine.rebuilt(model.changed(moves_to(model, {owner: place}))), drives, highest, here[0].point
            )[0]
            found[place] = plant, plant.at(grid(plant))
    return found


def _controls(plant: Plant, notes: list[str]) -> dict[str, Control]:
    """Of every servo. With no lag at all, nothing would limit a gain that is to be proposed."""
    stated, found = stated_controls(plant.machine.network), {}
    for name, link in ((name, each.link) for name, each in plant.actuators.items() if not is_stepper(each.link)):
        found[name] = control = stated.get(name, Control())
        if name in stated and link.part.control is None:
            notes.append(f"{name}: it has no control of its own, and takes that of the axis's other drive.")
        if control.delay is None and control.current_bandwidth is None:
            if control.velocity_gain is None:
                found[name] = control._with(**_USUAL_LAGS)
                notes.append(f"{name}: a current_bandwidth of 1 kHz and a delay of 0.25 ms are assumed. Give its own.")
            else:
                notes.append(
                    f"{name}: with no delay and no current_bandwidth, its margins are higher than a real drive's."
                )
        elif control.delay is None:
            notes.append(f"{name}: with no delay, its margins and any proposed gain are higher than a real drive's.")
    return found


def _controllers(plant: Plant, controls: Mapping[str, Control]) -> dict[str, Controller]:
    """With each stepper as a spring, which is damped as the axis's first mode is."""
    found = controllers_of(plant, controls)
    ratio = max(
        1e-4, ASSUMED_DAMPING if plant.machine.model.damping_ratio is None else plant.machine.model.damping_ratio
    )
    for name in (name for name in plant.drives if name not in controls):
        actuator, group = plant.actuators[name], group_of(plant, name)
        rate = actuator.link.part.motor._stiffness / actuator.arm**2
        damping = 2 * ratio * math.sqrt(rate * plant.moved_mass(group) / len(group))
        found[name] = Controller(position=rate / damping, velocity=damping, ahead=1.0)
    return found


def _servos(
    stations: dict[float, tuple[Plant, Dynamics]],
    controls: Mapping[str, Control],
    group: list[str],
    limits: dict[str, str],
    move: int | None,
    band: float,
) -> dict[str, ServoDrive]:
    def badness(drive: ServoDrive) -> tuple[float, float]:
        peak = max(drive.position_loop.peak_sensitivity, drive.velocity_loop.peak_sensitivity)
        return drive.instability.growth if drive.instability else 0.0, round(peak, 6)

    found = [_at(place, *station, controls, group, limits) for place, station in stations.items()]
    if (worst := max(found, key=badness)).stable:
        weakest = min(found, key=lambda each: each.dynamic_stiffness)
        outer = Margins.least([each.position_loop for each in (worst, *found)])
        worst = replace(
            worst,
            position_loop=outer,
            velocity_loop=Margins.least([each.velocity_loop for each in (worst, *found)]),
            phase_margin=outer.phase_margin,
            gain_margin=outer.gain_margin,
            static_stiffness=min(each.static_stiffness for each in found),
            dynamic_stiffness=weakest.dynamic_stiffness,
            dynamic_stiffness_at=weakest.dynamic_stiffness_at,
            curves=replace(worst.curves, compliance=_resampled(weakest.curves, worst.curves.frequencies)),
        )
    plant = stations[worst.position][0]
    moves = _moves(plant, _sound(plant, controls, group), group, move, band) if worst.stable else {}
    return {
        name: replace(
            worst,
            move=moves.get(name),
            position_gain=controls[name].position_gain,
            velocity_gain=controls[name].velocity_gain,
        )
        for name in group
    }


def _resampled(curves: Curves, frequencies: Floats) -> Any:
    return np.interp(frequencies, curves.frequencies, curves.compliance)


def _sound(plant: Plant, controls: Mapping[str, Control], group: list[str]) -> dict[str, Controller]:
    """All the controllers, but for those of other axes that are unstable by themselves: their motors are locked."""
    every = _controllers(plant, controls)
    if instability(plant, every) is None:
        return every
    return {
        name: controller
        for name, controller in every.items()
        if name in group or not instability(plant, {other: every[other] for other in group_of(plant, name)})
    }


def _at(
    place: float,
    plant: Plant,
    dynamics: Dynamics,
    controls: Mapping[str, Control],
    group: list[str],
    limits: dict[str, str],
) -> ServoDrive:
    controllers, omegas = _sound(plant, controls, group), dynamics.omegas
    loops, (point, mix) = Loops(plant, dynamics, controllers), plant.point_along(group)
    outers, inners = loops.position_loops(group), loops.velocity_loops(group)
    compliance = loops.receptance() @ mix @ mix
    curves = Curves(omegas / math.tau, outers[0], inners[0], outers[0] / (1 + outers[0]), compliance)
    outer, inner, unstable = Margins.of(omegas, outers), Margins.of(omegas, inners), instability(plant, controllers)
    if unstable and outer.gain_margin > 1 and outer.phase_margin > 0:  # Round an unstable loop, they mean nothing.
        outer = replace(outer, phase_margin=math.nan, gain_margin=math.nan, gain_margin_at=math.nan)
    static = float((Loops(plant, plant.at(np.array([1e-7])), controllers).receptance() @ mix @ mix)[0].real)
    weakest, known = np.abs(curves.compliance).argmax(), math.nan if unstable else 1.0
    return ServoDrive(
        stable=unstable is None,
        crossover=outer.crossover,
        bandwidth=known * outer.bandwidth,
        phase_margin=outer.phase_margin,
        gain_margin=outer.gain_margin,
        position=place,
        position_gain=None,
        velocity_gain=None,
        rotary=plant.actuators[group[0]].link.part._chain is not None,
        limited_by=limits,
        position_loop=outer,
        velocity_loop=inner,
        instability=unstable,
        point=point,
        static_stiffness=known / static if abs(static) > 1e-14 else known * math.inf,
        dynamic_stiffness=known / float(np.abs(curves.compliance[weakest])),
        dynamic_stiffness_at=known * float(curves.frequencies[weakest]),
        move=None,
        curves=curves,
    )


def _steppers(
    stations: Stations, controls: Mapping[str, Control], group: list[str], move: int | None, band: float
) -> dict[str, StepperDrive]:
    plant = stations[0][0]
    found = [ringing_mode(each, _sound(each, controls, group), group) for each, _ in stations]
    (frequency, ratio, shape), every = found[0], [each[0] for each in found]
    mode = plant.mode_in(shape, math.tau * frequency)
    moves = _moves(plant, _sound(plant, controls, group), group, move, band)
    words = mode.name if mode else "the whole axis on its motor"
    return {name: StepperDrive(frequency, ratio, words, (min(every), max(every)), moves.get(name)) for name in group}


def _moves(
    plant: Plant, controllers: Mapping[str, Controller], group: list[str], move: int | None, band: float
) -> dict[str, MoveResult]:
    """By default, the move that accelerates hardest, and then the fastest."""
    owner = plant.actuators[group[0]].link.owner
    if (duty := plant.machine.model.axes[owner].duty) is None:
        return {}
    if move is not None and move >= len(duty.moves):
        raise InputError("move", f"the duty of axis {owner} has {len(duty.moves)}", "Count its moves from 1")
    ranks = [(max(each.acceleration, each.deceleration or 0), each.speed) for each in duty.moves]
    return simulate(plant, controllers, group, ranks.index(max(ranks)) if move is None else move, band)


def _notes(
    plant: Plant, drives: Mapping[str, ServoDrive], steppers: Mapping[str, StepperDrive], limit: float
) -> Iterator[str]:
    for name, drive in drives.items():
        loops = (drive.position_loop, drive.velocity_loop)
        deciding = [loop.gain_margin_at for loop in loops if loop.gain_margin < 4]
        if any(at > limit for at in [*deciding, *([drive.instability.frequency] if drive.instability else [])]):
            yield f"{name}: a margin lies above {limit:.3g} Hz, where modes are left out. Raise --up-to."
        control = plant.actuators[name].link.part.control or Control()
        wanted = 0.97 * control.phase_margin, 0.97 * control.gain_margin
        for title, loop in zip(("position", "velocity"), loops, strict=True) if drive.stable else ():
            if at := loop.lacking_at(*wanted):
                margins = f"{math.degrees(control.phase_margin):.3g}° and a factor of {control.gain_margin:g}"
                yield f"{name}: at {at:.3g} Hz its {title} loop lacks the margins of {margins}, and will ring."
        if control.feedback == "scale":
            yield f"{name}: its scale is taken to lie amid the blocks. One that is offset sees their pitch and yaw too."
    for name in (*drives, *steppers) if plant.point else ():
        if (read := plant.point_along(group_of(plant, name))[0]) != plant.point:
            yield f"{name}: it does not move {plant.point}, and is read at {read or 'its scale'}."
    if drives:
        yield "The loops are linear and continuous: play, quantisation and limits of torque are left out."
    if steppers:
        yield "A stepper is a linear spring with its stiffness at rest. Its own damping is unknown: it has the model's."
    every: dict[str, ServoDrive | StepperDrive] = {**drives, **steppers}
    for name, move in ((name, each.move) for name, each in every.items() if each.move):
        link = plant.actuators[name].link
        motor = link.part._chain.motor if link.part._chain else link.part.motor
        if (most := motor and (motor.holding_torque or motor._peak)) and move.peak_effort > most:
            yield f"{name}: the move asks for {move.peak_effort / most:.3g} times what the motor can give."
        if not move.at_rest:
            yield f"{name}: after {move.times[-1]:.2g} s the move has not come to rest, and is followed no further."
    if any(each.move for each in every.values()):
        yield "A move leaves out its load case, the drive's efficiency, and friction from moments, preload and grease."
