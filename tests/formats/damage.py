"""Ways to damage a file, and what must hold whatever was done to it."""

import re

import numpy as np

from viewer.errors import FileError
from viewer.formats import read_image

HEADER_BYTES = 400
EXTREMES = [
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\x80",
    b"\1\1\1\1",
    b"9999",
]


def truncated(data, random):
    return data[: random.integers(len(data))]


def mutated(data, random):
    data = bytearray(data)
    for _ in range(random.integers(1, 4)):
        at = random.integers(min(len(data), HEADER_BYTES) if random.random() < 0.6 else len(data))
        match random.integers(5):
            case 0:
                data[at] ^= 1 << random.integers(8)
            case 1:
                data[at : at + 4] = EXTREMES[random.integers(len(EXTREMES))]
            case 2:
                data[at : at + random.integers(9)] = random.bytes(random.integers(9))
            case _:
                data[at] = random.integers(256)
    return data


def check_outcome(path):
    try:
        image = read_image(path)
    except FileError as error:
        assert str(error).startswith(f"{path}: ")
        assert len(str(error).splitlines()) == 1
        assert not re.search(r"unpack_from|unpack requires|enough memory", str(error)), error
    else:
        assert image.pixels.dtype in (np.float16, np.float32)
        assert image.pixels.ndim == 3 and image.pixels.size and image.pixels.shape[2] <= 4
        assert min(image.display_size) >= 1 and 0 < image.pixel_aspect < np.inf
        assert -np.inf < image.value_range[0] < image.value_range[1] < np.inf
