"""Changing a model at dotted paths such as ``axes.x.guide.at[0][1]``."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Container, Mapping
from typing import Any, TypeVar

from ..components import rows
from ..errors import InputError, suggest, under
from . import readers as read
from .installed import Bought
from .record import Named, Reader, Record, Source, match_name

R = TypeVar("R", bound=Record)
Changes = list[tuple[list[str], Any]]


class UnknownPath(InputError):
    """The path is wrong, whatever the value."""


def changed(record: R, changes: Mapping[str, Any], source: Source) -> R:
    """A copy with all the changes made together, and then checked. The new values are read as from ``source``."""
    split = [(_steps(path), value) for path, value in changes.items()]
    split = [(steps[:-1] if steps[1:] and steps[-1] == "catalogue" else steps, value) for steps, value in split]
    result: R = _apply(record, read.Table(type(record)), split, source)
    return result


def _apply(value: Any, reader: Reader, changes: Changes, source: Source, optional: bool = False) -> Any:
    for steps, new in changes:
        if not steps:
            old, value = value, None if new is None and optional else reader(new, source)
            if isinstance(old, Bought) and isinstance(new, str):
                value = old._replaced_by(value)
    if not (changes := [change for change in changes if change[0]]):
        return value
    if isinstance(reader, read.NameOr) and isinstance(value, str):
        if not getattr(getattr(reader.other, "record", None), "_catalogue", None):
            raise InputError("", "it is a name, and has no keys to change", "Change it whole")
        value = reader.other(value, source)
    if isinstance(value, Record):
        readers = _readers(value, reader)
        unset = {field.name for field in dataclasses.fields(value) if field.default is None}
        children = _children(vars(value), readers, changes, source, unset)
        if "source" in vars(value):
            children.setdefault("source", rows.without_caveats_on(vars(value)["source"], children))
        return value._with(**children)
    if isinstance(value, Mapping) and isinstance(reader, read.ByName):
        # A whole part may be added under a new name.
        added = {steps[0]: None for steps, _ in changes if len(steps) == 1 and match_name(steps[0], value) is None}
        parts = {**value, **added}
        parts |= _children(parts, dict.fromkeys(parts, reader.item), changes, source, parts)
        return Named({name: part for name, part in parts.items() if part is not None})
    if isinstance(value, tuple) and isinstance(reader, read.Many | read.OneOrMany):
        items = {str(index): item for index, item in enumerate(value)}
        return tuple((items | _children(items, dict.fromkeys(items, reader.item), changes, source)).values())
    cause = "the model does not have it" if value is None else "it has no parts to change"
    raise UnknownPath("", cause, "Give its whole value")


def _children(
    values: Mapping[str, Any],
    readers: Mapping[str, Reader],
    changes: Changes,
    source: Source,
    optional: Container[str] = (),
) -> dict[str, Any]:
    grouped: dict[str, Changes] = {}
    for steps, new in changes:
        count, name = _first_name(steps, readers)
        grouped.setdefault(name, []).append((steps[count:], new))
    result = {}
    for name, child_changes in grouped.items():
        with under(name):
            result[name] = _apply(values[name], readers[name], child_changes, source, name in optional)
    return result


def value_at(record: Record, path: str) -> Any:
    """The value at a path, as it was read."""
    return _follow(record, path)[0]


def unit_at(record: Record, path: str) -> str:
    """The SI unit of the quantity at a path; empty for anything else."""
    value, reader = _follow(record, path)
    return reader.kind.symbol if isinstance(reader, read.Quantity) else getattr(value, "symbol", "")


def _follow(value: Any, path: str) -> tuple[Any, Reader | None]:
    reader: Reader | None = None
    steps = _steps(path)
    while steps and not (value is None or isinstance(value, str)):
        readers = _readers(value, reader)
        try:
            count, name = _first_name(steps, readers)
        except UnknownPath:  # Only some variants of the model have it.
            return None, None
        if isinstance(value, Record):
            value = getattr(value, name)
        elif isinstance(value, tuple):
            value = value[int(name)]
        else:
            value = value.get(name)
        reader, steps = readers[name], steps[count:]
    return value, None if steps else reader


def _steps(path: str) -> list[str]:
    return re.sub(r"\[(\d+)\]", r".\1", str(path)).strip().split(".")


def _readers(value: Any, reader: Reader | None) -> dict[str, Any]:
    if isinstance(value, Record):
        return {field.name: field.metadata["reader"] for field in dataclasses.fields(value)}
    names = value if isinstance(value, Mapping) else map(str, range(len(value)))
    return dict.fromkeys(names, getattr(reader, "item", None))


def _first_name(steps: list[str], known: Mapping[str, Any]) -> tuple[int, str]:
    """How many steps make up a known name, which may itself hold dots, and that name."""
    for count in range(1, len(steps) + 1):
        if (name := match_name(".".join(steps[:count]), known)) is not None:
            return count, name
    raise UnknownPath(steps[0], "unknown key", suggest(steps[0], known))
