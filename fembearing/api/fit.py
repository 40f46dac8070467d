"""A fit to measurements."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from ..analysis.fit import Fit, fit_model
from ..analysis.keywords import public
from ..analysis.points import main_point
from ..analysis.presentation import PathLike, present
from ..analysis.tap_fit import fit_to_tap
from ..analysis.tap_test import TapTest
from ..errors import InputError
from ..formats import measured
from ..formats.tap_test import is_tap_test
from ..machine.machine import Machine
from ..machine.options import Options
from ..model import readers
from ..model.machine import Model
from ..model.measurement import Measurement
from ..view.fit import fit_tables
from ..view.tap_test import tapped_point
from .arguments import names_of, path_of
from .common import checked, new_store, optional, required
from .tap_test import as_tap_test


@public
def fit(
    model: Model,
    keys: str | Iterable[str],
    measurements: PathLike | TapTest | Iterable[Any],
    *,
    sheet: str | None = None,
    point: str | None = None,
    **options: Any,
) -> Fit:
    """Adjust the values at some dotted ``keys`` until the model gives the measured stiffnesses and frequencies.

    ``measurements`` is a CSV file, an .xlsx workbook or one ``sheet`` of it, or a list of `Measurement`. The fit is by
    least squares on logarithms, and the intervals are those of the model linearised at the result.

    It may also be a tap test at ``point``, as a file or a `TapTest`. That gives frequencies, and ``damping_ratio``.
    """
    keys = list(dict.fromkeys(names_of(keys, "keys")))
    if not 1 <= len(keys) <= 30:
        raise InputError("keys", f"{len(keys)} keys are named", "Name 1 to 30")
    sheet, point = optional("sheet", readers.text, sheet), optional("point", readers.text, point)
    is_file = isinstance(measurements, str | os.PathLike)
    if isinstance(measurements, TapTest) or (is_file and is_tap_test(path_of(measurements, "measurements"), sheet)):
        options_given, store = Options(**options), new_store()
        points = Machine(checked(model), options_given, store).probes
        tap = as_tap_test(measurements, point or main_point(points), sheet)
        return fit_to_tap(model, keys, tap, point or tapped_point(tap, points), options_given, store)
    if point is not None:
        raise InputError("point", "the measurements are not a tap test", "Leave it out")
    notes: list[str] = []
    if isinstance(measurements, str | os.PathLike):
        file = path_of(measurements, "measurements")
        measurements, notes = measured.read_measurements(file, sheet)
    elif sheet is not None:
        raise InputError("sheet", "the measurements are not in a workbook", "Leave it out")
    data = required("measurements", readers.Many(readers.Table(Measurement), least=1), readers.listed(measurements))
    return fit_model(checked(model), keys, data, Options(**options), new_store(), notes)


present(Fit, tables=fit_tables)
