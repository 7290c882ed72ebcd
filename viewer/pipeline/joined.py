"""A picture that is put together from the frames of several pipelines."""

from collections.abc import Callable
from typing import Any

import numpy as np

from viewer.formats.pixels.tags import LightTags
from viewer.gpu.device import Size
from viewer.output import Output
from viewer.pipeline.pipeline import Pipeline
from viewer.settings import Settings


class Joined:
    """It is read as a pipeline is. What is not pixels is that of the `main` one."""

    def __init__(self, main: Pipeline, size: Size) -> None:
        self.main, self.size = main, size

    @property
    def settings(self) -> Settings:
        return self.main.settings

    def read(self, bits: int = 8) -> np.ndarray:
        return self._joined(lambda tile: tile.read(bits))

    def read_ordinary(self) -> np.ndarray:
        return self._joined(Pipeline.read_ordinary)

    def read_for(self, output: Output) -> np.ndarray:
        return self._joined(lambda tile: tile.read_for(output))

    def read_later(self, output: Output | None = None) -> Callable[[], np.ndarray]:
        return (self.read_for(output) if output else self.read()).view

    def read_linear(self) -> np.ndarray:
        return self._joined(Pipeline.read_linear)

    def read_hdr(self) -> np.ndarray:
        return self._joined(Pipeline.read_hdr)

    def record(self) -> dict[str, str]:
        return self.main.record()

    def light_tags(self) -> LightTags:
        return self.main.light_tags()

    def report(self) -> dict[str, Any]:
        return self.main.report()

    def _joined(self, read: Callable[[Pipeline], np.ndarray]) -> np.ndarray:
        raise NotImplementedError
