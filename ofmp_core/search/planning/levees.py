"""Drafts of levees: the set of polders that promises to lower the frontier most."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ofmp_core.search.planning.doors import Offers
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.forecast import Forecast
from ofmp_core.search.planning.land import Land, Values
from ofmp_core.search.planning.ledger import WORTH_A_RUN, Hope, Ledger
from ofmp_core.search.planning.polders import Polder, Surveyor
from ofmp_core.search.study import Study

REDRAW_EVERY = 3  # drafts
REDRAWS = 4  # in a row with nothing to show, before it rests
AS_GOOD = 0.97  # of the cost and the harm of an earlier draft: a new one must promise less
PATIENCE = 40  # drafts in a row that improve nothing, before it rests


class Levees:
    """Adds polders to the scheme `basis`, with crests that hold the floods at positions `held`."""

    def __init__(
        self,
        study: Study,
        land: Land,
        ledger: Ledger,
        basis: Built,
        held: tuple[int, ...] | None = None,
    ) -> None:
        self._study, self._ledger, self.basis, self._held = study, ledger, basis, held
        floods, harm = (
            basis.outcome.floods,
            Draft(held=held).harm_held(study.scenario, basis.outcome),
        )
        self._surveyor = Surveyor(land, floods, held or range(len(floods)))
        self._forecast, self._offers = Forecast(harm), ledger.hope(basis).offers
        self._drawing = self._surveyor.everything(harm, self._worth)
        self._tried: set[frozenset[Polder]] = set()
        self._found: list[Hope] = []  # sketches are not in the ledger, but need no finding again
        self._failures = 0

    @property
    def stock(self) -> list[Polder]:
        return self._forecast.polders

    def propose(self) -> Draft | None:
        if self._failures >= PATIENCE or not self._forecast.harm.any():
            self._failures = 0
            return None
        self._draw()
        for attempt in range(REDRAWS + 1):
            if attempt or len(self._tried) % REDRAW_EVERY == REDRAW_EVERY - 1:
                self._drawing = self._variations()
                self._draw()
            if draft := self._most_promising():
                return draft
        return None

    def learn(self, draft: Draft, built: Built | None, improved: bool) -> None:
        self._failures = 0 if improved else self._failures + 1
        self._found += [self._ledger.hope(built).scaled(AS_GOOD, AS_GOOD)] if built else []
        merit = self.basis.merit if built is None else built.merit
        gain = max(self.basis.merit - merit, -self.basis.merit / 2)
        self._forecast.learn(draft.polders, built.polder_costs if built else (), gain)

    def _draw(self) -> None:
        for polder in self._drawing:
            if polder is None:
                self._study.check()
            else:
                self._forecast.add(polder)

    def _worth(self, rate: float) -> Values:
        """Keeping an asset dry is worth its harm, or less if protecting it alone would do."""
        harm, offers = self._forecast.harm, self._offers
        return rate * harm - np.maximum(rate * offers.gains - offers.prices, 0).clip(
            max=rate * harm
        )

    def _variations(self) -> Iterator[Polder | None]:
        """Draw again, against the water of a scheme on the frontier, at about its price."""
        rng, harm, ledger = self._study.rng, self._forecast.harm, self._ledger
        schemes = [built for built in ledger.kept if built.draft.banks == self.basis.draft.banks]
        parent = schemes[rng.integers(len(schemes))] if schemes else self.basis
        if ledger.budget is not None and schemes and rng.random() < 0.7:
            parent = min(schemes, key=lambda built: abs(built.cost - (ledger.budget or 0)))
        return self._surveyor.variations(parent.outcome.floods, harm, self._rate(), rng)

    def _rate(self) -> float:
        """The money for each unit of harm at which one of the polders, by chance, just pays."""
        forecast = self._forecast
        if not forecast.polders:
            return self._surveyor.dearest(forecast.harm)
        polder = forecast.polders[self._study.rng.integers(len(forecast.polders))]
        return polder.cost / polder.saves(forecast.harm)

    def _most_promising(self) -> Draft | None:
        forecast, basis, ledger, rng = self._forecast, self.basis, self._ledger, self._study.rng
        if not forecast.polders:
            return None
        costs, extra = forecast.guess(rng)
        holds, spare = forecast.holds, ledger.budget and max(ledger.budget - basis.cost, 1)
        gains = holds @ forecast.harm + extra
        sets = forecast.packed(costs, gains, spare)
        if len(self._offers.order):
            rate = self._rate() * math.exp(rng.normal())
            net = forecast.packed(costs, holds @ self._worth(rate) / rate + extra, spare)
            sets = np.unique(np.vstack([sets, net]), axis=0)
        # Chance picks the sets. Among so many, the luckiest would always seem worth a simulation.
        costs, extra = forecast.guess()
        drafts, hopes, gains = [], [], holds @ forecast.harm + extra
        for members in map(np.flatnonzero, sets):
            polders = tuple(forecast.polders[k] for k in members)
            if frozenset(polders) not in self._tried:
                dry = holds[members].any(axis=0)
                left = np.maximum(self._offers.gains - dry * forecast.harm, 0)
                merit = max(basis.merit - gains[members].sum(), left.sum())
                offers = Offers(self._offers.prices, left)
                hopes.append(Hope(basis.cost + costs[members].sum(), merit, offers))
                drafts.append(replace(basis.draft, polders=polders, held=self._held))
        if (
            not drafts
            or (promises := ledger.promises(hopes, rivals=self._found)).max() < WORTH_A_RUN
        ):
            return None
        best = int(np.argmax(promises))
        self._tried.add(frozenset(drafts[best].polders))
        ledger.expected[drafts[best]] = hopes[best]
        return drafts[best]
