"""The error for a file that can be read in more than one way."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ofmp_core.errors import InputError

Choice = str | float
Files = str | tuple[str, ...]


class Ambiguity(InputError):
    """A question about a file, which giving `option` a value answers.

    `choices` are the likely values, if any are known. `key` is the scenario key that named the
    file, and is empty for an option that stands at the top of the scenario file.
    """

    def __init__(
        self,
        cause: str,
        option: str,
        choices: Sequence[Choice] = (),
        key: str = "",
        file: Files = "",
    ) -> None:
        super().__init__(cause, option, choices, key, file)
        self.cause, self.option, self.choices = cause, option, tuple(choices)
        self.key, self.file = key, file

    def __str__(self) -> str:
        example = "EPSG:…" if self.option == "crs" else "…"
        first, *others = (json.dumps(c, ensure_ascii=False) for c in self.choices or [example])
        setting = f"{self.option} = {first}"
        if self.key:
            file = json.dumps(self.file, ensure_ascii=False)
            setting = f"{self.key} = {{ file = {file}, {setting} }}"
        alternatives = f" (or {', '.join(others[:12])})" if others else ""
        return f"{self.cause} Settle it in the scenario file, as in {setting}{alternatives}."


@contextmanager
def under_key(key: str, file: str | Sequence[str]) -> Iterator[None]:
    """Tells ambiguities raised in the block which key of the scenario file they belong to."""
    try:
        yield
    except Ambiguity as error:
        if key == "terrain" and error.option == "crs":
            raise
        files = file if isinstance(file, str) else tuple(file)
        raise Ambiguity(error.cause, error.option, error.choices, key, files) from None
