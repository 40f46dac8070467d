"""Channels by which a running task reports each design as it ends. An executor returns only whole tasks.

A channel goes to the workers with their tasks. Where it does not reach, the designs come with the task's result.
"""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
import uuid
from concurrent.futures import Executor
from pathlib import Path
from typing import Any


class Channel:
    """The null channel, which drops every message."""

    def send(self, message: str) -> bool:
        """Called by a worker. Returns False once the sweep has been given up."""
        return True

    def receive(self) -> list[str]:
        """The messages that have come since the last call."""
        return []

    def close(self) -> None:
        pass


def channel_to(executor: Executor, folder: str | None = None) -> Channel:
    if type(executor).__module__.startswith("distributed.") and (client := getattr(executor, "_client", None)):
        return _DaskQueue(client)
    with contextlib.suppress(OSError):
        return _Folder(Path(tempfile.mkdtemp(prefix="fembearing-", dir=folder)))
    return Channel()


class _Folder(Channel):
    """One file for each message, for workers on this computer."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._reached = folder, False

    def send(self, message: str) -> bool:
        with contextlib.suppress(OSError):
            draft = self._folder / uuid.uuid4().hex
            draft.write_text(message, encoding="utf-8")
            os.replace(draft, draft.with_suffix(".json"))
            self._reached = True
        return self._folder.is_dir() or not self._reached

    def receive(self) -> list[str]:
        messages = []
        for path in list(self._folder.glob("*.json")):
            messages.append(path.read_text(encoding="utf-8"))
            path.unlink()
        return messages

    def close(self) -> None:
        """The folder is renamed first, or a worker's next message could keep it from being removed."""
        folder = self._folder
        with contextlib.suppress(OSError):
            folder = folder.rename(folder.with_suffix(".closed"))
        shutil.rmtree(folder, ignore_errors=True)


class _DaskQueue(Channel):
    """Through the scheduler, since a cluster's workers may share no disk with its client."""

    def __init__(self, client: Any) -> None:
        from distributed import Event, Queue

        name = f"fembearing-{uuid.uuid4().hex}"
        self._queue, self._closed = Queue(name, client), Event(name, client)

    def send(self, message: str) -> bool:
        with contextlib.suppress(OSError):
            if self._closed.is_set():
                return False
            self._queue.put(message)
        return True

    def receive(self) -> list[str]:
        with contextlib.suppress(OSError):  # The tasks report a lost scheduler.
            return list(self._queue.get(batch=True))
        return []

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._closed.set()
            self._queue.close()
