"""A picture for an ordinary display, in each format: it states its colour, and keeps its notes."""

import functools
import io
import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from viewer.errors import SettingError
from viewer.formats.jpeg.segments import EXIF, ICC, packed_segment, with_segments
from viewer.formats.notes.notes import NO_NOTES, Notes
from viewer.formats.pixels.bands import THREAD_COUNT
from viewer.formats.png.chunks import packed_chunk
from viewer.formats.writing.containers import avif_with, jxl_with, tiff_with

LOSSY_SUFFIXES = (".jpg", ".jpeg", ".avif", ".jxl")
_CICP_REC709, _CICP_SRGB, _CICP_BT601_MATRIX = 1, 13, 6
_QUALITIES = {".avif": (85, 92), ".jxl": (92, 96)}
"""In standard range and in HDR."""
AVIF_SPEED = 8
AVIF_MOST_QUALITY = 99
"""At 100 the encoder takes RGB planes, which few programs decode."""
_ICC_DATE = slice(24, 36)
_PERCEPTUAL_INTENT = b"\0"


@dataclass(frozen=True)
class Extras:
    """What goes into a file beside its pixels. Each format takes what it can hold."""

    text: Mapping[str, str] = field(default_factory=dict)
    """For a PNG."""
    notes: Notes = NO_NOTES
    quality: int | None = None
    """From 1 to 100, for a lossy format. None is the format's own default."""

    def __post_init__(self) -> None:
        if self.quality is not None and self.quality not in range(1, 101):
            raise SettingError(f"a quality is a whole number from 1 to 100, not {self.quality!r}")


def usual_quality(suffix: str, is_hdr: bool = False) -> int:
    from viewer.formats.jpeg.file import JPEG_QUALITY

    return _QUALITIES.get(suffix, (JPEG_QUALITY,) * 2)[is_hdr]


def encoded(suffix: str, codes: np.ndarray, extras: Extras) -> bytes:
    """`codes` are sRGB, with straight alpha."""
    return _ENCODERS[suffix](codes, extras)


@functools.cache
def srgb_profile() -> bytes:
    from PIL import ImageCms

    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    profile[_ICC_DATE] = struct.pack(">6H", 2000, 1, 1, 0, 0, 0)  # so that runs repeat exactly
    return bytes(profile)


def jpeg_segments(notes: Notes) -> bytes:

    exif = packed_segment(EXIF, notes.exif()) if notes else b""
    return exif + packed_segment(ICC, b"\1\1" + srgb_profile())


def png_with(codes: np.ndarray, colour_chunks: bytes, extras: Extras, is_srgb: bool) -> bytes:
    from viewer.formats.png import file as png

    exif = packed_chunk(b"eXIf", extras.notes.exif(is_srgb)) if extras.notes else b""
    png.write(
        file := io.BytesIO(), codes, {**extras.notes.texts, **extras.text}, colour_chunks + exif
    )
    return file.getvalue()


def _png(codes: np.ndarray, extras: Extras) -> bytes:

    return png_with(codes, packed_chunk(b"sRGB", _PERCEPTUAL_INTENT), extras, is_srgb=True)


def _jpeg(codes: np.ndarray, extras: Extras) -> bytes:
    from viewer.formats.jpeg.file import encoded_jpeg

    return with_segments(encoded_jpeg(codes[..., :3], extras.quality), jpeg_segments(extras.notes))


def _tiff(codes: np.ndarray, extras: Extras) -> bytes:
    from viewer.formats.tiff import file as tiff

    tiff.write(file := io.BytesIO(), codes, profile=srgb_profile())
    return tiff_with(file.getvalue(), extras.notes)


def _avif(codes: np.ndarray, extras: Extras) -> bytes:
    import imagecodecs

    data = imagecodecs.avif_encode(
        codes,
        min(extras.quality or usual_quality(".avif"), AVIF_MOST_QUALITY),
        speed=AVIF_SPEED,
        pixelformat="444",
        primaries=_CICP_REC709,
        transfer=_CICP_SRGB,
        matrix=_CICP_BT601_MATRIX,
        numthreads=THREAD_COUNT,
    )
    return avif_with(bytes(data), extras.notes.exif())


def _jxl(codes: np.ndarray, extras: Extras) -> bytes:
    from viewer.formats.writing.jxl import encoded_srgb_jxl

    return jxl_with(
        encoded_srgb_jxl(codes, extras.quality or usual_quality(".jxl")), extras.notes.exif()
    )


_ENCODERS: dict[str, Callable[[np.ndarray, Extras], bytes]] = {
    ".png": _png,
    ".jpg": _jpeg,
    ".jpeg": _jpeg,
    ".tif": _tiff,
    ".tiff": _tiff,
    ".avif": _avif,
    ".jxl": _jxl,
}
