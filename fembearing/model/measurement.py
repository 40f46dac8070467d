"""Measurements that a model can be fitted to."""

from __future__ import annotations

from dataclasses import dataclass

from .. import units
from . import readers as read
from .readers import Vector
from .record import Record, key


@dataclass(frozen=True, kw_only=True, repr=False)
class Measurement(Record):
    """A ``stiffness`` (N/m) at a ``point`` in a ``direction``, or the ``frequency`` (Hz) of a ``mode``, counted from 1.

    ``uncertainty`` is one standard deviation, as a part of the value.
    """

    stiffness: float | None = key(read.STIFFNESS, None)
    point: str | None = key(read.text, None)
    direction: Vector | None = key(read.direction, None)
    frequency: float | None = key(read.Quantity(units.FREQUENCY, "positive"), None)
    mode: int | None = key(read.Count(1, 100), None)
    uncertainty: float | None = key(read.Number(1e-6, 0.99), None)

    def _check(self) -> None:
        self._one_of("stiffness", "frequency")
        self._one_of("stiffness", "mode")
        self._need("this measurement", *(("point", "direction") if self.stiffness else ("mode",)))

    @property
    def _label(self) -> str:
        if self.direction is None or self.mode is not None:
            return f"frequency {self.mode}"
        named = [name for name, part in zip("xyz", self.direction, strict=True) if abs(part) == 1]
        return f"stiffness at {self.point} in {named[0] if named else [round(part, 2) for part in self.direction]}"
