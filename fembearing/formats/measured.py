"""Measurements, from users' CSV files."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .. import units
from ..arrays import Bools, Floats
from ..errors import InputError, quoted
from ..model.measurement import Measurement
from ..model.record import Source
from ..sheets import Sheet, read_sheet

_WAYS = dict.fromkeys(("+", "1", "+1", "forward", "fwd", "positive", "up"), True)
_WAYS |= dict.fromkeys(("-", "−", "–", "-1", "−1", "backward", "bwd", "reverse", "negative", "down"), False)


def _lengths(sheet: Sheet, name: str) -> Floats:
    return np.array(sheet.numbers(name, units.LENGTH))


def read_profile(path: Path) -> Floats:
    """A rail's straightness: position, lateral error and vertical error, by rising position."""
    sheet = read_sheet(path, ("position", "lateral", "vertical"))
    positions = _lengths(sheet, "position")
    if not {"lateral", "vertical"} & set(sheet.columns):
        sheet.need("vertical")
    if len(np.unique(positions)) < max(2, len(positions)):
        raise InputError(
            str(path), "a profile needs two or more positions, each once", "Give one run, in one direction"
        )
    errors = (_lengths(sheet, name) if name in sheet.columns else 0 * positions for name in ("lateral", "vertical"))
    return np.column_stack([positions, *errors])[np.argsort(positions)]


def read_trace(path: Path, column: str | None) -> tuple[Floats, Floats]:
    """Positions, and the errors in the column named, or else in the only other one."""
    sheet = read_sheet(path, ("position", "error", "lateral", "vertical"))
    others = [name for name in sheet.columns if name != "position"]
    if column is None and len(others) != 1 and "error" not in others:
        raise InputError(str(path), "it is not clear which column holds the errors", f"Name one of {', '.join(others)}")
    name = column.casefold() if column else "error" if "error" in others else others[0]
    return _lengths(sheet, "position"), _lengths(sheet, name)


def read_runs(path: Path) -> tuple[Floats, Bools, Floats]:
    """Each approach's target, whether it came from below, and its error."""
    sheet = read_sheet(path, ("target", "direction", "measured", "error"))
    sheet.need("target", "direction")
    forward = []
    for line, row in sheet.rows:
        if (word := row.get("direction", "").casefold()) not in _WAYS:
            raise sheet.fault(line, "direction", f"{quoted(word)} is not a direction", "Write forward or backward")
        forward.append(_WAYS[word])
    targets = _lengths(sheet, "target")
    errors = _lengths(sheet, "error") if "error" in sheet.columns else _lengths(sheet, "measured") - targets
    return targets, np.array(forward), errors


def read_measurements(path: Path) -> list[Measurement]:
    sheet = read_sheet(path, [*Measurement.__dataclass_fields__, "note"], strict=True)
    found = []
    for line, row in sheet.rows:
        try:
            found.append(Measurement._from_table({k: v for k, v in row.items() if k != "note"}, Source(is_file=True)))
        except InputError as error:
            raise sheet.fault(line, error.key, error.cause, error.remedy) from None
    return found
