"""From the model's axes and points to ports, links and carried masses."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..fem import rigid
from ..model.axis import GROUND, Axis, frame
from ..model.block import Block
from ..model.machine import Model, offsets
from .ports import Carried, Footprint, Link, Near, Port, vector

if TYPE_CHECKING:
    from .solid import Solid

BEARINGS = ("one-spring", "four-springs", "solid")


@dataclass(frozen=True, eq=False)
class Network:
    """Everything of a model but its bodies' own stiffness and mass, for one way of modelling the blocks."""

    offsets: Mapping[str, Floats]
    points: dict[str, Port] = field(default_factory=dict)
    links: dict[str, Link] = field(default_factory=dict)
    carried: list[Carried] = field(default_factory=list)
    solids: dict[str, Solid] = field(default_factory=dict)
    """By axis."""
    notes: list[str] = field(default_factory=list)

    def ports(self) -> list[Port]:
        """Every port that is not on the ground, once."""
        of_links = (port for link in self.links.values() for port in link.ports)
        return [port for port in dict.fromkeys([*of_links, *self.points.values()]) if port.body != GROUND]

    def place(self, port: Port) -> Floats:
        """Where a port is, with the axes at their positions."""
        return np.array(port.at) + self.offsets[port.body]


def build_network(model: Model, bearings: str, refine: float = 1.0) -> Network:
    network = Network(offsets(model))
    for name, axis in model.axes.items():
        _add_guide(network, name, axis, bearings, refine)
        _add_drive(network, name, axis)
    for name, point in model.points.items():
        port = Port(point.body, point.at, point.patch or Near(point.at), name=name, key=f"points.{name}.patch")
        network.points[name] = port
        if point.mass or point.inertia:
            tensor = np.array(point.inertia or np.zeros((3, 3)))
            network.carried.append(Carried(name, port, rigid.Inertia(point.mass, np.array(point.at), tensor)))
    return network


def block_stiffnesses(block: Block) -> tuple[float, float]:
    """Vertical and lateral: as stated, or else what the block's moduli give."""
    if block.vertical_stiffness is not None and block.lateral_stiffness is not None:
        return block.vertical_stiffness, block.lateral_stiffness
    from .solid import target_stiffnesses

    return target_stiffnesses(block)


def _add_guide(network: Network, name: str, axis: Axis, bearings: str, refine: float) -> None:
    block, axes = axis.guide.block, frame(axis)
    if bearings == "solid":
        from .solid import solid_of

        network.solids[name] = solid_of(name, axis.guide, refine)
    if bearings != "one-spring" and any((block.roll_stiffness, block.pitch_stiffness, block.yaw_stiffness)):
        network.notes.append(
            f"Axis {name}: the block's stated moment stiffness applies to one-spring only. With {bearings} it follows "
            "from the block's size; link_stiffness gives the value in use."
        )
    for index, at in enumerate(axis.guide.at):
        label, key = f"{name}.block{index + 1}", f"axes.{name}.guide.at[{index}]"
        footprint = Footprint(at, block.length, block.width, tuple(map(vector, axes)))
        top = Port(axis.moving, at, footprint, name=label, key=key)
        on_rail = vector(network.place(top) - network.offsets[axis.fixed])
        under = replace(footprint, centre=on_rail, under_rail=True)
        rail = Port(axis.fixed, on_rail, under, name=f"{label} (rail)", key=key)
        acting = _acting_ports(top, block, axes, network.solids.get(name), bearings)
        network.links[label] = _link(label, "block", name, top, rail, acting)
        if block.mass:
            middle = np.array(at) - axes[2] * block.height / 2
            network.carried.append(Carried(label, top, rigid.Inertia(block.mass, middle, np.zeros((3, 3)))))


def _acting_ports(top: Port, block: Block, axes: Floats, solid: Solid | None, bearings: str) -> dict[Port, Floats]:
    """The ports through which a block acts on the moving body, each with the root of its stiffness to the rail."""
    if solid is not None:
        return {replace(top, flexing=True): solid.root(axes)}
    vertical, lateral = block_stiffnesses(block)
    if bearings == "one-spring":
        moments = (block.roll_stiffness or 0, block.pitch_stiffness or 0, block.yaw_stiffness or 0)
        return {top: _springs([0, lateral, vertical, *moments], axes)}
    acting = {}
    for along, across in itertools.product((-1, 1), repeat=2):
        at = vector(top.at + along * block.length / 4 * axes[0] + across * block.width / 4 * axes[1])
        quarter = Footprint(at, block.length / 2, block.width / 2, tuple(map(vector, axes)))
        port = replace(top, at=at, site=quarter, name=f"a quarter of {top.name}")
        acting[port] = _springs([0, lateral / 4, vertical / 4, 0, 0, 0], axes)
    return acting


def _add_drive(network: Network, name: str, axis: Axis) -> None:
    if (drive := axis.drive) is None:
        return
    label, key = f"{name}.drive", f"axes.{name}.drive"
    nut = Port(axis.moving, drive.at, drive.patch or Near(drive.at), name=label, key=f"{key}.patch")
    anchor = Port(
        axis.fixed,
        vector(network.place(nut) - network.offsets[axis.fixed]),
        drive.fixed_patch or Near(drive.at),
        name=f"{label} (fixed side)",
        key=f"{key}.fixed_patch",
    )
    acting = {nut: _springs([drive.stiffness, 0, 0, 0, 0, 0], frame(axis))}
    network.links[label] = _link(label, "drive", name, nut, anchor, acting)


def _springs(stiffnesses: list[float], axes: Floats) -> Floats:
    """The root of uncoupled springs along and about the rows of ``axes``."""
    return (np.sqrt(stiffnesses)[:, None] * rigid.twice(axes))[np.array(stiffnesses) > 0]


def _link(name: str, kind: str, axis: str, centre: Port, base: Port, acting: dict[Port, Floats]) -> Link:
    """A link that resists each acting port's motion relative to where the rigid ``base`` would carry it."""
    ports = tuple(dict.fromkeys([centre, base, *acting]))
    rows = []
    for port, root in acting.items():
        parts = {base: -root @ port.rigid(np.array(centre.at)), port: root}
        rows.append(np.hstack([parts.get(other, np.zeros((len(root), other.size))) for other in ports]))
    return Link(name, kind, axis, ports, np.vstack(rows))
