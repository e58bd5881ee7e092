"""Drafts that reshape a scheme: its lines are moved, shortened, added to and dropped."""

import math
import random
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ofmp_core.measures import Design
from ofmp_core.search.planning.aims import Aims, drawn_between
from ofmp_core.search.planning.benches import Bench, Benches, Carried
from ofmp_core.search.planning.drafts import Built, Draft
from ofmp_core.search.planning.guesses import Guess
from ofmp_core.search.planning.ledger import WORTH_A_RUN, Hope, Ledger
from ofmp_core.search.planning.lines import Line, Tracer, corners_of, shape_of
from ofmp_core.search.planning.polders import Polder
from ofmp_core.search.planning.polish import Polisher, Terms, with_lines
from ofmp_core.search.planning.recombining import Recombiner
from ofmp_core.search.planning.tails import tailed
from ofmp_core.search.planning.water import rains
from ofmp_core.search.study import Study

# A guess takes as long as this many cell-steps of the solver, and this many more for a wet cell.
GUESS_WORK, GUESS_WORK_PER_CELL = 10_000, 1.2
EFFORT = 0.7  # time spent guessing, against that of the simulation that follows
STEPS = (150, 3000)  # the least and the most guesses in one annealing
RIVALS = 3  # annealings, of which the best is simulated, while simulations are few
RUNNERS_UP = 30  # annealed drafts that lost to a rival, and are weighed again later
FEW = 60  # simulations left
RATES = (0.03, 0.6)  # what money must buy within the limit, against what it does on average
KEEN = 0.06  # the same, for a new scheme that is fitted to the budget
LEAST_RATE = 0.1  # of the harm, that any sum is expected to remove
ROOM = (0.003, 0.3)  # of the harm, that is feared from taking all the room from the flood
MENDING = (1.03, 1.1)  # times its cost, that a new scheme may take: if sound, and if not
TIMID = (0.05, 0.4)  # of its steps, that an annealing takes where the guess keeps failing
TAIL = 3.0  # cells by which a tied end is simulated longer
UNSEEN = 1.04  # what lines from other cells may cost, against the guess or their cost there
# Where a flood is dear, annealing is repeated if it leaves a fault, or less than this of the lines.
TRIES, COLLAPSED = 4, 0.6
NEAR_BUDGET = 1.3  # a new scheme within this factor of the budget is fitted to it
# The chance of starting with a line added, to a scheme that is too dear and to one that is not.
GRAFT = (0.1, 0.4)
RECOMBINE = 0.5  # the chance of starting from the lines of several schemes
OF_THE_BEST = 0.7  # the chance of starting from the best within a sum, and not a dearer scheme
ROUNDS = 3  # of annealing with nothing to show, before it rests
REAL_GAIN = 1e-3  # of the harm: a promise that ends those rounds when simulations are few
HOPELESS = 0.08  # of the harm: a simulation that is this far behind the frontier is cut short
FEWEST_SPARES = 10  # polders that an annealing may swap in


class Reshaper:
    """Works on the schemes of `ledger`. `stock` gives the polders that may be added to them.

    With a `coarsening`, their water was first found on cells so many times as large.
    """

    def __init__(
        self,
        study: Study,
        tracer: Tracer,
        ledger: Ledger,
        stock: Callable[[], Sequence[Polder]],
        effort: float = EFFORT,
        coarsening: int = 1,
    ) -> None:
        self._study, self._tracer, self._ledger, self._stock = study, tracer, ledger, stock
        self._land, self._cell = tracer.land, coarsening * tracer.land.grid.spacing
        self._tries = TRIES if coarsening > 1 else 1
        # Under rain no tail stays dry.
        self._tail = 0 if rains(study.scenario) else TAIL * self._cell
        self._rng = random.Random(int(study.rng.integers(2**63)))
        self.benches = Benches(tracer, ledger, self._rng)
        self.aims = Aims(ledger, self._rng)
        self.recombiner = Recombiner(tracer.land, ledger, self.benches, self._rng)
        self._rings: dict[Polder, list[Line]] = {}
        self._tried: set[Draft] = set()
        self._options: deque[tuple[Draft, Hope]] = deque(maxlen=RUNNERS_UP)
        nothing, flow = ledger.nothing, tracer.flow
        self._offers = ledger.kept[nothing].offers
        self._shields = self._offers.gains / np.maximum(nothing.harm, 1e-30)
        self._room = nothing.merit * flow / max(flow.sum(), 1e-30)
        each = GUESS_WORK + GUESS_WORK_PER_CELL * np.count_nonzero(flow)
        each *= 1 if study.repeatable else max(study.workers / 2, 1)  # one thread feeds them all
        self._steps = int(np.clip(effort * study.work / each, *STEPS))

    def propose(self) -> Draft | None:
        few = self._study.trials_left < FEW
        rivals = min(RIVALS, self._steps // STEPS[0]) if few else 1
        for turn in range(ROUNDS if self._ledger.narrow else 1, ROUNDS + 1):
            # Where simulations are counted and time is not, look longer for a real gain.
            least = REAL_GAIN if few and self._study.repeatable and turn < ROUNDS else WORTH_A_RUN
            for _ in range(rivals):
                self._options += filter(
                    None, self._annealed(*self.aims.target(OF_THE_BEST), rivals)
                )
            untried = [option for option in self._options if option[0] not in self._tried]
            if draft := self._best(untried, least):
                return draft
        return None

    def learn(self, draft: Draft, built: Built | None, improved: bool) -> None:
        """There is nothing to learn: a good scheme is in the ledger."""

    def finished(
        self, sketch: Built, carried: Carried | None = None, swaps: bool = False
    ) -> Draft | None:
        """A scheme whose lines are only roughly right, with them polished.

        It is `carried` if it was simulated on other cells. With `swaps`, whole lines may be
        exchanged too.
        """
        bench, budget = self.benches.of(sketch, carried), self._ledger.budget
        if carried is not None:  # its crests were for the water on those cells
            there = Design(sketch.lines).cost(self._land.scenario)
            bench = bench._replace(cost=sketch.cost - there + UNSEEN * max(bench.guess.cost, there))
        faulty = carried is not None or any(map(bench.guess.offends, bench.guess.lines))
        keen = budget is not None and 1 / NEAR_BUDGET < bench.cost / budget < NEAR_BUDGET
        money = budget if budget and keen else MENDING[faulty] * bench.cost
        start = bench.guess
        if carried is not None:
            rate = max(self._ledger.nothing.merit - start.harm.sum(), 0) / bench.cost
            start = self._polisher(bench).tied_in(start, rate)
        for _ in range(self._tries):
            guess = self._anneal(bench, start, money, self._steps, swaps, keen)
            sound = not any(line.faults for line in guess.lines)
            if sound and guess.cost > COLLAPSED * bench.guess.cost:
                break
        draft = self._best([self._draft(bench, guess)])
        return draft and replace(draft, bound=math.inf)

    def _annealed(
        self, parent: Built, money: float, rivals: int
    ) -> list[tuple[Draft, Hope] | None]:
        rng, options = self._rng, []
        recombines = rng.random() < RECOMBINE and not self._ledger.overrunning
        if recombines and (bench := self.recombiner.bench(money)):
            start = bench.guess
            if not any(map(start.offends, start.lines)):
                options.append(self._draft(bench, start))
        else:
            bench = self.benches.of(parent)
            start = bench.guess
            if not start.lines or rng.random() < GRAFT[parent.cost < money]:
                start = bench.guesser.guess(self._grafted(bench, money))
        steps = self._steps // rivals
        return [*options, self._draft(bench, self._anneal(bench, start, money, steps, swaps=True))]

    def _grafted(self, bench: Bench, money: float) -> list[Line]:
        """With a polder round assets that are still wet."""
        lines, harm = bench.guess.lines, bench.harm
        stock = [p for p in self._stock() if p.cost < NEAR_BUDGET * money and p.saves(harm) > 0]
        if not stock:
            return list(lines)
        (polder,) = self._rng.choices(stock, [(p.saves(harm) / p.cost) ** 2 for p in stock])
        return with_lines(lines, self._stretches(polder))

    def _stretches(self, polder: Polder) -> list[Line]:
        """The parts of its ring that the flood with no measures reaches."""
        if polder not in self._rings:
            guesser = self.benches.of(self._ledger.nothing).guesser
            ring = self._tracer.line(corners_of(shapely.LineString(polder.ring.exterior)))
            self._rings[polder] = guesser.trimmed(guesser.guess([ring]))
        return self._rings[polder]

    def _spares(self) -> list[list[Line]]:
        """Each line on the frontier, and as many polders."""
        spares, stock = [[line] for line in self.benches.on_the_frontier()], self._stock()
        chosen = self._rng.sample(stock, min(max(len(spares), FEWEST_SPARES), len(stock)))
        return spares + [lines for lines in map(self._stretches, chosen) if lines]

    def _anneal(
        self, bench: Bench, start: Guess, money: float, steps: int, swaps: bool, keen: bool = False
    ) -> Guess:
        ledger = self._ledger
        whole, dearer = ledger.nothing.merit, [b.cost for b in ledger.kept if b.cost > money]
        # A sum that buys little so far may yet buy as much for its money as a larger one.
        average = max((whole - ledger.buys(cost)) / cost for cost in (money, *dearer))
        average = max(
            average, (whole - bench.merit) / max(bench.cost, money), LEAST_RATE * whole / money
        )
        if ledger.protects:  # the money that lines leave is spent on buildings
            marginal = (ledger.buys(0.8 * money) - ledger.buys(1.2 * money)) / (0.4 * money)
            rate = max(marginal, RATES[0] * average) * drawn_between(self._rng, (0.5, 1.5))
        else:
            rate = average * (KEEN if keen else drawn_between(self._rng, RATES))
        if ledger.overrunning:  # the guess holds only near the lines that were simulated
            steps, swaps = int(steps * drawn_between(self._rng, TIMID)), False
        terms = Terms(
            rate,
            self.aims.limit(bench, money),
            average,
            self._room * drawn_between(self._rng, ROOM),
            self._shields,
            self._offers.prices,
        )
        spares = self._spares() if swaps else []
        return self._polisher(bench).anneal(start, terms, steps, spares, self._study.check)

    def _polisher(self, bench: Bench) -> Polisher:
        return Polisher(self._tracer, bench.guesser, self._rng, self._cell)

    def _draft(self, bench: Bench, guess: Guess) -> tuple[Draft, Hope] | None:
        tracer = self._tracer
        lines = [tracer.line(tracer.joined(line.corners)) for line in guess.lines]
        draft = replace(bench.draft, lines=tuple(shape_of(line.corners) for line in lines))
        if not lines or draft in self._tried:
            return None
        if self._tail:
            for k, line in enumerate(lines):
                others = lines[:k] + lines[k + 1 :]
                lines[k] = tracer.line(tailed(tracer, line, others, guess.level, self._tail))
            draft = replace(draft, tailed=tuple(shape_of(line.corners) for line in lines))
        return draft, bench.hope(guess, self._offers, self._shields)

    def _best(self, options: Sequence[tuple[Draft, Hope] | None], least: float = 0) -> Draft | None:
        ledger, found = self._ledger, list(filter(None, options))
        if not found:
            return None
        promises = ledger.promises([hope for _, hope in found])
        if promises.max() < least:
            return None
        draft, hope = found[int(np.argmax(promises))]
        self._tried.add(draft)
        draft = replace(draft, bound=self.aims.bound(draft, 0.9 * hope.cost, HOPELESS))
        ledger.expected[draft] = hope
        return draft
