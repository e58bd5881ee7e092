"""Better lines for a sum of money, by annealing against a guess of where the water would go."""

import math
import random
from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from ofmp_core.jit import brief_kernel
from ofmp_core.scoring.problem import evaluate
from ofmp_core.search.planning.additions import Additions
from ofmp_core.search.planning.land import Values
from ofmp_core.search.planning.lines import Corners, Line, Tracer
from ofmp_core.search.planning.moves import Moves, between
from ofmp_core.search.planning.shadows import Shadows
from ofmp_core.search.planning.spread import Spread
from ofmp_core.site.assets import Asset
from ofmp_core.site.scenario import Scenario

GRAZING = 0.25  # of the harm spared an asset, that is in doubt when a line shares its cell
CORNER = 0.25  # cells of levee that a corner must save
FAULT = 40.0  # cells of levee that an offence against the building rules is charged as
TRAILING = 1.5  # the same, for one end that the water gets round
ADRIFT = 25.0  # the same, for two: such a line is tied to nothing
TOO_TALL = 10.0  # times its price, for height beyond max_height
HEAT = 0.25  # cells of levee by which a change may be for the worse, at first
OVERSPENDING = (1.0, 3.0, 30.0)  # how much dearer money beyond the limit is, stage by stage
OVERLAP = 1.5  # cells by which a line is left to run on past the last water
SWAP = (0.25, 0.08, 0.02)  # the chance that a change is to swap other lines in, stage by stage
REACH = 0.08  # the chance that it is to reach round an asset
TIE = 0.06  # the same, to tie a loose end to the shore
RING = 0.02  # the same, to ring some assets
MERGE = 0.04  # the same, to make several rings one
MENDS = 40  # changes that are tried on a line that breaks a rule
DROP = 0.02  # the chance that a change is to drop a whole line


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


class Guess(NamedTuple):
    """Lines, with their expected cost, harm by asset and levels. `fines` are in money."""

    lines: tuple[Line, ...]
    cost: float
    harm: Values
    fines: float
    level: Values

    def offends(self, line: Line) -> bool:
        """Whether a line breaks a rule, or is tied to nothing."""
        return bool(line.faults) or len(line.outflanked(self.level)) > 1


class Polisher:
    """Judges lines by `spread`. A cubic metre on each asset does the harm `severity`."""

    def __init__(
        self, tracer: Tracer, spread: Spread, severity: Values, rng: random.Random
    ) -> None:
        self._tracer, self._spread, self._rng = tracer, spread, rng
        self._land = land = tracer.land
        self._moves, exposure = Moves(rng, land.grid.spacing), land.scenario.exposure
        self._floors, self._weights = (
            land.ground[exposure.cell],
            exposure.area * severity[exposure.owner],
        )
        costs, rules = land.scenario.costs, land.scenario.levee
        self._cell = land.grid.spacing
        self._cell_price = land.grid.spacing * (
            costs.levee_per_metre + costs.levee_per_square_metre * (rules.freeboard + 0.5)
        )
        level = spread.behind(())
        self.unprotected, self.additions = self._harm(level), Additions(tracer, level, rng)
        self._shadows = Shadows(land, (), level, self.unprotected)

    def calibrated(self, lines: Sequence[Line], saved: Values) -> Self:
        """A polisher that knows how much harm these lines have `saved` each asset."""
        twin, level, exposure = copy(self), self._spread.behind(lines), self._land.scenario.exposure
        twin._floors = self._land.ground[exposure.cell]
        excess = twin._harm(level) - np.maximum(self.unprotected - saved, 0)
        twin._shadows = Shadows(self._land, lines, level, excess.clip(0))
        # Where the water stood higher than guessed, the asset is taken to lie lower.
        wet = self._weights * (level[exposure.cell] > twin._floors)
        weights = np.bincount(exposure.owner, wet, exposure.count)
        lower = np.divide(excess.clip(max=0), weights, np.zeros(len(saved)), where=weights > 0)
        twin._floors += lower[exposure.owner]
        return twin

    def guess(self, lines: Sequence[Line]) -> Guess:
        land, level = self._land, self._spread.behind(lines)
        costs, rules = land.scenario.costs, land.scenario.levee
        harm, cost, fines = self._shadows.cast(lines, self._harm(level)), 0.0, 0.0
        for line in lines:
            face, excess = _face(
                line.sides, line.spans, level, land.footing, rules.max_height - rules.freeboard
            )
            cost += costs.levee_per_metre * line.length
            cost += costs.levee_per_square_metre * (face + rules.freeboard * line.length)
            fines += FAULT * line.faults + TOO_TALL * excess / self._cell
            if depths := line.outflanked(level):
                fines += (TRAILING + ADRIFT * (len(depths) - 1)) * (1 + min(depths.values()))
            if len(grazed := line.grazed):
                harm[grazed] += GRAZING * (self.unprotected[grazed] - harm[grazed])
        return Guess(tuple(lines), cost, harm, fines * self._cell_price, level)

    def _harm(self, level: Values) -> Values:
        exposure = self._land.scenario.exposure
        depth = np.maximum(level[exposure.cell] - self._floors, 0)
        harm = np.bincount(exposure.owner, self._weights * depth, exposure.count)
        return np.asarray(harm, np.float64)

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
            now = min(now, best, self.guess(self.trimmed(now)), key=lambda g: loss(g, dearer))
            least = loss(now, dearer)
            for _ in range(steps // len(OVERSPENDING)):
                check()
                if lines := self._tried(now, spares, SWAP[stage]):
                    new = self.guess(lines)
                    if (found := loss(new, dearer)) < least + heat * self._rng.expovariate(1):
                        now, least = new, found
                        final = found + overspent(new) * (OVERSPENDING[-1] - dearer)
                        best, record = (new, final) if final < record else (best, record)
        return min(best, now, key=lambda g: loss(g, OVERSPENDING[-1]))

    def _repaired(
        self, guess: Guess, loss: Callable[[Guess], float], check: Callable[[], None]
    ) -> Guess:
        """With the best of some mends to each line that offends. Annealing would take the first."""
        for _ in range(2 * len(guess.lines)):
            if (old := next(filter(guess.offends, guess.lines), None)) is None:
                break
            others, mends = [line for line in guess.lines if line is not old], []
            for _ in range(MENDS):
                check()
                ties = not old.closed and self._rng.random() < 0.4
                ends = old.corners[:: self._rng.choice((1, -1))]
                shapes = [self.additions.tied(ends)] if ties else self._moves.change(old.corners)
                if shapes and (lines := self._replaced(old, shapes, others)):
                    mends.append(self.guess(lines))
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
            lines = self.with_lines(now.lines, self._rng.choice(spares))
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
        return self._with_ring(guess.lines, self.additions.merged(rings)) if rings[1:] else []

    def _changed(self, lines: Sequence[Line]) -> list[Line]:
        if not lines:
            return []
        (old,) = self._rng.choices(lines, [math.sqrt(line.length) for line in lines])
        others = [line for line in lines if line is not old]
        if self._rng.random() < DROP:
            return others
        return self._replaced(old, self._moves.change(old.corners), others)

    def _reaching(self, guess: Guess) -> list[Line]:
        """The lines, with the nearest drawn out round an asset that is still wet."""
        if not guess.lines or not guess.harm.any():
            return []
        home = complex(self.additions.homes[self.additions.wet_asset(guess.harm)])
        old = min(guess.lines, key=lambda line: np.abs(line.array - home).min())
        others = [line for line in guess.lines if line is not old]
        return self._replaced(old, [self._moves.round(old.corners, home)], others)

    def _tied(self, guess: Guess) -> list[Line]:
        """The lines, with an end that the water gets round taken to the shore."""
        loose = [(line, way) for line in guess.lines for way in line.outflanked(guess.level)]
        if not loose:
            return []
        old, way = self._rng.choice(loose)
        others = [line for line in guess.lines if line is not old]
        return self._replaced(old, [self.additions.tied(old.corners[::way])], others)

    def _ringed(self, guess: Guess) -> list[Line]:
        """The lines, and a ring round assets that are still wet."""
        if not guess.harm.any():
            return []
        return self._with_ring(guess.lines, self.additions.ring(guess.harm))

    def _with_ring(self, lines: Sequence[Line], corners: Corners) -> list[Line]:
        ring = self._tracer.on_the_map(corners)
        others = [line for line in lines if not (line.closed and line.overlaps(ring))]
        return [] if ring.faults or any(map(ring.crosses, others)) else [*others, ring]

    def _replaced(self, old: Line, shapes: list[Corners], others: list[Line]) -> list[Line]:
        new = [self._tracer.on_the_map(corners) for corners in shapes]
        if sum(line.faults for line in new) > old.faults:
            return []
        if any(line.crosses(other) for line in new for other in others):
            return []
        return others + new

    @staticmethod
    def with_lines(lines: Sequence[Line], new: list[Line]) -> list[Line]:
        """With `new` in place of those that lie about the same land."""
        return [line for line in lines if not any(map(line.overlaps, new))] + new

    def trimmed(self, guess: Guess) -> list[Line]:
        """The lines without their dry stretches."""
        overlap, lines = OVERLAP * self._land.grid.spacing, []
        for line in guess.lines:
            wet = np.sort(line.spans[np.isfinite(guess.level[line.sides]).any(axis=1), 1])
            if not len(wet):
                continue
            corners = line.corners
            if line.closed:  # go round from a dry stretch, if there is one
                gaps = np.diff(wet, append=wet[0] + line.length)
                if gaps.max() <= 3 * overlap:
                    lines.append(line)
                    continue
                first = int(np.argmax(gaps)) + 1
                wet = np.r_[wet[first:], wet[:first] + line.length]
                corners = corners + 2 * corners[1:]
                wet += line.length * (wet[0] < overlap)
            for part in np.split(wet, np.flatnonzero(np.diff(wet) > 3 * overlap) + 1):
                piece = between(corners, float(part[0]) - overlap, float(part[-1]) + overlap)
                lines.append(self._tracer.tidied(piece))
        return lines


@brief_kernel
def _face(sides: Any, spans: Any, level: Any, ground: Any, most: float) -> tuple[float, float]:
    """The area of a line that lies under water, and the part of it that is more than `most` up."""
    face = excess = 0.0
    for k in range(len(sides)):
        a, b = sides[k, 0], sides[k, 1]
        depth = max(level[a], level[b]) - (ground[a] + ground[b]) / 2
        face += max(depth, 0) * spans[k, 0]
        excess += max(depth - most, 0) * spans[k, 0]
    return face, excess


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
    guess = Polisher(tracer, spread, np.ones(1), random.Random(0)).guess([line])
    line.crosses(line)
    _taken(everywhere, guess.level)
