"""The default mesh of a STEP file against beam and plate theory, and what is said of one that is too coarse."""

import re

import numpy as np
import pytest
import skfem
from machines import DATA, with_gmsh
from skfem.models.elasticity import linear_elasticity

import fembearing as fb
from fembearing.fem.region import Region
from fembearing.formats.cad.step import Step
from fembearing.machine.geometry import RefinementZone

E = 210e9
STEEL = fb.Material(modulus=E, poisson=0.3, density=7850)
CLAMP = {"body": "b", "stiffness": [1e12] * 3, "moment_stiffness": [1e10] * 3}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shapes")
    script = """
        def write(name, solid, *cuts):
            occ.cut([(3, solid)], [(3, cut) for cut in cuts])
            if name == "oblique":
                occ.rotate(occ.getEntities(3), 0, 0, 0, 1, 2, 3, 0.7)
            occ.synchronize()
            gmsh.write(name + ".step")
            gmsh.clear()

        def pipe():
            return occ.addCylinder(0, 0, 0, 0, 0, 1500, 20), occ.addCylinder(0, 0, 0, 0, 0, 1500, 18)

        write("pipe", *pipe())
        write("oblique", *pipe())
        write("drilled", *pipe(), *(occ.addCylinder(-30, 0, z, 60, 0, 0, 2) for z in (700, 1450)))
        write("box", occ.addBox(0, -100, -100, 2000, 200, 200), occ.addBox(-1, -97, -97, 2002, 194, 194))
        notches = [occ.addCylinder(60, y, -1, 0, 0, 22, 5) for y in (-5.3, 5.3)]
        slits = [occ.addBox(59, y, -1, 2, 11, 22) for y in (-16, 5)]
        write("hinge", occ.addBox(0, -15, 0, 120, 30, 20), *notches, *slits)
        for name, size in {"shim": (20, 0.2, 60), "flat": (10, 5, 300)}.items():
            occ.addBox(-size[0] / 2, -size[1] / 2, 0, *size), occ.synchronize()
            gmsh.write(name + ".step"), gmsh.clear()
    """
    with_gmsh(script, folder)
    return folder


def cantilever(path, root, tip, size, material=STEEL, **body):
    return fb.Model(
        bodies={"b": fb.Body(file=path, material=material, **body)},
        joints={"root": CLAMP | {"at": root, "size": size}},
        points={"tip": {"body": "b", "at": tip, "patch": {"centre": tip, "size": size}}},
    )


@pytest.mark.parametrize(("name", "most"), [("pipe", 40_000), ("drilled", 90_000)])
def test_a_thin_pipe_is_swept_between_its_holes(folder, name, most):
    """Tetrahedra of the wall's own size would take 250,000 unknowns."""
    result = fb.solve(cantilever(folder / f"{name}.step", (0, 0, 0), (0, 0, 1.5), (0.04, 0.04, 0)), modes=0)
    bending, stretch = 1.5**3 / (3 * E * np.pi / 4 * (0.02**4 - 0.018**4)), 1.5 / (E * np.pi * (0.02**2 - 0.018**2))
    np.testing.assert_allclose(np.diag(result.compliance["tip"]), [bending, bending, stretch], rtol=0.01)
    assert result.meshes["b"].unknowns < most


def test_a_span_may_lie_in_any_direction(folder):
    square, oblique = (Step(fb.Body(file=folder / f"{n}.step", material=STEEL)) for n in ("pipe", "oblique"))
    mesh = oblique.mesh([], 1.0)
    assert mesh.unknowns < 1.3 * square.mesh([], 1.0).unknowns
    assert mesh.inertia(1.0).mass == pytest.approx(1.5 * np.pi * (0.02**2 - 0.018**2), rel=1e-3)


@pytest.mark.slow
def test_the_t_slot_bar_against_beam_theory():
    result = fb.solve(fb.load(DATA / "faults" / "profile_2040.toml"), modes=0)
    np.testing.assert_allclose(1e-6 / np.diag(result.compliance["top"])[:2], [0.0217, 0.0835], rtol=0.03)
    assert result.meshes["column"].unknowns < 200_000


@pytest.mark.slow
def test_the_section_of_a_thin_box_beam_distorts(folder):
    """110.1 Hz is CalculiX's, on a mesh of its own."""
    result = fb.solve(fb.Model(bodies={"b": fb.Body(file=folder / "box.step", material="steel")}), modes=7)
    assert result.frequencies[6] == pytest.approx(110.1, rel=0.03)


def test_patches_on_the_edges_of_a_shim_cost_little(folder):
    """With ν = 0 it bends as a beam does. Elements of a part of its thickness would take a million unknowns."""
    material = fb.Material(modulus=E, poisson=0, density=7850)
    result = fb.solve(cantilever(folder / "shim.step", (0, 0, 0), (0, 0, 0.06), (0.02, 0.001, 0), material), modes=0)
    expected = 0.06**3 / (3 * E * 0.02 * 0.0002**3 / 12), 0.06 / (E * 0.02 * 0.0002)
    np.testing.assert_allclose(np.diag(result.compliance["tip"])[1:], expected, rtol=0.01)
    assert result.meshes["b"].unknowns < 30_000


def test_a_narrow_patch_costs_no_more_for_being_narrower(folder):
    shape = Step(fb.Body(file=folder / "flat.step", material=STEEL))
    strips = [
        RefinementZone(Region(np.array([0, 0.0025, 0.15]), np.array([width, 0, 0.1])), False) for width in (2e-3, 2e-4)
    ]
    wide, narrow = (shape.mesh([strip], 1.0).unknowns for strip in strips)
    assert shape.estimate(strips[1:], 1.0, None)[1] < narrow < 1.2 * wide < 30_000


def twisted(folder, **body):
    """The result for a flat bar under a torque, and its twist over Saint-Venant's, with β = 0.2287 for sides of 2:1."""
    model = cantilever(folder / "flat.step", (0, 0, 0), (0, 0, 0.3), (0.01, 0.005, 0), **body)
    result = fb.solve(model.changed({"cases.twist": {"loads": [{"point": "tip", "moment": (0, 0, 1)}]}}), modes=0)
    return result, result.cases["twist"].points["tip"].rotation[2] / (0.3 / (E / 2.6 * 0.2287 * 0.01 * 0.005**3))


@pytest.mark.slow
def test_a_flat_bar_is_refined_for_twist(folder):
    result, ratio = twisted(folder)
    assert ratio == pytest.approx(1, abs=0.025)
    assert not any("too high" in note for note in result.notes)


def test_a_load_case_that_the_mesh_is_too_stiff_for_is_noted(folder):
    result, ratio = twisted(folder, mesh_size=0.02)
    (note,) = (note for note in result.notes if "in the case twist" in note)
    assert ratio < 0.96 and 0.5 < float(re.search(r"(\d+)%", note)[1]) / 100 / (1 - ratio) < 3


@pytest.mark.parametrize(("sides", "size"), [((30, 20), 30), ((40, 10), 20), ((50, 15), 26)])
def test_a_mesh_file_with_one_cell_through_a_twisted_bar_is_noted(tmp_path, sides, size):
    script = f"""
        occ.addBox(0, 0, 0, {sides[0]}, {sides[1]}, 600), occ.synchronize()
        gmsh.option.setNumber("Mesh.MeshSizeMin", {size}), gmsh.option.setNumber("Mesh.MeshSizeMax", {size})
        gmsh.model.mesh.generate(3), gmsh.write("bar.msh")
    """
    with_gmsh(script, tmp_path)
    a, b = np.divide(sides, 1000)
    model = cantilever(tmp_path / "bar.msh", (a / 2, b / 2, 0), (a / 2, b / 2, 0.6), (a, b, 0), file_unit="mm")
    result = fb.solve(model.changed({"cases.twist": {"loads": [{"point": "tip", "moment": (0, 0, 1)}]}}), modes=0)
    constant = a * b**3 * (1 / 3 - 0.21 * b / a * (1 - b**4 / 12 / a**4))  # Roark's rectangle.
    assert 0.88 < result.cases["twist"].points["tip"].rotation[2] / (0.6 / (E / 2.6 * constant)) < 0.96
    assert any("in the case twist" in note for note in result.notes)


def hinge(folder, **body):
    material = fb.Material(modulus=E, poisson=0, density=7850)
    return cantilever(folder / "hinge.step", (0, 0, 0.01), (0.12, 0, 0.01), (0, 0.03, 0.02), material, **body)


def hinge_in_plane_stress():
    """The tip's compliance, from scikit-fem on a fine mapped mesh of the notch and its shoulders, with ν = 0."""
    square = skfem.MeshQuad.init_tensor(np.linspace(-2.8, 2.8, 241), np.linspace(-1, 1, 7))
    along, across = square.p
    angle = np.clip(along, -1.4, 1.4)
    places = 0.005 * (np.sin(angle) + along - angle), across * (0.0053 - 0.005 * np.cos(angle))
    mesh = skfem.MeshQuad(np.array(places), square.t)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementQuad2()))
    end, half = mesh.p.max(axis=1)
    traction = skfem.LinearForm(lambda v, w: v[1] / (2 * half) - v[0] * (0.06 - end) * w.x[1] * 1.5 / half**3)
    load = traction.assemble(basis.boundary(lambda x: np.isclose(x[0], end, atol=1e-9)))
    stiffness = 0.02 * linear_elasticity(0, E / 2).assemble(basis)
    return load @ skfem.solve(*skfem.condense(stiffness, load, D=basis.get_dofs(lambda x: x[0] < 1e-9 - end)))


@pytest.mark.slow
def test_the_mesh_finds_the_neck_of_a_notch_hinge(folder):
    result = fb.solve(hinge(folder), modes=0)
    assert result.compliance["tip"][1, 1] == pytest.approx(hinge_in_plane_stress(), rel=0.03)
    assert not any("too high" in note or "too stiff" in note for note in result.notes)


@pytest.mark.slow
def test_a_mesh_size_that_misses_the_neck_is_noted_in_every_result(folder):
    model = hinge(folder, mesh_size=0.02)
    assert any("stiffness at tip along y is far too high" in note for note in fb.solve(model, modes=0).notes)
    assert any("mesh of b is coarse" in note for note in fb.response(model).notes)


def test_the_estimated_error_of_a_mesh_file_is_near_the_true_one(tmp_path):
    """A strip of 200 × 20 × 0.5, clamped at both ends, in tetrahedra that are far too long."""
    script = """
        occ.addBox(0, 0, 0, 200, 20, 0.5), occ.synchronize(), option("Mesh.MeshSizeMin", 34)
        option("Mesh.MeshSizeMax", 34)
        model.mesh.generate(3), gmsh.write("strip.msh")
    """
    with_gmsh(script, tmp_path)
    model = fb.Model(
        bodies={"b": fb.Body(file=tmp_path / "strip.msh", file_unit="mm", material={**vars(STEEL), "poisson": 0})},
        joints={"ends": CLAMP | {"at": [(0, 0.01, 0), (0.2, 0.01, 0)], "size": (0, 0.02, 0.002)}},
    )
    result = fb.solve(model, modes=1)
    true = result.frequencies[0] / (4.73004**2 / (2 * np.pi * 0.2**2) * np.sqrt(E * 0.0005**2 / 12 / 7850)) - 1
    (note,) = (note for note in result.notes if "frequency of mode 1" in note)
    assert true > 0.04 and 0.6 < float(re.search(r"(\d+)%", note)[1]) / 100 / true < 1.6


def test_a_high_mode_hides_no_stiffness_and_a_mesh_too_coarse_to_judge_is_noted():
    def note(count):
        grid = skfem.MeshTet.init_tensor(np.linspace(0, 0.3, count + 1), np.array([0, 0.02]), np.array([0, 0.01]))
        model = fb.Model(
            bodies={"b": fb.Body(mesh=grid, material=STEEL)},
            joints={"root": CLAMP | {"at": (0, 0.01, 0.005), "size": (0, 0.03, 0.03)}},
            points={"tip": {"body": "b", "at": (0.3, 0, 0), "patch": {"centre": (0.3, 0, 0), "size": (0, 0.1, 0.1)}}},
        )
        return " ".join(fb.solve(model).notes)

    assert "as few elements as in b" in note(1) and "as few" not in note(6)
    assert all(words in note(2) for words in ("the stiffness at tip", "the frequency of mode"))


@pytest.mark.parametrize("jitter", [0.0, 0.4])
def test_bricks_that_lock_are_noted_with_about_their_true_error(tmp_path, jitter):
    """A cantilever of 400 × 40 × 3, whose upper and lower nodes are shifted along it at random."""
    grid = skfem.MeshHex.init_tensor(np.linspace(0, 0.4, 21), np.linspace(0, 0.04, 3), np.array([0, 0.003]))
    points = grid.p.copy()
    points[0] += 0.02 * jitter * np.random.default_rng(0).uniform(-1, 1, grid.nvertices) * (abs(points[0] - 0.2) < 0.19)
    model = fb.Model(
        bodies={"b": fb.Body(mesh=skfem.MeshHex(points, grid.t), material={**vars(STEEL), "poisson": 0})},
        joints={"root": CLAMP | {"at": (0, 0.02, 0), "size": (0, 0.05, 0.01)}},
    )
    result = fb.solve(model, modes=1)
    exact = 1.8751**2 / (2 * np.pi * 0.4**2) * np.sqrt(E * 0.003**2 / 12 / 7850)
    estimates = [float(re.search(r"(\d+)%", note)[1]) / 100 for note in result.notes if "On the mesh of b" in note]
    true = (1 - (exact / result.frequencies[0]) ** 2) / 2
    assert estimates == ([pytest.approx(true, rel=0.2)] if jitter else []) and (true > 0.04) == bool(jitter)
    if jitter:
        assert 1 < fb.converge(model, modes=1).frequency_error / (result.frequencies[0] / exact - 1) < 1.6


@pytest.mark.parametrize(
    ("solid", "order", "noted"),
    [
        ("Cylinder(0, 0, 0, 0, 0, 60, 10)", 1, True),
        ("Cylinder(0, 0, 0, 0, 0, 60, 10)", 2, False),
        ("Box(0, 0, 0, 20, 20, 60)", 1, False),
    ],
)
def test_a_round_bar_of_flat_facets_is_noted(tmp_path, solid, order, noted):
    script = f"""
        occ.add{solid}, occ.synchronize(), gmsh.option.setNumber("Mesh.MeshSizeMax", 8)
        gmsh.model.mesh.generate(3), gmsh.model.mesh.setOrder({order}), gmsh.write("bar.msh")
    """
    with_gmsh(script, tmp_path)
    model = fb.Model(bodies={"b": fb.Body(file=tmp_path / "bar.msh", file_unit="mm", material=STEEL)})
    assert any("flat faces" in note for note in fb.solve(model, rigid=True, modes=0).notes) == noted
