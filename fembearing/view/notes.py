"""A result's notes, made shorter and put in order. None is left out."""

from __future__ import annotations

import re
from collections.abc import Iterable

_ALIKE = {
    r"Rails are bonded to (.+) as solid steel bars: (.+ mm\))(\. .*)": "Rails are bonded to {} as solid steel bars: {}",
    r"(.+) has no patch, so it acts on .+ mm(\. The local stiffness .*)": "Each of {} acts over a default patch",
    r"Axis ([^:]+)(: .*)": "Axes {}",
    r"Joint ([^:]+)(: .*)": "Joints {}",
    r"Axis (\S+)( .*)": "Each of the axes {}",
    r"([^\s:]+)(: .*)": "{}",
    r"([^\s:]+)( has no .*)": "Each of {}",
}
"""A note's names and then the rest of it, and how several such notes start when they are one."""
_ROUTINE = re.compile(
    "|".join(
        (
            "^Rails are bonded to ",
            "^Some links are nonlinear",
            "^No damping is stated",
            "^A depth of cut is only as good",
            "^Chatter leaves out",
            "is the slope of Kienzle's law",
            "the tap test stands in for",
            "^Wherever no damping is stated",
            "^The T-slot profile .* is calibrated",
            "^its walls and their local give are an estimate",
            r"the nut's stiffness is scaled to \S+ N/µm for its preload",
            "the motor is taken as locked",
            "the motor has no curve",
            "this result leaves out its viscous_friction",
            "^The loops are linear",
            "^A move leaves out",
            "the torques leave out what is not stated",
            "the belt is taken to be taut",
            "holds at a preload whose force the catalogue does not give",
            "moment stiffness, which is an estimate",
            "is an estimate from the contact model",
            "nut_stiffness: (an estimate from the circuits|its basis is not stated)",
            "nut_preload: taken as",
            "an estimate, equal to the vertical",
            "root_diameter: an estimate",
            "stiffness rests on an estimate of its",
            "its figures are second-hand",
            "modulus: (an|a second-hand) estimate",
            "this row is taken for",
            "the name gives no preload class",
            "a usual figure for such a screw",
            "to fit its travel, the duty starts at",
        )
    )
)
"""What says how a sound model was read, or what was estimated for it. A note with any other clause is a warning."""


def merged(notes: Iterable[str]) -> list[str]:
    """Notes that differ only in the parts that they name, or in their default patches, become one."""
    alike: dict[tuple[str, str], dict[str, list[str]]] = {}
    for note in notes:
        matches = ((start, re.fullmatch(pattern, note)) for pattern, start in _ALIKE.items())
        start, (*names, rest) = next(((start, match.groups()) for start, match in matches if match), ("", (note,)))
        alike.setdefault((start, rest), {})[note] = names
    return [
        start.format(*(", ".join(names) for names in zip(*like.values(), strict=True))) + rest
        if len(like) > 1
        else next(iter(like))
        for (start, rest), like in alike.items()
    ]


def warnings_and_routine(notes: Iterable[str], merge: bool = True) -> tuple[list[str], list[str]]:
    """The notes that may mean a wrong result, those on a catalogue's row last; and the others."""
    routine = {text: all(map(_ROUTINE.search, text.split("; "))) for text in (merged(notes) if merge else notes)}
    warnings = sorted((text for text in routine if not routine[text]), key=lambda text: bool(_ROUTINE.search(text)))
    return warnings, [text for text in routine if routine[text]]
