"""JPEG and WebP."""

import io
import warnings
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np
import PIL.Image
from PIL.JpegImagePlugin import JpegImageFile

from viewer.formats.display_codes import exif_orientation, image_from_codes, upright
from viewer.formats.image import Image
from viewer.formats.request import Request, decoding

JPEG_QUALITY = 95
JPEG_MAX_SIDE = 65500
# Huffman coding spends at least one bit on each 8×8 block.
_JPEG_MAX_PIXELS_PER_BYTE = 512
_DECODING_SHARE = 0.6
"""Of the progress bar. Linearising takes the rest."""


def read(request: Request) -> Image:
    with request.path.open("rb") as file:
        file_format = "WebP" if file.read(4) == b"RIFF" else "JPEG"
        file.seek(0)
        with decoding(file_format):
            if file_format == "WebP":
                codes, details = _decode_webp(file, request)
            else:
                codes, details = _decode_jpeg(file, request)
    image = image_from_codes(
        codes.reshape(*codes.shape[:2], -1),
        icc_profile=details.get("icc_profile"),
        progress=request.stage(_DECODING_SHARE, 1),
    )
    return upright(replace(image, file_format=file_format), exif_orientation(details.get("exif")))


def write(file: BinaryIO, pixels: np.ndarray) -> None:
    if max(pixels.shape) > JPEG_MAX_SIDE:
        raise ValueError(f"a JPEG is at most {JPEG_MAX_SIDE} pixels a side")
    # Given a real file, Pillow writes to its descriptor and can miss a short write.
    encoded = io.BytesIO()
    picture = PIL.Image.fromarray(np.ascontiguousarray(pixels[..., :3]))
    picture.save(encoded, "JPEG", quality=JPEG_QUALITY, subsampling=0)
    file.write(encoded.getbuffer())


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
    codes = np.asarray(picture)
    picture.close()  # The hook makes a cycle, which would keep Pillow's copy of the pixels.
    if picture.mode == "CMYK":
        codes = rgb_from_inks(codes, picture.info.pop("icc_profile", None))
    return codes, picture.info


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
        return np.asarray(picture), picture.info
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
