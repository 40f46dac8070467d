"""The report's charts, as inline SVG. They need no plotting library, which would take longer to load than the page."""

from __future__ import annotations

import math
from html import escape
from typing import Any

import numpy as np

from ..analysis.budget import Share
from ..analysis.response import Response
from ..arrays import Floats
from .budget import gain_words
from .figures import COLOURS
from .markup import breakable
from .tables import percent

_BARS, _LEAST = 8, 0.01
"""So many groups get a bar of their own, if they have this share."""
_LEFT, _RIGHT = 70, 880
_MAGNITUDE, _PHASE = (250, 40), (370, 280)
"""The bottom and the top of each of the Bode plot's panels."""


def bar_chart(title: str, shares: list[Share], full: float) -> str:
    """Each share as a bar, with its gain. A share of ``full`` fills the width."""

    def row(name: str, share: float, gain: str, kind: str = "") -> str:
        bar = f'<svg aria-hidden="true"><rect width="{min(100, 100 * share / full):.1f}%" height="100%"/></svg>'
        cells = breakable(name), bar, percent(100 * share, signed=False), gain
        return f'<tr class="{kind}">' + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"

    largest = [each for each in shares[:_BARS] if each.share >= _LEAST]
    rows = [row(each.part, each.share, gain_words(each)) for each in largest]
    if (rest := sum(each.share for each in shares[len(largest) :])) >= 5e-4:
        rows.append(row("all others", rest, "", "rest"))
    head = "<tr><th></th><th></th><th>share</th><th>gain</th></tr>"
    return f'<table class="bars"><caption>{escape(title)}</caption>{head}{"".join(rows)}</table>'


def bode_chart(response: Response, point: str) -> str:
    """The compliance on a logarithmic scale, with the worst resonances marked, and its phase."""
    curves, highest = 1e6 * response.compliance[point].diagonal(axis1=1, axis2=2).T, response.frequencies.max()
    levels = np.log10(np.maximum(np.abs(curves), 1e-30))
    top = math.ceil(max(levels.max(), *(np.log10(1e6 / each.stiffness) for each in response.weakest[point].values())))
    bottom = max(math.floor(levels.min()), min(top - 5, math.floor(levels[:, 0].min())))

    def across(frequency: Floats | float) -> Floats:
        return np.asarray(np.interp(frequency, (0, highest), (_LEFT, _RIGHT)))

    def up(level: Floats | float) -> Floats:
        return np.asarray(np.interp(level, (bottom, top), _MAGNITUDE))

    marks = [_level(float(up(power)), f"{10.0**power:g}") for power in range(bottom, top + 1)]
    marks += [_level(float(np.interp(angle, (-180, 0), _PHASE)), f"{angle}°") for angle in (-180, -90, 0)]
    for frequency in _ticks(highest):
        x = float(across(frequency))
        marks += [f'<line x1="{x:.0f}" x2="{x:.0f}" y1="{low}" y2="{high}"/>' for low, high in (_MAGNITUDE, _PHASE)]
        marks.append(_text(x, _PHASE[0] + 18, f"{frequency:g}", "middle"))
    for index, (axis, weakest) in enumerate(response.weakest[point].items()):
        colour, phase = COLOURS[index], np.interp(-np.abs(np.angle(curves[index], deg=True)), (-180, 0), _PHASE)
        marks += [_path(across(response.frequencies), heights, colour) for heights in (up(levels[index]), phase)]
        peak = float(across(weakest.frequency)), float(up(np.log10(1e6 / weakest.stiffness)))
        marks.append(f'<circle cx="{peak[0]:.1f}" cy="{peak[1]:.1f}" r="4" fill="{colour}"/>')
        key = _RIGHT - 190 + 70 * index
        marks += [_path(np.array([key, key + 22]), np.array([22, 22]), colour), _text(key + 28, 26, axis)]
    marks += [
        _text(_LEFT, 26, f"Compliance at {point}, µm/N"),
        _text(_LEFT, _PHASE[1] - 7, "Phase"),
        _text((_LEFT + _RIGHT) / 2, _PHASE[0] + 36, "frequency, Hz", "middle"),
    ]
    label = "Compliance and phase against frequency"
    return f'<svg class="bode" viewBox="0 0 910 415" role="img" aria-label="{label}">{"".join(marks)}</svg>'


def line_chart(title: str, across: str, xs: Floats, ys: Floats, top: float) -> str:
    """One curve, on scales from zero. What lies above ``top`` is cut off."""
    places, ends = ((0, xs.max()), (_LEFT, _RIGHT)), ((0, top), _MAGNITUDE)
    marks = [_level(float(np.interp(level, *ends)), f"{level:g}") for level in _ticks(top)]
    marks += [_text(float(np.interp(x, *places)), _MAGNITUDE[0] + 18, f"{x:g}", "middle") for x in _ticks(xs.max())]
    marks += [_path(np.interp(xs, *places), np.interp(ys, *ends), COLOURS[0]), _text(_LEFT, 26, title)]
    marks.append(_text((_LEFT + _RIGHT) / 2, _MAGNITUDE[0] + 36, across, "middle"))
    return f'<svg class="bode" viewBox="0 0 910 295" role="img" aria-label="{escape(title)}">{"".join(marks)}</svg>'


def loop_chart(loops: dict[str, tuple[Floats, Any]]) -> str:
    """The gain and the phase of some open loops, from each one's frequencies and response."""

    def across(frequency: Floats | float) -> Floats:
        return np.asarray(np.interp(np.log10(frequency), (0, 3.3), (_LEFT, _RIGHT)))

    marks = [_level(float(np.interp(gain, (-60, 40), _MAGNITUDE)), f"{gain} dB") for gain in range(-60, 41, 20)]
    marks += [_level(float(np.interp(angle, (-270, -90), _PHASE)), f"{angle}°") for angle in (-270, -180, -90)]
    for frequency in (1, 10, 100, 1000):
        x = float(across(frequency))
        marks += [f'<line x1="{x:.0f}" x2="{x:.0f}" y1="{low}" y2="{high}"/>' for low, high in (_MAGNITUDE, _PHASE)]
        marks.append(_text(x, _PHASE[0] + 18, f"{frequency} Hz", "middle"))
    for index, (name, (frequencies, loop)) in enumerate(loops.items()):
        near, colour, key = (
            (frequencies >= 1) & (frequencies <= 2e3),
            COLOURS[index % 8],
            _RIGHT - 130 * (len(loops) - index),
        )
        gain = np.interp(20 * np.log10(np.abs(loop[near])), (-60, 40), _MAGNITUDE)
        phase = np.interp(np.degrees(np.unwrap(np.angle(-loop))[near]) - 180, (-270, -90), _PHASE)
        marks += [_path(across(frequencies[near]), heights, colour) for heights in (gain, phase)]
        marks += [_path(np.array([key, key + 22]), np.array([22, 22]), colour), _text(key + 28, 26, name)]
    marks += [_text(_LEFT, 26, "Open position loop"), _text(_LEFT, _PHASE[1] - 7, "Phase")]
    return f'<svg class="bode" viewBox="0 0 910 415" role="img" aria-label="Open position loops">{"".join(marks)}</svg>'


def _ticks(highest: float) -> Floats:
    """Round values from zero, ten at the most."""
    unit = 10.0 ** math.floor(math.log10(highest / 10))
    step = next(unit * factor for factor in (1, 2, 5, 10, 20) if highest <= 10 * unit * factor)
    return np.arange(0, highest * (1 + 1e-9), step)


def _level(y: float, label: str) -> str:
    return f'<line x1="{_LEFT}" x2="{_RIGHT}" y1="{y:.0f}" y2="{y:.0f}"/>' + _text(_LEFT - 8, y + 4, label, "end")


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(text)}</text>'


def _path(xs: Floats, ys: Floats, colour: str) -> str:
    places = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs.tolist(), ys.tolist(), strict=True))
    return f'<path stroke="{colour}" d="M{places}"/>'
