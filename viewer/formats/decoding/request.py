"""What a reader is asked for, and how it refuses."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from viewer.formats.encoding.description import NO_OVERRIDE, Override

# Deflate cannot shrink anything further: a 258-byte match costs at least two bits.
DEFLATE_MAX_RATIO = 1032


class UnreadableError(Exception):
    """Why a file cannot be shown. `read_image` puts the path in front."""


class UnsupportedError(UnreadableError):
    """The file may be sound, but of a variant that its reader does not know. Others are tried."""


@dataclass(frozen=True)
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
        raise UnreadableError(
            f"truncated, damaged or unsupported {file_format}: {cause}"
        ) from error
