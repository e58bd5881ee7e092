"""Better lines for a sum of money, by annealing against a guess of what they would do."""

import math
import random
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from ofmp_core.jit import brief_kernel
from ofmp_core.scoring.problem import evaluate
from ofmp_core.search.planning.guesses import ADRIFT, Guess, Guesser
from ofmp_core.search.planning.land import Values
from ofmp_core.search.planning.lines import Corners, Line, Tracer
from ofmp_core.search.planning.moves import Moves
from ofmp_core.search.planning.spread import Spread
from ofmp_core.site.assets import Asset
from ofmp_core.site.scenario import Scenario

CORNER = 0.25  # cells of levee that a corner must save
HEAT = 0.25  # cells of levee by which a change may be for the worse, at first
OVERSPENDING = (1.0, 3.0, 30.0)  # how much dearer money beyond the limit is, stage by stage
SWAP = (0.25, 0.08, 0.02)  # the chance that a change is to swap other lines in, stage by stage
REACH = 0.08  # the chance that it is to reach round an asset
TIE = 0.06  # the same, to tie a loose end to the shore
RING = 0.02  # the same, to ring some assets
MERGE = 0.04  # the same, to make several rings one
DROP = 0.02  # the same, to drop a whole line
MENDS = 40  # changes that are tried on a line that breaks a rule
TIES = 6  # that are tried for each end that the water gets round on finer cells
BY_TYING = 0.4  # the share of those that tie an end to the shore


class Terms(NamedTuple):
    """What lines are judged by. `rate` is the harm that a unit of money should remove.

    Money beyond `limit` must remove `dear_rate`, and more. `room` is the harm feared from taking
    each cell from the flood. Protecting an asset alone removes the part `shields` of its harm, at
    `prices`.
    """

    rate: float
    limit: float
    dear_rate: float
    room: Values
    shields: Values
    prices: Values


class Polisher:
    """Changes lines at random, by steps of about `cell` m, and keeps what `guesser` likes."""

    def __init__(self, tracer: Tracer, guesser: Guesser, rng: random.Random, cell: float) -> None:
        self._tracer, self._guesser, self._rng = tracer, guesser, rng
        self._guess, self._additions = guesser.guess, guesser.additions
        self._moves, self._cell_price = Moves(rng, cell), guesser.cell_price

    def anneal(
        self,
        start: Guess,
        terms: Terms,
        steps: int,
        spares: Sequence[list[Line]],
        check: Callable[[], None],
    ) -> Guess:
        """`spares` are sets of lines to swap in. `check` is called often, and may raise."""
        bargain, shielded = terms.rate * terms.prices, terms.shields.any()
        corner = CORNER * self._cell_price * math.sqrt(terms.rate * terms.dear_rate)

        def overspent(guess: Guess) -> float:
            return terms.dear_rate * max(guess.cost - terms.limit, 0)

        def loss(guess: Guess, dearer: float) -> float:
            harm = guess.harm.sum() + _taken(terms.room, guess.level)
            if shielded:
                harm -= np.maximum(terms.shields * guess.harm - bargain, 0).sum()
            harm += corner * sum(len(line.corners) for line in guess.lines)
            harm += dearer * overspent(guess) + terms.dear_rate * guess.fines
            return float(harm + terms.rate * guess.cost)

        now = best = self._repaired(start, lambda g: loss(g._replace(fines=0), 0), check)
        record = loss(best, OVERSPENDING[-1])
        for stage, dearer in enumerate(OVERSPENDING):
            heat = HEAT * self._cell_price * terms.rate * (1 - stage / (len(OVERSPENDING) - 1))
            now = min(
                now, best, self._guess(self._guesser.trimmed(now)), key=lambda g: loss(g, dearer)
            )
            least = loss(now, dearer)
            for _ in range(steps // len(OVERSPENDING)):
                check()
                if lines := self._tried(now, spares, SWAP[stage]):
                    new = self._guess(lines)
                    if (found := loss(new, dearer)) < least + heat * self._rng.expovariate(1):
                        now, least = new, found
                        final = found + overspent(new) * (OVERSPENDING[-1] - dearer)
                        best, record = (new, final) if final < record else (best, record)
        return min(best, now, key=lambda g: loss(g, OVERSPENDING[-1]))

    def tied_in(self, guess: Guess, rate: float) -> Guess:
        """With loose ends taken to the shore, where a unit of money so removes `rate` of harm.

        An end that just held on other cells may leak on these, and annealing might drop its line.
        """
        for old in guess.lines:
            for way in old.outflanked(guess.level):
                ties = (self._additions.tied(old.corners[::way])[::way] for _ in range(TIES))
                mends = filter(None, (self._replaced(guess.lines, old, [tie]) for tie in ties))
                best = min(
                    [guess, *map(self._guess, mends)],
                    key=lambda new: new.harm.sum() + rate * (new.cost + new.fines),
                )
                if best is not guess:
                    guess, old = best, best.lines[-1]
        return guess

    def _repaired(
        self, guess: Guess, loss: Callable[[Guess], float], check: Callable[[], None]
    ) -> Guess:
        """With the best of some mends to each line that offends. Annealing would take the first."""
        for _ in range(2 * len(guess.lines)):
            if (old := next(filter(guess.offends, guess.lines), None)) is None:
                break
            mends = []
            for _ in range(MENDS):
                check()
                ties = not old.closed and self._rng.random() < BY_TYING
                ends = old.corners[:: self._rng.choice((1, -1))]
                shapes = [self._additions.tied(ends)] if ties else self._moves.change(old.corners)
                if shapes and (lines := self._replaced(guess.lines, old, shapes)):
                    mends.append(self._guess(lines))
            mends = [
                new for new in mends if new.fines < guess.fines - ADRIFT * self._cell_price / 2
            ]
            if not mends:
                break
            guess = min(mends, key=loss)
        return guess

    def _tried(self, now: Guess, spares: Sequence[list[Line]], swap: float) -> list[Line]:
        """The lines after one change; none if that would break a rule."""
        if spares and self._rng.random() < swap:
            lines = with_lines(now.lines, self._rng.choice(spares))
            if len(lines) > 1 and self._rng.random() < 0.5:
                del lines[self._rng.randrange(len(lines))]
            return lines
        chance = self._rng.random()
        odds = (
            (self._reaching, REACH),
            (self._tied, TIE),
            (self._ringed, RING),
            (self._merged, MERGE),
        )
        for move, share in odds:
            if (chance := chance - share) < 0:
                return move(now) or self._changed(now.lines)
        return self._changed(now.lines)

    def _merged(self, guess: Guess) -> list[Line]:
        """The lines, with a few rings made one."""
        rings = [line.corners for line in guess.lines if line.closed]
        return self._with_ring(guess.lines, self._additions.merged(rings)) if rings[1:] else []

    def _changed(self, lines: Sequence[Line]) -> list[Line]:
        if not lines:
            return []
        (old,) = self._rng.choices(lines, [math.sqrt(line.length) for line in lines])
        dropped = self._rng.random() < DROP
        return self._replaced(lines, old, [] if dropped else self._moves.change(old.corners))

    def _reaching(self, guess: Guess) -> list[Line]:
        """The lines, with the nearest drawn out round an asset that is still wet."""
        if not guess.lines or not guess.harm.any():
            return []
        home = complex(self._additions.homes[self._additions.wet_asset(guess.harm)])
        old = min(guess.lines, key=lambda line: np.abs(line.array - home).min())
        return self._replaced(guess.lines, old, [self._moves.round(old.corners, home)])

    def _tied(self, guess: Guess) -> list[Line]:
        """The lines, with an end that the water gets round taken to the shore."""
        loose = [(line, way) for line in guess.lines for way in line.outflanked(guess.level)]
        if not loose:
            return []
        old, way = self._rng.choice(loose)
        return self._replaced(guess.lines, old, [self._additions.tied(old.corners[::way])])

    def _ringed(self, guess: Guess) -> list[Line]:
        """The lines, and a ring round assets that are still wet."""
        if not guess.harm.any():
            return []
        return self._with_ring(guess.lines, self._additions.ring(guess.harm))

    def _with_ring(self, lines: Sequence[Line], corners: Corners) -> list[Line]:
        ring = self._tracer.on_the_map(corners)
        others = [line for line in lines if not (line.closed and line.overlaps(ring))]
        return [] if ring.faults or any(map(ring.crosses, others)) else [*others, ring]

    def _replaced(self, lines: Sequence[Line], old: Line, shapes: list[Corners]) -> list[Line]:
        """The lines with `shapes` last, in place of `old`; none if that would break a rule."""
        others = [line for line in lines if line is not old]
        new = [self._tracer.on_the_map(corners) for corners in shapes]
        if sum(line.faults for line in new) > old.faults:
            return []
        if any(line.crosses(other) for line in new for other in others):
            return []
        return others + new


def with_lines(lines: Sequence[Line], new: list[Line]) -> list[Line]:
    """With `new` in place of those that lie about the same land."""
    return [line for line in lines if not any(map(line.overlaps, new))] + new


@brief_kernel
def _taken(room: Any, level: Any) -> float:
    total = 0.0
    for cell in range(len(room)):
        total += room[cell] if level[cell] == -math.inf else 0.0
    return total


def compile_kernels() -> None:
    """Polish a line on a small pond, so that no search spends its budget on compiling."""
    house = Asset("House", shapely.box(3, 3, 4, 4))
    pond = Scenario(np.zeros((5, 5)), 0.01, initial_depth=np.ones((5, 5)), assets=[house])
    tracer, everywhere = Tracer(pond, evaluate(pond, workers=1)), np.ones(pond.grid.size)
    spread = Spread(tracer.land, everywhere, tracer.kept)
    line = tracer.line([1 + 1j, 1 + 4j])
    guess = Guesser(tracer, spread, np.ones(1), random.Random(0)).guess([line])
    line.crosses(line)
    _taken(everywhere, guess.level)
