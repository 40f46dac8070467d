"""A drive's servo loops."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from typing import Any

from .. import units
from ..errors import InputError
from . import readers as read
from .record import Record, Source, key

_FREQUENCY = read.Quantity(units.FREQUENCY, "positive")
_VELOCITY_GAIN = read.Either(units.TURNING_DAMPING, "positive", units.DAMPING)


class ForTurning(float):
    """A velocity gain that was written in a rotary motor's unit. Its drive refuses the wrong one."""

    symbol = units.TURNING_DAMPING.symbol


class ForTravel(float):
    """The same, in a linear motor's."""

    symbol = units.DAMPING.symbol


def velocity_gain(value: Any, source: Source) -> float:
    number = _VELOCITY_GAIN(value, source)
    if isinstance(value, ForTurning | ForTravel):
        return value
    if not (isinstance(value, str) or units.is_quantity(value)):
        return number
    return (
        ForTravel(number)
        if units.kind_of(value, (units.TURNING_DAMPING, units.DAMPING))[0] is units.DAMPING
        else ForTurning(number)
    )


def position_gain(value: Any, source: Source) -> float:
    """In 1/s, or as a speed for each length of lag, such as m/min/mm. Hertz could mean it or a bandwidth."""
    if isinstance(value, str) and value.casefold().endswith("hz"):
        raise InputError("", "a gain in hertz is ambiguous", 'Give it in 1/s, such as "50 1/s": 2π times a bandwidth')
    with contextlib.suppress(InputError):
        if isinstance(value, str) and value.endswith("rad/s"):
            return read.Quantity(units.ROTATION_SPEED, "positive")(value, source)
    return read.Quantity(units.GAIN, "positive")(value, source)


@dataclass(frozen=True, kw_only=True, repr=False)
class Notch(Record):
    """A filter that leaves ``depth`` of the gain at its ``frequency`` (Hz), over a ``width`` (Hz; default: as much)."""

    frequency: float = key(_FREQUENCY)
    width: float | None = key(_FREQUENCY, None)
    depth: float = key(read.Gain(0, 1), 0.1)


@dataclass(frozen=True, kw_only=True, repr=False)
class Control(Record):
    """A cascade of a position, a velocity and a current loop. SI units, with frequencies in Hz.

    ``position_gain`` acts on the ``feedback`` of the motor or of a scale. ``velocity_gain`` acts on the motor's speed,
    with an ``integral_time``. ``notches``, ``low_pass``, ``current_bandwidth`` and ``delay`` act on the torque.
    Each feedforward is a fraction of the ideal. A gain that is left out is proposed: the highest that keeps the
    ``phase_margin`` and the ``gain_margin`` (a factor).
    """

    position_gain: float | None = key(position_gain, None)
    velocity_gain: float | None = key(velocity_gain, None)
    integral_time: float | None = key(read.Quantity(units.TIME, "positive"), None)
    current_bandwidth: float | None = key(_FREQUENCY, None)
    delay: float | None = key(read.Quantity(units.TIME, "not negative"), None)
    feedback: str = key(read.Choice(("motor", "scale")), "motor")
    velocity_feedforward: float = key(read.Number(0, 1.5), 0.0)
    acceleration_feedforward: float = key(read.Number(0, 1.5), 0.0)
    notches: tuple[Notch, ...] = key(read.OneOrMany(read.Table(Notch)), ())
    low_pass: float | None = key(_FREQUENCY, None)
    phase_margin: float = key(read.Quantity(units.ANGLE, "positive"), math.radians(45))
    gain_margin: float = key(read.Gain(1.05, 100), 2.0)

    def _check(self) -> None:
        if self.phase_margin >= math.radians(89):
            raise InputError("phase_margin", "no loop keeps so much", 'Give an angle such as "45 deg"')

    @property
    def _has_gains(self) -> bool:
        return self.position_gain is not None and self.velocity_gain is not None
