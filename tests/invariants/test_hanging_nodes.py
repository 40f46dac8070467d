"""Solids of boxes against a grid of all their planes, and what must hold exactly of a mesh with hanging nodes."""

import functools

import numpy as np
import pytest
import scipy.ndimage
import scipy.sparse.linalg
from machines import assert_close
from scipy.spatial.transform import Rotation

from fembearing import rigid
from fembearing.errors import SolverError
from fembearing.fem.assembly import Assembler
from fembearing.fem.elasticity import isotropic
from fembearing.fem.inverse import two_level
from fembearing.fem.ordering import dissect
from fembearing.fem.patch import Patch, face_normals
from fembearing.fem.region import Region
from fembearing.mesh import bounds, box_mesher, hanging
from fembearing.mesh.boxes import BoxSolid, Grid, count_pieces
from fembearing.mesh.bricks import Planes, divided
from fembearing.mesh.cells import HEX20
from fembearing.mesh.grading import SizeField
from fembearing.mesh.mesh import Mesh
from fembearing.mesh.rejoin import rejoined
from fembearing.mesh.subdivide import subdivided
from fembearing.mesh.ties import Ties
from fembearing.solvers.block_matrices import add_to_diagonal
from fembearing.solvers.cholesky import Cholesky

SEEDS = range(6)


def random_boxes(seed, added=4, cut=4):
    """With odd seeds, many faces share a plane."""
    rng = np.random.default_rng(seed)
    low, size = rng.uniform(0, 0.6, (added + cut, 3)), rng.uniform(0.1, 0.5, (added + cut, 3))
    boxes = np.stack([low, low + size], axis=1)
    boxes[0] = (0.1, 0.1, 0.1), (0.8, 0.7, 0.6)
    return np.split(boxes.round(1) if seed % 2 else boxes, [added])


def full_grid(add, cut):
    lines = [np.unique(np.concatenate([add, cut])[..., axis]) for axis in range(3)]
    middles = np.stack(np.meshgrid(*((line[1:] + line[:-1]) / 2 for line in lines), indexing="ij"), axis=-1)
    inside = [((middles > low) & (middles < high)).all(axis=-1) for low, high in [*add, *cut]]
    return Grid(lines, np.any(inside[: len(add)], axis=0) & ~np.any(inside[len(add) :], axis=0))


@functools.cache
def random_mesh(seed):
    solid = BoxSolid(*random_boxes(seed))
    places = np.random.default_rng(seed).uniform(0.2, 0.7, (2, 1, 3)).repeat(2, axis=1)
    seeds = SizeField.of(places, np.array([[0.02, 0.06, np.inf], [np.inf, 0.1, 0.02]]))
    bricks = divided(solid, Planes.of(solid).graded(seeds + SizeField.of(solid.bounds[None], 0.5), 1), seeds, 1, np.inf)
    mesh = hanging.tied(hanging.brick_mesh(hanging.nested(bricks)))
    assert mesh.unknowns < 0.9 * 3 * len(mesh.points)
    return mesh


def areas(mesh):
    """Of the surface that looks each of the six ways."""
    corners = mesh.points[mesh.boundary]
    area = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 3] - corners[:, 0]), axis=1)
    return area @ (face_normals(mesh, mesh.boundary) @ np.hstack([np.eye(3), -np.eye(3)]) > 0.5)


def test_the_search_finds_every_pair_of_boxes_that_touch():
    first, second = (np.sort(np.random.default_rng(n).integers(0, 30, (n, 2, 3)), axis=1) * 1.0 for n in (50, 333))
    expected = ((first[:, None, 0] <= second[:, 1]) & (first[:, None, 1] >= second[:, 0])).all(axis=2)
    assert sorted(zip(*bounds.touching(first, second), strict=True)) == list(zip(*np.nonzero(expected), strict=True))


@pytest.mark.parametrize("seed", SEEDS)
def test_inertia_pieces_and_outline_equal_those_of_the_full_grid(seed, monkeypatch):
    monkeypatch.setattr(box_mesher, "_SMALL_GRID", 0)
    add, cut = random_boxes(seed, 5, 8)
    solid, grid = BoxSolid(add, cut), full_grid(add, cut)
    expected, outline = grid.mesh(), box_mesher.outline(solid)
    for inertia in (solid.inertia(2.0), outline.inertia(2.0)):
        assert_close(inertia.matrix(), expected.inertia(2.0).matrix(), 1e-12)
        assert_close(inertia.centre, expected.inertia(2.0).centre, 1e-12)
    assert count_pieces(solid.blocks) == scipy.ndimage.label(grid.filled)[1]
    assert_close(areas(outline), areas(expected), 1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_motion_is_continuous_between_bricks(seed):
    mesh, rng = random_mesh(seed), np.random.default_rng(seed)
    field = mesh.at_nodes(rng.normal(size=(mesh.unknowns, 1)))[..., 0]
    bricks = hanging.bounds_of(mesh.points, mesh.cells)
    low, high = np.maximum(bricks[:, None, 0], bricks[:, 0]), np.minimum(bricks[:, None, 1], bricks[:, 1])
    pairs = np.nonzero(np.triu((low <= high).all(axis=2) & (low < high).any(axis=2), 1))
    places = rng.uniform(low[pairs], high[pairs])
    ours, theirs = (
        np.einsum(
            "pn,pnx->px", HEX20.shapes((places - bricks[c, 0]) / bounds.sizes(bricks[c]))[0], field[mesh.cells[c]]
        )
        for c in pairs
    )
    assert_close(ours, theirs, 1e-11)
    assert_close(areas(mesh), areas(full_grid(*random_boxes(seed)).mesh()), 1e-12)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_patch_test(seed):
    """Pure bending, a quadratic field, is in equilibrium with its own tractions on the outer faces alone."""
    mesh = random_mesh(seed)
    x, _, z = mesh.independent_points.T
    forces = Assembler(mesh).stiffness(isotropic(1.0, 0.0)) @ np.column_stack([x * z, 0 * x, -(x**2) / 2]).ravel()
    loads = np.zeros((len(mesh.points), 3))
    for sign in (1, -1):
        patch = Patch.of_faces(mesh, mesh.boundary[sign * face_normals(mesh, mesh.boundary)[:, 0] > 0.5])
        np.add.at(loads[:, 0], patch.nodes, patch.shapes * (sign * patch.points[:, 2] * patch.areas)[:, None])
    assert_close(forces, (mesh.ties.spread.T @ loads).ravel(), 1e-9)
    assert Assembler(mesh).mass(3.0).sum() == pytest.approx(BoxSolid(*random_boxes(seed)).inertia(3.0).mass)


def test_a_patch_on_hanging_nodes_reads_the_same_from_the_unknowns():
    mesh = random_mesh(0)
    rows = Patch.inside(mesh, Region(np.full(3, 0.5), np.full(3, 0.6))).rigid_fit(np.zeros(3))
    assert np.isin(rows.dofs // 3, mesh.ties.dependent).any()
    unknowns = np.random.default_rng(0).normal(size=(mesh.unknowns, 2))
    assert_close(mesh.on_unknowns(rows) @ unknowns, rows @ mesh.at_nodes(unknowns).reshape(-1, 2), 1e-12)
    assert_close(mesh.on_unknowns(rows) @ rigid.displacements(mesh.independent_points).reshape(-1, 6), np.eye(6), 1e-11)


@pytest.mark.parametrize("seed", [1, 3])
def test_both_solvers_equal_superlu(seed):
    mesh = random_mesh(seed)
    matrix = Assembler(mesh).stiffness(isotropic(1.0, 0.3))
    add_to_diagonal(matrix, np.arange(mesh.unknowns), 1e-5)
    loads = np.random.default_rng(seed).normal(size=(mesh.unknowns, 1))
    expected = scipy.sparse.linalg.spsolve(matrix.tocsc(), loads)
    assert_close(Cholesky(matrix, dissect(mesh)).solve(loads)[:, 0], expected, 1e-8)
    method = two_level(mesh, matrix)
    inverse = scipy.sparse.linalg.LinearOperator(matrix.shape, lambda v: method.solve(v.reshape(-1, 1).astype(float)))
    assert_close(scipy.sparse.linalg.cg(matrix, loads, rtol=1e-9, maxiter=150, M=inverse)[0], expected, 1e-6)


def test_ties_may_form_a_ring_but_must_lead_out_of_it():
    ties = Ties.of(4, np.array([1, 2]), np.array([[0, 2], [1, 3]]), np.full((2, 2), 0.5))
    assert_close(ties.spread @ np.array([0.0, 3.0]), [0, 1, 2, 3], 1e-14)
    with pytest.raises(SolverError):
        Ties.of(3, np.array([1, 2]), np.array([[2], [1]]), np.ones((2, 1)))


def test_a_mesh_that_lost_its_ties_gets_them_back_and_can_be_halved():
    mesh = random_mesh(1).placed(Rotation.from_rotvec([0.3, -1, 0.5]).as_matrix(), np.array([3.0, 0, 1]))
    again = rejoined(Mesh(mesh.points, mesh.cells, HEX20, {"some": np.arange(0, len(mesh.boundary), 3)}))
    assert_close(again.ties.spread.toarray(), mesh.ties.spread.toarray(), 1e-10)
    assert np.array_equal(again.boundary, mesh.boundary)
    fine = subdivided(again)
    assert len(fine.cells) >= 8 * len(mesh.cells)
    assert_close(fine.ties.spread @ fine.independent_points, fine.points, 1e-12)
    before, after = (Patch.of_faces(each, each.boundary[each.groups["some"]]) for each in (again, fine))
    assert_close([after.area, *after.centroid], [before.area, *before.centroid], 1e-12)


@pytest.mark.parametrize(
    "others",
    [
        [[(1, 0, 0), (2, 1, 0.3)]],
        [[(1, 0, 0), (2, 1, 0.3)], [(1, 0, 0.3), (2, 1, 1.2)]],
        [[(1, 0, 0), (2, 1, 0.3)], [(1, 0, 0.3), (2, 1, 1)], [(5, 0, 0), (6, 1, 1)]],
        [[(1, 0, 0), (2, 1, 0.3)], [(1, 0, 0.3), (2, 1, 1)], [(0.2, 0.2, 0.2), (0.4, 0.4, 0.4)]],
    ],
    ids=["half-covered", "staggered", "loose", "overlapping"],
)
def test_bricks_that_cannot_be_tied_exactly_are_left_as_they_are(others):
    mesh = hanging.brick_mesh(np.array([[(0, 0, 0), (1, 1, 1)], *others], dtype=float))
    assert rejoined(mesh) is mesh
