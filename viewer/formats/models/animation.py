"""Keyframes, and the choice of what plays."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from viewer.records import record

Channel = tuple[int, str]
"""A node, and its `translation`, `rotation`, `scale` or `weights`."""


@record(eq=False)
class Track:
    channel: Channel
    times_s: np.ndarray
    values: np.ndarray
    """(keys, width); for a spline (keys, 3, width): the tangent in, the value, the tangent out."""
    interpolation: str

    def at(self, time_s: float) -> np.ndarray:
        """Appendix C of glTF's specification. Outside its keys a track holds the nearest."""
        is_spline = self.interpolation == "CUBICSPLINE"
        keys = self.values[:, 1] if is_spline else self.values
        after = int(np.searchsorted(self.times_s, time_s, side="right"))
        if after in (0, len(keys)) or self.interpolation == "STEP":
            return keys[max(after - 1, 0)]
        first, second = keys[after - 1], keys[after]
        span_s = self.times_s[after] - self.times_s[after - 1]
        t = (time_s - self.times_s[after - 1]) / span_s
        if is_spline:
            leaving, arriving = self.values[after - 1, 2], self.values[after, 0]
            bend = span_s * t * (1 - t) * ((1 - t) * leaving - t * arriving)
            return first + t * t * (3 - 2 * t) * (second - first) + bend
        if self.channel[1] == "rotation":
            return _slerp(first, second, t)
        return first + t * (second - first)


def _slerp(first: np.ndarray, second: np.ndarray, share: float) -> np.ndarray:
    """The short way round. The result is not quite of unit length."""
    cosine = float(first @ second)
    half_turns = np.arccos(min(abs(cosine), 1.0)) / np.pi
    before, after = (part * np.sinc(part * half_turns) for part in (1 - share, share))
    return before * first + np.copysign(after, cosine) * second


@record(eq=False)
class Clip:
    name: str
    tracks: tuple[Track, ...]

    @cached_property
    def duration_s(self) -> float:
        return max([0.0, *(float(track.times_s[-1]) for track in self.tracks)])


def number_of(choice: str, names: Sequence[str]) -> int | None:
    """The index of a name, or of a number that counts from 1."""
    for spelled in (names, [str(n + 1) for n in range(len(names))]):
        if choice in spelled:
            return spelled.index(choice)
    return None


def chosen_clip(clips: Sequence[Clip], choice: str) -> Clip | None:
    """What `scene.clip` selects. None if it names nothing."""
    if (number := number_of(choice, [clip.name for clip in clips])) is not None and choice:
        return clips[number]
    if choice not in ("", "all", "none"):
        return None
    tracks = [track for clip in clips for track in clip.tracks if choice != "none"]
    by_channel = {track.channel: track for track in reversed(tracks)}
    # Exporters write a clip for each object of one scene, or for each action of one character.
    if choice == "" and len(by_channel) < len(tracks):
        return clips[0]
    return Clip(choice, tuple(by_channel.values()))
