"""The OpenGL objects of one scene, and the ways of drawing that the scenes share."""

import ctypes
from typing import Any

import moderngl
import numpy as np

from viewer.gpu.device import FIRST_TEXTURE_UNIT, Device, GlObject
from viewer.gpu.functions import gl_function
from viewer.sources.scenes.mesh import Geometry
from viewer.sources.scenes.noise import noise_tile
from viewer.sources.scenes.shapes import grid

_GL_TEXTURE_2D, _GL_RGBA8, _GL_RGBA, _GL_UNSIGNED_BYTE = 0x0DE1, 0x8058, 0x1908, 0x1401


def eye_position(clip_from_world: np.ndarray) -> np.ndarray:
    """The one point whose clip x, y and w are all zero."""
    eye = np.linalg.inv(clip_from_world)[2]
    return eye[:3] / eye[3]


class Stage:
    """Makes objects through the device and remembers them, so that `release` frees them all."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self._made: list[Any] = []

    def own(self, gl_object: GlObject) -> GlObject:
        self._made.append(self.device.own(gl_object))
        return gl_object

    def release(self) -> None:
        self.device.free(*reversed(self._made))
        self._made = []

    def texture(self, values: np.ndarray, *, repeat: bool = False) -> moderngl.Texture:
        """An interpolated texture of (h, w, c) bytes or floats."""
        height, width, components = values.shape
        dtype = "f1" if values.dtype == np.uint8 else f"f{values.itemsize}"
        data = np.ascontiguousarray(values)
        texture = self.device.texture((width, height), components, data, dtype)
        self._made.append(texture)
        texture.filter = moderngl.LINEAR, moderngl.LINEAR
        texture.repeat_x = texture.repeat_y = repeat
        return texture

    def noise(self) -> moderngl.Texture:
        """With mipmaps made here: to make them itself, llvmpipe first compiles for 0.1 s."""
        texture = self.texture(codes := noise_tile(), repeat=True)
        upload = gl_function(self.device.ctx, "glTexImage2D", *[ctypes.c_uint] * 8, ctypes.c_char_p)
        texture.use(FIRST_TEXTURE_UNIT)
        means = codes.astype(float)
        for level in range(1, len(codes).bit_length()):
            means = (means[::2, ::2] + means[1::2, ::2] + means[::2, 1::2] + means[1::2, 1::2]) / 4
            data, size = np.rint(means).astype(np.uint8).tobytes(), means.shape[:2]
            upload(_GL_TEXTURE_2D, level, _GL_RGBA8, *size, 0, _GL_RGBA, _GL_UNSIGNED_BYTE, data)
        texture.filter = moderngl.LINEAR_MIPMAP_NEAREST, moderngl.LINEAR
        return texture

    def buffer(self, values: np.ndarray) -> moderngl.Buffer:
        return self.own(self.device.ctx.buffer(np.ascontiguousarray(values).view(np.uint8)))

    def vertex_array(
        self,
        program: moderngl.Program,
        vertices: moderngl.Buffer,
        layout: np.dtype,
        triangles: np.ndarray | None = None,
    ) -> moderngl.VertexArray:
        """Each float field of `layout` feeds the attribute `in_<field>`, if the program has it."""
        formats, names = [], []
        for field in layout.names or ():
            is_used = program.get(f"in_{field}", None) is not None
            formats.append(f"{layout[field].itemsize // 4}{'f4' if is_used else 'x4'}")
            names += [f"in_{field}"] * is_used
        indices = None if triangles is None else self.buffer(triangles)
        content = [(vertices, " ".join(formats), *names)]
        return self.own(self.device.ctx.vertex_array(program, content, indices))

    def surfaces(self, mesh: Geometry, fragment: str) -> list[moderngl.VertexArray]:
        """One batch for each pattern, drawn by the variant of `fragment` that defines its name."""
        vertices, batches = self.buffer(mesh.vertices), []
        for pattern, triangles in mesh.triangles.items():
            program = self.device.program(
                fragment, "samples/scenes/surface.vert", **{pattern.upper(): 1}
            )
            batches.append(self.vertex_array(program, vertices, mesh.vertices.dtype, triangles))
        return batches

    def backdrop(self, fragment: str) -> moderngl.VertexArray:
        """An octahedron at infinity, which shows wherever nothing else is drawn."""
        corners = grid([1, 0, -1, 0, 0, 0], [0, 0, 0, 0, 1, -1], [0, 1, 0, -1, 0, 0])
        faces = [(side, (side + 1) % 4, pole) for side in range(4) for pole in (4, 5)]
        return self.vertex_array(
            self.device.program(fragment, "samples/scenes/backdrop.vert"),
            self.buffer(corners.astype("f4")),
            np.dtype([("direction", "f4", 3)]),
            np.array(faces, "i4"),
        )

    def draw(self, batch: moderngl.VertexArray, **uniforms: Any) -> None:
        self.device.bind(batch.program, **uniforms)
        batch.render(moderngl.TRIANGLES)

    def shadow_map(
        self, mesh: Geometry, clip_from_world: np.ndarray, size: tuple[int, int]
    ) -> moderngl.Texture:
        """The mesh's depth as a light sees it, ready for a sampler2DShadow."""
        ctx = self.device.ctx
        depth = self.own(ctx.depth_texture(size))
        depth.filter, depth.compare_func = (moderngl.LINEAR, moderngl.LINEAR), "<="
        depth.repeat_x = depth.repeat_y = False
        scratch, bound = Stage(self.device), ctx.fbo
        framebuffer = scratch.own(ctx.framebuffer(depth_attachment=depth))
        casters = scratch.vertex_array(
            self.device.program("samples/scenes/depth.frag", "samples/scenes/surface.vert"),
            scratch.buffer(mesh.vertices),
            mesh.vertices.dtype,
            np.concatenate(list(mesh.triangles.values())),
        )
        with scratch.own(ctx.scope(framebuffer, moderngl.DEPTH_TEST)):
            framebuffer.clear()
            self.draw(casters, clip_from_world=clip_from_world)
        ctx.fbo = bound
        scratch.release()
        return depth


def light_clip_from_world(to_light: np.ndarray, covered: np.ndarray, reach_m: float) -> np.ndarray:
    """A distant light's view, fitted to the points `covered` and `reach_m` before and behind."""
    right = np.cross([0, 1, 0], to_light)
    right /= np.linalg.norm(right)
    axes = np.stack([right, np.cross(to_light, right), -to_light], axis=1)
    seen, margin = covered @ axes, np.array([0, 0, reach_m])
    low, high = seen.min(axis=0) - margin, seen.max(axis=0) + margin
    matrix = np.eye(4)
    matrix[:3, :3], matrix[3, :3] = axes * 2 / (high - low), -(high + low) / (high - low)
    return matrix
