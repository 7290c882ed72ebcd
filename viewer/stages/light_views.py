"""The views that measure light: false colour, its contours, and the sources of glare."""

from collections.abc import Callable
from dataclasses import replace

import moderngl
import numpy as np

from viewer.compare import ErrorImage
from viewer.formats.encoding.projection import LENSES, Projection
from viewer.gpu.device import Device, Rect, Size, Target, interpolated
from viewer.gpu.eye import circle_from_pixel
from viewer.gpu.samples import Frame
from viewer.photometry.colour_scale import ColourScale, is_in_nits
from viewer.photometry.glare import Glare
from viewer.photometry.surroundings import PEAK_NITS, SOURCE_NITS
from viewer.settings import Settings
from viewer.settings.view import shows_colour_scale
from viewer.sources.outlook import projection_of, scale_of
from viewer.sources.source import Source
from viewer.stages.glare import GlareMeter
from viewer.stages.legend import colours, scale_for
from viewer.stages.side_legend import (
    PEAK_COLOUR,
    SOURCE_COLOUR,
    contour_colours,
    side_legend,
    source_badge,
    strip_width_px,
)
from viewer.stages.tone_loop import ToneLoop
from viewer.stages.views import Views
from viewer.tone.curve import MID_GREY

NUMBERED_SOURCES = 5
_SHARES = (np.arange(256) + 0.5) / 256


class LightViews:
    def __init__(self, device: Device, settings: Settings, tone: ToneLoop, views: Views) -> None:
        self.glare = GlareMeter(device, settings)
        self.has_legend = True
        self._device, self._settings, self._tone, self._views = device, settings, tone, views
        self._palette: moderngl.Texture | None = None

    def legend_px(self, frame_size: Size, picture: object) -> int:
        """The width of the strip at the frame's right, which the picture keeps clear of."""
        width_px = strip_width_px(self._settings, frame_size[1])
        is_drawn = self.has_legend and not isinstance(picture, ErrorImage)
        return width_px if is_drawn and frame_size[0] > width_px else 0

    def state(self, source: Source) -> object:
        """It is the same for as long as these views are, given the frame and the curve."""
        scale = shows_colour_scale(self._settings) and self._colour_scale(source, 1.0)
        return scale, self.has_legend, self._settings["view.glare"] and self.glare.glare

    def false_colour(
        self, target: Target, frame: Frame, source: Source, exposure_gain: float
    ) -> None:
        scale = self._colour_scale(source, exposure_gain)
        as_contours, table = self._settings["view.contours"], colours(_SHARES)
        if as_contours:
            shares = np.array([share for share, _ in scale.levels])
            table = np.column_stack([contour_colours(shares), shares])
        self._palette = interpolated(self._device.table(self._palette, table[None]))
        self._device.draw(
            self._device.program(
                "views/false_colour.frag", LOGARITHMIC=scale.is_log, CONTOURS=as_contours
            ),
            target,
            frame.area,
            blend="over" if as_contours else None,
            frame=frame.texture,
            area=frame.area,
            palette=self._palette,
            ends=tuple(np.clip(scale.ends, -1e38, 1e38)),
            bands=scale.bands,
            line_px=scale_for(target.size[1]),
        )

    def draw_overlays(
        self, target: Target, light: Callable[[], Frame], source: Source, exposure_gain: float
    ) -> None:
        """`light` resolves the frame with no compression of its edges."""
        settings, meter = self._settings, self.glare
        if isinstance(source.image, ErrorImage):
            return
        scale = self._colour_scale(source, exposure_gain) if shows_colour_scale(settings) else None
        if scale and settings["view.contours"]:
            self.false_colour(target, light(), source, exposure_gain)
        if settings["view.glare"] and meter.glare:
            self._mark_sources(target, light(), source, meter.glare)
        if width_px := self.legend_px(target.size, source.image):
            area = Rect(target.size[0] - width_px, 0, width_px, target.size[1])
            glare = (meter.glare or meter.lack) if settings["view.glare"] else None
            strip = side_legend(area[2:], scale, settings["view.contours"], glare)
            self._views.paste(target, area, strip)

    def _colour_scale(self, source: Source, exposure_gain: float) -> ColourScale:
        """Pictures that share a curve share an automatic range, and the lock holds both."""
        settings = self._settings
        if not is_in_nits(settings):
            return ColourScale.in_stops(settings, MID_GREY / exposure_gain)
        metered, scale = (self._tone.leader or self._tone).metered, scale_of(source, settings)
        per_unit = 1.0 if scale.unit == "relative" else metered.nits_per_unit
        return ColourScale.absolute(settings, scale, metered.histogram, per_unit)

    def _mark_sources(self, target: Target, frame: Frame, source: Source, glare: Glare) -> None:
        projection = projection_of(source, self._settings, frame.texture.size, frame.area)
        if projection is None:
            return
        if self._settings["view.show"] != "false_colour" or self._settings["view.contours"]:
            self._tint_sources(target, frame, source, projection)
        area, unit_px = frame.area, scale_for(target.size[1])
        for number, each in reversed(list(enumerate(glare.sources[:NUMBERED_SOURCES], 1))):
            if place := projection.place_of(self.glare.in_frame(each.direction, source)):
                badge = source_badge(number, unit_px)
                height, width = badge.shape[:2]
                x, y = area.x + place[0] * area.width, area.rows.stop - place[1] * area.height
                corner = round(x - width / 2), round(y - height / 2)
                self._views.paste(target, Rect(*corner, width, height), badge)

    def _tint_sources(
        self, target: Target, frame: Frame, source: Source, projection: Projection
    ) -> None:
        lens, quarter_turn = LENSES.get(projection.kind), np.pi / 2
        radius = float(lens.radius(quarter_turn)) if lens else quarter_turn
        ahead = circle_from_pixel(replace(projection, circle=radius), frame.area)
        if not lens:  # In a lat-long picture only the azimuth matters.
            ahead[:, 1] = 0
        nits_per_unit = scale_of(source, self._settings).per_unit
        self._device.draw(
            self._device.program("views/glare.frag"),
            target,
            frame.area,
            blend="over",
            frame=frame.texture,
            circle_from_pixel=ahead,
            thresholds=(SOURCE_NITS / nits_per_unit, PEAK_NITS / nits_per_unit),
            source_colour=np.divide(SOURCE_COLOUR, 255),
            peak_colour=np.divide(PEAK_COLOUR, 255),
        )
