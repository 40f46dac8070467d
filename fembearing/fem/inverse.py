"""The inverse of a body's stiffness, by the method that was planned for it."""

from __future__ import annotations

import functools

import numpy as np
import scipy.sparse as sp

from ..arrays import Floats
from ..cache import Shelf
from ..mesh.bonded import BodyMesh
from ..mesh.mesh import Mesh
from ..mesh.ties import Ties
from ..solvers import memory, threads
from ..solvers.block_matrices import projected
from ..solvers.cholesky import Cholesky
from ..solvers.dissection import Dissection, Front
from ..solvers.products import Product, block_product
from ..solvers.refinement import MixedPrecisionCholesky
from ..solvers.two_level import TwoLevel
from .ordering import dissect
from .solver_plan import Method, planned

KeptFactor = tuple[Dissection, Floats]
_KEPT = {"Dissection": Dissection, "Front": Front}


class StiffnessSolver:
    """A supported body's stiffness matrix, and its exact or approximate inverse."""

    def __init__(self, mesh: BodyMesh, matrix: sp.bsr_array, solver: str, shelf: Shelf | None = None) -> None:
        """A factor on the ``shelf`` is read when it is first needed. A new one is put there."""
        self._mesh, self._matrix, self._solver, self._shelf = mesh, matrix, solver, shelf
        self._unkept: dict[str, Cholesky] = {}
        if solver == "iterative" or not (shelf and shelf.has("factor")):
            self._first_method()

    def put_on(self, shelf: Shelf) -> None:
        """The factor that was made here, once."""
        self._shelf = shelf
        for name, factor in self._unkept.items():
            shelf.put(name, (factor.dissection, factor.storage), _KEPT, seldom_read=True)
        self._unkept = {}

    @functools.cached_property
    def method(self) -> Cholesky | TwoLevel:
        if kept := self._kept("factor"):
            return Cholesky(self._matrix, *kept)
        self._solver = "direct"  # Its users have been told that it is exact.
        return self._first_method()

    @property
    def exact(self) -> bool:
        return not isinstance(vars(self).get("method"), TwoLevel)

    @property
    def product(self) -> Product:
        """Only an iteration makes enough products to be worth the compiled one's start-up."""
        return method.product if isinstance(method := vars(self).get("method"), TwoLevel) else self._matrix

    def _first_method(self) -> Cholesky | TwoLevel:
        self._cost = planned(self._mesh, self._solver)
        method = self._build()
        self._cost.built, self.method = True, method
        return method

    def try_direct(self) -> bool:
        """Replace the approximate inverse by an exact one, if that fits."""
        if not self._cost.factorise():
            return False
        del self.method
        self._unkept = {}
        self.method = self._build()
        return isinstance(self.method, Cholesky)

    def _build(self) -> Cholesky | TwoLevel:
        memory.release()
        while (method := self._try_planned_method()) is None:
            self._cost.refuse_rounding()
        memory.release()
        if self._shelf:
            self.put_on(self._shelf)
        return method

    def _try_planned_method(self) -> Cholesky | TwoLevel | None:
        method, dissection = self._cost.method, self._cost.dissection
        assert dissection is not None
        if method is Method.FACTOR:
            self._unkept = {"factor": (whole := Cholesky(self._matrix, dissection))}
            return whole
        if method is Method.ROUNDED_FACTOR:
            kept = self._kept("rounded")
            if not (rounded := MixedPrecisionCholesky(self._matrix, *(kept or (dissection, None)))).converges:
                return None
            self._unkept = {} if kept else {"rounded": rounded}
            return rounded
        with threads.single_blas():
            levels = two_level(self._mesh, self._matrix, kept := self._kept("coarse"))
        self._unkept = {} if kept else {"coarse": levels.coarse_factor}
        return levels

    def _kept(self, name: str) -> KeptFactor | None:
        return self._shelf.get(name, _KEPT, mapped=True) if self._shelf else None


def two_level(mesh: BodyMesh, matrix: sp.bsr_array, kept: KeptFactor | None = None) -> TwoLevel:
    """The two-level preconditioner whose coarse level is the linear element on the same cells."""
    linear = Ties.side_by_side([(_linear_ties(piece), len(piece.points)) for piece in mesh.pieces])
    assert linear is not None
    spread = linear.spread[mesh.ties.independent] if mesh.ties else linear.spread
    if kept:
        return TwoLevel(matrix, block_product(matrix), spread, Cholesky(matrix, *kept))
    coarse = threads.ahead(functools.partial(projected, matrix, spread))
    dissection, product = dissect(mesh, linear), block_product(matrix)
    return TwoLevel(matrix, product, spread, Cholesky(coarse(), dissection))


def _linear_ties(mesh: Mesh) -> Ties:
    """The mesh's own ties, and each other node that is no cell's corner tied to the two ends of its edge."""
    count, corners = len(mesh.points), len(mesh.cell.corners)
    ends = np.full((count, 2), -1)
    ends[mesh.cells[:, corners:]] = mesh.cells[:, np.array(mesh.cell.edges)]
    ends[mesh.cells[:, :corners]] = -1
    follows = sp.csr_array((count, count))
    if mesh.ties:
        ends[mesh.ties.dependent] = -1
        follows = mesh.ties.matrix()
    nodes = np.flatnonzero(ends[:, 0] >= 0)
    halves = sp.csr_array((np.full(2 * len(nodes), 0.5), (np.repeat(nodes, 2), ends[nodes].ravel())), follows.shape)
    return Ties.of_matrix(follows + halves)
