"""Ports, links and carried masses: the machine as a network, whatever form its bodies take."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Floats
from ..fem import rigid
from ..fem.region import Region
from ..model.geometry import Patch
from ..model.readers import Vector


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
class Near:
    """The default patch: the surface around the place nearest to a point."""

    point: Vector


Site = Patch | str | Footprint | Near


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

    @property
    def size(self) -> int:
        return len(self.rigid(np.zeros(3)))

    def rigid(self, about: Floats) -> Floats:
        """The map from the motion of a frame at ``about`` to the port's coordinates, if the body is rigid."""
        if self.flexing:
            assert isinstance(self.site, Footprint)
            return self.site.region().rigid_coefficients(about)
        return rigid.transport(np.array(self.at) - about)


@dataclass(frozen=True, eq=False)
class Link:
    """A massless elastic part between a moving and a fixed body.

    Its energy is ½ |root · q|², where q holds the coordinates of all its ports in order. The first port is its centre
    on the moving body, and the second is the same place on the fixed body.
    """

    name: str
    kind: str
    axis: str
    ports: tuple[Port, ...]
    root: Floats

    def columns(self) -> list[Floats]:
        """The part of ``root`` that belongs to each port."""
        return np.split(self.root, np.cumsum([port.size for port in self.ports])[:-1], axis=1)

    def rigid_root(self) -> Floats:
        """``root`` for the rigid motion of the moving body at the link's centre, the fixed body at rest."""
        centre = self.ports[0]
        own = zip(self.ports, self.columns(), strict=True)
        return np.sum(
            [part @ port.rigid(np.array(centre.at)) for port, part in own if port.body == centre.body], axis=0
        )

    def stiffness(self) -> Floats:
        """The 6 × 6 stiffness about the link's centre, in the global frame, between rigid bodies."""
        return self.rigid_root().T @ self.rigid_root()


@dataclass(frozen=True, eq=False)
class Carried:
    """A rigid mass that rides on a port."""

    name: str
    port: Port
    inertia: rigid.Inertia

    def root(self) -> Floats:
        return self.inertia.rows(np.array(self.port.at))
