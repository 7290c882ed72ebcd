"""The scan-out with OpenColorIO's GLSL in it, against OpenColorIO's own CPU result."""

import numpy as np
import PyOpenColorIO as OCIO
import pytest

import viewer
from tests.formats.makers import exr, planes

REC709 = "Linear Rec.709 (sRGB)"
BUILT_IN = OCIO.Config.CreateFromFile("ocio://default")
VIEWS = [(d, v) for d in BUILT_IN.getDisplays() for v in BUILT_IN.getViews(d)]
MANUAL = {"tone.operator": "ocio", "ocio.exposure": "manual", "display.dither": False}
CONFIG = """\
ocio_profile_version: 2
search_path: .
roles: {default: linear, scene_linear: linear}
displays:
  Monitor:
    - !<View> {name: Film, colorspace: film}
    - !<View> {name: Graded, colorspace: graded}
colorspaces:
  - !<ColorSpace> {name: linear}
  - !<ColorSpace>
    name: film
    from_scene_reference: !<GroupTransform>
      children:
        - !<AllocationTransform> {allocation: lg2, vars: [-10, 6]}
        - !<FileTransform> {src: shaper.spi1d, interpolation: linear}
        - !<FileTransform> {src: look.cube, interpolation: tetrahedral}
  - !<ColorSpace>
    name: graded
    from_scene_reference: !<GroupTransform>
      children:
        - !<ExposureContrastTransform> {style: linear, contrast: 0.8, pivot: 0.18}
        - !<FileTransform> {src: look.cube, interpolation: linear}
"""


@pytest.fixture(autouse=True)
def no_config_of_the_user(monkeypatch):
    monkeypatch.delenv("OCIO", raising=False)


@pytest.fixture
def picture():
    random = np.random.default_rng(5)
    colours = random.uniform(0.02, 1, (48, 64, 3)) ** 2
    return (colours * np.exp2(random.uniform(-9, 7, (48, 64, 1)))).astype(np.float32)


@pytest.fixture
def studio_config(tmp_path):
    axis = np.linspace(0, 1, 9)
    blue, green, red = np.meshgrid(axis, axis, axis, indexing="ij")
    cube = np.stack([red**1.3, 0.8 * green + 0.2 * red * blue, np.sqrt(blue)], -1).reshape(-1, 3)
    np.savetxt(tmp_path / "look.cube", cube, "%.6f", header="LUT_3D_SIZE 9", comments="")
    header = "Version 1\nFrom 0 1\nLength 64\nComponents 1\n{"
    shaper = np.linspace(0, 1, 64) ** 1.5
    np.savetxt(tmp_path / "shaper.spi1d", shaper, "%.6f", header=header, footer="}", comments="")
    (tmp_path / "config.ocio").write_text(CONFIG)
    return str(tmp_path / "config.ocio")


def on_the_cpu(config, picture, source, display, view):
    result = np.array(picture, np.float32)
    transform = OCIO.DisplayViewTransform(src=source, display=display, view=view)
    config.getProcessor(transform).getDefaultCPUProcessor().applyRGB(result)
    return np.rint(255 * np.clip(result, 0, 1))


def test_the_studio_preset_and_a_look_give_what_other_viewers_show(picture):
    studio, look = viewer.load_preset("studio"), next(iter(BUILT_IN.getLookNames()))
    picture[..., 2] -= 0.3 * picture[..., 0]  # outside the gamut, where this look acts
    assert np.abs(viewer.tonemap(picture, studio) - default_view(picture)).max() <= 1
    display, viewing = BUILT_IN.getDefaultDisplay(), OCIO.LegacyViewingPipeline()
    view = OCIO.DisplayViewTransform(REC709, display, BUILT_IN.getDefaultView(display))
    viewing.setDisplayViewTransform(view)
    viewing.setLooksOverrideEnabled(True), viewing.setLooksOverride(look)
    expected = picture.copy()
    viewing.getProcessor(BUILT_IN).getDefaultCPUProcessor().applyRGB(expected)
    shown = viewer.tonemap(picture, {**studio, "ocio.look": look[5:]})
    assert np.abs(shown - 255 * expected.clip(0, 1)).max() <= 1.5
    assert np.abs(shown - default_view(picture)).max() > 5
    with pytest.raises(viewer.ScanoutError, match=f"ocio.look.*{look}"):
        viewer.tonemap(picture, {**studio, "ocio.look": "no such"})


def default_view(picture, source=REC709):
    display = BUILT_IN.getDefaultDisplay()
    return on_the_cpu(BUILT_IN, picture, source, display, BUILT_IN.getDefaultView(display))


def test_every_view_of_the_built_in_config_matches_the_cpu(picture):
    with viewer.Pipeline((64, 48), MANUAL) as pipeline:
        pipeline.source = picture
        for display, view in VIEWS:
            pipeline.settings.update({"ocio.display": display, "ocio.view": view})
            pipeline.draw(0)
            expected = on_the_cpu(BUILT_IN, picture, REC709, display, view)
            assert np.abs(pipeline.read() - expected).max() <= 1, (display, view)


@pytest.mark.every_driver
@pytest.mark.parametrize("view", ["Film", "Graded"])
def test_the_config_of_the_environment_runs_with_its_tables(
    picture, studio_config, monkeypatch, view
):
    monkeypatch.setenv("OCIO", studio_config)
    shown = viewer.tonemap(picture, MANUAL | {"ocio.view": view.lower(), "tone.exposure": -1})
    config = OCIO.Config.CreateFromFile(studio_config)
    assert np.abs(shown - on_the_cpu(config, picture / 2, "linear", "Monitor", view)).max() <= 1


def test_the_input_space_can_be_named(picture):
    shown = viewer.tonemap(picture, MANUAL | {"ocio.input": "acescg"})
    assert np.abs(shown - default_view(picture, "ACEScg")).max() <= 1


@pytest.mark.parametrize(
    ("header", "space"),
    [
        ({}, "ACEScg"),
        ({"acesImageContainerFlag": 1}, "ACES2065-1"),
        ({"colorInteropID": "lin_ap1_scene"}, "ACEScg"),
        ({"colorInteropID": "lin_rec709_scene"}, REC709),
    ],
)
def test_the_input_space_is_only_for_files_that_state_none(tmp_path, showing, header, space):
    stored = np.random.default_rng(0).uniform(0.1, 1, (8, 8, 3)).astype(np.float32)
    path = exr(tmp_path / "a.exr", planes("RGB", stored), **header)
    shown = showing(viewer.load(path), settings=MANUAL | {"ocio.input": "acescg"}).read()
    assert np.abs(shown - default_view(stored, space)).max() <= 1


@pytest.mark.every_driver
@pytest.mark.parametrize("level", [1e-5, 300.0])
def test_automatic_exposure_puts_a_grey_at_mid_grey(level):
    shown = viewer.tonemap(np.full((8, 8, 3), level, np.float32), {"tone.operator": "ocio"})
    assert np.abs(shown - default_view(np.full((8, 8, 3), 0.18))).max() <= 1


def test_nan_is_black_and_infinity_is_white():
    odd = np.array([[[np.nan] * 3, [np.inf] * 3, [3e38] * 3]], np.float32)
    assert viewer.tonemap(odd, MANUAL)[0].tolist() == [[0] * 3, [255] * 3, [255] * 3]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("ocio.display", "Projector", "ocio.display: 'Projector' is not one of: sRGB"),
        ("ocio.view", "Cinema", "ocio.view: 'Cinema' is not one of: ACES"),
        ("ocio.input", "Crayon", "ocio.input: 'Crayon' is not one of"),
        ("ocio.config", "missing.ocio", "missing.ocio"),
    ],
)
def test_a_wrong_name_is_refused_with_the_right_ones(picture, key, value, cause):
    with pytest.raises(viewer.ScanoutError, match=cause):
        viewer.tonemap(picture, MANUAL | {key: value})
