"""The report's sections. Each leads with what governs, and folds its full tables away. One with nothing is empty."""

from __future__ import annotations

from dataclasses import replace
from html import escape

from ..analysis.budget import Budget
from ..analysis.comparison import Comparison, is_clamped
from ..analysis.points import main_point
from ..analysis.response import Response
from ..analysis.sizing.checks import Sizing
from ..analysis.sizing.rows import Row
from ..analysis.solution import Result
from . import sizing
from .budget import shares_table
from .charts import bar_chart, bode_chart
from .comparison import level_tables
from .markup import beside, folded, remark, shown
from .response import response_tables
from .solution import case_tables, drive_table, mode_table, screw_table, stiffness_table
from .summary import LOWEST, VISIBLE, case_table, least, least_gains
from .tables import Piece, Table, number

_SAME = 0.05
"""A smaller difference, in per cent, says nothing."""
_STIFF_ENOUGH = 1.0
"""Per cent. Stiff stuff that is this near the rigid body needs no columns."""


def stiffness_section(solution: Result, budget: Budget | str) -> str:
    drives = folded("The drives", shown(drive_table(solution), screw_table(solution)))
    if (main := main_point(solution._shares)) is None:
        return drives
    solved = {} if isinstance(budget, str) else budget.groups
    others = [point for point in solution._shares if point != main]

    def charts(point: str) -> str:
        groups = solved.get(point) or least_gains(solution, point)
        full = max(shares[0].share for shares in groups.values())
        titles = [f"{point} in {axis}: {number(1e-6 * k)} N/µm" for axis, k in solution._stiffnesses(point).items()]
        return beside(*(bar_chart(title, shares, full) for title, shares in zip(titles, groups.values(), strict=True)))

    gain = "rise" if solved else f"{least(solution)} rise"
    meaning = f"A share is of the compliance. The gain is the {gain} in stiffness if those parts were twice as stiff."
    points = shown(stiffness_table(solution)) + "".join(map(charts, others)) if len(solution.compliance) > 1 else ""
    singly = shown(budget) if isinstance(budget, str) else _single_parts(budget, main)
    return charts(main) + remark(meaning) + singly + folded("The other points", points) + drives


def _single_parts(budget: Budget, point: str) -> str:
    """Nothing, if no bar stands for several parts."""
    by_axis, groups = (budget.points | budget.partial_points).get(point, {}), budget.groups.get(point, {})
    counts = {sum(each.share >= VISIBLE for shares in of.values() for each in shares) for of in (by_axis, groups)}
    if len(counts) == 1:
        return ""
    tables = (shares_table(f"{point} in {axis}", shares, "gain") for axis, shares in by_axis.items())
    return folded("Each part alone", beside(*(shown(replace(t, header=("part", "share", "gain"))) for t in tables)))


def checks_section(checks: Sizing | str) -> str:
    if isinstance(checks, str):
        return ""
    governing = _without_repeats(sizing.governing_rows(checks))
    content = shown(sizing.failed_table(checks))
    for name, parts in checks.governing.items():
        rows = [row for row in governing if row.part in (parts.block, parts.drive)]
        every = [row for row in checks.checks if name in (row.part, row.part.rpartition(".")[0])]
        content += _governing(f"Axis {name}", rows, every)
        governing = [row for row in governing if row not in rows]
    bearings = {row.part for row in governing}
    content += _governing("Bearings", governing, [row for row in checks.checks if row.part in bearings])
    return (
        content
        + remark("A margin of 1 just passes." + " Each axis shows its worst block and drive." * bool(checks.governing))
        + shown(sizing.missing_table(checks), sizing.advice_table(checks))
        + folded("Each block's loads", shown(sizing.block_loads(checks), sizing.sliding_loads(checks)))
        + folded(f"All {len(checks.checks)} checks", shown(sizing.check_table(checks.checks, "")))
    )


def _without_repeats(rows: list[Row]) -> list[Row]:
    """A life in hours says the same as that in distance, and a torque much the same as a force with no limit."""
    made = {(row.part, row.check) for row in rows}
    repeats = {"life": "running life", "peak force": "peak torque"}
    return [
        row
        for row in rows
        if (row.part, repeats.get(row.check)) not in made or (row.check == "peak force" and row.limit)
    ]


def _governing(title: str, rows: list[Row], every: list[Row]) -> str:
    """``every`` check of the same parts decides their verdict."""
    if not every:
        return ""
    verdicts = {row.verdict for row in every}
    verdict = "fail" if "fail" in verdicts else "incomplete" if "no data" in verdicts else "pass"
    heading = f'<h3>{escape(title)} <span class="tag {verdict}">{verdict}</span></h3>'
    table = sizing.check_table(rows, "")
    is_whole = table.trimmed().header == table.header
    return f'{heading}<div class="{"checks" * is_whole}">{shown(table)}</div>'


def cases_section(solution: Result) -> str:
    tables = (folded(f"Case {name} in full", shown(*case_tables(name, case))) for name, case in solution.cases.items())
    point = main_point(solution.compliance)
    return shown(replace(case_table(solution), title=f"Displacement of {point}" * bool(point))) + "".join(tables)


def vibration_section(solution: Result, response: Response | str) -> str:
    count = sum(not mode.frequency for mode in solution.modes) + LOWEST
    lowest = shown(mode_table(solution, count))
    rest = folded(f"All {len(solution.modes)} modes", shown(mode_table(solution))) * (len(solution.modes) > count)
    if isinstance(response, str):
        return lowest + remark(f"Frequency response. {response}") + rest
    point, table = main_point(response.compliance), response_tables(response)[0]
    assert point is not None and isinstance(table, Table)
    main, others = (replace(table, rows=[r for r in table.rows if (r[0] == point) == is_main]) for is_main in (1, 0))
    return beside(lowest, shown(main)) + bode_chart(response, point) + rest + folded("The other points", shown(others))


def comparison_section(comparison: Comparison | str, solution: Result) -> str:
    """Only what differs: figures between rigid and flexible bodies, and tables between the bearing models."""
    if not solution.meshes:
        return ""
    if isinstance(comparison, str):
        return shown(comparison)
    finite = {
        bearings: [row for row in compared if not is_clamped(row)] for bearings, compared in comparison.rows.items()
    }
    rows = {
        bearings: [row for row in compared if _differs(row.flexible_percent, row.flexible)]
        for bearings, compared in list(finite.items())[: None if solution.model.axes else 1]
    }
    stiff = max((abs(row.stiff_percent or 0) for each in finite.values() for row in each), default=0)
    pieces: list[Piece] = []
    for piece in level_tables(replace(comparison, rows=rows)):
        if isinstance(piece, Table) and stiff < _STIFF_ENOUGH:
            piece = replace(piece, header=piece.header[:5], rows=[row[:5] for row in piece.rows])
        pieces.append(replace(piece, title="") if isinstance(piece, Table) and not solution.model.axes else piece)
    check = f"Stiff stuff, with {comparison.stiffen:g} times the modulus, should equal the rigid body"
    check += f". It does, to {max(stiff, 0.1):.1f} %." if stiff < _STIFF_ENOUGH else f". It is up to {stiff:.0f} % off."
    if finite != comparison.rows:
        check += " Figures of what cannot move if the bodies are rigid are left out."
    title = "The figures" + ", for each bearing model" * (len(rows) > 1)
    verdict = comparison.verdict
    for bearings in () if solution.model.axes else comparison.rows:
        verdict = verdict.replace(f" ({bearings})", "")
    stiffen = solution.options.stiffen
    own = remark(f"Here the flexible bodies have their own modulus, and not {stiffen:g} times it.") * (stiffen != 1)
    return shown(verdict) + own + folded(title, shown(*pieces) + remark(check)) * any(rows.values())


def _differs(percent: float | None, flexible: float) -> bool:
    return bool(flexible) if percent is None else abs(percent) >= _SAME
