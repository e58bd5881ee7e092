"""What crosses a face between two cells."""

from ofmp_core.flood.kernels.lanes import Lanes, Pointer, larger, load, root, smaller, store, where
from ofmp_core.flood.kernels.layout import ACROSS, AFTER, BEFORE, GRAVITY, MASS
from ofmp_core.flood.kernels.reconstruction import Four
from ofmp_core.jit import formula


@formula
def central_upwind(left: Four, right: Four, bed_change: Lanes) -> Four:
    """The flux of Kurganov and Petrova (2007) after hydrostatic reconstruction of the depths.

    Each side gives depth, its bed's rise over half a cell, and the normal and tangential
    velocity. `bed_change` is the difference between the centres. Tangential momentum goes with
    the water. Each side's own hydrostatic pressure is left out of its normal flux: with the
    bed slope it makes up the cell's -g h ∇level, so still water stays still.
    """
    # Tilting the cells can raise a sill where the ground has none. It may never dam a film,
    # which would gather speed for ever behind it. Still water is always within these limits.
    step = bed_change - (left[1] + right[1])
    step = smaller(step, larger(bed_change, 0) + 0.25 * left[0])
    step = larger(step, smaller(bed_change, 0) - 0.25 * right[0])
    hl = larger(left[0] - larger(step, 0), 0)
    hr = larger(right[0] + smaller(step, 0), 0)
    ul, ur = left[2], right[2]
    ghl, ghr = GRAVITY * hl, GRAVITY * hr
    cl, cr = root(ghl), root(ghr)
    fast = larger(larger(ul + cl, ur + cr), 1e-12)
    slow = smaller(smaller(ul - cl, ur - cr), -1e-12)
    spread = 1 / (fast - slow)
    left_share, right_share = fast * spread, slow * spread

    from_left = left_share * (hl * (ul - slow))
    from_right = right_share * (hr * (fast - ur))
    mass = from_left + from_right
    carried = from_left * ul + from_right * ur
    pressure = 0.5 * ((ghl - ghr) * (hl + hr))
    return (
        mass,
        carried + right_share * pressure,
        carried + left_share * pressure,
        mass * where(mass > 0, left[3], right[3]),
    )


@formula
def store_flux(faces: Pointer, width: int, i: int, flux: Four, push: Lanes) -> None:
    """Keep a flux, with the `push` of the level's slope on the cell after the face."""
    store(faces, MASS * width + i, flux[0])
    store(faces, BEFORE * width + i, flux[1])
    store(faces, AFTER * width + i, flux[2] + push)
    store(faces, ACROSS * width + i, flux[3])


@formula
def hold_back(faces: Pointer, width: int, i: int, sign: float, share: Lanes, speed: Lanes) -> None:
    """Withhold a `share` of the flux where it has the given sign, with its momentum."""
    mass = load(faces, MASS * width + i)
    share = where(sign * mass > 0, share, 0)
    withheld = share * mass
    store(faces, MASS * width + i, mass - withheld)
    store(faces, BEFORE * width + i, load(faces, BEFORE * width + i) - withheld * speed)
    store(faces, AFTER * width + i, load(faces, AFTER * width + i) - withheld * speed)
    store(faces, ACROSS * width + i, load(faces, ACROSS * width + i) * (1 - share))
