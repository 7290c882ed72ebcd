"""Files to arrays and back. Each format's library is imported when it is first needed."""

from viewer.formats.encoding.description import Override
from viewer.formats.exr.cryptomatte import objects_at
from viewer.formats.image import Image
from viewer.formats.pixels.arrays import image_from_array
from viewer.formats.pixels.samples import stored_values
from viewer.formats.pixels.tensors import as_numpy, split_batch
from viewer.formats.reading import DEFAULT_MAX_PIXELS, read_image, read_png_text
from viewer.formats.writing.atomic import write_atomically
from viewer.formats.writing.hdr import HDR_SUFFIXES, check_hdr_writable
from viewer.formats.writing.images import (
    DISPLAY_SUFFIXES,
    FLOAT_SUFFIXES,
    check_writable,
    write_image,
    write_new,
)

__all__ = [
    "DEFAULT_MAX_PIXELS",
    "DISPLAY_SUFFIXES",
    "FLOAT_SUFFIXES",
    "HDR_SUFFIXES",
    "Image",
    "Override",
    "as_numpy",
    "check_hdr_writable",
    "check_writable",
    "image_from_array",
    "objects_at",
    "read_image",
    "read_png_text",
    "split_batch",
    "stored_values",
    "write_atomically",
    "write_image",
    "write_new",
]
