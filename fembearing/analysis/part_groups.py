"""Like parts, which a designer changes together: an axis's blocks, its rails, a joint's places, a frame's legs."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping

from ..machine.ports import OF_BEARING, OF_DRIVE
from ..model import ranges
from ..model.axis import blocks_of, drives_of, rails_of
from ..model.doubts import is_confirmed
from ..model.machine import Model, material_of
from ..model.record import Record

_OF_AXIS = re.compile(r"(?P<axis>.+)\.(?P<kind>block|rail|drive)(?P<number>\d*)(?:\.(?P<part>[a-z]+))?")
_OF_DRIVE = {"shaft": "screw shaft", "twist": "screw shaft", "support": "screw support", "housing": "support housing"}
_PLACE = re.compile(r"(?<![^\W_])(?:left|right|front|back|rear|top|bottom|upper|lower)(?![^\W_])|\d+$", re.IGNORECASE)
"""What tells like parts of a body apart."""
_RIGID = " (taken as rigid)"
_IF_CONFIRMED = 9.99
"""A stiffness that the user vouches for is real up to so many times the usual limit."""


def group_of(label: str, model: Model) -> str:
    """The group of a line of the budget, such as "z blocks" for z.block3. Most parts with no like keep their label."""
    if _is_body(label, model):
        return label
    group = _of_joint(label, model) or _of_body(label, model) or _of_axis(label, model) or label
    return group + _RIGID * only_stands_in([label], model)


def only_stands_in(labels: Iterable[str], model: Model, compliance: float = math.inf) -> bool:
    """Whether some parts' very stiff springs stand in for no compliance at all, so that doubling them means nothing.

    A link that is rigid in some directions only does so where the ``compliance`` that it causes (m/N) is that small.
    """
    test = any if compliance < 1 / ranges.RIGID else all
    return all((springs := _rigid_springs(label, model)) and test(springs) for label in labels)


def grouped(labels: Iterable[str], model: Model) -> dict[str, list[str]]:
    """The labels in each group."""
    groups: dict[str, list[str]] = {}
    for label in labels:
        groups.setdefault(group_of(label, model), []).append(label)
    return groups


def group_shares(shares: Mapping[str, float], model: Model) -> dict[str, float]:
    """Each group's share, largest first."""
    sums = {group: sum(shares[label] for label in labels) for group, labels in grouped(shares, model).items()}
    return dict(sorted(sums.items(), key=lambda item: -item[1]))


def _is_body(label: str, model: Model) -> bool:
    return label in model.bodies and not (label in model.joints and len(model.joints[label].at) == 1)


def _joint_line(label: str, model: Model) -> tuple[str, bool]:
    """The joint that a line would belong to, and whether it is that of the joint's drive."""
    link = label if label in model.joints else label.removesuffix(OF_BEARING).removesuffix(OF_DRIVE)
    owner, _, number = link.rpartition(".")
    return owner if number.isdigit() and link not in model.joints else link, label == link + OF_DRIVE


def _of_joint(label: str, model: Model) -> str | None:
    name, is_drive = _joint_line(label, model)
    if (joint := model.joints.get(name)) is None:
        return None
    kind = "bearing" if joint.bearing and "bearing" not in name.casefold() else "joint" * (name in model.bodies)
    kind = "rotary drive" if is_drive else kind
    return _unused(f"{name} {kind}{'s' * (len(joint.at) > 1)}", model) if kind else name


def _of_axis(label: str, model: Model) -> str | None:
    match = _OF_AXIS.fullmatch(label)
    if match is None or (axis := model.axes.get(match["axis"])) is None:
        return None
    counts = {"block": len(blocks_of(axis)), "rail": len(rails_of(axis)), "drive": len(drives_of(axis))}
    word = _OF_DRIVE.get(match["part"], match["part"] or match["kind"])
    plural = ("es" if word.endswith("x") else "s") * (counts[match["kind"]] > 1)
    return _unused(f"{match['axis']} {word}{plural}", model)


def _rigid_springs(label: str, model: Model) -> list[bool]:
    """For each spring that a link is made of, whether it is rigid. Empty for any other part."""
    if _is_body(label, model):
        return []
    name, is_drive = _joint_line(label, model)
    if joint := model.joints.get(name):
        keys = ["drive_stiffness"] if is_drive else [] if joint.bearing else ["stiffness", "moment_stiffness"]
        return _beyond_range(model, f"joints.{name}", joint, keys) if keys else []
    match = None if _of_body(label, model) else _OF_AXIS.fullmatch(label)
    if match is None or (axis := model.axes.get(match["axis"])) is None:
        return []
    index, drives, blocks = int(match["number"] or 1) - 1, drives_of(axis), blocks_of(axis)
    if match["kind"] == "drive" and 0 <= index < len(drives) and drives[index][1]._kind in ("spring", "linear motor"):
        return _beyond_range(model, f"axes.{match['axis']}.{drives[index][0]}", drives[index][1], ["stiffness"])
    if match["kind"] == "block" and 0 <= index < len(blocks) and (block := blocks[index][1].block).vertical_stiffness:
        table = f"axes.{match['axis']}.{blocks[index][0].partition('.at')[0]}.block"
        return _beyond_range(model, table, block, [key for key in vars(block) if key.endswith("_stiffness")])
    return []


def _beyond_range(model: Model, table: str, record: Record, keys: list[str]) -> list[bool]:
    """Whether each stated stiffness is above that of any real part. With none stated, the link is rigid."""

    def most(key: str) -> float:
        return ranges.of(record, key).high * (_IF_CONFIRMED if is_confirmed(model, f"{table}.{key}") else 1)

    return [figure > most(key) for key in keys for figure in ranges.figures(getattr(record, key)) if figure] or [True]


def _of_body(label: str, model: Model) -> str | None:
    """Parts are alike if they are of one stock, and their names differ only in a side or a last number."""
    for name, body in model.bodies.items():
        if label.startswith(f"{name}.") and (part := label[len(name) + 1 :]) in body.parts:
            stem, stock = _stem(part), _stock(model, name, part)
            namesakes = [other for other in body.parts if _stem(other) == stem]
            alike = [other for other in namesakes if _stock(model, name, other) == stock]
            if len(alike) < 2 or not stem:
                return label
            if alike == namesakes:
                return f"{name}.{stem} ({len(alike)} parts)"
            return f"{name}.{alike[0]} (and {len(alike) - 1} like it)"
    return None


def _stock(model: Model, body: str, name: str) -> object:
    """A part's material, and its section, the sizes of its boxes, or its file and solids."""
    part = model.bodies[body].parts[name]
    boxes = [sorted(sorted(round(size, 9) for size in box.size) for box in each) for each in (part.add, part.cut)]
    solids = [_stem(each) if isinstance(each, str) else each for each in part.solids]
    return material_of(model, body, name), part.section, boxes, part.file, part.mesh, part.scale, solids


def _stem(part: str) -> str:
    return " ".join(re.sub("[_-]", " ", _PLACE.sub("", part)).split())


def _unused(group: str, model: Model) -> str:
    """A name that the user has not given to something else."""
    return f"{group} (group)" if group in model.bodies or group in model.joints else group
