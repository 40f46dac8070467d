"""The meshed form of a body."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy.sparse as sp

from .. import rigid
from ..arrays import Floats
from ..cache import Shelf
from ..errors import SolverError
from ..mesh.bonded import BodyMesh, as_bonded
from ..solvers import memory, threads
from ..solvers.block_matrices import add_to_diagonal, block_diagonal
from ..solvers.cholesky import Cholesky
from ..solvers.products import RowPartitioned
from ..solvers.rows import Rows
from .assembly import Assembler
from .cut_cells import uneven_stiffness
from .elasticity import Medium
from .inverse import StiffnessSolver

Matrices = tuple[sp.csr_array, sp.bsr_array]


class MeshedForm:
    """Three unknowns for each independent node. The stiffness is factorised once, whatever is attached later."""

    def __init__(
        self,
        mesh: BodyMesh,
        media: Sequence[Medium],
        solver: str = "auto",
        shelf: Shelf | None = None,
        assembly: Callable[[], Matrices] | None = None,
    ) -> None:
        """``assembly`` finishes the `matrices`, if they have been started."""
        self.size, self._mesh = mesh.unknowns, mesh
        with threads.single_blas():
            kept = shelf and shelf.get("matrices", {}, mapped=True)
            _, stiffness = self._matrices = kept or (assembly() if assembly else matrices(mesh, media))
            self._weigh([medium.density for medium in media])
            # Six statically determinate springs make the matrix definite, and carry nothing when the loads balance.
            self._support_dofs = rigid.support_dofs(_motions(mesh, mesh.points.mean(axis=0)), mesh.size)
        if not kept:
            support_stiffness = np.abs(stiffness.data[:: len(stiffness.data) // 99 + 1]).max()
            add_to_diagonal(stiffness, self._support_dofs, support_stiffness)
        self._inverse = StiffnessSolver(mesh, stiffness, solver, shelf)
        self._modulus_factor = 1.0
        if shelf and not kept:
            self.put_on(shelf)

    def _weigh(self, densities: Sequence[float]) -> None:
        unit, self._densities = self._matrices[0], densities
        entries = np.diff(unit.indptr[[0, *(span.stop // 3 for span in as_bonded(self._mesh).spans)]])
        mass = sp.csr_array((unit.data * np.repeat(densities, entries), unit.indices, unit.indptr), unit.shape)
        self._mass, self.inertia = RowPartitioned(mass), _inertia(self._mesh.independent_points, mass)
        self.rigid_motions = _motions(self._mesh, self.inertia.centre)
        self._relief: list[Floats] = []
        """Once `flexibility` has needed them: the responses to the inertia of each rigid motion, and their work."""

    def weighed(self, densities: Sequence[float]) -> MeshedForm:
        """The body with other densities of its parts. It shares this one's factorisation."""
        other = copy.copy(self)
        if densities != self._densities:
            other._weigh(densities)
        return other

    def put_on(self, shelf: Shelf) -> None:
        """Its matrices and its factor."""
        shelf.put("matrices", self._matrices, {}, seldom_read=True)
        self._inverse.put_on(shelf)

    @property
    def exact(self) -> bool:
        return self._inverse.exact

    def make_exact(self, if_it_fits: bool = False) -> None:
        if not (self.exact or self._inverse.try_direct() or if_it_fits):
            cause = "the iteration did not converge, and a direct solution would not fit in memory"
            raise SolverError("mesh_size", cause, "Make it larger, or mesh thin walls with less slender elements")

    def stiffened(self, factor: float) -> MeshedForm:
        """The body with its modulus multiplied. It shares this one's factorisation."""
        other = copy.copy(self)
        other._modulus_factor = self._modulus_factor * factor
        return other

    def mass(self, accelerations: Floats) -> Floats:
        return (self._mass @ accelerations.reshape(self.size // 3, -1)).reshape(accelerations.shape)

    def stiffness(self, displacements: Floats) -> Floats:
        # Rigid motion is taken out before and after, or its rounding would swamp the springs of a very stiff body.
        to_rigid_motion = np.linalg.inv(self.rigid_motions[self._support_dofs])
        strained = np.array(displacements, order="C")
        threads.add_product(strained, self.rigid_motions, -to_rigid_motion @ displacements[self._support_dofs])
        forces = self._inverse.product @ strained
        forces[self._support_dofs] -= to_rigid_motion.T @ threads.inner(self.rigid_motions, forces)
        return forces if self._modulus_factor == 1 else np.multiply(forces, self._modulus_factor, out=forces)

    def flex(self, loads: Floats) -> Floats:
        result = self._inverse.method.solve(loads)
        return result if self._modulus_factor == 1 else np.divide(result, self._modulus_factor, out=result)

    def flexibility(self, parts: Sequence[Rows]) -> Floats | None:
        """Between some loads, with inertia relief. None unless it has a whole factor, and memory to spare."""
        loads = sp.vstack([_sparse(rows, self.size) for rows in parts], format="csr").T
        if type(method := self._inverse.method) is not Cholesky or not memory.fits(16.0 * math.prod(loads.shape)):
            return None
        if not self._relief:
            momenta = self.mass(self.rigid_motions) @ np.linalg.inv(self.inertia.matrix())
            self._relief += [responses := method.solve(momenta), momenta.T @ responses]
        (relieving, between), resultants = self._relief, loads.T @ self.rigid_motions
        cross = (loads.T @ relieving) @ resultants.T
        result = method.flexibility(loads.tocoo()) - cross - cross.T + resultants @ between @ resultants.T
        return np.asarray(result / self._modulus_factor)


def _motions(mesh: BodyMesh, about: Floats) -> Floats:
    return rigid.displacements(mesh.independent_points - about).reshape(-1, 6)


def _sparse(rows: Rows, size: int) -> sp.csr_array:
    starts = len(rows.dofs) * np.arange(len(rows) + 1)
    return sp.csr_array((rows.matrix.ravel(), np.tile(rows.dofs, len(rows)), starts), shape=(len(rows), size))


def matrices(body: BodyMesh, media: Sequence[Medium]) -> Matrices:
    """The mass of one displacement component at unit density, and the stiffness with that of the bonds."""
    mesh, masses, stiffnesses = as_bonded(body), [], []
    for piece, medium in zip(mesh.pieces, media, strict=True):
        assembler = Assembler(piece)
        masses.append(assembler.mass(1.0))
        stiffnesses.append(assembler.stiffness(medium.tensor))
        if piece.cut:
            stiffnesses[-1] = sp.bsr_array(stiffnesses[-1] + uneven_stiffness(piece, medium.tensor).tobsr((3, 3)))
    if not mesh.springs:
        return masses[0], stiffnesses[0]
    root, stiffness = mesh.root.tobsr((3, 3)), block_diagonal(stiffnesses)
    stiffnesses.clear()
    bonds = root.T @ root
    return sp.csr_array(sp.block_diag(masses, format="csr")), sp.bsr_array(stiffness + bonds)


def _inertia(points: Floats, mass: sp.csr_array) -> rigid.Inertia:
    weights = mass.sum(axis=1)
    centre = weights @ points / weights.sum()
    second = (points - centre).T @ (mass @ (points - centre))
    return rigid.Inertia(float(weights.sum()), centre, np.trace(second) * np.eye(3) - second)
