"""SciPy's BLAS and LAPACK, called so that they work in place on part of an array and release the interpreter lock."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any

from scipy.linalg import cython_blas, cython_lapack

from ..arrays import Floats


def _routine(module: Any, name: str, count: int) -> Callable[..., None]:
    capsule = module.__pyx_capi__[name]
    signature = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = pointer(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * count)(address)


_potrf, _trtri = _routine(cython_lapack, "dpotrf", 5), _routine(cython_lapack, "dtrtri", 6)
_laset = _routine(cython_lapack, "dlaset", 7)
_trmm, _syrk = _routine(cython_blas, "dtrmm", 11), _routine(cython_blas, "dsyrk", 10)
_ZERO, _ONE, _MINUS_ONE = (ctypes.pointer(ctypes.c_double(value)) for value in (0, 1, -1))


def eliminate(rows: Floats, rest: Floats) -> bool:
    """Eliminate the first unknowns of the symmetric [[A, B], [Bᵀ, C]], given by its upper triangle.

    With A = L Lᵀ, ``rows`` = [A, B] becomes [L⁻ᵀ, L⁻¹ B] and ``rest`` becomes −Bᵀ A⁻¹ B, whatever it held. Fortran
    sees their transposes. Returns whether A is positive definite.
    """
    assert rows.flags.c_contiguous and rest.flags.c_contiguous and rows.shape[1] == len(rows) + len(rest)
    status = ctypes.c_int()
    pivots, border, stride = (ctypes.byref(ctypes.c_int(size)) for size in (len(rows), len(rest), rows.shape[1]))
    square = rows.ctypes.data
    _potrf(b"L", pivots, square, stride, ctypes.byref(status))
    if status.value:
        return False
    _trtri(b"L", b"N", pivots, square, stride, ctypes.byref(status))
    if len(rest):
        coupling = square + rows.itemsize * len(rows)
        _trmm(b"R", b"L", b"T", b"N", border, pivots, _ONE, square, stride, coupling, stride)
        _syrk(b"L", b"N", border, pivots, _MINUS_ONE, coupling, stride, _ZERO, rest.ctypes.data, border)
    less = ctypes.byref(ctypes.c_int(len(rows) - 1))
    _laset(b"U", less, less, _ZERO, _ZERO, square + rows.strides[0], stride)
    return True
