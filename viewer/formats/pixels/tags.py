"""What makes a picture a measurement, as files carry it: its scale and its projection."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from viewer.formats.encoding.projection import Projection
from viewer.formats.encoding.view_line import parse_view, view_line
from viewer.formats.image import Image
from viewer.records import record

_SCALE_LINE = re.compile(r"(\d+\.?\d*(?:e[-+]?\d+)?) (cd/m2|lux)( approximate)?")
_PLAUSIBLE_PER_UNIT = (1e-20, 1e20)


@record
class Scale:
    """What a pixel whose Rec.709 luminance is 1 stands for."""

    per_unit: float = 1.0
    unit: Literal["cd/m²", "lux", "relative"] = "relative"
    basis: Literal["stated", "approximate", "given", "assumed"] = "stated"
    """By the file or scene; from a camera's settings; by the user; or by nobody."""

    @classmethod
    def of(cls, image: Image) -> "Scale":
        if not image.nits_per_unit:
            return cls()
        return cls(
            image.nits_per_unit,
            "lux" if image.is_illuminance else "cd/m²",
            "approximate" if image.is_approximate else "stated",
        )

    @property
    def is_known(self) -> bool:
        return self.unit != "relative" and self.basis != "assumed"

    @property
    def label(self) -> str:
        """The unit, with any doubt about it."""
        is_sure = self.basis in ("stated", "given")
        return self.unit if is_sure else f"{self.unit}, {self.basis}"


@record
class LightTags:
    scale: Scale
    projection: Projection | None = None

    @classmethod
    def of(cls, image: Image) -> "LightTags":
        return cls(Scale.of(image), image.projection)

    @property
    def nits_per_unit(self) -> float | None:
        """For a format's own tag, which knows nothing of lux."""
        return self.scale.per_unit if self.scale.is_known and self.scale.unit != "lux" else None

    @property
    def lines(self) -> dict[str, str]:
        """`SCALE` and `VIEW`, for a Radiance header or as OpenEXR attributes."""
        scale, view = self.scale, self.projection and view_line(self.projection)
        stated = f"{scale.per_unit:.9g} {scale.unit.replace('²', '2')}"
        stated += " approximate" * (scale.basis == "approximate")
        return {"SCALE": stated if scale.is_known else "relative"} | (
            {"VIEW": view} if view else {}
        )


def stated_scale(lines: Mapping[str, str]) -> Scale | None:
    """That of the last SCALE line, if it is one of ours."""
    line = lines.get("SCALE", "").rpartition("\n")[2]
    if line == "relative":
        return Scale()
    low, high = _PLAUSIBLE_PER_UNIT
    if not (found := _SCALE_LINE.fullmatch(line)) or not low < float(found[1]) < high:
        return None
    basis: Literal["approximate", "stated"] = "approximate" if found[3] else "stated"
    return Scale(float(found[1]), "lux" if found[2] == "lux" else "cd/m²", basis)


def with_scale(image: Image, scale: Scale) -> Image:
    return replace(
        image,
        nits_per_unit=scale.per_unit if scale.is_known else None,
        is_illuminance=scale.unit == "lux",
        is_approximate=scale.basis == "approximate",
    )


def with_view(image: Image) -> Image:
    """With the projection of the VIEW in its metadata."""
    if not (text := image.metadata.get("VIEW")):
        return image
    if projection := parse_view(text):
        return replace(image, projection=projection)
    notice = "Its VIEW describes no possible view, and is passed over."
    return replace(image, notices=(*image.notices, notice))
