"""Work that is kept between commands, in the folder that FEMBEARING_CACHE names or else the user's cache folder.

An entry is named by all that it rests on, the package's own code included, so it cannot be stale. It is written beside
its place and then renamed, and checked whenever it is read. No fault of the cache stops a command.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import math
import os
import re
import shutil
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from . import entry, packing
from .packing import Known

_GIGABYTES = 5.0
_OURS = re.compile(r"[0-9a-f]{40}-[a-z]+\.fbc(\.[0-9a-f]{32})?")
"""Nothing else in the folder is ever counted or removed."""
_ABANDONED = 300.0
"""Seconds without a write, after which an unfinished entry is taken to have lost its process."""
_behind: dict[int, list[threading.Thread]] = {}


class Shelf:
    """The entries that rest on one ``key``. Nothing more is put on it once it is no longer ``current``."""

    def __init__(self, key: str, current: Callable[[], bool] = lambda: True) -> None:
        self._folder, self.is_current, self._limit = folder(), current, _limit()
        self._key = hashlib.sha256(f"{package_fingerprint()} {np.__version__} {key}".encode()).hexdigest()[:40]
        if self._folder is not None:
            _trim_once(self._folder, self._limit)

    def within(self, key: str) -> Shelf:
        """For the entries that rest on something more."""
        return Shelf(f"{self._key} {key}", self.is_current)

    def has(self, name: str) -> bool:
        """Whether there is such an entry. It may yet prove to be damaged."""
        return self._folder is not None and os.path.isfile(self._folder / self._file(name))

    def get(self, name: str, known: Known, mapped: bool = False) -> Any:
        """None if there is no sound entry. Large ``mapped`` arrays keep the file open, so no result may hold one."""
        if self._folder is None:
            return None
        path = self._folder / self._file(name)
        try:
            value = packing.unpacked(*entry.read(path, path.name, mapped), known)
        except (OSError, ValueError, KeyError, TypeError, IndexError):
            return None
        with contextlib.suppress(OSError):
            os.utime(path)
        return value

    def put(self, name: str, value: Any, known: Known, seldom_read: bool = False) -> None:
        """Inside `writing_behind`, it returns at once, and the arrays must not be changed."""
        if self._folder is None or not self.is_current():
            return
        arrays: list[np.ndarray] = []
        arguments = self._folder / self._file(name), packing.packed(value, arrays, known), arrays, seldom_read
        if (writers := _behind.get(os.getpid())) is not None:
            writers.append(writer := threading.Thread(target=self._write, args=arguments))
            writer.start()
        else:
            self._write(*arguments)

    def _write(self, path: Path, tree: Any, arrays: list[np.ndarray], seldom_read: bool) -> None:
        size, draft = sum(array.nbytes for array in arrays), path.with_name(f"{path.name}.{uuid.uuid4().hex}")
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if size <= self._limit / 2 and size <= shutil.disk_usage(path.parent).free / 4:
                entry.write(draft, path.name, tree, arrays, seldom_read)
                draft.replace(path)
            _trim(path.parent, self._limit)
        except OSError:
            pass
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()

    def _file(self, name: str) -> str:
        return f"{self._key}-{name}.fbc"


@contextlib.contextmanager
def writing_behind() -> Iterator[None]:
    """Go on with the work while entries wait for the disk. They are there when it ends."""
    if os.getpid() in _behind:
        yield
        return
    writers = _behind[os.getpid()] = []
    try:
        yield
    finally:
        _behind.pop(os.getpid(), None)
        for writer in writers:
            if writer.is_alive():
                writer.join()


def folder() -> Path | None:
    """None if nothing is to be kept."""
    if (stated := os.environ.get("FEMBEARING_CACHE", "").strip()).casefold() in ("off", "0", "no", "none", "false"):
        return None
    if stated:
        return Path(os.path.expanduser(stated)).absolute()
    import platformdirs

    with contextlib.suppress(OSError, RuntimeError, KeyError):  # A user may have no home.
        return Path(platformdirs.user_cache_dir("fembearing", appauthor=False))
    return None


@functools.cache
def package_fingerprint() -> str:
    """Of this package's code and catalogues, which can change while its version number does not."""
    root, digest = Path(__file__).parent.parent, hashlib.sha256()
    for path in sorted(path for end in ("py", "csv") for path in root.rglob(f"*.{end}")):
        digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes().replace(b"\r", b""))
    return digest.hexdigest()


@functools.cache
def version_of(distribution: str) -> str | None:
    from importlib import metadata

    with contextlib.suppress(metadata.PackageNotFoundError):
        return metadata.version(distribution)
    return None


def _limit() -> float:
    stated = os.environ.get("FEMBEARING_CACHE_GB") or _GIGABYTES
    with contextlib.suppress(ValueError):
        if 0 <= float(stated) < math.inf:
            return 1e9 * float(stated)
    raise InputError("FEMBEARING_CACHE_GB", f"{stated!r} is not a size", "Give gigabytes, such as 10")


@functools.cache
def _trim_once(place: Path, limit: float) -> None:
    """So that a lower limit acts at once, and not at the next write."""
    with contextlib.suppress(OSError):
        _trim(place, limit)


def _trim(place: Path, limit: float) -> None:
    """Remove the entries that have gone unused for longest, until the rest fit. Unfinished ones count too."""
    found = []
    for path in (path for path in place.iterdir() if _OURS.fullmatch(path.name)):
        with contextlib.suppress(OSError):
            status = path.stat()
            if path.suffix != ".fbc" and time.time() - status.st_mtime > _ABANDONED:
                path.unlink()
            else:
                found.append((status.st_mtime, status.st_size, path))
    total = sum(size for _, size, _ in found)
    for _, size, path in sorted(found):
        if total <= limit:
            return
        with contextlib.suppress(OSError):
            path.unlink()
        total -= size
