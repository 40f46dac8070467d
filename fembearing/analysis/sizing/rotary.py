"""Checks on a rotary bearing: life over a spectrum of loads, static safety and speed."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError, under
from ...model.bearing import Bearing
from ...model.bearing_model import BearingModel
from ...parts import life, rotary
from ..bearing import motion_of, thrust_of
from ..links.sets import assembled
from .rows import Row, at_least, at_most

# ISO 281 for one row of angular-contact balls: the angle in degrees, e, X and Y. The row for 15° is a mid-range value.
_ANGULAR = (
    (15, 20, 25, 30, 35, 40, 45),
    (0.47, 0.57, 0.68, 0.8, 0.95, 1.14, 1.34),
    (0.44, 0.43, 0.41, 0.39, 0.37, 0.35, 0.33),
    (1.19, 1, 0.87, 0.76, 0.66, 0.57, 0.5),
)


@dataclass(frozen=True, eq=False)
class RotarySizing:
    """``revolutions`` and ``running_life`` (s) are at the reliability asked for; in a set, of its worst row.

    ``equivalent_loads`` and ``thrusts`` (N) are by case, and ``mean_load`` includes the impact factors.
    ``required_rating`` (N) is the dynamic rating that just reaches the life, and ``required_rating_at_peak`` the same
    if the highest load always acted.
    """

    revolutions: float | None
    running_life: float | None
    life_unlimited: bool
    static_safety: float | None
    mean_load: float
    required_rating: float | None
    required_rating_at_peak: float | None
    equivalent_loads: dict[str, float]
    thrusts: dict[str, float]


def check_bearing(model: BearingModel, notes: list[str]) -> tuple[RotarySizing, list[Row]]:
    bearing, service, cases = model.bearing, model.service, list(model.cases.values())
    assert bearing is not None
    if not cases:
        raise InputError("cases", "there is no load to check the bearing for", "Add a case")
    made, name = assembled(model), bearing.name or "bearing"
    angle, exponent = made.geometry.angle, life.EXPONENTS["ball" if bearing.type in rotary.BALLS else "roller"]
    loads = []
    for label, case in model.cases.items():
        with under(f"cases.{label}"):
            if model.rows is not None:
                rows = [(math.hypot(*own[:2]), abs(own[2])) for own in made.row_wrenches(motion_of(model, made, case))]
            elif case.moment:
                raise InputError(
                    "moment", "the rating of a single row covers no moment", "Resolve it into two bearings"
                )
            else:
                rows = [(abs(case.radial), abs(thrust_of(model, case)))]
            turning = 1.2 if service.outer_ring_rotates else 1.0
            loads.append([_equivalent(bearing, angle, service.method, turning, *row, notes) for row in rows])
    dynamic, static = np.array(loads).transpose(2, 0, 1)
    turns, speed = _revolutions(model)
    struck = dynamic * np.array([case.impact or service.impact for case in cases])[:, None]
    mean = max(life.mean_load(row, turns, exponent) for row in struck.T)
    factor = 1e6 * life.reliability_factor(service.reliability, service.reliability_basis)
    reached = bearing.dynamic_rating and factor * life.rating_life(bearing.dynamic_rating, mean, exponent)
    if service.life and not speed:
        raise InputError(
            "service.life", "a life in hours needs the speed of every case", "Give it, or ask for revolutions"
        )
    wanted = service.revolutions or (service.life and service.life * speed)
    needed = None if wanted is None else (wanted / factor) ** (1 / exponent)
    safety = bearing.static_rating and (bearing.static_rating / static.max() if static.max() else math.inf)
    running = reached / speed if reached and speed else None
    fastest = max((case.speed or 0 for case in cases), default=0) * 30 / math.pi
    table = life.DN_LIMITS[service.lubrication][service.abec >= 7] if bearing.type in rotary.BALLS else None
    dn = 1e3 * bearing.bore * fastest if bearing.bore and fastest else None
    checks = [
        at_least(name, "life", reached, wanted, "rev", "dynamic_rating"),
        *([at_least(name, "running life", running, service.life, "s")] if running else []),
        at_least(name, "static safety", safety, service.static_safety, "", "static_rating"),
        at_most(name, "DN", dn, service.dn_limit or table, "mm rpm", "service.dn_limit" if dn else "bore and speed"),
        *(
            [at_least(name, "bore", bearing.bore, service.shaft_diameter, "m", "bore")]
            if service.shaft_diameter
            else []
        ),
    ]
    by_case = dict(zip(model.cases, dynamic.max(axis=1).tolist(), strict=True))
    thrusts = {label: thrust_of(model, case) for label, case in model.cases.items()}
    ratings = needed and needed * mean, needed and needed * float(struck.max())
    return RotarySizing(reached, running, reached == math.inf, safety, mean, *ratings, by_case, thrusts), checks


def _revolutions(model: BearingModel) -> tuple[list[float], float]:
    """Each case's revolutions in one cycle, and the mean revolutions per second; zero if a speed is missing."""
    cases, turns, seconds = model.cases, [], 0.0
    for name, case in cases.items():
        if len(cases) > 1 and case.revolutions is None and case.time is None:
            raise InputError(
                f"cases.{name}", "each case of a spectrum needs its length", "Give its revolutions or its time"
            )
        rate = (case.speed or 0) / math.tau
        turns.append(
            case.time * rate if case.time is not None else 1.0 if case.revolutions is None else case.revolutions
        )
        seconds += case.time if case.time is not None else turns[-1] / rate if rate else math.inf if turns[-1] else 0
    if not any(turns):
        raise InputError("cases", "the bearing never turns", "Give a case some revolutions")
    return turns, sum(turns) / seconds


def _equivalent(
    bearing: Bearing, angle: float, method: str, turning: float, radial: float, axial: float, notes: list[str]
) -> tuple[float, float]:
    """The dynamic and the static equivalent load of one row."""
    degrees, tangent = math.degrees(angle), math.tan(angle)
    deep = bearing.type == "ball" and degrees <= 25
    if bearing.type == "cylindrical" and axial > 1e-9 * radial:
        raise InputError("axial", "a cylindrical roller bearing takes no thrust", "Give the thrust to another bearing")
    kind = "roller" if bearing.type == "cylindrical" else "radial" if deep else "shallow" if degrees < 30 else "steep"
    x1, y1, x2, y2, x0, y0 = life.COLLINS[("double " if bearing.type == "four-point" else "") + kind]
    static = max(radial, x0 * radial + (0.22 / tangent if bearing.type == "tapered" else y0) * axial)
    radial *= turning
    if bearing.x is not None and bearing.y is not None:
        limit, x, y = bearing.e or 0.0, bearing.x, bearing.y
    elif bearing.type == "tapered":
        limit, x, y = 1.5 * tangent, 0.4, 0.4 / tangent
    elif method == "collins" or bearing.type in ("cylindrical", "four-point"):
        return max(x1 * radial + y1 * axial, x2 * radial + y2 * axial), static
    elif deep:
        if axial and not bearing.static_rating:
            raise InputError(
                "axial", "ISO 281's factors need the bearing's static_rating", 'Give it, or use method = "collins"'
            )
        if axial and not bearing.f0:
            notes.append("The bearing's factor f0 is taken as 14, an estimate.")
        return life.deep_groove_load(radial, axial, bearing.static_rating or 1.0, bearing.f0 or 14), static
    elif degrees > 45:
        notes.append("With a contact angle above 45°, the ratings are taken as those for thrust.")
        return 1.25 * tangent * (1 - 2 / 3 * math.sin(angle)) * radial + axial, 2.3 * tangent * radial + axial
    else:
        limit, x, y = (float(np.interp(degrees, _ANGULAR[0], row)) for row in _ANGULAR[1:])
    return radial if axial <= limit * radial else x * radial + y * axial, static
