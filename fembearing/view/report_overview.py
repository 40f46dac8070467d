"""The report's first screen: the verdict, the picture, the stiffness at the tool and the changes that gain most."""

from __future__ import annotations

from html import escape

from ..analysis.budget import Budget, Share
from ..analysis.points import main_point
from ..analysis.response import Response
from ..analysis.sizing.checks import Sizing
from ..analysis.solution import Result
from ..model.axis import drives_of
from ..model.ranges import RIGID
from . import sizing
from .markup import breakable, listed, remark, shown
from .solution import stiffness_figures
from .summary import VISIBLE, least, least_gains
from .tables import number
from .web_scene import scene_json

_SHOWN, _DECIDES = 0.02, 0.8
"""Closed loops are shown if they change a stiffness by so much, and decide it if they leave less than so much of it."""


def overview(solution: Result, budget: Budget | str, response: Response | str, warnings: list[str]) -> str:
    warned = f'<div class="warnings" id="warnings"><h3>Warnings</h3>{listed(warnings)}</div>' if warnings else ""
    return f"""<div class="overview">{_picture(solution)}
<div class="headline">{_headline(solution, budget, response)}</div></div>
{warned}"""


def best_changes(groups: dict[str, list[Share]], compliances: dict[str, float]) -> dict[str, dict[str, float]]:
    """The three groups whose doubling takes most off the sum of the compliances, with their gain in each direction."""
    gains: dict[str, dict[str, float]] = {}
    for axis, shares in groups.items():
        for each in shares:
            gains.setdefault(each.part, {})[axis] = each.gain

    def removed(part: str) -> float:
        return sum(compliances[axis] * gain / (1 + gain) for axis, gain in gains[part].items())

    worthwhile = [part for part in gains if max(gains[part].values()) >= VISIBLE]
    return {part: gains[part] for part in sorted(worthwhile, key=removed, reverse=True)[:3]}


def verdict(checks: Sizing | str, warnings: int, is_second: bool) -> str:
    """If it ``is_second``, it stands under a failure, and does not look like a pass."""
    count = f"{warnings} warnings" if warnings > 1 else "the warning"
    link = f' <a class="warned" href="#warnings">Read {count} before you rely on the figures.</a>' * bool(warnings)
    if isinstance(checks, str):
        return f'<div class="verdict none"><p>No verdict</p><p>{escape(checks)}{link}</p></div>'
    kind, words = checks.verdict, sizing.verdict(checks)
    if is_second and kind == "pass":
        kind, words = "none", words.replace("PASS:", "Apart from that,", 1)
    return f'<div class="verdict {kind}">{shown(words)}<p>{escape(_shortest_life(checks))}{link}</p></div>'


def _shortest_life(checks: Sizing) -> str:
    if (shortest := sizing.shortest_life(checks.checks)) is None:
        return ""
    life = sizing.life_shown(shortest.value)
    return f"The shortest life is {life} km ({shortest.part}, {shortest.check})." * life[0].isdigit()


def _picture(solution: Result) -> str:
    return f"""<figure><canvas id="view" width="1300" height="940" role="img" aria-label="The machine"></canvas>
<div class="controls"><select id="state" aria-label="What the picture shows"></select>
<span id="motion"><label><input id="play" type="checkbox"> animate</label>
<label>scale <input id="scale" type="range" min="-3" max="3" step="0.5" value="0"></label></span></div>
<figcaption class="soft"><span id="caption"></span>
<span class="hint">Drag to turn; hold Shift and scroll to zoom.</span></figcaption>
<script id="scene" type="application/json">{scene_json(solution)}</script></figure>"""


def _headline(solution: Result, budget: Budget | str, response: Response | str) -> str:
    if (point := main_point(solution._shares)) is None:
        content = "<h3>Stiffness</h3>" + shown("The model has no point that is held, so it has no stiffness to show.")
    else:
        closed = _with_loops_closed(solution, response, point)
        content = _stiffness(solution, point, closed) + _changes(solution, budget, point, closed)
    if mode := next((mode for mode in solution.modes if mode.frequency), None):
        content += "<h3>First resonance</h3>" + shown(f"{number(mode.frequency, 3)} Hz: {mode.name}")
    return content


def _with_loops_closed(solution: Result, response: Response | str, point: str) -> dict[str, float]:
    """The static stiffnesses of the response, if servo loops make them differ from those with the motors held."""
    drives = (drive for axis in solution.model.axes.values() for _, drive in drives_of(axis))
    if isinstance(response, str) or not any(drive.control and drive.control._has_gains for drive in drives):
        return {}
    closed, held = {axis: each.static for axis, each in response.weakest[point].items()}, solution._stiffnesses(point)
    return closed if any(abs(min(closed[a], RIGID) / min(held[a], RIGID) - 1) > _SHOWN for a in held) else {}


def _stiffness(solution: Result, point: str, closed: dict[str, float]) -> str:
    rows = {"N/µm": stiffness_figures(solution, point, 3)}
    if closed:
        figures = [number(1e-6 * each, 3) if each < RIGID else "rigid" for each in closed.values()]
        rows = {"loops closed": figures, "motors held": rows["N/µm"]}
    kind = "long" * (max(len(figure) for row in rows.values() for figure in row) > 5)
    table = f"<tr><th>{'N/µm' * bool(closed)}</th><th>x</th><th>y</th><th>z</th></tr>"
    for name, figures in rows.items():
        table += f"<tr><td>{name}</td>" + "".join(f'<td class="{kind}">{figure}</td>' for figure in figures) + "</tr>"
    return f'<h3>Stiffness at {escape(point)}</h3><table class="stiffness">{table}</table>'


def _changes(solution: Result, budget: Budget | str, point: str, closed: dict[str, float]) -> str:
    """In a direction that the servo loops decide, the gains with the motors held would mislead."""
    solved, held = None if isinstance(budget, str) else budget.groups.get(point), solution._stiffnesses(point)
    looped = [axis for axis in closed if closed[axis] < _DECIDES * min(held[axis], RIGID)]
    groups = {axis: shares for axis, shares in (solved or least_gains(solution, point)).items() if axis not in looped}
    rows, compliances = [], {axis: 1 / stiffness for axis, stiffness in held.items()}
    for part, gains in best_changes(groups, compliances).items():
        in_turn = (gains.get(axis, 0.0) for axis in "xyz")
        cells = (f"<td>{100 * gain:+.0f} %</td>" if abs(gain) > VISIBLE else "<td>–</td>" for gain in in_turn)
        rows.append(f"<tr><td>{breakable(part)}</td>{''.join(cells)}</tr>")
    head = "<tr><th>twice as stiff</th><th>x</th><th>y</th><th>z</th></tr>"
    gain = "gain" if solved else f"{least(solution)} gain"
    meaning = f"The {gain} in stiffness from each change alone, ranked over x, y and z."
    table = f'<table class="changes">{head}{"".join(rows)}</table>{remark(meaning)}'
    advice = f"In {' and '.join(looped)} the servo loops give way: raise their gains, or give them an integral_time."
    content = shown(advice) * bool(looped) + table * bool(rows)
    return f"<h3>The changes that would gain most</h3>{content}" if content else ""
