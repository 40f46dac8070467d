"""Bodies and their materials."""

from __future__ import annotations

from dataclasses import dataclass

from .. import units
from ..errors import InputError
from . import readers as read
from .geometry import ROTATIONS, Box, Rotation
from .readers import Vector
from .record import Record, key


@dataclass(frozen=True, kw_only=True, repr=False)
class Material(Record):
    """An isotropic, linear elastic material: ``modulus`` in Pa and ``density`` in kg/m³."""

    _catalogue = "material"

    modulus: float = key(read.Quantity(units.MODULUS, "positive"))
    poisson: float = key(read.Number(-0.99, 0.4999))
    density: float = key(read.Quantity(units.DENSITY, "positive"))
    name: str = key(read.text, "")
    source: str = key(read.text, "")


@dataclass(frozen=True, kw_only=True, repr=False)
class Body(Record):
    """One part of the machine. SI units.

    Give a ``material`` and the boxes to ``add`` and ``cut``; every cut applies after every add. The shape is then
    turned by ``rotate`` about the origin and moved by ``translate``. ``mesh_size`` is the longest element edge.

    Or, for a body that is only ever rigid, give its ``mass``, its ``centre`` of mass, and its ``inertia`` about that
    centre: three moments about x, y and z, or the full tensor.
    """

    material: Material | str | None = key(read.NameOr(read.Table(Material)), None)
    add: tuple[Box, ...] = key(read.OneOrMany(read.Table(Box)), ())
    cut: tuple[Box, ...] = key(read.OneOrMany(read.Table(Box)), ())
    mesh_size: float | None = key(read.SIZE, None)
    rotate: tuple[Rotation, ...] = key(ROTATIONS, ())
    translate: Vector | None = key(read.POSITION, None)
    mass: float | None = key(read.Quantity(units.MASS, "positive"), None)
    centre: Vector | None = key(read.POSITION, None)
    inertia: tuple[Vector, ...] | None = key(read.inertia, None)

    def _check(self) -> None:
        if self.add:
            self._allow("a body of boxes", needs=("material",), takes=("add", "cut", *_SHAPED))
        elif self.mass is not None:
            self._allow("a body given by its mass", needs=("centre",), takes=("mass", "inertia", "material"))
        else:
            raise InputError("", "the body has no shape and no mass", "Give it boxes to add, or a mass and a centre")

    def _allow(self, what: str, needs: tuple[str, ...], takes: tuple[str, ...]) -> None:
        for name in self.__dataclass_fields__:
            given = getattr(self, name) not in (None, ())
            if name in needs and not given:
                raise InputError(name, f"{what} needs this key", "Add it")
            if given and name not in needs + takes:
                raise InputError(name, f"{what} cannot also have this key", "Remove it; put extra mass on a point")


_SHAPED = ("mesh_size", "rotate", "translate")
