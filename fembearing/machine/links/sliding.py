"""Sliding pads and plain bushings as springs, and what a result must say of them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ...components import sliding
from ...model.block import Block
from ..ports import springs


def stiffnesses(block: Block) -> tuple[float, float]:
    """Vertical and lateral: as stated, or else an estimate. One stated figure serves a bushing in both directions."""
    vertical, lateral = block._faces.stiffnesses()
    if block.bore is not None:
        vertical = lateral = block.vertical_stiffness or block.lateral_stiffness or vertical
    return block.vertical_stiffness or vertical, block.lateral_stiffness or lateral


def model_of(block: Block, bearings: str) -> str:
    """The bearing model that a sliding block takes. Four springs would keep a bushing from turning on its shaft."""
    return bearings if bearings == "one-spring" or (bearings == "four-springs" and not block.bore) else "linearised"


def root(block: Block) -> Floats:
    """The root of the stiffness, spread evenly over the faces, in the block's frame.

    The side face's centre, and a bushing's axis, are halfway down the block.
    """
    vertical, lateral = stiffnesses(block)
    of_faces = vertical * block.width**2 / 12, vertical * block.length**2 / 12, lateral * block.length**2 / 12
    roll, pitch, yaw = block._moment_stiffnesses(of_faces)
    rows = springs([0, lateral, vertical, 0.0 if block.bore else roll, pitch, yaw], np.eye(3))
    rows[0, 3] = rows[0, 1] * block.height / 2
    return rows


def notes(block: Block, bearings: str) -> Iterator[str]:
    kind, model = "bushing" if block.bore else "pad", model_of(block, bearings)
    if estimates := _estimates(block):
        yield (
            f"the {kind}'s stiffness, {' and '.join(estimates)}, is an estimate from its area and the contact "
            f"compliance of metal slideways ({sliding.SOURCE}). A plastic {kind} or a loose fit can be much softer."
        )
    if model != bearings:
        yield f"a sliding {kind} has no {bearings} model, so it is taken as linearised."
    if model == "one-spring":
        yield f"as one spring, a {kind} carries only the moments that it has a stated stiffness for."
    elif model == "four-springs" and block._states_moments:
        yield "the pad's stated moment stiffness is not used. With four-springs it follows from the pad's size."
    held = "to have no play" if block.bore else "to be held both ways without play, as by a keeper and a gib"
    yield (
        f"each {kind} is taken {held}. Friction also holds a standing slide along its travel, and damps it: the "
        "stiffness and the modes do not count that."
    )


def _estimates(block: Block) -> list[str]:
    vertical, lateral = (f"{float(f'{1e-6 * rate:.3g}'):g} N/µm" for rate in stiffnesses(block))
    if block.bore:
        return [] if block.vertical_stiffness or block.lateral_stiffness else [vertical]
    ways = (block.vertical_stiffness, f"{vertical} vertically"), (block.lateral_stiffness, f"{lateral} laterally")
    return [words for stated, words in ways if stated is None]
