"""Keys that are stated, and that no analysis of this model can use. Every result names them."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import Any

from ..components import catalogue, rotary
from .axis import GROUND, Axis, Guide, along, drives_of, guides_of
from .bearing import Bearing, Mounted
from .bearing_model import BearingModel, Service
from .block import Block, Way
from .body import Body
from .document import Document
from .drive import Drive
from .joint import Joint
from .loads import Point
from .machine import Model
from .record import Record, match_name
from .screw import Screw, Support

Rules = Iterator[tuple[str, str]]
"""Keys with spaces between them, and why they would not be used."""
_OILS = "viscosity oil_density lubrication_factor"


def notes(document: Document) -> list[str]:
    found: dict[str, list[str]] = {}
    for prefix, record in records(document):
        for keys, reason in _rules(record, document):
            if stated := [prefix + key for key in keys.split() if _is_stated(record, key)]:
                found.setdefault(reason, []).extend(stated)
    if isinstance(document, Model):
        parts = [part for body in document.bodies.values() for part in (body, *body.parts.values())]
        named = {match_name(part.material, document.materials) for part in parts if isinstance(part.material, str)}
        if idle := [f"materials.{name}" for name in document.materials if name not in named]:
            found["no body is made of it"] = idle
    return [
        f"Not used: {', '.join(dict.fromkeys(keys[:12]))}{', …' * (len(keys) > 12)}, as {why}."
        for why, keys in found.items()
    ]


def records(record: Record, prefix: str = "") -> Iterator[tuple[str, Record]]:
    """The record and all that it holds, each with the start of its keys."""
    yield prefix, record
    for name, value in vars(record).items():
        if isinstance(value, Record):
            yield from records(value, f"{prefix}{name}.")
        elif isinstance(value, Mapping):
            for key, item in value.items():
                yield from records(item, f"{prefix}{name}.{key}.")
        elif isinstance(value, tuple) and name.startswith("more_"):
            for index, item in enumerate(value):
                yield from records(item, f"{prefix}{name}[{index}].")


def _is_stated(record: Any, path: str) -> bool:
    """Whether the value at a dotted path differs from its default."""
    *steps, name = path.split(".")
    for step in steps:
        field, _, index = step.rstrip("]").partition("[")
        if not isinstance(record := getattr(record, field)[int(index)] if index else getattr(record, field), Record):
            return False
    return bool(getattr(record, name) != next(f.default for f in dataclasses.fields(record) if f.name == name))


def _rules(record: Record, document: Document) -> Rules:
    if isinstance(record, Mounted):
        yield from _of_set(record)
    if isinstance(document, Model):
        yield from _of_patches(record, document)
    if isinstance(record, Axis) and not record.rail_errors:
        typed = [key for key, guide in guides_of(record) if not catalogue.is_cited(guide.block.source)]
        keys = (f"{key}.block.{way}_tolerance" for key in typed for way in ("parallelism", "height"))
        yield " ".join(keys), "the axis has no rail_errors"
    match record:
        case Body() if record.mass is not None and not record.temperature_rise:
            yield "material", "the body is given by its mass"
        case Body():
            if record.parts and all(part.material for part in record.parts.values()):
                yield "material", "each part has its own"
            parts = record, *record.parts.values()
            if len(record.parts) < 2 and not any(part.file or part.mesh or any(part.end_plates) for part in parts):
                yield "gap", "the body has one part"
        case Axis() if all(guide.block.friction is not None for _, guide in guides_of(record)):
            yield "duty.friction", "each block has its own friction"
        case Guide():
            if not record.block.rail_height:
                yield "rails temperature_rise block.rail_mass", "the block has no rail_height"
            elif not record.rails:
                yield "temperature_rise", "rails is false"
            for way in ("vertical", "lateral"):
                if getattr(record.block, f"{way}_stiffness") and record.solid != f"E_{way}":
                    yield f"block.E_{way}", "the stiffness is stated"
        case Block():
            yield from _of_block(record)
        case Way():
            yield from _of_way(record)
        case Axis() if isinstance(document, Model) and abs(along(record, document.gravity)) <= 1e-6:
            yield " ".join(f"{key}.motor.brake_torque" for key, _ in drives_of(record)), "the axis is level"
        case Drive():
            yield from _of_drive(record)
        case Screw():
            yield from _of_screw(record)
        case Joint():
            yield from _of_joint(record)
        case Bearing():
            yield from _of_bearing(record)
        case BearingModel():
            yield "shaft.material.loss_factor", "a bearing file has no vibration"
            if not any(case.temperature_rise for case in record.cases.values()):
                yield "shaft", "no case has a temperature_rise"
            if record.bearing is not None and record.bearing.g1 is None and record.service.viscosity:
                yield "service.oil_density", "there is no g1"
        case Service():
            if record.viscosity is None:
                yield _OILS, "there is no viscosity"
            if record.dn_limit:
                yield "lubrication abec", "dn_limit is stated"


def _of_patches(record: Record, model: Model) -> Rules:
    """A body that is given by its mass has no surface, nor has the ground."""
    sides: list[tuple[str, str]] = []
    if isinstance(record, Axis):
        sides = [(record.moving, "counterweight.patch"), (record.fixed, "counterweight.fixed_patch")]
        for key, guide in guides_of(record) if not _has_surface(model, record.fixed) else ():
            typed = "" if catalogue.is_cited(guide.block.source) else f" {key}.block.rail_height {key}.block.rail_mass"
            sides.append((record.fixed, f"{key}.rails {key}.temperature_rise{typed}"))
        for key, _ in drives_of(record):
            sides += [(record.moving, f"{key}.patch"), (record.fixed, f"{key}.fixed_patch {key}.screw.patches")]
            sides.append((record.fixed, f"{key}.belt.patches"))
    elif isinstance(record, Joint):
        sides = [(record.body, "patch"), (record.to, "to_patch")]
        if (record.stiffness or record.bearing) and not any(_has_surface(model, body) for body, _ in sides):
            yield "clamp", "neither body has a surface"
        if all(getattr(record, key) or not _has_surface(model, body) for body, key in sides):
            yield "size", "each body has a patch of its own, or no surface"
    elif isinstance(record, Point):
        sides = [(record.body, "patch clamp")]
    yield from ((keys, f"{body} has no surface") for body, keys in sides if not _has_surface(model, body))


def _has_surface(model: Model, body: str) -> bool:
    return body != GROUND and model.bodies[body].mass is None


def _of_sliding_block(block: Block) -> Rules:
    ratings = " ".join(f"{way}_rating" for way in ("dynamic", "static", "reverse", "lateral", "roll", "pitch", "yaw"))
    factors = "rating_distance radial_factor reverse_factor lateral_factor minor_factor"
    yield f"{ratings} {factors}", "a sliding block is checked by its pressure_limit and pv_limit"
    yield "arrangement nominal_preload E_vertical E_lateral", "a sliding block has no rolling elements"
    if not block.rail_height:
        yield "rail_width rail_depth", "the block has no rail_height"
    if block.bore is not None:
        yield "roll_stiffness", "a round bushing turns on its shaft"


def _of_block(block: Block) -> Rules:
    if block._slides:
        yield from _of_sliding_block(block)
        return
    yield "bore pressure_limit pv_limit", 'the block\'s elements are not "sliding"'
    if block.way is not None:
        keys = "roll_stiffness pitch_stiffness yaw_stiffness arrangement rail_depth nominal_preload"
        yield keys, "a way's stiffness follows from its elements and its preload"
        if block.elements != block._elements:
            yield "elements", f"the way's type is {block.way.type}"
    elif block.elements == "hydrostatic":
        keys = "dynamic_rating rating_distance radial_factor reverse_factor lateral_factor minor_factor arrangement"
        yield keys, "a hydrostatic block has no rolling elements"
    stated = block.vertical_stiffness and block.lateral_stiffness
    if stated and block.elements == "hydrostatic":
        yield "preload nominal_preload", "a hydrostatic block has no rolling elements"
    elif stated and block.preload and not block.source:
        yield "nominal_preload", "the preload and the stiffness are stated"


def _of_drive(drive: Drive) -> Rules:
    if not drive._twists:
        keys = "screw.coupling_stiffness screw.motor_stiffness motor.stiffness gearbox.stiffness coupling.stiffness"
        yield keys, "torsion is false"
    if drive.motor and drive.motor.holding_torque:
        keys = "motor.peak_torque motor.rated_torque motor.rated_speed screw.motor_peak_torque screw.motor_rated_torque"
        yield keys, "a stepper is checked against its holding_torque or its curve"
    else:
        yield "motor.steps motor.stall_margin", "the motor has no holding_torque, and so is no stepper"
    if drive.motor and not (drive.motor.rated_torque or drive.motor.rated_force):
        yield "motor.rated_speed", "the motor has no rated torque or force"
    if drive.motor and not drive.motor.attraction:
        yield "motor.towards", "the motor has no attraction"
    if drive.rack:
        yield "rack.module" * bool(drive.rack.pinion_diameter), "the pinion_diameter is stated"
        yield "rack.width" * bool(drive.rack.stiffness), "the rack's stiffness is stated"
    if drive.belt and drive.belt.pulley_diameter and not drive.belt.name:
        yield "belt.pitch", "the pulley_diameter is stated"


def _of_screw(screw: Screw) -> Rules:
    yield "material.loss_factor nut_material.loss_factor", "the drive's own loss_factor damps a screw"
    if screw.friction is not None:
        yield "efficiency dynamic_rating dn_limit nominal_stiffness nut_load", "its friction makes it a sliding screw"
        yield "nut_material" * bool(screw.nut_stiffness), "the nut_stiffness is stated"
        return
    yield "thread_angle nut_length nut_material pressure_limit pv_limit", "a screw with no friction is a ballscrew"
    if screw.nut_stiffness:
        yield "nut_load" + " nominal_stiffness" * (not screw.name), "the nut_stiffness is stated"


def _of_way(way: Way) -> Rules:
    crowned = way.type == "cam-follower" and way.radius
    yield "material.loss_factor", "the block's own loss_factor damps a way"
    keys = ["circuits"] * (way.type != "ball-bushing") + ["length"] * bool("ball" in way.type or crowned)
    keys += ["facing"] * (not way._is_v) + ["radius"] * (way.type not in ("ball-bushing", "cam-follower"))
    yield " ".join(keys), f"the way's type is {way.type}" + ", with a crown" * bool(crowned)


def _of_set(mounted: Mounted) -> Rules:
    if mounted.bearing is None:
        yield "rows arrangement spacer" + " preload" * isinstance(mounted, Joint), "there is no bearing"
    elif not all(mounted.rows or (0,)):
        yield "spacer", "there are no opposed rows"
    if mounted.bearing is not None and isinstance(mounted, Support):
        yield "arrangement spacer", "a screw's support carries thrust alone"


def _of_joint(joint: Joint) -> Rules:
    if joint.bearing is None:
        yield "axis drive_stiffness speed service floating", "there is no bearing"
        if joint.stiffness is None:
            yield "moment_stiffness loss_factor damping" + " rotate" * (joint.size is None), "a clamp does not give way"
        return
    yield "moment_stiffness" + " rotate" * (joint.size is None), "the bearing and its axis give the stiffness"
    keys = [f"service.{key}" for key in _OILS.split()]
    yield " ".join([*keys, "bearing.g1", "bearing.g2"]), "a joint's running torque is not worked out"


def _of_bearing(bearing: Bearing) -> Rules:
    keys = ["length"] if bearing.type in rotary.BALLS else ["inner_groove_radius", "outer_groove_radius"]
    keys += ["roller_angle"] * (bearing.type != "tapered")
    shallow = bearing.type == "angular-contact" and (bearing.contact_angle or 0) < math.radians(17.99)
    keys += ["f0"] * (bearing.type != "ball" and not shallow)
    yield " ".join(keys), f"the bearing's type is {bearing.type}"
    yield "material.loss_factor element_material.loss_factor", "a bearing's material does not damp it"
    if bearing.g1 is None:
        yield "g2", "there is no g1"
