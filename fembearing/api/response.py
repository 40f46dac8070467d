"""The frequency response."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import units
from ..analysis.keywords import public
from ..analysis.points import main_point
from ..analysis.presentation import PathLike, present
from ..analysis.response import Response, frequency_response
from ..formats import response_files
from ..formats.inputs import Inputs
from ..machine.machine import Machine
from ..machine.options import Options
from ..model import readers
from ..model.machine import Model
from ..view.response import bode_figure, response_tables
from .common import checked, new_store, optional, required, shown, writing
from .tap_test import as_tap_test, with_tap_test

RESPONSES = (".csv", ".uff", ".unv")


@public
def response(
    model: Model, *, up_to: Any = None, count: int = 600, frequencies: Any = None, tap_test: Any = None, **options: Any
) -> Response:
    """The dynamic compliance (receptance, m/N) at every point, from 0 to ``up_to`` or at given ``frequencies`` (Hz).

    It is complex, for a force that goes with exp(iωt), so a lag is a negative phase. There are ``count`` even steps,
    and extra ones round each resonance. By default the range reaches past the worst resonance.

    Damping is the model's ``damping_ratio`` on every mode, plus the links' viscous damping and the loss factors of
    links and materials. With no ``damping_ratio``, every part that states no damping is assumed to have 2 %.

    A ``tap_test``, as a file, several, or a `TapTest`, is listed with the result and drawn over its plot.
    """
    highest = optional("up_to", readers.Quantity(units.FREQUENCY, "positive"), up_to)
    given = optional(
        "frequencies",
        readers.Many(readers.Quantity(units.FREQUENCY, "not negative"), least=1, most=100_000),
        frequencies,
    )
    count = required("count", readers.Count(10, 100_000), count)
    machine = Machine(checked(model), Options(**options), new_store())
    tap = None if tap_test is None else as_tap_test(tap_test, main_point(machine.probes))
    with machine.on_own_threads():
        result = frequency_response(machine, highest, count, given=None if given is None else np.array(given))
    return with_tap_test(result._protecting(Inputs(model)), tap)


def _plot(result: Response, path: PathLike | None, point: str | None) -> Any:
    return shown(bode_figure(result, optional("point", readers.text, point)), path, result._inputs)


def _export(result: Response, path: PathLike) -> None:
    with writing(path, RESPONSES, result._inputs) as draft:
        write = response_files.write_csv if draft.suffix.lower() == ".csv" else response_files.write_uff
        write(result, draft)


present(Response, tables=response_tables, plot=_plot, export=_export)
