"""AVIF and HEIC, with any gain map. Their decoders give codes, and the rest is read here."""

from dataclasses import replace
from typing import Any

from viewer.formats.decoding.exif import MAKER_NOTE_TAG, exif_tags, exposure_metadata
from viewer.formats.decoding.request import Request, UnreadableError, decoding
from viewer.formats.encoding.description import SRGB_CODES
from viewer.formats.gain_maps.gain_map import Gains, unusable_notice, with_gain_map
from viewer.formats.gain_maps.metadata import APPLE_MAP_TYPE, from_apple, from_iso
from viewer.formats.heif.items import Item, Items
from viewer.formats.heif.pictures import coded_items, decode, stated_colour
from viewer.formats.image import Image, plausible_aspect
from viewer.formats.pixels.samples import FIRST_FRAME_NOTICE, image_from_samples, with_notices

_ANIMATED_BRANDS = (b"avis", b"hevc", b"msf1")


def read(request: Request) -> Image:
    data = request.path.read_bytes()
    with decoding("AVIF" if b"avi" in data[8:32] else "HEIC"):
        items = Items(data)
        item = items.sources(items.primary)[0] if items.primary.kind == b"tmap" else items.primary
        tags = _exif(items, item)
        base = replace(_base(items, item, request), metadata=exposure_metadata(tags))
    if data[8:12] in _ANIMATED_BRANDS:
        base = with_notices(base, FIRST_FRAME_NOTICE)
    elif others := items.other_pictures():
        base = with_notices(base, f"Of its {len(others) + 1} pictures, the primary one is shown.")
    try:
        with decoding("gain map"):
            if not (found := _find_gain_map(items, item, tags.get(MAKER_NOTE_TAG))):
                return base
            map_item, gains, describer = found
            codes, white_code, _ = decode(items, map_item, item, request)
            other = stated_colour(items, describer, 3) if describer else None
    except UnreadableError as error:
        return with_notices(base, unusable_notice(error.__cause__ or error))
    stops = gains.stops(codes, white_code)
    primaries = other.chromaticities if other else None
    return with_gain_map(base, stops, gains, request.layer, primaries)


def _base(items: Items, item: Item, request: Request) -> Image:
    codes, white_code, is_premultiplied = decode(items, item, item, request)
    description = stated_colour(items, item, 3 if codes.shape[2] >= 3 else 1)
    if description is None and white_code > 255:
        description = SRGB_CODES.in_place_of("It has more than 8 bits and states no colour")
    image = image_from_samples(
        codes,
        description or SRGB_CODES,
        request.override,
        white_code=white_code,
        is_premultiplied=is_premultiplied,
        progress=request.stage(0.5, 0.8),
    )
    is_avif = coded_items(items, item)[0].kind == b"av01"
    return replace(image, file_format="AVIF" if is_avif else "HEIC", pixel_aspect=_aspect(item))


def _aspect(item: Item) -> float:
    spacing = b"".join(item.all(b"pasp"))
    across, down = int.from_bytes(spacing[:4]) or 1, int.from_bytes(spacing[4:8]) or 1
    is_on_its_side = sum(each[0] for each in item.all(b"irot")) % 2
    return plausible_aspect(down / across if is_on_its_side else across / down)


def _exif(items: Items, item: Item) -> dict[int, Any]:
    """Its orientation is not used: the item's own properties say that."""
    for each in items.referring_to(item, b"cdsc"):
        if each.kind == b"Exif":
            content = items.content(each)
            return exif_tags(content[4 + int.from_bytes(content[:4]) :])
    return {}


def _find_gain_map(
    items: Items, base: Item, maker_note: object
) -> tuple[Item, Gains, Item | None] | None:
    """The map, its meaning, and the item that describes the colour of the result."""
    for result in items.of_kind(b"tmap"):
        if (sources := items.sources(result))[:1] == [base]:
            if len(sources) != 2:
                raise ValueError("it is missing from the file")
            content = items.content(result)
            if any(content[:1]):
                raise ValueError(f"it is of version {content[0]}")
            if result is not items.primary and items.is_preferred(base, result):
                raise ValueError("the file prefers the picture without it")
            return sources[1], from_iso(content[1:]), result
    for each in items.referring_to(base, b"auxl"):
        if APPLE_MAP_TYPE in b"".join(each.all(b"auxC")):
            notes = [note for note in items.referring_to(each, b"cdsc") if note.kind == b"mime"]
            return each, from_apple(items.content(notes[0]) if notes else b"", maker_note), None
    return None
