"""What the editor's views are built from, beyond the parts of the main page."""

import warnings
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import panel as pn
import param

from ofmp_core import limits
from ofmp_dashboard.own_site.draft import SHAPE_SLOTS, Draft
from ofmp_dashboard.style import LAYOUT, WIDGETS
from ofmp_dashboard.views.parts import Card, follow

HERE = Path(__file__).parent
SHEET = (HERE / "editor.css").read_text(encoding="utf-8")

# Bokeh says this of the first event from any widget that was added after the page loaded.
warnings.filterwarnings("ignore", "reference already known")


def block(name: str, *children: Any) -> pn.Column:
    """A container that editor.css arranges by its name."""
    return pn.Column(*children, css_classes=name.split(), stylesheets=[LAYOUT, SHEET], margin=0)


def card(html: str = "", on_action: Callable[[str], object] | None = None) -> Card:
    made = Card(html, on_action)
    made.stylesheets = [SHEET]
    return made


def help_line(text: str) -> Card:
    return card(f'<p class="help">{escape(text)}</p>')


def entry(
    kind: type,
    label: str,
    draft: Draft,
    show: Callable[[], dict[str, Any]],
    take: Callable[[Any], object],
    *shown_from: param.Parameter,
    look: str = "field",
    **options: Any,
) -> Any:
    """A widget that `show` keeps up to date, and whose edits by the user go to `take`."""
    classes, sheets = look.split(), [WIDGETS, SHEET]
    made = kind(
        label=label, css_classes=classes, stylesheets=sheets, margin=0, width=None, **options
    )
    showing = False

    def update() -> None:
        nonlocal showing
        if draft.ground is not None:
            showing = True
            try:
                made.param.update(show())
            finally:
                showing = False

    def edited(event: param.parameterized.Event) -> None:
        if not showing:
            draft.tasks.error = ""
            draft.tasks.guard(take, event.new)

    made.param.watch(edited, "value")
    follow(update, draft.param.ground, *shown_from)
    return made


class Dropper(pn.widgets.FileDropper):
    """Takes the files of one slot. They go to disk piece by piece, never whole into memory."""

    def __init__(self, draft: Draft, slot: str) -> None:
        super().__init__(
            multiple=True,
            max_file_size=f"{limits.MAX_UPLOAD_BYTES // 10**6}MB",
            chunk_size=4_000_000,
            previews=[],
            css_classes=["dropper", f"drop-{slot}"],
            stylesheets=[SHEET],
            margin=0,
            width=None,
        )
        self._draft, self._slot = draft, slot

    def _process_event(self, event: Any) -> None:
        self._draft.tasks.guard(self._take, event.event_name, event.data)

    def _take(self, event: str, data: dict[str, Any]) -> None:
        draft, slot = self._draft, self._slot
        if event == "delete_event":
            draft.uploads.remove(slot, data["name"])
            # Tidying the list must not undo the work that was built on a file.
            if slot in SHAPE_SLOTS:
                draft.read(slot)
            else:
                draft.give_up(slot)
            return
        first, last = data["chunk"] == 1, data["chunk"] >= data["total_chunks"]
        if first:
            draft.tasks.error = ""
        draft.uploads.write(slot, data["name"], bytes(data["data"]), first, last)
        if last:
            draft.read(slot)
