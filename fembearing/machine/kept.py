"""A meshed body in the cache.

Its mesh, matrices and factor rest on no name, mass or temperature. Its basis rests on its parts' densities too.
"""

from __future__ import annotations

import dataclasses
import hashlib
from typing import Any

from ..cache import Shelf
from ..mesh import cells
from ..mesh.bonded import BodyMesh, BondedMesh, Prism
from ..mesh.mesh import CutCells, Mesh
from ..mesh.ties import Ties
from . import condensed
from .bodies import MeshedBody
from .structure import Structure

_KEPT: dict[str, object] = {cls.__name__: cls for cls in (BondedMesh, Mesh, Prism, Ties, CutCells)}
_KEPT |= {name: getattr(cells, name) for name in ("TET10", "HEX20", "HEX20R")}


def stiffness_inputs(structure: Structure) -> list[object]:
    """All in a body itself that its mesh and its stiffness rest on, beside the contents of its files."""
    drawing = structure.drawing
    drawn = [
        (
            _without(part, "material", "mass", "temperature_rise", "file", "parts", "bonds"),
            part.file and part.file.suffix.lower(),
        )
        for part in (drawing.body, *drawing.body.parts.values())
    ]
    bonds = [(_without(bond, "parts"), numbers) for numbers, bond in drawing.bonds.items()]
    # A solid with no name takes that of its file, so a pattern may pick others once the file is renamed.
    origins = [getattr(part.geometry, "origin", None) for part in (*drawing.parts, *drawing.riders)]
    solids = [origin and origin.number for origin in origins]
    elasticities = [(part.material.modulus, part.material.poisson) for part in structure.parts]
    rails = [
        (_without(rail, "line"), _without(rail.line, "name", "key", "mass", "temperature_rise"))
        for rail in structure.rails
    ]
    return [drawn, bonds, solids, elasticities, rails]


def restored(shelf: Shelf, structure: Structure, solver: str) -> MeshedBody | None:
    if (kept := shelf.get("mesh", _KEPT)) is None:
        return None
    mesh: BodyMesh = kept[0]
    body = MeshedBody(structure.name, mesh, structure.media(mesh), solver, structure, kept[1])
    body.shelf = _of_mesh(shelf, mesh)
    condensed.restore(body)
    return body


def keep(shelf: Shelf, body: MeshedBody) -> None:
    """Its matrices, its factor and its basis follow when they are made."""
    shelf.put("mesh", (body.mesh, body.remarks), _KEPT)
    body.shelf = _of_mesh(shelf, body.mesh)
    body.put_on_shelf()


def _of_mesh(shelf: Shelf, mesh: BodyMesh) -> Shelf:
    """A refined mesh that is lost may be made again a little differently, and must not find the first one's factor."""
    digest = hashlib.sha256()
    for piece in mesh.pieces:
        digest.update(piece.points.tobytes() + piece.cells.tobytes())
    return shelf.within(digest.hexdigest())


def _without(record: Any, *names: str) -> tuple[Any, ...]:
    return tuple(getattr(record, f.name) for f in dataclasses.fields(record) if f.compare and f.name not in names)
