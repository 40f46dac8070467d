"""Names and notes do not mislead, and what need not be refused is not."""

import shutil

import numpy as np
import pytest

import fembearing as fb
from fembearing.analysis.points import main_point

BAR = {"material": "steel", "mesh_size": 0.1, "add": [{"centre": (0.2, 0, 0), "size": (0.4, 0.04, 0.03)}]}
STIFF = {"body": "bar", "at": (0, 0, 0), "stiffness": (1e11,) * 3, "moment_stiffness": (1e9,) * 3}


def test_the_tool_is_the_point_of_that_name():
    assert main_point(["tool_changer", "Tool"]) == "Tool"


def test_a_cantilever_flexes_and_a_deep_box_round_its_end_is_no_overhang():
    root = STIFF | {"patch": {"centre": (-0.025, 0, 0), "size": (0.05, 0.04, 0.03)}}
    result = fb.solve(fb.Model(bodies={"bar": BAR}, joints={"root": root}), modes=2)
    assert all("flexing" in mode.name for mode in result.modes)
    assert not [note for note in result.notes if note.startswith("Only")]


def test_a_shaft_that_is_free_to_spin_has_a_response():
    bodies = {"bar": {"mass": 4, "centre": (0, 0, 0), "inertia": (0.01, 0.1, 0.1)}}
    joint = STIFF | {"stiffness": (1e7,) * 3, "moment_stiffness": (0, 1e6, 1e6)}
    model = fb.Model(bodies=bodies, joints={"j": joint}, points={"p": {"body": "bar", "at": (0, 0, 0)}})
    omega = 2 * np.pi * 200
    exact = 1 / (1e7 - 4 * omega**2 + 2j * 0.02 * np.sqrt(4e7) * omega)
    assert fb.response(model, frequencies=[200]).compliance["p"][0, 1, 1] == pytest.approx(exact, rel=1e-6, abs=0)


def test_a_catalogue_that_keeps_its_size_and_time_is_read_again(tmp_path):
    path, other, masses = tmp_path / "m.csv", tmp_path / "other.csv", []
    for density in (2700, 5400):
        other.write_text(f"name,modulus [GPa],poisson,density [kg/m^3]\nown,70,0.3,{density}\n")
        shutil.copystat(__file__, other)
        shutil.copy2(other, path)
        model = fb.Model(bodies={"bar": BAR | {"material": "own"}}, catalogues=[path])
        masses.append(fb.solve(model, rigid=True).mass["bar"])
    assert masses[1] == pytest.approx(2 * masses[0])
