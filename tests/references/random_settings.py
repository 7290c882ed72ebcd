"""Seeded values for every setting, drawn from its definition."""

import numpy as np

from viewer.settings import SETTINGS

_BOXES = [(0, 0, 1, 1), (0.1, 0.6, 0.4, 0.9), (0.5, 0.5, 0.501, 0.501)]
_FILTERS = ["", "box", "gaussian width=5", "sinc"]
# Text and lists have no range to draw from.
EXAMPLES = {
    "curve.points": [(0, 0, 100, 1), (10, 0.5, 11, 0.5, 90, 0.9), (50, 0, 50, 1)],
    "curve.table": [(0, 0, 1, 1), (1e-3, 0, 1, 0.2, 1e5, 1)],
    "curve.matrix": [(1, 0, 0, 0, 1, 0, 0, 0, 1), (0, 2, 0, -1, 0, 0.3, 0, 0.1, 1)],
    "target.percentiles": [(), (5, 0.1, 95, 0.9), (50, 1)],
    "target.histogram": [(), (1, 4, 1), (0, 0, 1)],
    "lcis.thresholds": [(0.06, 0.1, 0.16), (0.01, 0.5, 1)],
    "lcis.steps": [1, 4, 20],
    "adaptation.held": [""],
    "scene.variant": ["", "missing"],
    "scene.clip": ["", "missing"],
    "meter.region": _BOXES,
    "negativity.region": _BOXES,
    "filter.table": [(1, 0), (1, -1), (1, 0.5, -0.3, 0.1)],
    "filter.background": [(0, 0, 0), (1e6, 0, 3)],
    "filter.red": _FILTERS,
    "filter.green": _FILTERS,
    "filter.blue": _FILTERS,
    "filter.regions": ["", "0,0,0.5,1 box", "0.2,0.2,0.7,0.7 sinc; 0.5,0,1,0.4 cone"],
    "fovea.point": [(0, 0), (0.3, 0.8), (1, 1)],
    "scene.environment": ["", "sun.hdr", "missing.hdr"],
    "image.layer": ["", "G", "missing"],
    "view.position": [(), (3, 0.2, 0.9), (0.01, 0, 0)],
    "ocio.config": ["", "ocio://studio-config-latest", "missing.ocio"],
    "ocio.display": ["", "sRGB - Display"],
    "ocio.view": ["", "Raw", "Un-tone-mapped"],
    "image.crop": _BOXES,
    "image.turn": [0, 90, 180, -90],
    "view.range": [(), (1, 400), (-3, 2)],
    "colour.lut": ["", "missing.cube"],
    "scene.hide": ["", "1", "missing"],
    "scene.only": ["", "*", "missing"],
    "ocio.look": ["", "missing"],
    "ocio.input": ["", "ACEScg"],
}


def random_value(random, key):
    setting = SETTINGS[key]
    if options := setting.choices or EXAMPLES.get(key):
        return options[random.integers(len(options))]
    if isinstance(setting.default, bool):
        return bool(random.integers(2))
    kind = type(setting.default)
    if random.random() < 0.15:
        return kind(random.choice(setting.limits))
    low, high = setting.slider or setting.limits
    if setting.logarithmic:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))
    return int(random.integers(low, high + 1)) if kind is int else random.uniform(low, high)
