"""The text at the top of a Radiance picture, as forty years of programs have written it."""

import re

import numpy as np

from viewer import colour
from viewer.formats.decoding.request import UnreadableError
from viewer.formats.image import plausible_aspect
from viewer.records import record

MAX_HEADER_BYTES = 2**20

_AXIS = rb"[ \t]*([-+][XY])[ \t]*(\d{1,18})"
_RESOLUTION = re.compile(rb"^%b%b[ \t]*\r?\n" % (_AXIS, _AXIS), re.MULTILINE)
_BLANK_LINE = re.compile(rb"\n\r?\n")
_VARIABLE = re.compile(r"([A-Za-z_]\w*)[ \t]*=(.*)")
# Radiance's programs each add their command line to the header.
_RADIANCE_COMMAND = re.compile(
    r"^\s*(?:SOFTWARE=\s*RADIANCE|(?:\S*[/\\])?(?:ra_\w+|r[px]{1,2}ict|rtrace|pcond|pcomb|pfilt)\b)",
    re.MULTILINE,
)
_RENDERER = re.compile(r"\s*(?:\S*[/\\])?(?:r[xt]?pict|rx?piece|rtrace)(?:\.exe)?\s")
# Factors outside this range are not exposures, and would overflow float32.
_FACTOR_LIMITS = (1e-30, 1e30)


@record
class RadianceHeader:
    size_bytes: int
    axes: tuple[str, str]
    """The direction in which scanlines follow each other, then that within one: ("-Y", "+X")."""
    scanline_count: int
    scanline_length: int
    is_xyz: bool
    is_made_by_radiance: bool
    is_illuminance: bool
    gains: np.ndarray
    """What each channel was multiplied by before it was stored."""
    pixel_aspect: float
    """Width over height; PIXASPECT is the inverse."""
    chromaticities: colour.Chromaticities
    metadata: dict[str, str]

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        counts = (self.scanline_length, self.scanline_count)
        return counts if "Y" in self.axes[0] else (counts[1], counts[0])


def is_radiance(head: bytes) -> bool:
    text = head.partition(b"\0")[0]
    return head.startswith(b"#?") or b"FORMAT=32-bit_rle" in text or bool(_RESOLUTION.search(text))


def parse_header(head: bytes) -> RadianceHeader:
    # A blank line ends the header. A line like it further up is history, unless it is the only one.
    blank_line = _BLANK_LINE.search(head)
    resolution = (blank_line and _RESOLUTION.match(head, blank_line.end())) or _RESOLUTION.search(
        head
    )
    if not resolution or resolution[1][1] == resolution[3][1]:
        raise UnreadableError("the Radiance header is truncated or has no valid resolution line")
    text = head[: resolution.start()].decode(errors="replace")
    variables: dict[str, list[str]] = {}
    history = []
    for line in text.split("\n"):
        # An indented line belongs to an earlier file's header, and does not match.
        if variable := _VARIABLE.match(line):
            variables.setdefault(variable[1], []).append(variable[2].strip())
        elif line.strip() and not line.startswith("#?"):
            history.append(line.rstrip())

    pixel_format = variables.get("FORMAT", ["32-bit_rle_rgbe"])[-1].lower()
    if not pixel_format.startswith(("32-bit_rle_rgbe", "32-bit_rle_xyze")):
        raise UnreadableError(f"Radiance FORMAT={pixel_format[:40]} is not an RGBE or XYZE picture")
    is_xyz = "xyze" in pixel_format
    stated = [_numbers(value) for value in variables.get("PRIMARIES", [])]
    primaries = next(filter(colour.are_valid, reversed(stated)), colour.REC709)
    metadata = {name: "\n".join(values) for name, values in variables.items()}
    return RadianceHeader(
        size_bytes=resolution.end(),
        axes=(resolution[1].decode(), resolution[3].decode()),
        scanline_count=int(resolution[2]),
        scanline_length=int(resolution[4]),
        is_xyz=is_xyz,
        is_made_by_radiance=any(_RADIANCE_COMMAND.match(line) for line in text.split("\n")),
        is_illuminance=_is_illuminance(history),
        gains=_product(variables.get("EXPOSURE", []), 1)
        * _product(variables.get("COLORCORR", []), 3),
        pixel_aspect=plausible_aspect(1 / float(_product(variables.get("PIXASPECT", []), 1)[0])),
        chromaticities=colour.CIE_XYZ if is_xyz else primaries,
        metadata=metadata | ({"history": "\n".join(history)} if history else {}),
    )


def _is_illuminance(history: list[str]) -> bool:
    """Whether every rendering that went into the picture had -i or -I in force."""
    renderings = [line.split() for line in history if _RENDERER.match(line)]
    return bool(renderings) and all(_is_on("-i", each) or _is_on("-I", each) for each in renderings)


def _is_on(switch: str, words: list[str]) -> bool:
    """A bare switch toggles, and a letter or sign after it sets it."""
    is_on = False
    for word in words:
        if word[:2] == switch and len(word) <= 3:
            is_on = word[2] in "+1yYtT" if word[2:] else not is_on
    return is_on


def _numbers(text: str) -> tuple[float, ...]:
    """The numbers that a value starts with; a remark may follow them."""
    numbers = []
    for word in text.split():
        try:
            numbers.append(float(word))
        except ValueError:
            break
    return tuple(numbers)


def _product(values: list[str], count: int) -> np.ndarray:
    """Multiply up stacked lines of `count` factors each, passing over senseless ones."""
    product = np.ones(count)
    low, high = _FACTOR_LIMITS
    for value in values:
        factors = _numbers(value)[:count]
        if len(factors) == count and all(low < f < high for f in factors):
            product = np.clip(product * factors, low, high)
    return product
