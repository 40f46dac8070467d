"""The catalogues, and finding a part in them.

The built-in ones lie in ``data/``. Every row names its source, the source's edition and the basis of its figures.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError, quoted
from . import bearing_names, block_names, drive_names, name_advice, preload_classes, stock_names
from .catalogue_files import KINDS as KINDS
from .catalogue_files import read_catalogue
from .rows import Row
from .rows import fold as fold

_FILES = {
    "block": ("modulus_table.csv", "hsr.csv", "acg.csv", "hiwin.csv", "thk.csv", "bushings.csv"),
    "bearing": ("deep_groove.csv", "angular_contact.csv", "common_bearings.csv"),
    "support": ("supports.csv",),
    "material": ("materials.csv",),
    "section": ("profiles.csv",),
    "screw": ("screws.csv",),
    "belt": ("belts.csv",),
    "motor": ("motors.csv",),
    "gearbox": ("gearboxes.csv",),
    "coupling": ("couplings.csv",),
}
_IN_CLASSES = ("hiwin.csv", "thk.csv")
"""Each row of these stands for a block in each of its preload classes."""


def find(kind: str, name: str, user_files: Sequence[Path] = ()) -> Row:
    """The entry that a name means, as people type it, with each value as a model file would write it."""
    if (row := _lookup(kind, name, user_files)) is not None:
        return dict(row)
    cause = f"no {kind} named {quoted(name)} is in the catalogue"
    other = next((each for each in KINDS if has(each, name, user_files)), None) or name_advice.kind_by_form(name)
    if other not in (None, kind) and (name_advice.kind_by_form(name) != kind or fold(name) in entries(other)):
        raise InputError("", f"{cause}: that is the name of a {other}", f"Name a {kind} here")
    raise InputError("", cause, name_advice.remedy(kind, name, names(kind, user_files)))


def has(kind: str, name: str, user_files: Sequence[Path] = ()) -> bool:
    with suppress(InputError):
        return _lookup(kind, name, user_files) is not None
    return False


def kind_of(name: str, user_files: Sequence[Path] = ()) -> str:
    """A listed name comes before one that has to be interpreted."""
    listed = (kind for kind in KINDS if fold(name) in entries(kind, user_files))
    if kind := next(listed, None) or next((kind for kind in KINDS if has(kind, name, user_files)), None):
        return kind
    if kind := name_advice.kind_by_form(name):
        _lookup(kind, name, user_files)  # Its own rules may say what is missing.
        remedy = name_advice.remedy(kind, name, names(kind, user_files))
    else:
        remedy = name_advice.same_family(name, [each for kind in KINDS for each in names(kind, user_files)])
    listing = f"List one kind with the command catalogue: {', '.join(KINDS)}"
    raise InputError("", f"nothing named {quoted(name)} is in the catalogues", remedy or listing)


def _lookup(kind: str, name: str, user_files: Sequence[Path]) -> Row | None:
    folded, own = fold(name), [read_catalogue(path).rows[kind] for path in user_files]
    built_in = (_listed(kind, file) for file in _FILES[kind])  # No file is read past the one that has the name.
    for rows in itertools.chain(reversed(own), built_in):
        if row := rows.get(folded):
            return row
    rows = entries(kind, user_files)
    if kind in drive_names.KINDS:
        return drive_names.resolve(kind, name, rows)
    if kind == "section":
        return stock_names.section(name, _built_in(kind))
    if kind == "block":
        return block_names.resolve(name, _all_rows(kind) | rows)
    return bearing_names.resolve(name, rows) if kind == "bearing" else stock_names.material(name, rows)


def names(kind: str, user_files: Sequence[Path] = ()) -> list[str]:
    return [row["name"] for row in entries(kind, user_files).values()]


def entries(kind: str, user_files: Sequence[Path] = ()) -> dict[str, Row]:
    """By folded name. Entries in ``user_files`` replace built-in entries of the same name."""
    rows = dict(_built_in(kind))
    for path in user_files:
        rows |= read_catalogue(path).rows[kind]
    return rows


def notes(user_files: Sequence[Path]) -> list[str]:
    """What the user's files hold that is not used."""
    return [note for path in user_files for note in read_catalogue(path).notes]


@contextmanager
def blamed(kind: str, name: str, user_files: Sequence[Path]) -> Iterator[None]:
    """Add the file and line of a user's entry to any error that it causes."""
    try:
        yield
    except InputError as error:
        places = [read_catalogue(path).places.get((kind, fold(name))) for path in user_files]
        pointer = next((f". See {place}" for place in reversed(places) if place), "")
        raise InputError(error.key, error.cause, error.remedy + pointer) from None


def is_cited(source: str) -> bool:
    """Whether a part's ``source`` is a catalogue row's, which always names an edition."""
    return " (edition: " in source


@functools.cache
def _built_in(kind: str) -> dict[str, Row]:
    return {key: row for file in _FILES[kind] for key, row in _listed(kind, file).items()}


@functools.cache
def _all_rows(kind: str) -> dict[str, Row]:
    return {key: row for file in _FILES[kind] for key, row in _rows_in(kind, file).items()}


@functools.cache
def _listed(kind: str, file: str) -> dict[str, Row]:
    rows = _rows_in(kind, file).items()
    return {key: row for key, row in rows if kind != "block" or not row["name"].endswith(preload_classes.UNLISTED)}


@functools.cache
def _rows_in(kind: str, file: str) -> dict[str, Row]:
    rows = read_catalogue(Path(__file__).parent / "data" / file).rows[kind]
    if file not in _IN_CLASSES:
        return rows
    return {fold(each["name"]): each for row in rows.values() for each in preload_classes.rows_of(row)}
