"""VTU, VTK, MED and XDMF, read by meshio, with its exits and warnings turned into refusals."""

from __future__ import annotations

import contextlib
import importlib.util
import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from ...text import read_bytes
from .raw import LARGEST, RawMesh, fault, unsupported

_MODULES = {".vtu": "vtu", ".vtk": "vtk", ".med": "med", ".xdmf": "xdmf", ".xmf": "xdmf"}


def read(path: Path) -> RawMesh:
    name = _MODULES[path.suffix.lower()]
    data = read_bytes(path, LARGEST)
    if (name == "med" or (name == "xdmf" and b"HDF" in data)) and importlib.util.find_spec("h5py") is None:
        raise fault(path, "needs h5py to be read", "Install fembearing with its extra [all]")
    mesh = _guarded(path, name)
    raw = RawMesh(path, np.asarray(mesh.points, dtype=float))
    raw.blocks = [(block.type, block.data) for block in mesh.cells]
    if name == "vtu":
        declared = [int(count) for count in re.findall(rb"<Piece[^>]*NumberOfCells=[\"'] *(\d+)", data)]
        if len(declared) > 1 or sum(declared) != sum(len(block) for block in mesh.cells):
            raise fault(path, "is in several pieces, or has cells that cannot be read", "Save it as one merged grid")
    if name == "xdmf":
        names = set(re.findall(r">\s*([^<>:]+):/", data.decode(errors="replace")))
        raw.included = [path.parent / other for other in names]
    _name_groups(raw, mesh)
    return raw


def _guarded(path: Path, name: str) -> Any:
    import meshio

    said = io.StringIO()
    try:
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            mesh = getattr(meshio, name).read(str(path))
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:  # meshio lets through whatever its parsing happens to raise
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        raise fault(path, f"is not a whole {name.upper()} volume mesh ({detail})", "Export it again") from None
    if "cannot handle" in (warning := " ".join(said.getvalue().split())):
        raise unsupported(path, f"cells of an unsupported kind ({warning[:120]})")
    return mesh


def _name_groups(raw: RawMesh, mesh: Any) -> None:
    """MED has groups by families. The other formats have none, so an integer point field of 0 and 1 is one."""
    for family, names in getattr(mesh, "cell_tags", {}).items():
        for block, tags in zip(mesh.cells, mesh.cell_data.get("cell_tags", []), strict=False):
            for name in names if len(tags) == len(block) else ():
                raw.name_cells(name.strip("\0 "), block.type, block.data[tags == family])
    for family, names in getattr(mesh, "point_tags", {}).items():
        for name in names:
            raw.group(name.strip("\0 ")).nodes.append(np.flatnonzero(mesh.point_data["point_tags"] == family))
    for name, values in mesh.point_data.items():
        if values.dtype.kind in "iub" and values.size == len(raw.points) and np.isin(values, (0, 1)).all():
            raw.group(name).nodes.append(np.flatnonzero(values))
