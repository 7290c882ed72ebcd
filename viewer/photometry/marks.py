"""Named points, regions and lines on a picture, and the light at them."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from viewer.colour import float32_saturating
from viewer.errors import UsageError
from viewer.formats import Image
from viewer.formats.encoding.projection import Projection
from viewer.formats.pixels.bands import row_bands
from viewer.formats.pixels.tags import Scale
from viewer.photometry.in_force import projection_in_force, scale_in_force
from viewer.photometry.luminance import luminance_at, luminance_of, pixels_in
from viewer.records import record

Kind = Literal["point", "region", "line"]
NUMBERS: dict[Kind, str] = {"point": "X,Y", "region": "X,Y,W,H", "line": "X1,Y1,X2,Y2"}
FIGURES = ("min", "mean", "median", "max", "uniformity")
_FARTHEST_PX = 2**20


@record
class Mark:
    kind: Kind
    numbers: tuple[int, ...]
    """As NUMBERS names them, in the file's own pixels, as the pointer reports them."""
    name: str = ""
    pinned_in: tuple[int, int] | None = None
    """The size of that picture's file, or 0, 0 for a scene. None suits any."""

    def suits(self, image: Image | None) -> bool:
        """In a picture of another size the same pixels are another place."""
        return self.pinned_in in (None, image.display_size if image else (0, 0))

    def __post_init__(self) -> None:
        numbers = self.numbers
        is_near = all(abs(number) < _FARTHEST_PX for number in numbers)
        if len(numbers) != len(NUMBERS[self.kind].split(",")) or not is_near:
            raise ValueError(f"a {self.kind} is {NUMBERS[self.kind]} in whole pixels")
        if self.kind == "region" and min(numbers[2:]) < 1:
            raise ValueError("a region is at least one pixel wide and high")

    @classmethod
    def of(cls, kind: Kind, given: Any, name: str = "") -> "Mark":
        """From numbers or from text, which may begin with `NAME=`. Raises UsageError."""
        values = given
        if isinstance(given, str):
            named, _, numbers = given.rpartition("=")
            name, values = named or name, numbers.split(",")
        try:
            floats = [float(value) for value in values]
        except (TypeError, ValueError):
            floats = []
        is_whole = all(each.is_integer() for each in floats)
        try:
            return cls(kind, tuple(map(int, floats)) if is_whole else (), name)
        except ValueError as error:
            raise UsageError(f"{error}, not {given!r}") from None

    @property
    def pixel_count(self) -> int:
        return self.numbers[2] * self.numbers[3] if self.kind == "region" else len(self.path)

    @property
    def path(self) -> np.ndarray:
        """(n, 2): the pixels of a point or a line, from its start."""
        start, end = self.numbers[:2], self.numbers[-2:]
        steps = int(np.abs(np.subtract(end, start)).max())
        return np.floor(np.linspace(start, end, steps + 1) + 0.5).astype(int)


@record(eq=False)
class Figures:
    """Of the finite pixels. All are None where there are none."""

    scale: Scale
    pixels: int = 0
    min: float | None = None
    mean: float | None = None
    median: float | None = None
    max: float | None = None
    profile: np.ndarray | None = None
    """Along a line's `path`, with NaN where there is no light to measure."""

    @classmethod
    def of(
        cls, scale: Scale, luminance: np.ndarray, profile: np.ndarray | None = None
    ) -> "Figures":
        """`luminance` is flat, finite and on no scale, and is left in another order."""
        if not luminance.size:
            return cls(scale, profile=profile)
        middle = (luminance.size - 1) // 2, luminance.size // 2
        luminance.partition(middle)
        found = (
            luminance.min(),
            *(each.mean(dtype=float) for each in (luminance, luminance[[*middle]])),
        )
        low, mean, median, high = (scale.per_unit * float(n) for n in (*found, luminance.max()))
        return cls(scale, luminance.size, low, mean, median, high, profile)

    @property
    def uniformity(self) -> float | None:
        """The minimum over the mean."""
        return self.min / self.mean if self.min is not None and self.mean else None

    def as_dict(self) -> dict[str, Any]:
        found = {"unit": self.scale.unit, **{name: getattr(self, name) for name in FIGURES}}
        found |= {"pixels": self.pixels, "approximate": self.scale.basis == "approximate"}
        if self.profile is not None:
            found["profile"] = [None if np.isnan(n) else n for n in self.profile.tolist()]
        return found


class Measurable(NamedTuple):
    """An image with the scale and the projection that are in force."""

    image: Image
    scale: Scale
    projection: Projection | None

    @classmethod
    def of(cls, image: Image, settings: Mapping[str, Any]) -> "Measurable":
        scale = scale_in_force(Scale.of(image), settings)
        return cls(image, scale, projection_in_force(image, settings))

    def figures(self, mark: Mark | None = None) -> Figures:
        """With no mark, of the whole picture."""
        origin = self.image.display_origin
        if self.image.content == "data":
            return Figures(Scale())
        if mark and mark.kind != "region":
            x, y = (mark.path - origin).T
            along = self._seen(luminance_at(self.image, x, y), x, y)
            profile = along * self.scale.per_unit if mark.kind == "line" else None
            return Figures.of(self.scale, along[~np.isnan(along)], profile)
        left, top, width, height = mark.numbers if mark else (*origin, *self.image.display_size)
        left, top = left - origin[0], top - origin[1]
        pixels, (left, top) = pixels_in(self.image, (left, top, left + width, top + height))
        found, count = np.empty(pixels.shape[0] * pixels.shape[1], np.float32), 0
        for rows in row_bands(*pixels.shape[:2]) if pixels.size else ():
            y, x = np.ogrid[top + rows.start : top + rows.stop, left : left + pixels.shape[1]]
            band = self._seen(luminance_of(self.image, pixels[rows]), x, y)
            band = float32_saturating(band[~np.isnan(band)])
            found[count : count + band.size] = band
            count += band.size
        return Figures.of(self.scale, found[:count])

    def checked_figures(self, mark: Mark | None = None) -> Figures:
        """Raises UsageError where there is nothing to measure."""
        image = self.image
        if image.content == "data":
            raise UsageError(f"{image.name}: this layer holds data, and not light")
        if (found := self.figures(mark)).pixels or not mark:
            return found
        place = f"the {mark.kind} {','.join(map(str, mark.numbers))}"
        width, height = image.display_size
        raise UsageError(
            f"{image.name}: {place} holds no light to measure: it is outside the picture "
            f"({width}x{height}), in a fisheye's black corner, or NaN"
        )

    def _seen(self, luminance: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """NaN in place of infinity, and in a fisheye's black corners."""
        counts, (width, height) = np.isfinite(luminance), self.image.display_size
        if self.projection and self.projection.circle:
            counts &= self.projection.sees((x + 0.5) / width, (y + 0.5) / height)
        return np.where(counts, luminance, np.nan)


def as_csv(measured: Iterable[tuple[str, Mark, Figures]]) -> str:
    """A row for each picture's name, mark and figures. A line's pixels follow it as `sample`s."""
    text = io.StringIO()
    places = ("x", "y", "width", "height", "x2", "y2")
    columns = ("picture", "name", "kind", *places, "unit", "pixels", *FIGURES)
    table = csv.DictWriter(text, columns, lineterminator="\n")
    table.writeheader()
    for picture, mark, figures in measured:
        unit = figures.scale.label.replace("²", "2")  # Spreadsheets guess at the encoding.
        shared = {"picture": _inert(picture), "name": _inert(mark.name), "unit": unit}
        names = ("x", "y", "x2", "y2") if mark.kind == "line" else places
        row: dict[str, Any] = dict(zip(names, mark.numbers, strict=False))
        row |= {name: _rounded(getattr(figures, name)) for name in FIGURES}
        table.writerow(shared | row | {"kind": mark.kind, "pixels": figures.pixels})
        if figures.profile is not None:
            for (x, y), value in zip(mark.path, figures.profile, strict=True):
                table.writerow(shared | {"kind": "sample", "x": x, "y": y, "mean": _rounded(value)})
    return text.getvalue()


def _rounded(value: float | None) -> str:
    return "" if value is None or np.isnan(value) else f"{value:.6g}"


def _inert(name: str) -> str:
    """A spreadsheet would run a name that looks like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
