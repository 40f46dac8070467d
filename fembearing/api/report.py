"""The report."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from .. import cache
from ..analysis.budget import compliance_budget
from ..analysis.comparison import Comparison, compare_figures
from ..analysis.figures import Figures, Variants
from ..analysis.keywords import public
from ..analysis.presentation import PathLike
from ..analysis.response import frequency_response
from ..analysis.servo.drives import servo_of
from ..analysis.sizing.checks import check_machine
from ..analysis.solution import solve_machine
from ..errors import Error, InputError
from ..formats import output
from ..formats.inputs import Inputs
from ..machine.machine import Machine
from ..machine.options import Options
from ..model.machine import Model, has_control
from .arguments import path_of
from .chatter import chatter_of
from .common import check_output, checked, new_profiles, new_store

T = TypeVar("T")
PAGES = (".html", ".htm")
_OUR_WORD = re.compile(r"^(the|an?|no|not|nothing|it|its|this|there|every|with|mode|axis) ")
"""A cause may start with a user's name instead, which keeps its case."""
_PLANNED_MODES = 12
"""For memory. The page compares three frequencies, beside any free motions."""


@public
def report(model: Model, path: PathLike, **options: Any) -> None:
    """Write one HTML page with the verdict and all that leads to it. It works offline, and needs no graphics driver."""
    write_report(checked(model), path_of(path), Options(**options), inputs="")


def write_report(model: Model, path: Path, options: Options, inputs: str) -> None:
    from ..view.report import Findings, page

    check_output(path, PAGES, files := Inputs(model))
    store = new_store()
    machine = Machine(model, options, store)
    solution = solve_machine(machine, keep=False)  # The response enlarges the bases, and then keeps them.
    variants = Variants()

    def figures(level: Options) -> Figures:
        level = replace(level, solver=options.solver, about=options.about)
        if level == replace(solution.options, modes=None) and options.modes is None:
            return Figures.of(solution)
        return variants.figures(Machine(model, replace(level, modes=_PLANNED_MODES), store))

    def comparison() -> Comparison | str:
        if options.rigid:
            return "The bodies are taken as rigid."
        return compare_figures(model, figures, solution.options.bearings, stiffen=1e4, tolerance=0.1)

    with machine.on_own_threads(), cache.writing_behind():
        findings = Findings(
            solution=solution,
            response=_result_or_reason(lambda: frequency_response(machine, highest=None, count=600, given=None)),
            servo=_result_or_reason(lambda: servo_of(machine)) if has_control(model) else None,
            chatter=_result_or_reason(lambda: chatter_of(machine)) if model.cuts else None,
            checks=_result_or_reason(lambda: check_machine(machine, new_profiles())),
            budget=_result_or_reason(lambda: compliance_budget(machine.with_modes(0), store)),
            comparison=_result_or_reason(comparison),  # Last, because solid blocks may make the bases much larger.
            inputs=inputs,
        )
    with output.writing(path, files) as draft:
        draft.write_text(page(findings), encoding="utf-8")


def _result_or_reason(analysis: Callable[[], T]) -> T | str:
    try:
        return analysis()
    except Error as error:
        cause = _OUR_WORD.sub(lambda word: word[0].capitalize(), error.cause)
        return str(InputError("", cause + f" ({error.key})" * ("." in error.key), error.remedy))
