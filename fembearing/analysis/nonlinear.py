"""Links that do not follow their linear stiffness: rolling elements, and parts that do not fit.

The machine is solved with every link linear. What a link carries beyond that is a load on the same linear machine,
so the iteration is on the links' few coordinates, and costs the same whatever the size of the mesh.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..parts.equilibrium import Unsettled, settle
from .links.ports import Rolling
from .machine import Machine


def rolling_links(machine: Machine) -> dict[str, tuple[Rolling, slice]]:
    """Each nonlinear link, with its nonlinear rows among the machine's springs."""
    return {
        name: (link.rolling, slice(span.start, span.start + link.rolling.to_local.shape[1]))
        for (name, link), span in zip(machine.network.links.items(), machine.system.springs.spans, strict=True)
        if link.rolling is not None
    }


def settled(machine: Machine, linear: Floats, keys: list[str], misfits: Floats | None = None) -> tuple[Floats, Floats]:
    """The springs' forces and their stretch, given the stretch of the linear machine. One column for each key.

    ``misfits`` is the stretch that the springs have before anything moves.
    """
    stretch = linear if misfits is None else linear + misfits - machine.coupling[1] @ misfits
    if not (links := rolling_links(machine)):
        return stretch, stretch
    rows = np.concatenate([np.arange(span.start, span.stop) for _, span in links.values()])
    coupling = machine.coupling[1][:, rows]
    values, vectors = np.linalg.eigh(coupling[rows])
    spread = vectors[:, values > 1e-12] * np.sqrt(values[values > 1e-12])
    forces, stretch = stretch.copy(), stretch.copy()
    for column, key in enumerate(keys):
        extra = _newton(links, rows, stretch[:, column], spread, key)
        stretch[:, column] -= coupling @ extra
        forces[:, column] = stretch[:, column]
        forces[rows, column] += extra
    return forces, stretch


def _newton(
    links: dict[str, tuple[Rolling, slice]], rows: np.ndarray, start: Floats, spread: Floats, key: str
) -> Floats:
    """What the nonlinear rows carry beyond their linear force. Their stretch moves by ``spread`` times the unknowns."""

    def stretched(unknowns: Floats) -> Floats:
        stretch = start.copy()
        stretch[rows] += spread @ unknowns
        return stretch

    def excess(unknowns: Floats) -> tuple[Floats, Floats]:
        stretch, force, slope = stretched(unknowns), np.zeros(len(start)), np.zeros((len(start),) * 2)
        for rolling, span in links.values():
            force[span], slope[span, span] = rolling.respond(stretch[span])
        return (force - stretch)[rows], slope[np.ix_(rows, rows)] - np.eye(len(rows))

    def unbalance(unknowns: Floats) -> tuple[Floats, Floats]:
        force, slope = excess(unknowns)
        return unknowns + spread.T @ force, np.eye(len(unknowns)) + spread.T @ slope @ spread

    def parted(unknowns: Floats) -> list[str]:
        stretch = stretched(unknowns)
        return [name for name, (rolling, span) in links.items() if rolling.has_parted(stretch[span])]

    try:
        tolerance = 1e-10 * float(np.linalg.norm(start)) + 1e-13
        return excess(settle(unbalance, spread.shape[1], tolerance, lambda unknowns: bool(parted(unknowns))))[0]
    except Unsettled as error:
        if names := parted(error.motion):
            cause = (
                f"there is no balance: {', '.join(names)} would lift off or be crushed, and nothing else holds the body"
            )
            raise InputError(
                key, cause, "Check the load, add weight or preload, or oppose the bearing with another"
            ) from None
        raise InputError(key, "Newton's method found no balance on the rolling elements", "Check the load") from None


def about(machine: Machine, stretch: Floats) -> Machine:
    """The linear machine whose links have the tangent stiffness that they have at this stretch."""
    links = dict(machine.network.links)
    for name, (rolling, span) in rolling_links(machine).items():
        values, vectors = np.linalg.eigh(rolling.respond(stretch[span])[1])
        factor = (vectors[:, values > 1e-9] * np.sqrt(values[values > 1e-9])).T
        own, rest = np.split(links[name].root, [len(values)])
        links[name] = replace(links[name], root=np.vstack([factor @ own, rest]), rolling=None)
    return machine.relinked(links)
