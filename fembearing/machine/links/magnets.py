"""The pull between a linear motor's coil and its magnets."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ... import rigid
from ...model.axis import GROUND, Axis
from ...model.drive import Drive
from ...model.machine import Model
from ...model.readers import Vector
from ..ports import Link, Terms

if TYPE_CHECKING:
    from ..network import Network


def pull(network: Network, link: Link, attraction: float, towards: Vector | None) -> Terms:
    """On the coil, and back on the fixed body under the blocks, which travel with it.

    The blocks' seats share the reaction by least squares, with moments only where forces cannot balance it.
    """
    coil, wrench = link.ports[0], np.append(attraction * np.array(towards or -link.axes[2]), np.zeros(3))
    blocks = [each for each in network.links.values() if (each.kind, each.owner) == ("block", link.owner)]
    seats, weights = [block.ports[1] for block in blocks], np.repeat([1.0, blocks[0].part.length / 10], 3)
    to_coil = np.hstack([rigid.transport(network.place(seat) - network.place(coil)).T * weights for seat in seats])
    reactions = -weights * (np.linalg.pinv(to_coil) @ wrench).reshape(-1, 6)
    return [(coil, wrench[None]), *((seat, each[None]) for seat, each in zip(seats, reactions, strict=True))]


def notes(model: Model, axis: Axis, drive: Drive) -> Iterator[str]:
    if (motor := drive.motor) is None:
        return
    if drive.stiffness is None:
        remedy = "" if drive.control else " Give the drive the servo's stiffness."
        yield f"only its servo holds a linear motor, and that is taken as rigid.{remedy}"
    if motor.attraction is None:
        yield "the motor has no attraction. One with an iron core pulls with several times its peak force."
    elif motor.attraction and axis.fixed != GROUND and model.bodies[axis.fixed].mass is None:
        yield f"the magnets' pull reaches {axis.fixed} under the blocks, so its bending between the rails is left out."
