"""A JPEG with a gain map, described both as Ultra HDR and by ISO 21496-1."""

import math
import struct

import imagecodecs
import numpy as np
import PIL.Image

from viewer.colour import linear_from_srgb
from viewer.formats.gain_maps.gain_map import Gains
from viewer.formats.gain_maps.metadata import ADOBE_NAMESPACE, as_iso
from viewer.formats.jpeg.segments import (
    ISO_GAIN_MAP,
    JFIF_END,
    MULTI_PICTURE,
    XMP,
    packed_segment,
    with_segments,
)
from viewer.formats.writing.display import Extras, jpeg_segments
from viewer.formats.writing.jpeg import encoded_jpeg

_OFFSET = 1 / 64
"""Added to both pictures, so that the ratio of two blacks is 1."""
_LEAST_STOPS = 1 / 64
"""Decoders divide by the headroom, and by the span of the gains."""
_CONTAINER_NAMESPACE = "http://ns.google.com/photos/1.0/container/"
_PRIMARY_PICTURE = 0x030000
_MAP_STEPS = ((1, 95), (1, 90), (1, 80), (2, 90), (2, 80), (4, 85), (4, 70), (8, 70), (16, 50))
"""Reductions of the map's sides, each with a quality, from the best to the smallest."""
_SEGMENT_HEADS_BYTES = 200
_LEAST_ROOM_BYTES = 4000
"""The map may add half to its base, or this much to that of a tiny picture."""


def encoded_gain_map_jpeg(base_codes: np.ndarray, light: np.ndarray, extras: Extras) -> bytes:
    """`base_codes` are those of `extras.output`. `light` is in its primaries, with white at 1."""
    base = encoded_jpeg(base_codes, extras.quality)
    # Against the base as it will be decoded, so that the map makes up for its rounding.
    map_codes, gains = _gain_map(imagecodecs.jpeg8_decode(base), light)
    meaning = packed_segment(XMP, _map_xmp(gains)) + packed_segment(ISO_GAIN_MAP, as_iso(gains))
    described_bytes = len(meaning) + len(_base_xmp(len(base))) + _SEGMENT_HEADS_BYTES
    room_bytes = max(len(base) // 2 - described_bytes, _LEAST_ROOM_BYTES)
    gain_map = with_segments(_best_within(map_codes, room_bytes), meaning)
    segments = (
        jpeg_segments(extras)
        + packed_segment(XMP, _base_xmp(len(gain_map)))
        + packed_segment(ISO_GAIN_MAP, bytes(4))  # only its version
    )
    index_bytes = len(_picture_index(0, 0, 0))
    base_bytes = len(base) + len(segments) + index_bytes
    segments += _picture_index(JFIF_END + len(segments), base_bytes, len(gain_map))
    return with_segments(base, segments) + gain_map


def _best_within(map_codes: np.ndarray, room_bytes: int) -> bytes:
    whole = PIL.Image.fromarray(map_codes)
    for reduction, quality in _MAP_STEPS:
        size = tuple(math.ceil(side / reduction) for side in whole.size)
        codes = np.asarray(whole.resize(size, PIL.Image.Resampling.BOX))  # type: ignore[arg-type]
        if len(data := encoded_jpeg(codes, quality)) <= room_bytes:
            break
    return data


def _gain_map(base_codes: np.ndarray, light: np.ndarray) -> tuple[np.ndarray, Gains]:
    """In colour, so that a highlight gets back the colour that it had lost."""
    base = (linear_from_srgb(np.arange(256) / 255) + _OFFSET).astype(np.float32)
    stops = np.log2((light + np.float32(_OFFSET)) / base[base_codes])
    least, most = min(float(stops.min()), 0.0), max(float(stops.max()), _LEAST_STOPS)
    stops -= least
    stops *= 255 / (most - least)
    headroom = max(math.log2(max(float(light.max()), 1)), _LEAST_STOPS)
    gains = Gains((least,), (most,), headroom, sdr_offset=(_OFFSET,), hdr_offset=(_OFFSET,))
    return np.rint(stops).astype(np.uint8), gains


def _picture_index(at: int, base_bytes: int, map_bytes: int) -> bytes:
    """The Multi-Picture Format's segment (CIPA DC-007), for a place `at` bytes into the file."""
    origin = at + len(packed_segment(MULTI_PICTURE, b""))
    directory = struct.pack(">2sHIH", b"MM", 42, 8, 3)
    directory += struct.pack(">HHI4s", 0xB000, 7, 4, b"0100")  # version
    directory += struct.pack(">HHII", 0xB001, 4, 1, 2)  # the number of pictures
    directory += struct.pack(">HHIII", 0xB002, 7, 32, len(directory) + 16, 0)  # their entries
    entries = struct.pack(">III4x", _PRIMARY_PICTURE, base_bytes, 0)
    entries += struct.pack(">III4x", 0, map_bytes, max(base_bytes - origin, 0))
    return packed_segment(MULTI_PICTURE, directory + entries)


def _base_xmp(map_bytes: int) -> bytes:
    items = "".join(
        f'<rdf:li rdf:parseType="Resource"><Container:Item {item} Item:Mime="image/jpeg"/></rdf:li>'
        for item in (
            'Item:Semantic="Primary"',
            f'Item:Semantic="GainMap" Item:Length="{map_bytes}"',
        )
    )
    return _xmp(
        f'xmlns:Container="{_CONTAINER_NAMESPACE}" xmlns:Item="{_CONTAINER_NAMESPACE}item/"',
        f"<Container:Directory><rdf:Seq>{items}</rdf:Seq></Container:Directory>",
    )


def _map_xmp(gains: Gains) -> bytes:
    numbers = {
        "GainMapMin": gains.least_stops[0],
        "GainMapMax": gains.most_stops[0],
        "Gamma": gains.gamma[0],
        "OffsetSDR": gains.sdr_offset[0],
        "OffsetHDR": gains.hdr_offset[0],
        "HDRCapacityMin": 0,
        "HDRCapacityMax": gains.headroom_stops,
    }
    fields = " ".join(f'hdrgm:{name}="{value:.6f}"' for name, value in numbers.items())
    return _xmp(f'{fields} hdrgm:BaseRenditionIsHDR="False"')


def _xmp(attributes: str, elements: str = "") -> bytes:
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f'<rdf:Description rdf:about="" xmlns:hdrgm="{ADOBE_NAMESPACE}" hdrgm:Version="1.0" '
        f"{attributes}>{elements}</rdf:Description></rdf:RDF></x:xmpmeta>"
    ).encode()
