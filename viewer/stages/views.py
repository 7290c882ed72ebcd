"""Views of the frame other than the picture, and overlays. None goes through the tone curve."""

import math

import moderngl
import numpy as np

from viewer.compare import ErrorImage
from viewer.gpu.adaptation_map import AdaptationMap
from viewer.gpu.device import Device, Rect, Target
from viewer.gpu.samples import Frame, SampleBuffer
from viewer.gpu.scanout import CHECKER_PX, gain_uniform
from viewer.gpu.stroke import zone_uniforms
from viewer.gpu.tiles import SofteningMap
from viewer.sources.depth_buffer import DepthBuffer
from viewer.stages.depth_views import paint
from viewer.stages.legend import colours, error_colours, label_colours, legend, scale_for

_LEGEND_WIDTH_PX = 480
_HALF_SCALE_STOPS = 8
_ERROR_STEPS = 2049
"""Enough to need no interpolation. One of them is zero, in a signed scale too."""


def _mixing(channel_weights: tuple[float, ...] | None) -> np.ndarray:
    return np.eye(3) if channel_weights is None else np.outer(channel_weights, (1, 1, 1))


class Views:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._error_palette: moderngl.Texture | None = None

    def data(
        self,
        target: Target,
        frame: Frame,
        value_range: tuple[float, float],
        exposure_stops: float,
        channel_weights: tuple[float, ...] | None = None,
        offset: float = 0.0,
        coverage: Frame | None = None,
        has_checkerboard: bool = False,
    ) -> None:
        black, white = value_range
        self._device.draw(
            self._device.program("views/data.frag", COVERAGE=coverage is not None),
            target,
            frame.area,
            coverage=coverage and coverage.texture,
            checker_px=CHECKER_PX * has_checkerboard,
            frame=frame.texture,
            black_level=black,
            gain=gain_uniform(exposure_stops - math.log2(max(white - black, 1e-45))),
            offset=offset,
            channels=_mixing(channel_weights),
        )

    def error(
        self,
        target: Target,
        frame: Frame,
        errors: ErrorImage,
        exposure_stops: float,
        channel_weights: tuple[float, ...] | None,
    ) -> None:
        palette = error_colours(errors, np.linspace(0, 1, _ERROR_STEPS))
        self._error_palette = self._device.table(
            self._error_palette, np.pad(palette, ((0, 0), (0, 1)))[None]
        )
        self._device.draw(
            self._device.program(
                "views/error.frag",
                LOGARITHMIC=bool(errors.decades),
                SIGNED=errors.is_signed,
                PALETTE=errors.has_palette,
            ),
            target,
            frame.area,
            frame=frame.texture,
            palette=self._error_palette,
            gain=gain_uniform(exposure_stops - math.log2(errors.value_range[1])),
            power=errors.power,
            stops=errors.decades * math.log2(10),
            channels=_mixing(channel_weights),
        )

    def signs(
        self,
        target: Target,
        frame: Frame,
        gain_stops: float,
        channel_weights: tuple[float, ...] | None,
        offset: float,
    ) -> None:
        self._device.draw(
            self._device.program("views/signs.frag"),
            target,
            frame.area,
            frame=frame.texture,
            gain=gain_uniform(gain_stops),
            offset=offset,
            channels=_mixing(channel_weights),
        )

    def adaptation(
        self, target: Target, frame: Frame, grey: float, adaptation: AdaptationMap
    ) -> None:
        """From black to white, around the value `grey`."""
        stops = np.arange(-_HALF_SCALE_STOPS, _HALF_SCALE_STOPS + 1, 2)
        self.luminance(target, frame, adaptation, tuple(math.log2(grey) + stops[[0, -1]]))
        labels = tuple(f"{stop:+d}" if stop else "0" for stop in stops)
        self._legend(target, labels, "stops", grey=True)

    def luminance(
        self,
        target: Target,
        frame: Frame,
        adaptation: AdaptationMap | None,
        scale_stops: tuple[float, float] | None,
    ) -> None:
        """The frame's luminance or its adaptation map; with no scale, as scene values."""
        adaptation = adaptation or AdaptationMap()
        self._device.draw(
            self._device.program(
                "views/luminance.frag", AS_FLOAT=scale_stops is None, **adaptation.defines
            ),
            target,
            frame.area,
            frame=frame.texture,
            scale_stops=scale_stops,
            **adaptation.uniforms,
        )

    def labels(self, target: Target, area: Rect, labels: np.ndarray) -> None:
        self.paste(target, area, label_colours(labels))

    def depth_buffer(self, target: Target, buffer: DepthBuffer, view: str) -> None:
        painted = paint(buffer, view)
        self.paste(target, Rect(0, 0, *target.size), painted.codes)
        self._legend(target, painted.labels, painted.unit, steps=True)

    def softening(
        self, target: Target, frame: Frame, softening: SofteningMap | None, least_depth: float
    ) -> None:
        self._device.draw(
            self._device.program("views/softening.frag", SOFTENING=softening is not None),
            target,
            frame.area,
            blend="over",
            frame=frame.texture,
            least_depth=least_depth,
            **(softening.uniforms if softening else {}),
        )

    def density(self, target: Target, samples: SampleBuffer) -> None:
        for layer in samples.layers:
            self._device.draw(
                self._device.program("views/density.frag"),
                target,
                layer.area,
                blend="over",
                colour=colours(np.array(math.log2(layer.zone.density) / 8 + 0.5)),
                **zone_uniforms(layer.zone),
            )
        self._legend(target, ("1/16", "1/4", "1", "4", "16"), "samples a pixel")

    def _legend(
        self,
        target: Target,
        labels: tuple[str, ...],
        unit: str,
        grey: bool = False,
        steps: bool = False,
    ) -> None:
        width, height = target.size
        scale = scale_for(height)
        image = legend(min(width, scale * _LEGEND_WIDTH_PX), labels, unit, grey, steps, scale)
        if width >= 160 and height >= 3 * len(image):
            area = Rect((width - image.shape[1]) // 2, 0, image.shape[1], len(image))
            self.paste(target, area, image)

    def paste(self, target: Target, area: Rect, image: np.ndarray) -> None:
        """8-bit premultiplied RGBA, top row first."""
        device = self._device
        texture = device.texture(area[2:], data=np.ascontiguousarray(image), dtype="f1")
        program = device.program("views/image.frag")
        device.draw(program, target, area, blend="over", image=texture, area=area)
        device.free(texture)
