"""What all formats share about layers: single channels, and the range in which data is shown."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from viewer.formats.decoding.request import UnreadableError
from viewer.formats.image import Image

CHANNEL_LETTERS = {1: "Y", 2: "YA", 3: "RGB", 4: "RGBA"}

_RANGE_SAMPLE_COUNT = 2**18
# Renderers mark "nothing here" with 1e10, 1e20, the largest half or the largest float.
_BACKGROUND_MAGNITUDE = 1e9
_LARGEST_HALF = 65504.0
_OUTLIER_PERCENT = 0.5
# A far plane is one repeated value, this many spans of the other values beyond them.
_FAR_PLANE_SPANS = 10
# A filter's lobes take light or alpha no further below 0 than this share of its peak.
_DEEPEST_RINGING = 0.25


def unknown_layer(name: str, layers: Sequence[str], channels: Sequence[str]) -> UnreadableError:
    others = [channel for channel in channels if channel not in layers]
    listed = f"; single channels: {', '.join(others)}" if others else ""
    return UnreadableError(f"no layer '{name}'; the layers are: {', '.join(layers)}{listed}")


def select_channel(image: Image, name: str) -> Image:
    """For a picture with one layer: all of it, or the channel that `name` gives."""
    letters = CHANNEL_LETTERS[image.pixels.shape[2]]
    image = replace(image, layer=letters, layers=(letters,), channels=tuple(letters))
    wanted = name.upper()
    if wanted in ("", letters):
        return image
    if wanted not in image.channels:
        raise unknown_layer(name, image.layers, image.channels)
    pixels = image.pixels[..., [letters.index(wanted)]]
    is_mixed = image.rec709_from_stored is not None or len(letters) in (2, 4)
    coding = None if is_mixed else image.coding
    if coding and coding.transfer.system_gamma != 1:
        coding = None
    image = replace(image, pixels=pixels, layer=wanted, rec709_from_stored=None, coding=coding)
    if wanted == "A":
        return replace(image, content="data", value_range=(0.0, 1.0), nits_per_unit=None)
    return image


def split_layer_name(wanted: str, layers: Sequence[str], default: str) -> tuple[str, str]:
    """The layer and the channel that `albedo`, `albedo.R` or `R` names. Exact case comes first."""
    for normalise in (str, str.casefold):
        for name, channel in ((wanted, ""), wanted.rpartition(".")[::2]):
            for layer in layers:
                if name and normalise(layer) == normalise(name):
                    return layer, channel
    if len(layers) > 1 and wanted.upper() not in ("", *"RGBA", *CHANNEL_LETTERS.values()):
        raise unknown_layer(wanted, layers, ())
    return default, wanted


def among_layers(image: Image, name: str, layers: Sequence[str], channel: str) -> Image:
    """Name a picture as one of a file's layers, and select a channel of it if one is given."""
    image = select_channel(image, channel)
    if not name:
        return image
    return replace(
        image,
        layer=name if image.layer in image.layers else f"{name}.{image.layer}",
        layers=tuple(layers),
        channels=tuple(f"{name}.{each}" for each in image.channels),
    )


def as_data_by_sign(image: Image) -> Image:
    """Where nothing states what values are, their signs may show that they are not light."""
    if image.pixels.shape[2] > 2 or not (sample := _finite_sample(image.pixels)).size:
        return image
    if sample.max() < 0 and image.pixels.shape[2] == 1:
        return as_data(image)
    if image.pixels.shape[2] == 2 and sample.min() < 0:
        first, second = (_finite_sample(image.pixels[..., each]) for each in (0, 1))
        is_signed = any(
            each.min(initial=0) < -_DEEPEST_RINGING * each.max(initial=0)
            for each in (first, second)
        )
        if is_signed or second.max(initial=0) > 1 + _DEEPEST_RINGING:
            return as_pair(image)
    return image


def as_data(image: Image) -> Image:
    value_range = data_range(image.pixels, are_counts="int" in image.sample_type)
    return replace(image, content="data", value_range=value_range, colour_space="data")


def as_pair(image: Image) -> Image:
    """Two channels of data, such as motion. They get an empty third, so as not to be YA."""
    low, high = as_data(image).value_range
    reach = max(abs(low), abs(high))
    return replace(
        image,
        pixels=np.pad(image.pixels, ((0, 0), (0, 0), (0, 1))),
        content="data",
        value_range=(-reach, reach) if low < 0 else (low, high),
        colour_space="data",
    )


def data_range(
    values: np.ndarray, *, are_ids: bool = False, are_counts: bool = False
) -> tuple[float, float]:
    """The values to show as black and white, undisturbed by backgrounds and stray pixels.

    Counts are integers, among which a great value is no sign of a background.
    """
    sample = _finite_sample(values)
    if not are_ids:
        magnitude = np.abs(sample)
        is_drawn = (magnitude < _BACKGROUND_MAGNITUDE) & (magnitude != _LARGEST_HALF)
        foreground = sample if are_counts else sample[is_drawn]
        sample = _without_cleared(_without_far_plane(foreground)) if foreground.size else sample
    if sample.size == 0:
        return 0.0, 1.0
    low, high = float(sample.min()), float(sample.max())
    if not are_ids:
        # Keep the true extremes unless they lie far outside the rest.
        inner_low, inner_high = np.percentile(sample, [_OUTLIER_PERCENT, 100 - _OUTLIER_PERCENT])
        span = inner_high - inner_low
        if span > 0:
            low = low if inner_low - low <= span else float(inner_low)
            high = high if high - inner_high <= span else float(inner_high)
    if low == high:
        return (min(low, 0.0), max(high, 0.0)) if low else (0.0, 1.0)
    return low, high


def _finite_sample(values: np.ndarray) -> np.ndarray:
    step = max(1, int((values.size / _RANGE_SAMPLE_COUNT) ** 0.5))
    sample = values[::step, ::step]
    return sample[np.isfinite(sample)].astype(np.float64)


def _without_cleared(sample: np.ndarray) -> np.ndarray:
    """Other renderers leave 0 where nothing was hit, well below every real depth."""
    drawn = sample[sample != 0]
    return drawn if drawn.size and 0 < np.ptp(drawn) < drawn.min() else sample


def _without_far_plane(sample: np.ndarray) -> np.ndarray:
    far = sample.max()
    nearer = sample[sample < far]
    if nearer.size and 0 < _FAR_PLANE_SPANS * np.ptp(nearer) < far - nearer.max():
        return nearer
    return sample
