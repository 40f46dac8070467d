"""The parts of a drive, by the names that people buy them under."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from ..errors import InputError, quoted
from .rows import Row, fold, with_caveats

Rows = Mapping[str, Row]
"""By folded name."""

_MAKERS = r"^(hiwin|thk|nsk|tbi(motion)?|yaskawa|sanyo(denki)?|stepperonline|bonfiglioli|sungil|sati|elatech|gates)"
_FRAMES = {"17": "103H5208-5240", "23": "103H7822-1740", "24": "103H7823-1740", "34": "103H8222-5241"}
"""The middle row of each NEMA frame."""
_FRAME_MILLIMETRES = {"42": "17", "57": "23", "60": "24", "86": "34"}
_BELT_PROFILES = {
    "gt2": "2mgt",
    "2gt": "2mgt",
    "2mgt": "2mgt",
    "3m": "htd3m",
    "htd3": "htd3m",
    "5m": "htd5m",
    "htd5": "htd5m",
}
_USUAL_WIDTHS = {"2mgt": "6", "t5": "16", "atl5": "16", "at20": "50", "htd3m": "15", "htd5m": "15"}
_SUPPORTS = {4: "EK4", 5: "EK5", 6: "EK6", 8: "EK8"} | {b: f"BK{b}" for b in (10, 12, 15, 17, 20, 25, 30, 35, 40)}
_TRAPEZOIDAL_PITCHES = {8: 2, 10: 2, 12: 3, 14: 3, 16: 4, 18: 4, 20: 4, 22: 5, 24: 5, 28: 5, 30: 6, 32: 6, 36: 6, 40: 7}
"""The usual pitch (mm) of each diameter. That of 8 mm is a printer's T8."""
_BRONZE = {"friction": "0.15", "pressure_limit": "5 MPa", "pv_limit": "5 MPa*m/s"}
"""Roton's friction of greased steel on bronze, and the limits that makers print for gunmetal nuts that run."""


def resolve(kind: str, name: str, rows: Rows) -> Row | None:
    """The row that a name means, if it is not a row's own. A name of something that is not listed may be refused."""
    folded = re.sub(_MAKERS, "", fold(name).replace("×", "x").replace("*", "x").replace(",", "."))
    return rows.get(folded) or _RESOLVERS[kind](name, folded, rows)


def support_bore(name: str) -> float | None:
    """That of a catalogue's unit or set (m), from its name."""
    found = re.match(r"(?:w?bk|[ef]k)(\d+)|zklfa?(\d\d)|(\d\d)tac", fold(name))
    return 1e-3 * int(found[found.lastindex or 0]) if found else None


def usual_support(diameter: float) -> str:
    """The largest unit whose bore can be turned on a screw of this diameter (m)."""
    return _SUPPORTS[max((bore for bore in _SUPPORTS if bore <= 840 * diameter), default=4)]


def _taken(row: Row, name: str, why: str = "") -> Row:
    return with_caveats(row, f"this row is taken for {quoted(name)}{why}")


def _missing(name: str, cause: str, listed: Iterable[str], key: str) -> InputError:
    near = ", ".join(dict.fromkeys(listed))
    return InputError(
        "", f"{quoted(name)} {cause}", f"Listed are {near}. Or give its {key}" if near else f"Give its {key}"
    )


def _screw(name: str, folded: str, rows: Rows) -> Row | None:
    row = _screw_of_any_length(name, re.sub("(ball|lead)screw", "", folded), rows)
    if row and re.search(r"(?i)\d{3}\s*mm|\d.*[-\sL]\d{3,4}\b", name):
        return with_caveats(row, f"any length in {quoted(name)} is not used, as ends places the supports")
    return row


def _screw_of_any_length(name: str, folded: str, rows: Rows) -> Row | None:
    folded = re.sub(r"^t8(?=[1248]$|1[26]$)", "t8x", folded)
    if thread := re.fullmatch(r"tr?(\d\d?)(?:x(\d+(?:\.\d+)?))?(?:\(?p(\d+(?:\.\d+)?)\)?)?(?:[lr]h)?", folded):
        return _trapezoidal(name, int(thread[1]), *(float(each or 0) for each in thread.groups()[1:]))
    rolled = re.fullmatch(r"(sfu|sfnu|rm|)r?0?(\d\d)(\d\d)t?([2-6](?!\d\d))?(c\d+|l?\d{3,4}(?:mm)?)*", folded)
    if rolled and (rolled[1] or not re.fullmatch(r"6\d{3}|7[02]\d\d", folded)):  # Those are bearings.
        return _of_size(name, rows, "sfu", rolled[2], rolled[3], rolled[4], exact=rolled[1] == "sfu")
    if other := re.match(r"(sf[esykvi]|dfu|dfs)r?\d{4}", folded):
        cause = f"is a ballscrew of the series {other[1].upper()}, which the catalogue lacks: it has SFU and HIWIN's"
        raise _missing(name, cause, (), "root_diameter, lead, ratings and nut_stiffness")
    spelt = re.sub(_MAKERS + r"\s*", "", name.strip().lower())
    if hiwin := re.match(r"\d?[rl](\d\d?)\W+0?(\d+(?:\.\d)?)([kt]\d)?\W*([a-z]{3,7})?", spelt):
        pattern = rf"R{hiwin[1]}-0?{re.escape(hiwin[2])}{hiwin[3] or '[KT].'}-{hiwin[4] or '[A-Z]+'}\b"
        if found := [row for row in rows.values() if re.match(pattern, row["name"], re.IGNORECASE)]:
            return _taken(found[0], name)
        sized = (row["name"] for row in rows.values() if row["name"].startswith(f"R{hiwin[1]}-"))
        raise _missing(name, "is not among the HIWIN ballscrews in the catalogue", sized, "figures")
    return None


def _of_size(name: str, rows: Rows, series: str, diameter: str, lead: str, circuits: str | None, exact: bool) -> Row:
    found = [row for key, row in rows.items() if key.startswith(series + diameter + lead)]
    if not found:
        sized = (
            row["name"] for key, row in rows.items() if re.match(rf"{series}{diameter}|r{diameter}{lead}.*din", key)
        )
        raise _missing(
            name, f"is a ballscrew of {diameter} × {int(lead)} mm, which the SFU rows lack", sized, "figures"
        )
    if circuits and not found[0]["name"].endswith(circuits):
        return _taken(
            found[0], name, f", which has {circuits} circuits: its ratings and stiffness go with their number"
        )
    return found[0] if exact else _taken(found[0], name)


def _trapezoidal(name: str, diameter: int, lead: float, pitch: float) -> Row | None:
    """By the proportions of ISO 2904. A lead that is coarse for its diameter is taken to be of several starts."""
    usual = _TRAPEZOIDAL_PITCHES.get(diameter, 0)
    caveats = [
        f"friction: an estimate of {_BRONZE['friction']}, for greased bronze",
        *(f"{key}: an estimate for bronze" for key in ("pressure_limit", "pv_limit")),
    ]
    if not lead:
        lead = 8 if diameter == 8 else usual
        caveats.append(f"lead: taken as {lead} mm for {quoted(name)}")
    if not pitch and lead > 0.37 * diameter:
        pitch = next((each for each in (usual, 2, 3, 4) if each and not lead % each), 0)
        caveats.append(f"root_diameter: from a pitch of {pitch:g} mm, which the name does not give")
    elif not pitch:
        pitch = lead
    if not 0 < pitch <= min(lead, 0.45 * diameter):
        return None
    clearance = 0.15 if pitch < 2 else 0.25 if pitch < 6 else 0.5 if pitch < 14 else 1.0
    sizes = {"lead": lead, "pitch_diameter": diameter - pitch / 2, "root_diameter": diameter - pitch - 2 * clearance}
    row = {key: f"{size:g} mm" for key, size in sizes.items()} | _BRONZE
    row["name"] = f"Tr{diameter}x{lead:g}" + f"(P{pitch:g})" * (pitch != lead)
    row["source"] = "the proportions of ISO 2904 (edition: not seen); a trapezoidal thread of 30°"
    return with_caveats(row, *caveats)


def _support(name: str, folded: str, rows: Rows) -> Row | None:
    if unit := re.fullmatch(r"([bef]k)(?:[/+&]?[bef]f)?(\d\d?)(?:[/+&]?[bef]f\d*)?(?:c[357]|p[045])?", folded):
        if row := rows.get(unit[1] + str(int(unit[2]))):
            return row
        listed = (row["name"] for key, row in rows.items() if key.startswith(unit[1]))
        raise _missing(name, "is a support unit of a size that the catalogue lacks", listed, "stiffness")
    if floating := re.fullmatch(r"([bef])f(\d\d?)(?:c[357])?", folded):
        cause = f"{quoted(name)} is a floating support, which takes no thrust and so has no axial stiffness"
        raise InputError(
            "", cause, f"Name the fixed unit, {floating[1].upper()}K{floating[2]}. The mounting implies the other"
        )
    if row := rows.get(folded + "df"):
        return _taken(row, name)
    if set_ := re.match(r"\d\dtac\d+b", folded):
        preload = "light" if re.search("c9|light", folded[set_.end() :]) else ""
        return (row := rows.get(set_[0] + preload)) and _taken(row, name, f", at {preload or 'heavy'} preload")
    if re.fullmatch(r"zklfa?\d+(\.?2(rs|z))?(xl)?", folded):
        size = re.sub(r"\.?2(rs|z).*|xl$", "", folded)
        return next((_taken(row, name) for key, row in rows.items() if key.startswith(size + ".")), None)
    return None


def _belt(name: str, folded: str, rows: Rows) -> Row | None:
    if pulley := re.fullmatch(r"(?i)(.*?)[\s-]+(\d\d) ?(t|teeth)", name.strip()):
        row = resolve("belt", pulley[1], rows)
        return row and row | {"teeth": pulley[2]}
    text = re.sub(r"belt|mm", "", folded)
    profile = r"gt2|2m?gt|gt3|3m?gt|htd(?:14|[358])m?|[358]m|(?:atl|at|t)(?:2\.5|5|10|20)|mxl|xl"
    if not (parts := re.fullmatch(rf"(\d*?)({profile})[x/]?(\d*)", text)):
        return None
    series, width = _BELT_PROFILES.get(parts[2], parts[2]), parts[3] or parts[1]
    if row := rows.get(series + (width or _USUAL_WIDTHS.get(series, ""))):
        return row if width else _taken(row, name)
    widths = [row["name"] for key, row in rows.items() if re.fullmatch(rf"{series}\d+", key)]
    profiles = (row["name"].rpartition("-")[0] for row in rows.values())
    lacking = "width" if widths else "profile"
    raise _missing(name, f"is a belt of a {lacking} that the catalogue lacks", widths or profiles, "rigidity and pitch")


def _motor(name: str, folded: str, rows: Rows) -> Row | None:
    if stated := re.fullmatch(r"(nema\d\d)(\d+(?:\.\d+)?)n[.x·]?m", folded):
        row = resolve("motor", stated[1], rows)
        assert row is not None
        row |= {"holding_torque": f"{stated[2]} N*m", "source": row["source"].partition(" [take care")[0]}
        return with_caveats(row, f"inertia: this row's is taken for {quoted(name)}, with the torque in that name")
    nema = re.fullmatch(r"nema(\d\d?)(?:stepper)?(?:motor)?|(42|57|60|86)(?:mm)?stepper", folded)
    if nema:
        frame = nema[1] or _FRAME_MILLIMETRES[nema[2]]
        if frame not in _FRAMES:
            listed = (f"NEMA {each}" for each in _FRAMES)
            raise _missing(
                name, "is a frame that the catalogue has no stepper of", listed, "holding_torque and inertia"
            )
        row = rows[fold(_FRAMES[frame])]
        torque = row["holding_torque"].replace("*", " ")
        return _taken(row, name, f", with {torque}; motors of that frame have half to twice as much")
    if power := re.fullmatch(r"(?:servo)?(\d+(?:\.\d+)?)(k?)w(?:ac)?(?:servo)?(?:motor)?", folded):
        watts = f"; {float(power[1]) * (1000 if power[2] else 1):g} W servo"
        return next((_taken(row, name) for row in rows.values() if watts in row["source"]), None)
    if folded.startswith("sgm"):  # The rest of an order code gives the encoder, the shaft and the brake.
        why = ", without any brake's inertia"
        return next((_taken(row, name, why) for key, row in rows.items() if folded.startswith(key)), None)
    return None


def _gearbox(name: str, folded: str, rows: Rows) -> Row | None:
    """Such as "MP 060 i=10", with no count of stages."""
    if not (parts := re.fullmatch(r"(tq|mp) ?0?(\d{2,3})\W+(?:i ?=? ?|1 ?: ?)?(\d+)(?::1)?", name.strip().lower())):
        return None
    sized = [row for key, row in rows.items() if key.startswith(parts[1] + parts[2].zfill(3))]
    if row := next((row for row in sized if row["ratio"] == parts[3]), None):
        return row
    raise _missing(
        name, "is a gearbox of a size or ratio that the catalogue lacks", (row["name"] for row in sized), "ratio"
    )


def _coupling(name: str, folded: str, rows: Rows) -> Row | None:
    """With its bores after it, or without its last letter or its spider's hardness."""
    found = (row for key, row in rows.items() if re.fullmatch(rf"{re.escape(key)}[\dx./]+", folded))
    short = (_taken(row, name) for key, row in rows.items() if key in (folded + "c", folded + "92sha"))
    return next(found, None) or next(short, None)


_RESOLVERS = {
    "screw": _screw, "support": _support, "belt": _belt, "motor": _motor, "gearbox": _gearbox, "coupling": _coupling,
}  # fmt: skip
KINDS = tuple(_RESOLVERS)
