"""Uploaded files: on disk as they arrive, each kind in a folder of its own."""

import re
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ofmp_core import limits
from ofmp_core.errors import InputError
from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.files.text import check_size

_SIDECARS = re.compile(
    r"\.(prj|tfw|tifw|wld|xml|msk|ovr|dbf|shx|cpg|sbn|sbx|qix|qmd|qml|qpj|gpkg-(wal|shm))$", re.I
)


class Uploads:
    """A slot is what files are for: "terrain", "assets", "hydrograph" and so on."""

    def __init__(self) -> None:
        self._root = TemporaryDirectory(prefix="ofmp-", ignore_cleanup_errors=True)
        self._names: dict[str, list[str]] = defaultdict(list)
        self._answers: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)

    def folder(self, slot: str) -> Path:
        path = Path(self._root.name, slot)
        path.mkdir(exist_ok=True)
        return path

    def _path(self, slot: str, name: str) -> Path:
        """The browser chooses the name, so nothing in it may act as a path."""
        plain = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name.encode(errors="replace").decode())
        return self.folder(slot) / (plain[-80:].strip(". ") or "upload")

    def write(self, slot: str, name: str, piece: bytes, first: bool, last: bool) -> None:
        """Adds a piece to a file, which takes its name once it is whole."""
        path = self._path(slot, name)
        partial = self.folder(f"{slot}-arriving") / path.name
        if not (first or partial.exists()):
            return  # the rest of a file that was refused
        try:
            with partial.open("wb" if first else "ab") as stream:
                check_size(path.name, stream.tell() + len(piece), limits.MAX_UPLOAD_BYTES)
                stream.write(piece)
            if last:
                partial.replace(path)
                self._names[slot] = [*(n for n in self._names[slot] if n != path.name), path.name]
                if not _SIDECARS.search(path.name):
                    self._answers[slot].clear()  # they were about the file before
        except (InputError, OSError) as error:
            partial.unlink(missing_ok=True)
            reason = f"{path.name} cannot be stored: {getattr(error, 'strerror', '')}."
            raise error if isinstance(error, InputError) else InputError(reason) from None

    def remove(self, slot: str, name: str) -> None:
        path = self._path(slot, name)
        self._names[slot] = [other for other in self._names[slot] if other != path.name]
        path.unlink(missing_ok=True)

    def main_file(self, slot: str) -> Path | None:
        """A scenario file if there is one, and else the newest file that is not a sidecar."""
        names = [name for name in self._names[slot] if not _SIDECARS.search(name)]
        names = [name for name in names if name.lower().endswith(".toml")] or names
        return self.folder(slot) / names[-1] if names else None

    def answer(self, slot: str, question: Ambiguity, value: str | float) -> None:
        self._answers[slot].setdefault(question.file, {})[question.option] = value

    def answers(self, slot: str) -> dict[str, dict[str, Any]]:
        """For each file's name, the options that the user has settled."""
        return {file: dict(options) for file, options in self._answers[slot].items()}

    def close(self) -> None:
        self._root.cleanup()
