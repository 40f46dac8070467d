"""A machine on Ritz bases answers as it does on its meshes."""

import numpy as np
import pytest
from machines import DATA

import fembearing as fb
from fembearing.analysis import condensation
from fembearing.analysis.figures import Figures, Variants
from fembearing.analysis.solution import solve_machine
from fembearing.api.common import new_store
from fembearing.fem.ritz import RitzBasis
from fembearing.machine.machine import Machine
from fembearing.machine.options import Options
from fembearing.solvers.receptance import Receptance

VARIANTS = {
    "plain": ({}, {}),
    "stiff stuff": ({}, {"stiffen": 1e4}),
    "solid blocks": ({}, {"bearings": "solid", "modes": 5}),
    "free to travel": ({"axes.x.drive": None, "cases": {}}, {}),
    "floating": ({"joints": {}, "cases": {}}, {"modes": 10}),
    "warm rails": ({"axes.x.guide.temperature_rise": 10, "cases.cut.weight": True}, {"modes": 0}),
}


@pytest.fixture
def model(monkeypatch):
    """It is small, and is condensed all the same."""
    monkeypatch.setattr(condensation, "_WORTH_IT", 0)
    made, body = [], condensation.CondensedBody
    monkeypatch.setattr(body, "rows", lambda self, port, rows=body.rows: made.append(self) or rows(self, port))
    yield fb.load(DATA / "table_on_bed.toml")
    assert made


@pytest.mark.parametrize("name", VARIANTS)
def test_statics_are_exact_and_modes_converged(model, name):
    changes, options = VARIANTS[name]
    found, exact = (fb.solve(model.changed(changes), solver=solver, **options) for solver in ("auto", "direct"))
    assert found.frequencies == pytest.approx(exact.frequencies, rel=1e-6)
    assert (found.compliance["tool"] is None) == (exact.compliance["tool"] is None)
    for axis, shares in exact.budget.get("tool", {}).items():
        assert found.budget["tool"][axis] == pytest.approx(shares, abs=1e-7)
    for case, result in exact.cases.items():
        assert found.cases[case].points["tool"].displacement == pytest.approx(
            result.points["tool"].displacement, rel=1e-7, abs=1e-13
        )
        fields = [each._states.fields["bed"].unknowns[:, 0] for each in (found, exact)]
        assert np.abs(fields[0] - fields[1]).max() < 1e-6 * np.abs(fields[1]).max()


def test_the_deck_is_that_of_the_meshes(model, tmp_path):
    for solver in ("auto", "direct"):
        fb.solve(model, solver=solver, modes=3).export(tmp_path / f"{solver}.inp")
    assert (tmp_path / "auto.inp").read_text() == (tmp_path / "direct.inp").read_text()


def test_gains_and_responses_are_those_of_the_meshes(model):
    model = model.changed({"axes.x.drive.loss_factor": 0.05})
    found, exact = (fb.budget(model, solver=solver, modes=4) for solver in ("auto", "direct"))
    for ours, theirs in zip(*([*each.points["tool"].values(), *each.modes] for each in (found, exact)), strict=True):
        assert {s.part: s.gain for s in ours} == pytest.approx({s.part: s.gain for s in theirs}, abs=1e-3)
    grid = np.linspace(0, 900, 200)
    found, exact = (fb.response(model, solver=solver, frequencies=grid) for solver in ("auto", "direct"))
    assert np.abs(found.compliance["tool"] / exact.compliance["tool"] - 1).diagonal(axis1=1, axis2=2).max() < 1e-3


@pytest.mark.parametrize("damper", [0.0, 1e2, 1e6])
def test_an_interpolated_receptance_equals_a_solved_one(damper):
    random, natural = np.random.default_rng(2), np.geomspace(100, 1e5, 60)
    rates, strains, probes = random.normal(size=(2, 60)), random.normal(size=(9, 60)) * natural, random.random((60, 3))
    viscous, loss = damper * rates.T @ rates + np.diag(0.02 * natural), 1e-3 * strains.T @ strains
    omegas = np.linspace(0, 500, 90)
    matrices = [np.diag(natural**2 - w**2) + 1j * (w * viscous + np.sign(w) * loss) for w in omegas]
    solved = np.array([probes.T @ np.linalg.solve(matrix, probes) for matrix in matrices])
    assert Receptance(natural**2, viscous, loss, probes).coupled(omegas) == pytest.approx(solved, rel=1e-7, abs=0)


@pytest.mark.parametrize("level", [{"bearings": "solid"}, {"bearings": "four-springs", "stiffen": 1e4}])
def test_another_bearing_model_needs_no_new_basis_for_its_figures(level, monkeypatch):
    monkeypatch.setattr(condensation, "_WORTH_IT", 0)
    model, store = fb.load(DATA / "table_on_bed.toml"), new_store()
    solve_machine(Machine(model, Options(bearings="one-spring"), store))
    monkeypatch.setattr(RitzBasis, "_add", None)
    found = list(Variants().figures(Machine(model, Options(**level), store)).listed())
    expected = Figures.of(fb.solve(model, solver="direct", **level)).listed()
    for (name, unit, value), (*label, exact) in zip(found, expected, strict=True):
        assert [name, unit] == label and value == pytest.approx(exact, rel=5e-5 if unit == "Hz" else 1e-7, abs=0)


def test_figures_come_from_a_whole_solution_where_the_bases_are_too_shallow(monkeypatch):
    monkeypatch.setattr(condensation, "_WORTH_IT", 0)
    model, store = fb.load(DATA / "table_on_bed.toml"), new_store()
    solve_machine(Machine(model, Options(modes=0), store))
    found = Variants().figures(Machine(model, Options(bearings="four-springs"), store)).frequencies
    assert found == pytest.approx(fb.solve(model, bearings="four-springs", solver="direct", modes=3).frequencies)
