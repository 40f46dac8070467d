"""The checks, as tables and sentences."""

from __future__ import annotations

import math
from collections.abc import Container

from ..analysis.sizing.blocks import BlockSizing
from ..analysis.sizing.checks import Sizing
from ..analysis.sizing.rotary import RotarySizing
from ..analysis.sizing.rows import Row, urgency
from ..analysis.sizing.sliding import PULL, SlidingSizing
from ..units import RPM
from .notes import merged
from .tables import Piece, Table, note_lines, number, numbers

_UNITS = {
    "m": ("km", 1e-3),
    "s": ("h", 1 / 3600),
    "rad/s": ("rpm", 1 / RPM),
    "N/m": ("N/µm", 1e-6),
    "Pa": ("MPa", 1e-6),
    "Pa m/s": ("MPa m/s", 1e-6),
    "rev": ("million rev", 1e-6),
}
_LENGTHS = ("stroke", "bore", "block spacing")
_LIVES = ("life", "supports' life")
_HEADLINE = ("static safety", "life", "peak torque", "RMS torque", "peak force")
_ANSWERS = (
    "margin against stalling",
    "efficiency",
    "force with the power off",
    "contact pressure",
    "side pressure",
    "PV",
)
"""Further headline checks, which answer a question even when they are not the tightest."""
_ENDLESS = {"m": 1e9, "s": 3600e8, "rev": 1e13}
"""Lives past which wear, grease and seals end a part long before fatigue does."""
LISTED = 12


def life_shown(value: float | None, unit: str = "m") -> str:
    if value is not None and value >= _ENDLESS[unit]:
        return "not limited by fatigue"
    return number(value and _UNITS[unit][1] * value)


def shown_figures(row: Row) -> tuple[str, str, str]:
    """The value, the limit and their unit."""
    unit, factor = ("mm", 1e3) if row.check in _LENGTHS else _UNITS.get(row.unit, (row.unit, 1.0))
    value, limit = (
        number(None if each is None else 0.0 if abs(each) < 1e-7 else factor * each) for each in (row.value, row.limit)
    )
    return life_shown(row.value, row.unit) if row.check.endswith("life") else value, limit, unit


def in_words(row: Row) -> str:
    if row.value is None:
        return f"{row.part} {row.check}: {row.note.rstrip('.')}"
    value, limit, unit = shown_figures(row)
    return f"{row.part} {row.check} {value} against {limit} {unit}".strip() + f" ({row.note})" * bool(row.note)


def _distinct(rows: list[Row]) -> list[Row]:
    """A life in hours says the same as that in distance or revolutions."""
    return [row for row in rows if row.check != "running life"]


def _failures(checks: Sizing) -> list[Row]:
    """The failed checks, worst first. A jammed axis stands for the drive checks that its unbounded force fails."""
    rows = sorted(_distinct(checks.failed), key=lambda row: (row.check != "friction's loop gain", urgency(row)))
    jammed = tuple(f"{row.part}.drive" for row in rows if row.check == "friction's loop gain")
    return [row for row in rows if not (row.part.startswith(jammed) and row.margin == 0)]


def verdict(checks: Sizing) -> str:
    missing = sum(row.verdict == "no data" for row in checks.checks)
    lacking = f" {missing} could not be made for lack of data." if missing else ""
    if keys := [row.part for row in checks.checks if row.verdict == "doubtful"]:
        named = ", ".join(keys[:3]) + ", …" * (len(keys) > 3)
        lacking += f" Some input is in doubt ({named}): correct it, or list its key under confirmed."
    if failed := _failures(checks) or checks.failed:
        return f"FAIL: {len(failed)} of the checks. The worst is {in_words(failed[0])}.{lacking}"
    lives = [row for row in checks.checks if row.check in _LIVES and row.verdict == "no limit"]
    unasked = ""
    if shortest := _first_worn(lives, checks):
        value, _, unit = shown_figures(shortest)
        lasts = "which lasts" if shortest.check == "life" else "whose supports last"
        unasked = f" No life was asked of {shortest.part}, {lasts} {value} {unit}{_hours(shortest, checks)}."
    outcome = f"INCOMPLETE: no check fails.{lacking}" if lacking else "PASS: every check that has a limit passes."
    return outcome + unasked


def shortest_life_words(checks: Sizing) -> str:
    """Nothing if fatigue limits no part, or if the `verdict` names that life already."""
    lives = [row for row in checks.checks if row.check in _LIVES]
    if (shortest := _first_worn(lives, checks)) is None or (shortest.verdict == "no limit" and not checks.failed):
        return ""
    value, _, unit = shown_figures(shortest)
    return f"The shortest life is {value} {unit} ({shortest.part}, {shortest.check}){_hours(shortest, checks)}."


def _hours(life: Row, checks: Sizing) -> str:
    seconds = _running_time(life, checks)
    return f", or {life_shown(seconds, 's')} h of running" if seconds < _ENDLESS["s"] else ""


def _first_worn(lives: list[Row], checks: Sizing) -> Row | None:
    """Axes travel at their own paces, so lives are compared in time if that is known for all."""
    lives = [row for row in lives if row.value and row.value < _ENDLESS[row.unit]]
    if all(_running_time(row, checks) < math.inf for row in lives):
        return min(lives, key=lambda row: _running_time(row, checks), default=None)
    return min(lives, key=lambda row: (row.value or 0) / _ENDLESS[row.unit])


def _running_time(life: Row, checks: Sizing) -> float:
    """Infinite if the part has no duty."""
    of_part = {row.check: row.value for row in checks.checks if row.part == life.part}
    running, distance = of_part.get("running life"), of_part.get("life")
    return running * life.value / distance if running and life.value and distance and distance < math.inf else math.inf


def check_table(rows: list[Row], title: str = "Checks", verdicts: bool = True) -> Table:
    lines = [
        [
            row.part,
            row.check,
            *shown_figures(row),
            "> 1000" if (row.margin or 0) > 1000 else number(row.margin, 3),
            *[row.verdict] * verdicts,
            "; ".join(filter(None, (row.where if row.value != 0 else "", row.note))),
        ]
        for row in rows
    ]
    header = ["part", "check", "value", "limit", "unit", "margin", *["verdict"] * verdicts, "where, and remarks"]
    return Table(title, header, lines, text=(0, 1, 4, 6, 7))


def shortest_life(rows: list[Row]) -> Row | None:
    """Of the lives in distance that are checks, and not advice."""
    made = (row for row in rows if row.verdict != "advice")
    lives = [row for row in made if row.check.endswith("life") and row.unit == "m" and row.value]
    return min(lives, key=lambda row: row.value or 0, default=None)


def governing_rows(checks: Sizing) -> list[Row]:
    """The headline checks and the tightest one, for each axis's governing block and drive and each rotary bearing."""
    parts = [part for each in checks.governing.values() for part in (each.block, each.drive) if part]
    parts += [name for name, part in checks.links.items() if isinstance(part, RotarySizing)]
    rows = []
    for part in parts:
        part_rows = [row for row in checks.checks if (row.part == part or part == "bearing") and row.value is not None]
        tightest = min(part_rows, key=urgency, default=None)
        wanted = [
            row
            for row in part_rows
            if row.check in (*_HEADLINE, *_ANSWERS) or (row is tightest and row.margin is not None)
        ]
        wanted += filter(None, [shortest_life(part_rows)])
        endless = any(row.check == "life" and (row.value or 0) >= _ENDLESS[row.unit] for row in part_rows)
        if not endless:
            wanted += [row for row in part_rows if row.check == "running life" and (row.limit or not checks.governing)]
        rows += [row for row in part_rows if row in wanted and (row.value or row.check in (*_HEADLINE, *_ANSWERS))]
    return rows


def leading(checks: Sizing, every_block: bool = False) -> list[Piece]:
    """What fails, what governs, what could not be checked, and the advice."""
    return [
        failed_table(checks),
        check_table(
            governing_rows(checks), "The governing block and drive of each axis" if checks.governing else "Checks"
        ),
        block_loads(checks, None if every_block else [each.block for each in checks.governing.values()]),
        sliding_loads(checks),
        missing_table(checks),
        advice_table(checks),
    ]


def failed_table(checks: Sizing) -> Table:
    failed = _failures(checks)
    return check_table(failed[:LISTED], "Failed" + f": the worst {LISTED}" * (len(failed) > LISTED), verdicts=False)


def missing_table(checks: Sizing) -> Table:
    lacking: dict[tuple[str, str], list[str]] = {}
    for row in checks.checks:
        if row.verdict == "no data":
            lacking.setdefault((row.check, row.note), []).append(row.part)
    missing = [[", ".join(parts[:4]) + ", …" * (len(parts) > 4), *kind] for kind, parts in lacking.items()]
    return Table("Not checked", ["part", "check", "cause"], missing, text=(0, 1, 2))


def advice_table(checks: Sizing) -> Table:
    worst_last = sorted(checks.checks, key=lambda row: -(row.value or 0) if row.check == PULL else 0)[::-1]
    advised = {(row.part.rstrip("0123456789"), row.check): row for row in worst_last if row.verdict == "advice"}
    return check_table(list(advised.values())[::-1], "Advice", verdicts=False)


def block_loads(checks: Sizing, only: Container[str] | None = None) -> Table:
    rows = [
        [
            name,
            number(part.peak_load),
            *numbers(part.peak_moments.round(6)),
            number(part.mean_load),
            life_shown(part.life),
        ]
        for name, part in checks.links.items()
        if isinstance(part, BlockSizing) and not isinstance(part, SlidingSizing) and (only is None or name in only)
    ]
    header = ["block", "peak load, N", "roll, N m", "pitch, N m", "yaw, N m", "mean load, N", "life, km"]
    return Table(
        "Equivalent loads and highest moments; the mean load, for life, includes any preload that counts", header, rows
    )


def sliding_loads(checks: Sizing) -> Table:
    rows = [
        [
            name,
            number(round(part.peak_load, 6)),
            *(number(each and 1e-6 * round(each, 3)) for each in (part.main_pressure, part.side_pressure, part.pv)),
            number(part.pull),
        ]
        for name, part in checks.links.items()
        if isinstance(part, SlidingSizing)
    ]
    header = ["block", "contact force, N", "pressure, MPa", "at the side, MPa", "PV, MPa m/s", "pull, N"]
    return Table("Sliding blocks: the highest of each", header, rows)


def sizing_tables(checks: Sizing, full: bool = False) -> list[Piece]:
    needed = getattr(checks.links.get("bearing"), "required_rating", None)
    rating = f"The life asked for needs a dynamic rating of {number(1e-3 * needed)} kN." if needed else ""
    rest = [check_table(checks.checks, "Every check")] if full else []
    hint = "" if full else f"All {len(checks.checks)} checks: --full, or in_full() in Python."
    return [verdict(checks), *leading(checks, full), *rest, rating, *note_lines(merged(checks.notes)), hint]
