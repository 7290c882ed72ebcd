"""One small valid file of each kind, by name."""

import struct

import cv2
import imagecodecs
import numpy as np
import OpenImageIO as oiio
import PIL.Image
import tifffile

from tests.formats import charts, makers
from tests.formats import containers as made
from tests.formats.makers import codes, exr, exr_part, light, planes, saved

_HEADER = "#?RADIANCE\nEXPOSURE=2\nPIXASPECT=1.5\nPRIMARIES=.64 .33 .29 .6 .15 .06 .33 .33\n"
_HEADER += "VIEW= -vta -vp 1 2 3 -vd 0 1 0 -vh 180 -vv 180\n\n"
_PROFILE = charts.profile(charts.table(np.linspace(0, 1, 16) ** 2), charts.P3_FROM_REC709)
_OPCODES = struct.pack(">14I2d", 1, 8, 0x01030000, 0, 52, 0, 0, 32, 40, 0, 1, 1, 1, 1, 0, 0.5)
_SENSOR_TAGS = {50829: ("H", 4, (0, 0, 32, 40)), 50714: ("H", 1, 0), 51009: (7, 72, _OPCODES)}


def _radiance(coding):
    rgbe = makers.random_rgbe(np.random.default_rng(2), 9, 40)
    return lambda path: saved(path, makers.radiance(rgbe, coding, _HEADER))


def _exr(names="RGB", **options):
    return lambda path: exr(path, planes(names, light(40, 12, len(names), np.float16)), **options)


def _two_parts(path):
    pixels = planes("RGB", light(9, 9))
    makers.exr_parts(path, [exr_part(pixels, "a"), exr_part(pixels, "b", "RLE", (4, 4))])


def _tiff(pixels, **options):
    return lambda path: tifffile.imwrite(path, pixels, photometric="rgb", **options)


def _pillow(path):
    exif = PIL.Image.Exif()
    exif[PIL.Image.ExifTags.Base.Orientation] = 6
    PIL.Image.fromarray(codes(12, 9)).save(path, exif=exif)


SPECIMENS = {
    **{f"{coding}.hdr": _radiance(coding) for coding in makers.CODINGS},
    **{f"{kind}.exr": _exr(compression=kind) for kind in ("NO", "ZIP", "PIZ", "B44", "DWAA")},
    "tiled.exr": _exr(tile_px=(8, 16)),
    "chroma.exr": _exr(["Y", "RY", "BY"]),
    "depth.exr": _exr("Z", compression="RLE"),
    "parts.exr": _two_parts,
    "mip-map.exr": lambda path: oiio.ImageBufAlgo.make_texture(
        oiio.MakeTxTexture, oiio.ImageBuf(light(8, 8)), str(path)
    ),
    "deep.exr": lambda path: makers.deep_exr(path, "RGBAZ", {(1, 1): [(1, 2, 3, 0.5, 4)] * 3}),
    "colour.pfm": lambda path: saved(path, makers.pfm(light(4, 5), 2.5)),
    "double.npy": lambda path: np.save(path, light(4, 5, dtype=float)),
    "set.npz": lambda path: np.savez_compressed(path, image=light(4, 5), depth=light(4, 5, 1)),
    "plain.tif": _tiff(light(4, 5, dtype=float)),
    "tiled.tif": _tiff(light(9, 20), compression="lzw", predictor=3, tile=(16, 16)),
    "codes.tif": _tiff(codes(9, 9, 4, np.uint16), compression="zlib", rowsperstrip=2),
    "logluv.tif": lambda path: cv2.imwrite(
        str(path), light(9, 9), [cv2.IMWRITE_TIFF_COMPRESSION, cv2.IMWRITE_TIFF_COMPRESSION_SGILOG]
    ),
    **dict.fromkeys(["turned.png", "turned.jpg", "turned.webp"], _pillow),
}


def _encoded(encode, pixels, **options):
    return lambda path: saved(path, encode(pixels, **options))


def _gain_map(coded):
    parts = codes(32, 64), codes(16, 32, 1), made.iso_gains(0, 2)
    return lambda path: saved(path, made.gain_map_heif(coded, *parts))


def _gain_map_jpeg(path):
    iso = b"urn:iso:std:iso:ts:21496:-1\0"
    gains = made.jpeg(codes(8, 8, 1), (0xE2, iso + made.iso_gains(0, 2)))
    saved(path, made.jpeg(codes(16, 16), (0xE2, iso + bytes(4))) + gains)


def _adobe_gain_map_jpeg(path):
    fields = made.xmp("http://ns.adobe.com/hdr-gain-map/1.0/", 'g:GainMapMax="2" g:Gamma="1.5"')
    gains = made.jpeg(codes(8, 8, 1), (0xE1, b"http://ns.adobe.com/xap/1.0/\0" + fields))
    saved(path, made.jpeg(codes(8, 8), (0xE2, b"MPF\0")) + gains)


def _lossy_jxl_with_a_profile(path):
    source = made.by_pillow(path.with_suffix(".png"), codes(20, 30), icc_profile=_PROFILE)
    made.run_ffmpeg(f"-i {source} -c:v libjxl -effort 3", path)


def _video(options):
    return lambda path: made.ffmpeg(path, codes(96, 48).reshape(3, 32, 48, 3), options)


NATIVE_SPECIMENS = {
    "a.avif": _encoded(imagecodecs.avif_encode, codes(20, 30, 4), level=60, speed=10),
    "gain.avif": _gain_map(made.av1_item),
    "a.heic": lambda path: saved(path, made.heif(made.hevc_item(codes(32, 64), made.nclx(1, 13)))),
    "gain.heic": _gain_map(made.hevc_item),
    "gain.jpg": _gain_map_jpeg,
    "a.jxl": _encoded(imagecodecs.jpegxl_encode, codes(20, 30, 4), lossless=True, effort=2),
    "lossy.jxl": _encoded(imagecodecs.jpegxl_encode, light(20, 30), distance=1, usecontainer=True),
    "a.jxr": _encoded(imagecodecs.jpegxr_encode, light(20, 30, 4, np.float16), level=0.7),
    "a.jp2": _encoded(imagecodecs.jpeg2k_encode, codes(20, 30)),
    "a.dds": lambda path: saved(path, made.dds((10, 7), codes(6, 16, 1).tobytes(), 95)),
    "masks.dds": lambda path: made.by_pillow(path, codes(7, 10, 4)),
    "a.dng": lambda path: made.dng(path, light(32, 40) / 64),
    "float.dng": lambda path: made.sensor_dng(
        path, light(32, 40, 1)[..., 0] / 64, np.array([[0, 1], [1, 2]]), sensor=_SENSOR_TAGS
    ),
    "jxl.dng": lambda path: made.sensor_dng(
        path, codes(32, 40, 3, np.uint16), sensor=_SENSOR_TAGS, compression="jpegxl_dng"
    ),
    "a.ktx2": lambda path: saved(
        path, made.ktx2((4, 4), light(24, 4).tobytes(), 106, 2, 6, KTXorientation="ru")
    ),
    "a.fits": lambda path: saved(path, made.fits_unit(codes(5, 7, 1)[..., 0], BZERO=1, BLANK=3)),
    "a.pam": lambda path: saved(path, made.pam(codes(4, 5, 4, np.uint16), 65535, "RGB_ALPHA")),
    "lab.tif": lambda path: tifffile.imwrite(path, codes(5, 7), photometric="cielab"),
    "ycbcr.tif": lambda path: tifffile.imwrite(
        path, codes(6, 8), photometric="ycbcr", subsampling=(1, 1)
    ),
    "imagej.tif": lambda path: tifffile.imwrite(
        path, codes(2, 4, 5), imagej=True, metadata={"axes": "CYX", "Ranges": (0, 99, 9, 200)}
    ),
    "profile.jpg": lambda path: saved(path, made.jpeg(codes(8, 8), icc_profile=_PROFILE)),
    "profile.jxl": _lossy_jxl_with_a_profile,
    "adobe.jpg": _adobe_gain_map_jpeg,
    "a.dpx": lambda path: made.by_oiio(
        path, codes(9, 12, 3, np.uint16), oiio_BitsPerSample=10, dpx_Transfer="Logarithmic"
    ),
    "a.cin": lambda path: made.cineon(path, codes(9, 12, 3, np.uint16) >> 6),
    "deep.sgi": lambda path: made.ffmpeg(path, codes(9, 12, 3, np.uint16)[None], ""),
    "a.psd": lambda path: made.psd(path, codes(9, 12)),
    **{
        f"a.{suffix}": lambda path: made.by_pillow(path, codes(16, 16))
        for suffix in ("gif", "bmp", "tga", "ppm", "qoi", "pcx", "sgi", "ico")
    },
    "a.mp4": _video("-c:v libx264 -preset ultrafast -pix_fmt yuv420p -movflags +faststart"),
    "a.avi": _video("-c:v mpeg4"),
    "a.mxf": _video("-c:v mpeg2video"),
    "a.y4m": _video("-pix_fmt yuv420p"),
    "a.m2ts": _video("-c:v mpeg2video"),
    "a.mkv": _video("-c:v ffv1 -pix_fmt yuv420p10le"),
}
"""Their decoders could crash or take all memory, so they are damaged in a process of their own."""


def specimen(folder, name):
    (SPECIMENS | NATIVE_SPECIMENS)[name](folder / name)
    return folder / name
