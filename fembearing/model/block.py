"""Guide blocks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from .. import units
from ..errors import InputError, under
from ..parts import catalogue
from . import readers as read
from .record import Record, Source, key, match_name

_STIFFNESS = read.Quantity(units.STIFFNESS, "positive")
_ANGULAR = read.Quantity(units.ANGULAR_STIFFNESS, "not negative")
_MODULUS = read.Quantity(units.MODULUS, "positive")
_FORCE = read.Quantity(units.FORCE, "positive")
_MOMENT = read.Quantity(units.MOMENT, "positive")


@dataclass(frozen=True, kw_only=True, repr=False)
class Block(Record):
    """One block (carriage) of a profile-rail guide. SI units.

    ``length`` runs along the rail, and ``height`` is the block's own, without the rail. "Vertical" is along the axis's
    normal, and "lateral" is across the rail. Roll turns about the travel, pitch about the lateral direction, and yaw
    about the normal. In place of a stiffness, a block may have the modulus of the solid that imitates it in that
    direction, ``E_vertical`` or ``E_lateral``. ``rail_width`` and ``rail_depth`` size the channel in that solid.
    """

    _catalogue = "block"

    length: float = key(read.SIZE)
    width: float = key(read.SIZE)
    height: float = key(read.SIZE)
    vertical_stiffness: float | None = key(_STIFFNESS, None)
    lateral_stiffness: float | None = key(_STIFFNESS, None)
    roll_stiffness: float | None = key(_ANGULAR, None)
    pitch_stiffness: float | None = key(_ANGULAR, None)
    yaw_stiffness: float | None = key(_ANGULAR, None)
    mass: float = key(read.Quantity(units.MASS, "not negative"), 0.0)
    E_vertical: float | None = key(_MODULUS, None)
    E_lateral: float | None = key(_MODULUS, None)
    rail_width: float | None = key(read.SIZE, None)
    rail_depth: float | None = key(read.SIZE, None)
    elements: str = key(read.Choice(("ball", "roller")), "ball")
    dynamic_rating: float | None = key(_FORCE, None)
    static_rating: float | None = key(_FORCE, None)
    rating_distance: float | None = key(read.SIZE, None)
    roll_rating: float | None = key(_MOMENT, None)
    pitch_rating: float | None = key(_MOMENT, None)
    yaw_rating: float | None = key(_MOMENT, None)
    preload: float | None = key(read.Quantity(units.FORCE, "not negative"), None)
    name: str = key(read.text, "")
    source: str = key(read.text, "")

    @property
    def _rail(self) -> tuple[float, float]:
        """The channel's width and depth: as given, or in the proportions of profile rails of sizes 25 to 45."""
        return self.rail_width or 0.34 * self.width, self.rail_depth or 0.6 * self.height

    @classmethod
    def _from_table(cls, table: Mapping[Any, Any], source: Source) -> Self:
        """A table may start from a catalogue entry: ``{ catalogue = "HSR 25TA", mass = "0.6 kg" }``."""
        table = dict(table)
        start: dict[str, Any] = {}
        if (given := match_name("catalogue", table)) is not None:
            with under("catalogue"):
                start = cls._read_table(catalogue.find("block", read.text(table.pop(given), source)), source)
            if table:
                start["source"] += f"; {', '.join(table)} set by the user"
        return cls(**cls._read_table(table, source, start))

    def _check(self) -> None:
        for inner, outer in (("rail_width", "width"), ("rail_depth", "height")):
            if (getattr(self, inner) or 0) > 0.95 * getattr(self, outer):
                raise InputError(inner, f"the rail takes up the block's whole {outer}", f"Make it less than {outer}")


def check_stiffness_known(block: Block) -> None:
    """Refuse a block that cannot be solved: some catalogue entries are published without a stiffness."""
    for way in ("vertical", "lateral"):
        if getattr(block, f"{way}_stiffness") is None and getattr(block, f"E_{way}") is None:
            start = f'catalogue = "{block.name}", ' if block.name else ""
            remedy = f'State it: block = {{ {start}{way}_stiffness = "400 N/um", … }}'
            raise InputError(f"{way}_stiffness", f"{block.name or 'the block'} has no {way} stiffness", remedy)
