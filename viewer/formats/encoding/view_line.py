"""A projection in the words of Radiance's VIEW line: `-vta -vh 180 -vv 180`."""

import math
from typing import Any

import numpy as np

from viewer.formats.encoding.projection import LENSES, Projection

_KINDS = {
    "-vtv": "perspective",
    "-vta": "angular",
    "-vth": "hemispherical",
    "-vts": "stereographic",
    "-vtc": "cylindrical",
    "-vtl": "parallel",
}
_DEFAULTS: dict[str, tuple[float, ...]] = {
    **{"-vp": (0.0, 0.0, 0.0), "-vd": (0.0, 1.0, 0.0), "-vu": (0.0, 0.0, 1.0)},
    **{"-vh": (45.0,), "-vv": (45.0,), "-vs": (0.0,), "-vl": (0.0,)},
}
_LONGEST_SIDE = 1e9


def parse_view(text: str) -> Projection | None:
    """Later options overrule earlier ones. None if the text describes no possible view."""
    words, kind, options = text.split(), "perspective", dict(_DEFAULTS)
    for index, word in enumerate(words):
        if word.startswith("-vt"):
            kind = _KINDS.get(word, "")
        elif word in options:
            try:
                count = len(options[word])
                options[word] = tuple(float(words[index + 1 + each]) for each in range(count))
            except (ValueError, IndexError):
                return None
    is_stated = "-vh" in words or any(word in _KINDS for word in words)
    numbers = [number for values in options.values() for number in values]
    if not (kind and is_stated and all(abs(number) < _LONGEST_SIDE for number in numbers)):
        return None
    width, height = map(_side, _axes(kind), (*options["-vh"], *options["-vv"]))
    if not (1 / _LONGEST_SIDE < min(width, height) <= max(width, height) < _LONGEST_SIDE):
        return None
    centre = options["-vs"][0] * width, options["-vl"][0] * height
    position, forward, up = ((x, y, z) for x, y, z in (options[f"-v{key}"] for key in "pdu"))
    return Projection(kind, (width, 0.0), (0.0, -height), centre, None, position, forward, up)


def view_line(projection: Projection) -> str | None:
    """None for what Radiance cannot state: a lat-long or mirrored picture, or one too wide."""
    flag = next((flag for flag, kind in _KINDS.items() if kind == projection.kind), None)
    sides = projection.sides
    right, up = np.divide(projection.across, sides[0]), np.divide(projection.down, -sides[1])
    is_turned = not np.allclose(right, (1, 0))
    if not flag or not np.allclose(up, (-right[1], right[0]), atol=1e-3):
        return None
    angles = list(map(_angle_deg, _axes(projection.kind), sides))
    restated = list(map(_side, _axes(projection.kind), angles))
    if not np.allclose(restated, sides, rtol=1e-3) or (is_turned and flag == "-vtc"):
        return None
    numbers: dict[str, Any] = {
        "-vp": projection.position,
        "-vd": projection.forward,
        "-vu": _in_world(projection, up) if is_turned else projection.up,
        "-vh": angles[:1],
        "-vv": angles[1:],
        "-vs": [right @ projection.centre / sides[0]],
        "-vl": [up @ projection.centre / sides[1]],
    }
    options = (
        f"{key} {' '.join(f'{round(float(value), 9) + 0:.7g}' for value in values)}"
        for key, values in numbers.items()
    )
    return " ".join([flag, *options])


def _axes(kind: str) -> tuple[str, str]:
    return ("angular", "perspective") if kind == "cylindrical" else (kind, kind)


def _side(kind: str, angle_deg: float) -> float:
    """A parallel view states its size in place of an angle. 0 for an impossible angle."""
    if kind == "parallel":
        return angle_deg
    lens, half = LENSES[kind], math.radians(angle_deg) / 2
    return 2 * float(lens.radius(half)) if 0 < half <= lens.widest_rad + 1e-6 else 0.0


def _angle_deg(kind: str, side: float) -> float:
    return side if kind == "parallel" else 2 * math.degrees(LENSES[kind].angle(side / 2))


def _in_world(projection: Projection, on_plane: np.ndarray) -> np.ndarray:
    right = np.cross(projection.forward, projection.up)
    axes = np.array([right, np.cross(right, projection.forward)])
    return on_plane @ (axes / np.maximum(np.linalg.norm(axes, axis=1, keepdims=True), 1e-30))
