"""The modes that a frequency response needs, and refusing early a range that would need too many."""

from __future__ import annotations

import bisect
import functools
import math
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..machine.actuators import stated_controls, with_actuators
from ..machine.bodies import MeshedBody
from ..machine.machine import Machine
from ..machine.options import MOST_MODES
from ..solvers.eigen import lowest_modes
from .condensation import condense
from .ritz_model import resonant
from .statics import operating

_REACH = 2.0
"""Modes are kept up to this many times the highest frequency."""
_FIRST, _MOST = 16, MOST_MODES // 2
_MOST_BY_DEFAULT = 120


class ResponseRange:
    """Make it before the machine is assembled: it plans the memory, and refuses what is plainly out of reach."""

    def __init__(self, machine: Machine, highest: float | None, loads: int) -> None:
        """The static responses to ``loads`` columns will join the modes. Servos that have their gains are set free."""
        closed = [name for name, control in stated_controls(machine.network).items() if control._has_gains]
        if closed and not machine.network.actuators:
            machine = with_actuators(machine, closed)
        self.highest, self._memory_plan, self._rigid = highest, machine.memory_plan, 6 * len(machine.bodies)
        self._bodies = [ModeCounts(body) for body in machine.bodies.values() if isinstance(body, MeshedBody)]
        self._demand, self._most, self._planned = replace(machine.demand(), modes=_MOST, projected=loads), _MOST, _MOST
        self._count, self._machine = _FIRST, machine
        self._latest: tuple[int, Machine] | None = None
        if not self._bodies:
            return
        self._most = max(_FIRST, self._memory_plan.most_modes(self._demand))
        top = _REACH * (highest or 0)
        if (fewest := sum(body.fewest(top) for body in self._bodies)) > self._most:
            raise self._refusal(f"over {_rounded_down(fewest):,.0f}", np.zeros(0))
        self._planned = int(np.clip(self._likely(top) if highest else 2 * _FIRST, _FIRST, self._most))
        self._memory_plan.reserve(replace(self._demand, modes=self._planned))

    def linear(self, count: int | None = None) -> Machine:
        """The machine for small motions, in a form that serves for so many modes. Its bases are not kept."""
        if self._latest is None or self._latest[0] != (count or self._count):
            small = condense(self._machine, count or self._count, keep=False, strict=True)
            self._latest = count or self._count, self._exact if small is self._machine else operating(small)[0]
        return self._latest[1]

    @functools.cached_property
    def _exact(self) -> Machine:
        return operating(self._machine)[0]

    def modes(self) -> tuple[Machine, Floats, Floats, float]:
        """The `linear` machine, ω², shapes, and the highest frequency: by default, a quarter past six real modes."""
        count = self._count
        while True:
            system = (machine := self.linear(count)).system
            with machine.stage(f"finding {count} modes"):
                squares, shapes = lowest_modes(system, count)
            natural = np.sqrt(squares) / (2 * np.pi)
            real = natural[resonant(machine, squares, shapes)]
            highest = self.highest = self.highest or float(f"{1.25 * (real if len(real) else natural)[:6][-1]:.2g}")
            if len(natural) < count or natural[-1] >= (top := _REACH * highest):
                self._count = min(self._most, 2 * count)
                return machine, squares, shapes, highest
            del shapes
            self._most = max(self._planned, self._memory_plan.most_modes(self._demand))
            if count >= self._most:
                raise self._refusal(f"over {count}", natural)
            if (needed := min(self._likely(top), self._extrapolated(natural, top))) > 1.5 * self._most:
                raise self._refusal(f"about {_rounded_down(needed):,.0f}", natural)
            count = min(self._most, int(count * np.clip((top / natural[-1]) ** 1.3, 1.5, 4)))

    def extend(self, highest: float) -> bool:
        """Raise the highest frequency, unless that takes too many modes for a default."""
        if self._bodies and self._likely(_REACH * highest) > min(self._most, _MOST_BY_DEFAULT):
            return False
        self.highest = highest
        return True

    def highest_served(self, squares: Floats) -> float:
        """The highest frequency (Hz) of a response that modes with these ω² suffice for."""
        return float(np.sqrt(squares.max(initial=0)) / (2 * np.pi) / _REACH)

    def _likely(self, frequency: float) -> float:
        return self._rigid + sum(body.likely(frequency) for body in self._bodies)

    def _extrapolated(self, natural: Floats, frequency: float) -> float:
        """A low count of the modes below a frequency. It grows as that for plates, and as its root for beams."""
        flexing = natural[self._rigid :]  # The others may be far lower, if the links are soft.
        if len(flexing) < 4:
            return len(natural)
        power = np.clip(math.log(2) / math.log(1.01 * flexing[-1] / flexing[len(flexing) // 2 - 1]), 0.5, 1)
        return float(self._rigid + len(flexing) * (frequency / flexing[-1]) ** power)

    def _refusal(self, needed: str, natural: Floats) -> InputError:
        limit = f"there is memory for {self._most}" if self._most < _MOST else f"at most {_MOST} are found"
        cause = f"a response up to {self.highest:,.0f} Hz needs {needed} modes, and {limit}"
        reached = natural.max(initial=0)
        allowed = 0.8 * self._most / max(1, len(natural) / self._likely(reached))
        tops = _REACH * (self.highest or 0) / 1.05 ** np.arange(1000, 0, -1)
        within = tops[: bisect.bisect(tops, allowed, key=self._likely)] if self._bodies else tops[:0]
        if not (top := max(reached, within.max(initial=0))):
            return InputError("up_to", cause, "Ask for a lower frequency, or leave it out")
        return InputError("up_to", cause, f'Ask for at most "{_rounded_down(top / _REACH):g} Hz"')


def rounded_up(frequency: float) -> float:
    """To two figures."""
    step = 10.0 ** math.floor(math.log10(frequency) - 1)
    return float(f"{math.ceil(frequency / step) * step:.2g}")


class ModeCounts:
    """How many modes a body has below a frequency, from its volume, area and length."""

    def __init__(self, body: MeshedBody) -> None:
        mesh, material = body.mesh, max(body.media, key=lambda medium: medium.modulus / medium.density)
        faces = (
            piece.points[piece.boundary[:, : len(piece.face.corners)]] - piece.points.mean(axis=0)
            for piece in mesh.pieces
        )
        self._volume = self._area = 0.0
        for corners in faces:
            normals = np.cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1) / 2
            self._volume += abs(float(np.vdot(corners.mean(axis=1), normals))) / 3
            self._area += float(np.linalg.norm(normals, axis=1).sum())
        self._length = sum(piece.size for piece in mesh.pieces)
        self._unknowns = mesh.unknowns
        self._bar = math.sqrt(material.modulus / material.density)
        """The speed of sound along a bar."""
        self._shear = self._bar / math.sqrt(2 + 2 * material.poisson)

    def fewest(self, frequency: float) -> float:
        """Weyl's law for the two shear waves. Pressure waves and free surfaces only add to it."""
        waves = min(frequency / self._shear, 1e9)
        return min(self._unknowns, 8 * math.pi / 3 * self._volume * waves**3)

    def likely(self, frequency: float) -> float:
        """On the high side: as many as it has as a solid, as a plate of its mean thickness and as a bar, together."""
        waves, thickness = min(frequency / self._shear, 1e9), 2 * self._volume / self._area
        plate = self._area / 2 * (math.sqrt(3) * frequency / (thickness * self._bar) + 1.4 * math.pi * waves**2)
        gyration = math.sqrt(self._volume / self._length / 12)
        bar = 2 * self._length * (math.sqrt(2 * frequency / (math.pi * gyration * self._bar)) + 1.6 * waves)
        return min(self._unknowns, 1.1 * self.fewest(frequency) + plate + bar)


def _rounded_down(value: float) -> float:
    """To two significant digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.floor(value / step) * step
