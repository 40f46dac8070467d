"""The mesh of an Abaqus or CalculiX input file: parts, instances, sets and surfaces. Loads and materials are not read.

meshio's reader gives a wrong mesh for several node blocks, for moved instances and for comments inside a block.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Floats, Ints
from ...model.geometry import Rotation, rotation_matrix
from ...text import read_text
from .raw import LARGEST, Numbering, RawMesh, fault, unsupported

# Plane and truss elements are how Gmsh writes the faces and edges of named groups.
_TYPES = {
    r"D?C3D4[A-Z]*": ("tetra", 4), r"D?C3D10[A-Z]*": ("tetra10", 10), r"D?C3D8[A-Z]*": ("hexahedron", 8),
    r"D?C3D20[A-Z]*": ("hexahedron20", 20), "CPS3": ("triangle", 3), "CPS6": ("triangle6", 6), "CPS4": ("quad", 4),
    "CPS8": ("quad8", 8), "T3D2": ("line", 2), "T3D3": ("line", 3),
}  # fmt: skip
_OTHERS = {"S(?!PRING)|M3D": "shell ", "B": "beam ", "C3D(6|15)": "wedge ", "C3D(5|13)": "pyramid "}
_SIDES = {
    "tetra": ((0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)),
    "hexah": ((0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)),
}
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM", "PARAMETER")

Members = list[tuple["_Scope", Ints]]
Card = tuple[str, dict[str, str], str]
"""A keyword, its parameters, and its data lines."""


@dataclass
class _Part:
    cards: list[Card]
    placing: str = ""
    """An instance's data lines."""


def read(path: Path) -> RawMesh:
    raw = RawMesh(path, np.zeros((0, 3)))
    top = current = _Part([])
    parts: dict[str, _Part] = {}
    instances: dict[str, _Part] = {}
    cards = list(_cards(path, raw))
    for card in cards:
        keyword, options, data = card
        if keyword in _GENERATORS and (keyword != "SYSTEM" or data.strip()):
            raise fault(path, f"makes or moves nodes with *{keyword}", "Write the mesh out in full, in global axes")
        if keyword == "PART":
            current = parts[options.get("NAME", "").upper()] = _Part([])
        elif keyword == "INSTANCE":
            current = instances[options.get("NAME", "").upper()] = _Part([*parts[options["PART"].upper()].cards], data)
        elif keyword in ("ENDPART", "ENDINSTANCE"):
            current = top
        else:
            current.cards.append(card)
    if current is not top:
        raise fault(path, "is cut short: a part or an instance does not end", "Export it again")
    scopes = {name: _Scope(raw, part) for name, part in (instances or parts).items()}
    whole = _Scope(raw, top, scopes)
    for scope in (*scopes.values(), whole):
        scope.name_groups()
    raw.note_materials(sum(keyword == "MATERIAL" for keyword, _, _ in cards))
    return raw


def _cards(path: Path, raw: RawMesh) -> Iterator[Card]:
    text = re.sub(r"(?m)^[ \t]*\*\*.*\n?", "", _expanded(path, raw))
    for card in re.split(r"\n[ \t]*\*", "\n" + text)[1:]:
        line, _, data = card.partition("\n")
        while line.rstrip().endswith(",") and re.match(r"[ \t]*[A-Za-z][\w ]*=", data):
            more, _, data = data.partition("\n")
            line += more
        keyword, *options = re.findall(r'(?:"[^"]*"|[^,])+', line) or [""]
        pairs = (option.partition("=") for option in options)
        yield _squeezed(keyword), {_squeezed(key): value.strip().strip('"') for key, _, value in pairs}, data


def _expanded(path: Path, raw: RawMesh) -> str:
    """The file's text, with the files that it includes in their places."""

    def included(match: re.Match[str]) -> str:
        target = raw.path.parent / match[2].strip().strip('"').replace("\\", "/")
        if len(raw.included) > 200:
            raise fault(path, "includes files without end", "Check that it does not include itself")
        raw.included.append(target)
        return ("" if match[1].strip().upper().startswith("INCLUDE") else f"*{match[1]}{match[3]}\n") + _expanded(
            target, raw
        )

    pattern = r"(?im)^[ \t]*\*[ \t]*((?:INCLUDE|NODE|ELEMENT)[^\n]*?),[ \t]*INPUT[ \t]*=([^,\n]+)([^\n]*)"
    return re.sub(pattern, included, read_text(path, LARGEST))


def _squeezed(word: str) -> str:
    return "".join(word.split()).upper()


def _fields(data: str) -> list[list[str]]:
    return [
        [field.strip() for field in line.strip().rstrip(",").split(",")] for line in data.splitlines() if line.strip()
    ]


def _reals(data: str) -> list[list[float]]:
    return [[float(field or 0) for field in line] for line in _fields(data.upper().replace("D", "E"))]


class _Scope:
    """The nodes and elements of one instance, or of the top level, which may refer to those of the instances."""

    def __init__(self, raw: RawMesh, part: _Part, instances: dict[str, _Scope] | None = None) -> None:
        self._raw, self._cards, self._instances = raw, part.cards, instances or {}
        self._sets: dict[tuple[str, str], Members] = {}
        self._names: dict[str, str] = {}
        tables = [self._node_table(options, data) for keyword, options, data in part.cards if keyword == "NODE"]
        table = np.vstack([np.zeros((0, 4)), *tables])
        self._first, self._nodes = len(raw.points), Numbering(raw.path, table[:, 0].astype(np.int64))
        raw.points = np.vstack([raw.points, _placed(table[:, 1:], _reals(part.placing))])
        self._elements = [self._element_block(options, data) for key, options, data in part.cards if key == "ELEMENT"]
        for keyword, options, data in part.cards:
            if keyword in ("NSET", "ELSET"):
                self._read_set(keyword, options, data)

    def name_groups(self) -> None:
        for (kind, name), members in self._sets.items():
            for scope, numbers in members:
                if kind == "NSET":
                    self._raw.group(self._names[name]).nodes.append(scope._node_indices(numbers))
                for cell_type, cells in scope._cells(numbers) if kind == "ELSET" and name[:1] != "_" else ():
                    self._raw.name_cells(self._names[name], cell_type, cells)
        for keyword, options, data in self._cards:
            if keyword == "SURFACE" and options.get("TYPE", "ELEMENT").upper() in ("ELEMENT", "NODE"):
                self._read_surface(options["NAME"], options.get("TYPE", "").upper() == "NODE", data)

    def _node_indices(self, numbers: Ints) -> Ints:
        return self._first + self._nodes(numbers[self._nodes.knows(numbers)])

    def _cells(self, numbers: Ints) -> Iterator[tuple[str, Ints]]:
        return ((kind, cells[np.isin(own, numbers)]) for kind, own, cells in self._elements)

    def _add(self, kind: str, name: str | None, members: Members) -> None:
        if name:
            self._names.setdefault(name.upper(), name)
            self._sets.setdefault((kind, name.upper()), []).extend(members)

    def _node_table(self, options: dict[str, str], data: str) -> Floats:
        if options.get("SYSTEM", "R").upper() != "R":
            raise fault(self._raw.path, "gives nodes in cylindrical or spherical axes", "Write them as x, y and z")
        table = np.array([[*row, 0, 0, 0][:4] for row in _reals(data)]).reshape(-1, 4)
        self._add("NSET", options.get("NSET"), [(self, table[:, 0].astype(np.int64))])
        return table

    def _element_block(self, options: dict[str, str], data: str) -> tuple[str, Ints, Ints]:
        name = _squeezed(options.get("TYPE", ""))
        kind, count = next((found for pattern, found in _TYPES.items() if re.fullmatch(pattern, name)), ("", 0))
        if not count:
            what = next((word for pattern, word in _OTHERS.items() if re.match(pattern, name)), "")
            raise unsupported(self._raw.path, f"{what}elements of type {name[:20]}")
        values = np.fromstring(data.replace(",", " "), dtype=np.int64, sep=" ") if data.strip() else np.zeros(0, int)
        if len(values) % (count + 1):
            raise fault(self._raw.path, f"is cut short or damaged: a {name} element lacks nodes", "Export it again")
        rows = values.reshape(-1, count + 1)
        cells = self._first + self._nodes(rows[:, 1:])
        self._raw.blocks.append((kind, cells))
        self._add("ELSET", options.get("ELSET"), [(self, rows[:, 0])])
        return kind, rows[:, 0], cells

    def _read_set(self, kind: str, options: dict[str, str], data: str) -> None:
        scope = self._instances.get(options.get("INSTANCE", "").upper(), self)
        members: Members
        if "GENERATE" in options:
            runs = [[*map(int, line), 1][:3] for line in _fields(data)]
            if any(last - first > 1e8 * step or step < 1 for first, last, step in runs):
                raise ValueError("a generated set is impossibly large")
            members = [(scope, np.arange(first, last + 1, step)) for first, last, step in runs]
        else:
            members = scope._members(kind, [field for line in _fields(data) for field in line])
        if kind == "NSET" and "ELSET" in options:
            cells = (c for s, numbers in scope._members("ELSET", [options["ELSET"]]) for _, c in s._cells(numbers))
            self._raw.group(options["NSET"]).nodes.extend(block.ravel() for block in cells)
        self._add(kind, options.get(kind), members)

    def _members(self, kind: str, fields: list[str]) -> Members:
        """Numbers, names of sets, and either of those after an instance's name and a dot."""
        members: Members = [(self, np.array([int(field) for field in fields if field.isdigit()], dtype=np.int64))]
        for name in (field.strip('"').upper() for field in fields if field and not field.isdigit()):
            instance, _, rest = name.partition(".")
            if instance in self._instances:
                members += self._instances[instance]._members(kind, [rest])
            elif (kind, name) in self._sets:
                members += self._sets[kind, name]
            else:
                raise fault(self._raw.path, f"uses the set {name[:40]!r} without defining it", "Export it again")
        return members

    def _read_surface(self, name: str, of_nodes: bool, data: str) -> None:
        by_side: dict[str, list[str]] = {}
        for member, *side in _fields(data):
            by_side.setdefault("" if of_nodes else "".join(side).upper(), []).append(member)
        for label, fields in by_side.items():
            for scope, numbers in self._members("NSET" if of_nodes else "ELSET", fields):
                if of_nodes:
                    self._raw.group(name).nodes.append(scope._node_indices(numbers))
                    continue
                for kind, cells in ((kind, cells) for kind, cells in scope._cells(numbers) if len(cells)):
                    sides = _SIDES.get(kind[:5], ())
                    chosen = [sides[int(label[1]) - 1]] if sides and re.fullmatch("S[1-6]", label) else sides
                    self._raw.group(name).faces.extend(cells[:, list(side)] for side in chosen)
                    self._raw.name_cells(name, kind, cells[: 0 if sides else None])


def _placed(points: Floats, lines: list[list[float]]) -> Floats:
    """An instance is moved first, and then turned about the line through two points, by an angle in degrees."""
    if lines:
        points = points + np.array([*lines[0], 0, 0][:3])
    if len(lines) > 1:
        start, end, angle = np.array(lines[1][:3]), np.array(lines[1][3:6]), lines[1][6]
        x, y, z = end - start
        points = start + (points - start) @ rotation_matrix([Rotation(axis=(x, y, z), angle=np.radians(angle))]).T
    return points
