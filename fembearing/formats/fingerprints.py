"""SHA-256 fingerprints of bodies and models, so that nothing stale is reused."""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import cache
from ..errors import InputError
from ..machine.options import Options
from ..machine.rails import is_warm, rail_lines
from ..machine.store import clamped_ports
from ..model import doubts
from ..model.machine import Model, input_files, material_of, materials_of, part_files, shaped_parts
from ..model.part import STEP_SUFFIXES
from ..model.record import canonical
from ..text import read_bytes


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(canonical(value), sort_keys=True, default=repr).encode()).hexdigest()


def of_file(path: Path) -> str:
    """The fingerprint of a body's file and of all that it includes, by content."""
    from .meshes import source_files

    return digest([_of_content(each) for each in source_files(path)])


def _of_content(path: Path) -> str:
    from .meshes.raw import LARGEST

    return hashlib.sha256(read_bytes(path, LARGEST)).hexdigest()


def of_body(model: Model, name: str, rails: bool = True) -> str:
    """The fingerprint of all that a body's matrices rest on. Saved files hold it, so it must not change."""
    body = model.bodies[name]
    described = canonical(body)
    for part_name, part in shaped_parts(model, name).items():
        material, entry = material_of(model, name, part_name), described["parts"][part_name] if part_name else described
        entry["material"] = [material.modulus, material.poisson, material.density]
        entry |= {"file": of_file(part.file)} if part.file else {}
    lines = rail_lines(model, name) if rails else ()
    bows = is_warm(model, name) and (lines or body.parts)
    extras = {
        "rails": lines,
        "clamps": [port.identity for port in clamped_ports(model, name)],
        "expansions": [material.expansion for material in materials_of(model, name)] if bows else [],
    }
    return digest(described | {key: value for key, value in extras.items() if value})


def shelf_of(model: Model, name: str, inputs: object) -> cache.Shelf | None:
    """For a body that rests on its files and on some other ``inputs``; none if no cache is kept or a file is unread."""
    if cache.folder() is None:
        return None
    parts = [part for part in shaped_parts(model, name).values() if part.file]

    def files() -> list[object] | None:
        with contextlib.suppress(InputError, OSError):
            return [(of_file(part.file), _kernels() if part._is_cad else []) for part in parts if part.file]
        return None

    if (before := files()) is None:
        return None
    return cache.Shelf(_spelt([inputs, before]), current=lambda: files() == before)


def _kernels() -> list[str | None]:
    return [cache.version_of(name) for name in ("gmsh", "cadquery-ocp-novtk")]


def _spelt(value: Any) -> str:
    """Text that is equal only for equal values, in any process."""
    if dataclasses.is_dataclass(value):
        return type(value).__name__ + _spelt([getattr(value, f.name) for f in dataclasses.fields(value) if f.compare])
    if isinstance(value, Mapping):
        return _spelt(list(value.items()))
    if isinstance(value, list | tuple | frozenset):
        items = list(map(_spelt, value))
        return f"[{','.join(sorted(items) if isinstance(value, frozenset) else items)}]"
    return repr(float(value) + 0.0 if isinstance(value, float) else value)


class Designs:
    """Fingerprints of all that the solutions of many models rest on. Each file is read once."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._read: dict[Path, tuple[str, dict[Path, object]]] = {}

    def of(self, model: Model) -> str | None:
        """None if a file cannot be read, or has changed since it first was: a solution may then be of either state."""
        with contextlib.suppress(InputError, OSError):
            files = [self._of_input(path, model) for path in _data_files(model)]
            materials = [material for name in model.bodies for material in materials_of(model, name)]
            # As text, to keep the order of the parts: the first load case is the one that links are linearised about.
            ordered = json.dumps(canonical(model), default=repr)
            if all(files):
                return digest(
                    [cache.package_fingerprint(), self._options, ordered, materials, files, doubts.notes(model)]
                )
        return None

    def _of_input(self, path: Path, model: Model) -> str | None:
        from .meshes import source_files

        if path not in self._read:
            is_body = path in part_files(model)
            stamps = {each: _stamp(each) for each in (source_files(path) if is_body else [path])}
            mesher = cache.version_of("gmsh") if path.suffix.lower() in STEP_SUFFIXES else None
            self._read[path] = digest([mesher, *map(_of_content, stamps)]), stamps
        fingerprint, stamps = self._read[path]
        return fingerprint if all(_stamp(each) == stamp for each, stamp in stamps.items()) else None


def _data_files(model: Model) -> list[Path]:
    """All but the model file, whose comments and layout change no result."""
    return [path for path in input_files(model) if path in model.catalogues or path not in model._files()]


def _stamp(path: Path) -> object:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
