"""Gmsh's .msh files, versions 2.2 and 4.1, as text or binary.

meshio's reader fails on files in which only some entities are in a group, and takes a file that is cut short.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...text import read_bytes
from .raw import LARGEST, Numbering, RawMesh, fault, unsupported

TET10_ORDER = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
"""Gmsh's nodes in VTK's order."""
_ORDERS = {"tetra10": TET10_ORDER, "hexahedron20": [*range(8), 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]}
# Type: name, dimension, nodes.
_TYPES = {
    15: ("vertex", 0, 1), 1: ("line", 1, 2), 8: ("line3", 1, 3), 2: ("triangle", 2, 3), 9: ("triangle6", 2, 6),
    3: ("quad", 2, 4), 16: ("quad8", 2, 8), 10: ("quad9", 2, 9), 4: ("tetra", 3, 4), 11: ("tetra10", 3, 10),
    5: ("hexahedron", 3, 8), 17: ("hexahedron20", 3, 20), 12: ("hexahedron27", 3, 27), 6: ("wedge", 3, 6),
    18: ("wedge15", 3, 15), 13: ("wedge18", 3, 18), 7: ("pyramid", 3, 5), 19: ("pyramid13", 3, 13),
    14: ("pyramid14", 3, 14),
}  # fmt: skip

Block = tuple[int, Ints, list[int]]
"""An element type, rows of node numbers, and the physical groups that they are in."""


class _Numbers:
    """The numbers of one section, in order."""

    def __init__(self, data: bytes, binary: bool, integers: bool = False) -> None:
        self.binary, self._at = binary, 0
        self._data: Any = data if binary else np.fromstring(data, dtype=np.int64 if integers else float, sep=" ")

    def take(self, count: Any, stored: str) -> Any:
        count = int(count)
        if self.binary:
            values = np.frombuffer(self._data, stored, max(count, 0), self._at)
            self._at += values.nbytes
        else:
            values = self._data[self._at : self._at + count]
            self._at += count
        if len(values) != count:
            raise ValueError("a section has fewer numbers than it declares")
        return values if stored == "f8" else values.astype(np.int64)


def read(path: Path) -> RawMesh:
    data = read_bytes(path, LARGEST)
    header = re.search(rb"\$MeshFormat\s+(\d)(?:\.(\d))?\s+([01])\s+8\r?\n", data[:100_000])
    if header is None:
        raise fault(path, "is not a Gmsh mesh", "Save it from Gmsh as version 2.2 or 4.1")
    binary = header[3] == b"1"
    if header[1] != b"2" and (header[1], header[2]) != (b"4", b"1"):
        raise fault(path, "is in a version of Gmsh's format that is not supported", "Save it as version 2.2 or 4.1")
    if b"$PartitionedEntities" in data or (binary and data[header.end() : header.end() + 4] != b"\1\0\0\0"):
        raise fault(path, "is partitioned, or binary from another kind of computer", "Save it whole, as text")

    def section(name: str, needed: bool = True) -> bytes:
        start, end = data.find(b"\n$" + name.encode()), data.find(b"\n$End" + name.encode())
        if (end <= start and (needed or start >= 0)) or (needed and start < 0):
            raise fault(path, f"is cut short or incomplete: it has no whole ${name} section", "Export it again")
        return data[data.index(b"\n", start + 1) + 1 : end] if start >= 0 else b""

    if header[1] == b"2":
        numbers, points = _nodes_2(section("Nodes"), binary)
        blocks = list(_elements_2(path, section("Elements"), binary))
    else:
        numbers, points = _nodes_4(_Numbers(section("Nodes"), binary))
        entities = section("Entities", needed=False)
        physical = _entities(_Numbers(entities, binary)) if entities else {}
        blocks = list(_elements_4(path, _Numbers(section("Elements"), binary, integers=True), physical))
    listed = re.findall(r'(\d+)\s+(\d+)\s+"(.*)"', section("PhysicalNames", needed=False).decode(errors="replace"))
    names = {(int(dimension), int(tag)): name for dimension, tag, name in listed}
    raw, index = RawMesh(path, points), Numbering(path, numbers)
    for code, nodes, tags in blocks:
        kind, dimension, _ = _TYPES[code]
        cells = index(nodes[:, _ORDERS[kind]] if kind in _ORDERS else nodes)
        raw.blocks.append((kind, cells))
        for tag in tags:
            raw.name_cells(names.get((dimension, abs(tag)), str(abs(tag))), kind, cells)
    return raw


def _node_count(path: Path, code: int) -> int:
    if code not in _TYPES:
        raise unsupported(path, f"cells of Gmsh's type {code}, of an order above two")
    return _TYPES[code][2]


def _nodes_2(section: bytes, binary: bool) -> tuple[Ints, Floats]:
    count, _, rest = section.partition(b"\n")
    if binary:
        rows = np.frombuffer(rest, [("number", "i4"), ("point", "f8", 3)], int(count))
        return rows["number"].astype(np.int64), rows["point"].copy()
    table = _Numbers(rest, binary).take(4 * int(count), "f8").reshape(-1, 4)
    return table[:, 0].astype(np.int64), table[:, 1:]


def _elements_2(path: Path, section: bytes, binary: bool) -> Iterator[Block]:
    count, _, rest = section.partition(b"\n")
    values = np.frombuffer(rest, "i4", len(rest) // 4) if binary else np.fromstring(rest, dtype=np.int64, sep=" ")
    at, left = 0, int(count)
    while left > 0:
        # A record is a head of three numbers and its elements. Records with the same head are read at once.
        code, many, tags = map(int, values[at : at + 3]) if binary else (int(values[at + 1]), 1, int(values[at + 2]))
        width = binary + tags + _node_count(path, code)
        if many < 1 or tags < 0:
            raise ValueError("an element's header is wrong")
        step, head = 3 + many * width, slice(0 if binary else 1, 3)
        records = values[at : at + step * min(max(left // many, 1), 4096, (len(values) - at) // step)].reshape(-1, step)
        records = records[: np.append((records[:, head] == records[0, head]).all(axis=1), False).argmin()]
        rows = records[:, 3:].reshape(-1, width)[:, int(binary) :].astype(np.int64)
        groups = rows[:, 0] if tags else np.zeros(len(rows), dtype=int)
        for tag in np.unique(groups).tolist():
            yield code, rows[groups == tag, tags:], [tag] if tag else []
        at, left = at + records.size, left - len(rows)


def _entities(numbers: _Numbers) -> dict[tuple[int, int], list[int]]:
    physical = {}
    for dimension, count in enumerate(numbers.take(4, "u8")):
        for _ in range(count):
            (tag,) = numbers.take(1, "i4")
            numbers.take(6 if dimension else 3, "f8")
            physical[dimension, int(tag)] = numbers.take(numbers.take(1, "u8")[0], "i4").tolist()
            if dimension:
                numbers.take(numbers.take(1, "u8")[0], "i4")
    return physical


def _nodes_4(numbers: _Numbers) -> tuple[Ints, Floats]:
    tags, points = [], []
    for _ in range(numbers.take(4, "u8")[0]):
        (dimension, _, parametric), (count,) = numbers.take(3, "i4"), numbers.take(1, "u8")
        width = 3 + dimension * parametric
        tags.append(numbers.take(count, "u8"))
        points.append(numbers.take(count * width, "f8").reshape(count, width)[:, :3])
    return np.concatenate(tags), np.vstack(points)


def _elements_4(path: Path, numbers: _Numbers, physical: dict[tuple[int, int], list[int]]) -> Iterator[Block]:
    for _ in range(numbers.take(4, "u8")[0]):
        (dimension, tag, code), (count,) = numbers.take(3, "i4").tolist(), numbers.take(1, "u8")
        width = 1 + _node_count(path, code)
        yield code, numbers.take(count * width, "u8").reshape(count, width)[:, 1:], physical.get((dimension, tag), [])
