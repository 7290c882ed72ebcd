"""Images and textures as sources: their pixels are the samples, at a pitch that is the zoom."""

from collections.abc import Iterator
from dataclasses import replace

import moderngl
import numpy as np

from viewer.compare.framing import visible_pixels
from viewer.errors import ArrayError
from viewer.formats import Image
from viewer.formats.encoding.transfer import HLG, PQ
from viewer.formats.image import Rendition
from viewer.formats.pixels.packing import packed
from viewer.formats.pixels.primaries import Unconverted, are_finite_halves
from viewer.gpu.device import Device, Rect, Size, Target
from viewer.gpu.fetching import Texels
from viewer.gpu.negatives import NegativesWatch
from viewer.gpu.pyramid import Pyramid
from viewer.gpu.samples import Layer, Plane, Primaries, SampleBuffer
from viewer.sampling.weights import Lattice
from viewer.settings import Settings
from viewer.sources.source import Source
from viewer.sources.view import View

_MAX_TILE_PX = 8192
"""Drivers refuse single allocations of several GiB, whatever side length they allow."""
_BYTES_PER_UPLOAD = 500_000
"""Few enough to stay in the cache while they are laid out, checked and handed over, and to need no
fresh memory from the system in a window."""
_HALF_ONE, _HALF_INFINITY, _HALF_SIGN = 0x3C00, 0x7C00, 0x8000


def shown_size(image: Image) -> Size:
    """The display window in square pixels. The aspect stretches one side and shrinks neither."""
    width, height = image.display_size
    aspect = image.pixel_aspect
    return round(width * max(aspect, 1)), round(height / min(aspect, 1))


def _kinds_of_value(pixels: np.ndarray) -> tuple[bool, bool]:
    """Whether they are safe to sum, and whether any may be negative."""
    if pixels.dtype == np.float16:
        top = pixels.view(np.uint16).max()  # with the sign as its highest bit
        return bool(top < _HALF_INFINITY) or are_finite_halves(pixels), bool(top > _HALF_SIGN)
    least = pixels.min()
    return bool(least > -1e36 and pixels.max() < 1e36), not least >= 0


def _is_opaque(pixels: np.ndarray) -> bool:
    if pixels.dtype != np.float16:
        return bool((pixels[..., -1] == 1).all())
    # Whole pixels as integers, whose top bits are alpha, are many times faster to compare.
    size_bytes = 2 * pixels.shape[2]
    whole = pixels.view(f"<u{size_bytes}")
    return all(int(end) >> (8 * size_bytes - 16) == _HALF_ONE for end in (whole.min(), whole.max()))


class _PixelSource(Source):
    """Places textures of pixels in the frame. Rows and `offset` count from the bottom."""

    view: View

    def __init__(self, display_size: Size, shown: Size, offset: Size, size: Size) -> None:
        self.view = View(shown)
        self._stretch = shown[0] / display_size[0], shown[1] / display_size[1]
        self._offset, self._size = offset, size
        self._tiles: list[tuple[moderngl.Texture, Size]] = []
        self._has_alpha = self._finite = self._has_negatives = False

    def _place(self, frame_size: Size, settings: Settings) -> SampleBuffer:
        view = self.view
        view.frame_size = frame_size
        zoom, (left_px, down_px) = view.zoom, view.corner_px
        hard = zoom > 1 and settings["image.magnify"] == "nearest"

        def lattice(axis: int, start_px: float, direction: int) -> Lattice:
            pitch_px = zoom * self._stretch[axis]
            first_px = start_px + direction * pitch_px * (self._offset[axis] + 0.5)
            filtered = settings["image.magnify"] == "always" or not (hard or pitch_px == 1)
            return Lattice(self._size[axis], first_px, direction * pitch_px, filtered)

        top_px = frame_size[1] - down_px
        x = lattice(0, left_px, 1)
        if settings["image.flip"]:
            y = lattice(1, top_px, -1)
        else:
            y = lattice(1, top_px - view.picture_size[1] * zoom, 1)
        planes = tuple(Plane(texture, x, y, corner) for texture, corner in self._tiles)
        columns, rows = x.covered_pixels(frame_size[0]), y.covered_pixels(frame_size[1])
        area = Rect(columns.start, rows.start, len(columns) * bool(planes), len(rows))
        return SampleBuffer(
            frame_size,
            area,
            (Layer(planes, area),),
            self._has_alpha,
            finite=self._finite,
            has_negatives=self._has_negatives,
        )


class ImageSource(_PixelSource):
    """Its textures are laid out as a frame is, so that at 1:1 no resolve has to copy them."""

    image: Image
    _refreshes = 0
    _sdr: "ImageSource | None"

    def __init__(self, device: Device, image: Image) -> None:
        (left, top), height = image.data_offset, image.display_size[1]
        self._pixels = self._visible(image)
        size = self._pixels.shape[1], self._pixels.shape[0]
        offset = max(left, 0), height - max(top, 0) - size[1]
        super().__init__(image.display_size, shown_size(image), offset, size)
        self.image, self.name, self.nits_per_unit = image, image.name, image.nits_per_unit
        if image.coding and image.coding.transfer in (PQ, HLG):
            self.white = 1.0  # It was graded, so its key is its author's.
        self._device, self._finite = device, True
        self._has_negatives = image.rec709_from_stored is not None
        self._tile_px = min(device.max_texture_px, _MAX_TILE_PX)
        self._pyramid = Pyramid(device, size, self._tile_px)
        rendition = image.authored_sdr
        self._sdr = (
            type(self)(device, replace(image, pixels=rendition.pixels)) if rendition else None
        )
        self._steps = self._upload_both(self._sdr) if self._sdr else self._upload()
        self._placed: SampleBuffer | None = None
        self._primaries: Primaries | None = None
        self._converted: moderngl.Texture | None = None

    def _visible(self, image: Image) -> np.ndarray:
        """Bottom row first. What lies outside the display window is never shown or uploaded."""
        return visible_pixels(image)[::-1]

    def prepare(self) -> Iterator[float]:
        return self._steps

    def samples(self, frame_size: Size, settings: Settings, dt_s: float) -> SampleBuffer | None:
        previous, self._placed = self._placed, self._place(frame_size, settings)
        if self._primaries and self._placed.is_a_frame and not settings["view.highlight"]:
            self._placed = replace(self._placed, primaries=self._primaries)
        elif self._primaries:  # The filters, and the marks, read the samples themselves.
            stored, corner = self._tiles[0]
            self._tiles, self._primaries = [(self._converted_tile(), corner)], None
            self._converted = None
            self._device.spares.keep(stored)
            self._placed = self._place(frame_size, settings)
        return None if self._placed == previous else self._with_preview(self._placed)

    def authored_sdr(self, settings: Settings) -> Rendition | None:
        is_wanted = (settings["tone.operator"], settings["tone.local"]) == ("auto", "off")
        return self.image.authored_sdr if is_wanted else None

    def authored_samples(self, samples: SampleBuffer) -> SampleBuffer:
        assert self._sdr is not None
        pairs = zip(samples.planes, self._sdr._tiles, strict=True)
        planes = tuple(replace(plane, texture=texture) for plane, (texture, _) in pairs)
        layer = replace(samples.layers[0], planes=planes)
        return self._sdr._with_preview(replace(samples, layers=(layer,), preview=None))

    def _with_preview(self, samples: SampleBuffer) -> SampleBuffer:
        if not self._device.realtime:
            return samples
        return replace(samples, preview=self._pyramid.preview(samples, self._tiles))

    def refresh(self, changed: Rect) -> None:
        """Take up a part of the image's pixels that was changed in place. Its y is from the top."""
        changed = Rect(0, 0, *self._size) if self.image.is_cropped else changed
        y = self._size[1] - changed.rows.stop
        for texture, (left, bottom) in self._tiles:
            part = changed._replace(x=changed.x - left, y=y - bottom)
            if not (part := part.within(Rect(0, 0, *texture.size))).empty:
                self._write(texture, (left, bottom), part)
        self._pyramid.invalidate(changed._replace(y=y))
        self._placed, self._refreshes = None, self._refreshes + 1

    def light_state(self, settings: Settings) -> object:
        return self._refreshes

    def release(self) -> None:
        for texture, _ in self._tiles:
            self._device.spares.keep(texture)
        if self._converted:
            self._device.spares.keep(self._converted)
        self._tiles, self._converted = [], None
        self._pyramid.release()
        if self._sdr:
            self._sdr.release()

    def _upload_both(self, sdr: "ImageSource") -> Iterator[float]:
        yield from (done / 2 for done in self._upload())
        yield from (0.5 + done / 2 for done in sdr.prepare())

    def _upload(self) -> Iterator[float]:
        height, width, channels = self._pixels.shape
        side = self._tile_px
        dtype = "f2" if self._pixels.dtype == np.float16 else "f4"
        components = 4 if channels == 3 else channels  # Drivers pad RGB themselves, slowly.
        done = 0
        for bottom in range(0, height, side):
            for left in range(0, width, side):
                tile = self._pixels[bottom : bottom + side, left : left + side]
                texture = self._device.spares.take(tile.shape[1::-1], components, dtype)
                self._tiles.append((texture, (left, bottom)))
                rows = _BYTES_PER_UPLOAD // (texture.width * components * int(dtype[1]))
                for row in range(0, texture.height, rows):
                    strip = Rect(0, row, texture.width, min(rows, texture.height - row))
                    self._write(texture, (left, bottom), strip)
                    done += strip.width * strip.height
                    yield done / (width * height)
                if isinstance(self.image, Unconverted):
                    self._take_up_primaries(texture, (left, bottom))
        if self._device.realtime:
            yield from (1.0 for _ in self._pyramid.update(self._tiles))

    def _write(self, texture: moderngl.Texture, corner: Size, part: Rect) -> None:
        left, bottom = corner[0] + part.x, corner[1] + part.y
        pixels = self._pixels[bottom : bottom + part.height, left : left + part.width]
        pixels = packed(pixels.astype(texture.dtype, copy=False), texture.components)
        texture.write(pixels, part)
        self._note_values(pixels)

    def _note_values(self, pixels: np.ndarray) -> None:
        if self._pixels.shape[2] in (2, 4) and not self._has_alpha:
            self._has_alpha = not _is_opaque(pixels)
        is_finite, has_negatives = _kinds_of_value(pixels)
        self._finite &= is_finite
        self._has_negatives |= has_negatives

    def _take_up_primaries(self, stored: moderngl.Texture, corner: Size) -> None:
        """Of the last tile. One that is the whole picture may never need to be converted."""
        if stored.size == self._size and not self._device.realtime:
            self._primaries = Primaries(self._matrix, self._converted_tile)
        else:
            self._tiles[-1] = self._in_rec709(stored), corner
            self._device.spares.keep(stored)

    def _converted_tile(self) -> moderngl.Texture:
        self._converted = self._converted or self._in_rec709(self._tiles[0][0])
        return self._converted

    @property
    def _matrix(self) -> tuple[float, ...]:
        assert self.image.rec709_from_stored is not None
        return tuple(self.image.rec709_from_stored.ravel().tolist())

    def _in_rec709(self, stored: moderngl.Texture) -> moderngl.Texture:
        device = self._device
        with device.active():
            converted, texels = device.spares.take(stored.size, 4, "f4"), Texels(stored)
            target = Target(converted, device.own(device.ctx.framebuffer([converted])))
            program = device.program("samples/primaries.frag", **texels.defines)
            device.draw(program, target, texels=texels, rec709_from_stored=self._matrix)
            device.free(target.framebuffer)
        return converted


class TextureSource(_PixelSource):
    """The caller's texture, bottom row first as OpenGL renders it. It is read, never owned."""

    name = "texture"
    animated = True

    def __init__(self, device: Device, texture: moderngl.Texture) -> None:
        if texture.ctx is not device.ctx:
            raise ArrayError("the texture is of another context: pass that one as Pipeline(ctx=)")
        if texture.samples or texture.dtype[0] in "iu":
            raise ArrayError("a multisampled or integer texture cannot be a source")
        super().__init__(texture.size, texture.size, (0, 0), texture.size)
        self._tiles = [(texture, (0, 0))]
        self._has_alpha = texture.components in (2, 4)
        self._has_negatives = True
        self._watch = None if device.driver.has_compute else NegativesWatch(device, texture)

    def samples(self, frame_size: Size, settings: Settings, dt_s: float) -> SampleBuffer:
        if watch := self._watch:
            self._has_negatives = watch.search_on() if dt_s else watch.search_all()
        return self._place(frame_size, settings)

    def release(self) -> None:
        if self._watch:
            self._watch.release()
