"""The response of a machine whose servo loops are closed."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import UnstableError
from ...machine.actuators import stated_controls
from ...machine.machine import Machine
from .loops import Closed, Loops, controllers_of, instability
from .plant import Plant

ONLY_HERE = "stability is checked only at this position. The command servo tries the stroke."
_AT_REST = 1e-7
"""An angular frequency that stands for none, at which an integrator's gain is still a number."""


class ControlledModel:
    """It serves as a `RitzModel`. Its ``squares`` are those of its poles."""

    def __init__(self, machine: Machine, squares: Floats, shapes: Floats) -> None:
        self._plant = plant = Plant(machine, squares, shapes)
        controls = {name: control for name, control in stated_controls(machine.network).items() if name in plant.drives}
        self._controllers, self.assumed = controllers_of(plant, controls), plant.assumed
        if found := instability(plant, self._controllers):
            cause = f"the machine has no steady response, as a servo loop is unstable: {found}"
            raise UnstableError("control", cause, "Lower its gains; the command servo shows the margins")
        poles = np.linalg.eigvals(Closed.of(plant, self._controllers).matrix)
        ringing = poles[poles.imag > np.abs(poles.real)]
        self.squares = np.append(ringing.imag**2, [each.position**2 for each in self._controllers.values()])

    def worst_resonance(self) -> float:
        """The highest frequency (Hz) at which some probe has its greatest compliance in some direction."""
        natural = np.append(0, np.sqrt(self.squares) / (2 * np.pi))
        return float(natural[np.abs(self.at(natural).diagonal(axis1=1, axis2=2)).argmax(axis=0)].max())

    def at(self, frequencies: Floats) -> Any:
        """The receptance (m/N) at some frequencies (Hz): (frequencies, probes, probes), three probes to a point."""
        omegas, points = np.maximum(2 * np.pi * frequencies, _AT_REST), slice(len(self._plant.drives), None)
        runs = np.array_split(omegas, 1 + len(omegas) // 4000)
        found = [Loops(self._plant, self._plant.at(run), self._controllers).receptance() for run in runs]
        return np.concatenate(found)[:, points, points]


def loop_notes(machine: Machine) -> list[str]:
    """For a result that has the loops closed, at the model's own positions."""
    moving = [name for name, each in machine.network.actuators.items() if machine.model.axes[each.link.owner].stroke]
    return [f"{', '.join(moving)}: {ONLY_HERE}"] * bool(moving)
