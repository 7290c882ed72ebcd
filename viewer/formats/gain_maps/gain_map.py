"""Gain maps: a second picture that says how much brighter each pixel is on an HDR display."""

from dataclasses import replace

import numpy as np
import PIL.Image

from viewer import colour
from viewer.colour import REFERENCE_WHITE_NITS
from viewer.formats.image import Image, Rendition
from viewer.formats.pixels.bands import row_bands, run_in_parallel
from viewer.formats.pixels.layers import among_layers, split_layer_name
from viewer.records import record

Triple = tuple[float, ...]
"""One number for all channels, or one for each."""
_HDR_LAYER, _MAP_LAYER = "HDR", "gainmap"
_MAX_STOPS = 32


@record
class Gains:
    """What a map's codes mean: HDR + offset = (SDR + offset) · 2^stops."""

    least_stops: Triple
    most_stops: Triple
    headroom_stops: float
    gamma: Triple = (1.0,)
    sdr_offset: Triple = (0.0,)
    hdr_offset: Triple = (0.0,)
    is_base_hdr: bool = False
    uses_base_primaries: bool = True
    is_apple: bool = False
    """Apple's older map is linear in the gain, under Rec.709's camera curve."""

    def __post_init__(self) -> None:
        lists = self.least_stops, self.most_stops, self.gamma, self.sdr_offset, self.hdr_offset
        numbers = [self.headroom_stops, *(number for each in lists for number in each)]
        is_sound = all(abs(number) < _MAX_STOPS for number in numbers)
        if not (is_sound and all(len(each) in (1, 3) for each in lists) and min(self.gamma) > 0):
            raise ValueError("its numbers make no sense")

    def stops(self, codes: np.ndarray, white_code: int) -> np.ndarray:
        """The gain at each of the map's own pixels, as (h, w, 1 or 3) float32."""
        share = np.linspace(0, 1, white_code + 1)[:, None]
        if self.is_apple:
            linear = np.where(share < 0.081, share / 4.5, ((share + 0.099) / 1.099) ** (1 / 0.45))
            table = np.log2(1 + (2**self.headroom_stops - 1) * linear)
        else:
            span = np.subtract(self.most_stops, self.least_stops)
            table = self.least_stops + span * share ** (1 / np.array(self.gamma))
        if codes.shape[2] < 3 or (codes[..., :1] == codes[..., 1:3]).all():
            codes = codes[..., :1]
        count = max(table.shape[1], min(codes.shape[2], 3))
        columns = table.T.astype(np.float32)
        planes = [
            np.take(columns[i % len(columns)], codes[..., i % codes.shape[2]], mode="clip")
            for i in range(count)
        ]
        return np.dstack(planes)


def with_gain_map(
    base: Image,
    stops: np.ndarray,
    gains: Gains,
    layer: str,
    other_primaries: colour.Chromaticities | None = None,
) -> Image:
    """The HDR picture, or the layer that is asked for. `other_primaries` are not the base's."""
    layers = (_HDR_LAYER, "SDR" if gains.is_base_hdr else "base", _MAP_LAYER)
    name, channel = split_layer_name(layer, layers, _HDR_LAYER)
    computed = replace(base, coding=None, rec709_from_stored=None)
    if name == "base":
        image = base
    elif name == _MAP_LAYER:
        low, high = min(gains.least_stops), max(gains.most_stops)
        image = replace(
            computed,
            pixels=_resized(stops, base.display_size),
            content="data",
            value_range=(low, high if high > low else low + 1),
            colour_space="gain in stops",
            nits_per_unit=None,
        )
    else:
        matrix = base.rec709_from_stored
        if other_primaries and not gains.uses_base_primaries:
            matrix = colour.rec709_from(other_primaries)
        other = _applied(base.pixels, _resized(stops, base.display_size), gains, matrix)
        sdr, hdr = (other, base.pixels) if gains.is_base_hdr else (base.pixels, other)
        if name == "SDR":
            image = replace(computed, pixels=sdr, content="display", nits_per_unit=None)
        else:
            image = replace(
                base if gains.is_base_hdr else computed,
                pixels=hdr,
                content="scene",
                nits_per_unit=REFERENCE_WHITE_NITS,
                colour_space=f"{base.colour_space}, with a gain map",
                rendition=Rendition(sdr, hdr, gains.headroom_stops),
            )
    return among_layers(image, name, layers, channel)


def unusable_notice(cause: object) -> str:
    return (
        f"Its gain map cannot be used ({' '.join(str(cause).split())}), so only the base is shown."
    )


def _resized(stops: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    if stops.shape[1::-1] == size:
        return stops
    planes = [
        np.asarray(PIL.Image.fromarray(plane).resize(size, PIL.Image.Resampling.BILINEAR))
        for plane in np.ascontiguousarray(np.moveaxis(stops, 2, 0))
    ]
    return np.dstack(planes) if len(planes) > 1 else planes[0][..., None]


def _applied(
    base: np.ndarray, stops: np.ndarray, gains: Gains, rec709_from_map: np.ndarray | None
) -> np.ndarray:
    """The picture at the map's other end from the base."""
    height, width, channel_count = base.shape
    count = 3 if channel_count >= 3 else 1
    offsets = [np.array(each[:count], np.float32) for each in (gains.sdr_offset, gains.hdr_offset)]
    before, after = offsets[::-1] if gains.is_base_hdr else offsets
    # One gain for all channels means the same in any primaries.
    if count == 1 or (stops.shape[2] == 1 and not (np.ptp(before) or np.ptp(after))):
        rec709_from_map = None
    result = np.empty(base.shape, np.float32)

    def apply(rows: slice) -> None:
        result[rows] = base[rows]
        light, alpha = result[rows, :, :count], base[rows, :, count:]
        gain = np.exp2(stops[rows, :, :count] * (-1 if gains.is_base_hdr else 1))
        if rec709_from_map is not None:
            colour.transform_in_place(light, np.linalg.inv(rec709_from_map))
        light *= gain
        if before.any() or after.any():
            shift = before * gain - after
            light += shift * alpha if alpha.size else shift
            if rec709_from_map is not None:
                np.maximum(light, 0, out=light)
        if rec709_from_map is not None:
            colour.transform_in_place(light, rec709_from_map)

    run_in_parallel(apply, row_bands(height, width))
    return result
