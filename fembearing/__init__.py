"""Stiffness, bearing loads and modes of machine axes, as rigid bodies and by finite elements.

The names below are the public interface. Every module inside the package is private.
"""

from ._version import __version__
from .analysis.results import Calibration
from .api import (
    Comparison,
    Convergence,
    Result,
    calibrate,
    catalogue_block,
    catalogue_blocks,
    compare,
    converge,
    example,
    load,
    solve,
)
from .errors import Error, InputError, SolverError
from .model.axis import Axis, Drive, Guide
from .model.block import Block
from .model.body import Body, Material
from .model.geometry import Box, Patch, Rotation
from .model.loads import Case, Load, Point
from .model.machine import Model
from .model.shapes import plate, ribbed_table, t_slot_table, u_carriage

__all__ = [
    "Axis",
    "Block",
    "Body",
    "Box",
    "Calibration",
    "Case",
    "Comparison",
    "Convergence",
    "Drive",
    "Error",
    "Guide",
    "InputError",
    "Load",
    "Material",
    "Model",
    "Patch",
    "Point",
    "Result",
    "Rotation",
    "SolverError",
    "__version__",
    "calibrate",
    "catalogue_block",
    "catalogue_blocks",
    "compare",
    "converge",
    "example",
    "load",
    "plate",
    "ribbed_table",
    "solve",
    "t_slot_table",
    "u_carriage",
]
