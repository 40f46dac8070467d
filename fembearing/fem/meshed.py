"""The meshed form of a body."""

from __future__ import annotations

import copy

import numpy as np

from ..arrays import Floats, Ints
from . import rigid
from .assembly import Assembler, add_to_diagonal, isotropic
from .cholesky import Cholesky
from .dissection import dissect
from .mesh import Mesh


class MeshedForm:
    """Three unknowns for each node. The stiffness is factorised once, whatever is attached later."""

    def __init__(self, mesh: Mesh, modulus: float, poisson: float, density: float) -> None:
        self.size = mesh.unknowns
        self.inertia = mesh.inertia(density)
        self.rigid_motions = rigid.displacements(mesh.points - self.inertia.centre).reshape(-1, 6)
        assembler = Assembler(mesh)
        self._mass = assembler.mass(density)
        stiffness = assembler.stiffness(isotropic(modulus, poisson))
        # Six springs that just hold the body make the matrix definite, and carry nothing when the loads balance.
        held = _holding_dofs(self.rigid_motions, mesh.size)
        add_to_diagonal(stiffness, held, stiffness.diagonal()[held])
        self._factor = Cholesky(stiffness, dissect(mesh))
        self._stiffen = 1.0

    def stiffened(self, factor: float) -> MeshedForm:
        """The body with its modulus multiplied. It shares this one's factorisation."""
        other = copy.copy(self)
        other._stiffen = self._stiffen * factor
        return other

    def mass(self, accelerations: Floats) -> Floats:
        by_node = accelerations.reshape(self.size // 3, -1)
        return np.asarray(self._mass @ by_node).reshape(accelerations.shape)

    def flex(self, loads: Floats) -> Floats:
        return self._factor.solve(loads) / self._stiffen


def _holding_dofs(motions: Floats, size: float) -> Ints:
    """Six unknowns that restrain rigid motion with the longest lever arms: pivoted Gram-Schmidt on the rows."""
    rows = motions / [1, 1, 1, size, size, size]
    chosen = []
    for _ in range(6):
        chosen.append(int(np.einsum("ij,ij->i", rows, rows).argmax()))
        direction = rows[chosen[-1]] / np.linalg.norm(rows[chosen[-1]])
        rows = rows - np.outer(rows @ direction, direction)
    return np.array(chosen)
