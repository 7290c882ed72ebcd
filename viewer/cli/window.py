"""`scanout [INPUT...]`: the window."""

import argparse
from pathlib import Path

from viewer.api import tonemap
from viewer.cli import say
from viewer.cli.options import add_picture_arguments, settings_from
from viewer.errors import NoDisplayError
from viewer.formats import write_new
from viewer.inputs import expand
from viewer.sources.opening import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_picture_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from viewer.ui.app import run_window  # ImGui is slow to import, and --help does without it

    settings = settings_from(arguments)
    names = [item.name for name in arguments.inputs for item in expand(name)]
    try:
        run_window(names, settings, arguments.size)
    except NoDisplayError as error:
        pixels = tonemap(load(names[0], settings=settings), settings, size=arguments.size)
        say(f"{error}, so a still was rendered instead")
        print(write_new(Path.cwd(), "scanout", pixels))
    return 0
