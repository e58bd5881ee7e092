"""Drafts that reshape a scheme: its lines are moved, shortened, added to and dropped."""

import math
import random
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ofmp_core.measures import Design
from ofmp_core.search.planning.doors import Offers
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.land import Values
from ofmp_core.search.planning.ledger import WORTH_A_RUN, Hope, Ledger
from ofmp_core.search.planning.lines import Line, Tracer, corners_of, shape_of
from ofmp_core.search.planning.polders import Polder
from ofmp_core.search.planning.polish import Guess, Polisher, Terms
from ofmp_core.search.planning.spread import Spread, lifted
from ofmp_core.search.planning.water import levels
from ofmp_core.search.study import Study

# A guess takes as long as this many cell-steps of the solver, and this many more for a wet cell.
GUESS_WORK, GUESS_WORK_PER_CELL = 10_000, 1.2
EFFORT = 0.7  # time spent guessing, against that of the simulation that follows
STEPS = (150, 6000)  # the least and the most guesses in one annealing
RIVALS = 3  # annealings, of which the best is simulated, while simulations are few
RUNNERS_UP = 30  # annealed drafts that lost to a rival, and are weighed again later
AT_GAPS = 0.8  # with no budget, the chance of aiming at a gap in the frontier, and not anywhere
SAME_SUM = 0.03  # of the range of sums: a gap is aimed at less for each earlier try this near
FEW = 60  # simulations left
RATES = (0.03, 0.6)  # what money must buy within the limit, against what it does on average
ROOM = (0.003, 0.3)  # of the harm, that is feared from taking all the room from the flood
RESERVE = (0.002, 0.03)  # of a sum, that is left for the water to stand higher than guessed
MENDING = 1.08  # times its cost, that any other may take to be put right
UNSEEN = 1.06  # what lines are taken to cost, against the guess, before their first simulation
NEAR_BUDGET = 1.3  # a new scheme within this factor of the budget is fitted to it
# The chance of starting with a line added, to a scheme that is too dear and to one that is not.
GRAFT = (0.1, 0.4)
WING = 0.2  # the chance that a blind change starts with a new line
ROUNDS = 3  # of annealing with nothing to show, before it rests
TRIES = 30  # at a blind change that keeps the rules and the limit
HOPELESS = 0.08  # of the harm: a simulation that is this far behind the frontier is cut short
WETTED = 0.05  # m on an asset, from which its own harm tells what more water would do
FEWEST_SPARES = 10  # polders that an annealing may swap in
BENCHES = 12  # schemes that are kept ready for guessing


class Bench(NamedTuple):
    """A scheme ready to be reshaped, and what is guessed of it as it stands."""

    built: Built
    polisher: Polisher
    guess: Guess

    def hope(self, guess: Guess, offers: Offers, shields: Values) -> Hope:
        """The scheme's simulated figures, changed by as much as the guess has."""
        built, harm = self.built, self.built.harm
        left = np.maximum(harm + guess.harm - self.guess.harm, 0)
        cost = built.cost + guess.cost - self.guess.cost
        merit = left.sum() + (built.merit - harm.sum()) * min(
            left.sum() / max(harm.sum(), 1e-30), 1
        )
        return Hope(cost, merit, Offers(offers.prices, shields * left))


class Reshaper:
    """Works on the schemes of `ledger`. `stock` gives the polders that may be added to them."""

    def __init__(
        self,
        study: Study,
        tracer: Tracer,
        ledger: Ledger,
        stock: Callable[[], Sequence[Polder]],
        effort: float = EFFORT,
    ) -> None:
        self._study, self._tracer, self._ledger, self._stock = study, tracer, ledger, stock
        self._land = tracer.land
        self._rng = random.Random(int(study.rng.integers(2**63)))
        self.bases = {ledger.nothing.draft: ledger.nothing}
        """The schemes with no lines, by their drafts."""
        self._benches: dict[Built, Bench] = {}
        self._rings: dict[Polder, list[Line]] = {}
        self._lines: dict[Built, list[Line]] = {}
        self._tried: set[Draft] = set()
        self._options: deque[tuple[Draft, Hope]] = deque(maxlen=RUNNERS_UP)
        self._aimed: deque[float] = deque(maxlen=RIVALS * FEW)
        nothing, flow = ledger.nothing, tracer.flow
        self._offers = ledger.kept[nothing].offers
        self._shields = self._offers.gains / np.maximum(nothing.harm, 1e-30)
        self._room = nothing.merit * flow / max(flow.sum(), 1e-30)
        each = GUESS_WORK + GUESS_WORK_PER_CELL * np.count_nonzero(flow)
        each *= 1 if study.repeatable else max(study.workers / 2, 1)  # one thread feeds them all
        self._steps = int(np.clip(effort * study.work / each, *STEPS))

    def propose(self) -> Draft | None:
        few = self._study.trials_left < FEW
        rivals = RIVALS if few else 1
        for _ in range(ROUNDS):
            for _ in range(rivals):
                if option := self._annealed(*self._target(), rivals):
                    self._options.append(option)
            untried = [option for option in self._options if option[0] not in self._tried]
            if draft := self._best(untried, choosy=True):
                return draft
        return None

    def gamble(self) -> Draft | None:
        """A change that only a simulation can judge."""
        for _ in range(TRIES):
            if draft := self._best([self._blind(*self._target())], choosy=False):
                return draft
        return None

    def learn(self, draft: Draft, built: Built | None, improved: bool) -> None:
        """There is nothing to learn: a good scheme is in the ledger."""

    def finished(
        self, sketch: Built, expected: Values | None = None, swaps: bool = False
    ) -> Draft | None:
        """A scheme whose lines are only roughly right, with them polished.

        `expected` are its levels, if it was simulated on other cells. With `swaps`, whole lines
        may be exchanged too.
        """
        bench, budget = self._bench(sketch, expected), self._ledger.budget
        if expected is not None:  # its crests were for the water on those cells
            others = sketch.cost - Design(sketch.lines).cost(self._land.scenario)
            built = replace(sketch, cost=others + UNSEEN * bench.guess.cost)
            bench = bench._replace(built=built)
        money = MENDING * bench.built.cost
        if budget is not None and 1 / NEAR_BUDGET < bench.built.cost / budget < NEAR_BUDGET:
            money = budget
        guess = self._anneal(bench, bench.guess, money, self._steps, swaps, keen=True)
        draft = self._best([self._draft(bench, guess)], choosy=False)
        return draft and replace(draft, bound=math.inf)

    def _target(self) -> tuple[Built, float]:
        """A sum to aim at, and a scheme near it."""
        ledger, rng, money = self._ledger, self._rng, self._sum()
        best = min(ledger.kept, key=lambda built: float(ledger.kept[built].buys(np.array(money))))
        dearer = sorted((b for b in ledger.kept if b.cost > money), key=lambda built: built.cost)
        if dearer and rng.random() < (0.5 if best.lines else 0.8):
            return dearer[int(len(dearer) * rng.random() ** 4)], money
        return best, money

    def _sum(self) -> float:
        sums, weights = self._ledger.aim()
        if self._ledger.budget is None and self._rng.random() < AT_GAPS:
            sums, gains = self._ledger.gaps()
            tries = np.abs(sums[:, None] - np.array(self._aimed)) < SAME_SUM * sums[-1]
            weights = gains / (1 + tries.sum(axis=1)) if gains.any() else weights
        (money,) = self._rng.choices(sums.tolist(), weights.tolist())
        self._aimed.append(money)
        return float(money)

    def _annealed(self, parent: Built, money: float, rivals: int) -> tuple[Draft, Hope] | None:
        bench, rng = self._bench(parent), self._rng
        start = bench.guess
        if not start.lines or rng.random() < GRAFT[parent.cost < money]:
            start = bench.polisher.guess(self._grafted(bench, money))
        steps = max(self._steps // rivals, STEPS[0])
        return self._draft(bench, self._anneal(bench, start, money, steps, swaps=True))

    def _grafted(self, bench: Bench, money: float) -> list[Line]:
        """With a polder round assets that are still wet."""
        lines, harm = bench.guess.lines, bench.built.harm
        stock = [p for p in self._stock() if p.cost < NEAR_BUDGET * money and p.saves(harm) > 0]
        if not stock:
            return list(lines)
        (polder,) = self._rng.choices(stock, [(p.saves(harm) / p.cost) ** 2 for p in stock])
        return bench.polisher.with_lines(lines, self._stretches(polder))

    def _stretches(self, polder: Polder) -> list[Line]:
        """The parts of its ring that the flood with no measures reaches."""
        if polder not in self._rings:
            polisher = self._bench(self._ledger.nothing).polisher
            ring = self._tracer.line(corners_of(shapely.LineString(polder.ring.exterior)))
            self._rings[polder] = polisher.trimmed(polisher.guess([ring]))
        return self._rings[polder]

    def _spares(self) -> list[list[Line]]:
        """Each line on the frontier, and as many polders."""
        self._lines = {built: self._lines_of(built) for built in self._ledger.kept}
        spares, stock = [[line] for lines in self._lines.values() for line in lines], self._stock()
        chosen = self._rng.sample(stock, min(max(len(spares), FEWEST_SPARES), len(stock)))
        return spares + [lines for lines in map(self._stretches, chosen) if lines]

    def _lines_of(self, built: Built) -> list[Line]:
        known = self._lines.get(built)
        return known or [self._tracer.line(corners_of(levee.line)) for levee in built.lines]

    def _blind(self, parent: Built, money: float) -> tuple[Draft, Hope] | None:
        """A change that is judged by its cost alone, for what the guess cannot see."""
        bench, rng = self._bench(parent), self._rng
        spare = max(self._limit(bench, money), 0.0)
        guess, changes = bench.guess, 1 + int(rng.expovariate(1))
        if parent.harm.any() and (not guess.lines or rng.random() < WING):
            guess = bench.polisher.guess(bench.polisher.with_wing(guess, parent.harm))
            changes = 0
        for _ in range(TRIES):
            if changes <= 0 and guess.cost <= spare:
                break
            if lines := bench.polisher.changed(guess.lines):
                new = bench.polisher.guess(lines)
                adrift = any(len(line.outflanked(new.level)) > 1 for line in lines)
                if not adrift and (new.cost <= spare or new.cost < guess.cost):
                    guess, changes = new, changes - 1
        found = self._draft(bench, guess)
        return found and (found[0], found[1]._replace(merit=self._ledger.nothing.merit))

    def _limit(self, bench: Bench, money: float) -> float:
        """What the lines may be guessed to cost, for the scheme to come to `money`."""
        return money * (1 - self._between(RESERVE)) - bench.built.cost + bench.guess.cost

    def _anneal(
        self, bench: Bench, start: Guess, money: float, steps: int, swaps: bool, keen: bool = False
    ) -> Guess:
        ledger = self._ledger
        average = (
            ledger.nothing.merit - ledger.buys(money)
        ) / money or ledger.nothing.merit / money
        if len(self._offers.order):  # the money that lines leave is spent on buildings
            marginal = (ledger.buys(0.8 * money) - ledger.buys(1.2 * money)) / (0.4 * money)
            rate = max(marginal, RATES[0] * average) * self._between((0.5, 1.5))
        else:
            rate = average * (RATES[0] * 2 if keen else self._between(RATES))
        terms = Terms(
            rate,
            self._limit(bench, money),
            average,
            self._room * self._between(ROOM),
            self._shields,
            self._offers.prices,
        )
        return bench.polisher.anneal(
            start, terms, steps, self._spares() if swaps else [], self._study.check
        )

    def _between(self, limits: tuple[float, float]) -> float:
        return math.exp(self._rng.uniform(*map(math.log, limits)))

    def _draft(self, bench: Bench, guess: Guess) -> tuple[Draft, Hope] | None:
        lines = tuple(shape_of(self._tracer.joined(line.corners)) for line in guess.lines)
        draft = replace(bench.built.draft, polders=(), lines=lines)
        if not lines or draft in self._tried:
            return None
        return draft, bench.hope(guess, self._offers, self._shields)

    def _best(self, options: Sequence[tuple[Draft, Hope] | None], choosy: bool) -> Draft | None:
        ledger, found = self._ledger, list(filter(None, options))
        if not found:
            return None
        promises = ledger.promises([hope for _, hope in found])
        if choosy and promises.max() < WORTH_A_RUN:
            return None
        draft, hope = found[int(np.argmax(promises))]
        self._tried.add(draft)
        if not len(self._offers.order):
            bound = ledger.buys(0.9 * hope.cost) + HOPELESS * ledger.nothing.merit
            draft = replace(draft, bound=bound if draft.held is None else math.inf)
        ledger.expected[draft] = hope
        return draft

    def _bench(self, built: Built, expected: Values | None = None) -> Bench:
        if built in self._benches:
            self._benches[built] = self._benches.pop(built)  # the oldest goes first
        else:
            if len(self._benches) >= BENCHES:
                del self._benches[next(iter(self._benches))]
            lines = self._lines_of(built)
            polisher = self._polisher(built, lines, expected)
            self._benches[built] = Bench(built, polisher, polisher.guess(lines))
        return self._benches[built]

    def _polisher(self, built: Built, lines: list[Line], carried: Values | None) -> Polisher:
        land, draft, kept = self._land, built.draft, self._tracer.kept
        scenario, exposure = land.scenario, land.scenario.exposure
        base = self.bases.get(Draft(banks=draft.banks), self._ledger.nothing)
        without = levels(scenario, draft.holding(base.outcome.floods))
        level = (
            levels(scenario, draft.holding(built.outcome.floods)) if carried is None else carried
        )
        spread = Spread(land, np.where(kept, level, lifted(land, without, level)), kept)
        if carried is None:
            spread.calibrate(lines, np.isfinite(level))
        depth = np.maximum(without[exposure.cell] - land.ground[exposure.cell], 0)
        volume = np.bincount(exposure.owner, exposure.area * depth, exposure.count)
        harm = draft.harm_held(scenario, base.outcome)
        usual = harm.sum() / max(volume.sum(), 1e-30)
        little = WETTED * np.bincount(exposure.owner, exposure.area, exposure.count) + 1e-30
        severity = (harm + usual * little) / (volume + little)
        return Polisher(self._tracer, spread, severity, self._rng)
