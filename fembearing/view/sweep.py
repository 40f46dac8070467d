"""A sweep's designs as a flat table, as text, and as a plot."""

from __future__ import annotations

import json
from typing import Any

from ..analysis.points import main_point
from ..errors import InputError
from . import figures
from .tables import AS_INPUT, Piece, Table, note_lines, number

Entry = dict[str, Any]


def flat_design(design: Entry) -> dict[str, object]:
    """One design's main figures in SI, under dotted names."""
    values = design.get("values") or design["parameters"]
    row = {key: value if isinstance(value, int | float | str) else json.dumps(value) for key, value in values.items()}
    row |= {f"mass.{name}": mass for name, mass in design.get("mass", {}).items()}
    row |= {f"stiffness.{point}.{axis}": value for (point, axis), value in _stiffnesses(design).items()}
    row |= {f"frequency.{index + 1}": value for index, value in enumerate(design.get("frequencies", []))}
    row |= {title: figure["value"] for title, figure in design.get("figures", {}).items()}
    for case, result in design.get("cases", {}).items():
        for kind, field in (("points", "displacement"), ("links", "force")):
            for name, part in result[kind].items():
                row |= {f"{case}.{name}.{field}.{axis}": value for axis, value in zip("xyz", part[field], strict=True)}
    return {**row, "error": design.get("error")}


def faults(design: Entry) -> list[str]:
    """Why it could not be solved, or would not work."""
    return [design["error"]] if "error" in design else design.get("failures", [])


def sweep_tables(designs: list[Entry], units: dict[str, str]) -> list[Piece]:
    columns = list(dict.fromkeys(column for design in designs for column in _stiffnesses(design)))
    modes = min(3, max(len(design.get("frequencies", [])) for design in designs))
    extras = _extras(designs)
    rows = []
    for design in designs:
        stiffnesses, frequencies = _stiffnesses(design), [*design.get("frequencies", []), *[None] * modes]
        row = [_shown(design, key, unit) for key, unit in units.items()]
        row += [number(1e-6 * stiffnesses[column] if column in stiffnesses else None) for column in columns]
        row += [number(frequency) for frequency in frequencies[:modes]]
        rows.append(row + [number(_figure(design, title)) for title in extras])
    header = [_title(".".join(key.split(".")[-2:]), unit) for key, unit in units.items()]
    header += [f"{point} {axis}, N/µm" for point, axis in columns] + [f"mode {i + 1}, Hz" for i in range(modes)]
    header += [_title(title, unit) for title, unit in extras.items()]
    failures = [
        f"Design {index + 1} failed: {cause}" for index, design in enumerate(designs) for cause in faults(design)
    ]
    notes = note_lines([note for design in designs for note in design.get("notes", [])])
    return [Table(f"Sweep of {len(designs)} designs", header, rows, text=()), *notes, *failures]


def sweep_figure(designs: list[Entry], units: dict[str, str]) -> Any:
    if not (solved := [design for design in designs if "error" not in design]):
        raise InputError("", "no design could be solved, so there is nothing to plot", designs[0]["error"].rstrip("."))
    (key, unit), *others = units.items()
    series: dict[str, list[Entry]] = {}
    for design in solved:
        labels = (
            f"{other.split('.')[-1]} {_shown(design, other, other_unit)} {_input_unit(other_unit)[0]}"
            for other, other_unit in others
        )
        series.setdefault(", ".join(labels).strip(), []).append(design)
    point = main_point(name for name, _ in _stiffnesses(solved[0]))
    columns = [column for column in _stiffnesses(solved[0]) if column[0] == point]
    extras = {title: extra_unit for title, extra_unit in _extras(solved).items() if extra_unit}
    plot, axes = figures.panels(len(columns) + 1 + len(extras), height=1.9)
    of_modes = axes[len(columns)]
    numeric = all(isinstance(design["values"][key], float) for design in solved)
    for label, curve in series.items():
        curve = sorted(curve, key=lambda design: design["values"][key]) if numeric else curve
        factor = _input_unit(unit)[1]
        places = [d["values"][key] * factor if numeric else figures.literal(_shown(d, key, unit)) for d in curve]
        style = {"marker": "o" if len(curve) <= 30 else "", "markersize": 4, "linestyle": "-" if numeric else ""}
        for each, column in zip(axes, columns, strict=False):
            each.plot(
                places,
                [1e-6 * _stiffnesses(d).get(column, float("nan")) for d in curve],
                label=figures.literal(label),
                **style,
            )
            each.set_ylabel(figures.literal(f"{column[0]} in {column[1]}\nN/µm"))
        for mode in range(min(1 if others else 4, *(len(design["frequencies"]) for design in curve))):
            name = figures.literal(label) if others else f"mode {mode + 1}"
            of_modes.plot(places, [design["frequencies"][mode] for design in curve], label=name, **style)
        for each, (title, extra_unit) in zip(axes[len(columns) + 1 :], extras.items(), strict=True):
            each.plot(places, [_figure(design, title) for design in curve], **style)
            owner, _, what = title.rpartition(".")
            each.set_ylabel(figures.literal(f"{owner}\n{what.replace('_', ' ')}\n{_input_unit(extra_unit)[0]}"))
    of_modes.set_ylabel("first mode\nHz" if others else "frequency\nHz")
    axes[-1].set_xlabel(figures.literal(_title(key, unit)))
    figures.legend(axes[0] if others else of_modes)
    plot.suptitle(figures.literal(f"{solved[0]['name'] or 'Model'}: stiffness and frequencies"))
    return figures.finished(plot)


def _stiffnesses(design: Entry) -> dict[tuple[str, str], float]:
    matrices = design.get("compliance", {}).items()
    return {(point, axis): 1 / c[i][i] for point, c in matrices if c is not None for i, axis in enumerate("xyz")}


def _extras(designs: list[Entry]) -> dict[str, str]:
    """The SI unit of each figure of the extra analyses."""
    return {title: figure["unit"] for design in designs for title, figure in design.get("figures", {}).items()}


def _figure(design: Entry, title: str) -> float | None:
    """A figure of an extra analysis, in the unit that it is shown in."""
    figure = design.get("figures", {}).get(title)
    return None if figure is None or figure["value"] is None else figure["value"] * _input_unit(figure["unit"])[1]


def _input_unit(unit: str) -> tuple[str, float]:
    """The unit in which a model's value is shown, and the factor to it from the SI ``unit``."""
    return AS_INPUT.get(unit, (unit, 1))


def _title(key: str, unit: str) -> str:
    return f"{key}, {_input_unit(unit)[0]}" if unit else key


def _shown(design: Entry, key: str, unit: str) -> str:
    value = design.get("values", {}).get(key)
    return f"{value * _input_unit(unit)[1]:.6g}" if isinstance(value, float) else str(design["parameters"][key])
