"""From a model's axes, joints and points to its network."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .. import rigid
from ..model.axis import GROUND, guides_of
from ..model.machine import Model, offsets
from .links import blocks, counterweights, drives, joints
from .links.preloads import held_thrusts, slack_notes
from .network import Network
from .ports import Carried, DefaultPatch, Port
from .rails import is_warm


def build_network(model: Model, bearings: str, refine: float, mass_of: Callable[[str], float]) -> Network:
    """``mass_of`` a body is asked only for a nut whose stiffness goes with the weight on it."""
    network = Network(offsets(model), _point_ports(model))
    for name, axis in model.axes.items():
        blocks.add_links(network, name, axis, bearings, refine)
        drives.add_links(network, model, name, mass_of)
        if axis.counterweight is not None:
            network.counterweights[name] = counterweights.counterbalance(model, name)
            network.notes.extend(counterweights.notes(model, name))
    thrusts = held_thrusts(model)
    for name, joint in model.joints.items():
        joints.add_links(network, name, joint, thrusts.get(name, 0.0))
        network.notes.extend(slack_notes(model, name, thrusts))
        if joint.bearing and any(is_warm(model, body) for body in (joint.body, joint.to) if body != GROUND):
            network.notes.append(f"Joint {name}: where warmth is counted, the rings' radial growth is left out.")
    for name, point in model.points.items():
        if point.mass or point.inertia:
            inertia = rigid.Inertia(point.mass, np.array(point.at), np.array(point.inertia or np.zeros((3, 3))))
            network.carried.append(Carried(name, network.points[name], inertia))
    return network


def bearings_used(model: Model, bearings: str) -> str:
    """The bearing model in effect: linearised blocks that carry no moment are single springs."""
    carried = any(any(guide.block._moments) for axis in model.axes.values() for _, guide in guides_of(axis))
    return "one-spring" if bearings == "linearised" and not carried else bearings


def seat_ports(model: Model) -> list[Port]:
    """The ports that a mesh must suit. They are the same for every bearing model."""
    groups = [
        ends for name, axis in model.axes.items() for ends in (*blocks.ports(name, axis), *drives.ports(name, axis))
    ]
    groups += [pair for name, axis in model.axes.items() for pair in counterweights.ports(name, axis)]
    groups += [pair for name, joint in model.joints.items() for pair in joints.ports(name, joint)]
    return [*_point_ports(model).values(), *(port for group in groups for port in group)]


def support_ports(model: Model) -> set[Port]:
    """The ports by which bodies are held: the moving side of each block and joint."""
    pairs = [pair for name, axis in model.axes.items() for pair in blocks.ports(name, axis)]
    pairs += [pair for name, joint in model.joints.items() for pair in joints.ports(name, joint)]
    return {held for held, _ in pairs}


def anchors(model: Model, body: str) -> tuple[Port, ...]:
    """The patches of a body that are clamped to the ground, without give."""
    rigid_ones = {
        name: joint
        for name, joint in model.joints.items()
        if joint.clamp
        and joint.stiffness is None
        and joint.bearing is None
        and (joint.body, joint.to) == (body, GROUND)
    }
    return tuple(near for name, joint in rigid_ones.items() for near, _ in joints.ports(name, joint))


def _point_ports(model: Model) -> dict[str, Port]:
    return {
        name: Port(
            point.body,
            point.at,
            point.patch or DefaultPatch(point.at),
            name=name,
            key=f"points.{name}.patch",
            clamped=point.clamp,
        )
        for name, point in model.points.items()
    }
