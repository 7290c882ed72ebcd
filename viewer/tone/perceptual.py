"""Operators that model the eye. All luminances are in cd/m².

A model maps a world luminance, and the one that the eye is adapted to, to a Response. Adapted
to the picture's log mean it is a global operator; with an adaptation map it is a local one.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from viewer.tone.curve import (
    ADAPTED_STOPS,
    DETAIL_STOPS,
    KNOTS,
    LUMINANCE,
    MID_GREY,
    Application,
    Curve,
    local_table,
)
from viewer.tone.eye import Eye, steady_pigment
from viewer.tone.meter import Metered

_LAMBERTS_PER_NIT = math.pi * 1e-4
_STEVENS_FLOOR_NITS = 1e-3
"""Stevens's exponent reaches zero at 1.6e-4, and below it the picture would invert."""
_SCOTOPIC_WHITE = 2.573
"""Scotopic over photopic luminance, for D65."""
_MESOPIC_LOG_NITS = (-2.0, 0.5)
_NAKA_RUSHTON_POWER = 0.73
_VISION = Application("vision")


class Response(NamedTuple):
    light: np.ndarray
    """A share of the display's white."""
    cone_share: Any = 1.0
    chroma_power: Any = 1.0


def _curve(
    metered: Metered, model: Callable[[np.ndarray, Any], Response], application: Application
) -> Curve:
    gain_stops = math.log2(MID_GREY / metered.histogram.log_mean)
    nits_per_exposed = metered.adaptation_nits / MID_GREY
    whole = model(KNOTS * nits_per_exposed, metered.adaptation_nits)
    light, cone_share, chroma_power = np.broadcast_arrays(*whole)
    local = None
    if metered.is_local:
        adapted = np.exp2(ADAPTED_STOPS) * nits_per_exposed
        local = local_table(*model(adapted * np.exp2(DETAIL_STOPS), adapted))
    light = np.minimum(light, 1e6)
    return Curve(
        gain_stops, light, application, cone_share, chroma_power, local=local, models_eye=True
    )


# ---- Tumblin and Rushmeier


def matching_brightness(world: Any, adapted: Any, display_adapted: float) -> np.ndarray:
    """The display luminance that looks as bright as `world`, by Stevens's law (1993).

    The law is log B = 0.004 ((S − 27)(8.4 − R) − 108), with S = 100 + 10 log La in lamberts and
    R = 10 log(La/L). The form B = 10^β L^α is the same one.
    """
    adapted = np.maximum(adapted, _STEVENS_FLOOR_NITS)
    world_level, display_level = (
        73 + 10 * np.log10(nits * _LAMBERTS_PER_NIT) for nits in (adapted, display_adapted)
    )
    display_r = 8.4 - world_level / display_level * (8.4 - 10 * np.log10(adapted / world))
    return display_adapted * 10 ** np.minimum(-0.1 * display_r, 30)


def tumblin_rushmeier(metered: Metered) -> Curve:
    """The global form: adapted 0.84 decades above the log mean, for a display of 35:1."""
    white = metered.settings["vision.display_white"]

    def model(world: np.ndarray, adapted: Any) -> Response:
        return Response(matching_brightness(world, adapted * 10**0.84, white) / white - 1 / 35)

    return _curve(metered, model, LUMINANCE)


def tumblin_per_pixel(metered: Metered) -> Curve:
    """The form in Yee and Pattanaik's appendix. The viewer is adapted to a quarter of white."""
    white = metered.settings["vision.display_white"]

    def model(world: np.ndarray, adapted: Any) -> Response:
        return Response(matching_brightness(world, adapted, white / 4) / white)

    return _curve(metered, model, LUMINANCE)


def tumblin_1999(metered: Metered) -> Curve:
    """Tumblin, Hodgins and Guenter's revision, which keeps night scenes from turning grey."""
    white, contrast = (metered.settings[f"vision.display_{key}"] for key in ("white", "contrast"))
    display_adapted = white / 5

    def gamma(nits: Any) -> np.ndarray:
        return np.minimum(1.855 + 0.4 * np.log10(nits + 2.3e-5), 2.655)

    def model(world: np.ndarray, adapted: Any) -> Response:
        key = gamma(adapted) / (1.855 + 0.4 * math.log(display_adapted)) - 1
        ratio = (world / adapted) ** (gamma(adapted) / gamma(display_adapted))
        return Response(math.sqrt(contrast) ** key * display_adapted * ratio / white)

    return _curve(metered, model, LUMINANCE)


# ---- Ferwerda, Pattanaik, Shirley and Greenberg (1996)


def cone_threshold(adapted: Any) -> np.ndarray:
    x = np.log10(adapted)
    curved = np.maximum(0.249 * x + 0.65, 0) ** 2.7 - 0.72
    return 10 ** np.where(x >= 1.9, x - 1.255, curved)


def rod_threshold(adapted: Any) -> np.ndarray:
    x = np.log10(adapted)
    curved = np.maximum(0.405 * x + 1.6, 0) ** 2.18 - 2.86
    return 10 ** np.where(x >= -1.44, x - 0.395, curved)


def ferwerda(metered: Metered) -> Curve:
    """What is just visible in the world is just visible to cones adapted to half of white."""
    white = metered.settings["vision.display_white"]
    visible = cone_threshold(white / 2) / white

    def model(world: np.ndarray, adapted: Any) -> Response:
        rod_weight = np.interp(np.log10(adapted), _MESOPIC_LOG_NITS, (1, 0))
        cones = visible / cone_threshold(adapted)
        rods = visible / rod_threshold(adapted) * rod_weight * _SCOTOPIC_WHITE
        return Response((cones + rods) * world, cones / (cones + rods))

    return _curve(metered, model, _VISION)


# ---- Pattanaik, Tumblin, Yee and Greenberg (2000)


def _saturating(nits: Any, half: Any) -> np.ndarray:
    return 1 / (1 + (half / nits) ** _NAKA_RUSHTON_POWER)


def _cone_half(adapted: Any) -> np.ndarray:
    k4 = (5 * adapted + 1) ** -4.0
    return 12.9223 * adapted / (k4 * adapted + 0.171 * (1 - k4) ** 2 * adapted ** (1 / 3))


def _rod_half(adapted: Any) -> np.ndarray:
    j2 = (5e4 * adapted + 1) ** -2.0
    return 2.5874 * adapted / (19000 * j2 * adapted + 0.2615 * (1 - j2) ** 4 * adapted ** (1 / 6))


def pattanaik(metered: Metered) -> Curve:
    """Rod and cone responses, fitted between the display's white and black, and inverted."""
    goal = metered.adaptation_nits
    eye = metered.eye or Eye.adapted_to(goal)
    display_half = _cone_half(25.0)
    display_white, display_black = (_saturating(nits, display_half) for nits in (125, 125 / 32))
    display_slope = (display_white - display_black) / math.log10(32)

    def model(world: np.ndarray, adapted: Any) -> Response:
        # Each place lags behind its own goal by as much as the whole eye does.
        cone_nits, rod_nits = (adapted * lag for lag in eye.neural_nits / goal)
        pigment = np.minimum(steady_pigment(adapted) * eye.pigment / steady_pigment(goal), 1)

        def cones(nits: Any) -> np.ndarray:
            return pigment[..., 0] * _saturating(nits, _cone_half(cone_nits))

        def rods(nits: Any) -> np.ndarray:
            return pigment[..., 1] * _saturating(nits, _rod_half(rod_nits))

        white, black = (cones(k * cone_nits) + rods(k * rod_nits) for k in (5, 5 / 32))
        scale = np.minimum((display_white - display_black) / np.maximum(white - black, 1e-30), 1)
        new_black = np.clip(black, display_black, display_white - scale * (white - black))
        cone, rod = cones(world), rods(world)
        shown = np.clip((cone + rod - black) * scale + new_black, 0, 1 - 1e-7)
        light = display_half * (shown / (1 - shown)) ** (1 / _NAKA_RUSHTON_POWER) / 125
        cone_slope = _NAKA_RUSHTON_POWER * cone * (1 - cone / pigment[..., 0])
        return Response(light, cone / np.maximum(cone + rod, 1e-300), cone_slope / display_slope)

    return _curve(metered, model, _VISION)
