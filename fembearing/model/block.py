"""Guide blocks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .. import units
from ..components import catalogue, guides, sliding
from ..errors import InputError
from . import readers as read
from .material import Material
from .record import Record, key

_MODULUS = read.Quantity(units.MODULUS, "positive")
_MOMENT = read.Quantity(units.MOMENT, "positive")
_FACTOR = read.Number(0, 10)


@dataclass(frozen=True, kw_only=True, repr=False)
class Way(Record):
    """The rolling parts of a guide that is not a profile rail. Its stiffness follows from Hertz contact.

    ``count`` elements of ``diameter`` are spread over the block's length; in a bushing, in each of its ``circuits``.
    ``length`` is a roller's or a cam follower's width. ``radius`` is a follower's crown, or half a bushing's shaft.
    A V is ``facing`` ``"sideways"``, as in a crossed-roller slide, or ``"up"`` along the normal, to carry weight.
    """

    type: str = key(read.Choice(guides.WAYS))
    count: int = key(read.Count(1, 500), 1)
    diameter: float = key(read.SIZE)
    length: float | None = key(read.SIZE, None)
    radius: float | None = key(read.SIZE, None)
    circuits: int = key(read.Count(3, 12), 5)
    material: Material | None = key(read.Table(Material), None)
    facing: str = key(read.Choice(("sideways", "up")), "sideways")

    @property
    def _is_v(self) -> bool:
        return self.type in ("crossed-rollers", "balls-in-v")

    @property
    def _sideways(self) -> bool:
        return self._is_v and self.facing == "sideways"

    def _check(self) -> None:
        if self.type == "ball-bushing":
            self._need("a ball bushing", "radius")
        elif self.type == "rollers-on-flat" or (self.type == "cam-follower" and self.radius is None):
            self._need("a cylindrical roller", "length")
        if self.type == "crossed-rollers" and self.count < 2:
            raise InputError("count", "crossed rollers come in pairs", "Give the number of rollers that bear")


@dataclass(frozen=True, kw_only=True, repr=False)
class Block(Record):
    """One block (carriage) of a guide. SI units.

    ``length`` runs along the rail, and ``height`` is the block's own, without the rail. "Vertical" is along the axis's
    normal, and "lateral" is across the rail. Roll turns about the travel, pitch about the lateral direction, and yaw
    about the normal. In place of a stiffness, a block may have the modulus of the solid that imitates it in that
    direction (``E_vertical``, ``E_lateral``), a ``way`` and a ``preload``, or a ``nominal_preload`` for an estimate.

    The equivalent load is the larger of two terms plus ``minor_factor`` times the smaller: the vertical load times
    ``radial_factor`` (pressing) or ``reverse_factor`` (lifting), with the moments, and the lateral load times
    ``lateral_factor``. ``nominal_preload`` is that of the class whose stiffness is given. It counts in the life, unless
    ``preload`` states the real one.

    With a ``rail_width`` and a ``rail_height``, its rail is a steel part of the body below, of ``rail_mass`` (kg/m).

    With ``elements`` ``"sliding"`` it is a pad, whose main face is ``length`` × ``width`` and whose side face is
    ``length`` × ``height``; or with a ``bore``, a plain bushing. It is checked against ``pressure_limit`` (Pa) and
    ``pv_limit`` (Pa m/s), and its ``preload`` is the force of its gib or its fit. Any block's own ``friction`` acts on
    its contact forces and its preload, in place of the duty's.
    """

    _catalogue = "block"

    length: float = key(read.SIZE)
    width: float = key(read.SIZE)
    height: float = key(read.SIZE)
    vertical_stiffness: float | None = key(read.STIFFNESS, None)
    lateral_stiffness: float | None = key(read.STIFFNESS, None)
    roll_stiffness: float | None = key(read.ANGULAR_STIFFNESS, None)
    pitch_stiffness: float | None = key(read.ANGULAR_STIFFNESS, None)
    yaw_stiffness: float | None = key(read.ANGULAR_STIFFNESS, None)
    mass: float = key(read.Quantity(units.MASS, "not negative"), 0.0)
    E_vertical: float | None = key(_MODULUS, None)
    E_lateral: float | None = key(_MODULUS, None)
    rail_width: float | None = key(read.SIZE, None)
    rail_depth: float | None = key(read.SIZE, None)
    rail_height: float | None = key(read.SIZE, None)
    rail_mass: float | None = key(read.Quantity(units.LINE_MASS, "positive"), None)
    elements: str = key(read.Choice(("ball", "roller", "hydrostatic", "sliding")), "ball")
    friction: float | None = key(read.Number(0, 2), None)
    pressure_limit: float | None = key(_MODULUS, None)
    pv_limit: float | None = key(read.Quantity(units.PV, "positive"), None)
    bore: float | None = key(read.SIZE, None)
    arrangement: str = key(read.Choice(("face-to-face", "back-to-back")), "face-to-face")
    way: Way | None = key(read.Table(Way), None)
    preload: float | None = key(read.Quantity(units.FORCE, "not negative"), None)
    nominal_preload: float | None = key(read.FORCE, None)
    vertical_damping: float = key(read.DAMPING, 0.0)
    lateral_damping: float = key(read.DAMPING, 0.0)
    loss_factor: float = key(read.LOSS_FACTOR, 0.0)
    dynamic_rating: float | None = key(read.FORCE, None)
    rating_distance: float | None = key(read.SIZE, None)
    static_rating: float | None = key(read.FORCE, None)
    reverse_rating: float | None = key(read.FORCE, None)
    lateral_rating: float | None = key(read.FORCE, None)
    roll_rating: float | None = key(_MOMENT, None)
    pitch_rating: float | None = key(_MOMENT, None)
    yaw_rating: float | None = key(_MOMENT, None)
    radial_factor: float = key(_FACTOR, 1.0)
    reverse_factor: float = key(_FACTOR, 1.0)
    lateral_factor: float = key(_FACTOR, 1.0)
    minor_factor: float = key(read.Number(0, 1), 1.0)
    parallelism_tolerance: float | None = key(read.SIZE, None)
    height_tolerance: float | None = key(read.Either(units.ANGLE, "positive"), None)
    name: str = key(read.text, "")
    source: str = key(read.text, "")

    @property
    def _rail(self) -> tuple[float, float]:
        """The channel's width and depth: as given, or in the proportions of profile rails of sizes 25 to 45."""
        return self.rail_width or 0.34 * self.width, self.rail_depth or 0.6 * self.height

    @property
    def _elements(self) -> str:
        """The kind of rolling element. A way's type decides it, but a cam follower may hold balls or rollers."""
        if self.way is None:
            return self.elements
        needles = self.way.type == "cam-follower" and self.elements == "roller"
        return "roller" if needles or "rollers" in self.way.type else "ball"

    @property
    def _slides(self) -> bool:
        return self.elements == "sliding"

    @property
    def _is_plain_bushing(self) -> bool:
        return self._slides and self.bore is not None

    @property
    def _faces(self) -> sliding.Pad | sliding.Bushing:
        """Those of a sliding block."""
        if self.bore is None:
            return sliding.Pad(self.length, self.width, self.height)
        return sliding.Bushing(self.length, self.bore)

    @property
    def _life_preload(self) -> float | None:
        return self.nominal_preload if self.preload is None else self.preload

    def _moment_stiffnesses(self, defaults: Iterable[Any]) -> list[Any]:
        """In roll, pitch and yaw: each as it is stated, even as zero, or else its default."""
        stated = self.roll_stiffness, self.pitch_stiffness, self.yaw_stiffness
        return [default if given is None else given for given, default in zip(stated, defaults, strict=True)]

    @property
    def _states_moments(self) -> bool:
        return self._moment_stiffnesses([None] * 3) != [None] * 3

    @property
    def _moments(self) -> tuple[bool, ...]:
        """Whether it carries roll, pitch and yaw by default: all for a catalogue row, or else the rated ones.

        A sliding block carries all that its faces can.
        """
        if self._slides:
            return self.bore is None, True, True
        rolls = self.way is None and self.elements != "hydrostatic"
        ratings = self.roll_rating, self.pitch_rating, self.yaw_rating
        return tuple(rolls and (rating is not None or catalogue.is_cited(self.source)) for rating in ratings)

    def _check(self) -> None:
        for inner, outer in (("rail_width", "width"), ("rail_depth", "height")):
            if (getattr(self, inner) or 0) > 0.95 * getattr(self, outer):
                raise InputError(inner, f"the rail takes up the block's whole {outer}", f"Make it less than {outer}")
        if self.rail_height:
            self._need("a rail with a height", "rail_width")
        if self.rating_distance is not None and self.rating_distance < 1e3:
            cause = f"{self.rating_distance:g} m is not a distance that blocks are rated at"
            raise InputError("rating_distance", cause, 'Write "50 km" or "100 km", as the catalogue does')
        if self._slides:
            self._check_sliding()
        if self.way is not None:
            for name in ("vertical_stiffness", "lateral_stiffness", "E_vertical", "E_lateral"):
                self._one_of("way", name)
            if not self.preload:
                raise InputError("preload", "a way has no stiffness without a preload", "Give the force that shuts it")
            if self.way.type != "cam-follower" and self.way.count * self.way.diameter > 1.001 * self.length:
                raise InputError("way.count", "the elements do not fit in the block's length", "Give fewer, or smaller")

    def _check_sliding(self) -> None:
        if self.way is not None:
            raise InputError("way", "a sliding block has no rolling elements", "Remove this, or the key elements")
        if self.friction is None:
            remedy = "Give the coefficient of its faces, such as friction = 0.15. The duty's does not stand in for it"
            raise InputError("friction", "a sliding block needs this key", remedy)
        if (self.bore or 0) > min(self.width, self.height):
            raise InputError("bore", "it is larger than the bushing", "Give the outside sizes as width and height")


def check_stiffness_known(block: Block) -> None:
    """Refuse a block that cannot be solved: some catalogue entries are published without a stiffness."""
    derived = block.way is not None or block.nominal_preload is not None or block._slides
    for way in () if derived else ("vertical", "lateral"):
        if getattr(block, f"{way}_stiffness") is None and getattr(block, f"E_{way}") is None:
            start = f'catalogue = "{block.name}", ' if block.name else ""
            stated = f'block = {{ {start}{way}_stiffness = "400 N/um", … }}'
            remedy = f"State it: {stated}, or give a nominal_preload to estimate it"
            raise InputError(f"{way}_stiffness", f"{block.name or 'the block'} has no {way} stiffness", remedy)
