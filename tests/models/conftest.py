import moderngl
import numpy as np
import pytest

from tests.models.building import Gltf
from viewer.formats import write_image
from viewer.formats.models import read_model
from viewer.gpu.device import read_pixels
from viewer.settings import Settings
from viewer.sources.model.staging import ModelScene
from viewer.sources.scene import Shot


@pytest.fixture
def gltf():
    return Gltf()


@pytest.fixture(scope="session")
def environment_file(tmp_path_factory):
    def write(pixels):
        path = tmp_path_factory.mktemp("environment") / "light.pfm"
        write_image(path, np.asarray(pixels, np.float32))
        return str(path)

    return write


@pytest.fixture(scope="session")
def white(environment_file):
    return environment_file(np.ones((8, 16, 3)))


@pytest.fixture
def plane(device):
    """Draws a scene's samples at the pixel centres, and returns their colours and depths."""
    with device.active():
        idle = device.target(None, (1, 1))

    def draw(scene, size, settings=(), shift=None):
        with device.active():
            ctx = device.ctx
            scene.update(Settings({"sampling.count": 1} | dict(settings)), 0.0)
            colour, depth = device.texture(size), device.own(ctx.depth_texture(size))
            depth.compare_func = ""
            framebuffer = device.own(ctx.framebuffer([colour], depth))
            framebuffer.use()
            framebuffer.clear()
            ctx.enable_only(moderngl.DEPTH_TEST)
            matrix = scene.camera.clip_from_world(size)
            if shift is None:
                scene.draw(matrix)
            else:
                shot = Shot(tuple(2 * side for side in size), is_whole=False)
                scene.draw_shot(matrix @ shift, shot)
            assert ctx.front_face == "ccw" and framebuffer.depth_mask
            depths = np.frombuffer(depth.read(), "f4").reshape(size[::-1])[::-1]
            pixels = read_pixels(colour)[..., :3]
            idle.framebuffer.use()  # moderngl binds the last one again later.
            device.free(framebuffer, colour, depth)
            assert ctx.error == "GL_NO_ERROR"
        return pixels, depths

    return draw


@pytest.fixture
def render(device, plane, tmp_path):
    """Draws a file, or a Gltf through its front camera. Keywords are `scene` settings."""

    def draw(given, size=(8, 8), *, with_depth=False, move=None, **settings):
        settings = {"background": "black"} | settings
        if isinstance(given, Gltf):
            if "cameras" not in given.tree:
                given.front_camera()
            given, settings = given.write(tmp_path / "drawn.glb"), {"camera": 1} | settings
        with device.active():
            scene = ModelScene(device, read_model(given))
            if move:
                move(scene.camera)
            pixels, depths = plane(scene, size, {f"scene.{k}": v for k, v in settings.items()})
            scene.release()
        return (pixels, depths) if with_depth else pixels

    return draw
