"""How near the solver's step comes to the arithmetic limit of this processor.

The operations in a step are counted by running the kernels' Python source on values that only
keep a tally. The processor's peak rates come from loops that never touch memory.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
import numpy as np

from benchmarks import cases
from benchmarks.reporting import machine, print_table
from ofmp_core import simulate
from ofmp_core.flood.kernels import flux, friction, layout, reconstruction, rows, update
from ofmp_core.flood.kernels.lanes import LANES, broadcast, largest, root


class Tally:
    """Stands for a vector that varies from block to block. Constants stay plain numbers."""

    def __init__(self, counts: Counter[str], is_product: bool = False) -> None:
        self.counts, self.is_product = counts, is_product

    def spend(self, kind: str) -> "Tally":
        self.counts[kind] += 1
        return Tally(self.counts, kind == "multiply")

    def __add__(self, other: object) -> "Tally":
        for term in (self, other):
            if isinstance(term, Tally) and term.is_product:
                term.is_product = False
                return Tally(self.counts)  # one fused multiply-add, already counted
        return self.spend("other")

    def __mul__(self, _: object) -> "Tally":
        return self.spend("multiply")

    def __truediv__(self, _: object) -> "Tally":
        return self.spend("divide")

    def __gt__(self, _: object) -> "Tally":
        return self.spend("other")

    def __and__(self, _: object) -> "Tally":
        return self  # masks are combined outside the vector units

    __radd__ = __sub__ = __rsub__ = __add__
    __rmul__, __rtruediv__, __le__ = __mul__, __truediv__, __gt__


def count_operations(rough: bool) -> Counter[str]:
    """The vector operations of one block's step, without its rare branches."""
    counts: Counter[str] = Counter()
    names: dict[str, Any] = {}
    for module in (flux, friction, reconstruction, rows, update):
        for name, value in vars(module).items():
            source = getattr(value, "py_func", None)
            names[name] = FunctionType(source.__code__, names) if source else value
    simple = ("larger", "smaller", "where", "magnitude", "shift_in", "shift_out", "bit_pattern")
    for name in (*simple, "from_bit_pattern", "raise_to"):
        names[name] = lambda *_: Tally(counts).spend("other")
    names["root"] = lambda _: Tally(counts).spend("root")
    names["load"] = lambda *_: Tally(counts)
    names["broadcast"] = float
    names["store"] = names["prefetch"] = names["bits"] = lambda *_: 0
    anywhere: dict[int, int] = defaultdict(int)  # stands for every pointer
    names["ahead"] = lambda *_: anywhere

    step = rows.Step(LANES, 1, anywhere, rough, False, False, False, 1, 1, 1, 1)
    one_block = defaultdict(int, {layout.DUE: 1, layout.VISITED: 1})
    row = rows.Row(anywhere, anywhere, anywhere, anywhere, one_block)
    names["reconstruct"](step, row, *[anywhere] * 5)
    names["find_fluxes"](step, row, anywhere, anywhere)
    names["limit_outflow"](step, row, anywhere)
    names["apply_gains"](step, row, anywhere, anywhere)
    names["finish_cells"](step, row, anywhere, anywhere, 0)
    return counts


def peak_nanoseconds(first: Callable[..., Any], second: Callable[..., Any]) -> float:
    """The time for one vector operation, in six independent chains of each of two formulas."""
    f, g = numba.njit(first, forceinline=True), numba.njit(second, forceinline=True)

    @numba.njit
    def chains(seeds: Any, repeats: int) -> float:
        a, b, c = broadcast(seeds[0]), broadcast(seeds[1]), broadcast(seeds[2])
        d, e, h = broadcast(seeds[3]), broadcast(seeds[4]), broadcast(seeds[5])
        p, q, r, s, t, u, k = a + 1, b + 1, c + 1, d + 1, e + 1, h + 1, broadcast(seeds[6])
        for _ in range(repeats):
            a, b, c, d, e, h = f(a, k), f(b, k), f(c, k), f(d, k), f(e, k), f(h, k)
            p, q, r, s, t, u = g(p, k), g(q, k), g(r, k), g(s, k), g(t, k), g(u, k)
        return largest(a + b + c + d + e + h + p + q + r + s + t + u)

    seeds, repeats, times = np.linspace(0.1, 0.7, 7), 500_000, []
    for _ in range(30):
        start = time.perf_counter()
        chains(seeds, repeats)
        times.append(time.perf_counter() - start)
    return 1e9 * min(times) / (12 * repeats)


def main() -> None:
    multiply, add = (lambda x, k: x * k + k), (lambda x, k: x + k)
    divide, square_root = (lambda x, k: k / x), (lambda x, k: root(x))
    peak = {
        "multiply": peak_nanoseconds(multiply, multiply),
        "mixed": peak_nanoseconds(multiply, add),
        "divide": peak_nanoseconds(divide, divide),
        "root": peak_nanoseconds(square_root, square_root),
    }
    print(f"{machine()}. A block is {LANES} cells.\n")
    header = ["ns at peak", "multiply-add", "half multiply-adds, half sums", "division", "root"]
    print_table(header, [["one vector operation", *(f"{ns:.3f}" for ns in peak.values())]])

    table = []
    for label, manning in (("without friction", 0), ("with friction", 0.03)):
        counts = count_operations(rough=manning > 0)
        # Whichever unit is busiest sets the limit, if all the others work beside it.
        limit = max(
            counts.total() * peak["mixed"],
            counts["multiply"] * peak["multiply"],
            counts["divide"] * peak["divide"] + counts["root"] * peak["root"],
        )
        floods = [simulate(cases.wet().replace(manning=manning), workers=1) for _ in range(5)]
        taken = min(1e9 * flood.seconds / (flood.cell_steps / LANES) for flood in floods)
        kinds = (counts["multiply"], counts["divide"] + counts["root"])
        times = (f"{limit:.0f} ns", f"{taken:.0f} ns", f"{limit / taken:.0%}")
        table.append([label, counts.total(), *kinds, *times])
    header = ["a block's step", "vector operations", "of them multiplying", "divisions and roots"]
    print_table([*header, "limit", "measured", "share of peak"], table)


if __name__ == "__main__":
    main()
