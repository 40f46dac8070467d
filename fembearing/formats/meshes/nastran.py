"""The mesh of a Nastran bulk data file, in small, large or free fields. Loads and materials are not read.

meshio's reader ignores coordinate systems, and does not return from some incomplete files.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...text import read_text
from .raw import LARGEST, Numbering, RawMesh, fault, unsupported

_SOLIDS = {"CTETRA": {4: "tetra", 10: "tetra10"}, "CHEXA": {8: "hexahedron", 20: "hexahedron20"}}
_HEX20_ORDER = [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]
# With no property card in the file, these are how Gmsh writes the faces and edges of groups.
_LABELS = {"CTRIA3": ("triangle", 3), "CTRIA6": ("triangle", 3), "CQUAD4": ("quad", 4), "CQUAD8": ("quad", 4)}
_LABELS |= {"CBAR": ("line", 2)}
_PROPERTIES = ("PSHELL", "PCOMP", "PCOMPG", "PBAR", "PBARL")
_ELEMENTS = {
    "CQUAD|CTRIA|CSHEAR": "shell ", "CPENTA": "wedge ", "CPYRA": "pyramid ",
    "CBAR|CBEAM|CROD|CONROD|CTUBE|CBEND": "beam ",
    "RBE|RBAR|RROD|RSPLINE": "rigid ", "CONM|CMASS": "mass ", "CELAS|CBUSH|CGAP|CWELD|CFAST": "spring ",
}  # fmt: skip

Cards = dict[str, list[list[str]]]


def read(path: Path) -> RawMesh:
    raw = RawMesh(path, np.zeros((0, 3)))
    cards = _cards(raw)
    labels = {} if any(name in cards for name in _PROPERTIES) else _LABELS
    for name in cards.keys() - labels.keys():
        for pattern, word in _ELEMENTS.items():
            if re.match(pattern, name):
                raise unsupported(path, f"{len(cards[name])} {word}elements of type {name}")
    grids = cards["GRID"]
    index = Numbering(path, np.array([int(card[0]) for card in grids], dtype=np.int64))
    raw.points = np.array([[_real(field) for field in [*card, "", "", "", ""][2:5]] for card in grids]).reshape(-1, 3)
    default = next((card[1] for card in cards["GRDSET"] if len(card) > 1), "")
    systems = np.array([int([*card, ""][1] or default or 0) for card in grids])
    for number in np.unique(systems).tolist():
        raw.points[systems == number] = _to_basic(path, cards, number, raw.points[systems == number])

    for name, kinds in _SOLIDS.items():
        by_count = defaultdict(list)
        for card in cards[name]:
            nodes = [int(field) for field in card[2:] if field and int(field)]
            by_count[len(nodes)].append(nodes)
        for count, rows in by_count.items():
            if count not in kinds:
                raise unsupported(path, f"{name} elements with {count} nodes (or it is cut short)")
            cells = index(np.array(rows))
            raw.blocks.append((kinds[count], cells[:, _HEX20_ORDER] if count == 20 else cells))
    for name, (kind, count) in labels.items():
        table = np.array([[int(field) for field in card[1 : 2 + count]] for card in cards[name]], dtype=np.int64)
        table = table.reshape(-1, count + 1)
        raw.blocks.append((kind, index(table[:, 1:])))
        for group in np.unique(table[:, 0]):
            raw.name_cells(str(group), kind, index(table[table[:, 0] == group, 1:]))
    for card in cards["SET1"]:
        numbers = np.fromiter(_listed(card[1:]), dtype=np.int64)
        raw.group(card[0]).nodes.append(index(numbers[index.knows(numbers)]))
    raw.note_materials(len(cards["MAT1"]))
    return raw


def _cards(raw: RawMesh) -> Cards:
    """The fields of each card after its name, continuation lines joined."""
    text = _expanded(raw.path, raw).upper()
    head, *bulk = re.split(r"(?m)^[ \t]*BEGIN[ \t]+BULK.*$", text)
    text, *tail = re.split(r"(?m)^[ \t]*ENDDATA", "\n".join(bulk) if bulk else head, maxsplit=1)
    if bulk and not tail:
        raise fault(raw.path, "is cut short: it has BEGIN BULK but no ENDDATA", "Export it again")
    cards: Cards = defaultdict(list)
    card: list[str] = []
    for line in text.splitlines():
        if not (line := line.partition("$")[0].expandtabs(8).rstrip()):
            continue
        name, *fields = line.split(",") if "," in line else [line[:8]]
        size = 16 if "*" in name else 8
        if "," not in line:
            fields = [line[start : start + size] for start in range(8, 72, size)]
        elif len(fields) <= 64 // size + 1 and not (len(fields) > 64 // size and fields[-1].strip().isdigit()):
            fields = [*fields, *[""] * 8][: 64 // size]
        if name.strip()[:1] not in ("", "+", "*"):
            cards[name.strip().rstrip("*")].append(card := [])
        card += [field.strip() for field in fields]
    if any(name.startswith("=") for name in cards):
        raise fault(raw.path, "repeats cards with '='", "Write the mesh out in full")
    return cards


def _expanded(path: Path, raw: RawMesh) -> str:
    def included(match: re.Match[str]) -> str:
        if len(raw.included) > 200:
            raise fault(path, "includes files without end", "Check that it does not include itself")
        raw.included.append(raw.path.parent / re.sub(r"\s*\n\s*", "", match[1] or match[2]).replace("\\", "/"))
        return _expanded(raw.included[-1], raw)

    return re.sub(r"""(?im)^[ \t]*INCLUDE[ \t]+(?:['"]([^'"]+)['"]|(\S+))""", included, read_text(path, LARGEST))


def _real(field: str) -> float:
    """Nastran may leave out the E of an exponent: 3.+7 is 3e7."""
    try:
        return float(field or 0)
    except ValueError:
        return float(re.sub(r"(?<=[\d.])([-+])", r"E\1", field.replace("D", "E")))


def _listed(fields: list[str]) -> Iterator[int]:
    fields = [field for field in fields if field and field != "SKIN"]
    for place, field in enumerate(fields):
        if field != "THRU":
            yield int(field)
        elif (last := int(fields[place + 1])) - (first := int(fields[place - 1])) < 1e8:
            yield from range(first, last)


def _to_basic(path: Path, cards: Cards, number: int, points: Floats, depth: int = 0) -> Floats:
    """Points given in a rectangular, cylindrical or spherical system, in the basic one."""
    if number == 0:
        return points
    found = [(kind, card) for kind in "RCS" for card in cards[f"CORD2{kind}"] if int(card[0]) == number]
    if not found or depth > 50:
        cause = f"places nodes in the coordinate system {number}, which no CORD2R, CORD2C or CORD2S card defines"
        raise fault(path, cause, "Export the nodes in the basic system")
    kind, card = found[0]
    given = np.array([_real(field) for field in card[2:11]]).reshape(3, 3)
    origin, on_z, in_xz = _to_basic(path, cards, int(card[1] or 0), given, depth + 1)
    z = on_z - origin
    y = np.cross(z, in_xz - origin)
    if not np.linalg.norm(y):
        raise fault(path, f"defines the coordinate system {number} by three points in line", "Correct it")
    axes = np.array([axis / np.linalg.norm(axis) for axis in (np.cross(y, z), y, z)])
    radius, (theta, phi) = points[:, :1], np.radians(points[:, 1:]).T
    if kind == "C":
        points = np.column_stack([radius * np.column_stack([np.cos(theta), np.sin(theta)]), points[:, 2]])
    elif kind == "S":
        points = radius * np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    return np.asarray(origin + points @ axes)
