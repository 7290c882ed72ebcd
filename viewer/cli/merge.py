"""`scanout merge`: bracketed exposures into one picture of the scene's light."""

import argparse
from pathlib import Path

from viewer.cli import say
from viewer.errors import UsageError, printable
from viewer.formats import FLOAT_SUFFIXES, check_writable, write_image
from viewer.formats.inputs import expand, file_of, left_out, refuse_overwriting
from viewer.formats.pixels.tags import LightTags
from viewer.merge import Merged, merge_files

_SUFFIXES = (*FLOAT_SUFFIXES, ".tif", ".tiff")
_SOURCES = {"given": "as given", "EXIF": "from EXIF", "estimated": "estimated from the pictures"}


def _number(text: str) -> float:
    try:
        above, _, below = text.partition("/")
        number = float(above) / float(below or 1)
    except (ValueError, ArithmeticError):
        number = 0.0
    if not 0 < number < float("inf"):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number, such as 2 or 1/250")
    return number


def _numbers(text: str) -> list[float]:
    return [_number(word) for word in text.replace(",", " ").split()]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="IMAGES",
        help="two or more exposures of one scene, in any order, or their folder",
    )
    parser.add_argument("-o", "--output", required=True, help=".exr, .hdr, .pfm or .tif")
    exposures = parser.add_mutually_exclusive_group()
    exposures.add_argument(
        "--times",
        type=_numbers,
        metavar="T,T,...",
        help="each picture's exposure time, in their order, such as 1/250,1/30,1/4. Without this "
        "or --stops, they come from EXIF, or else are estimated",
    )
    exposures.add_argument(
        "--stops", type=_number, metavar="N", help="the pictures are evenly spaced, N stops apart"
    )
    parser.add_argument(
        "--reference",
        metavar="IMAGE",
        help="the picture whose framing and moving things are kept (where those are best exposed)",
    )
    parser.add_argument("--no-align", action="store_true", help="take the frames as they lie")
    parser.add_argument(
        "--no-deghost", action="store_true", help="blend what moved, as for smooth water"
    )


def run(arguments: argparse.Namespace) -> int:
    output = arguments.output
    if Path(output).suffix.lower() not in _SUFFIXES:
        raise UsageError(
            f"{output}: a merge is written as .exr, .hdr, .pfm or .tif; "
            "`scanout render` makes a picture for the screen from that"
        )
    check_writable(output)
    names = [item.name for name in arguments.inputs for item in expand(name)]
    refuse_overwriting([output], map(file_of, names))
    for line in (line for name in arguments.inputs for line in left_out(name)):
        say(line)
    merged = merge_files(
        names,
        times=arguments.times,
        step_stops=arguments.stops,
        reference=arguments.reference,
        align=not arguments.no_align,
        deghost=not arguments.no_deghost,
    )
    write_image(output, merged.image.pixels, tags=LightTags.of(merged.image))
    print(_table(merged))
    for notice in merged.image.notices:
        say(notice)
    return 0


def _table(merged: Merged) -> str:
    lines = [f"{merged.summary}, with exposures {_SOURCES[merged.times_from]}."]
    lines.append(" stops    shift   moved  picture")
    for each in merged.exposures:
        changes = f"{each.shift_px:6.1f} px {each.moved_share:7.1%}"
        if each is merged.reference:
            changes = "reference".rjust(len(changes))
        lines.append(f"{each.stops:+6.2f}{changes}  {printable(str(each.path))}")
    if nits := merged.image.nits_per_unit:
        lines.append(f"By time, aperture and ISO speed, 1 is about {nits:.3g} cd/m2.")
    return "\n".join(lines)
