"""Guide blocks as links: one spring, four springs, a solid, or their rolling elements, in full or linearised."""

from __future__ import annotations

import functools
import itertools
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ... import rigid
from ...arrays import Floats
from ...components import catalogue, guides, hertz
from ...components.elements import Elements
from ...errors import InputError, under
from ...model.axis import Axis, Guide, blocks_of, frame, guides_of
from ...model.bearing import steel
from ...model.block import Block, check_stiffness_known
from ..ports import Carried, Footprint, Link, Port, Rolling, resisting, springs, vector
from . import sliding

if TYPE_CHECKING:
    from ..network import Network
    from .solid import Solid

ASSUMED_PRELOAD = 0.08
"""Of the dynamic rating: a medium preload."""


def stiffnesses(block: Block) -> tuple[float, float]:
    """Vertical and lateral: as stated, or what the block's moduli or rolling parts give, or else an estimate."""
    if block._slides:
        return sliding.stiffnesses(block)
    if block.vertical_stiffness is not None and block.lateral_stiffness is not None:
        return block.vertical_stiffness, block.lateral_stiffness
    check_stiffness_known(block)
    if block.way is not None:
        tangent = elements(block).respond(np.zeros(6))[1]
        return float(tangent[2, 2]), float(tangent[1, 1])
    rates = []
    for way, (stated, modulus) in enumerate(
        [(block.vertical_stiffness, block.E_vertical), (block.lateral_stiffness, block.E_lateral)]
    ):
        if stated is None and modulus is not None:
            from .solid import per_modulus

            stated = modulus * per_modulus(block)[way]
        rates.append(
            stated
            or guides.estimated_stiffness(block.length, block._rail[0], preload_of(block), block.elements == "roller")
        )
    return rates[0], rates[1]


def is_estimated(block: Block) -> bool:
    pairs = (block.vertical_stiffness, block.E_vertical), (block.lateral_stiffness, block.E_lateral)
    return block.way is None and (None, None) in pairs


def preload_of(block: Block) -> float:
    """The preload that the block's stiffness belongs to; zero if nothing says."""
    return block.preload or block.nominal_preload or ASSUMED_PRELOAD * (block.dynamic_rating or 0)


@functools.lru_cache(maxsize=64)
def elements(block: Block) -> Elements:
    if (way := block.way) is not None:
        material = way.material or steel()
        sizes = way.count, way.diameter, block.length, block.height / 2
        return guides.way(
            way.type,
            *sizes,
            preload_of(block),
            hertz.contact_modulus(material, material),
            way.length,
            way.radius,
            way.circuits,
            way.facing == "up",
        )
    if block.elements not in guides.EXPONENTS:
        raise InputError("elements", f"a {block.elements} block has no rolling elements", "Use its stiffness as it is")
    if not preload_of(block):
        raise InputError(
            "preload", "the nonlinear block needs its preload, or a dynamic_rating to assume one from", "Give it"
        )
    return _rows_of(block, preload_of(block))


def _rows_of(block: Block, preload: float) -> Elements:
    width, depth = block._rail
    exponent, apart = guides.EXPONENTS[block.elements], block.arrangement == "back-to-back"
    return guides.profile_block(
        block.length, width, block.height - 0.6 * depth, stiffnesses(block), preload, exponent, apart
    )


@functools.lru_cache(maxsize=64)
def _linearised(block: Block) -> Floats:
    """The root of the rows' tangent stiffness at rest, in the block's frame, for the moments that it carries.

    The rows are scaled to the block's vertical and lateral stiffness, so the tangent is the same for any preload.
    """
    tangent = _rows_of(block, 1.0).respond(np.zeros(6))[1]
    depth = tangent[1, 3] / tangent[1, 1]
    about_rows = np.diag(tangent) - depth * tangent[1, 3] * np.eye(6)[3]
    moments = block._moment_stiffnesses(about_rows[3:] * block._moments)
    root = springs([0, *about_rows[1:3], *moments], np.eye(3))
    root[0, 3] = root[0, 1] * depth * block._moments[0]
    return root


def ports(name: str, axis: Axis) -> list[tuple[Port, Port]]:
    """Each block's mounting face, and the same place on its rail."""
    pairs = []
    for number, (key, guide, at) in enumerate(blocks_of(axis), start=1):
        site = Footprint(at, guide.block.length, guide.block.width, tuple(map(vector, frame(axis, guide).tolist())))
        top, rail = _pair(f"{name}.block{number}", f"axes.{name}.{key}", axis.moving, axis.fixed, site, axis.position)
        is_bushing = guide.block.bore or (guide.block.way and guide.block.way.type == "ball-bushing")
        pairs.append((replace(top, housed=bool(is_bushing)), rail))
    return pairs


def add_links(network: Network, name: str, axis: Axis, bearings: str, refine: float) -> None:
    pairs, sides = iter(ports(name, axis)), _sides(axis)
    in_v = {side for side, (_, guide, _) in zip(sides, blocks_of(axis), strict=True) if _is_sideways(guide.block)}
    outwards = iter(sides)
    for key, guide in guides_of(axis):
        block, axes = guide.block, frame(axis, guide)
        pushes_only = (
            block.way is not None and block.way.type != "ball-bushing" and not (_is_sideways(block) and len(in_v) > 1)
        )
        model = sliding.model_of(block, bearings) if block._slides else bearings
        with under(f"axes.{name}.{key}.block"):
            solid = _solid(guide, refine) if model == "solid" and block.way is None else None
            for top, rail in itertools.islice(pairs, len(guide.at)):
                outward = next(outwards)
                link = _link(name, block, axes, top, rail, model, solid, outward)
                network.add(replace(link, one_sided=_facing(block, outward)) if pushes_only else link)
                if block.mass:
                    centre = np.array(top.at) - axes[2] * block.height / 2
                    network.carried.append(Carried(top.name, top, rigid.Inertia(block.mass, centre, np.zeros((3, 3)))))
        if solid is not None:
            network.solids[name if key == "guide" else f"{name}.{key}"] = solid.summary
        network.notes.extend(f"Axis {name}: {note}" for note in _notes(guide, bearings))


def _sides(axis: Axis) -> list[bool]:
    """Whether each block lies on the positive lateral side of the axis's middle. A V is shut from there outwards."""
    blocks = blocks_of(axis)
    if not any(_is_sideways(guide.block) for _, guide in guides_of(axis)):
        return [True] * len(blocks)
    middle = np.mean([at for _, _, at in blocks], axis=0)
    return [bool((at - middle) @ frame(axis, guide)[1] >= -1e-9) for _, guide, at in blocks]


def _is_sideways(block: Block) -> bool:
    return block.way is not None and block.way._sideways


def _facing(block: Block, outward: bool) -> Elements:
    """The block's rolling elements, mirrored laterally for a sideways V on the axis's negative side."""
    if outward or not _is_sideways(block):
        return elements(block)
    mirror = np.diag([1.0, -1, 1, -1, 1, -1])
    return elements(block).moved(mirror)


def _solid(guide: Guide, refine: float) -> Solid:
    from .solid import solid_of

    return solid_of(guide, stiffnesses(guide.block), refine)


def _link(
    axis: str, block: Block, axes: Floats, top: Port, rail: Port, bearings: str, solid: Solid | None, outward: bool
) -> Link:
    acting = _quarters(top) if bearings == "four-springs" and not block.way else (top,)
    rolling = None
    if solid is not None:
        acting, root = (replace(top, flexing=True),), solid.root(axes)
    elif block.way is not None or (bearings == "nonlinear" and block.elements != "hydrostatic"):
        contacts = _facing(block, outward)
        local = rigid.psd_factor(contacts.respond(np.zeros(6))[1])
        root = local @ rigid.rotation6(axes)
        rolling = Rolling(contacts, np.linalg.pinv(local)) if bearings == "nonlinear" else None
    elif bearings == "linearised" and any(block._moments):
        root = (sliding.root(block) if block._slides else _linearised(block)) @ rigid.rotation6(axes)
    else:
        vertical, lateral = (stiffness / len(acting) for stiffness in stiffnesses(block))
        roll = None if block._is_plain_bushing else block.roll_stiffness
        moments = (roll, block.pitch_stiffness, block.yaw_stiffness) if len(acting) == 1 else ()
        root = springs([0, lateral, vertical, *(moment or 0 for moment in moments)], axes)
    ends = tuple(dict.fromkeys([top, rail, *acting]))
    rates = [0, block.lateral_damping, block.vertical_damping]
    dampers = resisting(ends, (top,), springs(rates, axes)) if any(rates) else None
    return Link(
        name=top.name,
        kind="block",
        owner=axis,
        part=block,
        axes=axes,
        ports=ends,
        root=resisting(ends, acting, root),
        dampers=dampers,
        loss_factor=block.loss_factor,
        rolling=rolling,
        solid=solid,
    )


def _notes(guide: Guide, bearings: str) -> list[str]:
    block, notes = guide.block, []
    if guide.solid != "calibrated" and (bearings != "solid" or block.way or block._slides):
        notes.append("guide.solid is not used, as the blocks are not modelled as solids.")
    if block._slides:
        return [*notes, *sliding.notes(block, bearings)]
    stated = block._states_moments and block.way is None
    derives_moments = bearings in ("four-springs", "solid") or (
        bearings == "nonlinear" and block.elements != "hydrostatic"
    )
    if stated and derives_moments:
        notes.append(
            f"the block's stated moment stiffness is not used. With {bearings} it follows from the block's size; "
            "link_stiffness gives the value in use."
        )
    if (idle := _idle_keys(block, bearings)) and not catalogue.is_cited(block.source):
        notes.append(f"not used with this bearing model: the block's {', '.join(idle)}.")
    if _is_sideways(block):
        notes.append(
            "each V faces sideways, and is shut from the middle of the axis outwards. Two sides hold each other, and "
            'take lift. For a V that lies open under the body, give the way facing = "up".'
        )
    if block.way is not None and block.way.type == "crossed-rollers" and block.way.count % 2:
        notes.append("crossed rollers bear in pairs, so the odd one of their count is left out.")
    if is_estimated(block):
        notes.append(
            f"the block's stiffness, {1e-6 * stiffnesses(block)[0]:.0f} N/µm, is an estimate from the contact model."
        )
    elif block.source and block.preload is not None and block.way is None and block.preload != block.nominal_preload:
        notes.append("the block's stiffness is as listed or stated. It is not adjusted to the given preload.")
    if bearings == "nonlinear" and block.elements != "hydrostatic" and not (block.preload or block.nominal_preload):
        notes.append(
            f"the block's preload is assumed to be {ASSUMED_PRELOAD:.0%} of its dynamic rating. State the real one."
        )
    return notes


def _idle_keys(block: Block, bearings: str) -> list[str]:
    """The block's stated keys that describe moments or rows which this bearing model does not have."""
    if block.way is not None:
        return []
    rolls = block.elements != "hydrostatic"
    rows = rolls and (bearings == "nonlinear" or (bearings == "linearised" and block._moments[0]))
    springs_only = bearings in ("one-spring", "linearised") or (bearings == "nonlinear" and not rolls)
    arrangement_idle = not rows or bool(block.roll_stiffness and springs_only)
    keys = ["arrangement"] if block.arrangement != "face-to-face" and arrangement_idle else []
    if not rows and bearings != "solid" and block.vertical_stiffness and block.lateral_stiffness:
        keys += ["rail_depth"] + ["rail_width"] * (springs_only and not block.roll_stiffness)
    if springs_only and not (rolls and bearings == "linearised"):
        keys += [f"{way}_rating" for way in ("roll", "pitch", "yaw") if not getattr(block, f"{way}_stiffness")]
    return [key for key in keys if getattr(block, key)]


@functools.lru_cache(maxsize=1024)
def _pair(name: str, key: str, moving: str, fixed: str, site: Footprint, position: float) -> tuple[Port, Port]:
    on_rail = vector(site.centre + position * np.array(site.axes[0]))
    rail = Port(fixed, on_rail, replace(site, centre=on_rail, under_rail=True), name=f"{name} (rail)", key=key)
    return Port(moving, site.centre, site, name=name, key=key), rail


def _quarters(top: Port) -> tuple[Port, ...]:
    assert isinstance(top.site, Footprint)
    length, width, axes = top.site.length / 2, top.site.width / 2, top.site.axes
    steps = np.array(list(itertools.product((-length / 2, length / 2), (-width / 2, width / 2)))) @ axes[:2]
    name = f"a quarter of {top.name}"
    return tuple(
        replace(top, at=at, site=Footprint(at, length, width, axes), name=name, housed=False)
        for at in map(vector, top.at + steps)
    )
