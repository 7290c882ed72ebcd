"""The perceptual operators as published, for greys in cd/m². Results are shares of white."""

import numpy as np
from scipy.integrate import solve_ivp

LAMBERTS_PER_NIT = np.pi * 1e-4


def stevens(world, adapted, display_adapted):
    """The display luminance of equal brightness, in the form B = 10^β L^α."""

    def alpha_beta(nits):
        x = np.log10(nits * LAMBERTS_PER_NIT)
        return 0.4 * x + 2.92, -0.4 * x**2 - 2.584 * x + 2.0208

    (alpha_w, beta_w), (alpha_d, beta_d) = alpha_beta(adapted), alpha_beta(display_adapted)
    lamberts = (world * LAMBERTS_PER_NIT) ** (alpha_w / alpha_d)
    return lamberts * 10 ** ((beta_w - beta_d) / alpha_d) / LAMBERTS_PER_NIT


def tumblin_rushmeier(world, adapted):
    return stevens(world, adapted * 10**0.84, 100) / 100 - 1 / 35


def tumblin_per_pixel(world, adapted):
    return stevens(world, adapted, 25) / 100


def _cone_threshold(nits):
    x = np.log10(nits)
    middle = np.abs(0.249 * x + 0.65) ** 2.7 - 0.72
    return 10 ** np.select([x <= -2.6, x >= 1.9], [-0.72, x - 1.255], middle)


def _rod_threshold(nits):
    x = np.log10(nits)
    middle = np.abs(0.405 * x + 1.6) ** 2.18 - 2.86
    return 10 ** np.select([x <= -3.94, x >= -1.44], [-2.86, x - 0.395], middle)


def ferwerda(world, adapted):
    """The rods' weight is the one that docs/tone-mapping.md states."""
    x, y, z = 0.9505, 1.0, 1.089
    scotopic = world * (1.33 * (1 + (y + z) / x) - 1.68)
    weight = np.clip((0.5 - np.log10(adapted)) / 2.5, 0, 1)
    seen = world / _cone_threshold(adapted) + weight * scotopic / _rod_threshold(adapted)
    return _cone_threshold(50) * seen / 100


def adapted_eye(nits):
    """The cones' and the rods' neural adaptation, then their pigment."""
    return nits, nits, 2e6 / (2e6 + nits), 0.04 / (0.04 + nits)


def eye_after(eye, goal, seconds):
    def rates(_, state):
        cone, rod, cone_pigment, rod_pigment = state
        return (
            (goal - cone) / 0.08,
            (goal - rod) / 0.15,
            (1 - cone_pigment) / 110 - goal * cone_pigment / 2.2e8,
            (1 - rod_pigment) / 400 - goal * rod_pigment / 16,
        )

    return solve_ivp(rates, (0, seconds), eye, "LSODA", rtol=1e-7, atol=1e-10).y[:, -1]


def _response(nits, half):
    return nits**0.73 / (nits**0.73 + half**0.73)


def _cone_half(a):
    k = 1 / (5 * a + 1)
    return 12.9223 * a / (k**4 * a + 0.171 * (1 - k**4) ** 2 * a ** (1 / 3))


def _rod_half(a):
    j = 1 / (5e4 * a + 1)
    return 2.5874 * a / (19000 * j**2 * a + 0.2615 * (1 - j**2) ** 4 * a ** (1 / 6))


def pattanaik(world, eye):
    cone, rod, cone_pigment, rod_pigment = eye

    def response(to_cones, to_rods):
        cones = cone_pigment * _response(to_cones, _cone_half(cone))
        return cones + rod_pigment * _response(to_rods, _rod_half(rod))

    white, black = response(5 * cone, 5 * rod), response(5 * cone / 32, 5 * rod / 32)
    half = _cone_half(25)
    display_white, display_black = _response(125, half), _response(125 / 32, half)
    seen = response(world, world)
    # A range too wide for the display is compressed; one that fits is moved only if it must be.
    fitted = display_black + (seen - black) * (display_white - display_black) / (white - black)
    moved = seen - np.maximum(white - display_white, 0) + np.maximum(display_black - black, 0)
    shown = np.where(white - black > display_white - display_black, fitted, moved).clip(0, 0.999)
    return half * (shown / (1 - shown)) ** (1 / 0.73) / 125


# Each takes the world's colours and the luminance that the eye is adapted to.
AT_AN_ADAPTATION = {
    "tumblin_rushmeier": tumblin_rushmeier,
    "tumblin_per_pixel": tumblin_per_pixel,
    "ferwerda": ferwerda,
    "pattanaik": lambda world, nits: pattanaik(world, adapted_eye(nits)),
}
