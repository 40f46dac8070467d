"""Finding a port's patch on a mesh, and saying why when it is not there."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from .. import wording
from ..errors import InputError, quoted, suggest
from ..fem import surface
from ..fem.patch import Patch, area_inside
from ..fem.region import Region
from ..mesh.bonded import BodyMesh, as_bonded, searched
from ..model.geometry import Patch as Box
from ..model.geometry import rotation_matrix
from ..model.record import match_name
from . import on_prisms
from .ports import DefaultPatch, Footprint, Port

T = TypeVar("T")
_DEFAULT_SIDE = 0.2
"""A default patch's side, as a part of the body's middle dimension."""
_LEAST_SEAT = 0.1
"""The part of a footprint that must lie on the body."""
_AROUND = 1.05
"""A bushing's bore in its housing lies within so many times its width."""


def region_of(port: Port, mesh: BodyMesh) -> Region | None:
    """The box that holds a port's patch; none for a named group."""
    site = port.site
    if isinstance(site, str):
        return None
    if isinstance(site, DefaultPatch):
        return on_prisms.on_member(mesh, np.array(site.point), port.bearing) or _default_region(mesh, site)
    if not (isinstance(site, Footprint) and site.under_rail):
        return bore_of(port, mesh) or _on_any_part(mesh, _stated(site))
    region = on_prisms.on_rail(mesh, site) or on_prisms.on_rod(mesh, site) or surface.first_face(mesh, site.region())
    if region is None:
        cause = f"the body {port.body!r} has no flat face or rod under {port.name}, at {wording.millimetres(port.at)}"
        raise InputError(port.key, cause, "Check the block's place, the axis's position and its normal")
    return region


def bore_of(port: Port, mesh: BodyMesh) -> Region | None:
    """The box round a bushing, if it has no face to stand on and the body's surface wraps it."""
    if not (port.housed and isinstance(site := port.site, Footprint)):
        return None
    if Patch.inside(mesh, surface.snapped(mesh, site.region())).area > _LEAST_SEAT * site.length * site.width:
        return None
    axes, side = np.array(site.axes), _AROUND * site.width
    box = Region(site.centre - axes[2] * site.width / 2, np.array([site.length, side, side]), axes)
    patch = Patch.inside(mesh, box)
    wraps = patch.area > site.length * site.width and np.linalg.norm(box.local(patch.centroid)[1:]) < site.width / 4
    return box if wraps else None


def patch_of(port: Port, mesh: BodyMesh, region: Region | None) -> Patch:
    """The port's patch, which has an area."""
    if region is None:
        pieces = list(searched(mesh))
        groups = {name: None for _, piece in pieces for name in piece.groups}
        if (name := match_name(str(port.site), groups)) is None:
            cause = f"the body {port.body!r} has no surface group named {quoted(port.site)}"
            raise InputError(port.key, cause, suggest(str(port.site), groups))
        named = [(start, piece) for start, piece in pieces if name in piece.groups]
        return Patch.joined([(start, Patch.of_faces(p, p.boundary[p.groups[name]])) for start, p in named])
    patch = Patch.inside(mesh, region)
    least = _LEAST_SEAT if isinstance(port.site, Footprint) else 0
    if patch.area <= max(least * region.size[0] * region.size[1], 1e-10 * mesh.size**2):
        raise _missed(port, mesh, region, patch.area)
    return patch


def _on_any_part(mesh: BodyMesh, region: Region) -> Region:
    """A stated patch lies on a rail only if it finds no drawn part."""
    found, bonded = surface.snapped(mesh, region), as_bonded(mesh)
    if not bonded.rails or area_inside(mesh, found):
        return found
    rails = (index for index in bonded.prisms if index not in bonded.drawn)
    on_rails = (surface.snapped(mesh, replace(region, piece=index)) for index in rails)
    return next((each for each in on_rails if area_inside(mesh, each)), found)


def box_of(patch: Patch, mesh: BodyMesh, region: Region | None) -> Region:
    """The box that holds a patch, even that of a named group."""
    return region or Region.round(mesh.points[patch.nodes.ravel()])


def snapped_by(port: Port, found: Region) -> float:
    """How far the region found for a port lies from the stated one, or reaches past it."""
    site = port.site
    if isinstance(site, str | DefaultPatch) or (isinstance(site, Footprint) and site.under_rail):
        return 0.0
    if port.housed and found.size.all():
        return 0.0
    stated = _stated(site)
    return float(max(np.linalg.norm(found.centre - stated.centre), (found.size - stated.size).max() / 2))


def on_every(ports: Iterable[Port], find: Callable[[Port], T], notes: Callable[[str], list[str]]) -> dict[Port, T]:
    """What ``find`` gives for each port, or one error that tells of every miss.

    A wrong unit shows first as a patch that misses, so the error repeats the ``notes`` on each body that was missed.
    """
    found, misses, missed = {}, {}, []
    for port in ports:
        try:
            found[port] = find(port)
        except InputError as error:
            misses[str(error)] = error
            missed.append(port.body)
    if not misses:
        return found
    first, *others = misses.values()
    lines = [f"{first.remedy}."]
    if others:
        lines += [f"{len(others)} more {'patch misses' if len(others) == 1 else 'patches miss'}:"]
    lines += [f"  {error}" for error in others] + [note for body in dict.fromkeys(missed) for note in notes(body)]
    raise InputError(first.key, first.cause, "\n".join(lines).removesuffix("."))


def _stated(site: Footprint | Box) -> Region:
    if isinstance(site, Footprint):
        return site.region()
    return Region(np.array(site.centre), np.array(site.size), rotation_matrix(site.rotate).T)


def _default_region(body: BodyMesh, site: DefaultPatch) -> Region:
    """A square on the nearest face if that is flat, and a cube there if not. It turns with the body."""
    centre, normal, mesh = surface.nearest(body, np.array(site.point))
    side = _DEFAULT_SIDE * float(np.median(np.ptp(mesh.points @ mesh.axes.T, axis=0)))
    square = int(np.abs(mesh.axes @ normal).argmax())
    flat = Region(centre, side * (np.arange(3) != square), mesh.axes, normal)
    if abs(mesh.axes[square] @ normal) > 1 - 1e-9 and Patch.inside(mesh, flat).area > 0.05 * side**2:
        return flat
    return Region(centre, np.full(3, side), mesh.axes)


def _missed(port: Port, mesh: BodyMesh, region: Region, area: float) -> InputError:
    if region.piece is not None and isinstance(port.site, Footprint) and port.site.under_rail:
        cause = f"{port.name.removesuffix(' (rail)')}, at {wording.millimetres(port.at)}, is beyond the end of its rail"
        return InputError(port.key, cause, "Shorten the travel, or lengthen the rail's seat or guide.rail")
    nearest = surface.nearest(mesh, region.centre)[0]
    away = 1e3 * np.linalg.norm(nearest - region.centre)
    remedy = f"The nearest point of its surface is {wording.millimetres(nearest)}, {away:.3g} mm from that centre"
    if region.facing is None:
        cause = f"the patch of {port.name} misses the body {port.body!r}: none of its surface lies in that box"
        return InputError(port.key, cause, remedy)
    if Patch.inside(mesh, surface.snapped(mesh, replace(region, facing=-region.facing))).area > area:
        cause = f"{port.name} would lie inside the body {port.body!r}: the face there looks along the normal"
        return InputError(port.key, cause, "Reverse the axis's normal, which points from the rails to the moving body")
    cause = f"the footprint of {port.name} at {wording.millimetres(region.centre)} misses the body {port.body!r}"
    if area:
        cause += f", all but {area / (region.size[0] * region.size[1]):.0%} of it"
        remedy = "Move the block onto a flat face"
    return InputError(port.key, cause, remedy)
