"""Ports, links and carried masses: the machine as a network, whatever form its bodies take."""

from __future__ import annotations

import functools
import itertools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import rigid
from ..arrays import Bools, Floats
from ..components.elements import Elements
from ..fem.region import COEFFICIENTS, Region
from ..model.geometry import Patch
from ..model.ranges import RIGID
from ..model.readers import Vector
from ..model.record import canonical

if TYPE_CHECKING:
    from .links.sets import Assembled
    from .links.solid import Solid


def vector(values: Any) -> Vector:
    x, y, z = (float(value) + 0.0 for value in values)
    return x, y, z


@dataclass(frozen=True)
class Footprint:
    """A rectangle of a block's size. The rows of ``axes`` are the travel, the lateral direction and the normal."""

    centre: Vector
    length: float
    width: float
    axes: tuple[Vector, ...]
    under_rail: bool = False
    """Whether it stands for the face of the fixed body that lies below, and not for the mounting face itself."""

    def region(self) -> Region:
        axes = np.array(self.axes)
        facing = axes[2] if self.under_rail else -axes[2]
        return Region(np.array(self.centre), np.array([self.length, self.width, 0.0]), axes, facing)


@dataclass(frozen=True)
class DefaultPatch:
    """The default patch: the surface around the place nearest to a point."""

    point: Vector


Site = Patch | str | Footprint | DefaultPatch


@dataclass(frozen=True)
class Port:
    """A frame ``at`` a place on a body, in that body's coordinates with every axis at 0.

    Its coordinates are the frame's six motions. Those of a ``flexing`` port describe how its footprint deforms too:
    they are the coefficients of `Region.polynomials`.
    """

    body: str
    at: Vector
    site: Site
    flexing: bool = False
    name: str = field(default="", compare=False)
    key: str = field(default="", compare=False)
    """Where the model file describes the site."""
    clamped: bool = field(default=False, compare=False)
    """Whether its patch is held rigid."""
    bearing: tuple[float, float] | None = field(default=None, compare=False)
    """The width and the outside diameter of a bearing there, which give its default patch on a member."""
    housed: bool = field(default=False, compare=False)
    """Whether it is a bushing's, which may sit in a bore in place of standing on a face."""

    def __hash__(self) -> int:
        return hash((self.body, self.at))

    @property
    def size(self) -> int:
        return COEFFICIENTS if self.flexing else 6

    @functools.cached_property
    def identity(self) -> str:
        """The port's place and patch as text, to a nanometre. Saved reduced bodies go by it."""
        kind = "Near" if isinstance(self.site, DefaultPatch) else type(self.site).__name__  # As saved files have it.
        return json.dumps(canonical([self.at, kind, self.site, self.flexing], places=9))

    def rigid(self, about: Floats) -> Floats:
        """The map from the motion of a frame at ``about`` to the port's coordinates, if the body is rigid."""
        if self.flexing:
            assert isinstance(self.site, Footprint)
            return self.site.region().rigid_coefficients(about)
        return rigid.transport(np.array(self.at) - about)


OF_BEARING, OF_DRIVE = " (bearing)", " (drive)"
"""They end the two lines of the budget that a joint has if a drive holds its bearing."""
Terms = Sequence[tuple[Port, Floats]]
"""A sum of ports' coordinates, each with its factor. A load is one row of such factors."""


@dataclass(frozen=True, eq=False)
class Rolling:
    """The nonlinear part of a link. ``to_local`` gives the elements' motion for the first rows of the link's root."""

    elements: Elements
    to_local: Floats

    def respond(self, stretch: Floats) -> tuple[Floats, Floats]:
        """The force and tangent stiffness, scaled so that the linear link's would be ``stretch`` and the identity."""
        wrench, tangent = self.elements.respond(self.motion(stretch))
        return wrench @ self.to_local, self.to_local.T @ tangent @ self.to_local

    def motion(self, stretch: Floats) -> Floats:
        """The elements' motion for a stretch, or for each row of them."""
        return stretch @ self.to_local.T

    def has_parted(self, stretch: Floats) -> Bools:
        motion = self.motion(stretch) * np.repeat([1, self.elements.size], 3)
        return np.asarray(np.abs(motion).max(axis=-1) > self.elements.play)


@dataclass(frozen=True, eq=False)
class Link:
    """A massless elastic part between a moving and a fixed body.

    Its energy is ½ |root · q|², where q holds the coordinates of all its ports in order, and ``dampers`` is the same
    for its viscous damping. The first port is its centre on the moving body, and the second is on the fixed body.
    ``owner`` names its axis or joint, ``part`` is its record in the model, and ``axes`` is its own frame.
    """

    name: str
    kind: str
    owner: str
    part: Any
    axes: Floats
    ports: tuple[Port, ...]
    root: Floats
    dampers: Floats | None = None
    loss_factor: float = 0.0
    rolling: Rolling | None = None
    solid: Solid | None = None
    one_sided: Elements | None = None
    """The elements of a way that can only push."""
    bearing_set: Assembled | None = None
    lines: Mapping[str, float] = field(default_factory=dict)
    """If it is several parts in series: each one's name in the budget, and its share of the link's energy."""

    @property
    def is_driven_bearing(self) -> bool:
        """If so, the last row of its ``root`` is the drive's."""
        return self.bearing_set is not None and bool(self.part.drive_stiffness)

    def budget_lines(self) -> dict[str, Floats]:
        """Each of its parts' names in the budget, and that part's share of the energy of each row of ``root``."""
        if self.is_driven_bearing:
            last = np.eye(len(self.root))[-1]
            return {self.name + OF_BEARING: 1 - last, self.name + OF_DRIVE: last}
        return {name: np.full(len(self.root), share) for name, share in (self.lines or {self.name: 1.0}).items()}

    @property
    def seats(self) -> tuple[Port, ...]:
        """The ports that are the same for every bearing model."""
        return self.ports[:2] if self.kind == "block" else self.ports

    def columns(self, rows: Floats | None = None) -> list[Floats]:
        """The part of ``root``, or of other rows over q, that belongs to each port."""
        rows = self.root if rows is None else rows
        ends = itertools.accumulate(port.size for port in self.ports)
        return [rows[:, end - port.size : end] for port, end in zip(self.ports, ends, strict=True)]

    def loaded(self) -> list[tuple[Port, Floats]]:
        """Each port, with rows that span the loads that the link can put on it."""
        rows = self.root if self.dampers is None else np.vstack([self.root, self.dampers])
        return list(zip(self.ports, self.columns(rows), strict=True))

    def rigid_root(self) -> Floats:
        """``root`` for the rigid motion of the moving body at the link's centre, the fixed body at rest."""
        return self.root @ _first_body_motion(self.ports)

    def rigid_rows(self) -> Bools:
        """The rows of ``root`` that are stiff enough to stand in for no compliance at all."""
        return np.asarray((self.rigid_root() ** 2).sum(axis=1) > 0.99 * RIGID)

    def stiffness(self) -> Floats:
        """The 6 × 6 stiffness about the link's centre, in the global frame, between rigid bodies."""
        return self.rigid_root().T @ self.rigid_root()


@functools.lru_cache(maxsize=1024)
def _first_body_motion(ports: tuple[Port, ...]) -> Floats:
    """The coordinates of all the ports when the first one's body alone moves, rigidly."""
    return np.vstack([port.rigid(np.array(ports[0].at)) * (port.body == ports[0].body) for port in ports])


def shares_of(name: str, compliances: Mapping[str, float]) -> dict[str, float]:
    """The `Link.lines` of parts in series."""
    return {f"{name}.{part}": each / sum(compliances.values()) for part, each in compliances.items()}


def springs(rates: Sequence[float], axes: Floats) -> Floats:
    """The root of uncoupled springs along and about the rows of ``axes``. Rates that are left out are zero."""
    padded = np.array([*rates, *[0.0] * (6 - len(rates))])
    return (np.sqrt(padded)[:, None] * rigid.rotation6(axes))[padded > 0]


def resisting(ports: tuple[Port, ...], acting: tuple[Port, ...], root: Floats) -> Floats:
    """Rows over all the ports that resist each acting port's motion, relative to where the second would carry it."""
    return (root @ _relative(ports, acting)).reshape(len(acting) * len(root), sum(port.size for port in ports))


@functools.lru_cache(maxsize=1024)
def _relative(ports: tuple[Port, ...], acting: tuple[Port, ...]) -> Floats:
    """For each acting port, the map to its motion relative to the second port, which lies at the first's place."""
    maps = []
    for port in acting:
        parts = {ports[1]: -port.rigid(np.array(ports[0].at)), port: np.eye(port.size)}
        maps.append(np.hstack([parts.get(other, np.zeros((port.size, other.size))) for other in ports]))
    return np.array(maps)


@dataclass(frozen=True, eq=False)
class Carried:
    """A rigid mass that rides on a port."""

    name: str
    port: Port
    inertia: rigid.Inertia

    def root(self) -> Floats:
        return self.inertia.rows(np.array(self.port.at))


@dataclass(frozen=True, eq=False)
class Actuator:
    """A drive's ``motor`` and its axis's ``scale``, each as one row that reads the travel.

    The motor turns a radian for each ``arm`` of travel; a linear one has 1. The spring ``hold`` (N/m) along the travel
    stands in for its loops, and is taken out again once the machine is reduced.
    """

    link: Link
    motor: Terms
    scale: Terms
    arm: float
    hold: float
