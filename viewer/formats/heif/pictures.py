"""The codes of one picture in an AVIF or HEIC file, upright, and what is stated of their colour."""

import struct
from collections import Counter
from typing import NamedTuple

import imagecodecs
import numpy as np

from viewer.formats.decoding import extras
from viewer.formats.decoding.request import Request, UnreadableError
from viewer.formats.encoding.description import SRGB_CODES, Description, from_cicp
from viewer.formats.encoding.icc import from_profile
from viewer.formats.heif.av1 import sequence_header
from viewer.formats.heif.items import Item, Items
from viewer.formats.pixels.bands import THREAD_COUNT

_TURNS = (b"irot", b"imir")
# A decoder scales a picture to its stated size, which may rightly differ a little.
_MOST_SCALING = 4
_PADDED_PIXELS = 64 * 64
# HEVC spends a good part of a bit on each block, and none is larger than 64×64.
_HEVC_MAX_PIXELS_PER_BYTE = 2**18


class Decoded(NamedTuple):
    codes: np.ndarray
    white_code: int
    is_premultiplied: bool = False


def coded_items(items: Items, item: Item) -> list[Item]:
    """Itself, or the tiles that it is made of."""
    found = [item] if item.kind in (b"av01", b"hvc1") else items.sources(item)
    found = items.sources(found[0]) if found and found[0].kind == b"grid" else found
    if not found or any(each.kind not in (b"av01", b"hvc1") for each in found):
        name = (found[0] if found else item).kind.decode("ascii", "replace")
        raise UnreadableError(f"HEIF pictures coded as {name!r} are not supported")
    return found


def stated_colour(items: Items, item: Item, colour_count: int) -> Description | None:
    """An ICC profile comes before the codes, unless those say PQ or HLG."""
    first = (items.sources(item) or [item])[0] if item.kind != b"tmap" else item
    stated = {each[:4]: each[4:] for each in (*first.all(b"colr"), *item.all(b"colr"))}
    cicp = struct.unpack_from(">HH", stated[b"nclx"]) if b"nclx" in stated else None
    if not cicp and first.kind == b"av01":
        cicp = sequence_header(items.content(first, 1024)).cicp
    by_codes = from_cicp(*cicp) if cicp else None
    profile = stated.get(b"prof") or stated.get(b"rICC")
    if profile and not (by_codes and by_codes.transfer.is_hdr):
        return from_profile(profile, colour_count, by_codes or SRGB_CODES)
    return by_codes


def decode(items: Items, item: Item, base: Item, request: Request) -> Decoded:
    """A gain map that states no orientation of its own takes that of its `base`."""
    tiles = coded_items(items, item)
    _check(items, item, tiles, request)
    turned_as = item if any(map(item.all, _TURNS)) else base
    if tiles[0].kind == b"hvc1":  # libheif crops and turns by itself
        decoded = _decode_hevc(items.file_showing(item))
        is_upright = turned_as is item
        return decoded if is_upright else decoded._replace(codes=_turned(decoded.codes, base))
    codes = imagecodecs.avif_decode(items.file_showing(item), numthreads=THREAD_COUNT)
    codes = _cropped(np.atleast_3d(codes), item if item.all(b"clap") else base)
    bits = sequence_header(items.content(tiles[0], 1024)).bits
    return Decoded(_turned(codes, turned_as), 2**bits - 1)


def _check(items: Items, item: Item, tiles: list[Item], request: Request) -> None:
    width, height = item.size
    request.check_size(width, height)
    if item.kind == b"grid":  # Its canvas has a size of its own.
        grid = items.content(item, 12)
        width, height = struct.unpack_from(">II" if grid[1] & 1 else ">HH", grid, 4)
        request.check_size(width, height)
    if not all(map(items.is_whole, tiles)):
        raise UnreadableError("the file is truncated")
    held_pixels = 0
    for tile, uses in Counter(tiles).items():
        request.check_size(*tile.size)
        stated_pixels = tile.size[0] * tile.size[1]
        if tile.kind == b"av01":
            coded = sequence_header(items.content(tile, 1024)).size
            request.check_size(*coded)
            smaller, larger = sorted((stated_pixels, coded[0] * coded[1]))
            is_sound = larger <= _MOST_SCALING * smaller + _PADDED_PIXELS
        else:
            size_bytes = sum(end - start for start, end in tile.extents)
            is_sound = stated_pixels <= size_bytes * _HEVC_MAX_PIXELS_PER_BYTE
        if not is_sound:
            raise request.too_short(*tile.size)
        held_pixels += stated_pixels * uses
    if max(width * height, item.size[0] * item.size[1]) > held_pixels:
        raise request.too_short(*max((width, height), item.size))


def _decode_hevc(data: bytes) -> Decoded:
    file = extras.HEIC.load("HEIC").open_heif(data, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    codes = np.atleast_3d(np.asarray(file).copy())  # The view would outlive libheif's memory.
    bits = file.info["bit_depth"] if codes.itemsize > 1 else 8
    return Decoded(codes, 2**bits - 1, file.premultiplied_alpha)


def _cropped(codes: np.ndarray, item: Item) -> np.ndarray:
    """To the item's clean aperture, in proportion if the codes are of another size."""
    for aperture in item.all(b"clap"):
        numbers = struct.unpack_from(">4IiIiI", aperture)
        width, height, right, down = (numbers[at] / numbers[at + 1] for at in range(0, 8, 2))
        spans = []
        for axis, (kept, shift) in enumerate([(height, down), (width, right)]):
            whole = item.size[1 - axis]
            start, scale = (whole - kept) / 2 + shift, codes.shape[axis] / whole
            if not (kept >= 1 and -0.5 <= start <= whole - kept + 0.5):
                raise ValueError("it is cropped to an area outside itself")
            first = min(max(round(start * scale), 0), codes.shape[axis] - 1)
            spans.append(slice(first, first + max(round(kept * scale), 1)))
        codes = codes[spans[0], spans[1]]
    return codes


def _turned(codes: np.ndarray, item: Item) -> np.ndarray:
    for kind, content in item.properties:
        if kind == b"irot":
            codes = np.rot90(codes, content[0] & 3)
        elif kind == b"imir":
            codes = np.flip(codes, content[0] & 1)
    return codes
