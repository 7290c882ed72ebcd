"""Mesa forgives what other drivers refuse, so the reference compiler checks the variants too."""

import shutil
import subprocess

import pytest

import viewer
from tests.glsl import strict_source
from tests.models.building import FACING_Z, Gltf, lit, unlit
from tests.models.interiors import box, matt
from viewer.gpu.device import Device
from viewer.gpu.driver import Driver
from viewer.resources import SHADERS
from viewer.sources.model import culling


def every_kind_of_surface():
    gltf = Gltf()
    texture = gltf.texture([[[200, 128, 255, 128], [9, 9, 9, 255]]], wrapS=33648)
    glass = {
        "transmission": {"transmissionFactor": 0.5, "transmissionTexture": texture},
        "volume": {"thicknessFactor": 1, "thicknessTexture": texture},
        "dispersion": {"dispersion": 1},
        "specular": {"specularTexture": texture, "specularColorTexture": texture},
        "iridescence": {"iridescenceFactor": 1, "iridescenceThicknessTexture": texture},
    }
    cloth = {
        "clearcoat": {"clearcoatFactor": 1, "clearcoatNormalTexture": texture},
        "sheen": {"sheenColorFactor": [1, 1, 1], "sheenColorTexture": texture},
        "anisotropy": {"anisotropyStrength": 1, "anisotropyTexture": texture},
        "diffuse_transmission": {"diffuseTransmissionFactor": 1},
    }
    maps = {f"{slot}Texture": texture for slot in ("normal", "occlusion", "emissive")}
    frame = {"NORMAL": FACING_Z, "TANGENT": [[1, 0, 0, 1]] * 4, "COLOR_0": [[1, 1, 1, 1]] * 4}
    gltf.square(unlit(texture=texture, alphaMode="MASK"))
    for z, (attributes, parts) in enumerate([(frame, glass), ({}, cloth)], 1):
        extensions = {f"KHR_materials_{name}": values for name, values in parts.items()}
        material = lit(extensions=extensions, doubleSided=True, **maps)
        gltf.square(material, attributes, translation=[0, 0, z])
    veil = gltf.square(lit((1, 1, 1, 0.1), alphaMode="BLEND"))
    for z in range(20):  # enough to be drawn in batches, and to be merged
        gltf.add("nodes", gltf.tree["nodes"][veil] | {"translation": [0, 0, 2.1 + z / 1000]})
    gltf.light({"type": "point"}, translation=[0, 0.5, 0.5])
    return gltf


@pytest.mark.skipif(not shutil.which("glslangValidator"), reason="needs glslangValidator")
def test_every_shader_of_a_model_is_valid_glsl(tmp_path, monkeypatch):
    seen, program = {}, Device.program

    def noted(device, fragment, vertex="common/fullscreen.vert", /, **defines):
        if fragment.startswith("samples/model/"):
            seen[fragment, *defines.items()] = vertex, fragment, defines
        return program(device, fragment, vertex, **defines)

    monkeypatch.setattr(Device, "program", noted)
    monkeypatch.setattr(culling, "LEAST_HIDDEN_TRIANGLES", 0)
    model = viewer.load(every_kind_of_surface().write(tmp_path / "m.glb"))
    plain = viewer.load(box(lambda _: matt(0.5, nits=1)).write(tmp_path / "plain.glb"))
    with viewer.Pipeline((16, 16), {"scene.ground": True, "sampling.count": 1}) as pipeline:
        for has_compute in (pipeline.device.driver.has_compute, False):
            pipeline.device.driver = Driver("any", has_compute, False)
            pipeline.source = model
            pipeline.read()
        monkeypatch.setattr(
            Device, "draw", lambda *_, **__: None
        )  # That is where llvmpipe is slow.
        for settings in ({"scene.layer": "uv"}, {"scene.light": "traced", "scene.paths": 1}):
            pipeline.settings = settings | {"scene.ground": True}
            for pipeline.source in (model, plain):
                pipeline.read()
    names = {path.name for path in (SHADERS / "samples/model").rglob("*.frag")}
    assert names == {fragment.split("/")[-1] for fragment, *_ in seen}
    paths = tmp_path / "shader.vert", tmp_path / "shader.frag"
    for *names, defines in seen.values():
        for path, name in zip(paths, names, strict=True):
            path.write_text(strict_source(name, defines), encoding="utf-8")
        result = subprocess.run(["glslangValidator", "-l", *paths], capture_output=True, text=True)
        assert result.returncode == 0, (names, defines, result.stdout)
