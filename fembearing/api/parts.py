"""Single parts: contacts, rotary bearings, guide blocks and the catalogues."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import units
from ..analysis.bearing import BearingSolution
from ..analysis.links import blocks
from ..analysis.results import Calibration
from ..analysis.workshop import Options
from ..arrays import Floats
from ..errors import InputError, quoted, suggest, under
from ..formats import model_file
from ..model import readers
from ..model.bearing import Bearing
from ..model.bearing_model import BearingModel
from ..model.block import Block
from ..model.body import Material
from ..model.record import PYTHON, Source
from ..model.screw import Support
from ..parts import catalogue as catalogues
from ..parts import guides, hertz, rotary
from ..view import sizing, tables
from .common import PathLike, Printable, checked

_RECORDS = {"block": Block, "bearing": Bearing, "support": Support, "material": Material}
BlockLike = Block | str | Mapping[str, Any]
MaterialLike = Material | str | Mapping[str, Any]


class BearingResult(Printable, BearingSolution):
    """A solved bearing or set. ``cases[NAME]`` has ``radial``, ``axial``, ``tilt``, ``stiffness`` and more.

    ``preload`` and ``lift_off`` (N, each way) are the set's own, and ``stiffness`` is the 5 × 5 matrix with no load.
    ``estimated`` says that some of the inner ``geometry`` is an estimate. docs/results.md lists the fields.
    """

    def _pieces(self) -> list[tables.Piece]:
        return sizing.of_bearing(self)


@dataclass(frozen=True, eq=False)
class BlockResult:
    """A guide block's ``deflection`` (m) and its 6 × 6 tangent ``stiffness`` about the centre of its mounting face.

    The frame is travel, lateral, normal. ``row_loads`` (N) is what each row of elements carries, and ``lift_off`` (N)
    the vertical load that relieves two rows of a profile-rail block.
    """

    deflection: Floats
    stiffness: Floats
    row_loads: Floats
    preload: float
    lift_off: float | None


def load_bearing(path: PathLike) -> BearingModel:
    """Read and check the file of one rotary bearing or set."""
    return model_file.read_bearing(Path(path))


def solve_bearing(model: BearingModel) -> BearingResult:
    """Find every element's load in each case. The rings are rigid, and centrifugal force is left out."""
    return BearingResult._of(checked(model, BearingModel))


def solve_block(block: BlockLike, *, vertical: Any = 0.0, lateral: Any = 0.0) -> BlockResult:
    """The rolling elements of one block, held level, under forces (N); a positive vertical one lifts it."""
    found, force = _read("block", Block, block), readers.Quantity(units.FORCE)
    with under("block"):
        elements = blocks.elements(found)
    wrench = np.array([0, force(lateral, PYTHON), force(vertical, PYTHON), 0, 0, 0])
    motion, preload = rotary.balance(elements, wrench, [1, 2], np.zeros(6)), blocks.preload_of(found)
    loads = np.array([row.loads(motion).sum() for row in elements.rows])
    lift_off = None if found.way else 2 ** guides.EXPONENTS[found.elements] * preload
    return BlockResult(motion[:3], elements.respond(motion)[1], loads, preload, lift_off)


def calibrate(block: BlockLike, *, refine: float = 1.0) -> Calibration:
    """The moduli with which a solid U-section has a block's stiffnesses: one row of a modulus table.

    The section's top is held flat and level, and its channel is held across and normal to the rail but free along it.
    The moduli hold in another program only for that shape and those constraints. ``refine`` divides the element size;
    the standard mesh is within 1 % of a converged one for the isotropic moduli.
    """
    from ..analysis.links.solid import calibration

    found = _read("block", Block, block)
    return calibration(found, blocks.stiffnesses(found), Options(refine=refine).refine)


def point_contact(
    load: Any,
    radii: Sequence[Any],
    other_radii: Sequence[Any] = (np.inf, np.inf),
    *,
    material: MaterialLike = "bearing steel",
    other_material: MaterialLike | None = None,
) -> hertz.Contact:
    """Hertz contact of two bodies, each with two principal radii in the same two planes, by exact elliptic integrals.

    A radius is negative where the surface is concave, and infinite where it is flat. Any argument may be an array. The
    result has ``approach``, ``stiffness``, the half axes ``a`` and ``b``, ``pressure``, ``shear`` and its ``depth``.
    """
    if len(radii) != 2 or len(other_radii) != 2:
        raise InputError("radii", "each body has two principal radii", "Give a pair; a ball's are equal")
    first, second = (_curvature(one) + _curvature(other) for one, other in zip(radii, other_radii, strict=True))
    return hertz.point_contact(_array(load, units.FORCE), (first, second), *_materials(material, other_material))


def line_contact(
    load: Any,
    length: Any,
    radius: Any,
    other_radius: Any = np.inf,
    *,
    material: MaterialLike = "bearing steel",
    other_material: MaterialLike | None = None,
) -> hertz.Contact:
    """Hertz contact of two parallel cylinders, as `point_contact`. The approach is Palmgren's."""
    if not ((length := _array(length, units.LENGTH)) > 0).all():
        raise InputError("length", "a line of contact needs a length", "Give a positive one")
    curvature = _curvature(radius) + _curvature(other_radius)
    return hertz.line_contact(_array(load, units.FORCE), curvature, length, *_materials(material, other_material))


def sjovall(zone: Any, exponent: float = 1.5) -> tuple[Floats, Floats]:
    """Sjövall's radial and axial integrals for the load zone factor ε.

    The exponent is 1.5 for balls, 1.1 for rollers.
    """
    if not (np.asarray(zone, dtype=float) > 0).all():
        raise InputError(
            "zone", "the load zone factor is not positive", "It is 0.5 for a radial load with no clearance"
        )
    return rotary.sjovall(zone, exponent)


def catalogue(kind: str = "block", *, own: Iterable[PathLike] = ()) -> list[str]:
    """The names of every block, bearing, support or material, with those in your ``own`` CSV files."""
    with under("kind"):
        kind = readers.Choice(catalogues.KINDS)(kind, PYTHON)
    return catalogues.names(kind, tuple(map(Path, own)))


def catalogue_entry(name: str, *, own: Iterable[PathLike] = ()) -> Any:
    """The `Block`, `Bearing`, `Support` or `Material` of that name, with its ``source``.

    Case and spacing do not matter.
    """
    source = Source(catalogues=tuple(map(Path, own)))
    record = _RECORDS[kind_of(name, source.catalogues)]
    with under(name):
        return readers.Table(record)(name, source)


def kind_of(name: str, own: Sequence[Path]) -> str:
    for kind in catalogues.KINDS:
        if catalogues.has(kind, name, own):
            return kind
    names = [each for kind in catalogues.KINDS for each in catalogues.names(kind, own)]
    raise InputError("", f"nothing named {quoted(name)} is in the catalogues", suggest(name, names))


def _read(key: str, record: Any, value: Any) -> Any:
    with under(key):
        return readers.Table(record)(value, PYTHON)


def _materials(first: MaterialLike, second: MaterialLike | None) -> tuple[Material, Material]:
    return _read("material", Material, first), _read("other_material", Material, second or first)


def _array(value: Any, kind: units.Kind) -> Floats:
    if units.is_quantity(value):
        return np.asarray(value.magnitude, dtype=float) * units.to_si(1 * value.units, kind)
    return np.asarray(units.to_si(value, kind) if isinstance(value, str) else value, dtype=float)


def _curvature(radius: Any) -> Floats:
    with np.errstate(divide="ignore"):
        return 1 / _array(radius, units.LENGTH)
