"""Ballscrews, sliding screws and their supports."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .. import units
from ..components import drive_names, rows, screws
from ..errors import InputError
from . import readers as read
from .bearing import Mounted, steel
from .geometry import PATCH, Patch
from .installed import Installed
from .material import Material
from .motor import EFFICIENCY, INERTIA, TORQUE, TURNING, TWISTING
from .record import PYTHON, key

LEAD = read.Either(units.LENGTH, "positive", units.LEAD, math.tau)
_PITCH_OVER_ROOT = 1.2
"""An estimate, from THK's screws of 15 to 40 mm."""
_METAL = 50e9
"""The modulus below which a nut is too unlike bronze to have its limits."""
_NUT_LENGTH = 1.5
"""Of a sliding nut by default, in pitch diameters."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Support(Mounted):
    """The thrust bearing at each fixed end: an axial ``stiffness`` (N/m), or a set of a ``bearing``.

    The first of the set's ``rows`` carry the screw's tension. ``dynamic_rating`` and ``static_rating`` (N) are
    one row's, for thrust; the maker's permissible axial load may stand for the second. ``torque`` (N m) is the whole
    support's running torque.
    """

    _catalogue = "support"

    stiffness: float | None = key(read.STIFFNESS, None)
    dynamic_rating: float | None = key(read.FORCE, None)
    static_rating: float | None = key(read.FORCE, None)
    torque: float | None = key(read.TORQUE, None)
    name: str = key(read.text, "")
    source: str = key(read.text, "")

    def _check(self) -> None:
        self._one_of("stiffness", "bearing")
        super()._check()
        if self.bearing is not None and not self.preload:
            raise InputError("preload", "a set with no preload has no stiffness at rest", "Give rows and a preload")


@dataclass(frozen=True, kw_only=True, repr=False)
class Screw(Installed):
    """A ballscrew, or with a ``friction`` a sliding screw, whose supports lie at ``ends`` along the travel. SI units.

    The motor is at the first end. A ball nut has a ``nut_stiffness``, or a catalogue's ``nominal_stiffness``, which is
    scaled to its ``nut_preload``, or else to its ``nut_load``: by default, the most from the cases and the weight.

    ``stretch`` is how far a fixed-fixed screw is pulled when cold. With ``torsion``, the shaft and the motor turn:
    the motor is held by ``motor_stiffness`` (default: locked) and drives through ``coupling_stiffness``. Either of
    those turns it on. ``patches`` are where the supports meet a meshed fixed body.
    """

    _catalogue = "screw"
    _installation = (
        "ends", "mounting", "support", "housing_stiffness", "patches", "stretch", "temperature_rise", "torsion",
        "coupling_stiffness", "drag_torque", "nut_load", "motor_stiffness", "motor_inertia", "motor_peak_torque",
        "motor_rated_torque", "motor_speed", "inertia_ratio", "nut_preload", "nut_material",
    )  # fmt: skip

    root_diameter: float = key(read.SIZE)
    lead: float = key(LEAD)
    ends: tuple[float, ...] = key(read.Many(read.LENGTH, 2), ())
    mounting: str = key(read.Choice(screws.MOUNTINGS), None)
    material: Material = key(read.Table(Material), steel("steel"))
    nut_stiffness: float | None = key(read.STIFFNESS, None)
    support: Support = key(read.Table(Support), None)
    housing_stiffness: float | None = key(read.STIFFNESS, None)
    patches: tuple[Patch | str, Patch | str] | None = key(read.Many(PATCH, 2), None)
    stretch: float = key(read.Quantity(units.LENGTH, "not negative"), 0.0)
    temperature_rise: float = key(read.Quantity(units.TEMPERATURE), 0.0)
    torsion: bool | None = key(read.flag, None)
    coupling_stiffness: float | None = key(TWISTING, None)
    motor_stiffness: float | None = key(TWISTING, None)
    inertia: float | None = key(INERTIA, None)
    motor_inertia: float | None = key(INERTIA, None)
    dynamic_rating: float | None = key(read.FORCE, None)
    static_rating: float | None = key(read.FORCE, None)
    efficiency: float = key(EFFICIENCY, 0.9)
    pitch_diameter: float | None = key(read.SIZE, None)
    dn_limit: float | None = key(read.Number(1), None)
    nut_preload: float | None = key(read.FORCE, None)
    nut_torque: float | None = key(read.TORQUE, None)
    drag_torque: float = key(read.TORQUE, 0.0)
    motor_peak_torque: float | None = key(TORQUE, None)
    motor_rated_torque: float | None = key(TORQUE, None)
    motor_speed: float | None = key(TURNING, None)
    inertia_ratio: float | None = key(read.Number(0.01, 1e4), None)
    nominal_stiffness: float | None = key(read.STIFFNESS, None)
    nut_load: float | None = key(read.FORCE, None)
    friction: float | None = key(read.Number(0, 1), None)
    thread_angle: float = key(read.Quantity(units.ANGLE, "not negative"), math.radians(30))
    nut_length: float | None = key(read.SIZE, None)
    nut_material: Material | None = key(read.Table(Material), None)
    pressure_limit: float | None = key(read.Quantity(units.MODULUS, "positive"), None)
    pv_limit: float | None = key(read.Quantity(units.PV, "positive"), None)
    name: str = key(read.text, "")
    source: str = key(read.text, "")

    def _check(self) -> None:
        if self.nut_stiffness is None and self.friction is None:
            if self.nominal_stiffness is None:
                raise InputError("nut_stiffness", "this key is missing", "Add it, or name the screw from the catalogue")
            self._need("a nominal_stiffness", "dynamic_rating")
        if self.thread_angle > math.radians(90):
            raise InputError("thread_angle", "no thread is so flat", 'Give the angle between its flanks: "30 deg"')
        if self.friction is not None and sum(self._angles) > math.radians(85):
            raise InputError("friction", "with so much at this lead, no torque turns the screw", "Check both")
        if self.ends and abs(self.ends[1] - self.ends[0]) < self.root_diameter:
            raise InputError(
                "ends", "the two supports are in the same place", "Give their coordinates along the travel"
            )
        if self.stretch and self.mounting != "fixed-fixed":
            raise InputError(
                "stretch", "only a fixed-fixed screw can be stretched", "Remove it, or change the mounting"
            )
        if self.pitch_diameter is not None and self.pitch_diameter <= self.root_diameter:
            raise InputError("pitch_diameter", "it is no larger than the root_diameter", "Check both")
        if self.temperature_rise and self.material.expansion is None:
            raise InputError("material.expansion", "a warm screw needs this key", "Add it")

    def _fitted(self, reach: tuple[float, float] | None) -> Screw:
        screw = self._with_ends(reach, 4 * self._pitch_diameter)
        if screw.mounting is None:
            screw = screw._assuming("mounting", "fixed-supported", "taken as fixed-supported")
        if screw.support is None:
            unit = drive_names.usual_support(self._pitch_diameter)
            screw = screw._assuming("support", read.Table(Support)(unit, PYTHON), f"taken as {unit}")
        if screw.nut_material and screw.nut_material.modulus < _METAL:
            for name in ("pressure_limit", "pv_limit"):
                if any(clause.startswith(f"{name}: an estimate") for clause in rows.caveats(screw.source)):
                    screw = screw._with(**{name: None}, source=rows.without_caveats_on(screw.source, [name]))
        return screw

    @property
    def _shaft(self) -> screws.Shaft:
        ends = self.ends[0], self.ends[1]
        return screws.Shaft(self.root_diameter, self.material.modulus, self.material.density, ends, self.mounting)

    @property
    def _angles(self) -> tuple[float, float]:
        """The lead angle and the friction angle."""
        return screws.thread_angles(self.lead, self._pitch_diameter, self.friction or 0, self.thread_angle)

    @property
    def _efficiencies(self) -> tuple[float, float]:
        """When the motor drives, and when the load does."""
        return (self.efficiency, self.efficiency) if self.friction is None else screws.efficiencies(*self._angles)

    @property
    def _locks(self) -> bool:
        """Whether it is self-locking. At the limit the friction angle equals the lead angle, λ."""
        slope = math.tan(self._angles[0])
        return self._efficiencies[0] <= (1 - slope**2) / 2  # tan λ / tan 2λ

    @property
    def _nut_length(self) -> float:
        return self.nut_length or _NUT_LENGTH * self._pitch_diameter

    @property
    def _pitch_diameter(self) -> float:
        return self.pitch_diameter or _PITCH_OVER_ROOT * self.root_diameter

    @property
    def _inertia(self) -> float:
        """As stated, or that of a bar of the pitch diameter between the ends."""
        bar = math.pi * self.material.density * self._pitch_diameter**4 * self._shaft.span / 32
        return bar if self.inertia is None else self.inertia
