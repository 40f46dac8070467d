"""What a result says of the solids of CAD assemblies: those left out, taken twice, or welded that should slide."""

from __future__ import annotations

import collections
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..machine.geometry import Origin
from ..machine.structure import Structure
from ..mesh.cad.assembly import CadSolid
from ..model.axis import blocks_of
from ..model.machine import Model

_STEEL = 7850.0
_NEAR = 2e-3
"""Metres within which a block and a rail count as one guide."""


@dataclass(frozen=True)
class LeftOut:
    """A solid of a ``file`` that no part takes, with its ``mass`` (kg) if it is of steel."""

    file: str
    number: int
    name: str
    kind: str
    mass: float


def left_out(structures: Mapping[str, Structure]) -> list[LeftOut]:
    found = []
    for origins in _by_file(structures).values():
        taken, first = {origin.number for _, origin in origins}, origins[0][1]
        found += [
            LeftOut(first.path.name, solid.number, solid.name, kind, _STEEL * solid.volume * first.scale**3)
            for solid, kind in zip(first.assembly.solids, first.kinds, strict=True)
            if solid.number not in taken
        ]
    return found


def solid_notes(model: Model, structures: Mapping[str, Structure]) -> Iterator[str]:
    for file, solids in itertools.groupby(left_out(structures), lambda solid: solid.file):
        kinds: dict[str, list[LeftOut]] = {}
        for solid in solids:
            kinds.setdefault(solid.kind, []).append(solid)
        summary = "; ".join(itertools.starmap(_summary, kinds.items()))
        guides = " An axis brings its own blocks, rails and screw." * bool({"block", "rail", "screw"} & set(kinds))
        yield f"Left out of {file}, with their mass in steel: {summary}.{guides}"
    for path, origins in _by_file(structures).items():
        assembly = origins[0][1].assembly
        yield from assembly.notes
        uses = collections.Counter(origin.number for _, origin in origins)
        if twice := [f"{n} ({assembly.solids[n - 1].name})" for n, count in uses.items() if count > 1]:
            yield f"Solids of {path.name} that several parts take, and that count in each: {', '.join(twice[:8])}."
    for name, structure in structures.items():
        solids_of: dict[str, list[CadSolid]] = collections.defaultdict(list)
        for origin in filter(None, (getattr(part.geometry, "origin", None) for part in structure.drawing.parts)):
            solids_of[origin.kinds[origin.number - 1]].append(origin.assembly.solids[origin.number - 1])
        if structure.drawing.has_solids and structure.drawing.body.file and not structure.drawing.body.solids:
            bought = [f"{len(solids)} × {kind}" for kind, solids in solids_of.items() if kind != "structure"]
            yield (
                f"The {len(structure.drawing.parts)} solids of {name} are welded into one body, of one material"
                f"{', bought parts too: ' * bool(bought)}{', '.join(bought)}. The key solids picks from them."
            )
        yield from _drawn_blocks(model, structure)
        sliding = (
            ("rail", "block", "rail", _meet),
            ("rod", "block", "structure", _rides_on),
            ("screw", "nut", "screw", _meet),
        )
        for inner, outer, kind, is_on in sliding:
            pairs = (pair for pair in itertools.product(solids_of[outer], solids_of[kind]) if is_on(*pair))
            for first, second in itertools.islice(pairs, 1):
                yield (
                    f"{name} welds the {outer} {first.name!r} to its {inner} {second.name!r}, which then cannot "
                    "move and is far too stiff. Split it into bodies and an axis; inspect --model writes them."
                )


def _drawn_blocks(model: Model, structure: Structure) -> Iterator[str]:
    """Solids that stand where an axis puts its own blocks."""
    for name, axis in ((name, axis) for name, axis in model.axes.items() if axis.moving == structure.name):
        drawn = [
            part.label
            for part in (*structure.drawing.parts, *structure.drawing.riders)
            if (origin := getattr(part.geometry, "origin", None)) and origin.kinds[origin.number - 1] == "block"
            if any(math.dist(at, part.inertia.centre) < guide.block.height for _, guide, at in blocks_of(axis))
        ]
        if drawn:
            yield (
                f"{drawn[0]}{f' and {len(drawn) - 1} more' * (len(drawn) > 1)}: a block that is drawn where the axis "
                f"{name} has its own. Its mass and its stiffness count twice. Leave it out of solids."
            )


def _by_file(structures: Mapping[str, Structure]) -> dict[Path, list[tuple[str, Origin]]]:
    files: dict[Path, list[tuple[str, Origin]]] = {}
    for name, structure in structures.items():
        for part in (*structure.drawing.parts, *structure.drawing.riders):
            if origin := getattr(part.geometry, "origin", None):
                files.setdefault(origin.path.resolve(), []).append((name, origin))
    return files


def _summary(kind: str, solids: list[LeftOut]) -> str:
    names = list(dict.fromkeys(solid.name or f"#{solid.number}" for solid in solids))
    named = f" ({', '.join(names[:4])}{', …' * (len(names) > 4)})" * (kind != "fastener")
    return f"{len(solids)} × {kind}{named}, {sum(solid.mass for solid in solids):.3g} kg"


def _meet(first: CadSolid, second: CadSolid) -> bool:
    """Whether the first reaches into the second's box."""
    local = (first.points - second.middle) @ second.axes.T
    return bool(
        np.all(local.min(axis=0) < second.size / 2 + _NEAR) & np.all(local.max(axis=0) > -second.size / 2 - _NEAR)
    )


def _rides_on(block: CadSolid, rod: CadSolid) -> bool:
    """Whether a slender solid runs through the middle of a block."""
    along, *across = np.abs(rod.axes @ (block.middle - rod.middle))
    is_slender = rod.size[0] > 2 * block.size[0] and rod.size[1] < block.size[2]
    return bool(is_slender and along < rod.size[0] / 2 and np.hypot(*across) < 0.3 * block.size[2])
