"""What a setting is. Those of the product are listed in `viewer.settings`."""

import math
import numbers
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import field, replace
from enum import Flag, auto
from typing import Any, Literal

import numpy as np

from viewer.errors import SettingError, nearest_hint
from viewer.records import record

_BOOLEANS = {"true": True, "on": True, "yes": True, "1": True}
_BOOLEANS |= {"false": False, "off": False, "no": False, "0": False}


Scope = Literal["picture", "look", "window"]
"""Each open picture has its own `picture` settings. They share the `look`, which presets hold and
undo covers. They share `window` settings too, but those say only what is looked at just now."""


class Step(Flag):
    """The work that has to be done again when a setting changes. All that follows it is too."""

    __hash__ = object.__hash__  # Enum's own runs in Python, and each value is one object.

    CACHE = auto()
    """The window decides which decoded pictures to keep."""
    FILE = auto()
    """The picture is decoded."""
    SOURCE = auto()
    """It is put on the GPU."""
    SCENE = auto()
    """A model is lit and posed."""
    POSITION = auto()
    SAMPLES = auto()
    FILTER = auto()
    NEGATIVITY = auto()
    METER = auto()
    CURVE = auto()
    ADAPTATION = auto()
    """The curve follows the picture. The loop reads these settings in every frame."""
    MAP = auto()
    """A local method makes its adaptation map."""
    DISPLAY = auto()


TONE_MAPPING = Step.METER | Step.CURVE | Step.ADAPTATION | Step.MAP | Step.DISPLAY
"""All that comes after the float framebuffer."""
_UNDECLARED = Step(0)


@record
class Setting:
    """One parameter. Its type is that of its default; a tuple holds any count of numbers."""

    key: str
    default: Any
    help: str
    limits: tuple[float, float] = (-math.inf, math.inf)
    unit: str = ""
    choices: tuple[str, ...] = ()
    slider: tuple[float, float] | None = None
    """The useful part of `limits`, where that is narrower."""
    logarithmic: bool = False
    used_with: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    """Values of other settings without which this one has no effect."""
    check: Callable[[Any], object] | None = None
    """Raises SettingError for a value of the right type that makes no sense."""
    invalidates: Step = _UNDECLARED
    """If it is left out, `declare` fills it in."""
    scope: Scope = "look"
    names_file: bool = False
    """Whether its value is a file: no output replaces that, and a session keeps its path."""
    takes_names: bool = False
    """Whether a name may stand in the place of its number."""
    lines: Mapping[str, str] = field(default_factory=dict)
    """A line on each choice, where its name does not say enough."""

    @property
    def group(self) -> str:
        return self.key.partition(".")[0]

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.choices:
            return ", ".join(self.choices)
        if isinstance(self.default, bool):
            return "true, false"
        if isinstance(self.default, str):
            return "text"
        if isinstance(self.default, tuple) and self.limits == (-math.inf, math.inf):
            return "a list of numbers"
        span = f"{self.limits[0]:g} to {self.limits[1]:g} {self.unit}".strip()
        span += ", or a name" * self.takes_names
        return f"a list of numbers, {span}" if isinstance(self.default, tuple) else span

    def parse(self, value: Any) -> Any:
        """Turn text or a Python value into the setting's own type, or raise SettingError."""
        parsed = self._typed(value)
        try:
            if self.check:
                self.check(parsed)
        except SettingError as error:
            quoted = repr(value) if len(repr(value)) < 100 else f"{repr(value)[:40]}…"
            raise SettingError(f"{self.key} cannot be {quoted}: {error}") from None
        return parsed

    def _typed(self, value: Any) -> Any:
        if self.choices:
            return self._choice(value)
        if isinstance(self.default, bool):
            return self._boolean(value)
        if isinstance(self.default, str):
            if not isinstance(value, str | os.PathLike):
                raise self._refusal(value)
            return os.fspath(value)
        if isinstance(self.default, tuple):
            return self._numbers(value)
        if self.takes_names and isinstance(value, str) and not re.fullmatch(r"[-+.\d\s]*", value):
            return value
        number = self._number(value)
        if isinstance(self.default, int):
            if not number.is_integer():
                raise SettingError(f"{self.key} takes a whole number, not {value!r}")
            return int(number)
        return number

    def format(self, value: Any, *, exact: bool = False) -> str:
        """The value as it is typed after `--set KEY=`: rounded for reading, unless `exact`."""
        if exact and isinstance(value, float | tuple):
            return ",".join(repr(number).removesuffix(".0") for number in np.ravel(value).tolist())
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, tuple):
            return ",".join(f"{number:g}" for number in value)
        return f"{value:.4g}" if isinstance(value, float) else str(value)

    def _refusal(self, value: Any, hint: str = "") -> SettingError:
        return SettingError(f"{self.key} cannot be {value!r}: it takes {self.allowed}{hint}")

    def _choice(self, value: Any) -> str:
        name = (
            ("off", "on")[value]
            if isinstance(value, bool)
            else str(value).strip().lower().replace("-", "_")
        )
        if name not in self.choices:
            raise self._refusal(value, nearest_hint(name, self.choices))
        return name

    def _boolean(self, value: Any) -> bool:
        name = str(value).strip().lower()
        if name not in _BOOLEANS:
            raise self._refusal(value, nearest_hint(name, ("true", "false")))
        return _BOOLEANS[name]

    def _numbers(self, value: Any) -> tuple[float, ...]:
        if isinstance(value, str):
            value = re.sub(r"[][(),;:]", " ", value).split()
        try:
            items = np.ravel(np.array(value, dtype=object))
        except ValueError:
            raise self._refusal(value) from None
        return tuple(self._number(item) for item in items)

    def _number(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise self._refusal(value)
        try:
            numerator, slash, denominator = str(value).replace("−", "-").partition("/")
            number = float(numerator) / float(denominator) if slash else float(numerator)
        except (ValueError, ZeroDivisionError):
            raise self._refusal(value) from None
        if not math.isfinite(number):
            raise self._refusal(value)
        if (nearest := min(max(number, self.limits[0]), self.limits[1])) != number:
            raise self._refusal(value, f"; the nearest is {nearest:.10g}")
        return number


def declare(invalidates: Step, *settings: Setting) -> tuple[Setting, ...]:
    """The settings, of which those that do not say otherwise invalidate that step."""
    return tuple(replace(each, invalidates=each.invalidates or invalidates) for each in settings)


def holds(*counts: int, what: str) -> Callable[[tuple[float, ...]], None]:
    """A check that a list has one of these lengths."""

    def check(numbers: tuple[float, ...]) -> None:
        if len(numbers) not in counts:
            raise SettingError(f"it takes {what}")

    return check


def box(numbers: tuple[float, ...]) -> None:
    """A check that a list is a box within the frame."""
    if len(numbers) != 4 or numbers[0] >= numbers[2] or numbers[1] >= numbers[3]:
        raise SettingError("it takes left, top, right and bottom, as shares of the frame")
