"""DirectDraw surfaces: the largest level of each face or slice."""

import io
import struct
from collections.abc import Callable
from dataclasses import dataclass, replace

import imagecodecs
import numpy as np

from viewer.formats.decoding.request import Request, UnreadableError, decoding
from viewer.formats.encoding.description import usual_for
from viewer.formats.image import Image
from viewer.formats.pixels.layers import among_layers, as_data, as_pair, split_layer_name
from viewer.formats.pixels.samples import image_from_samples

_HEADER = struct.Struct("<8xIII4xII44x4xI4sI16x4xI12x")
_DX10 = struct.Struct("<IIIII")
_HAS_LEVELS, _HAS_FOURCC, _CUBE, _VOLUME, _DX10_CUBE = 0x20000, 4, 0x200, 0x200000, 4
_PREMULTIPLIED_MODE, _OPAQUE_MODES = 2, (3, 4)
_FACES = ("+X", "-X", "+Y", "-Y", "+Z", "-Z")
_MOST_SURFACES = 2048

Decoder = Callable[[bytes, int, int], np.ndarray]


@dataclass(frozen=True)
class _Layout:
    name: str
    block_px: int
    block_bytes: int
    decode: Decoder

    def size_bytes(self, width: int, height: int) -> int:
        return -(-width // self.block_px) * -(-height // self.block_px) * self.block_bytes


def _blocks(name: str, code: int, block_bytes: int, channels: int) -> _Layout:
    def decode(data: bytes, width: int, height: int) -> np.ndarray:
        shape = (height + -height % 4, width + -width % 4, channels)[: 2 if channels == 1 else 3]
        return np.atleast_3d(imagecodecs.bcn_decode(data, code, shape=shape))[:height, :width]

    return _Layout(name, 4, block_bytes, decode)


def _plain(dtype: str, channels: int, order: tuple[int, ...] | None = None) -> _Layout:
    def decode(data: bytes, width: int, height: int) -> np.ndarray:
        samples = np.frombuffer(data, dtype).reshape(height, width, channels)
        return samples[..., order] if order else samples.copy()

    return _Layout(np.dtype(dtype).name, 1, np.dtype(dtype).itemsize * channels, decode)


def _words(data: bytes, width: int, height: int) -> np.ndarray:
    return np.frombuffer(data, "<u4").reshape(height, width, 1)


def _small_floats(data: bytes, width: int, height: int) -> np.ndarray:
    """Of 11, 11 and 10 bits: halves with no sign and a shorter mantissa."""
    fields = _words(data, width, height) >> np.array([0, 11, 22], np.uint32)
    return ((fields & [0x7FF, 0x7FF, 0x3FF]) << [4, 4, 5]).astype(np.uint16).view(np.float16)


def _shared_exponent(data: bytes, width: int, height: int) -> np.ndarray:
    words = _words(data, width, height)
    mantissas = words >> np.array([0, 9, 18], np.uint32) & 0x1FF
    return np.ldexp(mantissas.astype(np.float32), (words >> 27).astype(np.int32) - 24)


def _ten_bits(data: bytes, width: int, height: int) -> np.ndarray:
    codes = _words(data, width, height) >> np.array([0, 10, 20], np.uint32) & 0x3FF
    return (codes << 6 | codes >> 4).astype(np.uint16)


_BY_DXGI = {
    2: _plain("<f4", 4),
    6: _plain("<f4", 3),
    10: _plain("<f2", 4),
    11: _plain("<u2", 4),
    16: _plain("<f4", 2),
    24: _Layout("10 bits", 1, 4, _ten_bits),
    26: _Layout("11-bit float", 1, 4, _small_floats),
    **dict.fromkeys((27, 28, 29), _plain("u1", 4)),
    34: _plain("<f2", 2),
    35: _plain("<u2", 2),
    **dict.fromkeys((40, 41), _plain("<f4", 1)),
    49: _plain("u1", 2),
    54: _plain("<f2", 1),
    56: _plain("<u2", 1),
    **dict.fromkeys((61, 65), _plain("u1", 1)),
    67: _Layout("shared exponent", 1, 4, _shared_exponent),
    **dict.fromkeys((70, 71, 72), _blocks("BC1", 1, 8, 4)),
    **dict.fromkeys((73, 74, 75), _blocks("BC2", 2, 16, 4)),
    **dict.fromkeys((76, 77, 78), _blocks("BC3", 3, 16, 4)),
    **dict.fromkeys((79, 80), _blocks("BC4", 4, 8, 1)),
    **dict.fromkeys((82, 83), _blocks("BC5", 5, 16, 2)),
    **dict.fromkeys((87, 90, 91), _plain("u1", 4, (2, 1, 0, 3))),
    **dict.fromkeys((88, 92, 93), _plain("u1", 4, (2, 1, 0))),
    **dict.fromkeys((94, 95), _blocks("BC6H", 6, 16, 3)),
    96: _blocks("signed BC6H", -6, 16, 3),
    **dict.fromkeys((97, 98, 99), _blocks("BC7", 7, 16, 4)),
}
_DXGI_BY_FOURCC = {
    **{b"DXT1": 71, b"DXT2": 74, b"DXT3": 74, b"DXT4": 77, b"DXT5": 77},
    **{b"ATI1": 80, b"BC4U": 80, b"ATI2": 83, b"BC5U": 83},
    # Direct3D 9's own numbers.
    **{
        number.to_bytes(4, "little"): dxgi
        for number, dxgi in {36: 11, 111: 54, 112: 34, 113: 10, 114: 41, 115: 16, 116: 2}.items()
    },
}


def read(request: Request) -> Image:
    with request.path.open("rb") as file, decoding("DDS"):
        head = file.read(_HEADER.size)
        flags, height, width, depth, levels, kind, fourcc, bits, caps = _HEADER.unpack(head)
        request.check_size(width, height)
        count, is_cube, alpha_mode = 1, bool(caps & _CUBE), 0
        if not kind & _HAS_FOURCC:
            layout = _masked(head, bits)
        elif fourcc == b"DX10":
            dxgi, _, more, count, alpha_mode = _DX10.unpack(file.read(_DX10.size))
            layout, is_cube = _layout(dxgi, f"DXGI format {dxgi}"), bool(more & _DX10_CUBE)
        else:
            layout = _layout(_DXGI_BY_FOURCC.get(fourcc, 0), f"the format {fourcc!r}")
            alpha_mode = _PREMULTIPLIED_MODE * (fourcc in (b"DXT2", b"DXT4"))
        size_bytes = stride_bytes = layout.size_bytes(width, height)
        if caps & _VOLUME:  # The slices of the largest level come first.
            count = depth
        else:
            for level in range(1, min(levels, 32) if flags & _HAS_LEVELS else 1):
                stride_bytes += layout.size_bytes(max(width >> level, 1), max(height >> level, 1))
        names = _surface_names(min(max(count, 1), _MOST_SURFACES), is_cube)
        name, channel = split_layer_name(request.layer, names, names[0])
        start = file.tell() + names.index(name) * stride_bytes
        request.check_size(width, height, start + size_bytes)
        file.seek(start)
        samples = layout.decode(file.read(size_bytes), width, height)
    samples = samples[..., :3] if alpha_mode & 7 in _OPAQUE_MODES else samples
    if samples.shape[2] == 2 and kind & _HAS_FOURCC:  # the X and Y of normals, or motion
        image = as_pair(Image(_shares(samples), (width, height)))
    elif layout.name == "BC4":
        image = replace(as_data(Image(_shares(samples), (width, height))), value_range=(0.0, 1.0))
    else:
        image = image_from_samples(
            samples,
            usual_for(samples),
            request.override,
            is_premultiplied=alpha_mode & 7 == _PREMULTIPLIED_MODE or samples.dtype.kind == "f",
            progress=request.stage(0.5, 1),
        )
    image = replace(image, file_format="DDS", sample_type=layout.name)
    return among_layers(image, name, names, channel)


def _layout(dxgi: int, what: str) -> _Layout:
    if dxgi not in _BY_DXGI:
        raise UnreadableError(f"DDS files of {what} are not supported")
    return _BY_DXGI[dxgi]


def _masked(head: bytes, bits: int) -> _Layout:
    """The old way, in which a mask says where each channel's bits lie."""
    from PIL.DdsImagePlugin import DdsImageFile

    def decode(data: bytes, width: int, height: int) -> np.ndarray:
        picture = DdsImageFile(io.BytesIO(head + data))
        return np.atleast_3d(
            np.asarray(picture.convert("RGBA") if picture.mode == "P" else picture)
        )

    if bits not in (8, 16, 24, 32):
        raise UnreadableError(f"DDS files of {bits} bits a pixel are not supported")
    return _Layout("uint8", 1, bits // 8, decode)


def _surface_names(count: int, is_cube: bool) -> list[str]:
    slices = [f"slice{number + 1}" for number in range(count)] if count > 1 else [""]
    return [f"{each}{face}" for each in slices for face in (_FACES if is_cube else ("",))]


def _shares(samples: np.ndarray) -> np.ndarray:
    return (
        samples if samples.dtype.kind == "f" else samples / np.float32(np.iinfo(samples.dtype).max)
    )
