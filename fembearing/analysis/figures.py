"""The figures that a design is judged by, from a solution or by a shorter way."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..machine import condensed
from ..machine.bodies import MeshedBody
from ..machine.machine import Machine
from ..machine.network import Network
from ..machine.ports import Port
from ..machine.reduced import loaded_directions
from ..machine.supplemented import SupplementedBody, residual_motions
from ..solvers.eigen import lowest_modes
from .condensation import LARGE_ERROR, on_each
from .results import CaseResult
from .solution import Result, solve_machine
from .statics import case_results, solve_statics

COMPARED_MODES = 3


@dataclass(frozen=True, eq=False)
class Figures:
    stiffness: dict[str, dict[str, float]]
    cases: dict[str, CaseResult]
    network: Network
    frequencies: Floats

    @classmethod
    def of(cls, solution: Result) -> Figures:
        stiffness = {point: solution._stiffnesses(point) for point in solution.compliance}
        return cls(stiffness, solution.cases, solution._states.network, solution.frequencies)

    def listed(self, modes: int | None = COMPARED_MODES) -> Iterator[tuple[str, str, float]]:
        """Each one's name, SI unit and value."""
        for point, by_axis in self.stiffness.items():
            for axis, stiffness in by_axis.items():
                yield f"stiffness at {point} in {axis}", "N/m", stiffness
        blocks = [name for name, link in self.network.links.items() if link.kind == "block"]
        for name, case in self.cases.items():
            for point, result in case.points.items():
                yield f"deflection of {point} in case {name}", "m", float(np.linalg.norm(result.displacement))
            if blocks:
                largest = max(float(np.linalg.norm(case.links[block].force)) for block in blocks)
                yield f"largest block load in case {name}", "N", largest
        for index in np.flatnonzero(self.frequencies)[:modes]:
            yield f"frequency {index + 1}", "Hz", float(self.frequencies[index])


class Variants:
    """Figures of machines that share their bodies with one that has been solved, but may load them in other ways."""

    def __init__(self) -> None:
        self._residuals: dict[object, dict[Port, Floats]] = {}

    def figures(self, machine: Machine) -> Figures:
        """From the bodies' bases as they are, if those are accurate enough; and else from a whole solution."""
        with machine.on_own_threads():
            if all(body.original.condensation for body in machine.meshed.values()) and (
                figures := _if_accurate(self._supplemented(machine))
            ):
                return figures
            return Figures.of(solve_machine(machine.with_modes(machine.system.nullity + COMPARED_MODES), keep=False))

    def _supplemented(self, machine: Machine) -> Machine:
        bodies = {}

        def supplement(body: MeshedBody) -> None:
            lacking = condensed.lacking(original := body.original, loaded_directions([machine.network], body.name))
            key = (
                original,
                len(original.condensation.basis),
                *((port, rows.tobytes()) for port, rows in lacking.items()),
            )
            if key not in self._residuals:
                self._residuals[key] = residual_motions(original, lacking)
            bodies[body.name] = SupplementedBody(body, self._residuals[key])

        on_each(list(machine.meshed.values()), supplement)
        return machine.with_bodies(bodies)


def _if_accurate(machine: Machine) -> Figures | None:
    statics = solve_statics(machine)
    squares, shapes = lowest_modes(statics.linear.system, COMPARED_MODES)
    errors = sum(body.error(squares, shapes[machine.spans[name]]) for name, body in machine.bodies.items())
    if np.any(np.greater(errors, LARGE_ERROR)):
        return None
    cases = dict(zip(machine.model.cases, case_results(machine, statics.cases), strict=True))
    frequencies = np.pad(np.sqrt(squares) / (2 * np.pi), (statics.linear.system.nullity, 0))
    return Figures(statics.stiffness, cases, machine.network, frequencies)
