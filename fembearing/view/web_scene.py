"""A scene as the data that the report's viewer draws. Lengths are in units of the scene's size."""

from __future__ import annotations

import base64
import json
from typing import Any

import numpy as np

from ..analysis.part_groups import group_of, group_shares
from ..analysis.points import main_point
from ..analysis.solution import Result
from .scene import BOX_TRIANGLES, COLOURS, Item, Marker, Scene, scene_of

_MODES = 12
"""The page keeps the shapes of this many modes, besides the free motions."""
_STEPS, _GRID = 127, 60000
"""An item's largest displacement in a state, and the scene's size, are stored as these whole numbers."""
_MOTION = ("#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725")
"""Viridis."""
_SHARE = ("#dfe4e9", "#fbdf9d", "#f9ab55", "#e8642c", "#b3191c")
_MARKED = 0.01
"""A bond with this share gets a disc."""
_NAMED = 0.05
"""The three groups with the largest shares are labelled, if they have this much."""


def scene_json(solution: Result) -> str:
    """Safe inside a script element, whatever the labels say."""
    scene = scene_of(solution)
    free = len(solution.modes) - int(np.count_nonzero(solution.frequencies))
    count = min(len(scene.captions), len(scene.loads) + free + _MODES)
    # A block is drawn solid, so its springs would be hidden.
    blocks = {item.labels for item in scene.items if item.kind == "block"}
    items = [item for item in scene.items if not (item.kind == "spring" and item.labels in blocks)]
    centre, size = scene.bounds().mean(axis=0), scene.size
    largest = np.array([scene.largest(state) or 1.0 for state in range(count)])

    def marker(each: Marker) -> dict[str, Any]:
        direction = np.zeros(3) if each.direction is None else each.direction / np.linalg.norm(each.direction)
        arrays = {
            "point": (each.point - centre) / size,
            "moves": (each.displacement[:, :count] / largest).T,
            "direction": direction,
        }
        return {"label": each.label} | {name: values.round(4).tolist() for name, values in arrays.items()}

    moving = [
        _moving_view(scene, state, largest[state]) | {"loads": list(map(marker, loads))}
        for state, loads in enumerate([*scene.loads, *[[]] * (count - len(scene.loads))])
    ]
    bonds = {label: ((place - centre) / size).round(4).tolist() for label, place in _bond_places(solution).items()}
    document = {
        "items": [
            _item(item, (item.points - centre) / size, item.displacements[..., :count] / largest) for item in items
        ],
        "views": [*_share_views(solution, items, bonds), {"caption": "At rest"}, *moving],
        "points": list(map(marker, scene.points)),
        "frame": _frame(scene).tolist(),
        "grid": _GRID,
        "scales": {"motion": _colour_scale(_MOTION), "share": _colour_scale(_SHARE)},
    }
    return json.dumps(document, separators=(",", ":")).replace("<", "\\u003c")


def _item(item: Item, points: np.ndarray, displacements: np.ndarray) -> dict[str, Any]:
    """The viewer finds the edges of faces itself, so only an item with no faces keeps its lines."""
    triangles = BOX_TRIANGLES if item.kind == "block" else item.triangles
    steps = np.maximum(np.abs(displacements).max(axis=(0, 1)), 1e-9) / _STEPS
    index = "<u2" if len(points) <= 2**16 else "<u4"
    return {
        "kind": item.kind,
        "colour": _rgb(COLOURS[item.kind]),
        "points": _packed(np.rint(_GRID * points), "<i2"),
        "steps": [float(f"{step:.4g}") for step in steps],
        "moves": _packed(np.rint(displacements / steps).transpose(2, 0, 1), "i1"),
        "triangles": _packed(triangles, index),
        "lines": "" if len(triangles) else _packed(item.lines, index),
    }


def _moving_view(scene: Scene, state: int, largest: float) -> dict[str, Any]:
    bodies = (item.displacements[..., state] for item in scene.items if item.kind == "body")
    top = float(max((np.linalg.norm(each, axis=1).max() for each in bodies), default=0))
    times, is_mode = scene.exaggeration(state), state >= len(scene.loads)
    words = "amplitude, 0 to largest" if is_mode else f"displacement, 0 to {1e6 * top:.3g} µm"
    return {
        "caption": scene.captions[state],
        "state": state,
        "mode": is_mode,
        "factor": times * largest / scene.size,
        "times": 0 if is_mode else times,
        "top": top / largest,
        "range": words if top else "",
    }


def _bond_places(solution: Result) -> dict[str, np.ndarray]:
    """The middle of the largest face of each bond that the model states, by its line in the budget."""
    places = {}
    for face in sorted(solution.bonds, key=lambda face: face.area):
        for bond in solution.model.bodies[face.body].bonds:
            # A part's label goes on with the name of its solid or end plate.
            if all(any(f"{part} (".startswith(f"{face.body}.{name} (") for part in face.parts) for name in bond.parts):
                places[f"{face.body}.{'/'.join(bond.parts)}"] = (
                    face.centre + solution._states.network.offsets[face.body]
                )
    return places


def _share_views(solution: Result, items: list[Item], bonds: dict[str, list[float]]) -> list[dict[str, Any]]:
    """For each direction at the main point, from the softest.

    The item that gives way most in a group has the colour of the group's share, and the others are paler in proportion.
    """
    if (point := main_point(solution._shares)) is None:
        return []
    views, stiffnesses = [], solution._stiffnesses(point)
    for axis in sorted(stiffnesses, key=stiffnesses.__getitem__):
        parts = solution._shares[point][axis]
        shares = group_shares(parts, solution.model)
        grouping = {label: group_of(label, solution.model) for label in parts}
        meant = ([grouping[label] for label in item.labels if label in parts] for item in items)
        groups = [max(each, key=shares.__getitem__, default="") for each in meant]
        own = np.array(
            [
                sum(parts[label] for label in item.labels if grouping.get(label) == group)
                for item, group in zip(items, groups, strict=True)
            ]
        )
        weights = own / np.array([own[np.array(groups) == group].max() or 1 for group in groups])
        top = max(shares.values())
        named = [(name, share) for name, share in list(shares.items())[:3] if share >= _NAMED]
        views.append(
            {
                "caption": f"What gives way at {point} in {axis}",
                "shares": (weights * [shares.get(group, 0) for group in groups] / top).round(3).tolist(),
                "range": f"share of compliance, 0 to {100 * top:.0f} %",
                "names": [
                    {
                        "label": f"{name} {100 * share:.0f} %",
                        "items": np.flatnonzero((np.array(groups) == name) & (weights > 0.5)).tolist(),
                        "point": bonds.get(name),
                    }
                    for name, share in named
                    if name in groups or name in bonds
                ],
                "bonds": [
                    {"point": place, "share": round(parts[label] / top, 3)}
                    for label, place in bonds.items()
                    if parts.get(label, 0) >= _MARKED
                ],
            }
        )
    return views


def _frame(scene: Scene) -> np.ndarray:
    """East, north and up."""
    east = np.eye(3)[np.abs(scene.up).argmin()]
    east = east - scene.up * (east @ scene.up)
    east /= np.linalg.norm(east)
    return np.array([east, np.cross(scene.up, east), scene.up])


def _colour_scale(stops: tuple[str, ...]) -> list[list[int]]:
    channels, places = np.array([_rgb(stop) for stop in stops]).T, np.linspace(0, len(stops) - 1, 64)
    return [[round(np.interp(place, np.arange(len(stops)), channel)) for channel in channels] for place in places]


def _rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))


def _packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype=kind).tobytes()).decode()
