"""The options of `render` that make a picture or a movie for review: a wipe, a grid, burn-ins."""

import argparse

from viewer.lettering import BURN_INS


def _burn_ins(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    if unknown := [name for name in names if name not in BURN_INS]:
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(BURN_INS)}")
    return names


def add_review_arguments(parser: argparse.ArgumentParser) -> None:
    layout = parser.add_mutually_exclusive_group()
    layout.add_argument(
        "--wipe", action="store_true", help="two inputs, left and right, through the second's curve"
    )
    layout.add_argument("--grid", action="store_true", help="up to nine inputs, side by side")
    parser.add_argument(
        "--burn-in",
        type=_burn_ins,
        default=[],
        metavar=",".join(BURN_INS),
        help="write any of these into each frame; notes are those of a session's markers",
    )


def is_review(arguments: argparse.Namespace) -> bool:
    return arguments.wipe or arguments.grid or bool(arguments.burn_in)
