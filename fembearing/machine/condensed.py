"""Meshed bodies on their Ritz bases, which are far quicker to solve with, and are kept in the cache."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from .. import rigid
from ..arrays import Floats
from ..cache import Shelf
from ..fem.forms import ModalForm
from ..fem.region import Region
from ..fem.ritz import RitzBasis, combined, projected
from ..mesh.bonded import as_bonded
from ..solvers.rows import Rows, Stack
from .bodies import Field, MeshedBody, PatchExtent
from .ports import Port

_MOST_GROWTH = 200
"""Vectors by which a stored basis may outgrow the first. Later ones serve their own command alone."""


@dataclass(eq=False)
class Condensation:
    """A body's ``basis``, and for each port's `Port.identity`, the projector on the loads that it is exact for."""

    basis: RitzBasis
    spanned: dict[str, Floats] = field(default_factory=dict)
    parts: Floats = field(default_factory=lambda: np.zeros((0, 0, 0)))
    """The stiffness of each of the body's parts and bonds, between the first vectors of the basis."""
    first_size: int = 0
    stored_size: int = 0


_KEPT = {cls.__name__: cls for cls in (Condensation, RitzBasis, rigid.Inertia, Rows, PatchExtent, Region)}


def restore(body: MeshedBody) -> None:
    """Give a body what the cache has of its basis and its ports."""
    if body.shelf and (kept := _at_densities(body.shelf, body).get("basis", _KEPT, mapped=True)):
        body.condensation, body.known_ports = kept[0], copy.deepcopy(kept[1])


def keep(body: MeshedBody) -> None:
    """Put a body's basis in the cache, if it has grown."""
    found: Condensation = body.condensation
    size = len(found.basis)
    _part_stiffnesses(body)
    found.first_size = found.first_size or size
    if body.shelf and found.stored_size < size <= found.first_size + _MOST_GROWTH:
        found.stored_size = size
        _at_densities(body.shelf, body).put("basis", (found, body.known_ports), _KEPT)


def _at_densities(shelf: Shelf, body: MeshedBody) -> Shelf:
    return shelf.within(repr([float(medium.density) for medium in body.media]))


def _part_stiffnesses(body: MeshedBody) -> Floats:
    """`Condensation.parts`, brought up to the whole basis."""
    found, mesh = body.condensation, as_bonded(body.mesh)
    blocks, known, size = found.basis.blocks, found.parts.shape[1], len(found.basis)
    if len(body.labels) == 1:
        return np.eye(size)[None]
    if known < size:
        parts, start = np.zeros((len(body.labels), size, size)), 0
        parts[: len(found.parts), :known, :known] = found.parts
        for index, (block, forces) in enumerate(zip(blocks, found.basis.forces(body.form), strict=True)):
            new = slice(start, start := start + block.shape[1])
            if start > known:
                in_pieces = forces - mesh.root.T @ (mesh.root @ block)
                for matrix, span in zip(parts, mesh.spans, strict=False):
                    matrix[:start, new] = projected([each[span] for each in blocks[: index + 1]], in_pieces[span])
                    matrix[new, :start] = matrix[:start, new].T.copy()
        for matrix, rows in zip(parts[len(mesh.pieces) :], mesh.springs, strict=False):
            stretches = np.hstack([rows @ block for block in blocks])
            matrix[:] = stretches.T @ stretches
        found.parts = parts
    return np.asarray(found.parts)


def lacking(body: MeshedBody, directions: Mapping[Port, Floats]) -> dict[Port, Floats]:
    """Of some orthonormal directions at each port, those that a body's basis is not exact for."""
    spanned, result = body.condensation.spanned if body.condensation else {}, {}
    for port, rows in directions.items():
        if port.identity in spanned:
            _, sizes, rows = np.linalg.svd(rows - rows @ spanned[port.identity], full_matrices=False)
            rows = rows[sizes > 1e-7]
        if len(rows):
            result[port] = rows
    return result


def attach(body: MeshedBody, directions: Mapping[Port, Floats]) -> None:
    """Make a body's basis exact for some `lacking` directions."""
    form, loads = body.form, [body.rows(port).then(rows) for port, rows in directions.items()]
    found = body.condensation or Condensation(RitzBasis(form.inertia))
    forces = np.zeros((form.size, sum(map(len, loads))))
    Stack(loads, form.size).spread(np.eye(forces.shape[1]), forces)
    found.basis.add(form, forces)
    for port, rows in directions.items():
        found.spanned[port.identity] = found.spanned.get(port.identity, 0) + rows.T @ rows
    body.condensation = found


class CondensedBody:
    """A ``meshed`` body on its basis as it is now. Its unknowns are a rigid motion, and then the Ritz vectors."""

    REACH = 1 / 3
    """A basis is deep enough for a mode whose ω² is no more than this part of the least outside the basis."""

    def __init__(self, meshed: MeshedBody) -> None:
        self.meshed, self.basis = meshed, meshed.original.condensation.basis
        self.name, self.labels, self.files = meshed.name, meshed.labels, meshed.files
        self.notes, self.mesh_size, self._modal = meshed.notes, meshed.mesh_size, self.basis.modal
        self.form = ModalForm(self.basis.inertia, meshed.stiffen * self._modal.squares)
        self.stage, self.found, self.bow = meshed.stage, meshed.found, meshed.bow

    def stiffened(self, factor: float) -> CondensedBody:
        other = CondensedBody.__new__(CondensedBody)
        vars(other).update(vars(self), meshed=self.meshed.stiffened(factor))
        other.form = ModalForm(self.basis.inertia, other.meshed.stiffen * self._modal.squares)
        return other

    def rows(self, port: Port) -> Rows:
        return Rows(np.arange(self.form.size), self._readout(port))

    def nodal(self, unknowns: Floats) -> Floats:
        """The mesh's unknowns."""
        motions = rigid.displacements(self.meshed.mesh.independent_points - self.basis.inertia.centre).reshape(-1, 6)
        return combined([motions, *self._modal.blocks], np.vstack([unknowns[:6], self._modal.to_basis @ unknowns[6:]]))

    def field(self, unknowns: Floats) -> Field:
        return self.meshed.field(self.nodal(unknowns))

    def part_stiffnesses(self, shapes: Floats) -> Floats:
        in_basis = self._modal.to_basis @ shapes[6:]
        return np.asarray(in_basis.T @ self._parts() @ in_basis)

    def nodal_part_forces(self, index: int, shapes: Floats) -> Floats:
        return self.meshed.part_forces(index, self._strained(shapes))

    def part_forces(self, index: int, shapes: Floats) -> Floats:
        in_basis = self._parts()[index] @ (self._modal.to_basis @ shapes[6:])
        return np.pad(self._modal.to_basis.T @ in_basis, ((6, 0), (0, 0)))

    def error(self, squares: Floats, shapes: Floats) -> Floats | float:
        """Its basis is made to suit the modes before they are found."""
        return 0.0

    def missing(self, squares: Floats, shapes: Floats, tolerance: float) -> tuple[Floats, bool]:
        """The arguments of `RitzBasis.refine`, for modes of the machine that may each have a relative error."""
        reach = self._reach(squares)
        weights = np.sqrt(np.minimum(reach, 0.5) / (1 - np.minimum(reach, 0.5)))
        errors = self._modal.unsolved(shapes[6:]) * weights
        vectors, sizes, _ = np.linalg.svd(errors, full_matrices=False)
        is_met = (errors**2).sum(axis=0).max() <= tolerance
        return vectors[:, sizes > (math.inf if is_met else math.sqrt(tolerance / 2))], bool(reach.max() > self.REACH)

    def _reach(self, squares: Floats) -> Floats:
        return np.asarray(squares / self.meshed.stiffen * self.basis.beyond)

    def _readout(self, port: Port) -> Floats:
        nodal = self.meshed.rows(port)
        elastic = np.hstack([nodal @ block for block in self._modal.blocks]) @ self._modal.to_basis
        return np.hstack([port.rigid(self.basis.inertia.centre), elastic])

    def _parts(self) -> Floats:
        size = len(self._modal.squares)
        return self.meshed.stiffen * _part_stiffnesses(self.meshed.original)[:, :size, :size]

    def _strained(self, unknowns: Floats) -> Floats:
        return combined(self._modal.blocks, self._modal.to_basis @ unknowns[6:])
