"""A condensed body that takes loads which its basis was not made for, with no further solution of its mesh.

What the basis misses of the response is added as residual flexibility, with next to no mass (MacNeal, "A hybrid method
of component mode synthesis", 1971). Statics stay exact. The residual has no shape, so nothing can be drawn of it.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..arrays import Floats
from ..fem.forms import ModalForm
from ..solvers.rows import Rows
from .bodies import MeshedBody
from .condensed import CondensedBody
from .ports import Port

_ROUNDING = 1e-10
"""Of the flexibility in a direction."""


def residual_motions(body: MeshedBody, directions: Mapping[Port, Floats]) -> dict[Port, Floats]:
    """Each port's motion in some residual shapes of unit stiffness, for the directions that a basis is lacking."""
    if not directions:
        return {}
    loads = [body.rows(port).then(rows) for port, rows in directions.items()]
    in_basis = np.block([[load @ block for block in body.condensation.basis.blocks] for load in loads])
    whole = body.flexibility(directions)
    size = np.sqrt(np.diag(whole))
    values, vectors = np.linalg.eigh((whole - in_basis @ in_basis.T) / np.outer(size, size))
    root = size[:, None] * vectors[:, values > _ROUNDING] * np.sqrt(values[values > _ROUNDING])
    by_port = np.split(root, np.cumsum([len(load) for load in loads])[:-1])
    return {port: rows.T @ each for (port, rows), each in zip(directions.items(), by_port, strict=True)}


class SupplementedBody(CondensedBody):
    """Its last unknowns are the `residual_motions`, which have the highest frequency of the basis."""

    def __init__(self, meshed: MeshedBody, residual: Mapping[Port, Floats]) -> None:
        super().__init__(meshed)
        self._residual, self._size, self._highest = residual, self.form.size, self._modal.squares[-1]
        self.labels, count = [meshed.name], max((each.shape[1] for each in residual.values()), default=0)
        squares = np.pad(self._modal.squares, (0, count), mode="edge")
        self.form = ModalForm(self.basis.inertia, meshed.stiffen * squares)

    def rows(self, port: Port) -> Rows:
        matrix = np.zeros((port.size, self.form.size))
        matrix[:, : self._size] = self._readout(port)
        matrix[:, self._size :] = np.sqrt(self._highest) * self._residual.get(port, 0)
        return Rows(np.arange(self.form.size), matrix)

    def error(self, squares: Floats, shapes: Floats) -> Floats:
        """That of `fem.ritz`, with the residual as heavy as anything outside the basis can be."""
        reach = self._reach(squares)
        if not reach.max(initial=0) <= self.REACH:
            return np.full(len(squares), np.inf)
        unsolved = (self._modal.unsolved(shapes[6 : self._size]) ** 2).sum(axis=0)
        residual = self.meshed.stiffen * self._highest * (shapes[self._size :] ** 2).sum(axis=0) / squares
        return np.asarray(reach * (unsolved + residual) / (1 - reach))
