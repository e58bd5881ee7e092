"""Reading a series that is joined by straight lines."""

from ofmp_core.flood.kernels.layout import Curves
from ofmp_core.jit import routine


@routine
def _locate(curves: Curves, k: int, time: float) -> tuple[int, float, float]:
    """The last entry at or before `time`, the seconds since, and the value, held at the ends."""
    low, high = curves.first[k], curves.first[k + 1] - 1
    if time < curves.times[low]:
        return low, 0.0, curves.values[low]
    if time >= curves.times[high]:
        return high, 0.0, curves.values[high]
    while high - low > 1:
        middle = (low + high) >> 1
        if curves.times[middle] <= time:
            low = middle
        else:
            high = middle
    since = time - curves.times[low]
    share = since / (curves.times[high] - curves.times[low])
    return low, since, curves.values[low] + share * (curves.values[high] - curves.values[low])


@routine
def value_at(curves: Curves, k: int, time: float) -> float:
    return _locate(curves, k, time)[2]


@routine
def integral(curves: Curves, k: int, start: float, end: float) -> float:
    """Exact, so that no time step can miss a brief pulse."""
    a, since_a, value_a = _locate(curves, k, start)
    b, since_b, value_b = _locate(curves, k, end)
    beyond_a = since_a * (curves.values[a] + value_a) / 2
    beyond_b = since_b * (curves.values[b] + value_b) / 2
    return max((curves.cumulative[b] - curves.cumulative[a]) + (beyond_b - beyond_a), 0.0)


@routine
def highest(curves: Curves, k: int, start: float, end: float) -> float:
    a, _, value_a = _locate(curves, k, start)
    b, _, value_b = _locate(curves, k, end)
    peak = max(value_a, value_b)
    for entry in range(a + 1, b + 1):
        peak = max(peak, curves.values[entry])
    return peak
