"""The report, in a real browser."""

import json
import os
import re
import shutil

import pytest
from machines import coarse, random_machine, require

import fembearing as fb
from fembearing.formats import model_file
from fembearing.view import graphics as drivers
from fembearing.view.web_scene import scene_json

HOSTILE = '</script><img src="http://127.0.0.1:9/x" onerror="document.title=1"> $x$ & "'


@pytest.fixture(scope="module")
def browser():
    require(path := shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, env=dict(os.environ))


def test_the_page_works_offline_turns_animates_and_prints(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(drivers, "_driver", lambda: None)
    model = coarse("table", 0.2)
    fb.report(
        model.changed({"name": HOSTILE, f"cases.{HOSTILE.replace('.', '')}": model.cases["cutting"]}),
        tmp_path / "r.html",
    )
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))
    page.goto((tmp_path / "r.html").as_uri())
    assert page.title() == page.inner_text("h1") == HOSTILE
    assert page.inner_text(".verdict").startswith("PASS")
    assert page.locator("h2").all_inner_texts()[0] == "What gives way"
    assert page.locator("img").count() == 0 and page.locator(".bode path").count() >= 6
    assert "mesh_size of 200 mm" in page.inner_text("#warnings") and page.locator(".verdict a").count() == 1

    def picture():
        return page.evaluate("document.getElementById('view').toDataURL()")

    pictures = [picture()]
    page.locator("#view").hover()
    page.mouse.down()
    page.mouse.move(300, 300, steps=3)
    page.mouse.up()
    pictures.append(picture())
    page.select_option("#state", index=7)
    for _ in range(2):
        page.wait_for_timeout(200)
        pictures.append(picture())
    assert len(set(pictures)) == 4 and page.inner_text("#caption").startswith("Mode 2")
    assert page.pdf().startswith(b"%PDF")
    assert not errors and all(url.startswith(("file:", "data:")) for url in requests)


@pytest.fixture(scope="module")
def mill_page(tmp_path_factory):
    """The rigid mill, with markup for the names of a tool and of the column's joint."""
    model, name = fb.example("mill"), "<img src=x>"
    model = model.changed({f"joints.{name}": model.joints["bolts"], "joints.bolts": None})
    model = model.changed({f"points.{name}": model.points["tool"]}).changed({"points.tool.against": None})
    fb.report(model, path := tmp_path_factory.mktemp("report") / "mill.html", rigid=True)
    return path.as_uri()


def test_the_first_screen_has_what_a_designer_needs(browser, mill_page):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.goto(mill_page)
    for part in (".verdict", "#view", ".stiffness", ".changes"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < 800
    model = fb.example("mill")
    before = fb.solve(model, rigid=True, modes=0).compliance["tool/work"].diagonal()
    assert page.locator(".stiffness td").all_inner_texts()[1:] == [f"{1e-6 / each:.1f}" for each in before]
    assert page.locator(".changes td:first-child").all_inner_texts() == ["z blocks", "<img src=x>", "x screw shaft"]
    assert page.inner_text(".verdict").startswith("PASS") and page.locator("img, #warnings").count() == 0

    def picture(index):
        page.select_option("#state", index=index)
        return page.evaluate("document.getElementById('view').toDataURL()")

    assert "What gives way" in page.text_content("#caption") and picture(0) != picture(1)
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_full_tables_fold_away_and_print_and_nothing_empty_is_shown(browser, mill_page):
    page = browser.new_page()
    page.goto(mill_page)
    assert page.locator("h3:has(.tag)").all_inner_texts() == [f"Axis {name} pass" for name in "yxz"]
    assert "Rigid against flexible" not in page.locator("h2").all_inner_texts()
    assert "tension, N" not in page.content() and "whirls, rpm" in page.content()
    assert "y.block4" not in page.inner_text("body")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert "y.block4" in page.inner_text("body")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator("details[open]").count() == 0


def test_a_leader_line_ends_on_its_part_and_not_in_the_gap_that_the_part_spans(browser, tmp_path):
    legs = [{"centre": (x, 0, 0.2), "size": (0.02, 0.02, 0.4)} for x in (-0.2, 0.2)]
    model = fb.Model(
        bodies={"portal": {"material": "steel", "add": [*legs, {"centre": (0, 0, 0.41), "size": (0.42, 0.02, 0.02)}]}},
        joints={"root": {"body": "portal", "at": (-0.2, 0, 0), "clamp": True}},
        points={"tool": {"body": "portal", "at": (0.2, 0, 0)}},
    )
    fb.report(model.changed({"bodies.portal.mesh_size": 0.1}), path := tmp_path / "portal.html")
    page = browser.new_page()
    page.add_init_script("""
        const canvas = CanvasRenderingContext2D.prototype;
        canvas.stroke = canvas.strokeText = () => {};
        canvas.fillRect = function (x, y) { window.last = [...this.getImageData(x + 4, y + 4, 1, 1).data]; };
        canvas.fillText = (text) => { window.under = { ...window.under, [text]: window.last }; };
    """)
    page.goto(path.as_uri())
    red, green, blue, _ = page.evaluate("under")["portal 100 %"]
    assert red > 2 * max(green, blue)


def test_long_labels_wrap_and_cover_nothing(browser, tmp_path):
    name, bar = "spindle_carriage_" * 3 + "x" * 40, {"section": {"width": 0.2, "height": 0.2}, "end": (0.4, 0, 0)}
    model = fb.Model(
        bodies={name: bar | {"material": "steel", "start": (0, 0, 0), "mesh_size": 0.4}},
        joints={"root": {"body": name, "at": (0, 0, 0), "clamp": True}},
        points={f"tool {name}": {"body": name, "at": (0.4, 0, 0)}},
    )
    fb.report(model, path := tmp_path / "long.html")
    page = browser.new_page()
    page.add_init_script("""
        const canvas = CanvasRenderingContext2D.prototype;
        canvas.stroke = canvas.strokeText = canvas.fillRect = () => {};
        canvas.fillText = function (text, x, y) {
            const long = this.measureText(text).width, left = this.textAlign === "right" ? x - long : x;
            const isClear = this.getImageData(left, y - 20, long, 20).data.every((value) => value === 255);
            window.written = [...window.written || [], [text, isClear]];
        };
    """)
    page.goto(path.as_uri())
    texts, are_clear = zip(*page.evaluate("written"), strict=True)
    assert all(are_clear) and "".join(texts).count(name) == 2


def test_the_shortest_life_of_the_verdict_has_a_row_and_a_rigid_page_speaks_of_no_mesh(browser, mill_page):
    page = browser.new_page()
    page.goto(mill_page)
    life, part = re.search(r"shortest life is (.+) km \((\S+),", page.inner_text(".verdict")).groups()
    assert any(part in row and life in row for row in page.locator("tr:visible").all_inner_texts())
    assert "mesh" not in page.locator("section", has_text="Estimates and assumptions").inner_text()


def test_the_comparison_cites_the_tool_though_another_point_differs_more():
    bar = {"material": "steel", "section": {"width": 0.02, "height": 0.02}, "start": (0, 0, 0), "end": (0.4, 0, 0)}
    root = {"body": "bar", "at": (0, 0, 0), "stiffness": [1e8] * 3, "moment_stiffness": [1e4] * 3}
    points = {"tip": {"body": "bar", "at": (0.4, 0, 0)}, "tool": {"body": "bar", "at": (0.2, 0, 0)}}
    comparison = fb.compare(fb.Model(bodies={"bar": bar}, joints={"root": root}, points=points))
    stiffnesses = [row for rows in comparison.rows.values() for row in rows if row.unit == "N/m"]
    assert "at tip" in min(stiffnesses, key=lambda row: row.flexible / row.rigid).quantity
    assert "stiffness at tool" in comparison.verdict


def test_of_two_like_parts_the_one_that_gives_way_is_red(tmp_path):
    def bar(start, end):
        return {"section": {"width": 0.02, "height": 0.02}, "start": (start, 0, 0), "end": (end, 0, 0)}

    model = fb.Model(
        bodies={"arm": {"material": "steel", "parts": {"bar1": bar(0, 0.2), "bar2": bar(0.2, 0.4)}}},
        joints={"root": {"body": "arm", "at": (0, 0, 0), "clamp": True}},
        points={"tool": {"body": "arm", "at": (0.4, 0, 0)}},
    )
    fb.report(model, tmp_path / "arm.html", stiffen=2)
    text = (tmp_path / "arm.html").read_text(encoding="utf-8")
    scene = json.loads(text.split('type="application/json">')[1].split("</script>")[0])
    shares = [
        share for share, item in zip(scene["views"][0]["shares"], scene["items"], strict=True) if item["kind"] == "body"
    ]
    assert shares == pytest.approx([1, 1 / 7], abs=0.01)  # Of a cantilever's energy, the inner half has 7 / 8.
    assert "the bodies alone decide the stiffness at tool" in text and "own modulus, and not 2 times" in text


def test_a_bond_that_gives_way_is_marked_and_stiffens_with_its_body(tmp_path):
    def bar(start):
        return {"section": {"width": 0.03, "height": 0.03}, "start": (start, 0, 0), "end": (start + 0.1, 0, 0)}

    arm = {"parts": {"a": bar(0), "b": bar(0.1)}, "bonds": [{"parts": ("b", "a"), "stiffness": 5e10}]}
    model = fb.Model(
        bodies={"arm": arm | {"material": "steel"}},
        joints={"root": {"body": "arm", "at": (0, 0, 0), "clamp": True}},
        points={"tool": {"body": "arm", "at": (0.2, 0, 0)}},
    )
    view = json.loads(scene_json(fb.solve(model, modes=0)))["views"][0]
    assert view["names"][0]["label"].startswith("arm.b/a 9") and view["bonds"][0]["share"] == 1
    assert view["names"][0]["point"] == pytest.approx([0, 0, 0], abs=0.05)
    assert "(modulus and bonds × 10)" in str(fb.solve(model, modes=0, stiffen=10))
    assert "With rigid bodies: Not used: bodies.arm.bonds" in str(fb.compare(model))


@pytest.mark.parametrize("bearings", ["linearised", "nonlinear"])
def test_the_page_compares_its_own_bearing_model_too(tmp_path, bearings):
    plate = {"add": {"centre": (0, 0, 0.01), "size": (0.2, 0.2, 0.02)}, "material": "steel", "mesh_size": 0.1}
    guide = {"block": "HGH15CA", "at": [(x, y, 0) for x in (-0.06, 0.06) for y in (-0.07, 0.07)]}
    drive = {"at": (0, 0, 0), "stiffness": 1e8}
    model = fb.Model(
        bodies={"table": plate},
        axes={"x": {"moving": "table", "travel": "x", "normal": "z", "guide": guide, "drive": drive}},
        points={"tool": {"body": "table", "at": (0, 0, 0.02)}},
    )
    fb.report(model, tmp_path / "page.html", bearings=bearings)
    verdict, table = (tmp_path / "page.html").read_text(encoding="utf-8").split(f"Bearings: {bearings}<")
    assert f"({bearings})." in verdict
    row = table.split("stiffness at tool in z")[1].split("</tr>")[0]
    expected = [1e-6 / fb.solve(model, bearings=bearings, rigid=r).compliance["tool"][2, 2] for r in (True, False)]
    assert list(map(float, re.findall(r">([\d.]+)<", row)[:2])) == pytest.approx(expected, rel=2e-3)


def test_a_report_says_what_it_could_not_work_out(tmp_path):
    fb.report(fb.Model(bodies={"b": fb.plate(1, 1, 1, mesh_size=1)}), tmp_path / "free.html")
    assert "<p>The model has no axis" in (tmp_path / "free.html").read_text(encoding="utf-8")
    fb.report(random_machine(0), tmp_path / "rigid.html")
    assert "INCOMPLETE" in (tmp_path / "rigid.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", [name for name in model_file.examples() if name != "bearing"])
def test_every_starter_runs_and_is_never_written_over_a_file(run, tmp_path, name):
    assert run("new", name, tmp_path / "m.toml")[0] == 0
    assert run("new", name, tmp_path / "m.toml")[0] == 2
    assert run("check", tmp_path / "m.toml", "--rigid")[0] == 0
    expected = ("mesh_size of 600 mm", "torsion is left out", "Rails are bonded", "estimate", "nonlinear")
    expected += ("stands in its way", "second-hand", "is taken", "leave out the housing", "scaled to")
    expected += ("taken as 5 %",)
    notes = fb.solve(coarse(name), modes=0).notes
    assert [note for note in notes if not any(words in note for words in expected)] == []


def test_results_show_as_tables_in_a_notebook():
    assert "&lt;/script&gt;" in (shown := fb.solve(random_machine(0).changed({"name": HOSTILE}))._repr_html_())
    assert "<table>" in shown and "<img" not in shown


def test_a_misplaced_patch_is_shown_and_named(tmp_path, graphics):
    faults = fb.preview(coarse("table").changed({"points.tool.patch.centre[2]": 0.09}), screenshot=tmp_path / "p.png")
    assert len(faults) == 1 and faults[0].startswith("points.tool.patch") and (tmp_path / "p.png").stat().st_size > 9999
