"""Which point a result is read at, where the user names none."""

from __future__ import annotations

import re
from collections.abc import Iterable


def likeliest_first(names: Iterable[str]) -> list[str]:
    """Points that are read against another; then "tool", names with that word, with its letters, and the rest."""

    def rank(name: str) -> tuple[bool, ...]:
        folded = name.casefold()
        words = re.findall("[a-z]+", folded)
        return "/" not in name, folded.partition("/")[0] != "tool", "tool" not in words, "tool" not in folded

    return sorted(names, key=rank)


def main_point(names: Iterable[str]) -> str | None:
    return next(iter(likeliest_first(names)), None)
