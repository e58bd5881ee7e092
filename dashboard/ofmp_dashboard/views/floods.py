"""Before and after for each flood: the harm, and where the water leaves the map."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape

from ofmp_core import Flood, Outcome, Scenario
from ofmp_core.frontend.views import element, figure, harm_text, money
from ofmp_dashboard.map.buildings import STILL_WET, WORSE_OFF, fate_letters

_TRACE = 1e-4  # of a flood's outflow: an edge that passes less is left out
_WORSE = 1.005  # times the figure before

Row = tuple[str, float, float | None]


def floods_html(scenario: Scenario, baseline: Outcome, outcome: Outcome | None, flood: int) -> str:
    """The outflows are those of the chosen `flood`, or else of the largest."""
    afters = outcome.floods if outcome else [None] * len(baseline.floods)
    pairs = list(zip(baseline.floods, afters, strict=True))

    def wet(shown: Outcome, k: int) -> int:
        letters = fate_letters(scenario, baseline, shown, k)
        return letters.count(STILL_WET) + letters.count(WORSE_OFF)

    counts = [
        (one.name, wet(baseline, k), wet(outcome, k) if outcome else None)
        for k, one in enumerate(baseline.floods)
    ]
    harm = [(old.name, old.objective, new.objective if new else None) for old, new in pairs]
    parts = [_bars("Assets wet", "", counts, "{:,}".format)]
    if scenario.damage is None:
        parts.append(_bars("Water", "m³ on assets", harm))
    else:
        parts.append(_bars("Damage", "", harm, partial(money, currency=scenario.costs.currency)))
    parts += [
        element("p", f"Penalty for {name}: {harm_text(scenario, penalty)}", "help")
        for name, penalty in (outcome.penalties.items() if outcome else ())
    ]
    largest = max(pairs, key=lambda pair: pair[0].volumes.outflow)
    before, after = pairs[flood] if 0 <= flood < len(pairs) else largest
    return "".join(parts) + _outflows(before, after, len(pairs) > 1)


def _outflows(before: Flood, after: Flood | None, one_of_several: bool) -> str:
    old, new = before.outflow, after.outflow if after else None
    if old is None or (after and new is None):
        return element("p", "This run was saved without its outflows.", "help")
    rows: list[Row] = [
        (side.capitalize(), volume, new.by_edge[side] if new else None)
        for side, volume in old.by_edge.items()
    ]
    least = _TRACE * max(max(row[1], row[2] or 0) for row in rows)
    rows = [row for row in rows if max(row[1], row[2] or 0) > max(least, 0)]
    if not rows:
        return element("p", "No water leaves the map.", "help")
    peak = f"The outflow peaks at {figure(old.peak)} m³/s"
    peak += f" without the measures, {figure(new.peak)} with them." if new else "."
    named = f"Flood: {before.name}. " * one_of_several
    return _bars("Outflow", "m³ by edge", rows) + element("p", named + peak, "help")


def _bars(title: str, unit: str, rows: Sequence[Row], text: Callable[[float], str] = figure) -> str:
    top = max(max(old, new or 0) for _, old, new in rows) or 1
    lines = []
    for name, old, new in rows:
        bars = f'<i class="before" style="width:{max(old, 0) / top:.1%}"></i>'
        figures = f"<td>{escape(text(old))}</td>"
        if new is not None:
            worse = new > _WORSE * old and text(new) != text(old)
            bars += f'<i class="after" style="width:{max(new, 0) / top:.1%}"></i>'
            figures += f"<td>{element('b', '▲ ' * worse + text(new), 'worse' * worse)}</td>"
        lines.append(f'<tr><th>{escape(name)}</th><td class="bars">{bars}</td>{figures}</tr>')
    heads = '<td><i class="before"></i>before</td><td><i class="after"></i>after</td>'
    return (
        f'<table class="chart"><thead><tr><th colspan="2"><h2>{title} <small>{escape(unit)}</small>'
        f"</h2></th>{'<td></td>' if rows[0][2] is None else heads}</tr></thead>"
        f"<tbody>{''.join(lines)}</tbody></table>"
    )
