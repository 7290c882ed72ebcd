"""Save a picture that was made for an HDR display, in the format that the extension names."""

import os
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np

from viewer import colour
from viewer.colour import REFERENCE_WHITE_NITS
from viewer.formats.encoding.transfer import PQ
from viewer.formats.pixels.bands import row_bands
from viewer.formats.png.chunks import packed_chunk
from viewer.formats.reading import file_error
from viewer.formats.writing.atomic import atomic_file, check_destination
from viewer.formats.writing.containers import avif_with, jxl_with
from viewer.formats.writing.display import Extras, encoded_avif, png_with, usual_quality

GAIN_MAP_SUFFIXES = (".jpg", ".jpeg")
HDR_SUFFIXES = (*GAIN_MAP_SUFFIXES, ".png", ".avif", ".jxl")

_REC2020_FROM_REC709 = np.linalg.solve(
    colour.xyz_from_rgb(colour.REC2020), colour.xyz_from_rgb(colour.REC709)
)
_CICP_REC2020, _CICP_PQ = 9, 16
_AVIF_BITS = 10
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
    extras: Extras | None = None,
) -> None:
    """Write (h, w, 3) linear Rec.709 display light, where 1 is 203 cd/m². Raises FileError.

    It is held to the gamut of `extras.output`. A JPEG needs `base`, the 8-bit picture for an
    ordinary display of that gamut.
    """
    check_hdr_writable(path)
    suffix = Path(path).suffix.lower()
    extras = extras or Extras()
    quality = extras.quality or usual_quality(suffix, is_hdr=True)
    exif = extras.notes.exif(is_srgb=False)
    gamut = extras.output.gamut
    to_rec709 = colour.rec709_from(gamut)
    own = light if to_rec709 is None else light @ np.linalg.inv(to_rec709).T.astype(np.float32)
    own = np.clip(own, 0, peak_nits / REFERENCE_WHITE_NITS, dtype=np.float32)
    light = own if to_rec709 is None else own @ to_rec709.T.astype(np.float32)
    with atomic_file(path) as file:
        try:
            if suffix == ".png":
                file.write(_encoded_png(light, peak_nits, extras))
            elif suffix == ".avif":
                file.write(avif_with(bytes(_encoded_avif(light, quality)), exif))
            elif suffix == ".jxl":
                from viewer.formats.writing.jxl import encoded_pq_jxl

                nits = light * REFERENCE_WHITE_NITS
                file.write(jxl_with(encoded_pq_jxl(nits, peak_nits, quality), exif))
            else:
                from viewer.formats.writing.gain_map_jpeg import encoded_gain_map_jpeg

                assert base is not None
                of_base = replace(extras, output=extras.output.base)
                file.write(encoded_gain_map_jpeg(base, own, of_base))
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


def mastering_display(gamut: colour.Chromaticities, peak_nits: float) -> tuple[int, ...]:
    """ST 2086's x and y of red, green, blue and white, and then the most and least luminance."""
    chromaticities = (round(each * _STEPS_PER_CHROMATICITY) for each in gamut)
    return *chromaticities, round(peak_nits * _STEPS_PER_NIT), 1


def _encoded_png(light: np.ndarray, peak_nits: float, extras: Extras) -> bytes:
    codes = pq_codes(light)
    strongest = np.maximum(np.maximum(codes[..., 0], codes[..., 1]), codes[..., 2])
    nits = PQ.linear_from(np.linspace(0, 1, 2**16))[strongest] * REFERENCE_WHITE_NITS
    levels = (round(each * _STEPS_PER_NIT) for each in (nits.max(), nits.mean()))
    chunks = (
        packed_chunk(b"cICP", bytes([_CICP_REC2020, _CICP_PQ, 0, 1]))
        + packed_chunk(
            b"mDCV", struct.pack(">8H2I", *mastering_display(extras.output.gamut, peak_nits))
        )
        + packed_chunk(b"cLLI", struct.pack(">2I", *levels))
    )
    return png_with(codes, chunks, extras, is_srgb=False)


def _encoded_avif(light: np.ndarray, quality: int) -> bytes:
    cicp = _CICP_REC2020, _CICP_PQ, _CICP_REC2020
    return encoded_avif(pq_codes(light, _AVIF_BITS), quality, cicp, _AVIF_BITS)
