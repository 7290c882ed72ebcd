"""tev's packets, from bytes to checked messages. Nothing in a packet is trusted."""

import struct

import numpy as np

from viewer.live.drawing import COMMANDS, MAX_COMMANDS, WITH_TEXT, Command
from viewer.live.events import Close, Notice, Open, Reload
from viewer.records import record

LENGTH_BYTES = 4
MAX_PACKET_BYTES = 256 << 20
"""Nearly twice a 4K RGBA frame sent whole. `GET ` and `POST`, read as lengths, exceed it."""
MAX_SIDE_PX = 32768
MAX_CHANNELS = 256
MAX_NAME_BYTES = 4096
MAX_CHANNEL_NAME_BYTES = 255

_OPEN_JOINED, _RELOAD, _CLOSE, _UPDATE_ONE, _CREATE = range(5)
_UPDATE_PLANAR, _UPDATE_STRIDED, _OPEN, _VECTOR_GRAPHICS = range(5, 9)


class PacketError(Exception):
    """The packet is malformed or past a limit. It ends the connection that sent it."""


@record
class Create:
    name: str
    size: tuple[int, int]
    channels: tuple[str, ...]
    focus: bool


@record
class Update:
    name: str
    rectangle: tuple[int, int, int, int]
    planes: dict[str, np.ndarray]
    """For each channel, a (height, width) view of the packet."""
    focus: bool


@record
class Draw:
    name: str
    commands: tuple[Command, ...]
    """At most one past the limit, by which the drawing knows that it is cut short."""
    appends: bool
    focus: bool


Message = Open | Reload | Close | Create | Update | Draw | Notice


def packet_length(header: bytes | bytearray) -> int:
    """In bytes, counting the length itself."""
    length = int.from_bytes(header[:LENGTH_BYTES], "little")
    return _within("the packet's length", length, LENGTH_BYTES + 1, MAX_PACKET_BYTES)


def parse(packet: bytes | bytearray) -> Message:
    """One whole packet, with its length. Fields that a later tev may append are ignored."""
    fields = _Fields(packet)
    (kind,) = fields.numbers("B")
    if kind == _CLOSE:
        return Close(fields.name())
    if kind > _VECTOR_GRAPHICS:
        raise PacketError(f"unknown packet type {kind}")
    focus, name = bool(*fields.numbers("B")), fields.name()
    if kind == _OPEN_JOINED:
        return Open(*_split_channels(name), focus)
    if kind == _OPEN:
        return Open(name, fields.text(MAX_NAME_BYTES), focus)
    if kind == _RELOAD:
        return Reload(name, focus)
    if kind == _VECTOR_GRAPHICS:
        appends, count = fields.numbers("Bi")
        count = min(_within("the number of commands", count, 0, MAX_PACKET_BYTES), MAX_COMMANDS + 1)
        commands = []
        for _ in range(count):
            (number,) = fields.numbers("b")
            if not 0 <= number < len(COMMANDS):  # of a later tev, perhaps, and of unknown length
                return Notice(f"vector graphics with the unknown command {number} are not drawn")
            commands.append(fields.command(*COMMANDS[number]))
        return Draw(name, tuple(commands), bool(appends), focus)
    if kind == _CREATE:
        return Create(name, fields.size(1), fields.channels(), focus)
    channels = (fields.name(MAX_CHANNEL_NAME_BYTES),) if kind == _UPDATE_ONE else fields.channels()
    x, y = (_within("a tile's position", at, 0, MAX_SIDE_PX) for at in fields.numbers("2i"))
    width, height = fields.size(0)
    planes = _planes(fields, len(channels), width, height, kind == _UPDATE_STRIDED)
    return Update(name, (x, y, width, height), dict(zip(channels, planes, strict=True)), focus)


class _Fields:
    """Reads a packet from front to back."""

    def __init__(self, packet: bytes | bytearray) -> None:
        self._packet, self._at = packet, LENGTH_BYTES

    def numbers(self, layout: str) -> tuple[int, ...]:
        start, self._at = self._at, self._at + struct.calcsize(f"<{layout}")
        if self._at > len(self._packet):
            raise PacketError("the packet ends before its fields do")
        return struct.unpack_from(f"<{layout}", self._packet, start)

    def text(self, max_bytes: int) -> str:
        end = self._packet.find(0, self._at, self._at + max_bytes + 1)
        if end < 0:
            raise PacketError(f"a name does not end within the packet and {max_bytes} bytes")
        start, self._at = self._at, end + 1
        return self._packet[start:end].decode(errors="replace")

    def name(self, max_bytes: int = MAX_NAME_BYTES) -> str:
        if name := self.text(max_bytes):
            return name
        raise PacketError("a name is empty")

    def size(self, least_px: int) -> tuple[int, int]:
        width, height = self.numbers("2i")
        _within("the width", width, least_px, MAX_SIDE_PX)
        return width, _within("the height", height, least_px, MAX_SIDE_PX)

    def channels(self) -> tuple[str, ...]:
        count = _within("the number of channels", self.numbers("i")[0], 1, MAX_CHANNELS)
        names = tuple(self.name(MAX_CHANNEL_NAME_BYTES) for _ in range(count))
        if len(set(names)) < count:
            raise PacketError("two channels have the same name")
        return names

    def command(self, name: str, float_count: int) -> Command:
        numbers = self.numbers(f"{float_count}f")
        return Command(name, numbers, self.text(MAX_NAME_BYTES) if name in WITH_TEXT else "")

    def floats(self) -> np.ndarray:
        return np.frombuffer(self._packet, "<f4", (len(self._packet) - self._at) // 4, self._at)


def _planes(
    fields: _Fields, count: int, width: int, height: int, is_strided: bool
) -> list[np.ndarray]:
    pixels = width * height
    offsets = fields.numbers(f"{count}q") if is_strided else [pixels * i for i in range(count)]
    strides = fields.numbers(f"{count}q") if is_strided else [1] * count
    values = fields.floats()
    planes = []
    for offset, stride in zip(offsets, strides, strict=True):
        if min(offset, stride) < 0:
            raise PacketError("an offset or a stride is negative")
        if pixels and offset + (pixels - 1) * stride >= len(values):
            raise PacketError(f"a {width}x{height} tile reaches past the {len(values)} values sent")
        run = values[offset :: stride or len(values) + 1][:pixels]  # stride 0 repeats one value
        planes.append(np.broadcast_to(run, pixels).reshape(height, width))
    return planes


def _split_channels(text: str) -> tuple[str, str]:
    """`path:channels`, where the colon is not a drive's or a folder's."""
    path, _, channels = text.rpartition(":")
    return (path, channels) if path and not {"/", "\\"} & set(channels) else (text, "")


def _within(what: str, value: int, low: int, high: int) -> int:
    if not low <= value <= high:
        raise PacketError(f"{what} is {value}, outside {low} to {high}")
    return value
