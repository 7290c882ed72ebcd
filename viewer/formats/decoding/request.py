"""What a reader is asked for, and how it refuses."""

import re
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from viewer.formats.encoding.description import NO_OVERRIDE, Override
from viewer.records import record

# Deflate cannot shrink anything further: a 258-byte match costs at least two bits.
DEFLATE_MAX_RATIO = 1032
DEFAULT_MAX_PIXELS = 2048 * 10**6
"""Nearly four times a 32768×16384 panorama."""
_HARMLESS_PIXELS = 2**24
_UNSUPPORTED = re.compile(
    r"(?i)unsupported|not (yet )?(supported|implemented)|unimplemented|cannot handle"
)
_CUT_SHORT = re.compile(
    r"unpack|buffer is smaller|buffer size must|offset must be|index out of range"
)


class UnreadableError(Exception):
    """Why a file cannot be shown. `read_image` puts the path in front."""


class UnsupportedError(UnreadableError):
    """The file may be sound, but of a variant that its reader does not know. Others are tried."""


@record
class Request:
    """One call of `read_image`."""

    path: Path
    size_bytes: int
    layer: str
    max_pixels: int
    progress: Callable[[float], None]
    override: Override = NO_OVERRIDE
    frame: int | None = None
    """Of a video, from 1."""

    def stage(self, start: float, stop: float) -> Callable[[float], None]:
        """Progress for one step, which makes up that span of the whole."""
        return lambda fraction: self.progress(start + fraction * (stop - start))

    def check_size(self, width: int, height: int, least_bytes: float = 0) -> None:
        """Refuse a header's claim before anything is allocated for it.

        `least_bytes` is the size of the smallest file that could hold such a picture.
        """
        if width < 1 or height < 1:
            raise UnreadableError(f"the header gives an empty picture, {width}x{height}")
        if width * height > self.max_pixels:
            raise UnreadableError(
                f"{width}x{height} pixels is over the limit of {self.max_pixels / 1e6:g} "
                "megapixels (the setting image.max_megapixels)"
            )
        if least_bytes > self.size_bytes:
            raise self.too_short(width, height)

    def check_plausible(self, width: int, height: int, pixels_per_byte: float) -> None:
        """For a coding in which a blank picture of any size takes next to nothing.

        Such a file may be sound, so a user who has raised the limit is believed.
        """
        self.check_size(width, height)
        is_sparse = width * height - _HARMLESS_PIXELS > pixels_per_byte * self.size_bytes
        if is_sparse and self.max_pixels <= DEFAULT_MAX_PIXELS:
            raise UnreadableError(
                f"{self.too_short(width, height)}, unless the picture is almost blank; to try "
                f"it anyway, set image.max_megapixels above {DEFAULT_MAX_PIXELS / 1e6:g}"
            )

    def too_short(self, width: int, height: int) -> UnreadableError:
        return UnreadableError(
            f"truncated or damaged: {self.size_bytes} bytes cannot hold the "
            f"{width}x{height} pixels that the header promises"
        )


@contextmanager
def decoding(file_format: str) -> Iterator[None]:
    """Blame the file for whatever a decoding library raises; they agree on no common type."""
    try:
        yield
    except (UnreadableError, MemoryError):
        raise
    except Exception as error:
        cause = str(error) or type(error).__name__
        if isinstance(error, struct.error) or _CUT_SHORT.search(cause):
            cause = "its header, or another of its parts, is cut short"
        is_variant = isinstance(error, NotImplementedError) or _UNSUPPORTED.search(cause)
        kind = UnsupportedError if is_variant else UnreadableError
        raise kind(f"truncated, damaged or unsupported {file_format}: {cause}") from error
