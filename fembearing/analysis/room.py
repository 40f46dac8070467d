"""Refusing meshes that would not fit in memory, before they are made."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import InputError
from .geometry import Fine, Geometry


@dataclass(frozen=True, eq=False)
class Planned:
    """A mesh to be made. One that does not ``adapt`` is a file's, as it is."""

    name: str
    geometry: Geometry
    regions: list[Fine]
    size: float | None
    adapts: bool


def check_room(plans: list[Planned], refine: float, modes: int, rows_per_patch: int) -> None:
    from ..fem import memory

    def cost(plan: Planned, least: float) -> tuple[float, float]:
        """Bytes and unknowns, with a mesh_size of no less than ``least``."""
        cell, unknowns = plan.geometry.estimate(plan.regions, refine, max(plan.size or 0, least) or None)
        return memory.needed(cell, unknowns, modes, rows_per_patch * len(plan.regions)), unknowns

    free, costs = memory.available(), {plan: cost(plan, 0) for plan in plans}
    need, unknowns = map(sum, zip(*costs.values(), strict=True))
    if need <= free:
        return
    largest = max(plans, key=lambda plan: costs[plan][0])
    key, outline = f"bodies.{largest.name}", largest.geometry.outline()
    cause = f"about {unknowns:,.0f} unknowns would take {need / 1e9:,.1f} GB of memory, and {free / 1e9:.1f} GB is free"
    if not largest.adapts:
        ratio = (need / max(0.8 * free, 1)) ** (1 / 3)
        size = 1e3 * ratio * (largest.geometry.inertia(1.0).mass / len(outline.cells) * 6) ** (1 / 3)
        remedy = f"Mesh the part with a mesh_size of about {size:.2g} mm, {ratio:.1f} times its present"
        raise InputError(f"{key}.file", cause, remedy)
    remedy, start = "No mesh_size would fit: free some memory, or solve it as rigid", largest.size or outline.size / 100
    for size in (float(f"{start * 1.1**step:.2g}") for step in range(1, 800)):
        if size > outline.size:
            break
        if sum(cost(plan, size)[0] for plan in plans) <= 0.8 * free:
            remedy = f'A mesh_size of "{1e3 * size:g} mm"{" or more on every body" * (len(plans) > 1)} would fit'
            break
    raise InputError(f"{key}.mesh_size", cause, remedy)
