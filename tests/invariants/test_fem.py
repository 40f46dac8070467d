"""Assembly, factorisation and patches, against oracles and what must hold exactly."""

import numpy as np
import pytest
import scipy.sparse.linalg
import skfem
from machines import assert_close
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from skfem.helpers import dot
from skfem.models.elasticity import lame_parameters, linear_elasticity

from fembearing import rigid
from fembearing.errors import SolverError
from fembearing.fem import assembly
from fembearing.fem.assembly import Assembler
from fembearing.fem.elasticity import isotropic
from fembearing.fem.ordering import dissect
from fembearing.fem.patch import Patch
from fembearing.fem.region import Region
from fembearing.fem.stress import nodal_stress, von_mises
from fembearing.mesh.boxes import Grid
from fembearing.mesh.cells import HEX20, TET10
from fembearing.mesh.mesh import Mesh
from fembearing.solvers.block_matrices import add_to_diagonal
from fembearing.solvers.cholesky import Cholesky
from fembearing.solvers.rows import node_dofs

LINES = np.array([0, 0.3, 0.7, 1.0]), np.array([0, 0.45, 0.8]), np.array([0, 0.2, 0.5])


def block_mesh(cell):
    if cell is HEX20:
        return Grid(LINES, np.ones((3, 2, 2), dtype=bool)).mesh()
    linear = skfem.MeshTet.init_tensor(*LINES).oriented()
    corners = linear.p.T[linear.t.T]
    nodes = np.concatenate([corners, corners[:, np.array(TET10.edges)].mean(axis=2)], axis=1)
    points, cells = np.unique(nodes.reshape(-1, 3).round(12), axis=0, return_inverse=True)
    return Mesh(points, cells.reshape(-1, 10), TET10)


@pytest.fixture(params=[HEX20, TET10], ids=lambda cell: cell.name)
def mesh(request):
    return block_mesh(request.param)


def test_assembly_equals_the_plain_vector_form(mesh):
    shear = np.array([[1, 0.2, 0], [0.1, 1, -0.3], [0, 0.15, 1]])
    kind, element = (skfem.MeshHex, skfem.ElementHexS2) if mesh.cell is HEX20 else (skfem.MeshTet, skfem.ElementTetP2)
    linear = kind.init_tensor(*LINES)
    linear = kind(shear @ linear.p, linear.t)
    mesh = Mesh(mesh.points @ shear.T, mesh.cells, mesh.cell)
    basis = skfem.Basis(linear, skfem.ElementVector(element()), intorder=4 if mesh.cell is HEX20 else 6)
    order = node_dofs(KDTree(basis.doflocs.T[::3]).query(mesh.points)[1])
    stiffness = linear_elasticity(*lame_parameters(3.0, 0.27)).assemble(basis)
    mass = skfem.BilinearForm(lambda u, v, _: 5 * dot(u, v)).assemble(basis)
    assembler = Assembler(mesh)
    assert_close(assembler.stiffness(isotropic(3.0, 0.27)).toarray(), stiffness[order][:, order].toarray(), 1e-12)
    assert_close(np.kron(assembler.mass(5).toarray(), np.eye(3)), mass[order][:, order].toarray(), 1e-12)
    assert np.linalg.eigvalsh(assembler.mass(5).toarray()).min() > 0


@pytest.mark.parametrize("bulge", [0.0, 0.01])
def test_copies_of_a_brick_assemble_as_bricks_that_all_differ(bulge, monkeypatch):
    """Both ways are made to work in several pieces. With a bulge, the copies are curved."""
    monkeypatch.setattr(assembly, "_BAND", 50)
    monkeypatch.setattr(assembly, "_RUN", 2)
    grid = Grid((np.arange(5) / 4, *LINES[1:]), np.ones((4, 2, 2), dtype=bool)).mesh()
    points = grid.points @ [[1, 0, 0], [0.2, 1, -0.3], [0, 0.15, 1]] + bulge * np.cos(8 * np.pi * grid.points[:, :1])
    mesh = Mesh(points, grid.cells, HEX20, fill=np.linspace(0.1, 1, 16))
    assert len(assembly._congruent(mesh)[0]) == 4
    copies = Assembler(mesh)
    monkeypatch.setattr(assembly, "_congruent", lambda _: None)
    for matrix in (lambda each: each.mass(5), lambda each: each.stiffness(isotropic(3.0, 0.27))):
        assert_close(matrix(copies).toarray(), matrix(Assembler(mesh)).toarray(), 1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_cholesky_equals_superlu_on_ragged_shapes(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 7, 3)
    filled = rng.random(shape) < 0.7
    filled.flat[0] = True
    mesh = Grid(tuple(np.cumsum(rng.uniform(0.2, 1, n + 1)) for n in shape), filled).mesh()
    matrix = Assembler(mesh).stiffness(isotropic(1.0, 0.3))
    add_to_diagonal(matrix, np.arange(mesh.unknowns), 1e-3)
    loads = rng.normal(size=(mesh.unknowns, 3))
    assert_close(Cholesky(matrix, dissect(mesh)).solve(loads), scipy.sparse.linalg.spsolve(matrix.tocsc(), loads), 1e-9)


def test_cholesky_refuses_an_indefinite_matrix(mesh):
    matrix = Assembler(mesh).stiffness(isotropic(1.0, 0.3))
    add_to_diagonal(matrix, np.arange(mesh.unknowns), -1e-3)
    with pytest.raises(SolverError):
        Cholesky(matrix, dissect(mesh))


@pytest.mark.parametrize("seed", range(5))
def test_a_patch_that_cuts_elements_is_exact(mesh, seed):
    rng = np.random.default_rng(seed)
    axes = Rotation.from_euler("z", rng.uniform(0, 6)).as_matrix()
    region = Region(np.array([*rng.uniform(0.35, 0.45, 2), 0.5]), np.array([*rng.uniform(0.1, 0.4, 2), 0]), axes)
    patch = Patch.inside(mesh, region)
    assert patch.area == pytest.approx(region.size[0] * region.size[1], rel=1e-12)
    assert_close(patch.centroid, region.centre, 1e-12)
    at, motions = rng.normal(size=3), rigid.displacements(mesh.points).reshape(-1, 6)
    assert_close(patch.rigid_fit(at) @ motions, rigid.transport(at), 1e-11)
    bowl = np.outer(region.local(mesh.points)[:, 0] ** 2, [0, 0, 1]).reshape(-1, 1)
    assert (patch.rigid_fit(region.centre) @ bowl)[2, 0] == pytest.approx(region.size[0] ** 2 / 12, rel=1e-10)
    fitted = region.polynomials(patch.points)[0] @ (patch.polynomial_fit(region) @ bowl).reshape(-1, 3)
    assert_close(fitted[:, 2], region.local(patch.points)[:, 0] ** 2, 1e-9)


def test_an_overhanging_footprint_still_follows_rigid_motion(mesh):
    region = Region(np.array([0.95, 0.05, 0.5]), np.array([0.4, 0.3, 0]))
    patch = Patch.inside(mesh, region)
    assert patch.area == pytest.approx(0.25 * 0.2)
    fit = patch.polynomial_fit(region) @ rigid.displacements(mesh.points).reshape(-1, 6)
    assert_close(fit, region.rigid_coefficients(np.zeros(3)), 1e-10)


def test_a_box_takes_every_face_inside_it(mesh):
    assert Patch.inside(mesh, Region(np.array([1, 0.8, 0.5]), np.full(3, 0.2))).area == pytest.approx(3 * 0.01)


def test_stress_of_a_quadratic_field_is_exact(mesh):
    x, y, z = mesh.points.T
    stress = nodal_stress(mesh, isotropic(2.0, 0.0), np.column_stack([x * z, 0 * x, y**2]))
    assert_close(stress, np.column_stack([2 * z, 0 * x, 0 * x, 0 * x, 2 * y, x]), 1e-12)
    assert_close(von_mises(stress), np.sqrt(4 * z**2 + 3 * (4 * y**2 + x**2)), 1e-12)
