"""A preload between two separate bearings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from ...errors import InputError
from ...model.joint import Joint
from ...model.machine import Model

_ONE_SIDED = ("angular-contact", "tapered")


def held_thrusts(model: Model) -> dict[str, float]:
    """The thrust (N) that each such joint carries along its own axis, with no load on the machine."""
    thrusts: dict[str, float] = {}
    for name, joint in model.joints.items():
        if joint._needs_partner and joint.preload:
            partner, sign = _partner(model, name)
            for each, thrust in ((name, joint._thrust_sign * joint.preload), (partner, sign * joint.preload)):
                if abs(thrusts.setdefault(each, thrust) - thrust) > 1e-9 * abs(thrust):
                    cause = f"{name} and {partner} press on each other, so they have the same preload"
                    raise InputError(f"joints.{name}.preload", cause, "State it on one of them only")
    for name, joint in model.joints.items():
        if joint.preload_spring and name not in thrusts:
            raise InputError(f"joints.{name}.preload", "a preload_spring needs this key", "Give the spring's force")
    return thrusts


def slack_notes(model: Model, name: str, thrusts: Mapping[str, float]) -> Iterator[str]:
    """On a bearing that needs a thrust to shut it, and takes no part in the preload of others on its shaft."""
    joint = model.joints[name]
    if name not in thrusts and joint._needs_partner and joint.bearing and joint.bearing.type in _ONE_SIDED:
        for other in [each for each in thrusts if _opposing(model.joints[each], joint)][:1]:
            yield (
                f"Joint {name}: it takes no part in the preload on {other}, and carries nothing until a thrust shuts "
                "it. Bearings in tandem are one joint, with rows = [2, 0]."
            )


def _partner(model: Model, name: str) -> tuple[str, int]:
    """The one joint that opposes another, and the sign of the thrust that this puts on it."""
    joint = model.joints[name]
    signs = {other: sign for other, each in model.joints.items() if other != name and (sign := _opposing(joint, each))}
    if len(signs) == 1 and len(joint.at) == 1:
        return next(iter(signs.items()))
    if signs:
        cause = "it is not clear which two bearings press on each other"
        remedy = "Give each group of bearings one joint at one place, with its rows; mark any other as floating"
    else:
        cause = f"no bearing on the same axis opposes it between {joint.body!r} and {joint.to!r}"
        remedy = "Add one with the opposite axis, or give this joint opposed rows = [1, 1]"
    raise InputError(f"joints.{name}.preload", cause, remedy)


def _opposing(joint: Joint, other: Joint) -> int:
    """The sign of the thrust on another joint that would balance this one's preload; 0 if it cannot take that."""
    if other.bearing is None or other.bearing.type == "cylindrical" or other.floating or len(other.at) > 1:
        return 0
    axis, apart = np.array(joint.axis), np.subtract(other.at[0], joint.at[0])
    order = {(joint.body, joint.to): 1, (joint.to, joint.body): -1}.get((other.body, other.to), 0)
    cosine = float(axis @ np.array(other.axis))
    if abs(cosine) < 0.9999 or np.linalg.norm(np.cross(apart, axis)) > 1e-3 * np.linalg.norm(apart) + 1e-5:
        return 0
    sign = -order * joint._thrust_sign * round(cosine)
    one_sided = other._needs_partner and (other.bearing.type in _ONE_SIDED or other.preload)
    return 0 if one_sided and sign != other._thrust_sign else sign
