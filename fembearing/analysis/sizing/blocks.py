"""Checks on guide blocks."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...model.axis import Axis, along, blocks_of, frame, rails_of
from ...model.block import Block
from ...model.duty import Duty
from ...parts import life
from ...units import GRAVITY
from ..links.ports import Link
from ..misfit import elastic_depth
from .cycle import Loads, Phase
from .rows import Row, advice, at_least, at_most

_SPEED, _ACCELERATION = 2.0, GRAVITY


@dataclass(frozen=True, eq=False)
class BlockSizing:
    """``life`` is metres of travel, and ``running_life`` seconds of the duty cycle; both are infinite, and
    ``life_unlimited``, with no load. ``static_safety`` is the static rating over the ``peak_load`` (N).

    ``radial`` and ``lateral`` (N) are the loads in each phase of the duty; a positive radial load presses on the rail.
    """

    life: float | None
    running_life: float | None
    life_unlimited: bool
    static_safety: float | None
    peak_load: float
    mean_load: float | None
    radial: Floats
    lateral: Floats


def required_distance(duty: Duty | None, phases: list[Phase]) -> float | None:
    if duty is None:
        return None
    wanted = [duty.required_distance or 0, (duty.required_life or 0) * mean_speed(phases)]
    return max(wanted) or None


def mean_speed(phases: list[Phase]) -> float:
    return sum(abs(phase.distance) for phase in phases) / sum(phase.time for phase in phases)


def least_safety(duty: Duty | None) -> float:
    return (duty.required_static_safety or duty.service_factor or 1.0) if duty else 1.0


def check_block(link: Link, axis: Axis, loads: Loads, notes: list[str]) -> tuple[BlockSizing, list[Row]]:
    block: Block = link.part
    name, duty, (_, lateral, radial, *moments) = link.name, axis.duty, loads.wrenches[link.name]
    moments[0] = moments[0] - elastic_depth(link) * lateral
    turning, rated = _moment_loads(block, np.abs(moments), link.owner, notes), block.static_rating
    shared = (duty and duty.contact_factor) or life.contact_factor(
        _touching(axis)[int(name.rpartition("block")[2]) - 1]
    )
    ratings = {"radial": rated, "reverse": block.reverse_rating or rated, "lateral": block.lateral_rating or rated}
    parts = {"radial": np.maximum(radial, 0), "reverse": np.maximum(-radial, 0), "lateral": np.abs(lateral)}
    static = turning + sum(load * (rated / (ratings[way] or rated) if rated else 1) for way, load in parts.items())
    peak, least = float(static[loads.real].max()), least_safety(duty)
    safety = None if rated is None else shared * rated / peak if peak > 1e-9 * rated else math.inf
    rows = [
        at_most(
            name,
            f"{way} load",
            float(load[loads.real].max()),
            ratings[way] and shared * (ratings[way] or 0) / least,
            "N",
            "static_rating",
        )
        for way, load in parts.items()
    ]
    rows.append(at_least(name, "static safety", safety, least, "", "static_rating"))
    if block.preload and peak > life.LIFT_OFF * block.preload:
        rows.append(
            advice(
                name, "load on the preload", peak, life.LIFT_OFF * block.preload, "N", "a row unloads: stiffness drops"
            )
        )

    columns, phases = loads.columns.get(link.owner, np.zeros((0, 1), dtype=int)), loads.phases.get(link.owner, [])
    distance = mean = None
    if duty is not None and block.elements != "hydrostatic":
        upright = block.radial_factor * parts["radial"] + block.reverse_factor * parts["reverse"] + turning
        across = block.lateral_factor * parts["lateral"]
        equivalent = np.maximum(upright, across) + block.minor_factor * np.minimum(upright, across)
        exponent = life.EXPONENTS["roller" if block.way and "rollers" in block.way.type else block.elements]
        weights = np.repeat([abs(phase.distance) for phase in phases], columns.shape[1])
        mean = life.mean_load(life.with_preload(equivalent[columns.ravel()], block.preload), weights, exponent)
        if block.dynamic_rating and block.rating_distance:
            ratio = life.rating_life(shared * block.dynamic_rating, (duty.service_factor or 1) * mean, exponent)
            distance = life.reliability_factor(duty.reliability, duty.reliability_basis) * ratio * block.rating_distance
    needs = "a duty" if duty is None else "dynamic_rating" if not block.dynamic_rating else "rating_distance"
    distance = math.inf if block.elements == "hydrostatic" else distance
    running = distance / mean_speed(phases) if distance is not None and phases else None
    rows.append(at_least(name, "life", distance, required_distance(duty, phases), "m", needs))
    if running is not None and duty:
        rows.append(at_least(name, "running life", running, duty.required_life, "s"))
    middle = columns[:, columns.shape[1] // 2]
    return BlockSizing(
        distance, running, distance == math.inf, safety, peak, mean, radial[middle], lateral[middle]
    ), rows


def _moment_loads(block: Block, moments: Floats, axis: str, notes: list[str]) -> Floats:
    """The radial load that does as much as the moments: each times the static rating over its own rating."""
    total = np.zeros(moments.shape[1])
    levers = {"roll": block._rail[0] / 2, "pitch": block.length / 10, "yaw": block.length / 10}
    for (way, lever), moment in zip(levers.items(), moments, strict=True):
        if (rating := getattr(block, f"{way}_rating")) and block.static_rating:
            lever = rating / block.static_rating
        elif moment.max() > 1e-6:
            notes.append(
                f"Axis {axis}: the blocks carry moments, and a missing moment rating is estimated from their size."
            )
        total += moment / lever
    return total


def _touching(axis: Axis) -> list[int]:
    """For each block, how many run end to end with it, itself included."""
    blocks = blocks_of(axis)
    counts: dict[int, int] = {}
    for rail in rails_of(axis):
        ordered = sorted(rail, key=lambda index: along(axis, blocks[index][2]))
        runs = [ordered[:1]]
        for before, index in itertools.pairwise(ordered):
            if math.dist(blocks[before][2], blocks[index][2]) > 1.05 * blocks[index][1].block.length:
                runs.append([])
            runs[-1].append(index)
        counts |= {index: len(run) for run in runs for index in run}
    return [counts[index] for index in range(len(blocks))]


def axis_advice(name: str, axis: Axis, phases: list[Phase]) -> Iterator[Row]:
    length, width = np.ptp(np.array([at for _, _, at in blocks_of(axis)]) @ frame(axis)[:2].T, axis=0)
    if length < width * (1 - 1e-9) and not axis.more_drives:
        yield advice(
            name, "spacing, length over width", length / width, 1.0, "", "it may yaw and walk: aim for 1.6 to 2"
        )
    if axis.duty is None or axis.guide.block.elements == "hydrostatic":
        return
    if (speed := max(abs(phase.speed) for phase in phases)) > _SPEED:
        yield advice(name, "speed", speed, _SPEED, "m/s", "ask the maker; oil may be needed")
    if (ramp := max(abs(phase.acceleration) for phase in phases)) > _ACCELERATION:
        yield advice(name, "acceleration", ramp, _ACCELERATION, "m/s²", "above 1 g, ask the maker about skidding")
    reach = float(np.ptp(np.cumsum([0, *(move.distance for move in axis.duty.moves)])))
    if reach < 2 * axis.guide.block.length:
        yield advice(
            name, "stroke", reach, 2 * axis.guide.block.length, "m", "life is less than rated: add long strokes"
        )
