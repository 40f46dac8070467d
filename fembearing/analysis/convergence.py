"""How much of a result is owed to the mesh.

The error is estimated by Richardson extrapolation from two meshes, with an assumed order (Richardson and Gaunt, "The
deferred approach to the limit", 1927).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ..errors import InputError
from ..machine.options import Options
from .figures import Figures
from .results import NOT_IN_JSON, Reported
from .solution import Result

_REFINE = 1.5
_ORDER = 1.5
"""The error goes with this power of the element size: between 4 for smooth fields and 1.1 at an inside corner."""


@dataclass(frozen=True)
class Row:
    """One ``quantity`` (in the SI ``unit``) on both meshes, and the estimated ``error`` of the coarse value."""

    quantity: str
    unit: str
    coarse: float
    fine: float
    error: float


@dataclass(frozen=True, eq=False, repr=False)
class Convergence(Reported):
    """A solution beside one on finer meshes.

    ``rows`` gives each figure on both meshes and the estimated ``error`` of the first, as a fraction. The largest are
    ``stiffness_error`` and ``frequency_error``. ``coarse`` and ``fine`` are the two results.
    """

    coarse: Result = field(metadata=NOT_IN_JSON)
    fine: Result = field(metadata=NOT_IN_JSON)
    rows: list[Row]
    stiffness_error: float
    frequency_error: float


def estimate_convergence(solve: Callable[[Options], Result], options: Options) -> Convergence:
    # The finer goes first, so that it is refused at once if it would not fit in memory.
    fine = solve(replace(options, refine=options.refine * _REFINE))
    if not fine.meshes:
        raise InputError("converge", "every body is rigid, so there is no mesh to refine", "Leave it out")
    coarse = solve(options)
    ratio = min((fine.meshes[name].elements / size.elements) ** (1 / 3) for name, size in coarse.meshes.items())
    # Small holes keep their elements, so the count can grow by less than the sizes that matter shrink.
    remainder = 1 / (max(ratio, _REFINE) ** _ORDER - 1)
    # The reciprocals are extrapolated. A stiffness that falls steeply would be carried to zero, or past it.
    rows = [
        Row(name, unit, before, after, (before / after - 1) * (1 + remainder))
        for (name, unit, before), (_, _, after) in zip(
            *(Figures.of(each).listed(None) for each in (coarse, fine)), strict=True
        )
        if unit in ("N/m", "Hz")
    ]
    worst = (max((abs(row.error) for row in rows if row.unit == unit), default=0.0) for unit in ("N/m", "Hz"))
    return Convergence(coarse, fine, rows, *worst)
