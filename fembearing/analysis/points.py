"""Which point a result is read at, where the user names none."""

from __future__ import annotations

from collections.abc import Iterable


def likeliest_first(names: Iterable[str]) -> list[str]:
    """Points that are read against another; then "tool", those with that in their names, and the rest in order."""

    def rank(name: str) -> tuple[bool, ...]:
        return "/" not in name, name.casefold().partition("/")[0] != "tool", "tool" not in name.casefold()

    return sorted(names, key=rank)


def main_point(names: Iterable[str]) -> str | None:
    return next(iter(likeliest_first(names)), None)
