"""Drafts that only a simulation can judge: blind changes to a scheme's levees and banks.

The guess of the water cannot see a pool fill, or fast flow leave a shadow. So here it only prices
the lines. One that comes to cross the main current gets an outlet, and is a storage bank.
"""

import math
import random
from dataclasses import replace

import numpy as np

from ofmp_core.measures import Storage
from ofmp_core.search.planning.aims import Aims
from ofmp_core.search.planning.benches import Bench, Benches
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.guesses import Guess
from ofmp_core.search.planning.ledger import Ledger
from ofmp_core.search.planning.lines import Corners, Line, Tracer, corners_of, shape_of
from ofmp_core.search.planning.moves import Moves, between
from ofmp_core.search.planning.outlets import Outlets

STRIDES = (0.6, 8.0)  # cells: a smaller move seldom closes other faces
NEW, TIE, BORE, DROP = 0.3, 0.08, 0.12, 0.04  # the chances of the larger changes
SHIELD, WING, RING = 0.6, 0.3, 0.1  # those of each kind of new line
RESIZE = (0.1, 0.3)  # the spread of the logarithm of a bore: when its bank moves, and alone
TRIES = 40  # at a change that keeps the rules and the limit
CUTS = 4  # at an end, to bring a scheme within the limit
OF_THE_BEST = 0.85  # the chance of starting from the best within a sum, and not a dearer scheme
# Of the harm: a simulation this far behind the frontier is cut short. A new line may be of use yet.
HOPELESS = (0.005, 0.1)
MENDING = 1.3  # times its cost, that a scheme may take to be tied in


class Gambles:
    """Changes the schemes of `ledger`. Lines may become any of `kinds`."""

    def __init__(
        self,
        tracer: Tracer,
        ledger: Ledger,
        benches: Benches,
        kinds: tuple[str, ...],
        rng: random.Random,
    ) -> None:
        self._tracer, self._ledger, self._benches, self._kinds = tracer, ledger, benches, kinds
        self._aims = Aims(ledger, rng)
        self._rng, self._moves = rng, Moves(rng, tracer.land.grid.spacing, STRIDES)
        self._outlets = Outlets(tracer, ledger.nothing)
        self._tried: set[Draft] = set()

    def propose(self) -> Draft | None:
        for _ in range(TRIES):
            if draft := self._changed(*self._aims.target(OF_THE_BEST)):
                return draft
        return None

    def mended(self, sketch: Built) -> Draft | None:
        """A scheme with banks, and a line that is tied to nothing, put right."""
        money, budget = MENDING * sketch.cost, self._ledger.budget or math.inf
        money = min(money, budget) if sketch.cost <= budget else money
        return next(filter(None, (self._changed(sketch, money, False) for _ in range(CUTS))), None)

    def learn(self, draft: Draft, built: Built | None, improved: bool) -> None:
        """There is nothing to learn: a good scheme is in the ledger."""

    def _changed(self, parent: Built, money: float, blindly: bool = True) -> Draft | None:
        bench, rng = self._benches.of(parent), self._rng
        banks = {self._tracer.line(corners_of(bank.line)): bank for bank in parent.draft.banks}
        now = bench.guesser.guess([*banks, *bench.guess.lines]) if banks else bench.guess
        lines, resized = list(now.lines), blindly and bool(banks) and rng.random() < BORE
        for _ in range(1 + int(rng.expovariate(1.5)) if blindly and not resized else 0):
            lines = self._change(lines, bench, parent)
        limit = self._aims.limit(bench, money) + now.cost - bench.guess.cost
        guess = self._within(lines, bench, limit, len(banks))
        if guess is None or not guess.lines:
            return None
        dams = [line for line in guess.lines if self._tracer.dams(line)]
        stores = [self._bank(line, banks, guess, resized) for line in dams]
        levees = [self._tracer.joined(line.corners) for line in guess.lines if line not in dams]
        draft = replace(bench.draft, banks=tuple(stores), lines=tuple(map(shape_of, levees)))
        if draft in self._tried or (draft.banks, guess.lines) == (parent.draft.banks, now.lines):
            return None
        self._tried.add(draft)
        cost = bench.cost + guess.cost - now.cost
        new = len(guess.lines) > sum(any(map(line.overlaps, now.lines)) for line in guess.lines)
        return replace(draft, bound=self._aims.bound(draft, 0.95 * cost, HOPELESS[new]))

    def _bank(self, line: Line, old: dict[Line, Storage], guess: Guess, resized: bool) -> Storage:
        """With about the bore of the nearest old bank, or else the least."""
        if line in old and not resized:
            return old[line]
        shape = shape_of(line.corners)
        outlets = [bank.outlet for bank in old.values()]
        like = min(outlets, key=lambda outlet: outlet.line.distance(shape), default=None)
        bore = like.area * math.exp(self._rng.gauss(0, RESIZE[resized])) if like else 0
        return self._outlets.bank(line, bore, guess.level)

    def _change(self, lines: list[Line], bench: Bench, parent: Built) -> list[Line]:
        """The lines after one change; as they were if it breaks a rule."""
        rng, additions = self._rng, bench.guesser.additions
        for _ in range(TRIES):
            chance, others = rng.random() * (1 if lines else NEW), lines
            if chance < NEW:
                if not parent.harm.any():
                    continue
                kinds = additions.shield, additions.wing, additions.ring
                (draw,) = rng.choices(kinds, (SHIELD, WING, RING))
                shapes = [draw(parent.harm)]
            else:
                (old,) = rng.choices(lines, [math.sqrt(line.length) for line in lines])
                others, chance = [line for line in lines if line is not old], chance - NEW
                if chance < DROP:
                    return others
                if chance < DROP + TIE and not old.closed:
                    shapes = [additions.tied(old.corners[:: rng.choice((1, -1))])]
                else:
                    shapes = self._moves.change(old.corners)
            new = [self._tracer.on_the_map(corners) for corners in shapes if corners]
            if new and all(map(self._allowed, new)):
                return [line for line in others if not any(map(line.crosses, new))] + new
        return lines

    def _allowed(self, line: Line) -> bool:
        dams = self._tracer.dams(line)
        if line.faults > dams:
            return False
        if not dams:
            return "levee" in self._kinds
        return "storage" in self._kinds and self._outlets.serves(line)

    def _within(self, lines: list[Line], bench: Bench, limit: float, banks: int) -> Guess | None:
        """The lines, each tied to something, and cut back until they cost at most `limit`."""
        guesser, outlet = bench.guesser, self._tracer.land.scenario.costs.outlet_each
        for _ in range(CUTS + 1):
            if not lines or not all(map(self._allowed, lines)):
                return None
            guess = guesser.guess(lines)
            added = sum(map(bool, map(self._tracer.dams, lines))) - banks
            excess = guess.cost + added * outlet - limit
            old = next((one for one in lines if len(one.outflanked(guess.level)) > 1), None)
            if old is not None:
                corners = guesser.additions.tied(_lower_end_first(old, guess)[::-1])
            elif excess > 0:
                old = self._rng.choice(lines)
                cut = 1.1 * excess / guess.cost * sum(line.length for line in lines)
                corners = [] if old.closed else between(_lower_end_first(old, guess), cut, math.inf)
            else:
                return guess
            lines = [line for line in lines if line is not old]
            lines += [self._tracer.on_the_map(corners)] if corners else []
            if corners and any(map(lines[-1].crosses, lines[:-1])):
                return None
        return None


def _lower_end_first(line: Line, guess: Guess) -> Corners:
    """Its corners from the end that trails, or else from the one in the lower water."""
    if len(loose := line.outflanked(guess.level)) == 1:
        return line.corners[:: next(iter(loose))]
    water = guess.level[line.sides].max(axis=1)[np.argsort(line.spans[:, 1])]
    water = water[np.isfinite(water)]
    return line.corners[:: 1 if not len(water) or water[0] < water[-1] else -1]
