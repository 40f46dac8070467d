"""The choice of a part."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from .. import units
from ..analysis import drive_selection, selection
from ..analysis.keywords import public
from ..analysis.points import main_point
from ..analysis.presentation import present
from ..analysis.selection import Selection, rank_candidates
from ..analysis.sizing.checks import check_machine
from ..components import catalogue
from ..errors import InputError, under
from ..machine.machine import Machine
from ..machine.options import Options
from ..machine.rails import rail_lines
from ..model import doubts, ranges, readers
from ..model.bearing import Bearing
from ..model.bearing_model import BearingModel
from ..model.block import Block
from ..model.machine import Model
from ..model.motor import Motor
from ..model.record import refer
from ..model.screw import Screw
from ..view.selection import selection_tables
from .arguments import names_of
from .common import checked, new_profiles, new_store, optional, watch

_RECORDS = {"block": Block, "screw": Screw, "motor": Motor}


@public
def select(
    model: Model | BearingModel,
    *,
    series: str | Iterable[str] = (),
    axis: str | None = None,
    life: Any = None,
    safety: float | None = None,
    stiffness: Any = None,
    point: str | None = None,
    frequency: Any = None,
    kind: str | None = None,
    **options: Any,
) -> Selection:
    """Try every catalogue part whose name starts with one of ``series`` on an ``axis``, or every rotary bearing.

    ``kind`` is "block", "screw" or "motor": by default, the first of these that the ``series`` fit.
    ``life`` is a travel (m) or a time with its unit, and ``safety`` the static safety; both are the
    block's or the screw's alone, and default to the duty's. The whole machine must pass `check` with the part.
    ``stiffness`` (N/m) is the least in x, y and z at ``point``, and ``frequency`` (Hz) the lowest mode. Flexible
    bodies keep the mesh that suits the model's own block.
    """
    series = names_of(series, "series")
    axis, point = optional("axis", readers.text, axis), optional("point", readers.text, point)
    safety = optional("safety", readers.Number(0.1, 100), safety)
    stiffness = optional("stiffness", readers.STIFFNESS, stiffness)
    frequency = optional("frequency", readers.Quantity(units.FREQUENCY, "positive"), frequency)
    kind = optional("kind", readers.Choice(tuple(_RECORDS)), kind)
    with under("life"):
        unit = (
            units.kind_of(life, (units.LENGTH, units.TIME))[0]
            if isinstance(life, str) or units.is_quantity(life)
            else units.LENGTH
        )
    least_life = optional("life", readers.Quantity(unit, "positive"), life)
    if isinstance(model, BearingModel):
        if kind:
            raise InputError("kind", "a bearing file has a place for a bearing alone", "Leave it out")
        if stiffness or frequency:
            raise InputError("stiffness", "a bearing is chosen by life, safety, speed and bore", "Leave it out")
        changes = {"service.life": life, "service.revolutions": None} if life else {}
        changes |= {"service.static_safety": safety} if safety else {}
        in_service, bearings = model.changed(changes), selection.entries(model, Bearing, series)
        return rank_candidates(list(selection.bearing_candidates(in_service, bearings)), "bearing")
    kind = kind or _kind_of(checked(model), series)
    if kind == "motor" and (life or safety):
        raise InputError("life" if life else "safety", "a motor is chosen by its torques and speed", "Leave it out")
    if len(checked(model).axes) != 1 and axis is None:
        raise InputError(
            "axis", f"it is not clear which axis to choose {kind}s for", f"Name one of: {', '.join(model.axes)}"
        )
    axis = refer(axis or next(iter(model.axes)), model.axes, "axis", "axis")
    if model.axes[axis].duty is None and life:
        raise InputError("life", f"the axis {axis!r} has no duty, so it has no life", f"Add axes.{axis}.duty")
    notes = doubts.of_option("life", least_life, ranges.LIFE if unit is units.TIME else ranges.DISTANCE)
    names = [*model.points, *(f"{name}/{each.against}" for name, each in model.points.items() if each.against)]
    point = refer(point, dict.fromkeys(names), "point", "point") if point else main_point(names)
    if stiffness and point is None:
        raise InputError("stiffness", "the model has no point to be stiff at", "Add one")
    distance, time = (None, least_life) if unit is units.TIME else (least_life, None)
    needs = selection.Needs(
        distance=distance, time=time, safety=safety, point=point, stiffness=stiffness, frequency=frequency
    )
    level = replace(Options(**options), modes=1 if frequency else 0)
    store, profiles = new_store(), new_profiles()
    parts = selection.entries(model, _RECORDS[kind], series)
    if kind != "block":
        parts = drive_selection.fitting(model, axis, kind, parts)
    elif not series:  # A bushing is no stand-in for a block on a profile rail, nor the reverse.
        parts = [part for part in parts if bool(part.way) == bool(model.axes[axis].guide.block.way)]
    store.mesh_like = model
    check_machine(Machine(model, level, store), profiles)  # A fault of the model itself is an error, not a rejection.
    trials = selection.block_candidates if kind == "block" else drive_selection.drive_candidates
    candidates = trials(model, axis, parts, lambda each: Machine(each, level, store), profiles, needs)
    choice, fixed = rank_candidates(list(watch(candidates, len(parts))), kind), model.axes[axis].fixed
    if kind == "block" and not level.rigid and fixed in model.bodies and rail_lines(model, fixed):
        notes.append("Every block was tried on the rails of the model's own block. Confirm the choice with check.")
    choice.notes[:0] = notes
    return choice


def _kind_of(model: Model, series: list[str]) -> str:
    starts, files = tuple(map(catalogue.fold, series)), model._source().catalogues
    fits = (kind for kind in _RECORDS if any(name.startswith(starts) for name in catalogue.entries(kind, files)))
    return next(fits, "block")


present(Selection, tables=selection_tables)
