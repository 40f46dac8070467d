"""Newton's method for springs that stiffen, slacken and lift off."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Floats

_STEPS = 200


class Unsettled(Exception):
    """There is no balance: ``motion`` is where the search had run to."""

    def __init__(self, motion: Floats) -> None:
        super().__init__(motion)
        self.motion = motion


def settle(
    unbalance: Callable[[Floats], tuple[Floats, Floats]], size: int, tolerance: float, escaped: Callable[[Floats], bool]
) -> Floats:
    """The motion at which the gradient of a convex energy vanishes. Unknowns are scaled to a stiffness of about 1.

    ``unbalance`` gives the gradient and its derivative. Each step goes on until the energy stops falling, which
    carries it across clearance, where the derivative is zero.
    """
    motion = np.zeros(size)
    for _ in range(_STEPS):
        gradient, tangent = unbalance(motion)
        if np.linalg.norm(gradient) <= tolerance:
            if escaped(motion):
                break
            return motion
        step = -np.linalg.solve(tangent + 1e-9 * np.eye(size), gradient)
        step *= min(1.0, 1e3 * float(np.linalg.norm(gradient) + np.linalg.norm(motion)) / float(np.linalg.norm(step)))
        motion = motion + step * _along(unbalance, motion, step, float(gradient @ step), escaped)
    raise Unsettled(motion)


def _along(
    unbalance: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    step: Floats,
    slope: float,
    escaped: Callable[[Floats], bool],
) -> float:
    """How far along a step the energy's slope has fallen to a part of what it was."""
    low, high, length = 0.0, np.inf, 1.0
    for _ in range(200):
        found = float(unbalance(start + length * step)[0] @ step)
        if abs(found) <= 0.3 * abs(slope):
            break
        if found > 0:
            high = length
        elif np.isinf(high) and escaped(start + 1e-2 * length * step):
            raise Unsettled(start + length * step)
        else:
            low = length
        length = 4 * length if np.isinf(high) else (low + high) / 2
    return length
