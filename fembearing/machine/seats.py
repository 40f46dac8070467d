"""Whether the blocks can be built where the model puts them: on their rails' seats, and clear of each other."""

from __future__ import annotations

import functools
import itertools
import math
import weakref
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import wording
from ..errors import InputError
from ..fem import surface
from ..mesh.bonded import BodyMesh, BondedMesh, Prism
from ..model.axis import GROUND, Axis, along, blocks_of, drives_of, frame, rails_of
from ..model.machine import Model
from .network import Network
from .on_prisms import on_rail, on_rod
from .patches import bore_of
from .ports import Footprint, Link
from .structure import Structure

_HEIGHTS = 0.98, 1.6
"""From a block's mounting face to its rail's seat, in heights of the block. Profile rails have 1.1 to 1.35."""
_LEVEL = 2e-3
"""Metres by which the faces under one rail may differ."""
_DEPTHS: weakref.WeakKeyDictionary[BodyMesh, dict[Footprint, float | None]] = weakref.WeakKeyDictionary()
_CARRIERS: weakref.WeakKeyDictionary[BondedMesh, dict[Footprint, Prism | None]] = weakref.WeakKeyDictionary()


class Overlap(NamedTuple):
    """Two blocks, counted from 1: their ``distance`` (m) and what they ``need``, the way that they overlap least."""

    first: int
    second: int
    distance: float
    need: float


class Seats:
    """Checks the blocks against the bodies' surfaces. ``structure_of`` gives a body that has a shape."""

    def __init__(self, model: Model, structure_of: Callable[[str], Structure]) -> None:
        self._model, self._structure_of = model, functools.cache(structure_of)

    def check(self, network: Network) -> None:
        """Refuse a position of the axes that takes a block off the body under it, or off its rail's seat."""
        for name, axis in self._model.axes.items():
            for rail in self._rails(network, name) if self._has_shape(axis.fixed) else ():
                for link in rail:
                    self._check_within(link)
                self._check_level(rail)
                for link in rail:
                    self._check_on_rail(link)

    def room(self, name: str) -> tuple[float, float]:
        """The positions that an axis's rails, screws, belts and fixed body leave it."""
        axis, ranges = self._model.axes[name], [(-math.inf, math.inf)]
        bed = self._surface_of(axis.fixed).points @ axis.travel if self._has_shape(axis.fixed) else None
        for _, guide, at in blocks_of(axis):
            place, half = along(axis, at), guide.block.length / 2
            if guide.rail:
                ranges.append((min(guide.rail) + half - place, max(guide.rail) - half - place))
            elif bed is not None and bed.min() <= place <= bed.max():
                ranges.append((bed.min() - place, bed.max() - place))
        for _, drive in drives_of(axis):
            if drive._ends:
                low, high = (end - along(axis, drive.at) for end in sorted(drive._ends))
                ranges.append((low, high))
        return float(max(low for low, _ in ranges)), float(min(high for _, high in ranges))

    def notes(self, network: Network, rigid: bool) -> list[str]:
        """Notes on blocks that do not fit. With ``rigid`` bodies, also the misses that are errors on a flexible one."""
        notes = []
        for name, axis in self._model.axes.items():
            links = [link for rail in self._rails(network, name) for link in rail]
            faults = [self._rail_height(link) for link in links if self._has_shape(axis.fixed)]
            faults += [self._stand_off(link) for link in links if rigid and self._has_shape(axis.moving)]
            for fault, alike in itertools.groupby(sorted(filter(None, faults)), key=lambda pair: pair[0]):
                notes.append(f"{', '.join(link for _, link in alike)}: {fault}.")
            notes += itertools.islice(_steps(name, axis), 1)
            notes += [
                f"{name}.block{each.first} and {name}.block{each.second} overlap by "
                f"{1e3 * (each.need - each.distance):.3g} mm, so the axis cannot be built."
                for each in itertools.islice(overlaps(axis), 8)
            ]
        return notes

    def on_rails(self, network: Network) -> set[str]:
        """The blocks whose rail or rod is a part of the body under them."""
        links = (
            link for link in network.links.values() if link.kind == "block" and self._has_shape(link.ports[1].body)
        )
        return {link.name for link in links if self._carrier(link) or self._is_on_drawn_rail(link)}

    def _surface_of(self, body: str) -> BodyMesh:
        """Without its rails."""
        return self._structure_of(body).drawing.surface

    def _carrier(self, link: Link) -> Prism | None:
        """The rod or the laid rail that a block runs on."""
        port = link.ports[1]
        assert isinstance(port.site, Footprint)
        mesh = self._structure_of(port.body).surface
        if not isinstance(mesh, BondedMesh):
            return None
        if port.site not in (known := _CARRIERS.setdefault(mesh, {})):
            region = on_rail(mesh, port.site) or on_rod(mesh, port.site)
            known[port.site] = None if region is None or region.piece is None else mesh.prisms[region.piece]
        return known[port.site]

    def _spans(self, link: Link) -> bool:
        """Whether a block's rail is a beam of its own, which needs no seat under the block."""
        guide = blocks_of(self._model.axes[link.owner])[int(link.name.rpartition("block")[2]) - 1][1]
        return (carrier := self._carrier(link)) is not None and bool(carrier.is_round or guide.rail)

    def _has_shape(self, body: str) -> bool:
        return body != GROUND and self._model.bodies[body].mass is None

    def _rails(self, network: Network, name: str) -> list[list[Link]]:
        return [[network.links[block] for block in rail] for rail in self._rails_of(name)]

    def _rails_of(self, name: str) -> list[list[str]]:
        return [[f"{name}.block{index + 1}" for index in rail] for rail in rails_of(self._model.axes[name])]

    def _depth(self, body: str, site: Footprint) -> float | None:
        """From a block's mounting face to the first flat face of the body below."""
        mesh = self._surface_of(body)
        if site not in (known := _DEPTHS.setdefault(mesh, {})):
            region = surface.first_face(mesh, site.region())
            known[site] = None if region is None else float((site.centre - region.centre) @ site.axes[2])
        return known[site]

    def _depths(self, link: Link) -> tuple[float | None, float | None]:
        """A block's `_depth` at the axis's position, and at position 0."""
        top, rail = link.ports[:2]
        assert isinstance(rail.site, Footprint)
        return self._depth(rail.body, rail.site), self._depth(rail.body, replace(rail.site, centre=top.at))

    def _check_within(self, link: Link) -> None:
        top, rail = link.ports[:2]
        places = self._surface_of(rail.body).points @ link.axes[0]
        home, now = (
            max(places.min() - port.at @ link.axes[0], port.at @ link.axes[0] - places.max()) for port in (top, rail)
        )
        if home <= 0 and now > 1e-9 and not self._spans(link):
            cause = (
                f"this takes {link.name} off its rail, to {wording.millimetres(rail.at)}, "
                f"{1e3 * now:.3g} mm beyond the body {rail.body!r}"
            )
            raise InputError(f"axes.{link.owner}.position", cause, "Shorten the travel, or lengthen that body")

    def _check_on_rail(self, link: Link) -> None:
        if (carrier := self._carrier(link)) is None:
            return
        home, now = (
            max(-at, at - carrier.bounds[1, 0]) for at in carrier.local(np.array([p.at for p in link.ports[:2]]))[:, 0]
        )
        if home <= 0 and now > 1e-9:
            cause = f"this takes {link.name} {1e3 * now:.3g} mm beyond the end of its rail"
            raise InputError(f"axes.{link.owner}.position", cause, "Shorten the travel, or lengthen the rail")

    def _check_level(self, rail: list[Link]) -> None:
        """The rail's seat is the face that lies nearest to where the blocks need it, or a drawn rail's top."""
        if (carrier := self._carrier(rail[0])) is not None and carrier.is_round:
            return
        depths = {link: self._depths(link) for link in rail}
        needed = 0.0 if self._is_on_drawn_rail(rail[0]) else np.mean(_HEIGHTS) * rail[0].part.height
        known = [depth for pair in depths.values() for depth in pair if depth is not None]
        seat = min(known, key=lambda depth: abs(depth - needed), default=0.0)
        for link, (now, home) in depths.items():
            if now is not None and now > seat + _LEVEL and not needed:
                key = link.ports[0].key if home is None or home > seat + _LEVEL else f"axes.{link.owner}.position"
                cause = f"{link.name}, at {wording.millimetres(link.ports[1].at)}, is off its drawn rail"
                raise InputError(key, cause, "Shorten the travel, or lengthen the rail")
            if now is not None and abs(now - seat) > _LEVEL and not (now > seat and self._spans(link)):
                key = link.ports[0].key if home is None or abs(home - seat) > _LEVEL else f"axes.{link.owner}.position"
                step = f"{1e3 * abs(now - seat):.3g} mm {'lower' if now > seat else 'higher'}"
                cause = (
                    f"{link.name}, at {wording.millimetres(link.ports[1].at)}, is off its rail's seat: the face of "
                    f"{link.ports[1].body!r} there is {step}"
                )
                raise InputError(key, cause, "Shorten the travel, or draw the seat level under the whole rail")

    def _rail_height(self, link: Link) -> tuple[str, str] | None:
        body, height = link.ports[1].body, link.part.height
        if (carrier := self._carrier(link)) is not None and carrier.is_round:
            return self._off_rod(link, carrier)
        if carrier is not None:
            depth: float | None = carrier.local(np.array(link.ports[1].at))[2] - carrier.bounds[0, 2]
        elif self._is_on_drawn_rail(link):
            return None
        else:
            depth = self._depths(link)[0]
        if depth is None:
            return self._no_seat(link), link.name
        low, high = (factor * height for factor in _HEIGHTS)
        distance = f"the mounting face is {1e3 * depth:.4g} mm from {body}, and the block is {1e3 * height:.4g} mm high"
        if depth < low and not link.part._slides:  # A pad may bear on a way that is drawn.
            return f"{distance}, so it does not fit", link.name
        return (f"{distance}. Whatever fills the gap is taken as rigid", link.name) if depth > high else None

    def _is_on_drawn_rail(self, link: Link) -> bool:
        rails = self._rails_of(link.owner)
        number = next(number for number, names in enumerate(rails, start=1) if link.name in names)
        return f"{link.owner}.rail{number}" in self._structure_of(link.ports[1].body).drawn_rails

    def _off_rod(self, link: Link, rod: Prism) -> tuple[str, str] | None:
        """A bushing's bore is halfway down it."""
        block, diameter = link.part, float(np.ptp(rod.bounds[:, 1]))
        fitting = 2 * block.way.radius if block.way and block.way.type == "ball-bushing" else block.bore
        if fitting and abs(diameter / fitting - 1) > 0.03:
            return f"the rod is {1e3 * diameter:.3g} mm thick, and the bushing is for {1e3 * fitting:.3g} mm", link.name
        if block.rail_height and not fitting:
            return "a round member is taken for its rail, though it needs a profile rail on a flat seat", link.name
        bore = np.array(link.ports[1].at) - link.axes[2] * link.part.height / 2
        if (away := float(np.linalg.norm(rod.local(bore)[1:]))) < 0.15 * link.part.height:
            return None
        return (
            f"the rod's axis is {1e3 * away:.3g} mm from the middle of the block, so a load twists the rod",
            link.name,
        )

    def _no_seat(self, link: Link) -> str:
        rail = link.ports[1]
        assert isinstance(rail.site, Footprint)
        mesh = self._surface_of(rail.body)
        if len(depths := surface.face_depths(mesh, rail.site.region())) and depths[-1] < 0:
            return f"the mounting face lies {-1e3 * depths[-1]:.3g} mm inside {rail.body}, so the block does not fit"
        away = np.linalg.norm(surface.nearest(mesh, np.array(rail.at))[0] - rail.at)
        return f"{rail.body} has no flat face below for the rail; its surface is {1e3 * away:.3g} mm away"

    def _stand_off(self, link: Link) -> tuple[str, str] | None:
        top = link.ports[0]
        assert isinstance(top.site, Footprint)
        mesh = self._surface_of(top.body)
        if np.abs(surface.face_depths(mesh, top.site.region())).min(initial=np.inf) <= surface.snap_distance(mesh):
            return None
        if bore_of(top, mesh):
            return None
        away = np.linalg.norm(surface.nearest(mesh, np.array(top.at))[0] - top.at)
        return f"{top.body} has no face to bolt the block to; its surface is {1e3 * away:.3g} mm away", link.name


def _steps(name: str, axis: Axis) -> Iterator[str]:
    """Notes on blocks that are in line as seen along their normal, and yet at different heights."""
    for (i, (_, guide, first)), (j, (_, other, second)) in itertools.combinations(enumerate(blocks_of(axis), 1), 2):
        if guide is other:
            _, aside, step = np.abs(frame(axis, guide) @ np.subtract(first, second))
            if aside < guide.block.width / 10 and step > 1e-4:
                yield f"{name}.block{i} and block{j} are in line, but {1e3 * step:.3g} mm apart in height."


def overlaps(axis: Axis) -> Iterator[Overlap]:
    """The pairs of blocks that overlap, each block being a box below its mounting face."""
    axes, centres, halves = frame(axis), [], []
    for _, guide, at in blocks_of(axis):
        guide_axes, block = frame(axis, guide), guide.block
        centres.append(axes @ (at - guide_axes[2] * block.height / 2))
        halves.append(np.abs(axes @ guide_axes.T) @ (block.length, block.width, block.height) / 2)
    distances, needs = np.abs(np.array(centres)[:, None] - centres), np.array(halves)[:, None] + halves
    for first, second in np.argwhere(np.triu((needs - distances > 1e-6).all(axis=2), 1)).tolist():
        way = (distances[first, second] / needs[first, second]).argmax()
        yield Overlap(first + 1, second + 1, float(distances[first, second, way]), float(needs[first, second, way]))
