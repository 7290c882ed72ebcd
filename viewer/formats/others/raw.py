"""Camera raw files and DNG, developed by LibRaw to linear light and no further."""

from dataclasses import replace
from typing import Any

import numpy as np

from viewer.colour import REC2020
from viewer.formats.decoding import extras
from viewer.formats.decoding.exif import EXPOSURE_TAGS, exposure_metadata
from viewer.formats.decoding.quiet import muted
from viewer.formats.decoding.request import Request, UnreadableError, decoding
from viewer.formats.encoding.description import Description
from viewer.formats.image import Image
from viewer.formats.pixels.samples import image_from_samples, with_notices

# That of JPEG, which lossy DNG uses. A camera's own coding spends a bit or more on each pixel.
_MAX_PIXELS_PER_BYTE = 512
_BLANK = "the raw data decodes to a blank picture: LibRaw may not know this camera's coding"


def read(request: Request, metadata: dict[str, str] | None = None) -> Image:
    """1 is where the sensor clips, whatever the picture holds, so that exposures compare.

    `metadata` is that of a TIFF container, which is surer than LibRaw's reading of it.
    """
    rawpy = extras.RAW.load("a camera raw file")
    with decoding("raw file"), muted("unknown file: "), rawpy.RawPy() as raw:
        try:
            with request.path.open("rb") as file:
                raw.open_buffer(file)
            width, height = raw.sizes.raw_width, raw.sizes.raw_height
            request.check_size(width, height, width * height / _MAX_PIXELS_PER_BYTE)
            request.check_size(raw.sizes.width, raw.sizes.height)
            raw.unpack()
            request.progress(0.2)
            codes = raw.postprocess(
                use_camera_wb=True,
                output_color=rawpy.ColorSpace.Rec2020,  # wide, since LibRaw clips to the gamut
                output_bps=16,
                gamma=(1, 1),
                no_auto_bright=True,
                adjust_maximum_thr=0,
            )
        except rawpy.LibRawError as error:
            cause = error.args[0] if error.args else type(error).__name__
            cause = cause.decode(errors="replace") if isinstance(cause, bytes) else cause
            raise UnreadableError(f"truncated, damaged or unsupported raw file: {cause}") from None
        metadata = _exposure(getattr(raw, "other", None)) | (metadata or {})
    image = image_from_samples(
        codes,
        Description(chromaticities=REC2020),
        replace(request.override, bits=16),
        progress=request.stage(0.8, 1),
    )
    if not np.ptp(codes[::3, ::3], axis=(0, 1)).any():
        image = with_notices(image, _BLANK)
    return replace(image, content="scene", file_format="camera raw", metadata=metadata)


def _exposure(shot: Any) -> dict[str, str]:
    if shot is None:  # The last rawpy for Intel Macs does not tell.
        return {}
    values = shot.shutter_speed, shot.aperture, shot.iso_speed
    if values[:2] == (1, 1):  # What LibRaw makes of APEX values that were left at 0.
        values = 0, 0, shot.iso_speed
    return exposure_metadata(dict(zip(EXPOSURE_TAGS.values(), values, strict=True)))
