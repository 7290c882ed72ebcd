"""Traced light against answers that can be worked out: furnaces, spheres and form factors."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import viewer
from tests.models.building import FACING_Z, Gltf, extended, lit, unlit
from tests.models.interiors import box, eye, matt, sunny_sky, wall, windowed
from viewer.colour import REC709_LUMINANCE
from viewer.formats import read_image
from viewer.sources.model.paths.hierarchy import build_hierarchy

TRACED = {"scene.light": "traced", "scene.camera": 1, "filter.kind": "box", "scene.sky": "none"}
GLASS = {"transmission": {"transmissionFactor": 1}}
SOLID = GLASS | {"volume": {"thicknessFactor": 1}}
COAT = {"clearcoat": {"clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.4}}
WHITE_MATERIALS = {
    "matt": matt(1),
    "plastic": lit(roughness=0.3),
    "chalk": lit(roughness=1),
    "mirror": lit(metallic=1, roughness=0),
    "satin metal": lit(metallic=1, roughness=0.5),
    "rough metal": lit(metallic=1, roughness=1),
    "half metal": lit(metallic=0.5, roughness=0.7),
    "lacquer": extended(lit(), **COAT),
    "velvet": extended(lit(), sheen={"sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 0.5}),
    "fine velvet": extended(lit(), sheen={"sheenColorFactor": [1, 1, 1]}),
    "brushed": extended(lit(metallic=1, roughness=0.4), anisotropy={"anisotropyStrength": 0.9}),
    "paper": extended(lit(), diffuse_transmission={"diffuseTransmissionFactor": 0.5}),
    "pane": extended(lit(roughness=0), **GLASS),
    "frosted pane": extended(lit(roughness=0.6, doubleSided=True), **GLASS),
    "glass": extended(lit(roughness=0), **SOLID),
    "frosted glass": extended(lit(roughness=0.5), **SOLID),
    "prism": extended(lit(roughness=0), **SOLID, dispersion={"dispersion": 2}),
    "gauze": lit((1, 1, 1, 0.4), alphaMode="BLEND", doubleSided=True),
}


@pytest.fixture
def traced(showing, tmp_path):
    def trace(gltf, size=(16, 16), paths=64, **settings):
        if "cameras" not in gltf.tree:
            gltf.front_camera()
        settings = TRACED | {f"scene.{k}": v for k, v in (settings | {"paths": paths}).items()}
        return showing(gltf.write(tmp_path / "m.glb"), size, settings).read_linear()

    return trace


def test_a_white_furnace_shows_no_material_and_none_gains_energy(traced):
    gltf = Gltf()
    bumps = gltf.texture(
        np.random.default_rng(0).integers([60, 60, 200], [196, 196, 256], (4, 4, 3))
    )
    lossless = WHITE_MATERIALS | {"bumpy": lit(metallic=1, roughness=0.2, normalTexture=bumps)}
    film = {"iridescenceFactor": 1, "iridescenceThicknessMaximum": 350}
    materials = lossless | {"soap": extended(lit(roughness=0.3), iridescence=film)}
    for number, material in enumerate(materials.values()):
        y, x = divmod(number, 5)
        gltf.ball(
            material, rings=12, translation=[0.4 * x - 0.8, 0.8 - 0.4 * y, 0], scale=[0.2] * 3
        )
    cells = traced(gltf, (40, 40), 128, sky="white").reshape(5, 8, 5, 8, 3).mean(axis=(1, 3))
    # A ball covers three quarters of its cell.
    shown = dict(zip(materials, 1 + (cells.reshape(-1, 3) - 1) / 0.75, strict=False))
    assert {n: v.max() for n, v in shown.items() if v.mean() > 1.01} == {}
    assert {n: shown[n] for n in lossless if abs(shown[n].mean() - 1) > 0.02} == {}


@pytest.mark.every_driver
def test_a_closed_room_that_glows_holds_the_sum_of_all_bounces(traced):
    albedo = np.array([0.2, 0.5, 0.8])
    pixels = traced(box(lambda _: matt(albedo, nits=3)), sky="white")
    assert pixels.mean(axis=(0, 1)) == pytest.approx(3 / (1 - albedo), rel=0.015)


def test_a_lamp_in_a_sphere_lights_it_as_an_integrating_sphere(traced, gltf):
    gltf.ball(matt(0.6, doubleSided=True), scale=[2] * 3)
    gltf.light({"type": "point", "intensity": 6})
    gltf.light({"type": "point", "intensity": 2})
    eye(gltf, (0.3, 0, 0))
    assert traced(gltf).mean() == pytest.approx(8 / 2**2 / np.pi * 0.6 / 0.4, rel=0.015)


def lit_square(gltf, nits=10):
    """A white square under a glowing one that the camera sees through from behind."""
    gltf.square(matt(1), scale=[0.1] * 3)
    wall(gltf, "-z", matt(0, nits), (0, 0, 1))
    side = np.sqrt(0.5)
    return nits * 4 / np.pi * side * np.arctan(side)  # The form factor of a square, from its axis.


def middle(pixels):
    return pixels[19:21, 19:21].mean(axis=(0, 1))


def test_an_emissive_square_gives_its_form_factor(traced, gltf):
    expected = lit_square(gltf)
    assert middle(traced(gltf, (40, 40), 512)) == pytest.approx([expected] * 3, rel=0.01)


@pytest.mark.every_driver
def test_textures_colour_the_light_and_cut_outs_let_it_pass(traced, gltf):
    expected = lit_square(gltf)
    gltf.tree["materials"][1]["emissiveTexture"] = gltf.texture([[[255, 255, 0], [255, 0, 0]]])
    half = gltf.texture([[[0, 0, 0, 0]], [[0, 0, 0, 255]]])
    mask = matt(0, alphaMode="MASK")
    mask["pbrMetallicRoughness"]["baseColorTexture"] = half
    wall(gltf, "-z", mask, (0, 0, 0.999))
    shown = middle(traced(gltf, (40, 40), 256))
    assert shown == pytest.approx([expected / 2, expected / 4, 0], rel=0.04)


@pytest.mark.parametrize("kind", [GLASS, SOLID])
def test_a_lamp_shines_through_glass_behind_glass(traced, gltf, kind):
    gltf.square(matt(0.01), scale=[2] * 3)
    glass = extended(lit((1, 0.5, 1, 1), roughness=0, doubleSided=True), **kind)
    for z in (6, 7):  # Behind the camera.
        wall(gltf, "+z", glass, (0, 0, z + 0.1), (3, 3))
        if kind is SOLID:
            wall(gltf, "-z", glass, (0, 0, z), (3, 3))
    gltf.light({"type": "directional", "intensity": 100 * np.pi})
    passed = 0.96 ** (4 if kind is SOLID else 2) * np.array([1, 0.25, 1])
    assert traced(gltf, (8, 8), 16).mean(axis=(0, 1)) == pytest.approx(passed, rel=0.01)


def test_a_slab_absorbs_by_its_true_depth_and_a_mirror_shows_what_is_behind_the_camera(
    traced, gltf
):
    volume = {"thicknessFactor": 9, "attenuationColor": [0.5, 1, 1], "attenuationDistance": 0.25}
    glass = extended(lit(roughness=0), **GLASS, volume=volume)
    wall(gltf, "+z", glass, (0, 0, 7), (9, 9))
    wall(gltf, "-z", glass, (0, 0, 6.5), (9, 9))
    wall(gltf, "-z", unlit(), (0, 0, 8), (9, 9))
    gltf.square(lit(metallic=1, roughness=0), scale=[2] * 3)
    # The glass and the mirror send 8% back and forth, which makes up for what the glass reflects.
    red, green, _ = traced(gltf, (8, 8), 256).mean(axis=(0, 1))
    assert green == pytest.approx(1, rel=0.02)
    assert red == pytest.approx(0.25 * 0.96**2 / (1 - 0.04 - 0.04 * 0.96**2 / 16), rel=0.02)


def test_a_posed_model_is_traced_where_it_is(traced, gltf):
    node = gltf.square(matt(0, 2), {"NORMAL": FACING_Z}, scale=[0.5, 1, 1])
    gltf.animate(node, "translation", [0, 1], [[-0.5, 0, 0], [0.5, 0, 0]])
    for time_s, halves in ((0, [2, 0]), (1, [0, 2])):
        assert traced(gltf, paths=4, time=time_s)[8, [3, 12], 0] == pytest.approx(halves)


def test_the_ground_loses_the_sky_that_the_model_hides(traced, gltf):
    wall(gltf, "-y", matt(0), (0, 1, 0))
    wall(gltf, "+y", matt(0), (50, 0, 0), (0.01, 0.01))
    eye(gltf, (0, 0.5, 0), 0.05, rotation=[-np.sqrt(0.5), 0, 0, np.sqrt(0.5)])
    hidden = lit_square(Gltf(), nits=1)
    assert traced(gltf, sky="white", ground=True).mean() == pytest.approx(1 - hidden, abs=0.015)
    assert not traced(gltf, sky="white", ground=True, background="transparent").any()


def test_runs_repeat_and_only_the_display_is_filtered(showing, environment_file, tmp_path):
    model = viewer.load(windowed().write(tmp_path / "m.glb"))
    base = TRACED | {"scene.environment": environment_file(sunny_sky()), "scene.paths": 8}
    base |= {"tone.operator": "linear", "tone.exposure": -1}
    results = {}
    for name in ("auto", "off", "on"):
        pipeline = showing(model, (48, 48), base | {"scene.denoise": name})
        results[name] = pipeline.read(), pipeline.read_linear()
    assert np.array_equal(results["auto"][0], results["on"][0])
    assert np.array_equal(results["auto"][1], results["off"][1])
    truth = showing(
        model, (48, 48), base | {"scene.paths": 256, "scene.denoise": "on"}
    ).read_linear()
    raw, smooth = (np.abs(results[name][1] / truth - 1).mean() for name in ("off", "on"))
    assert smooth < raw / 3
    assert results["on"][1].mean() == pytest.approx(results["off"][1].mean(), rel=0.05)


def test_the_filter_keeps_the_brightness_of_pure_colours_side_by_side(traced, gltf):
    for x, colour in ((-1, (1, 0, 0, 1)), (1, (0, 0, 1, 1))):
        gltf.square(lit(colour), translation=[x, 0, 0], scale=[1, 2, 1])
    raw, smooth = (traced(gltf, sky="studio", denoise=choice) for choice in ("off", "on"))
    assert smooth[:, :8, 0].mean() == pytest.approx(raw[:, :8, 0].mean(), rel=0.02)


def glowing(nits):
    gltf = box(lambda _: matt(0.7), ["-z"])
    wall(gltf, "-y", matt(0, nits), (0, 0.99, 0), (0.25, 0.25))
    return gltf


@pytest.mark.parametrize(
    ("gltf", "settings", "is_traced"),
    [
        (windowed(), {"scene.camera": 1}, True),
        (windowed(), {}, False),
        (windowed(), {"scene.camera": 1, "scene.light": "direct"}, False),
        (windowed(), {"scene.camera": 1, "view.show": "depth"}, False),
        (box(lambda _: matt(0.7), ["-z", "-y", "+x"]), {"scene.camera": 1}, False),
        (box(lambda _: unlit()), {"scene.camera": 1}, False),
        (glowing(1), {}, False),
        (glowing(1), {"scene.sky": "none"}, True),
        (glowing(15), {}, True),
    ],
)
def test_auto_traces_only_where_direct_light_is_wrong(showing, tmp_path, gltf, settings, is_traced):
    pipeline = showing(gltf.write(tmp_path / "m.glb"), (8, 8), settings | {"scene.paths": 1})
    pipeline.read()
    assert pipeline.opened.paths == ((1, 1) if is_traced else None)


def test_a_window_fades_to_the_same_picture_with_no_flash_and_stops(showing, tmp_path):
    model = viewer.load(windowed().write(tmp_path / "m.glb"))
    settings = {"scene.camera": 1, "scene.paths": 16, "scene.sky": "overcast"}
    with viewer.Pipeline((40, 30), settings, realtime=True) as window:
        window.source, greys, lights, progress = model, [], [], []

        def draw():
            window.draw(1 / 60)
            greys.append(np.median(window.read()))
            lights.append(np.median(window.read_linear()))
            progress.append(window.opened.paths or (0, 16))

        while not window.settled:
            draw()
        assert progress == sorted(progress) and progress[-1] == (16, 16)
        assert not window.draw(1 / 60)
        assert np.array_equal(
            window.read_linear(), showing(model, (40, 30), settings).read_linear()
        )
        window.camera.look(1, 0)
        draw()
        assert window.opened.paths is None
    assert min(lights[0], lights[-1]) > 2.5 * lights[-2]
    assert np.abs(np.diff(np.log2(greys))).max() < 0.35
    assert min(greys) > 0.9 * min(greys[0], greys[-2])


@pytest.mark.parametrize("kind", ["scattered", "alike", "nested", "one"])
def test_the_hierarchy_holds_every_triangle_once_and_stays_shallow(kind):
    corners = np.random.default_rng(0).uniform(-1, 1, (3000, 3, 3)).astype(np.float32)
    sizes = np.geomspace(1, 1e-6, 3000, dtype=np.float32)[:, None, None]
    given = {"alike": corners[[0] * 3000], "nested": corners[0] * sizes, "one": corners[:1]}
    corners = given.get(kind, corners)
    built = build_hierarchy(corners, np.zeros(len(corners), np.uint32))
    assert np.array_equal(built.records[built.record_of_triangle, 0, 3], np.arange(len(corners)))
    assert built.depth <= 64


def test_every_ray_meets_the_triangle_that_the_rasteriser_draws(traced, showing, tmp_path, gltf):
    random = np.random.default_rng(1)
    corners = random.uniform(-1, 1, (2000, 1, 3)) + random.normal(0, 0.12, (2000, 3, 3))
    colours = random.random((2000, 3)).repeat(3, axis=0)
    mesh = gltf.mesh(
        {"POSITION": corners.reshape(-1, 3).tolist(), "COLOR_0": colours.tolist()}, None, unlit()
    )
    gltf.add("nodes", {"mesh": mesh, "scale": [-1, 1, 1]})
    ours = traced(gltf, (160, 160), 1)
    direct = TRACED | {"scene.light": "direct", "sampling.count": 16}
    drawn = showing(tmp_path / "m.glb", (160, 160), direct).read_linear()
    is_plain = np.ptp(sliding_window_view(drawn, (3, 3), (0, 1)), axis=(3, 4)).max(axis=2) < 1e-5
    assert is_plain.sum() > 2000
    assert np.abs(ours - drawn)[1:-1, 1:-1][is_plain].max() < 1e-4


@pytest.mark.parametrize("name", ["cornell", "room", "overcast"])
def test_blocks_agree_with_mitsuba(name, corpus, showing):
    folder = corpus.parent / "cases" / "light"
    sky = {"scene.environment": next(folder.glob(f"{name}_sky.exr"), "")}
    sky |= {"scene.paths": 64 if name == "room" else 16}
    pixels = showing(folder / f"{name}.gltf", (120, 90), TRACED | sky).read_linear()
    ours, truth = (
        (each[..., :3] @ REC709_LUMINANCE).reshape(3, 30, 4, 30).mean(axis=(1, 3))
        for each in (pixels, read_image(folder / f"{name}_truth.exr").pixels)
    )
    assert ours == pytest.approx(truth, rel=0.05)


def test_paths_that_outrun_llvmpipes_limit_on_loops_let_no_light_in(traced):
    """Every ray meets the boxes of all the splinters, which lie along one diagonal."""
    gltf = box(lambda _: matt(0.9))
    splinter = np.array([(-1, -1, -1), (1, 1, 1), (1, 1, 1 - 1e-4)], "f4") * 0.9
    gltf.add(
        "nodes", {"mesh": gltf.mesh({"POSITION": np.tile(splinter, (2000, 1))}, None, matt(1))}
    )
    assert not traced(gltf, (1, 1), 16, sky="white").any()
