"""The budget of compliance, as tables and sentences."""

from __future__ import annotations

from ..analysis.budget import Budget, Share
from .tables import Piece, Table, note_lines, number, percent

_LISTED = 0.005
"""Smaller shares are summed in one line."""


def gain_words(share: Share) -> str:
    """Only what is taken as rigid has a share and gains nothing at all."""
    return percent(100 * share.gain) if share.gain else "rigid"


def shares_table(title: str, shares: list[Share], gained: str) -> Table:
    rows = [
        [each.part, percent(100 * each.share, signed=False), gain_words(each)]
        for each in shares
        if each.share >= _LISTED
    ]
    if rest := [each.share for each in shares if each.share < _LISTED]:
        rows.append([f"{len(rest)} more", percent(100 * sum(rest), signed=False), ""])
    return Table(title, ["part", "share", f"{gained} if it is doubled"], rows)


def budget_tables(budget: Budget) -> list[Piece]:
    stiffness = budget.stiffness | budget.partial_stiffness
    pieces: list[Piece] = [
        shares_table(f"{point} in {axis}: {number(1e-6 * stiffness[point][axis])} N/µm", shares, "stiffness")
        for point, by_axis in (budget.points | budget.partial_points).items()
        for axis, shares in by_axis.items()
    ]
    modes = enumerate(zip(budget.frequencies, budget.mode_names, budget.modes, strict=True), start=1)
    for index, (frequency, name, shares) in modes:
        pieces.append(shares_table(f"Mode {index}: {number(frequency)} Hz, {name}", shares, "frequency"))
    return pieces + note_lines(budget.notes)
