"""A run keeps within the memory limit, or is refused before assembly with advice that works."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest
from machines import assert_close, assert_same, require, stack, table
from solver_models import tetrahedra, tower

import fembearing as fb
from fembearing.analysis import response_range
from fembearing.analysis.solution import solve_machine
from fembearing.api.common import new_store
from fembearing.fem import meshed, reduction, solver_plan
from fembearing.fem.solver_plan import Method
from fembearing.machine.machine import Machine
from fembearing.machine.options import Options
from fembearing.solvers import cholesky, memory, threads
from fembearing.solvers.demand import Workload


def cube():
    return fb.Model(bodies={"a": fb.plate(0.3, 0.3, 0.3, mesh_size=0.02)})


def prepared(model, **options):
    """Meshed and planned, and not assembled."""
    return Machine(model, Options(**options), new_store())


def methods(machine):
    return [solver_plan.solver_cost(body.mesh).method for body in machine.bodies.values()]


@pytest.fixture(scope="module")
def slab(tmp_path_factory):
    """The reference table, with 37,515 unknowns."""
    body = tetrahedra(tmp_path_factory.mktemp("slab") / "t.vtu", (0.6, 0.4, 0.03), (30, 20, 2))
    return table().changed({"bodies.table": body})


@pytest.fixture
def no_assembly(monkeypatch):
    monkeypatch.setattr(meshed.MeshedForm, "__init__", lambda *_: pytest.fail("a body was assembled"))


@pytest.fixture
def free(monkeypatch):
    return lambda amount: monkeypatch.setattr(memory, "available", lambda: amount)


def test_too_many_modes_are_refused_with_a_number_that_fits(slab, free, no_assembly):
    free(4.5e8)
    with pytest.raises(fb.InputError, match=r"^modes: .* GB is free\. --modes \d+ would fit") as error:
        fb.solve(slab, modes=500)
    assert Method.TWO_LEVEL not in methods(prepared(slab, modes=int(error.value.remedy.split()[1])))


def test_fifty_bodies_are_refused_with_a_mesh_size_that_fits(free, no_assembly):
    free(9e8)
    with pytest.raises(fb.InputError, match="or more on every body would fit") as error:
        fb.solve(tower(50, 0.012))
    assert Method.TWO_LEVEL not in methods(prepared(tower(50, error.value.remedy.split('"')[1])))


@pytest.mark.parametrize(
    "analysis",
    [fb.compare, fb.converge, fb.reduce, fb.budget, fb.response, lambda model: fb.stroke_map(model, {"x": [0, 1, 2]})],
)
def test_every_analysis_is_refused_before_assembly(analysis, slab, free, no_assembly):
    free(1e8)
    with pytest.raises(fb.InputError, match="GB is free"):
        analysis(slab)


def test_a_mesh_that_turns_out_larger_than_its_estimate_is_refused(free, no_assembly, monkeypatch):
    free(1e8)
    monkeypatch.setattr("fembearing.machine.geometry.Boxes.estimate", lambda *_: ("hexahedron20", 100.0))
    with pytest.raises(fb.InputError, match=r"about \d\d,\d\d\d unknowns"):
        fb.solve(cube())


def test_the_dense_equations_of_many_rigid_bodies_count(free):
    free(5e7)
    with pytest.raises(fb.InputError, match="200 bodies and their links would take"):
        fb.solve(tower(200, None), rigid=True)


def test_leaner_methods_come_before_a_refusal(free, no_assembly):
    seen = []
    with pytest.raises(fb.InputError, match="GB is free"):
        for amount in 1.4e9 * 0.85 ** np.arange(30):
            free(amount)
            seen += methods(prepared(cube()))
    assert list(dict.fromkeys(seen)) == [Method.FACTOR, Method.ROUNDED_FACTOR, Method.TWO_LEVEL]


@pytest.mark.parametrize(
    ("factor", "operations", "slender", "method"),
    [
        (2000, 2e5, False, Method.FACTOR),
        (2000, 5e6, False, Method.TWO_LEVEL),
        (4400, 7e5, False, Method.TWO_LEVEL),
        (4400, 7e5, True, Method.ROUNDED_FACTOR),
    ],
)
def test_half_a_million_unknowns_keep_within_three_gigabytes(factor, operations, slender, method):
    """The factor's bytes and operations are for each unknown. 4,400 bytes are those of a T-slot bar."""
    body = solver_plan.SolverCost("tetra10", 500_000, slender=slender)
    body.factor, body.stacks, body.operations = 5e5 * factor, 1e5 * factor, 5e5 * operations
    whole = solver_plan.SolverPlan({"a": body}, Workload(modes=6, loads=4, rows={"a": 6}))
    assert whole.methods("auto", 1e11) == {"a": method}
    assert whole.least("auto", 1e11) < 2.9e9


@pytest.mark.parametrize(("length", "slender"), [(0.04, False), (2.0, True)])
def test_long_elements_are_told_from_stout_ones(tmp_path, length, slender):
    machine = prepared(fb.Model(bodies={"a": tetrahedra(tmp_path / "a.vtu", (length, 0.02, 0.02), (4, 2, 2))}))
    assert solver_plan.solver_cost(machine.bodies["a"].mesh).slender == slender


def test_a_rounded_factor_gives_the_direct_answer(tmp_path, monkeypatch):
    # In a plate of 3 mm, double precision itself leaves 3e-6 in the first frequency, whatever the solver.
    thin = fb.Model(bodies={"a": tetrahedra(tmp_path / "p.vtu", (1, 0.8, 0.005), (8, 7, 1))})
    direct = [fb.solve(model, modes=9) for model in (thin, stack())]
    monkeypatch.setattr(solver_plan.SolverCost, "choices", lambda *_: [Method.ROUNDED_FACTOR])
    monkeypatch.setattr(cholesky, "_THREADED", 0)
    monkeypatch.setattr(threads, "cores", lambda: 3)
    for expected in direct:
        assert_same(solve_machine(machine := prepared(expected.model, modes=9)), expected, 1e-6)
        assert set(methods(machine)) == {Method.ROUNDED_FACTOR}


def test_a_body_too_slender_for_a_rounded_factor_gets_a_whole_one(tmp_path, monkeypatch):
    foil = fb.Model(bodies={"a": tetrahedra(tmp_path / "f.vtu", (2, 0.02, 0.0005), (20, 2, 1))})
    expected = fb.solve(foil)
    monkeypatch.setattr(solver_plan.SolverCost, "choices", lambda *_: [Method.ROUNDED_FACTOR])
    assert_same(solve_machine(machine := prepared(foil)), expected, 1e-9)
    assert methods(machine) == [Method.FACTOR]


def test_a_reduction_that_keeps_no_attachment_shapes_is_the_same(monkeypatch):
    form = (body := (machine := prepared(table())).bodies["table"]).form
    loads = [body.rows(port) for port in machine.network.ports()]
    monkeypatch.setattr(memory, "_RUN_ENTRIES", 0)
    kept, readings = reduction.reduce(form, 1.0, 8, loads, loads)
    monkeypatch.setattr(memory, "require", lambda *_: None)
    monkeypatch.setattr(memory, "fits", lambda _: False)
    lean, lean_readings = reduction.reduce(form, 1.0, 8, loads, loads)
    sizes = np.sqrt(np.outer(np.diag(kept.mass), np.diag(kept.mass)))
    assert_close(lean.mass / sizes, kept.mass / sizes, 1e-7)
    assert_close(np.vstack(lean_readings), np.vstack(readings), 1e-12)


@pytest.mark.parametrize("name", ["table", "mill"])
def test_a_response_far_out_of_reach_is_refused_before_assembly(name, no_assembly):
    with pytest.raises(fb.InputError, match=r'^up_to: .* needs over [\d,]+ modes.* Ask for at most "\d+ Hz"'):
        fb.response(fb.example(name), up_to="1000 kHz")


def test_a_thin_plate_is_refused_from_its_first_modes_and_the_advice_works(monkeypatch):
    springs = {"stiffness": (1e9,) * 3, "moment_stiffness": (1e6,) * 3, "size": (1,) * 3}
    model = fb.Model(
        bodies={"a": fb.plate(0.6, 0.5, 0.002, mesh_size=0.08)},
        joints={"j": fb.Joint(body="a", at=[(0, 0, 0)], **springs)},
        points={"p": fb.Point(body="a", at=(0, 0, 0), patch={"centre": (0, 0, 0), "size": (1, 1, 1)})},
    )
    counts, lowest_modes = [], response_range.lowest_modes
    monkeypatch.setattr(response_range, "_MOST", 50)
    monkeypatch.setattr(response_range, "lowest_modes", lambda *given: counts.append(given[1]) or lowest_modes(*given))
    with pytest.raises(fb.InputError, match=r"needs about \d+ modes") as error:
        fb.response(model, up_to="10 kHz")
    assert counts == [16]
    assert fb.response(model, up_to=error.value.remedy.split('"')[1], count=10).limit > 250


@pytest.mark.parametrize("size", [(0.1, 0.09, 0.08), (0.3, 0.2, 0.01), (1.0, 0.03, 0.02)])
def test_the_counts_of_modes_lie_on_either_side_of_the_true_one(size):
    model = fb.Model(bodies={"a": fb.plate(*size, mesh_size=(np.prod(size) / 60) ** (1 / 3))})
    counts, top = response_range.ModeCounts(prepared(model).bodies["a"]), fb.solve(model, modes=46).frequencies[-1]
    assert counts.fewest(top) < 40 < counts.likely(top) < 120


PEAK = """
import re, sys
import fembearing as fb
from fembearing.analysis.solution import solve_machine
from machines import table
from solver_models import tower
{}
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


@pytest.mark.parametrize(
    ("job", "gigabytes"), [("fb.solve(table(0.07), modes=100)", 0.33), ("fb.solve(tower(20, 0.05))", 0.33)]
)
def test_a_process_keeps_within_the_limit(job, gigabytes):
    require(sys.platform == "linux", "Linux")
    limits = {"FEMBEARING_MEMORY_GB": str(gigabytes), "OMP_NUM_THREADS": "2", "PYTHONPATH": os.pathsep.join(sys.path)}
    child = subprocess.run([sys.executable, "-c", PEAK.format(job)], env=os.environ | limits, capture_output=True)
    assert child.returncode == 0, child.stderr.decode()
    assert 1024 * int(re.findall(rb"\d+", child.stdout)[-1]) < 1e9 * gigabytes
