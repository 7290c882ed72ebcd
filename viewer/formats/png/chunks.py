"""The chunks of a PNG file that libpng's wrapper neither hands back nor writes."""

import os
import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping
from typing import BinaryIO

from viewer.formats.decoding.request import UnreadableError

SIGNATURE = b"\x89PNG\r\n\x1a\n"

_CHUNK_HEAD = struct.Struct(">I4s")
_CHECKSUM_BYTES = 4
_TEXT_KINDS = (b"tEXt", b"zTXt", b"iTXt")
_MAX_KEY_LETTERS = 79
_MAX_INFLATED_BYTES = 2**22


def ancillary_chunks(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """The type and content of each optional chunk. Pixels are passed over."""
    size_bytes = file.seek(0, os.SEEK_END)
    file.seek(0)
    if file.read(len(SIGNATURE)) != SIGNATURE:
        raise UnreadableError("not a PNG file")
    while len(head := file.read(_CHUNK_HEAD.size)) == _CHUNK_HEAD.size:
        length, kind = _CHUNK_HEAD.unpack(head)
        if kind == b"IEND":
            return
        end = file.tell() + length + _CHECKSUM_BYTES
        if end > size_bytes or not kind.isalpha():
            break
        if kind[:1].islower():
            yield kind, file.read(length)
        file.seek(end)
    raise UnreadableError("the PNG file is truncated or damaged")


def text_from_chunks(chunks: Iterable[tuple[bytes, bytes]]) -> dict[str, str]:
    return dict(_text(kind, content) for kind, content in chunks if kind in _TEXT_KINDS)


def chunks_from_text(text: Mapping[str, str]) -> bytes:
    return b"".join(_text_chunk(key, value) for key, value in text.items())


def inflate(data: bytes) -> bytes:
    try:
        return zlib.decompressobj().decompress(data, _MAX_INFLATED_BYTES)
    except zlib.error:
        return b""


def _text(kind: bytes, content: bytes) -> tuple[str, str]:
    key, _, value = content.partition(b"\0")
    if kind == b"iTXt":
        is_compressed, text = value[:1] == b"\1", value[2:].split(b"\0", 2)[-1]
        text = inflate(text) if is_compressed else text
        return key.decode("latin-1"), text.decode(errors="replace")
    text = inflate(value[1:]) if kind == b"zTXt" else value
    return key.decode("latin-1"), text.decode("latin-1")


def _text_chunk(key: str, value: str) -> bytes:
    is_latin = key.isprintable() and all(ord(letter) < 256 for letter in key)
    if not (is_latin and 0 < len(key) <= _MAX_KEY_LETTERS and key == " ".join(key.split())):
        raise ValueError(f"a PNG text key is 1 to {_MAX_KEY_LETTERS} Latin-1 letters, not {key!r}")
    if "\0" in value:
        raise ValueError(f"the PNG text for {key!r} holds a NUL")
    # More programs read tEXt. The four zeros of iTXt: not compressed, no language, no translation.
    kind, fields = (b"tEXt", b"") if value.isascii() else (b"iTXt", bytes(4))
    return packed_chunk(
        kind, key.encode("latin-1") + b"\0" + fields + value.encode(errors="replace")
    )


def packed_chunk(kind: bytes, content: bytes) -> bytes:
    checksum = zlib.crc32(kind + content).to_bytes(_CHECKSUM_BYTES)
    return _CHUNK_HEAD.pack(len(content), kind) + content + checksum
