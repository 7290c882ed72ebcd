"""Figures from a picture's light: `measure` and `glare`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from viewer.api.batches import single
from viewer.errors import ScanoutError, UsageError
from viewer.formats import Image
from viewer.gpu.device import Size
from viewer.photometry.glare import Glare, why_no_glare
from viewer.photometry.in_force import as_meant
from viewer.photometry.marks import Kind, Mark, Measurable
from viewer.photometry.surroundings import Surroundings
from viewer.pipeline import Pipeline
from viewer.settings import Settings
from viewer.settings.values import flatten
from viewer.sources.opening import Picture, as_picture, natural_size


def measure(
    picture: Any,
    region: Sequence[int] | None = None,
    *,
    at: Sequence[int] | None = None,
    line: Sequence[int] | None = None,
    settings: Mapping[str, Any] | None = None,
    size: Size | None = None,
) -> dict[str, Any]:
    """The luminance of a picture, as `scanout info --json` gives it: `unit`, `min`, `mean`,
    `median`, `max` and `uniformity`.

    It is that of `region` (x, y, width, height), of the pixel `at` (x, y), or along `line`
    (x1, y1, x2, y2), which adds its `profile`. A scene is drawn first, at `size`.
    """
    places: dict[Kind, Any] = {"region": region, "point": at, "line": line}
    marks = [Mark.of(kind, given) for kind, given in places.items() if given is not None]
    if len(marks) > 1:
        raise UsageError("measure takes one of region, at and line")
    loaded, values = _loaded(picture, settings)
    if isinstance(loaded, Image):
        return Measurable.of(loaded, values).checked_figures(*marks).as_dict()
    with _drawn(loaded, values, size) as pipeline:
        return pipeline.measurable().checked_figures(*marks).as_dict()


def glare(picture: Any, settings: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """`illuminance_lux`, `dgp` and `glare_sources`, of a fisheye, a panorama or a scene.

    In the last two the eye looks where `view.position` says. Raises ScanoutError if the picture
    has no absolute scale, or shows too little.
    """
    loaded, values = _loaded(picture, settings)
    if isinstance(loaded, Image) and not (values["image.panorama"] and values["view.position"]):
        measurable = Measurable.of(loaded, values)
        if lack := why_no_glare(measurable.scale, measurable.projection):
            raise ScanoutError(f"{loaded.name}: {lack}")
        return Glare.of(Surroundings.of(measurable)).as_dict()
    with _drawn(loaded, values, (16, 9)) as pipeline:
        return pipeline.glare().as_dict()


def _loaded(picture: Any, settings: Mapping[str, Any] | None) -> tuple[Picture, Settings]:
    values = Settings(settings)
    loaded = as_picture(single(picture), values)
    if settings is not None and not isinstance(settings, Settings):
        keys = [key for key, _ in flatten(settings)]
        values.update(as_meant(keys, values))
    return loaded, values


@contextmanager
def _drawn(picture: Picture, settings: Settings, size: Size | None) -> Iterator[Pipeline]:
    with Pipeline(size or natural_size(picture), settings) as pipeline:
        pipeline.source = picture
        pipeline.settle()
        yield pipeline
