"""CSV files as people and spreadsheets save them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from . import units
from .errors import InputError, quoted, suggest
from .text import read_text

_LARGEST = 50_000_000
_PREAMBLE = 30
"""Rows of titles and notes that may stand above the header."""
_NUMBER = re.compile(r"[-+−–]?\s*[\d.,][\d.,\s'’]*(?:[eE][-+−]?\d+)?")


@dataclass(frozen=True)
class Sheet:
    """``rows`` pairs a line number with that line's cells by column.

    A bare number has its column's unit put after it.
    """

    path: Path
    columns: list[str]
    rows: list[tuple[int, dict[str, str]]]

    def need(self, *names: str) -> None:
        for name in names:
            if name not in self.columns:
                raise InputError(
                    str(self.path), f"there is no column {name!r}", f"Its columns are {', '.join(self.columns)}"
                )

    def numbers(self, name: str, kind: units.Kind) -> list[float]:
        """A column in SI."""
        self.need(name)
        values = []
        for line, row in self.rows:
            try:
                values.append(units.to_si(row.get(name, ""), kind))
            except InputError as error:
                remedy = f'Put the unit in the header, like "{name} [{kind.example.partition(" ")[2]}]"'
                cause = error.cause if name in row else "the cell is empty"
                raise self.fault(line, name, cause, remedy if "no unit" in cause else error.remedy) from None
        return values

    def fault(self, line: int, column: str, cause: str, remedy: str) -> InputError:
        return InputError(f"{self.path}, line {line}, {column}", cause, remedy)


def read_sheet(path: Path, known: Collection[str], strict: bool = False) -> Sheet:
    """The table under the first row that names ``known`` columns. With ``strict``, any other column is refused."""
    text = read_text(path, _LARGEST)
    spelling = {_folded(name): name for name in known}
    try:
        head = "".join(io.StringIO(text).readlines(200_000)[:_PREAMBLE])
        scores = [
            (sum(_heading(cell)[0] in spelling for cell in cells), -index, delimiter)
            for delimiter in ",;\t|"
            for index, cells in enumerate(csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True))
        ]
        score, start, delimiter = max(scores, default=(0, 0, ","))
        if not score:
            raise InputError(
                str(path), "no row names the columns", f"Put a header above the data, from: {', '.join(known)}"
            )
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
        (_, header), *lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader][-start:]
    except csv.Error as error:
        raise InputError(str(path), f"this is not valid CSV ({error})", "Check its quotes") from None
    headings = [_heading(cell) for cell in header]
    names = [spelling.get(name, name) for name, _ in headings]
    for name in filter(None, names):
        if strict and name not in known:
            raise InputError(str(path), f"unknown column {quoted(name)}", suggest(name, known))
        if names.count(name) > 1:
            raise InputError(str(path), f"the column {quoted(name)} is there twice", "Remove one")
    lines = [(line, cells) for line, cells in lines if any(cells) and not _is_comment(cells) and cells != header]
    if lines and all(units.is_unit(cell.strip("[]()")) for cell in lines[0][1] if cell not in ("", "-", "[-]")):
        below = [cell.strip("[]()-") for cell in lines.pop(0)[1]] + [""] * len(header)
        if any(own and other and own != other for (_, own), other in zip(headings, below, strict=False)):
            raise InputError(str(path), "the header and the row of units disagree", "Give each unit once")
        headings = [(name, own or other) for (name, own), other in zip(headings, below, strict=False)]
    if not lines:
        raise InputError(str(path), "there are no rows under the header", "Check that it is the right file")
    decimal_commas = _has_decimal_commas([cell for _, cells in lines for cell in cells])
    sheet = Sheet(path, [name for name in names if name], [])
    for line, cells in lines:
        if any(cells[len(names) :]):
            remedy = "With decimal commas, part the cells by semicolons"
            raise sheet.fault(line, f"cell {len(names) + 1}", "the row has more cells than the header", remedy)
        row = {}
        for name, (_, unit), cell in zip(names, headings, cells, strict=False):
            if bare := _NUMBER.fullmatch(cell):
                if decimal_commas and re.fullmatch(r"\D?[1-9]\d{0,2}\.\d{3}", cell):
                    cause = f"{quoted(cell)} is ambiguous in a file with decimal commas"
                    raise sheet.fault(line, name, cause, "Write numbers without thousands separators")
                cell = cell.replace(",", ".") if decimal_commas else cell
            row[name] = f"{cell} {unit}".strip() if bare else cell
        sheet.rows.append((line, {name: cell for name, cell in row.items() if name and cell}))
    return sheet


def _is_comment(cells: list[str]) -> bool:
    """A spreadsheet's #DIV/0! or #### in the first cell is a faulty row, and must not vanish."""
    return cells[0].startswith("#") and not (any(cells[1:]) and re.fullmatch(r"#+|#[^\W\da-z][^a-z\s]*", cells[0]))


def _has_decimal_commas(cells: list[str]) -> bool:
    """Whether some number has a comma that cannot mark thousands."""
    return any(
        re.fullmatch(r"\D?(0,\d+|\d+,(\d{1,2}|\d{4,})|\d{4,},\d+|\d+,\d+[eE].*)", cell) for cell in cells if "," in cell
    )


def _heading(cell: str) -> tuple[str, str]:
    """The column's name, and the unit in its brackets."""
    match = re.fullmatch(r"(.*?)\s*(?:\[(.*)\]|\((.*)\))?", cell.strip()[:200], flags=re.DOTALL)
    assert match is not None
    return _folded(match[1]), (match[2] or match[3] or "").strip()


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip("# ").casefold())
