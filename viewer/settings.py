"""Every parameter, once. The command line, presets, sliders and the reference derive from here."""

from collections.abc import Mapping
from typing import Any

from viewer.parameter import Setting, Values
from viewer.sampling.filters import FILTERS
from viewer.sampling.patterns import PATTERNS
from viewer.tone.operators import OPERATORS

# fmt: off
_ALL = (
    Setting("tone.operator", "auto", "How scene values become display values.",
            choices=tuple(OPERATORS)),
    Setting("tone.exposure", 0.0, "Brightens or darkens, on top of what the operator chose.",
            (-100, 100), "stops", slider=(-10, 10)),
    Setting("tone.low_percentile", 2.0, "Share of the pixels below the lower knee.",
            (0, 50), "%", used_with={"tone.operator": ("percentile", "three_region")}),
    Setting("tone.high_percentile", 98.0, "Share of the pixels below the upper knee.",
            (50, 100), "%", used_with={"tone.operator": ("percentile", "three_region")}),

    Setting("adaptation.to_bright", 0.25, "Time to adapt to a brighter picture. Short times pump.",
            (0, 600), "s", slider=(0, 5)),
    Setting("adaptation.to_dark", 0.7, "Time to adapt to a darker picture.",
            (0, 600), "s", slider=(0, 5)),

    Setting("filter.kind", "mitchell", "The resolve filter.", choices=tuple(FILTERS)),
    Setting("filter.b", 1 / 3, "Mitchell-Netravali B. More blurs; less shows aliasing.",
            (-1, 2), slider=(0, 1), used_with={"filter.kind": ("mitchell",)}),
    Setting("filter.c", 1 / 3, "Mitchell-Netravali C. More sharpens, and rings.",
            (-1, 2), slider=(0, 1), used_with={"filter.kind": ("mitchell",)}),

    Setting("negativity.mode", "frame", "Where the filter gives up its negative lobes to stop a ring.",
            choices=("frame", "off")),
    Setting("negativity.upper", 0.1, "Negativity above which the filter softens.",
            (1e-6, 1e6), "× white", slider=(0.001, 10), logarithmic=True),
    Setting("negativity.lower", 0.04, "Negativity below which it recovers. A narrow gap flickers.",
            (1e-6, 1e6), "× white", slider=(0.001, 10), logarithmic=True),
    Setting("negativity.release", 0.5, "Time that it waits, and then takes, to recover.",
            (0, 60), "s", slider=(0, 5)),

    Setting("sampling.pattern", "rgss", "Where a scene's samples lie within a pixel.",
            choices=tuple(PATTERNS)),
    Setting("sampling.count", 4, "Samples a pixel in a scene. More are smoother, and slower.",
            (1, 16)),
    Setting("sampling.seed", 0, "Selects one of the random patterns.",
            (0, 2**31 - 1), slider=(0, 99), used_with={"sampling.pattern": ("jitter",)}),

    Setting("scene.environment", "", "An HDR lat-long image that lights a model. Empty is a sky."),
    Setting("scene.rotation", 0.0, "Turns the environment about the vertical.",
            (-360, 360), "°", slider=(-180, 180)),
    Setting("scene.intensity", 0.0, "Brightens the environment against a model's own lights.",
            (-40, 40), "stops", slider=(-10, 10)),
    Setting("scene.background", "environment", "What is seen behind a model.",
            choices=("environment", "blurred", "black")),
    Setting("scene.camera", 0, "One of the model's own cameras, from 1. 0 frames the model.",
            (0, 9999), slider=(0, 8)),

    Setting("image.panorama", False, "Looks around in a lat-long image, from its centre."),
    Setting("image.layer", "", "The layer, part or channel to show. Empty chooses the main one."),
    Setting("image.magnify", "nearest", "Hard pixels, or the resolve filter, when zoomed in.",
            choices=("nearest", "filter")),
    Setting("image.flip", False, "Turns the picture upside down, for files stored the other way."),
    Setting("image.max_megapixels", 2048.0, "Larger files are refused before they are decoded.",
            (0.001, 1e6), "Mpx", slider=(1, 8192), logarithmic=True),

    Setting("display.dither", True, "Adds under half a code value of noise, to hide banding."),
    Setting("display.checkerboard", False, "Shows a checkerboard through transparent pixels."),
)
# fmt: on

SETTINGS = {setting.key: setting for setting in _ALL}


class Settings(Values):
    """The defaults, overridden by `values`: `Settings({"tone.exposure": 1})`."""

    def __init__(self, values: Mapping[str, Any] | None = None) -> None:
        super().__init__(SETTINGS)
        if values is not None:
            self.update(values)
