"""Intel's MKL, where the ``mkl`` package is installed: its PARDISO sparse Cholesky solver."""

from __future__ import annotations

import ctypes
import functools
import importlib.metadata
import os
import weakref
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..arrays import Floats
from ..errors import SolverError


@functools.cache
def _load() -> ctypes.CDLL | None:
    try:
        files = importlib.metadata.files("mkl") or []
        return next((ctypes.CDLL(str(file.locate())) for file in files if "mkl_rt" in file.name), None)
    except (importlib.metadata.PackageNotFoundError, OSError):
        return None


def library() -> ctypes.CDLL | None:
    """The library, unless it is missing or ``FEMBEARING_PORTABLE=1`` asks for the code that runs everywhere."""
    return None if os.environ.get("FEMBEARING_PORTABLE") == "1" else _load()


def pointer(array: Any) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


class Pardiso:
    """The Cholesky factor of one symmetric positive definite matrix."""

    def __init__(self, matrix: sp.sparray) -> None:
        upper = sp.triu(matrix, format="csr")
        upper.sort_indices()
        self._call = _Handle(upper)
        weakref.finalize(self, self._call, -1)
        self._call(12)

    def solve(self, loads: Floats) -> Floats:
        loads = np.asfortranarray(loads, dtype=float)
        result = np.empty_like(loads)
        if loads.size:
            self._call(33, loads, result)
        return np.ascontiguousarray(result)


class _Handle:
    """What PARDISO needs on every call, the one that frees its memory included."""

    def __init__(self, upper: sp.csr_array) -> None:
        self._arrays = upper.data, upper.indptr.astype(np.int32), upper.indices.astype(np.int32)
        self._state = np.zeros(64, dtype=np.int64)
        self._options = np.zeros(64, dtype=np.int32)
        # Use these options; order by nested dissection; count from zero.
        self._options[[0, 1, 34]] = 1, 2, 1

    def __call__(self, phase: int, loads: Floats | None = None, result: Floats | None = None) -> None:
        mkl = _load()
        assert mkl is not None
        size, count = len(self._arrays[1]) - 1, 1 if loads is None else loads.size // len(loads)
        one, kind, step, rows, columns, quiet, error = (ctypes.c_int32(v) for v in (1, 2, phase, size, count, 0, 0))
        vectors = [None if array is None else pointer(array) for array in (loads, result)]
        mkl.pardiso(
            pointer(self._state), *map(ctypes.byref, (one, one, kind, step, rows)), *map(pointer, self._arrays), None,
            ctypes.byref(columns), pointer(self._options), ctypes.byref(quiet), *vectors, ctypes.byref(error),
        )  # fmt: skip
        if error.value in (-2, -9):
            raise MemoryError
        if error.value:
            cause = f"the stiffness matrix could not be factorised (PARDISO error {error.value})"
            raise SolverError("", cause, "Look for extremely thin elements, or parts joined only at an edge")
