"""Work follows change."""

import numpy as np
import pytest

from tests.sampling.subjects import EVERYWHERE, SUN_FRAME, Flat, below, sun_and_texture
from viewer import Pipeline

DT_S = 1 / 60
SLIDERS = {
    "filter.b": (0, 1),
    "filter.c": (0, 1),
    "filter.width": (0.3, 8),
    "filter.height": (0.3, 8),
    "filter.blend": (0, 1),
    "negativity.upper": (0.01, 10),
}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("tone.exposure", 0.5),
        ("meter.source", "green"),
        ("display.dither", False),
        ("tone.max_contrast", 0.7),
        ("display.saturation", 0.5),
    ],
)
@pytest.mark.parametrize("scene", [False, True])
def test_a_tone_setting_does_not_resolve_again(show, scene, key, value):
    source = [(EVERYWHERE, "1.0 + p.x / 50.0")] if scene else sun_and_texture()
    pipeline = show(source, SUN_FRAME)
    frame, pipeline.settings[key] = pipeline.resolve_stage.frame, value
    assert any([pipeline.draw(DT_S), pipeline.draw(DT_S)])
    assert pipeline.resolve_stage.frame is frame


def test_softening_follows_the_exposure_only_past_a_stop(show):
    rings_of_every_depth = np.random.default_rng(0).lognormal(0, 1.6, (256, 256)).astype("f4")
    pipeline = show(rings_of_every_depth, (200, 200))
    frame, share = pipeline.resolve_stage.frame, pipeline.resolve_stage.loop.softened_share
    for pipeline.settings["tone.exposure"] in (0.5, 0.9, -0.9, 3):
        assert pipeline.resolve_stage.frame is frame
        for _ in range(5):
            pipeline.draw(1.0)
    assert pipeline.resolve_stage.loop.softened_share > share


@pytest.mark.parametrize(
    "change",
    [
        {"filter.b": 0.9},
        {"filter.kind": "sinc"},
        {"filter.support": "hexagon"},
        {"filter.width": 16},
        {"filter.regions": "0,0,0.5,1 box"},
        {"negativity.mode": "off"},
    ],
)
def test_a_filter_setting_does_not_render_again(shared_pipeline, change):
    pipeline = shared_pipeline
    pipeline.size, pipeline.settings = (32, 16), {}
    scene = Flat(pipeline, (EVERYWHERE, "1.0"), (below(0.05, 0.5), "1e4"))
    before, renderings = pipeline.read_linear(), scene.renderings
    pipeline.settings.update(change)
    assert pipeline.draw(DT_S)
    assert scene.renderings == renderings == 4
    assert abs(pipeline.read_linear() - before).max() > 1


def test_a_filter_setting_does_nothing_at_one_to_one(show):
    pipeline = show(sun_and_texture(), (512, 256))
    pipeline.settings["filter.c"] = 0.9
    assert not pipeline.draw(DT_S)


@pytest.mark.parametrize("form", ["separable", "radial"])
@pytest.mark.parametrize("source", ["image", "chart:star"])
def test_sliders_and_zoom_compile_no_shader_and_leak_nothing(source, form):
    with Pipeline((64, 32), {"filter.form": form, "filter.kind": "mitchell"}) as pipeline:
        pipeline.source = sun_and_texture()[::4, ::4] if source == "image" else source
        pipeline.settle()
        device, counts = pipeline.device, []
        programs = set(device.programs.by_key)
        for _ in range(2):
            for key, (low, high) in SLIDERS.items():
                for value in (*np.linspace(low, high, 5), pipeline.settings[key]):
                    pipeline.settings[key] = value
                    pipeline.draw(DT_S)
            for zoom in (0.07, 0.3, 0.9, 0.5) if pipeline.view else ():
                pipeline.view.zoom_to(zoom)
                pipeline.draw(DT_S)
            counts.append(len(device._owned))
        assert set(device.programs.by_key) == programs and counts[0] == counts[1]


@pytest.mark.parametrize("kind", ["mitchell", "box", "tent", "gaussian", "sinc", "table"])
def test_separable_filters_keep_the_fast_path(kind):
    with Pipeline(SUN_FRAME, {"filter.kind": kind, "filter.width": 5}) as pipeline:
        pipeline.source = sun_and_texture()
        pipeline.settle()
        shaders = {key[0] for key in pipeline.device.programs.by_key}
    assert "resolve/separable.frag" in shaders and "resolve/general.frag" not in shaders
