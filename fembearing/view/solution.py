"""A solution, as tables and sentences."""

from __future__ import annotations

import numpy as np

from .. import wording
from ..analysis.part_groups import only_stands_in
from ..analysis.points import main_point
from ..analysis.results import CaseResult
from ..analysis.solution import Result
from ..analysis.structures import BondResult
from ..fem.section import SectionProperties
from ..machine.properties import DriveResult
from ..model.machine import Model, has_control
from ..model.ranges import RIGID
from ..units import RPM
from .notes import warnings_and_routine
from .summary import case_table, gives_way_table, lowest_count
from .tables import Piece, Table, note_lines, number, numbers

_BEARINGS = {
    "linearised": "linearised contact",
    "one-spring": "one spring",
    "four-springs": "four springs",
    "solid": "a solid",
    "nonlinear": "rolling elements",
}


def level_words(solution: Result) -> str:
    """The level of modelling in words."""
    options = solution.options
    bodies = "flexible bodies" if solution.meshes else "rigid bodies"
    if solution.meshes and options.stiffen != 1:
        has_bonds = any(bond.stiffness != 0 for body in solution.model.bodies.values() for bond in body.bonds)
        bodies += f" (modulus{' and bonds' * has_bonds} × {options.stiffen:g})"
    return f"{bodies}, {_BEARINGS[options.bearings]} per block" if solution.model.axes else bodies


def mass_words(solution: Result) -> str:
    carried = sum(point.mass for point in solution.model.points.values())
    return f"{number(sum(solution.mass.values()))} kg" + f" and {carried:.4g} kg at points" * bool(carried)


def position_words(model: Model) -> str:
    """Where the axes stand that could stand elsewhere."""
    places: dict[str, list[str]] = {}
    for name, axis in model.axes.items():
        if axis.stroke or axis.position:
            places.setdefault(f"{1e3 * axis.position + 0.0:g} mm", []).append(name)
    return "; ".join(f"ax{'e' if names[1:] else 'i'}s {', '.join(names)} at {at}" for at, names in places.items())


def solution_tables(solution: Result, full: bool = False) -> list[Piece]:
    """Every note is printed, with or without ``full``."""
    warnings, routine = warnings_and_routine(solution.notes, merge=not full)
    summary = [
        f"{solution.model.name or 'Model'}, {mass_words(solution)}: {level_words(solution)}",
        stiffness_table(solution),
        gives_way_table(solution),
        case_table(solution),
        mode_table(solution, None if full else lowest_count(solution)),
        *note_lines(warnings + routine),
    ]
    hint = "Every body, link and mode: --full, or in_full() in Python."
    return [*summary, *(_details(solution) if full else [hint])]


def _details(solution: Result) -> list[Piece]:
    pieces: list[Piece] = [body_table(solution), part_table(solution), bond_table(solution), share_table(solution)]
    for name, case in solution.cases.items():
        pieces += case_tables(name, case)
    pieces += [solid_table(solution), drive_table(solution), screw_table(solution)]
    for name, centre in solution.centre_of_stiffness.items():
        pieces.append(f"The centre of stiffness of the blocks of axis {name} is at {wording.millimetres(centre)}.")
    return pieces


def body_table(solution: Result) -> Table:
    def mesh(name: str) -> str:
        size = solution.meshes.get(name)
        return "rigid" if size is None else f"{size.elements} {size.cell}, {size.unknowns} unknowns"

    rows = [
        [name, number(mass), wording.millimetres(np.round(solution.centre_of_mass[name], 4)), mesh(name)]
        for name, mass in solution.mass.items()
    ]
    return Table("Bodies", ["body", "mass, kg", "centre of mass", "mesh"], rows, text=(0, 2, 3))


def part_table(solution: Result) -> Table:
    def figures(section: SectionProperties | None) -> list[str]:
        if section is None:
            return [""] * 4
        moments = section.I_up, section.I_across, section.torsion_constant
        return [number(1e6 * section.area), *(number(1e8 * moment) for moment in moments)]

    sections = 4 * any(part.section for part in solution.parts.values())
    rows = [[name, p.material, number(p.mass), *figures(p.section)[:sections]] for name, p in solution.parts.items()]
    header = ["part", "material", "mass, kg", *["area, mm²", "I up, cm⁴", "I across, cm⁴", "J, cm⁴"][:sections]]
    return Table("Parts", header, rows, text=(0, 1))


def bond_table(solution: Result) -> Table:
    def kind(bond: BondResult) -> str:
        stated = solution.model.bodies[bond.body].bonds
        is_nose = any(
            b.nose_stiffness and {f"{bond.body}.{name}" for name in b.parts} == set(bond.parts) for b in stated
        )
        words = [
            "spindle nose"
            if is_nose
            else f"{number(1e-12 * bond.stiffness, 3)} N/µm/mm²"
            if bond.stiffness
            else "rigid"
        ]
        words += ["estimate"] * bond.estimated + ["overlap"] * bool(bond.overlap)
        return ", ".join(words + [f"gap to {1e3 * bond.gap:.2g} mm"] * (bond.gap > 2e-5))

    rows = [[*bond.parts, number(1e6 * bond.area), kind(bond)] for bond in solution.bonds]
    return Table("Bonds", ["part", "and", "area, mm²", "bond"], rows, text=(0, 1, 3))


def stiffness_figures(solution: Result, point: str, digits: int = 4) -> list[str]:
    """In N/µm, along x, y and z."""
    held = solution._stiffnesses(point)

    def figure(axis: str) -> str:
        most = list(solution._shares[point][axis])[:1]
        is_rigid = held[axis] >= 0.99 * RIGID and only_stands_in(most, solution.model, 0.0)
        return "rigid" if is_rigid else number(1e-6 * held[axis], digits)

    return [figure(axis) if axis in held else "free" for axis in "xyz"]


def stiffness_table(solution: Result) -> Table:
    main = main_point(solution.compliance)
    rows = [
        [name, *stiffness_figures(solution, name)]
        for name in sorted(solution.compliance, key=lambda name: name != main)
    ]
    title = f"Stiffness{' with the motors held' * has_control(solution.model)}, N/µm"
    title += f" ({place})" if (place := position_words(solution.model)) else ""
    return Table(f"{title}: force over the deflection in its own direction", ["point", "x", "y", "z"], rows)


def share_table(solution: Result) -> Table:
    rows = [
        [
            point,
            axis,
            ", ".join(f"{part} {100 * share:.0f} %" for part, share in list(shares.items())[:3] if share >= 0.005),
        ]
        for point, by_axis in solution._shares.items()
        for axis, shares in by_axis.items()
    ]
    return Table(
        "Single parts with the largest shares of the compliance", ["point", "in", "parts"], rows, text=(0, 1, 2)
    )


def drive_table(solution: Result) -> Table:
    def parts(drive: DriveResult) -> str:
        ranked = sorted(drive.parts.items(), key=lambda part: part[1])
        return ", ".join(f"{name} {number(1e-6 * rate, 3)} ({drive.stiffness / rate:.0%})" for name, rate in ranked)

    rows = [
        [name, drive.kind, number(1e-6 * drive.stiffness), parts(drive)]
        for name, drive in solution.drives.items()
        if drive.kind != "spring"
    ]
    return Table("Drives", ["drive", "kind", "N/µm", "parts in series, N/µm (share)"], rows, text=(0, 1, 3))


def screw_table(solution: Result) -> Table:
    rows = [
        [
            name,
            *(number(1e-6 * value) for value in (screw.stiffness, screw.shaft_stiffness, screw.support_stiffness)),
            number(1e-6 * screw.torsional_stiffness) if screw.stiffness < screw.axial_stiffness * (1 - 1e-9) else "off",
            number(screw.tension),
            number(screw.stretch_lost_at, 3),
            number(1e-3 * screw.buckling_load),
            number(screw.critical_speed / RPM),
        ]
        for name, screw in solution.screws.items()
    ]
    header = ["drive", "N/µm", "shaft", "support", "torsion", "tension, N", "slack at, K", "buckles, kN", "whirls, rpm"]
    return Table("Screws", header, rows)


def case_tables(name: str, case: CaseResult) -> list[Piece]:
    points = [[n, *numbers(p.displacement, 1e6), *numbers(p.rotation, 1e6)] for n, p in case.points.items()]
    force, moment, deflection = (
        max((float(np.abs(getattr(link, field)).max()) for link in case.links.values()), default=0)
        for field in ("force", "moment", "deflection")
    )
    has_moments = moment > 1e-9 * force
    links = [
        [
            link_name,
            *numbers(link.force, like=force),
            *(numbers(link.moment, like=moment) if has_moments else []),
            *numbers(link.deflection, 1e6, like=deflection),
        ]
        for link_name, link in case.links.items()
    ]
    motion = ["x, µm", "y, µm", "z, µm"]
    header = ["link", "Fx, N", "Fy, N", "Fz, N", *(["Mx, N m", "My, N m", "Mz, N m"] if has_moments else []), *motion]
    return [
        Table(
            f"Case {name}: displacement and rotation", ["point", *motion, "rx, µrad", "ry, µrad", "rz, µrad"], points
        ),
        Table(f"Case {name}: each link's force on the moving body, and its deflection", header, links),
    ]


def mode_table(solution: Result, count: int | None = None) -> Table:
    rows = [[str(index + 1), number(mode.frequency), mode.name] for index, mode in enumerate(solution.modes)]
    title = "Modes" if rows[:count] == rows else f"Modes: the lowest {count} of {len(rows)}"
    return Table(title, ["mode", "Hz", "motion"], rows[:count], text=(2,))


def solid_table(solution: Result) -> Table:
    rows = [
        [
            name,
            solid.material,
            *(number(1e-6 * value) for value in (solid.vertical_stiffness, solid.lateral_stiffness)),
            *(number(1e-3 * value) for value in (solid.roll_stiffness, solid.pitch_stiffness, solid.yaw_stiffness)),
        ]
        for name, solid in solution.solids.items()
    ]
    header = ["axis", "material", "vertical, N/µm", "lateral, N/µm", "roll, kN m/rad", "pitch", "yaw"]
    return Table("The stiffness that each block's solid really has", header, rows, text=(0, 1))
