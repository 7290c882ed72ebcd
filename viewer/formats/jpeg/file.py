"""JPEG, with any gain map, and WebP."""

import io
import warnings
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np
import PIL.Image
from PIL.JpegImagePlugin import JpegImageFile

from viewer.formats.decoding.exif import (
    MAKER_NOTE_TAG,
    ORIENTATION_TAG,
    exif_tags,
    exposure_metadata,
    is_adobe_rgb,
    upright,
)
from viewer.formats.decoding.request import Request, UnreadableError, decoding
from viewer.formats.encoding.description import ADOBE_RGB_CODES, SRGB_CODES
from viewer.formats.encoding.icc import from_profile
from viewer.formats.gain_maps.gain_map import Gains, unusable_notice, with_gain_map
from viewer.formats.gain_maps.metadata import (
    ADOBE_NAMESPACE,
    APPLE_MAP_TYPE,
    from_adobe,
    from_apple,
    from_iso,
)
from viewer.formats.image import Image
from viewer.formats.jpeg.segments import ISO_GAIN_MAP, MULTI_PICTURE, XMP, Header, further_headers
from viewer.formats.pixels.bands import row_bands
from viewer.formats.pixels.coded import image_from_codes
from viewer.formats.pixels.packing import packed
from viewer.formats.pixels.samples import FIRST_FRAME_NOTICE, with_notices

# Huffman coding spends at least one bit on each 8×8 block.
_JPEG_MAX_PIXELS_PER_BYTE = 512
_DECODING_SHARE = 0.6
"""Of the progress bar. Linearising takes the rest."""


def read(request: Request) -> Image:
    data = request.path.read_bytes()
    if not data.startswith(b"RIFF"):
        return read_jpeg(data, request)
    with decoding("WebP"):
        codes, details = _decode_webp(io.BytesIO(data), request)
    image = _image(codes, details, "WebP", request)
    return with_notices(image, FIRST_FRAME_NOTICE) if details.get("is_animated") else image


def read_jpeg(data: bytes, request: Request) -> Image:
    with decoding("JPEG"):
        codes, details = _decode_jpeg(io.BytesIO(data), request)
    base = _image(codes, details, "JPEG", request)
    tags = exif_tags(details.get("exif"))
    try:
        if not (found := _find_gain_map(data, tags.get(MAKER_NOTE_TAG))):
            return base
        start, gains = found
        with decoding("JPEG"):
            map_codes, map_details = _decode_jpeg(io.BytesIO(data[start:]), request)
    except (ValueError, UnreadableError) as error:
        return with_notices(base, unusable_notice(error))
    stops = gains.stops(upright(np.atleast_3d(map_codes), tags.get(ORIENTATION_TAG)), 255)
    profile = map_details.get("icc_profile")
    other = from_profile(profile, 3, SRGB_CODES).chromaticities if profile else None
    return with_gain_map(base, stops, gains, request.layer, other)


def _image(codes: np.ndarray, details: dict, file_format: str, request: Request) -> Image:
    codes, tags = np.atleast_3d(codes), exif_tags(details.get("exif"))
    usual = ADOBE_RGB_CODES if is_adobe_rgb(tags) else SRGB_CODES
    image = image_from_codes(
        upright(codes, tags.get(ORIENTATION_TAG)),
        from_profile(details.get("icc_profile"), min(codes.shape[2], 3), usual),
        request.override,
        progress=request.stage(_DECODING_SHARE, 1),
    )
    return replace(image, file_format=file_format, metadata=exposure_metadata(tags))


def _find_gain_map(data: bytes, maker_note: object) -> tuple[int, Gains] | None:
    """Where its JPEG starts, and what it means. Raises ValueError if one is promised and lost."""
    first = Header(data)
    is_promised = first.all(ISO_GAIN_MAP) or ADOBE_NAMESPACE.encode() in b"".join(first.all(XMP))
    if not (is_promised or first.all(MULTI_PICTURE)):
        return None
    for header in further_headers(data, first):
        for metadata in header.all(ISO_GAIN_MAP):
            return header.start, from_iso(metadata)
        for xmp in header.all(XMP):
            if gains := from_adobe(xmp):
                return header.start, gains
            if APPLE_MAP_TYPE in xmp:
                return header.start, from_apple(xmp, maker_note)
    if is_promised:
        raise ValueError("it is missing from the file")
    return None


def _decode_jpeg(file: BinaryIO, request: Request) -> tuple[np.ndarray, dict]:
    # Not PIL.Image.open, which has a pixel limit of its own, shared by the whole process.
    with warnings.catch_warnings(action="ignore"):
        picture = JpegImageFile(file)
    width, height = picture.size
    request.check_size(width, height, width * height / _JPEG_MAX_PIXELS_PER_BYTE)
    read_block, progress = picture.load_read, request.stage(0, _DECODING_SHARE)

    def read_and_report(read_bytes: int) -> bytes:
        progress(file.tell() / request.size_bytes)
        return read_block(read_bytes)

    picture.load_read = read_and_report  # type: ignore[method-assign]
    codes = _loaded_in_place(picture) if picture.mode == "RGB" else np.asarray(picture)
    picture.close()  # The hook makes a cycle, which would keep Pillow's copy of the pixels.
    if picture.mode == "CMYK":
        codes = rgb_from_inks(codes, picture.info.pop("icc_profile", None))
    return codes, picture.info


def _loaded_in_place(picture: JpegImageFile) -> np.ndarray:
    """With 4 bytes a pixel at the peak, where `np.asarray` takes 10."""
    width, height = picture.size
    memory = np.zeros(height * width * 4, np.uint8)
    padded = memory.reshape(height, width, 4)
    picture.im = lent = PIL.Image.frombuffer("RGBX", picture.size, memory, "raw", "RGBX", 0, 1).im
    picture.load()
    if picture.im is not lent:
        return np.asarray(picture)
    picture.close()
    codes = memory[: height * width * 3].reshape(height, width, 3)
    for rows in row_bands(height, width):
        codes[rows] = packed(padded[rows, :, :3])
    del lent, padded, codes
    memory.resize(height * width * 3, refcheck=False)
    return memory.reshape(height, width, 3)


def _decode_webp(file: BinaryIO, request: Request) -> tuple[np.ndarray, dict]:
    from PIL.WebPImagePlugin import WebPImageFile

    head = file.read(30)
    if head[12:16] == b"VP8X":  # The canvas is allocated on opening; other kinds are small.
        width, height = (int.from_bytes(head[at : at + 3], "little") + 1 for at in (24, 27))
        request.check_size(width, height)
    file.seek(0)
    picture = WebPImageFile(file)
    request.check_size(*picture.size)
    if picture.is_animated:  # Pillow places the first frame on its canvas, but holds the GIL.
        return np.asarray(picture), picture.info | {"is_animated": True}
    file.seek(0)
    return imagecodecs.webp_decode(file.read()), picture.info


def rgb_from_inks(cmyk: np.ndarray, icc_profile: bytes | None) -> np.ndarray:
    """8-bit sRGB codes, through the press profile if there is a usable one."""
    picture = PIL.Image.frombytes("CMYK", cmyk.shape[1::-1], cmyk.tobytes())
    if icc_profile:
        from PIL import ImageCms

        try:
            srgb = ImageCms.createProfile("sRGB")
            return np.asarray(
                ImageCms.profileToProfile(picture, io.BytesIO(icc_profile), srgb, outputMode="RGB")
            )
        except ImageCms.PyCMSError:
            pass
    return np.asarray(picture.convert("RGB"))
