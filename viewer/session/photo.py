"""Finishing the selected picture: its white, its crop and its turn; and the words for them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from viewer.errors import ScanoutError
from viewer.formats.pixels.cropping import WHOLE, file_from_shown, quarter_turns
from viewer.pipeline import Pipeline
from viewer.settings import SETTINGS
from viewer.tone.balance import light_of_grey

if TYPE_CHECKING:
    from viewer.session.session import Session

TONE_KEYS = ("tone.shadows", "tone.highlights", "tone.contrast")
KEYS = ("colour.temperature", "colour.tint", *TONE_KEYS, "image.crop", "image.turn")
"""Those that belong to the picture."""
_GREY_REACH_PX = 3
"""Around the pointer. One pixel's colour is mostly noise."""


def take_grey(session: "Session", pipeline: Pipeline, point: tuple[float, float]) -> None:
    """The point is in the pipeline's frame."""
    (width, height), around = pipeline.size, range(-_GREY_REACH_PX, _GREY_REACH_PX + 1)
    places = ((int(point[0]) + right, int(point[1]) + down) for right in around for down in around)
    light = np.array(
        [pipeline.read_pixel(x, y)[1] for x, y in places if 0 <= x < width and 0 <= y < height]
    ).reshape(-1, 3)
    kelvin, tint = light_of_grey(light[np.isfinite(light).all(axis=1)].sum(axis=0, dtype=float))
    session.looks.set_all({"colour.temperature": kelvin, "colour.tint": tint})
    session.say(f"The light is {kelvin:.0f} K, with a tint of {tint:+.1f}", "region")


def crop_to(session: "Session", box: Sequence[float]) -> None:
    """The box is in shares of the frame, and narrows any crop that there is."""
    pipeline = session.pipeline
    if not (view := pipeline.view):
        raise ScanoutError("only a flat picture can be cropped")
    corners = np.reshape(box, (2, 2)) * pipeline.size - view.corner_px
    shown = np.clip(corners / view.picture_size / view.zoom, 0, 1)
    in_file = np.c_[shown, np.ones(2)] @ file_from_shown(pipeline.settings)[:2].T
    start, end = np.sort(in_file, axis=0).clip(0, 1).round(5).tolist()
    if start[0] >= end[0] or start[1] >= end[1]:
        raise ScanoutError("the box lies outside the picture")
    session.looks.set("image.crop", (*start, *end))


def uncrop(session: "Session") -> None:
    session.looks.set("image.crop", WHOLE)


def turn(session: "Session", quarters: int) -> None:
    """Clockwise on the screen, where a flipped picture turns the other way."""
    quarters *= -1 if session.settings["image.flip"] else 1
    session.looks.set("image.turn", (quarter_turns(session.settings) + quarters) % 4 * 90)


def is_finished(settings: Mapping[str, Any]) -> bool:
    return any(settings[key] != SETTINGS[key].default for key in KEYS)


def reset(session: "Session") -> None:
    session.looks.set_all({key: SETTINGS[key].default for key in KEYS})


def colour_words(settings: Mapping[str, Any]) -> list[str]:
    """For the caption."""
    kelvin, tint, lut = (settings[f"colour.{name}"] for name in ("temperature", "tint", "lut"))
    words = [f"{kelvin:.0f} K"] * bool(kelvin) + [f"tint {tint:+.1f}"] * bool(tint)
    words += [f"{key[5:]} {settings[key]:+.2g}" for key in TONE_KEYS if settings[key]]
    return words + [f"LUT {Path(lut).stem}"] * bool(lut)


def shape_words(settings: Mapping[str, Any]) -> list[str]:
    turns = quarter_turns(settings)
    return ["cropped"] * (settings["image.crop"] != WHOLE) + [f"turned {90 * turns}°"] * bool(turns)
