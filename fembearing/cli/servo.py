"""The commands servo and statespace."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from ..api.common import check_output
from ..api.servo import BAND, SYSTEMS, servo, state_space
from ..formats.inputs import Inputs
from ..view.servo import verdicts
from .common import add_level, add_outputs, check_distinct, command, finish, level, load_model, warn

_UP_TO = 'the frequency that flexible bodies must serve for, such as "800 Hz"'


def add_commands(commands: Any) -> None:
    parser = command(commands, "servo", run_servo)
    parser.add_argument("--point", metavar="NAME", help="where moves and stiffnesses are read (default: the tool)")
    parser.add_argument("--move", type=int, metavar="N", help="the move of each duty (default: the hardest)")
    parser.add_argument("--band", default=BAND, metavar="LENGTH", help='that a move settles into (default: "10 um")')
    parser.add_argument("--up-to", metavar="FREQUENCY", help=_UP_TO)
    add_level(parser, modes=False)
    add_outputs(parser)
    parser = command(commands, "statespace", run_state_space)
    parser.add_argument("out", type=Path, metavar="OUT", help="a .mat or .npz file")
    parser.add_argument("--closed", action="store_true", help="close the stated loops")
    parser.add_argument("--up-to", metavar="FREQUENCY", help=_UP_TO)
    add_level(parser, modes=False)


def run_servo(arguments: Namespace) -> int:
    """the servo loops' stability, margins and gains, and a move in time; exit status 1 if a loop is unstable"""
    model = load_model(arguments)
    asked = {name: getattr(arguments, name) for name in ("point", "move", "band", "up_to")}
    result = finish(arguments, Inputs(model), lambda: servo(model, **asked, **level(arguments)))
    warn(verdicts(result) if arguments.json else ())
    return 0 if result.stable else 1


def run_state_space(arguments: Namespace) -> int:
    """write the machine, free to travel, as a state-space model"""
    model = load_model(arguments)
    check_output(arguments.out, SYSTEMS, Inputs(model))
    check_distinct(arguments.out)
    system = state_space(model, closed=arguments.closed, up_to=arguments.up_to, **level(arguments))
    system.export(arguments.out)
    print(system)
    return int(system.unstable)
