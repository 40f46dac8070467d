import numpy as np
import pytest
from machines import random_machine, table
from PIL import Image

import fembearing as fb
from fembearing.view import graphics as drivers
from fembearing.view.scene import scene_of
from fembearing.view.viewer import Settings, Viewer


def share(path, test):
    red, green, blue = np.asarray(Image.open(path).convert("RGB"), dtype=int).transpose(2, 0, 1)
    return test(red, green, blue).mean()


def test_a_case_shows_its_load_and_a_mode_does_not(run, table_file, tmp_path, graphics):
    case, mode = tmp_path / "case.png", tmp_path / "mode.png"
    assert run("view", table_file(), "--bearings", "solid", "--stress", "--screenshot", case)[0] == 0
    assert run("view", table_file(), "--mode", 8, "--screenshot", mode)[0] == 0

    def load_red(r, g, b):
        return (r > 150) & (g < 45) & (b < 50)

    def solid_tan(r, g, b):
        return (r > 150) & (abs(g - 0.8 * r) < 6) & (abs(b - 0.47 * r) < 8)

    assert share(case, load_red) > 10 * share(mode, load_red)
    assert share(case, solid_tan) > 1e-3 > share(mode, solid_tan)
    assert share(mode, lambda r, g, b: r + g + b < 700) > 0.1


def test_animation_of_a_body_without_a_shape(tmp_path, graphics):
    fb.solve(random_machine(0).changed({"name": r"$\frac{ | $"})).view(mode=2, screenshot=tmp_path / "a.gif")
    assert Image.open(tmp_path / "a.gif").n_frames > 12


def test_the_keys_step_scale_and_toggle(graphics):
    viewer = Viewer(scene_of(fb.solve(table())), Settings(0), window=False, size=(320, 160))
    pictures = []
    for action in (int, lambda: viewer.toggle("stress"), lambda: viewer.rescale(2), lambda: viewer.step(-1)):
        action()
        viewer.plotter.render()
        pictures.append(viewer.plotter.screenshot(return_img=True).tobytes())
    viewer.plotter.close()
    assert len(set(pictures)) == 4
    assert viewer.settings.state == 6


def test_no_driver_gives_a_message(run, table_file, tmp_path, monkeypatch):
    monkeypatch.setattr(drivers, "_PROBE", "import os; os.abort()")
    monkeypatch.setattr(drivers, "_driver", drivers._driver.__wrapped__)
    status, _, err = run("view", table_file(), "--screenshot", tmp_path / "a.png")
    assert status == 2 and "OpenGL driver" in err
    assert not (tmp_path / "a.png").exists()


@pytest.mark.parametrize(
    "options", [{"mode": 0}, {"mode": 7}, {"case": "none"}, {"stress": True}, {"screenshot": "a.txt"}]
)
def test_what_cannot_be_shown_is_refused(options):
    with pytest.raises(fb.InputError):
        fb.solve(table(), rigid=True).view(**options)
