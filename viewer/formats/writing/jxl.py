"""JPEG XL: in sRGB, and tagged with other primaries or as PQ, which imagecodecs cannot do.

Lossy JPEG XL holds absolute light, in its XYB space, and the header only names the encoding that a
decoder should give back. So linear light is encoded, and the header (ISO/IEC 18181-1) is replaced.
"""

import imagecodecs
import numpy as np

from viewer.colour import REFERENCE_WHITE_NITS, rec709_from
from viewer.formats.encoding.transfer import PQ
from viewer.formats.writing.stated import transfer_of
from viewer.output import P3, Output

Fields = list[tuple[int, int]]
"""Values with their widths in bits. The lowest bit comes first."""

_UNIT_NITS = 255.0
"""The luminance of a linear 1, in a file that states none."""
_SIGNATURE_BITS = 16
_SIDE_BITS = (9, 13, 18, 30)
_NO, _YES = (0, 1), (1, 1)
_REC709, _REC2020, _P3, _LINEAR, _SRGB, _PQ = 1, 9, 11, 8, 13, 16
_RGB, _D65, _RELATIVE_INTENT = 0, 1, 1


def encoded_srgb_jxl(codes: np.ndarray, quality: int) -> bytes:
    """A quality of 100 loses nothing."""
    loss = {"lossless": True} if quality == 100 else {"distance": _distance(quality)}
    return bytes(imagecodecs.jpegxl_encode(codes, photometric="rgb", effort=5, **loss))


def _distance(quality: int) -> float:
    """libjxl's measure of loss. 1, at a quality of 90, is meant to be just invisible."""
    return 0.1 + 0.09 * (100 - quality)


def encoded_pq_jxl(nits: np.ndarray, peak_nits: float, quality: int) -> bytes:
    """`nits` is (h, w, 3) linear Rec.709, in cd/m²."""
    return _tagged(nits / _UNIT_NITS, _pq_metadata(peak_nits), quality)


def encoded_wide_jxl(codes: np.ndarray, output: Output, quality: int) -> bytes:
    """Any other 8-bit codes. They are decoded with sRGB's curve, and no quality is lossless."""
    if codes.shape[2] == 4:
        raise ValueError("JPEG XL with alpha is written only in sRGB")
    light = transfer_of(output).linear_from(np.arange(256) / 255).astype(np.float32)[codes]
    if (matrix := rec709_from(output.primaries)) is not None:
        light = light @ matrix.T.astype(np.float32)
    if transfer_of(output) is PQ:
        nits = light * REFERENCE_WHITE_NITS
        return encoded_pq_jxl(nits, max(float(nits.max()), REFERENCE_WHITE_NITS), quality)
    primaries = _REC709 if matrix is None else _P3 if output.primaries == P3 else _REC2020
    uint8 = [_NO, (0, 2)]
    return _tagged(light, _metadata([_NO], uint8, primaries, _SRGB, []), quality)


def _tagged(rec709: np.ndarray, metadata: Fields, quality: int) -> bytes:
    linear = np.ascontiguousarray(rec709, np.float32)
    data = bytes(imagecodecs.jpegxl_encode(linear, distance=_distance(quality), effort=5))
    start = _signature_and_size(data)
    written = _packed([start, *_linear_metadata()])
    if not data.startswith(written):
        raise ValueError(f"{imagecodecs.jpegxl_version()} wrote a header that cannot be tagged")
    return _packed([start, *metadata]) + data[len(written) :]


def _linear_metadata() -> Fields:
    float32 = [_YES, (0, 2), (7, 4)]
    return _metadata([_NO], float32, _REC709, _LINEAR, [])


def _pq_metadata(peak_nits: float) -> Fields:
    upright_still = [_YES, (0, 3), _NO, _NO, _NO]
    uint16 = [_NO, (3, 2), (15, 6)]
    peak = int(np.float16(peak_nits).view(np.uint16))
    luminance = [_NO, (peak, 16), (0, 16), _NO, (0, 16)]
    return _metadata(upright_still, uint16, _REC2020, _PQ, luminance)


def _metadata(
    extras: Fields, depth: Fields, primaries: int, transfer: int, luminance: Fields
) -> Fields:
    # fmt: off
    return [
        _NO, *extras, *depth,  # not all defaults
        _YES, (0, 2), _YES,  # 16-bit buffers suffice; no extra channels; XYB
        _NO, _NO, *_enum(_RGB), *_enum(_D65), *_enum(primaries),  # not sRGB, and no ICC profile
        _NO, *_enum(transfer), *_enum(_RELATIVE_INTENT),  # no plain gamma
        *luminance,
        (0, 2), _YES,  # no extensions; the usual XYB matrix
    ]
    # fmt: on


def _enum(value: int) -> Fields:
    return [(value, 2)] if value < 2 else [(2, 2), (value - 2, 4)]


def _signature_and_size(data: bytes) -> tuple[int, int]:
    """As one field."""
    bits = int.from_bytes(data[:16], "little")
    is_small = bits >> _SIGNATURE_BITS & 1

    def after_side(at: int) -> int:
        return at + (5 if is_small else 2 + _SIDE_BITS[bits >> at & 3])

    at = after_side(_SIGNATURE_BITS + 1)
    has_usual_aspect = bits >> at & 7
    end = at + 3 if has_usual_aspect else after_side(at + 3)
    return bits % 2**end, end


def _packed(fields: Fields) -> bytes:
    bits = count = 0
    for value, width in fields:
        bits, count = bits | value << count, count + width
    return bits.to_bytes((count + 7) // 8, "little")
