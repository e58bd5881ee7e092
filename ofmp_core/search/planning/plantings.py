"""Drafts of plantings: discs on the strong flow above the assets, added to a scheme that works."""

from dataclasses import replace

import numpy as np

from ofmp_core.measures import Measure, Revegetation, template
from ofmp_core.scoring.feasibility import Rules
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.land import Land, centres
from ofmp_core.search.planning.ledger import Ledger
from ofmp_core.search.planning.water import discharges, levels

PATIENCE, PATIENCE_ALONE = 4, 60  # drafts in a row that improve nothing, before it rests
MOST_AT_ONCE = 4  # discs added by one draft
DRAWS = 40  # places tried for them
SHELTER = (1.0, 4.0)  # radii from an asset, between which a disc may shelter it
SPACING = 1.4  # radii between two discs


class Plantings:
    """Adds and moves discs at random. `alone` says that no other kind is simulated."""

    def __init__(
        self,
        land: Land,
        ledger: Ledger,
        rules: Rules,
        rng: np.random.Generator,
        alone: bool,
    ) -> None:
        self._ledger, self._rules, self._rng = ledger, rules, rng
        self._patience, self._failures = PATIENCE_ALONE if alone else PATIENCE, 0
        self._land, self._disc = land, template(land.scenario, Revegetation.kind)
        self._price = self._disc.cost(land.scenario)
        floods = ledger.nothing.outcome.floods
        self._level, self._flow = levels(land.scenario, floods), discharges(land, floods)
        self._places = centres(land.grid, np.arange(land.grid.size))

    def propose(self) -> Draft | None:
        ledger, rng = self._ledger, self._rng
        parents = [built for built in ledger.kept if built.harm.any()]
        if ledger.budget is not None and rng.random() < 0.8:
            parents = [built for built in parents if built.cost <= ledger.budget]
        if self._failures >= self._patience or not parents:
            self._failures = 0
            return None
        parents.sort(key=lambda built: built.merit)
        parent = parents[int(len(parents) * rng.random() ** 2)]
        fixed = list(parent.draft.fixed)
        discs = [m for m in fixed if isinstance(m, Revegetation)]
        count = int(rng.integers(1, MOST_AT_ONCE + 1))
        if ledger.budget is not None and parent.cost <= ledger.budget and self._price:
            count = min(count, int((ledger.budget - parent.cost) / self._price))
        if discs and (not count or rng.random() < 0.3):
            fixed.remove(discs.pop(rng.integers(len(discs))))
            count = 1
        added = self._new_discs(parent, discs, max(count, 1))
        return replace(parent.draft, fixed=(*fixed, *added)) if added else None

    def learn(self, draft: Draft, built: Built | None, improved: bool) -> None:
        self._failures = 0 if improved else self._failures + 1

    def _new_discs(self, parent: Built, others: list[Revegetation], count: int) -> list[Measure]:
        """Discs where much water flows, higher up than a harmed asset: near it, or anywhere."""
        rng, harm, radius = self._rng, parent.harm, self._disc.reach
        home = self._land.home[rng.choice(len(harm), p=harm / harm.sum())]
        odds = self._flow * (self._level > self._level[home])
        if rng.random() < 0.5:
            away = np.hypot(*(self._places - self._places[home]).T) / radius
            odds = odds * ((away > SHELTER[0]) & (away < SHELTER[1])) + odds * 1e-6
        if not odds.any():
            odds = self._flow
        added: list[Measure] = []
        for x, y in self._places[rng.choice(len(odds), DRAWS, p=odds / odds.sum())]:
            disc = self._disc.placed(float(x), float(y))
            clear = all(np.hypot(x - o.x, y - o.y) > SPACING * radius for o in (*others, *added))
            if clear and len(added) < count and not self._rules.penalty(disc):
                added.append(disc)
        return added
