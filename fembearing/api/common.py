"""What the public functions share."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Self, TypeVar

from ..analysis.geometry import Geometry
from ..analysis.misfit import Profiles
from ..analysis.workshop import Workshop
from ..errors import InputError, quoted, under
from ..formats import output
from ..model.body import Body
from ..model.machine import Model
from ..model.record import PYTHON, Reader
from ..view import tables

PathLike = str | os.PathLike[str]
T = TypeVar("T")
PLOTS, PICTURES = (".png", ".svg", ".pdf"), (".png", ".gif")


class Printable:
    """Prints as tables, in a terminal and in a notebook."""

    def _pieces(self) -> list[tables.Piece]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return tables.as_text(self._pieces())

    def _repr_html_(self) -> str:
        return tables.as_html(self._pieces())


class Output(Printable):
    """A result that can be written, and knows the files that it must not replace."""

    _inputs: Sequence[Path] = ()

    def _from(self, inputs: Sequence[Path]) -> Self:
        object.__setattr__(self, "_inputs", inputs)
        return self


def _open_file(body: Body) -> Geometry:
    from ..formats.meshes import open_body

    return open_body(body)


def new_workshop() -> Workshop:
    return Workshop(_open_file)


def new_profiles() -> Profiles:
    from ..formats.measured import read_profile

    return functools.cache(read_profile)


def checked(model: T, kind: type = Model) -> T:
    if not isinstance(model, kind):
        remedy = f"Read a file with fembearing.{'load' if kind is Model else 'load_bearing'}(path) first"
        raise InputError("model", f"{quoted(model)} is not a {kind.__name__}", remedy)
    return model


def optional(key: str, reader: Reader, value: Any) -> Any:
    """An argument, read as a model's value would be."""
    with under(key):
        return None if value is None else reader(value, PYTHON)


def watch(items: Iterable[T], count: int) -> Iterable[T]:
    """With a progress bar on a terminal, once the work has taken two seconds."""
    from tqdm import tqdm

    watched: Iterable[T] = tqdm(items, total=count, delay=2, leave=False, disable=None)
    return watched


def show_scene(scene: Any, screenshot: PathLike | None, inputs: Iterable[Path], **settings: Any) -> None:
    from ..view import viewer

    if screenshot is None:
        viewer.show(scene, viewer.Settings(**settings))
        return
    check_output(Path(screenshot), PICTURES, inputs)
    with output.writing(Path(screenshot)) as draft:
        viewer.save(scene, viewer.Settings(**settings), draft)


def check_output(path: Path, suffixes: Iterable[str], inputs: Iterable[Path]) -> str:
    """Refuse an output that cannot be written, and return its extension."""
    if (suffix := path.suffix.lower()) not in suffixes:
        cause = f"this cannot be written as {suffix or 'a file with no extension'}"
        raise InputError(str(path), cause, f"Use {' or '.join(suffixes)}")
    output.check_target(path, inputs)
    return suffix


def shown(figure: Any, path: PathLike | None, inputs: Iterable[Path] = ()) -> Any:
    """Save a matplotlib figure if a path is given, and return it."""
    if path is not None:
        check_output(Path(path), PLOTS, inputs)
        with output.writing(Path(path)) as draft:
            figure.savefig(draft, dpi=130)
    return figure
