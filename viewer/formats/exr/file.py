"""OpenEXR files."""

import io
from dataclasses import replace
from typing import BinaryIO, NamedTuple

import numpy as np
import OpenEXR

from viewer.formats.decoding.quiet import openexr_muted
from viewer.formats.decoding.request import Request, UnreadableError, decoding
from viewer.formats.encoding.description import LINEAR_REC709, Description
from viewer.formats.encoding.transfer import LINEAR
from viewer.formats.exr.chunks import Block, locate_chunks, no_pixels, plan_blocks, repack
from viewer.formats.exr.colour import is_finished, stated_colour
from viewer.formats.exr.cryptomatte import manifest, matte_image, rank_layers
from viewer.formats.exr.header import Part, Window, read_parts
from viewer.formats.exr.layers import Layer, choose_layer, list_layers, single_channels
from viewer.formats.exr.samples import flatten_deep, rgb_from_chroma_in_place
from viewer.formats.exr.spectral import with_spectra, xyz_weights
from viewer.formats.exr.tags import attributes, tagged
from viewer.formats.exr.whole import read_whole, start_library_threads
from viewer.formats.image import Image, plausible_aspect
from viewer.formats.pixels.bands import run_in_parallel
from viewer.formats.pixels.passes import COLOUR_KINDS, as_pass
from viewer.formats.pixels.primaries import Unconverted, is_quick_to_convert
from viewer.formats.pixels.samples import image_from_samples
from viewer.formats.pixels.tags import LightTags

_BLOCK_BYTES = 2**22
# The library makes a Python object for every deep pixel, and holds the GIL meanwhile.
_DEEP_BLOCK_PIXELS = 2**14


def read(request: Request) -> Image:
    with request.path.open("rb") as file:
        parts = read_parts(file, request.size_bytes)
    layers = with_spectra(list_layers(parts))
    layer = choose_layer(layers, request.layer)
    part, display = layer.part, layer.part.display_window
    stated = stated_colour(layer, parts[0])
    is_colour = layer.kind in COLOUR_KINDS
    description = stated.overridden(request.override) if is_colour else LINEAR_REC709
    is_computed = description.rec709_from_stored is not None or description.transfer is not LINEAR

    if ranks := rank_layers(layer, layers):
        decoded = [_stored(request, parts, each, is_computed=True) for each in ranks]
        stored = decoded[0]
        pairs = [each.pixels for each in decoded if each.window == stored.window]
        image = matte_image(pairs, manifest(layer, parts, request.path))
    else:
        stored = _stored(request, parts, layer, is_computed)
        if layer.kind == "chroma":
            chroma = part.channels[layer.channels[1]]
            sampling = chroma.x_sampling, chroma.y_sampling
            rgb_from_chroma_in_place(stored.pixels, sampling, description.chromaticities)
        image = _image(stored.pixels, description, request.override.defers)
        if is_colour and is_finished(layer, parts[0]) and not description.transfer.is_hdr:
            image = replace(image, content="display")
        image = as_pass(image, layer.kind, len(layer.channels))

    notice = (
        "The file is incomplete, or still being written: "
        f"{stored.percent}% of its pixels are there."
    )
    image = replace(
        image,
        display_size=(display.width, display.height),
        data_offset=(stored.window.left - display.left, stored.window.top - display.top),
        display_origin=(display.left, display.top),
        pixel_aspect=plausible_aspect(part.positive_number("pixelAspectRatio") or 1.0),
        layer=layer.name,
        layers=tuple(each.name for each in layers),
        notices=(*image.notices, notice) if stored.percent < 100 else image.notices,
        is_partial=stored.percent < 100,
        metadata=part.metadata(),
        file_format="OpenEXR",
        sample_type=part.channels[layer.channels[0]].dtype.name,
        channels=tuple(each.name for each in single_channels(layers)),
    )
    return tagged(image)


def _image(pixels: np.ndarray, description: Description, may_defer: bool) -> Image:
    matrix = description.rec709_from_stored
    can_wait = may_defer and description.transfer is LINEAR and pixels.shape[2] >= 3
    if not (can_wait and matrix is not None and is_quick_to_convert(pixels, matrix)):
        return image_from_samples(pixels, description, is_premultiplied=True)
    as_stored = replace(description, chromaticities=LINEAR_REC709.chromaticities)
    image = image_from_samples(pixels, as_stored, is_premultiplied=True)
    return Unconverted.of(image, matrix, description.name)


class _Stored(NamedTuple):
    pixels: np.ndarray
    window: Window
    percent: int
    """Of the data window's pixels that the file holds, rounded down."""


def _stored(request: Request, parts: list[Part], layer: Layer, is_computed: bool) -> _Stored:
    """A layer's own values. With `is_computed` they are to be overwritten by others."""
    part, data = layer.part, layer.part.data_window
    for window in (data, part.display_window):
        request.check_size(window.width, window.height)
    with request.path.open("rb") as file:
        read_parts(file, request.size_bytes)
        offsets = locate_chunks(file, request.size_bytes, parts, part)
    block_pixels = _DEEP_BLOCK_PIXELS if part.is_deep else int(_BLOCK_BYTES / part.bytes_per_pixel)
    blocks = plan_blocks(part, offsets, block_pixels)
    if not blocks:
        raise no_pixels()
    present_pixels = sum(block.window.width * block.window.height for block in blocks)
    # A deep pixel takes at least the four bytes of its sample count.
    raw_bytes = present_pixels * (4 if part.is_deep else part.bytes_per_pixel)
    request.check_size(data.width, data.height, raw_bytes / part.compression.max_ratio)

    window = _bounds([block.window for block in blocks])
    percent = 100 * present_pixels // (data.width * data.height)
    is_plain = percent == 100 and len(parts) == 1 and layer.kind != "spectral"
    pixels = read_whole(request, layer) if is_plain else None
    if pixels is None:
        pixels = _decode(request, parts, layer, blocks, window, is_computed)
    return _Stored(pixels, window, percent)


def write(file: BinaryIO, pixels: np.ndarray, tags: LightTags | None = None) -> None:
    start_library_threads()
    header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage}
    header |= attributes(tags) if tags else {}
    channels = {"RGBA"[: pixels.shape[2]]: np.ascontiguousarray(pixels)}
    # In memory first: the library reports a failing stream by printing.
    encoded = io.BytesIO()
    OpenEXR.File(header, channels).write(encoded)
    file.write(encoded.getbuffer())


def _decode(
    request: Request,
    parts: list[Part],
    layer: Layer,
    blocks: list[Block],
    window: Window,
    is_computed: bool,
) -> np.ndarray:
    part = layer.part
    is_half = all(part.channels[name].dtype == np.float16 for name in layer.all_channels)
    is_computed = is_computed or part.is_deep or layer.kind in ("chroma", "spectral")
    # Two channels would be taken for grey and alpha, so a pair gets an empty third.
    colour_count = 1 if len(layer.channels) == 1 else 3
    pixels = np.zeros(
        (window.height, window.width, colour_count + bool(layer.alpha)),
        np.float16 if is_half and not is_computed else np.float32,
    )
    slots = [*range(min(len(layer.channels), 3)), -1]
    weights = xyz_weights(layer) if layer.kind == "spectral" else None

    def decode_block(block: Block) -> None:
        with request.path.open("rb") as file:
            packed = repack(file, request.size_bytes, parts, part, block)
        left, top = block.window.left - window.left, block.window.top - window.top
        target = pixels[top : top + block.window.height, left : left + block.window.width]
        with np.errstate(all="ignore"):
            planes = _planes(packed, layer)
            if weights is not None:
                planes[: len(weights)] = np.einsum("bc,bhw->chw", weights, planes[: len(weights)])
            for slot, plane in zip(slots, planes, strict=False):
                target[..., slot] = plane

    run_in_parallel(decode_block, blocks, request.progress)
    return pixels


def _planes(packed: bytes, layer: Layer) -> list[np.ndarray]:
    """The layer's channels in a repacked block, each at full resolution."""
    with decoding("OpenEXR file"), openexr_muted():
        decoded = OpenEXR.File(io.BytesIO(packed), separate_channels=True, num_threads=0)
        if not decoded.parts:
            raise UnreadableError("damaged OpenEXR file: its pixels cannot be decompressed")
        stored = {name: channel.pixels for name, channel in decoded.channels().items()}
        if layer.part.is_deep:
            return flatten_deep(stored, layer)
        planes = []
        for name in layer.all_channels:
            _, _, x_sampling, y_sampling = layer.part.channels[name]
            plane = stored[name]
            if (x_sampling, y_sampling) != (1, 1):
                plane = plane.repeat(y_sampling, axis=0).repeat(x_sampling, axis=1)
            planes.append(plane)
        return planes


def _bounds(windows: list[Window]) -> Window:
    left, top = min(each.left for each in windows), min(each.top for each in windows)
    right = max(each.left + each.width for each in windows)
    bottom = max(each.top + each.height for each in windows)
    return Window(left, top, right - left, bottom - top)
