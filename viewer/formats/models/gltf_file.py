"""A glTF file's container, buffers and accessors. No length is believed until it is checked."""

import base64
import json
import re
import struct
from urllib.parse import unquote, unquote_to_bytes

import msgspec
import numpy as np

from viewer.formats.decoding.request import UnreadableError, decoding
from viewer.formats.models import codecs
from viewer.formats.models import gltf_schema as schema
from viewer.formats.models.files import Reading, locate, quoted, read_regular_file
from viewer.formats.models.gltf_schema import pick

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
# Accessors may share bytes, or have none, so a small file can ask for any amount of data.
_FREE_VALUES = 2**26
_VALUES_PER_BYTE = 256


class GltfFile:
    def __init__(self, reading: Reading, data: bytes) -> None:
        self.reading = reading
        text, self._binary_chunk = _split_glb(data) if data[:4] == b"glTF" else (data, None)
        self.document = _parse(reading, text)
        self._buffers: dict[int, memoryview] = {}
        self._unpacked_views: dict[int, memoryview] = {}
        self._unpacked_accessors: dict[int, np.ndarray] = {}
        self._values_left = _FREE_VALUES + _VALUES_PER_BYTE * len(data)

    def fetch(self, uri: str, limit_bytes: int | None = None) -> bytes:
        """The content of a data URI or of a local file."""
        if uri[:5].lower() == "data:":
            kind, _, payload = uri.partition(",")
            with decoding("data URI"):
                content = unquote_to_bytes(payload)
                return base64.b64decode(content + b"==") if kind.endswith(";base64") else content
        if re.match(r"(?!file:)[a-z][a-z0-9+.-]+:", uri, re.IGNORECASE):
            raise UnreadableError("is on a network, and is not fetched")
        name, folder = re.sub("(?i)^file:(//(?=/))?", "", uri), self.reading.path.parent
        try:
            path = locate(folder, unquote(name))
        except UnreadableError:
            path = locate(folder, name)  # Some exporters do not escape a % in a name.
        return read_regular_file(path, limit_bytes)

    def view(self, index: int) -> memoryview:
        view = pick(self.document.buffer_views, index, "buffer view")
        packed = view.extensions.meshopt or view.extensions.older_meshopt
        if not (packed and codecs.can_decode("KHR_meshopt_compression")):
            return self._span(view, index)
        if index not in self._unpacked_views:
            data = bytes(self._span(packed, index))
            self._spend(packed.count * packed.byte_stride // 4)
            layout = packed.count, packed.byte_stride, packed.mode, packed.filter
            self._unpacked_views[index] = memoryview(codecs.decode_meshopt(data, *layout))
        return self._unpacked_views[index]

    def unpack(self, primitive: schema.Primitive) -> np.ndarray | None:
        """Give a Draco primitive's accessors their values. Returns its triangles."""
        self._unpacked_accessors = {}
        draco = primitive.extensions.draco
        if not (draco and codecs.can_decode("KHR_draco_mesh_compression")):
            return None
        attributes, triangles = codecs.decode_draco(bytes(self.view(draco.buffer_view)))
        for semantic in draco.attributes.keys() & primitive.attributes.keys():
            index, values = (
                primitive.attributes[semantic],
                attributes.get(draco.attributes[semantic]),
            )
            accessor = pick(self.document.accessors, index, "accessor")
            if values is None or values.shape[1:] != (_WIDTHS.get(accessor.type),):
                raise UnreadableError(f"a Draco mesh does not hold its {quoted(semantic)}")
            self._unpacked_accessors[index] = values.astype(_COMPONENTS[accessor.component_type])
        return triangles

    def floats(self, index: int, *types: str) -> np.ndarray:
        """An accessor of one of these types, as (count, width) float32."""
        values = self._values(index, types)
        if self.document.accessors[index].normalized and values.dtype.kind != "f":
            return np.maximum(values.astype(np.float32) / np.iinfo(values.dtype).max, -1)
        return values.astype(np.float32)

    def integers(self, index: int, accessor_type: str) -> np.ndarray:
        values = self._values(index, (accessor_type,))
        if values.dtype.kind == "f":
            raise UnreadableError(f"accessor {index} holds floats where indices are needed")
        return values.astype(np.uint32)

    def _values(self, index: int, types: tuple[str, ...]) -> np.ndarray:
        accessor = pick(self.document.accessors, index, "accessor")
        if accessor.type not in types:
            raise UnreadableError(f"accessor {index} is {quoted(accessor.type)}, not {types[0]}")
        if index in self._unpacked_accessors:
            return self._unpacked_accessors[index]
        shape, dtype = (accessor.count, _WIDTHS[accessor.type]), accessor.component_type
        if accessor.buffer_view is not None:
            values = self._array(accessor.buffer_view, accessor.byte_offset, shape, dtype)
        self._spend(shape[0] * shape[1])
        if accessor.buffer_view is None:
            values = np.zeros(shape, _COMPONENTS[dtype])
        if sparse := accessor.sparse:
            where, what, count = sparse.indices, sparse.values, sparse.count
            rows = self._array(
                where.buffer_view, where.byte_offset, (count, 1), where.component_type
            )
            if (rows >= accessor.count).any():
                raise UnreadableError(f"a sparse index points outside accessor {index}")
            changes = self._array(what.buffer_view, what.byte_offset, (count, shape[1]), dtype)
            values = values.copy()
            values[rows[:, 0]] = changes
        return values

    def _spend(self, values: int) -> None:
        self._values_left -= values
        if self._values_left < 0:
            raise UnreadableError("its accessors ask for far more data than the file holds")

    def _span(self, span: schema.Span, index: int) -> memoryview:
        data = self._buffer(span.buffer)[span.byte_offset : span.byte_offset + span.byte_length]
        if len(data) < span.byte_length:
            raise UnreadableError(f"truncated or damaged: buffer view {index} runs past its buffer")
        return data

    def _array(
        self, view_index: int, offset: int, shape: tuple[int, int], component_type: int
    ) -> np.ndarray:
        data, dtype = self.view(view_index), np.dtype(_COMPONENTS[component_type])
        if not shape[0]:
            return np.empty(shape, dtype)
        row_bytes = shape[1] * dtype.itemsize
        stride = self.document.buffer_views[view_index].byte_stride or row_bytes
        if stride < row_bytes or offset + (shape[0] - 1) * stride + row_bytes > len(data):
            raise UnreadableError(f"an accessor does not fit in buffer view {view_index}")
        return np.ndarray(shape, dtype, data, offset, (stride, dtype.itemsize))

    def _buffer(self, index: int) -> memoryview:
        if index not in self._buffers:
            buffer = pick(self.document.buffers, index, "buffer")
            if buffer.uri is not None:
                try:
                    data = memoryview(self.fetch(buffer.uri, buffer.byte_length))
                except UnreadableError as error:
                    raise UnreadableError(f"buffer {quoted(buffer.uri)}: {error}") from error
                self._values_left += _VALUES_PER_BYTE * len(data)
            elif index == 0 and self._binary_chunk is not None:
                data = self._binary_chunk
            else:
                raise UnreadableError(f"buffer {index} has no data")
            self._buffers[index] = data
        return self._buffers[index]


def _split_glb(data: bytes) -> tuple[bytes, memoryview | None]:
    """The JSON chunk, and the binary chunk if there is one."""
    if len(data) < 20:
        raise UnreadableError("truncated: it ends within its header")
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise UnreadableError(f"it is binary glTF version {version}; only 2 is supported")
    chunks: dict[bytes, memoryview] = {}
    start = 12
    while start + 8 <= min(length, len(data)) and len(chunks) < 2:
        size, kind = struct.unpack_from("<I4s", data, start)
        if start + 8 + size > len(data):
            raise UnreadableError("truncated or damaged: a chunk runs past the end of the file")
        chunks.setdefault(kind, memoryview(data)[start + 8 : start + 8 + size])
        start += 8 + size
    if b"JSON" not in chunks:
        raise UnreadableError("damaged: it has no JSON chunk")
    return bytes(chunks[b"JSON"]).rstrip(b"\0"), chunks.get(b"BIN\0")


def _parse(reading: Reading, text: bytes) -> schema.Document:
    with decoding("glTF"):
        # The standard parser takes the NaN that exporters leave in bounds, which are not used.
        tree = json.loads(text.decode("utf-8-sig", "replace"), parse_float=_number)
        preamble = msgspec.convert(tree, schema.Preamble, strict=False)
        version, needed = str(preamble.asset.version), preamble.asset.min_version
        if version.partition(".")[0] != "2" or needed != "2.0":
            shown = version if needed == "2.0" else needed
            raise UnreadableError(f"it is glTF {quoted(shown)}; only 2.0 is supported")
        if lacking := _lacking(preamble.extensions_required):
            raise UnreadableError(f"it requires an extension that is not supported: {lacking}")
        for name in sorted(codecs.DECODERS.keys() & preamble.extensions_required):
            if not codecs.can_decode(name):
                raise UnreadableError(f"it requires {name}; {codecs.advice()}")
        if lacking := _lacking(preamble.extensions_used):
            reading.warn(f"shown without these extensions: {lacking}")
        return msgspec.convert(tree, schema.Document, strict=False)


def _number(text: str) -> float:
    """The specification lets any integer be written as 4.0 or 4e0."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number


def _lacking(extensions: tuple[str, ...]) -> str:
    return ", ".join(quoted(name) for name in sorted(set(extensions) - schema.EXTENSIONS)[:20])
