"""Writing files whole or not at all, and never over an input."""

from __future__ import annotations

import csv
import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse a place that cannot be written. Call it before long work too, so that the work is not lost."""
    try:
        if not path.parent.is_dir():
            raise InputError(str(path), f"the folder {path.parent} does not exist", "Create it, or choose another")
        if path.exists() and not path.is_file():
            raise InputError(str(path), "this is not a regular file", "Name a file")
        if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
            raise InputError(str(path), "this file is an input of the model", "Choose another name for the output")
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def writing(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a draft path of the same name. On success it, and any files written beside it, move into place."""
    inputs = list(inputs)
    check_target(path, inputs)
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".fembearing-") as folder:
            yield Path(folder, path.name)
            drafts = sorted(Path(folder).iterdir(), key=lambda draft: draft.name == path.name)
            for draft in drafts:
                check_target(path.with_name(draft.name), inputs)
            for draft in drafts:
                os.replace(draft, path.with_name(draft.name))
    except OSError as error:
        raise _unwritable(path, error) from None


def write_json(path: Path, document: object) -> None:
    path.write_text(json.dumps(document, indent=1, allow_nan=False) + "\n", encoding="utf-8")


def write_csv(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """A table that a spreadsheet opens without running any of its text as a formula."""

    def inert(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    columns = list(dict.fromkeys(name for row in rows for name in row))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(inert, columns))
        writer.writerows([inert(row.get(name)) for name in columns] for row in rows)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(str(path), f"cannot write it: {error.strerror or error}", "Check permissions and free space")
