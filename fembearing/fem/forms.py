"""The forms that a body takes in a calculation: one interface, and its rigid form."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ..arrays import Floats
from .rigid import Inertia


class Form(Protocol):
    """A free body with ``size`` unknowns. Each method takes and returns one vector per column."""

    size: int
    inertia: Inertia

    @property
    def rigid_motions(self) -> Floats:
        """The (size, 6) unknowns for each motion of a frame at the centre of mass."""

    def mass(self, accelerations: Floats) -> Floats:
        """The mass matrix times accelerations."""

    def flex(self, loads: Floats) -> Floats:
        """The deformation under loads that balance, give or take a rigid motion. The map is symmetric."""


class RigidForm:
    """Six unknowns: the motion of a frame at the centre of mass."""

    size = 6

    def __init__(self, inertia: Inertia) -> None:
        self.inertia = inertia
        self.rigid_motions = np.eye(6)
        self._mass = inertia.rows(inertia.centre)

    def mass(self, accelerations: Floats) -> Floats:
        return self._mass.T @ (self._mass @ accelerations)

    def flex(self, loads: Floats) -> Floats:
        return np.zeros_like(loads)
