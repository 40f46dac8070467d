"""Model files."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError, quoted, under
from ..model import readers
from ..model.machine import Model
from ..model.record import PYTHON, Source, match_name, refer
from .text import read_text

FORMAT = 1
_EXAMPLES = Path(__file__).parent.parent / "examples"
_LARGEST = 10_000_000


def read_document(path: Path) -> tuple[dict[str, Any], Source]:
    """The tables of a TOML file of ours, less the two keys that say how to read the rest."""
    try:
        document = tomllib.loads(read_text(path, _LARGEST))
    except (tomllib.TOMLDecodeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(str(path), f"this is not valid TOML: {error}", "Text needs straight double quotes") from None
    except RecursionError:
        raise InputError(str(path), "its lists or tables are nested too deeply", "Check the brackets") from None
    version, unit = (document.pop(match_name(name, document) or name, None) for name in ("format", "length_unit"))
    if version is None:
        raise InputError("format", f"{path.name} does not state its format", f"Put format = {FORMAT} on its first line")
    if version != FORMAT or not readers.is_number(version):
        cause = f"this version of fembearing reads format {FORMAT}, not {quoted(version)}"
        raise InputError("format", cause, f"Write format = {FORMAT}, or upgrade fembearing")
    with under("length_unit"):
        unit = None if unit is None else readers.length_unit(unit, PYTHON)
    return document, Source(is_file=True, length_unit=unit, folder=path.parent)


def example_path(name: str) -> Path:
    examples = {path.stem: path for path in sorted(_EXAMPLES.glob("*.toml"))}
    return examples[refer(name, examples, "example", "")]


def read_model(path: Path) -> Model:
    return Model._from_table(*read_document(path))._with_origin(path.absolute())
