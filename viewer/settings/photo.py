"""The settings that finish a photograph. At their defaults they change nothing."""

from viewer.errors import SettingError
from viewer.parameter import Setting, Step, declare
from viewer.tone.balance import KELVIN_LIMITS, MOST_TINT


def _kelvin(kelvin: float) -> None:
    if 0 < kelvin < KELVIN_LIMITS[0]:
        raise SettingError("it takes {:g} to {:g} K, or 0 for as it is".format(*KELVIN_LIMITS))


# fmt: off
PHOTO_SETTINGS = declare(Step.DISPLAY,
    # A curve that an early release locked has its shadows within it.
    Setting("tone.shadows", 0.0, "Lightens or darkens the shadows, and keeps their texture.",
            (-1, 1), scope="picture", invalidates=Step.CURVE | Step.DISPLAY),
    Setting("tone.highlights", 0.0,
            "Below 0 it darkens the highlights to show their detail; above 0 it brightens them.",
            (-1, 1), scope="picture"),
    Setting("tone.contrast", 0.0, "Steepens or flattens the mid-tones. Black and white stay.",
            (-1, 1), scope="picture"),

    Setting("colour.temperature", 0.0,
            "White balance: the colour temperature that is shown as white. 0 changes nothing.",
            (0, KELVIN_LIMITS[1]), "K", slider=(2000, 15000), logarithmic=True, check=_kelvin,
            scope="picture"),
    Setting("colour.tint", 0.0,
            "White balance: positive values turn the picture magenta, and negative ones green.",
            (-MOST_TINT, MOST_TINT), scope="picture"),
    Setting("colour.lut", "", "A look-up table to apply: a .cube file, 1D or 3D.", names_file=True),
    Setting("colour.lut_stage", "display",
            "Whether the look-up table acts after the curve, or before it on log values.",
            choices=("display", "log"),
            lines={"display": "On the finished picture's code values",
                   "log": "Ahead of the curve, on exposed light as ACEScct"}),
)
# fmt: on
