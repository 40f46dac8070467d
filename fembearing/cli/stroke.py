"""The command map."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from ..api import stroke
from ..formats.inputs import Inputs
from .common import add_level, add_outputs, command, finish, level, load_model


def add_commands(commands: Any) -> None:
    parser = command(commands, "map", run_map)
    parser.add_argument("--axis", action="append", metavar="NAME", help="an axis to move; give it twice for two")
    parser.add_argument("--count", type=int, metavar="N", help="positions on each axis")
    add_level(parser)
    add_outputs(parser)


def run_map(arguments: Namespace) -> None:
    """stiffness, frequencies and block loads over the stroke of one or two axes"""
    model = load_model(arguments)
    finish(
        arguments,
        Inputs(model),
        lambda: stroke.stroke_map(model, arguments.axis, count=arguments.count, **level(arguments)),
    )
