"""What a mesh file says, before any check."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError

LARGEST = 2_000_000_000
"""Bytes in a mesh or STEP file."""


@dataclass
class Group:
    """A named set. Each array holds indices of points: rows of corners for faces and cells, and a list for nodes."""

    faces: list[Ints] = field(default_factory=list)
    nodes: list[Ints] = field(default_factory=list)
    cells: list[Ints] = field(default_factory=list)


@dataclass
class RawMesh:
    """``blocks`` pairs meshio's name for a cell type with rows of indices into ``points``, in VTK's node order."""

    path: Path
    points: Floats
    blocks: list[tuple[str, Ints]] = field(default_factory=list)
    groups: dict[str, Group] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    included: list[Path] = field(default_factory=list)

    @property
    def files(self) -> list[Path]:
        return [self.path, *self.included]

    def group(self, name: str) -> Group:
        return self.groups.setdefault(name, Group())

    def name_cells(self, name: str, kind: str, cells: Ints) -> None:
        """Add cells to a group. Lines and vertices have no area, and are passed over."""
        for prefix, corners, role in (
            ("triangle", 3, "faces"),
            ("quad", 4, "faces"),
            ("tetra", 4, "cells"),
            ("hexa", 8, "cells"),
        ):
            if kind.startswith(prefix) and len(cells):
                getattr(self.group(name), role).append(cells[:, :corners])

    def note_materials(self, count: int) -> None:
        if count > 1:
            self.notes.append(f"{self.path.name} defines {count} materials. The whole body takes the model's one.")


class Numbering:
    """From the numbers that a file gives its nodes to their positions in order."""

    def __init__(self, path: Path, numbers: Ints) -> None:
        self._path = path
        self._order = np.argsort(numbers, kind="stable")
        self._sorted = numbers[self._order]
        if (twice := self._sorted[1:][np.diff(self._sorted) == 0]).size:
            raise fault(path, f"defines node {twice[0]} twice", "Renumber the mesh")

    def __call__(self, numbers: Ints) -> Ints:
        if not (known := self.knows(numbers)).all():
            raise fault(self._path, f"uses node {numbers[~known][0]} without defining it", "Export it again")
        return self._order[self._places(numbers)]

    def knows(self, numbers: Ints) -> np.ndarray:
        if not len(self._sorted):
            return np.zeros(numbers.shape, dtype=bool)
        return np.asarray(self._sorted[self._places(numbers)] == numbers)

    def _places(self, numbers: Ints) -> Ints:
        if len(self._sorted) and self._sorted[-1] - self._sorted[0] == len(self._sorted) - 1:
            return np.clip(numbers - self._sorted[0], 0, len(self._sorted) - 1)
        return np.minimum(np.searchsorted(self._sorted, numbers), len(self._sorted) - 1)


def fault(path: Path, cause: str, remedy: str) -> InputError:
    return InputError("", f"{path.name} {cause}", remedy)


def unsupported(path: Path, what: str) -> InputError:
    remedy = "Mesh the part with tetrahedra (4 or 10 nodes) or bricks (8 or 20 nodes) alone, or give it as STEP"
    return fault(path, f"has {what}, which fembearing cannot use", remedy)
