"""A merge's absolute scale, from what the camera noted. ISO 12232 defines both speeds used here.

A lens turns a luminance L into an exposure of 0.65 L t / N² on the sensor, in lux seconds.
"""

import numpy as np

from viewer.formats.decoding.exif import EXPOSURE_TAGS
from viewer.merge.frames import Frame

_LENS_FACTOR = 0.65
_MID_GREY_CODE, _AT_MID_GREY = 118, 10.0
"""A finished picture has this code where the exposure is this over the ISO speed."""
_AT_SATURATION = 78.0
"""The same for a sensor that is full, which is 1 in a raw file."""


def nits_per_unit(reference: Frame, response: np.ndarray | None) -> float | None:
    """None unless the time, the aperture and the speed are all stated."""
    try:
        seconds, f_number, speed = (float(reference.metadata[name]) for name in EXPOSURE_TAGS)
    except (KeyError, ValueError):
        return None
    if not all(1e-6 < value < 1e7 for value in (seconds, f_number, speed)):
        return None
    exposure = _AT_SATURATION
    if response is not None:
        exposure = _AT_MID_GREY / float(response[_MID_GREY_CODE, 1])
    return exposure * f_number**2 / (_LENS_FACTOR * seconds * speed)
