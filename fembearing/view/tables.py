"""Tables for people, as text and as HTML."""

from __future__ import annotations

import html
import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

SHOWN = {"m": ("µm", 1e6), "N/m": ("N/µm", 1e-6), "N": ("N", 1.0), "Hz": ("Hz", 1.0)}
"""For an SI unit, the unit that tables use and the factor to it."""
AS_INPUT = SHOWN | {"m": ("mm", 1e3), "Pa": ("GPa", 1e-9), "N m/rad": ("kN m/rad", 1e-3)}
"""The same, for the values in a model."""
_NOTHING = re.compile(r"[+-]?0(\.0*)?( %)?|–|off|")
_NOTE = "Note: "


@dataclass(frozen=True)
class Table:
    """Columns whose index is in ``text`` hold words and align left. The rest hold numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text: Sequence[int] = (0,)

    def trimmed(self) -> Table:
        """Without the columns that hold only zeros, or nothing."""

        def says_something(column: int) -> bool:
            cells = [row[column] for row in self.rows]
            return any(cells) if column in self.text else not all(map(_NOTHING.fullmatch, cells))

        kept = [column for column in range(len(self.header)) if says_something(column)]
        rows = [[row[column] for column in kept] for row in self.rows] if len(kept) > 1 else []
        text = [index for index, column in enumerate(kept) if column in self.text]
        return Table(self.title, [self.header[column] for column in kept], rows, text)

    def as_text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(_width(line[column]) for line in lines) for column in range(len(self.header))]

        def laid_out(line: Sequence[str]) -> str:
            padded = ((cell, " " * (width - _width(cell))) for cell, width in zip(line, widths, strict=True))
            cells = (cell + gap if i in self.text else gap + cell for i, (cell, gap) in enumerate(padded))
            return ("  " + "  ".join(cells)).rstrip()

        return "\n".join([self.title, *map(laid_out, lines)])

    def as_html(self) -> str:
        def line(cells: Sequence[str], tag: str) -> str:
            sides = ("left" if index in self.text else "right" for index in range(len(cells)))
            cells = [
                f'<{tag} style="text-align:{s}">{html.escape(c)}</{tag}>' for c, s in zip(cells, sides, strict=True)
            ]
            return f"<tr>{''.join(cells)}</tr>"

        caption = f'<caption style="caption-side:top;text-align:left">{html.escape(self.title)}</caption>'
        body = "".join(line(row, "td") for row in self.rows)
        return (
            f"<table>{caption * bool(self.title)}<thead>{line(self.header, 'th')}</thead><tbody>{body}</tbody></table>"
        )


def _width(text: str) -> int:
    """Columns on a terminal: a Chinese character takes two, and a combining accent none."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


Piece = Table | str
"""A table, or a paragraph."""


def as_text(pieces: Iterable[Piece]) -> str:
    wrap = textwrap.TextWrapper(width=110, break_on_hyphens=False, break_long_words=False)
    text, after_note = "", False
    for piece in filter(_has_content, pieces):
        is_note = isinstance(piece, str) and piece.startswith(_NOTE)
        text += "\n" if is_note and after_note else "\n\n" * bool(text)
        text += wrap.fill(piece) if isinstance(piece, str) else piece.as_text()
        after_note = is_note
    return text


def as_html(pieces: Iterable[Piece]) -> str:
    return "\n".join(
        f"<p>{html.escape(p)}</p>" if isinstance(p, str) else p.as_html() for p in pieces if _has_content(p)
    )


def _has_content(piece: Piece) -> bool:
    return bool(piece if isinstance(piece, str) else piece.rows)


def number(value: float | None, digits: int = 4, like: float | None = None) -> str:
    """To ``digits`` significant figures, or to the decimal places that the number ``like`` would get."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "unlimited"
    size = abs(value if like is None else like)
    if size and not 1e-6 <= size < 1e9:
        return f"{value:.{digits - 1}e}"
    places = max(0, digits - 1 - math.floor(math.log10(size))) if size else 0
    return f"{round(value, places) + 0.0:.{places}f}"


def numbers(values: Iterable[float], factor: float = 1.0, like: float | None = None) -> list[str]:
    """Values that belong together, all to the decimal places of the largest."""
    scaled = [factor * float(value) for value in values]
    largest = max(map(abs, scaled), default=0) if like is None else factor * like
    return [number(value if largest >= 1e-6 else 0, like=largest if largest >= 1e-6 else 0) for value in scaled]


def percent(value: float | None, signed: bool = True) -> str:
    return "–" if value is None else f"{round(value, 1) + 0.0:{'+' if signed else ''}.1f} %"


def note_lines(texts: list[str]) -> list[Piece]:
    return [_NOTE + text for text in dict.fromkeys(texts)]
