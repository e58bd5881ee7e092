"""The errors that OFMP raises on purpose. Their messages are written for the user."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, cast

LARGEST = 1e30  # of any number that a user gives


class OfmpError(Exception):
    """Base of every error that carries a message for the user."""


class InputError(OfmpError, ValueError):
    """A file, field or argument is wrong. The message names it, the cause and the fix."""


class SimulationError(OfmpError):
    """A simulation became unstable or lost water, so it has no result."""


class Interrupted(Exception):
    """Work was abandoned because the caller asked for that."""


def number(
    field: str, value: object, *, above: float | None = None, at_least: float | None = None
) -> float:
    """`value` as a finite float within its bounds, or an error that names `field`."""
    size: Any = abs(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not size < math.inf:
        raise InputError(f"{field} must be a finite number, not {value!r}.")
    if size > LARGEST:
        raise InputError(f"{field} is impossibly large. Check the value and its unit.")
    result = float(cast(float, value))
    if above is not None and result <= above:
        raise InputError(f"{field} must be greater than {above:g}, not {result:g}.")
    if at_least is not None and result < at_least:
        raise InputError(f"{field} must be at least {at_least:g}, not {result:g}.")
    return result


def whole_number(field: str, value: object, at_least: int, at_most: int | None = None) -> int:
    """`value` as an int within its bounds, or an error that names `field`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{field} must be a whole number, not {value!r}.")
    if int(value) < at_least:
        raise InputError(f"{field} must be at least {at_least}, not {value}.")
    if at_most is not None and int(value) > at_most:
        raise InputError(f"{field} must be at most {at_most}, not {value}.")
    return int(value)


def unknown(what: str, value: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is none of `choices`, suggesting the nearest."""
    names = list(choices)
    nearest = get_close_matches(str(value).lower(), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"Unknown {what} {value!r}.{hint} Choose from: {', '.join(names)}.")


def excerpt(value: object) -> str:
    """Something from a file, quoted and short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:59] + "…")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
