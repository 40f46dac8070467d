"""The block that a model should name for one that is drawn: from the catalogue, or typed with estimates."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import units
from ...components import catalogue
from .runners import Runner

_SIZES = ("length", "width", "height", "rail_width", "rail_depth", "rail_height")
_PRELOAD = 3.5e6
"""A medium preload (N) is about this times the square of the rail's width (m), in blocks of sizes 15 to 45."""
_STEEL = 7800.0


@dataclass(frozen=True)
class BlockChoice:
    """The block's ``keys``, with lengths as floats in metres, and the ``reason`` for them."""

    keys: dict[str, Any]
    reason: str

    @property
    def length(self) -> float:
        return float(self.keys.get("length") or catalogue_sizes(self.keys["catalogue"])["length"])


def catalogue_sizes(name: str) -> dict[str, float]:
    """A row's lengths, with ``seat``: from its mounting face to its rail's underside."""
    row = catalogue.find("block", name)
    sizes = {key: units.to_si(row[key], units.LENGTH) for key in _SIZES if key in row}
    if len(sizes) == len(_SIZES):
        sizes["seat"] = sizes["height"] - sizes["rail_depth"] + sizes["rail_height"]
    return sizes


def from_catalogue(name: str, reason: str, **changed: float) -> BlockChoice:
    keys: dict[str, Any] = {"catalogue": name, **changed}
    if not {"vertical_stiffness", "E_vertical", "nominal_preload"} & set(catalogue.find("block", name)):
        keys["nominal_preload"] = _preload(catalogue_sizes(name)["rail_width"])
        reason += "; it has no published stiffness, so that is estimated from a medium preload"
    return BlockChoice(keys, reason)


def choose_block(runner: Runner) -> BlockChoice:
    if runner.bore:
        return _bushing(runner, runner.bore)
    drawn = _drawn(runner)
    rows = _on_rails()

    def misfit(name: str, *keys: str) -> float:
        return max((abs(np.log(rows[name][key] / drawn[key])) for key in keys if key in drawn), default=np.inf)

    labels = [catalogue.fold(label) for solid in runner.solids for label in (solid.name, *solid.path[-3:])]
    named = [name for name in rows if any(catalogue.fold(name) in label for label in labels)]
    if named := [name for name in named if misfit(name, "width") < 0.1]:
        return from_catalogue(max(named, key=len), "by its name; check the preload class")
    section = ("width", "rail_width", "seat") if runner.seat else ("width", "height")
    alike = [name for name in rows if misfit(name, *section) < (0.03 if runner.seat else 0.06)]
    if alike := [name for name in alike if misfit(name, "length") < 0.2]:
        best = min(alike, key=lambda name: misfit(name, "length"))
        return from_catalogue(best, "by its size; other makers' blocks have the same")
    if similar := [name for name in rows if misfit(name, "rail_width") < 0.1]:
        best = min(similar, key=lambda name: misfit(name, "length") + misfit(name, "seat"))
        sizes = {key: drawn[key] for key in _SIZES}
        return from_catalogue(best, "the drawn sizes, with the figures of the nearest block for such a rail", **sizes)
    keys: dict[str, Any] = {key: drawn[key] for key in _SIZES if key in drawn}
    keys |= {"nominal_preload": _preload(drawn.get("rail_width", 0.4 * drawn["width"])), "mass": _mass(runner)}
    return BlockChoice(keys, "no catalogue block has this size, so its stiffness is estimated from a medium preload")


@functools.cache
def _on_rails() -> dict[str, dict[str, float]]:
    """Of blocks that fit equally, the first is taken: that is the one whose name gives no preload class."""
    return {name: sizes for name in catalogue.names("block") if "seat" in (sizes := catalogue_sizes(name))}


def _drawn(runner: Runner) -> dict[str, float]:
    sizes = dict(zip(_SIZES[:3], runner.size.round(5).tolist(), strict=True))
    if runner.section and runner.seat:
        width, height = runner.section
        depth = min(max(sizes["height"] - runner.seat + height, 0.1 * height), 0.9 * sizes["height"])
        sizes |= {"rail_width": width, "rail_height": height, "rail_depth": depth, "seat": runner.seat}
    return {key: round(float(size), 5) for key, size in sizes.items()}


def _bushing(runner: Runner, bore: float) -> BlockChoice:
    """One of the catalogue's by name, or balls of a sixth of the shaft, over half of the length, lightly pressed."""
    length, width, height = runner.size.round(5).tolist()
    for name in (solid.name for solid in runner.solids if catalogue.has("block", solid.name)):
        row = catalogue.find("block", name)
        if "way.type" in row and abs(catalogue_sizes(name)["height"] / height - 1) < 0.02:
            keys: dict[str, Any] = {"catalogue": row["name"], "mass": row.get("mass") or _mass(runner)}
            return BlockChoice(keys, "by its name" + ", with the mass of the drawn one in steel" * ("mass" not in row))
    ball = round(bore / 6, 4)
    count = max(int(0.5 * min(length, 2.5 * bore) / ball), 1)
    way = {"type": "ball-bushing", "diameter": ball, "count": count, "radius": bore / 2}
    keys = {"length": length, "width": width, "height": height, "way": way}
    keys |= {"preload": f"{max(1e5 * bore**2, 1):.0f} N", "mass": _mass(runner)}
    return BlockChoice(keys, "a ball bushing, whose balls and preload are estimated from its bore")


def _preload(rail_width: float) -> str:
    return f"{max(_PRELOAD * rail_width**2, 1):.0f} N"


def _mass(runner: Runner) -> str:
    return f"{1e3 * _STEEL * sum(solid.volume for solid in runner.solids):.0f} g"
