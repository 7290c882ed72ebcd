"""Codes to a plain JPEG."""

from typing import Any

import numpy as np

from viewer.formats.pixels.packing import packed

JPEG_QUALITY, _FULL_CHROMA_QUALITY = 95, 90
_MAX_SIDE = 65500


def encoded_jpeg(codes: np.ndarray, quality: int | None = None) -> bytes:
    import imagecodecs  # Pillow would first copy the pixels into a layout of its own.

    if max(codes.shape) > _MAX_SIDE:
        raise ValueError(f"a JPEG is at most {_MAX_SIDE} pixels a side")
    quality = quality or JPEG_QUALITY
    chroma = "444" if quality >= _FULL_CHROMA_QUALITY else "420"
    options: dict[str, Any] = {"subsampling": chroma}
    if (pixels := _as_words(codes)) is None:
        pixels = packed(np.atleast_3d(codes))
    else:
        options |= {"colorspace": imagecodecs.JPEG8.CS.EXT_RGBX, "outcolorspace": "YCBCR"}
    return bytes(imagecodecs.jpeg8_encode(pixels, quality, **options))


def _as_words(codes: np.ndarray) -> np.ndarray | None:
    """RGB that lies in whole words of four bytes, as a GPU gives it, is encoded where it is."""
    is_aligned = codes.ctypes.data % 4 == codes.strides[0] % 4 == 0
    if codes.shape[2:] != (3,) or codes.strides[1:] != (4, 1) or not is_aligned:
        return None
    return np.lib.stride_tricks.as_strided(
        codes, (*codes.shape[:2], 4), codes.strides, writeable=False
    )
