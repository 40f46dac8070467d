"""Bodies are kept between commands, and nothing stale or damaged is used."""

import gc
import os
import subprocess
import sys

import numpy as np
import psutil
import pytest
from machines import DATA

import fembearing as fb
from fembearing import cache
from fembearing.analysis import condensation
from fembearing.cache import entry
from fembearing.fem.solver_plan import Method, SolverCost
from fembearing.machine.structure import Structure
from fembearing.solvers.cholesky import Cholesky

MODEL = DATA / "table_on_bed.toml"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FEMBEARING_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(condensation, "_WORTH_IT", 0)
    return tmp_path / "cache"


@pytest.fixture
def model():
    return fb.load(MODEL)


@pytest.fixture
def work(monkeypatch):
    """The bodies that are meshed, and a mark for each factorisation."""
    done, mesh, factorise = [], Structure.part_meshes, Cholesky.__init__

    def meshing(self, *arguments):
        done.append(self.name)
        return mesh(self, *arguments)

    def factorising(self, matrix, dissection, storage=None):
        done.extend(["factor"] * (storage is None))
        factorise(self, matrix, dissection, storage)

    monkeypatch.setattr(Structure, "part_meshes", meshing)
    monkeypatch.setattr(Cholesky, "__init__", factorising)
    return done


def assert_same(result, expected):
    assert result.frequencies == pytest.approx(expected.frequencies, rel=1e-6)
    assert np.diag(result.compliance["tool"]) == pytest.approx(np.diag(expected.compliance["tool"]), rel=1e-8, abs=0)
    assert result.budget["tool"]["z"] == pytest.approx(expected.budget["tool"]["z"], abs=1e-7)
    assert result.notes == expected.notes


def afresh(model, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("FEMBEARING_CACHE", "off")
        return fb.solve(model, solver="direct")


def test_only_a_changed_body_is_prepared_again(folder, model, work, monkeypatch):
    fb.solve(model)
    assert work == ["bed", "table", "factor", "factor"]
    changes = {
        "axes.x.drive.stiffness": ("90 N/um", []),
        "axes.x.guide.block.vertical_stiffness": ("300 N/um", []),
        "points.tool.mass": ("40 kg", []),
        "cases.cut.loads": ([{"point": "tool", "force": [0, "3 kN", 0]}], []),
        "axes.x.position": ("0.12 m", []),
        "bodies.bed.temperature_rise": ("5 K", []),
        "bodies.table.material": ("steel", ["table", "factor"]),
    }
    for key, (value, expected) in changes.items():
        work.clear()
        result = fb.solve(model := model.changed({key: value}))
        assert work == expected, key
    assert_same(result, afresh(model, monkeypatch))


@pytest.mark.parametrize("method", [Method.ROUNDED_FACTOR, Method.TWO_LEVEL])
def test_the_leaner_methods_keep_their_factors_too(folder, model, work, monkeypatch, method):
    expected = afresh(moved := model.changed({"axes.x.position": "0.12 m"}), monkeypatch)
    monkeypatch.setattr(SolverCost, "choices", lambda *_: [method])
    fb.solve(model, modes=0)
    work.clear()
    assert_same(fb.solve(moved), expected)
    assert not work


def bracket(body="frame", parts=("post", "arm", "motor"), axis="x", masses=(None, 2.0, None), material="steel"):
    post, arm, motor = parts
    shapes = {
        post: {"add": {"centre": (0, 0, -0.12), "size": (0.1, 0.1, 0.16)}, "mass": masses[0]},
        arm: {"add": {"centre": (0, 0, -0.02), "size": (0.3, 0.1, 0.04)}},
        motor: {"add": {"centre": (0.07, 0, -0.1), "size": (0.04, 0.05, 0.06)}, "mass_only": True, "mass": masses[1]},
    }
    block = {"catalogue": "HGH15CA"} | ({"rail_mass": masses[2]} if masses[2] else {})
    guide = {"block": block, "at": [(-0.06, 0, 0.028), (0.06, 0, 0.028)]}
    bond = {"parts": (post, arm), "stiffness": 1e12}
    foot = {"body": body, "at": (0, 0, -0.2), "stiffness": [1e9] * 3, "moment_stiffness": [1e7] * 3}
    return fb.Model(
        bodies={
            body: {"parts": shapes, "material": material, "bonds": [bond], "mesh_size": 0.08},
            "slide": {"mass": 5, "centre": (0, 0, 0.05), "inertia": (0.01, 0.02, 0.02)},
        },
        axes={
            axis: {
                "moving": "slide",
                "fixed": body,
                "travel": "x",
                "normal": "z",
                "guide": guide,
                "drive": {"at": (0, 0.04, 0), "stiffness": 1e8},
            }
        },
        joints={"foot": foot},
        points={"tool": {"body": "slide", "at": (0, 0, 0.1)}},
    )


def test_no_name_and_no_mass_has_a_body_meshed_or_factorised_again(folder, work, monkeypatch):
    from fembearing.model.bearing import steel

    first, metal = fb.solve(bracket()), steel("steel")
    assert work == ["frame", "factor"]
    work.clear()
    material = {"name": "ours", "modulus": metal.modulus, "poisson": metal.poisson, "density": 7000}
    other = bracket("stand", ("arm", "post", "box"), "u", (30.0, 9.0, 1.2), material)
    result = fb.solve(other)
    assert not work and result.frequencies[5] != pytest.approx(first.frequencies[5], rel=1e-2)
    assert_same(result, afresh(other, monkeypatch))
    work.clear()
    fb.solve(other.changed({"bodies.stand.bonds[0].stiffness": 2e12}))
    assert work == ["stand", "factor"]


def test_the_order_of_blocks_and_bonds_has_no_body_prepared_again(folder, work, monkeypatch):
    places = [(x, y, 0.028) for x in (-0.06, 0.06) for y in (-0.03, 0.03)]
    bonds = [{"parts": ("post", "arm"), "stiffness": 1e12}, {"parts": ("arm", "lug"), "stiffness": 3e11}]
    lug = {"add": {"centre": (-0.12, 0, -0.05), "size": (0.04, 0.1, 0.02)}}
    model = bracket().changed({"bodies.frame.parts.lug": lug, "bodies.frame.bonds": bonds, "axes.x.guide.at": places})
    model = model.changed({"points.lug": {"body": "frame", "at": (-0.12, 0, -0.06), "mass": 20}})
    first = fb.solve(model)
    work.clear()
    swapped = [bond | {"parts": bond["parts"][::-1]} for bond in reversed(bonds)]
    result = fb.solve(other := model.changed({"axes.x.guide.at": places[::-1], "bodies.frame.bonds": swapped}))
    assert not work
    assert_same(result, afresh(other, monkeypatch))
    before, after = first.budget["tool"]["y"], result.budget["tool"]["y"]
    assert (after["x.rail1"], after["x.rail2"]) == pytest.approx((before["x.rail2"], before["x.rail1"]), rel=1e-5)
    assert result.budget["lug"]["z"]["frame.lug/arm"] == pytest.approx(first.budget["lug"]["z"]["frame.arm/lug"])


@pytest.mark.parametrize("word", ["off", "0", "False"])
def test_nothing_is_kept_if_the_cache_is_off(word, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FEMBEARING_CACHE", word)
    (shelf := cache.Shelf("")).put("mesh", np.zeros(3), {})
    assert not shelf.has("mesh") and not list(tmp_path.iterdir())


def test_a_lower_limit_acts_before_the_next_write(folder, monkeypatch):
    cache.Shelf("").put("mesh", np.zeros(200_000), {})
    assert cache.Shelf("").has("mesh")
    monkeypatch.setenv("FEMBEARING_CACHE_GB", "0.001")
    assert not cache.Shelf("").has("mesh")


@pytest.mark.parametrize("kinds", ["basis factor", "basis matrices mesh"])
def test_a_damaged_entry_is_made_again(folder, model, kinds):
    first, random = fb.solve(model), np.random.default_rng(0)
    for path in (path for kind in kinds.split() for path in folder.glob(f"*-{kind}.fbc")):
        content = np.fromfile(path, np.uint8)
        content[random.integers(8192, len(content), 500)] ^= 64
        content.tofile(path)
    assert_same(fb.solve(model), first)


def test_a_file_is_known_by_its_contents_and_not_by_its_clock_or_its_name(folder, tmp_path, work):
    import meshio

    point = {"body": "bar", "at": [0.4, 0.02, 0.02], "patch": {"centre": [0.4, 0.02, 0.02], "size": [0, 0.2, 0.2]}}
    root = point | {"at": [0, 0.02, 0.02], "patch": point["patch"] | {"centre": [0, 0.02, 0.02]}}
    path, masses = tmp_path / "bar.vtu", []
    corners = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])
    for width in (0.04, 0.08):
        meshio.write(path, meshio.Mesh(corners * [0.4, width, 0.04], [("hexahedron", [range(8)])]), compression=None)
        os.utime(path, (1e9, 1e9))
        bodies = {"bar": {"material": "steel", "file": str(path)}}
        model = fb.Model(bodies=bodies, points={"tip": point}, joints={"root": root | {"stiffness": [1e9] * 3}})
        masses.append(fb.solve(model).mass["bar"])
    assert masses[1] == pytest.approx(2 * masses[0])
    work.clear()
    (tmp_path / "moved").mkdir()
    moved = fb.solve(model.changed({"bodies.bar.file": str(path.rename(tmp_path / "moved" / "rod.vtu"))}))
    assert not work and moved.mass["bar"] == pytest.approx(masses[1])


def test_a_folder_that_cannot_be_written_costs_only_time(folder, model, monkeypatch):
    folder.write_text("a file is in its place")
    assert_same(fb.solve(model), afresh(model, monkeypatch))
    assert folder.read_text() == "a file is in its place"


def test_what_a_killed_writer_left_counts_towards_the_limit(folder, monkeypatch):
    monkeypatch.setenv("FEMBEARING_CACHE_GB", "0.003")
    folder.mkdir()
    (draft := folder / f"{'a' * 40}-factor.fbc.{'b' * 32}").write_bytes(bytes(2_500_000))
    os.utime(draft, (draft.stat().st_mtime - 10,) * 2)
    (shelf := cache.Shelf("key")).put("mesh", np.zeros(110_000), {})
    assert shelf.has("mesh") and not draft.exists()


def test_the_entries_that_were_used_longest_ago_make_room(folder, monkeypatch):
    monkeypatch.setenv("FEMBEARING_CACHE_GB", "0.003")
    folder.mkdir()
    (folder / "notes.txt").write_bytes(bytes(5_000_000))
    shelves = [cache.Shelf(str(index)) for index in range(4)]
    for index, shelf in enumerate(shelves):
        shelf.put("mesh", np.full(110_000, float(index)), {})
        for path in folder.iterdir():
            os.utime(path, (path.stat().st_mtime - 10,) * 2)
        assert shelves[0].get("mesh", {})[-1] == 0
    assert [shelf.has("mesh") for shelf in shelves] == [True, False, True, True]
    assert (folder / "notes.txt").exists()
    monkeypatch.setenv("FEMBEARING_CACHE_GB", "lots")
    with pytest.raises(fb.InputError, match="FEMBEARING_CACHE_GB"):
        cache.Shelf("")


@pytest.mark.parametrize("past_memory", [False, True])
def test_arrays_come_back_whole_and_any_damage_shows(tmp_path, past_memory):
    random, path = np.random.default_rng(1), tmp_path / "entry"
    arrays = [random.random(size + 3)[3:] for size in (0, 5, 40_000, 511, 300_001, 32_768, 2)]
    arrays += [np.arange(90_000, dtype=np.int32).reshape(300, 300).T, np.array([True, False])]
    entry.write(path, "key", ["tree"], arrays, past_memory)
    tree, found = entry.read(path, "key")
    assert tree == ["tree"] and all(np.array_equal(*pair) for pair in zip(found, arrays, strict=True))
    whole = path.read_bytes()
    places = [3, 25, 70, *(whole.index(array.tobytes()[-16:]) + 3 for array in arrays[1:-1])]
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places]
    for index, damaged in enumerate([b"", whole[:100], whole[: len(whole) // 2], *flipped]):
        (other := tmp_path / str(index)).write_bytes(damaged)
        with pytest.raises((ValueError, OSError)):
            entry.read(other, "key")
    with pytest.raises(ValueError, match="another entry"):
        entry.read(path, "other key")


def test_no_class_is_built_that_the_reader_has_not_listed(folder):
    cache.Shelf("").put("mesh", fb.Box(centre=(0, 0, 0), size=(1, 1, 1)), {"Box": fb.Box})
    assert cache.Shelf("").get("mesh", {}) is None


def test_two_processes_share_a_folder(folder, model, work):
    command = [sys.executable, "-m", "fembearing", "solve", MODEL]
    children = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    outputs = [child.communicate()[0] for child in children]
    assert outputs[0] == outputs[1] and [child.returncode for child in children] == [0, 0]
    assert {path.suffix for path in folder.iterdir()} == {".fbc"}
    fb.solve(model)
    assert work == []


def test_results_keep_no_file_open(folder, model):
    fb.solve(model)
    results = [fb.solve(model, modes=modes) for modes in (3, 4)]
    gc.collect()
    assert results and not [file for file in psutil.Process().open_files() if file.path.endswith(".fbc")]
