"""Finished chunks on disk, so that an interrupted build can resume."""

import hashlib
import os
import shutil
import zlib
from pathlib import Path

import numpy as np

from lutlib.numerics.arrays import Floats


class ChunkStore:
    """A hidden folder beside the table. Only the process that runs the build touches it."""

    def __init__(self, table_path: Path, fingerprint: bytes) -> None:
        """`fingerprint` stands for everything but a chunk's points that its result depends on."""
        stem = os.fsencode(table_path.name)[:100].decode(errors="ignore")  # Limits count bytes.
        self._folder = table_path.with_name(f".{stem}.chunks")
        self._fingerprint = fingerprint
        self._saved: set[str] = set()
        self.reused = 0  # Chunks of an earlier run.

    def _path(self, key: str) -> Path:
        return self._folder / hashlib.sha256(self._fingerprint + key.encode()).hexdigest()

    def save(self, key: str, values: Floats) -> None:
        self._folder.mkdir(exist_ok=True)
        self._saved.add(key)
        content = len(values).to_bytes(4, "little") + values.astype("<f8").tobytes()
        self._path(key).write_bytes(zlib.crc32(content).to_bytes(4, "little") + content)

    def load(self, key: str) -> Floats | None:
        """Return None for a chunk that is missing, or that a kill left half written."""
        try:
            raw = self._path(key).read_bytes()
        except FileNotFoundError:
            return None
        if len(raw) < 8 or zlib.crc32(memoryview(raw)[4:]) != int.from_bytes(raw[:4], "little"):
            return None
        self.reused += key not in self._saved
        return np.frombuffer(raw, "<f8", offset=8).reshape(int.from_bytes(raw[4:8], "little"), -1)

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
