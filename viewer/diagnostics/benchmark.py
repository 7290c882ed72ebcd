"""Times the pipeline's passes and whole frames against a blit on the same driver."""

import itertools
import statistics
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import moderngl
import numpy as np

from viewer.gpu.device import Device, Size
from viewer.gpu.histogram import HistogramPass, Metering
from viewer.gpu.resolve import ResolvePass
from viewer.gpu.scanout import ScanoutPass
from viewer.gpu.tiles import TilePass, tile_side_px
from viewer.pipeline import Pipeline
from viewer.records import record
from viewer.stages.filter_loop import negativity_meterings

FULL_HD = (1920, 1080)
TINY = (32, 18)
_WARM_UP_ROUNDS = 3


@record
class Work:
    run: Callable[[], object]
    prepare: Callable[[], object] = lambda: None
    """Before each run, and not timed."""


@record
class Timing:
    ms: float
    unit_ms: float
    ratio: float


def against(unit: Work, work: Work, rounds: int, finish: Callable[[], object]) -> Timing:
    """Medians, with the two sides alternating: a blit is bound by memory, and its time wanders."""

    def timed_ms(each: Work) -> float:
        each.prepare()
        finish()
        start_s = time.perf_counter()
        each.run()
        finish()
        return 1000 * (time.perf_counter() - start_s)

    pairs = [(timed_ms(work), timed_ms(unit)) for _ in range(_WARM_UP_ROUNDS + rounds)]
    rows = [(ms, unit_ms, ms / unit_ms) for ms, unit_ms in pairs[_WARM_UP_ROUNDS:]]
    return Timing(*map(statistics.median, zip(*rows, strict=True)))


class Bench:
    """Makes the pieces of work. Its pictures are of the built-in room, with its window."""

    def __init__(self, device: Device, size: Size = FULL_HD) -> None:
        self.device, self.size = device, size
        self._pictures: dict[Size, np.ndarray] = {}
        source = device.texture(size, data=self.picture(size))
        target, program = device.target(None, size, dtype="f1"), device.program("common/blit.frag")
        self.blit = Work(lambda: device.draw(program, target, frame=source))

    def picture(self, size: Size) -> np.ndarray:
        """Float32 RGBA."""
        if size not in self._pictures:
            settings = {"sampling.count": 1, "filter.kind": "box", "filter.edges": "linear"}
            with Pipeline(size, settings, self.device.ctx) as pipeline:
                pipeline.source = "scene:room"
                light = pipeline.read_linear()[::-1]
            self._pictures[size] = np.dstack([light, np.ones(light.shape[:2], np.float32)])
        return self._pictures[size]

    @contextmanager
    def frames(
        self, size: Size, reduction: int = 1, settings: Mapping[str, Any] | None = None
    ) -> Iterator[Work]:
        """Whole frames of a texture that moves and changes its brightness before each one."""
        with self._pipeline(size, reduction, settings) as (pipeline, texture):
            picture = self.picture(texture.size)
            moved = np.roll(picture, texture.width // 100 + 1, axis=1)
            moved[..., :3] *= 1.5
            contents = itertools.cycle((moved, picture))
            yield Work(lambda: pipeline.draw(1 / 60), lambda: texture.write(next(contents)))

    @contextmanager
    def scene_frames(self, name: str, settings: Mapping[str, Any]) -> Iterator[Work]:
        with Pipeline(self.size, settings, self.device.ctx) as pipeline:
            pipeline.source = name
            camera = pipeline.opened.camera
            assert camera is not None
            yield Work(lambda: pipeline.draw(1 / 60), lambda: camera.orbit(0.2, 0))

    def passes(self) -> Generator[tuple[str, Work]]:
        """Each by itself, as it runs on a picture of twice the frame's width and height."""
        with self._pipeline(self.size, 2) as (pipeline, _):
            device, settings, stage = pipeline.device, pipeline.settings, pipeline.resolve_stage
            frame, curve = stage.frame, pipeline.tone_loop.curve
            assert frame is not None
            resolve, histogram = ResolvePass(device), HistogramPass(device)
            scanout = ScanoutPass(device)
            target = device.target(None, self.size, dtype="f1")
            yield "resolve", Work(lambda: resolve.run(stage.samples, settings.filter_plan))
            tiles, side_px = TilePass(device), tile_side_px(self.size, stage.samples.unit_px)
            (metering,), measure = (
                negativity_meterings(frame, settings),
                settings["negativity.measure"],
            )
            yield (
                "negativity",
                Work(lambda: tiles.measure(frame.texture, side_px, metering, measure, 1)),
            )
            safe = settings.filter_plan.corrected(settings["negativity.correction"])
            if softening := stage.softening:
                yield "softening", Work(lambda: resolve.soften(stage.samples, safe, softening))
            yield "histogram", Work(lambda: histogram.gather(frame.texture, [Metering(frame.area)]))
            yield "scan-out", Work(lambda: scanout.run(target, frame, curve, settings))

    def whole_frames(self) -> Generator[tuple[str, Work]]:
        size = self.size
        for name, frames in (
            ("1:1, histogram + curve + scan-out", self.frames(size)),
            ("reduced 2:1, both loops", self.frames(size, 2)),
            ("1:1 with durand", self.frames(size, 1, {"tone.local": "durand"})),
            ("1:1 with regions", self.frames(size, 1, {"tone.local": "regions"})),
            ("host's work, 1:1", self.frames(TINY)),
            ("host's work, both loops", self.frames(TINY, 2)),
            ("scene:room, 4 samples", self.scene_frames("scene:room", {})),
        ):
            with frames as work:
                yield name, work

    @contextmanager
    def _pipeline(
        self, size: Size, reduction: int, settings: Mapping[str, Any] | None = None
    ) -> Iterator[tuple[Pipeline, moderngl.Texture]]:
        source_size = size[0] * reduction, size[1] * reduction
        with ExitStack() as stack:
            texture = self.device.texture(source_size, data=self.picture(source_size))
            stack.callback(self.device.free, texture)
            pipeline = stack.enter_context(Pipeline(size, settings, self.device.ctx))
            pipeline.source = texture
            pipeline.draw(0.0)
            yield pipeline, texture
