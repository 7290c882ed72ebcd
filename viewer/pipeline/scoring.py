"""Scores by the GPU where there is one, and by the processor where there is no OpenGL."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from viewer.compare import METRICS, Comparison, Pair, Scorer
from viewer.compare.pair import Tile
from viewer.errors import GraphicsError
from viewer.gpu.context import named_gpu
from viewer.gpu.device import Device
from viewer.gpu.scores import ScorePasses


class GpuScorer(Scorer):
    def __init__(self, device: Device) -> None:
        super().__init__()
        self._device, self._passes = device, ScorePasses(device)
        self.tile_px = self._passes.tile_px

    def errors(self, pair: Pair) -> Comparison:
        """To about six digits, and with neither alpha's means nor the worst pixel."""
        totals = np.zeros(8)
        for tile in pair.tiles(self.tile_px):
            self.check()
            with self._loaded(tile):
                totals += self._passes.sums(tile, pair)
        if not np.isfinite(totals).all():  # past the range of float32
            return super().errors(pair)
        *sums, squares, compared, finite = totals.tolist()
        means = {
            name: each / (compared or math.nan) for name, each in zip(METRICS, sums, strict=True)
        }
        left_out = math.prod(pair.size) - round(compared)
        return Comparison(means, None, left_out, squares / (finite or math.nan), pair.is_finished)

    def release(self) -> None:
        with self._device.active():
            self._passes.release()

    def _ssim_of(self, tile: Tile, pair: Pair) -> np.ndarray:
        with self._loaded(tile):
            return self._passes.ssim(pair)

    def _flip_of(self, tile: Tile, gains: list[float]) -> np.ndarray:
        with self._loaded(tile):
            return self._passes.flip(gains)

    @contextmanager
    def _loaded(self, tile: Tile) -> Iterator[None]:
        with self._device.active():
            self._passes.load(tile)
            yield


@contextmanager
def best_scorer() -> Iterator[Scorer]:
    """With a context of its own, for use on this thread."""
    try:
        device = Device()
    except GraphicsError:
        if named_gpu():
            raise
        device = None
    try:
        yield GpuScorer(device) if device else Scorer()
    finally:
        if device:
            device.release()
