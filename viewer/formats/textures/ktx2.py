"""Khronos textures, version 2: the largest level of each face or slice."""

import struct
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np

from viewer.formats.decoding.request import DEFLATE_MAX_RATIO, Request, UnreadableError, decoding
from viewer.formats.encoding.description import (
    CICP_UNSPECIFIED,
    PRIMARIES,
    Description,
    from_cicp,
    usual_for,
)
from viewer.formats.image import Image
from viewer.formats.pixels.layers import among_layers, split_layer_name
from viewer.formats.textures.layouts import BY_DXGI, Layout, plain
from viewer.formats.textures.surfaces import surface_image, surface_names

_HEADER = struct.Struct("<12xI4x11I16x2Q8x")
"""With the place of the largest level."""
_ZSTANDARD, _ZLIB = 2, 3
_MAX_RATIOS = {0: 1, _ZSTANDARD: 2**15, _ZLIB: DEFLATE_MAX_RATIO}
_BASIS_PIXELS_PER_BYTE, _PREMULTIPLIED = 2**13, 1
_MOST_KEY_BYTES = 2**16
# From the numbers of the Khronos Data Format Specification to those of ITU-T H.273.
_PRIMARIES = {0: CICP_UNSPECIFIED, 1: 1, 2: 5, 3: 6, 4: 9, 5: 10, 8: 4, 9: 5, 10: 12}
_TRANSFERS = {1: 8, 2: 13, 3: 1, 4: 1, 7: 1, 8: 18, 9: 18, 10: 16, 11: 16, 12: 17, 14: 5}
_OTHER_PRIMARIES = {6: "ap0", 7: "ap1", 11: "adobe_rgb"}
_DXGI_BY_VULKAN = {
    **{9: 61, 10: 63, 15: 61, 16: 49, 17: 51, 22: 49, 37: 28, 38: 31, 43: 29, 44: 87, 50: 91},
    **{64: 24, 70: 56, 71: 58, 76: 54, 77: 35, 78: 37, 83: 34, 91: 11, 92: 13, 97: 10},
    **{100: 41, 103: 16, 106: 6, 109: 2, 122: 26, 123: 67},
    **{133: 71, 134: 72, 135: 74, 136: 75, 137: 77, 138: 78, 139: 80, 141: 83},
    **{143: 95, 144: 96, 145: 98, 146: 99},
}
_LAYOUTS = {
    **{vulkan: BY_DXGI[dxgi] for vulkan, dxgi in _DXGI_BY_VULKAN.items()},
    **dict.fromkeys((23, 29), plain("u1", 3)),
    **dict.fromkeys((30, 36), plain("u1", 3, (2, 1, 0))),
    84: plain("<u2", 3),
    90: plain("<f2", 3),
    **dict.fromkeys((131, 132), replace(BY_DXGI[71], is_opaque=True)),
}


def read(request: Request) -> Image:
    with request.path.open("rb") as file, decoding("KTX2"):
        code, width, height, depth, layers, faces, _, scheme, *places = _HEADER.unpack(
            file.read(_HEADER.size)
        )
        colour_at, _, keys_at, key_bytes, level_at, level_bytes = places
        request.check_size(width, height := max(height, 1), level_at + level_bytes)
        file.seek(colour_at + 13)
        primaries, transfer, flags = struct.unpack("3B", file.read(3))
        file.seek(keys_at)
        keys = _keys(file.read(min(key_bytes, _MOST_KEY_BYTES)))
        count = max(depth, 1) * max(layers, 1)
        names = surface_names(count, faces == 6) if code else [""]
        name, channel = split_layer_name(request.layer, names, names[0])
        if code:
            layout = _layout(code, scheme)
            size_bytes = layout.size_bytes(width, height)
            whole_bytes = size_bytes * count * max(faces, 1)
            request.check_size(width, height, whole_bytes / _MAX_RATIOS[scheme])
            file.seek(level_at)
            start = names.index(name) * size_bytes
            data = _surface(file, scheme, level_bytes, whole_bytes, start, size_bytes)
            samples = layout.decode(data, width, height)
        else:
            layout, samples = BY_DXGI[28], _from_basis(request, width, height)
    if keys.get(b"KTXorientation", b"").startswith((b"ru", b"lu")):
        samples = samples[::-1]
    if keys.get(b"KTXorientation", b"").startswith(b"l"):
        samples = samples[:, ::-1]
    image = surface_image(
        _swizzled(samples, keys.get(b"KTXswizzle", b"rgba")[:4]),
        layout,
        _description(primaries, transfer, samples),
        "premultiplied" if flags & _PREMULTIPLIED else "unknown",
        request,
    )
    if not code and count * faces > 1:
        image = replace(image, notices=(*image.notices, "Only its first face or slice is shown."))
    metadata = (
        {"Software": keys[b"KTXwriter"].decode(errors="replace")} if b"KTXwriter" in keys else {}
    )
    return among_layers(replace(image, file_format="KTX2", metadata=metadata), name, names, channel)


def _layout(code: int, scheme: int) -> Layout:
    if code not in _LAYOUTS:
        raise UnreadableError(f"KTX2 files of Vulkan's format {code} are not supported")
    if scheme not in _MAX_RATIOS:
        raise UnreadableError(f"KTX2 files under compression scheme {scheme} are not supported")
    return _LAYOUTS[code]


def _surface(
    file: BinaryIO, scheme: int, level_bytes: int, whole_bytes: int, start: int, size_bytes: int
) -> bytes:
    if not scheme:
        file.seek(start, 1)
        return file.read(size_bytes)
    decode = imagecodecs.zstd_decode if scheme == _ZSTANDARD else imagecodecs.zlib_decode
    return bytes(decode(file.read(level_bytes), out=whole_bytes)[start : start + size_bytes])


def _from_basis(request: Request, width: int, height: int) -> np.ndarray:
    from viewer.formats.models.codecs import decode_ktx2

    request.check_plausible(width, height, _BASIS_PIXELS_PER_BYTE)
    return decode_ktx2(request.path.read_bytes())


def _keys(data: bytes) -> dict[bytes, bytes]:
    keys, at = {}, 0
    while at + 4 < len(data):
        length = int.from_bytes(data[at : at + 4], "little")
        key, _, value = data[at + 4 : at + 4 + length].partition(b"\0")
        keys[key] = value.rstrip(b"\0")
        at += 4 + length + -length % 4
    return keys


def _swizzled(samples: np.ndarray, swizzle: bytes) -> np.ndarray:
    """Such as `rrrg`, by which two channels are grey and alpha."""
    letters = swizzle.removesuffix(b"1")
    order = [b"rgba"[: samples.shape[2]].find(letter) for letter in letters]
    return samples[..., order] if len(order) >= 3 and min(order) >= 0 else samples


def _description(primaries: int, transfer: int, samples: np.ndarray) -> Description:
    description = from_cicp(_PRIMARIES.get(primaries, 0), _TRANSFERS.get(transfer, 0))
    if transfer not in _TRANSFERS:
        description = replace(description, transfer=usual_for(samples).transfer)
    if primaries in _OTHER_PRIMARIES:
        description = replace(description, chromaticities=PRIMARIES[_OTHER_PRIMARIES[primaries]])
    if transfer not in (0, *_TRANSFERS) or primaries not in (*_PRIMARIES, *_OTHER_PRIMARIES):
        return description.in_place_of(
            f"Its colour codes, {primaries}/{transfer}, are not supported"
        )
    return description
