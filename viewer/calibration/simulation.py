"""Simulated displays, and a simulated camera that looks at them."""

from collections.abc import Callable
from typing import Self

import numpy as np
import PIL.Image

from viewer.calibration.geometry import homography, reduced
from viewer.calibration.pattern import card_of, light_from_codes
from viewer.records import record

Spot = Callable[[np.ndarray], np.ndarray]
"""The light of one pixel, against the distance from its centre along either axis, in pixels."""

CRT_SIGMA_PX = 0.52
LCD_FILL = 0.9
DISPLAYS: dict[str, Spot] = {
    "crt": lambda distance_px: np.exp(-0.5 * (distance_px / CRT_SIGMA_PX) ** 2),
    "lcd": lambda distance_px: (abs(distance_px) < LCD_FILL / 2).astype(float),
}

_SCREEN_MARGIN_PX = 24
_SCREEN_SAMPLES, _SENSOR_SAMPLES = 4, 2
"""For each pixel, each way."""
_REACH_PX = 4
_ROOM_SHAPE = (18, 24)


@record
class SimulatedCamera:
    size: tuple[int, int] = (960, 720)
    magnification: float = 1.6
    """Its pixels for each of the screen's, at the centre."""
    yaw_deg: float = 12.0
    pitch_deg: float = -8.0
    roll_deg: float = 4.0
    lens_sigma_px: float = 0.25
    exposure: float = 1.1
    unevenness: float = 0.5
    """The stops by which the exposure rises from left to right, and falls in the corners."""
    noise: float = 0.015
    """The standard deviation at white. It is shot noise, and goes with the root of the light."""
    gamma: float = 2.0
    seed: int = 0

    @classmethod
    def at_random(cls, seed: int) -> Self:
        uniform = np.random.default_rng(seed).uniform
        return cls(
            size=(960, 960),
            magnification=uniform(1.5, 1.75),
            yaw_deg=uniform(-25, 25),
            pitch_deg=uniform(-20, 20),
            roll_deg=uniform(-180, 180),
            exposure=uniform(0.4, 1.3),
            unevenness=uniform(-1, 1),
            noise=uniform(0.005, 0.04),
            gamma=uniform(1.6, 2.6),
            seed=seed,
        )

    def project(self, points_px: np.ndarray) -> np.ndarray:
        """From (n, 2) screen pixels, counted from the screen's centre, to the capture."""
        x, y, z = *points_px.T, np.zeros(len(points_px))
        x, z = _turned(x, z, self.yaw_deg)
        y, z = _turned(y, z, self.pitch_deg)
        x, y = _turned(x, y, self.roll_deg)
        distance_px = 1000.0
        scale = self.magnification * distance_px / (distance_px + z)
        return np.column_stack([x * scale, y * scale]) + np.divide(self.size, 2)

    def capture(self, screen: np.ndarray, spot: Spot, frame: int = 0) -> np.ndarray:
        """(h, w, 3) uint8, of the middle of `screen`. Only the noise depends on `frame`."""
        shown = light_from_codes(card_of(screen, _SCREEN_MARGIN_PX))
        # The lens's blur is applied at the screen, where it is one convolution with the spot.
        weights = _spot_weights(spot, self.lens_sigma_px / self.magnification)
        emitted = _spread(_spread(shown, weights).T, weights).T
        on_screen = self._seen(np.ones_like(shown), shown.shape, 1)
        light = self._seen(emitted, shown.shape, _SENSOR_SAMPLES) + (1 - on_screen) * self._room()

        x, y = (np.linspace(-0.5, 0.5, side, dtype=np.float32) for side in self.size)
        stops = self.unevenness * x - 2 * abs(self.unevenness) * (x**2 + y[:, None] ** 2)
        light *= self.exposure * np.exp2(stops)
        grain = np.random.default_rng([self.seed, frame]).standard_normal(light.shape, np.float32)
        light += self.noise * np.sqrt(light + 0.01) * grain
        codes = np.rint(255 * np.clip(light, 0, 1) ** (1 / self.gamma)).astype(np.uint8)
        return np.dstack([codes] * 3)

    def _seen(self, picture: np.ndarray, screen_shape: tuple[int, ...], samples: int) -> np.ndarray:
        corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
        in_capture = self.project((corners - 0.5) * screen_shape[::-1]) * samples
        matrix = homography(in_capture, corners * picture.shape[::-1])
        warped = PIL.Image.fromarray(np.ascontiguousarray(picture)).transform(
            (self.size[0] * samples, self.size[1] * samples),
            PIL.Image.Transform.PERSPECTIVE,
            list((matrix / matrix[2, 2]).flat[:8]),
            PIL.Image.Resampling.BILINEAR,
        )
        return reduced(np.asarray(warped), samples)

    def _room(self) -> np.ndarray:
        """Clutter: blocks of every brightness."""
        blocks = np.random.default_rng(self.seed).random(_ROOM_SHAPE, np.float32) ** 3
        return np.asarray(PIL.Image.fromarray(blocks).resize(self.size, PIL.Image.Resampling.BOX))


def _turned(a: np.ndarray, b: np.ndarray, angle_deg: float) -> tuple[np.ndarray, np.ndarray]:
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return a * cos - b * sin, a * sin + b * cos


def _spot_weights(spot: Spot, blur_sigma_px: float) -> np.ndarray:
    """[neighbour][sample]: the share of its light that a pixel gives to each place near it."""
    fine = 40
    count = (2 * _REACH_PX + 1) * _SCREEN_SAMPLES * fine
    distance_px = (np.arange(count) - (count - 1) / 2) / (_SCREEN_SAMPLES * fine)
    lens = np.exp(
        -0.5 * ((distance_px[1:] - distance_px[1:].mean()) / max(blur_sigma_px, 1e-3)) ** 2
    )
    blurred = np.convolve(spot(distance_px), lens, "same")
    weights = blurred.reshape(-1, _SCREEN_SAMPLES, fine).sum(axis=2)
    return (weights * _SCREEN_SAMPLES / weights.sum()).astype(np.float32)


def _spread(light: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Along the rows, each pixel becomes several samples."""
    padded = np.pad(light, ((0, 0), (_REACH_PX, _REACH_PX)))
    neighbours = np.lib.stride_tricks.sliding_window_view(padded, len(weights), axis=1)
    return (neighbours.reshape(-1, len(weights)) @ weights[::-1].copy()).reshape(len(light), -1)
