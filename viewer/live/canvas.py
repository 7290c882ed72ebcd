"""The pixels of one streamed image: an array for each layer, painted a tile at a time."""

import struct
from collections.abc import Iterator

import numpy as np

from viewer.errors import FileError
from viewer.formats import Image
from viewer.formats.decoding.request import UnreadableError
from viewer.formats.exr.header import Attribute, Part
from viewer.formats.exr.layers import Layer, choose_layer, list_layers, single_channels
from viewer.formats.pixels.bands import row_bands
from viewer.formats.pixels.passes import as_pass
from viewer.live.protocol import Create, PacketError, Update


class Canvas:
    def __init__(self, request: Create, room_bytes: int) -> None:
        self._name, self.size = request.name, request.size
        self._layers = _layers_as_in_a_file(request.channels)
        width, height = self.size
        self.size_bytes = (
            4 * width * height * sum(_depth(each) + len(each.unshown) for each in self._layers)
        )
        if self.size_bytes > room_bytes:
            raise PacketError(
                f"a {width}x{height} image needs {self.size_bytes >> 20} MiB, "
                f"and {room_bytes >> 20} MiB are left for streamed images"
            )
        try:
            # Untouched zeros take neither memory nor time.
            self._pixels = {
                layer.name: np.zeros((height, width, _depth(layer)), np.float32)
                for layer in self._layers
            }
            self.planes: dict[str, np.ndarray] = {
                channel: np.zeros((height, width), np.float32)
                for layer in self._layers
                for channel in layer.unshown
            }
        except MemoryError:
            raise PacketError(f"there is not enough memory for {width}x{height} pixels") from None
        self._unsent_alpha: dict[str, str] = {}
        for layer in self._layers:
            for channel, slot in zip(layer.channels, range(3), strict=False):
                self.planes[channel] = self._pixels[layer.name][..., slot]
            if layer.alpha:
                self.planes[layer.alpha] = self._pixels[layer.name][..., -1]
                self._unsent_alpha |= dict.fromkeys(layer.channels, layer.alpha)

    def image(self, layer_name: str = "") -> Image:
        """A layer or a channel, sharing this canvas's memory."""
        try:
            layer = choose_layer(self._layers, layer_name)
        except UnreadableError as error:
            raise FileError(f"{self._name}: {error}") from None
        is_whole = layer in self._layers
        image = Image(
            self._pixels[layer.name] if is_whole else self.planes[layer.channels[0]][..., None],
            self.size,
            name=self._name,
            layer=layer.name,
            layers=tuple(each.name for each in self._layers),
            file_format="tev stream",
            sample_type="float32",
            channels=tuple(each.name for each in single_channels(self._layers)),
        )
        # The main layer is handed over blank, with no range yet, so it exposes itself as light.
        if layer.kind in ("data", "id") and layer == choose_layer(self._layers, ""):
            return image
        return as_pass(image, layer.kind, len(layer.channels))

    def paint(self, update: Update) -> Iterator[tuple[slice, int]]:
        """Copy a tile in short steps. Each yields the rows it changed and the values it wrote."""
        x, y, width, height = update.rectangle
        if x + width > self.size[0] or y + height > self.size[1]:
            raise PacketError(
                f"a {width}x{height} tile at {x},{y} is outside the "
                f"{self.size[0]}x{self.size[1]} image"
            )
        planes = {name: plane for name, plane in update.planes.items() if name in self.planes}
        if not (width and planes):
            return
        # tevclient creates RGBA by default: colour from a client that sends no alpha is opaque.
        self._unsent_alpha = {c: a for c, a in self._unsent_alpha.items() if a not in planes}
        for alpha in {self._unsent_alpha[name] for name in planes.keys() & self._unsent_alpha}:
            planes[alpha] = np.broadcast_to(np.float32(1), (height, width))
        for band in row_bands(height, width * len(planes)):
            rows = slice(y + band.start, y + band.stop)
            for name, plane in planes.items():
                self.planes[name][rows, x : x + width] = plane[band]
            yield rows, (band.stop - band.start) * width * len(planes)


def _layers_as_in_a_file(channels: tuple[str, ...]) -> list[Layer]:
    """Channels group into the layers that they would have in an OpenEXR file."""
    float_channel = struct.pack("<xi4xii", 2, 1, 1)
    listing = b"".join(name.encode() + float_channel for name in channels) + b"\0"
    return list_layers([Part(0, 0, {"channels": Attribute("chlist", listing)})])


def _depth(layer: Layer) -> int:
    """Two channels would be taken for grey and alpha, so a pair gets an empty third."""
    return (1 if len(layer.channels) == 1 else 3) + bool(layer.alpha)
