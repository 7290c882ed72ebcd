"""Reads truncated, altered and lying copies of a small file of each kind, under caps.

    python -m tests.formats.fuzz [--count 2000] [--seed 0] [--folder DIR] [SPECIMEN...]

Any result but a picture or a one-line FileError is a fault, and so is running out of memory or
time. A copy that fails is kept in the folder. There `current` names the one that is being read, in
case a decoder crashes. It needs Linux, for the cap on memory.
"""

import argparse
import faulthandler
import struct
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

from tests.formats.damage import check_outcome, mutated, truncated
from tests.formats.specimens import NATIVE_SPECIMENS, SPECIMENS, specimen
from viewer.errors import FileError
from viewer.formats import read_image

SPARE_BYTES = 2**30
LONGEST_CPU_S = 10
HANG_S = 120
SLOW = (".mp4", ".mkv", ".avi", ".mxf", ".y4m", ".m2ts", ".jxr")
"""Each copy of these starts a process, so they get an eighth of the count."""


def _jxl_size(data, side):
    """The header is packed to the bit, so only what follows it in the first bytes is kept."""
    at = data.rindex(b"\xff\x0a", 0, 80) + 2
    bits = int.from_bytes(data[at : at + 40], "little") >> 26  # two sides of nine bits
    packed = 2 << 1 | side - 1 << 3 | 1 << 21 | bits << 24
    return data[:at] + packed.to_bytes(40, "little") + data[at + 40 :]


def lying(data, name, side):
    """With a header that promises a square of this side. None if it is not known how."""
    suffix = Path(name).suffix

    def replaced(layout, old, new=(side, side)):
        before, after = struct.pack(layout, *old), struct.pack(layout, *new)
        assert before in data, suffix
        return data.replace(before, after)

    def at(offset, layout, new=(side, side)):
        return data[:offset] + struct.pack(layout, *new) + data[offset + struct.calcsize(layout) :]

    match suffix:
        case ".avif" | ".heic":
            return at(data.index(b"ispe") + 8, ">II")
        case ".jpg":
            return at(data.index(b"\xff\xc0") + 5, ">HH")
        case ".jxl" if name != "profile.jxl":
            return _jxl_size(data, side)
        case ".jxr":
            data = replaced(
                "<HHIIHHII",
                (0xBC80, 4, 1, 30, 0xBC81, 4, 1, 20),
                (0xBC80, 4, 1, side, 0xBC81, 4, 1, side),
            )
            return replaced(">HH", (29, 19), (side - 1, side - 1))
        case ".jp2":
            return replaced(">II", (30, 20))
        case ".dng":
            data = replaced("<HHII", (256, 4, 1, 40), (256, 4, 1, side))
            return replaced("<HHII", (257, 4, 1, 32), (257, 4, 1, side))
        case ".ppm":
            return data.replace(b"16 16", b"%d %d" % (side, side), 1)
        case ".ico":
            return at(data.index(b"IHDR") + 4, ">II")
        case ".pam":
            return data.replace(b"WIDTH 5\nHEIGHT 4", b"WIDTH %d\nHEIGHT %d" % (side, side))
        case ".fits":
            return data.replace(b"    7 /", b"%d /" % side).replace(b"    5 /", b"%d /" % side)
    places = {
        **{".dds": (12, "<II"), ".dpx": (772, "<II" if data[:1] == b"X" else ">II")},
        **{".cin": (200, ">II"), ".psd": (14, ">II"), ".gif": (6, "<HH"), ".bmp": (18, "<II")},
        **{".tga": (12, "<HH"), ".qoi": (4, ">II"), ".pcx": (8, "<HH"), ".sgi": (6, ">HH")},
        ".ktx2": (20, "<II"),
    }
    return at(*places[suffix]) if suffix in places else None


def cap_memory():
    import resource

    pages = int(Path("/proc/self/statm").read_text().split()[0])
    resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + SPARE_BYTES,) * 2)


def check_lie(path):
    try:
        read_image(path)
    except FileError as error:
        assert "memory" not in str(error), error
    else:
        raise AssertionError("the lie was believed")


def copies(path, seeds):
    """The name, the content and the check of each."""
    data = path.read_bytes()
    for side in (12_000, 30_000) if path.name in NATIVE_SPECIMENS else ():
        if lie := lying(data, path.name, side):
            yield f"side-{side}", lie, check_lie
    yield "cut-40", data[:40], check_outcome
    for seed in seeds[: len(seeds) // 8] if path.suffix in SLOW else seeds:
        damage = mutated if seed % 4 else truncated
        yield f"{damage.__name__}-{seed}", damage(data, np.random.default_rng(seed)), check_outcome


def faults(path, seeds):
    for name, content, check in copies(path, seeds):
        copy = path.with_name(f"{name}-{path.name}")
        copy.write_bytes(content)
        path.with_name("current").write_text(copy.name)
        faulthandler.dump_traceback_later(HANG_S, exit=True)
        start_s = time.process_time()
        try:
            check(copy)
            assert time.process_time() - start_s < LONGEST_CPU_S, "it took too long"
        except Exception as error:
            yield f"{copy}: {error!r}"
        else:
            copy.unlink()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=[*SPECIMENS, *NATIVE_SPECIMENS])
    parser.add_argument("--count", type=int, default=2000, help="copies of each specimen")
    parser.add_argument("--seed", type=int, default=0, help="that of the first copy")
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("error")
    folder = arguments.folder or Path(tempfile.mkdtemp(prefix="scanout-fuzz-"))
    paths = [specimen(folder, name) for name in arguments.names]
    for path in paths:  # Libraries and threads take their address space now.
        read_image(path)
    cap_memory()
    has_failed = False
    for path in paths:
        for fault in faults(path, range(arguments.seed, arguments.seed + arguments.count)):
            has_failed = True
            print(fault, flush=True)
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
