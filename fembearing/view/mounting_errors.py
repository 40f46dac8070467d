"""Rail errors and warmth, as tables and plots."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..analysis.mounting_errors import RailErrors
from ..analysis.points import main_point
from .figures import finished, legend, literal, panels
from .sizing import life_shown
from .tables import Piece, Table, note_lines, number, numbers, percent


def error_tables(errors: RailErrors) -> list[Piece]:
    blocks = []
    for name, life in errors.life.items():
        ideal, wrenches = errors.ideal_life[name], errors.loads[name]
        lost = 100 * (1 - life / ideal) if life and ideal and math.isfinite(life) else None
        force, moments = np.linalg.norm(wrenches[:, :3], axis=1).max(), np.abs(errors.moments[name]).max(axis=0)
        blocks.append(
            [
                name,
                number(force.round(6)),
                *numbers(moments.round(6)),
                life_shown(ideal),
                life_shown(life),
                percent(lost, signed=False),
            ]
        )
    motions = [
        [
            name,
            *numbers(np.ptp(motion[:, :3], axis=0), 1e6),
            *numbers(np.ptp(motion[:, 3:], axis=0), 1e6),
            number(1e6 * np.linalg.norm(motion[:, :3], axis=1).max()),
        ]
        for name, motion in errors.motions.items()
    ]
    return [
        Table(
            f"What the errors alone put on each block, over the stroke of {errors.axis}",
            ["block", "force, N", "roll, N m", "pitch", "yaw", "ideal life, km", "life, km", "lost"],
            blocks,
        ),
        Table(
            "Error motion: its range over the stroke, and the largest displacement",
            ["point", "x, µm", "y, µm", "z, µm", "rx, µrad", "ry, µrad", "rz, µrad", "largest, µm"],
            motions,
        ),
        *note_lines(errors.notes),
    ]


def error_figure(errors: RailErrors) -> Any:
    point = main_point(errors.motions)
    figure, axes = panels(2 if point else 1)
    for name, wrenches in errors.loads.items():
        if name.startswith(f"{errors.axis}.block"):
            axes[0].plot(1e3 * errors.positions, np.linalg.norm(wrenches[:, :3], axis=1), label=literal(name))
    axes[0].set(ylabel="block load, N", title="What the errors alone do")
    if point:
        axes[1].plot(1e3 * errors.positions, 1e6 * errors.motions[point][:, :3], label=list("xyz"))
        axes[1].set_ylabel(literal(f"error motion of {point}, µm"))
    axes[-1].set_xlabel(literal(f"{errors.axis}, mm"))
    for each in axes:
        legend(each)
    return finished(figure)
