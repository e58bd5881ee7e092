"""Manning friction."""

from ofmp_core.flood.kernels.lanes import Lanes, bit_pattern, from_bit_pattern, root
from ofmp_core.jit import formula


@formula
def inverse_cube_root(x: Lanes) -> Lanes:
    """x^(-1/3) to about 1e-5: a guess from the exponent's bits, then two Newton steps."""
    y = from_bit_pattern(1_419_915_000 - bit_pattern(x) * (1 / 3))
    third = x * (1 / 3)
    y = y * (4 / 3 - (third * y) * (y * y))
    return y * (4 / 3 - (third * y) * (y * y))


@formula
def slowing(h: Lanes, u: Lanes, v: Lanes, impulse: Lanes) -> Lanes:
    """What the velocity is divided by, where `impulse` is dt g n².

    This solves the backward Euler step exactly, so that friction never turns the flow round
    and uniform flow gets Manning's speed at any time step.
    """
    y = inverse_cube_root(h)
    square = y * y
    return 0.5 + root(0.25 + (impulse * root(u * u + v * v)) * (square * square))
