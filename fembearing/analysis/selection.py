"""Choosing a block, a screw, a motor or a rotary bearing from the catalogues."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..components import catalogue
from ..errors import InputError, quoted, under
from ..machine.machine import Machine
from ..machine.mounting_errors import Profiles, profiles_of
from ..model import doubts, ranges, readers
from ..model.bearing import Bearing
from ..model.bearing_model import BearingModel
from ..model.block import Block
from ..model.document import Document
from ..model.machine import Model
from .modes import solve_modes
from .results import NOT_IN_JSON, Reported
from .sizing.checks import Sizing, check_bearing_model, check_machine
from .sizing.duty import mean_speed
from .sizing.rows import Row, at_least, urgency
from .statics import solve_statics

_DECIDING = ("life", "static safety")
_STATIC = ("static safety", "radial load", "reverse load", "lateral load", "moment")


@dataclass(frozen=True)
class Needs:
    """What is asked of a block, in place of what its duty asks. A life is a ``distance`` or a ``time``."""

    distance: float | None
    time: float | None
    safety: float | None
    point: str | None
    stiffness: float | None
    frequency: float | None


@dataclass(frozen=True)
class Candidate:
    """``checks`` has the worst of each kind, and ``ruled_out`` what fails.

    ``size`` is a block's or a bearing's envelope (m³), a screw's diameter (m), or a motor's torque (N m) or force (N).
    """

    name: str
    size: float
    checks: list[Row]
    ruled_out: list[Row]
    _doubts: list[str] = field(metadata=NOT_IN_JSON, repr=False)
    _notes: list[str] = field(metadata=NOT_IN_JSON, repr=False, default_factory=list)
    _blameless: bool = field(metadata=NOT_IN_JSON, repr=False, default=False)
    """Whether only other parts of the machine fail with it."""
    _order: float = field(metadata=NOT_IN_JSON, repr=False, default=0.0)
    """Among those of one size."""
    _lacks_preload: bool = field(metadata=NOT_IN_JSON, repr=False, default=False)
    _too_light: bool = field(metadata=NOT_IN_JSON, repr=False, default=False)
    """Whether it is a motor whose inertia ratio is above the usual limit."""


@dataclass(frozen=True, eq=False, repr=False)
class Selection(Reported):
    """``ranked`` has the parts that meet every requirement, smallest first, and ``rejected`` the rest.

    ``next_smaller`` is the largest that is smaller than the first, with what it is ``ruled_out`` by. Whatever fails
    `check` rules a block out; ``held_back`` names those with which only other parts of the machine fail.
    """

    ranked: list[Candidate]
    next_smaller: Candidate | None
    rejected: list[Candidate]
    notes: list[str] = field(default_factory=list)
    held_back: list[str] = field(default_factory=list)
    kind: str = "block"


def rank_candidates(candidates: list[Candidate], kind: str) -> Selection:
    candidates.sort(key=lambda candidate: (candidate.size, candidate._order, candidate.name))
    ranked = [candidate for candidate in candidates if not candidate.ruled_out]
    smaller = [each for each in candidates if each.ruled_out and (not ranked or each.size < ranked[0].size)]
    notes = [note for each in candidates for note in each._doubts] + (ranked[0]._notes if ranked else [])
    if unknown := [each.name for each in ranked if each._lacks_preload]:
        names = ", ".join(unknown[:4]) + ", …" * (len(unknown) > 4)
        notes.append(f"The lives of {names} leave out their preload, which the catalogue does not give.")
    standstill = [each.name for each in ranked if any("against stalling rests" in note for note in each._notes)]
    if standstill and kind == "motor":
        notes.append(f"{', '.join(standstill)}: a stepper passes on its standstill torque, and may stall at speed.")
    if light := [each.name for each in ranked if each._too_light]:
        rest = next((f"The smallest within it is {each.name}." for each in ranked if not each._too_light), "")
        ruling = "State motor.inertia_ratio to rule such motors out."
        notes.append(f"{', '.join(light)}: the inertia ratio is above the usual limit. {rest or ruling}")
    rejected = [each for each in candidates if each.ruled_out]
    held_back = [each.name for each in rejected if each._blameless]
    return Selection(ranked, smaller[-1] if smaller else None, rejected, list(dict.fromkeys(notes)), held_back, kind)


def entries(document: Document, record: Any, series: list[str]) -> list[Any]:
    """The catalogue's entries whose names start as one of the ``series`` does; all of them if there is none."""
    source, starts = document._source(), tuple(catalogue.fold(each) for each in series) or ""
    names = [
        name
        for name in catalogue.names(record._catalogue, source.catalogues)
        if catalogue.fold(name).startswith(starts)
    ]
    if not names:
        raise InputError(
            "series", f"no catalogue name starts with {quoted(series)}", "List them with the command catalogue"
        )
    records = []
    for name in names:
        with under(name):
            records.append(readers.Table(record)(name, source))
    return records


def block_candidates(
    model: Model, axis: str, blocks: list[Block], build: Callable[[Model], Machine], profiles: Profiles, needs: Needs
) -> Iterator[Candidate]:
    notes = machine_notes(model, f"axes.{axis}.guide.block", profiles, needs)
    if preload := model.axes[axis].guide.block.preload:
        notes.append(f"Not used: the block's preload of {preload:g} N, as each candidate has that of its own class.")
    if model.axes[axis].guide.block.friction is not None:
        notes.append("Not used: the block's friction. A candidate that has none of its own takes the duty's.")
    for block in blocks:
        lacks_preload = block._life_preload is None and model.axes[axis].duty is not None
        failed, check_notes = list[Row](), list[str]()
        try:
            machine = build(model.changed({f"axes.{axis}.guide.block": block}))
            checks = check_machine(machine, profiles)
            block_rows = [row for row in checks.checks if row.part.startswith(f"{axis}.block")]
            rows, failed = life_and_safety(checks, axis, block_rows, needs)
            rows, check_notes = rows + machine_rows(machine, needs), checks.notes
        except InputError as error:
            rows = [Row(axis, "fit", None, None, "", None, "fail", str(error))]
        candidate = candidate_of(block, block.length * block.width * block.height, rows, notes)
        own = [row for row in failed if row.part == axis or row.part.startswith(f"{axis}.block")]
        yield replace(with_failures(candidate, failed, own), _notes=check_notes, _lacks_preload=lacks_preload)


def machine_notes(model: Model, replaced: str, profiles: Profiles, needs: Needs) -> list[str]:
    """On all that the candidates share."""
    notes = _shared_notes(model, replaced)
    notes += [note for each in profiles_of(model, profiles).values() for note in (*each.doubts, *each.notes)]
    notes += doubts.of_option("stiffness", needs.stiffness, ranges.POINT_STIFFNESS)
    return notes + doubts.of_option("frequency", needs.frequency, ranges.FREQUENCY)


def life_and_safety(checks: Sizing, axis: str, own: list[Row], needs: Needs) -> tuple[list[Row], list[Row]]:
    """The worst life and static safety among a part's ``own`` rows, against the needs; and all else that fails."""
    life, safety = (
        _worst([row for row in own if row.check == kind] or [at_least(own[0].part, kind, None, None, "", "a rating")])
        for kind in _DECIDING
    )
    replaced: list[str] = []
    if wanted := needs.distance or (needs.time and needs.time * mean_speed(checks.phases[axis])):
        life, replaced = at_least(life.part, life.check, life.value, wanted, "m", "its ratings"), ["life"]
    if needs.safety is not None:
        safety = at_least(safety.part, safety.check, safety.value, needs.safety, "", "static_rating").at(safety.where)
        replaced += _STATIC
    superseded = [row for row in own if row.check.endswith(tuple(replaced)) and not row.check.startswith("supports")]
    return [life, safety], sorted((row for row in checks.failed if row not in superseded), key=urgency)


def machine_rows(machine: Machine, needs: Needs) -> list[Row]:
    """The lowest stiffness at the point, and the first frequency."""
    statics, rows = solve_statics(machine, cases=False), []
    if needs.point is not None:
        compliance = statics.compliance[needs.point]
        lowest = 0.0 if compliance is None else 1 / np.diag(compliance).max()
        rows.append(at_least(needs.point, "lowest stiffness", lowest, needs.stiffness, "N/m"))
    first = solve_modes(statics.linear, 1)[0][0]
    return [*rows, at_least("", "first frequency", first.frequency, needs.frequency, "Hz")]


def with_failures(candidate: Candidate, failed: list[Row], own: list[Row]) -> Candidate:
    """Whatever fails `check` rules a part out. One row stands for each kind of failure, the part's ``own`` first."""
    kinds = {("", row.check): row for row in candidate.ruled_out}
    for row in (row for row in [*own, *failed] if row.check != "running life"):
        kinds.setdefault(("" if row in own else row.part.rstrip("0123456789"), row.check), row)
    return replace(candidate, ruled_out=list(kinds.values()), _blameless=not (candidate.ruled_out or own))


def bearing_candidates(model: BearingModel, bearings: list[Bearing]) -> Iterator[Candidate]:
    notes = _shared_notes(model, "bearing")
    for bearing in bearings:
        try:
            rows = check_bearing_model(model.changed({"bearing": bearing})).checks
        except InputError as error:
            rows = [Row(bearing.name, "an error", None, None, "", None, "fail", str(error))]
        size = np.pi / 4 * (bearing.outside_diameter or 0) ** 2 * (bearing.width or 0)
        yield candidate_of(bearing, size, [row for row in rows if row.check not in ("running life", "input")], notes)


def _shared_notes(document: Document, replaced: str) -> list[str]:
    """The doubts about all but the part that is being chosen."""
    return doubts.notes(document._with(confirmed=(*document.confirmed, replaced)), but=replaced)


def _worst(rows: list[Row]) -> Row:
    return min(rows, key=lambda row: -1 if row.value is None else row.value)


def candidate_of(part: Any, size: float, rows: list[Row], notes: list[str]) -> Candidate:
    """A requirement that cannot be checked rules a part out too."""
    unmet = [
        row
        for row in rows
        if row.verdict == "fail" or (row.verdict == "no data" and row.limit is not None and row.check in _DECIDING)
    ]
    return Candidate(part.name, size, rows, unmet, [*notes, *map(str, doubts.of_record(part, f"{part.name}."))])
