"""NumPy's .npy files."""

import warnings
from dataclasses import replace

import numpy as np

from viewer.errors import ArrayError
from viewer.formats.arrays import channels_last, image_from_values, read_values
from viewer.formats.image import Image
from viewer.formats.request import Request, UnreadableError, decoding


def read(request: Request) -> Image:
    with request.path.open("rb") as file:
        with decoding("NumPy file"), warnings.catch_warnings(action="ignore"):
            is_version_1 = np.lib.format.read_magic(file) == (1, 0)
            npy = np.lib.format
            read_header = npy.read_array_header_1_0 if is_version_1 else npy.read_array_header_2_0
            shape, is_fortran_order, dtype = read_header(file)
            # Has the shape and type to be checked, and takes no memory.
            outline = np.broadcast_to(np.zeros((), dtype if dtype.itemsize <= 16 else "V1"), shape)
        try:
            height, width = channels_last(outline).shape[:2]
        except ArrayError as error:
            raise UnreadableError(str(error)) from error
        request.check_size(width, height, file.tell() + outline.nbytes)

        kept_type = dtype if dtype in (np.uint8, np.float16) else np.float32
        values = read_values(file, dtype, kept_type, outline.size, request.progress)
    values = values.reshape(shape, order="F" if is_fortran_order else "C")
    image = image_from_values(channels_last(values))
    return replace(image, file_format="NumPy", sample_type=dtype.name)
