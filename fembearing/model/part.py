"""The parts that a body is made of."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from .. import units
from ..arrays import Floats
from ..errors import InputError
from . import readers as read
from .geometry import ROTATIONS, Box, Rotation
from .material import Material
from .mesh_data import MeshData, mesh_data
from .readers import Vector
from .record import Record, Source, key
from .section import Section

STEP_SUFFIXES = (".step", ".stp")
PLACING = ("material", "mesh_size", "rotate", "translate", "temperature_rise")
_UPRIGHT, _LEANING = math.sin(math.radians(1)), math.sin(math.radians(15))
_THICKNESS = read.Quantity(units.LENGTH, "not negative")


def thicknesses(value: Any, source: Source) -> tuple[float, ...]:
    """One for both ends, or one for each."""
    return read.Many(_THICKNESS, 2)(value, source) if read.is_list(value) else (_THICKNESS(value, source),) * 2


def solid(value: Any, source: Source) -> str | int:
    """A name, a pattern with ``*``, or a number from 1."""
    return value if isinstance(value, str) else read.Count(1, 100_000)(value, source)


@dataclass(frozen=True, kw_only=True, repr=False)
class Part(Record):
    """One piece of a body, with one ``material`` (default: the body's) and one shape. SI units.

    Give boxes to ``add`` and ``cut``; every cut applies after every add. Or give a ``file``: STEP, or a volume mesh
    whose coordinates are in ``file_unit`` (default in Python: metres). In Python, ``mesh`` takes a ``skfem.Mesh`` or a
    ``meshio.Mesh`` in its place. Their lengths are multiplied by ``scale``, and ``solids`` picks some of a file's by
    name, pattern or number. Or give a member: a ``section`` from
    ``start`` to ``end``, with its height along ``up``. ``end_plates`` of a thickness take the place of its ends.

    The shape is then turned by ``rotate`` about the origin and moved by ``translate``. ``mesh_size`` is the longest
    element. A stated ``mass`` is spread evenly, in place of the material's density. With ``mass_only`` it adds no
    stiffness, and rides on the part nearest to it.
    """

    material: Material | str | None = key(read.NameOr(read.Table(Material)), None)
    add: tuple[Box, ...] = key(read.OneOrMany(read.Table(Box)), ())
    cut: tuple[Box, ...] = key(read.OneOrMany(read.Table(Box)), ())
    file: Path | None = key(read.path, None)
    mesh: MeshData | None = key(mesh_data, None)
    file_unit: str | None = key(read.length_unit, None)
    scale: float | None = key(read.Number(1e-6, 1e6), None)
    solids: tuple[str | int, ...] = key(read.OneOrMany(solid), ())
    mass_only: bool = key(read.flag, False)
    section: Section | None = key(read.Table(Section), None)
    start: Vector | None = key(read.POSITION, None)
    end: Vector | None = key(read.POSITION, None)
    up: Vector | None = key(read.direction, None)
    end_plates: tuple[float, float] = key(thicknesses, (0.0, 0.0))
    mesh_size: float | None = key(read.SIZE, None)
    rotate: tuple[Rotation, ...] = key(ROTATIONS, ())
    translate: Vector | None = key(read.POSITION, None)
    temperature_rise: float | None = key(read.Quantity(units.TEMPERATURE), None)
    mass: float | None = key(read.Quantity(units.MASS, "positive"), None)

    @classmethod
    def _from_table(cls, table: Mapping[Any, Any], source: Source) -> Self:
        values = cls._read_table(table, source)
        file = values.get("file")
        if source.is_file and file and file.suffix.lower() not in STEP_SUFFIXES and not values.get("file_unit"):
            if source.length_unit is None:
                raise InputError("file_unit", "a mesh file has no unit of its own", 'State it: file_unit = "mm"')
            values["file_unit"] = source.length_unit
        return cls(**values)

    @property
    def _is_cad(self) -> bool:
        return self.file is not None and self.file.suffix.lower() in STEP_SUFFIXES

    @property
    def _length(self) -> float:
        return math.dist(self.start or (), self.end or ())

    @property
    def _frame(self) -> Floats:
        """A member's directions along, across and up, as rows: a right-handed frame."""
        along = np.subtract(self.end or (), self.start or ()) / self._length
        across = np.cross(self.up or ((0, 0, 1) if math.hypot(*along[:2]) > _UPRIGHT else (1, 0, 0)), along)
        if np.linalg.norm(across) < _UPRIGHT:
            raise InputError("up", "it lies along the member", "Give the direction of the section's height")
        across /= np.linalg.norm(across)
        return np.array([along, across, np.cross(along, across)])

    @property
    def _leans(self) -> bool:
        """Whether it is a member so nearly upright that its default ``up`` may turn its section unawares."""
        if self.section is None or self.up or self.section.diameter:
            return False
        along, _, up = self._frame
        return bool(_UPRIGHT < math.hypot(*along[:2]) < _LEANING and abs(up[0]) < 0.9)

    def _check(self) -> None:
        if not self._check_shape("part", (*PLACING, "mass", "mass_only")):
            raise InputError("", "the part has no shape", "Give it boxes to add, a file, or a section")

    def _check_shape(self, what: str, takes: tuple[str, ...]) -> bool:
        """Whether it has a shape of its own."""
        remedy = "Remove it. A body may have several parts, and extra mass goes on a point or a part"
        if self.add:
            self._allow(f"a {what} of boxes", ("add",), ("cut", *takes), remedy)
        elif self.file is not None:
            self._allow(f"a {what} from a file", ("file",), ("file_unit", "scale", "solids", *takes), remedy)
        elif self.mesh is not None:
            self._allow(f"a {what} from a mesh", ("mesh",), ("file_unit", "scale", "solids", *takes), remedy)
        elif self.section or self.start or self.end:
            self._allow("a member", ("section", "start", "end"), ("up", "end_plates", *takes), remedy)
            if self._length < 1e-6:
                raise InputError("end", "the member has no length", "Give two different points")
            if sum(self.end_plates) > 0.9 * self._length:
                raise InputError("end_plates", "they take up the whole member", "Give each plate's thickness")
            self._frame  # noqa: B018  It checks up.
        else:
            return False
        return True
