"""JPEG XL."""

from dataclasses import replace

import imagecodecs
import numpy as np

from viewer.colour import REFERENCE_WHITE_NITS
from viewer.formats.decoding import extras
from viewer.formats.decoding.boxes import boxes
from viewer.formats.decoding.exif import exif_tags, exposure_metadata
from viewer.formats.decoding.request import Request, UnreadableError, decoding
from viewer.formats.encoding.description import Description, usual_for
from viewer.formats.encoding.icc import from_profile
from viewer.formats.image import Image
from viewer.formats.jpeg.file import read_jpeg
from viewer.formats.jxl.floats import as_floats
from viewer.formats.jxl.header import ALPHA, BLACK_INK, USUAL_PEAK_NITS, Header, read_header
from viewer.formats.pixels.bands import THREAD_COUNT
from viewer.formats.pixels.samples import FIRST_FRAME_NOTICE, image_from_samples, with_notices

_CODESTREAM = b"\xff\x0a"
# Each tile of 256×256 has an entry in the table of contents. Small pictures may do without.
_MAX_PIXELS_PER_BYTE = 2**16
_UNCHECKED_PIXELS = 2**24


def read(request: Request) -> Image:
    data = request.path.read_bytes()
    with decoding("JPEG XL"):
        parts = _parts(data)
        header = read_header(parts.get(b"jxlc", b""))
        width, height = header.size
        request.check_size(
            width, height, (width * height - _UNCHECKED_PIXELS) / _MAX_PIXELS_PER_BYTE
        )
        if BLACK_INK in header.extra_channels:
            raise UnreadableError("JPEG XL files that hold inks are not supported")
        if b"jbrd" in parts:  # A JPEG that was packed without loss, with its profile and gain map.
            jpeg = bytes(imagecodecs.jpegxl_decode_jpeg(data, numthreads=THREAD_COUNT))
            image = read_jpeg(jpeg, replace(request, size_bytes=len(jpeg)))
            return replace(image, file_format="JPEG XL")
        is_light = header.is_xyb and header.description is None
        floats = as_floats(_codestream(data), header) if is_light else None
        samples = _samples(floats or data, header)
    is_hdr = bool(floats) and header.peak_nits > USUAL_PEAK_NITS
    if is_hdr:  # The decoder's 1 is the peak.
        samples[..., : header.colour_count] *= header.peak_nits / REFERENCE_WHITE_NITS
    image = image_from_samples(
        samples,
        header.description or _by_profile(samples, header, request),
        request.override,
        white_code=2 ** min(header.bits, 8 * samples.itemsize) - 1,
        is_premultiplied=header.is_premultiplied,
        progress=request.stage(0.7, 1),
    )
    if is_hdr:
        image = replace(image, nits_per_unit=REFERENCE_WHITE_NITS)
    elif floats and not header.is_float:
        image = replace(image, content="display", sample_type=f"uint{header.bits}")
    left_out = len(header.extra_channels) - (samples.shape[2] - header.colour_count)
    notices = [FIRST_FRAME_NOTICE] * header.is_animated
    notices += [f"{left_out} of its extra channels are not shown."] * (left_out > 0)
    notices += ["Its gain map is not supported, so only the base is shown."] * (b"jhgm" in parts)
    if is_light and samples.dtype.kind != "f":
        notices += [f"It is decoded as linear sRGB of {header.bits} bits, and may be clipped."]
    exif = parts.get(b"Exif", b"")
    metadata = exposure_metadata(exif_tags(exif[4 + int.from_bytes(exif[:4]) :]))
    return replace(with_notices(image, *notices), file_format="JPEG XL", metadata=metadata)


def _parts(data: bytes) -> dict[bytes, bytes]:
    """The start of each kind of box. A codestream that comes in pieces is joined."""
    if data.startswith(_CODESTREAM):
        return {b"jxlc": data}
    parts: dict[bytes, bytes] = {}
    for box in boxes(data):
        kind, start = (b"jxlc", box.start + 4) if box.kind == b"jxlp" else (box.kind, box.start)
        if len(held := parts.get(kind, b"")) < 2**16:
            parts[kind] = held + data[start : min(box.end, start + 2**16)]
    return parts


def _codestream(data: bytes) -> bytes:
    if data.startswith(_CODESTREAM):
        return data
    pieces = (box for box in boxes(data) if box.kind in (b"jxlc", b"jxlp"))
    return b"".join(data[box.start + 4 * (box.kind == b"jxlp") : box.end] for box in pieces)


def _samples(data: bytes, header: Header) -> np.ndarray:
    """(h, w, c), with alpha if that is the first extra channel."""
    samples = np.atleast_3d(imagecodecs.jpegxl_decode(data, index=0, numthreads=THREAD_COUNT))
    count, extra = header.colour_count, header.extra_channels
    if extra not in ((), (ALPHA,)) and samples.shape[0] == count + len(extra):
        samples = np.moveaxis(samples, 0, 2)  # Such files come back a plane at a time.
    return samples[..., : count + (extra[:1] == (ALPHA,))]


def _by_profile(samples: np.ndarray, header: Header, request: Request) -> Description:
    if header.is_xyb:  # libjxl does not go back to the profile's space.
        return Description(states_primaries=True)
    usual = usual_for(samples)
    if not extras.OIIO.is_installed:
        return usual.in_place_of(f"Its ICC profile needs an extra ({extras.OIIO.command})")
    from viewer.formats.others.oiio import embedded_profile

    return from_profile(embedded_profile(request.path) or b"lost", header.colour_count, usual)
