"""Whatever a file holds, it is drawn in finite colours or refused in one line."""

import copy
import os

import numpy as np
import pytest

from tests.models.building import FACING_Z, SQUARE, Gltf, lit, png
from tests.models.test_plain_formats import OBJ_SQUARE, binary_stl, ply, text_stl
from viewer.errors import FileError
from viewer.formats.models import MODEL_SUFFIXES, read_model

ODD_VALUES = [None, -1, 0, 1, 3, 2**31, 10**30, 1e-40, 1e99, -1e99, float("nan"), "", "x", [], {}]
MTL = b"newmtl a\nKd 1 0.5 0\nNs 9\nKs 1 1 1\nd 0.5\nmap_Kd -s 2 2 a.png\nmap_d a.png\nbump a.png\n"
OBJ = f"mtllib m.mtl\n{OBJ_SQUARE}vn 0 0 1\nusemtl a\nf 1/1/1 2/2/1 3/3/1 -1/4/1\n".encode()


def everything():
    gltf = Gltf()
    transform = {"KHR_texture_transform": {"scale": [2, 2], "rotation": 1, "offset": [0, 1]}}
    texture = gltf.texture([[[128, 128, 255]]]) | {"extensions": transform, "scale": 1}
    material = lit(normalTexture=texture, emissiveFactor=[1, 1, 1], alphaMode="BLEND")
    attributes = {
        "NORMAL": FACING_Z,
        "JOINTS_0": np.zeros((4, 4), "u1"),
        "WEIGHTS_0": np.eye(4, dtype="f4"),
    }
    child = gltf.square(material, attributes, skin=gltf.add("skins", {"joints": [1]}), weights=[1])
    gltf.tree["meshes"][0]["primitives"][0]["targets"] = [{"POSITION": gltf.accessor(SQUARE)}]
    pose = {"scale": [1, 2, 1], "rotation": [0, 0.1, 0, 1], "translation": [0, 0, 1]}
    gltf.add("nodes", {"children": [child], "mesh": 0, **pose})
    gltf.light({"type": "spot", "intensity": 2, "range": 9, "spot": {"outerConeAngle": 1}}, **pose)
    lens = {"yfov": 1, "znear": 0.1, "zfar": 50, "aspectRatio": 1}
    camera = gltf.add("cameras", {"type": "perspective", "perspective": lens})
    gltf.add("nodes", {"camera": camera, "translation": [0, 0, 5], "scale": [1, 1, 1]})
    gltf.front_camera()
    return gltf


def places(tree):
    for key in tree if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], dict | list):
            yield from places(tree[key])


def mutated(content, random):
    content = bytearray(content)
    at = random.integers(len(content))
    match random.integers(4):
        case 0:
            del content[at:]
        case 1:
            del content[at : at + random.integers(1, 9)]
        case 2:
            content[at:at] = [b"99999999999", b"-", b"\n", b" nan ", b"1e308"][random.integers(5)]
        case _:
            content[at] = random.integers(256)
    return bytes(content)


def is_drawn(render, path, **settings):
    try:
        pixels = render(path, background="environment", **settings)
    except FileError as error:
        assert str(error).startswith(f"{path}: ") and str(error).isprintable()
        return False
    assert np.isfinite(pixels).all()
    return True


def test_odd_values_anywhere_in_the_json(render, tmp_path):
    random, whole, outcomes = np.random.default_rng(1), everything(), set()
    for _ in range(int(os.environ.get("MUTATIONS", 250))):
        gltf = copy.deepcopy(whole)
        found = list(places(gltf.tree))
        parent, key = found[random.integers(len(found))]
        parent[key] = ODD_VALUES[random.integers(len(ODD_VALUES))]
        path = gltf.write(tmp_path / "m.glb")
        outcomes.add(is_drawn(render, path, camera=int(random.integers(3))))
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("m.glb", None),
        ("m.obj", OBJ),
        ("m.mtl", MTL),
        ("a.png", png(np.full((4, 4, 3), (128, 128, 255)))),
        ("m.ply", ply("ascii", [(0, 1, 2, 3), (3, 2, 4)], (1, 2, 3))),
        ("m.ply", ply("binary_little_endian", [(0, 1, 2), (3, 2, 4)])),
        ("m.stl", binary_stl()),
        ("m.stl", text_stl()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_bytes(render, tmp_path, name, content):
    for sound_name, sound in ("m.obj", OBJ), ("m.mtl", MTL), ("a.png", png([[255]])):
        (tmp_path / sound_name).write_bytes(sound)
    damaged, random = tmp_path / name, np.random.default_rng(2)
    content = content or everything().write(damaged).read_bytes()
    opened = damaged if damaged.suffix in MODEL_SUFFIXES else tmp_path / "m.obj"
    outcomes = set()
    for _ in range(int(os.environ.get("MUTATIONS", 60))):
        damaged.write_bytes(mutated(content, random))
        outcomes.add(is_drawn(render, opened))
    # Damage to a material or a texture never costs the model.
    assert outcomes == ({True, False} if opened == damaged else {True})


@pytest.mark.parametrize("suffix", sorted(MODEL_SUFFIXES))
def test_what_is_not_a_model(tmp_path, suffix):
    path = tmp_path / f"m{suffix}"
    with pytest.raises(FileError, match="no such file"):
        read_model(path)
    for content in b"", b"[" * 100_000, np.random.default_rng(3).bytes(999):
        path.write_bytes(content)
        with pytest.raises(FileError):
            read_model(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_for_a_buffer_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(FileError, match="not a regular file"):
        read_model(everything().write(tmp_path / "m.gltf", "pipe"))


@pytest.mark.parametrize("name", ["m.glb", "m.obj"])
def test_progress_rises_and_can_abandon_the_load(tmp_path, name):
    everything().write(tmp_path / "m.glb")
    (tmp_path / "m.obj").write_bytes(OBJ)
    seen = []
    read_model(tmp_path / name, progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1

    def give_up(fraction):
        if fraction > 0.1:
            raise ValueError("abandoned")

    with pytest.raises(ValueError, match="abandoned"):
        read_model(tmp_path / name, progress=give_up)
