"""What a designer reads first of a solution. It needs no further solve."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..analysis.budget import Share
from ..analysis.part_groups import group_shares, grouped, only_stands_in
from ..analysis.points import main_point
from ..analysis.results import CaseResult
from ..analysis.solution import Result
from .tables import Table, number, numbers

LOWEST = 6
"""How many modes a summary lists, besides the free motions."""
VISIBLE = 0.005
"""A smaller share is not listed."""


def least_gains(solution: Result, point: str) -> dict[str, list[Share]]:
    """For each direction, the groups of like parts with the least that doubling each can gain.

    If the forces stayed as they are, half of the group's share of the compliance would go. By the principle of least
    complementary energy, any shift of the load gains more.
    """
    model, stiffness = solution.model, solution._stiffnesses(point)

    def ranked(axis: str, shares: dict[str, float]) -> Iterator[Share]:
        members = grouped(shares, model)
        for name, share in group_shares(shares, model).items():
            is_rigid = only_stands_in(members[name], model, share / stiffness[axis])
            yield Share(name, share, 0.0 if is_rigid else _least_gain(share))

    return {axis: list(ranked(axis, shares)) for axis, shares in solution._shares[point].items()}


def whole_drive_gains(solution: Result, point: str) -> dict[str, dict[str, float]]:
    """The `least_gains` in each direction from doubling all the parts of an axis's drives."""
    lines: dict[str, list[str]] = {}
    for link in solution._states.network.links.values():
        if link.kind in ("drive", "rotor"):
            real = (line for line in link.budget_lines() if not only_stands_in([line], solution.model))
            lines.setdefault(f"{link.owner} drive", []).extend(real)

    def gain(shares: dict[str, float], labels: list[str]) -> float:
        return _least_gain(sum(shares.get(label, 0.0) for label in labels))

    by_axis = solution._shares[point].items()
    return {name: {axis: gain(shares, labels) for axis, shares in by_axis} for name, labels in lines.items()}


def _least_gain(share: float) -> float:
    return share / (2 - share)


def least(solution: Result) -> str:
    """The word for its `least_gains`, which are no bound if links are nonlinear."""
    return "least" if solution._is_linear else "estimated"


def gives_way_table(solution: Result) -> Table | str:
    if (point := main_point(solution._shares)) is None:
        return ""
    rows = []
    for axis, shares in least_gains(solution, point).items():
        largest = [each for each in shares[:3] if each.share >= VISIBLE]
        cells = [
            f"{each.part} {100 * each.share:.0f} %" + f" (+{int(100 * each.gain + 1e-6)} %)" * bool(each.gain)
            for each in largest
        ]
        rows.append([axis, *cells, *[""] * (3 - len(cells))])
    gain = f"the {least(solution)} gain in stiffness, if doubled"
    title = f"What gives way at {point}: share of the compliance (and {gain})"
    return Table(title, ["in", "most", "second", "third"], rows, text=range(4)).trimmed()


def case_table(solution: Result) -> Table:
    """Each case in a line: how far the main point moves, and the link that carries most."""
    point = main_point(solution.compliance)

    def line(case: CaseResult) -> list[str]:
        forces = {name: round(float(np.linalg.norm(link.force)), 6) for name, link in case.links.items()}
        blocks = [name for name in forces if solution._states.network.links[name].kind == "block"]
        most = max(blocks or forces, key=forces.__getitem__, default="")
        motion = numbers(case.points[point].displacement if point else np.zeros(3), 1e6)
        return [*motion, most, number(forces.get(most))]

    header = ["case", "x, µm", "y, µm", "z, µm", f"most loaded {'block' if solution.model.axes else 'joint'}", "N"]
    rows = [[name, *line(case)] for name, case in solution.cases.items()]
    return Table("Load cases" + f": displacement of {point}" * bool(point), header, rows, text=(0, 4)).trimmed()


def lowest_count(solution: Result) -> int:
    """How many modes a summary lists. All of them, if the user chose their number."""
    count = len(solution.modes)
    free = count - int(np.count_nonzero(solution.frequencies))
    return min(count, free + LOWEST) if solution.options.modes is None else count
