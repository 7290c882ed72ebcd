"""Paths, gathered into the sample planes of a view at rest: all at once, or a little each frame.

Which paths are traced never depends on timing. Only the pieces that the work is cut into do.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import moderngl
import numpy as np

from viewer.errors import GraphicsError
from viewer.gpu.canvases import Canvases
from viewer.gpu.denoise import MEANS, Denoiser, scale
from viewer.gpu.device import Device, Rect, Target
from viewer.gpu.pacing import Pacer
from viewer.gpu.samples import SampleBuffer
from viewer.records import record
from viewer.sources.scene import Batch, Tracer

_MOST_IN_BATCH = 16
"""Paths for each sample. More keep neighbours in step for longer, but llvmpipe limits a loop."""
_FADE_STEPS_ON_GPU, _FADE_STEPS_IN_SOFTWARE = 24, 4
_SHOWN_GROWTH = 1.4
"""The picture is made anew when its paths have grown by this factor."""
_UNWATCHED_PIECE_S = 0.25


@record
class View:
    samples: SampleBuffer
    """Of one layer. In real time its planes hold the direct picture, which fades."""
    targets: list[Target]
    matrices: list[np.ndarray]
    """For each plane, its target and its `clip_from_world`."""


class Tracing:
    def __init__(
        self, device: Device, pacer: Pacer, tracer: Tracer, view: View, paths: int, denoise: str
    ) -> None:
        self._device, self._pacer, self._tracer, self._view = device, pacer, tracer, view
        self._denoise, self._size = denoise, view.targets[0].size
        self._means = [Canvases(device) for _ in view.targets]
        self._denoiser = Denoiser(device, pacer, self._size)
        self._work: Iterator[SampleBuffer | None] | None = None
        self.wanted, self.paths = paths, 0
        """For each pixel: in the end, and so far."""
        self.is_shown = self.is_finished = False

    def advance(self, budget_s: float) -> SampleBuffer | None:
        """For one frame of a window. Returns the picture, if there is a new one."""
        try:
            if self._work is None and not self._tracer.prepare(waits=False):
                return None
            self._work = self._work or self._steps(is_watched=True)
            self._pacer.allow(budget_s)
            return next(self._work)
        except GraphicsError:  # It is told once, and the picture stays as it is.
            self.is_finished = True
            raise

    def finish(self, progress: Callable[[float], None] | None = None) -> SampleBuffer:
        self._tracer.prepare(waits=True)
        steps = self._steps(is_watched=False)
        while True:
            self._pacer.allow(_UNWATCHED_PIECE_S)
            samples = next(steps)
            if progress:
                progress(self.paths / self.wanted)
            if samples:
                return samples

    def release(self) -> None:
        self._denoiser.release()
        for means in self._means:
            means.release()

    def _steps(self, *, is_watched: bool) -> Iterator[SampleBuffer | None]:
        planes, done, shown_paths = len(self._means), 0, 0
        quotas = [(self.wanted + planes - 1 - number) // planes for number in range(planes)]
        while done < quotas[0]:
            count = min(max(done, 1), _MOST_IN_BATCH)
            for number, quota in enumerate(quotas):
                if (own := min(count, quota - done)) > 0:
                    # Each plane has a stretch of the pixel's sequence, and together they fill it.
                    first = (number << (quotas[0] - 1).bit_length()) + done
                    yield from self._trace(number, first, own, own / (done + own))
                    self.paths += own
            done += count
            is_due = is_watched and self.paths >= _SHOWN_GROWTH * shown_paths
            if is_due or self.paths == self.wanted:
                yield from self._show(fades=is_watched and not shown_paths)
                shown_paths = self.paths

    def _trace(self, number: int, first: int, count: int, share: float) -> Iterator[None]:
        target = self._means[number].target(self._size, grow=False, **MEANS)
        jitter_px = 1 / math.isqrt(len(self._means))
        batch = Batch(self._view.matrices[number], jitter_px, first, count, share)
        for piece in self._pacer.pieces(Rect(0, 0, *self._size), "paths", count):
            if piece is None:
                yield None
            else:
                scale(self._device, target, piece, 1 - share)
                self._tracer.trace(target, piece, batch)

    def _show(self, *, fades: bool) -> Iterator[SampleBuffer | None]:
        is_smoothed, steps = self._denoise != "off", 1
        if fades:
            steps = (
                _FADE_STEPS_IN_SOFTWARE if self._device.driver.in_software else _FADE_STEPS_ON_GPU
            )
        if is_smoothed:
            yield from self._denoiser.smooth(self._means, self.paths)
        for left in range(steps, 0, -1):
            # Even steps of what is left of the direct light would all be seen at the very end.
            share = 1 - ((left - 1) / left) ** 2
            for means, target in zip(self._means, self._view.targets, strict=True):
                yield from self._denoiser.show(
                    means, target, self.paths, share, is_smoothed=is_smoothed
                )
            self.is_shown, self.is_finished = True, self.paths == self.wanted and left == 1
            if self.is_finished:
                self._denoiser.release()
                for means in self._means:
                    means.release(but="light" if self._denoise == "auto" else "")
            yield self._samples(is_relit=fades)

    def _samples(self, *, is_relit: bool) -> SampleBuffer:
        samples = replace(self._view.samples, at_rest=self.is_finished, is_relit=is_relit)
        if self._denoise != "auto":
            return samples
        return replace(samples, unfiltered=_with(samples, [each["light"] for each in self._means]))


def _with(samples: SampleBuffer, textures: list[moderngl.Texture]) -> SampleBuffer:
    (layer,) = samples.layers
    planes = (replace(p, texture=t) for p, t in zip(layer.planes, textures, strict=True))
    return replace(samples, layers=(replace(layer, planes=tuple(planes)),))
