"""The filter loop: frame N's negative pixels soften frame N + 1's filter."""

import math
from dataclasses import replace

import numpy as np

from viewer.gpu.device import Device, Rect
from viewer.gpu.histogram import HistogramPass, Metering
from viewer.gpu.resolve import ResolvePass
from viewer.gpu.samples import Frame, SampleBuffer
from viewer.gpu.tiles import SofteningMap, TilePass, tile_counts, tile_side_px
from viewer.parameter import Step
from viewer.sampling.negativity import CELL_BITS, FilterController, frame_negativity
from viewer.settings import Settings
from viewer.sources.source import Source
from viewer.tone.histogram import EMPTY, Histogram

_AT_ONCE = 2.0
"""Times the upper threshold. A tile past it is softened in the frame that shows the ring."""
_GAIN_DRIFT = 2.0
"""How far the exposure may move before the softening of a picture at rest follows it."""
_MILD_WEIGHT = 0.2
"""Of negativity where lobes do little harm: a finished picture has no highlights, and a scene's
are compressed before they are filtered."""


def negativity_meterings(frame: Frame, settings: Settings) -> list[Metering]:
    """One for all colours, or one for each."""
    area = Rect.from_shares(settings["negativity.region"], frame.stored.size).within(frame.area)
    weights, pixel = [(1.0, 1.0, 1.0)], settings["negativity.pixel"]
    if pixel == "grey" and len(set(settings.filter_plan.channels)) > 1:
        pixel = "mean"  # in the grey, one channel's filter would hide another's ring
    if settings["negativity.channels"] == "separate":
        weights, pixel = [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)], "sum"
    stride = settings["negativity.every_pixel"]
    return [Metering(area, channels, CELL_BITS, pixel, stride) for channels in weights]


class FilterLoop:
    def __init__(self, device: Device, settings: Settings) -> None:
        self.wants_cells = False
        """Whether to fill `cells` even in the modes that do not need them."""
        self.cells: list[Histogram] = [EMPTY]
        """How far below zero the requested filter puts each negative pixel."""
        self.negativity = 0.0
        """The frame's, or the worst tile's, as the thresholds see it."""
        self.revision = 0
        """Grows whenever the softening changes."""
        self._settings = settings
        self._cell_pass, self._tile_pass = HistogramPass(device), TilePass(device)
        self._component_probe = ResolvePass(device, positive=True)
        self._controller = FilterController((1, 1, 1))
        self._depths = np.zeros((1, 1, 1))
        self._tile_px = 1
        self._weight = self._gain = self._ring_gain = 1.0
        self._measured: object = None
        self._samples: SampleBuffer | None = None
        self._has_new_samples = False
        self._pending: set[str] = set()
        self._frames_waited = math.inf
        self._is_due = self._is_steering = self._is_active = False

    @property
    def softening(self) -> float:
        """The most that any tile has, from 0 to 1."""
        return float(self._controller.softening.max())

    @property
    def softened_share(self) -> float:
        return float(self._controller.softening.mean())

    @property
    def settled(self) -> bool:
        return self._controller.settled and not (self._pending or self._is_due)

    def look_at(self, source: Source) -> None:
        self._weight = 1.0 if source.is_light and not source.camera else _MILD_WEIGHT

    def reset(self) -> None:
        self._reshape((1, 1, 1))
        self._measured, self._frames_waited = None, math.inf

    def probe(self, frame: Frame, samples: SampleBuffer) -> Frame:
        """The frame's alpha has the grey's negativity. The components' need a resolve."""
        if negativity_meterings(frame, self._settings)[0].negativity == "grey":
            return frame
        return self._component_probe.run(samples, self._settings.filter_plan)

    def measure(self, frame: Frame, samples: SampleBuffer) -> None:
        settings, mode = self._settings, self._settings["negativity.mode"]
        state = frame, settings.revision(Step.NEGATIVITY), self.wants_cells
        if state == self._measured:
            return
        self._has_new_samples |= samples is not self._samples
        self._samples = samples
        active = frame.filtered and not frame.area.empty
        if not (active or self._is_active):  # as at 1:1, frame after frame
            self._measured = state
            return
        meterings, self._is_active = negativity_meterings(frame, settings), active
        self._tile_px = max(samples.frame_size)
        if active and mode == "tiles":
            self._tile_px = tile_side_px(samples.frame_size, samples.unit_px)
        shape = (*tile_counts(samples.frame_size, self._tile_px)[::-1], len(meterings))
        self._is_steering = active and mode != "off"
        if shape != self._depths.shape or not self._is_steering:
            self._reshape(shape)
        self._is_due = self._frames_waited < settings["negativity.every_frame"]
        if self._is_due:
            return
        self._measured, self._frames_waited = state, 0
        if not active or (mode == "off" and not self.wants_cells):
            return
        probe = self.probe(frame, samples).texture
        if mode == "tiles":
            together = replace(meterings[0], channel_weights=(1.0, 1.0, 1.0))
            measure = settings["negativity.measure"]
            self._tile_pass.measure(probe, self._tile_px, together, measure, len(meterings))
            self._pending.add("tiles")
        if mode == "frame" or self.wants_cells:
            self._cell_pass.gather(probe, meterings)
            self._pending.add("cells" if mode == "tiles" else "frame")

    def softening_map(self, exposure_gain: float | None) -> SofteningMap | None:
        """What the controller holds. Given the exposure, also what was measured just now."""
        at_once_above = math.inf
        if exposure_gain and "tiles" in self._pending:
            upper = self._settings["negativity.upper"]
            at_once_above = _AT_ONCE * upper / (exposure_gain * self._ring_gain * self._weight)
        # An empty map is drawn too: its shaders are then ready before a slider makes a ring.
        if not self._is_steering:
            return None
        return self._tile_pass.map(self._controller.softening, self._tile_px, at_once_above)

    def advance(self, dt_s: float | None, exposure_gain: float, ring_stops: float = 0.0) -> None:
        """Follow the last measurement for `dt_s`, or with None all the way."""
        settings, controller = self._settings, self._controller
        self._frames_waited += math.inf if dt_s is None else 1
        self._ring_gain = 2.0**ring_stops
        gain = exposure_gain * self._ring_gain
        if not self._is_active:
            self.negativity = 0.0
            return
        depths_before = self._depths
        if "tiles" in self._pending:
            self._depths = self._tile_pass.collect()
        if self._pending - {"tiles"}:
            self.cells = self._cell_pass.collect()
        if "frame" in self._pending:
            depths = [
                frame_negativity(cells, settings["negativity.measure"]) for cells in self.cells
            ]
            self._depths = np.reshape(depths, (1, 1, -1))
        self._pending.clear()
        drifted = not 1 / _GAIN_DRIFT <= gain / self._gain <= _GAIN_DRIFT
        is_new, self._has_new_samples = self._has_new_samples, False
        if dt_s is None or drifted or is_new or not np.array_equal(depths_before, self._depths):
            self._gain = gain
        negativity, before = self._depths * (self._gain * self._weight), controller.softening
        self.negativity = float(self._depths.max()) * gain * self._weight
        if settings["negativity.mode"] == "off":
            negativity = np.zeros_like(negativity)
        elif self._is_steering and settings["tone.local"] != "off":
            # A local method takes logarithms, so even an undershoot that stays positive is a speck.
            negativity = np.full_like(negativity, np.inf)
        if dt_s is None:
            controller.settle(negativity, settings)
        else:
            controller.advance(negativity, settings, dt_s, is_new)
        self.revision += not np.array_equal(before, controller.softening)

    def _reshape(self, shape: tuple[int, ...]) -> None:
        self._controller, self._depths = FilterController(shape), np.zeros(shape)
        self.cells, self._frames_waited = [EMPTY], math.inf
        self._pending.clear()
