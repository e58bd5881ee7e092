"""Manning friction, by an exact backward Euler step.

Friction then never turns the flow round, and uniform flow gets Manning's speed at any time step.
"""

from ofmp_core.flood.kernels.lanes import Lanes, bit_pattern, from_bit_pattern, root
from ofmp_core.jit import formula

# Chebyshev's cubic for (1 - e)^(-4/3), over the errors e that the guess below can have.
C0, C1, C2, C3 = 0.99997421, 1.33343594, 1.57525665, 1.72469448


@formula
def resistance(h: Lanes, speed: Lanes, impulse: Lanes) -> Lanes:
    """dt g n² speed / h^(4/3), to 3e-5, where `impulse` is dt g n²."""
    guess = from_bit_pattern(1_419_915_000.0 - bit_pattern(h) * (1 / 3))  # h^(-1/3), within 4%
    square = guess * guess
    e = 1.0 - (h * guess) * square
    correction = (C0 + C1 * e) + (e * e) * (C2 + C3 * e)
    return (impulse * (square * square) * correction) * speed


@formula
def slowing(resisted: Lanes) -> Lanes:
    """What the velocity is divided by, from its `resistance`."""
    return 0.5 + root(0.25 + resisted)
