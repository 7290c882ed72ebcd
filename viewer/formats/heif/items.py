"""The items of a HEIF file (ISO/IEC 23008-12): pictures, tiles, gain maps and metadata.

Damage raises ValueError or KeyError.
"""

from contextlib import suppress
from dataclasses import dataclass, field

from viewer.formats.decoding.boxes import Box, Fields, boxes

_IGNORED = b"skip"
_STILL_BRANDS = {b"avis": b"avif", b"hevc": b"heic", b"msf1": b"mif1", b"tmap": b"mif1"}


@dataclass(eq=False)
class Item:
    number: int
    kind: bytes
    entry: Box
    kind_at: int
    properties: list[tuple[bytes, bytes]] = field(default_factory=list)
    """The type and content of each, in the order in which they apply."""
    extents: list[tuple[int, int]] = field(default_factory=list)

    def all(self, kind: bytes) -> list[bytes]:
        return [content for each, content in self.properties if each == kind]

    @property
    def size(self) -> tuple[int, int]:
        """As coded, before any cropping or turning."""
        if not (stated := self.all(b"ispe")):
            raise ValueError("a picture has no size")
        return int.from_bytes(stated[0][4:8]), int.from_bytes(stated[0][8:12])


class Items:
    def __init__(self, data: bytes) -> None:
        self._data = data
        meta = next((box for box in boxes(data) if box.kind == b"meta"), None)
        self._parts = (
            {box.kind: box for box in boxes(data, meta.start + 4, meta.end)} if meta else {}
        )
        if not {b"pitm", b"iinf", b"iloc", b"iprp"} <= self._parts.keys():
            raise ValueError("it holds no still picture")
        self._items = {item.number: item for item in self._listed()}
        self._references: list[tuple[Box, Item, list[Item]]] = []
        self._read_locations()
        self._read_properties()
        self._read_references()
        fields = Fields(data, self._parts[b"pitm"])
        self._number_bytes = 4 if fields.version_and_flags()[0] else 2
        self.primary = self._item(fields.number(self._number_bytes))

    def of_kind(self, kind: bytes) -> list[Item]:
        return [item for item in self._items.values() if item.kind == kind]

    def content(self, item: Item, most_bytes: int = 2**20) -> bytes:
        found = b""
        for start, end in item.extents:
            found += self._data[start : min(end, start + most_bytes - len(found))]
        return found

    def is_whole(self, item: Item) -> bool:
        return all(end <= len(self._data) for _, end in item.extents)

    def sources(self, item: Item) -> list[Item]:
        """What it is derived from: a grid's tiles, or a base and its gain map."""
        found = (to for box, by, to in self._references if box.kind == b"dimg" and by is item)
        return next(found, [])

    def referring_to(self, item: Item, kind: bytes) -> list[Item]:
        return [by for box, by, to in self._references if box.kind == kind and item in to]

    def is_preferred(self, item: Item, other: Item) -> bool:
        """Whether a group of alternatives has both, and this one first."""
        groups = self._parts.get(b"grpl")
        for group in boxes(self._data, groups.start, groups.end) if groups else ():
            if group.kind == b"altr":
                fields = Fields(self._data, group)
                fields.number(8)  # its version, flags and own number
                numbers = [fields.number(4) for _ in range(fields.number(4))]
                if item.number in numbers and other.number in numbers:
                    return numbers.index(item.number) < numbers.index(other.number)
        return False

    def other_pictures(self) -> list[Item]:
        """Those that stand beside the primary one, as in a burst."""
        used = {each for box, _, to in self._references if box.kind == b"dimg" for each in to}
        used |= {by for box, by, _ in self._references if box.kind in (b"auxl", b"thmb")}
        pictures = [each for kind in (b"av01", b"hvc1", b"grid") for each in self.of_kind(kind)]
        return [each for each in pictures if each not in used and each is not self.primary]

    def file_showing(self, item: Item) -> bytes:
        """A copy in which this is the primary picture, which is all that decoders give."""
        data = bytearray(self._data)
        at = self._parts[b"pitm"].start + 4
        data[at : at + self._number_bytes] = item.number.to_bytes(self._number_bytes)
        data[item.entry.start + 3] &= 0xFE  # not hidden
        struck = [each.kind_at for each in self.of_kind(b"tmap")]
        struck += [self._parts[b"grpl"].kind_at] if b"grpl" in self._parts else []
        struck += [
            box.kind_at
            for box, by, _ in self._references
            if by.kind == b"tmap" or (by is item and box.kind == b"auxl")
        ]
        # An animation's tracks too: imagecodecs crashes when it is asked for one frame of them.
        with suppress(ValueError):  # Phones add data of their own after the last box.
            struck += (box.kind_at for box in boxes(self._data) if box.kind == b"moov")
        for at in struck:
            data[at : at + 4] = _IGNORED
        brands = next(boxes(self._data))
        for at in range(brands.start, brands.end - 3, 4):
            data[at : at + 4] = _STILL_BRANDS.get(self._data[at : at + 4], data[at : at + 4])
        return bytes(data)

    def _item(self, number: int) -> Item:
        if number not in self._items:
            raise ValueError(f"item {number} is missing")
        return self._items[number]

    def _listed(self) -> list[Item]:
        listing, found = self._parts[b"iinf"], []
        fields = Fields(self._data, listing)
        fields.number(4 if fields.version_and_flags()[0] else 2)
        for entry in boxes(self._data, fields.at, listing.end):
            fields = Fields(self._data, entry)
            number = fields.number(4 if fields.version_and_flags()[0] > 2 else 2)
            fields.number(2)
            found.append(Item(number, fields.number(4).to_bytes(4), entry, fields.at - 4))
        return found

    def _read_locations(self) -> None:
        fields = Fields(self._data, self._parts[b"iloc"])
        version, _ = fields.version_and_flags()
        offset_bytes, length_bytes = divmod(fields.number(1), 16)
        base_bytes, index_bytes = divmod(fields.number(1), 16)
        number_bytes = 4 if version > 1 else 2
        for _ in range(fields.number(number_bytes)):
            item = self._item(fields.number(number_bytes))
            is_inline = version and fields.number(2) & 15 == 1
            fields.number(2)
            base = fields.number(base_bytes) + (self._parts[b"idat"].start if is_inline else 0)
            # Extents of no bytes could be listed without end.
            for _ in range(min(fields.number(2), 2**16 if offset_bytes or length_bytes else 1)):
                fields.number(index_bytes if version else 0)
                start, length = base + fields.number(offset_bytes), fields.number(length_bytes)
                item.extents.append((start, start + length if length else len(self._data)))

    def _read_properties(self) -> None:
        whole, listed = self._parts[b"iprp"], []
        for part in boxes(self._data, whole.start, whole.end):
            if part.kind == b"ipco":
                inside = boxes(self._data, part.start, part.end)
                listed = [(box.kind, self._data[box.start : box.end]) for box in inside]
            elif part.kind == b"ipma":
                fields = Fields(self._data, part)
                version, flags = fields.version_and_flags()
                for _ in range(fields.number(4)):
                    item = self._items.get(fields.number(4 if version else 2))
                    for _ in range(fields.number(1)):
                        place = fields.number(2) & 0x7FFF if flags & 1 else fields.number(1) & 0x7F
                        if item and 0 < place <= len(listed):
                            item.properties.append(listed[place - 1])

    def _read_references(self) -> None:
        if not (whole := self._parts.get(b"iref")):
            return
        number_bytes = 4 if Fields(self._data, whole).version_and_flags()[0] else 2
        for box in boxes(self._data, whole.start + 4, whole.end):
            fields = Fields(self._data, box)
            by = self._items.get(fields.number(number_bytes))
            numbers = [fields.number(number_bytes) for _ in range(fields.number(2))]
            if by:
                to = [self._items[number] for number in numbers if number in self._items]
                self._references.append((box, by, to))
