"""How texels lie in memory, by their numbers in Direct3D."""

from collections.abc import Callable
from dataclasses import replace

import imagecodecs
import numpy as np

from viewer.formats.decoding.request import UnsupportedError
from viewer.records import record

Decoder = Callable[[bytes, int, int], np.ndarray]


@record
class Layout:
    name: str
    block_px: int
    block_bytes: int
    decode: Decoder
    white_code: int | None = None
    is_grey: bool = False
    """Whether two channels are grey and alpha, and not a pair of data."""
    is_mask: bool = False
    is_opaque: bool = False

    def size_bytes(self, width: int, height: int) -> int:
        return -(-width // self.block_px) * -(-height // self.block_px) * self.block_bytes


def _blocks(name: str, code: int, block_bytes: int, channels: int) -> Layout:
    def decode(data: bytes, width: int, height: int) -> np.ndarray:
        shape = (height + -height % 4, width + -width % 4, channels)[: 2 if channels == 1 else 3]
        return np.atleast_3d(imagecodecs.bcn_decode(data, code, shape=shape))[:height, :width]

    return Layout(name, 4, block_bytes, decode)


def plain(dtype: str, channels: int, order: tuple[int, ...] | None = None) -> Layout:
    def decode(data: bytes, width: int, height: int) -> np.ndarray:
        samples = np.frombuffer(data, dtype).reshape(height, width, channels)
        return samples[..., order] if order else samples.copy()

    return Layout(np.dtype(dtype).name, 1, np.dtype(dtype).itemsize * channels, decode)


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


def masked(pixel_bytes: int, masks: tuple[int, ...]) -> Layout:
    """Each mask has the bits of a channel. All are scaled to the deepest, or to 8 bits."""
    shifts = [(mask & -mask).bit_length() - 1 for mask in masks]
    tops = [mask >> shift for mask, shift in zip(masks, shifts, strict=True)]
    bits = max(*tops, 255).bit_length()
    if bits > 16 or any(top & top + 1 for top in tops):
        raise UnsupportedError("the channels of this texture do not lie in a known way")

    def decode(data: bytes, width: int, height: int) -> np.ndarray:
        stored = np.frombuffer(data, np.uint8).reshape(height, width, pixel_bytes)
        words = np.pad(stored, ((0, 0), (0, 0), (0, 4 - pixel_bytes))).view("<u4")[..., 0]
        codes = np.empty((height, width, len(masks)), np.uint8 if bits == 8 else np.uint16)
        for channel, (shift, top) in enumerate(zip(shifts, tops, strict=True)):
            scaled = np.rint(np.linspace(0, 2**bits - 1, top + 1)).astype(codes.dtype)
            codes[..., channel] = scaled[words >> shift & top]
        return codes

    return Layout(f"uint{bits}", 1, pixel_bytes, decode, 2**bits - 1)


BY_DXGI = {
    2: plain("<f4", 4),
    6: plain("<f4", 3),
    10: plain("<f2", 4),
    11: plain("<u2", 4),
    16: plain("<f4", 2),
    13: plain("<i2", 4),
    24: masked(4, (0x3FF, 0xFFC00, 0x3FF00000, 0xC0000000)),
    26: Layout("11-bit float", 1, 4, _small_floats),
    **dict.fromkeys((27, 28, 29), plain("u1", 4)),
    31: plain("i1", 4),
    34: plain("<f2", 2),
    35: plain("<u2", 2),
    37: plain("<i2", 2),
    **dict.fromkeys((40, 41), plain("<f4", 1)),
    49: plain("u1", 2),
    51: plain("i1", 2),
    54: plain("<f2", 1),
    56: plain("<u2", 1),
    58: plain("<i2", 1),
    61: plain("u1", 1),
    63: plain("i1", 1),
    65: replace(plain("u1", 1), is_mask=True),
    67: Layout("shared exponent", 1, 4, _shared_exponent),
    **dict.fromkeys((70, 71, 72), _blocks("BC1", 1, 8, 4)),
    **dict.fromkeys((73, 74, 75), _blocks("BC2", 2, 16, 4)),
    **dict.fromkeys((76, 77, 78), _blocks("BC3", 3, 16, 4)),
    **dict.fromkeys((79, 80), replace(_blocks("BC4", 4, 8, 1), is_mask=True)),
    **dict.fromkeys((82, 83), _blocks("BC5", 5, 16, 2)),
    85: masked(2, (0xF800, 0x7E0, 0x1F)),
    86: masked(2, (0x7C00, 0x3E0, 0x1F, 0x8000)),
    **dict.fromkeys((87, 90, 91), plain("u1", 4, (2, 1, 0, 3))),
    **dict.fromkeys((88, 92, 93), plain("u1", 4, (2, 1, 0))),
    **dict.fromkeys((94, 95), _blocks("BC6H", 6, 16, 3)),
    96: _blocks("signed BC6H", -6, 16, 3),
    **dict.fromkeys((97, 98, 99), _blocks("BC7", 7, 16, 4)),
    115: masked(2, (0xF00, 0xF0, 0xF, 0xF000)),
}
