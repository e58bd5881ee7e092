"""The menu of what this browser has kept."""

from html import escape

import panel as pn
from panel.viewable import Viewer

from ofmp_core.frontend.views import element
from ofmp_dashboard.state.recall import RECALL
from ofmp_dashboard.state.store import DESIGN, DRAFT, RUN, SITE, Entry
from ofmp_dashboard.state.workbench import Workbench
from ofmp_dashboard.views.parts import Card, action, follow
from ofmp_dashboard.words import ago

_NOUNS = {RUN: "Run", DESIGN: "Your design", SITE: "Site", DRAFT: "Unfinished site"}
_WHERE = "Kept on the computer that serves this page, for this browser only."


class Recent(Viewer):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, keeper = bench, bench.keeper
        self._card = Card(on_action=lambda name: bench.tasks.guard(self._act, name))
        follow(self._draw, keeper.param.entries, keeper.param.trouble, bench.tasks.param.busy)
        follow(self._draw, bench.display.param.opening)
        bench.display.param.watch(lambda _: keeper.refresh(), "opening")

    def __panel__(self) -> pn.viewable.Viewable:
        return self._card

    def _act(self, name: str) -> None:
        bench = self._bench
        if name == "forget":
            bench.keeper.forget()
        for entry in bench.keeper.entries:
            if name == _name(entry):
                bench.recall.open(entry)

    def _draw(self) -> None:
        bench, keeper = self._bench, self._bench.keeper
        if bench.display.opening or not (keeper.entries or keeper.trouble):
            self._card.html = ""
            return
        title = "Opening…" if RECALL in bench.tasks.busy else "Recent" + " ⚠" * bool(keeper.trouble)
        forget = (
            '<details class="sure"><summary>Forget all…</summary>'
            f"{action('forget', 'Delete them for good')}</details>"
        )
        self._card.html = (
            f'<details class="menu recent"><summary>{title}</summary><div>'
            f"{element('p', keeper.trouble, 'hint')}"
            f"<section>{''.join(map(_item, keeper.entries))}</section>"
            f"{element('p', _WHERE, 'help')}{forget}</div></details>"
        )


def _name(entry: Entry) -> str:
    return f"{entry.kind} {entry.key}"


def _item(entry: Entry) -> str:
    summary = ": ".join(filter(None, (_NOUNS[entry.kind], entry.details.get("summary"))))
    return (
        f'<button data-action="{escape(_name(entry))}"><span><b>{escape(entry.title)}</b>'
        f"{escape(summary)}</span><small>{ago(entry.saved)}</small></button>"
    )
