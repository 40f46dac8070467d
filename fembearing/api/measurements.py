"""Measurements of a real machine."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..analysis.fitting import Fitted
from ..analysis.traces import Runs, Waves
from ..analysis.workshop import Options
from ..errors import InputError, under
from ..formats import measured
from ..model import readers
from ..model.machine import Model
from ..model.measurement import Measurement
from ..model.record import PYTHON
from ..view import machines, plots, tables
from .common import Output, PathLike, Printable, checked, new_workshop, optional, shown


class Spectrum(Output, Waves):
    """The ``straightness`` about the best line, the ``amplitudes`` at ``wavelengths``, and the highest ``peaks``.

    ``marks`` are the wavelengths that the rolling elements and the screw would cause. All are in metres.
    """

    def plot(self, path: PathLike | None = None) -> Any:
        """A matplotlib figure, saved if a path is given."""
        return shown(plots.spectrum(self), path, self._inputs)

    def _pieces(self) -> list[tables.Piece]:
        return machines.of_waves(self)


class Positioning(Output, Runs):
    """``iso`` has ISO 230-2's figures by their symbols, and ``asme`` those of B5.54 as whole ranges, in metres.

    ``mean`` and ``deviation`` are (forward and backward, ``targets``).
    """

    def plot(self, path: PathLike | None = None) -> Any:
        """A matplotlib figure, saved if a path is given."""
        return shown(plots.positioning(self), path, self._inputs)

    def _pieces(self) -> list[tables.Piece]:
        return machines.of_runs(self)


class Fit(Printable, Fitted):
    """``parameters[KEY]`` has the fitted ``value`` and its 95 % interval, ``low`` to ``high``.

    ``model`` has those values. ``confounded`` lists the groups of keys that the data cannot tell apart.
    """

    def _pieces(self) -> list[tables.Piece]:
        return machines.of_fit(self)


def straightness(path: PathLike, *, diameter: Any = None, lead: Any = None, column: str | None = None) -> Spectrum:
    """The spectrum of a trace: a CSV file with the columns position and error. ``diameter`` is a rolling element's."""
    sizes = optional("diameter", readers.SIZE, diameter), optional("lead", readers.SIZE, lead)
    return Spectrum._of(*measured.read_trace(Path(path), column), *sizes)._from([Path(path)])


def positioning(path: PathLike) -> Positioning:
    """Accuracy, reversal and repeatability, from a CSV file of target, direction, and measured or error."""
    return Positioning._of(*measured.read_runs(Path(path)))._from([Path(path)])


def fit(model: Model, keys: str | Iterable[str], measurements: PathLike | Iterable[Any], **options: Any) -> Fit:
    """Adjust the values at some dotted ``keys`` until the model gives the measured stiffnesses and frequencies.

    ``measurements`` is a CSV file or a list of `Measurement`. The fit is by least squares on logarithms, and the
    intervals are those of the model linearised at the result.
    """
    keys = list(dict.fromkeys([keys] if isinstance(keys, str) else keys))
    if not 1 <= len(keys) <= 30:
        raise InputError("keys", f"{len(keys)} keys are named", "Name 1 to 30")
    if isinstance(measurements, str | os.PathLike):
        measurements = measured.read_measurements(Path(measurements))
    with under("measurements"):
        data = readers.Many(readers.Table(Measurement), least=1)(list(measurements), PYTHON)
    return Fit._of(checked(model), keys, data, Options(**options), new_workshop())
