"""What lines would cost and save, by a guess of where the water would go."""

import random
from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np

from ofmp_core.jit import brief_kernel
from ofmp_core.search.planning.additions import Additions
from ofmp_core.search.planning.land import Values
from ofmp_core.search.planning.lines import Line, Tracer
from ofmp_core.search.planning.moves import between
from ofmp_core.search.planning.shadows import Shadows
from ofmp_core.search.planning.spread import Spread

GRAZING = 0.25  # of the harm spared an asset, that is in doubt when a line shares its cell
FAULT = 40.0  # cells of levee that an offence against the building rules is charged as
TRAILING = 1.5  # the same, for one end that the water gets round
ADRIFT = 25.0  # the same, for two: such a line is tied to nothing
TOO_TALL = 10.0  # times its price, for height beyond max_height
OVERLAP = 1.5  # cells by which a line is left to run on past the last water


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


class Guesser:
    """Judges lines by `spread`. A cubic metre on each asset does the harm `severity`."""

    def __init__(
        self, tracer: Tracer, spread: Spread, severity: Values, rng: random.Random
    ) -> None:
        self._tracer, self._spread = tracer, spread
        self._land = land = tracer.land
        exposure = land.scenario.exposure
        self._floors = land.ground[exposure.cell]
        self._weights = exposure.area * severity[exposure.owner]
        costs, rules = land.scenario.costs, land.scenario.levee
        self._cell = land.grid.spacing
        self.cell_price = land.grid.spacing * (
            costs.levee_per_metre + costs.levee_per_square_metre * (rules.freeboard + 0.5)
        )
        level = spread.behind(())
        self.unprotected, self.additions = self._harm(level), Additions(tracer, level, rng)
        self._shadows = Shadows(land, (), level, np.zeros(exposure.count))

    def calibrated(self, lines: Sequence[Line], saved: Values) -> Self:
        """One that knows how much harm these lines have `saved` each asset."""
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

    @property
    def shaded(self) -> Values:
        """The share of each asset's harm that the lines it knows saved beyond the guess."""
        return self._shadows.unseen / np.maximum(self.unprotected, 1e-30)

    def shading(self, lines: Sequence[Line], shaded: Values, coarsening: int) -> Self:
        """One that expects of these lines the shadows that they cast on larger cells."""
        twin, level = copy(self), self._spread.behind(lines)
        twin._shadows = Shadows(self._land, lines, level, shaded * self.unprotected, coarsening)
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
        return Guess(tuple(lines), cost, harm, fines * self.cell_price, level)

    def _harm(self, level: Values) -> Values:
        exposure = self._land.scenario.exposure
        depth = np.maximum(level[exposure.cell] - self._floors, 0)
        harm = np.bincount(exposure.owner, self._weights * depth, exposure.count)
        return np.asarray(harm, np.float64)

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
