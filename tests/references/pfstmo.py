"""Debian's pfstmo operators, run on arrays."""

import shutil
import subprocess

from viewer.formats import read_image, write_image


def is_installed():
    return all(map(shutil.which, ("pfsinpfm", "pfsoutpfm", "pfstmo_durand02")))


def _output(command, given=None):
    return subprocess.run(list(map(str, command)), input=given, capture_output=True, check=True)


def stream(pixels, folder):
    write_image(folder / "world.pfm", pixels)
    return _output(["pfsinpfm", folder / "world.pfm"]).stdout


def mapped(frames, operator, *options):
    return _output([f"pfstmo_{operator}", *options], frames).stdout


def run(pixels, folder, operator, *options):
    frames = mapped(stream(pixels, folder), operator, *options)
    _output(["pfsoutpfm", folder / "display.pfm"], frames)
    return read_image(folder / "display.pfm").pixels
