"""Every parameter, once. The command line, presets, sliders and the reference derive from here."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from viewer.errors import SettingError
from viewer.parameter import Setting, Values, holds
from viewer.sampling.filters import CORRECTIONS, PROFILES, SUPPORTS
from viewer.sampling.foveation import MIN_DENSITY
from viewer.sampling.negativity import MEASURES, PIXEL_MEASURES
from viewer.sampling.patterns import MSAA, PATTERNS
from viewer.sampling.plan import FilterPlan, parse_filter, split_regions
from viewer.tone.adaptation import MODES
from viewer.tone.histogram import FINEST_BITS
from viewer.tone.interpolation import INTERPOLATIONS
from viewer.tone.meter import ADAPTATION_MAPS
from viewer.tone.operators import AUTOMATIC, OPERATORS, PERCEPTUAL


def _box(numbers: tuple[float, ...]) -> None:
    if len(numbers) != 4 or numbers[0] >= numbers[2] or numbers[1] >= numbers[3]:
        raise SettingError("it takes left, top, right and bottom, as shares of the frame")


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


def _weights(numbers: tuple[float, ...]) -> None:
    if len(numbers) < 2 or max(numbers) <= 0:
        raise SettingError("it takes two or more weights, at least one of them positive")


def _filter(text: str) -> None:
    parse_filter(text, SETTINGS)


def _regions(text: str) -> None:
    for _, description in split_regions(text):
        _filter(description)


def _operators(*names: str) -> dict[str, tuple[str, ...]]:
    return {"tone.operator": names}


_KNEES = _operators("percentile", "three_region", "power")
_YEE, _REGIONS = {"tone.local": ("yee",)}, {"tone.local": ("regions",)}
_OCIO = _operators("ocio")
_FOVEA = {"fovea.mode": ("centre", "cursor", "point")}
_FEEDBACK = {"negativity.mode": ("tiles", "frame")}
_WHOLE_FRAME = (0.0, 0.0, 1.0, 1.0)

# fmt: off
_ALL = (
    Setting("tone.operator", "auto", "How scene values become display values.",
            choices=tuple(OPERATORS)),
    Setting("tone.exposure", 0.0, "Brightens or darkens, on top of what the operator chose.",
            (-100, 100), "stops", slider=(-10, 10)),
    Setting("tone.local", "off", "How each part of the picture gets an adaptation of its own.",
            choices=("off", "regions", *ADAPTATION_MAPS), used_with=_operators(*AUTOMATIC)),
    Setting("tone.apply", "default", "What the curve is applied to, if not the operator's choice.",
            choices=("default", "channels", "luminance", "transform")),
    Setting("tone.max_contrast", 2.4, "The steepest that `auto` may get. 1 is the scene's own.",
            (0.1, 8), "×", slider=(0.5, 3), used_with=_operators("auto", "target")),
    Setting("tone.low_percentile", 2.0, "Share of the pixels below the lower knee.",
            (0, 50), "%", used_with=_KNEES),
    Setting("tone.high_percentile", 98.0, "Share of the pixels below the upper knee.",
            (50, 100), "%", used_with=_KNEES),

    Setting("curve.points", (1.0, 0.03, 25.0, 0.27, 50.0, 0.45, 75.0, 0.64, 99.5, 1.0),
            "Pairs of a percentile and its code value, from 0 to 1.", (0, 100),
            check=lambda numbers: _percentile_points(numbers, 2), used_with=_operators("points")),
    Setting("curve.table", (0.0, 0.0, 1.0, 1.0), "Pairs of a scene value and its display light.",
            (0, 1e38), check=_pairs, used_with=_operators("table")),
    Setting("curve.interpolation", "cubic", "How the curve runs between its points.",
            choices=tuple(INTERPOLATIONS), used_with=_operators("points", "table")),
    Setting("curve.scale", 1.0, "S in S·I + B.", (1e-30, 1e30), slider=(1e-3, 1e3),
            logarithmic=True, used_with=_operators("scale_bias")),
    Setting("curve.bias", 0.0, "B in S·I + B.", (-1e4, 1e4), slider=(-1, 1),
            used_with=_operators("scale_bias")),
    Setting("curve.ratio", 5.0, "What the range between the knees is compressed to.",
            (1, 1e4), ": 1", slider=(2, 500), logarithmic=True, used_with=_operators("power")),
    Setting("curve.matrix", (0.8, 0.1, 0.1, 0.1, 0.8, 0.1, 0.1, 0.1, 0.8),
            "The colour transform ahead of the curve. It is undone afterwards.", (-1e3, 1e3),
            check=_invertible, used_with={"tone.apply": ("transform",)}),

    Setting("target.mean", 0.0, "The output's mean code value. 0 leaves it free.",
            (0, 1), used_with=_operators("target")),
    Setting("target.median", 0.0, "The output's median code value. 0 leaves it free.",
            (0, 1), used_with=_operators("target")),
    Setting("target.deviation", 0.0, "The output's standard deviation. 0 leaves it free.",
            (0, 0.5), used_with=_operators("target")),
    Setting("target.percentiles", (), "Pairs of a percentile and the code value it should have.",
            (0, 100), check=_percentile_points, used_with=_operators("target")),
    Setting("target.histogram", (), "The output's counts, in equal bins from black to white.",
            (0, 1e30), used_with=_operators("target")),

    Setting("vision.nits_per_unit", 100.0, "The luminance of 1.0 where the file states none.",
            (1e-9, 1e12), "cd/m²", slider=(1e-3, 1e5), logarithmic=True),
    Setting("vision.use_stated", True, "Takes the file's own luminance where it states one."),
    Setting("vision.display_white", 100.0, "The display's luminance.",
            (10, 1e4), "cd/m²", logarithmic=True,
            used_with=_operators(*(name for name in PERCEPTUAL if name != "pattanaik"))),
    Setting("vision.display_contrast", 100.0, "The display's white over its black.", (2, 1e5),
            ": 1", logarithmic=True, used_with=_operators("tumblin_1999", "ward_larson")),
    Setting("vision.human_ceiling", True, "Shows no more contrast than the eye saw in the scene.",
            used_with=_operators("ward_larson")),
    Setting("vision.field_of_view", 60.0, "The picture's longer side, for samples of one degree.",
            (1, 170), "°", used_with=_operators("ward_larson")),

    Setting("ocio.config", "", "An OpenColorIO config. Empty is $OCIO, or the built-in ACES one.",
            used_with=_OCIO),
    Setting("ocio.display", "", "One of its displays. Empty is its default.", used_with=_OCIO),
    Setting("ocio.view", "", "One of that display's views. Empty is its default.", used_with=_OCIO),
    Setting("ocio.input", "", "The colour space of the values. Empty is linear Rec.709.",
            used_with=_OCIO),
    Setting("ocio.exposure", "auto", "`auto` puts the picture's log mean at mid grey first.",
            choices=("auto", "manual"), used_with=_OCIO),

    Setting("local.detail", 1.0, "The contrast of what is finer than the adaptation map.",
            (0, 4), "×", slider=(0, 2.5), used_with={"tone.local": ADAPTATION_MAPS}),
    Setting("local.spatial_sigma", 2.0, "The bilateral filter's reach, of the longer side.",
            (0.5, 25), "%", logarithmic=True, used_with={"tone.local": ("durand",)}),
    Setting("local.range_sigma", 0.4, "Larger steps than this are edges. More risks halos.",
            (0.1, 2), "log10", slider=(0.1, 1), used_with={"tone.local": ("durand",)}),
    Setting("local.box_size", 33, "The side of the local average. Even sizes round up.",
            (1, 257), "px", used_with={"tone.local": ("box",)}),
    Setting("local.regions", 4, "Regions along the longer side.", (2, 8), used_with=_REGIONS),
    Setting("local.weight", 0.5, "The regions' share, against the whole picture's curve.",
            (0, 1), used_with=_REGIONS),

    Setting("yee.layers", 16, "Segmentations that are averaged. Few show bands; many are slow.",
            (1, 256), slider=(1, 96), used_with=_YEE),
    Setting("yee.bin_size1", 0.5, "The first layer's bin: the largest contrast kept as detail.",
            (0.05, 10), "log10", slider=(0.1, 3), used_with=_YEE),
    Setting("yee.bin_size2", 1.0, "The last layer's bin.",
            (0.05, 10), "log10", slider=(0.1, 3), used_with=_YEE),
    Setting("yee.small_threshold", 0.1, "Smaller groups are assimilated. 0 turns that off.",
            (0, 100), "%", slider=(0, 3), used_with=_YEE),
    Setting("yee.big_threshold", 3.0, "Only larger groups assimilate.",
            (0, 100), "%", slider=(0, 10), used_with=_YEE),

    Setting("meter.source", "luminance", "What is counted. `separate` gives each channel a curve.",
            choices=("luminance", "average", "red", "green", "blue", "separate")),
    Setting("meter.area", "frame", "Which pixels count.", choices=("frame", "centre", "region")),
    Setting("meter.region", (0.25, 0.25, 0.75, 0.75), "Left, top, right and bottom of the region.",
            (0, 1), check=_box, used_with={"meter.area": ("region",)}),
    Setting("meter.bits", FINEST_BITS, "Bits of a bin: up to 8 of exponent, then mantissa.",
            (3, FINEST_BITS)),

    Setting("adaptation.mode", "exponential", "How the curve follows a change.", choices=MODES),
    Setting("adaptation.to_bright", 0.25,
            "Toward a brighter picture: the time constant, the time for a stop, or the window.",
            (0, 600), "s", slider=(0, 5)),
    Setting("adaptation.to_dark", 0.7, "The same toward a darker picture. Short times pump.",
            (0, 600), "s", slider=(0, 5)),
    Setting("adaptation.lock", False, "Holds the curve as it is, for the next pictures too."),

    Setting("filter.kind", "mitchell", "The resolve filter.", choices=tuple(PROFILES)),
    Setting("filter.b", 1 / 3, "Mitchell-Netravali B. More blurs; less shows aliasing.",
            (-2, 3), slider=(0, 1), used_with={"filter.kind": ("mitchell",)}),
    Setting("filter.c", 1 / 3, "Mitchell-Netravali C. More sharpens, and rings.",
            (-2, 3), slider=(0, 1), used_with={"filter.kind": ("mitchell",)}),
    Setting("filter.lobes", 3, "The sinc's lobes on each side. More are sharper, and ring.",
            (1, 8), used_with={"filter.kind": ("sinc",)}),
    Setting("filter.table", (1.0, 0.55, 0.0, -0.06, 0.0), "Weights from the centre to the edge.",
            (-1e6, 1e6), check=_weights, used_with={"filter.kind": ("table",)}),
    Setting("filter.blend_with", "gaussian", "A second filter.", choices=tuple(PROFILES)),
    Setting("filter.blend", 0.0, "The second filter's share.", (0, 1)),
    Setting("filter.form", "separable", "A product of two axes, or slower, a function of radius.",
            choices=("separable", "radial")),
    Setting("filter.support", "rectangle", "The shape that the filter is cut to.",
            choices=SUPPORTS),
    Setting("filter.width", 0.0, "The filter is stretched to this width. 0 is its own.",
            (0, 16), "px", slider=(0, 8)),
    Setting("filter.height", 0.0, "The filter is stretched to this height. 0 is its own.",
            (0, 16), "px", slider=(0, 8)),
    Setting("filter.border", "renormalise", "What the filter finds past an image's edge.",
            choices=("renormalise", "mirror", "background")),
    Setting("filter.background", (0.0, 0.0, 0.0), "The colour past the edge.", (0, 1e30),
            check=holds(3, what="red, green and blue"),
            used_with={"filter.border": ("background",)}),
    Setting("filter.red", "", "Red's own filter, such as `gaussian width=5`.", check=_filter),
    Setting("filter.green", "", "Green's own filter.", check=_filter),
    Setting("filter.blue", "", "Blue's own filter.", check=_filter),
    Setting("filter.regions", "", "Boxes with their own filters: `0,0,0.5,1 box; …`.",
            check=_regions),
    Setting("filter.edges", "auto", "`compressed` is smooth against lights. `auto`: in scenes.",
            choices=("auto", "linear", "compressed")),

    Setting("negativity.mode", "tiles", "Where the filter gives up its lobes to stop a ring.",
            choices=("tiles", "frame", "off")),
    Setting("negativity.upper", 0.01, "Negativity above which the filter softens.",
            (1e-6, 1e9), "× white", slider=(0.001, 10), logarithmic=True, used_with=_FEEDBACK),
    Setting("negativity.lower", 0.004, "Negativity below which it recovers. A narrow gap flickers.",
            (1e-6, 1e9), "× white", slider=(0.001, 10), logarithmic=True, used_with=_FEEDBACK),
    Setting("negativity.release", 0.5, "Time that it waits, and then takes, to recover.",
            (0, 60), "s", slider=(0, 5), used_with=_FEEDBACK),
    Setting("negativity.correction", "family", "How the lobes are given up.",
            choices=CORRECTIONS, used_with=_FEEDBACK),
    Setting("negativity.pixel", "grey", "A pixel's negativity: its grey's, or its components'.",
            choices=PIXEL_MEASURES),
    Setting("negativity.measure", "weighted", "A frame's or a tile's negativity, from its pixels'.",
            choices=tuple(MEASURES)),
    Setting("negativity.channels", "together", "Whether each colour has a controller of its own.",
            choices=("together", "separate")),
    Setting("negativity.region", _WHOLE_FRAME, "Left, top, right and bottom of what is examined.",
            (0, 1), check=_box),
    Setting("negativity.every_pixel", 1, "Examines every Nth pixel of every Nth row.", (1, 16)),
    Setting("negativity.every_frame", 1, "Examines every Nth frame.", (1, 240), slider=(1, 16)),

    Setting("sampling.pattern", "rgss", "Where a scene's samples lie within a pixel.",
            choices=(*PATTERNS, MSAA)),
    Setting("sampling.count", 4, "Samples a pixel in a scene. More are smoother, and slower.",
            (1, 16)),
    Setting("sampling.seed", 0, "Selects one of the random patterns.", (0, 2**31 - 1),
            slider=(0, 99), used_with={"sampling.pattern": ("jitter", "poisson", "interleaved")}),
    Setting("sampling.own_weights", True, "Uses the pattern's classic weights, not the filter.",
            used_with={"sampling.pattern": ("quincunx", "flipquad")}),
    Setting("sampling.frame_time", 33.0, "The window drops samples to hold it. 0: never.",
            (0, 1e4), "ms", slider=(0, 200)),
    Setting("sampling.rest_count", 16, "In the window, samples gather up to this at rest.",
            (1, 64), slider=(1, 32)),

    Setting("fovea.mode", "off", "Where a scene's samples are densest.",
            choices=("off", "centre", "cursor", "point")),
    Setting("fovea.point", (0.5, 0.5), "Right and down, as shares of the frame.", (0, 1),
            check=holds(2, what="x and y"), used_with={"fovea.mode": ("point",)}),
    Setting("fovea.shape", "circle", "The zones' shape.", choices=("circle", "rectangle"),
            used_with=_FOVEA),
    Setting("fovea.foveal_radius", 0.15, "As a share of the shorter side.", (0.01, 2),
            slider=(0.01, 1), used_with=_FOVEA),
    Setting("fovea.medial_radius", 0.35, "As a share of the shorter side.", (0.01, 2),
            slider=(0.01, 1), used_with=_FOVEA),
    Setting("fovea.foveal", 16.0, "Samples a pixel at the centre.", (MIN_DENSITY, 16),
            logarithmic=True, used_with=_FOVEA),
    Setting("fovea.medial", 1.0, "Samples a pixel around it.", (MIN_DENSITY, 16),
            logarithmic=True, used_with=_FOVEA),
    Setting("fovea.peripheral", 0.25, "Samples a pixel elsewhere. 1/16 is one for 4×4 pixels.",
            (MIN_DENSITY, 16), logarithmic=True, used_with=_FOVEA),

    Setting("scene.environment", "", "An HDR lat-long image that lights a model. Empty is a sky."),
    Setting("scene.rotation", 0.0, "Turns the environment about the vertical.",
            (-360, 360), "°", slider=(-180, 180)),
    Setting("scene.intensity", 0.0, "Brightens the environment against a model's own lights.",
            (-40, 40), "stops", slider=(-10, 10)),
    Setting("scene.background", "environment", "What is seen behind a model.",
            choices=("environment", "blurred", "black")),
    Setting("scene.camera", 0, "One of the model's own cameras, from 1. 0 frames the model.",
            (0, 9999), slider=(0, 8)),

    Setting("image.layer", "", "The layer, part or channel to show. Empty chooses the main one."),
    Setting("image.magnify", "nearest", "Hard pixels or the filter, zoomed in. `always`: 1:1 too.",
            choices=("nearest", "filter", "always")),
    Setting("image.flip", False, "Turns the picture upside down, for files stored the other way."),
    Setting("image.panorama", False, "Looks around in a lat-long image, from its centre."),
    Setting("image.max_megapixels", 2048.0, "Larger files are refused before they are decoded.",
            (0.001, 1e6), "Mpx", slider=(1, 8192), logarithmic=True),

    Setting("view.show", "picture", "The picture, or a view of how it is made.",
            choices=("picture", "false_colour", "adaptation", "categories", "groups",
                     "assimilated", "depth")),
    Setting("view.unit", "stops", "False colour in stops from mid grey, or in cd/m².",
            choices=("stops", "nits"), used_with={"view.show": ("false_colour",)}),
    Setting("view.layer", 1, "Which of Yee's layers is shown.", (1, 256), slider=(1, 16),
            used_with={"view.show": ("categories", "groups", "assimilated")}),
    Setting("view.position", (), "Zoom and centre, or a camera's pose. Ctrl+C copies it.",
            check=holds(0, 3, 10, what="3 numbers for a picture, or 10 for a camera")),
    Setting("view.channel", "all", "Shows one channel as grey.",
            choices=("all", "red", "green", "blue", "alpha", "luminance")),
    Setting("view.highlight", False, "Marks NaN magenta, Inf cyan, negative blue, clipped red."),
    Setting("view.softening", False, "Tints the softened filter green, negative pixels magenta."),
    Setting("view.density", False, "Tints a scene by its density of samples."),

    Setting("display.encoding", "srgb", "The display's response.", choices=("srgb", "gamma")),
    Setting("display.gamma", 2.2, "The plain power that the display applies.", (0.2, 5),
            slider=(1, 3), used_with={"display.encoding": ("gamma",)}),
    Setting("display.surround", 1.0, "A power on display light. 1.25 suits a dark room.",
            (0.25, 4), slider=(0.8, 1.6)),
    Setting("display.saturation", 1.0, "0 is grey.", (0, 4), "×", slider=(0, 2)),
    Setting("display.dither", True, "Adds under half a code value of noise, to hide banding."),
    Setting("display.checkerboard", False, "Shows a checkerboard through transparent pixels."),
)
# fmt: on

SETTINGS = {setting.key: setting for setting in _ALL}


class Settings(Values):
    """The defaults, overridden by `values`: `Settings({"tone.exposure": 1})`."""

    def __init__(self, values: Mapping[str, Any] | None = None) -> None:
        super().__init__(SETTINGS)
        self._plan: tuple[int, FilterPlan] | None = None
        if values is not None:
            self.update(values)

    @property
    def filter_plan(self) -> FilterPlan:
        if self._plan is None or self._plan[0] != self.revision("filter"):
            self._plan = self.revision("filter"), FilterPlan.of(self, SETTINGS)
        return self._plan[1]
