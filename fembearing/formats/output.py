"""Writing files whole or not at all, and never over an input."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator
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


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(str(path), f"cannot write it: {error.strerror or error}", "Check permissions and free space")
