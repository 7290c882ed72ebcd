"""Embedded ICC profiles, applied by Little CMS."""

from collections.abc import Callable

import numpy as np

from viewer.formats.colour import REC709, linear_from_srgb

Converter = Callable[[np.ndarray], np.ndarray]
"""From encoded float32 colours in 0..1, (h, w, 1 or 3), to linear Rec.709 of the same shape."""

# The many profiles called sRGB differ from the formula, and each other, by less than this.
_SRGB_TOLERANCE = 0.004
_RELATIVE_COLORIMETRIC = 1


def converter_for(profile: bytes, colour_count: int) -> Converter | None:
    """None where the profile is sRGB, so that codes survive exactly, or cannot be used."""
    import imagecodecs

    linear_rec709 = imagecodecs.cms_profile(
        "rgb",
        whitepoint=(*REC709[6:], 1.0),
        primaries=[value for i in (0, 2, 4) for value in (*REC709[i : i + 2], 1.0)],
        gamma=1.0,
    )

    def convert(encoded: np.ndarray) -> np.ndarray:
        linear = imagecodecs.cms_transform(
            np.ascontiguousarray(encoded if colour_count == 3 else encoded[..., 0]),
            profile,
            linear_rec709,
            colorspace="rgb" if colour_count == 3 else "gray",
            outcolorspace="rgb",
            outdtype=np.float32,
            intent=_RELATIVE_COLORIMETRIC,
        )
        return linear if colour_count == 3 else linear[..., 1:2]

    levels = np.linspace(0, 1, 9, dtype=np.float32)
    lattice = np.stack(np.meshgrid(*[levels] * colour_count), axis=-1).reshape(9, -1, colour_count)
    try:
        error = np.abs(convert(lattice) - linear_from_srgb(lattice)).max()
    except (imagecodecs.CmsError, ValueError):
        return None
    return convert if error > _SRGB_TOLERANCE else None
