"""A brute-force resolve in float64: every pixel weighs every sample. It shares no product code."""

from dataclasses import dataclass

import numpy as np
from PIL import Image


def mitchell(b, c):
    def weight(x):
        near = (12 - 9 * b - 6 * c) * x**3 + (-18 + 12 * b + 6 * c) * x**2 + 6 - 2 * b
        far = (-b - 6 * c) * x**3 + (6 * b + 30 * c) * x**2 - (12 * b + 48 * c) * x + 8 * b + 24 * c
        return np.where(x < 1, near, far) / 6

    return 2.0, weight


def lanczos(lobes):
    return lobes, lambda x: np.sinc(x) * np.sinc(x / lobes)


def table(weights):
    return 2.0, lambda x: np.interp(x, np.linspace(0, 2, len(weights)), weights)


def blend(first, second, share):
    def of_unit_area(profile, x):
        radius, weight = profile
        area = 2 * radius * weight((np.arange(20000) + 0.5) / 20000 * radius).mean()
        return np.where(x <= radius, weight(x), 0) / area

    return max(first[0], second[0]), (
        lambda x: (1 - share) * of_unit_area(first, x) + share * of_unit_area(second, x)
    )


PROFILES = {
    "mitchell": mitchell(1 / 3, 1 / 3),
    "catmull_rom": mitchell(0, 1 / 2),
    "b_spline": mitchell(1, 0),
    "box": (0.5, np.ones_like),
    "cylinder": (0.5, np.ones_like),
    "tent": (1.0, lambda x: 1 - x),
    "cone": (1.0, lambda x: 1 - x),
    "gaussian": (1.5, lambda x: np.exp(-(x**2) / (2 * 0.5**2))),
    "sinc": lanczos(3),
    "table": table((1.0, 0.55, 0.0, -0.06, 0.0)),
}
"""Each is a radius in pixels, and the weight at a distance."""
_OUTWARD_DEG = {"triangle": (30, 150, 270), "hexagon": (30, 90, 150, 210, 270, 330)}


@dataclass
class Kernel:
    profile: tuple
    radial: bool = False
    support: str = "rectangle"
    extent_px: tuple | None = None

    @classmethod
    def named(cls, kind, radial=False, **shape):
        return cls(PROFILES[kind], radial or kind in ("cylinder", "cone"), **shape)

    @property
    def radii_px(self):
        return np.divide(self.extent_px or (2 * self.profile[0],) * 2, 2)

    def __call__(self, right_px, up_px):
        radius, weight = self.profile
        x, y = right_px / self.radii_px[0], up_px / self.radii_px[1]
        inside = np.maximum(abs(x), abs(y)) <= 1
        if self.radial or self.support == "ellipse":
            inside &= np.hypot(x, y) <= 1
        for angle in np.radians(_OUTWARD_DEG.get(self.support, ())):
            apothem = np.cos(np.pi / len(_OUTWARD_DEG[self.support]))
            inside &= x * np.cos(angle) + y * np.sin(angle) <= apothem
        if self.radial:
            return inside * weight(radius * np.hypot(x, y))
        return inside * weight(radius * abs(x)) * weight(radius * abs(y))


def resolve_samples(x_px, y_px, values, size, kernel, unit_px=1.0):
    """Samples at (x, y) from the top left, to an (h, w, c) picture."""
    picture = np.empty((size[1], size[0], values.shape[-1]))
    right_px = x_px - (np.arange(size[0])[:, None] + 0.5)
    for row in range(size[1]):
        up_px = row + 0.5 - y_px
        near = abs(up_px) <= kernel.radii_px[1] * unit_px
        weights = kernel(right_px[:, near] / unit_px, up_px[near] / unit_px)
        picture[row] = weights @ values[near] / weights.sum(axis=1, keepdims=True)
    return picture


def resolve_image(image, size, kernel, border="renormalise", background=(0, 0, 0)):
    """An image stretched over the whole frame. Enlarged, the filter is as wide in its pixels."""
    zoom = size[0] / image.shape[1]
    pad = 0 if border == "renormalise" else int(kernel.radii_px.max() / min(zoom, 1)) + 2
    padded = np.pad(image.astype(float), ((pad, pad), (pad, pad), (0, 0)), "symmetric")
    if border == "background":
        padded[:] = background
        padded[pad:-pad, pad:-pad] = image
    y_px, x_px = (np.indices(padded.shape[:2]).reshape(2, -1) - pad + 0.5) * zoom
    values = padded.reshape(-1, image.shape[2])
    return resolve_samples(x_px, y_px, values, size, kernel, max(zoom, 1))


def edge_coverage(size, slope, height_px):
    """The share of each pixel below y = height + slope·x, with y up. Top row first."""
    y, x = np.indices(size[::-1])

    def integral(t):  # of clip(t, 0, 1)
        return np.clip(t, 0, 1) ** 2 / 2 + np.maximum(t - 1, 0)

    left = height_px + slope * x - y
    return ((integral(left + slope) - integral(left)) / slope)[::-1]


def bicubic(picture, size):
    """Pillow's, which on floats is Catmull-Rom with renormalised borders."""
    channels = (Image.fromarray(channel) for channel in np.moveaxis(picture, 2, 0))
    return np.dstack([channel.resize(size, Image.Resampling.BICUBIC) for channel in channels])
