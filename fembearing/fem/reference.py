"""A body solved with scikit-fem alone: its mesh, bases, forms, condensation and solver.

This is the plain statement of what `meshed.MeshedForm` computes quickly, and the two must agree. Read it first.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
import skfem
from scipy.sparse.linalg import splu
from skfem.helpers import ddot, sym_grad, trace
from skfem.models.elasticity import lame_parameters

from .. import rigid
from ..arrays import Floats, Ints
from ..mesh.bonded import BodyMesh, BondedMesh, as_bonded
from ..mesh.cells import HEX20, TET10, Cell
from ..mesh.mesh import Mesh
from ..solvers import memory
from .cut_cells import uneven_stiffness
from .elasticity import Medium
from .solver_plan import solver_cost

_CELLS_AT_ONCE = 400
"""A basis holds every shape function at every quadrature point, which is 150 kB for a brick."""
_SUPERLU_MEMORY = 4
"""Its memory, over that of the package's own factor."""


@dataclass(repr=False)
class MeshHexS2(skfem.MeshHex1):
    """Bricks that are curved by their 20 nodes."""

    elem: type[skfem.Element] = skfem.ElementHexS2


class ReferenceForm:
    """A free, linear elastic body. Independent node n has the unknowns 3n, 3n + 1 and 3n + 2."""

    exact = True

    def __init__(self, mesh: BodyMesh, media: Sequence[Medium]) -> None:
        what = f"scikit-fem's solution of {mesh.unknowns:,} unknowns"
        memory.require(
            _SUPERLU_MEMORY * solver_cost(mesh).factor, "solver", what, "Leave it out, or use a larger mesh_size"
        )
        stiffnesses, masses = zip(*map(_matrices, mesh.pieces, media), strict=True)
        bonds = as_bonded(mesh).root
        self._stiffness = sp.csr_matrix(sp.block_diag(stiffnesses) + bonds.T @ bonds)
        self.size, self._mesh = mesh.unknowns, mesh
        self._unit_masses = [mass / medium.density for mass, medium in zip(masses, media, strict=True)]
        self._weigh([medium.density for medium in media])

        # A statically determinate support of six unknowns carries nothing when the loads balance.
        held = rigid.support_dofs(self.rigid_motions, mesh.size)
        self._condensed, _, _, self._free = skfem.condense(self._stiffness, np.zeros(self.size), D=held)
        self._factor = splu(
            self._condensed.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        self._modulus_factor = 1.0

    def _weigh(self, densities: Sequence[float]) -> None:
        masses = [density * mass for density, mass in zip(densities, self._unit_masses, strict=True)]
        self._mass, origin = sp.block_diag(masses, format="csr"), self._mesh.points.mean(axis=0)
        motions = rigid.displacements(self._mesh.independent_points - origin).reshape(-1, 6)
        self.inertia = rigid.Inertia.of_matrix(motions.T @ self._mass @ motions, origin)
        self.rigid_motions = motions @ rigid.transport(origin - self.inertia.centre)

    def weighed(self, densities: Sequence[float]) -> ReferenceForm:
        other = copy.copy(self)
        other._weigh(densities)
        return other

    def flex(self, loads: Floats) -> Floats:
        displacements = np.zeros(loads.shape)
        displacements[self._free] = skfem.solve(self._condensed, loads[self._free], solver=self._solve_with_factor)
        return displacements / self._modulus_factor

    def mass(self, accelerations: Floats) -> Floats:
        return np.asarray(self._mass @ accelerations)

    def stiffness(self, displacements: Floats) -> Floats:
        return np.asarray(self._modulus_factor * (self._stiffness @ displacements))

    def stiffened(self, factor: float) -> ReferenceForm:
        other = copy.copy(self)
        other._modulus_factor *= factor
        return other

    def make_exact(self, if_it_fits: bool = False) -> None:
        """It always is."""

    def flexibility(self, loads: object) -> None:
        """It has no short cut."""

    def put_on(self, shelf: object) -> None:
        """Nothing of the reference is kept."""

    def _solve_with_factor(self, matrix: Any, loads: Floats) -> Floats:
        """scikit-fem's direct solver is SuperLU, and factorises at every call. This keeps the factor."""
        return np.asarray(self._factor.solve(loads))


def _matrices(mesh: Mesh, medium: Medium) -> tuple[Any, Any]:
    """The stiffness and mass of one part."""
    lame, shear = lame_parameters(medium.modulus, medium.poisson)

    @skfem.BilinearForm
    def elasticity(u: Any, v: Any, w: Any) -> Any:
        strain, virtual = sym_grad(u), sym_grad(v)
        work = 2 * shear * ddot(strain, virtual) + lame * trace(strain) * trace(virtual)
        for pick in medium.axial_shears:
            work += (medium.shear_factor - 1) * shear * np.tensordot(pick, strain) * np.tensordot(pick, virtual)
        return w.fill * work

    @skfem.BilinearForm
    def inertia(u: Any, v: Any, w: Any) -> Any:
        return w.fill * medium.density * u * v

    cells, nodes = skfem_mesh(mesh)
    fill = np.ones(len(mesh.cells)) if mesh.fill is None else mesh.fill
    stiffness = _assembled(elasticity, cells, skfem.ElementVector(cells.elem()), mesh.cell.stiffness_order, fill)
    mass = _assembled(inertia, cells, cells.elem(), mesh.cell.mass_order, fill)

    # From our unknowns to scikit-fem's. Hanging nodes follow the larger cells that they lie on.
    follow = mesh.ties.spread[nodes] if mesh.ties else sp.eye_array(len(mesh.points), format="csr")[nodes]
    spread = sp.kron(follow, np.eye(3), format="csr")
    stiffness = spread.T @ stiffness @ spread
    if mesh.cut:
        stiffness += uneven_stiffness(mesh, medium.tensor)
    return stiffness, sp.kron(follow.T @ mass @ follow, np.eye(3), format="csr")


def _assembled(form: Any, cells: Any, element: Any, order: int, fill: Floats) -> Any:
    runs = np.array_split(np.arange(cells.nelements), -(-cells.nelements // _CELLS_AT_ONCE))
    bases = (skfem.Basis(cells, element, intorder=order, elements=run) for run in runs)
    return sum(form.assemble(basis, fill=fill[basis.tind, None] * np.ones(len(basis.W))) for basis in bases)


def skfem_mesh(mesh: Mesh) -> tuple[Any, Ints]:
    """A curved scikit-fem mesh, and our node at each of its nodes."""
    kind = skfem.MeshTet2 if mesh.cell is TET10 else MeshHexS2
    ours = mesh.cells[:, np.argsort(_local_order(mesh.cell, kind.elem))].T
    used, corners = np.unique(ours[: len(mesh.cell.corners)], return_inverse=True)
    corners = np.ascontiguousarray(corners.reshape(-1, len(mesh.cells)))
    numbering = kind(np.ascontiguousarray(mesh.points[used].T), corners).dofs.element_dofs
    nodes = np.empty(numbering.max() + 1, dtype=int)
    nodes[numbering] = ours
    return kind(np.ascontiguousarray(mesh.points[nodes].T), corners), nodes


def on_basis(meshes: Sequence[Mesh], displacements: Floats) -> tuple[Any, list[Floats]]:
    """A vector-valued basis on some meshes, and each state of (nodes, 3, states) displacements as a vector on it.

    Its mesh is one of scikit-fem's own kinds, with the true surface as the boundary "outer".
    """
    bonded = BondedMesh(tuple(meshes))
    pieces = list(zip(bonded.node_starts, meshes, strict=False))
    mesh = Mesh(bonded.points, np.vstack([start + piece.cells for start, piece in pieces]), meshes[0].cell)
    cells, nodes = skfem_mesh(mesh)
    element = cells.elem()
    if mesh.cell is not TET10:
        full = skfem.MeshHex2(cells.p[:, : cells.nvertices], cells.t)
        places = np.zeros((3, full.dofs.element_dofs.max() + 1))
        places[:, full.dofs.element_dofs] = cells.mapping().F(skfem.ElementHex2.doflocs.T).transpose(0, 2, 1)
        cells = skfem.MeshHex2(places, cells.t)
    corners = len(mesh.face.corners)
    outer = np.vstack([start + piece.boundary[:, :corners] for start, piece in pieces])
    labels = np.unique(np.sort(np.vstack([nodes[cells.facets.T], outer])), axis=0, return_inverse=True)[1].ravel()
    cells = cells.with_boundaries({"outer": np.flatnonzero(np.isin(labels[: -len(outer)], labels[-len(outer) :]))})
    basis = skfem.Basis(cells, skfem.ElementVector(element), intorder=4)
    return basis, [state.ravel() for state in displacements[nodes].transpose(2, 0, 1)]


def cells_of(mesh: Any) -> tuple[str, Ints] | None:
    """meshio's name for the cells of a scikit-fem mesh, and their nodes in VTK's order; none if they are not solid.

    A brick of 27 nodes loses those in its faces and its middle.
    """
    cell = {skfem.refdom.RefTet: TET10, skfem.refdom.RefHex: HEX20}.get(mesh.elem.refdom)
    if cell is None:
        return None
    nodes = mesh.dofs.element_dofs.T[:, _local_order(cell, mesh.elem)]
    if len(mesh.elem.doflocs) < len(cell.nodes):
        return cell.name.rstrip("012"), nodes[:, : len(cell.corners)]
    return cell.name, nodes


def _local_order(cell: Cell, element: Any) -> Ints:
    """The element's node that lies nearest to each of the cell's."""
    return np.asarray(np.linalg.norm(cell.nodes[:, None] - element.doflocs, axis=2).argmin(axis=1))
