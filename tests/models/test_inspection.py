"""Checking an asset: its layers, its parts, its cameras, alpha, the turntable and `info`."""

import json

import numpy as np
import PIL.Image
import pytest

import viewer
from tests.models.building import FACING_Z, Gltf, lit, unlit
from tests.models.interiors import eye
from viewer.cli import main
from viewer.formats import read_image
from viewer.formats.models.tree import branches, toggled
from viewer.sources.model.skies import SKIES

PLAIN = {"scene.camera": 1, "filter.kind": "box", "sampling.count": 1, "display.dither": False}


@pytest.fixture
def shown(showing, tmp_path):
    def show(gltf, size=(8, 8), **settings):
        settings = PLAIN | {f"scene.{key}": value for key, value in settings.items()}
        return showing(gltf.write(tmp_path / "m.glb"), size, settings)

    return show


@pytest.fixture
def cart():
    """Red, green and blue squares from left to right. The last two are the cart's wheels."""
    gltf = Gltf()
    for number, name in enumerate(("Body", "Wheel.L", "Wheel.R")):
        colour = [*np.eye(3)[number].tolist(), 1]
        place = {"translation": [(number - 1) * 0.6, 0, 0], "scale": [0.25] * 3}
        gltf.square(unlit(colour, name=f"paint {number}"), name=name, **place)
    gltf.add("nodes", {"name": "Axle", "children": [1, 2]})
    gltf.front_camera()
    return gltf


@pytest.mark.every_driver
def test_each_layer_holds_its_value(shown, gltf):
    material = lit((0.5, 0.25, 1, 1), 0.5, 0.8, emissiveFactor=[0.1, 0.2, 0.3])
    material["pbrMetallicRoughness"]["metallicRoughnessTexture"] = gltf.texture([[[0, 51, 102]]])
    material["normalTexture"] = gltf.texture([[[204, 128, 230]]])
    gltf.square(material, {"NORMAL": FACING_Z}, translation=[0, 0, 1])
    gltf.front_camera()
    for layer, value in {
        "base_colour": (0.5, 0.25, 1),
        "normal": (0.6, 0, 0.8),
        "roughness": [0.16] * 3,
        "metalness": [0.2] * 3,
        "emission": (0.1, 0.2, 0.3),
        "uv": (2.5 / 8, 1.5 / 8, 0),
        "depth": [4] * 3,
    }.items():
        assert shown(gltf, layer=layer).read_linear()[1, 2] == pytest.approx(value, abs=0.005), (
            layer
        )
    assert shown(gltf, layer="normal").read()[1, 2].tolist() == pytest.approx(
        (204, 128, 230), abs=1
    )
    assert shown(gltf, layer="base_colour").read()[1, 2].tolist() == pytest.approx(
        (188, 137, 255), abs=1
    )


def test_objects_differ_and_a_wireframe_shows_only_the_edges_in_view(shown, cart):
    colours = shown(cart, (30, 30), layer="object").read()[15, [6, 15, 24]].astype(int)
    assert np.abs(colours - np.roll(colours, 1, axis=0)).max(axis=1).min() > 40
    cart.square(lit(), translation=[0, 0, 1], scale=[1.1] * 3)
    is_wire = shown(cart, (30, 30), layer="wireframe").read_linear()[..., 0] < 0.1
    assert np.array_equal(is_wire, np.eye(30, dtype=bool)[::-1])


@pytest.mark.parametrize("light", ["direct", "traced"])
@pytest.mark.parametrize(
    ("settings", "seen"),
    [
        ({"hide": "axle"}, [1, 0, 0]),
        ({"hide": "1, Wheel.R"}, [0, 1, 0]),
        ({"only": "wheel*", "hide": "2"}, [0, 0, 1]),
        ({"only": "trailer"}, [1, 1, 1]),
        ({"hide": "*"}, [0, 0, 0]),
    ],
)
def test_parts_are_hidden_and_isolated(shown, cart, settings, seen, light):
    pipeline = shown(cart, (16, 16), background="black", light=light, paths=1, **settings)
    assert pipeline.read_linear().max(axis=(0, 1)) == pytest.approx(seen, abs=1e-5)


def test_hiding_leaves_the_camera_and_isolating_frames_the_part(shown, cart):
    pipeline = shown(cart, (16, 16), camera=0)
    before = pipeline.camera.pose
    pipeline.settings["scene.hide"] = "Axle"
    pipeline.draw(0)
    assert pipeline.camera.pose == before
    pipeline.settings["scene.only"] = "Body"
    pipeline.draw(0)
    assert (pipeline.read_linear()[..., 0] > 0.9).mean() > 0.5


def test_an_obj_has_its_objects_as_parts(tmp_path):
    text = "v 0 0 0\nv 1 0 0\nv 0 1 0\no Seat\ng a\nf 1 2 3\nf 3 2 1\no Left leg\nf 1 2 3\n"
    (tmp_path / "m.obj").write_text(text)
    tree = branches(viewer.load(tmp_path / "m.obj"))
    assert [(each.name, each.elements) for each in tree] == [("Seat", 2), ("Left leg", 1)]


def test_cameras_go_by_name_and_count_under_a_hidden_node(shown, cart, tmp_path):
    hidden = {"KHR_node_visibility": {"visible": False}}
    eye(cart, (1, 2, 3), name="Above", extensions=hidden)
    cart.tree["extensionsUsed"] = ["KHR_node_visibility", "KHR_xmp"]
    for choice in ("Above", 2, "2"):
        assert shown(cart, camera=choice).camera.pose.position == (1, 2, 3)
    assert viewer.load(tmp_path / "m.glb").notices == ()
    wrong = {"scene.camera": "Below", "scene.hide": "Body,Roof", "image.layer": "diffuse"}
    camera, layer, part = viewer.load(tmp_path / "m.glb", settings=wrong).notices
    assert "'Below'" in camera and "Above" in camera and "wireframe" in layer and "'Roof'" in part


@pytest.mark.parametrize("light", ["direct", "traced"])
@pytest.mark.parametrize("paint", [unlit((0, 0, 1, 1)), None])
def test_a_model_in_a_sky_dome_is_framed_and_lit(shown, gltf, light, paint):
    paint = paint or lit()
    paint["pbrMetallicRoughness"]["baseColorTexture"] = gltf.texture([[[0, 0, 255]]])
    gltf.ball(paint | {"doubleSided": True}, rings=8, scale=[100] * 3)
    gltf.ball(lit((1, 0, 0, 1)), rings=8, translation=[5, 1, 0])
    pixels = shown(gltf, (16, 16), camera=0, light=light, paths=16, sky="noon").read_linear()
    assert pixels[5:8, 5:8, 0].mean() > 0.6
    assert pixels[0, 0, 2] > 2 * pixels[0, 0, 0]


@pytest.mark.parametrize("sky", [name for name in SKIES if name != "none"])
def test_white_ground_is_about_white_under_each_sky(shown, gltf, sky):
    down = [-np.sqrt(0.5), 0, 0, np.sqrt(0.5)]
    gltf.square(lit(), rotation=down)
    eye(gltf, (0, 1, 0), rotation=down)
    assert 0.65 < shown(gltf, sky=sky).read_linear()[..., 1].mean() < 1.2


@pytest.mark.parametrize("light", ["direct", "traced"])
def test_alpha_takes_the_place_of_the_background(gltf, tmp_path, light, capsys):
    gltf.square(unlit((1, 0, 0, 1)), translation=[-1.5, 0, 0], scale=[1, 2, 1])
    gltf.square(
        unlit((0, 0.5, 0, 0.25), alphaMode="BLEND"), translation=[1.5, 0, 0], scale=[1, 2, 1]
    )
    gltf.front_camera()
    command = ["render", str(gltf.write(tmp_path / "m.glb")), "--size", "32x32"]
    for setting in ("camera=1", "background=transparent", f"light={light}"):
        command += ["--set", f"scene.{setting}"]
    assert [main([*command, "-o", str(tmp_path / name)]) for name in ("a.png", "a.exr")] == [0, 0]
    codes = np.asarray(PIL.Image.open(tmp_path / "a.png"))[16, [2, 16, 29]].astype(int)
    assert np.abs(codes - [(255, 0, 0, 255), (0, 0, 0, 0), (0, 188, 0, 64)]).max() <= 2
    assert read_image(tmp_path / "a.exr").pixels[16, 29] == pytest.approx(
        (0, 0.125, 0, 0.25), abs=1e-3
    )
    assert capsys.readouterr().err == ""


def test_a_turntable_turns_the_model_under_a_fixed_light(gltf, tmp_path, showing):
    for x, colour in ((-1, (1, 0, 0, 1)), (1, (0, 1, 0, 1))):
        gltf.ball(lit(colour), rings=16, translation=[x, 0, 0], scale=[0.5] * 3)
    command = ["render", str(gltf.write(tmp_path / "m.glb")), "--size", "48x24", "--fps", "2"]
    assert main([*command, "--turntable", "2", "-o", str(tmp_path / "t.#.exr")]) == 0
    first, quarter, half, _ = (read_image(path).pixels for path in sorted(tmp_path.glob("t.*.exr")))
    assert np.abs(first[..., 0] - half[..., 1]).mean() < 0.003 < np.abs(first - half).mean()
    lit_alike = {"scene.turntable": 2, "scene.time": 0.5}
    gltf.tree["nodes"][0]["translation"], gltf.tree["nodes"][1]["translation"] = (
        (0, 0, 1),
        (0, 0, -1),
    )
    moved = showing(gltf.write(tmp_path / "n.glb"), (48, 24), lit_alike | {"scene.time": 0})
    assert np.abs(moved.read_linear() - quarter).mean() < 0.003


@pytest.mark.parametrize("flag", ["--layer=depth", "--set=view.show=depth"])
def test_depth_is_written_with_no_notice(cart, tmp_path, capsys, flag):
    command = ["render", str(cart.write(tmp_path / "m.glb")), "--size", "32x32", flag]
    assert main([*command, "--set", "scene.camera=1", "-o", str(tmp_path / "z.exr")]) == 0
    assert read_image(tmp_path / "z.exr").pixels[16, 16] == pytest.approx([5] * 3, rel=1e-4)
    assert capsys.readouterr().err == ""


def test_info_describes_a_model(cart, tmp_path, capsys):
    name = str(cart.write(tmp_path / "m.glb"))
    assert main(["info", name, "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["size"] == pytest.approx([1.7, 0.5, 0]) and facts["counts"]["triangles"] == 6
    assert [(each["name"], each["depth"]) for each in facts["tree"]] == [
        ("Body", 0), ("Axle", 0), ("Wheel.L", 1), ("Wheel.R", 1)
    ]  # fmt: skip
    assert main(["info", name]) == 0
    text = capsys.readouterr().out
    assert "4 Axle (4)" in text and "paint 2, opaque, unlit" in text and "1 orthographic" in text


def test_a_box_in_the_tree_hides_or_shows_just_its_own_branch(cart, tmp_path):
    model = viewer.load(cart.write(tmp_path / "m.glb"))
    assert toggled(model, "Body", 3) == "1,4"
    assert toggled(model, "Axle", 1) == "3"
    assert toggled(model, "wheel*", 2) == "2"
