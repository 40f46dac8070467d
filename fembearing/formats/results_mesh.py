"""A solution as one meshio mesh, and the files that meshio makes of it."""

from __future__ import annotations

import contextlib
import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.solution import Solution
from ..arrays import Floats, Ints
from ..errors import InputError


@dataclass(frozen=True)
class Format:
    """How meshio writes one kind of file so that it reads back right."""

    name: str
    holds: str
    """``all``: cells, results and part labels. ``surface``: outer faces and results. ``shape``: the faces alone."""
    options: dict[str, Any] = field(default_factory=dict)
    needs: str | None = None


FORMATS = {
    ".vtu": Format("vtu", "all"),
    ".vtk": Format("vtk", "all"),
    ".xdmf": Format("xdmf", "all", needs="h5py"),
    ".xmf": Format("xdmf", "all", needs="h5py"),
    ".med": Format("med", "all", needs="h5py"),
    ".msh": Format("gmsh22", "all", {"binary": True}),
    ".ply": Format("ply", "surface"),
    ".stl": Format("stl", "shape", {"binary": True}),
    ".obj": Format("obj", "shape"),
    ".off": Format("off", "shape"),
}


def part_names(solution: Solution) -> list[str]:
    """The bodies and solids, in the order of their ``part`` labels, which count from 1."""
    return [part.name for part in solution._states.parts()] + solution._states.shapeless()


def to_meshio(solution: Solution, surface: bool = False) -> Any:
    """Every body and solid, in metres. A body with no shape is lines from its centre of mass to its ports."""
    import meshio

    from ..fem.stress import von_mises

    states, cases = solution._states, len(solution.cases)
    pieces: list[tuple[Floats, str, Ints, Floats, list[Floats]]] = []
    for part in states.parts():
        mesh, stresses = part.mesh, [part.stress(state) for state in range(cases)]
        assert mesh.cell.face is not None
        triangles = mesh.boundary[:, np.array(mesh.cell.face.triangles)].reshape(-1, 3)
        kind, cells = ("triangle", triangles) if surface else (mesh.cell.name, mesh.cells)
        pieces.append((mesh.points, kind, cells, part.displacements, stresses))
    for name in [] if surface else states.shapeless():
        points, displacements = states.spider(name)
        lines = np.array([(0, index) for index in range(1, len(points))] or [(0, 0)])
        pieces.append((points, "line", lines, displacements, [np.zeros((len(points), 6))] * cases))
    if not pieces:
        raise InputError("", "no body has a shape, so there is no surface to write", "Export a .vtu file")

    starts = np.cumsum([0, *(len(piece[0]) for piece in pieces)])
    kinds = list(dict.fromkeys(piece[1] for piece in pieces))
    members = [[index for index, piece in enumerate(pieces) if piece[1] == kind] for kind in kinds]
    blocks = [np.vstack([pieces[index][2] + starts[index] for index in own]) for own in members]
    labels = [np.concatenate([np.full(len(pieces[index][2]), index + 1) for index in own]) for own in members]
    used = np.unique(np.concatenate([block.ravel() for block in blocks]))

    displacements = np.concatenate([piece[3] for piece in pieces])[used]
    data = {}
    for state, name in enumerate(safe_names(list(solution.cases))):
        data[f"displacement_{name}"] = displacements[..., state]
        if solution.meshes or solution.solids:
            stress = np.vstack([piece[4][state] for piece in pieces])[used]
            data |= {f"stress_{name}": stress, f"von_mises_{name}": von_mises(stress)}
    data |= {f"mode_{index + 1}": displacements[..., cases + index] for index in range(len(solution.modes))}
    return meshio.Mesh(
        np.vstack([piece[0] for piece in pieces])[used],
        [(kind, np.searchsorted(used, block)) for kind, block in zip(kinds, blocks, strict=True)],
        point_data={name: np.ascontiguousarray(values) for name, values in data.items()},
        cell_data={"part": [label.astype(np.int32) for label in labels]},
    )


def safe_names(names: list[str]) -> list[str]:
    """Distinct names of letters, digits and underscores, which every format stores as they are."""
    safe: list[str] = []
    for name in names:
        candidate = re.sub(r"[^A-Za-z0-9_]+", "_", name)[:40]
        while candidate.casefold() in (other.casefold() for other in safe):
            candidate += f"_{len(safe) + 1}"
        safe.append(candidate)
    return safe


def write_mesh(solution: Solution, path: Path, kind: Format) -> None:
    import meshio

    mesh = to_meshio(solution, surface=kind.holds != "all")
    if kind.holds != "all":
        mesh.cell_data.clear()
        mesh.cells[0].data = mesh.cells[0].data.astype(np.int32)
        mesh.point_data = _components(mesh.point_data) if kind.holds == "surface" else {}
    if kind.name == "gmsh22":
        _for_gmsh(mesh, part_names(solution))
    if kind.name == "med":  # MED lists a cell's nodes the other way round.
        from ..fem.elements import HEX20, TET10
        from ..fem.quality import mirrored

        orders = {cell.name: mirrored(cell) for cell in (TET10, HEX20)}
        for block in mesh.cells:
            block.data = block.data[:, orders.get(block.type, slice(None))]
    with contextlib.redirect_stdout(io.StringIO()):
        meshio.write(path, mesh, file_format=kind.name, **kind.options)


def _components(data: dict[str, Floats]) -> dict[str, Floats]:
    """One scalar for each component."""
    suffixes = {1: [""], 3: ["_x", "_y", "_z"], 6: ["_xx", "_yy", "_zz", "_xy", "_yz", "_xz"]}
    columns = {name: values.reshape(len(values), -1).T for name, values in data.items()}
    return {
        name + end: c.copy() for name, own in columns.items() for end, c in zip(suffixes[len(own)], own, strict=True)
    }


def _for_gmsh(mesh: Any, names: list[str]) -> None:
    """Gmsh labels parts by physical groups, and stores a tensor as nine components."""
    labels = mesh.cell_data.pop("part")
    mesh.cell_data |= {"gmsh:physical": labels, "gmsh:geometrical": labels}
    dimensions = {
        int(label): block.dim for block, own in zip(mesh.cells, labels, strict=True) for label in np.unique(own)
    }
    mesh.field_data = {name: np.array([i, dimensions[i]]) for i, name in enumerate(safe_names(names), start=1)}
    for name, values in mesh.point_data.items():
        if values.shape[1:] == (6,):
            mesh.point_data[name] = values[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]]
