"""Mesa forgives what other drivers refuse, so the reference compiler checks every shader too.

A run through every pass, on each renderer's path, shows which values each shader's defines take.
Then all their combinations are compiled, or a seeded sample where they are thousands.
"""

import itertools
import math
import random
import shutil
import subprocess
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

import viewer
from tests.glsl import strict_source
from viewer.compare import Pair, error_image
from viewer.errors import GraphicsError
from viewer.formats import image_from_array
from viewer.formats.image import Rendition
from viewer.formats.pixels.primaries import Unconverted
from viewer.gpu import pyramid, resolve_sweep
from viewer.gpu.device import Device
from viewer.gpu.driver import Driver
from viewer.pipeline.scoring import GpuScorer
from viewer.resources import SHADERS
from viewer.sources.built_ins import BUILT_INS

MOST_COMBINATIONS = 128
PICTURE = np.random.default_rng(0).lognormal(0, 2, (40, 40, 4)).astype(np.float32)
HALVES = image_from_array(PICTURE.astype(np.float16))
WITH_A_GAIN_MAP = replace(HALVES, rendition=Rendition(HALVES.pixels / 4, HALVES.pixels, 2))
ON_THE_PICTURE = (
    {"tone.operator": "aces", "display.encoding": "gamma", "view.channel": "red"},
    {"tone.operator": "pbr_neutral", "display.saturation": 0.5, "view.highlight": True},
    {"tone.operator": "ferwerda", "tone.local": "durand", "meter.area": "centre"},
    {"tone.operator": "ocio", "display.checkerboard": True, "view.softening": True},
    {"tone.local": "regions", "negativity.mode": "frame", "filter.border": "background"},
    {"tone.local": "box", "view.show": "adaptation", "negativity.channels": "separate"},
    {"tone.local": "box", "negativity.mode": "frame", "negativity.pixel": "sum"},
    {"tone.local": "durand", "view.show": "adaptation", "filter.red": "cone"},
    {"tone.local": "lcis", "lcis.steps": 1},
    {"view.show": "groups", "filter.border": "mirror", "filter.support": "hexagon"},
    {"view.channel": "alpha", "view.position": (3, 0.5, 0.5)},
    {"view.show": "positive_negative"},
    {"tone.shadows": 1, "tone.contrast": 1, "colour.tint": 5},
    {"tone.operator": "ward_larson", "eye.veil": True, "eye.acuity": True, "view.contours": True},
    {"image.panorama": True, "image.projection": "angular", "vision.use_stated": False}
    | {"view.glare": True},
    {"image.panorama": True, "view.show": "depth"},
)
ON_A_CHART = (
    {"fovea.mode": "centre", "view.density": True, "filter.edges": "compressed"},
    {"sampling.pattern": "msaa", "filter.form": "radial"},
    {"sampling.pattern": "jitter"},
)

pytestmark = pytest.mark.skipif(not shutil.which("glslangValidator"), reason="needs glslang")


def pipeline_texture(pipeline):
    with pipeline.device.active():
        return pipeline.device.texture((40, 40), data=PICTURE)


@pytest.fixture(scope="module")
def variants():
    """For each shader file, the sets of defines that it was compiled with."""
    seen, program = defaultdict(list), Device.program

    def noted(device, fragment, vertex="common/fullscreen.vert", /, **defines):
        for name in {fragment, fragment if fragment.endswith(".comp") else vertex}:
            seen[name] += [defines] * (defines not in seen[name])
        return program(device, fragment, vertex, **defines)

    def draw(pipeline, source, settings):
        pipeline.settings = settings
        pipeline.source = source
        if settings.get("tone.operator") == "aces":
            pipeline.read_hdr()
        pipeline.read_linear(), pipeline.read_adaptation(), pipeline.read_pixel(0, 0)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Device, "program", noted)
        patch.setattr(resolve_sweep, "LEAST_PIXELS", 0)
        for in_software, has_compute in ((True, True), (False, False)):
            with viewer.Pipeline((24, 24)) as pipeline:
                has_compute &= pipeline.device.driver.has_compute
                pipeline.device.driver = Driver("any", has_compute, in_software)
                for settings in ON_THE_PICTURE:
                    draw(pipeline, PICTURE, settings)
                draw(pipeline, np.dstack([PICTURE[..., 0] * np.nan] * 2).astype("f2"), {})
                draw(pipeline, Unconverted.of(HALVES, np.eye(3), "any"), {})
                draw(pipeline, pipeline_texture(pipeline), {})
                draw(pipeline, WITH_A_GAIN_MAP, {"tone.exposure": -1})
                draw(pipeline, error_image(*[image_from_array(PICTURE)] * 2, "e"), {})
                pair = Pair(HALVES, image_from_array(PICTURE))
                GpuScorer(pipeline.device).score(pair), GpuScorer(pipeline.device).flip(pair)
                for settings in ON_A_CHART:
                    draw(pipeline, "chart:star", settings)
                for name in BUILT_INS if not has_compute else ():
                    draw(pipeline, name, {"sampling.count": 1})
        with viewer.Pipeline((24, 24), {"filter.edges": "compressed"}, realtime=True) as pipeline:
            pipeline.source = "chart:star"
            while not pipeline.settled:
                pipeline.draw(1.0)
            patch.setattr(pyramid, "LEAST_PIXELS", 0)
            pipeline.source = np.ones((128, 128))
        with viewer.Pipeline((130, 8)) as pipeline:
            draw(pipeline, np.ones((8, 130)), {"eye.acuity": True, "vision.field_of_view": 5})
    # tests/models/test_tracing.py runs these.
    seen["samples/denoise.frag"] = [{"STEP": step, "SMOOTHED": True} for step in range(4)]
    seen["samples/scale.frag"] = [{"OUTPUTS": 1}, {"OUTPUTS": 4}]
    # The window's, the benchmark's and the baker's.
    seen["views/first_picture.frag"] = [{}]
    seen["common/blit.frag"] = seen["samples/scenes/panorama.frag"] = [{}]
    cast = {"RECORDS_IN_ROW": 1024, "STACK_SIZE": 8, "ANY_WILL_DO": True}
    seen["samples/scenes/cast.frag"] = [cast]
    return seen


def combinations(seen):
    """Switches are varied freely. Other defines, which depend on each other, stay as they were."""
    switches = sorted({k for each in seen for k, value in each.items() if isinstance(value, bool)})
    switches = [name for name in switches if name != "OCIO"]
    choices = [seen, *[(False, True)] * len(switches)]
    picks = itertools.product(*choices)
    if math.prod(map(len, choices)) > MOST_COMBINATIONS:
        choose = random.Random(0).choice
        picks = ([choose(each) for each in choices] for _ in range(MOST_COMBINATIONS))
    return [*seen, *(base | dict(zip(switches, values, strict=True)) for base, *values in picks)]


def test_the_run_reaches_every_shader(variants):
    stages = [path for path in SHADERS.rglob("*.*") if path.suffix != ".glsl"]
    names = {path.relative_to(SHADERS).as_posix() for path in stages}
    # tests/models/test_shaders.py has the models' own.
    assert {name for name in names if not name.startswith("samples/model/")} <= set(variants)


def test_every_variant_is_valid_glsl(variants, tmp_path):
    for name, seen in variants.items():
        sources = {strict_source(name, defines) for defines in combinations(seen)}
        paths = [tmp_path / f"{number}-{name.replace('/', '-')}" for number in range(len(sources))]
        for path, source in zip(paths, sources, strict=True):
            path.write_text(source, encoding="utf-8")
        result = subprocess.run(["glslangValidator", *paths], capture_output=True, text=True)
        errors = [line for line in result.stdout.splitlines() if "ERROR" in line]
        assert result.returncode == 0, (name, errors[:5])


def test_shaders_are_ascii_since_some_compilers_refuse_anything_else():
    files = [path for path in SHADERS.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    assert len(files) > 50
    assert [path.name for path in files if not path.read_bytes().isascii()] == []


def test_a_shader_that_the_driver_refuses_gives_one_line(device):
    with device.active(), pytest.raises(GraphicsError) as caught:
        device.program("samples/chart.frag", "samples/chart.vert", CHART="absent")
    (line,) = str(caught.value).splitlines()
    assert "refuses samples/chart.frag" in line and "absent" in line
