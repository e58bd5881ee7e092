"""The solvers. Every module here that defines a named `Strategy` adds one."""

from importlib import import_module
from pkgutil import iter_modules

from ofmp_core.search.strategies.strategy import STRATEGIES, Strategy

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

__all__ = ["STRATEGIES", "Strategy", "describe_solver", "solver_names"]


def solver_names() -> tuple[str, ...]:
    """The default first, then the others by name."""
    return tuple(sorted(STRATEGIES, key=lambda name: (name != "guided", name)))


def describe_solver(name: str) -> str:
    return STRATEGIES[name].summary
