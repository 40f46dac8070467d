"""The command budget."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from ..api.budget import budget
from .common import add_json, add_level, command, emit, level, load_model


def add_commands(commands: Any) -> None:
    add_level(parser := command(commands, "budget", run_budget))
    add_json(parser)


def run_budget(arguments: Namespace) -> None:
    """each part's share of the compliance and of each mode, and what doubling it would gain"""
    emit(arguments, budget(load_model(arguments), **level(arguments)))
