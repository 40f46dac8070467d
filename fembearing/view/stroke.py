"""Maps along the stroke, as tables and plots."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..analysis.points import main_point
from ..analysis.stroke import StrokeMap
from .figures import finished, legend, literal, panels
from .tables import Piece, Table, note_lines, numbers


def block_peaks(loads: dict[str, np.ndarray]) -> np.ndarray | None:
    """The largest force on any block, at each position."""
    blocks = [np.linalg.norm(forces[..., :3], axis=-1) for name, forces in loads.items() if ".block" in name]
    return np.max(blocks, axis=0) if blocks else None


def stroke_tables(stroke_map: StrokeMap) -> list[Piece]:
    grids = np.meshgrid(*stroke_map.positions.values(), indexing="ij")
    columns = {f"{axis}, mm": 1e3 * grid for axis, grid in zip(stroke_map.positions, grids, strict=True)}
    for point, values in stroke_map.stiffness.items():
        columns |= {f"{point} {axis}, N/µm": 1e-6 * values[..., index] for index, axis in enumerate("xyz")}
    columns |= {
        f"mode {index + 1}, Hz": stroke_map.frequencies[..., index]
        for index in range(min(3, len(stroke_map.mode_names)))
    }
    columns |= {
        f"{case} block, N": peak for case, loads in stroke_map.loads.items() if (peak := block_peaks(loads)) is not None
    }
    rows = list(zip(*(numbers(values.ravel()) for values in columns.values()), strict=True))
    names = "; ".join(f"{index}, {name}" for index, name in enumerate(stroke_map.mode_names[:3], start=1))
    return [
        Table(f"{stroke_map.name or 'Model'}: along the stroke", list(columns), rows, text=()),
        names and f"Modes, tracked by shape: {names}.",
        *note_lines(stroke_map.notes),
    ]


def stroke_figure(stroke_map: StrokeMap) -> Any:
    point = main_point(stroke_map.stiffness)
    stiffness = (
        {}
        if point is None
        else {f"{point} in {axis}": 1e-6 * stroke_map.stiffness[point][..., i] for i, axis in enumerate("xyz")}
    )
    modes = {f"{i + 1}: {name}": stroke_map.frequencies[..., i] for i, name in enumerate(stroke_map.mode_names)}
    peaks = {case: block_peaks(link_loads) for case, link_loads in stroke_map.loads.items()}
    loads = {f"case {case}": peak for case, peak in peaks.items() if peak is not None}
    quantities = {"stiffness, N/µm": stiffness, "frequency, Hz": modes, "largest block load, N": loads}
    groups = {unit: curves for unit, curves in quantities.items() if curves}
    names = [literal(f"{name}, mm") for name in stroke_map.positions]
    places = [1e3 * each for each in stroke_map.positions.values()]
    if len(places) == 1:
        figure, axes = panels(len(groups), height=2.3)
        for each, (unit, curves) in zip(axes, groups.items(), strict=True):
            for label, values in curves.items():
                each.plot(places[0], values, label=literal(label))
            each.set(ylabel=unit, ylim=(0, 1.08 * each.get_ylim()[1]))
            legend(each)
        axes[-1].set_xlabel(names[0])
    else:
        fields = []
        for unit, curves in groups.items():
            most = 3 if curves is stiffness else 2 if curves is modes else 1
            fields += [(label, unit, values) for label, values in list(curves.items())[:most]]
        figure, axes = panels(-(-len(fields) // 2), 2, share_x=False)
        for each, (label, unit, values) in zip(axes, fields, strict=False):
            figure.colorbar(each.contourf(*places, values.T, levels=10, cmap="viridis"), ax=each, label=unit)
            each.set(xlabel=names[0], ylabel=names[1])
            each.set_title(literal(label), fontsize=10)
        for each in axes[len(fields) :]:
            each.remove()
    figure.suptitle(literal(f"{stroke_map.name or 'Model'}: along the stroke"))
    return finished(figure)
