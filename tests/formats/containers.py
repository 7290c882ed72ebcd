"""Files of today's formats, put together from their specifications or by other programs."""

import io
import struct
import subprocess
from dataclasses import dataclass, field
from functools import cache

import imagecodecs
import imageio_ffmpeg
import numpy as np
import OpenImageIO as oiio
import PIL.Image
import tifffile

from tests.formats.makers import XYZ_FROM_REC709, saved

APPLE_MAP = b"urn:com:apple:photo:2020:aux:hdrgainmap"


def ffmpeg(path, frames, options, rate="24"):
    """`frames` is (n, h, w, 3 or 4) uint8 or uint16."""
    deep, count = frames.itemsize > 1, frames.shape[3]
    layout = (("rgb24", "rgba"), ("rgb48le", "rgba64le"))[deep][count - 3]
    source = f"-f rawvideo -pix_fmt {layout} -s {frames.shape[2]}x{frames.shape[1]} -r {rate} -i -"
    return run_ffmpeg(f"{source} {options}", path, frames.tobytes())


def run_ffmpeg(options, path, data=b""):
    command = [
        imageio_ffmpeg.get_ffmpeg_exe(),
        "-v",
        "error",
        "-y",
        *options.split(),
        f"file:{path}",
    ]
    subprocess.run(command, input=data, check=True, capture_output=True)
    return path


def ycbcr(signal, bits, red, blue, is_full=False):
    """Planes of codes, by ITU-R BT.2100."""
    luma = signal @ [red, 1 - red - blue, blue]
    chroma = [(signal[..., 2] - luma) / (2 - 2 * blue), (signal[..., 0] - luma) / (2 - 2 * red)]
    if is_full:
        planes = [
            luma * (2**bits - 1),
            *(each * (2**bits - 1) + 2 ** (bits - 1) for each in chroma),
        ]
    else:
        planes = np.array([219 * luma + 16, *(224 * each + 128 for each in chroma)]) * 2 ** (
            bits - 8
        )
    return np.rint(planes).clip(0, 2**bits - 1).astype("<u2" if bits > 8 else "u1")


# ---- HEIF


def box(kind, *parts):
    content = b"".join(parts)
    return struct.pack(">I4s", len(content) + 8, kind) + content


def found_box(data, kind):
    at = data.index(kind) - 4
    return bytes(data[at : at + int.from_bytes(data[at : at + 4])])


def nclx(primaries, transfer, matrix=0):
    return box(b"colr", b"nclx", struct.pack(">HHHB", primaries, transfer, matrix, 0x80))


def ispe(width, height):
    return box(b"ispe", struct.pack(">4xII", width, height))


@dataclass
class Item:
    kind: bytes
    data: bytes
    properties: list = field(default_factory=list)
    references: dict = field(default_factory=dict)
    """Numbers of items, from 1."""
    is_hidden: bool = False


def av1_item(codes, *properties, bits=8, **options):
    codes = np.squeeze(codes)
    data = imagecodecs.avif_encode(codes, 100, speed=10, bitspersample=bits, **options)
    own = [found_box(data, kind) for kind in (b"ispe", b"av1C", b"pixi")]
    return Item(b"av01", found_box(data, b"mdat")[8:], [*own, *properties])


def hevc_item(codes, *properties, bits=8):
    """Lossless RGB, or grey."""
    planes = np.moveaxis(codes[..., [1, 2, 0]] if codes.shape[2] == 3 else codes, 2, 0)
    data = _hevc(planes.tobytes(), planes.shape, bits)
    own = [ispe(*codes.shape[1::-1]), found_box(data, b"hvcC")]
    return Item(b"hvc1", found_box(data, b"mdat")[8:], [*own, *properties])


@cache
def _hevc(planes, shape, bits):
    layout = ("gbrp" if shape[0] == 3 else "gray") + (f"{bits}le" if bits > 8 else "")
    options = (
        f"-v error -f rawvideo -pix_fmt {layout} -color_range pc -s {shape[2]}x{shape[1]} -i - "
        "-c:v libx265 -preset ultrafast -x265-params lossless=1:log-level=none:info=0 -tag:v hvc1 "
        "-movflags frag_keyframe+delay_moov -f mp4 -"
    )
    command = [imageio_ffmpeg.get_ffmpeg_exe(), *options.split()]
    return subprocess.run(command, input=planes, check=True, capture_output=True).stdout


def heif(*items, alternatives=()):
    """The first item is the primary one. `alternatives` are numbers, the preferred one first."""
    brand = b"avif" if any(item.kind == b"av01" for item in items) else b"heic"
    has_map = any(item.kind == b"tmap" for item in items)
    head = box(b"ftyp", brand, bytes(4), brand, b"mif1miaf", b"tmap" * has_map)
    entries, references, properties, links = [], [], [], []
    for number, item in enumerate(items, 1):
        name = b"\0application/rdf+xml\0" if item.kind == b"mime" else b"\0"
        entries += [
            box(b"infe", struct.pack(">BxxBHH", 2, item.is_hidden, number, 0), item.kind, name)
        ]
        for kind, to in item.references.items():
            references += [box(kind, struct.pack(f">HH{len(to)}H", number, len(to), *to))]
        links += [struct.pack(">HB", number, len(item.properties))]
        for each in item.properties:
            properties += [each]
            is_essential = each[4:8] in (b"av1C", b"hvcC", b"irot", b"imir", b"clap")
            links += [bytes([len(properties) | 0x80 * is_essential])]

    def meta(start):
        places = []
        for number, item in enumerate(items, 1):
            places += [struct.pack(">HHHII", number, 0, 1, start, len(item.data))]
            start += len(item.data)
        return box(
            b"meta",
            bytes(4),
            box(b"hdlr", bytes(8), b"pict", bytes(13)),
            box(b"pitm", struct.pack(">4xH", 1)),
            box(b"iloc", struct.pack(">4xBxH", 0x44, len(items)), *places),
            box(b"iinf", struct.pack(">4xH", len(items)), *entries),
            box(b"iref", bytes(4), *references) if references else b"",
            box(b"grpl", box(b"altr", struct.pack(">4x4I", 99, 2, *alternatives)))
            if alternatives
            else b"",
            box(
                b"iprp",
                box(b"ipco", *properties),
                box(b"ipma", struct.pack(">4xI", len(items)), *links),
            ),
        )

    body = box(b"mdat", *(item.data for item in items))
    return head + meta(len(head) + len(meta(0)) + 8) + body


# ---- Gain maps


def iso_gains(least, most, gamma=1.0, offsets=(1 / 64, 1 / 64), headrooms=None, flags=0x40):
    """ISO 21496-1, with one set of numbers for all channels. The base's offset is the first."""
    numbers = [*(headrooms or (0, most)), least, most, gamma, *offsets]
    pairs = (struct.pack(">iI", round(each * 2**16), 2**16) for each in numbers)
    return struct.pack(">HHB", 0, 0, flags) + b"".join(pairs)


def xmp(namespace, attributes):
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF '
        'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f'<rdf:Description xmlns:g="{namespace}" {attributes}/></rdf:RDF></x:xmpmeta>'
    ).encode()


def apple_xmp(headroom):
    attributes = f'g:HDRGainMapHeadroom="{headroom}" g:Type="{APPLE_MAP.decode()}"'
    return xmp("http://ns.apple.com/HDRGainMap/1.0/", attributes)


def jpeg(codes, *segments, **options):
    """Each segment is a marker and its content."""
    file = io.BytesIO()
    PIL.Image.fromarray(np.squeeze(codes)).save(file, "JPEG", quality=100, subsampling=0, **options)
    packed = (struct.pack(">BBH", 255, marker, len(each) + 2) + each for marker, each in segments)
    return file.getvalue()[:2] + b"".join(packed) + file.getvalue()[2:]


def gain_map_heif(coded, base, gains, metadata, *properties, version=0, alternatives=(2, 1)):
    described = [ispe(*base.shape[1::-1]), nclx(1, 16)]
    gain_item = coded(gains, nclx(2, 2, 6 * (gains.shape[2] == 1)))
    gain_item.is_hidden = True
    return heif(
        coded(base, nclx(1, 13), *properties),
        Item(b"tmap", bytes([version]) + metadata, described, {b"dimg": [1, 3]}),
        gain_item,
        alternatives=alternatives,
    )


# ---- Others


def dng(path, light, exposure=True, **options):
    """A mosaic of linear Rec.709, behind a grey thumbnail."""
    rows, columns = np.indices(light.shape[:2])
    mosaic = np.rint(light[rows, columns, rows % 2 + columns % 2].clip(0, 1) * 15000 + 1000)
    matrix = [n for each in np.linalg.inv(XYZ_FROM_REC709).flat for n in (round(each * 1e4), 10**4)]
    tags = [(50706, "B", 4, (1, 4, 0, 0)), (50708, "s", 0, "Test"), (50721, "2i", 9, matrix)]
    tags += [(50728, "2I", 3, (1,) * 6), (50778, "H", 1, 21), *options.pop("tags", ())]
    if exposure:
        tags += [(33434, "2I", 1, (1, 250)), (33437, "2I", 1, (28, 10)), (34855, "H", 1, 400)]
    sensor = [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2))]
    sensor += [(50714, "H", 1, 1000), (50717, "H", 1, 16000)]
    with tifffile.TiffWriter(path) as tiff:
        thumbnail = np.full((8, 8, 3), 128, np.uint8)
        tiff.write(thumbnail, subfiletype=1, subifds=1, extratags=tags, metadata=None)
        tiff.write(mosaic.astype(np.uint16), photometric="cfa", extratags=sensor, metadata=None)
    return path


def dds(size, data, dxgi, levels=1, is_cube=False, alpha_mode=0):
    head = struct.pack("<4s7I44x", b"DDS ", 124, 0x21007, size[1], size[0], 0, 0, levels)
    head += struct.pack("<II4s20x5I", 32, 4, b"DX10", 0x1000, 0xFE00 * is_cube, 0, 0, 0)
    return head + struct.pack("<5I", dxgi, 3, 4 * is_cube, 1, alpha_mode) + data


def legacy_dds(size, data, flags, bits, masks, fourcc=b""):
    head = struct.pack("<4s7I44x", b"DDS ", 124, 0x1007, size[1], size[0], 0, 0, 0)
    return (
        head + struct.pack("<II4s10I", 32, flags, fourcc, bits, *masks, 0x1000, 0, 0, 0, 0) + data
    )


def ktx2(size, data, vulkan, scheme=0, faces=1, colour=(1, 1, 0), **keys):
    """`colour` is the primaries, the transfer and the flags."""
    descriptor = struct.pack("<II2H4B12x", 28, 0, 2, 24, 1, *colour)
    pairs = [f"{key}\0{value}\0".encode() for key, value in keys.items()]
    listed = b"".join(struct.pack("<I", len(p)) + p + bytes(-len(p) % 4) for p in pairs)
    packed = bytes({0: bytes, 2: imagecodecs.zstd_encode, 3: imagecodecs.zlib_encode}[scheme](data))
    head = b"\xabKTX 20\xbb\r\n\x1a\n" + struct.pack(
        "<9I", vulkan, 1, *size, 0, 0, faces, 1, scheme
    )
    head += struct.pack(
        "<4I16x3Q", 104, 28, 132, len(listed), 132 + len(listed), len(packed), len(data)
    )
    return head + descriptor + listed + packed


def fits_unit(values, first="SIMPLE  = T", **cards):
    """`values` is in the file's order, or None for a header alone."""
    values = np.zeros((), "u1") if values is None else values
    axes = {f"NAXIS{axis}": side for axis, side in enumerate(values.shape[::-1], 1)}
    bits = 8 * values.itemsize * (-1 if values.dtype.kind == "f" else 1)
    cards = {"BITPIX": bits, "NAXIS": values.ndim, **axes, **cards}
    lines = [first, *(f"{name:8}= {value!r:>20} / remark" for name, value in cards.items()), "END"]
    head = "".join(line.ljust(80) for line in lines).encode()
    data = values.astype(values.dtype.newbyteorder(">")).tobytes() * bool(axes)
    return head + b" " * (-len(head) % 2880) + data + bytes(-len(data) % 2880)


def pam(codes, top, kind):
    height, width, count = codes.shape
    head = f"P7\n# note\nWIDTH {width}\nHEIGHT {height}\nDEPTH {count}\nMAXVAL {top}\n"
    return (
        f"{head}TUPLTYPE {kind}\nENDHDR\n".encode()
        + codes.astype(">u2" if top > 255 else "u1").tobytes()
    )


def psd(path, samples, profile=b"", resource=1039):
    height, width, count = samples.shape
    head = struct.pack(">4sH6xHIIHH", b"8BPS", 1, count, height, width, 8 * samples.itemsize, 3)
    resources = (
        b"8BIM" + struct.pack(">HHI", resource, 0, len(profile)) + profile if profile else b""
    )
    planes = np.moveaxis(samples, 2, 0).astype(samples.dtype.newbyteorder(">")).tobytes()
    sections = struct.pack(">II", 0, len(resources)) + resources + bytes(6)
    return saved(path, head + sections + planes)


def cineon(path, codes):
    """Three channels of 10 bits in each word."""
    height, width, _ = codes.shape
    head = bytearray(2048)
    struct.pack_into(">6I8s", head, 0, 0x802A5FD7, 2048, 1024, 1024, 0, 2048 + codes.size, b"V4.5")
    head[193] = 3
    for channel in range(3):
        struct.pack_into(">BBBxII", head, 196 + 28 * channel, 0, channel + 1, 10, width, height)
    head[681] = 5
    words = (codes.astype(np.uint32) << [22, 12, 2]).sum(axis=2)
    return saved(path, bytes(head) + words.astype(">u4").tobytes())


def by_oiio(path, samples, **attributes):
    spec = oiio.ImageSpec(
        *samples.shape[1::-1], samples.shape[2], samples.dtype.name.replace("float32", "float")
    )
    for name, value in attributes.items():
        if isinstance(value, bytes):
            spec.attribute(name, f"uint8[{len(value)}]", np.frombuffer(value, np.uint8))
        else:
            spec[name.replace("_", ":")] = value
    file = oiio.ImageOutput.create(str(path))
    assert file.open(str(path), spec) and file.write_image(samples) and file.close(), (
        file.geterror()
    )
    return path


def by_pillow(path, codes, **options):
    PIL.Image.fromarray(np.squeeze(codes)).save(path, **options)
    return path


def ratios(values):
    return [n for each in np.ravel(values) for n in (round(each * 10**6), 10**6)]


def sensor_dng(path, stored, pattern=None, camera=(), sensor=(), **options):
    """A mosaic or linear colours behind a thumbnail. By default the camera sees Rec.709."""
    tags = {50706: ("B", 4, (1, 7, 0, 0)), 50708: ("s", 0, "Test"), 50778: ("H", 1, 21)}
    tags |= {50721: ("2i", 9, ratios(np.linalg.inv(XYZ_FROM_REC709))), 50728: ("2I", 3, (1,) * 6)}
    tags = [(code, *rest) for code, rest in (tags | dict(camera)).items() if rest]
    own = [(code, *rest) for code, rest in dict(sensor).items()]
    if pattern is not None:
        own += [
            (33421, "H", 2, pattern.shape),
            (33422, "B", pattern.size, pattern.ravel().tolist()),
        ]
    else:
        options["planarconfig"] = "contig"
    with tifffile.TiffWriter(path) as tiff:
        thumbnail = np.full((8, 8, 3), 128, np.uint8)
        tiff.write(thumbnail, subfiletype=1, subifds=1, extratags=tags, metadata=None)
        kind = "linear_raw" if pattern is None else "cfa"
        tiff.write(stored, photometric=kind, extratags=own, metadata=None, **options)
    return path


def mosaic_of(light, pattern):
    rows, columns = np.indices(light.shape[:2])
    return light[rows, columns, pattern[rows % len(pattern), columns % len(pattern)]]
