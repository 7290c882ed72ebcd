"""Use scanout as the last pass of your own moderngl renderer.

    python examples/embed_in_moderngl.py sunrise.png

The renderer draws linear light into a float texture, and never thinks about exposure.
"""

import sys

import moderngl
import PIL.Image

import scanout

SIZE = (480, 270)
FRAME_COUNT = 48

VERTEX_SHADER = """
#version 330
out vec2 point;
void main() {
    point = vec2(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1);
    gl_Position = vec4(point, 0, 1);
}
"""
FRAGMENT_SHADER = """
#version 330
uniform float daylight;
in vec2 point;
out vec4 nits;
void main() {
    float from_sun = length(point * vec2(16.0 / 9.0, 1) - vec2(0.6, 0.2));
    vec3 sky = mix(vec3(1, 0.6, 0.3), vec3(0.1, 0.25, 0.7), point.y * 0.5 + 0.5);
    sky += vec3(1, 0.8, 0.5) * (from_sun < 0.05 ? 1e4 : 0.03 / (from_sun * from_sun));
    bool is_hill = point.y < 0.12 * sin(4 * point.x) - 0.3;
    nits = vec4(daylight * (is_hill ? vec3(0.02, 0.04, 0.01) * (1.5 + point.y) : sky), 1);
}
"""


def main(output: str) -> None:
    # In a program with a window, this is `moderngl.create_context()`.
    options: dict = {"backend": "egl"} if sys.platform == "linux" else {}
    ctx = moderngl.create_standalone_context(**options)
    program = ctx.program(vertex_shader=VERTEX_SHADER, fragment_shader=FRAGMENT_SHADER)
    triangle = ctx.vertex_array(program, [])
    light = ctx.texture(SIZE, 4, dtype="f4")
    scene = ctx.framebuffer([light])
    screen = ctx.simple_framebuffer(SIZE)  # or `ctx.screen`

    with scanout.Pipeline(SIZE, ctx=ctx) as pipeline:
        pipeline.source = light
        for frame in range(FRAME_COUNT):
            scene.use()
            program["daylight"] = 500 * 2 ** (frame / 24)
            triangle.render(vertices=3)

            pipeline.draw(1 / 24)
            finished = ctx.framebuffer([pipeline.texture])  # The pixels never leave the GPU.
            ctx.copy_framebuffer(screen, finished)
            finished.release()

    PIL.Image.frombytes("RGB", SIZE, screen.read(), "raw", "RGB", 0, -1).save(output)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "sunrise.png")
