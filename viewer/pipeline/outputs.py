"""The output that the settings ask for: of a window, of a read, and of a file."""

import os
from pathlib import Path

import numpy as np

from viewer.colour import REC709, REC2020, Chromaticities, rec709_from
from viewer.formats import Image
from viewer.formats.writing.hdr import GAIN_MAP_SUFFIXES
from viewer.output import GAMUTS, P3, Monitor, Output
from viewer.settings import SETTINGS, Settings
from viewer.tone.ocio import view_transform
from viewer.tone.operators import OPERATORS


def for_read(settings: Settings, bits: int = 8, usual: Chromaticities = REC709) -> Output:
    """Standard range. With no `display.gamut`, an OpenColorIO view's codes are left as they are."""
    gamut = GAMUTS.get(settings["display.gamut"], usual)
    is_view = OPERATORS[settings["tone.operator"]].is_view_transform
    if not (is_view and settings["view.show"] == "picture" and settings["display.gamut"] == "auto"):
        return Output(gamut, gamut, bits=bits)
    if coding := view_transform(settings).coding:
        primaries, encoding = coding.primaries, coding.encoding or "unknown"
        return Output(primaries, primaries, encoding, bits=bits, is_views_own=True)
    return Output(encoding="unknown", bits=bits, is_views_own=True)


def ordinary(settings: Settings) -> Output:
    """Rec.709 in standard range, for what goes anywhere: a screenshot, the clipboard, a figure."""
    output = _without_hdr_view(settings, 8)
    return output if output.primaries == REC709 else Output()


def _without_hdr_view(settings: Settings, bits: int) -> Output:
    """Such a view's own codes look grey wherever others are expected."""
    output = for_read(settings, bits)
    coding = output.is_views_own and view_transform(settings).coding
    return Output(bits=bits) if coding and coding.is_hdr else output


def for_hdr(settings: Settings, usual: Chromaticities = REC709) -> Output:
    """Linear Rec.709. A colour outside it has a negative channel."""
    gamut = GAMUTS.get(settings["display.gamut"], usual)
    return Output(gamut, encoding="linear", peak_nits=settings["display.peak_nits"], bits=32)


def for_window(settings: Settings, monitor: Monitor) -> Output:
    if not monitor.is_managed:
        return _without_hdr_view(settings, monitor.bits)
    gamut = GAMUTS.get(settings["display.gamut"], monitor.gamut)
    white_nits = peak_nits = monitor.white_nits
    if monitor.is_hdr and settings["display.range"] != "sdr":
        asked_nits = settings["display.peak_nits"]
        is_given = asked_nits != SETTINGS["display.peak_nits"].default and monitor.knows_nits
        peak_nits = monitor.peak_nits or asked_nits
        peak_nits = max(min(peak_nits, asked_nits) if is_given else peak_nits, white_nits)
    return Output(gamut, REC709, "extended", white_nits, peak_nits, 16)


def for_file(
    path: str | os.PathLike[str],
    settings: Settings,
    image: Image | None,
    *,
    bits: int = 8,
    is_hdr: bool = False,
) -> Output:
    is_jpeg = Path(path).suffix.lower() in GAIN_MAP_SUFFIXES
    usual = P3 if is_jpeg and _is_p3_photograph(image) else REC709
    if is_hdr:
        return for_hdr(settings, usual if is_jpeg else REC2020)
    return for_read(settings, bits, usual)


def _is_p3_photograph(image: Image | None) -> bool:
    if not (image and image.coding and image.coding.codes) or image.rec709_from_stored is None:
        return False
    return bool(np.allclose(image.rec709_from_stored, np.asarray(rec709_from(P3)), atol=3e-3))
