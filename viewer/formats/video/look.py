"""What a video's frames hold: their size, layout and colour."""

import re
from functools import lru_cache

from viewer.formats.video.ffmpeg import Input, failure, pixel_limit, run
from viewer.records import record

UNKNOWN = "unknown"
# As in `yuv422p10le(tv, bt2020nc/bt2020/smpte2084, progressive)`. Three alike are written once.
_DETAILS = re.compile(r"Video: .*?, \w+\(([^()]*)")
_COLOUR = re.compile(r"([\w-]+)/([\w-]+)/([\w-]+)|(bt709|bt470bg|smpte170m|smpte240m)")


@record
class Look:
    """Of the first frame, upright, in ffmpeg's own words."""

    size: tuple[int, int]
    pixel_aspect: float
    pixel_format: str
    matrix: str
    primaries: str
    transfer: str
    is_full_range: bool
    needs_dolby_vision: bool


@lru_cache(16)
def look_of(video: Input, size: tuple[int, int]) -> Look:
    """What the coded frame leaves unsaid is taken from the container, as from a `colr` atom."""
    command = video.command(*pixel_limit(size), log_level="info")
    log = run([*command, "-vf", "showinfo", "-frames:v", "1", "-f", "null", "-"])[1]
    shown = log[start.start() :] if (start := re.search(r"(?m)^\[Parsed_showinfo", log)) else ""

    def field(name: str, otherwise: str = UNKNOWN) -> str:
        match = re.search(rf"[ \]]{name}: *(\S+)", shown)
        return match[1] if match and match[1] not in (UNKNOWN, "reserved") else otherwise

    if not (sides := re.fullmatch(r"(\d+)x(\d+)", field("s"))):
        raise failure("its first frame cannot be decoded")
    aspect = re.fullmatch(r"([1-9]\d*)/([1-9]\d*)", field("sar"))
    details = _container_details(log)
    matrix, primaries, transfer = _container_colour(details)
    # H.273's matrix 0 is RGB, but a ProRes frame's 0 is unknown.
    is_unknown = field("color_space") == "gbr" and field("fmt").startswith("yuv")
    return Look(
        (int(sides[1]), int(sides[2])),
        int(aspect[1]) / int(aspect[2]) if aspect else 1.0,
        field("fmt"),
        matrix if is_unknown else field("color_space", matrix),
        field("color_primaries", primaries),
        field("color_trc", transfer),
        is_full_range=field("color_range", "pc" if "pc" in details else "tv") == "pc",
        needs_dolby_vision=bool(re.search(r"DOVI configuration record.* profile: 5,", log)),
    )


def _container_details(log: str) -> list[str]:
    mapped = re.search(r"(?m)^  Stream #0:(\d+) -> ", log)
    line = mapped and re.search(rf"(?m)^ {{2,4}}Stream #0:{mapped[1]}\D.*", log)
    details = line and _DETAILS.search(line[0])
    return details[1].split(", ") if details else []


def _container_colour(details: list[str]) -> list[str]:
    for match in filter(None, map(_COLOUR.fullmatch, details)):
        names = [match[4] or each for each in match.groups()[:3]]
        return [UNKNOWN if each in ("reserved", "gbr") else each for each in names]
    return [UNKNOWN] * 3
