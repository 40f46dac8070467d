"""Motors, gearboxes and couplings."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .. import units
from ..errors import InputError, under
from ..text import caseless
from . import readers as read
from .installed import Bought
from .readers import Vector
from .record import Record, Source, key

INERTIA = read.Quantity(units.INERTIA, "not negative")
TWISTING = read.Quantity(units.ANGULAR_STIFFNESS, "positive")
TORQUE = read.Quantity(units.MOMENT, "positive")
TURNING = read.Quantity(units.ROTATION_SPEED, "positive")
EFFICIENCY = read.Number(0.05, 1)
_ROTARY = ["inertia", "peak_torque", "rated_torque", "holding_torque", "stiffness", "brake_torque", "inertia_ratio"]
_LINEAR = ["peak_force", "rated_force", "attraction"]
_SPEED = read.Either(units.ROTATION_SPEED, "not negative", units.SPEED)
_EFFORT = read.Either(units.MOMENT, "not negative", units.FORCE)


def curve_point(value: Any, source: Source) -> tuple[float, float]:
    """A speed, and the torque or the force at it."""
    speed, effort = read.Many(lambda each, _: each, 2)(value, source)
    return _SPEED(speed, source), _EFFORT(effort, source)


@dataclass(frozen=True, kw_only=True, repr=False)
class Motor(Bought):
    """A servo, a stepper (with a ``holding_torque``) or a linear motor (with forces). SI units.

    Its rated torque or force holds up to its ``rated_speed``.
    ``speed`` is its limit. ``curve`` has pairs of a speed and the most torque or force that it gives there.
    A stepper of ``steps`` to the turn is a spring, and must have ``stall_margin`` times the torque that it needs.
    A servo is held by its ``stiffness``, or else locked. ``inertia_ratio`` is the most load inertia, over its own.
    A linear motor's magnets pull the moving body with their ``attraction``, by default ``towards`` the rails.
    """

    _catalogue = "motor"
    _installation = ("stiffness", "brake_torque", "inertia_ratio", "stall_margin", "towards")

    inertia: float | None = key(INERTIA, None)
    peak_torque: float | None = key(TORQUE, None)
    rated_torque: float | None = key(TORQUE, None)
    speed: float | None = key(read.Either(units.ROTATION_SPEED, "positive", units.SPEED), None)
    curve: tuple[tuple[float, float], ...] = key(read.Many(curve_point), ())
    stiffness: float | None = key(TWISTING, None)
    brake_torque: float | None = key(TORQUE, None)
    inertia_ratio: float | None = key(read.Number(0.01, 1e4), None)
    holding_torque: float | None = key(TORQUE, None)
    steps: int = key(read.Count(4, 100_000), 200)
    stall_margin: float = key(read.Number(1, 20), 1.5)
    peak_force: float | None = key(read.FORCE, None)
    rated_force: float | None = key(read.FORCE, None)
    attraction: float | None = key(read.Quantity(units.FORCE, "not negative"), None)
    towards: Vector | None = key(read.direction, None)
    rated_speed: float | None = key(read.Either(units.ROTATION_SPEED, "positive", units.SPEED), None)
    name: str = key(read.text, "")
    source: str = key(read.text, "")

    def __post_init__(self) -> None:
        given = dict(vars(self))
        super().__post_init__()
        self._check_units(given)

    @classmethod
    def _from_table(cls, table: Mapping[Any, Any], source: Source) -> Motor:
        motor = super()._from_table(table, source)
        motor._check_units({caseless(str(name)): value for name, value in table.items()})
        return motor

    @property
    def _is_linear(self) -> bool:
        return any(getattr(self, name) is not None for name in _LINEAR)

    @property
    def _peak(self) -> float | None:
        """A servo's greatest torque or force."""
        return self.peak_torque or self.peak_force or max((each for _, each in self.curve), default=None)

    @property
    def _stiffness(self) -> float | None:
        """A two-phase stepper's is its rotor's teeth, a quarter of its steps, times its holding torque."""
        return self.stiffness or (self.holding_torque and self.steps / 4 * self.holding_torque)

    def _check(self) -> None:
        if self._is_linear and (rotary := [name for name in _ROTARY if getattr(self, name) is not None]):
            remedy = "Remove it. What holds a linear motor is the drive's own stiffness"
            raise InputError(rotary[0], "a linear motor, which has forces, cannot have this key", remedy)
        if len(self.curve) == 1 or any(b[0] <= a[0] for a, b in itertools.pairwise(self.curve)):
            raise InputError("curve", "it needs two or more points, at rising speeds", "List [speed, torque] pairs")
        if self.holding_torque and any(torque > 1.2 * self.holding_torque for _, torque in self.curve):
            cause = f"it lies well above the holding_torque, {self.holding_torque:g} N m, which no stepper can"
            raise InputError("curve", cause, "Check its unit, or give this motor's own holding_torque")
        if self.steps % 4 or self.steps > 1000:
            raise InputError("steps", "these are not a stepper's full steps", "Give 200 or 400, without microsteps")

    def _check_units(self, given: Mapping[str, Any]) -> None:
        """Refuse a linear motor's units on a rotary one, and the reverse."""
        speed, effort = (units.SPEED, units.FORCE) if self._is_linear else (units.ROTATION_SPEED, units.MOMENT)
        values = [(name, given.get(name), speed) for name in ("speed", "rated_speed")]
        for pair in given["curve"] if self.curve and "curve" in given else ():
            values += [("curve", pair[0], speed), ("curve", pair[1], effort)]
        for name, value, kind in values:
            if isinstance(value, str) or units.is_quantity(value):
                with under(name):
                    units.to_si(value, kind)


@dataclass(frozen=True, kw_only=True, repr=False)
class Gearbox(Record):
    """A reduction by ``ratio``, such as a planetary gear or a belt stage. SI units.

    Its ``stiffness``, ``backlash`` and torques are at its output. Its ``inertia``, top ``speed`` and
    ``rated_speed``, the highest mean while it runs, are at its input.
    """

    _catalogue = "gearbox"

    ratio: float = key(read.Number(0.01, 1e4))
    stiffness: float | None = key(TWISTING, None)
    inertia: float | None = key(INERTIA, None)
    efficiency: float | None = key(EFFICIENCY, None)
    rated_torque: float | None = key(TORQUE, None)
    peak_torque: float | None = key(TORQUE, None)
    speed: float | None = key(TURNING, None)
    rated_speed: float | None = key(TURNING, None)
    backlash: float | None = key(read.Quantity(units.ANGLE, "not negative"), None)
    name: str = key(read.text, "")
    source: str = key(read.text, "")


@dataclass(frozen=True, kw_only=True, repr=False)
class Coupling(Record):
    """It joins the screw, pulley or pinion to the gearbox, or else to the motor. ``speed`` is its limit. SI units."""

    _catalogue = "coupling"

    stiffness: float = key(TWISTING)
    inertia: float | None = key(INERTIA, None)
    rated_torque: float | None = key(TORQUE, None)
    speed: float | None = key(TURNING, None)
    name: str = key(read.text, "")
    source: str = key(read.text, "")
