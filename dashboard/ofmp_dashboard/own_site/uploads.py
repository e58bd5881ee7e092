"""Uploaded files, on disk. None is ever overwritten, so that undo can go back to any."""

import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

from ofmp_core import InputError
from ofmp_core.frontend.files import check_size
from ofmp_core.frontend.model import limits

_LONGEST_NAME = 80


@dataclass(frozen=True)
class Upload:
    """A file and what it is for. `ref` is its folder and name among the `Uploads`.

    `use` is a scenario key or a target of the water, and empty for a file that is not used.
    `answers` are options for its reader; for a scenario, they stand under each file's name.
    `fields` are its assets' properties. It is `edited` once the user has changed what it gave.
    """

    ref: str
    kind: str
    use: str = ""
    flood: str = ""
    answers: Mapping[str, Any] = field(default_factory=dict)
    read: bool = False
    notes: tuple[str, ...] = ()
    fields: tuple[str, ...] = ()
    edited: bool = False

    @property
    def name(self) -> str:
        return PurePosixPath(self.ref).name


def stem(name: str) -> str:
    """What a file has in common with its sidecars."""
    return PurePosixPath(name).name.partition(".")[0].lower()


class Uploads:
    """Each drop gets a folder, which holds the files of earlier drops too: they may go together."""

    def __init__(self) -> None:
        self._temporary = TemporaryDirectory(prefix="ofmp-", ignore_cleanup_errors=True)
        self.root = Path(self._temporary.name)
        self._arriving, self._latest = self.new_folder(), self.new_folder()
        self._arrived: list[str] = []

    def new_folder(self) -> Path:
        return Path(mkdtemp(prefix="f", dir=self.root))

    def keep(self, files: Mapping[str, bytes]) -> str:
        """Writes files that the editor has made, and returns their folder's name."""
        folder = self.new_folder()
        for name, content in files.items():
            (folder / name).write_bytes(content)
        return folder.name

    def write(self, name: str, piece: bytes, first: bool, last: bool) -> None:
        """Adds a piece to a file. The browser chooses the name, so it may not act as a path."""
        plain = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name.encode(errors="replace").decode())
        path = self._arriving / (plain[-_LONGEST_NAME:].strip(". ") or "upload")
        if not (first or path.exists()):
            return  # the rest of a file that was refused
        try:
            with path.open("wb" if first else "ab") as stream:
                check_size(path.name, stream.tell() + len(piece), limits.MAX_UPLOAD_BYTES)
                stream.write(piece)
        except (InputError, OSError) as error:
            path.unlink(missing_ok=True)
            reason = f"{path.name} cannot be stored: {getattr(error, 'strerror', '')}."
            raise error if isinstance(error, InputError) else InputError(reason) from None
        if last and path.name not in self._arrived:
            self._arrived.append(path.name)

    def end_drop(self) -> list[str]:
        """The refs of the files that have arrived whole since the last drop."""
        folder, names = self._arriving, [n for n in self._arrived if (self._arriving / n).exists()]
        for earlier in self._latest.iterdir():
            if not (folder / earlier.name).exists():
                _share(earlier, folder / earlier.name)
        self._latest, self._arriving, self._arrived = folder, self.new_folder(), []
        return [f"{folder.name}/{name}" for name in names]

    def text(self, ref: str) -> str:
        return (self.root / ref).read_text(encoding="utf-8")

    def renewed(self, ref: str) -> str:
        """The same file, beside those that have come since."""
        target = self._latest / PurePosixPath(ref).name
        for path in self.with_sidecars([ref]):
            if not (self._latest / path.name).exists():
                _share(path, self._latest / path.name)
        return target.relative_to(self.root).as_posix()

    def with_sidecars(self, refs: Iterable[str]) -> list[Path]:
        paths = [self.root / ref for ref in refs]
        beside = (
            p for path in paths for p in path.parent.glob("*") if stem(p.name) == stem(path.name)
        )
        return sorted({*beside})

    def close(self) -> None:
        self._temporary.cleanup()


def _share(source: Path, target: Path) -> None:
    try:
        target.hardlink_to(source)
    except OSError:  # not every file system has links
        shutil.copyfile(source, target)
