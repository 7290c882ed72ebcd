"""Meshes and textures on the GPU. Each is uploaded once, and a variant compiled on first use."""

from typing import Any

import moderngl
import numpy as np

from viewer.formats.models.model import MAX_TEXTURES, Bitmap, Material, Mesh, Sampler, Texture
from viewer.gpu.device import FIRST_TEXTURE_UNIT, Device, GlObject
from viewer.records import record
from viewer.sources.model.looks import MAX_FACTOR, Defines, Look, Pass, UvMapping

_FIRST_MATERIAL_UNIT = FIRST_TEXTURE_UNIT + 16 - MAX_TEXTURES
"""The lighting has the texture units below."""
SRGB8_ALPHA8 = 0x8C43
_MODES = {1: moderngl.POINTS, 2: moderngl.LINES, 3: moderngl.TRIANGLES}
_ANISOTROPY = 8.0

Attribute = str | UvMapping


@record(eq=False)
class Surface:
    """A look, ready for one pass."""

    program: Any
    vertices: moderngl.VertexArray
    factors: bytes
    textures: tuple[tuple[int, moderngl.Texture], ...]

    def use(self) -> None:
        if self.factors:
            self.program["material"].write(self.factors)
        for unit, texture in self.textures:
            texture.use(unit)


class Surfaces:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._made: list[Any] = []
        self._looks: dict[tuple[Mesh, Material], Look] = {}
        self._alphas: dict[Bitmap, tuple[float, float]] = {}
        self._surfaces: dict[object, Surface] = {}
        self._buffers: dict[Mesh, dict[Attribute, moderngl.Buffer]] = {}
        self._shapes: dict[Mesh, Mesh] = {}
        self._textures: dict[tuple[Bitmap, Sampler, bool], moderngl.Texture] = {}

    def look(self, mesh: Mesh, material: Material) -> Look:
        if (mesh, material) not in self._looks:
            alphas = 0.0, 1.0
            if material.alpha_mode == "BLEND" and (base := material.textures.get("base")):
                if base.bitmap not in self._alphas:
                    codes = base.bitmap.codes[..., 3]
                    self._alphas[base.bitmap] = codes.min() / 255, codes.max() / 255
                alphas = self._alphas[base.bitmap]
            self._looks[mesh, material] = Look(mesh, material, alphas)
        return self._looks[mesh, material]

    def surface(self, look: Look, drawn_in: Pass, more: tuple[tuple[str, object], ...]) -> Surface:
        """`more` are the defines that do not come from the material."""
        key = look, drawn_in, more
        if key not in self._surfaces:
            self._surfaces[key] = self._surface(look, drawn_in, dict(more))
        return self._surfaces[key]

    def reshape(self, shapes: dict[Mesh, Mesh]) -> None:
        """Give these meshes these shapes, and all others their own."""
        for mesh in self._shapes.keys() | shapes.keys():
            for attribute, buffer in self._buffers.get(mesh, {}).items():
                if attribute != "elements":
                    buffer.write(vertex_values(shapes.get(mesh, mesh), attribute))
        self._shapes = shapes

    def release(self) -> None:
        self._device.free(*reversed(self._made))
        self._made.clear()

    def _own(self, gl_object: GlObject) -> GlObject:
        self._made.append(self._device.own(gl_object))
        return gl_object

    def _surface(self, look: Look, drawn_in: Pass, more: Defines) -> Surface:
        mesh, (defines, uses) = look.mesh, look.variant(drawn_in)
        if not defines["LIT"]:  # so that a change of light compiles nothing
            more = {name: more[name] for name in ("BATCH", "GLSL_VERSION") if name in more}
        fragment = "layer" if drawn_in == Pass.LAYER else "surface"
        program = self._device.program(
            f"samples/model/{fragment}.frag", "samples/model/surface.vert", **defines, **more
        )
        inputs: dict[str, Attribute] = {n: n for n in ("position", "normal", "tangent", "colour")}
        inputs |= {f"uv{number}": mapping for number, mapping in enumerate(look.mappings(drawn_in))}
        content = [
            (self._buffer(mesh, attribute), f"{member.dimension}f", f"in_{name}")
            for name, attribute in inputs.items()
            if (member := program.get(f"in_{name}", None)) is not None
        ]
        indices, mode = self._buffer(mesh, "elements"), _MODES[mesh.corner_count]
        vertices = self._own(self._device.ctx.vertex_array(program, content, indices, mode=mode))
        textures = []
        for number, use in enumerate(uses):
            if (sampler := program.get(f"texture{number}_", None)) is not None:
                sampler.value = _FIRST_MATERIAL_UNIT + number
                textures.append((_FIRST_MATERIAL_UNIT + number, self._texture(*use)))
        length = getattr(program.get("material", None), "array_length", 0)
        return Surface(program, vertices, look.factors[:length].tobytes(), tuple(textures))

    def _buffer(self, mesh: Mesh, attribute: Attribute) -> moderngl.Buffer:
        buffers = self._buffers.setdefault(mesh, {})
        if attribute not in buffers:
            values = vertex_values(self._shapes.get(mesh, mesh), attribute)
            buffers[attribute] = self._own(self._device.ctx.buffer(values))
        return buffers[attribute]

    def _texture(self, use: Texture, is_srgb: bool) -> moderngl.Texture:
        key, sampler = (use.bitmap, use.sampler, is_srgb), use.sampler
        if key not in self._textures:
            codes = no_larger_than(use.bitmap.codes, self._device.max_texture_px)
            texture = self._textures[key] = self._own(
                self._device.ctx.texture(
                    codes.shape[1::-1], 4, codes, internal_format=SRGB8_ALPHA8 if is_srgb else None
                )
            )
            if sampler.minify not in (moderngl.NEAREST, moderngl.LINEAR):
                texture.build_mipmaps()
            texture.filter = sampler.minify, sampler.magnify
            # moderngl cannot mirror an axis, so it is clamped here and folded in the shader.
            texture.repeat_x, texture.repeat_y = (wrap == "repeat" for wrap in sampler.wrap)
            is_smooth = texture.filter == (moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR)
            # Nearly free on a GPU, and several times the cost of a fetch in software.
            if is_smooth and not self._device.driver.in_software:
                texture.anisotropy = _ANISOTROPY
        return self._textures[key]


def vertex_values(mesh: Mesh, attribute: Attribute) -> np.ndarray:
    if isinstance(attribute, str):
        return ({"position": mesh.positions, "elements": mesh.elements} | mesh.attributes)[
            attribute
        ]
    uv_set, transform = attribute
    matrix = np.clip(transform, -MAX_FACTOR, MAX_FACTOR).astype(np.float32)
    return mesh.attributes[f"uv{uv_set}"] @ matrix[:2] + matrix[2]


def no_larger_than(codes: np.ndarray, side_px: int) -> np.ndarray:
    height, width, _ = codes.shape
    if max(height, width) <= side_px:
        return np.ascontiguousarray(codes)
    import PIL.Image

    size = min(width, side_px), min(height, side_px)
    channels = PIL.Image.fromarray(codes).split()  # Together, colour would be weighted by alpha.
    return np.dstack([np.asarray(channel.resize(size)) for channel in channels])
