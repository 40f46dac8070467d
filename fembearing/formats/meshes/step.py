"""Bodies from STEP files, meshed by gmsh in quadratic tetrahedra."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.geometry import Fine, Placement
from ...errors import InputError, under
from ...fem.mesh import Mesh
from ...fem.rigid import Inertia
from ...model.body import Body
from ...text import read_bytes
from .gmsh import TET10_ORDER
from .mend import mended
from .raw import LARGEST, Numbering, RawMesh, fault

_MM = 1e-3
_LIBRARIES = "libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1"
_PATIENCE = 1800
"""Seconds that gmsh may take."""
_PER_WALL, _ALONG = 1.0, 24
"""The default element is this many mean wall thicknesses long, and this many fit along the part at the least."""
_ROUND = 8
"""Elements round a hole or a fillet, for a full circle."""
_SEAT, _PATCH = 2.5, (8, 14)
"""Elements across a block's footprint, and across any other patch on a thin wall and on a thick one."""
_TETRAHEDRA = 5.5
"""In a cube of one element's size."""
_BUDGET = 80_000


class Step:
    """Mass and inertia come from the CAD solid. Solids that touch or overlap are joined."""

    def __init__(self, body: Body) -> None:
        assert body.file is not None
        self._path, self._size, self._placement = body.file, body.mesh_size, Placement.of(body)
        self.files = [body.file]
        self.notes = [f"{body.file.name} states its own unit, so file_unit has no effect."] if body.file_unit else []
        data = read_bytes(body.file, LARGEST)
        if b"ISO-10303-21" not in data[:1000] or b"END-ISO-10303-21" not in data:
            raise fault(body.file, "is not a STEP file, or is cut short", "Export it again")
        self._cad, self._outline = self._meshed(None, [], 1.0)
        self.volume = float(self._cad["volumes"].sum()) * _MM**3
        self._area = float(self._cad["area"]) * _MM**2

    def inertia(self, density: float) -> Inertia:
        masses, centres = density * self._cad["volumes"] * _MM**3, self._cad["centres"] * _MM
        spread = Inertia.of_points(centres, masses)
        own = density * self._cad["tensors"].sum(axis=0).reshape(3, 3) * _MM**5
        return self._placement.inertia(Inertia(spread.mass, spread.centre, spread.tensor + own))

    def outline(self) -> Mesh:
        return self._outline

    def estimate(self, patches: Sequence[Fine], refine: float, size: float | None) -> tuple[str, float]:
        size = (size or self._default_size()) / refine
        return "tetra10", self._outline.unknowns + 19 * self.volume / size**3 + 11 * self._area / size**2

    def mesh(self, patches: Sequence[Fine], refine: float) -> Mesh:
        wall, default = 2 * self.volume / self._area, self._default_size()
        size = self._size or default
        zones = []
        for fine in patches:
            zone = self._placement.zone(fine)
            wanted = zone.side / (_SEAT if zone.seat else float(np.interp(wall / zone.side, (0.2, 1.0), _PATCH)))
            wanted = wanted * max(1, size / default) / refine
            low, high = (zone.low - wanted / 2) / _MM, (zone.high + wanted / 2) / _MM
            zones.append({"low": low.tolist(), "high": high.tolist(), "size": wanted / _MM})
        with under("file"):
            mesh = self._meshed(size / refine / _MM, zones, refine)[1]
            if abs(lost := mesh.inertia(1.0).mass / self.volume - 1) > 0.01:
                raise fault(self._path, f"gives a mesh whose volume is off by {lost:.1%}", "Give a smaller mesh_size")
        return mesh

    def _default_size(self) -> float:
        wall = 2 * self.volume / self._area
        size = min(_PER_WALL * wall, self._outline.size / _ALONG)
        return float(max(size, min(4 * wall, (_TETRAHEDRA * self.volume / _BUDGET) ** (1 / 3))))

    def _meshed(self, size: float | None, zones: list[dict[str, Any]], refine: float) -> tuple[dict[str, Any], Mesh]:
        """Coarse curved faces can cross each other, so a failure is tried again with finer ones."""
        request = {"path": str(self._path), "size": size, "zones": zones}
        try:
            return self._attempt(request | {"round": _ROUND * refine})
        except _Unmeshed:
            return self._attempt(request | {"round": 2.5 * _ROUND * refine, "size": size and 0.8 * size})

    def _attempt(self, request: dict[str, Any]) -> tuple[dict[str, Any], Mesh]:
        answer = _run_gmsh(self._path, request)
        if "missing" in answer:
            remedy = "Install fembearing with its extra [step] or [all]"
            if "No module" not in str(answer["missing"]):
                remedy = f"Install its system libraries (Debian and Ubuntu: apt install {_LIBRARIES})"
            raise fault(self._path, f"needs gmsh, which cannot be loaded ({answer['missing']})", remedy)
        if "error" in answer:
            cause = (
                f"{self._path.name} could not be read and meshed (gmsh: {' '.join(str(answer['error']).split())[:200]})"
            )
            raise _Unmeshed("", cause, "Export it again, repair it in CAD, or try another mesh_size")
        if "sheets" in answer:
            found = f"has {answer['sheets']} faces that bound no solid (shells)" if answer["sheets"] else "has no solid"
            raise fault(self._path, found, "Export closed solids alone")
        cells = Numbering(self._path, answer["numbers"].astype(np.int64))(answer["cells"].astype(np.int64))
        raw = RawMesh(
            self._path, answer["points"].reshape(-1, 3) * _MM, [("tetra10", cells.reshape(-1, 10)[:, TET10_ORDER])]
        )
        return answer, self._placement.mesh(mended(raw, straighten=True))


class _Unmeshed(InputError):
    """gmsh itself gave up."""


def _run_gmsh(path: Path, request: dict[str, Any]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "answer.npz")
        # -P keeps the script's folder, which has a gmsh.py of its own, off the search path.
        command = [
            sys.executable,
            "-P",
            str(Path(__file__).with_name("gmsh_child.py")),
            json.dumps(request),
            str(answer),
        ]
        try:
            child = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE, check=False
            )
        except subprocess.TimeoutExpired:
            raise fault(path, f"was not meshed within {_PATIENCE // 60} minutes", "Give a larger mesh_size") from None
        if child.returncode or not answer.exists():
            return {"error": f"it stopped with status {child.returncode}"}
        with np.load(answer) as arrays:
            return dict(arrays)
