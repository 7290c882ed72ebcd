"""The settings of the filter loop, and of where a scene's samples lie."""

from viewer.errors import SettingError
from viewer.parameter import Setting, Step, box, declare, holds
from viewer.sampling.filters import CORRECTIONS, PROFILES, SUPPORTS
from viewer.sampling.foveation import MIN_DENSITY
from viewer.sampling.negativity import MEASURES, PIXEL_MEASURES
from viewer.sampling.patterns import MSAA, PATTERNS
from viewer.sampling.plan import parse_filter, split_regions


def _weights(numbers: tuple[float, ...]) -> None:
    if len(numbers) < 2 or max(numbers) <= 0:
        raise SettingError("it takes two or more weights, at least one of them positive")


def _filter(text: str) -> None:
    parse_filter(text, {setting.key: setting for setting in RESOLVE_SETTINGS})


def _regions(text: str) -> None:
    for _, description in split_regions(text):
        _filter(description)


_FILTERS = {
    "mitchell": "A cubic, set by B and C. A fair balance of sharpness and ringing",
    "catmull_rom": "A sharp cubic, as in most bicubic scalers. Rings a little",
    "b_spline": "The softest cubic. Never rings",
    "box": "The plain mean over a square pixel. Aliases most",
    "tent": "Linear, as in bilinear scaling. Never rings",
    "cylinder": "The plain mean over a disc",
    "cone": "Linear and round, with no preferred direction",
    "gaussian": "Smooth and a little soft. Never rings",
    "sinc": "Lanczos's windowed sinc. The sharpest, and rings most",
    "table": "Your own weights, from the centre to the edge",
}
_FOVEA = {"fovea.mode": ("centre", "cursor", "point")}
_FEEDBACK = {"negativity.mode": ("tiles", "frame")}
_WHOLE_FRAME = (0.0, 0.0, 1.0, 1.0)

# fmt: off
RESOLVE_SETTINGS = declare(Step.FILTER,
    Setting("filter.kind", "mitchell", "The filter that makes pixels from samples.",
            choices=tuple(PROFILES), lines=_FILTERS),
    Setting("filter.b", 1 / 3, "Mitchell-Netravali B. More blurs; less shows aliasing.",
            (-2, 3), slider=(0, 1), used_with={"filter.kind": ("mitchell",)}),
    Setting("filter.c", 1 / 3, "Mitchell-Netravali C. More sharpens, and rings.",
            (-2, 3), slider=(0, 1), used_with={"filter.kind": ("mitchell",)}),
    Setting("filter.lobes", 3, "The sinc's lobes on each side. More are sharper, and ring.",
            (1, 8), used_with={"filter.kind": ("sinc",)}),
    Setting("filter.table", (1.0, 0.55, 0.0, -0.06, 0.0), "Weights from the centre to the edge.",
            (-1e6, 1e6), check=_weights, used_with={"filter.kind": ("table",)}),
    Setting("filter.blend_with", "gaussian", "A second filter, which filter.blend mixes in.",
            choices=tuple(PROFILES), lines=_FILTERS),
    Setting("filter.blend", 0.0, "The second filter's share.", (0, 1)),
    Setting("filter.form", "separable",
            "`separable` filters across and then down. `radial` weighs by distance, and is slower.",
            choices=("separable", "radial")),
    Setting("filter.support", "rectangle", "The shape that the filter is cut to.",
            choices=SUPPORTS),
    Setting("filter.width", 0.0, "Stretches the filter to this width. 0 keeps its own.", (0, 16),
            "px", slider=(0, 8)),
    Setting("filter.height", 0.0, "Stretches the filter to this height. 0 keeps its own.", (0, 16),
            "px", slider=(0, 8)),
    Setting("filter.border", "renormalise", "How the filter treats the area past an image's edge.",
            choices=("renormalise", "mirror", "background")),
    Setting("filter.background", (0.0, 0.0, 0.0), "The colour past the edge.", (0, 1e30),
            check=holds(3, what="red, green and blue"),
            used_with={"filter.border": ("background",)}),
    Setting("filter.red", "", "Red's own filter, such as `gaussian width=5`.", check=_filter),
    Setting("filter.green", "", "Green's own filter.", check=_filter),
    Setting("filter.blue", "", "Blue's own filter.", check=_filter),
    Setting("filter.regions", "", "Boxes with their own filters: `0,0,0.5,1 box; …`.",
            check=_regions),
    Setting("filter.edges", "auto",
            "`compressed` keeps edges smooth against bright lights. `auto` uses it in scenes.",
            choices=("auto", "linear", "compressed")),
) + declare(Step.NEGATIVITY,
    Setting("negativity.mode", "tiles", "Where the filter is softened to remove a dark ring.",
            choices=("tiles", "frame", "off")),
    Setting("negativity.upper", 0.01, "Negativity above which the filter softens.",
            (1e-6, 1e9), "× white", slider=(0.001, 10), logarithmic=True, used_with=_FEEDBACK),
    Setting("negativity.lower", 0.004,
            "Negativity below which the filter recovers. Keep it well below negativity.upper.",
            (1e-6, 1e9), "× white", slider=(0.001, 10), logarithmic=True, used_with=_FEEDBACK),
    Setting("negativity.release", 0.5,
            "How long a softened filter waits, and then takes, to become sharp again.", (0, 60),
            "s", slider=(0, 5), used_with=_FEEDBACK),
    Setting("negativity.correction", "family", "How the filter's negative lobes are removed.",
            choices=CORRECTIONS, used_with=_FEEDBACK),
    Setting("negativity.pixel", "grey",
            "Measures a pixel's negativity from its grey, or from its negative channels.",
            choices=PIXEL_MEASURES),
    Setting("negativity.measure", "weighted",
            "How the pixels' negativity is combined for a tile or a frame.",
            choices=tuple(MEASURES)),
    Setting("negativity.channels", "together",
            "Whether the channels are softened together, or each by itself.",
            choices=("together", "separate")),
    Setting("negativity.region", _WHOLE_FRAME,
            "The examined box: left, top, right and bottom, as shares of the frame.", (0, 1),
            check=box),
    Setting("negativity.every_pixel", 1, "Examines every Nth pixel of every Nth row.", (1, 16)),
    Setting("negativity.every_frame", 1, "Examines every Nth frame.", (1, 240), slider=(1, 16)),
) + declare(Step.SAMPLES,
    Setting("sampling.pattern", "rgss", "Where a scene's samples lie within a pixel.",
            choices=(*PATTERNS, MSAA)),
    Setting("sampling.count", 4, "Samples a pixel in a scene. More are smoother, and slower.",
            (1, 16)),
    Setting("sampling.seed", 0, "Selects one of the random patterns.", (0, 2**31 - 1),
            slider=(0, 99), used_with={"sampling.pattern": ("jitter", "poisson", "interleaved")}),
    Setting("sampling.own_weights", True, "Uses the pattern's classic weights, not the filter.",
            used_with={"sampling.pattern": ("quincunx", "flipquad")}),
    Setting("sampling.frame_time", 33.0,
            "The window uses fewer samples to keep frames this short. 0: never.", (0, 1e4), "ms",
            slider=(0, 200)),
    Setting("sampling.rest_count", 16, "At rest, the window adds samples up to this many a pixel.",
            (1, 64), slider=(1, 32)),
    Setting("sampling.adaptive", True,
            "At rest, adds samples only where there are edges or detail."),

    Setting("fovea.mode", "off", "Where a scene's samples are densest.",
            choices=("off", "centre", "cursor", "point")),
    Setting("fovea.point", (0.5, 0.5),
            "The fovea's centre from the left and from the top, as shares of the frame.", (0, 1),
            check=holds(2, what="x and y"), used_with={"fovea.mode": ("point",)}),
    Setting("fovea.shape", "circle", "The shape of the fovea's zones.",
            choices=("circle", "rectangle"), used_with=_FOVEA),
    Setting("fovea.foveal_radius", 0.15,
            "The inner zone's radius, as a share of the frame's shorter side.", (0.01, 2),
            slider=(0.01, 1), used_with=_FOVEA),
    Setting("fovea.medial_radius", 0.35,
            "The middle zone's radius, as a share of the frame's shorter side.", (0.01, 2),
            slider=(0.01, 1), used_with=_FOVEA),
    Setting("fovea.foveal", 16.0, "Samples a pixel in the inner zone.", (MIN_DENSITY, 16),
            logarithmic=True, used_with=_FOVEA),
    Setting("fovea.medial", 1.0, "Samples a pixel in the middle zone.", (MIN_DENSITY, 16),
            logarithmic=True, used_with=_FOVEA),
    Setting("fovea.peripheral", 0.25,
            "Samples a pixel in the outer zone. 1/16 is one for 4×4 pixels.", (MIN_DENSITY, 16),
            logarithmic=True, used_with=_FOVEA),
)
# fmt: on
