"""Test files, made without the code under test."""

import itertools
import struct
import zlib

import numpy as np
import OpenEXR
import OpenImageIO as oiio

# IEC 61966-2-1, to more places than it prints.
XYZ_FROM_REC709 = np.array(
    [[0.412391, 0.357584, 0.180481], [0.212639, 0.715169, 0.072192], [0.019331, 0.119195, 0.950532]]
)
RADIANCE_HEADER = "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n"


def light(height=23, width=37, channels=3, dtype=np.float32, seed=0):
    """Noise over twelve stops, in which any misplaced pixel or channel shows."""
    stops = np.random.default_rng(seed).uniform(-6, 6, (height, width, channels))
    return np.exp2(stops).astype(dtype)


def codes(height=23, width=37, channels=3, dtype=np.uint8):
    top = np.iinfo(dtype).max
    return np.random.default_rng(1).integers(0, top, (height, width, channels), dtype, True)


def linear(encoded, white=None):
    """Integer sRGB codes with straight alpha, as premultiplied light."""
    values = encoded / (white or np.iinfo(encoded.dtype).max)
    result = np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
    if values.shape[2] in (2, 4):
        result[..., -1] = 1
        result *= values[..., -1:]
    return result


def saved(path, data):
    path.write_bytes(data)
    return path


def oiio_pixels(path, part=0):
    config = oiio.ImageSpec()
    config["oiio:UnassociatedAlpha"] = 1
    file = oiio.ImageInput.open(str(path), config)
    assert file, oiio.geterror()
    pixels = file.read_image(part, 0, 0, file.spec(part, 0).nchannels, oiio.FLOAT)
    file.close()
    return pixels


def exr_part(channels, name="", compression="ZIP", tile_px=None, **header):
    header["compression"] = getattr(OpenEXR, f"{compression}_COMPRESSION")
    if tile_px:
        header["tiles"] = OpenEXR.TileDescription()
        header["tiles"].xSize, header["tiles"].ySize = tile_px
    header.setdefault("type", OpenEXR.tiledimage if tile_px else OpenEXR.scanlineimage)
    return OpenEXR.Part(header, {key: np.ascontiguousarray(v) for key, v in channels.items()}, name)


def exr(path, channels, **options):
    return exr_parts(path, [exr_part(channels, **options)])


def exr_parts(path, parts):
    OpenEXR.File(parts).write(str(path))
    return path


def exr_header_bytes(data):
    """The library ends a header with `type`, unless an attribute sorts after that."""
    return data.index(b"image\0", data.index(b"type\0string\0")) + len(b"image\0")


def subsampled_exr(path, channels, **header):
    """Uncompressed floats, where a smaller array is a subsampled channel."""
    height, width = channels["Y"].shape
    stand_ins = dict.fromkeys(channels, np.zeros((height, width), np.float32))
    data = bytearray(exr(path, stand_ins, compression="NO", **header).read_bytes())
    del data[exr_header_bytes(data) :]
    lines = [b""] * height
    for name, plane in sorted(channels.items()):
        step = height // len(plane)
        at = data.index(b"\0" + name.encode() + b"\0\2") + len(name) + 10
        data[at : at + 8] = struct.pack("<2i", step, step)
        for row, values in enumerate(plane):
            lines[row * step] += values.astype("<f4").tobytes()
    chunks = [struct.pack("<2i", y, len(line)) + line for y, line in enumerate(lines)]
    offsets = np.cumsum([len(data) + 8 * height, *map(len, chunks[:-1])], dtype="<u8")
    return saved(path, data + offsets.tobytes() + b"".join(chunks))


def planes(names, pixels):
    return {name: pixels[..., index] for index, name in enumerate(names)}


def deep_exr(path, names, samples, size=(3, 2), tile_px=0):
    """`samples` maps (x, y) to a list of samples, each with a value for every channel."""
    spec = oiio.ImageSpec(*size, len(names), oiio.FLOAT)
    spec.channelnames, spec.deep = tuple(names), True
    spec.tile_width = spec.tile_height = tile_px
    spec["compression"] = "zips"
    picture = oiio.ImageBuf(spec)
    for (x, y), stack in samples.items():
        picture.set_deep_samples(x, y, 0, len(stack))
        for (index, sample), channel in itertools.product(enumerate(stack), range(len(names))):
            picture.set_deep_value(x, y, 0, channel, index, sample[channel])
    picture.set_write_tiles(tile_px, tile_px)
    assert picture.write(str(path)), picture.geterror()
    return path


def random_rgbe(random, height, width):
    """Normalised pixels and black ones, in runs of every length."""
    count = height * width
    pixels = random.integers(0, 256, (count, 4), np.uint8)
    pixels[np.arange(count), random.integers(0, 3, count)] |= 128
    pixels[:, 3] = random.integers(100, 160, count)
    pixels[random.random(count) < 0.05] = 0
    lengths = random.choice([1, 2, 5, 300], count, p=[0.8, 0.1, 0.09, 0.01])
    return pixels.repeat(lengths, axis=0)[:count].reshape(height, width, 4)


def radiance_values(rgbe):
    exponent = rgbe[..., 3:].astype(int)
    return np.where(exponent > 0, (rgbe[..., :3] + 0.5) * 2.0 ** (exponent - 136), 0)


def flat_scanline(rgbe):
    return rgbe.tobytes()


def old_scanline(rgbe):
    data = bytearray()
    for pixel, run in itertools.groupby(map(bytes, rgbe)):
        data += pixel
        repeats = len(list(run)) - 1
        while repeats:
            data += bytes([1, 1, 1, repeats & 255])
            repeats >>= 8
    return bytes(data)


def new_scanline(rgbe):
    if not 8 <= len(rgbe) < 2**15:
        return flat_scanline(rgbe)
    data = bytearray(b"\2\2" + len(rgbe).to_bytes(2))
    for plane in rgbe.T:
        for start in range(0, len(plane), 127):
            piece = plane[start : start + 127].tobytes()
            is_run = len(set(piece)) == 1
            data += bytes([128 + len(piece), piece[0]] if is_run else [len(piece), *piece])
    return bytes(data)


CODINGS = {
    "flat": [flat_scanline],
    "old": [old_scanline],
    "new": [new_scanline],
    "mixed": [new_scanline, old_scanline, flat_scanline],
}


def radiance(rgbe, coding="new", header=RADIANCE_HEADER, resolution="-Y {0} +X {1}\n"):
    """`rgbe` is in file order."""
    coders = itertools.cycle(CODINGS[coding])
    text = header + resolution.format(*rgbe.shape)
    return text.encode() + b"".join(next(coders)(scanline) for scanline in rgbe)


def pfm(pixels, scale=-1.0, header="{magic}\n{width} {height}\n{scale}\n"):
    height, width, channels = pixels.shape
    magic = "PF" if channels == 3 else "Pf"
    text = header.format(magic=magic, width=width, height=height, scale=scale)
    return text.encode() + pixels[::-1].astype("<f4" if scale < 0 else ">f4").tobytes()


def png_chunk(kind, content):
    checksum = zlib.crc32(kind + content)
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", checksum)
