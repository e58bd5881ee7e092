"""A table of text that can be shown in a page, a terminal or Markdown."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from ofmp_core.views.wording import printable


@dataclass(frozen=True)
class Table:
    """The first `labels` columns are words, set left. The others are figures, set right."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    labels: int = 1

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            kinds = ["label"] * self.labels + ["figure"] * len(cells)
            parts = [f'<{tag} class="{kinds[k]}">{escape(c)}</{tag}>' for k, c in enumerate(cells)]
            return f"<tr>{''.join(parts)}</tr>"

        body = "".join(line("td", row) for row in self.rows)
        note = f'<p class="note">{escape(self.note)}</p>' if self.note else ""
        return (
            f'<section><h3>{escape(self.title)}</h3><div class="scroll"><table><thead>'
            f"{line('th', self.header)}</thead><tbody>{body}</tbody></table></div>{note}</section>"
        )

    def text(self) -> str:
        lines = self._aligned([[printable(c) for c in row] for row in (self.header, *self.rows)])
        body = ["  " + "   ".join(line).rstrip() for line in lines]
        return "\n".join([printable(self.title), *body])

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
