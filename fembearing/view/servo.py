"""Servo loops, as tables and plots."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..analysis.servo.drives import Servo, ServoDrive
from ..analysis.servo.moves import MoveResult
from ..analysis.servo.state_space import StateSpace
from .charts import loop_chart
from .figures import COLOURS, finished, literal, panels
from .markup import shown
from .notes import merged
from .tables import Piece, Table, note_lines, number


def verdicts(servo: Servo) -> list[str]:
    """A sentence for each unstable loop."""
    return [
        f"UNSTABLE: {name}, at the position {1e3 * drive.position:g} mm: {drive.instability}."
        for name, drive in servo.drives.items()
        if drive.instability
    ]


def servo_tables(servo: Servo) -> list[Piece]:
    return [
        *(verdicts(servo) or ["Every loop is stable."] * bool(servo.drives)),
        *loop_tables(servo),
        *note_lines(merged(servo.notes)),
    ]


def servo_section(servo: Servo | str | None) -> str:
    if not isinstance(servo, Servo):
        return shown(servo) if servo else ""
    loops = {name: (drive.curves.frequencies, drive.curves.position) for name, drive in servo.drives.items()}
    return shown(*verdicts(servo), *loop_tables(servo)) + loop_chart(loops)


def unstable_banner(servo: Servo | str | None) -> str:
    if not isinstance(servo, Servo) or servo.stable:
        return ""
    return f'<div class="verdict fail">{shown("FAIL: a servo loop is unstable.", *verdicts(servo))}</div>'


def loop_tables(servo: Servo) -> list[Piece]:
    drives = servo.drives.items()
    gains = [
        [name, key.removesuffix("_gain"), f"{number(getattr(drive, key), 3)} {unit}", _origin(drive, key)]
        for name, drive in drives
        for key, unit in (("position_gain", "1/s"), ("velocity_gain", "N m s/rad" if drive.rotary else "N s/m"))
    ]
    margins = [
        [name, f"{1e3 * drive.position:g}", loop, number(each.crossover, 3),
         number(each.bandwidth if drive.stable else None, 3),
         number(math.degrees(each.phase_margin), 3), number(each.gain_margin, 3), number(each.gain_margin_at, 3)]
        for name, drive in drives
        for loop, each in (("position", drive.position_loop), ("velocity", drive.velocity_loop))
    ]  # fmt: skip
    stiffness = [
        [name, d.point or "the scale", number(1e-6 * d.static_stiffness), number(1e-6 * d.dynamic_stiffness),
         number(d.dynamic_stiffness_at if d.dynamic_stiffness_at > 0.03 else 0, 3)]
        for name, d in drives
        if d.stable
    ]  # fmt: skip
    ringing = [
        [name, number(s.frequency, 3), " to ".join(dict.fromkeys(number(f, 3) for f in s.frequency_range)),
         f"{s.damping_ratio:.3f}", s.mode]
        for name, s in servo.steppers.items()
    ]  # fmt: skip
    header = ["drive", "at, mm", "loop", "crossover, Hz", "bandwidth, Hz", "phase margin, °", "gain margin", "at, Hz"]
    return [
        Table("Gains", ["drive", "loop", "gain", ""], gains, text=(0, 1, 2, 3)),
        Table(
            "The first crossover at the worst position, and the least margins over the stroke",
            header,
            margins,
            text=(0, 2),
        ),
        Table(
            "Stiffness along the travel, with the loops closed: the least over the stroke",
            ["drive", "point", "static, N/µm", "lowest, N/µm", "at, Hz"],
            stiffness,
            text=(0, 1),
        ),
        Table(
            "Steppers: the ringing, to give an input shaper",
            ["drive", "Hz", "over the stroke", "damping ratio", "mode"],
            ringing,
            text=(0, 4),
        ),
        _move_table(servo),
    ]


def _origin(drive: ServoDrive, key: str) -> str:
    return f"proposed; limited by {drive.limited_by[key]}" if key in drive.limited_by else "stated"


def _moves(servo: Servo) -> dict[str, tuple[MoveResult, str]]:
    """With the unit of each motor's effort."""
    found = {name: (d.move, "N m" if d.rotary else "N") for name, d in servo.drives.items() if d.move}
    return found | {name: (each.move, "N m") for name, each in servo.steppers.items() if each.move}


def _move_table(servo: Servo) -> Table:
    moves = _moves(servo)
    rows = [
        [name, str(m.index + 1), m.point or "the scale",
         *(f"{1e6 * value:.1f}" for value in (m.following_error, m.overshoot, m.ringing, abs(m.final_error))),
         ("never" if m.at_rest else "not yet") if math.isinf(m.settling_time) else f"{1e3 * m.settling_time:.0f}",
         f"{number(m.peak_effort, 3)} {unit}"]
        for name, (m, unit) in moves.items()
    ]  # fmt: skip
    band = next((move.band for move, _ in moves.values()), 0)
    header = ["drive", "move", "point", "lag, µm", "overshoot", "ringing", "at rest", "settling, ms", "motor's peak"]
    return Table(f"A move of the duty, and its settling to within {1e6 * band:g} µm", header, rows, text=(0, 2))


def servo_figure(servo: Servo, names: list[str]) -> Any:
    drives, moves = ({name: of[name] for name in names if name in of} for of in (servo.drives, _moves(servo)))
    figure, axes = panels(2 * bool(drives) + bool(moves) or 1, 2, share_x=False, height=2.5)
    for index, name in enumerate(names):
        style = {"color": COLOURS[index % len(COLOURS)], "linewidth": 1.2}
        if name in drives:
            _draw_loops(axes, servo.drives[name], literal(name), style)
        if name in moves:
            move, unit = _moves(servo)[name]
            axes[-2].plot(move.times, 1e6 * move.error, label=None if drives else literal(name), **style)
            axes[-1].plot(move.times, move.effort, **style)
            axes[-2].set(title="A move: the lag at the tool", xlabel="time, s", ylabel="µm")
            axes[-1].set(title="The motor's effort", xlabel="time, s", ylabel=unit)
    if drives or moves:
        axes[0].legend(frameon=False, fontsize=9)
    return finished(figure)


def _draw_loops(axes: list[Any], drive: ServoDrive, label: str, style: dict[str, Any]) -> None:
    curves = drive.curves
    near = (curves.frequencies > 0.5) & (curves.frequencies < 5e3)
    hertz = curves.frequencies[near]
    for loop, dashes, name in ((curves.position[near], "-", label), (curves.velocity[near], ":", None)):
        axes[0].semilogx(hertz, 20 * np.log10(np.abs(loop)), dashes, label=name, **style)
        phase = (np.angle(loop, deg=True) + 270) % 360 - 270
        axes[2].semilogx(
            hertz, np.where(np.abs(np.diff(phase, prepend=phase[0])) > 200, np.nan, phase), dashes, **style
        )
    axes[0].axhline(0, color="#495057", linewidth=0.8)
    axes[2].axhline(-180, color="#495057", linewidth=0.8)
    axes[0].set(title="Open loops: position, and velocity dotted", ylabel="dB", ylim=(-60, 60))
    axes[2].set(title="Their phase", ylabel="degrees", yticks=[-270, -180, -90, 0, 90], xlabel="frequency, Hz")
    axes[1].set(title="Closed position loop", ylabel="dB", ylim=(-40, 12))
    axes[3].set(title="Dynamic stiffness at the tool", ylabel="N/µm", xlabel="frequency, Hz")
    if drive.stable:
        axes[1].semilogx(hertz, 20 * np.log10(np.abs(curves.closed[near])), **style)
        axes[3].loglog(hertz, 1e-6 / np.abs(curves.compliance[near]), **style)


def state_space_tables(system: StateSpace) -> list[Piece]:
    return [
        f"{len(system.A)} states, exact at 0 Hz, with every mode up to {system.limit:,.0f} Hz.",
        f"Inputs: {', '.join(system.inputs)}",
        f"Outputs: {', '.join(system.outputs)}",
        *note_lines(system.notes),
    ]
