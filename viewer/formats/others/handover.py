"""A variant that a format's own reader does not know goes to OpenImageIO, and then to Pillow."""

import warnings
from contextlib import suppress
from dataclasses import replace

from viewer.formats.decoding import extras
from viewer.formats.decoding.quiet import mute_logger, muted
from viewer.formats.decoding.request import Request, UnreadableError, UnsupportedError, decoding
from viewer.formats.image import Image
from viewer.formats.others import oiio, ordinary
from viewer.formats.pixels.samples import with_notices

_PILLOW_FORMATS = ("BMP", "DDS", "JPEG", "JPEG2000", "TGA", "TIFF")
"""Not all that it has: for some it would run another program."""
_MAX_PIXELS_PER_BYTE = 256
_LIBTIFF_MARKS = (
    *("TIFFFetch", "TIFFRead", "TIFFFill", "TIFFAdvance", "_TIFF", "tempfile.tif", "OJPEG"),
    *("Decode: ", "DecodeRow: ", "JPEGLib: ", "PredictorSetup", "MissingRequired"),
)
"""Of the lines that it prints."""


def read(request: Request, refusal: UnsupportedError) -> Image:
    """Raises `refusal` if neither can read it."""
    readers = {"OpenImageIO": _by_oiio} if extras.OIIO.is_installed else {}
    for library, reader in (readers | {"Pillow": _by_pillow}).items():
        with suppress(UnreadableError), decoding(library):
            notice = (
                f"It is a variant that scanout does not know, so {library} has read it. "
                "Its depth, colour and layers may not all be kept."
            )
            return with_notices(reader(request), notice)
    raise refusal


def _by_oiio(request: Request) -> Image:
    with oiio.opened(request.path) as source:
        spec = source.spec()
        request.check_plausible(spec.width, spec.height * spec.depth, _MAX_PIXELS_PER_BYTE)
        request.check_plausible(spec.nchannels, spec.width * spec.height, 4 * _MAX_PIXELS_PER_BYTE)
        return oiio.image_from(source, source.format_name().upper(), request)


def _by_pillow(request: Request) -> Image:
    import PIL.Image

    mute_logger("PIL")
    with (
        warnings.catch_warnings(action="ignore"),
        muted(*_LIBTIFF_MARKS),
        PIL.Image.open(request.path, formats=_PILLOW_FORMATS) as picture,
    ):
        request.check_plausible(*picture.size, _MAX_PIXELS_PER_BYTE)
        return replace(ordinary.image_from(picture, request), file_format=str(picture.format))
