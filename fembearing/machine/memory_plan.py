"""Refusing an analysis that would not fit in memory, before its work starts, and saying what would fit."""

from __future__ import annotations

import bisect
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..mesh.bonded import BodyMesh
from ..solvers import memory
from ..solvers.demand import Workload
from .geometry import RefinementZone
from .ports import Port
from .structure import Structure

if TYPE_CHECKING:
    from ..fem.solver_plan import SolverCost, SolverPlan

_MARGIN = 0.85
"""Advice plans for this part of the free memory, and an estimate is refused only if this part of it is too much."""
_AMPLE = 3
"""With so many times the estimate free, memory decides nothing."""
REDUCED_MODES = 21
"""A reduction is planned for at least so many of each body's modes."""


@dataclass(frozen=True, eq=False)
class MeshRequest:
    """A mesh to be made. One that does not ``adapt`` is a file's, as it is."""

    name: str
    structure: Structure
    patches: list[RefinementZone]
    zones: list[list[RefinementZone]]
    """For each drawn part, those of its patches, bonds and rails."""
    clamps: list[Port]
    adapts: bool
    remarks: list[str]

    def estimate(self, refine: float, least: float = 0.0) -> tuple[str, float]:
        return self.structure.estimate(self.zones, refine, least)


class MemoryPlan:
    """The meshed bodies of an analysis. Those that are among ``meshes`` are counted, and the others estimated."""

    def __init__(
        self, requests: Sequence[MeshRequest], meshes: Mapping[str, BodyMesh], refine: float, solver: str
    ) -> None:
        self._requests, self._meshes, self._refine, self._solver = requests, meshes, refine, solver

    def check(self, demand: Workload) -> bool:
        """Refuse what plainly cannot fit, and say whether it plainly can. It takes no time."""
        from ..fem.solver_plan import SolverPlan

        plan = SolverPlan({request.name: self._rough_cost(request) for request in self._requests}, demand)
        needed = plan.least("direct", 0)
        if _MARGIN * needed > (free := memory.available_for(needed)):
            raise self._refusal(plan, free)
        return _AMPLE * plan.least("direct", math.inf) < free

    def reserve(self, demand: Workload) -> None:
        """Choose each body's method from the real size of its factor, or refuse. Every mesh must have been made."""
        if not self._requests:
            needed = demand.resident_bytes({}) + demand.temporary_bytes({}, True)
            memory.require(needed, "bodies", f"{demand.bodies} bodies and their links", "Join some, or free memory")
            return
        self.check(demand)
        if not (plan := self._plan(demand)).adopt(self._solver):
            raise self._refusal(plan, memory.available())

    def most_modes(self, demand: Workload) -> int:
        """How many of the demand's modes would fit."""
        if not self._requests:
            return demand.modes
        plan = self._plan(demand)
        return self._most_modes(plan, memory.available_for(plan.least(self._solver, math.inf)))

    def _plan(self, demand: Workload) -> SolverPlan:
        from ..fem.solver_plan import SolverPlan, solver_cost

        return SolverPlan({name: solver_cost(mesh) for name, mesh in self._meshes.items()}, demand)

    def _rough_cost(self, request: MeshRequest) -> SolverCost:
        from ..fem.solver_plan import SolverCost, rough_solver_cost

        if request.name in self._meshes:
            return rough_solver_cost(self._meshes[request.name])
        cell, unknowns = request.estimate(self._refine)
        return SolverCost(cell, int(unknowns))

    def _most_modes(self, plan: SolverPlan, free: float, factorised: bool = False) -> int:
        """The most modes that fit in ``free`` bytes, by bisection; −1 if there is no room even without modes."""

        def too_many(modes: int) -> bool:
            other = plan.with_demand(replace(plan.demand, modes=modes))
            return (other.direct_solve_bytes() if factorised else other.least(self._solver, free)) > free

        return bisect.bisect_left(range(plan.demand.modes + 1), True, key=too_many) - 1

    def _refusal(self, plan: SolverPlan, free: float) -> InputError:
        unknowns, demand = sum(body.unknowns for body in plan.bodies.values()), plan.demand
        largest = max(self._requests, key=lambda request: plan.bodies[request.name].unknowns)
        cause = memory.shortage(f"about {unknowns:,} unknowns", plan.least(self._solver, 0), free)
        coarser = self._coarser(largest, plan, _MARGIN * free)
        if (modes := self._fewer_modes(plan, _MARGIN * free)) is None:
            fewer = ""
        elif modes >= 6 * min(demand.bodies, 2):
            others = f". {coarser}" if coarser and largest.adapts else ""
            return InputError("modes", f"with so many modes, {cause}", f"--modes {modes} would fit{others}")
        else:
            fewer = f"--modes {modes}, or "
        simpler = ", or remove small holes and fillets in CAD" * (plan.bodies[largest.name].cell == "tetra10")
        remedy = coarser or f"No mesh_size would fit: free some memory{simpler}"
        key = f"bodies.{largest.name}.{'mesh_size' if largest.adapts else 'file'}"
        return InputError(key, cause, f"{remedy}. Or use {fewer}--rigid")

    def _fewer_modes(self, plan: SolverPlan, free: float) -> int | None:
        """The value of ``--modes`` that would fit, if any would."""
        demand = plan.demand
        if demand.projected or (most := self._most_modes(plan, free, factorised=True)) < REDUCED_MODES * demand.apart:
            return None
        # A reduction keeps twice the modes that are asked for, and a map asks for three more than it shows.
        return (most - 1) // 2 - 3 if demand.apart else most + demand.free

    def _coarser(self, largest: MeshRequest, plan: SolverPlan, free: float) -> str:
        """Advice on the meshes, or none if no mesh would fit."""
        from ..fem.solver_plan import SolverCost, SolverPlan

        body = plan.bodies[largest.name]

        def fits(changed: Mapping[str, float]) -> bool:
            bodies = {name: SolverCost(plan.bodies[name].cell, int(count)) for name, count in changed.items()}
            return SolverPlan({**plan.bodies, **bodies}, plan.demand).direct_solve_bytes() <= free

        if not largest.adapts:
            ratios = (1.1**step for step in range(1, 30))
            ratio = next((ratio for ratio in ratios if fits({largest.name: body.unknowns / ratio**2})), 16.0)
            part = max(largest.structure.drawing.parts, key=lambda part: len(part.geometry.outline().cells))
            size = ratio * (6 * part.volume / len(part.geometry.outline().cells)) ** (1 / 3)
            return f"Mesh the part with a mesh_size of about {1e3 * size:.2g} mm, {ratio:.1f} times its present"
        longest = max(_extent(request.structure) for request in self._requests)
        first = largest.structure.drawing.body.mesh_size or _extent(largest.structure) / 100
        sizes = [float(f"{size:.2g}") for size in first * 1.1 ** np.arange(1, math.log(longest / first, 1.1) + 1)]
        adapting = [request for request in self._requests if request.adapts]

        def size_fits(size: float) -> bool:
            return fits({request.name: self._unknowns(request, plan, size) for request in adapting})

        index = bisect.bisect_left(sizes, True, key=size_fits)
        if index == len(sizes):
            return ""
        advice = f'A mesh_size of "{1e3 * sizes[index]:g} mm"{" or more on every body" * (len(adapting) > 1)}'
        return advice + (" should fit, if the part has few small holes" if body.cell == "tetra10" else " would fit")

    def _unknowns(self, request: MeshRequest, plan: SolverPlan, size: float) -> float:
        """A body's estimated unknowns with a mesh_size of no less than ``size``."""
        cell, unknowns = request.estimate(self._refine, size)
        if cell != "tetra10" and request.name not in self._meshes:
            return unknowns
        # A CAD part's small features keep their elements, which its estimate does not count.
        if request.name not in self._meshes:
            return 2 * unknowns
        part = unknowns / request.estimate(self._refine)[1]
        return float(plan.bodies[request.name].unknowns * (part**0.5 if cell == "tetra10" else part))


def _extent(structure: Structure) -> float:
    """The diagonal of a solid box with the shape's radius of gyration."""
    inertia = structure.inertia
    return float(np.sqrt(6 * np.trace(inertia.tensor) / inertia.mass))
