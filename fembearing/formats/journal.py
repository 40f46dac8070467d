"""A sweep's finished designs, kept on disk as they come, so that an interrupted sweep resumes.

The file is JSON lines: a header, then one line for each design under a key that covers all its inputs.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ..errors import InputError

_HEADER = {"kind": "fembearing sweep journal", "format": 1}


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.done: dict[str, Any] = {}
        try:
            lines = path.read_bytes().splitlines() if path.exists() else []
            if lines and _parsed(lines[0]) != _HEADER:
                raise InputError(str(path), "this file exists and is not a sweep's journal", "Choose another name")
            self._file = path.open("a", encoding="utf-8")
        except OSError as error:
            raise InputError(
                str(path), f"cannot keep a journal here: {error.strerror}", "Choose another place"
            ) from None
        # The last line may have been cut short by the interruption.
        self.done = {entry["key"]: entry["result"] for entry in map(_parsed, lines[1:]) if "result" in entry}
        self._file.write("" if lines else json.dumps(_HEADER))
        self._file.flush()

    def add(self, key: str, result: Any) -> None:
        self._file.write("\n" + json.dumps({"key": key, "result": result}))
        self._file.flush()

    def close(self) -> None:
        self._file.close()


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
