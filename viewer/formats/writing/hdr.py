"""Save a picture that was made for an HDR display, in the format that the extension names."""

import os
import struct
from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

import numpy as np

from viewer import colour
from viewer.colour import REFERENCE_WHITE_NITS
from viewer.formats.encoding.transfer import PQ
from viewer.formats.pixels.bands import THREAD_COUNT, row_bands
from viewer.formats.png.chunks import packed_chunk
from viewer.formats.reading import file_error
from viewer.formats.writing.atomic import atomic_file, check_destination

GAIN_MAP_SUFFIXES = (".jpg", ".jpeg")
HDR_ONLY_SUFFIXES = (".avif", ".jxl")
HDR_SUFFIXES = (*GAIN_MAP_SUFFIXES, ".png", *HDR_ONLY_SUFFIXES)

_REC2020_FROM_REC709 = np.linalg.solve(
    colour.xyz_from_rgb(colour.REC2020), colour.xyz_from_rgb(colour.REC709)
)
_CICP_REC2020, _CICP_PQ = 9, 16
_AVIF_BITS, _AVIF_QUALITY, _AVIF_SPEED = 10, 92, 8
# The units of SMPTE ST 2086, which PNG and HEVC share.
_STEPS_PER_NIT, _STEPS_PER_CHROMATICITY = 10_000, 50_000


def check_hdr_writable(path: str | os.PathLike[str]) -> None:
    """Raise FileError for another extension or a missing folder, before work is spent."""
    if Path(path).suffix.lower() not in HDR_SUFFIXES:
        raise file_error(path, f"an HDR picture is one of {', '.join(HDR_SUFFIXES)}")
    check_destination(path)


def write_hdr(
    path: str | os.PathLike[str],
    light: np.ndarray,
    peak_nits: float,
    *,
    base: np.ndarray | None = None,
    text: Mapping[str, str] | None = None,
) -> None:
    """Write (h, w, 3) linear Rec.709 display light, where 1 is 203 cd/m². Raises FileError.

    A JPEG needs `base`, the 8-bit picture for an ordinary display. A PNG keeps `text`.
    """
    check_hdr_writable(path)
    suffix = Path(path).suffix.lower()
    light = np.clip(light, 0, peak_nits / REFERENCE_WHITE_NITS, dtype=np.float32)
    with atomic_file(path) as file:
        try:
            if suffix == ".png":
                _write_png(file, light, peak_nits, text or {})
            elif suffix == ".avif":
                file.write(_encoded_avif(light))
            elif suffix == ".jxl":
                from viewer.formats.writing.jxl import encoded_pq_jxl

                file.write(encoded_pq_jxl(light * REFERENCE_WHITE_NITS, peak_nits))
            else:
                from viewer.formats.writing.gain_map_jpeg import encoded_gain_map_jpeg

                assert base is not None
                file.write(encoded_gain_map_jpeg(base, light))
        except (RuntimeError, ValueError) as error:  # The picture is beyond the format or library.
            raise file_error(path, f"cannot be written: {error}") from error


def pq_codes(light: np.ndarray, bits: int = 16) -> np.ndarray:
    """Full-range PQ in Rec.2020 primaries, as uint16."""
    codes = np.empty(light.shape, np.uint16)
    for rows in row_bands(*light.shape[:2]):
        # In float64: PQ's outer power of 79 would lift float32's rounding to a 16-bit code.
        signal = PQ.signal_from(light[rows] @ _REC2020_FROM_REC709.T)
        codes[rows] = np.rint(signal * (2**bits - 1))
    return codes


def mastering_display(peak_nits: float) -> tuple[int, ...]:
    """ST 2086's x and y of red, green, blue and white, and then the most and least luminance."""
    chromaticities = (round(each * _STEPS_PER_CHROMATICITY) for each in colour.REC709)
    return *chromaticities, round(peak_nits * _STEPS_PER_NIT), 1


def _write_png(
    file: BinaryIO, light: np.ndarray, peak_nits: float, text: Mapping[str, str]
) -> None:
    from viewer.formats.png import file as png

    codes = pq_codes(light)
    strongest = np.maximum(np.maximum(codes[..., 0], codes[..., 1]), codes[..., 2])
    nits = PQ.linear_from(np.linspace(0, 1, 2**16))[strongest] * REFERENCE_WHITE_NITS
    levels = (round(each * _STEPS_PER_NIT) for each in (nits.max(), nits.mean()))
    chunks = (
        packed_chunk(b"cICP", bytes([_CICP_REC2020, _CICP_PQ, 0, 1]))
        + packed_chunk(b"mDCV", struct.pack(">8H2I", *mastering_display(peak_nits)))
        + packed_chunk(b"cLLI", struct.pack(">2I", *levels))
    )
    png.write(file, codes, text, chunks)


def _encoded_avif(light: np.ndarray) -> bytes | bytearray:
    import imagecodecs

    return imagecodecs.avif_encode(
        pq_codes(light, _AVIF_BITS),
        _AVIF_QUALITY,
        speed=_AVIF_SPEED,
        bitspersample=_AVIF_BITS,
        pixelformat="444",
        primaries=_CICP_REC2020,
        transfer=_CICP_PQ,
        matrix=_CICP_REC2020,
        numthreads=THREAD_COUNT,
    )
