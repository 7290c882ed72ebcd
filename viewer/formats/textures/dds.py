"""DirectDraw surfaces: the largest level of each face or slice."""

import struct
from dataclasses import replace

from viewer.formats.decoding.request import Request, UnsupportedError, decoding
from viewer.formats.encoding.description import usual_for
from viewer.formats.image import Image
from viewer.formats.pixels.layers import among_layers, split_layer_name
from viewer.formats.textures.layouts import BY_DXGI, Layout, masked, plain
from viewer.formats.textures.surfaces import Alpha, surface_image, surface_names

_HEADER = struct.Struct("<8xIII4xII44x4xI4sI4I4xI12x")
_DX10 = struct.Struct("<IIIII")
_HAS_LEVELS, _CUBE, _VOLUME, _DX10_CUBE = 0x20000, 0x200, 0x200000, 4
_HAS_ALPHA, _ONLY_ALPHA, _HAS_FOURCC, _RGB, _GREY, _SIGNED = 1, 2, 4, 0x40, 0x20000, 0x80000
_ALPHA_MODES: dict[int, Alpha] = {1: "straight", 2: "premultiplied", 3: "none", 4: "none"}
_DXGI_BY_FOURCC = {
    **{b"DXT1": 71, b"DXT2": 74, b"DXT3": 74, b"DXT4": 77, b"DXT5": 77},
    **{b"ATI1": 80, b"BC4U": 80, b"ATI2": 83, b"BC5U": 83},
    # Direct3D 9's own numbers.
    **{
        number.to_bytes(4, "little"): dxgi
        for number, dxgi in {
            36: 11,
            110: 13,
            111: 54,
            112: 34,
            113: 10,
            114: 41,
            115: 16,
            116: 2,
        }.items()
    },
}


def read(request: Request) -> Image:
    with request.path.open("rb") as file, decoding("DDS"):
        flags, height, width, depth, levels, kind, fourcc, bits, *masks, caps = _HEADER.unpack(
            file.read(_HEADER.size)
        )
        request.check_size(width, height)
        count, is_cube = 1, bool(caps & _CUBE)
        alpha: Alpha = "premultiplied" if fourcc in (b"DXT2", b"DXT4") else "unknown"
        if not kind & _HAS_FOURCC:
            layout = _by_masks(kind, bits, masks)
        elif fourcc == b"DX10":
            dxgi, _, more, count, alpha_mode = _DX10.unpack(file.read(_DX10.size))
            layout, is_cube = _layout(dxgi, f"DXGI format {dxgi}"), bool(more & _DX10_CUBE)
            alpha = _ALPHA_MODES.get(alpha_mode & 7, "unknown")
        else:
            layout = _layout(_DXGI_BY_FOURCC.get(fourcc, 0), f"the format {fourcc!r}")
        size_bytes = stride_bytes = layout.size_bytes(width, height)
        if caps & _VOLUME:  # The slices of the largest level come first.
            count = depth
        else:
            for level in range(1, min(levels, 32) if flags & _HAS_LEVELS else 1):
                stride_bytes += layout.size_bytes(max(width >> level, 1), max(height >> level, 1))
        names = surface_names(count, is_cube)
        name, channel = split_layer_name(request.layer, names, names[0])
        start = file.tell() + names.index(name) * stride_bytes
        request.check_size(width, height, start + size_bytes)
        file.seek(start)
        samples = layout.decode(file.read(size_bytes), width, height)
    image = surface_image(samples, layout, usual_for(samples), alpha, request)
    return among_layers(replace(image, file_format="DDS"), name, names, channel)


def _layout(dxgi: int, what: str) -> Layout:
    if dxgi not in BY_DXGI:
        raise UnsupportedError(f"DDS files of {what} are not supported")
    return BY_DXGI[dxgi]


def _by_masks(kind: int, bits: int, masks: list[int]) -> Layout:
    """The old way, in which a mask says where each channel's bits lie."""
    if bits not in (8, 16, 24, 32):
        raise UnsupportedError(f"DDS files of {bits} bits a pixel are not supported")
    used, whole = [mask for mask in masks if mask], 2**bits - 1
    if kind & _SIGNED and (used[:1], bits) in (([0xFF], 8 * len(used)), ([0xFFFF], 16 * len(used))):
        return plain(f"<i{bits // 8 // len(used)}", len(used))
    if kind & _ONLY_ALPHA and not kind & (_RGB | _GREY):
        return replace(masked(bits // 8, (masks[3] & whole or whole,)), is_mask=True)
    # Some writers give grey the masks of colour, or of a wider pixel.
    alpha = (masks[3] & whole,) if kind & _HAS_ALPHA and masks[3] & whole else ()
    if kind & _GREY:
        alpha = alpha or ((0xFF00,) if kind & _HAS_ALPHA and bits == 16 else ())
        return replace(
            masked(bits // 8, (masks[0] & whole or whole & ~sum(alpha), *alpha)), is_grey=True
        )
    colours = [mask for mask in masks[:3] if mask]
    if not (kind & _RGB and colours):
        raise UnsupportedError("DDS files of a palette or of YUV are not supported")
    return replace(masked(bits // 8, (*colours, *alpha)), is_grey=len(colours) == 1)
