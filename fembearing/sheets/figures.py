"""The numbers in a table: which mark its writer puts before decimals, and the unit of each column."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from .. import units
from ..errors import InputError, quoted
from .grid import Exact, Faulty

_OTHER = {",": ".", ".": ","}
_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_NAMES = {",": "commas", ".": "points"}


@dataclass(frozen=True)
class NumberStyle:
    """The decimal marks and the thousands separators that a file's unambiguous numbers use."""

    decimals: frozenset[str]
    thousands: frozenset[str]
    delimiter: str

    @classmethod
    def of(cls, numbers: Iterable[units.Numeral], delimiter: str = "") -> Self:
        marks = {(number.decimal, number.grouping) for number in numbers}
        thousands = frozenset(mark for _, mark in marks if mark in _OTHER)
        return cls(frozenset(mark for mark, _ in marks if mark) | {_OTHER[m] for m in thousands}, thousands, delimiter)

    def against(self, mark: str) -> str:
        """Why a mark may not be taken for a decimal one; nothing if it may."""
        if _OTHER[mark] in self.decimals and (mark == "." or mark not in self.decimals):
            return f"other numbers in the file have decimal {_NAMES[_OTHER[mark]]}"
        return ""


def typed_numbers(cells: Iterable[str]) -> list[units.Numeral | None]:
    """Each cell's number, where it is text that holds one, alone or with a unit."""
    found = (None if isinstance(cell, Exact | Faulty) else units.numeral(cell) for cell in cells)
    return [n if n and (n.rest in ("", "%") or units.is_unit(n.rest)) else None for n in found]


def quantities(
    cells: Sequence[str], numbers: Sequence[units.Numeral | None], unit: str, style: NumberStyle
) -> list[str]:
    """A column's cells as a model file would write them: a bare number gets the column's unit and its scale."""
    scale, unit = _scaled(unit)
    doubts = {mark: _doubt(mark, [number for number in numbers if number], style) for mark in _OTHER}
    texts = []
    for cell, number in zip(cells, numbers, strict=True):
        try:
            texts.append(_quantity(cell, number, scale, unit, style, doubts))
        except InputError as error:
            texts.append(Faulty(cell).because(error.cause, error.remedy))
    return texts


def _quantity(
    cell: str, number: units.Numeral | None, scale: float, unit: str, style: NumberStyle, doubts: dict[str, str]
) -> str:
    if isinstance(cell, Exact):
        digits, _, cell_unit = cell.partition(" ")
        if cell_unit and unit and (scale != 1 or not units.is_same(cell_unit, unit)):
            raise InputError(
                "", f"the cell's format says {quoted(cell_unit)}, and the header does not", "Make them agree"
            )
        value, sure = float(digits), True
    elif number is None:
        return cell
    else:
        value, cell_unit, mark = number.value, number.rest, number.unclear
        sure = not mark or style.decimals == {mark}
        if mark in style.thousands and mark not in style.decimals:
            value, sure = 1000 * value, True
        elif mark and doubts[mark]:
            raise units.ambiguous(cell, doubts[mark])
        elif not sure and (cell_unit or scale == 1):  # Left ambiguous, for its key's range to decide.
            return f"{value:.3f} {cell_unit or unit}".strip()
    digits = f"{value * (1 if cell_unit else scale):.15g}"
    # A fourth decimal keeps 1.125 from being taken for a number that may have thousands.
    digits += "0" * bool(_THREE_DECIMALS.fullmatch(digits))
    return f"{digits} {cell_unit or unit}".strip()


def _doubt(mark: str, column: list[units.Numeral], style: NumberStyle) -> str:
    """Why numbers like 1,500 or 1.500 in this column cannot be taken for decimals; nothing if they can."""
    unclear = [abs(number.value) for number in column if number.unclear == mark]
    if not unclear or style.against(mark):
        return style.against(mark)
    if mark in style.decimals:
        return ""
    whole = max((abs(number.value) for number in column if not number.unclear), default=0)
    if 1000 * min(unclear) ** 2 < whole**2 < 1e6:  # 750, 1.000, 1.250: nearer to the rest as thousands.
        return "the whole numbers in its column suggest thousands"
    every = len(unclear) == len(column) >= 4
    if mark == "," and not (style.delimiter == ";" or (every and style.delimiter != ",")):
        return "its separator may mark thousands or decimals"
    return ""


def _scaled(unit: str) -> tuple[float, str]:
    """The factor and the unit in a heading such as [100 N] or [×10⁻⁴ kg·m²]."""
    text = re.sub(r"^[×xX*·] ?(?=[0-9])", "", unit)
    # Where the superscript is lost, 10-4 is still a power.
    number = units.numeral(re.sub(r"^10-(?=[0-9])", "10^-", text))
    if number is None and text[:1].isdigit():
        raise InputError("", f"cannot read the unit {quoted(unit)}", "Write it like [kN] or [100 N]")
    if number is None:
        return 1.0, "" if unit in ("-", "–", "−") else unit
    if re.match(r"10[1-9](?![0-9.,])", text):
        raise InputError("", f"in {quoted(unit)}, a power of ten has lost its superscript", "Write it like [10^3 N]")
    if number.unclear or number.value <= 0:
        raise units.ambiguous(unit)
    return number.value, number.rest.removeprefix("*").strip()
