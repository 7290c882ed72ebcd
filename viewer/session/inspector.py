"""Numbers about the picture: the pixel under the cursor, a region, and the odd pixels."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable

import numpy as np

from viewer.colour import REC709_LUMINANCE
from viewer.formats import Image, objects_at, stored_values
from viewer.formats.pixels.bands import row_bands
from viewer.formats.pixels.survey import Survey, survey
from viewer.formats.pixels.tags import Scale
from viewer.gpu.marks import PRIMARIES_ROUNDING
from viewer.photometry.luminance import pixels_in
from viewer.photometry.marks import Figures, Kind, Mark
from viewer.pipeline import Pipeline
from viewer.records import record
from viewer.session import monitor
from viewer.session.jobs import Latest
from viewer.session.light_meter import LightMeter
from viewer.session.state import Box

Point = tuple[float, float]
_MOST_PLACES = 50
_FARTHEST_PX = 2**17


@record
class Probe:
    position: tuple[int, int]
    stored: np.ndarray
    displayed: np.ndarray
    nits: float | None
    """Its luminance on `scale`, unless that is relative."""
    scale: Scale
    objects: list[tuple[str, float]]
    """In a Cryptomatte layer: each one's name, and the share of the pixel that it covers."""
    shown_light: np.ndarray | None = None
    """Linear Rec.709 with white at 1, if the system is given light and not codes."""


@record
class OddPixels:
    count: int
    places: list[Point]
    """Their centres, if they are few."""


@record
class RegionStatistics:
    pixels: int
    rows: dict[str, np.ndarray]
    """Minimum, mean and so on, for each channel, over the finite values."""


class Inspector:
    def __init__(self, pipeline: Pipeline, wake: Callable[[], None]) -> None:
        self.pipeline = pipeline
        self._survey, self._statistics = Latest[Survey](wake), Latest[RegionStatistics](wake)
        self._odd = Latest[dict[str, OddPixels]](wake)
        self._pins, self._region = LightMeter(pipeline, wake), LightMeter(pipeline, wake)
        self._pictures = self._changes = 0
        self._clipped: tuple[int, np.ndarray] | None = None

    @property
    def image(self) -> Image | None:
        """The picture, if it is shown flat."""
        return self.pipeline.readout.image if self.pipeline.view else None

    @property
    def room(self) -> tuple[int, int]:
        """The frame, less any legend beside an image."""
        return view.room if (view := self.pipeline.view) else self.pipeline.size

    def forget(self) -> None:
        """Another picture has come."""
        self._pictures += 1

    def refresh(self) -> None:
        """The picture has changed in place. Its last numbers stand until there are new ones."""
        self._changes += 1

    def source_from_frame(self, point_px: Point) -> Point:
        """To the image's pixels, from its display window's top left. A scene's are the frame's."""
        (left, top), (x_step, y_step) = self._placement()
        return (point_px[0] - left) / x_step, (point_px[1] - top) / y_step

    def source_under(self, pointer_px: Point) -> Point:
        """At the centre of the frame's pixel, so that every tool means what the probe reads."""
        return self.source_from_frame((pointer_px[0] // 1 + 0.5, pointer_px[1] // 1 + 0.5))

    def frame_from_source(self, point: Point) -> Point:
        (left, top), (x_step, y_step) = self._placement()
        return left + point[0] * x_step, top + point[1] * y_step

    def pixels_in(self, box: Box) -> tuple[np.ndarray, tuple[int, int]]:
        """The image's pixels within a box, and where the first of them is."""
        assert self.image is not None
        return pixels_in(self.image, box)

    def mark_between(self, kind: Kind, start: Point, end: Point) -> Mark:
        """A point is at the end. A region holds both."""
        origin = self.image.display_origin if self.image else (0, 0)
        ends = np.clip(np.floor([start, end]), -_FARTHEST_PX, _FARTHEST_PX).astype(int) + origin
        if kind == "region":
            ends = np.array([ends.min(axis=0), np.ptp(ends, axis=0) + 1])
        return Mark(kind, tuple((ends[1] if kind == "point" else ends).ravel().tolist()))

    def ends_of(self, mark: Mark) -> tuple[Point, Point]:
        """A region's outer corners, or the centres of a line's first and last pixels."""
        left, top = self.image.display_origin if self.image else (0, 0)
        (x, y), (a, b) = mark.numbers[:2], mark.numbers[-2:]
        if mark.kind == "region":
            return (x - left, y - top), (x + a - left, y + b - top)
        return (x - left + 0.5, y - top + 0.5), (a - left + 0.5, b - top + 0.5)

    def light(self, marks: tuple[Mark, ...]) -> list[Figures] | None:
        """None until they have been made."""
        return self._pins.figures(marks, self._pictures, self._changes)

    def region_light(self, box: Box) -> Figures | None:
        mark = self.mark_between("region", box[:2], (box[2] - 1, box[3] - 1))
        found = self._region.figures((mark,), self._pictures, self._changes)
        return found[0] if found else None

    def probe(self, point_px: Point) -> Probe | None:
        pipeline, image = self.pipeline, self.image
        if not all(0 <= at < length for at, length in zip(point_px, self.room, strict=True)):
            return None
        displayed, light = pipeline.read_pixel(int(point_px[0]), int(point_px[1]))
        x, y = map(math.floor, self.source_under(point_px))
        stored, objects = light, []
        if image:
            pixels, _ = self.pixels_in((x, y, x + 1, y + 1))
            if not pixels.size:
                return None
            stored = stored_values(image, pixels)[0, 0]
            light = pixels[0, 0, :3] if len(stored) >= 3 else np.repeat(pixels[0, 0, :1], 3)
            objects = objects_at(image, x, y)
            x, y = x + image.display_origin[0], y + image.display_origin[1]
        nits, scale = None, pipeline.readout.scale(pipeline.settings)
        if scale.unit != "relative":
            with np.errstate(all="ignore"):
                nits = scale.per_unit * float(light @ REC709_LUMINANCE)
        shown = pipeline.read_shown(int(point_px[0]), int(point_px[1]))
        return Probe((x, y), stored, displayed, nits, scale, objects, shown)

    def survey(self) -> Survey | None:
        """None until it has been made."""
        image = self.pipeline.readout.image
        work = (lambda: survey(image)) if image else None
        self._survey.follow(self._pictures, self._changes, work)
        return self._survey.result

    def odd_pixels(self) -> dict[str, OddPixels]:
        """Of an image: `NaN`, `Inf` and `negative`. Empty until they have been counted."""
        image = self.pipeline.readout.image
        work = (lambda: _odd_pixels(image)) if image else None
        self._odd.follow(self._pictures, self._changes, work)
        return self._odd.result or {}

    def clipped_pixels(self, box: Box) -> int | None:
        """Those in a part of the frame with a channel at its top code. None until it rests."""
        pipeline, (left, top, right, bottom) = self.pipeline, box
        if self._clipped is None or self._clipped[0] != pipeline.frames_drawn:
            if not pipeline.settled:
                return None
            red, green, blue = np.moveaxis(monitor.codes_up_to_peak(pipeline), -1, 0)
            if pipeline.settings["view.highlight"]:  # the other marks have top codes too
                flags = (red >= 254) & (green <= 1) & (blue <= 1)
            else:
                flags = (red == 255) | (green == 255) | (blue == 255)
            self._clipped = pipeline.frames_drawn, flags
        return int(np.count_nonzero(self._clipped[1][top:bottom, left:right]))

    def statistics(self, box: Box) -> RegionStatistics | None:
        """None until they have been made."""
        image, pipeline, latest = self.image, self.pipeline, self._statistics
        subject, state = (self._pictures, box), self._changes if image else pipeline.frames_drawn
        latest.follow(subject, state, None)
        if not (latest.is_current or latest.is_busy) and (
            image or pipeline.settled or not latest.result
        ):
            if image:
                pixels = self.pixels_in(box)[0]
            else:
                left, top, right, bottom = (max(side, 0) for side in box)
                pixels = pipeline.read_linear()[top:bottom, left:right]
            latest.follow(subject, state, lambda: _statistics(image, pixels))
        return latest.result

    def _placement(self) -> tuple[Point, Point]:
        view, image = self.pipeline.view, self.image
        if not (view and image):
            return (0, 0), (1, 1)
        width, height = (length * view.zoom for length in view.picture_size)
        (left, top), x_step = view.corner_px, width / image.display_size[0]
        if self.pipeline.settings["image.flip"]:
            return (left, top + height), (x_step, -height / image.display_size[1])
        return (left, top), (x_step, height / image.display_size[1])


def _odd_pixels(image: Image) -> dict[str, OddPixels]:
    """As they are marked: negatives are those in the file's own primaries."""
    counts, places = Counter[str](), defaultdict[str, list[Point]](list)
    matrix = image.rec709_from_stored if image.pixels.shape[2] > 2 else None
    for rows in row_bands(*image.pixels.shape[:2]):
        with np.errstate(all="ignore"):
            values, least = image.pixels[rows].astype(np.float64), np.zeros(1)
            is_nan, is_infinite = np.isnan(values).any(axis=-1), np.isinf(values).any(axis=-1)
            if matrix is not None:
                values[..., :3] = values[..., :3] @ np.linalg.inv(matrix).T
                least = -PRIMARIES_ROUNDING * np.abs(values[..., :3]).max(axis=-1)
            is_negative = (values.min(axis=-1) < least) & ~is_infinite
        for kind, flags in (("NaN", is_nan), ("Inf", is_infinite), ("negative", is_negative)):
            counts[kind] += int(np.count_nonzero(flags))
            if counts[kind] <= _MOST_PLACES:
                x, y = image.data_offset[0] + 0.5, image.data_offset[1] + rows.start + 0.5
                places[kind] += [
                    (x + right, y + down) for down, right in np.argwhere(flags).tolist()
                ]
    return {
        kind: OddPixels(n, places[kind] if n <= _MOST_PLACES else []) for kind, n in counts.items()
    }


def _statistics(image: Image | None, pixels: np.ndarray) -> RegionStatistics:
    values = stored_values(image, pixels) if image else pixels.astype(np.float64)
    channels = [channel[np.isfinite(channel)] for channel in np.moveaxis(values, -1, 0)]
    measures: dict[str, Callable[[np.ndarray], float]] = {
        "min": np.min,
        "mean": np.mean,
        "median": np.median,
        "max": np.max,
        "deviation": np.std,
    }
    rows = {
        name: np.array([measure(channel) if len(channel) else np.nan for channel in channels])
        for name, measure in measures.items()
    }
    return RegionStatistics(pixels.shape[0] * pixels.shape[1], rows)
