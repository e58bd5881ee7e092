"""The settings of the next search."""

from collections import Counter
from typing import Any

import param

from ofmp_core import Design, Scenario, Settings
from ofmp_core.errors import number
from ofmp_core.limits import MAX_MEASURES
from ofmp_core.measures import KINDS, Measure, template
from ofmp_core.restriction import default_alpha
from ofmp_core.search.settings import DEFAULT_SECONDS, DEFAULT_WALLS
from ofmp_core.search.strategies import solver_names
from ofmp_dashboard.words import kinds, noun


class Controls(param.Parameterized):
    """Beside those below, it has a count for each kind of measure, named after the kind."""

    solver: Any = param.Selector(default="guided", objects=list(solver_names()))
    seconds = param.Number(DEFAULT_SECONDS, bounds=(1, None), label="Budget (s)")
    alpha = param.Number(5.0, bounds=(0, None), label="Alpha")
    sizes = param.Dict({}, doc="The dimensions of each kind of measure.")
    simulations = param.Integer(
        0, bounds=(0, None), label="Simulations", doc="Also stop after this many. 0: no limit."
    )
    seed = param.Integer(0, bounds=(0, 2**31), doc="Another seed tries other designs.")
    coarsen = param.Integer(
        0,
        bounds=(0, 64),
        label="Coarsening",
        doc="Search on cells this many times as wide, and confirm on the site's own. 0: automatic.",
    )
    overtopping_penalty = param.Number(
        0.0,
        bounds=(0, None),
        label="Overtopping",
        doc="Each m³ of water over a wall's crest counts as this many m³ on the assets.",
    )
    deepening_penalty = param.Number(
        0.0,
        bounds=(0, None),
        label="Deepening",
        doc="Each m³ by which other land gets over 10 cm deeper counts as this many.",
    )

    def suit(self, scenario: Scenario, settings: Settings | None = None) -> None:
        """Take the values that belong to a scenario, and those of a run on it."""
        sizes = {
            kind: {name: getattr(template(scenario, kind), name) for name in names}
            for kind, names in ((k, cls.default_size(scenario.grid)) for k, cls in KINDS.items())
        }
        values = {
            "alpha": default_alpha(scenario.grid),
            "sizes": sizes,
            "overtopping_penalty": scenario.overtopping_penalty,
            "deepening_penalty": scenario.deepening_penalty,
        }
        if settings is not None:
            values |= {kind: settings.measures.get(kind, 0) for kind in KINDS} | {
                "solver": settings.solver,
                "seconds": max(settings.seconds or self.seconds, 1),
                "alpha": settings.alpha or values["alpha"],
                "simulations": settings.simulations or 0,
                "seed": min(settings.seed, 2**31),
                "coarsen": settings.coarsen or 0,
            }
        self.param.update(values)

    def resize(self, kind: str, name: str, value: float) -> None:
        value = number(f"The {noun(kind)}'s {name.replace('_', ' ')}", value, above=0)
        self.sizes = self.sizes | {kind: self.sizes[kind] | {name: value}}

    def measure(self, scenario: Scenario, kind: str) -> Measure:
        """A measure of the chosen size."""
        return KINDS[kind](**(template(scenario, kind).properties() | self.sizes.get(kind, {})))

    def applied(self, scenario: Scenario) -> Scenario:
        """The scenario with the chosen sizes and penalties."""
        changes = {
            name: getattr(self, name)
            for name in ("overtopping_penalty", "deepening_penalty")
            if getattr(self, name) != getattr(scenario, name)
        }
        if any(self.measure(scenario, kind) != template(scenario, kind) for kind in KINDS):
            changes["sizes"] = self.sizes
        return scenario.replace(**changes) if changes else scenario

    def settings(self, start: Design | None = None) -> Settings:
        """With `start`, the numbers of measures are that design's."""
        counts = {kind: getattr(self, kind) for kind in kinds()}
        return Settings(
            measures=Counter(measure.kind for measure in start) if start else counts,
            solver=self.solver,
            alpha=self.alpha,
            seconds=self.seconds,
            simulations=self.simulations or None,
            seed=self.seed,
            coarsen=self.coarsen or None,
        )

    def values(self) -> dict[str, object]:
        return {name: value for name, value in self.param.values().items() if name != "name"}


for _kind in kinds():
    Controls.param.add_parameter(
        _kind,
        param.Integer(
            DEFAULT_WALLS if _kind == "wall" else 0,
            bounds=(0, MAX_MEASURES),
            label=f"{noun(_kind).capitalize()}s",
        ),
    )
