"""Short texts that change whenever what they stand for does, so that nothing stale is reused."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import Any

from ..model.machine import Model, material_of
from ..model.record import canonical
from ..text import read_bytes


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(canonical(value), sort_keys=True, default=repr).encode()).hexdigest()


def of_file(path: Path) -> str:
    """Of the content of a body's file and of all that it includes, wherever they lie."""
    from .meshes import source_files
    from .meshes.raw import LARGEST

    return digest([hashlib.sha256(read_bytes(each, LARGEST)).hexdigest() for each in source_files(path)])


def of_body(model: Model, name: str) -> str:
    """Of a body's shape, place, mesh size and material. Saved reduced bodies hold it, so it must stay as it is."""
    body, material = model.bodies[name], material_of(model, name)
    described = canonical(body) | {"material": [material.modulus, material.poisson, material.density]}
    return digest(described | ({"file": of_file(body.file)} if body.file else {}))
