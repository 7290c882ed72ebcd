"""The settings that inspect the picture."""

from collections.abc import Mapping
from typing import Any

from viewer.errors import SettingError
from viewer.parameter import Setting, Step, declare, holds
from viewer.photometry.colour_scale import MOST_BANDS

COLOUR_SCALE_KEYS = ("view.unit", "view.range", "view.scale", "view.bands")
DEPTH_BUFFER_VIEWS = ("overdraw", "depth_range", "depth_compression")


def _ends(numbers: tuple[float, ...]) -> None:
    if numbers and not (len(numbers) == 2 and numbers[1] - numbers[0] > 1e-5 * abs(numbers[1])):
        raise SettingError("it takes a low end and a higher one, such as 100,400")


def shows_colour_scale(settings: Mapping[str, Any]) -> bool:
    """As false colour, or as contours."""
    show = settings["view.show"]
    return bool(show == "false_colour" or (show == "picture" and settings["view.contours"]))


# fmt: off
VIEW_SETTINGS = declare(Step.DISPLAY,
    Setting("view.show", "picture", "The picture, or a view of how it is made.",
            choices=("picture", "false_colour", "positive_negative", "adaptation", "categories",
                     "groups", "assimilated", "depth", *DEPTH_BUFFER_VIEWS)),
    Setting("view.unit", "stops", "False colour in stops from mid grey, or in cd/m².",
            choices=("stops", "nits"),
            lines={"nits": "cd/m², or lux in a picture of illuminance"}),
    Setting("view.range", (),
            "The two ends of false colour's legend, in view.unit. Empty is automatic.",
            (-1e30, 1e30), check=_ends),
    Setting("view.scale", "log", "How false colour is spread over view.range.",
            choices=("log", "linear"), used_with={"view.unit": ("nits",)}),
    Setting("view.bands", 0,
            "The number of steps in false colour, or between contours. 0 is smooth.",
            (0, MOST_BANDS)),
    Setting("view.contours", False, "Draws false colour as lines over the picture."),
    Setting("view.glare", False,
            "Marks the sources of glare, and gives its probability and the lux at the eye."),
    Setting("view.layer", 1, "Which of the `yee` method's segmentations is shown.", (1, 256),
            slider=(1, 16), used_with={"view.show": ("categories", "groups", "assimilated")}),
    Setting("view.position", (), "Zoom and centre, or a camera's pose. Ctrl+C copies it.",
            check=holds(0, 3, 10, what="3 numbers for a picture, or 10 for a camera"),
            invalidates=Step.POSITION, scope="window"),
    Setting("view.channel", "all", "Shows one channel as grey.",
            choices=("all", "red", "green", "blue", "alpha", "luminance")),
    Setting("view.offset", 0.0, "Added after exposure, so that negative values can be seen.",
            (-1e4, 1e4), slider=(-1, 1)),
    Setting("view.highlight", False, "Marks NaN magenta, Inf cyan, negative blue, clipped red."),
    Setting("view.outside_gamut", False, "Stripes the colours that the output cannot show."),
    Setting("view.softening", False,
            "Tints green where the filter is softened, and magenta where it would ring."),
    Setting("view.density", False, "Tints a scene by its density of samples."),
)
# fmt: on
