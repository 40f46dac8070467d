"""Text with a unit, to SI.

The number and the unit's grammar are read here, because pint evaluates its input as an expression and misreads
``1,5 mm``, ``Nm`` and ``10 mm/turn``. Pint is asked only for single symbols outside the engineer's table below, so
ordinary files never pay for its start-up. An angle counts as a dimension: a stiffness per degree is never a moment.
"""

from __future__ import annotations

import contextlib
import functools
import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from .errors import InputError, quoted

GRAVITY = 9.80665
"""Standard gravity, m/s²."""
INCH, POUND_FORCE = 0.0254, 0.45359237 * GRAVITY
"""In SI, for the formulas that makers state in these units."""

_LONGEST = 80


@dataclass(frozen=True)
class _Unit:
    """A size in SI, and the powers of metre, kilogram, second, radian and kelvin."""

    factor: float
    powers: tuple[float, ...] = (0, 0, 0, 0, 0)

    def __mul__(self, other: _Unit) -> _Unit:
        return _Unit(self.factor * other.factor, tuple(a + b for a, b in zip(self.powers, other.powers, strict=True)))

    def __rmul__(self, number: float) -> _Unit:
        return _Unit(number * self.factor, self.powers)

    def __pow__(self, power: float) -> _Unit:
        return _Unit(self.factor**power, tuple(a * power for a in self.powers))


_M, _KG, _S, _RAD, _K = (_Unit(1.0, tuple(int(i == j) for j in range(5))) for i in range(5))
_N = _KG * _M * _S**-2
_PA = _N * _M**-2
_IN, _LB, _TURN = INCH * _M, 0.45359237 * _KG, math.tau * _RAD
_LBF, _KGF = POUND_FORCE * _N, GRAVITY * _N
_PSI = _LBF * _IN**-2

# Symbols whose letter case carries meaning (mN against MN, nm against Nm).
_EXACT = {
    "nm": 1e-9 * _M, "g": 1e-3 * _KG, "t": 1e3 * _KG, "ms": 1e-3 * _S,
    "N": _N, "mN": 1e-3 * _N, "MN": 1e6 * _N, "GN": 1e9 * _N, "Nm": _N * _M, "MNm": 1e6 * _N * _M,
}  # fmt: skip
# Symbols that an engineer means in one way only, whatever their case.
_ANY_CASE = {
    "um": 1e-6 * _M, "micron": 1e-6 * _M, "microns": 1e-6 * _M, "mm": 1e-3 * _M, "cm": 1e-2 * _M, "dm": 0.1 * _M,
    "km": 1e3 * _M, "in": _IN, "inch": _IN, "inches": _IN, '"': _IN, "ft": 12 * _IN,
    "mil": 1e-3 * _IN, "mils": 1e-3 * _IN, "thou": 1e-3 * _IN, "uin": 1e-6 * _IN,
    "kg": _KG, "lb": _LB, "lbs": _LB, "lbm": _LB, "sec": _S, "min": 60 * _S, "hz": _S**-1, "khz": 1e3 * _S**-1,
    "dan": 10 * _N, "kn": 1e3 * _N, "lbf": _LBF, "kip": 1e3 * _LBF, "kgf": _KGF,
    "inlb": _IN * _LBF, "nmm": 1e-3 * _N * _M, "ncm": 1e-2 * _N * _M, "knm": 1e3 * _N * _M,
    "pa": _PA, "kpa": 1e3 * _PA, "mpa": 1e6 * _PA, "gpa": 1e9 * _PA, "psi": _PSI, "ksi": 1e3 * _PSI,
    "msi": 1e6 * _PSI, "mpsi": 1e6 * _PSI,
    "rad": _RAD, "mrad": 1e-3 * _RAD, "urad": 1e-6 * _RAD, "deg": 1 / 360 * _TURN, "°": 1 / 360 * _TURN,
    "arcmin": 1 / 21600 * _TURN, "arcsec": 1 / 1296000 * _TURN, "rev": _TURN, "turn": _TURN,
    "rpm": 1 / 60 * _TURN * _S**-1,
    "ipm": 1 / 60 * _IN * _S**-1, "hr": 3600 * _S, "revs": _TURN, "m": _M, "s": _S, "h": 3600 * _S, "n": _N,
    "cst": 1e-6 * _M**2 * _S**-1, "cp": 1e-3 * _PA * _S, "ns": _N * _S, "kns": 1e3 * _N * _S,
    "ppm": _Unit(1e-6),
    # Every temperature here is a rise.
    **dict.fromkeys(("k", "degc", "degree_celsius", "delta_degree_celsius"), _K),
    **dict.fromkeys(("degf", "degree_fahrenheit", "delta_degree_fahrenheit"), 1 / 1.8 * _K),
}  # fmt: skip
# Products that are typed as one word: a power belongs to the last factor alone (kgm2 is kg·m²).
_JOINED = {"kgm": ("kg", "m"), "kgcm": ("kg", "cm"), "kgmm": ("kg", "mm")}
# What a symbol means where its usual sense would make the wrong kind of quantity.
_SECOND_MEANINGS = (
    {"lb": _LBF, "lbs": _LBF, "kg": _KGF},
    {"g": GRAVITY * _M * _S**-2},
    {"nm": _N * _M},
)


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, with an example for error messages."""

    name: str
    unit: _Unit
    example: str
    symbol: str


LENGTH = Kind("a length", _M, "25 mm", "m")
MASS = Kind("a mass", _KG, "12 kg", "kg")
ANGLE = Kind("an angle", _RAD, "30 deg", "rad")
FORCE = Kind("a force", _N, "500 N", "N")
MOMENT = Kind("a moment", _N * _M, "20 N*m", "N m")
STIFFNESS = Kind("a stiffness", _N * _M**-1, "650 N/um", "N/m")
ANGULAR_STIFFNESS = Kind("a moment stiffness", _N * _M * _RAD**-1, "150 kN*m/rad", "N m/rad")
MODULUS = Kind("a modulus or stress", _PA, "210 GPa", "Pa")
DENSITY = Kind("a density", _KG * _M**-3, "7850 kg/m^3", "kg/m³")
INERTIA = Kind("a moment of inertia", _KG * _M**2, "0.5 kg*m^2", "kg m²")
FREQUENCY = Kind("a frequency", _S**-1, "500 Hz", "Hz")
TIME = Kind("a time", _S, "2 s", "s")
SPEED = Kind("a speed", _M * _S**-1, "30 m/min", "m/s")
ACCELERATION = Kind("an acceleration", _M * _S**-2, "5 m/s^2", "m/s²")
ROTATION_SPEED = Kind("a speed of rotation", _RAD * _S**-1, "1500 rpm", "rad/s")
LEAD = Kind("a lead", _M * _RAD**-1, "10 mm/rev", "m/rad")
RATIO = Kind("a slope", _Unit(1.0), "20 um/m", "")
TEMPERATURE = Kind("a rise in temperature", _K, "5 K", "K")
EXPANSION = Kind("a thermal expansion", _K**-1, "12 um/m/K", "1/K")
DAMPING = Kind("a damping constant", _N * _S * _M**-1, "50 kN*s/m", "N s/m")
VISCOSITY = Kind("a kinematic viscosity", _M**2 * _S**-1, "27 cSt", "m²/s")
_KINDS = [value for value in list(globals().values()) if isinstance(value, Kind)]

_NUMBER = re.compile(r"([-+]?)\s*((?:[0-9]+(?:[.,][0-9]*)*|\.[0-9]+))((?:[eE][-+]?[0-9]{1,3})?)")
_DEGREES = re.compile(r"(?:°|deg) ?([CF])\b")
_SPACED = re.compile(r"([-+]?\d{1,3})((?: \d{3})+)(?![\d/])")
_FRACTION = re.compile(r"([-+]?)(?:(\d+)[ -])?(\d+)/([1-9]\d*)(?![\d.,])")
_TERM = re.compile(r'\s*([*/.-]?)\s*(?:\(([^()]*)\)|([^\W\d]+|[°"]))(?:\s*\^\s*\(?([-+]?\d)\)?|(-?\d))?(?!\d)\s*')
_PLAIN = str.maketrans({"−": "-", "–": "-", "μ": "u", "·": "*", "⋅": "*", "×": "*", "⁄": "/", "∕": "/"})


def to_si(value: Any, kind: Kind) -> float:
    """The SI value of unit text (``"650 N/um"``) or of a pint quantity, which must be of the given kind."""
    if isinstance(value, str):
        number, unit_text = _split(value, kind)
        result = number * unit_size(unit_text, kind, shown=value)
    else:
        unit = _Unit(1.0)
        for symbol, power in value.unit_items():
            unit = unit * _symbol(symbol) ** power
        result = float(value.magnitude) * _checked(unit, kind, str(value))
    if not math.isfinite(result):
        raise InputError("", f"{quoted(value)} is not a finite number", f'Write it like "{kind.example}"')
    return result


@functools.lru_cache(maxsize=4096)
def unit_size(text: str, kind: Kind, shown: str | None = None) -> float:
    """The SI size of a unit such as ``"mm"``, which must be of the given kind."""
    shown = text if shown is None else shown
    terms = _terms(_DEGREES.sub(r"deg\1", _normal(text)).removeprefix("1"))
    if not terms:
        raise InputError("", f"cannot read the unit of {quoted(shown)}", f'Write it like "{kind.example}"')
    unit = _product(terms, {})
    # Drawings write lb and kg for the force in lb/in and kg/mm. A force in plain kg is more often a slip.
    if unit.powers != kind.unit.powers and (len(terms) > 1 or terms[0][0].casefold() != "kg"):
        others = (_product(terms, meanings) for meanings in _SECOND_MEANINGS)
        unit = next((other for other in others if other.powers == kind.unit.powers), unit)
    return _checked(unit, kind, shown)


def kind_of(value: Any, kinds: tuple[Kind, ...]) -> tuple[Kind, float]:
    """Which of several kinds a value is, and its SI value. An error speaks of the first."""
    for kind in kinds[1:]:
        with contextlib.suppress(InputError):
            return kind, to_si(value, kind)
    return kinds[0], to_si(value, kinds[0])


def is_unit(text: str) -> bool:
    """Whether this is a unit made of the usual symbols, with no number."""
    terms = _terms(_normal(text))
    return bool(terms) and all(symbol in _EXACT or symbol.casefold() in _ANY_CASE for symbol, _ in terms)


def is_quantity(value: Any) -> bool:
    """Whether this is a pint quantity, of any registry."""
    return hasattr(value, "unit_items") and hasattr(value, "magnitude")


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_PLAIN).replace("**", "^").strip()


def _split(value: str, kind: Kind) -> tuple[float, str]:
    remedy = f'Write one number and its unit, like "{kind.example}"'
    text = _normal(value[: _LONGEST + 1])
    if spaced := _SPACED.match(text):  # 1 500 mm
        text = spaced[1] + spaced[2].replace(" ", "") + text[spaced.end() :]
    elif part := _FRACTION.match(text):  # 1 1/2 in
        text = f"{part[1]}{int(part[2] or 0) + int(part[3]) / int(part[4])} {text[part.end() :]}"
    match = _NUMBER.match(text) if len(value) <= _LONGEST else None
    # NFKC would turn 10³ into 103, and ½ into 1⁄2.
    if match is None or re.match(r"[^A-Za-z]*[²³¹⁰-⁹¼-¾]", value):
        raise InputError("", f"cannot read {quoted(value)} as a number with a unit", remedy)
    sign, digits, exponent = match.groups()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits) or len(re.findall("[.,]", digits)) > 1:
        cause = f"{quoted(value)} is ambiguous: its separator may mark thousands or decimals"
        raise InputError("", cause, "Write the number with a decimal point and no thousands separator")
    if re.match(r"[.,]\d|\d(?!/[^\d])", unit_text := text[match.end() :].strip()):
        raise InputError("", f"cannot read {quoted(value)} as one number with a unit", remedy)
    if not unit_text:
        raise InputError("", f"{quoted(value)} has no unit", remedy)
    return float(sign + digits.replace(",", ".") + exponent), unit_text


def _terms(text: str) -> list[tuple[str, int]]:
    """Symbols and their powers; empty where the text is not a product of them."""
    terms: list[tuple[str, int]] = []
    position = 0
    while position < len(text):
        match = _TERM.match(text, position) if len(text) <= _LONGEST else None
        if match is None or (position == 0 and match[1] not in ("", "/")):
            return []
        operator, group, symbol, raised, attached = match.groups()
        sign, power = -1 if operator == "/" else 1, int(raised or attached or 1)
        if group is not None:
            if not (inner := _terms(group.strip())):
                return []
            terms += [(name, sign * power * each) for name, each in inner]
        else:
            *leading, last = _JOINED.get(symbol.casefold(), (symbol,))
            terms += [(name, sign) for name in leading] + [(last, sign * power)]
        position = match.end()
    return terms


def _product(terms: list[tuple[str, int]], meanings: dict[str, _Unit]) -> _Unit:
    unit = _Unit(1.0)
    for symbol, power in terms:
        unit = unit * (meanings.get(symbol.casefold()) or _symbol(symbol)) ** power
    return unit


def _symbol(symbol: str) -> _Unit:
    return _EXACT.get(symbol) or _ANY_CASE.get(symbol.casefold()) or _from_pint(symbol)


@functools.cache
def _from_pint(symbol: str) -> _Unit:
    import pint

    try:
        quantity = pint.get_application_registry().Quantity(1.0, symbol).to_base_units()
    except (pint.PintError, ValueError, TypeError):
        raise InputError("", f"unknown unit {quoted(symbol)}", "Check its spelling and letter case") from None
    powers = dict(quantity.unit_items())
    known = tuple(powers.pop(name, 0) for name in ("meter", "kilogram", "second", "radian", "kelvin"))
    if powers:
        raise InputError("", f"{quoted(symbol)} is not a mechanical unit", "Check its spelling and letter case")
    return _Unit(float(quantity.magnitude), known)


def _checked(unit: _Unit, kind: Kind, shown: str) -> float:
    if unit.powers == kind.unit.powers:
        return unit.factor
    found = next((other.name for other in _KINDS if other.unit.powers == unit.powers), "something else")
    cause = f"wrong unit: {quoted(shown)} is {found}, where {kind.name} is needed"
    raise InputError("", cause, f'Write it like "{kind.example}"')
