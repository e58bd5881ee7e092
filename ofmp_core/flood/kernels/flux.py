"""What crosses a face between two cells."""

from ofmp_core.flood.kernels.lanes import (
    LANES,
    Lanes,
    Pointer,
    larger,
    load,
    root,
    smaller,
    store,
    where,
)
from ofmp_core.flood.kernels.layout import ACROSS, AFTER, BEFORE, GRAVITY, MASS
from ofmp_core.flood.kernels.reconstruction import Four
from ofmp_core.jit import formula


@formula
def meet(sides: Pointer, at: int, left: Four, right: Four, bed_change: Lanes, push: Lanes) -> None:
    """Keep the water on both sides of a face, after hydrostatic reconstruction of the depths.

    Each side gives depth, its bed's rise over half a cell, and the normal and tangential
    velocity. `bed_change` is the difference between the centres. `push` is that of the level's
    slope on the cell after the face.
    """
    # Tilting the cells can raise a sill where the ground has none. It may never dam a film,
    # which would gather speed for ever behind it. Still water is always within these limits.
    step = bed_change - (left[1] + right[1])
    step = smaller(step, larger(bed_change, 0) + 0.25 * left[0])
    step = larger(step, smaller(bed_change, 0) - 0.25 * right[0])
    store(sides, at, larger(left[0] - larger(step, 0), 0))
    store(sides, at + LANES, larger(right[0] + smaller(step, 0), 0))
    store(sides, at + 2 * LANES, left[2])
    store(sides, at + 3 * LANES, right[2])
    store(sides, at + 4 * LANES, left[3])
    store(sides, at + 5 * LANES, right[3])
    store(sides, at + 6 * LANES, push)


@formula
def central_upwind(sides: Pointer, at: int, k_face: Lanes, k_cell: Lanes) -> Four:
    """The flux of Kurganov and Petrova (2007), times dt / dx of the face; the push has its cell's.

    Tangential momentum goes with the water. Each side's own hydrostatic pressure is left out of
    its normal flux: with the bed slope it makes up the cell's -g h ∇level, so still water stays
    still.
    """
    hl, hr = load(sides, at), load(sides, at + LANES)
    ul, ur = load(sides, at + 2 * LANES), load(sides, at + 3 * LANES)
    ghl, ghr = GRAVITY * hl, GRAVITY * hr
    cl, cr = root(ghl), root(ghr)
    fast = larger(larger(ul + cl, 1e-12), ur + cr)
    slow = smaller(smaller(ul - cl, -1e-12), ur - cr)
    spread = k_face / (fast - slow)  # applied last, so that nothing waits for the division

    from_left = (fast * hl) * (ul - slow)
    from_right = (slow * hr) * (fast - ur)
    mass = (from_left + from_right) * spread
    carried = from_left * ul + from_right * ur
    pressure = 0.5 * ((ghl - ghr) * (hl + hr))
    return (
        mass,
        (carried + slow * pressure) * spread,
        (carried + fast * pressure) * spread + k_cell * load(sides, at + 6 * LANES),
        mass * where(mass > 0, load(sides, at + 4 * LANES), load(sides, at + 5 * LANES)),
    )


@formula
def store_flux(faces: Pointer, flux: Four) -> None:
    store(faces, MASS, flux[0])
    store(faces, BEFORE, flux[1])
    store(faces, AFTER, flux[2])
    store(faces, ACROSS, flux[3])


@formula
def hold_back(faces: Pointer, sign: float, share: Lanes, speed: Lanes) -> None:
    """Withhold a `share` of the flux where it has the given sign, with its momentum."""
    mass = load(faces, MASS)
    share = where(sign * mass > 0, share, 0)
    withheld = share * mass
    store(faces, MASS, mass - withheld)
    store(faces, BEFORE, load(faces, BEFORE) - withheld * speed)
    store(faces, AFTER, load(faces, AFTER) - withheld * speed)
    store(faces, ACROSS, load(faces, ACROSS) * (1 - share))
