"""What this OpenGL driver gets, decided once. No other module asks for its name."""

import moderngl

from viewer.records import record

COMPUTE_VERSION = 430


@record
class Driver:
    renderer: str
    has_compute: bool
    in_software: bool
    """Mesa's llvmpipe: far slower, and its vertex shaders do not wait for its other work."""

    @classmethod
    def of(cls, ctx: moderngl.Context) -> "Driver":
        renderer = ctx.info["GL_RENDERER"]
        # Zink on Mesa's software Vulkan has llvmpipe in its name, and the ways of a GPU.
        return cls(renderer, ctx.version_code >= COMPUTE_VERSION, renderer.startswith("llvmpipe"))

    @property
    def path(self) -> str:
        return "compute shaders" if self.has_compute else "fragment shaders only"
