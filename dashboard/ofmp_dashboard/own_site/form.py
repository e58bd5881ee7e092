"""A form on the page. All its controls are one component, which Bokeh need not lay out."""

import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import param
from panel.custom import JSComponent

from ofmp_core.frontend.model import excerpt
from ofmp_dashboard.advice import plain
from ofmp_dashboard.fields import FIELD
from ofmp_dashboard.own_site.controls import Control, Controls
from ofmp_dashboard.style import CARDS

HERE = Path(__file__).parent
Message = dict[str, Any]

# Bokeh says this of the first event from any component that was added after the page loaded.
warnings.filterwarnings("ignore", "reference already known")


class Refusal(NamedTuple):
    text: str
    note: str
    control: Control

    def __str__(self) -> str:
        return f"{self.control.label}: {excerpt(self.text)} was not taken. {self.note}"


class Form(JSComponent):
    """Shows what `build` returns whenever it is told to `draw`. Its messages go to `hear`."""

    page = param.Dict({}, doc="The controls, and the number of the last message that was heard.")
    remember = param.String("", doc="If given, this form listens to the whole editor: see form.js.")

    _esm = HERE / "form.js"
    _stylesheets = [CARDS, FIELD, (HERE / "form.css").read_text(encoding="utf-8")]  # noqa: RUF012

    def __init__(
        self, name: str, build: Callable[[], Controls], hear: Callable[["Form", Message], object]
    ) -> None:
        super().__init__(css_classes=[name], margin=0)
        self._build, self._heard = build, 0
        self.on_show: dict[str, Control] = {}
        self.refusals: dict[str, Refusal] = {}
        self.on_msg(lambda event: hear(self, event.data))

    def draw(self) -> list[Refusal]:
        """Returns the refusals that have just gone out of view."""
        self.on_show = {}
        self.page = {"controls": self._described(self._build(), ""), "heard": self._heard}
        gone = self.refusals.keys() - self.on_show.keys()
        return [self.refusals.pop(key) for key in gone]

    def acknowledge(self, more: bool) -> None:
        """Asks for the next piece of a file, or for no `more` of it."""
        self._send_msg({"more": more})

    def receive(self, message: Message) -> None:
        """What the user has done to a control, if it is still there."""
        self._heard = message.get("serial", self._heard)
        key, given = message["key"], message.get("value")
        if (control := self.on_show.get(key)) is None or control.take is None:
            return
        if control.kind not in ("entry", "rows"):
            control.take(given)
            return
        self.refusals.pop(key, None)
        rule = control.rule
        try:
            value = rule.read(str(given), int(message.get("steps", 0)))
            if rule.write(value) != rule.write(control.value):
                control.take(value)
        except ValueError as error:
            note = plain(rule.refusal(error, control.value))
            self.refusals[key] = Refusal(str(given), note, control)

    def _described(self, controls: Controls, parent: str) -> list[dict[str, Any]]:
        described, seen = [], Counter[str]()
        for control in controls:
            name = f"{control.kind} {control.label or control.shown.get('look', '')}"
            seen[name] += 1
            key = f"{parent}/{name} {seen[name]}"
            self.on_show[key] = control
            shown = {"key": key, "kind": control.kind, "label": control.label, **control.shown}
            if control.kind in ("entry", "rows"):
                shown |= self._typed(key, control)
            described.append(shown | {"children": self._described(control.children, key)})
        return described

    def _typed(self, key: str, control: Control) -> dict[str, Any]:
        refusal, rule = self.refusals.get(key), control.rule
        if refusal and refusal.control.value == control.value:
            return {"value": refusal.text, "note": refusal.note, "refused": True}
        self.refusals.pop(key, None)
        value = control.value
        return {"value": rule.write(value), "note": rule.doubt(value), "refused": False}
