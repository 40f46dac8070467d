"""The whole model."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .. import units
from ..arrays import Floats
from ..components import catalogue
from ..errors import InputError, suggest
from . import paths
from . import readers as read
from .axis import GROUND, Axis, drives_of
from .body import Body
from .cut import Cut
from .document import Document
from .joint import Joint
from .loads import Case, Point
from .material import Material
from .part import Part
from .readers import Vector
from .record import PYTHON, Named, Record, key, match_name, refer

R = TypeVar("R", bound=Record)


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(Document):
    """A machine. Every coordinate is in one right-handed frame, with every axis at position 0.

    A float is SI. Unit text (``"650 N/um"``) or a pint quantity may stand for any quantity, and a dict for any part.
    ``materials`` adds names of your own to the built-in ones. ``gravity`` is a direction. ``damping_ratio`` is that
    of every mode in a frequency response.
    """

    gravity: Vector = key(read.direction, (0.0, 0.0, -1.0))
    gravity_acceleration: float = key(read.Quantity(units.ACCELERATION, "not negative"), units.GRAVITY)
    damping_ratio: float | None = key(read.Number(0, 1), None)
    materials: Mapping[str, Material] = key(read.ByName(read.Table(Material)), Named())
    bodies: Mapping[str, Body] = key(read.ByName(read.Table(Body)))
    axes: Mapping[str, Axis] = key(read.ByName(read.Table(Axis)), Named())
    joints: Mapping[str, Joint] = key(read.ByName(read.Table(Joint)), Named())
    points: Mapping[str, Point] = key(read.ByName(read.Table(Point)), Named())
    cases: Mapping[str, Case] = key(read.ByName(read.Table(Case)), Named())
    cuts: Mapping[str, Cut] = key(read.ByName(read.Table(Cut)), Named())

    def changed(self, changes: Mapping[str, Any]) -> Model:
        """A copy with new values at dotted paths, such as ``{"axes.x.guide.block": "HSR 30TA"}``. None removes one."""
        return paths.changed(self, changes, self._source())

    def _check(self) -> None:
        if not self.bodies:
            raise InputError("bodies", "the model has no body", "Add one")
        for name, body in self.bodies.items():
            if name.casefold() == GROUND:
                raise InputError(f"bodies.{name}", "this name is kept for the immovable ground", "Rename the body")
            for part in (None, *body.parts):
                given = part_of(self, name, part)
                expansion = material_of(self, name, part).expansion if given.material or body.material else None
                rise = body.temperature_rise if given.temperature_rise is None else given.temperature_rise
                if rise and expansion is None and (part or not body.parts):
                    cause = "a warm body needs a material with an expansion"
                    raise InputError(_material_key(self, name, part), cause, "State it")
        held = {**self.bodies, GROUND: None}
        self._link("axes", moving=(self.bodies, "body"), fixed=(held, "body"))
        self._link("joints", body=(self.bodies, "body"), to=(held, "body"))
        self._link("points", body=(self.bodies, "body"), against=(self.points, "point"))
        cases = {
            name: case._with(loads=_linked(case.loads, f"cases.{name}.loads", "point", self.points, "point"))
            for name, case in self.cases.items()
        }
        self._set("cases", Named(cases))
        axes = dict(self.axes)
        for name, axis in self.axes.items():
            if axis.duty is not None:
                moves = _linked(axis.duty.moves, f"axes.{name}.duty.moves", "case", self.cases, "load case")
                axes[name] = axis._with(duty=axis.duty._with(moves=moves))
        self._set("axes", Named(axes))
        for name, point in self.points.items():
            if point.against == name:
                raise InputError(f"points.{name}.against", "a point does not move against itself", "Name another")
        pairs = {f"{name}/{point.against}": point for name, point in self.points.items() if point.against}
        self._link("cuts", point=({**self.points, **pairs}, "point"))
        offsets(self)

    def _link(self, table: str, **references: tuple[Mapping[str, Any], str]) -> None:
        """Check the references of a table's parts, and spell them as the parts that they mean are spelt."""
        parts = dict(getattr(self, table))
        for (name, _), (field, (known, what)) in itertools.product(list(parts.items()), references.items()):
            parts[name] = _referring(parts[name], f"{table}.{name}", field, known, what)
        self._set(table, Named(parts))


def _referring(part: R, where: str, field: str, known: Mapping[str, Any], what: str) -> R:
    if (given := getattr(part, field)) is None or given in known:
        return part
    return part._with(**{field: refer(given, known, what, f"{where}.{field}")})


def _linked(parts: tuple[R, ...], where: str, field: str, known: Mapping[str, Any], what: str) -> tuple[R, ...]:
    return tuple(_referring(part, f"{where}[{index}]", field, known, what) for index, part in enumerate(parts))


def part_of(model: Model, body: str, part: str | None) -> Part:
    """With no name, the body itself."""
    return model.bodies[body] if part is None else model.bodies[body].parts[part]


def shaped_parts(model: Model, body: str) -> dict[str | None, Part]:
    """A body's parts by name. A body that holds its shape itself is its own one part, which has no name."""
    names: list[str | None] = [*model.bodies[body].parts] or [None] * (model.bodies[body].mass is None)
    return {name: part_of(model, body, name) for name in names}


def materials_of(model: Model, body: str) -> list[Material]:
    """Those that a body is made of."""
    names = list(shaped_parts(model, body)) or [None] * bool(model.bodies[body].material)
    return [material_of(model, body, part) for part in names]


def has_control(model: Model) -> bool:
    return any(drive.control for axis in model.axes.values() for _, drive in drives_of(axis))


def part_files(model: Model) -> list[Path]:
    return [part.file for body in model.bodies for part in shaped_parts(model, body).values() if part.file]


def _material_key(model: Model, body: str, part: str | None) -> str:
    is_own = part is not None and part_of(model, body, part).material
    return f"bodies.{body}.parts.{part}.material" if is_own else f"bodies.{body}.material"


def material_of(model: Model, body: str, part: str | None = None) -> Material:
    """A body's or a part's material, with a name looked up among the model's own and then the built-in ones."""
    material = part_of(model, body, part).material or model.bodies[body].material
    if isinstance(material, str) and (name := match_name(material, model.materials)) is not None:
        return model.materials[name]
    try:
        source = model._source()
        found = read.Table(Material)(material, source) if source.catalogues else _built_in(material)
    except InputError as error:
        remedy = suggest(str(material), [*model.materials, *catalogue.names("material")])
        raise InputError(_material_key(model, body, part), error.cause, remedy) from None
    assert isinstance(found, Material)
    return found


@functools.lru_cache(maxsize=64)
def _built_in(material: Material | str | None) -> Any:
    return read.Table(Material)(material, PYTHON)


def acting_cases(model: Model) -> dict[str, Case]:
    """Each case, together with those that always act."""
    always, acting = {name: case for name, case in model.cases.items() if case.always}, dict(model.cases)
    for name, case in model.cases.items() if always else ():
        together = ({name: case} | always).values()
        loads = tuple(load for each in together for load in each.loads)
        acting[name] = case._with(loads=loads, weight=any(each.weight for each in together))
    return acting


def input_files(model: Model) -> list[Path]:
    """Every file that the model was made from."""
    profiles = (error.profile for axis in model.axes.values() for error in axis.rail_errors)
    files = (*part_files(model), *profiles, *(path for cut in model.cuts.values() for path in cut.tap_test))
    return [*model._files(), *(path for path in files if path is not None)]


def offsets(model: Model) -> dict[str, Floats]:
    """How far the axes' positions have moved each body, and the ground."""
    return {name: _shift(model, chain) for name, chain in _checked_chains(model).items()}


def _shift(model: Model, chain: tuple[str, ...]) -> Floats:
    """The sum of some axes' displacements (m) at their positions."""
    return sum((model.axes[axis].position * np.array(model.axes[axis].travel) for axis in chain), np.zeros(3))


def riders(model: Model, axis: str) -> list[str]:
    """The bodies that an axis moves."""
    moving = model.axes[axis].moving
    return [
        name
        for name, chain in _checked_chains(model).items()
        if moving in (model.axes[carrier].moving for carrier in chain)
    ]


def _checked_chains(model: Model) -> dict[str, tuple[str, ...]]:
    """For each body, the axes that it rides on. A joint makes two bodies move as one."""
    groups = {name: {name} for name in (*model.bodies, GROUND)}
    for joint in model.joints.values():
        joined = groups[joint.body] | groups[joint.to]
        groups |= dict.fromkeys(joined, joined)

    def chain(body: str, above: tuple[str, ...]) -> tuple[str, ...]:
        chains: list[tuple[str, ...]] = []
        for name, axis in model.axes.items():
            if axis.moving not in groups[body]:
                continue
            if name in above or axis.fixed in groups[body] or GROUND in groups[body]:
                cause = f"the body {axis.moving!r} would ride on itself, or is joined to what it rides on"
                raise InputError(f"axes.{name}.fixed", cause, 'Name the body that carries the rails, or "ground"')
            chains.append((*chain(axis.fixed, (*above, name)), name))
            if len(chains) > 1 and np.abs(_shift(model, chains[-1]) - _shift(model, chains[0])).max() > 1e-9:
                cause = f"another axis also moves the body {body!r}, to a different place"
                raise InputError(f"axes.{name}.position", cause, "Give both axes the same travel and position")
        return chains[0] if chains else ()

    return {name: chain(name, ()) for name in groups}


def moves_to(model: Model, positions: Mapping[str, float]) -> dict[str, float]:
    """The changes that put some axes at positions. Others that move the same body, as in a gantry, go with them."""
    changes = {}
    for name, position in positions.items():
        axis = model.axes[name]
        for other, twin in model.axes.items():
            if other == name:
                changes[f"axes.{name}.position"] = position
            elif twin.moving == axis.moving and other not in positions:
                way = float(np.dot(twin.travel, axis.travel))
                changes[f"axes.{other}.position"] = twin.position + way * (position - axis.position)
    return changes
