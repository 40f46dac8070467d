import json

import numpy as np
import pytest
from machines import BEARINGS, DATA, ROOT, assert_same, from_file, table, with_gmsh

import fembearing as fb
from fembearing.formats.meshes import step


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("step")
    script = """
        def write(name):
            occ.synchronize()
            gmsh.write(name + ".step")
            gmsh.clear()

        occ.addBox(-300, -200, 0, 350, 400, 30), occ.addBox(50, -200, 0, 250, 400, 30)
        write("halves")
        occ.addBox(0, 0, 0, 10, 10, 10), occ.addBox(20, 0, 0, 10, 10, 10)
        write("apart")
        occ.addRectangle(0, 0, 0, 10, 10)
        write("sheet")
        occ.addBox(0, 0, 0, 10, 20, 30)
        write("metres")
    """
    with_gmsh(script, folder)
    (folder / "metres.step").write_text((folder / "metres.step").read_text().replace(".MILLI.,.METRE.", "$,.METRE."))
    (folder / "hollow.step").write_text("ISO-10303-21;\nnonsense\nEND-ISO-10303-21;\n")
    return folder


def test_two_touching_solids_make_the_reference_table_on_the_default_mesh(folder):
    result = fb.solve(table().changed({"bodies.table": {"file": folder / "halves.step", "material": "steel"}}))
    expected = json.loads((DATA / "table.json").read_text())["--bearings one-spring"]
    np.testing.assert_allclose(result.frequencies, expected["frequencies"], rtol=0.03)
    np.testing.assert_allclose(np.diag(result.compliance["tool"]), np.diag(expected["compliance"]["tool"]), rtol=0.03)


def test_the_files_own_unit_counts(folder):
    assert fb.solve(from_file(folder / "metres.step"), rigid=True).mass["b"] == pytest.approx(6000)


@pytest.mark.parametrize(
    ("name", "message"), [("apart", "2 loose pieces"), ("sheet", "shells"), ("hollow", "could not be read")]
)
def test_refusals(folder, name, message):
    with pytest.raises(fb.InputError, match=message):
        fb.solve(from_file(folder / f"{name}.step"))


@pytest.mark.parametrize(
    ("error", "remedy"), [("ImportError('No module named gmsh')", r"\[step\]"), ("OSError('libGLU.so.1')", "libglu1")]
)
def test_missing_gmsh_gets_a_remedy(folder, tmp_path, monkeypatch, error, remedy):
    (tmp_path / "gmsh.py").write_text(f"raise {error}")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(fb.InputError, match=remedy):
        step.Step(fb.Body(file=folder / "halves.step", material="steel"))


@pytest.mark.usefixtures("folder")
def test_footprints_over_bolt_holes():
    model = fb.load(ROOT / "meshes" / "cast_carriage.toml").changed({"bodies.carriage.mesh_size": 0.09})
    comparison = fb.compare(model, stiffen=1e5)
    for bearings in BEARINGS:
        levels = comparison.results[bearings]
        assert_same(levels["stiff"], levels["rigid"], 5e-3)
    assert levels["stiff"].patches["x.block1"].area == pytest.approx(79e-3 * 70e-3 - np.pi * 9e-3**2, rel=2e-3)
