"""The base of every part of a model: a frozen dataclass whose fields each say how their value is read.

Files and Python go through the same readers, so they accept the same names and give the same errors.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, Protocol, Self, TypeVar

from ..errors import InputError, quoted, suggest, under

T = TypeVar("T")


@dataclasses.dataclass(frozen=True)
class Source:
    """Where values come from, which decides what a bare number and a relative path mean."""

    is_file: bool = False
    length_unit: str | None = None
    folder: Path = Path()


PYTHON = Source()


class Reader(Protocol):
    def __call__(self, value: Any, source: Source, /) -> Any:
        """The checked value in SI. Reading that result again, from Python, must give it back."""


def key(reader: Reader, default: Any = dataclasses.MISSING) -> Any:
    """A field of a `Record`. Without a default it is required."""
    return dataclasses.field(default=default, metadata={"reader": reader})


@dataclasses.dataclass(frozen=True, kw_only=True)
class Record:
    """Reads its fields when built, then checks them against each other."""

    _catalogue: ClassVar[str | None] = None
    """The catalogue in which a name given in place of this record is looked up."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                with under(field.name):
                    self._set(field.name, field.metadata["reader"](value, PYTHON))
        self._check()

    def __repr__(self) -> str:
        given = ((field.name, getattr(self, field.name), field.default) for field in dataclasses.fields(self))
        return f"{type(self).__name__}({', '.join(f'{n}={v!r}' for n, v, default in given if v != default)})"

    def _check(self) -> None:
        """Raise an `InputError` if the fields do not fit together."""

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    @classmethod
    def _from_table(cls, table: Mapping[Any, Any], source: Source) -> Self:
        return cls(**cls._read_table(table, source))

    @classmethod
    def _read_table(
        cls, table: Mapping[Any, Any], source: Source, start: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        fields = {field.name: field for field in dataclasses.fields(cls)}
        values: dict[str, Any] = {}
        for given, value in table.items():
            name = match_name(str(given), fields)
            if name is None:
                raise InputError(str(given), "unknown key", suggest(str(given), fields))
            if name in values:
                raise InputError(str(given), "this key is given twice, in different letter case", "Remove one")
            with under(name):
                values[name] = None if value is None else fields[name].metadata["reader"](value, source)
        values = {**(start or {}), **values}
        for name, field in fields.items():
            if field.default is dataclasses.MISSING and name not in values:
                raise InputError(name, "this key is missing", "Add it")
        return values


class Named(Mapping[str, T]):
    """Parts by name, in the order given. Unlike a dict it cannot be changed."""

    def __init__(self, items: Mapping[str, T] | None = None) -> None:
        self._items = dict(items or {})

    def __getitem__(self, name: str) -> T:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def match_name(name: str, known: Mapping[str, Any]) -> str | None:
    """The known name that equals this one, or else the only one that differs from it in letter case alone."""
    if name in known:
        return name
    alike = [other for other in known if other.casefold() == name.strip().casefold()]
    return alike[0] if len(alike) == 1 else None


def refer(name: str, known: Mapping[str, Any], what: str, where: str) -> str:
    """The part that a reference at the key ``where`` means."""
    if (found := match_name(name, known)) is None:
        raise InputError(where, f"there is no {what} named {quoted(name)}", suggest(name, known))
    return found
