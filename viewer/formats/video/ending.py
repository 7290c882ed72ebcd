"""Whether a video file ends where its container says. ffmpeg plays most cut files in silence."""

import io
import re
from collections import Counter
from pathlib import Path
from typing import BinaryIO, Literal

Ending = Literal["whole", "cut", "doubtful"]

_SEGMENT, _CLUSTER = b"\x18\x53\x80\x67", b"\x1f\x43\xb6\x75"
_MXF_KEY = b"\x06\x0e\x2b\x34"
_MXF_FOOTER = re.compile(rb"(?s).{4}\x02\x05...\x01\x02\x01\x01\x04")
_UNKNOWN_RIFF_SIZES = (0, 2**32 - 1)
_TS_PACKET_BYTES, _TS_TAIL_PACKETS = 188, 2**15
_TS_STARTS_UNIT, _TS_HAS_FIELD, _TS_HAS_PAYLOAD = 0x40, 0x20, 0x10
_BLU_RAY_UNIT_PACKETS = 32


def ending_of(path: Path, frame_bytes: int) -> Ending:
    """`frame_bytes` is the size of the first coded frame, which in Y4M is that of them all."""
    with path.open("rb") as file:
        size_bytes = file.seek(0, io.SEEK_END)
        head = _at(file, 0, 9)
        if head.startswith(b"RIFF"):
            is_whole = _is_whole_avi(file, size_bytes)
        elif head.startswith(b"\x1aE\xdf\xa3"):
            is_whole = _is_whole_matroska(file, size_bytes)
        elif head.startswith(_MXF_KEY):
            is_whole = _has_mxf_footer(file, size_bytes)
        elif head == b"YUV4MPEG2":
            is_whole = _is_whole_y4m(file, size_bytes, frame_bytes)
        elif head[4:8] in (b"ftyp", b"moov", b"mdat", b"wide"):
            is_whole = _is_whole_mp4(file, size_bytes)
        else:
            return _transport_ending(file, size_bytes)
    return "whole" if is_whole else "cut"


def _at(file: BinaryIO, position: int, count: int) -> bytes:
    file.seek(position)
    return file.read(count)


def _is_whole_mp4(file: BinaryIO, size_bytes: int) -> bool:
    """Phones add data of their own after the last box, so only the pictures' boxes count."""
    at, kind = 0, b""
    while at + 8 <= size_bytes:
        head = _at(file, at, 16)
        length, kind = int.from_bytes(head[:4]), head[4:8]
        length = int.from_bytes(head[8:]) if length == 1 else length
        if length < 8:
            return True
        at += length
    return kind != b"moof" and (at <= size_bytes or kind != b"mdat")


def _is_whole_avi(file: BinaryIO, size_bytes: int) -> bool:
    at = end = 0
    while at < size_bytes:
        head = _at(file, at, 12)
        name, length = head[:4], int.from_bytes(head[4:8], "little")
        if at >= end and name != b"RIFF":
            return True
        if len(head) < 8 or not any(name):
            return False
        if name == b"RIFF":
            end = size_bytes if length in _UNKNOWN_RIFF_SIZES else at + 8 + length
        is_entered = name == b"RIFF" or head[8:] == b"movi"
        at += 12 if is_entered else 8 + length + length % 2
    return max(at - 1, end) <= size_bytes


def _is_whole_matroska(file: BinaryIO, size_bytes: int) -> bool:
    at, end = 0, size_bytes
    while at < end:
        # An element's name and its length each tell their own width, by their leading zeros.
        head = _at(file, at, 13).ljust(13, b"\0")
        name_bytes = 9 - head[0].bit_length()
        if name_bytes > 4 or (length_bytes := 9 - head[name_bytes].bit_length()) > 8:
            return False
        unknown = (1 << 7 * length_bytes) - 1
        name, length = head[:name_bytes], int.from_bytes(head[name_bytes:][:length_bytes]) & unknown
        at += name_bytes + length_bytes
        if length == unknown:
            continue
        if name == _SEGMENT and length:
            end = at + length
        elif name != _CLUSTER or at + length != end:  # Zeros may start inside the last cluster.
            at += length
    return at <= size_bytes


def _has_mxf_footer(file: BinaryIO, size_bytes: int) -> bool:
    at = 0
    while at < size_bytes and (head := _at(file, at, 25).ljust(25, b"\0")).startswith(_MXF_KEY):
        if _MXF_FOOTER.match(head):
            return True
        count = max(head[16] - 128, 0)
        at += 17 + count + (int.from_bytes(head[17:][:count]) if count else head[16])
    return False


def _is_whole_y4m(file: BinaryIO, size_bytes: int, frame_bytes: int) -> bool:
    file.seek(0)
    file.readline(4096)
    while file.readline(256).startswith(b"FRAME"):
        if file.seek(frame_bytes, io.SEEK_CUR) == size_bytes:
            return True
    return False


def _transport_ending(file: BinaryIO, size_bytes: int) -> Ending:
    """By each stream's last unit. Sound's has a length, and a frame ends padded unless it fits."""
    lead = 0 if _at(file, 0, 377)[::_TS_PACKET_BYTES] == b"GGG" else 4  # Blu-ray's time stamps
    stride = lead + _TS_PACKET_BYTES
    tail = _at(file, max(size_bytes // stride - _TS_TAIL_PACKETS, 0) * stride, -1)
    if size_bytes % stride or not tail[-_TS_PACKET_BYTES:].startswith(b"G"):
        return "cut"
    last_packets: dict[int, bytes] = {}
    payload_bytes: Counter[int] = Counter()
    endings: dict[int, Ending] = {}
    for at in range(len(tail) - _TS_PACKET_BYTES, -1, -stride):
        packet = tail[at : at + _TS_PACKET_BYTES]
        stream = int.from_bytes(packet[1:3]) & 0x1FFF
        if stream in endings or not packet[3] & _TS_HAS_PAYLOAD:
            continue
        payload = packet[5 + packet[4] :] if packet[3] & _TS_HAS_FIELD else packet[4:]
        last_packets.setdefault(stream, packet)
        payload_bytes[stream] += len(payload)
        if packet[1] & _TS_STARTS_UNIT and payload.startswith(b"\0\0\1"):
            if stated_bytes := int.from_bytes(payload[4:6]):
                endings[stream] = "whole" if payload_bytes[stream] >= 6 + stated_bytes else "cut"
            else:
                endings[stream] = "whole" if _is_padded(last_packets[stream]) else "doubtful"
    if "cut" in endings.values():
        return "cut"
    is_ragged = lead and size_bytes // stride % _BLU_RAY_UNIT_PACKETS
    return "doubtful" if is_ragged or "doubtful" in endings.values() else "whole"


def _is_padded(packet: bytes) -> bool:
    """The field that pads also carries the clock, so it must be longer than that needs."""
    is_clock_only = packet[4] == 7 and packet[5] & 0x10
    return bool(packet[3] & _TS_HAS_FIELD and not is_clock_only) or packet[-1] == 0
