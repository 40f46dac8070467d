"""The cells of a file, before any has a meaning."""

from __future__ import annotations

import functools
import re
from collections.abc import Container
from dataclasses import dataclass, field
from typing import Self

PREAMBLE = 30
"""Rows of titles and notes that may stand above the header."""

Line = tuple[int, list[str]]
"""A row's number in the file, and its cells."""


class Exact(str):
    """A number that a workbook stores as one, so that its point is surely a decimal point."""


class Faulty(str):
    """A cell that is an error if its column is used."""

    cause: str
    remedy: str

    def because(self, cause: str, remedy: str) -> Self:
        self.cause, self.remedy = cause, remedy
        return self


@dataclass(frozen=True)
class Grid:
    """A CSV file, with its ``delimiter``, or one sheet of a workbook, with its ``title``."""

    lines: list[Line]
    delimiter: str = ""
    title: str = ""
    hidden: bool = False
    hidden_rows: list[int] = field(default_factory=list)


@functools.lru_cache(maxsize=2048)
def heading(cell: str) -> tuple[str, str]:
    """A column's name, folded, and the unit in its brackets."""
    match = re.fullmatch(r"([^][]*?)\s*(?:\[(.*)\]|\((.*)\))?", " ".join(cell[:200].split()))
    return (folded(match[1]), (match[2] or match[3] or "").strip()) if match else (folded(cell[:200]), "")


def folded(name: str) -> str:
    """A sign at either end stays: it may be the direction of a run."""
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", "_", name.strip("# ").casefold())


def best_header(lines: list[Line], known: Container[str]) -> tuple[tuple[int, ...], int]:
    """The score and the index of the row most like a header. A score starts with the count of known columns."""
    scores, is_known = [], functools.cache(known.__contains__)
    for index, (_, cells) in enumerate(lines[:PREAMBLE]):
        names, units = zip(*map(heading, cells[:1000]), strict=True) if cells else ((), ())
        scores.append((sum(map(is_known, set(names))), sum(map(bool, units)), sum(map(bool, names)), -index))
    best = max(scores, default=(0, 0, 0, 0))
    return best, -best[-1]
