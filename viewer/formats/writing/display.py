"""A picture for an ordinary display, in each format: it states its colour, and keeps its notes."""

import io
from collections.abc import Callable, Mapping
from dataclasses import field

import numpy as np

from viewer.errors import SettingError
from viewer.formats.jpeg.segments import EXIF, ICC, packed_segment, with_segments
from viewer.formats.notes.notes import NO_NOTES, Notes
from viewer.formats.pixels.bands import THREAD_COUNT
from viewer.formats.png.chunks import packed_chunk
from viewer.formats.writing import stated
from viewer.formats.writing.containers import avif_with, jxl_with, tiff_with
from viewer.formats.writing.jpeg import JPEG_QUALITY, encoded_jpeg
from viewer.output import Output
from viewer.records import record

LOSSY_SUFFIXES = (".jpg", ".jpeg", ".avif", ".jxl")
_CICP_BT601_MATRIX = 6
_QUALITIES = {".avif": (85, 92), ".jxl": (92, 96)}
"""In standard range and in HDR."""
_AVIF_SPEED = 8
_AVIF_MOST_QUALITY = 99
"""At 100 the encoder takes RGB planes, which few programs decode."""


@record
class Extras:
    """What goes into a file beside its pixels. Each format takes what it can hold."""

    text: Mapping[str, str] = field(default_factory=dict)
    """For a PNG."""
    notes: Notes = NO_NOTES
    quality: int | None = None
    """From 1 to 100, for a lossy format. None is the format's own default."""
    output: Output = field(default_factory=Output)
    """What the pixels were drawn for."""

    def __post_init__(self) -> None:
        if self.quality is not None and self.quality not in range(1, 101):
            raise SettingError(f"a quality is a whole number from 1 to 100, not {self.quality!r}")

    def exif(self) -> bytes:
        return self.notes.exif(stated.is_srgb(self.output))


def usual_quality(suffix: str, is_hdr: bool = False) -> int:
    return _QUALITIES.get(suffix, (JPEG_QUALITY,) * 2)[is_hdr]


def encoded(suffix: str, codes: np.ndarray, extras: Extras) -> bytes:
    """`codes` are those of `extras.output`, with straight alpha."""
    return _ENCODERS[suffix](codes, extras)


def jpeg_segments(extras: Extras) -> bytes:
    notes, profile = extras.notes, stated.icc_profile(extras.output)
    exif = packed_segment(EXIF, extras.exif()) if notes else b""
    return exif + packed_segment(ICC, b"\1\1" + profile) * bool(profile)


def png_with(codes: np.ndarray, colour_chunks: bytes, extras: Extras, is_srgb: bool) -> bytes:
    from viewer.formats.png import file as png

    exif = packed_chunk(b"eXIf", extras.notes.exif(is_srgb)) if extras.notes else b""
    png.write(
        file := io.BytesIO(), codes, {**extras.notes.texts, **extras.text}, colour_chunks + exif
    )
    return file.getvalue()


def _png(codes: np.ndarray, extras: Extras) -> bytes:
    return png_with(codes, stated.png_chunks(extras.output), extras, stated.is_srgb(extras.output))


def _jpeg(codes: np.ndarray, extras: Extras) -> bytes:
    return with_segments(encoded_jpeg(codes[..., :3], extras.quality), jpeg_segments(extras))


def _tiff(codes: np.ndarray, extras: Extras) -> bytes:
    from viewer.formats.tiff import file as tiff

    tiff.write(file := io.BytesIO(), codes, profile=stated.icc_profile(extras.output) or None)
    return tiff_with(file.getvalue(), extras.notes)


def encoded_avif(
    codes: np.ndarray, quality: int, cicp: tuple[int, int, int], bits: int | None = None
) -> bytes:
    """`cicp` names the primaries, the transfer and the matrix. `bits` None is the codes' own."""
    import imagecodecs

    primaries, transfer, matrix = cicp
    data = imagecodecs.avif_encode(
        codes,
        min(quality, _AVIF_MOST_QUALITY),
        speed=_AVIF_SPEED,
        bitspersample=bits,
        pixelformat="444",
        primaries=primaries,
        transfer=transfer,
        matrix=matrix,
        numthreads=THREAD_COUNT,
    )
    return bytes(data)


def _avif(codes: np.ndarray, extras: Extras) -> bytes:
    primaries, transfer = stated.cicp(extras.output)
    if stated.CICP_UNSPECIFIED in (primaries, transfer):
        raise ValueError("AVIF has no name for this display's colour; PNG and TIFF can state it")
    quality = extras.quality or usual_quality(".avif")
    data = encoded_avif(codes, quality, (primaries, transfer, _CICP_BT601_MATRIX))
    return avif_with(data, extras.exif())


def _jxl(codes: np.ndarray, extras: Extras) -> bytes:
    from viewer.formats.writing.jxl import encoded_srgb_jxl, encoded_wide_jxl

    quality = extras.quality or usual_quality(".jxl")
    if stated.is_srgb(extras.output):
        return jxl_with(encoded_srgb_jxl(codes, quality), extras.exif())
    return jxl_with(encoded_wide_jxl(codes, extras.output, quality), extras.exif())


_ENCODERS: dict[str, Callable[[np.ndarray, Extras], bytes]] = {
    ".png": _png,
    ".jpg": _jpeg,
    ".jpeg": _jpeg,
    ".tif": _tiff,
    ".tiff": _tiff,
    ".avif": _avif,
    ".jxl": _jxl,
}
