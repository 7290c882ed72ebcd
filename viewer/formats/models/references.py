"""The files that a model names, found without reading its geometry or its pictures.

It errs toward too many: a texture that no material uses is still the user's file.
"""

import json
import mmap
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from viewer.formats.decoding import extras
from viewer.formats.decoding.request import UnreadableError, decoding
from viewer.formats.models.files import locate, read_regular_file

_URI = rb'"uri"\s*:\s*("(?!(?i:data):)(?:[^"\\]|\\.){1,4096}")'
_LIBRARY = rb"(?i)mtllib[ \t]+([^\r\n]{1,4096})"
_TEXTURE_FILE = rb"(?i)comment +TextureFile +([^\r\n]{1,4096})"
_PICTURE_SUFFIX = rb"(?i)\.(?:png|jpe?g|tiff?|tga|bmp|webp|dds|gif|exr|hdr)"
_MAP = rb"(?im)(?:^|\r)[ \t]*(?:map_\w+|bump|norm|disp|decal|refl)[ \t]+([^\r\n]{1,4096})"


def referred_files(model: str) -> list[Path]:
    """Those that exist. A model that cannot be read names none."""
    path, found = Path(model), list[Path]()
    suffix = path.suffix.lower()
    if suffix in (".gltf", ".glb"):
        for quoted in _matches(_URI, path):
            with suppress(ValueError):
                name = re.sub("(?i)^file:(//(?=/))?", "", json.loads(quoted))
                found += _located(path.parent, [name, unquote(name)])
    elif suffix == ".ply":
        found += _located(path.parent, _matches(_TEXTURE_FILE, path))
    elif suffix == ".obj":
        for line in _matches(_LIBRARY, path):
            for library in _located(path.parent, re.split(r"(?i)(?<=\.mtl) +", line)):
                found += [library, *_maps_of(library)]
    elif suffix in (".dae", ".fbx"):
        found += _located(path.parent, _picture_names(path))
    elif suffix.startswith(".usd"):
        found += _located(path.parent, _usd_dependencies(path))
    return found


def _picture_names(path: Path) -> list[str]:
    """Whatever ends as a picture's name does, between quotes, tags or binary fields."""
    try:
        data = read_regular_file(path)
    except UnreadableError:
        return []
    ends = (match.end() for match in re.finditer(_PICTURE_SUFFIX, data))
    names = (re.split(rb'[\0-\x1f">]', data[max(end - 4096, 0) : end])[-1] for end in ends)
    return [unquote(name.decode(errors="replace")).removeprefix("file://") for name in names]


def _usd_dependencies(path: Path) -> list[str]:
    with suppress(UnreadableError), decoding("USD"):
        read_regular_file(path, 1)
        extras.USD.load("USD")
        from pxr import UsdUtils

        complaints = UsdUtils.CoalescingDiagnosticDelegate()  # Or they go to the terminal.
        layers, assets, unresolved = UsdUtils.ComputeAllDependencies(str(path.absolute()))
        complaints.TakeUncoalescedDiagnostics()
        return [*(layer.realPath for layer in layers), *assets, *unresolved]
    return []


def _maps_of(library: Path) -> Iterator[Path]:
    """Options come before a name, which may hold spaces: so every tail of the line is tried."""
    for line in _matches(_MAP, library):
        starts = [0, *(space.end() for space in re.finditer(r"\s+", line))]
        yield from _located(library.parent, [line[start:] for start in starts])


def _located(folder: Path, names: list[str]) -> Iterator[Path]:
    for name in filter(None, (each.strip().strip('"') for each in names)):
        with suppress(UnreadableError):
            yield locate(folder, name)


def _matches(pattern: bytes, path: Path) -> list[str]:
    """Each in UTF-8, and in the Western code page of old files."""
    try:
        if read_regular_file(path, 2) in (b"\xff\xfe", b"\xfe\xff"):
            found = re.findall(pattern, read_regular_file(path).decode("utf-16").encode())
        else:
            with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as m:
                found = re.findall(pattern, m)
    except (OSError, ValueError, UnreadableError):
        return []
    codings = ("utf-8", "cp1252")
    return list(dict.fromkeys(each.decode(c, "replace") for each in found for c in codings))
