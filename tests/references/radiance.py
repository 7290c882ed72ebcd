"""Radiance's own programs, from pyradiance, and small pictures to give them."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.tone.pictures import encode
from viewer.formats import read_image, write_image
from viewer.formats.encoding.view_line import parse_view
from viewer.formats.pixels.tags import LightTags, Scale


def run(program, *words, given=b""):
    folder = pytest.importorskip("pyradiance").BINPATH
    path = {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}  # pcond calls pfilt.
    command = [folder / program, *map(str, words)]
    done = subprocess.run(command, input=given, capture_output=True, env=os.environ | path)
    assert done.stdout, done.stderr
    return done.stdout


def written(path, nits, view="-vtv -vh 60 -vv 60"):
    """A Radiance picture of (h, w, 3) luminances."""
    tags = LightTags(Scale(179, "cd/m²"), parse_view(view))
    write_image(path, (nits / 179).astype(np.float32), tags=tags)
    return path


def pcond(path, *flags):
    """Its result as sRGB code values."""
    header, _, body = run("pcond", *flags, path).partition(b"\n\n")
    # Display light is the stored numbers, in the primaries that went in.
    lines = [line for line in header.split(b"\n") if not line.startswith(b"EXPOSURE")]
    lines += [line for line in Path(path).read_bytes()[:2000].split(b"\n") if b"PRIMARIES=" in line]
    shown = Path(path).with_suffix(".pcond")
    shown.write_bytes(b"\n".join(lines) + b"\n\n" + body)
    return 255 * encode(np.clip(read_image(shown).pixels, 0, 1))


def evalglare(path):
    """The illuminance at the eye, and DGP."""
    figures = run("evalglare", "-d", path).splitlines()[-1].rpartition(b":")[2].split()
    return float(figures[2]), float(figures[0])


def rays(view, size):
    """(h, w, 3) directions in the world, by vwrays. They are 0 where the view has none."""
    words = "-ff", "-pa", 0, "-x", size[0], "-y", size[1], *view.split()
    return np.frombuffer(run("vwrays", *words), "f4").reshape(size[1], size[0], 6)[..., 3:]


def lamplit_room(side=160):
    """A median of about 1: warm walls, a dark window, a red and a blue thing, and a small lamp."""
    y, x = np.mgrid[:side, :side] / side
    from_lamp = np.hypot(x - 0.25, y - 0.25)
    light = (0.2 / (0.03 + from_lamp**2) * (1 + 0.3 * np.sign(np.sin(90 * x) * (y > 0.8))))[
        ..., None
    ]
    light = light * (1.2, 0.97, 0.7)
    light[(abs(x - 0.7) < 0.18) & (abs(y - 0.3) < 0.15)] *= 0.02
    light[np.hypot(x - 0.3, y - 0.65) < 0.08] *= (1, 0.15, 0.1)
    light[np.hypot(x - 0.6, y - 0.65) < 0.08] *= (0.1, 0.3, 1)
    light[from_lamp < 0.02] = 4000
    return light.astype(np.float32)
