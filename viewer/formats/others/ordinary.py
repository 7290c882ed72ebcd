"""GIF, BMP, TGA and the other ordinary formats, through Pillow."""

import io
import re
import struct
import warnings
from dataclasses import replace
from importlib import import_module

import numpy as np
import PIL.Image

from viewer.formats.decoding import extras
from viewer.formats.decoding.request import Request, decoding
from viewer.formats.encoding.description import usual_for
from viewer.formats.encoding.icc import from_profile
from viewer.formats.image import Image
from viewer.formats.known import ORDINARY_SIGNATURES
from viewer.formats.others import oiio
from viewer.formats.others.netpbm import read_if_deep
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


def read(request: Request) -> Image:
    data = request.path.read_bytes()
    found = (name for name, form in ORDINARY_SIGNATURES.items() if re.match(form, data, re.DOTALL))
    name = next(found, "TGA")
    with decoding(name), warnings.catch_warnings(action="ignore"):
        if deep := read_if_deep(data, request):
            return replace(deep, file_format=name)
        if (is_deep_sgi := name == "SGI" and data[3] == 2) and extras.OIIO.is_installed:
            _check(name, struct.unpack_from(">HH", data, 6), request)
            with oiio.opened(request.path) as source:
                return oiio.image_from(source, name, request)
        if name == "GIF":  # Its canvas is filled on opening.
            _check(name, struct.unpack_from("<HH", data, 6), request)
        # Not PIL.Image.open, which has a pixel limit of its own and does not tell why it fails.
        plugin = name.replace("PNM", "PPM").title()
        opened = getattr(import_module(f"PIL.{plugin}ImagePlugin"), f"{plugin}ImageFile")
        with opened(io.BytesIO(data)) as picture:
            _check(name, picture.size, request)
            image = image_from(picture, request)
    notices = ["Its 16 bits are read as 8."] * is_deep_sgi
    return replace(with_notices(image, *notices), file_format=name)


def image_from(picture: PIL.Image.Image, request: Request) -> Image:
    notices = [FIRST_FRAME_NOTICE] * getattr(picture, "is_animated", False)
    profile = picture.info.get("icc_profile")
    if picture.mode.startswith(("I", "F")):  # Converting would clip them to 8 bits.
        codes = np.asarray(picture)
        codes = codes.astype(np.float32 if picture.mode == "F" else np.uint16)
    elif picture.has_transparency_data:
        codes = np.asarray(picture.convert("LA" if picture.mode == "LA" else "RGBA"))
    else:
        codes = np.asarray(picture.convert("L" if picture.mode in ("1", "L") else "RGB"))
    codes = np.atleast_3d(codes)
    if codes.shape[2] == 4 and not codes[..., 3].any() and picture.format in ("BMP", "TGA"):
        codes, notices = codes[..., :3], [*notices, "Its alpha is 0 everywhere, and is left out."]
    description = from_profile(profile, 3 if codes.shape[2] >= 3 else 1, usual_for(codes))
    image = image_from_samples(codes, description, request.override, progress=request.stage(0.5, 1))
    return with_notices(image, *notices)


def _check(name: str, size: tuple[int, ...], request: Request) -> None:
    width, height = size
    beyond = width * height - _UNCHECKED_PIXELS
    request.check_size(width, height, beyond / _MAX_PIXELS_PER_BYTE.get(name, 8192))
