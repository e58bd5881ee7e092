"""New starts for annealing: the known lines that together do most for a sum."""

import random
from dataclasses import replace

import numpy as np

from ofmp_core.search.planning.aims import drawn_between
from ofmp_core.search.planning.benches import Bench, Benches
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.land import Land
from ofmp_core.search.planning.ledger import Ledger
from ofmp_core.search.planning.parts import Parts

TOO_DEAR = 1.3  # times a sum, from which annealing is not expected to bring lines within it
TRADE = (0.1, 0.7)  # what money buys in annealing, against what it does on average
DEARER_TO_CUT = 2.0  # times as much is lost by money that must be saved
DOUBT = 0.01  # of the harm: sets of lines that gain this much less are tried too


class Recombiner:
    """Keeps lines apart by the banks that they were built with, and the floods that they hold."""

    def __init__(self, land: Land, ledger: Ledger, benches: Benches, rng: random.Random) -> None:
        self._land, self._ledger, self._benches, self._rng = land, ledger, benches, rng
        self._parts: dict[Draft, Parts] = {}

    def take_apart(self, built: Built) -> None:
        """Keep the lines of a simulated scheme, however good, for use in others."""
        bases, basis = self._benches.bases, replace(built.draft, polders=(), lines=())
        self._parts = {key: kept for key, kept in self._parts.items() if kept.base.draft in bases}
        if built.lines and (base := bases.get(replace(basis, held=None))):
            if basis not in self._parts:
                self._parts[basis] = Parts(self._land, base)
            self._parts[basis].add(built, self._benches.of(built))

    def bench(self, money: float) -> Bench | None:
        """One with those lines on it, and with the sum of their figures."""
        rng, ledger, whole = self._rng, self._ledger, self._ledger.nothing.merit
        if ledger.protects:  # the rest goes on buildings
            money *= rng.random()
        sets = [
            (basis, chosen, cost, parts.base.merit - sum(part.gain for part in chosen))
            for basis, parts in self._parts.items()
            for chosen in parts.sets(ledger.budget)
            if (cost := parts.base.cost + sum(part.cost for part in chosen)) < TOO_DEAR * money
        ]
        if not sets:
            return None
        costs, merits = np.array([row[2:] for row in sets]).T
        # Annealing trades money for harm, at a rate that is not known beforehand.
        rate = drawn_between(rng, TRADE) * (whole - merits.min()) / money
        fitted = merits + rate * (costs - money) * np.where(costs > money, DEARER_TO_CUT, 1)
        basis, chosen, cost, merit = sets[np.argmin([rng.gauss(m, DOUBT * whole) for m in fitted])]
        base, source = self._parts[basis].base, max(chosen, key=lambda part: part.gain).source
        alike = [
            b for b in self._benches.at_hand() if replace(b.draft, polders=(), lines=()) == basis
        ]
        nearest = min(
            alike, key=lambda b: (b.draft is not source, abs(b.cost - cost)), default=base
        )
        lines = [line for part in chosen for line in part.lines]
        harm = np.maximum(base.harm - sum(part.saves for part in chosen), 0)
        guesser = self._benches.of(nearest).guesser.calibrated(lines, base.harm - harm)
        return Bench(basis, cost, max(merit, harm.sum()), harm, guesser, guesser.guess(lines))
