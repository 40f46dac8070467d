"""Catalogues: CSV files in ``data/`` whose columns are model-file keys, each with its unit in brackets."""

from __future__ import annotations

import csv
import functools
import re
from pathlib import Path

from ..errors import InputError, quoted, suggest

Row = dict[str, str]

_FILES = {"block": ("modulus_table.csv", "hsr.csv"), "material": ("materials.csv",)}
_SPELLINGS = {"aluminum": "aluminium", "greyiron": "castiron", "grayiron": "castiron"}


def find(kind: str, name: str) -> Row:
    """The entry of that name, whatever its case and spacing, with each value as a model file would write it."""
    entries = _entries(kind)
    folded = _fold(name)
    if (row := entries.get(_SPELLINGS.get(folded, folded))) is None:
        raise InputError("", f"no {kind} named {quoted(name)} is in the catalogue", suggest(name, names(kind)))
    return dict(row)


def names(kind: str) -> list[str]:
    """The names of all blocks or materials."""
    return [row["name"] for row in _entries(kind).values()]


def _fold(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name).casefold()


@functools.cache
def _entries(kind: str) -> dict[str, Row]:
    rows = [row for name in _FILES[kind] for row in _read(Path(__file__).parent / "data" / name)]
    return {_fold(row["name"]): row for row in rows}


def _read(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        header, *lines = csv.reader(file)
    columns = [title.removesuffix("]").partition(" [")[::2] for title in header]
    rows = [
        {key: f"{cell} {unit}".strip() for (key, unit), cell in zip(columns, line, strict=True) if cell}
        for line in lines
    ]
    for row in rows:
        row["source"] = f"{row['source']} (edition: {row.pop('edition')}); {row.pop('basis')}"
    return rows
