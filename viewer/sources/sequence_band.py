"""One stretch for all the frames of a 16-bit grey sequence, so that it does not flicker."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from viewer.errors import FileError
from viewer.formats import Image
from viewer.formats.inputs import file_of
from viewer.formats.pixels.counts import Band, may_be_counts, over_band
from viewer.sources.opening import Picture, load

_WITNESSES = 5
_READING_KEYS = ("image.layer", "image.bits", "image.transfer", "image.max_megapixels")


def witnesses_among(frames: Sequence[str]) -> tuple[str, ...]:
    """The frames that decide for all, evenly spaced from the first to the last."""
    places = {round((len(frames) - 1) * each / (_WITNESSES - 1)) for each in range(_WITNESSES)}
    return tuple(frames[place] for place in sorted(places)) if len(frames) > 1 else ()


def as_in_sequence(
    frame: Picture, witnesses: Sequence[str], settings: Mapping[str, Any]
) -> Picture:
    """Stretched over all the witnesses' bands if most have one. So a fade's dark end is not."""
    if not (witnesses and isinstance(frame, Image) and may_be_counts(frame)):
        return frame
    stamps = []
    for name in witnesses:
        with suppress(OSError):
            stamps.append((name, Path(file_of(name)).stat().st_mtime_ns))
    if not stamps:
        return frame
    return over_band(frame, _band(tuple(stamps), tuple(settings[key] for key in _READING_KEYS)))


@lru_cache(16)
def _band(stamps: tuple[tuple[str, int], ...], reading: tuple[Any, ...]) -> Band | None:
    bands, count = [], 0
    for name, _ in stamps:
        with suppress(FileError):  # That frame is reported when its turn comes.
            image = load(name, settings=dict(zip(_READING_KEYS, reading, strict=True)))
            count += 1
            bands += [image.value_range] if isinstance(image, Image) and image.is_stretched else []
    if 2 * len(bands) <= count:
        return None
    return min(low for low, _ in bands), max(high for _, high in bands)
