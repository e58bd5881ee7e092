"""What the editor has to say: problems to settle, and what it understood."""

from collections.abc import Iterable
from html import escape

import panel as pn
from panel.viewable import Viewer

from ofmp_core.files.ambiguity import Ambiguity
from ofmp_core.views.wording import counted, volume
from ofmp_dashboard.own_site.draft import Draft
from ofmp_dashboard.own_site.parts import SHEET, block, card
from ofmp_dashboard.views.parts import action, follow, widget

_MOST_ASSETS = 12
_QUESTIONS = {
    "crs": "Its CRS, such as EPSG:27700",
    "nodata": "The value that marks missing data",
    "fill": "The value for those cells",
    "unit": "Its unit",
    "time_unit": "Its unit of time",
    "decimal": "Its decimal mark",
    "column": "The column to use",
    "time_column": "The column of times",
}
_TYPED_ANSWERS = ("crs", "nodata", "fill")
_CHOICES = {
    "skip": "Leave them out",
    "interpolate": "Bridge the gaps",
    "local": "They are metres",
    "EPSG:4326": "Longitude and latitude",
    ",": "Comma",
    ".": "Point",
}


class Problems(Viewer):
    """The first problem, with the means to settle it if it is a question."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._text, self._apply = card(on_action=self._act), card(on_action=self._act)
        self._answer = widget(pn.widgets.TextInput, "field", "wide")
        self._answer.stylesheets = [*self._answer.stylesheets, SHEET]
        self._answer.param.watch(lambda _: self._act("typed"), "enter_pressed")
        self._typing = block("answer", self._answer, self._apply)
        self._apply.html = action("typed", "Use this")
        self._view = block("problem", self._text, self._typing)
        follow(self._draw, draft.param.problems, draft.tasks.param.error)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._view

    def _act(self, name: str) -> None:
        draft = self._draft
        job, problem = next(iter(draft.problems.items()), ("", None))
        typed = self._answer.value_input or self._answer.value  # drawing again clears it
        failed, draft.tasks.error = draft.tasks.error, ""
        if name == "dismiss":
            draft.give_up("" if failed else job)
        elif isinstance(problem, Ambiguity):
            answer = typed if name == "typed" else str(problem.choices[int(name)])
            draft.tasks.guard(draft.settle, job, answer)

    def _draw(self) -> None:
        draft = self._draft
        job, problem = next(iter(draft.problems.items()), ("", None))
        question = problem if isinstance(problem, Ambiguity) else None
        message = draft.tasks.error or (question.cause if question else str(problem or ""))
        buttons = []
        if question:
            label = _QUESTIONS.get(question.option, "")
            self._answer.param.update(label=label, value="", value_input="")
            if label and question.option not in _TYPED_ANSWERS:
                message += f" {label}:"
            for k, choice in enumerate(question.choices[:20]):
                text = (
                    f"{choice:g}" if not isinstance(choice, str) else _CHOICES.get(choice, choice)
                )
                verb = {"nodata": "Treat {} as missing", "fill": "Fill with {}", "band": "Band {}"}
                buttons.append(action(str(k), verb.get(question.option, "{}").format(text)))
        # The scenario's own problem goes only when its cause does.
        if job != "scenario" or draft.tasks.error:
            buttons.append(action("dismiss", "Dismiss", "link"))
        self._text.html = f'<div role="alert"><p>{escape(message)}</p>{"".join(buttons)}</div>'
        self._typing.visible = bool(question and question.option in _TYPED_ANSWERS)
        self._view.visible = bool(message)


class Findings(Viewer):
    """The same facts and warnings as `ofmp check` prints, under the preview's verdict."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft, self._card = draft, card()
        follow(self._draw, draft.param.assembled, draft.param.preview)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._card

    def _draw(self) -> None:
        assembled = self._draft.assembled
        if assembled is None:
            return
        check = assembled.check
        # The line above the map already asks for these.
        warnings = [w for w in check.warnings if not w.startswith(("No water", "There are no"))]
        surplus = [fact for fact in check.facts if fact[0].startswith("Asset ")][_MOST_ASSETS:]
        hidden = {label for label, _ in surplus}
        # Sizes are set on the main page, beside the search that uses them.
        facts = [f for f in check.facts if f[0] not in hidden and not f[0].startswith("Size of")]
        self._card.html = (
            self._verdict()
            + (
                f'<h2>Check</h2><ul class="warnings">{_tags("li", warnings)}</ul>'
                if warnings
                else ""
            )
            + "<h2>What was understood</h2><dl>"
            + "".join(_tags("dt", [label]) + _tags("dd", [text]) for label, text in facts)
            + "</dl>"
        )

    def _verdict(self) -> str:
        outcome = self._draft.preview
        if outcome is None or not outcome.asset_objectives:
            return ""
        harms = outcome.asset_objectives.values()
        if not any(harms):
            return (
                '<p class="hint">The flood reaches no asset, so there is nothing to optimise. '
                "Check where the water enters, and try a longer duration or a larger flow.</p>"
            )
        reached = f"{sum(harm > 0 for harm in harms):,} of {counted(len(harms), 'asset')}"
        return f'<p class="cost">The flood reaches <b>{reached}</b>, with {volume(sum(harms))}.</p>'


def _tags(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
