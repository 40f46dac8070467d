"""Using every core for work that NumPy and SciPy do on one."""

from __future__ import annotations

import functools
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, TypeVar

import numpy as np

from ..arrays import Floats, Ints

T = TypeVar("T")
U = TypeVar("U")
_ROWS = 8192
"""Rows of a tall array that are worked on together, in the processor's cache."""
_here = threading.local()
_ALWAYS = threading.Event()
_ALWAYS.set()


@functools.cache
def cores() -> int:
    """How many threads to use: OMP_NUM_THREADS if that is set, and else the cores at hand, up to eight."""
    return stated() or share(1)


def stated() -> int | None:
    """The threads that OMP_NUM_THREADS gives each process. In a list, the first is for the outermost level."""
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return max(1, int(asked)) if asked.isdecimal() else None


def share(processes: int) -> int:
    """The threads for each of so many processes, which share the cores at hand."""
    at_hand = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(8, at_hand // processes))


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process: a forked child inherits the pool but not its threads."""
    at_hand = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    return ThreadPoolExecutor(cores(), initializer=_start_worker, initargs=(at_hand * (len(at_hand) == cores()),))


def _start_worker(free: list[int]) -> None:
    """Where there is a thread for every core, each keeps to its own.

    They wake each other so often, through the interpreter lock, that a scheduler may else run them all on one core.
    """
    _here.is_worker = True
    if free:
        with suppress(OSError):
            os.sched_setaffinity(0, [free.pop()])


def _is_worker() -> bool:
    return getattr(_here, "is_worker", False)


def each(function: Callable[[T], U], items: Iterable[T]) -> list[U]:
    """``map``, on threads. The function should spend its time in calls that release the interpreter lock.

    Within one of its own calls, the caller does the work, with the help of any thread that has run out of its own.
    """
    items = list(items)
    if cores() < 2 or len(items) < 2 or not getattr(_here, "wanted", _ALWAYS).is_set():
        return [function(item) for item in items]
    pool = _pool(os.getpid())
    if not _is_worker():
        return list(pool.map(function, items))
    waiting = deque((index, function, item) for index, item in enumerate(items))
    results: dict[int, U] = {}
    helpers = [pool.submit(_take_turns, waiting, results) for _ in range(min(cores(), len(items)) - 1)]
    try:
        _take_turns(waiting, results)
    finally:
        waiting.clear()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
    # A cancelled helper stays in the pool's queue, so it is left with nothing to keep in memory.
    return [results.pop(index) for index in range(len(items))]


def _take_turns(waiting: deque[tuple[int, Callable[[T], U], T]], results: dict[int, U]) -> None:
    while True:
        try:
            index, function, item = waiting.popleft()
        except IndexError:
            return
        results[index] = function(item)


def ahead(function: Callable[[], U]) -> Callable[[], U]:
    """Start some work on one spare core, while the caller goes on. Returns a call that finishes it, on every core."""
    if cores() < 2:
        return function
    wanted, process = threading.Event(), os.getpid()

    def work() -> U:
        _here.wanted = wanted
        return function()

    def finish() -> U:
        wanted.set()
        return function() if process != os.getpid() or started.cancel() else started.result()

    started = _spare_thread(process).submit(work)
    return finish


@functools.cache
def _spare_thread(process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, initializer=_start_worker, initargs=([],))


def by_rows(function: Callable[[slice], U], count: int) -> list[U]:
    """Call a function on runs of rows that cover ``count`` of them."""
    runs = [slice(start, start + _ROWS) for start in range(0, count, _ROWS)]
    shares = (runs[len(runs) * i // cores() : len(runs) * (i + 1) // cores()] for i in range(cores()))

    def of_share(runs_of_thread: list[slice]) -> list[U]:
        return [function(run) for run in runs_of_thread]

    by_thread = each(of_share, filter(None, shares))
    return [result for results in by_thread for result in results]


def take(tall: Floats, rows: Ints, into: Floats) -> Floats:
    """``into[:] = tall[rows]``, which is returned."""
    by_rows(lambda run: tall.take(rows[run], axis=0, out=into[run], mode="clip"), len(rows))
    return into


def inner(left: Floats, right: Floats) -> Floats:
    """``left.T @ right``, for tall arrays."""
    if len(left) <= _ROWS:
        return left.T @ right
    return np.sum(by_rows(lambda rows: left[rows].T @ right[rows], len(left)), axis=0)


def product(tall: Floats, small: Floats) -> Floats:
    result = np.empty((len(tall), small.shape[1]))
    by_rows(lambda rows: np.matmul(tall[rows], small, out=result[rows]), len(tall))
    return result


def add_product(onto: Floats, tall: Floats, small: Floats) -> None:
    """``onto += tall @ small``, with no tall temporary."""
    if len(onto) <= _ROWS:
        onto += tall @ small
        return
    by_rows(lambda rows: np.add(onto[rows], tall[rows] @ small, out=onto[rows]), len(onto))


@contextmanager
def single_blas() -> Iterator[None]:
    """Keep BLAS to one thread. Its idle threads spin, and would take the cores from ours."""
    with nullcontext() if _is_worker() else _controller()[0].limit(limits=1, user_api="blas"):
        yield


@contextmanager
def all_blas() -> Iterator[None]:
    """Give BLAS its threads back, for some large dense work inside `single_blas`."""
    controller, own = _controller()
    with nullcontext() if _is_worker() else controller.limit(limits=min(own, cores()), user_api="blas"):
        yield


@functools.cache
def _controller() -> tuple[Any, int]:
    """And the threads that BLAS had at first."""
    import scipy.linalg  # noqa: F401  SciPy brings a BLAS of its own, which must be loaded to be found.
    from threadpoolctl import ThreadpoolController

    controller = ThreadpoolController()
    return controller, min((each["num_threads"] for each in controller.select(user_api="blas").info()), default=1)
