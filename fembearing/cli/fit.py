"""The command fit."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from ..api.fit import fit
from .common import add_json, add_level, command, emit, level, load_model


def add_commands(commands: Any) -> None:
    parser = command(commands, "fit", run_fit)
    parser.add_argument("data", type=Path, metavar="DATA", help="stiffnesses and frequencies, or a tap test")
    parser.add_argument("--point", help="where a tap test was made (default: the tool)")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook to read")
    parser.add_argument("--key", action="append", required=True, help="a dotted path whose value to fit")
    add_level(parser, modes=False)
    add_json(parser)


def run_fit(arguments: Namespace) -> None:
    """fit stiffnesses to measured stiffnesses and frequencies"""
    model = load_model(arguments)
    keywords = {"sheet": arguments.sheet, "point": arguments.point, **level(arguments)}
    emit(arguments, fit(model, arguments.key, arguments.data, **keywords))
