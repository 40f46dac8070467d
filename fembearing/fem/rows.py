"""Linear maps that read a few of a long vector's entries."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Rows:
    """A wide matrix that is zero outside the columns ``dofs`` (sorted, distinct).

    A port is such a map. A spring or a mass on a port adds RᵀR to the machine's matrix, and is kept in this low-rank
    form: multiplied out, it would be a dense block over the whole patch.
    """

    dofs: Ints
    matrix: Floats

    def __len__(self) -> int:
        return len(self.matrix)

    def __add__(self, other: Rows) -> Rows:
        dofs = np.union1d(self.dofs, other.dofs)
        matrix = np.zeros((len(self), len(dofs)))
        for term in (self, other):
            matrix[:, np.searchsorted(dofs, term.dofs)] += term.matrix
        return Rows(dofs, matrix)

    def __matmul__(self, vectors: Floats) -> Floats:
        return self.matrix @ vectors[self.dofs]

    def then(self, matrix: Floats) -> Rows:
        """This map, followed by a small dense one."""
        return Rows(self.dofs, matrix @ self.matrix)

    def shifted(self, offset: int) -> Rows:
        """The same map, for unknowns that start at ``offset`` in a longer vector."""
        return Rows(self.dofs + offset, self.matrix)

    def spread(self, values: Floats, onto: Floats) -> None:
        """Add the transpose times ``values`` to ``onto``: a port's load becomes loads on the unknowns."""
        onto[self.dofs] += self.matrix.T @ values


def node_dofs(nodes: Ints) -> Ints:
    """The three unknowns of each node, in order."""
    return (3 * nodes[:, None] + np.arange(3)).ravel()
