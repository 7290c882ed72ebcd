"""Small pictures for the tone tests, and ways to read the results."""

import numpy as np

import viewer

REC709 = np.array([0.2126, 0.7152, 0.0722])
PHOTOGRAPHS = (
    *("Desk.exr", "StillLife.exr", "MtTamWest.exr"),
    *("venice_sunset_1k.hdr", "lebombo_1k.hdr", "test.hdr"),
)


def grey(values):
    return np.repeat(np.atleast_2d(values)[..., None], 3, axis=2).astype(np.float32)


def ramp(low_stops=-6, high_stops=6, width=256, height=4):
    return grey(np.tile(np.exp2(np.linspace(low_stops, high_stops, width)), (height, 1)))


def interior(width=96, height=64, seed=0):
    """A shaded, textured and tinted room with a window, over about 13 stops."""
    random = np.random.default_rng(seed)
    y, x = np.mgrid[0 : 1 : height * 1j, 0 : 1 : width * 1j]
    stops = 4 * x + 1.5 * np.sin(7 * y) + random.normal(0, 0.3, x.shape) - 4
    stops += 6 * ((abs(x - 0.65) < 0.17) & (abs(y - 0.35) < 0.2))
    tint = 1 + 0.3 * np.sin(np.dstack([5 * x, 4 * y + 2, 3 * (x + y) + 4]))
    return (np.exp2(stops)[..., None] * tint).astype(np.float32)


def preset(name):
    return viewer.Settings(viewer.load_preset(name)).changed()


def encode(light):
    light = np.clip(light, 0, 1)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def decode(code):
    return np.where(code <= 0.04045, code / 12.92, ((code + 0.055) / 1.055) ** 2.4)


def codes(pipeline):
    """Code values from 0 to 255, with their fractions."""
    return pipeline.read(bits=16) / 257


def light(pipeline):
    return decode(pipeline.read(bits=16) / 65535)


def code_error(pipeline, expected_light):
    """The largest difference from the expected display light, in code values."""
    return np.abs(codes(pipeline) - 255 * encode(expected_light)).max()


def log_mean(values):
    return np.exp(np.log(values, dtype=np.float64).mean())
