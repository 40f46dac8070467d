"""Reading ``--vary KEY=VALUES``: a list or a range, whose numbers may hold commas or share a unit."""

from __future__ import annotations

import contextlib
import re
import tomllib
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from .. import units
from ..errors import InputError, quoted, under
from ..model import paths
from ..model.machine import Model

_NUMBER = (
    r"[-+−–]?(?:(?:\d{1,9}[ -])?\d{1,9}/[1-9]\d{0,8}"  # 1 1/2
    r"|(?:\d{1,3}(?:\s\d{3})+(?![\d/])|\d+|(?=\.\d))(?:[.,]\d+)*(?:[eE][-+]?\d{1,3})?)"  # 1 500,5e3
)
_QUANTITY = re.compile(rf"({_NUMBER})\.?\s*(.*)", re.DOTALL)
_RANGE = re.compile(rf"({_NUMBER})\s*([^,:]*?)\s*\.\.\s*({_NUMBER})\s*([^,:]*?)\s*:\s*(\d{{1,6}})(?!\d)\s*([^,:]*)")
_WHOLE = re.compile(r"[-+−–]?[\d\s]+")
_QUOTED = r""""(?:\\.|[^"\\])*"|'[^']*'"""
_SEMICOLONS = 'Write numbers with a decimal point and no thousands separator, or part them with ";"'


def variations(texts: Sequence[str], model: Model) -> tuple[dict[str, list[Any]], list[str]]:
    """Each key's values, as a model file would hold them, and notes on any that could be read otherwise."""
    vary, notes = {}, []
    for text in texts:
        # The values may hold signs of their own, in a table or in quoted text.
        parts = re.fullmatch(r"""([^=]*(?:=\s*[a-z_]+\.[^={"',]*(?==))*)=?(.*)""", text, re.DOTALL | re.IGNORECASE)
        assert parts is not None
        key, listed = "=".join(map(str.strip, parts[1].split("="))), parts[2].strip()
        if not key or not listed:
            raise InputError("--vary", f"{quoted(text)} has no key or no values", "Write KEY=V1,V2,…")
        if key in vary:
            raise InputError("--vary", "a key is given twice", "Give all its values at once")
        with under(f"--vary {key}"):
            vary[key], in_doubt = _values(listed, model, key.partition("=")[0])
        if in_doubt:
            shown = "; ".join(map(str, vary[key]))
            notes.append(f"{key} takes {len(vary[key])} values: {shown}. Was a comma part of a number? {_SEMICOLONS}.")
    return vary, notes


def _values(listed: str, model: Model, key: str) -> tuple[list[Any], bool]:
    if span := _RANGE.fullmatch(listed):
        return _range(span, model, key), False
    by_semicolons = len(items := _split(listed, ";")) > 1
    items = [item for item in (items if by_semicolons else _split(listed, ",")) if item]
    if any(re.match(rf"{_NUMBER}[^/\\]*?\.\.\s*[-+−–.]?\d", item) for item in items):
        raise InputError("", f"cannot read {quoted(listed)} as a range", "Write FIRST..LAST:COUNT, such as 0..2.5 in:6")
    values, is_quantity = list(map(_value, items)), _is_quantity(model, key)
    parts = [_number_and_unit(item, value, is_quantity) for item, value in zip(items, values, strict=True)]
    in_doubt = not by_semicolons and all(parts) and _commas_in_doubt(listed, [part for part in parts if part])
    return _with_units(listed, values, parts), in_doubt


def _split(listed: str, separator: str) -> list[str]:
    """Split at the separators outside brackets and quotes. A quote after a number is the sign for inches."""
    items, depth, start = [], 0, 0
    for mark in re.finditer(rf"(?:^|(?<=[,;=\[{{]))\s*(?:{_QUOTED})|[][{{}}{separator}]", listed):
        depth += (mark[0] in ("[", "{")) - (mark[0] in ("]", "}"))
        if mark[0] == separator and depth <= 0:
            items.append(listed[start : mark.start()].strip())
            start = mark.end()
    return [*items, listed[start:].strip()]


def _value(text: str) -> Any:
    """As in a model file, but text needs no quotes."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
    return text if "#" in text and not isinstance(value, str | list | dict) else value  # TOML drops a comment.


def _number_and_unit(item: str, value: Any, is_quantity: bool) -> tuple[str, str] | None:
    """The unit is empty for a bare number. None for anything else, such as the name "6208 C3"."""
    match = _QUANTITY.fullmatch(value if isinstance(value, str) else item.replace("_", ""))
    if match and (is_quantity or match[2] in ("", "%") or _is_unit(match[2])):
        return match[1], match[2]
    return None


def _is_quantity(model: Model, key: str) -> bool:
    with contextlib.suppress(TypeError):  # The path leads into a number, which the sweep reports.
        return bool(paths.unit_at(model, key))
    return False


def _is_unit(text: str) -> bool:
    """A rare unit of length counts too, since a bare number beside it would pass as one in the file's unit."""
    with contextlib.suppress(InputError):
        return units.is_unit(text) or units.unit_size(text, units.LENGTH) > 0
    return False


def _with_units(listed: str, values: list[Any], parts: list[tuple[str, str] | None]) -> list[Any]:
    """A unit after the last number alone is that of them all. Any other mixture could be meant in two ways."""
    bare = {place: part[0] for place, part in enumerate(parts) if part and not part[1]}
    stated = {place: part[1] for place, part in enumerate(parts) if part and part[1]}
    if list(stated) == [len(values) - 1]:
        unit = stated[len(values) - 1]
        return [f"{bare[place]} {unit}" if place in bare else value for place, value in enumerate(values)]
    if stated and any(re.search("[1-9]", number) for number in bare.values()):
        cause = f"in {quoted(listed)} some numbers have a unit and some have none"
        raise InputError("", cause, f"Give each its unit, or one unit at the end. {_SEMICOLONS}")
    # Digits alone that TOML leaves as text are a name, such as a bearing's.
    return [
        _float(bare[place]) if place in bare and isinstance(value, str) and not value.isdecimal() else value
        for place, value in enumerate(values)
    ]


def _commas_in_doubt(listed: str, parts: list[tuple[str, str]]) -> bool:
    """Whether commas between digits may mark decimals or thousands. Where they surely do, the list is refused."""
    numbers = [number for number, _ in parts]
    joined = [
        (one, other)
        for (one, unit), other in zip(parts, numbers[1:], strict=False)
        if not unit
        and (_WHOLE.fullmatch(one) or _is_grouped(one))
        and f"{one},{other}" in listed
        and other[0].isdigit()
    ]
    if not joined:
        return False
    sizes = list(map(_float, numbers))
    in_order = sizes in (sorted(sizes), sorted(sizes, reverse=True))
    if any(re.match(r"0\d", other) for _, other in joined) or (not in_order and len(set(sizes)) < len(sizes)):
        raise InputError("", f"the commas in {quoted(listed)} seem to mark decimals or thousands", _SEMICOLONS)
    one, other = joined[0]
    may_be_one = len(parts) == 2 and (len(one) == 1 or len(one) != len(other))
    return not in_order or may_be_one or sum(bool(unit) for _, unit in parts) > 1


def _range(span: re.Match[str], model: Model, key: str) -> list[Any]:
    written, first, first_unit, last, last_unit, trailing_unit = span.group(0, 1, 2, 3, 4, 6)
    count, unit = int(span[5]), last_unit or trailing_unit
    if "..." in written and not first_unit:
        raise InputError("", f"cannot read {quoted(written)} as a range", "Put two dots between its ends")
    if first_unit not in ("", unit) or trailing_unit not in ("", unit):
        raise InputError("", f"the ends of {quoted(written)} have different units", "Give both in one")
    may_be_list = "," in first and "," not in last  # 0,5..9:3 may be 0 and a range from 5.
    if may_be_list or (unit and not all(_is_decimal(n, unit, model, key) for n in (first, last))):
        remedy = "Write its ends with a decimal point and no thousands separator"
        raise InputError("", f"the range {quoted(written)} could be read in two ways", remedy)
    start, end = _float(first), _float(last)
    if count < 2 and start != end:
        raise InputError("", f"a count of {count} does not reach both ends of {quoted(written)}", "Give 2 or more")
    steps = [float(f"{start + (end - start) * step / max(count - 1, 1):.12g}") for step in range(count)]
    # An end like 1.500 stays as typed, to be judged as in a file. A step like it gets a fourth decimal, to be clear.
    typed = {value: text for value, text in ((start, first), (end, last)) if _is_grouped(text)}
    texts = (typed.get(step) or f"{step}{'0' * _is_grouped(str(step))}" for step in steps)
    return [f"{text} {unit}" for text in texts] if unit else steps


def _is_decimal(number: str, unit: str, model: Model, key: str) -> bool:
    """Whether a model file would take this number's point for a decimal one. In "20.000 h" it does not."""

    def read(text: str) -> Any:
        with contextlib.suppress(InputError):
            return paths.value_at(model.changed({key: f"{text} {unit}"}), key)
        return None

    return not _is_grouped(number) or read(number) == read(number + "0")


def _is_grouped(number: str, mark: str = ".") -> bool:
    """Whether the mark may be a thousands separator."""
    return bool(re.fullmatch(rf"\D?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+", number))


def _float(number: str) -> float:
    if _is_grouped(number, ",") or len(re.findall("[.,]", number)) > 1:
        cause = f"{quoted(number)} is ambiguous: its separator may mark thousands or decimals"
        raise InputError("", cause, "Write the number with a decimal point and no thousands separator")
    sign, digits = -1 if number[0] in "-−–" else 1, number.lstrip("+-−–")
    if "/" in digits:
        return sign * float(sum(map(Fraction, re.split("[ -]", digits))))
    return sign * float("".join(digits.split()).replace(",", "."))
