"""The formats that can be read: how each is told from its first bytes, and its usual names."""

import re
from pathlib import Path

from viewer.formats.decoding import extras
from viewer.formats.decoding.extras import Extra
from viewer.formats.decoding.request import UnreadableError
from viewer.formats.radiance.header import MAX_HEADER_BYTES, is_radiance
from viewer.records import record


@record
class Format:
    module: str
    """Of this package, with a function `read(request)`."""
    suffixes: str
    signature: bytes | None
    """A regular expression. Radiance may have none, and is tried last."""
    extra: Extra | None = None
    has_other_readers: bool = False
    """Whether OpenImageIO or Pillow may know a variant that its own reader does not."""


RAW_FORMAT = Format(
    "others.raw",
    ".dng .cr2 .cr3 .crw .nef .nrw .arw .sr2 .srf .raf .orf .rw2 .rwl .pef .srw .3fr .fff .iiq "
    ".mrw .erf .kdc .dcr .mef .mos",
    # The others are TIFF files, which that reader hands on.
    rb"II\*\0....(?:CR\x02|IIII)|....ftypcrx |FUJIFILM|IIR[OS]|MMOR|IIU\0|II\x1a\0\0\0HEAP|\0MRM",
    extras.RAW,
)
VIDEO_FORMAT = Format(
    "video.file",
    ".mp4 .m4v .mov .mkv .webm .avi .mxf .y4m .mts .m2ts",
    rb"....(?:ftyp|moov|mdat|wide)|\x1aE\xdf\xa3|RIFF....AVI |\x06\x0e\+4\x02\x05|YUV4MPEG2 "
    rb"|(?!GIF8)(?:G[\0-\x5f].{186}){2}G|(?:....G[\0-\x5f].{186}){2}....G",
    extras.VIDEO,
)
ORDINARY_SIGNATURES = {
    "GIF": rb"GIF8[79]a",
    "BMP": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "PNM": rb"P[1-6]\s",
    "QOI": rb"qoif",
    "ICO": rb"\0\0\x01\0[^\0]\0...\0[\0\x01]\0",
    "PCX": rb"\x0a[\0\x02\x03\x05]\x01[\x01\x02\x04\x08]",
    "SGI": rb"\x01\xda[\0\x01][\x01\x02]",
}
# It has no signature, only a header in which few values make sense.
_TGA_HEADER = rb".(?:\0[\x02\x03\x0a\x0b]|\x01[\x01\x09]).{13}[\x01\x08\x0f\x10\x18\x20][\0-\x3f]"
FORMATS = (
    Format("exr.file", ".exr .sxr", rb"\x76\x2f\x31\x01"),
    Format("png.file", ".png", rb"\x89PNG\r\n\x1a\n"),
    Format(
        "jpeg.file", ".jpg .jpeg .jfif .webp", rb"\xff\xd8\xff|RIFF....WEBP", has_other_readers=True
    ),
    RAW_FORMAT,
    Format("tiff.file", ".tif .tiff", rb"II[*+]\0|MM\0[*+]", has_other_readers=True),
    Format("others.npy", ".npy .npz", rb"\x93NUMPY|PK\x03\x04"),
    Format("others.pfm", ".pfm", rb"P(?:F4?|f)\s"),
    Format("heif.file", ".avif", rb"....ftypavi[fs]"),
    Format(
        "heif.file", ".heic .heif .hif", rb"....ftyp(?:hei[cxms]|hev[cx]|mif[12]|msf1)", extras.HEIC
    ),
    Format("jxl.file", ".jxl", rb"\xff\x0a|\0\0\0\x0cJXL "),
    Format("others.jxr", ".jxr .wdp .hdp", rb"II\xbc[\0\x01]"),
    Format(
        "others.jpeg2000",
        ".jp2 .j2k .j2c .jpx",
        rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
        has_other_readers=True,
    ),
    Format("textures.dds", ".dds", rb"DDS \|", has_other_readers=True),
    Format("textures.ktx2", ".ktx2", rb"\xabKTX 20\xbb"),
    Format("others.fits", ".fits .fit .fts", rb"SIMPLE  = "),
    Format("others.netpbm", ".pam", rb"P7\r?\n"),
    Format(
        "others.oiio",
        ".dpx .cin .psd .psb",
        rb"SDPX|XPDS|\x80\x2a\x5f\xd7|\xd7\x5f\x2a\x80|8BPS",
        extras.OIIO,
    ),
    VIDEO_FORMAT,
    Format(
        "others.ordinary",
        ".gif .bmp .tga .pbm .pgm .ppm .pnm .qoi .ico .pcx .sgi",
        b"|".join([*ORDINARY_SIGNATURES.values(), _TGA_HEADER]),
        has_other_readers=True,
    ),
    Format("radiance.file", ".hdr .pic .rgbe .xyze", None),
)
_UNREAD_MODELS = {
    suffix: kind
    for kind, suffixes in {
        "Gaussian splats": ".splat .ksplat .spz .sog",
        "a Blender scene": ".blend",
        "an Alembic scene": ".abc",
        "a CAD model": ".step .stp .iges .igs .brep .ifc .dwg .dxf .3dm .sldprt .skp",
        "a modeller's scene": ".3ds .max .c4d .ma .mb .lwo .x3d .wrl",
        "a volume": ".vdb .nvdb",
        "a laser scan": ".las .laz .e57",
    }.items()
    for suffix in suffixes.split()
}
_BY_SUFFIX = {suffix: each for each in FORMATS for suffix in each.suffixes.split()}


def format_by_name(file_name: str) -> Format | None:
    return _BY_SUFFIX.get(Path(file_name).suffix.lower())


def format_by_content(path: Path) -> Format:
    if kind := _UNREAD_MODELS.get(path.suffix.lower()):
        cure = "" if "splats" in kind else ": export it as glTF or USD"
        raise UnreadableError(f"it holds {kind}, which scanout does not read{cure}")
    if path.suffix.lower() in (".usdz", ".3mf"):  # Archives, as NumPy's are.
        raise UnreadableError("is a 3D model, not an image")
    with path.open("rb") as file:
        head = file.read(512)
        for each in FORMATS:
            if each.signature and re.match(each.signature, head, re.DOTALL):
                return each
        head += file.read(MAX_HEADER_BYTES)
    if is_radiance(head):
        return _BY_SUFFIX[".hdr"]
    if head.startswith(b"version https://git-lfs"):
        raise UnreadableError("is a Git LFS pointer, not an image: run `git lfs pull`")
    raise UnreadableError("not an image in a known format")
