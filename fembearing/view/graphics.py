"""Finding out, without crashing, whether this computer can draw."""

from __future__ import annotations

import functools
import os
import subprocess
import sys

from ..errors import InputError

# With no OpenGL driver VTK ends the process instead of raising an error, so a child process tries first.
_PROBE = """
import vtkmodules.vtkRenderingOpenGL2, vtkmodules.vtkRenderingUI
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.AddRenderer(vtkRenderer())
window.Render()
assert window.SupportsOpenGL()
print(window.GetClassName())
"""


def require_graphics(window: bool) -> None:
    """Raise an error that says what to do, unless pictures (or, if asked, a window) can be made."""
    driver = _driver()
    if driver is None:
        remedy = "Install one (Debian and Ubuntu: apt install libegl1 libgl1-mesa-dri), or export a .vtu file"
        raise InputError("", "pictures need an OpenGL driver, and none works on this computer", remedy)
    if window and ("EGL" in driver or "OSOpenGL" in driver):
        raise InputError("", "there is no display to open a window on", "Save a picture, with --screenshot OUT.png")
    if "EGL" in driver:  # Go straight to the driver that works: VTK complains about each one that it tries first.
        os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")


@functools.cache
def _driver() -> str | None:
    try:
        child = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, text=True, timeout=120, check=False)
    except subprocess.TimeoutExpired:
        return None
    return child.stdout if child.returncode == 0 else None
