import json

import numpy as np
import pytest
from machines import BEARINGS, DATA, ROOT, assert_same, from_file, table, with_gmsh

import fembearing as fb
from fembearing.formats.cad import attempts, step
from fembearing.mesh.cad import process
from fembearing.solvers import memory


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
        occ.addBox(-300, -200, 0, 600, 400, 30)
        write("plate")
        occ.addBox(0, 0, 0, 10, 10, 10), occ.addBox(20, 0, 0, 10, 10, 10)
        write("apart")
        occ.addRectangle(0, 0, 0, 10, 10)
        write("sheet")
        occ.addBox(0, 0, 0, 10, 20, 30)
        write("metres")
        occ.remove([(3, occ.addBox(0, 0, 0, 10, 20, 30))])
        write("shell")
        occ.addBox(0, 0, 0, 10, 20, 30), occ.addRectangle(0, 0, 50, 10, 10)
        write("sketched")
        holes = [occ.addCylinder(x, y, -1, 0, 0, 30, 5) for x, y in [(20, 5), (30, 25), (30, 35), (8, 40)]]
        holes.append(occ.addCylinder(-1, 17, 15, 70, 0, 0, 5))
        occ.cut([(3, occ.addBox(0, 0, 0, 60, 50, 20))], [(3, hole) for hole in holes])
        write("tangent")
        occ.cut([(3, occ.addBox(0, 0, 0, 60, 60, 10))], [(3, occ.addBox(at, at, -1, 20, 20, 20)) for at in (10, 30)])
        write("pinched")
    """
    with_gmsh(script, folder)
    (folder / "metres.step").write_text((folder / "metres.step").read_text().replace(".MILLI.,.METRE.", "$,.METRE."))
    (folder / "hollow.step").write_text("ISO-10303-21;\nnonsense\nEND-ISO-10303-21;\n")
    return folder


@pytest.mark.slow
def test_two_touching_solids_make_the_reference_table_on_the_default_mesh(folder):
    result = fb.solve(table().changed({"bodies.table": {"file": folder / "halves.step", "material": "steel"}}))
    expected = json.loads((DATA / "table.json").read_text())["--bearings one-spring"]
    np.testing.assert_allclose(result.frequencies, expected["frequencies"], rtol=0.03)
    np.testing.assert_allclose(np.diag(result.compliance["tool"]), np.diag(expected["compliance"]["tool"]), rtol=0.03)


def test_the_files_own_unit_counts(folder):
    assert fb.solve(from_file(folder / "metres.step"), rigid=True).mass["b"] == pytest.approx(6000)


@pytest.mark.parametrize(
    ("name", "message"), [("apart", "touches nothing else"), ("sheet", "shells"), ("hollow", "could not be read")]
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
@pytest.mark.slow
def test_footprints_over_bolt_holes():
    model = fb.load(ROOT / "meshes" / "cast_carriage.toml").changed({"bodies.carriage.mesh_size": 0.09})
    comparison = fb.compare(model, stiffen=1e5)
    for bearings in BEARINGS:
        levels = comparison.results[bearings]
        assert_same(levels["stiff"], levels["rigid"], 5e-3)
    assert levels["stiff"].patches["x.block1"].area == pytest.approx(79e-3 * 70e-3 - np.pi * 9e-3**2, rel=2e-3)


def test_a_scale_resizes_mass_and_mesh_alike(folder):
    model = from_file(folder / "metres.step", scale=1e-3, translate=(1, 0, 0), mesh_size=0.01)
    for result in (fb.solve(model, rigid=True), fb.solve(model)):
        assert result.mass["b"] == pytest.approx(6e-6)
        np.testing.assert_allclose(result.centre_of_mass["b"], [1.005, 0.01, 0.015])
        assert not any("wrong unit" in note for note in result.notes)


@pytest.mark.parametrize(
    ("name", "volume", "note"),
    [("shell", 6e-6, "They close"), ("sketched", 6e-6, "left out"), ("apart", 2e-6, "2 loose pieces")],
)
def test_a_rigid_solve_meshes_nothing_and_says_what_it_took(folder, monkeypatch, name, volume, note):
    monkeypatch.delattr(attempts, "meshed")
    result = fb.solve(from_file(folder / f"{name}.step"), rigid=True)
    assert result.mass["b"] == pytest.approx(volume)
    assert any(note in each for each in result.notes)


def test_a_rigid_report_meshes_nothing(folder, monkeypatch, tmp_path):
    monkeypatch.delattr(attempts, "meshed")
    model = table().changed({"bodies.table": {"file": folder / "halves.step", "material": "steel"}})
    fb.report(model, tmp_path / "page.html", rigid=True)
    assert "welded into one body" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_holes_that_touch_a_face_and_each_other_mesh(folder):
    shape = step.Step(fb.Body(file=folder / "tangent.step", material="steel"))
    assert shape.mesh([], 1.0).inertia(1.0).mass == pytest.approx(shape.volume, rel=2e-3)


def test_the_notes_on_a_kept_mesh_follow_its_body_s_name(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("FEMBEARING_CACHE", str(tmp_path))
    body = {"file": folder / "pinched.step", "material": "steel", "mesh_size": 0.03}
    first = fb.solve(fb.Model(bodies={"plate": body}), modes=0).notes
    assert "plate: it narrows to a line of no thickness" in first[0] and "mesh of plate is coarse" in first[1]
    monkeypatch.setattr(step.Step, "mesh", None)
    assert fb.solve(fb.Model(bodies={"{0}": body}), modes=0).notes == [note.replace("plate", "{0}") for note in first]


def failing(monkeypatch, times, places):
    """Have gmsh fail so many times, and return the list of all that it is asked to mesh."""
    requests, real = [], process.run

    def run(job, request, *arguments, **keywords):
        if job == "tetrahedra":
            requests.append(request)
            if len(requests) <= times:
                return {"error": "gmsh: no luck", "places": places}
        return real(job, request, *arguments, **keywords)

    monkeypatch.setattr(process, "run", run)
    return requests


@pytest.mark.parametrize("times", range(1, 6))
def test_each_other_means_gives_a_mesh(folder, monkeypatch, times):
    requests = failing(monkeypatch, times, [[5, 10, 30]])
    shape = step.Step(fb.Body(file=folder / "sketched.step", material="steel", mesh_size=0.015))
    assert shape.mesh([], 1.0).inertia(1.0).mass == pytest.approx(6e-6)
    assert len(requests) == times + 1 and len(requests[-1]["zones"]) == times


def test_giving_up_names_the_solid_and_the_face(folder, monkeypatch):
    failing(monkeypatch, 99, [[0, 10, 30]])
    where = r"in 6 ways.* face \d+ \(plane\) of solid 1, .halves., near \[1000, 10, 30\] mm.*as rigid"
    with pytest.raises(fb.InputError, match=where):
        fb.solve(from_file(folder / "halves.step", translate=(1, 0, 0)))


def test_gmsh_is_stopped_when_its_time_is_up(folder):
    answer = process.run("solids", {"join": None}, {"part.step": (folder / "halves.step").read_bytes()}, 0)
    assert "had not finished" in answer["error"]


def test_gmsh_is_stopped_when_the_memory_is_used_up_and_is_not_tried_again(folder, monkeypatch):
    body = fb.Body(file=folder / "halves.step", material="steel", mesh_size=0.005)
    shape, requests = step.Step(body), failing(monkeypatch, 0, [])
    monkeypatch.setattr(memory, "available", lambda: 2e7)
    with pytest.raises(fb.InputError, match=r"could not be meshed.* 0\.02 GB of memory.*larger mesh_size"):
        shape.mesh([], 1.0)
    assert len(requests) == 1
    with pytest.raises(fb.InputError, match=r"could not be read.* 0\.02 GB of memory"):
        step.Step(body)


def test_patches_that_would_not_fit_are_refused_before_meshing(folder, monkeypatch):
    places = [(x, y, 0) for x in np.linspace(-0.28, 0.28, 14) for y in np.linspace(-0.18, 0.18, 10)]
    bolts = {"body": "b", "at": places, "size": (0.01, 0.01, 0), "stiffness": [1e9] * 3}
    model = fb.Model(bodies={"b": fb.Body(file=folder / "plate.step", material="steel")}, joints={"bolts": bolts})
    monkeypatch.delattr(attempts, "meshed")
    monkeypatch.setattr(memory, "available", lambda: 5e8)
    with pytest.raises(fb.InputError, match=r"unknowns would take .* GB of memory"):
        fb.solve(model)
