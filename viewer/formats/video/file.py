"""A frame of a video, in the colour that its stream states."""

import re
from dataclasses import replace

import numpy as np

from viewer.formats.decoding.request import Request, UnreadableError
from viewer.formats.encoding.description import CICP_UNSPECIFIED, Description, from_cicp
from viewer.formats.image import Image, plausible_aspect
from viewer.formats.pixels.bands import row_bands, run_in_parallel
from viewer.formats.pixels.samples import image_from_samples, with_notices
from viewer.formats.video.decoder import Output, decoded_frame
from viewer.formats.video.look import UNKNOWN, Look, look_of
from viewer.formats.video.stream import Timeline, timeline_of

# ffmpeg's names for the code points of ITU-T H.273.
_PRIMARIES = {
    **{UNKNOWN: CICP_UNSPECIFIED, "bt709": 1, "bt470m": 4},
    **{"bt470bg": 5, "smpte170m": 6, "smpte240m": 7, "film": 8, "bt2020": 9, "smpte428": 10},
    **{"smpte431": 11, "smpte432": 12, "ebu3213": 22},
}
_TRANSFERS = {
    **{UNKNOWN: CICP_UNSPECIFIED, "bt709": 1, "bt470m": 4},
    **{"bt470bg": 5, "smpte170m": 6, "smpte240m": 7, "linear": 8, "iec61966-2-4": 11},
    **{"bt1361e": 12, "iec61966-2-1": 13, "bt2020-10": 14, "bt2020-12": 15, "smpte2084": 16},
    **{"smpte428": 17, "arib-std-b67": 18},
}
_RED_AND_BLUE = {
    "bt709": (0.2126, 0.0722),
    "bt470bg": (0.299, 0.114),
    "smpte170m": (0.299, 0.114),
    "smpte240m": (0.212, 0.087),
    "bt2020nc": (0.2627, 0.0593),
}
"""Their shares of luma."""
_SCALER_MATRICES = {"bt470bg": "bt601", "bt2020nc": "bt2020"}
"""Where ffmpeg's scaler has other names for them."""
_NARROWEST_HIGH_DEFINITION, _TALLEST_STANDARD_DEFINITION = 1280, 576


def read(request: Request) -> Image:
    timeline = timeline_of(request.path)
    request.check_size(*timeline.size)
    look = look_of(timeline.video, timeline.size)
    request.check_size(*look.size)
    count, number = len(timeline.ticks), 1 if request.frame is None else request.frame
    if not 1 <= number <= count:
        raise UnreadableError(f"no frame {number}; the frames are 1 to {count}")
    codes = _codes(timeline, look, number - 1, request)
    # All the bits of colour are in use, so a dark frame is no reason for a notice.
    is_grey = codes.shape[2] == 1
    override = request.override if is_grey else replace(request.override, bits=8 * codes.itemsize)
    image = image_from_samples(codes, _description(look), override, progress=request.stage(0.5, 1))
    if request.frame is None and count > 1:
        notice = (
            f"It is a video of {count} frames at {timeline.fps:.5g} a second; this is the first."
        )
        image = with_notices(image, notice)
    if timeline.ending != "whole" and number == 1:
        verb = "is" if timeline.ending == "cut" else "seems to be"
        image = with_notices(image, f"The video {verb} cut short after {count} frames.")
    return replace(
        image,
        file_format="video",
        sample_type=look.pixel_format,
        pixel_aspect=plausible_aspect(look.pixel_aspect),
        metadata={"frame": str(number), "frames": str(count), "fps": f"{timeline.fps:.7g}"},
    )


def _description(look: Look) -> Description:
    codes = _PRIMARIES.get(look.primaries), _TRANSFERS.get(look.transfer)
    description = from_cicp(*(code or CICP_UNSPECIFIED for code in codes))
    if look.needs_dolby_vision:
        return description.in_place_of("Dolby Vision's profile 5 is not supported")
    if None in codes:
        stated = f"{look.primaries}/{look.transfer}"
        return description.in_place_of(f"Its colour codes, {stated}, are not supported")
    return description


def _codes(timeline: Timeline, look: Look, index: int, request: Request) -> np.ndarray:
    """RGB or RGBA, of 8 or 16 bits; or 16-bit grey, which may be a sensor's counts."""
    (width, height), name = look.size, look.pixel_format
    has_alpha = bool(re.match(r"yuva|gbrap|ya|argb|abgr|rgba|bgra|ayuv", name))
    # Left alone, ffmpeg takes an unstated matrix for Rec.601's. Players go by the coded size.
    across, down = timeline.size
    is_high = across >= _NARROWEST_HIGH_DEFINITION or down > _TALLEST_STANDARD_DEFINITION
    matrix = ("bt709" if is_high else "smpte170m") if look.matrix == UNKNOWN else look.matrix
    # The scaler refuses the colour code 0, which is reserved, but in ProRes means unknown.
    scale = "setparams=color_primaries=unknown:color_trc=unknown"
    scale += ":colorspace=unknown" * name.startswith("yuv") * (matrix in _RED_AND_BLUE)
    scale += f",scale={width}:{height}:flags=bilinear+accurate_rnd+full_chroma_int"

    def decoded(output: Output) -> np.ndarray:
        return decoded_frame(timeline, output, index, lambda: request.progress(0))

    if name.startswith("gray16"):
        return decoded(Output((height, width, 1), "<u2", scale, "gray16le"))
    # ffmpeg's own way to 16-bit RGB leaves white 0.4% short, which PQ makes 4% of the light.
    if (deep := re.fullmatch(r"(yuva?)4..p([0-9]+)[lb]e", name)) and matrix in _RED_AND_BLUE:
        planar = f"{deep[1]}444p{deep[2]}le"
        planes = decoded(Output((3 + has_alpha, height, width), "<u2", scale, planar))
        return _rgb_from_planes(planes, int(deep[2]), matrix, look.is_full_range)
    is_deep = name.endswith(("le", "be"))  # Only samples of several bytes have an order.
    packed = (("rgb24", "rgba"), ("rgb48le", "rgba64le"))[is_deep][has_alpha]
    if matrix in _RED_AND_BLUE:
        scale += f":in_color_matrix={_SCALER_MATRICES.get(matrix, matrix)}"
    return decoded(
        Output((height, width, 3 + has_alpha), "<u2" if is_deep else "u1", scale, packed)
    )


def _rgb_from_planes(planes: np.ndarray, bits: int, matrix: str, is_full_range: bool) -> np.ndarray:
    red, blue = _RED_AND_BLUE[matrix]
    luma = np.array([red, 1 - red - blue, blue])
    from_rgb = [luma, ((0, 0, 1) - luma) / (2 - 2 * blue), ((1, 0, 0) - luma) / (2 - 2 * red)]
    step, top = 2 ** (bits - 8), 2**bits - 1
    zeros = np.array([0 if is_full_range else 16 * step, 128 * step, 128 * step], np.float32)
    spans = np.full(3, top) if is_full_range else np.array([219, 224, 224]) * step
    to_rgb = (np.linalg.inv(from_rgb) * 65535 / spans).T.astype(np.float32)
    count, height, width = planes.shape
    codes = np.empty((height, width, count), np.uint16)

    def convert(rows: slice) -> None:
        signal = np.moveaxis(planes[:3, rows] - zeros[:, None, None], 0, 2) @ to_rgb
        codes[rows, :, :3] = np.clip(signal + 0.5, 0, 65535, out=signal)
        if count == 4:
            codes[rows, :, 3] = np.minimum(planes[3, rows], top) * np.float32(65535 / top) + 0.5

    run_in_parallel(convert, row_bands(height, width))
    return codes
