"""Text with a unit, to SI.

The number and the unit's grammar are read here, because pint evaluates its input as an expression and misreads
``1,5 mm``, ``Nm`` and ``10 mm/turn``. Pint is asked only for single symbols outside the engineer's table below, so
ordinary files never pay for its start-up. An angle counts as a dimension: a stiffness per degree is never a moment.
"""

from __future__ import annotations

import functools
import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from .errors import InputError, quoted

GRAVITY = 9.80665
"""Standard gravity, m/s²."""

_LONGEST = 80


@dataclass(frozen=True)
class _Unit:
    """A size in SI, and the powers of metre, kilogram, second and radian."""

    factor: float
    powers: tuple[float, ...] = (0, 0, 0, 0)

    def __mul__(self, other: _Unit) -> _Unit:
        return _Unit(self.factor * other.factor, tuple(a + b for a, b in zip(self.powers, other.powers, strict=True)))

    def __rmul__(self, number: float) -> _Unit:
        return _Unit(number * self.factor, self.powers)

    def __pow__(self, power: float) -> _Unit:
        return _Unit(self.factor**power, tuple(a * power for a in self.powers))


_M, _KG, _S, _RAD = (_Unit(1.0, tuple(int(i == j) for j in range(4))) for i in range(4))
_N = _KG * _M * _S**-2
_PA = _N * _M**-2
_IN, _LB, _TURN = 0.0254 * _M, 0.45359237 * _KG, math.tau * _RAD
_LBF, _KGF = _LB.factor * GRAVITY * _N, GRAVITY * _N
_PSI = _LBF * _IN**-2

# Symbols whose letter case carries meaning (mN against MN, nm against Nm).
_EXACT = {
    "m": _M, "nm": 1e-9 * _M, "g": 1e-3 * _KG, "t": 1e3 * _KG, "s": _S, "ms": 1e-3 * _S, "h": 3600 * _S,
    "N": _N, "mN": 1e-3 * _N, "MN": 1e6 * _N, "GN": 1e9 * _N, "Nm": _N * _M, "MNm": 1e6 * _N * _M,
}  # fmt: skip
# Symbols that an engineer means in one way only, whatever their case.
_ANY_CASE = {
    "um": 1e-6 * _M, "micron": 1e-6 * _M, "microns": 1e-6 * _M, "mm": 1e-3 * _M, "cm": 1e-2 * _M, "dm": 0.1 * _M,
    "km": 1e3 * _M, "in": _IN, "inch": _IN, "inches": _IN, '"': _IN, "ft": 12 * _IN,
    "mil": 1e-3 * _IN, "mils": 1e-3 * _IN, "thou": 1e-3 * _IN, "uin": 1e-6 * _IN,
    "kg": _KG, "lb": _LB, "lbs": _LB, "lbm": _LB, "sec": _S, "min": 60 * _S, "hz": _S**-1, "khz": 1e3 * _S**-1,
    "dan": 10 * _N, "kn": 1e3 * _N, "lbf": _LBF, "kip": 1e3 * _LBF, "kgf": _KGF,
    "nmm": 1e-3 * _N * _M, "ncm": 1e-2 * _N * _M, "knm": 1e3 * _N * _M,
    "pa": _PA, "kpa": 1e3 * _PA, "mpa": 1e6 * _PA, "gpa": 1e9 * _PA, "psi": _PSI, "ksi": 1e3 * _PSI,
    "msi": 1e6 * _PSI, "mpsi": 1e6 * _PSI,
    "rad": _RAD, "mrad": 1e-3 * _RAD, "urad": 1e-6 * _RAD, "deg": 1 / 360 * _TURN, "°": 1 / 360 * _TURN,
    "arcmin": 1 / 21600 * _TURN, "arcsec": 1 / 1296000 * _TURN, "rev": _TURN, "turn": _TURN,
    "rpm": 1 / 60 * _TURN * _S**-1,
}  # fmt: skip
# Products that are typed as one word: a power belongs to the last factor alone (kgm2 is kg·m²).
_JOINED = {"kgm": ("kg", "m"), "kgcm": ("kg", "cm"), "kgmm": ("kg", "mm")}
_AS_FORCE = {"lb": _LBF, "lbs": _LBF, "kg": _KGF}


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, with an example for error messages."""

    name: str
    unit: _Unit
    example: str


LENGTH = Kind("a length", _M, "25 mm")
MASS = Kind("a mass", _KG, "12 kg")
ANGLE = Kind("an angle", _RAD, "30 deg")
FORCE = Kind("a force", _N, "500 N")
MOMENT = Kind("a moment", _N * _M, "20 N*m")
STIFFNESS = Kind("a stiffness", _N * _M**-1, "650 N/um")
ANGULAR_STIFFNESS = Kind("a moment stiffness", _N * _M * _RAD**-1, "150 kN*m/rad")
MODULUS = Kind("a modulus or stress", _PA, "210 GPa")
DENSITY = Kind("a density", _KG * _M**-3, "7850 kg/m^3")
INERTIA = Kind("a moment of inertia", _KG * _M**2, "0.5 kg*m^2")
FREQUENCY = Kind("a frequency", _S**-1, "500 Hz")
_KINDS = [value for value in list(globals().values()) if isinstance(value, Kind)]

_NUMBER = re.compile(r"([-+]?)\s*((?:[0-9]+(?:[.,][0-9]*)*|\.[0-9]+))((?:[eE][-+]?[0-9]{1,3})?)")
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


def unit_size(text: str, kind: Kind, shown: str | None = None) -> float:
    """The SI size of a unit such as ``"mm"``, which must be of the given kind."""
    shown = text if shown is None else shown
    terms = _terms(_normal(text))
    if not terms:
        raise InputError("", f"cannot read the unit of {quoted(shown)}", f'Write it like "{kind.example}"')
    unit = _product(terms, {})
    # Drawings write lb and kg for the force in lb/in and kg/mm. A force in plain kg is more often a slip.
    if unit.powers != kind.unit.powers and (len(terms) > 1 or terms[0][0].casefold() != "kg"):
        as_force = _product(terms, _AS_FORCE)
        unit = as_force if as_force.powers == kind.unit.powers else unit
    return _checked(unit, kind, shown)


def is_quantity(value: Any) -> bool:
    """Whether this is a pint quantity, of any registry."""
    return hasattr(value, "unit_items") and hasattr(value, "magnitude")


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_PLAIN).replace("**", "^").strip()


def _split(value: str, kind: Kind) -> tuple[float, str]:
    remedy = f'Write one number and its unit, like "{kind.example}"'
    match = _NUMBER.match(text := _normal(value)) if len(value) <= _LONGEST else None
    # NFKC would turn 10³ into 103, and ½ into 1⁄2.
    if match is None or re.match(r"[^A-Za-z]*[²³¹⁰-⁹¼-¾]", value):
        raise InputError("", f"cannot read {quoted(value)} as a number with a unit", remedy)
    sign, digits, exponent = match.groups()
    if len(re.findall("[.,]", digits)) > 1 or re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        cause = f"{quoted(value)} is ambiguous: its separator may mark thousands or decimals"
        raise InputError("", cause, "Write the number with a decimal point and no thousands separator")
    if not (unit_text := text[match.end() :].strip()):
        raise InputError("", f"{quoted(value)} has no unit", remedy)
    return float(sign + digits.replace(",", ".") + exponent), unit_text


def _terms(text: str) -> list[tuple[str, int]]:
    """Symbols and their powers; empty where the text is not a product of them."""
    terms: list[tuple[str, int]] = []
    position = 0
    while position < len(text):
        match = _TERM.match(text, position) if len(text) <= _LONGEST else None
        if match is None or (position == 0 and match[1]):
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
    known = tuple(powers.pop(name, 0) for name in ("meter", "kilogram", "second", "radian"))
    if powers:
        raise InputError("", f"{quoted(symbol)} is not a mechanical unit", "Check its spelling and letter case")
    return _Unit(float(quantity.magnitude), known)


def _checked(unit: _Unit, kind: Kind, shown: str) -> float:
    if unit.powers == kind.unit.powers:
        return unit.factor
    found = next((other.name for other in _KINDS if other.unit.powers == unit.powers), "something else")
    cause = f"wrong unit: {quoted(shown)} is {found}, where {kind.name} is needed"
    raise InputError("", cause, f'Write it like "{kind.example}"')
