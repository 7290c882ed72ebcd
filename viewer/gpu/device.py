"""A moderngl context, with the objects that one pipeline made in it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple, TypeVar

import moderngl
import numpy as np

from viewer.errors import GraphicsError
from viewer.formats.pixels.packing import packed
from viewer.gpu.caller_state import CallerState
from viewer.gpu.context import INSTALL_ADVICE, MINIMUM_VERSION, HeadlessContext, note_driver_use
from viewer.gpu.driver import Driver
from viewer.gpu.programs import Programs
from viewer.gpu.spares import Spares
from viewer.records import record

Size = tuple[int, int]
GlObject = TypeVar("GlObject")
FIRST_TEXTURE_UNIT = 32
"""The last 16 of the 48 that OpenGL 3.3 promises, so that a caller's textures stay bound."""
_BLEND_FACTORS: dict[str, Any] = {
    "add": (moderngl.ONE, moderngl.ONE),
    "multiply": (moderngl.ZERO, moderngl.SRC_COLOR),
    "default": moderngl.DEFAULT_BLENDING,
    "over": (moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA),
}


class Rect(NamedTuple):
    """Pixels of a texture, counted from the bottom left as OpenGL does."""

    x: int
    y: int
    width: int
    height: int

    @classmethod
    def from_shares(cls, box: Sequence[float], size: Size) -> "Rect":
        """From left, top, right and bottom as shares of the frame. It holds at least a pixel."""
        (left, top, right, bottom), (width, height) = box, size
        x, y = min(round(left * width), width - 1), min(round((1 - bottom) * height), height - 1)
        return cls(x, y, max(round(right * width) - x, 1), max(round((1 - top) * height) - y, 1))

    @property
    def empty(self) -> bool:
        return self.width <= 0 or self.height <= 0

    @property
    def columns(self) -> range:
        return range(self.x, self.x + self.width)

    @property
    def rows(self) -> range:
        return range(self.y, self.y + self.height)

    def within(self, other: "Rect") -> "Rect":
        x, y = max(self.x, other.x), max(self.y, other.y)
        right = min(self.columns.stop, other.columns.stop)
        top = min(self.rows.stop, other.rows.stop)
        return Rect(x, y, max(right - x, 0), max(top - y, 0))

    def without(self, other: "Rect") -> list["Rect"]:
        hole = self.within(other)
        if hole.empty:
            return [self]
        parts = (
            Rect(self.x, self.y, self.width, hole.y - self.y),
            Rect(self.x, hole.rows.stop, self.width, self.rows.stop - hole.rows.stop),
            Rect(self.x, hole.y, hole.x - self.x, hole.height),
            Rect(hole.columns.stop, hole.y, self.columns.stop - hole.columns.stop, hole.height),
        )
        return [part for part in parts if not part.empty]


@record
class Target:
    """A texture that can be drawn into."""

    texture: moderngl.Texture
    framebuffer: moderngl.Framebuffer

    @property
    def size(self) -> Size:
        return self.texture.size


class Device:
    """Makes its own context if it is given none. `release` frees all that it made."""

    def __init__(self, ctx: moderngl.Context | None = None, *, realtime: bool = False) -> None:
        note_driver_use()
        self.realtime = realtime
        """Whether its frames are watched, so that sources prepare for quick ones."""
        if ctx is None:
            self._headless: HeadlessContext | None = HeadlessContext()
            self.ctx = self._headless.ctx
        else:
            self._headless = None
            self.ctx = ctx
        if self.ctx.version_code < MINIMUM_VERSION:
            found = self.ctx.version_code / 100
            raise GraphicsError(f"OpenGL {found:.1f} is older than 3.3: {INSTALL_ADVICE}")
        self._set_aside = nullcontext if self._headless else CallerState(self.ctx).set_aside
        self.spares = Spares(self.texture, self.free)
        self._is_active = False
        self._texel: Target | None = None
        self._owned: dict[int, Any] = {}
        self.programs = Programs.of(self.ctx)
        with self._current():
            self.driver = Driver.of(self.ctx)
            self.max_texture_px: int = self.ctx.info["GL_MAX_TEXTURE_SIZE"]
            self._idle = self.target(None, (1, 1), dtype="f1")
            self._scope = self.own(self.ctx.scope(self._idle.framebuffer, moderngl.NOTHING))

    def _current(self) -> Any:
        return self._headless.current() if self._headless else nullcontext()

    @contextmanager
    def active(self) -> Iterator[None]:
        """Surrounds all OpenGL work, and puts back the caller's framebuffer and drawing state."""
        if not self._owned:
            raise GraphicsError("the pipeline is closed")
        if self._is_active:
            yield
            return
        with self._current(), self._scope, self._set_aside():
            bound, self._is_active = self.ctx.fbo, True
            try:
                yield
            finally:
                self.ctx.fbo, self._is_active = bound, False

    def own(self, gl_object: GlObject) -> GlObject:
        self._owned[id(gl_object)] = gl_object
        return gl_object

    def free(self, *gl_objects: Any) -> None:
        for gl_object in gl_objects:
            if isinstance(gl_object, Target):
                self.free(gl_object.framebuffer, gl_object.texture)
            elif gl_object is not None:
                if self._is_active and gl_object is self.ctx.fbo:  # moderngl would bind it again
                    self._idle.framebuffer.use()
                self._owned.pop(id(gl_object)).release()

    def release(self) -> None:
        if not self._owned:
            return
        with self._current():
            self.free(*reversed(list(self._owned.values())))
            self.programs.leave()
        if self._headless:
            self._headless.release()

    def check_size(self, size: Size) -> None:
        if max(size) > self.max_texture_px:
            raise GraphicsError(
                f"{size[0]}x{size[1]} pixels is past this GPU's limit of "
                f"{self.max_texture_px} on a side"
            )

    def texture(
        self, size: Size, components: int = 4, data: Any = None, dtype: str = "f4"
    ) -> moderngl.Texture:
        """A texture that is clamped at its edges and not interpolated."""
        self.check_size(size)
        texture = self.own(self.ctx.texture(size, components, data, dtype=dtype))
        if self.ctx.error == "GL_OUT_OF_MEMORY":
            self.free(texture)
            raise GraphicsError(f"the GPU has no memory left for {size[0]}x{size[1]} pixels")
        texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        texture.repeat_x = texture.repeat_y = False
        return texture

    def table(self, old: moderngl.Texture | None, values: np.ndarray) -> moderngl.Texture:
        """A float texture that holds (h, w, c) `values`: `old` rewritten, if they fit it."""
        height, width, components = values.shape
        data = np.ascontiguousarray(values, dtype=np.float32)
        if old is not None and (old.size, old.components) == ((width, height), components):
            old.write(data)
            return old
        new = self.texture((width, height), components, data)
        self.free(old)
        return new

    def target(
        self, old: Target | None, size: Size, components: int = 4, dtype: str = "f4"
    ) -> Target:
        """`old` if it has this size; otherwise a new target, and `old` is freed."""
        if old is not None and (old.size, old.texture.components) == (size, components):
            return old
        texture = self.texture(size, components, dtype=dtype)
        new = Target(texture, self.own(self.ctx.framebuffer([texture])))
        self.free(old)
        return new

    def read_texel(self, texture: moderngl.Texture, at: Size) -> np.ndarray:
        """As four floats. It is copied first, since not every format can be read directly."""
        self._texel = self.target(self._texel, (1, 1))
        self.draw(self.program("common/texel.frag"), self._texel, picture=texture, position=at)
        return np.frombuffer(self._texel.texture.read(), np.float32)

    def program(
        self, fragment: str, vertex: str = "common/fullscreen.vert", /, **defines: object
    ) -> Any:
        """Compiled on first use. A `.comp` file in the first place gives a compute shader."""
        return self.programs.get(fragment, vertex, defines)

    def bind(self, program: Any, **uniforms: Any) -> None:
        """Set uniforms. Textures get the next free unit; what a variant lacks is passed over."""
        if program.extra is None:
            program.extra = dict.fromkeys(program)
        unit, held = 0, program.extra  # most values are last frame's, and setting one is slow
        for name, value in uniforms.items():
            if value is None or name not in held:
                continue
            if isinstance(value, np.ndarray):
                program[name].write(np.ascontiguousarray(value, dtype=np.float32))
                held[name] = None
                continue
            if hasattr(value, "use"):
                is_image = getattr(value, "image_format", None)  # those have 8 units of their own
                place = unit if is_image else FIRST_TEXTURE_UNIT + unit
                value.use(place)
                value, unit = place, unit + 1
            if isinstance(value, list) or held[name] != value:
                program[name].value = held[name] = value

    def draw(
        self,
        program: moderngl.Program,
        target: Target,
        viewport: Rect | None = None,
        /,
        *,
        blend: str | None = None,
        vertices: int = 3,
        mode: int = moderngl.TRIANGLES,
        **uniforms: Any,
    ) -> None:
        """Run a shader over `viewport` of the target. `blend` is `add`, `multiply` or `over`."""
        no_vertices = self.programs.note_pass(program)
        self.bind(program, **uniforms)
        target.framebuffer.viewport = viewport or (0, 0, *target.size)
        target.framebuffer.use()
        if blend:
            self.ctx.enable(moderngl.BLEND)
            self.ctx.blend_equation = moderngl.FUNC_ADD  # type: ignore[assignment]
            self.ctx.blend_func = _BLEND_FACTORS[blend]
        no_vertices.render(mode, vertices)
        if blend:
            self.ctx.disable(moderngl.BLEND)
            self.ctx.blend_func = _BLEND_FACTORS["default"]


def interpolated(texture: moderngl.Texture) -> moderngl.Texture:
    texture.filter = (moderngl.LINEAR, moderngl.LINEAR)
    return texture


def read_pixels(texture: moderngl.Texture, channels: int = 4) -> np.ndarray:
    """The texture's first channels as an (h, w, c) array, top row first."""
    dtype = np.uint8 if texture.dtype == "f1" else np.dtype(texture.dtype)
    pixels = np.empty((texture.height, texture.width, texture.components), dtype)
    texture.read_into(pixels)
    return packed(pixels[::-1, :, :channels])
