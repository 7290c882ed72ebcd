"""The settings of the tone loop: operators, metering, local methods and adaptation."""

from dataclasses import replace

import numpy as np

from viewer.errors import SettingError
from viewer.parameter import Setting, Step, box, declare, holds
from viewer.photometry.in_force import ASSUMED_NITS_PER_UNIT
from viewer.tone.adaptation import MODES
from viewer.tone.held import from_text
from viewer.tone.histogram import FINEST_BITS
from viewer.tone.interpolation import INTERPOLATIONS
from viewer.tone.meter import ADAPTATION_MAPS
from viewer.tone.operators import OPERATORS, operators_that


def _percentile_points(numbers: tuple[float, ...], least: int = 0) -> None:
    if len(numbers) % 2 or len(numbers) < 2 * least or max(numbers[1::2], default=0) > 1:
        raise SettingError("it takes pairs of a percentile and a code value from 0 to 1")
    codes = [code for _, code in sorted(zip(numbers[::2], numbers[1::2], strict=True))]
    if codes != sorted(codes):
        raise SettingError("the code values must not fall as the percentiles rise")


def _pairs(numbers: tuple[float, ...]) -> None:
    if len(numbers) % 2 or len(numbers) < 4:
        raise SettingError("it takes two or more pairs of a scene value and display light")


def _invertible(numbers: tuple[float, ...]) -> None:
    if len(numbers) != 9 or not np.linalg.cond(np.reshape(numbers, (3, 3))) < 1e4:
        raise SettingError("it takes the nine numbers of an invertible matrix, row by row")


def _ratio(ratio: float) -> None:
    if 0 < ratio < 1:
        raise SettingError("it takes 1 or more, or 0 for the usual ratio")


def _operators(*names: str) -> dict[str, tuple[str, ...]]:
    return {"tone.operator": names}


_KNEES = _operators("percentile", "three_region", "power")
_YEE, _REGIONS = {"tone.local": ("yee",)}, {"tone.local": ("regions",)}
_LCIS = {"tone.local": ("lcis",)}
_OCIO = _operators("ocio")
_LOCAL_METHODS = {
    "off": "One curve for the whole picture",
    "regions": "A curve for each part of the frame. Suits uneven light",
    "durand": "Compresses the lighting and keeps the detail. Quick, and suits anything",
    "yee": "Adapts to areas of like brightness. Slow, and for stills",
    "box": "Adapts to a plain blur, to show what halos are",
    "lcis": "Simplifies by diffusion that keeps edges. Slow, with strong detail",
}
_OF_OPERATORS = [
    replace(setting, used_with={**_operators(name), **setting.used_with})
    for name, operator in OPERATORS.items()
    for setting in operator.settings
]

# fmt: off
TONE_SETTINGS = declare(Step.CURVE,
    Setting("tone.operator", "auto", "How scene values become display values.",
            choices=tuple(OPERATORS), lines={name: each.line for name, each in OPERATORS.items()}),
    Setting("tone.exposure", 0.0, "Brightens or darkens, on top of what the operator chose.",
            (-100, 100), "stops", slider=(-10, 10), invalidates=Step.DISPLAY),
    Setting("tone.local", "off",
            "Varies the curve across the picture, to keep detail in dark and bright parts.",
            choices=("off", "regions", *ADAPTATION_MAPS), lines=_LOCAL_METHODS,
            used_with=_operators(*operators_that(lambda each: each.is_automatic))),
    Setting("tone.apply", "default",
            "Applies the curve to each channel, to luminance, or through curve.matrix.",
            choices=("default", "channels", "luminance", "transform")),
    Setting("tone.max_contrast", 2.4,
            "The most that the curve multiplies contrast by. `auto` never exceeds 1.", (0.1, 8),
            "×", slider=(0.5, 3), used_with=_operators("auto", "equalise", "target")),
    Setting("tone.low_percentile", 2.0, "Share of the pixels below the lower knee.",
            (0, 50), "%", used_with=_KNEES),
    Setting("tone.high_percentile", 98.0, "Share of the pixels below the upper knee.",
            (50, 100), "%", used_with=_KNEES),

    Setting("curve.points", (1.0, 0.03, 25.0, 0.27, 50.0, 0.45, 75.0, 0.64, 99.5, 1.0),
            "Pairs of a percentile and the code value that it gets, from 0 to 1.", (0, 100),
            check=lambda numbers: _percentile_points(numbers, 2), used_with=_operators("points")),
    Setting("curve.table", (0.0, 0.0, 1.0, 1.0),
            "Pairs of a scene value and the display light that it gets.", (0, 1e38), check=_pairs,
            used_with=_operators("table")),
    Setting("curve.interpolation", "cubic", "How the curve runs between its points.",
            choices=tuple(INTERPOLATIONS), used_with=_operators("points", "table", "three_region")),
    Setting("curve.scale", 1.0, "The factor S in S × value + B.", (1e-30, 1e30), slider=(1e-3, 1e3),
            logarithmic=True, used_with=_operators("scale_bias")),
    Setting("curve.bias", 0.0, "The offset B in S × value + B.", (-1e4, 1e4), slider=(-1, 1),
            used_with=_operators("scale_bias")),
    Setting("curve.opening", 0.0,
            "Lifts the shadows of a picture with a wide range. A night stays dark.", (0, 1),
            used_with=_operators("auto")),
    Setting("curve.ratio", 0.0,
            "The displayed contrast between the knees. 0 means 150, or 5 with a local method.",
            (0, 1e4), ": 1", slider=(2, 500), logarithmic=True, check=_ratio,
            used_with=_operators("power")),
    Setting("curve.matrix", (0.8, 0.1, 0.1, 0.1, 0.8, 0.1, 0.1, 0.1, 0.8),
            "A 3×3 colour matrix that is applied before the curve, and undone after it.",
            (-1e3, 1e3), check=_invertible, used_with={"tone.apply": ("transform",)}),

    Setting("target.mean", 0.0, "The output's mean code value. 0 leaves it free.",
            (0, 1), used_with=_operators("target")),
    Setting("target.median", 0.0, "The output's median code value. 0 leaves it free.",
            (0, 1), used_with=_operators("target")),
    Setting("target.deviation", 0.0, "The output's standard deviation. 0 leaves it free.",
            (0, 0.5), used_with=_operators("target")),
    Setting("target.percentiles", (), "Pairs of a percentile and the code value it should have.",
            (0, 100), check=_percentile_points, used_with=_operators("target")),
    Setting("target.histogram", (),
            "The histogram that the output should have, in equal bins from black to white.",
            (0, 1e30), used_with=_operators("target")),

    Setting("vision.nits_per_unit", ASSUMED_NITS_PER_UNIT,
            "The luminance of a value of 1, if the file states none.", (1e-9, 1e12), "cd/m²",
            slider=(1e-3, 1e5), logarithmic=True, scope="picture"),
    Setting("vision.use_stated", True, "Takes the file's own luminance where it states one.",
            scope="picture"),
    Setting("vision.display_white", 100.0, "The luminance of the display's white.", (10, 1e4),
            "cd/m²", logarithmic=True,
            used_with=_operators(*operators_that(lambda o: o.is_perceptual and not o.has_eye))),
    Setting("vision.display_contrast", 100.0, "The ratio of the display's white to its black.",
            (2, 1e5), ": 1", logarithmic=True, used_with=_operators("tumblin_1999", "ward_larson")),
    Setting("vision.human_ceiling", True, "Shows no more contrast than the eye saw in the scene.",
            used_with=_operators("ward_larson")),
    Setting("vision.field_of_view", 60.0,
            "The angle across the longer side, if the file states no projection.", (1, 170), "°"),
    Setting("eye.veil", False, "Bright light scatters in the eye, and veils what is near it."),
    Setting("eye.scatter", 8.0, "The share of the light that the eye scatters. It grows with age.",
            (0, 90), "%", slider=(0, 50), used_with={"eye.veil": (True,)}),
    Setting("eye.colour_loss", False, "Dim light is seen by rods, without colour."),
    Setting("eye.acuity", False, "Dim light is seen without fine detail."),

    Setting("ocio.config", "", "An OpenColorIO config. Empty is $OCIO, or the built-in ACES one.",
            used_with=_OCIO, names_file=True),
    Setting("ocio.display", "", "One of the config's displays. Empty is its default.",
            used_with=_OCIO),
    Setting("ocio.view", "", "One of that display's views. Empty is its default.", used_with=_OCIO),
    Setting("ocio.look", "", "The config's looks, separated by commas, in place of the view's own.",
            used_with=_OCIO),
    Setting("ocio.input", "", "The colour space of files that state none. Empty is linear Rec.709.",
            used_with=_OCIO),
    Setting("ocio.exposure", "auto", "`auto` puts the picture's log mean at mid grey first.",
            choices=("auto", "manual"), used_with=_OCIO),

    Setting("local.detail", 1.0,
            "Multiplies the contrast of the fine detail that a local method keeps.", (0, 4), "×",
            slider=(0, 2.5), used_with={"tone.local": ADAPTATION_MAPS}),
    Setting("local.spatial_sigma", 2.0,
            "The bilateral filter's radius, as a share of the picture's longer side.", (0.5, 25),
            "%", logarithmic=True, used_with={"tone.local": ("durand",)}, invalidates=Step.MAP),
    Setting("local.range_sigma", 0.4,
            "Larger steps in luminance count as edges. High values risk halos.", (0.1, 2), "log10",
            slider=(0.1, 1), used_with={"tone.local": ("durand",)}, invalidates=Step.MAP),
    Setting("local.box_size", 33, "The side of the local average. Even sizes round up.",
            (1, 257), "px", used_with={"tone.local": ("box",)}, invalidates=Step.MAP),
    Setting("local.regions", 4, "The number of regions along the picture's longer side.", (2, 8),
            used_with=_REGIONS),
    Setting("local.weight", 0.5,
            "The weight of the regions' curves. The rest goes to the whole picture's curve.",
            (0, 1), used_with=_REGIONS),
    *_OF_OPERATORS,
) + declare(Step.MAP,
    Setting("yee.layers", 16, "How many segmentations are averaged. Few show bands; many are slow.",
            (1, 256), slider=(1, 96), used_with=_YEE),
    Setting("yee.bin_size1", 0.5,
            "The range of luminance that the first segmentation groups together.", (0.05, 10),
            "log10", slider=(0.1, 3), used_with=_YEE),
    Setting("yee.bin_size2", 1.0,
            "The range of luminance that the last segmentation groups together.", (0.05, 10),
            "log10", slider=(0.1, 3), used_with=_YEE),
    Setting("yee.small_threshold", 0.1,
            "Groups under this share of the picture join a large neighbour. 0: none do.", (0, 100),
            "%", slider=(0, 3), used_with=_YEE),
    Setting("yee.small_pixels", 0,
            "yee.small_threshold as a number of pixels. The larger of the two counts.", (0, 10**9),
            "px", slider=(0, 100), used_with=_YEE),
    Setting("yee.big_threshold", 3.0,
            "Only groups over this share of the picture take in small neighbours.", (0, 100), "%",
            slider=(0, 10), used_with=_YEE),

    Setting("lcis.steps", 500,
            "Steps of the diffusion. With more, larger shapes are treated as detail.", (1, 100_000),
            slider=(10, 2000), logarithmic=True, used_with=_LCIS),
    Setting("lcis.thresholds", (0.06, 0.1, 0.16),
            "For each of the three diffusions, the curvature at which an edge is kept.", (1e-4, 10),
            "log10", check=holds(3, what="three numbers"), used_with=_LCIS),
) + declare(Step.METER,
    Setting("meter.source", "luminance",
            "What is metered. `separate` gives each channel its own curve.",
            choices=("luminance", "average", "red", "green", "blue", "separate")),
    Setting("meter.area", "frame", "Which part of the picture is metered.",
            choices=("frame", "centre", "region")),
    Setting("meter.region", (0.25, 0.25, 0.75, 0.75),
            "The metered box: left, top, right and bottom, as shares of the frame.", (0, 1),
            check=box, used_with={"meter.area": ("region",)}),
    Setting("meter.bits", FINEST_BITS,
            "The precision of the histogram. 8 gives one bin a stop, and 13 gives 32.",
            (3, FINEST_BITS)),
) + declare(Step.ADAPTATION,
    Setting("adaptation.mode", "exponential", "How the curve follows a change.", choices=MODES),
    Setting("adaptation.to_bright", 0.25,
            "How long the curve takes to follow a picture that gets brighter.", (0, 600), "s",
            slider=(0, 5)),
    Setting("adaptation.to_dark", 0.7,
            "How long the curve takes to follow a darker picture. Short times cause flicker.",
            (0, 600), "s", slider=(0, 5)),
    Setting("adaptation.lock", False, "Holds the curve as it is, for the next pictures too.",
            scope="window"),
    Setting("adaptation.held", "", "The locked curve, as a screenshot or Ctrl+C records it.",
            check=from_text, used_with={"adaptation.lock": (True,)}, scope="window"),
)
# fmt: on
