"""A locked curve as one word of text, which presets, screenshots and command lines can carry.

It holds what was metered and not the tables, so that it is short, and so that a tone setting
changes it just as it changes a curve that is locked in the window.
"""

import base64
import zlib
from dataclasses import astuple, replace
from functools import lru_cache
from typing import Annotated, Any

import msgspec
import numpy as np

from viewer.errors import SettingError
from viewer.records import record
from viewer.tone.curve import KNOTS, Curve
from viewer.tone.eye import Eye
from viewer.tone.first_key import FirstPatches
from viewer.tone.histogram import FINEST_BITS, Histogram, bin_edges
from viewer.tone.meter import Light, Reading
from viewer.tone.patches import Patches

_PREFIX, _FIRST_PREFIX = "curve2_", "curve1_"
_MOST_BYTES = 1 << 20
_MOST_LIGHT = 4.0
"""The table is clipped at 1 after interpolation, so larger values need not be told apart."""
_Count = Annotated[int, msgspec.Meta(ge=0)]


@record(eq=False)
class Lag:
    """A curve that was locked on its way to the one that its reading asks for."""

    operator: str
    gain_stops: float
    display: np.ndarray
    colourfulness: np.ndarray

    @classmethod
    def of(cls, operator: str, curve: Curve) -> "Lag":
        return cls(operator, curve.gain_stops, curve.display, curve.colourfulness)

    def behind(self, goal: Curve) -> Curve:
        return replace(
            goal, gain_stops=self.gain_stops, display=self.display, colourfulness=self.colourfulness
        )


@record(eq=False)
class Held:
    reading: Reading
    eye: Eye | None = None
    lag: Lag | None = None


class _Bins(msgspec.Struct, array_like=True):
    bits: Annotated[int, msgspec.Meta(ge=1, le=FINEST_BITS)]
    first: _Count
    counts: bytes
    """float32, with each byte of all of them together, where they compress best."""
    finite_pixels: _Count
    """0 where all of them are counted."""


class _Stored(msgspec.Struct, array_like=True):
    histogram: _Bins
    channels: list[_Bins]
    regions: list[list[_Bins]]
    patches: FirstPatches | tuple[_Bins, _Bins] | None
    light: Light
    eye: tuple[float, float, float, float] | None
    lag: tuple[str, float, bytes] | None


def as_text(held: Held) -> str:
    reading, eye, lag = held.reading, held.eye, held.lag
    patches: Any = reading.patches
    if isinstance(patches, Patches):
        patches = _bins(patches.tones), _bins(patches.peaks or patches.tones)
    stored = _Stored(
        _bins(reading.histogram),
        [_bins(channel) for channel in reading.channels],
        [[_bins(region) for region in row] for row in reading.regions],
        patches,
        reading.light,
        tuple(np.r_[eye.neural_nits, eye.pigment].tolist()) if eye else None,
        (lag.operator, float(lag.gain_stops), _tables_as_bytes(lag)) if lag else None,
    )
    packed = zlib.compress(msgspec.msgpack.encode(stored), 9)
    prefix = _FIRST_PREFIX if isinstance(patches, FirstPatches) else _PREFIX
    return prefix + base64.urlsafe_b64encode(packed).decode().rstrip("=")


@lru_cache(4)
def from_text(text: str) -> Held | None:
    """None for the empty text."""
    if not (word := "".join(text.split())):
        return None
    if not word.startswith((_PREFIX, _FIRST_PREFIX)):
        raise SettingError("it takes a locked curve, as a screenshot or Ctrl+C records one")
    try:
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(
            base64.urlsafe_b64decode(word[len(_PREFIX) :] + "=="), _MOST_BYTES
        )
        if not unpacker.eof:
            raise ValueError("cut short")
        return _held(msgspec.msgpack.decode(data, type=_Stored))
    except (ValueError, zlib.error, msgspec.MsgspecError):
        raise SettingError("this locked curve is damaged or cut short: copy it again") from None


def _held(stored: _Stored) -> Held:
    patches: Any = stored.patches
    if isinstance(patches, tuple):
        patches = Patches(*map(_histogram, patches))
    reading = Reading(
        _histogram(stored.histogram),
        tuple(map(_histogram, stored.channels)),
        tuple(tuple(map(_histogram, row)) for row in stored.regions),
        patches,
        stored.light,
    )
    eye = stored.eye and Eye(np.array(stored.eye[:2]), np.array(stored.eye[2:]))
    lag = None
    if stored.lag:
        operator, gain_stops, tables = stored.lag
        steps = _unshuffled(tables, "<i2").reshape(2, len(KNOTS))
        halves = np.cumsum(steps, axis=1, dtype="<i2").view("<f2")
        with np.errstate(invalid="ignore"):
            lag = Lag(operator, gain_stops, *halves.astype(float))
    held = Held(reading, eye, lag)
    if not _is_sound(held):
        raise ValueError("no picture gives these numbers")
    return held


def _is_sound(held: Held) -> bool:
    reading, eye, lag = held.reading, held.eye, held.lag
    stops: list[float] = []
    totals = [reading.histogram.total]
    if isinstance(patches := reading.patches, Patches):
        totals += [patches.tones.total, (patches.peaks or patches.tones).total]
    elif patches:
        stops += [*(patches.level_stops or [np.nan]), *(each or 0 for each in astuple(patches)[1:])]
    positive = [value for value in (reading.light.nits_per_unit, reading.light.white) if value]
    stops.append(reading.light.most_gain_stops or 0)
    if eye:
        positive += [*eye.neural_nits, *eye.pigment]
    if lag:
        stops += [lag.gain_stops, *lag.display, *lag.colourfulness]
    return (
        all(0 < total < 1e15 for total in totals)
        and len(reading.channels) in (0, 3)
        and len(set(map(len, reading.regions))) <= 1
        and all(abs(value) < 300 for value in stops)
        and all(1e-60 < value < 1e60 for value in positive)
    )


def _tables_as_bytes(lag: Lag) -> bytes:
    """Steps between the bits of half floats, which are small along a smooth table."""
    tables = np.clip([lag.display, lag.colourfulness], -_MOST_LIGHT, _MOST_LIGHT)
    bits = tables.astype("<f2").view("<i2")
    return _shuffled(np.diff(bits, prepend=np.int16(0)))


def _bins(histogram: Histogram) -> _Bins:
    """On the coarsest grid that has all its edges, with counts to one part in 256."""
    for bits in range(1, FINEST_BITS + 1):
        edges = bin_edges(bits)
        index = np.searchsorted(edges, histogram.edges)
        if (edges[np.minimum(index, 2**bits)] == histogram.edges).all():
            break
    counts = np.zeros(index[-1] - index[0], "<f4")
    counts[index[:-1] - index[0]] = histogram.counts
    rounded = ((counts.view("<u4") + 0x8000) & 0xFFFF0000).view("<f4")
    unlit = histogram.unlit_share * (histogram.pixels - histogram.nonfinite)
    pixels = round(float(rounded.sum(dtype=float)) + unlit) if unlit else 0
    return _Bins(bits, int(index[0]), _shuffled(rounded), pixels)


def _histogram(bins: _Bins) -> Histogram:
    counts = np.zeros(2**bins.bits)
    stored = _unshuffled(bins.counts, "<f4")
    if not (np.isfinite(stored) & (stored >= 0)).all():
        raise ValueError("not counts")
    counts[bins.first : bins.first + len(stored)] = stored
    return Histogram.from_bins(counts, pixels=bins.finite_pixels)


def _shuffled(values: np.ndarray) -> bytes:
    return values.ravel().view(np.uint8).reshape(-1, values.itemsize).T.tobytes()


def _unshuffled(data: bytes, dtype: Any) -> np.ndarray:
    planes = np.frombuffer(data, np.uint8).reshape(np.dtype(dtype).itemsize, -1)
    return planes.T.copy().view(dtype).ravel()
