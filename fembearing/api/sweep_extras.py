"""The analyses that a sweep adds to each design whose model calls for them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..analysis.results import plain
from ..analysis.servo.drives import Servo, servo_of
from ..errors import Error
from ..machine.machine import Machine
from ..machine.options import Options
from ..machine.store import BodyStore
from ..model.machine import Model, has_control
from ..view.servo import verdicts
from .chatter import chatter_of

Entry = dict[str, Any]


@dataclass(frozen=True)
class Extra:
    """Where it ``applies``, a design gets the JSON of what ``analyse`` returns, under the extra's name in `EXTRAS`.

    ``figures`` picks the table's columns from that result: by title, a value in SI and its unit. ``failures``
    says what is wrong with the design.
    """

    applies: Callable[[Model], object]
    analyse: Callable[[Machine], Any]
    figures: Callable[[Any], dict[str, tuple[float, str]]]
    failures: Callable[[Any], list[str]] = lambda result: []


def _servo_figures(result: Servo) -> dict[str, tuple[float, str]]:
    """An unstable loop has no bandwidth and no dynamic stiffness."""
    figures = {}
    for name, drive in result.drives.items():
        figures[f"{name}.stable"] = float(drive.stable), ""
        figures[f"{name}.bandwidth"] = drive.bandwidth, "Hz"
        figures[f"{name}.gain_margin"] = drive.gain_margin, ""
        figures[f"{name}.dynamic_stiffness"] = drive.dynamic_stiffness, "N/m"
        if "position_gain" in drive.limited_by:
            figures[f"{name}.position_gain"] = drive.position_gain or 0.0, "1/s"
    return figures


EXTRAS = {
    "servo": Extra(has_control, servo_of, _servo_figures, verdicts),
    "chatter": Extra(
        lambda model: model.cuts,
        chatter_of,
        lambda result: {f"{name}.stable_depth": (cut.stable_depth, "m") for name, cut in result.cuts.items()},
    ),
}


def with_extras(entry: Entry, model: Model, options: Options, store: BodyStore) -> Entry:
    """Each works on the whole machine, since reduced bodies may not reach its frequencies."""
    machine = None
    for name, extra in EXTRAS.items():
        if not extra.applies(model):
            continue
        try:
            result = extra.analyse(machine := machine or Machine(model, options, store))
        except Error as error:
            entry["notes"].append(f"The {name} is not worked out: {error}")
            continue
        entry[name], entry["notes"] = result.to_dict(), list(dict.fromkeys([*entry["notes"], *result.notes]))
        if failures := extra.failures(result):
            entry.setdefault("failures", []).extend(failures)
        for title, (value, unit) in extra.figures(result).items():
            entry.setdefault("figures", {})[title] = {"value": plain(value), "unit": unit}
    return entry
