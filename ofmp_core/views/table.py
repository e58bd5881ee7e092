"""A table of text that can be shown in a page, a terminal or Markdown."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from ofmp_core.views.wording import printable

MOST_ROWS = 15
MOST_FOLDED_ROWS = 1000


def and_more(count: int, shown: int) -> str:
    return f"And {count - shown:,} more." if count > shown else ""


@dataclass(frozen=True)
class Table:
    """The first `labels` columns are words, set left. The others are figures, set right.

    With `total` the last row is a sum. The row numbered `marked` stands out on a page.
    If it `folds`, a page shows its first rows, and the rest on a click.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    labels: int = 1
    total: bool = False
    marked: int | None = None
    folds: bool = False

    def html(self) -> str:
        """Nothing when there are no rows."""

        def line(tag: str, cells: Sequence[str], kind: str = "") -> str:
            kinds = ["label"] * self.labels + ["figure"] * len(cells)
            parts = [f'<{tag} class="{kinds[k]}">{escape(c)}</{tag}>' for k, c in enumerate(cells)]
            return f'<tr class="{kind}">{"".join(parts)}</tr>'

        if not self.rows:
            return ""
        special = {self.marked: "marked", len(self.rows) - 1 if self.total else -1: "total"}
        lines = [line("td", row, special.get(k, "")) for k, row in enumerate(self.rows)]
        head = f"<thead>{line('th', self.header)}</thead>" if any(self.header) else ""

        def table(part: Sequence[str]) -> str:
            return f'<div class="scroll"><table>{head}<tbody>{"".join(part)}</tbody></table></div>'

        body = table(lines[:MOST_ROWS] if self.folds else lines)
        if self.folds and (rest := lines[MOST_ROWS:]):
            body += f"<details><summary>The next {len(rest):,}</summary>{table(rest)}</details>"
        note = f'<p class="note">{escape(self.note)}</p>' if self.note else ""
        return f"<section><h3>{escape(self.title)}</h3>{body}{note}</section>"

    def text(self) -> str:
        lines = self._aligned([[printable(c) for c in row] for row in (self.header, *self.rows)])
        body = ["  " + "   ".join(line).rstrip() for line in lines]
        more = [f"  {self.note}"] if self.note.startswith("And ") else []
        return "\n".join([printable(self.title), *body, *more])

    def markdown(self) -> str:
        header, *rows = self._aligned([list(map(_inert, row)) for row in (self.header, *self.rows)])
        rule = ["-" * max(len(cell) - 1, 1) for cell in header]
        rule = [f":{dashes}" if k < self.labels else f"{dashes}:" for k, dashes in enumerate(rule)]
        body = "\n".join(f"| {' | '.join(line)} |" for line in (header, rule, *rows))
        return "\n\n".join(filter(None, [f"### {_inert(self.title)}", body, _inert(self.note)]))

    def _aligned(self, lines: list[list[str]]) -> list[list[str]]:
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return [
            [(c.ljust if k < self.labels else c.rjust)(widths[k]) for k, c in enumerate(line)]
            for line in lines
        ]


def _inert(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&])", r"\\\1", printable(text))
