import csv
import json
import re

import meshio
import numpy as np
import pytest
import pyvista
from calculix import motions_of, run_deck
from machines import DATA, ROOT, assert_close, from_file, random_machine, stack, table, with_gmsh
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

import fembearing as fb
from fembearing.formats import export
from fembearing.formats.results_mesh import FORMATS

NASTY = 'a "b" <c> & $d\\ =é'


@pytest.fixture(scope="module")
def result():
    return fb.solve(
        table().changed({"cases": {"cutting": table().cases["cutting"], NASTY: {"weight": True}}}), bearings="solid"
    )


def test_the_docs_list_the_formats():
    listed = re.findall(r"`(\.\w+)`", (ROOT / "docs" / "export.md").read_text(encoding="utf-8"))
    assert set(listed) - {".h5", ".dat", ".frd"} == set(export.SUFFIXES)


@pytest.mark.parametrize("suffix", FORMATS)
def test_read_back(result, tmp_path, suffix):
    result.export(tmp_path / f"out{suffix}")
    back, written = meshio.read(tmp_path / f"out{suffix}", "gmsh" if suffix == ".msh" else None), result.to_meshio()
    assert_close(np.ptp(back.points, axis=0), (0.6, 0.4, 0.0595), 1e-6)
    if FORMATS[suffix].holds == "surface":
        assert back.point_data["displacement_cutting_z"].min() == pytest.approx(
            written.point_data["displacement_cutting"][:, 2].min(), rel=0.01
        )
    if FORMATS[suffix].holds != "all":
        assert [block.type for block in back.cells] == ["triangle"]
        return
    assert len(written.point_data) == 2 * 3 + 6
    for name, values in written.point_data.items():
        found = back.point_data[name].reshape(len(values), -1)
        assert_close(
            found[:, [0, 4, 8, 1, 5, 2]] if found.shape[1] == 9 else found, values.reshape(len(values), -1), 1e-12
        )
    labels = back.cell_data["gmsh:physical" if suffix == ".msh" else "part"]
    np.testing.assert_array_equal(np.concatenate(labels).ravel(), written.cell_data["part"][0])
    assert set(written.cell_data["part"][0]) == {1, 2, 3, 4, 5}


@pytest.mark.parametrize("suffix", [".vtu", ".vtk"])
def test_vtk_itself_reads_the_volume(tmp_path, suffix):
    fb.solve(table()).export(tmp_path / f"out{suffix}")
    grid = pyvista.read(tmp_path / f"out{suffix}")
    assert grid.volume == pytest.approx(0.6 * 0.4 * 0.03)
    assert grid["displacement_cutting"].shape == (grid.n_points, 3)


def test_gmsh_itself_finds_sound_cells(tmp_path):
    solved = fb.solve(table())
    for name in ("out.msh", "out.med"):
        solved.export(tmp_path / name)
        check = "assert model.mesh.getJacobians(17, [0, 0, 0])[1].min() > 0 and gmsh.view.getTags().size == 9"
        with_gmsh(f"gmsh.open({name!r}); {check if name == 'out.msh' else check.partition(' and')[0]}", tmp_path)


@pytest.mark.parametrize("suffix", [suffix for suffix, kind in FORMATS.items() if kind.holds == "all"])
def test_a_body_without_a_shape_is_lines(tmp_path, suffix):
    fb.solve(random_machine(0), bearings="solid").export(tmp_path / f"out{suffix}")
    if FORMATS[suffix].name == "xdmf":  # meshio cannot read quadratic cells among others, and VTK can.
        reader = vtkXdmfReader()
        reader.SetFileName(str(tmp_path / f"out{suffix}"))
        reader.Update()
        assert set(pyvista.wrap(reader.GetOutputDataObject(0)).celltypes) & {3, 4, 25} > {25}
        return
    back = meshio.read(tmp_path / f"out{suffix}", "gmsh" if suffix == ".msh" else None)
    assert {block.type for block in back.cells} == {"line", "hexahedron20"}


def test_link_matrices(tmp_path):
    model = table().changed({"axes": {"=x": table().axes["x"]}})
    fb.solve(model, rigid=True).export(tmp_path / "links.csv")
    rows = list(csv.DictReader((tmp_path / "links.csv").read_text().splitlines()))
    assert len(rows) == 30
    assert (rows[2]["link"], rows[2]["row"], float(rows[2]["uz"])) == ("'=x.block1", "Fz", pytest.approx(650e6))


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (random_machine(1), {}),
        (random_machine(4).changed({"name": "\n*END STEP"}), {"bearings": "solid"}),
        (stack(0.05, 0.1), {"bearings": "four-springs", "stiffen": 3}),
        (stack(-0.1), {"rigid": True}),
    ],
    ids=["rigid", "oblique solids", "meshed stack", "rigid stack"],
)
def test_calculix_agrees(model, options):
    result = fb.solve(model, **options)
    frequencies, motions = run_deck(result)
    np.testing.assert_allclose(frequencies, result.frequencies, rtol=1e-3)
    for theirs, ours in zip(motions, motions_of(result), strict=True):
        assert_close(theirs[:, :3], ours[:, :3], 1e-3)
        assert_close(theirs[:, 3:], ours[:, 3:], 1e-3)


def test_calculix_runs_free_tetrahedra(tmp_path):
    with_gmsh(
        "occ.addCylinder(0, 0, 0, 0, 0, 3, 1); occ.synchronize(); option('Mesh.MeshSizeMax', 0.6)\n"
        "model.mesh.generate(3); model.mesh.setOrder(2); gmsh.write('a.msh')",
        tmp_path,
    )
    result = fb.solve(from_file(tmp_path / "a.msh").changed({"bodies.b.material": "steel"}), modes=10)
    np.testing.assert_allclose(run_deck(result)[0][6:], result.frequencies[6:], rtol=5e-3)


def test_outputs_never_replace_an_input(run, table_file, tmp_path):
    assert run("export", table_file(), tmp_path / "t.vtu")[0] == 0
    before = (tmp_path / "t.vtu").read_bytes()
    (tmp_path / "link.vtu").symlink_to(tmp_path / "t.vtu")
    model = table_file(("add = [{ centre = [0, 0, 15], size = [600, 400, 30] }]", 'file = "t.vtu"\nfile_unit = "m"'))
    for name in ("t.vtu", "link.vtu", "no/such.vtu", "t.xyz"):
        status, _, err = run("export", model, tmp_path / name)
        assert status == 2 and name in err
    assert (tmp_path / "t.vtu").read_bytes() == before


def test_a_failed_write_leaves_the_old_file(result, tmp_path, monkeypatch):
    def fail(path, *_, **__):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "out.vtu").write_text("old")
    monkeypatch.setattr(meshio, "write", fail)
    with pytest.raises(fb.InputError, match="No space"):
        result.export(tmp_path / "out.vtu")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_convergence_estimates_the_true_error(run, table_file):
    status, out, _ = run("solve", table_file(), "--converge", "--json")
    result, exact = json.loads(out), json.loads((DATA / "table.json").read_text())["--bearings one-spring"]
    true = (np.diag(exact["compliance"]["tool"]) / np.diag(result["compliance"]["tool"]) - 1).max()
    assert status == 0 and 0.7 * true < result["convergence"]["stiffness_error"] < 2.5 * true
    true = (np.array(result["frequencies"]) / exact["frequencies"] - 1).max()
    assert 0.7 * true < result["convergence"]["frequency_error"] < 2.5 * true
