"""TIFF: tifffile for the structure and most samples, libtiff for LogLuv and LogL."""

import io
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from viewer.formats import colour
from viewer.formats.bands import THREAD_COUNT, row_bands
from viewer.formats.display_codes import image_from_codes, upright
from viewer.formats.image import Image
from viewer.formats.layers import data_range
from viewer.formats.quiet import mute_logger
from viewer.formats.request import DEFLATE_MAX_RATIO, Request, UnreadableError, decoding
from viewer.formats.tiff_pages import choose_page, list_pages, named_by_page
from viewer.formats.tiff_samples import read_log_samples, read_samples

_STONITS_TAG = 37439
_TEXT_TAGS = ("ImageDescription", "Software", "DateTime", "Artist", "Copyright", "Make", "Model")
_LOG_ENCODED = (PHOTOMETRIC.LOGL, PHOTOMETRIC.LOGLUV)
_GREY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.LOGL)
_READABLE = (*_GREY, *_LOG_ENCODED, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE, PHOTOMETRIC.SEPARATED)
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
        pages, notices = list_pages(tiff)
        number, channel = choose_page(len(pages), request.layer)
        page = pages[number - 1]
        _check(page, request)
        samples = _samples(file, page, request)
        tags = {
            tag.name: tag.value for tag in page.tags if tag.name in (*_TEXT_TAGS, "Orientation")
        }
        nits = page.tags.valueof(_STONITS_TAG)
        profile = page.iccprofile if isinstance(page.iccprofile, bytes) else None
        if page.photometric == PHOTOMETRIC.SEPARATED:
            samples, profile = _rgb_from_inks(samples, profile), None
        if samples.dtype.kind == "u":
            image = _display_image(samples, page, profile, request)
        else:
            image = _linear_image(samples, page)
    has_nits = isinstance(nits, float) and 0 < nits < np.inf and image.content == "scene"
    image = replace(
        image,
        nits_per_unit=nits if has_nits else None,
        metadata={name: value for name, value in tags.items() if isinstance(value, str)},
        file_format="TIFF",
        notices=(*image.notices, *notices),
    )
    orientation = tags.get("Orientation")
    image = upright(image, orientation if isinstance(orientation, int) else 1)
    return named_by_page(image, number, len(pages), channel)


def write(file: BinaryIO, pixels: np.ndarray) -> None:
    is_float = pixels.dtype.kind == "f"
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
        software="scanout",
        maxworkers=THREAD_COUNT,
    )
    file.write(encoded.getbuffer())


def _check(page: Any, request: Request) -> None:
    is_jpeg = page.photometric == PHOTOMETRIC.YCBCR and page.compression == COMPRESSION.JPEG
    if page.photometric not in _READABLE and not is_jpeg:
        name = getattr(page.photometric, "name", page.photometric)
        raise UnreadableError(f"TIFF files in the {name} colour model are not supported")
    if page.photometric not in _LOG_ENCODED and (page.dtype is None or page.dtype.kind == "c"):
        raise UnreadableError("the TIFF file's samples are not real numbers of a known size")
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
    if page.photometric not in _LOG_ENCODED and len(page.dataoffsets) < np.prod(page.chunked):
        raise UnreadableError("damaged TIFF: it has too few strips or tiles for its size")


def _samples(file: io.BufferedReader, page: Any, request: Request) -> np.ndarray:
    """(h, w, c), with palettes looked up and one extra sample, for alpha, at most."""
    height, width = page.imagelength, page.imagewidth
    if page.photometric in _LOG_ENCODED:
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
    if page.photometric == PHOTOMETRIC.RGB and page.extrasamples[:1] == (EXTRASAMPLE.UNSPECIFIED,):
        return samples[..., :3]  # Such as a selection that a paint program saved: not alpha.
    # Writers of arrays often call three or four channels grey with extra samples.
    return samples[..., :4]


def _rgb_from_inks(samples: np.ndarray, profile: bytes | None) -> np.ndarray:
    from viewer.formats.photo import rgb_from_inks

    if samples.shape[2] != 4 or samples.dtype.kind != "u":
        raise UnreadableError("of the TIFF files that hold inks, only integer CMYK is supported")
    return rgb_from_inks((samples >> 8 * (samples.itemsize - 1)).astype(np.uint8), profile)


def _display_image(codes: np.ndarray, page: Any, profile: bytes | None, request: Request) -> Image:
    is_converted = page.photometric in (PHOTOMETRIC.PALETTE, PHOTOMETRIC.SEPARATED)
    has_own_depth = isinstance(page.bitspersample, int) and not is_converted
    return image_from_codes(
        codes,
        white_code=2**page.bitspersample - 1 if has_own_depth else None,
        icc_profile=profile,
        is_premultiplied=EXTRASAMPLE.ASSOCALPHA in page.extrasamples[:1],
        progress=request.stage(_DECODING_SHARE, 1),
    )


def _linear_image(samples: np.ndarray, page: Any) -> Image:
    height, width, channel_count = samples.shape
    is_float = page.photometric in _LOG_ENCODED or page.dtype.kind == "f"
    if is_float and channel_count in (2, 4) and EXTRASAMPLE.UNASSALPHA in page.extrasamples[:1]:
        with np.errstate(all="ignore"):
            samples[..., :-1] *= samples[..., -1:]
    matrix = None
    if page.photometric == PHOTOMETRIC.LOGLUV and channel_count == 3:
        matrix = np.linalg.inv(colour.xyz_from_rgb(colour.REC709))
        for rows in row_bands(height, width):
            colour.transform_in_place(samples[rows], matrix)
    image = Image(samples, (width, height), sample_type=str(page.dtype))
    if not is_float:
        return replace(image, content="data", value_range=data_range(samples), colour_space="data")
    if page.photometric in _LOG_ENCODED:
        return replace(
            image,
            sample_type=page.photometric.name.lower(),
            colour_space=colour.space_name(colour.CIE_XYZ),
            rec709_from_stored=matrix,
        )
    return image
