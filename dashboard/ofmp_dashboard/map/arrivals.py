"""Files that a visitor picks, as static/files.js sends them."""

import base64
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ofmp_core.frontend.files import check_size
from ofmp_core.frontend.model import limits

_LONGEST_NAME = 80


class Delivery:
    """Files that were picked together. Their folder goes when this does."""

    def __init__(self) -> None:
        self._folder = TemporaryDirectory(prefix="ofmp-", ignore_cleanup_errors=True)
        self._size = 0

    @property
    def files(self) -> list[Path]:
        return sorted(Path(self._folder.name).iterdir())

    def write(self, name: str, piece: bytes) -> None:
        self._size += len(piece)
        check_size("What you picked", self._size, limits.MAX_UPLOAD_BYTES)
        # The browser chooses the name, so nothing in it may act as a path.
        plain = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name.encode(errors="replace").decode())
        path = Path(self._folder.name, plain[-_LONGEST_NAME:].strip(". ") or "upload")
        with path.open("ab") as stream:
            stream.write(piece)

    def __enter__(self) -> list[Path]:
        return self.files

    def __exit__(self, *_: object) -> None:
        self._folder.cleanup()


class Arrivals:
    def __init__(self) -> None:
        self._open: Delivery | None = None
        self._pick, self._turn = None, 0
        self._early: dict[int, dict[str, Any]] = {}

    def receive(self, message: dict[str, Any]) -> Delivery | None:
        """The files, once the last piece has come. After a refusal the rest are dropped.

        Panel puts off a message while a widget's change is pending, so a later one can overtake it.
        """
        if message["pick"] != self._pick:
            self._pick, self._turn, self._early = message["pick"], 0, {}
        self._early[message["turn"]] = message
        delivery = None
        while self._turn in self._early:
            self._turn += 1
            delivery = self._take(self._early.pop(self._turn - 1))
        return delivery

    def _take(self, message: dict[str, Any]) -> Delivery | None:
        delivery, self._open = self._open, None
        if message["step"] == "start":
            check_size("What you picked", message["bytes"], limits.MAX_UPLOAD_BYTES)
            self._open = Delivery()
        elif message["step"] == "end":
            return delivery
        elif delivery is not None:
            delivery.write(message["name"], base64.b64decode(message["piece"]))
            self._open = delivery
        return None
