"""The JSON Schema (draft 7) of model files, derived from the readers that read them."""

from __future__ import annotations

import dataclasses
import inspect
from typing import Any

from .. import units
from ..components import catalogue
from ..model import readers as read
from ..model.bearing_model import BearingModel
from ..model.machine import Model
from ..model.mesh_data import mesh_data
from ..model.record import Record, canonical
from .model_file import FORMAT

Schema = dict[str, Any]
_TEXT: Schema = {"type": "string"}


def schema() -> Schema:
    """For a machine or for a single bearing. It is stricter than the reader about letter case."""
    definitions: Schema = {}
    for document in (Model, BearingModel):
        _record(document, definitions)
        definition = definitions[document.__name__]
        definition["properties"] |= {
            "format": {"const": FORMAT},
            "length_unit": _TEXT | {"examples": ["mm", "m", "in"]},
        }
        definition["required"] = ["format", *definition["required"]]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "fembearing model file",
        "if": {"required": ["bearing"]},
        "then": {"$ref": "#/definitions/BearingModel"},
        "else": {"$ref": "#/definitions/Model"},
        "definitions": definitions,
    }


def _record(record: type[Record], definitions: Schema) -> Schema:
    if record.__name__ not in definitions:
        fields = [field for field in dataclasses.fields(record) if field.metadata["reader"] is not mesh_data]
        required = [field.name for field in fields if field.default is dataclasses.MISSING]
        definition = definitions[record.__name__] = {
            "type": "object",
            "description": inspect.getdoc(record),
            "additionalProperties": False,
        }
        definition["properties"] = properties = {
            field.name: _value(field.metadata["reader"], definitions) for field in fields
        }
        for field in fields:
            if isinstance(field.default, bool | str | int) and field.default != "":
                properties[field.name] = properties[field.name] | {"default": canonical(field.default)}
        if record._catalogue:
            properties["catalogue"] = _TEXT
            definition["anyOf"] = [{"required": ["catalogue"]}, {"required": required}]
        else:
            definition["required"] = required
    return {"$ref": f"#/definitions/{record.__name__}"}


def _value(reader: Any, definitions: Schema) -> Schema:
    match reader:
        case read.Quantity():
            bare: Schema = {"type": "number"} if reader.kind is units.LENGTH else {"const": 0}
            return {
                "description": reader.kind.name,
                "anyOf": [bare, _TEXT | {"pattern": r"\d.*\D", "examples": [reader.kind.example]}],
            }
        case read.Count():
            return {"type": "integer", "minimum": reader.low, "maximum": reader.high}
        case read.Number():
            text = _TEXT | {"pattern": "(%|dB)$" if isinstance(reader, read.Gain) else "%$"}
            return {"anyOf": [{"type": "number", "minimum": reader.low, "maximum": reader.high}, text]}
        case read.Many():
            sizes = {"minItems": reader.count or reader.least, "maxItems": reader.count or reader.most}
            return {"type": "array", "items": _value(reader.item, definitions), **sizes}
        case read.OneOrMany():
            return {"anyOf": [item := _value(reader.item, definitions), {"type": "array", "items": item}]}
        case read.ByName():
            return {"type": "object", "additionalProperties": _value(reader.item, definitions)}
        case read.NameOr():
            return {"anyOf": [_TEXT, _value(reader.other, definitions)]}
        case read.Choice():
            return {"enum": list(reader.options)}
        case read.Table() if reader.record._catalogue:
            return {
                "anyOf": [
                    _TEXT | {"examples": catalogue.names(reader.record._catalogue)},
                    _record(reader.record, definitions),
                ]
            }
        case read.Table():
            return _record(reader.record, definitions)
    triple = {"type": "array", "minItems": 3, "maxItems": 3}
    by_function: dict[str, Schema] = {
        "flag": {"type": "boolean"},
        "direction": {
            "anyOf": [
                {"enum": [sign + axis for sign in ("", "-", "+") for axis in "xyz"]},
                triple | {"items": {"type": "number"}},
            ]
        },
        "inertia": triple,
        "curve_point": {"type": "array", "minItems": 2, "maxItems": 2},
        "thicknesses": {"type": ["number", "string", "array"]},
        "solid": {"type": ["string", "integer"]},
        "places": {"type": "array", "minItems": 1},
        "_twist_rate": {"anyOf": [{"const": 0}, _TEXT | {"examples": ["1 mrad/m"]}]},
        "impact": {"type": ["number", "string"]},
    }
    return by_function.get(reader.__name__, _TEXT)
