"""Finding the files that a scenario names."""

import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath

from ofmp_core.errors import InputError, excerpt


@dataclass(frozen=True)
class Folder:
    """Where relative paths start. With a `fence`, no path may lead out of that folder."""

    path: Path
    fence: Path | None = None

    def find(self, name: str) -> Path:
        """The file that `name` means, on whichever system it was written."""
        written = name.strip().replace("\\", "/")
        if re.match(r"/vsi|[a-z][\w+.-]+:/", written, re.IGNORECASE):
            raise InputError(f"{excerpt(name)} is not a file on disk. Download or unpack it first.")
        try:
            if self.fence and PureWindowsPath(written).anchor:
                raise _outside(name)
            path = self.path / written
            self._check_inside(path, name)
            if not path.exists():
                path = self._respelled(written)
                self._check_inside(path, name)
            if path.is_file():
                return path.absolute()
            near = get_close_matches(path.name, [p.name for p in _listing(path.parent)], n=1)
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"{excerpt(name)} cannot be the name of a file.") from None
        if path.is_dir():
            raise InputError(f"{name!r} is a folder. Name a file in it.")
        place = "beside the scenario file" if self.fence else f"in {self.path.absolute()}"
        hint = f"Did you mean {near[0]!r}?" if near else "Paths start at the scenario file."
        raise InputError(f"There is no file {name!r} {place}. {hint}")

    def _check_inside(self, path: Path, name: str) -> None:
        if self.fence and not path.resolve().is_relative_to(self.fence.resolve()):
            raise _outside(name)

    def _respelled(self, written: str) -> Path:
        """Windows ignores letter case, and macOS stores accents apart from their letters."""
        path = self.path
        for part in Path(written).parts:
            path = _entry(path, part) or path / part
        return path


def sidecar(path: Path, *suffixes: str) -> Path | None:
    """The file beside `path` that has one of `suffixes` in place of its own, or after it."""
    for suffix in suffixes:
        for name in (path.stem + suffix, path.name + suffix):
            if (found := _entry(path.parent, name)) and found.is_file():
                return found
    return None


def _entry(folder: Path, name: str) -> Path | None:
    def plain(text: str) -> str:
        return unicodedata.normalize("NFC", text).casefold()

    wanted = plain(name)
    matches = [entry for entry in _listing(folder) if plain(entry.name) == wanted]
    return matches[0] if len(matches) == 1 else next((m for m in matches if m.name == name), None)


def _listing(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []


def _outside(name: str) -> InputError:
    return InputError(
        f"{excerpt(name)} lies outside the scenario's own folder. Put the file beside the "
        "scenario file, and name it by a relative path."
    )
