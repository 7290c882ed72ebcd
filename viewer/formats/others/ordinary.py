"""GIF, BMP, TGA and the other ordinary formats, through imageio."""

import re
import struct
import warnings
from dataclasses import replace
from typing import Any

import imageio.v3 as iio
import numpy as np

from viewer.formats.decoding.request import Request, decoding
from viewer.formats.encoding.description import SRGB_CODES
from viewer.formats.encoding.icc import from_profile
from viewer.formats.image import Image
from viewer.formats.known import ORDINARY_SIGNATURES
from viewer.formats.pixels.samples import FIRST_FRAME_NOTICE, image_from_samples, with_notices

# At the best ratio of each format's coding. A BMP's runs may skip whole rows.
_MAX_PIXELS_PER_BYTE = {
    "GIF": 4096,
    "BMP": 1024,
    "TGA": 64,
    "PCX": 256,
    "QOI": 62,
    "PNM": 8,
    "SGI": 4096,
}
_UNCHECKED_PIXELS = 2**22
"""A small picture may lie on a canvas that it does not fill."""
_DEEP_PNM = re.compile(rb"P([56])" + rb"(?:\s|#.*\n)+([0-9]{1,9})" * 3 + rb"\s")


def read(request: Request) -> Image:
    data = request.path.read_bytes()
    found = (name for name, form in ORDINARY_SIGNATURES.items() if re.match(form, data, re.DOTALL))
    name = next(found, "TGA")
    with decoding(name), warnings.catch_warnings(action="ignore"):
        if (deep := _DEEP_PNM.match(data[:4096])) and 255 < int(deep[4]) < 2**16:
            return replace(_deep_pnm(data, deep, request), file_format=name)
        if name == "GIF":  # Its canvas is filled on opening.
            _check(name, struct.unpack_from("<HH", data, 6), request)
        file: Any
        with iio.imopen(data, "r", plugin="pillow") as file:
            # imageio has no way to ask for a size that does not decode the picture.
            picture = file._image
            _check(name, picture.size, request)
            is_animated = getattr(picture, "is_animated", False)
            profile = picture.info.get("icc_profile")
            if picture.has_transparency_data:
                mode = "LA" if picture.mode == "LA" else "RGBA"
            else:
                mode = "L" if picture.mode in ("1", "L") else "RGB"
            codes = np.atleast_3d(file.read(index=0, mode=mode))
    notices = [FIRST_FRAME_NOTICE] * is_animated
    notices += ["Its 16 bits are read as 8."] * (name == "SGI" and data[3] == 2)
    if codes.shape[2] == 4 and not codes[..., 3].any() and name in ("BMP", "TGA"):
        codes, notices = codes[..., :3], [*notices, "Its alpha is 0 everywhere, and is left out."]
    description = from_profile(profile, 3 if codes.shape[2] >= 3 else 1, SRGB_CODES)
    image = image_from_samples(codes, description, request.override, progress=request.stage(0.5, 1))
    return replace(with_notices(image, *notices), file_format=name)


def _check(name: str, size: tuple[int, ...], request: Request) -> None:
    width, height = size
    beyond = width * height - _UNCHECKED_PIXELS
    request.check_size(width, height, beyond / _MAX_PIXELS_PER_BYTE.get(name, 8192))


def _deep_pnm(data: bytes, header: re.Match[bytes], request: Request) -> Image:
    """Pillow would drop its colour to 8 bits."""
    count, (width, height, top) = 3 if header[1] == b"6" else 1, map(int, header.groups()[1:])
    request.check_size(width, height, header.end() + 2 * width * height * count)
    codes = np.frombuffer(data, ">u2", width * height * count, header.end()).astype(np.uint16)
    codes = codes.reshape(height, width, count)
    return image_from_samples(codes, SRGB_CODES, request.override, white_code=top)
