"""No picture or report takes the place of a file that was read to make it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from viewer.cli import main
from viewer.formats import write_image

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl wood\nf 1/1 2/1 3/1\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("chair.png", "old oak.png", "shine.png"):
        write_image(name, np.full((2, 2, 3), 90, np.uint8))
    write_image("sky.exr", np.ones((2, 4, 3), np.float32))
    Path("link.png").symlink_to("chair.png")
    Path("chair.obj").write_text(f"mtllib Wood.mtl\n{TRIANGLE}")
    Path("wood.mtl").write_text(
        "newmtl wood\nmap_Kd C:\\art\\chair.png\nmap_Ns shine.png\nbump -bm 2 old oak.png\n"
    )
    images = [{"uri": "chair.png"}, {"uri": "old%20oak.png"}]
    Path("chair.gltf").write_text(json.dumps({"images": images, "buffers": [{"uri": "chair.bin"}]}))
    Path("chair.bin").write_bytes(b"1234")
    Path("scan.ply").write_text("ply\ncomment TextureFile chair.png\nend_header\n")
    Path("look.toml").write_text("tone.exposure = 1\n")
    return tmp_path


@pytest.mark.parametrize(
    "words",
    [
        "chair.obj|-o|./",
        "chair.obj|-o|link.png",
        "chair.obj|-o|shine.png",
        "chair.obj|-o|old oak.png",
        "chair.obj|-o|x.png|--report|wood.mtl",
        "sky.exr|chair.obj|-o|x.####.png|--report|chair.png",
        "chair.gltf|-o|chair.png",
        "chair.gltf|-o|old oak.png",
        "chair.gltf|-o|x.png|--report|chair.bin",
        "scan.ply|-o|chair.png",
        "sky.exr|-o|x.png|--preset|look.toml|--report|./look.toml",
        "sky.exr|-o|x.png|--display|look.toml|--report|look.toml",
        "sky.exr|-o|x.png|--set|ocio.config=look.toml|--report|look.toml",
        "chair.obj|-o|sky.exr|--set|scene.environment=sky.exr",
    ],
)
def test_render_refuses(folder, words, capsys):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["render", *words.split("|"), "--size", "8x8"]) == 1
    assert "refusing to write over" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_screenshot_can_be_made_anew_from_its_own_settings(folder):
    assert main(["render", "sky.exr", "-o", "x.png", "--exposure", "1"]) == 0
    assert main(["render", "sky.exr", "-o", "x.png", "--preset", "x.png"]) == 0


@pytest.mark.parametrize("script", ["mine.py", "viewer.py"])
def test_a_users_own_viewer_module_is_named(tmp_path, script):
    for name in ("mine.py", "viewer.py"):
        (tmp_path / name).write_text("import scanout\nscanout.Settings()\n")
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run([sys.executable, tmp_path / script], env=environment, capture_output=True)
    assert f"{tmp_path / 'viewer.py'} hides scanout's own package" in done.stderr.decode()
