"""Readers for the values in a model."""

from __future__ import annotations

import contextlib
import math
import numbers
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .. import units
from ..components import catalogue
from ..errors import InputError, quoted, suggest, under
from . import ranges
from .record import Named, Reader, Record, Source, nested

Vector = tuple[float, float, float]
Sign = Literal["any", "positive", "not negative"]

_MOST_PARTS = 500
_LARGEST = 1e30
"""Far beyond any machine in SI, and far enough from overflow that products of inputs stay finite."""


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _signed(number: float, sign: Sign, value: Any) -> float:
    if not abs(number) <= _LARGEST:
        raise InputError("", f"{quoted(value)} is not a finite number of a sensible size", "Check the value")
    if number < 0 and sign != "any":
        raise InputError("", f"{quoted(value)} is negative", "Give a positive value")
    if number < 1 / _LARGEST and sign == "positive":
        raise InputError("", f"{quoted(value)} is zero or all but zero", "Give a positive value")
    return number


def _float(value: Any, factor: float = 1.0) -> float:
    number = factor * float(value) if abs(value) <= _LARGEST else math.inf
    return units.Dotted(number).written(value.text) if isinstance(value, units.Dotted) else number


@dataclass(frozen=True)
class Quantity:
    kind: units.Kind
    sign: Sign = "any"

    def __call__(self, value: Any, source: Source) -> float:
        example = f'Write it with its unit, like "{self.kind.example}"'
        if isinstance(value, str) or (units.is_quantity(value) and np.ndim(value.magnitude) == 0):
            number = units.to_si(value, self.kind)
            if not source.is_file and self.kind is units.FREQUENCY:
                ranges.HIGHEST_FREQUENCY.refuse_misread(number)
        elif not is_number(value):
            raise InputError("", f"{quoted(value)} is not {self.kind.name}", example)
        elif not source.is_file or value == 0:
            number = _float(value)
        elif self.kind is not units.LENGTH:
            raise InputError("", f"{quoted(value)} is a bare number, and {self.kind.name} needs a unit", example)
        elif source.length_unit is None:
            cause = f"{quoted(value)} is a bare number, and the file has no length_unit"
            raise InputError("", cause, 'Put length_unit = "mm" at the top of the file')
        else:
            number = _float(value, units.unit_size(source.length_unit, units.LENGTH))
        return _signed(number, self.sign, value)


@dataclass(frozen=True)
class Number:
    """A plain number between two limits, or a percentage."""

    low: float = -_LARGEST
    high: float = _LARGEST

    def __call__(self, value: Any, source: Source) -> float:
        number: Any = self._from_text(value) if isinstance(value, str) else value
        if not is_number(number):
            raise InputError("", f"{quoted(value)} is not a plain number", "Write a number, with no unit")
        if not self.low <= number <= self.high:
            raise InputError("", f"{quoted(value)} is out of range", f"Give a value from {self.low:g} to {self.high:g}")
        return _float(number)

    def _from_text(self, value: str) -> float | None:
        if (found := units.numeral(value)) is None or found.rest not in ("", "%"):
            return None
        number = found.value / (100 if found.rest else 1)
        if not (found.unclear and self.low <= 1000 * number <= self.high):
            return number
        if found.unclear == ",":
            raise units.ambiguous(value)
        return units.Dotted(number).written(value)


@dataclass(frozen=True)
class Gain(Number):
    """A factor on an amplitude, which may be written in decibels."""

    def _from_text(self, value: str) -> float | None:
        found = units.numeral(value)
        if found is None or found.rest.casefold() != "db":
            return super()._from_text(value)
        return float(10 ** (min(found.value, 1000) / 20))


@dataclass(frozen=True)
class Count:
    low: int = 1
    high: int = 1000

    def __call__(self, value: Any, source: Source) -> int:
        if (number := Number(self.low, self.high)(value, source)) % 1:
            raise InputError("", f"{quoted(value)} is not a whole number", "Give one")
        return int(number)


@dataclass(frozen=True)
class Either(Quantity):
    """A quantity that may also be written as another kind, which ``factor`` converts."""

    other: units.Kind = units.RATIO
    factor: float = 1.0

    def __call__(self, value: Any, source: Source) -> float:
        if isinstance(value, str) or units.is_quantity(value):
            kind, number = units.kind_of(value, (self.kind, self.other))
            return _signed(_float(number, self.factor if kind is self.other else 1), self.sign, value)
        return super().__call__(value, source)


@dataclass(frozen=True)
class Many:
    """A list, of a fixed length or of any."""

    item: Reader
    count: int | None = None
    least: int = 0
    most: int = 2000

    def __call__(self, value: Any, source: Source) -> tuple[Any, ...]:
        wanted = f"a list of {self.count}" if self.count else "a list"
        if not is_list(value):
            raise InputError("", f"{quoted(value)} is not a list", f"Give {wanted}, in square brackets")
        if len(value) < self.least:
            raise InputError("", "the list is empty", "Give at least one entry")
        if len(value) > self.most:
            raise InputError("", f"the list has {len(value)} entries", f"Give at most {self.most}")
        if self.count is not None and len(value) != self.count:
            raise InputError("", f"{quoted(value)} has {len(value)} entries", f"Give {wanted}")
        items = []
        for index, item in enumerate(value):
            with under(f"[{index}]"):
                items.append(self.item(item, source))
        return tuple(items)


def listed(value: Any) -> list[Any]:
    """One value, or any collection of them, as a list."""
    with contextlib.suppress(TypeError):
        return [value] if isinstance(value, str | bytes | Mapping) else list(value)
    return [value]


def is_list(value: Any) -> bool:
    if units.is_quantity(value):
        return np.ndim(value.magnitude) > 0
    if isinstance(value, np.ndarray):
        return np.ndim(value) > 0
    return isinstance(value, Sequence) and not isinstance(value, str)


@dataclass(frozen=True)
class Table:
    """A record, a table of its keys, or the name of a catalogue entry where the record has a catalogue."""

    record: type[Record]

    def __call__(self, value: Any, source: Source) -> Record:
        record = self.record
        if isinstance(value, record):
            return value
        if (isinstance(value, str) or _is_digits(value)) and record._catalogue:
            value = str(value)
            row = catalogue.find(record._catalogue, value, source.catalogues)
            with catalogue.blamed(record._catalogue, value, source.catalogues):
                return record._from_table(nested(row), source)
        if not isinstance(value, Mapping):
            keys = ", ".join(list(record.__dataclass_fields__)[:4])
            raise InputError("", f"{quoted(value)} is not a table", f"Give a table with keys such as {keys}")
        return record._from_table(value, source)


@dataclass(frozen=True)
class NameOr:
    """A name to be looked up later, or something else."""

    other: Reader

    def __call__(self, value: Any, source: Source) -> Any:
        return str(value) if isinstance(value, str) or _is_digits(value) else self.other(value, source)


@dataclass(frozen=True)
class OneOrMany:
    """One table or a list of them, read as a list."""

    item: Reader

    def __call__(self, value: Any, source: Source) -> tuple[Any, ...]:
        return Many(self.item)(value, source) if is_list(value) else (self.item(value, source),)


@dataclass(frozen=True)
class ByName:
    item: Reader

    def __call__(self, value: Any, source: Source) -> Named[Any]:
        if not isinstance(value, Mapping):
            raise InputError("", f"{quoted(value)} is not a table of named parts", "Give each part a name")
        if len(value) > _MOST_PARTS:
            raise InputError("", f"there are {len(value)} of these", f"Give at most {_MOST_PARTS}")
        items = {}
        for name, item in value.items():
            if not isinstance(name, str) or not name.strip() or not name.isprintable():
                raise InputError("", f"{quoted(name)} cannot be a name", "Use printable text")
            with under(name):
                items[name] = self.item(item, source)
        return Named(items)


@dataclass(frozen=True)
class Choice:
    options: tuple[str, ...]

    def __call__(self, value: Any, source: Source) -> str:
        def fold(word: str) -> str:
            return re.sub(r"[\s_–-]+", "-", word.strip().casefold())

        for option in self.options:
            if isinstance(value, str) and fold(value) == fold(option):
                return option
        raise InputError("", f"{quoted(value)} is not one of the choices", suggest(str(value), self.options))


def text(value: Any, source: Source) -> str:
    if not isinstance(value, str):
        raise InputError("", f"{quoted(value)} is not text", "Put it in quotes")
    return value


def designation(value: Any, source: Source) -> str:
    """A catalogue name, which may be all digits: 6208."""
    return str(value) if _is_digits(value) else text(value, source)


def _is_digits(value: Any) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool) and 0 < int(value) < 10**12


def flag(value: Any, source: Source) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError("", f"{quoted(value)} is neither true nor false", "Write true or false, with no quotes")
    return bool(value)


def path(value: Any, source: Source) -> Path:
    given = os.fspath(value) if isinstance(value, os.PathLike) else text(value, source)
    if re.search(r"[\x00-\x1f]", given):
        cause = f"the path {quoted(given)} holds a control character, as a backslash before t, n, r, b or f makes"
        raise InputError("", cause, "Write the path with forward slashes")
    return (source.folder / (given.replace("\\", "/") if source.is_file else given)).absolute()


def length_unit(value: Any, source: Source) -> str:
    units.unit_size(text(value, source), units.LENGTH)
    return str(value)


def direction(value: Any, source: Source) -> Vector:
    """A unit vector, from a name such as ``"-y"`` or from three components."""
    remedy = 'Write "x", "-y" and so on, or a vector such as [1, 1, 0]'
    if isinstance(value, str):
        match = re.fullmatch(r"\s*([-+−–]?)\s*([xyz])\s*", value.casefold())
        if match is None:
            raise InputError("", f"{quoted(value)} is not a direction", remedy)
        value = [(1 if match[1] in ("", "+") else -1) * (name == match[2]) for name in "xyz"]
    x, y, z = Many(Number(), 3)(value, source)
    if (size := math.hypot(x, y, z)) == 0:
        raise InputError("", "a vector of zeros has no direction", remedy)
    size = 1.0 if abs(size - 1) < 1e-15 else size
    return x / size, y / size, z / size


def inertia(value: Any, source: Source) -> tuple[Vector, ...]:
    """An inertia tensor, from its diagonal or in full."""
    row = Many(Quantity(units.INERTIA), 3)
    full = is_list(value) and len(value) > 0 and is_list(value[0])
    tensor = np.array(Many(row, 3)(value, source)) if full else np.diag(row(value, source))
    tolerance = 1e-9 * np.abs(tensor).max()
    if np.abs(tensor - tensor.T).max() > tolerance or np.linalg.eigvalsh(tensor)[0] < -tolerance:
        cause = "this inertia is not symmetric, or is negative about some axis"
        raise InputError("", cause, "Give the three moments about the centre of mass, or the full tensor")
    return tuple((x, y, z) for x, y, z in tensor.tolist())


LENGTH = Quantity(units.LENGTH)
SIZE = Quantity(units.LENGTH, "positive")
POSITION = Many(LENGTH, 3)
FORCE = Quantity(units.FORCE, "positive")
STIFFNESS = Quantity(units.STIFFNESS, "positive")
ANGULAR_STIFFNESS = Quantity(units.ANGULAR_STIFFNESS, "not negative")
TORQUE = Quantity(units.MOMENT, "not negative")
DAMPING = Quantity(units.DAMPING, "not negative")
LOSS_FACTOR = Number(0, 2)
SLOPE = Either(units.ANGLE)
