"""Radiance pictures: RGBE and XYZE."""

import math
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer import colour
from viewer.formats.decoding.request import Request
from viewer.formats.encoding.description import Description
from viewer.formats.image import Image
from viewer.formats.pixels.bands import row_bands
from viewer.formats.pixels.samples import image_from_samples
from viewer.formats.pixels.tags import LightTags, Scale, stated_scale, with_scale, with_view
from viewer.formats.radiance.header import MAX_HEADER_BYTES, RadianceHeader, parse_header
from viewer.formats.radiance.scanlines import (
    NEW_CODING_LENGTHS,
    could_hold,
    decode_scanlines,
    least_scanline_bytes,
    new_coding_marker,
)

WHITE_EFFICACY_LUMENS_PER_WATT = 179.0

_LARGEST_RGBE = 255 * 2.0**119
# Up to this size a file gets the benefit of the doubt that it changes to a denser coding.
_SMALL_PICTURE_PIXELS = 2**22


def read(request: Request) -> Image:
    with request.path.open("rb") as file:
        head = file.read(MAX_HEADER_BYTES)
        header = parse_header(head)
        request.check_size(*header.size, _least_bytes(header, head))
        file.seek(0)
        data = file.read(request.size_bytes)
    pixel_count = math.prod(header.size)
    if pixel_count > _SMALL_PICTURE_PIXELS and not could_hold(data, header.size_bytes, pixel_count):
        raise request.too_short(*header.size)

    convention = 1.0 if header.is_xyz else WHITE_EFFICACY_LUMENS_PER_WATT
    scale = stated_scale(header.metadata) or Scale(
        convention, "lux" if header.is_illuminance else "cd/m²"
    )
    # Back to the units that it was written in. The light is the same either way.
    gains = header.gains * (scale.per_unit / convention if scale.is_known else 1)
    scanlines = np.empty((header.scanline_count, header.scanline_length, 3), np.float32)
    position = header.size_bytes
    for rows in row_bands(header.scanline_count, header.scanline_length):
        position = decode_scanlines(data, position, scanlines[rows])
        if np.abs(gains - 1).max() > 1e-7:
            colour.transform_in_place(scanlines[rows], np.eye(3) / gains)
        request.progress(rows.stop / header.scanline_count)
    description = Description(
        chromaticities=header.chromaticities,
        # Radiance's own programs put neutral at X = Y = Z; others store XYZ as measured.
        adapts_xyz=header.is_made_by_radiance,
        states_primaries="PRIMARIES" in header.metadata,
    )
    image = image_from_samples(scanlines, description, request.override)
    image = replace(
        with_scale(image, scale) if image.nits_per_unit is None else image,
        pixels=_upright(image.pixels, header.axes),
        display_size=header.size,
        pixel_aspect=header.pixel_aspect,
        metadata=header.metadata,
        file_format="Radiance",
        sample_type="xyze" if header.is_xyz else "rgbe",
    )
    return with_view(image)


def write(file: BinaryIO, pixels: np.ndarray, tags: LightTags | None = None) -> None:
    height, width = pixels.shape[:2]
    primaries = " ".join(f"{value:.4f}" for value in colour.REC709)
    lines = {"PRIMARIES": primaries, **(tags.lines if tags else {})}
    if tags and tags.scale.is_known and tags.scale.per_unit != WHITE_EFFICACY_LUMENS_PER_WATT:
        lines["EXPOSURE"] = f"{WHITE_EFFICACY_LUMENS_PER_WATT / tags.scale.per_unit:.9g}"
    stated = "".join(f"{name}= {value}\n" for name, value in lines.items())
    header = f"#?RADIANCE\n{stated}FORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n"
    file.write(header.encode())
    for rows in row_bands(height, width):
        # fmax also turns NaN into 0.
        band = np.fmin(np.fmax(pixels[rows, :, :3], 0, order="C"), _LARGEST_RGBE)
        # Noise grows under run-length coding, past what the library allows for by itself.
        room = bytearray(8 * band.shape[0] * width)
        is_coded = width in NEW_CODING_LENGTHS
        file.write(imagecodecs.rgbe_encode(band, header=False, rle=is_coded, out=room))


def _least_bytes(header: RadianceHeader, head: bytes) -> int:
    count, length = header.scanline_count, header.scanline_length
    marker = new_coding_marker(length)
    is_new_coding = bool(marker and head.startswith(marker, header.size_bytes))
    is_large = count * length > _SMALL_PICTURE_PIXELS
    scanline_bytes = least_scanline_bytes(length, is_new_coding=is_new_coding and is_large)
    return header.size_bytes + count * scanline_bytes


def _upright(scanlines: np.ndarray, axes: tuple[str, str]) -> np.ndarray:
    """Radiance's Y points up, so -Y runs from the top down."""
    pixels = scanlines if "Y" in axes[0] else scanlines.swapaxes(0, 1)
    return pixels[:: -1 if "+Y" in axes else 1, :: -1 if "-X" in axes else 1]
