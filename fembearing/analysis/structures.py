"""What a result says of its bodies' parts, bonds and rails."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import wording
from ..arrays import Floats
from ..fem.patch import triangles_inside
from ..fem.section import SectionProperties
from ..machine import bonding, wholeness
from ..machine.geometry import Share
from ..machine.machine import Machine
from ..machine.members import Member
from ..machine.options import meshed_bodies
from ..machine.structure import Structure
from ..mesh.clipping import unit
from ..mesh.junctions import Junction
from ..mesh.sections import RectangularTube
from ..mesh.t_slot import TSlot
from ..model.axis import blocks_of
from ..model.machine import materials_of
from ..model.material_caveats import material_caveats
from ..model.section import Section
from .cad_solids import solid_notes

_FAR = 5e-3
"""So many metres from its body, a part that is mass alone is pointed out."""
_WHOLE_END = 0.9
"""A member's end that the gap's limit leaves with less of its area bonded is pointed out."""
_BRIDGED, _OPEN = 2e-5, 1e-4
"""Gaps (m) for which a bond is pointed out: over all of its face, and over much of it."""


@dataclass(frozen=True, eq=False)
class PartResult:
    """A part of a ``body``, or a rail. Its ``mass`` (kg) leaves out what smaller parts overlap."""

    body: str
    material: str
    mass: float
    section: SectionProperties | None


@dataclass(frozen=True, eq=False)
class BondResult:
    """The face between two ``parts``: its ``centre`` at position 0, its ``area``, and the widest ``gap`` across it.

    ``overlap`` is the volume that both are drawn in. ``stiffness`` and ``shear_stiffness`` (N/m³) are none if the bond
    is rigid, and may be ``estimated`` from bolts.
    """

    body: str
    parts: tuple[str, str]
    centre: Floats
    area: float
    gap: float = 0.0
    overlap: float = 0.0
    stiffness: float | None = None
    shear_stiffness: float | None = None
    estimated: bool = False


def part_results(machine: Machine) -> dict[str, PartResult]:
    results = {}
    for name, structure in machine.structures.items():
        for index, (part, inertia) in enumerate(zip(structure.parts, structure.inertias, strict=True)):
            is_member = index in structure.drawing.prisms and isinstance(part.geometry, Member)
            section = part.geometry.properties if is_member else None  # type: ignore[attr-defined]
            results[part.label] = PartResult(name, part.material.name, inertia.mass, section)
    return results


def bond_results(machine: Machine) -> list[BondResult]:
    flexible = meshed_bodies(machine.model, machine.options)
    return [bond for name, structure in machine.structures.items() for bond in _bonds(structure, name in flexible)]


def _left_out_of_meshes(machine: Machine) -> list[str]:
    """The elements of each mesh file that no part's solids takes."""
    shapes = (part.geometry for structure in machine.structures.values() for part in structure.drawing.parts)
    by_source: dict[object, Share] = {}
    for share in filter(None, (getattr(shape, "share", None) for shape in shapes)):
        by_source[share.source] = share._replace(cells=share.cells | by_source.get(share.source, share).cells)
    return [note for share in by_source.values() for note in share.left_out(share.cells)]


def structure_notes(machine: Machine) -> list[str]:
    flexible, notes = meshed_bodies(machine.model, machine.options), _left_out_of_meshes(machine)
    for name, structure in machine.structures.items():
        notes += _notes(structure, name in flexible)
    notes += solid_notes(machine.model, machine.structures)
    notes += [
        f"{name} was reduced without its rails, so they are left out. Reduce the model again to count them."
        for name in machine.without_rails
    ]
    notes += [
        f"Real {material.name} is not isotropic: it is softer than the model in shear, in twist and across its layers."
        for name in flexible
        for material in materials_of(machine.model, name)
        if "not isotropic" in material.source
    ]
    notes += material_caveats(machine.model, flexible)
    for name, axis in machine.model.axes.items():
        lacking = {
            f"{name}.block{number}"
            for number, (_, guide, _) in enumerate(blocks_of(axis), start=1)
            if guide.rails and not (guide.block.rail_height or guide.block.way or guide.block._slides)
        }
        if lacking and axis.fixed in flexible and lacking - machine.seats.on_rails(machine.network):
            notes.append(
                f"The rails of axis {name} are left out, unless they are drawn: its block has no rail_height. "
                "Rails stiffen a thin or slender body a good deal."
            )
    return list(dict.fromkeys(notes))


@functools.lru_cache(maxsize=16)
def _bonds(structure: Structure, flexible: bool) -> list[BondResult]:
    drawing, bonds = structure.drawing, []
    for junction in drawing.junctions if flexible or not drawing.has_solids else ():
        first, second = (drawing.parts[index].label for index in sorted(junction.pieces))
        stated = drawing.stated(junction.pieces)
        normal, shear = bonding.rates(drawing, junction) or (None, None)
        bond = BondResult(
            body=structure.name,
            parts=(first, second),
            centre=junction.centre,
            area=junction.area,
            gap=round(float(np.clip(junction.gaps.max(), 0, drawing.body.gap)), 6),
            overlap=float(junction.lost.volumes.sum()) if junction.lost else 0.0,
            stiffness=normal,
            shear_stiffness=shear,
            estimated=bool(stated and stated.bolts),
        )
        bonds.append(bond)
    for rail, index, seat in structure.rail_seats:
        labels = drawing.parts[index].label, rail.line.name
        bonds.append(BondResult(structure.name, labels, seat.centroid, seat.area))
    return bonds


@functools.lru_cache(maxsize=16)
def _notes(structure: Structure, flexible: bool) -> list[str]:
    drawing, body, notes = structure.drawing, structure.drawing.body, list(_rail_notes(structure, flexible))
    if any(bond.overlap for bond in _bonds(structure, flexible)):
        overlaps = [[drawing.parts[index].label for index in each.pieces] for each in drawing.junctions if each.lost]
        pairs = ", ".join(" displaces ".join(labels) for labels in overlaps[:4]) + ", …" * (len(overlaps) > 4)
        notes.append(f"Some parts overlap: {pairs}. That space counts once, as the smaller part's material.")
    if not flexible and (groups := wholeness.near_groups(drawing)) > 1:
        notes.append(f"{structure.name} has at least {groups} loose pieces, which are taken as one rigid body.")
    if far := [lump.label for lump in structure.lumps if lump.away > _FAR]:
        notes.append(f"{', '.join(far)}: mass alone, and not touching its body. It rides on the nearest place.")
    notes += [
        f"{part.label} keeps {inertia.mass:.4g} kg of its stated mass: the rest lies in what overlaps it."
        for part, inertia in zip(drawing.parts, drawing.inertias, strict=True)
        if part.name and body.parts[part.name].mass and inertia.mass < 0.999 * part.inertia.mass
    ]
    notes += [
        f"{structure.name}{f'.{name}' * bool(name)} leans a little and has no up, so its section's height lies in the "
        "plane of its lean, and not along x as when upright. State the key up."
        for name, part in {"": body, **body.parts}.items()
        if part._leans
    ]
    if not flexible:
        notes += [f"Not used: bodies.{structure.name}.bonds, as the body is rigid."] * bool(body.bonds)
        uneven = f"The parts of {structure.name} grow unevenly when warm. As a rigid body it does not bow."
        return notes + [uneven] * (not structure.grows_evenly)
    if ends := sorted(end for junction in drawing.junctions for end in _partly_bonded(structure, junction)):
        others = f" So it is at {len(ends) - 1} more {'ends' if len(ends) > 2 else 'end'}." * (len(ends) > 1)
        notes.append(
            f"Only {ends[0][0]:.0%} of the end of {ends[0][1]}: the rest is further off than the body's gap.{others} "
            "If a weld fills that, widen the gap or let the parts overlap."
        )
    sections = (part.section for part in (body, *body.parts.values()) if part.section and part.section.area)
    if posts := [words for junction in drawing.junctions for words in _within_a_wall(structure, junction)]:
        notes.append(
            f"{posts[0]}{f', and so do {len(posts) - 1} more' * (len(posts) > 1)}. The default mesh makes such a joint "
            "up to 7 % too stiff. Where it gives most of the compliance, check with --converge."
        )
    return [*notes, *map(_profile_note, sections), *_junction_notes(structure), *_bond_notes(structure)]


def _profile_note(section: Section) -> str:
    name = section.name or f"of {1e3 * (section.width or 0):g} × {1e3 * (section.height or 0):g} mm"
    torsion = "" if section.torsion_constant else " So is its torsion constant, as none is printed."
    source = " Its figures are second-hand." * ("second-hand" in section.source)
    return (
        f"The T-slot profile {name} is calibrated to its printed figures; its walls and their local give are an "
        f"estimate.{torsion}{source}"
    )


def _junction_notes(structure: Structure) -> Iterator[str]:
    drawing, bridged = structure.drawing, {}
    for junction in drawing.junctions:
        (keeper, loser), stated = (drawing.parts[index] for index in junction.pieces), drawing.stated(junction.pieces)
        if junction.lost is None:
            areas, gaps = junction.interfaces[0][1].areas, junction.gaps
            if (gaps.min() > _BRIDGED or areas[gaps > _OPEN].sum() > 0.4 * areas.sum()) and not stated:
                bridged[f"{keeper.label} and {loser.label}"] = min(float(gaps.max()), drawing.body.gap)
            continue
        if stated and stated.stiffness:
            yield (
                f"{keeper.label} and {loser.label} overlap, so their bond's stiffness acts on all of the buried "
                f"surface: {1e6 * junction.area:.4g} mm²."
            )
    if bridged:
        pairs = "; ".join(list(bridged)[:4]) + "; …" * (len(bridged) > 4)
        yield (
            f"Parts are bonded across gaps of up to {1e3 * max(bridged.values()):.2g} mm: {pairs}. "
            "If such a gap is real, make the body's gap smaller."
        )


def _bond_notes(structure: Structure) -> Iterator[str]:
    bonds = structure.drawing.body.bonds
    if bolted := [bond for bond in bonds if bond.bolts]:
        assumed = any(bond.bolts and not bond.bolts.grip for bond in bolted)
        yield (
            f"The stiffness of the bolted faces of {structure.name} ({', '.join('/'.join(b.parts) for b in bolted)}) "
            f"is an estimate from the bolts' pressure cones{f', with a grip of {bonding.GRIP:g} diameters' * assumed}. "
            "It holds while they stay shut."
        )
    for bond in bolted:
        assert bond.bolts
        area = sum(each.area for each in structure.drawing.junctions if structure.drawing.stated(each.pieces) is bond)
        if bond.bolts.count * np.pi * bond.bolts.diameter**2 / 4 > area:
            yield (
                f"The {bond.bolts.count} bolts of {structure.name}.{'/'.join(bond.parts)} have more section than its "
                f"face of {1e6 * area:.4g} mm². Any flange that holds them is taken as rigid."
            )
    for bond in bonds:
        if bond.nose_stiffness and (left := [w for w in ("axial", "tilt") if not getattr(bond, f"{w}_stiffness")]):
            keys = " or ".join(f"{way}_stiffness" for way in left)
            yield f"The nose {structure.name}.{'/'.join(bond.parts)} has no {keys}, and is taken as rigid that way."


def _rail_notes(structure: Structure, flexible: bool) -> Iterator[str]:
    body = structure.name
    if structure.rails:
        rails = ", ".join(sorted(f"{r.line.name} ({1e3 * (r.high - r.low):.4g} mm)" for r in structure.rails))
        yield (
            f"Rails are bonded to {body} as solid steel bars: {rails}. "
            "guide.rail gives their ends, and guide.rails = false leaves them out."
        )
    if structure.drawn_rails:
        yield f"{', '.join(structure.drawn_rails)}: drawn in {body} already, in its own material, and not added again."
    laid, rise = [rail.line.name for rail in structure.rails], structure.drawing.body.temperature_rise or 0
    for key in {line.key: None for line in structure.lines if line.name not in laid and line.temperature_rise != rise}:
        yield f"Not used: {key}.temperature_rise, for a rail that is not laid. Give a drawn rail's part its own."
    for rail in structure.rails if flexible else ():
        along = triangles_inside(structure.drawing.surface, rail.seat(reach=structure.drawing.body.gap + 1e-5))[..., 0]
        places = (np.arange(200) / 200 - 0.4975)[:, None] * (rail.high - rail.low)
        if (seated := ((along.min(axis=1) <= places) & (places <= along.max(axis=1))).any(axis=1).mean()) < 0.9:
            yield f"Only {seated:.0%} of the length of {rail.line.name} has a seat. The rest spans or overhangs."
    for rail, rider in itertools.product(structure.rails, structure.drawing.riders):
        if (np.abs(rail.space().local(rider.inertia.centre)) < rail.space().size / 2).all():
            yield (
                f"{rider.label}, which is mass alone, lies where {rail.line.name} is laid. If it is that rail, "
                "its mass counts twice: leave it out, or leave out its mass_only."
            )
    for rail in structure.rails:
        if not rail.line.ends and (ends := rail.obstacles(structure.drawing.surface)):
            where = " and at ".join(wording.millimetres(np.round(place, 4)) for place in ends)
            yield f"{rail.line.name} ends at {where}, where some of {body} stands in its way."
        if len(corners := triangles_inside(structure.drawing.surface, space := rail.space())):
            place = wording.millimetres(np.round(space.centre + corners[0].mean(axis=0) @ space.axes, 4))
            yield (
                f"{rail.line.name} runs through {body} near {place}. That space counts twice, and only the rail's "
                "underside is bonded. Cut the rail's way free, or end it there with guide.rail."
            )
    if not flexible:
        return
    drawing = structure.drawing
    through_ground = list(itertools.pairwise(structure.anchored(drawing.junctions))) if structure.rails else []
    if structure.rails and (loose := wholeness.loose(drawing, drawing.junctions, True, through_ground)):
        yield f"Only rails join {', '.join(structure.parts[index].label for index in loose)} to the rest of {body}."
    placed = laid + structure.drawn_rails + structure.shared_rails
    if missing := [line.name for line in structure.lines if line.name not in placed]:
        yield f"{', '.join(missing)}: left out, as {body} has no flat seat under the rail's width."


def _within_a_wall(structure: Structure, junction: Junction) -> Iterator[str]:
    """A part that is bonded to a tube's thin wall and misses its corners, so that the wall bends sharply round it."""
    for index, other in (junction.pieces, junction.pieces[::-1]):
        member, pieces = structure.drawing.parts[index].geometry, [each.triangles for _, each in junction.interfaces]
        if isinstance(member, Member) and isinstance(tube := member.shape, RectangularTube):
            reach = np.ptp(member.prism.local(np.concatenate(pieces).reshape(-1, 3)), axis=0)
            sides = np.array([tube.width, tube.height])
            if tube.wall < sides.min() / 8 and (reach[1:] < 0.75 * sides).all() and reach[0] < 2 * sides.max():
                yield f"{structure.parts[other].label} stands within a thin wall of {structure.parts[index].label}"


def _partly_bonded(structure: Structure, junction: Junction) -> Iterator[tuple[float, str]]:
    """The bonded share and the place of an end that meets a round corner or a slope, where the gap limits it."""
    drawing, gaps = structure.drawing, junction.gaps
    slotted = any(isinstance(getattr(drawing.parts[index].geometry, "shape", None), TSlot) for index in junction.pieces)
    is_square = np.abs(junction.interfaces[0][1].gaps).mean() < 0.1 * drawing.body.gap
    if junction.lost or (slotted and is_square) or np.ptp(gaps) < 0.2 * drawing.body.gap + 1e-5:
        return
    for index in (index for index in junction.pieces if index in drawing.prisms):
        prism, part, area = drawing.prisms[index], drawing.parts[index], 0.0
        for pieces, interface in junction.interfaces:
            side = (interface.first, interface.second)[pieces.index(index)]
            area += interface.areas[np.abs(unit(side.area_vectors) @ prism.axes[0]) > 0.99].sum()
        if 0 < (share := area * prism.bounds[1, 0] / part.volume) < _WHOLE_END:
            other = drawing.parts[sum(junction.pieces) - index].label
            yield share, f"{part.label} is bonded to {other}, at {wording.millimetres(np.round(junction.centre, 4))}"
