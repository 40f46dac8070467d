"""Values that lie far outside what their keys can sensibly be. Every result that rests on one says so."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .. import units
from ..components import catalogue, rows
from ..errors import under
from . import ranges, unused
from .body import Body
from .document import Document
from .machine import Model, material_of
from .record import Record, match_name

_MOST_NOTES = 8
_BODY = ranges.Range(2e-3, float("inf"), "mm", given="for a body's largest size")


@dataclass(frozen=True)
class Doubt:
    """What is odd about the value at ``key``. One that is ``harmless`` does not keep a design from passing."""

    key: str
    cause: str
    harmless: bool = False

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}."


def of_document(document: Document) -> list[Doubt]:
    """The doubts about a model or a bearing file, less what the user has ``confirmed``."""
    found = list(of_record(document))
    if isinstance(document, Model) and document.catalogues:
        for name, body in document.bodies.items():
            for part, given in ((None, body), *body.parts.items()):
                if isinstance(given.material, str) and not match_name(given.material, document.materials):
                    prefix = f"bodies.{name}." + (f"parts.{part}." if part else "")
                    found += of_record(material_of(document, name, part), f"{prefix}material.")
    return [doubt for doubt in found if not is_confirmed(document, doubt.key)]


def is_confirmed(document: Document, key: str) -> bool:
    """Whether the user vouches for this key, or for a table that holds it."""
    prefixes = tuple(confirmed.casefold() + end for confirmed in document.confirmed for end in ".[")
    return f"{key}.".casefold().startswith(prefixes)


def notes(document: Document, but: str | None = None) -> list[str]:
    """The doubts, what is not used, and the caveats of all catalogue rows ``but`` the one at some key."""
    found = sorted(of_document(document), key=lambda doubt: doubt.harmless)
    texts = [str(doubt) for doubt in found[:_MOST_NOTES]]
    if rest := found[_MOST_NOTES:]:
        texts.append(f"Also far from what is usual: {', '.join(doubt.key for doubt in rest[:50])}.")
    return texts + unused.notes(document) + _caveats(document, but) + catalogue.notes(document.catalogues)


def _caveats(document: Document, but: str | None) -> list[str]:
    """What each catalogue row in use says of its own figures."""
    found: dict[str, dict[str, None]] = {}
    for prefix, record in unused.records(document):
        if prefix[:-1] != but and (clauses := rows.caveats(getattr(record, "source", ""))):
            found.setdefault(getattr(record, "name", "") or prefix[:-1], {}).update(dict.fromkeys(clauses))
    return [f"{name}: {'; '.join(clauses)}." for name, clauses in found.items()]


def of_record(record: Record, prefix: str = "") -> Iterator[Doubt]:
    """One doubt at most for each key, of this record and of all that it holds."""
    for name in record.__dataclass_fields__:
        value = getattr(record, name)
        if figures := [figure for figure in ranges.figures(value) if figure]:
            sensible = ranges.of(record, name)
            found = filter(None, (_doubt(prefix + name, figure, sensible) for figure in figures))
            yield from sorted(found, key=lambda doubt: doubt.harmless)[:1]
        elif value:
            for step, part in _parts(value):
                yield from of_record(part, f"{prefix}{name}{step}.")
    if isinstance(record, Body) and record.section:
        yield from filter(None, [_doubt(f"{prefix}end", record._length, _BODY)])
    if isinstance(record, Body) and record.add:
        yield from filter(None, [_doubt(f"{prefix}add", max(max(box.size) for box in record.add), _BODY)])


def warn(record: Record, prefix: str) -> None:
    """Issue a record's doubts as warnings, for a function whose result has no notes."""
    for doubt in of_record(record, prefix):
        warnings.warn(str(doubt), stacklevel=5)


def of_figure(key: str, value: float | None, sensible: ranges.Range) -> list[str]:
    """The note on one value that is no part of a record."""
    return [str(doubt)] if value and (doubt := _doubt(key, value, sensible)) else []


def of_option(key: str, value: float | None, sensible: ranges.Range) -> list[str]:
    """The note on a command's option, which is refused if it is misread."""
    with under(key):
        sensible.refuse_misread(value or 0.0)
    return of_figure(key, value, sensible)


def _parts(value: Any) -> list[tuple[str, Record]]:
    if isinstance(value, tuple):
        return [(f"[{index}]", item) for index, item in enumerate(value) if isinstance(item, Record)]
    if isinstance(value, Mapping):
        return [(f".{name}", item) for name, item in value.items()]
    return [("", value)] if isinstance(value, Record) else []


def _doubt(key: str, value: float, sensible: ranges.Range) -> Doubt | None:
    size = abs(value)
    if size > sensible.high and sensible.rigid:
        return Doubt(
            key, f"{sensible.shown(value)} is stiffer than any real part, and is taken as meant to be rigid", True
        )
    if not sensible.low <= size <= sensible.high:
        side, limit = ("under", sensible.low) if size < sensible.low else ("over", sensible.high)
        usual = f"it is hardly ever {side} {sensible.shown(limit)} {sensible.given}".strip()
        return Doubt(key, f"{sensible.shown(value)} is implausible, as {usual}. Check the number and its unit")
    # The point in 2.500 may mark thousands: a decimal would not need the last zero.
    if isinstance(value, units.Dotted) and sensible.may_be_thousands(value) and size < 10 * sensible.usual:
        number = units.numeral(value.text)
        zeros = 10 if size < sensible.usual else 1000
        if size < sensible.usual / 10 or (number and round(1000 * number.value) % zeros == 0):
            error = units.ambiguous(value.text, f"it is read as {sensible.shown(value)}")
            return Doubt(key, f"{error.cause}. {error.remedy}")
    return None
