"""Chatter."""

from __future__ import annotations

from typing import Any

from .. import units
from ..analysis.chatter import Chatter, stability_lobes
from ..analysis.keywords import public
from ..analysis.presentation import present
from ..formats.inputs import Inputs
from ..formats.tap_test import read_tap_test
from ..machine.machine import Machine
from ..machine.options import Options
from ..model import readers
from ..model.machine import Model
from ..view.chatter import chatter_tables, lobes_figure
from .common import checked, new_store, optional, plotter


@public
def chatter(model: Model, *, up_to: Any = None, **options: Any) -> Chatter:
    """The stability lobes of each of the model's ``cuts``: the greatest depth that is free of chatter, at each speed.

    They follow from the response at the cut's point, which reaches ``up_to`` (Hz), or from its tap test.
    """
    highest = optional("up_to", readers.Quantity(units.FREQUENCY, "positive"), up_to)
    return chatter_of(Machine(checked(model), Options(**options), new_store()), highest)._protecting(Inputs(model))


def chatter_of(machine: Machine, highest: float | None = None) -> Chatter:
    return stability_lobes(machine, highest, lambda cut: read_tap_test(cut.tap_test, cut.point, cut.tap_range))


present(Chatter, tables=chatter_tables, plot=plotter(lobes_figure))
