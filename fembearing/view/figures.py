"""The common look of every plot."""

from __future__ import annotations

from typing import Any

COLOURS = ("#1f6fb2", "#d9480f", "#2b8a3e", "#8e44ad", "#b8860b", "#0b7285", "#c2188b", "#495057")


def panels(rows: int, columns: int = 1, share_x: bool = True, height: float = 2.7) -> tuple[Any, list[Any]]:
    """A figure that belongs to no window, and its axes."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8.5, 0.6 + height * rows), layout="constrained")
    axes = figure.subplots(rows, columns, sharex=share_x, squeeze=False).ravel().tolist()
    for each in axes:
        each.set_prop_cycle(color=COLOURS)
        each.grid(color="#e3e7eb", linewidth=0.8)
        each.set_axisbelow(True)
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def legend(axes: Any) -> None:
    if 0 < len(axes.get_legend_handles_labels()[0]) <= 14:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)


def literal(text: str) -> str:
    """Matplotlib reads $…$ as mathematics, and hides a label that starts with an underscore."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")
