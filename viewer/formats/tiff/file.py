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
from viewer.formats.decoding.request import (
    DEFLATE_MAX_RATIO,
    Request,
    UnreadableError,
    UnsupportedError,
    decoding,
)
from viewer.formats.image import Image
from viewer.formats.known import RAW_FORMAT, format_by_name
from viewer.formats.others import raw
from viewer.formats.pixels.arrays import read_values
from viewer.formats.pixels.bands import THREAD_COUNT
from viewer.formats.pixels.layers import among_layers
from viewer.formats.pixels.samples import with_notices
from viewer.formats.pixels.tags import LightTags
from viewer.formats.tiff import dng
from viewer.formats.tiff.colour_models import LAB, rgb_from_ycbcr, unsigned_lab
from viewer.formats.tiff.imagej import Hyperstack
from viewer.formats.tiff.meaning import (
    LOG_ENCODED,
    STONITS_TAG,
    band_as_data,
    bands_left_out,
    image_from_page,
)
from viewer.formats.tiff.pages import choose_page, list_pages
from viewer.formats.tiff.samples import read_log_samples, read_samples, read_subsampled

_TEXT_TAGS = ("ImageDescription", "Software", "DateTime", "Artist", "Copyright", "Make", "Model")
_GREY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.LOGL)
_READABLE = (*_GREY, *LOG_ENCODED, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE, PHOTOMETRIC.SEPARATED)
_ONLY_AS_CODES = (*LAB, PHOTOMETRIC.YCBCR)
_JPEG = (COMPRESSION.JPEG, COMPRESSION.OJPEG)
_FAX = (COMPRESSION.CCITTRLE, COMPRESSION.CCITTFAX3, COMPRESSION.CCITTFAX4)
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
            try:
                with decoding("raw file"):
                    return _read_raw(file, tiff.pages.first, request)
            except UnsupportedError as error:  # Another reader would show only its thumbnail.
                raise UnreadableError(str(error)) from error
        pages, notices = list_pages(tiff)
        stack = Hyperstack.of(tiff)
        composites = stack.composites if stack else []
        name, _, channel = request.layer.lower().partition(".")
        bands: dict[str, np.ndarray] = {}
        if stack and (name in composites or name in ("", "r", "g", "b", "rgb")):
            name, channel = (name, channel) if name in composites else (composites[0], name)
            page = pages[0]
            image = stack.composite(name, lambda index: _plane(file, pages, index, request))
        else:
            number, channel = choose_page(len(pages), request.layer)
            page, name = pages[number - 1], f"page{number}" * (len(pages) + len(composites) > 1)
            image, bands = _picture(file, page, request)
        metadata = _metadata(page)
    layers = [*composites, *(f"page{each + 1}" for each in range(len(pages)))]
    band, prefix = bands.get(channel.lower()), f"{name}." * bool(name)
    image = among_layers(image, name, layers, channel if band is None else "")
    layers, channels = list(image.layers), (*image.channels, *(prefix + each for each in bands))
    if band is not None:
        image = replace(band_as_data(band, page), layer=prefix + channel.lower())
    image = replace(image, layers=tuple(layers), channels=channels, metadata=metadata)
    return replace(with_notices(image, *notices), file_format="TIFF")


def write(
    file: BinaryIO, pixels: np.ndarray, tags: LightTags | None = None, profile: bytes | None = None
) -> None:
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
        extratags=[(STONITS_TAG, "d", 1, nits, True)] if nits else [],
        software="scanout",
        iccprofile=profile,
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


def _read_raw(file: io.BufferedReader, first: Any, request: Request) -> Image:
    if "DNGVersion" in first.tags:  # Cameras' own formats bend TIFF's rules.
        sensors = [page for page in _with_children(first) if page.photometric in _SENSOR_DATA]
        for page in sensors:
            _check_layout(page, request)
        main = min(sensors, key=lambda page: page.subfiletype, default=None)
        if main is not None and dng.is_beyond_libraw(main):
            return replace(dng.read(file, first, main, request), metadata=_metadata(first))
    return raw.read(request, _metadata(first))


def _picture(
    file: io.BufferedReader, page: Any, request: Request
) -> tuple[Image, dict[str, np.ndarray]]:
    """A page, and the bands that it does not show, by their names."""
    if "PhotometricInterpretation" not in page.tags:
        page.photometric = _likely_model(page)
    _check(page, request)
    samples = _samples(file, page, request)
    orientation = page.tags.valueof(ORIENTATION_TAG)
    samples = upright(samples, orientation if isinstance(orientation, int) else 1)
    image = image_from_page(samples, page, request.override, request.stage(_DECODING_SHARE, 1))
    return image, bands_left_out(samples, page)


def _likely_model(page: Any) -> PHOTOMETRIC:
    if page.samplesperpixel >= 3:
        return PHOTOMETRIC.YCBCR if page.compression in _JPEG else PHOTOMETRIC.RGB
    if "ColorMap" in page.tags:
        return PHOTOMETRIC.PALETTE
    return PHOTOMETRIC.MINISWHITE if page.compression in _FAX else PHOTOMETRIC.MINISBLACK


def _plane(file: io.BufferedReader, pages: list[Any], index: int, request: Request) -> np.ndarray:
    """Of an ImageJ stack. A large one lists only its first page, and the others follow that."""
    page = pages[index if index < len(pages) else 0]
    _check(page, request)
    if index < len(pages):
        return read_samples(file, page, request.progress)
    if not page.is_final:
        raise UnreadableError("the TIFF file is truncated")
    file.seek(page.dataoffsets[0] + index * page.nbytes)
    stored_type = page.dtype.newbyteorder(page.parent.byteorder)
    values = read_values(file, stored_type, page.dtype, page.size, request.progress)
    return values.reshape(page.imagelength, page.imagewidth, 1)


def _check(page: Any, request: Request) -> None:
    is_codes = page.dtype is not None and page.dtype.kind in "iu" and page.dtype.itemsize <= 2
    if page.photometric not in (*_READABLE, *_ONLY_AS_CODES * is_codes):
        name = getattr(page.photometric, "name", page.photometric)
        raise UnreadableError(f"TIFF files of such samples in the {name} model are not supported")
    if page.photometric not in LOG_ENCODED and (page.dtype is None or page.dtype.kind == "c"):
        raise UnreadableError("the TIFF file's samples are not real numbers of a known size")
    is_cmyk = page.samplesperpixel >= 4 and page.dtype in (np.uint8, np.uint16)
    if page.photometric == PHOTOMETRIC.SEPARATED and not is_cmyk:
        raise UnsupportedError("of the TIFF files that hold inks, only integer CMYK is supported")
    _check_layout(page, request)


def _check_layout(page: Any, request: Request) -> None:
    width, height = int(page.imagewidth), int(page.imagelength)
    pixel_count = max(width * height, page.tilewidth * page.tilelength) * page.imagedepth
    # Subsampled chroma takes next to no room.
    sample_count = 1 if page.photometric == PHOTOMETRIC.YCBCR else page.samplesperpixel
    raw_bytes = pixel_count * sample_count * int(np.min(page.bitspersample)) / 8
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
    is_ycbcr = page.photometric == PHOTOMETRIC.YCBCR and page.compression not in _JPEG
    is_ycbcr &= page.samplesperpixel >= 3
    if is_ycbcr and page.subsampling != (1, 1):
        return read_subsampled(file, page)
    samples = read_samples(file, page, request.stage(0, _DECODING_SHARE))
    if page.photometric in LAB:
        return unsigned_lab(samples.view(f"u{samples.itemsize}"), page)
    if page.photometric == PHOTOMETRIC.PALETTE:
        palette = page.colormap.T
        # Palettes have 16 bits, but many writers fill only the low or only the high byte.
        if palette.max() < 256:
            palette = palette.astype(np.uint8)
        elif not (palette & 0xFF).any():
            palette = (palette >> 8).astype(np.uint8)
        return palette[samples[..., 0]]
    if page.photometric == PHOTOMETRIC.MINISWHITE and samples.dtype.kind == "u":
        colours = samples[..., : 3 if samples.shape[2] >= 3 else 1]
        colours[...] = 2**page.bitspersample - 1 - colours
    if is_ycbcr:
        return rgb_from_ycbcr(samples, page)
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
    match page.tags.valueof("BaselineExposure"):
        case (int(stops), int(divisor)) if abs(stops) < 30 * abs(divisor):
            texts["BaselineExposure"] = f"{stops / divisor:g}"
    return texts | exposure_metadata(values)
