"""The same machine at every level of modelling, side by side."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from ..errors import Error
from ..machine.options import Options
from ..model.machine import Model
from .figures import Figures
from .points import main_point
from .results import NOT_IN_JSON, Reported, plain, versioned
from .solution import Result

T = TypeVar("T")
BEARINGS = ("one-spring", "four-springs", "solid")
LEVELS = ("rigid", "flexible", "stiff")
_FAR = 300.0
"""A rigid stiffness that is so many times the flexible one is that of a clamp."""


@dataclass(frozen=True)
class Row:
    """One ``quantity`` (in the SI ``unit``) with rigid, flexible and stiff-stuff bodies.

    ``flexible_percent`` and ``stiff_percent`` are the differences from the rigid value; none if that is zero.
    """

    quantity: str
    unit: str
    rigid: float
    flexible: float
    stiff: float
    flexible_percent: float | None
    stiff_percent: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Reported):
    """One machine at every level of modelling.

    ``results[BEARINGS][LEVEL]`` is a `Result`, with LEVEL ``"rigid"``, ``"flexible"`` or ``"stiff"``.
    ``rows[BEARINGS]`` lists the figures compared. ``verdict`` says in a sentence whether ``rigid_is_enough``.
    ``skipped`` gives the reason for any bearing model that cannot be solved.
    """

    model: Model = field(metadata=NOT_IN_JSON)
    stiffen: float
    tolerance: float
    rigid_is_enough: bool
    verdict: str
    rows: dict[str, list[Row]]
    skipped: dict[str, str]
    results: dict[str, dict[str, Result]]

    def to_dict(self) -> dict[str, Any]:
        """What ``fembearing compare --json`` prints."""
        return versioned(name=self.model.name, **plain(self))


def compare_levels(model: Model, solve: Callable[[Options], Result], stiffen: float, tolerance: float) -> Comparison:
    results, errors = _at_every_level(solve, stiffen, BEARINGS)
    figures = {name: {level: Figures.of(each) for level, each in levels.items()} for name, levels in results.items()}
    return replace(_compared(model, figures, errors, stiffen, tolerance), results=results)


def compare_figures(
    model: Model, find: Callable[[Options], Figures], own: str, stiffen: float, tolerance: float
) -> Comparison:
    """Its verdict is on the caller's ``own`` bearing model. It has no ``results``."""
    models = BEARINGS if own in BEARINGS else (own, *BEARINGS)
    return _compared(model, *_at_every_level(find, stiffen, models), stiffen, tolerance, own)


def _at_every_level(
    solve: Callable[[Options], T], stiffen: float, models: tuple[str, ...]
) -> tuple[dict[str, dict[str, T]], dict[str, str]]:
    """By bearing model: what each level gives, or why it cannot be solved."""
    results: dict[str, dict[str, T]] = {}
    errors: dict[str, Error] = {}
    for bearings in reversed(models):  # Solid blocks take most memory, so the solver is chosen for them.
        flexible = Options(bearings=bearings)
        levels = (replace(flexible, rigid=True), flexible, replace(flexible, stiffen=stiffen))
        try:
            results[bearings] = dict(zip(LEVELS, map(solve, levels), strict=True))
        except Error as error:  # One rail on single springs is free to roll, but holds on four.
            errors[bearings] = error
    if not results:
        raise errors[models[0]]
    return dict(reversed(results.items())), {bearings: str(error) for bearings, error in reversed(errors.items())}


def _compared(
    model: Model,
    figures: dict[str, dict[str, Figures]],
    skipped: dict[str, str],
    stiffen: float,
    tolerance: float,
    own: str = "",
) -> Comparison:
    rows = {bearings: _rows(levels) for bearings, levels in figures.items()}
    judged = {own: rows[own]} if own in rows else rows
    enough, verdict = _verdict(model, judged, tolerance, main_point(next(iter(figures.values()))["flexible"].stiffness))
    return Comparison(model, stiffen, tolerance, enough, verdict, rows, skipped, {})


def _rows(levels: dict[str, Figures]) -> list[Row]:
    rigid, flexible, stiff = ({(name, unit): v for name, unit, v in levels[level].listed()} for level in LEVELS)
    rows = []
    for key, base in rigid.items():
        if key in flexible and key in stiff:
            nothing = base <= 1e-9 * flexible[key] or base == 0
            percents = (None if nothing else 100 * (level[key] / base - 1) for level in (flexible, stiff))
            rows.append(Row(*key, base, flexible[key], stiff[key], *percents))
    return rows


def is_clamped(row: Row) -> bool:
    """Whether nothing but a clamp gives way in the rigid model. A frequency goes with the root of a stiffness."""
    far = _FAR ** (0.5 if row.unit == "Hz" else 1)
    return bool(row.rigid) and not 1 / far < row.flexible / row.rigid < far


def _verdict(model: Model, rows: dict[str, list[Row]], tolerance: float, tool: str | None) -> tuple[bool, str]:
    """It cites the stiffness at the ``tool`` if that is out of tolerance, and else whatever differs most."""
    if all(body.mass is not None for body in model.bodies.values()):
        return (
            True,
            "Every body is given by its mass alone, so the rigid model is all there is.",
        )
    differing = [
        (row, bearings) for bearings, compared in rows.items() for row in compared if row.flexible != row.rigid
    ]
    if not differing:
        return (
            False,
            "The rigid model is not good enough: it gives no stiffness and no frequency to compare.",
        )
    beyond = [
        (row, bearings)
        for row, bearings in differing
        if row.flexible_percent is None or abs(row.flexible_percent) > 100 * tolerance
    ]
    at_tool = [pair for pair in beyond if pair[0].quantity[:-1] == f"stiffness at {tool} in "]
    worst, bearings = max(at_tool or beyond or differing, key=lambda pair: _departure(pair[0]))
    if worst.unit == "N/m" and is_clamped(worst):
        return False, f"The rigid model is not good enough: the bodies alone decide the {worst.quantity} ({bearings})."
    if worst.flexible_percent is None:
        return False, f"The rigid model is not good enough: it misses the {worst.quantity} altogether ({bearings})."
    change = f"{abs(worst.flexible_percent):.{0 if abs(worst.flexible_percent) >= 20 else 1}f} %"
    change += " higher" if worst.flexible_percent > 0 else " lower"
    finding = f"with flexible bodies, {worst.quantity} is {change} ({bearings})"
    if not beyond:
        return True, f"The rigid model is good enough, to within {100 * tolerance:g} %: at worst, {finding}."
    return False, f"The rigid model is not good enough: {finding}."


def _departure(row: Row) -> float:
    """|ln(flexible / rigid)|, so that a half and a double are equally far off."""
    return np.inf if row.flexible_percent is None or row.flexible == 0 else abs(float(np.log(row.flexible / row.rigid)))
