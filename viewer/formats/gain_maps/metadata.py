"""The three ways of saying what a gain map means: ISO 21496-1, Adobe's XMP, and Apple's.

Each reader raises ValueError for metadata that is there and cannot be used.
"""

import math
import re
import struct
from xml.etree import ElementTree

from viewer.formats.gain_maps.gain_map import Gains

ADOBE_NAMESPACE = "http://ns.adobe.com/hdr-gain-map/1.0/"
APPLE_NAMESPACE = "http://ns.apple.com/HDRGainMap/1.0/"
APPLE_MAP_TYPE = b"urn:com:apple:photo:2020:aux:hdrgainmap"
_USUAL_OFFSET = 1 / 64
_THREE_CHANNELS, _BASE_PRIMARIES = 0x80, 0x40
# Of the standard's drafts, which libultrahdr has written.
_ONE_DENOMINATOR, _BACKWARD = 0x08, 0x04
_DENOMINATOR = 1_000_000
_APPLE_NOTE = b"Apple iOS\0"
_APPLE_HEADROOM_TAG, _APPLE_GAIN_TAG = 33, 48


def from_iso(data: bytes) -> Gains:
    try:
        least_version, _, flags = struct.unpack_from(">HHB", data)
        if least_version:
            raise ValueError(f"it is of version {least_version}")
        count = 2 + 5 * (3 if flags & _THREE_CHANNELS else 1)
        if flags & _ONE_DENOMINATOR:
            denominator, *numerators = struct.unpack_from(f">I{count}i", data, 5)
            numbers = [numerator / denominator for numerator in numerators]
        else:
            pairs = struct.unpack_from(">" + "iI" * count, data, 5)
            numbers = [pairs[at] / pairs[at + 1] for at in range(0, len(pairs), 2)]
    except (struct.error, ZeroDivisionError):
        raise ValueError("its metadata is damaged") from None
    base_headroom, other_headroom = numbers[:2]
    least, most, gamma, base_offset, other_offset = (tuple(numbers[2 + i :: 5]) for i in range(5))
    is_base_hdr = base_headroom > other_headroom or bool(flags & _BACKWARD)
    offsets = (other_offset, base_offset) if is_base_hdr else (base_offset, other_offset)
    headroom = max(base_headroom, other_headroom)
    return Gains(least, most, headroom, gamma, *offsets, is_base_hdr, bool(flags & _BASE_PRIMARIES))


def as_iso(gains: Gains) -> bytes:
    """For an SDR base, and one set of numbers for all channels."""
    lists = gains.least_stops, gains.most_stops, gains.gamma, gains.sdr_offset, gains.hdr_offset
    numbers = [0, gains.headroom_stops, *(each[0] for each in lists)]
    fractions = (struct.pack(">iI", round(each * _DENOMINATOR), _DENOMINATOR) for each in numbers)
    return struct.pack(">HHB", 0, 0, _BASE_PRIMARIES) + b"".join(fractions)


def from_adobe(xmp: bytes) -> Gains | None:
    """Ultra HDR uses the same. None if the XMP is not a gain map's."""
    fields = _xmp_fields(xmp, ADOBE_NAMESPACE)
    if "GainMapMax" not in fields:
        return None

    def numbers(name: str, default: float) -> tuple[float, ...]:
        return tuple(map(float, fields.get(name, []))) or (default,)

    most = numbers("GainMapMax", 0)
    return Gains(
        numbers("GainMapMin", 0),
        most,
        numbers("HDRCapacityMax", max(most))[0],
        numbers("Gamma", 1),
        numbers("OffsetSDR", _USUAL_OFFSET),
        numbers("OffsetHDR", _USUAL_OFFSET),
        is_base_hdr="true" in map(str.lower, fields.get("BaseRenditionIsHDR", [])),
    )


def from_apple(xmp: bytes, maker_note: object) -> Gains:
    """Newer files state their headroom. For older ones Apple gives a formula of two notes."""
    if stated := _xmp_fields(xmp, APPLE_NAMESPACE).get("HDRGainMapHeadroom"):
        stops = math.log2(max(float(stated[0]), 1))
    else:
        notes = _apple_fractions(maker_note)
        if _APPLE_HEADROOM_TAG not in notes:
            raise ValueError("its headroom is not stated")
        gain = notes.get(_APPLE_GAIN_TAG, 0.0)
        if notes[_APPLE_HEADROOM_TAG] < 1:
            stops = 1.8 - 20 * gain if gain <= 0.01 else 1.601 - 0.101 * gain
        else:
            stops = 3 - 70 * gain if gain <= 0.01 else 2.303 - 0.303 * gain
        stops = max(stops, 0)
    return Gains((0.0,), (stops,), stops, is_apple=True)


def _xmp_fields(xmp: bytes, namespace: str) -> dict[str, list[str]]:
    """A field may be an attribute, an element, or an element that holds a list."""
    if namespace.encode() not in xmp:
        return {}
    # The root element alone, so that the file can define no entities.
    root = re.search(rb"<((?:\w+:)?(?:xmpmeta|RDF))\b.*</\1>", xmp[: 2**17], re.DOTALL)
    try:
        elements = ElementTree.fromstring(root[0] if root else b"").iter()
    except ElementTree.ParseError:
        raise ValueError("its XMP is damaged") from None
    prefix, fields = f"{{{namespace}}}", {}
    for element in elements:
        texts = {name: [value] for name, value in element.attrib.items()}
        texts[element.tag] = list(element.itertext()) if element.tag.startswith(prefix) else []
        for name, values in texts.items():
            if name.startswith(prefix):
                fields[name.removeprefix(prefix)] = " ".join(values).replace(",", " ").split()
    return fields


def _apple_fractions(note: object) -> dict[int, float]:
    """The signed fractions of a maker note, which is a big-endian TIFF directory at byte 14."""
    if not (isinstance(note, bytes) and note.startswith(_APPLE_NOTE)):
        return {}
    found = {}
    try:
        entries = note[16:][: 12 * int.from_bytes(note[14:16])]
        for tag, kind, _, at in struct.iter_unpack(">HHII", entries):
            if kind == 10 and (fraction := struct.unpack_from(">ii", note, at))[1]:
                found[tag] = fraction[0] / fraction[1]
    except struct.error:
        pass
    return found
