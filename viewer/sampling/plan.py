"""Which filter serves which part of the frame, and which channel."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Protocol

from viewer.errors import SettingError, nearest_hint
from viewer.records import record
from viewer.sampling.filters import Filter, filter_from

Box = tuple[float, float, float, float]
"""Left, top, right and bottom, as shares of the frame."""
CHANNEL_KEYS = ("filter.red", "filter.green", "filter.blue")
_OVERRIDES = (
    *("kind", "b", "c", "lobes", "table", "blend", "blend_with"),
    *("form", "support", "width", "height"),
)


class Setting(Protocol):
    def parse(self, value: Any) -> Any: ...


@record
class FilterPlan:
    channels: tuple[Filter, ...]
    """For red, green and blue."""
    regions: tuple[tuple[Box, Filter], ...] = ()
    """Later ones lie over earlier ones."""
    border: str = "renormalise"
    background: tuple[float, ...] = (0.0, 0.0, 0.0)

    @classmethod
    def single(cls, kernel: Filter) -> "FilterPlan":
        return cls((kernel,) * 3)

    @classmethod
    def of(cls, settings: Mapping[str, Any], definitions: Mapping[str, Setting]) -> "FilterPlan":
        def described(text: str) -> Filter:
            return filter_from(ChainMap(parse_filter(text, definitions), dict(settings)))

        regions = split_regions(settings["filter.regions"])
        return cls(
            tuple(described(settings[key]) for key in CHANNEL_KEYS),
            tuple((box, described(text)) for box, text in regions),
            settings["filter.border"],
            settings["filter.background"],
        )

    def corrected(self, correction: str) -> "FilterPlan":
        return self.with_each(lambda kernel: kernel.corrected(correction))

    def with_each(self, change: Callable[[Filter], Filter]) -> "FilterPlan":
        changed = {kernel: change(kernel) for kernel in set(self.channels)}
        return replace(
            self,
            channels=tuple(changed[kernel] for kernel in self.channels),
            regions=tuple((box, change(kernel)) for box, kernel in self.regions),
        )


def parse_filter(text: str, definitions: Mapping[str, Setting]) -> dict[str, Any]:
    """`gaussian width=5` to the `filter` settings that it overrides."""
    overrides = {}
    for word in text.lower().split():
        name, _, value = word.rpartition("=")
        if (name := name or "kind") not in _OVERRIDES:
            raise SettingError(f"a filter has no {name!r}{nearest_hint(name, _OVERRIDES)}")
        overrides[f"filter.{name}"] = definitions[f"filter.{name}"].parse(value)
    return overrides


def split_regions(text: str) -> list[tuple[Box, str]]:
    """`0,0,0.5,1 box; …` to boxes and the descriptions of their filters."""
    regions = []
    for part in filter(None, map(str.strip, text.split(";"))):
        corners, _, description = part.replace(", ", ",").partition(" ")
        try:
            left, top, right, bottom = map(float, corners.split(","))
        except ValueError:
            left = top = right = bottom = 0.0
        if not (0 <= left < right <= 1 and 0 <= top < bottom <= 1):
            raise SettingError(f"{corners!r} is not LEFT,TOP,RIGHT,BOTTOM, each from 0 to 1")
        regions.append(((left, top, right, bottom), description))
    return regions


def join_regions(regions: list[tuple[Box, str]]) -> str:
    return "; ".join(f"{','.join(f'{side:.4g}' for side in box)} {text}" for box, text in regions)
