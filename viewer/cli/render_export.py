"""The flags of `scanout render` that shape an exported photograph."""

import argparse
from collections.abc import Callable
from pathlib import Path

from viewer.cli import say
from viewer.errors import UsageError
from viewer.formats.notes.notes import CHOICES
from viewer.formats.writing.display import LOSSY_SUFFIXES
from viewer.pipeline.saving import Export
from viewer.pipeline.video import is_video

_LONGEST_SIDE_PX = 2**20


def _up_to(most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and 1 <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to {most}")
        return int(text)

    return parse


def add_export_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--long-side",
        type=_up_to(_LONGEST_SIDE_PX),
        metavar="N",
        help="resize each picture so that its longer side has N pixels, with no bars",
    )
    parser.add_argument(
        "--quality", type=_up_to(100), metavar="N", help="1 to 100, for .jpg, .avif and .jxl"
    )
    parser.add_argument(
        "--metadata",
        choices=CHOICES,
        help=f"what is kept of EXIF, copyright and description ({CHOICES[0]})",
    )


def check_export_arguments(arguments: argparse.Namespace, output: str, bits: int) -> None:
    if arguments.long_side and arguments.size:
        raise UsageError("give --size or --long-side, not both")
    if arguments.quality and Path(output).suffix.lower() not in LOSSY_SUFFIXES:
        say("--quality has no effect: it is for .jpg, .avif and .jxl")
    if arguments.metadata == "all" and (bits == 32 or is_video(output)):
        say("--metadata has no effect: a float file or a video keeps no EXIF")


def export_from(arguments: argparse.Namespace, bits: int) -> Export:
    return Export(arguments.hdr, bits, arguments.quality, arguments.metadata or CHOICES[0])
