"""From a file's samples to linear Rec.709, and back for display. Stated colour is applied here."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from viewer import colour
from viewer.formats.encoding.description import NO_OVERRIDE, Description, Override
from viewer.formats.encoding.transfer import LINEAR, SRGB
from viewer.formats.image import Coding, Image
from viewer.formats.pixels.bands import row_bands, run_in_parallel
from viewer.formats.pixels.counts import stretched_if_narrow, unused_bits_notice
from viewer.formats.pixels.primaries import transformed

_REC2020_LUMINANCE = colour.xyz_from_rgb(colour.REC2020)[1].astype(np.float32)
FIRST_FRAME_NOTICE = "It is an animation, of which this is the first frame."


def image_from_samples(
    samples: np.ndarray,
    stated: Description,
    override: Override = NO_OVERRIDE,
    *,
    white_code: int | None = None,
    is_premultiplied: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Image:
    """Take (h, w, 1..4) uint8 or uint16 codes, or floats. Writable float32 is overwritten.

    `white_code` is the top code, where the file says that it is not the type's own.
    """
    description = stated.overridden(override)
    height, width, channel_count = samples.shape
    is_float, transfer = samples.dtype.kind == "f", description.transfer
    matrix = description.rec709_from_stored if channel_count >= 3 else None
    notices = description.notices
    if is_float:
        top = 1
        if description.converter and (samples[..., :3] > 1).any():
            notices += ("Its ICC profile is a table that ends at 1, and clips the values above.",)
    elif 0 < override.bits <= 8 * samples.itemsize:
        top = 2**override.bits - 1
    else:
        top = white_code or int(np.iinfo(samples.dtype).max)
        if top == 2**16 - 1 and not transfer.is_hdr:
            # A sensor's counts come with no profile. What has one was finished, however dark.
            is_plain = transfer is SRGB and channel_count == 1 and not description.states_primaries
            if is_plain and override.stretches and (counts := stretched_if_narrow(samples)):
                return with_notices(counts, *notices)
            notices += unused_bits_notice(samples)
    step = (top + 1) / 256
    black, white = (16 * step, 235 * step) if description.is_narrow_range else (0, top)
    coding = Coding(transfer, None if is_float else (black, white, top), is_premultiplied)

    is_straight = channel_count in (2, 4) and not is_premultiplied
    if is_float and transfer is LINEAR and not (description.converter or is_straight):
        pixels = samples if matrix is None else transformed(samples, matrix)
    else:
        pixels = _linearised(samples, description, coding, matrix, progress)
    return Image(
        pixels,
        (width, height),
        content="scene" if is_float or transfer.is_hdr else "display",
        nits_per_unit=transfer.nits_per_unit or description.nits_per_unit,
        notices=notices,
        sample_type=samples.dtype.name,
        colour_space=description.name,
        rec709_from_stored=matrix,
        coding=None if description.converter else coding,
        states_primaries=description.states_primaries or matrix is not None,
    )


def stored_values(image: Image, pixels: np.ndarray) -> np.ndarray:
    """Some of an image's pixels, (..., c), as the numbers that its file holds: codes or floats.

    Where there is no way back, as from a gain map, they are the linear values.
    """
    values = pixels.astype(np.float64)
    count = 3 if values.shape[-1] >= 3 else 1
    light, alpha = values[..., :count], values[..., count:]
    with np.errstate(all="ignore"):
        if image.rec709_from_stored is not None and count == 3:
            light[...] = light @ np.linalg.inv(image.rec709_from_stored).T
        if (coding := image.coding) is None or image.content == "data":
            return values
        transfer = coding.transfer
        if transfer is not LINEAR or not coding.is_premultiplied:
            if alpha.size:
                np.divide(light, alpha, out=light, where=alpha > 0)
            light *= _luminance_power(light, 1 / transfer.system_gamma - 1)
            light[...] = transfer.signal_from(light)
            if alpha.size and coding.is_premultiplied:
                np.multiply(light, alpha, out=light, where=alpha > 0)
        if coding.codes:
            black, white, top = coding.codes
            light[...] = black + light * (white - black)
            alpha *= top
            values = np.rint(values) + 0.0  # not −0
    return values


def _linearised(
    samples: np.ndarray,
    description: Description,
    coding: Coding,
    matrix: np.ndarray | None,
    progress: Callable[[float], None] | None,
) -> np.ndarray:
    height, width, channel_count = samples.shape
    count = 3 if channel_count >= 3 else 1
    transfer, (black, white, top) = coding.transfer, coding.codes or (0, 1, 1)
    is_reused = samples.dtype == np.float32 and samples.flags.writeable
    pixels = samples if is_reused else np.empty(samples.shape, np.float32)
    table = None
    if coding.codes and not description.converter:
        every_code = np.minimum(np.arange(np.iinfo(samples.dtype).max + 1), top)
        table = transfer.linear_from((every_code - black) / (white - black)).astype(np.float32)

    @np.errstate(all="ignore")
    def linearise(rows: slice) -> None:
        band, result = samples[rows], pixels[rows]
        light = result[..., :count]
        alpha = band[..., count:] / np.float32(top) if channel_count > count else None
        # The signal was multiplied, not the light: undo that before the curve.
        is_divided = alpha is not None and coding.is_premultiplied
        if table is not None and not is_divided:
            np.take(table, band, out=result, mode="clip")
        else:
            signal = (band[..., :count].astype(np.float32) - black) / np.float32(white - black)
            if alpha is not None and is_divided:
                np.divide(signal, alpha, out=signal, where=alpha > 0)
            signal = np.minimum(signal, 1) if coding.codes else signal
            light[...] = (description.converter or transfer.linear_from)(signal)
        if transfer.system_gamma != 1:
            light *= _luminance_power(light, transfer.system_gamma - 1)
        if matrix is not None:
            colour.transform_in_place(light, matrix)
        if alpha is not None:
            # In premultiplied floats, light with no alpha is a glow.
            light *= np.where(alpha > 0, alpha, 1) if is_divided and not coding.codes else alpha
            result[..., count:] = alpha

    run_in_parallel(linearise, row_bands(height, width), progress)
    return pixels


def _luminance_power(light: np.ndarray, exponent: float) -> np.ndarray | float:
    if not exponent:
        return 1.0
    luminance = light @ _REC2020_LUMINANCE[:, None] if light.shape[-1] == 3 else light
    return np.maximum(luminance, 1e-12) ** exponent


def with_notices(image: Image, *notices: str) -> Image:
    return replace(image, notices=(*image.notices, *notices))
