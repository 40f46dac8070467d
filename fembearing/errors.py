"""Errors that name the key, the cause and the remedy."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class Error(Exception):
    """Base of every error that fembearing raises on purpose.

    ``key`` is the dotted path of the offending entry (or a file, or a flag), and may be empty.
    """

    def __init__(self, key: str, cause: str, remedy: str = "") -> None:
        super().__init__(key, cause, remedy)
        self.key, self.cause, self.remedy = key, cause, remedy

    def __str__(self) -> str:
        head = f"{self.key}: " if self.key else ""
        return f"{head}{self.cause}." + (f" {self.remedy}." if self.remedy else "")


class InputError(Error, ValueError):
    """The model, a file or an option is wrong, or this installation lacks what it needs."""


class UnstableError(InputError):
    """There is no answer, as a servo loop is unstable. To the command line that is a failed design."""


class SolverError(Error, RuntimeError):
    """The numbers could not be computed to a trustworthy accuracy."""


@contextmanager
def under(prefix: str) -> Iterator[None]:
    """Put ``prefix`` before the key of any error raised inside."""
    try:
        yield
    except Error as error:
        joint = "." if prefix and error.key and not error.key.startswith("[") else ""
        raise type(error)(prefix + joint + error.key, error.cause, error.remedy) from None


def suggest(word: str, known: Iterable[str], listed: int = 16) -> str:
    """A remedy for an unknown name: the nearest known ones, or else the whole list."""
    by_fold = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word[:100].casefold(), by_fold, n=3, cutoff=0.6)
    if near:
        return "Perhaps you meant " + " or ".join(repr(by_fold[name]) for name in near)
    if not by_fold:
        return "None is defined"
    names = list(by_fold.values())
    return "Choose from " + ", ".join(names[:listed]) + (", …" if len(names) > listed else "")


def quoted(value: object, limit: int = 60) -> str:
    """A user's value as it appears in a message: on one line, and short."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def install(extra: str) -> str:
    """The remedy for a library that is missing."""
    return f"Install fembearing with its extra [{extra}] or [all]"
