import os

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.models.building import lit, unlit
from viewer.errors import FileError
from viewer.formats import write_image
from viewer.sources.model.environment import load_environment
from viewer.sources.model.prefilter import level_roughness, reflectance_table

SIDE = 33
SUN_ROW, SUN_COLUMN, SUN = 100, 220, 3e7


def grid(height):
    """Directions and solid angles as in OpenEXR: +z in the middle, +x to its left."""
    latitude = np.pi / 2 - (np.arange(height)[:, None] + 0.5) * np.pi / height
    longitude = np.pi - (np.arange(2 * height) + 0.5) * np.pi / height
    ring = np.cos(latitude)
    parts = np.broadcast_arrays(
        ring * np.sin(longitude), np.sin(latitude), ring * np.cos(longitude)
    )
    return np.stack(parts, -1), ring * (np.pi / height) ** 2 * np.ones(2 * height)


def ball_normals():
    """As the front camera sees the unit ball, and where they are well inside its edge."""
    x, y = np.meshgrid(*[(np.arange(SIDE) + 0.5) * 2 / SIDE - 1] * 2)
    return np.stack([x, -y, np.sqrt(np.maximum(1 - x * x - y * y, 0))], -1), np.hypot(x, y) < 0.9


def gltf_brdf(normal, view, light, base, metallic, roughness):
    """Appendix B of the specification, times the cosine."""
    half = (view + light) / np.linalg.norm(view + light, axis=-1, keepdims=True)
    n_l, n_v, n_h = (np.maximum((normal * each).sum(-1), 0) for each in (light, view, half))
    a2 = roughness**4
    distribution = a2 / (np.pi * (n_h**2 * (a2 - 1) + 1) ** 2)
    shadowing = n_l * np.sqrt(a2 + (1 - a2) * n_v**2) + n_v * np.sqrt(a2 + (1 - a2) * n_l**2)
    specular, grazing = distribution / (2 * shadowing), (1 - (view * half).sum(-1)) ** 5
    fresnel = 0.04 + 0.96 * grazing
    dielectric = (1 - fresnel) * base / np.pi + fresnel * specular
    metal = (base + (1 - base) * grazing) * specular
    return ((1 - metallic) * dielectric + metallic * metal) * n_l


@pytest.fixture(scope="module")
def sun(environment_file):
    pixels = np.zeros((300, 600, 3))
    pixels[SUN_ROW, SUN_COLUMN] = SUN
    directions, solid_angles = grid(300)
    at = SUN_ROW, SUN_COLUMN
    return environment_file(pixels), directions[at], SUN * solid_angles[at]


@pytest.mark.parametrize(("metallic", "roughness"), [(0, 1), (0, 0.5), (0, 0), (1, 1), (0.5, 0.3)])
def test_a_white_ball_vanishes_in_a_white_furnace(gltf, render, white, metallic, roughness):
    gltf.ball(lit(metallic=metallic, roughness=roughness))
    pixels, depths = render(
        gltf,
        (SIDE, SIDE),
        with_depth=True,
        environment=white,
        background="environment",
        intensity=3,
    )
    assert_allclose(pixels, 8, rtol=0.01)
    assert depths[SIDE // 2, SIDE // 2] < 1 == depths[0, 0]


def test_a_sun_past_half_floats_limit_lights_by_lamberts_law(gltf, render, sun):
    path, direction, lux = sun
    gltf.ball(lit())
    normals, inside = ball_normals()
    expected = lux / np.pi * np.maximum(normals @ direction, 0)
    found = render(gltf, (SIDE, SIDE), environment=path)[..., 0]
    assert_allclose(found[inside], expected[inside], atol=0.025 * lux / np.pi)


def test_a_mirror_shows_a_sun_past_half_floats_limit(gltf, render, sun):
    path, direction, _ = sun
    halfway = direction + np.array([0, 0, 1])
    gltf.square(lit(metallic=1, roughness=0), {"NORMAL": [halfway] * 4})
    assert 0.3 * SUN < render(gltf, environment=path).min() <= SUN


@pytest.mark.parametrize("level", [1, 2, 3, 4, 5])
def test_prefiltering_keeps_the_suns_power_and_has_a_ggx_profile(sun, level):
    path, direction, lux = sun
    found = load_environment(path).reflections[level][..., 0]
    directions, solid_angles = grid(len(found))
    cosine, a2 = directions @ direction, level_roughness(level) ** 4
    lobe = np.maximum(cosine, 0) / ((1 + cosine) / 2 * (a2 - 1) + 1) ** 2
    lobe *= lux / (lobe * solid_angles).sum()
    assert (found * solid_angles).sum() == pytest.approx(lux, rel=0.02)
    assert (np.abs(found - lobe) * solid_angles).sum() < 0.15 * lux


@pytest.mark.parametrize(("row", "column"), [(12, 28), (20, 8), (31, 31), (31, 4)])
def test_the_reflectance_table_is_the_integral_of_the_brdf(row, column):
    lights, solid_angles = grid(300)
    cosine, normal = column / 31, np.array([0, 0, 1])
    view = np.array([np.sqrt(1 - cosine**2), 0, cosine])
    scale, bias = reflectance_table()[row, column]
    for f0 in 0, 1:
        expected = (gltf_brdf(normal, view, lights, f0, 1, row / 31) * solid_angles).sum()
        assert f0 * scale + bias == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("rotation", [0, 90, -135])
def test_a_mirror_ball_reflects_the_turned_environment(gltf, render, environment_file, rotation):
    gltf.ball(lit(metallic=1, roughness=0))
    path = environment_file(1 + grid(32)[0])
    pixels = render(
        gltf, (SIDE, SIDE), environment=path, rotation=rotation, background="environment"
    )
    normals, inside = ball_normals()
    cos, sin = np.cos(np.radians(rotation)), np.sin(np.radians(rotation))
    turned_back = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])
    mirrored = 2 * normals[..., 2:] * normals - (0, 0, 1)
    assert_allclose(pixels[inside], 1 + (mirrored @ turned_back)[inside], atol=0.08)
    corners = pixels[:: SIDE - 1, :: SIDE - 1].mean(axis=(0, 1))
    assert_allclose(corners, 1 - turned_back[2], atol=0.05)


@pytest.mark.parametrize(("metallic", "roughness"), [(0, 0.6), (1, 0.4)])
@pytest.mark.parametrize("kind", ["directional", "point", "spot"])
def test_lamps_follow_the_specification(gltf, render, kind, metallic, roughness):
    gltf.square(lit((0.8, 0.8, 0.8, 1), metallic, roughness))
    cone = {"innerConeAngle": 0.2, "outerConeAngle": 0.6}
    light = {"type": kind, "color": [1, 0.5, 0], "intensity": 900, "range": 3, "spot": cone}
    tilt = [np.sin(0.1), 0, 0, np.cos(0.1)]
    gltf.light(light, translation=[0.3, 0, 1.5], rotation=tilt, scale=[2, 2, 2])
    backwards = np.array([0, -np.sin(0.2), np.cos(0.2)])
    to_light, lux = backwards, 900
    if kind != "directional":
        to_light = (0.3, 0, 1.5) - ball_normals()[0] * (1, 1, 0)
        distance = np.linalg.norm(to_light, axis=-1)
        to_light, lux = (
            to_light / distance[..., None],
            900 * (1 - (distance / 3) ** 4) / distance**2,
        )
    if kind == "spot":
        lux *= (
            np.clip((to_light @ backwards - np.cos(0.6)) / (np.cos(0.2) - np.cos(0.6)), 0, 1) ** 2
        )
    z = np.array([0, 0, 1])
    expected = lux * gltf_brdf(z, z, to_light, 0.8, metallic, roughness) * np.ones((SIDE, SIDE))
    found = render(gltf, (SIDE, SIDE), intensity=-40)
    assert_allclose(found, expected[..., None] * (1, 0.5, 0), rtol=2e-3, atol=1e-2)


def test_the_default_sky_keeps_white_nearly_neutral(gltf, render):
    gltf.ball(lit())
    mean = render(gltf, (SIDE, SIDE))[ball_normals()[1]].mean(axis=0)
    assert mean.max() < 1.05 * mean.min()


def test_bad_values_in_an_environment_do_not_spread(gltf, render, environment_file):
    pixels = np.ones((64, 128, 3))
    pixels[30, 60:64] = np.array([np.nan, np.inf, -np.inf, -5])[:, None]
    gltf.ball(lit())
    found = render(gltf, (SIDE, SIDE), environment=environment_file(pixels), background="blurred")
    assert_allclose(found, 1, rtol=0.02)


def test_an_environment_is_cached_until_its_file_changes(tmp_path):
    path = tmp_path / "light.pfm"
    write_image(path, np.ones((2, 4, 3), np.float32))
    assert load_environment(path) is load_environment(str(path))
    write_image(path, np.full((2, 4, 3), 2, np.float32))
    os.utime(path, (1, 1))
    assert_allclose(load_environment(path).diffuse, 2, rtol=1e-5)


def test_a_missing_environment_is_named(gltf, render):
    gltf.square(unlit())
    with pytest.raises(FileError, match=r"^absent\.hdr: no such file"):
        render(gltf, environment="absent.hdr")
