"""The headers of an OpenEXR file.

They are parsed here because the library opens a file whole or not at all, and because
`exr_chunks` needs the raw attributes to hand it a part of one.
"""

import math
import struct
from functools import cached_property
from typing import BinaryIO, NamedTuple

import numpy as np

from viewer.formats.decoding.request import DEFLATE_MAX_RATIO, UnreadableError
from viewer.records import record

MAGIC = b"\x76\x2f\x31\x01"
TILED_FLAG, LONG_NAMES_FLAG, DEEP_FLAG, MULTIPART_FLAG = 0x200, 0x400, 0x800, 0x1000


class Compression(NamedTuple):
    name: str
    lines_per_chunk: int
    max_ratio: float
    """No chunk shrinks by more than this."""


# In the order of their codes.
COMPRESSIONS = (
    Compression("none", 1, 1),
    Compression("RLE", 1, 64),
    Compression("ZIPS", 1, DEFLATE_MAX_RATIO),
    Compression("ZIP", 16, DEFLATE_MAX_RATIO),
    Compression("PIZ", 32, DEFLATE_MAX_RATIO),
    Compression("PXR24", 16, 2 * DEFLATE_MAX_RATIO),
    Compression("B44", 32, 3),
    Compression("B44A", 32, 11),
    Compression("DWAA", 32, 2**18),
    Compression("DWAB", 256, 2**18),
    Compression("HTJ2K256", 256, 2**18),
    Compression("HTJ2K32", 32, 2**18),
    Compression("LJ2K", 256, 2**18),
    Compression("ZSTD", 1, 2**18),
)

_SAMPLE_TYPES = (np.dtype(np.uint32), np.dtype(np.float16), np.dtype(np.float32))
_MAX_NAME_BYTES = 255
_NUMBER_TYPES = {
    "<f4": ("float", "v2f", "v3f", "box2f", "m33f", "m44f", "chromaticities", "floatvector"),
    "<f8": ("double", "v2d", "v3d", "m33d", "m44d"),
    "<i4": ("int", "v2i", "v3i", "box2i", "rational", "keycode"),
    "u1": ("envmap", "lineOrder"),
}


class Window(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    def packed(self) -> bytes:
        right, bottom = self.left + self.width - 1, self.top + self.height - 1
        return struct.pack("<4i", self.left, self.top, right, bottom)


class Channel(NamedTuple):
    name: str
    dtype: np.dtype
    x_sampling: int
    y_sampling: int


class Attribute(NamedTuple):
    type_name: str
    value: bytes


@record(eq=False)
class Part:
    index: int
    file_flags: int
    attributes: dict[str, Attribute]

    def text(self, name: str) -> str:
        return self._value(name, "string").decode(errors="replace")

    def texts(self, name: str) -> list[str]:
        data, position, texts = self._value(name, "stringvector"), 0, []
        while position < len(data):
            end = position + 4 + int.from_bytes(data[position : position + 4], "little")
            texts.append(data[position + 4 : end].decode(errors="replace"))
            position = end
        return texts

    def numbers(self, name: str) -> tuple[float, ...]:
        """Empty where the attribute is absent or not made of numbers."""
        type_name, value = self.attributes.get(name, ("", b""))
        for dtype, type_names in _NUMBER_TYPES.items():
            if type_name in type_names:
                count = len(value) // np.dtype(dtype).itemsize
                return tuple(np.frombuffer(value, dtype, count).tolist())
        return ()

    def positive_number(self, name: str) -> float | None:
        numbers = self.numbers(name)
        return numbers[0] if len(numbers) == 1 and 0 < numbers[0] < math.inf else None

    @cached_property
    def data_window(self) -> Window:
        return self._window("dataWindow")

    @cached_property
    def display_window(self) -> Window:
        return self._window("displayWindow")

    @cached_property
    def is_deep(self) -> bool:
        return self.text("type").startswith("deep")

    @cached_property
    def is_tiled(self) -> bool:
        return "tile" in self.text("type") or bool(self.file_flags & TILED_FLAG)

    @cached_property
    def compression(self) -> Compression:
        code = self._required("compression", "compression", 1)[0]
        if code >= len(COMPRESSIONS):
            raise UnreadableError(f"unknown OpenEXR compression, number {code}")
        return COMPRESSIONS[code]

    @cached_property
    def chunk_size(self) -> tuple[int, int]:
        """Width and height of a tile, or of a block of scanlines."""
        if not self.is_tiled:
            return self.data_window.width, self.compression.lines_per_chunk
        width, height = struct.unpack("<IIx", self._required("tiles", "tiledesc", 9))
        if not width or not height:
            raise damaged_header("its tiles are empty")
        return width, height

    @cached_property
    def chunk_grid(self) -> tuple[int, int]:
        """Rows and columns of chunks at full resolution."""
        width, height = self.chunk_size
        return -(-self.data_window.height // height), -(-self.data_window.width // width)

    @cached_property
    def channel_entries(self) -> list[tuple[str, bytes]]:
        """Each channel's name, and its type and sampling as they are stored."""
        data, position, entries = self._value("channels", "chlist"), 0, []
        while (end := data.find(b"\0", position)) > position and end + 17 <= len(data):
            entries.append((data[position:end], data[end + 1 : end + 17]))
            position = end + 17
        if not entries:
            raise damaged_header("it lists no channels")
        try:
            return [(name.decode(), fields) for name, fields in entries]
        except UnicodeDecodeError:  # Older programs wrote their own code page.
            return [(name.decode("latin-1"), fields) for name, fields in entries]

    @cached_property
    def channels(self) -> dict[str, Channel]:
        channels = {}
        for name, fields in self.channel_entries:
            code, x_sampling, y_sampling = struct.unpack("<I4xii", fields)
            if code >= len(_SAMPLE_TYPES) or min(x_sampling, y_sampling) < 1:
                raise damaged_header(f"channel {name} has a bad type or sampling")
            channels[name] = Channel(name, _SAMPLE_TYPES[code], x_sampling, y_sampling)
        return channels

    @property
    def bytes_per_pixel(self) -> float:
        """Of all channels together, before compression."""
        return sum(c.dtype.itemsize / c.x_sampling / c.y_sampling for c in self.channels.values())

    def metadata(self) -> dict[str, str]:
        described = {
            name: self.text(name)
            or ", ".join(self.texts(name))
            or " ".join(f"{number:.7g}" for number in self.numbers(name))
            for name in self.attributes
        }
        described["compression"] = self.compression.name
        if self.is_tiled:
            described["tiles"] = "x".join(map(str, self.chunk_size))
        return {name: text for name, text in described.items() if text}

    def _value(self, name: str, type_name: str) -> bytes:
        attribute = self.attributes.get(name)
        return attribute.value if attribute and attribute.type_name == type_name else b""

    def _required(self, name: str, type_name: str, size_bytes: int) -> bytes:
        value = self._value(name, type_name)
        if len(value) != size_bytes:
            raise damaged_header(f"it has no {name}")
        return value

    def _window(self, name: str) -> Window:
        left, top, right, bottom = struct.unpack("<4i", self._required(name, "box2i", 16))
        if right < left or bottom < top:
            raise damaged_header(f"its {name} is empty")
        return Window(left, top, right - left + 1, bottom - top + 1)


def damaged_header(cause: str) -> UnreadableError:
    return UnreadableError(f"the OpenEXR header is damaged: {cause}")


def read_parts(file: BinaryIO, size_bytes: int) -> list[Part]:
    """Read every header, and leave the file at the first offset table."""

    def take(count: int) -> bytes:
        data = file.read(count) if count <= size_bytes else b""
        if len(data) != count:
            raise UnreadableError("the OpenEXR file is truncated inside its header")
        return data

    def take_name() -> str:
        name = bytearray()
        while (byte := take(1)) != b"\0":
            name += byte
            if len(name) > _MAX_NAME_BYTES:
                raise damaged_header("a name has no end")
        return name.decode(errors="replace")

    flags = int.from_bytes(take(8)[4:], "little")
    parts: list[Part] = []
    while not parts or flags & MULTIPART_FLAG:
        attributes = {}
        while name := take_name():
            attributes[name] = Attribute(take_name(), take(int.from_bytes(take(4), "little")))
        if parts and not attributes:
            break
        parts.append(Part(len(parts), flags, attributes))
    return parts
