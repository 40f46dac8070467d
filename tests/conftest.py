import os

# The tests run in several processes, each of which should keep to one core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["FEMBEARING_DEBUG"] = "1"
os.environ["FEMBEARING_CACHE"] = "off"

import pytest

SLOW_CASES = (
    "[tutorial]",
    "[assemblies]",
    "[extrusion-router]",
    "[tube-router]",
    "[milling_machine]",
    "[oblique solids]",
    "[skin2-0]",
    "[drilled-90000]",
    "[SIGHUP-killpg]",
    "[0.031]",
    "raw_error[select0]",
    "composite_section[40-210000000000.0-210000000000.0]",
    "still_sound[m.vtu]",
    "still_sound[g.vtk]",
    "nothing_else[SIGTERM-kill]",
    "nothing_else[SIGKILL-kill]",
    "[fb.solve(tower(20, 0.05))-0.33]",
    "written_over_a_file[mill]",
    "shows_a_traceback[mill]",
    "[modulathe_middle_plate-HGH20CA]",
    "gives_a_mesh[4]",
    "test_twenty_pockets_cost_a_small_multiple_of_two",
    "test_a_narrow_patch_costs_no_more_for_being_narrower",
    "test_patches_on_the_edges_of_a_shim_cost_little",
    "test_a_dask_cluster_that_loses_a_worker",
    "test_fifty_bodies_are_refused_with_a_mesh_size_that_fits",
    "test_a_span_may_lie_in_any_direction",
)


def pytest_itemcollected(item):
    if item.name.endswith(SLOW_CASES):
        item.add_marker(pytest.mark.slow)


@pytest.fixture
def run(capsys):
    """Run the command line, and return its exit status, output and error output."""
    from fembearing.cli import main

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def graphics():
    from machines import require

    from fembearing.view import graphics

    require(graphics._driver() is not None, "an OpenGL driver")


@pytest.fixture
def table_file(tmp_path):
    """Write the reference table's file, on a coarse mesh, with pieces of its text replaced."""
    from machines import DATA

    def write(*replacements, extra=""):
        text = (DATA / "table.toml").read_text().replace("[bodies.table]", "[bodies.table]\nmesh_size = 150")
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        path = tmp_path / "model.toml"
        path.write_text(text + extra, encoding="utf-8")
        return path

    return write
