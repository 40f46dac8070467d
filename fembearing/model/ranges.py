"""What each key can sensibly be.

The ranges are wide: they hold miniature guides, polymer parts, rubber feet and the largest machine tools. They are to
catch a wrong prefix or a misread separator, which is a factor of a thousand. Zero is always sensible.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from .. import units
from ..units import RPM

RIGID = 1e11
"""No real link is stiffer, in N/m or in N m/rad."""
_HOUR, _DEGREE, _ANY = 3600.0, math.pi / 180, math.inf
_SIZES = {
    "mm": 1e-3, "µm": 1e-6, "km": 1e3, "h": _HOUR, "rpm": RPM, "°": _DEGREE, "N/µm": 1e6, "GPa": 1e9,
    "MPa": 1e6, "MPa m/s": 1e6,
    "µm/m/K": 1e-6, "cSt": 1e-6, "µm/m": 1e-6, "m/min": 1 / 60, "N/µm/mm²": 1e12,
}  # fmt: skip


@dataclass(frozen=True)
class Range:
    """The least and the greatest magnitude in SI, and the ``unit`` to speak of them in.

    A number like 2.000 is in doubt below ``usual`` too, and anywhere for a key that is given in ``whole`` numbers.
    With ``rigid``, a value above the range is taken as meant to be rigid. ``given`` says what the range rests on.
    """

    low: float
    high: float
    unit: str = ""
    usual: float = 0.0
    whole: bool = False
    rigid: bool = False
    given: str = ""

    def shown(self, value: float) -> str:
        return f"{float(f'{value / _SIZES.get(self.unit, 1):.4g}'):.10g} {self.unit}".strip().replace(" °", "°")

    def may_be_thousands(self, value: float) -> bool:
        return isinstance(value, units.Dotted) and self.low <= 1000 * abs(value) <= self.high

    def refuse_misread(self, value: float) -> None:
        """Refuse a number like 20.000 that makes sense only as thousands."""
        if isinstance(value, units.Dotted) and self.may_be_thousands(value) and (self.whole or abs(value) < self.low):
            raise units.ambiguous(value.text, f"it reads as {self.shown(value)}, but its point may mark thousands")


def _stiffness(low: float, usual: float = 0.0) -> Range:
    return Range(low, RIGID, "N/µm", usual, rigid=True)


def _rating(area: Callable[[Any], float], low: float, high: float) -> Callable[[Any], Range]:
    """A load rating goes with the square of the part's size: ``low`` and ``high`` are in pascals."""
    return lambda part: Range(low * area(part), high * area(part), "N", usual=1e3, given="for a part of its size")


def _modulus(material: Any) -> Range:
    """Nothing as dense as stone is as soft as a polymer."""
    if material.density > 2250:
        return Range(
            35e9 if 6500 < material.density < 9500 else 0.9e9,
            1.3e12,
            "GPa",
            rigid=True,
            given="for a material so dense",
        )
    return Range(5e4, 1.3e12, "GPa", usual=1e7, rigid=True)


def _block_stiffness(block: Any) -> Range:
    """No block gives way by a quarter of its height under its rated load."""
    rated = min(block.static_rating or block.dynamic_rating or 0, 20e6 * block.length * block.width)
    return replace(_stiffness(max(1e4, 4 * rated / block.height), 1e7), given="for such a block")


def _block_preload(block: Any) -> Range:
    """The lightest class of a profile rail has about 1 % of its dynamic rating."""
    least = 0 if block.way or block._slides else 5e-4 * (block.dynamic_rating or 0)
    return replace(
        _PRELOAD, low=max(_PRELOAD.low, least), high=5e7 * block.length * block.width, given="for such a block"
    )


def _block_mass(block: Any) -> Range:
    volume = block.length * block.width * block.height
    return Range(max(1e-4, 50 * volume), 500, "kg", given="for a block of its size")


def _rail_area(block: Any) -> float:
    return float((block.rail_width or block.width / 3) * (block.rail_height or block.height / 2))


def _block_moment(block: Any) -> Range:
    volume = block.length * block.width * max(block.length, block.width)
    return Range(1e3 * volume, 5e7 * volume, "N m", given="for a block of its size")


_PLACE, _SIZE, _PART = Range(0, 100, "mm"), Range(1e-5, 100, "mm"), Range(1e-3, 5, "mm")
ELEMENT, _FIT = Range(2e-4, 1, "mm"), Range(0, 5e-3, "µm")
_FORCE, _MOMENT = Range(0, 2e7, "N", usual=100), Range(0, 2e7, "N m", usual=10)
_PRELOAD, _TORQUE = Range(0.05, 2e6, "N", usual=100), Range(1e-6, 2e4, "N m", usual=0.01)
_MASS, _INERTIA = Range(1e-4, 5e5, "kg", usual=10), Range(0, 1e8, "kg m²", usual=1e-3)
_TWISTING = Range(1e-2, RIGID, "N m/rad", usual=100, rigid=True)
_DAMPING, _RISE, _TILT = Range(0, 1e9, "N s/m", usual=100), Range(0, 200, "K"), Range(0, 0.01, "µm/m")
_DENSITY, _MODULUS = Range(20, 25_000, "kg/m³"), Range(2e7, 1.3e12, "GPa", rigid=True)
LIFE, _TURNS = Range(50 * _HOUR, 1e7 * _HOUR, "h", whole=True), Range(1e3, 1e14, whole=True)
DISTANCE = Range(1e3, 1e11, "km", whole=True)
_DN, _RAMP = Range(2e3, 1e7, whole=True), Range(5e-3, 500, "m/s²", usual=0.1)
_SPEED = Range(0, 1e6 * RPM, "rpm", whole=True)
_ROTOR, _MOTOR_TORQUE = Range(1e-9, 5, "kg m²", usual=1e-5), Range(1e-3, 5e3, "N m", usual=1)
_INERTIA_RATIO = Range(0.1, 1000)
_MOTOR_SPEED = Range(20 * RPM, 1e5 * RPM, "rpm", whole=True)
_PRESSURE, _PV = Range(5e4, 5e8, "MPa"), Range(5e3, 1e8, "MPa m/s")
_FREE = Range(0, _ANY)
"""For a key whose reader holds it to limits of its own, or that can be anything."""
_RATINGS = "dynamic_rating static_rating"

FREQUENCY = Range(0.5, 1e5, "Hz", usual=20)
HIGHEST_FREQUENCY = replace(FREQUENCY, low=10)
"""For the options that say how far up to go."""
POINT_STIFFNESS = Range(1e3, 5e10, "N/µm", usual=1e7)
TRACE_POSITION, TRACE_ERROR = Range(1e-3, 100, "mm"), Range(1e-9, 5e-3, "µm")
LEAD = Range(2e-4, 0.5, "mm")

Ranges = dict[str, Range | Callable[[Any], Range]]
"""By keys, with spaces between those that share one. A function makes the range from the rest of the record."""

_BY_RECORD: dict[str, Ranges] = {
    "Model": {"gravity_acceleration": Range(0.1, 200, "m/s²"), "damping_ratio": Range(1e-4, 0.5)},
    "Material": {
        "modulus": _modulus, "density": _DENSITY, "expansion": Range(5e-9, 5e-4, "µm/m/K"), "poisson": _FREE,
    },
    "Part": {
        "mass": _MASS, "translate start end": _PLACE, "mesh_size": Range(1e-5, _ANY, "mm"), "end_plates": ELEMENT,
        "temperature_rise": _RISE, "scale": _FREE,
    },
    "Body": {"centre": _PLACE, "inertia": _INERTIA, "gap": Range(0, 0.03, "mm")},
    "Section": {
        "width height diameter bore": Range(2e-4, 10, "mm"), "wall": Range(5e-5, 1, "mm"),
        "corner_radius outline holes": Range(0, 10, "mm"), "area": Range(1e-5, 1, "m²"),
        "I_strong I_weak torsion_constant": Range(1e-11, 1e-2, "m⁴"),
    },
    "Bolts": {"diameter": Range(1e-3, 0.2, "mm"), "grip": Range(1e-3, 2, "mm")},
    "Bond": {
        "stiffness shear_stiffness": Range(1e7, 1e17, "N/µm/mm²", rigid=True), "tilt_stiffness": _TWISTING,
        "nose_stiffness axial_stiffness": _stiffness(1e5, 1e6),
    },
    "Box": {"centre": _PLACE, "size": _SIZE},
    "Patch": {"centre size": _PLACE},
    "Rotation": {"angle": Range(0, 720 * _DEGREE, "°")},
    "Point": {"at": _PLACE, "mass": _MASS, "inertia": _INERTIA},
    "Cut": {
        "diameter": Range(5e-5, 2, "mm"), "width": Range(2e-6, 2, "mm"), "chip_thickness": Range(5e-7, 5e-3, "mm"),
        "tangential_coefficient": Range(5e6, 3e10, "MPa", usual=2e7), "radial_coefficient": Range(1e6, 3e10, "MPa"),
        "speeds speed_range": Range(RPM, 1e6 * RPM, "rpm", whole=True), "tap_range": FREQUENCY,
    },
    "Load": {"force": _FORCE, "moment": _MOMENT},
    "Axis": {"position": _PLACE, "stroke": replace(_PLACE, usual=5e-3)},
    "Guide": {"at rail": _PLACE, "temperature_rise": _RISE},
    "Drive": {"at": _PLACE, "stiffness": _stiffness(2e3, 1e6), "damping viscous_friction": _DAMPING},
    "Control": {
        "position_gain": Range(0.5, 5e3, "1/s", usual=5), "velocity_gain": Range(1e-6, 1e8, usual=1e-3),
        "integral_time": Range(2e-4, 2, "s"), "delay": Range(1e-6, 0.02, "s"),
        "phase_margin": Range(5 * _DEGREE, _ANY, "°"),
        "current_bandwidth low_pass": Range(20, 1e5, "Hz"),
        "velocity_feedforward acceleration_feedforward gain_margin": _FREE,
    },
    "Notch": {"frequency width": Range(3, 2e4, "Hz"), "depth": _FREE},
    "Counterweight": {"at": _PLACE, "mass": _MASS, "force": _FORCE},
    "RailError": {"offset height": _FIT, "parallelism slope twist twist_per_metre": _TILT},
    "Way": {"diameter length": ELEMENT, "radius": Range(2e-4, 20, "mm")},
    "Block": {
        "length width height": _PART, "rail_width rail_depth rail_height": ELEMENT, "mass": _block_mass,
        "rail_mass": lambda block: Range(1500 * _rail_area(block), 9000 * _rail_area(block), "kg/m"),
        "vertical_stiffness lateral_stiffness": _block_stiffness,
        "roll_stiffness pitch_stiffness yaw_stiffness": _TWISTING,
        "E_vertical E_lateral": _MODULUS, "vertical_damping lateral_damping": _DAMPING,
        "preload nominal_preload": _block_preload,
        f"{_RATINGS} reverse_rating lateral_rating": _rating(lambda block: block.length * block.width, 3e4, 1.5e8),
        "roll_rating pitch_rating yaw_rating": _block_moment, "rating_distance": Range(1e4, 1e6, "km"),
        "radial_factor reverse_factor lateral_factor minor_factor friction": _FREE, "bore": ELEMENT,
        "pressure_limit": _PRESSURE, "pv_limit": _PV, "parallelism_tolerance": _FIT, "height_tolerance": _TILT,
    },
    "Mounted": {"preload": _PRELOAD, "spacer": Range(0, 5, "mm")},
    "Support": {"stiffness": _stiffness(1.5e6, 1e7), _RATINGS: Range(150, 5e6, "N", 1e3), "torque": _TORQUE},
    "Screw": {
        "root_diameter pitch_diameter": Range(1e-3, 0.5, "mm"), "lead": LEAD, "ends": _PLACE, "stretch": _FIT,
        "nut_stiffness housing_stiffness": _stiffness(1.5e6, 1e7), "coupling_stiffness motor_stiffness": _TWISTING,
        _RATINGS: _rating(lambda screw: screw.root_diameter**2, 5e5, 1e9), "nut_preload": _PRELOAD,
        "inertia motor_inertia": _ROTOR, "temperature_rise": _RISE, "dn_limit": _DN,
        "nut_torque drag_torque": _TORQUE, "motor_peak_torque motor_rated_torque": _MOTOR_TORQUE,
        "motor_speed": _MOTOR_SPEED, "efficiency friction": _FREE, "inertia_ratio": _INERTIA_RATIO,
        "nominal_stiffness": _stiffness(1.5e6, 1e7), "nut_load": _FORCE, "thread_angle": Range(2 * _DEGREE, _ANY, "°"),
        "nut_length": _PART, "pressure_limit": _PRESSURE, "pv_limit": _PV,
    },
    "Belt": {
        "rigidity": Range(500, 1e8, "N", whole=True), "pulley_diameter": Range(3e-3, 2, "mm"), "ends": _PLACE,
        "tension allowable_tension": Range(0.5, 1e6, "N", usual=10), "pitch": Range(5e-4, 0.05, "mm"),
        "mass": Range(1e-3, 20, "kg/m"), "inertia": _ROTOR, "efficiency": _FREE,
    },
    "Rack": {
        "pinion_diameter width": Range(2e-3, 2, "mm"), "stiffness": _stiffness(1e5, 1e6), "inertia": _ROTOR,
        "module": Range(2e-4, 0.05, "mm"), "allowable_force": _FORCE, "efficiency": _FREE,
    },
    "Motor": {
        "inertia": _ROTOR, "peak_torque rated_torque holding_torque brake_torque": _MOTOR_TORQUE,
        "speed rated_speed": lambda motor: Range(0.01, 50, "m/min") if motor._is_linear else _MOTOR_SPEED,
        "stiffness": _TWISTING, "peak_force rated_force attraction": Range(0.1, 1e6, "N", usual=10),
        "curve stall_margin": _FREE, "inertia_ratio": _INERTIA_RATIO,
    },
    "Gearbox": {
        "stiffness": _TWISTING, "inertia": _ROTOR, "rated_torque peak_torque": Range(1e-2, 1e6, "N m", usual=1),
        "speed rated_speed": _MOTOR_SPEED, "backlash": Range(0, 10 * _DEGREE, "°"), "ratio efficiency": _FREE,
    },
    "Coupling": {"stiffness": _TWISTING, "inertia": _ROTOR, "rated_torque": _MOTOR_TORQUE, "speed": _MOTOR_SPEED},
    "Move": {
        "distance": Range(1e-6, 100, "mm", usual=5e-3), "speed": Range(1e-6, 30, "m/min", usual=0.01),
        "acceleration deceleration": _RAMP, "jerk": Range(0.05, 1e6, "m/s³"),
        "dwell": Range(0, 24 * _HOUR, "s", usual=0.01),
    },
    "Duty": {
        "required_life": LIFE, "required_distance": DISTANCE, "resistance": _FORCE,
        "service_factor friction contact_factor required_static_safety": _FREE,
    },
    "Joint": {
        "at size": _PLACE, "stiffness": _stiffness(1e3, 1e6), "moment_stiffness drive_stiffness": _TWISTING,
        "damping": _DAMPING, "speed": _SPEED, "preload_spring": _stiffness(1e3),
    },
    "Bearing": {
        "diameter length inner_groove_radius outer_groove_radius": Range(1e-4, 1, "mm"),
        "pitch_diameter bore outside_diameter width": Range(5e-4, 20, "mm"), "clearance": Range(0, 2e-3, "µm"),
        "contact_angle": Range(2 * _DEGREE, _ANY, "°"), "roller_angle": Range(0, 45 * _DEGREE, "°"),
        _RATINGS: _rating(lambda bearing: (bearing.outside_diameter or bearing.pitch_diameter) ** 2, 3e4, 1e8),
        "x y e x0 y0": Range(0, 20), "f0 g1 g2": _FREE,
    },
    "BearingCase": {
        "radial axial": _FORCE, "moment": _MOMENT, "tilt": Range(0, 3 * _DEGREE, "°"), "temperature_rise": _RISE,
        "speed": _SPEED, "revolutions": Range(0, 1e14, usual=1e3),
        "time": Range(0, LIFE.high, "h", usual=100 * _HOUR),
    },
    "Shaft": {"diameter": _PART, "length": Range(5e-3, 100, "mm")},
    "Service": {
        "life": LIFE, "revolutions": _TURNS, "shaft_diameter": Range(5e-4, 20, "mm"), "dn_limit": _DN,
        "viscosity": Range(3e-7, 0.02, "cSt"), "oil_density": Range(500, 2500, "kg/m³"),
        "static_safety lubrication_factor": _FREE,
    },
    "Measurement": {"stiffness": POINT_STIFFNESS, "frequency": FREQUENCY, "uncertainty": _FREE},
}  # fmt: skip
_BY_KEY: Ranges = {"loss_factor reliability impact": _FREE}


@functools.cache
def of_keys(record: type) -> Ranges:
    tables = [_BY_KEY, *(_BY_RECORD.get(base.__name__, {}) for base in reversed(record.__mro__))]
    return {name: sensible for table in tables for names, sensible in table.items() for name in names.split()}


def of(record: Any, name: str) -> Range:
    """For one key of a record, given its other values."""
    found = of_keys(record.__class__).get(name, _FREE)
    return found if isinstance(found, Range) else found(record)


def figures(value: Any) -> Iterator[float]:
    """The numbers in a value, or in its lists."""
    if isinstance(value, float):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from figures(item)
