"""The settings of the display's encoding."""

from viewer.output import GAMUTS
from viewer.parameter import Setting, Step, declare

# fmt: off
DISPLAY_SETTINGS = declare(Step.DISPLAY,
    Setting("display.range", "auto", "Whether the window goes above white, where the monitor can.",
            choices=("auto", "sdr", "hdr"), scope="window",
            lines={"auto": "HDR wherever the monitor is", "sdr": "Nothing above white",
                   "hdr": "As auto, and on macOS too if it is given at the start"}),
    Setting("display.gamut", "auto",
            "The range of colours for the window, for saved files and for Python's arrays.",
            choices=("auto", *GAMUTS),
            lines={"auto": "The monitor's in the window; Rec.2020 in PQ files; P3 for a P3 "
                           "photograph saved as JPEG; otherwise sRGB"}),
    Setting("display.encoding", "srgb", "The display's transfer function.",
            choices=("srgb", "gamma")),
    Setting("display.gamma", 2.2, "The display's gamma, as a plain power.", (0.2, 5), slider=(1, 3),
            used_with={"display.encoding": ("gamma",)}),
    Setting("display.surround", 1.0,
            "Raises the displayed light to this power. 1.25 suits a dark room.", (0.25, 4),
            slider=(0.8, 1.6)),
    Setting("display.saturation", 1.0, "Multiplies the saturation of colours. 0 is grey.", (0, 4),
            "×", slider=(0, 2)),
    Setting("display.peak_nits", 1000.0, "The peak of an HDR file, or a limit for the window.",
            (203, 10_000), "cd/m²", logarithmic=True),
    Setting("display.dither", True, "Adds under half a code value of noise, to hide banding."),
    Setting("display.checkerboard", False, "Shows a checkerboard through transparent pixels."),
)
# fmt: on
