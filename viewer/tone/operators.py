"""Every tone operator, by the name that `tone.operator` takes."""

from collections.abc import Callable

from viewer.tone import fixed, given, percentiles, perceptual
from viewer.tone.auto import auto
from viewer.tone.equalise import equalise
from viewer.tone.ocio import ocio
from viewer.tone.operator import Operator
from viewer.tone.target import target
from viewer.tone.ward_larson import ward_larson

OPERATORS = {
    "auto": Operator(
        auto,
        "A photographer's print: compresses only as far as the range demands",
        takes_nits=True,
        ignores_extremes=True,
        strays_from_exposure=True,
    ),
    "equalise": Operator(
        equalise,
        "Spreads all tones over the display, to show everything in a file",
        takes_nits=True,
        ignores_extremes=True,
    ),
    "linear": Operator(
        given.linear,
        "Nothing but your exposure. What is past white is clipped",
        is_automatic=False,
        ignores_extremes=True,
    ),
    "reinhard": Operator(
        fixed.reinhard, "A plain soft shoulder that never clips. Rather flat", ignores_extremes=True
    ),
    "aces": Operator(
        fixed.aces, "A film look with strong contrast, as in many games", ignores_extremes=True
    ),
    "agx": Operator(
        fixed.agx, "Blender's look: bright colours fade gently to white", ignores_extremes=True
    ),
    "pbr_neutral": Operator(
        fixed.pbr_neutral,
        "Khronos's curve for products: base colours stay true",
        ignores_extremes=True,
    ),
    "minmax": Operator(percentiles.min_max, "Linear from the darkest pixel to the brightest"),
    "percentile": Operator(
        percentiles.percentile, "Linear between two percentiles, and clipped outside them"
    ),
    "three_region": Operator(
        percentiles.three_region,
        "Linear between two percentiles, with both tails compressed",
        strays_from_exposure=True,
    ),
    "points": Operator(
        percentiles.points,
        "Through points that you drag on the histogram",
        strays_from_exposure=True,
    ),
    "power": Operator(
        percentiles.power,
        "A power that fits the range between two percentiles",
        strays_from_exposure=True,
    ),
    "tumblin_rushmeier": Operator(
        perceptual.tumblin_rushmeier,
        "Keeps the brightness that an eye would feel (1993)",
        is_perceptual=True,
    ),
    "tumblin_per_pixel": Operator(
        perceptual.tumblin_per_pixel,
        "The same, with an eye adapted to each pixel",
        is_perceptual=True,
    ),
    "tumblin_1999": Operator(
        perceptual.tumblin_1999, "Its revision, which keeps nights dark", is_perceptual=True
    ),
    "ferwerda": Operator(
        perceptual.ferwerda,
        "Keeps what is visible: dim scenes lose their colour",
        is_perceptual=True,
    ),
    "pattanaik": Operator(
        perceptual.pattanaik,
        "Rods and cones, which adapt over seconds and minutes",
        is_perceptual=True,
        has_eye=True,
    ),
    "ward_larson": Operator(
        ward_larson,
        "Equalises, but adds no contrast that an eye would not see",
        is_perceptual=True,
        meters_degrees=True,
        strays_from_exposure=True,
    ),
    "target": Operator(
        target, "Whatever gives the output the statistics that you ask for", takes_nits=True
    ),
    "scale_bias": Operator(
        given.scale_bias,
        "Your own scale and bias, with no metering",
        is_automatic=False,
        ignores_extremes=True,
    ),
    "table": Operator(
        given.table,
        "Your own pairs of a scene value and display light",
        is_automatic=False,
        ignores_extremes=True,
    ),
    "ocio": Operator(
        ocio,
        "A display and a view of an OpenColorIO config",
        is_automatic=False,
        ignores_extremes=True,
        exposes_if=lambda settings: settings["ocio.exposure"] == "auto",
        is_view_transform=True,
        library="PyOpenColorIO",
    ),
}


def operators_that(test: Callable[[Operator], bool]) -> tuple[str, ...]:
    return tuple(name for name, operator in OPERATORS.items() if test(operator))
