"""TIFF: tifffile for the structure and most samples, libtiff for LogLuv and LogL."""

import io
import itertools
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC

from viewer.formats.decoding.exif import EXPOSURE_TAGS, ORIENTATION_TAG, exposure_metadata, upright
from viewer.formats.decoding.quiet import mute_logger
from viewer.formats.decoding.request import DEFLATE_MAX_RATIO, Request, UnreadableError, decoding
from viewer.formats.image import Image
from viewer.formats.known import RAW_FORMAT, format_by_name
from viewer.formats.others import raw
from viewer.formats.pixels.bands import THREAD_COUNT
from viewer.formats.pixels.samples import with_notices
from viewer.formats.pixels.tags import LightTags
from viewer.formats.tiff.meaning import LOG_ENCODED, image_from_page
from viewer.formats.tiff.pages import choose_page, list_pages, named_by_page
from viewer.formats.tiff.samples import read_log_samples, read_samples

_TEXT_TAGS = ("ImageDescription", "Software", "DateTime", "Artist", "Copyright", "Make", "Model")
_GREY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.LOGL)
_READABLE = (*_GREY, *LOG_ENCODED, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE, PHOTOMETRIC.SEPARATED)
_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
# No strip or tile shrinks by more than this.
_MAX_RATIOS: dict[int, float] = {
    COMPRESSION.NONE: 1,
    COMPRESSION.PACKBITS: 64,
    COMPRESSION.SGILOG24: 4,
    COMPRESSION.SGILOG: 256,
    COMPRESSION.DEFLATE: DEFLATE_MAX_RATIO,
    COMPRESSION.ADOBE_DEFLATE: DEFLATE_MAX_RATIO,
    COMPRESSION.LZW: 4096,
}
_MAX_RATIO_OF_OTHERS = 2**18
_ORDINARY_TILE_PIXELS = 2**22
_DECODING_SHARE = 0.8
"""Of the progress bar. Linearising takes the rest."""


def read(request: Request) -> Image:
    mute_logger("tifffile")
    mute_logger("imagecodecs")
    with request.path.open("rb") as file, decoding("TIFF"):
        tiff = tifffile.TiffFile(file)
        if not tiff.pages:
            raise UnreadableError("the TIFF file is truncated: it has no image directory")
        if _is_raw(tiff.pages.first, request):
            return _read_raw(tiff.pages.first, request)
        pages, notices = list_pages(tiff)
        number, channel = choose_page(len(pages), request.layer)
        page = pages[number - 1]
        _check(page, request)
        samples = _samples(file, page, request)
        orientation = page.tags.valueof(ORIENTATION_TAG)
        samples = upright(samples, orientation if isinstance(orientation, int) else 1)
        image = image_from_page(samples, page, request.override, request.stage(_DECODING_SHARE, 1))
        metadata = _metadata(page)
    image = replace(with_notices(image, *notices), metadata=metadata, file_format="TIFF")
    return named_by_page(image, number, len(pages), channel)


def write(file: BinaryIO, pixels: np.ndarray, tags: LightTags | None = None) -> None:
    is_float = pixels.dtype.kind == "f"
    nits = tags.nits_per_unit if tags and is_float else None
    alpha = "assocalpha" if is_float else "unassalpha"
    encoded = io.BytesIO()
    tifffile.imwrite(
        encoded,
        pixels,
        photometric="rgb",
        planarconfig="contig",
        extrasamples=[alpha] * (pixels.shape[2] - 3),
        compression="adobe_deflate",
        predictor=True,
        bigtiff=pixels.nbytes > 2**31,
        metadata=None,
        extratags=[("Stonits", "d", 1, nits, True)] if nits else [],
        software="scanout",
        maxworkers=THREAD_COUNT,
    )
    file.write(encoded.getbuffer())


def _is_raw(first: Any, request: Request) -> bool:
    """Most raw files are TIFF files whose first picture is a thumbnail."""
    if "DNGVersion" in first.tags or format_by_name(request.path.name) is RAW_FORMAT:
        return True
    return any(page.photometric in _SENSOR_DATA for page in _with_children(first))


def _with_children(first: Any) -> list[Any]:
    try:
        return [first, *itertools.islice(first.pages or (), 16)]
    except Exception:  # Damage here need not cost an ordinary file its picture.
        return [first]


def _read_raw(first: Any, request: Request) -> Image:
    if "DNGVersion" in first.tags:  # Cameras' own formats bend TIFF's rules.
        for page in _with_children(first):
            if page.photometric in _SENSOR_DATA:
                _check_layout(page, request)
    return raw.read(request, _metadata(first))


def _check(page: Any, request: Request) -> None:
    is_jpeg = page.photometric == PHOTOMETRIC.YCBCR and page.compression == COMPRESSION.JPEG
    if page.photometric not in _READABLE and not is_jpeg:
        name = getattr(page.photometric, "name", page.photometric)
        raise UnreadableError(f"TIFF files in the {name} colour model are not supported")
    if page.photometric not in LOG_ENCODED and (page.dtype is None or page.dtype.kind == "c"):
        raise UnreadableError("the TIFF file's samples are not real numbers of a known size")
    is_cmyk = page.samplesperpixel >= 4 and page.dtype in (np.uint8, np.uint16)
    if page.photometric == PHOTOMETRIC.SEPARATED and not is_cmyk:
        raise UnreadableError("of the TIFF files that hold inks, only integer CMYK is supported")
    _check_layout(page, request)


def _check_layout(page: Any, request: Request) -> None:
    width, height = int(page.imagewidth), int(page.imagelength)
    pixel_count = max(width * height, page.tilewidth * page.tilelength) * page.imagedepth
    raw_bytes = pixel_count * page.samplesperpixel * int(np.min(page.bitspersample)) / 8
    max_ratio = _MAX_RATIOS.get(page.compression, _MAX_RATIO_OF_OTHERS)
    request.check_size(width, height, raw_bytes / max_ratio)
    if page.tilewidth * page.tilelength > max(width * height, _ORDINARY_TILE_PIXELS):
        request.check_size(int(page.tilewidth), int(page.tilelength))
    segments = zip(page.dataoffsets, page.databytecounts, strict=False)
    if any(offset + size_bytes > request.size_bytes for offset, size_bytes in segments):
        raise UnreadableError("the TIFF file is truncated")
    if page.photometric not in LOG_ENCODED and len(page.dataoffsets) < np.prod(page.chunked):
        raise UnreadableError("damaged TIFF: it has too few strips or tiles for its size")


def _samples(file: io.BufferedReader, page: Any, request: Request) -> np.ndarray:
    """(h, w, c), with palettes looked up."""
    height, width = page.imagelength, page.imagewidth
    if page.photometric in LOG_ENCODED:
        return read_log_samples(file, page.index).reshape(height, width, -1)
    samples = read_samples(file, page, request.stage(0, _DECODING_SHARE))
    if page.photometric == PHOTOMETRIC.PALETTE:
        palette = page.colormap.T
        # Palettes have 16 bits, but many writers fill only the low or only the high byte.
        if palette.max() < 256:
            palette = palette.astype(np.uint8)
        elif not (palette & 0xFF).any():
            palette = (palette >> 8).astype(np.uint8)
        return palette[samples[..., 0]]
    if page.photometric == PHOTOMETRIC.MINISWHITE and samples.dtype.kind == "u":
        samples[..., 0] = 2**page.bitspersample - 1 - samples[..., 0]
    return samples


def _metadata(page: Any) -> dict[str, str]:
    texts = {name: page.tags.valueof(name) for name in _TEXT_TAGS}
    exif = page.tags.valueof("ExifTag")
    values = {}
    for name, tag in EXPOSURE_TAGS.items():
        value = exif.get(name) if isinstance(exif, dict) else None
        value = page.tags.valueof(tag) if value is None else value
        is_fraction = isinstance(value, tuple) and len(value) == 2 and name != "ISOSpeedRatings"
        values[tag] = value[0] / (value[1] or np.inf) if is_fraction and value else value
    texts = {name: text for name, text in texts.items() if isinstance(text, str)}
    return texts | exposure_metadata(values)
