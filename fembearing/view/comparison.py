"""The levels of modelling side by side, as tables and sentences."""

from __future__ import annotations

from ..analysis.comparison import Comparison
from ..model.machine import materials_of
from .solution import (
    solid_table,
)
from .tables import SHOWN, Piece, Table, note_lines, numbers, percent


def comparison_tables(comparison: Comparison) -> list[Piece]:
    model = comparison.model
    by_level = [(level, result) for levels in comparison.results.values() for level, result in levels.items()]
    of_meshes = {note for level, result in by_level if level != "rigid" for note in result.notes}
    notes = [note if note in of_meshes else f"With rigid bodies: {note}" for _, each in by_level for note in each.notes]
    return [
        f"{model.name or 'Model'}: rigid, flexible and stiff stuff (modulus × {comparison.stiffen:g}). "
        "Differences are from the rigid body.",
        *level_tables(comparison),
        *(solid_table(levels["flexible"]) for levels in comparison.results.values()),
        *note_lines(notes),
        comparison.verdict,
    ]


def level_tables(comparison: Comparison) -> list[Piece]:
    model = comparison.model
    names = {m.name for name, body in model.bodies.items() if body.mass is None for m in materials_of(model, name)}
    material = (names.pop() if len(names) == 1 else "") or "flexible"
    header = ["", "unit", "rigid", material, "difference", "stiff stuff", "difference"]
    pieces: list[Piece] = []
    for bearings, rows in comparison.rows.items():
        lines = []
        for row in rows:
            unit, factor = SHOWN[row.unit]
            rigid, flexible, stiff = numbers([row.rigid, row.flexible, row.stiff], factor, like=row.flexible or None)
            lines.append(
                [row.quantity, unit, rigid, flexible, percent(row.flexible_percent), stiff, percent(row.stiff_percent)]
            )
        pieces.append(Table(f"Bearings: {bearings}", header, lines, text=(0, 1)))
    return pieces + [f"Bearings: {bearings} cannot be solved. {why}" for bearings, why in comparison.skipped.items()]
