"""Tables that hold several series side by side, each with a column of times of its own."""

import re
from dataclasses import replace
from itertools import pairwise

from ofmp_core.files.series.account import Account
from ofmp_core.files.series.columns import Body, Column
from ofmp_core.files.series.roles import value_column
from ofmp_core.files.series.units import TIME, plain


def one_block(body: Body, account: Account) -> Body:
    """The values that are wanted and the times to their left, if the table is of that kind."""
    times = [column for column in body.columns if _is_a_time(column)]
    if len(times) < 2 or account.keys.time_column:
        return body
    starts = [k for k, c in enumerate(body.columns) if c in times and _word(c) == _word(times[0])]
    blocks = [body.columns[a:b] for a, b in pairwise([*starts, len(body.columns)])]
    valued = all(any(c.kind == "number" and c not in times for c in block) for block in blocks)
    if len(blocks) < 2 or not valued or all(b[0].cells == times[0].cells for b in blocks):
        return body
    chosen = value_column(body, [column.label for column in times], account)
    block = next((block for block in blocks if chosen in block), None)
    if block is None:
        return body
    account.keys = account.keys.model_copy(update={"column": chosen.label})
    filled = [k for k in range(len(body.lines)) if block[0].cells[k] != "" or chosen.cells[k] != ""]
    return replace(body, columns=block).only(filled)


def _is_a_time(column: Column) -> bool:
    counts = column.kind == "number" and TIME.is_named_by(_word(column))
    return counts or column.kind in ("date", "clock")


def _word(column: Column) -> str:
    """'time', from 'Time (h)', 'time_2' or 'Time B'."""
    return "".join(re.findall(r"[a-z]+", plain(column.heading))[:1])
