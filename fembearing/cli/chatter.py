"""The command chatter."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from ..api.chatter import chatter
from ..formats.inputs import Inputs
from .common import add_level, add_outputs, command, finish, level, load_model


def add_commands(commands: Any) -> None:
    parser = command(commands, "chatter", run_chatter)
    parser.add_argument("--up-to", metavar="FREQUENCY", help='how far the response must reach, such as "2 kHz"')
    add_level(parser, modes=False)
    add_outputs(parser)


def run_chatter(arguments: Namespace) -> None:
    """the greatest depth of each cut that is free of chatter, at each spindle speed"""
    model = load_model(arguments)
    finish(arguments, Inputs(model), lambda: chatter(model, up_to=arguments.up_to, **level(arguments)))
