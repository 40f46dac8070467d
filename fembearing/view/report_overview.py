"""The report's first screen: the verdict, the picture, the stiffness at the tool and the changes that gain most."""

from __future__ import annotations

import itertools
from html import escape

import numpy as np

from ..analysis.budget import Budget, Share
from ..analysis.points import main_point
from ..analysis.servo.drives import Servo, ServoDrive
from ..analysis.sizing.checks import Sizing
from ..analysis.solution import Result
from ..model.ranges import RIGID
from . import sizing
from .markup import breakable, listed, remark, shown
from .solution import position_words, stiffness_figures
from .summary import VISIBLE, least, least_gains, whole_drive_gains
from .tables import number
from .web_scene import scene_json

_AS_HELD = 0.6, 1.25
"""Closed loops leave a direction to the parts if they keep its stiffness within these factors. Theirs is the least
over the stroke."""


def overview(solution: Result, budget: Budget | str, servo: Servo | str | None, warnings: list[str]) -> str:
    warned = f'<div class="warnings" id="warnings"><h3>Warnings</h3>{listed(warnings)}</div>' if warnings else ""
    return f"""<div class="overview">{_picture(solution)}
<div class="headline">{_headline(solution, budget, servo)}</div></div>
{warned}"""


def best_changes(groups: dict[str, list[Share]], compliances: dict[str, float]) -> dict[str, dict[str, float]]:
    """The three groups whose doubling takes most off the sum of the compliances, with their gain in each direction."""
    gains: dict[str, dict[str, float]] = {}
    for axis, shares in groups.items():
        for each in shares:
            gains.setdefault(each.part, {})[axis] = each.gain

    worthwhile = [part for part in gains if max(gains[part].values()) >= VISIBLE]
    return {part: gains[part] for part in sorted(worthwhile, key=lambda part: -_removed(gains[part], compliances))[:3]}


def _removed(gains: dict[str, float], compliances: dict[str, float]) -> float:
    return sum(compliances[axis] * gain / (1 + gain) for axis, gain in gains.items())


def _whole_drives(solution: Result, point: str, compliances: dict[str, float], best: dict[str, float]) -> str:
    """A drive's parts are ranked singly. Together they may gain more than the ``best`` change."""
    better = []
    for name, gains in whole_drive_gains(solution, point).items():
        gains = {axis: gain for axis, gain in gains.items() if axis in compliances}
        if _removed(gains, compliances) > 1.05 * _removed(best, compliances):
            way = max(gains, key=gains.__getitem__)
            better.append(f"{name} {100 * gains[way]:+.0f} % in {way}")
    return shown(f"All parts of a drive together would gain more: {', '.join(better)}.") if better else ""


def verdict(checks: Sizing | str, warnings: int, is_second: bool) -> str:
    """If it ``is_second``, it stands under a failure, and does not look like a pass."""
    count = f"{warnings} warnings" if warnings > 1 else "the warning"
    link = f' <a class="warned" href="#warnings">Read {count} before you rely on the figures.</a>' * bool(warnings)
    if isinstance(checks, str):
        return f'<div class="verdict none"><p>No verdict</p><p>{escape(checks)}{link}</p></div>'
    kind, words = checks.verdict, sizing.verdict(checks)
    if is_second and kind != "fail":
        kind, words = "none", f"Apart from that, {words.partition(': ')[2]}"
    return f'<div class="verdict {kind}">{shown(words)}<p>{escape(sizing.shortest_life_words(checks))}{link}</p></div>'


def _picture(solution: Result) -> str:
    return f"""<figure><canvas id="view" width="1300" height="940" role="img" aria-label="The machine"></canvas>
<div class="controls"><select id="state" aria-label="What the picture shows"></select>
<span id="motion"><label><input id="play" type="checkbox"> animate</label>
<label>scale <input id="scale" type="range" min="-3" max="3" step="0.5" value="0"></label></span></div>
<figcaption class="soft"><span id="caption"></span>
<span class="hint">Drag to turn; hold Shift and scroll to zoom.</span></figcaption>
<script id="scene" type="application/json">{scene_json(solution)}</script></figure>"""


def _headline(solution: Result, budget: Budget | str, servo: Servo | str | None) -> str:
    held = ", motors held" * (servo is not None)
    if (point := main_point(solution._shares)) is None:
        content = "<h3>Stiffness</h3>" + shown("The model has no point that is held, so it has no stiffness to show.")
    else:
        servos = _servos(solution, servo)
        content = f"<h3>Stiffness at {escape(point)}{held}</h3>{_stiffness(solution, point)}"
        content += remark(f"With {place}.") if (place := position_words(solution.model)) else ""
        content += _closed_loops(servos)
        content += _changes(solution, budget, point, _left_to_loops(solution, servos, point))
    if mode := next((mode for mode in solution.modes if mode.frequency), None):
        content += f"<h3>First resonance{held}</h3>" + shown(f"{number(mode.frequency, 3)} Hz: {mode.name}")
    return content


def _stiffness(solution: Result, point: str) -> str:
    figures = stiffness_figures(solution, point, 3)
    kind = "long" * (max(map(len, figures)) > 5)
    cells = "".join(f'<td class="{kind}">{figure}</td>' for figure in figures)
    head = "<tr><th></th><th>x</th><th>y</th><th>z</th></tr>"
    return f'<table class="stiffness">{head}<tr><td>N/µm</td>{cells}</tr></table>'


def _servos(solution: Result, servo: Servo | str | None) -> dict[str, ServoDrive]:
    """The stable ones, by axis. The drives of a gantry have the same figures."""
    drives = servo.drives if isinstance(servo, Servo) else {}
    return {solution._states.network.links[name].owner: drive for name, drive in drives.items() if drive.stable}


def _closed_loops(servos: dict[str, ServoDrive]) -> str:
    rows = []
    for name, drive in servos.items():
        static = number(1e-6 * drive.static_stiffness, 3) if drive.static_stiffness < RIGID else "rigid"
        cells = static, number(1e-6 * drive.dynamic_stiffness, 3), number(drive.dynamic_stiffness_at, 3)
        title = f"axis {escape(name)}" + ", gains proposed" * bool(drive.limited_by)
        rows.append(f"<tr><td>{title}</td>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>")
    head = "<tr><th>loops closed, N/µm</th><th>at rest</th><th>least</th><th>at Hz</th></tr>"
    return f'<table class="loops">{head}{"".join(rows)}</table>' if rows else ""


def _left_to_loops(solution: Result, servos: dict[str, ServoDrive], point: str) -> list[str]:
    """The directions in which servo loops decide the stiffness, so that gains with the motors held would mislead."""
    found: set[str] = set()
    for name, drive in servos.items():
        travel, compliance = np.array(solution.model.axes[name].travel), solution.compliance.get(drive.point or point)
        if (
            compliance is None
            or not _AS_HELD[0] < drive.static_stiffness * (travel @ compliance @ travel) < _AS_HELD[1]
        ):
            found.update(itertools.compress("xyz", np.abs(travel) > 0.1))
    return sorted(found)


def _changes(solution: Result, budget: Budget | str, point: str, looped: list[str]) -> str:
    solved, held = None if isinstance(budget, str) else budget.groups.get(point), solution._stiffnesses(point)
    groups = {axis: shares for axis, shares in (solved or least_gains(solution, point)).items() if axis not in looped}
    rows, compliances = [], {axis: 1 / held[axis] for axis in groups}
    for part, gains in (best := best_changes(groups, compliances)).items():
        in_turn = (gains.get(axis, 0.0) for axis in "xyz")
        cells = (f"<td>{100 * gain:+.0f} %</td>" if abs(gain) > VISIBLE else "<td>–</td>" for gain in in_turn)
        rows.append(f"<tr><td>{breakable(part)}</td>{''.join(cells)}</tr>")
    head = "<tr><th>twice as stiff</th><th>x</th><th>y</th><th>z</th></tr>"
    gain = "gain" if solved else f"{least(solution)} gain"
    meaning = f"The {gain} in stiffness from each change alone, ranked over x, y and z."
    table = f'<table class="changes">{head}{"".join(rows)}</table>{remark(meaning)}'
    table += _whole_drives(solution, point, compliances, next(iter(best.values()), {}))
    advice = f"In {' and '.join(looped)}, the servo loops decide: see their section."
    content = shown(advice) * bool(looped) + table * bool(rows)
    return f"<h3>The changes that would gain most</h3>{content}" if content else ""
