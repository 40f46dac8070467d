"""The whole model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, suggest
from ..parts import catalogue
from . import paths
from . import readers as read
from .axis import GROUND, Axis
from .body import Body, Material
from .loads import Case, Point
from .readers import Vector
from .record import PYTHON, Named, Record, key, match_name, refer


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(Record):
    """A machine. Every coordinate is in one right-handed frame, with every axis at position 0.

    A float is SI. Unit text (``"650 N/um"``) or a pint quantity may stand for any quantity, and a dict for any part.
    ``materials`` adds names of your own to the built-in ones. ``gravity`` is a direction.
    """

    name: str = key(read.text, "")
    gravity: Vector = key(read.direction, (0.0, 0.0, -1.0))
    materials: Mapping[str, Material] = key(read.ByName(read.Table(Material)), Named())
    bodies: Mapping[str, Body] = key(read.ByName(read.Table(Body)))
    axes: Mapping[str, Axis] = key(read.ByName(read.Table(Axis)), Named())
    points: Mapping[str, Point] = key(read.ByName(read.Table(Point)), Named())
    cases: Mapping[str, Case] = key(read.ByName(read.Table(Case)), Named())

    def _with_origin(self, origin: Path | None) -> Model:
        """Remember the file that the model was read from, so that no output replaces it. It is no part of the model."""
        self._set("_origin", origin)
        return self

    def changed(self, changes: Mapping[str, Any]) -> Model:
        """A copy with new values at dotted paths, such as ``{"axes.x.guide.block": "HSR 30TA"}``."""
        return paths.changed(self, changes, PYTHON)._with_origin(vars(self).get("_origin"))

    def _check(self) -> None:
        if not self.bodies:
            raise InputError("bodies", "the model has no body", "Add one")
        for name, body in self.bodies.items():
            if name.casefold() == GROUND:
                raise InputError(f"bodies.{name}", "this name is kept for the immovable ground", "Rename the body")
            if body.material is not None:
                material_of(self, name)
        self._set("axes", Named({name: self._linked(name, axis) for name, axis in self.axes.items()}))
        self._set("points", Named({
            name: replace(point, body=refer(point.body, self.bodies, "body", f"points.{name}.body"))
            for name, point in self.points.items()
        }))  # fmt: skip
        self._set("cases", Named({name: self._loaded(name, case) for name, case in self.cases.items()}))
        offsets(self)

    def _linked(self, name: str, axis: Axis) -> Axis:
        moving = refer(axis.moving, self.bodies, "body", f"axes.{name}.moving")
        return replace(
            axis, moving=moving, fixed=refer(axis.fixed, {**self.bodies, GROUND: None}, "body", f"axes.{name}.fixed")
        )

    def _loaded(self, name: str, case: Case) -> Case:
        loads = (
            replace(load, point=refer(load.point, self.points, "point", f"cases.{name}.loads[{index}].point"))
            for index, load in enumerate(case.loads)
        )
        return replace(case, loads=tuple(loads))


def material_of(model: Model, body: str) -> Material:
    """A body's material, with a name looked up among the model's own and then the built-in ones."""
    material = model.bodies[body].material
    if isinstance(material, str) and (own := match_name(material, model.materials)) is not None:
        return model.materials[own]
    try:
        found = read.Table(Material)(material, PYTHON)
    except InputError as error:
        remedy = suggest(str(material), [*model.materials, *catalogue.names("material")])
        raise InputError(f"bodies.{body}.material", error.cause, remedy) from None
    assert isinstance(found, Material)
    return found


def input_files(model: Model) -> list[Path]:
    """Every file that the model was made from."""
    return [
        path
        for path in [vars(model).get("_origin"), *(body.file for body in model.bodies.values())]
        if path is not None
    ]


def offsets(model: Model) -> dict[str, Floats]:
    """How far the axes' positions have moved each body, and the ground."""

    def offset(body: str, above: tuple[str, ...]) -> Floats:
        found: list[Floats] = []
        for name, axis in model.axes.items():
            if axis.moving != body:
                continue
            if axis.fixed in (body, *above):
                cause = f"the body {axis.fixed!r} would ride on itself"
                raise InputError(f"axes.{name}.fixed", cause, 'Name the body that carries the rails, or "ground"')
            found.append(offset(axis.fixed, (body, *above)) + axis.position * np.array(axis.travel))
            if np.abs(found[-1] - found[0]).max() > 1e-9:
                cause = f"another axis also moves the body {body!r}, to a different place"
                raise InputError(f"axes.{name}.position", cause, "Give both axes the same travel and position")
        return found[0] if found else np.zeros(3)

    return {name: offset(name, ()) for name in (*model.bodies, GROUND)}
