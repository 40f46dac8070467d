"""Changing a model at dotted paths such as ``axes.x.guide.at[0][1]``."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping
from typing import Any, TypeVar

from ..errors import InputError, suggest, under
from . import readers as read
from .record import Reader, Record, Source, match_name

R = TypeVar("R", bound=Record)
Changes = list[tuple[list[str], Any]]


def changed(record: R, changes: Mapping[str, Any], source: Source) -> R:
    """A copy with all the changes made together, and then checked. The new values are read as from ``source``."""
    split = [(re.sub(r"\[(\d+)\]", r".\1", str(path)).split("."), value) for path, value in changes.items()]
    result: R = _apply(record, read.Table(type(record)), split, source)
    return result


def _apply(value: Any, reader: Reader, changes: Changes, source: Source) -> Any:
    for steps, new in changes:
        if not steps:
            value = None if new is None else reader(new, source)
    if not (changes := [change for change in changes if change[0]]):
        return value
    if isinstance(reader, read.NameOr) and isinstance(value, str):
        if not getattr(getattr(reader.other, "record", None), "_catalogue", None):
            raise InputError("", "it is a name, and has no keys to change", "Change it whole")
        value = reader.other(value, source)
    if isinstance(value, Record):
        readers = {field.name: field.metadata["reader"] for field in dataclasses.fields(value)}
        return dataclasses.replace(value, **_children(vars(value), readers, changes, source))
    if isinstance(value, Mapping) and isinstance(reader, read.ByName):
        # A whole part may be added under a new name.
        added = {steps[0]: None for steps, _ in changes if len(steps) == 1 and match_name(steps[0], value) is None}
        parts = {**value, **added}
        parts |= _children(parts, dict.fromkeys(parts, reader.item), changes, source)
        return {name: part for name, part in parts.items() if part is not None}
    if isinstance(value, tuple) and isinstance(reader, read.Many | read.OneOrMany):
        items = {str(index): item for index, item in enumerate(value)}
        return tuple((items | _children(items, dict.fromkeys(items, reader.item), changes, source)).values())
    cause = "the model does not have it" if value is None else "it has no parts to change"
    raise InputError("", cause, "Give its whole value")


def _children(
    values: Mapping[str, Any], readers: Mapping[str, Reader], changes: Changes, source: Source
) -> dict[str, Any]:
    grouped: dict[str, Changes] = {}
    for steps, new in changes:
        # A part's name may itself hold dots.
        found = ((count, match_name(".".join(steps[:count]), readers)) for count in range(1, len(steps) + 1))
        count, name = next(((count, name) for count, name in found if name is not None), (0, None))
        if name is None:
            raise InputError(steps[0], "unknown key", suggest(steps[0], readers))
        grouped.setdefault(name, []).append((steps[count:], new))
    result = {}
    for name, own in grouped.items():
        with under(name):
            result[name] = _apply(values[name], readers[name], own, source)
    return result
