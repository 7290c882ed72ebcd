"""DPX, Cineon and Photoshop files, through OpenImageIO."""

import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from viewer.formats.decoding import extras
from viewer.formats.decoding.exif import EXPOSURE_TAGS, exposure_metadata, upright
from viewer.formats.decoding.request import Request, UnreadableError, decoding
from viewer.formats.encoding.description import SRGB_CODES, Description, usual_for
from viewer.formats.encoding.icc import from_profile
from viewer.formats.encoding.transfer import BT1886, CINEON, LINEAR
from viewer.formats.image import Image, plausible_aspect
from viewer.formats.pixels.samples import image_from_samples

_DPX_TRANSFERS = {
    "Printing density": CINEON,
    "Logarithmic": CINEON,
    "Linear": LINEAR,
    "Unspecified video": BT1886,
    "SMPTE 274M": BT1886,
    "ITU-R 709-4": BT1886,
    "ITU-R 601-5 system B or G": BT1886,
    "ITU-R 601-5 system M": BT1886,
    "NTSC composite video": BT1886,
    "PAL composite video": BT1886,
}
_TEXTS = ("Software", "DateTime", "ImageDescription", "Copyright", "dpx:TimeCode", "dpx:Transfer")
_PACKBITS_MAX_RATIO = 64
_DPX_GENERIC_BYTES = 1664


def read(request: Request) -> Image:
    with request.path.open("rb") as file:
        head = file.read(1024)
    name = "PSD" if head.startswith(b"8BPS") else "DPX" if head[:4].isalpha() else "Cineon"
    extras.OIIO.load(name)
    with decoding(name):
        request.check_size(*_promised(head, name))
        if name == "PSD" and not _has_composite(request.path):
            raise UnreadableError("it holds only layers: save it with Maximize Compatibility")
        with opened(request.path) as source:
            return image_from(source, name, request, is_from_ffmpeg=_is_from_ffmpeg(head))


def image_from(source: Any, name: str, request: Request, *, is_from_ffmpeg: bool = False) -> Image:
    spec = source.spec()
    bits = spec.get_int_attribute("oiio:BitsPerSample", 8 * spec.format.size())
    is_float = str(spec.format) in ("half", "float", "double")
    count = 3 if spec.nchannels >= 3 else 1
    wanted = count + (spec.alpha_channel == count)
    kind = "float" if is_float else "uint16" if bits > 8 else "uint8"
    if (samples := source.read_image(0, 0, 0, wanted, kind)) is None:
        raise ValueError(source.geterror())
    if name == "DDS" and wanted == 4 and not samples[..., 3].any():  # It has been moved to red.
        samples = samples[..., :3]
    description = _description(spec, name, np.atleast_3d(samples), bits)
    if is_from_ffmpeg and not is_float:
        description = _as_ffmpeg_means_it(spec, description)
    if not is_float and 8 < bits < 16:
        samples >>= 16 - bits
    orientation = spec.get_int_attribute("Orientation", 1)
    image = image_from_samples(
        upright(np.atleast_3d(samples), orientation),
        description,
        request.override,
        white_code=2**bits - 1 if 8 < bits < 16 else None,
        is_premultiplied=name == "PSD" and not spec.get_int_attribute("oiio:UnassociatedAlpha"),
        progress=request.stage(0.6, 1),
    )
    stated = [
        spec.getattribute(each) for each in ("ExposureTime", "FNumber", "Exif:ISOSpeedRatings")
    ]
    metadata = {key: text for key in _TEXTS if (text := spec.get_string_attribute(key))}
    if is_from_ffmpeg:  # It has no such field, and OpenImageIO reads pixels in its place.
        metadata.pop("dpx:TimeCode", None)
    return replace(
        image,
        file_format=name,
        sample_type=f"uint{bits}" if not is_float else image.sample_type,
        pixel_aspect=plausible_aspect(spec.get_float_attribute("PixelAspectRatio", 1.0)),
        metadata=metadata
        | exposure_metadata(dict(zip(EXPOSURE_TAGS.values(), stated, strict=True))),
    )


def embedded_profile(path: Path) -> bytes | None:
    try:
        with opened(path) as source:
            return _profile(source.spec())
    except (ValueError, UnreadableError):
        return None


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    oiio = extras.OIIO.load("this file")
    hints = oiio.ImageSpec()
    hints["oiio:UnassociatedAlpha"] = 1
    if not (source := oiio.ImageInput.open(str(path), hints)):
        raise ValueError(oiio.geterror())
    try:
        yield source
    finally:
        source.geterror()  # or it is printed
        source.close()


def _promised(head: bytes, name: str) -> tuple[int, int, float]:
    """The width, the height, and the fewest bytes that could hold them."""
    if name == "PSD":
        channels, height, width, bits = struct.unpack_from(">HIIH", head, 12)
        return width, height, width * height * channels * bits / 8 / _PACKBITS_MAX_RATIO
    order = ">" if head[0] in b"S\x80" else "<"
    width, height = struct.unpack_from(f"{order}II", head, 772 if name == "DPX" else 200)
    return width, height, width * height * max(head[803 if name == "DPX" else 198], 1) / 8


def _is_from_ffmpeg(head: bytes) -> bool:
    """It names itself only sometimes, but always writes the shortest header that there is."""
    start = int.from_bytes(head[4:8], "big" if head.startswith(b"SDPX") else "little")
    is_shortest = start == _DPX_GENERIC_BYTES and head[8:12] == b"V1.0"
    return head[:4] in (b"SDPX", b"XPDS") and (is_shortest or head[160:164] == b"Lavc")


def _as_ffmpeg_means_it(spec: Any, stated: Description) -> Description:
    """Older versions call every file linear, in both fields. Newer ones pass on what they know."""
    transfer, colorimetry = map(spec.get_string_attribute, ("dpx:Transfer", "dpx:Colorimetric"))
    if transfer == colorimetry == "Linear":
        return SRGB_CODES.in_place_of("It says linear, as ffmpeg did whatever a DPX held")
    if transfer == "Unspecified video":
        return SRGB_CODES.in_place_of("It states no transfer")
    return stated


def _has_composite(path: Path) -> bool:
    """If not, a blank picture stands in its place."""
    with path.open("rb") as file:
        file.seek(26)
        file.seek(int.from_bytes(file.read(4)), 1)
        resources = file.read(min(int.from_bytes(file.read(4)), 2**24))
    return not re.search(rb"(?s)8BIM\x04\x21\0\0....\0\0\0\x01\0", resources)


def _profile(spec: Any) -> bytes | None:
    stated = spec.getattribute("ICCProfile")
    return None if stated is None else np.asarray(stated, np.uint8).tobytes()


def _description(spec: Any, name: str, samples: np.ndarray, bits: int) -> Description:
    usual = usual_for(samples)
    if name == "Cineon":
        return Description(CINEON)
    if name == "PSD":
        profile = _profile(spec)
        if profile and profile[16:20] == b"CMYK":
            return usual.in_place_of("Its inks were converted without their profile")
        description = from_profile(profile, 3 if samples.shape[2] >= 3 else 1, usual)
        # At 32 bits Photoshop works in linear light, whatever curve the profile has.
        return replace(description, transfer=LINEAR) if samples.dtype.kind == "f" else description
    if name != "DPX":
        return from_profile(_profile(spec), 3 if samples.shape[2] >= 3 else 1, usual)
    transfer = _DPX_TRANSFERS.get(spec.get_string_attribute("dpx:Transfer"))
    if transfer is None:
        return usual.in_place_of("It states no transfer") if usual is SRGB_CODES else usual
    if transfer is LINEAR and bits <= 10:
        doubt = f"It says linear, which is rare at {bits} bits. If it looks pale, use"
        return Description(notices=(f"{doubt} --set image.transfer=srgb.",))
    limits = [spec.get_int_attribute(f"dpx:{each}Data") for each in ("Low", "High")]
    is_narrow = bits >= 8 and limits == [16 << bits - 8, 235 << bits - 8]
    return Description(transfer, is_narrow_range=is_narrow and transfer is BT1886)
