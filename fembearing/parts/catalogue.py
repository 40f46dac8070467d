"""Catalogues: CSV files whose columns are model-file keys, each with its unit in brackets.

The built-in ones lie in ``data/``. Every row names its source, the source's edition and the basis of its figures.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError, quoted, suggest
from ..sheets import read_sheet

Row = dict[str, str]

KINDS = ("block", "bearing", "support", "material")
_FILES = {
    "block": ("modulus_table.csv", "hsr.csv", "acg.csv", "hiwin.csv"),
    "bearing": ("deep_groove.csv",),
    "support": ("supports.csv",),
    "material": ("materials.csv",),
}
_TELLING = {"length": "block", "bore": "bearing", "modulus": "material", "stiffness": "support"}
"""A column that says what a user's file lists."""
_PROVENANCE = ("source", "edition", "basis")
_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "description", "price")
"""Columns that are left unread. Any other unknown one may be a misspelt key, and is refused."""
_SPELLINGS = {"aluminum": "aluminium", "greyiron": "castiron", "grayiron": "castiron"}


def find(kind: str, name: str, own: Sequence[Path] = ()) -> Row:
    """The entry of that name, whatever its case and spacing, with each value as a model file would write it."""
    if (row := _lookup(kind, name, own)) is None:
        raise InputError("", f"no {kind} named {quoted(name)} is in the catalogue", suggest(name, names(kind, own)))
    return dict(row)


def has(kind: str, name: str, own: Sequence[Path] = ()) -> bool:
    return _lookup(kind, name, own) is not None


def _lookup(kind: str, name: str, own: Sequence[Path]) -> Row | None:
    rows, folded = entries(kind, own), fold(name)
    # HIWIN's medium preload, ZA, is the one without a suffix.
    return rows.get(folded) or rows.get(_SPELLINGS.get(folded, folded.removesuffix("za")))


def names(kind: str, own: Sequence[Path] = ()) -> list[str]:
    return [row["name"] for row in entries(kind, own).values()]


def entries(kind: str, own: Sequence[Path] = ()) -> dict[str, Row]:
    """By folded name. The user's ``own`` files replace built-in entries of the same name."""
    rows = dict(_built_in(kind))
    for path in own:
        listed, found = _read(path, path.stat().st_mtime_ns if path.is_file() else 0)
        rows |= found if listed == kind else {}
    return rows


def fold(name: str) -> str:
    return re.sub(r"[\s_–-]+", "", name).casefold()


@functools.cache
def _built_in(kind: str) -> dict[str, Row]:
    return {
        name: row for file in _FILES[kind] for name, row in _read(Path(__file__).parent / "data" / file, 0)[1].items()
    }


@functools.lru_cache(maxsize=32)
def _read(path: Path, stamp: int) -> tuple[str, dict[str, Row]]:
    sheet = read_sheet(path, ["name", *_TELLING, *_PROVENANCE])
    sheet.need("name")
    if (kind := next((kind for column, kind in _TELLING.items() if column in sheet.columns), None)) is None:
        remedy = "Blocks have a column length, bearings bore, materials modulus, and supports stiffness"
        raise InputError(str(path), "its columns do not say what it lists", remedy)
    rows: dict[str, Row] = {}
    for line, row in sheet.rows:
        if not (name := fold(row.get("name", ""))) or name in rows:
            raise sheet.fault(line, "name", "the name is missing, or is there twice", "Give each row its own")
        source, edition, basis = (row.pop(column, "") for column in _PROVENANCE)
        rows[name] = {column: cell for column, cell in row.items() if column not in _REMARKS} | {
            "source": f"{source or path.name} (edition: {edition or 'not stated'}); {basis}".rstrip("; ")
        }
    return kind, rows
