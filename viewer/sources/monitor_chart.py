"""A chart by which a person checks a monitor's peak and gamut."""

import moderngl
import numpy as np
from PIL import Image

from viewer.colour import REC2020
from viewer.gpu.device import Device
from viewer.gpu.signal import matrices
from viewer.lettering.drawing import draw_text
from viewer.output import P3
from viewer.sources.camera import Camera, Pose
from viewer.sources.scene import Scene

LEVELS = (0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 12)
"""Of the grey squares, as multiples of white."""
_COLOURS = {"red": (0.7, 0, 0), "green": (0, 0.7, 0), "cyan": (0, 0.7, 0.7)}
_HALF_SIZE = 1.25, 1.0
_PIXELS_PER_UNIT = 640
_GREYS_Y, _COLOURS_Y = 0.36, -0.42
_HEADINGS = (
    (0.66, "Peak", "A square shows if the monitor goes above its level. 1× is white."),
    (-0.1, "Gamut", "A square shows if the monitor has colours beyond that gamut."),
)


def patches() -> list[tuple[tuple[float, ...], np.ndarray, str]]:
    """The centre and half size of each, its square's linear Rec.709 light, and its label."""
    found: list[tuple[tuple[float, ...], np.ndarray, str]] = [
        ((0.23 * (at - 4.5), _GREYS_Y, 0.105, 0.13), np.full(3, float(level)), f"{level:g}×")
        for at, level in enumerate(LEVELS)
    ]
    for side, gamut, smaller in ((-1, P3, "sRGB"), (1, REC2020, "P3")):
        to_rec709 = np.reshape(matrices(gamut)[1], (3, 3))
        for at, (name, own) in enumerate(_COLOURS.items()):
            box = 0.61 * side + 0.365 * (at - 1), _COLOURS_Y, 0.165, 0.15
            found.append((box, to_rec709 @ own, f"{smaller} {name}"))
    return found


def _lettering() -> Image.Image:
    width, height = (round(2 * half * _PIXELS_PER_UNIT) for half in _HALF_SIZE)
    image = Image.new("RGB", (width, height))

    def write(x: float, y: float, text: str, align: float = 0.0, *, bold: bool = False) -> None:
        at = (_HALF_SIZE[0] + x) * _PIXELS_PER_UNIT, (_HALF_SIZE[1] - y) * _PIXELS_PER_UNIT
        draw_text(image, at, text, 36, align=align, bold=bold)

    for y, title, line in _HEADINGS:
        write(-1.14, y, title, bold=True)
        write(-0.9, y, line)
    for (x, y, _, half_height), _, label in patches():
        write(x, y - half_height - 0.075, label, 0.5)
    return image.convert("L")


class MonitorChart(Scene):
    is_light = False

    def __init__(self, device: Device) -> None:
        self.camera = Camera(Pose((0, 0, 2.5), 0, 0, 2.5, fov_deg=53.130102), (0.01, 100))
        self._device, words = device, _lettering()
        self._lettering = device.texture(words.size, 1, words.tobytes(), "f1")
        self._lettering.build_mipmaps()
        self._lettering.filter = moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR
        boxes, squares, _ = zip(*patches(), strict=True)
        self._boxes, self._squares = np.array(boxes), np.array(squares)
        self._program = device.program(
            "samples/monitor_chart.frag", "samples/chart.vert", PATCHES=len(boxes)
        )
        self._square = device.own(device.ctx.vertex_array(self._program, []))

    def draw(self, clip_from_world: np.ndarray) -> None:
        p3_from_rec709, rec709_from_p3 = matrices(P3)
        self._device.bind(
            self._program,
            clip_from_world=clip_from_world,
            lettering=self._lettering,
            half_size=_HALF_SIZE,
            boxes=self._boxes,
            squares=self._squares,
            first_colour=len(LEVELS),
            p3_from_rec709=p3_from_rec709,
            rec709_from_p3=rec709_from_p3,
        )
        self._square.render(vertices=6)

    def release(self) -> None:
        self._device.free(self._square, self._lettering)
