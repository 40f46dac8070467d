"""The command response."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from ..api.response import response
from ..formats.inputs import Inputs
from .common import add_level, add_outputs, command, finish, level, load_model


def add_commands(commands: Any) -> None:
    parser = command(commands, "response", run_response)
    parser.add_argument("--up-to", metavar="FREQUENCY", help='the highest frequency, such as "800 Hz"')
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the curves as .csv or .uff")
    parser.add_argument("--tap-test", type=Path, action="append", metavar="FILE", help="draw this over the plot")
    add_level(parser, modes=False)
    add_outputs(parser)


def run_response(arguments: Namespace) -> None:
    """the frequency response at each point, and the lowest dynamic stiffness"""
    model = load_model(arguments)
    keywords = {"up_to": arguments.up_to, "tap_test": arguments.tap_test, **level(arguments)}
    finish(arguments, Inputs(model, others=arguments.tap_test or ()), lambda: response(model, **keywords))
