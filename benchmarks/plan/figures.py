"""What several tables read from a run."""

from ofmp_core import Run


def left_within(run: Run, money: float) -> tuple[float, float]:
    """The cost of the frontier's best scheme within a sum, and the share of the harm it leaves."""
    affordable = [scheme for scheme in run.frontier if scheme.cost <= money]
    if not affordable:
        return 0.0, 1.0
    best = min(affordable, key=lambda scheme: scheme.objective)
    return best.cost, best.objective / run.baseline.objective


def verdict_of(run: Run) -> str:
    if run.confirmation is None:
        return "nothing built"
    verdict, share = run.confirmation.verdict, run.confirmation.share
    return f"{share:.0%} {run.confirmation.reason}" if verdict == "lower" else verdict
