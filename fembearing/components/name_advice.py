"""What to say of a name that no catalogue has. A suggestion is of the same family and size, or there is none."""

from __future__ import annotations

import difflib
import itertools
import re
from collections.abc import Sequence

from ..errors import suggest
from . import bearing_names, block_names
from .rows import fold

_BEARINGS = {
    "tapered roller": r"3[0-3]\d{3}(?!\d)",
    "angular-contact": r"7[0-4]\d\d(?!\d)|71[89]\d\d",
    "deep-groove": r"6\d{2,4}|16\d{3}|mr\d|f6\d\d",
    "thrust": r"[58][1-4]\d{3}|axk\d",
    "double-row or self-aligning": r"[35][23]\d\d|2[23]\d{3}",
    "cylindrical or needle roller": r"n(?:up?|j|n|ki?|a)?\d{3}|hk\d{4}",
    "housed": r"(?:uc[pf]?l?|kp|kfl)\d\d",
}
_FORMS = {
    "screw": r"(?:sf[a-z]{1,2}|df[a-z]|rm|fs[a-z]|tr?)\d{1,4}(?![\d.])|r\d+[tk]\d|acme|.*screw",
    "support": r"(?:[befa][kf]|wbk|zkl[fn])\d|\d\dtac",
    "belt": r"(?:\d?m?gt|htd|atl?)\d|\dm?gt|t2\.5|m?xl$|.*belt",
    "motor": r"nema|sgm|\d\dhs\d|.*(?:motor|stepper|servo)",
    "gearbox": r"(?:tq|mp|plf|ple)\d|.*gearbox",
    "coupling": r"rotex|.*coupl",
    "block": r"(?:[herwc]g[a-z]?|q[her][hw]|mg[nw]r?|s[hs][sr]|[hr]sr|sr[gs]|acg|lm[a-z]?|scs?|[st]br)\d+(?![\d.x×])",
    "section": r"(?:[rsc]hs)\d|(?:[1-4]0|15|25|45|80)[x×]?(?:[1-9]0|15|25|45|1[26]0)$",
    "material": r"(?:al|aa|enaw)?\d{4}t\d+$",
}
"""How the names of each kind start, as `fold` writes them."""


def kind_by_form(name: str) -> str | None:
    folded = block_names.MAKER.sub("", fold(name))
    kind = next((kind for kind, form in _FORMS.items() if re.match(form, folded)), None)
    return kind or ("bearing" if _bearing_family(name) else None)


def remedy(kind: str, name: str, listed: Sequence[str]) -> str:
    if kind == "bearing":
        return _for_bearing(name, listed)
    return _for_block(name, listed) if kind == "block" else suggest(name, listed)


def same_family(name: str, listed: Sequence[str]) -> str:
    """The listed names that are spelt nearly alike and have the same size, as a remedy. Empty if there is none."""
    alike = {fold(each): each for each in listed if _size(each) == _size(name)}
    near = difflib.get_close_matches(fold(name)[:100], alike, n=3, cutoff=0.75)
    return "Perhaps you meant " + " or ".join(repr(alike[each]) for each in near) if near else ""


def _size(name: str) -> list[str]:
    return re.findall(r"\d+", name)[:1]


def _bearing_family(name: str) -> str | None:
    number = bearing_names.MAKER.sub("", fold(name))
    return next((family for family, form in _BEARINGS.items() if re.match(form, number)), None)


def _for_bearing(name: str, listed: Sequence[str]) -> str:
    table = "Give its type, bore, outside_diameter, width and ratings in a table"
    if (family := _bearing_family(name)) is None:
        return same_family(name, listed) or f"List them with the command catalogue bearing. Or: {table.lower()}"
    kin = [each for each in listed if _bearing_family(each) == family]
    if same := [each for each in kin if _size(each) == _size(name)]:
        return f"That size is listed as {', '.join(same)}. For another: {table.lower()}"
    if not kin:
        return f"No {family} bearing is listed. {table}"
    return f"That size of {family} bearing is not listed. {table}"


def _for_block(name: str, listed: Sequence[str]) -> str:
    def series(text: str) -> str:
        letters = "".join(itertools.takewhile(str.isalpha, block_names.MAKER.sub("", fold(text))))
        return re.sub(r"^([her]g)[rhlw]$|^(mg[nw])r$|^(sc)s$", r"\1\2\3", letters)

    table = "give its sizes, ratings and stiffness in a table"
    if kin := [each for each in listed if series(each) == series(name)]:
        sizes = ", ".join(sorted({size for each in kin for size in _size(each)}, key=int))
        same = [each for each in kin if _size(each) == _size(name)]
        if same:
            return suggest(name, same)
        return f"That series is listed in the sizes {sizes}. For another, {table}"
    known = ", ".join(dict.fromkeys(series(each).upper() for each in listed))
    misspelt = [each for each in listed if kind_by_form(name) is None]
    return same_family(name, misspelt) or f"The listed series are {known}. For another, {table}"
