"""The frequency response, as tables and plots."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..analysis.points import main_point
from ..analysis.response import Response
from ..model.record import refer
from .figures import COLOURS, finished, legend, literal, panels
from .tables import Piece, Table, note_lines, number


def response_tables(response: Response) -> list[Piece]:
    rows = [
        [point, axis, number(1e-6 * weakest.static), number(1e-6 * weakest.stiffness), number(weakest.frequency)]
        for point, by_axis in response.weakest.items()
        for axis, weakest in by_axis.items()
    ]
    header = ["point", "in", "static, N/µm", "lowest, N/µm", "at, Hz"]
    return [
        Table(f"Dynamic stiffness up to {response.limit:g} Hz", header, rows, text=(0, 1)),
        *note_lines(response.notes),
    ]


def bode_figure(response: Response, point: str | None = None) -> Any:
    point = refer(point or main_point(response.compliance) or "", response.compliance, "point", "point")
    figure, (magnitude, phase) = panels(2, height=2.4)
    for index, axis in enumerate("xyz"):
        curve, weakest = response.compliance[point][:, index, index], response.weakest[point][axis]
        label = f"{axis}: {1e-6 * weakest.stiffness:.3g} N/µm\nat {weakest.frequency:.0f} Hz"
        magnitude.semilogy(response.frequencies, 1e6 * np.abs(curve), label=label, color=COLOURS[index])
        magnitude.plot(weakest.frequency, 1e6 / weakest.stiffness, "o", markersize=4, color=COLOURS[index])
        phase.plot(response.frequencies, -np.abs(np.angle(curve, deg=True)))
    magnitude.set(ylabel="compliance, µm/N", title=literal(f"Response at {point}, with the lowest dynamic stiffness"))
    phase.set(
        xlabel="frequency, Hz", ylabel="phase, degrees", yticks=[-180, -90, 0], xlim=(0, response.frequencies.max())
    )
    legend(magnitude)
    return finished(figure)
