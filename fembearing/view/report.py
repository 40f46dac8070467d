"""The report: one HTML page that needs nothing else."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._version import __version__
from ..analysis.budget import Budget
from ..analysis.chatter import Chatter
from ..analysis.comparison import Comparison
from ..analysis.response import Response
from ..analysis.servo.drives import Servo
from ..analysis.servo.receptance import ONLY_HERE
from ..analysis.sizing.checks import Sizing
from ..analysis.solution import Result
from ..model.machine import materials_of, shaped_parts
from ..model.material import Material
from ..model.record import canonical
from ..model.unused import records
from .chatter import chatter_section
from .markup import folded, listed, remark, shown
from .notes import warnings_and_routine
from .report_overview import overview, verdict
from .report_sections import cases_section, checks_section, comparison_section, stiffness_section, vibration_section
from .servo import servo_section, unstable_banner
from .solution import body_table, bond_table, level_words, mass_words, part_table, solid_table
from .tables import Table

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
_ASSUMPTIONS = (
    "Materials are linear elastic and motions are small. Nothing slips, and bolted faces never open.",
    "Lives are rating lives: they assume clean, lubricated parts, and say nothing of wear or corrosion.",
)
_OF_MESHES = (
    "A patch spreads its load and adds no stiffness. Nuts and workpieces do not stiffen what they are bolted to.",
    "The mesh's own error is not measured here. fembearing solve --converge estimates it.",
)
_OF_BLOCKS = "Blocks move freely along the travel. Their stiffness is the stated one, which holds at one preload."


@dataclass(frozen=True)
class Findings:
    """What the report shows. An analysis that does not apply is replaced by the sentence that says why."""

    solution: Result
    budget: Budget | str
    comparison: Comparison | str
    chatter: Chatter | str | None
    servo: Servo | str | None
    checks: Sizing | str
    response: Response | str
    inputs: str
    """The model file's text, if there is one."""


def page(findings: Findings) -> str:
    solution, name = findings.solution, html.escape(findings.solution.model.name or "Machine")
    results = solution, findings.budget, findings.checks, findings.response, findings.servo, findings.chatter
    notes = [note for each in results for note in getattr(each, "notes", [])]
    tries_stroke = isinstance(findings.servo, Servo)
    warnings, routine = warnings_and_routine(note for note in notes if not (tries_stroke and note.endswith(ONLY_HERE)))
    banner = unstable_banner(findings.servo)
    assumptions = (_OF_BLOCKS,) * bool(solution.model.axes) + _ASSUMPTIONS + _OF_MESHES * bool(solution.meshes)
    sections = {
        "What gives way": stiffness_section(solution, findings.budget),
        "Checks": checks_section(findings.checks),
        "Load cases": cases_section(solution),
        "Vibration": vibration_section(solution, findings.response),
        "Servo loops": servo_section(findings.servo),
        "Chatter": chatter_section(findings.chatter),
        "Rigid against flexible": comparison_section(findings.comparison, solution),
        "Estimates and assumptions": listed([*routine, *assumptions]) + _default_patches(notes),
        "The model": _model(findings),
    }
    body = "\n".join(
        f"<section><h2>{title}</h2>\n{content}</section>" for title, content in sections.items() if content
    )
    level = f"{mass_words(solution)}; {level_words(solution)}"
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="generator" content="fembearing {__version__}">
<title>{name}</title><link rel="icon" href="data:,">
<style>{_files("style.css", "report.css")}</style></head>
<body><header><h1>{name}</h1><p class="soft">{html.escape(level)}</p></header>
{banner}{verdict(findings.checks, len(warnings), is_second=bool(banner))}
{overview(solution, findings.budget, findings.servo, warnings)}
{body}
{remark(f"Made by fembearing {__version__}.")}
<script>{_files("viewer.js", "report.js")}</script></body></html>
"""


def _default_patches(notes: list[str]) -> str:
    """Their places and sizes, which one merged warning has no room for."""
    each = list(dict.fromkeys(note for note in notes if " has no patch, so " in note))
    return folded("The default patches", listed(each)) if len(each) > 1 else ""


def _files(*names: str) -> str:
    return "".join((Path(__file__).with_name("page") / name).read_text(encoding="utf-8") for name in names)


def _model(findings: Findings) -> str:
    solution = findings.solution
    model, parts = solution.model, list[Any]()
    parts += [material for name in model.bodies for material in materials_of(model, name)]
    parts += [part.section for name in model.bodies for part in shaped_parts(model, name).values()]
    parts += [record for _, record in records(model) if not isinstance(record, Material)]
    sources = dict.fromkeys((part.name, part.source) for part in parts if getattr(part, "source", ""))
    text = findings.inputs or "In SI units:\n" + json.dumps(canonical(model), indent=1, ensure_ascii=False)
    bodies = body_table(solution), part_table(solution), bond_table(solution), solid_table(solution)
    return (
        folded("Bodies, parts and meshes", shown(*bodies))
        + folded("Sources of catalogue figures", shown(Table("", ["name", "source"], list(sources), text=(0, 1))))
        + folded("The input", f"<pre>{html.escape(text)}</pre>")
    )
