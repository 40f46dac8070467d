"""Export: the format follows from the file's name."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterable
from pathlib import Path

from ..analysis.solution import Solution
from ..errors import InputError
from . import output
from .results_mesh import FORMATS, write_mesh


def check_export(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any solving, what `export` would refuse."""
    suffix = path.suffix.lower()
    if suffix not in FORMATS:
        cause = f"results cannot be written as {suffix or 'a file with no extension'}"
        raise InputError(str(path), cause, f"Use one of {', '.join(FORMATS)}")
    if (needs := FORMATS[suffix].needs) and importlib.util.find_spec(needs) is None:
        raise InputError(str(path), f"{suffix} files need {needs}", "Install fembearing with its extra [all]")
    output.check_target(path, inputs)


def export(solution: Solution, path: Path, inputs: list[Path]) -> None:
    check_export(path, inputs)
    with output.writing(path, inputs) as draft:
        write_mesh(solution, draft, FORMATS[path.suffix.lower()])
