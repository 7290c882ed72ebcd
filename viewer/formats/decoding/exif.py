"""What a camera noted about a picture: which way is up, and how it was exposed."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

ORIENTATION_TAG = 0x0112
MAKER_NOTE_TAG = 0x927C
_EXIF_DIRECTORY_TAG, _INTEROPERABILITY_TAG = 0x8769, 0xA005
_COLOUR_SPACE_TAG, _UNCALIBRATED, _INDEX_TAG = 0xA001, 0xFFFF, 1
EXPOSURE_TAGS = {"ExposureTime": 0x829A, "FNumber": 0x829D, "ISOSpeedRatings": 0x8827}
"""Under these names `Image.metadata` holds seconds, the f-number and the ISO speed."""


def exif_tags(exif: bytes | None) -> dict[int, Any]:
    """Those of the picture and of its exposure. Damaged ones are no reason to refuse it."""
    if not exif:
        return {}
    from PIL.Image import Exif

    found: dict[int, Any] = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            tags = Exif()
            tags.load(exif)
            found |= tags
            found |= tags.get_ifd(_EXIF_DIRECTORY_TAG)
            if _INTEROPERABILITY_TAG in found:
                found[_INTEROPERABILITY_TAG] = tags.get_ifd(_INTEROPERABILITY_TAG).get(_INDEX_TAG)
            return found
    except Exception:
        return found


def is_adobe_rgb(tags: Mapping[int, Any]) -> bool:
    """A camera embeds no profile, and marks it as DCF 2.0 says."""
    is_uncalibrated = tags.get(_COLOUR_SPACE_TAG) == _UNCALIBRATED
    return is_uncalibrated and tags.get(_INTEROPERABILITY_TAG) in ("R03", b"R03\0")


def exposure_metadata(tags: Mapping[int, Any]) -> dict[str, str]:
    metadata = {}
    for name, tag in EXPOSURE_TAGS.items():
        try:
            value = float(np.ravel(np.array(tags[tag], object))[0])
        except (KeyError, IndexError, TypeError, ValueError, ArithmeticError):
            continue
        if 0 < value < math.inf:
            metadata[name] = f"{value:.7g}"
    return metadata


def upright(samples: np.ndarray, orientation: object) -> np.ndarray:
    """A view under an EXIF or TIFF orientation, 1 to 8. Any other value means 1."""
    if orientation in (5, 6, 7, 8):
        samples = samples.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        samples = samples[:, ::-1]
    if orientation in (3, 4, 7, 8):
        samples = samples[::-1]
    return samples
