"""Simulated schemes made ready for guessing what other lines would do."""

import random
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ofmp_core.search.planning.doors import Offers
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.guesses import Guess, Guesser
from ofmp_core.search.planning.land import Values
from ofmp_core.search.planning.ledger import Hope, Ledger
from ofmp_core.search.planning.lines import Line, Tracer, corners_of
from ofmp_core.search.planning.spread import Spread, lifted
from ofmp_core.search.planning.water import levels

WETTED = 0.05  # m on an asset, from which its own harm tells what more water would do
READY = 12  # schemes that are kept on their benches


class Carried(NamedTuple):
    """What is expected of a scheme that was simulated on cells `coarsening` times as large."""

    level: Values
    shaded: Values
    coarsening: int


class Bench(NamedTuple):
    """A scheme's figures, and what is guessed of its lines as they stand."""

    draft: Draft
    cost: float
    merit: float
    harm: Values
    guesser: Guesser
    guess: Guess

    def hope(self, guess: Guess, offers: Offers, shields: Values) -> Hope:
        """Those figures, changed by as much as the guess has."""
        harm = self.harm
        left = np.maximum(harm + guess.harm - self.guess.harm, 0)
        extra = (self.merit - harm.sum()) * min(left.sum() / max(harm.sum(), 1e-30), 1)
        cost = self.cost + guess.cost - self.guess.cost
        return Hope(cost, left.sum() + extra, Offers(offers.prices, shields * left))


class Benches:
    """`bases` are the schemes with no lines, by their drafts."""

    def __init__(self, tracer: Tracer, ledger: Ledger, rng: random.Random) -> None:
        self._tracer, self._ledger, self._rng = tracer, ledger, rng
        self.bases = {ledger.nothing.draft: ledger.nothing}
        self._ready: dict[Built, Bench] = {}
        self._lines: dict[Built, list[Line]] = {}

    def of(self, built: Built, carried: Carried | None = None) -> Bench:
        if built in self._ready:
            self._ready[built] = self._ready.pop(built)  # the oldest goes first
        else:
            if len(self._ready) >= READY:
                del self._ready[next(iter(self._ready))]
            lines = self.lines_of(built)
            guesser = self._guesser(built, lines, carried)
            draft = replace(built.draft, polders=())
            figures = built.cost, built.merit, built.harm
            self._ready[built] = Bench(draft, *figures, guesser, guesser.guess(lines))
        return self._ready[built]

    def at_hand(self) -> list[Built]:
        return [*self._ready, *self._ledger.kept]

    def add_base(self, built: Built, wanted: Iterable[Built]) -> None:
        """Keep a scheme with no lines, and let go of those whose banks nothing `wanted` has."""
        banks = {scheme.draft.banks for scheme in (built, *wanted, *self._ledger.kept)}
        self.bases = {key: base for key, base in self.bases.items() if key.banks in banks}
        self.bases[built.draft] = built

    def lines_of(self, built: Built) -> list[Line]:
        trace = self._tracer.tidied if built.sketch else self._tracer.line
        return self._lines.get(built) or [trace(corners_of(levee.line)) for levee in built.lines]

    def on_the_frontier(self) -> list[Line]:
        self._lines = {built: self.lines_of(built) for built in self._ledger.kept}
        return [line for lines in self._lines.values() for line in lines]

    def _guesser(self, built: Built, lines: list[Line], carried: Carried | None) -> Guesser:
        land, draft, kept = self._tracer.land, built.draft, self._tracer.kept
        scenario, exposure = land.scenario, land.scenario.exposure
        base = self.bases.get(Draft(banks=draft.banks), self._ledger.nothing)
        without = levels(scenario, draft.holding(base.outcome.floods))
        level = carried.level if carried else levels(scenario, draft.holding(built.outcome.floods))
        spread = Spread(land, np.where(kept, level, lifted(land, without, level)), kept)
        if carried is None:
            spread.calibrate(lines, np.isfinite(level))
        depth = np.maximum(without[exposure.cell] - land.ground[exposure.cell], 0)
        volume = np.bincount(exposure.owner, exposure.area * depth, exposure.count)
        harm = draft.harm_held(scenario, base.outcome)
        usual = harm.sum() / max(volume.sum(), 1e-30)
        little = WETTED * np.bincount(exposure.owner, exposure.area, exposure.count) + 1e-30
        severity = (harm + usual * little) / (volume + little)
        guesser = Guesser(self._tracer, spread, severity, self._rng)
        if carried is not None:
            return guesser.shading(lines, carried.shaded, carried.coarsening)
        return guesser.calibrated(
            lines, guesser.unprotected - draft.harm_held(scenario, built.outcome)
        )
