"""Changes to a picture that should not move its automatic curve, and how far they do."""

import cv2
import numpy as np

import viewer
from tests.tone.pictures import REC709

_LONGEST_PX = 1024
_NOISE_SHAPE = 1 / 0.35**2


def light_of(path):
    """Any file as linear RGB, of at most 1024 pixels."""
    light = np.nan_to_num(viewer.load(path).pixels[..., :3] * np.ones(3, np.float32))
    return resized(light, min(_LONGEST_PX / max(light.shape), 1))


def resized(light, scale):
    return cv2.resize(light, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


def _trimmed(light, random):
    rows, columns = (round(0.025 * length) for length in light.shape[:2])
    return light[rows:-rows, columns:-columns]


def _with_fireflies(light, random):
    hit = random.random((*light.shape[:2], 1)) < 2e-4
    return np.where(hit, np.float32(500 * np.median(light @ REC709)), light)


def _noisy(light, random):
    return light * random.gamma(_NOISE_SHAPE, 1 / _NOISE_SHAPE, (*light.shape[:2], 1)).astype("f4")


CHANGES = {
    "half size": lambda light, random: resized(light, 0.5),
    "blur": lambda light, random: cv2.GaussianBlur(light, (0, 0), 1),
    "shift": lambda light, random: np.roll(light, (4, 4), (0, 1)),
    "trim": _trimmed,
    "fireflies": _with_fireflies,
    "noise": _noisy,
}


def moved_codes(pipeline, light, seed=0):
    """For each change: the original's mean change in codes, under the changed copy's curve."""

    def shown_as(metered):
        pipeline.settings = {"display.dither": False}
        pipeline.size, pipeline.source = metered.shape[1::-1], metered
        pipeline.settle()
        pipeline.settings["adaptation.lock"] = True
        pipeline.size, pipeline.source = light.shape[1::-1], light
        return pipeline.read().astype(np.int16)

    random, own = np.random.default_rng(seed), shown_as(light)
    return {
        name: float(np.abs(shown_as(change(light, random)) - own).mean())
        for name, change in CHANGES.items()
    }
