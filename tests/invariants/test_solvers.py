"""The iterative path gives what the direct one gives, or falls back to it."""

import threading

import numpy as np
import pytest
import scipy.sparse as sp
from machines import assert_same, stack, table
from solver_models import tetrahedra

import fembearing as fb
from fembearing.fem import inverse, meshed
from fembearing.solvers import cholesky, iterative, memory, threads
from fembearing.solvers.products import block_product


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    body = tetrahedra(tmp_path_factory.mktemp("tets") / "t.vtu", (0.6, 0.4, 0.03), (15, 10, 1), bulge=0.01)
    return table().changed({"bodies.table": body, "points.tool.mass": 20, "cases.cutting.weight": True})


@pytest.fixture
def no_fallback(monkeypatch):
    def refuse(self, if_it_fits=False):
        assert self.exact, "the iteration fell back"

    monkeypatch.setattr(meshed.MeshedForm, "make_exact", refuse)


@pytest.mark.parametrize(
    ("options", "portable"),
    [({}, "0"), ({}, "1"), ({"bearings": "solid"}, "0"), ({"bearings": "four-springs", "stiffen": 1e4}, "1")],
)
def test_iterative_equals_direct(model, options, portable, monkeypatch, no_fallback):
    monkeypatch.setenv("FEMBEARING_PORTABLE", portable)
    assert_same(*(fb.solve(model, modes=10, solver=solver, **options) for solver in ("iterative", "direct")), 1e-6)


def test_free_cubes_keep_every_repeated_mode(tmp_path, no_fallback):
    body = tetrahedra(tmp_path / "c.vtu", (1, 1, 1), (3, 3, 3))
    one = fb.solve(fb.Model(bodies={"a": body}), modes=9, solver="direct").frequencies
    four = fb.solve(fb.Model(bodies=dict.fromkeys("abcd", body)), modes=36, solver="iterative").frequencies
    np.testing.assert_allclose(four, np.repeat(one, 4), rtol=1e-6)


def test_a_thin_plate_and_slender_bricks_still_give_the_direct_answer(tmp_path):
    plate = fb.Model(bodies={"a": tetrahedra(tmp_path / "p.vtu", (1, 0.8, 0.002), (8, 7, 1))})
    for model in (plate, stack()):
        assert_same(*(fb.solve(model, modes=9, solver=solver) for solver in ("iterative", "direct")), 1e-6)


def test_an_iteration_that_gives_up_falls_back_or_fails_loudly(model, monkeypatch):
    direct = fb.solve(model, solver="direct")
    monkeypatch.setattr(iterative, "_STEPS", 2)
    assert_same(fb.solve(model, solver="iterative"), direct, 1e-9)
    monkeypatch.setattr(inverse.StiffnessSolver, "try_direct", lambda _: False)
    with pytest.raises(fb.SolverError, match="did not converge"):
        fb.solve(model, solver="iterative")


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 1)
    alone = fb.solve(table(0.07))
    monkeypatch.setattr(threads, "cores", lambda: 3)
    monkeypatch.setattr(threads, "_ROWS", 1000)
    monkeypatch.setattr(cholesky, "_THREADED", 0)
    assert_same(fb.solve(table(0.07)), alone, 1e-9)


def test_an_idle_thread_helps_with_work_within_work():
    if threads.cores() < 2:
        pytest.skip("one core")
    both = threading.Barrier(2, timeout=60)

    def outer(count):
        return threads.each(lambda item: (both.wait(), item)[1], range(count))

    assert threads.each(outer, [0, 2]) == [[], [0, 1]]
    with pytest.raises(ZeroDivisionError):
        threads.each(lambda count: threads.each(lambda item: 1 / item, range(count)), [0, 5])


def test_work_that_is_started_ahead_is_done_once_and_keeps_its_error():
    calls = []
    finishes = [threads.ahead(lambda n=n: calls.append(n) or 6 / n) for n in (3, 2, 0)]
    assert [finishes[1](), finishes[0]()] == [3, 2]
    with pytest.raises(ZeroDivisionError):
        finishes[2]()
    assert sorted(calls) == [0, 2, 3]


@pytest.mark.parametrize("size", [2e-3, 1e-9])
def test_a_mesh_too_large_is_refused_with_a_size_that_fits(size, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 2e8)
    with pytest.raises(fb.InputError, match=r"bodies\.table\.mesh_size: about .* unknowns would take .* GB") as error:
        fb.solve(table(size))
    suggested = error.value.remedy.split('"')[1]
    assert fb.solve(table(suggested), modes=0).meshes["table"].unknowns > 15_000


def test_a_mesh_file_too_large_is_refused(model, monkeypatch):
    monkeypatch.setenv("FEMBEARING_MEMORY_GB", "0.001")
    with pytest.raises(fb.InputError, match="mesh_size of about"):
        fb.solve(model)


@pytest.mark.parametrize("index_type", [np.int32, np.int64])
def test_the_compiled_product_equals_scipys_at_every_width(index_type):
    rng = np.random.default_rng(1)
    pattern = sp.csr_array(rng.random((40, 40)) < 0.06)
    matrix = sp.bsr_array((rng.normal(size=(pattern.nnz, 3, 3)), pattern.indices, pattern.indptr), shape=(120, 120))
    matrix.indices = matrix.indices.astype(index_type)
    product = block_product(matrix)
    random = np.random.default_rng(2)
    given, loads, into = random.random((3, matrix.shape[0], 5))
    factors, residual = random.random((matrix.shape[0] // 3, 3, 3)), loads - matrix @ given
    product.relax(given, loads, factors, into)
    assert into == pytest.approx(given + sp.block_diag(factors) @ residual)
    product.relax(given, loads, factors[:0], into)
    assert into == pytest.approx(residual)
    for width in range(1, 20):
        vectors = rng.normal(size=(width, 120)).T
        np.testing.assert_allclose(product @ vectors, matrix.toarray() @ vectors, atol=1e-13)


def test_bodies_that_fit_one_by_one_are_refused_together(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 1e9)
    body = fb.plate(0.3, 0.3, 0.3, mesh_size=0.015)
    with pytest.raises(fb.InputError, match="or more on every body would fit"):
        fb.solve(fb.Model(bodies=dict.fromkeys("abc", body)), modes=6)
