"""The command errors."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from ..api.mounting_errors import rail_errors
from ..formats.inputs import Inputs
from .common import add_level, add_outputs, command, finish, level, load_model


def add_commands(commands: Any) -> None:
    parser = command(commands, "errors", run_errors)
    parser.add_argument("--axis", metavar="NAME", help="the axis to move")
    parser.add_argument("--count", type=int, metavar="N", help="positions on it")
    add_level(parser, modes=False)
    add_outputs(parser)


def run_errors(arguments: Namespace) -> None:
    """block loads, lost life and error motion from rail errors and warm bodies"""
    model = load_model(arguments)
    finish(
        arguments,
        Inputs(model),
        lambda: rail_errors(model, arguments.axis, count=arguments.count, **level(arguments)),
    )
