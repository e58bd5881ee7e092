"""A draft on the visitor's shelf, where it outlives the page and the server.

It is two things under one key: the contents, which change often, and the files, which seldom do.
"""

import io
import json
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from datetime import datetime
from functools import partial
from typing import Any
from uuid import uuid4

import numpy as np
import shapely

from ofmp_core import Asset, Culvert, Gauge, InputError, OfmpError, Scenario, Series
from ofmp_core.frontend.files import archive
from ofmp_core.frontend.model import Measure, Result, measure_from
from ofmp_dashboard.own_site import readings
from ofmp_dashboard.own_site.contents import Contents, Thing
from ofmp_dashboard.own_site.draft import Draft
from ofmp_dashboard.own_site.uploads import Upload
from ofmp_dashboard.own_site.water import FloodRow, Flow, Water
from ofmp_dashboard.state.identity import fingerprint
from ofmp_dashboard.state.store import DRAFT, MOST_BYTES, Entry, Shelf

FILES, SOURCE = "uploads", "source"
KEEPING = "keep"
_SET_ON_THE_MAIN_PAGE = ("sizes", "overtopping_penalty", "deepening_penalty")
_RECORDS = {
    kind.__name__: kind
    for kind in (Contents, Upload, Water, Flow, FloodRow, Series, Asset, Culvert, Gauge)
}
_MAKERS: dict[str, Any] = {name: lambda it, k=kind: k(**it) for name, kind in _RECORDS.items()} | {
    "dict": dict,
    "tuple": tuple,
    "thing": Thing._make,
    "shape": shapely.from_wkb,
    "date": datetime.fromisoformat,
    "measure": measure_from,
}


def _encoded(value: Any) -> Any:
    """As JSON, in which every object has one key: the name of its maker."""
    if isinstance(value, shapely.Geometry):
        return {"shape": shapely.to_wkb(value, hex=True)}
    if isinstance(value, Measure):
        return {"measure": _encoded(value.record())}
    if is_dataclass(value):
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        return {type(value).__name__: _encoded(parts)}
    if isinstance(value, dict):
        return {"dict": [[key, _encoded(part)] for key, part in value.items()]}
    if isinstance(value, tuple):
        return {"thing" if isinstance(value, Thing) else "tuple": list(map(_encoded, value))}
    if isinstance(value, list):
        return list(map(_encoded, value))
    if isinstance(value, datetime):
        return {"date": value.isoformat()}
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _decoded(record: dict[str, Any]) -> Any:
    ((maker, value),) = record.items()
    return _MAKERS[maker](value)


class Keeper:
    """Saves the draft after every change, and brings it back. With no shelf it keeps nothing."""

    def __init__(self, draft: Draft, shelf: Shelf | None) -> None:
        self._draft, self._shelf = draft, shelf
        self.key = uuid4().hex
        self.trouble = ""
        self._packed: list[str] | None = None
        self._resumed = self._ending = False
        draft.param.watch(lambda *_: self._save(), ["contents", "ground"])

    def open_site(self, scenario: Scenario) -> None:
        """From the files that it was made of, if they are still kept: they have finer cells."""

        def work() -> Contents:
            if self._shelf and (entry := self._shelf.find(SOURCE, fingerprint(scenario))):
                with suppress(OfmpError):
                    contents = self._load(entry, entry.details["files"])
                    for name in _SET_ON_THE_MAIN_PAGE:
                        contents = contents.setting(name, getattr(scenario, name))
                    return contents
            return readings.contents_of(scenario, self._draft.uploads)

        self._draft.load(work)

    def resume(self, key: str) -> None:
        """Later changes take that draft's place. One that is not there leaves the editor empty."""
        if self._shelf and (entry := self._shelf.find(DRAFT, key)):
            self.key, self._resumed = key, True
            self._draft.load(partial(self._load, entry, key))

    def leave(self, then: Callable[[], object]) -> None:
        """The draft stays on the shelf, unless the user has done nothing to it."""
        contents, title = self._draft.contents, self._title
        if self._resumed and self._draft.ground is None and not contents.files:
            then()  # it has yet to be loaded
        elif (self._draft.past or self._resumed) and (contents.files or contents.base):
            self._last(partial(self._write, DRAFT, self.key, contents, title), then)
        else:
            self._last(partial(self._discard, DRAFT, FILES), then)

    def hand_over(self, opened: Scenario | Result, then: Callable[[], object]) -> None:
        """A finished draft is kept only as the source of its scenario. A run finishes none."""
        contents, title = self._draft.contents, self._title
        contents = replace(contents, files=tuple(f for f in contents.files if f.kind != "run"))

        def work() -> None:
            if isinstance(opened, Result) and contents.has_terrain:
                self._write(DRAFT, self.key, contents, title)
            elif isinstance(opened, Scenario) and contents.has_terrain:
                self._write(SOURCE, fingerprint(opened), contents, title)
                self._discard(DRAFT)
            else:
                self._discard(DRAFT, FILES)

        self._last(work, then)

    @property
    def _title(self) -> str:
        draft = self._draft
        name = draft.contents.settings.get("name") or (draft.ground and draft.ground.scenario.name)
        return str(name or next((file.name for file in draft.contents.files), "Site"))

    def _save(self) -> None:
        contents = self._draft.contents
        if contents.files or contents.base:
            self._submit(partial(self._write, DRAFT, self.key, contents, self._title), None)

    def _last(self, work: Callable[[], None], then: Callable[[], object]) -> None:
        self._submit(work, then)
        self._ending = True

    def _submit(self, work: Callable[[], None], then: Callable[[], object] | None) -> None:
        """Jobs of one name take turns, so the last one asked for is the last to write."""

        def attempt(_: object) -> str:
            try:
                if self._shelf is not None:
                    work()
            except OfmpError as error:
                return str(error)
            return ""

        def done(trouble: str) -> None:
            self.trouble = trouble
            if then is not None:
                then()

        if not self._ending:
            self._draft.tasks.submit(KEEPING, attempt, done)

    def _write(self, kind: str, key: str, contents: Contents, title: str) -> None:
        shelf, uploads = self._shelf, self._draft.uploads
        assert shelf is not None
        paths = uploads.with_sidecars(file.ref for file in contents.files)
        paths += sorted((uploads.root / contents.base).iterdir()) if contents.base else []
        names = [path.relative_to(uploads.root).as_posix() for path in paths]
        if names != self._packed or not shelf.find(FILES, self.key):
            if sum(path.stat().st_size for path in paths) > MOST_BYTES // 2:
                raise OfmpError("Its files are too large to keep.")
            with zipfile.ZipFile(stream := io.BytesIO(), "w") as packed:
                for path, name in zip(paths, names, strict=True):
                    packed.write(path, name)
            shelf.put(FILES, self.key, title, stream.getvalue())
            self._packed = names
        shelf.put(kind, key, title, json.dumps(_encoded(contents)).encode(), files=self.key)

    def _load(self, entry: Entry, files_key: str) -> Contents:
        shelf, uploads = self._shelf, self._draft.uploads
        assert shelf is not None
        lost = InputError(f"The draft of {entry.title} is no longer whole. Drop its files again.")
        if (files := shelf.find(FILES, files_key)) is None:
            raise lost
        try:
            contents: Contents = json.loads(shelf.read(entry), object_hook=_decoded)
        except (ValueError, TypeError, KeyError, shapely.errors.ShapelyError):
            raise lost from None
        packed = uploads.new_folder() / f"{FILES}.zip"
        packed.write_bytes(shelf.read(files))
        archive.unpack(packed, uploads.root)
        packed.unlink()
        return contents

    def _discard(self, *kinds: str) -> None:
        assert self._shelf is not None
        for kind in kinds:
            if entry := self._shelf.find(kind, self.key):
                self._shelf.remove(entry)
