"""A tap test as a table, and drawn over the computed response."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..analysis.points import main_point
from ..analysis.tap_test import TappedResponse, TapTest
from ..model.record import match_name
from .figures import COLOURS, finished, legend
from .response import bode_figure, response_tables
from .tables import Piece, Table, note_lines, number


def tap_tables(tap: TapTest) -> list[Piece]:
    rows = [
        [number(mode.frequency), number(100 * mode.damping_ratio, 3), way, number(1e-6 / compliance, 3)]
        for mode in tap.modes
        for way, compliance in mode.compliance.items()
    ]
    header = ["Hz", "damping, %", "in", "modal stiffness, N/µm"]
    table = Table("Modes of the tap test", header, rows, text=(2,))
    return [table if rows else "The tap test shows no resonance.", *note_lines(tap.notes)]


def tapped_tables(response: TappedResponse) -> list[Piece]:
    return [*response_tables(response), *tap_tables(response.tap_test)]


def tapped_point(tap: TapTest, points: Any) -> str:
    """The point that the test names, or else the tool."""
    return match_name(tap.point, points) or main_point(points) or ""


def tapped_figure(response: TappedResponse, point: str | None) -> Any:
    tap = response.tap_test
    figure = bode_figure(response, point or tapped_point(tap, response.compliance))
    magnitude, phase = figure.axes
    shown = tap.frequencies <= response.frequencies.max()
    for axis, colour in zip("xyz", COLOURS, strict=False):
        if (curve := tap.compliance.get(2 * axis)) is not None:
            style = {"color": colour, "linestyle": ":", "linewidth": 1.4}
            magnitude.plot(tap.frequencies[shown], 1e6 * np.abs(curve[shown]), label=f"{axis}, tapped", **style)
            phase.plot(tap.frequencies[shown], -np.abs(np.angle(curve[shown], deg=True)), **style)
    legend(magnitude)
    return finished(figure)
