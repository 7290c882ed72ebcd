"""Gamuts, hue and PQ from their published numbers, with nothing taken from the product."""

import numpy as np

# ITU-R BT.2087, and SMPTE RP 177 for P3 with a white of D65.
REC2020_FROM_REC709 = np.array(
    [[0.627404, 0.329283, 0.043313], [0.069097, 0.919540, 0.011362], [0.016391, 0.088013, 0.895595]]
)
P3_FROM_REC709 = np.array(
    [[0.822462, 0.177538, 0.0], [0.033194, 0.966806, 0.0], [0.017083, 0.072397, 0.910520]]
)
FROM_REC709 = {"srgb": np.eye(3), "p3": P3_FROM_REC709, "rec2020": REC2020_FROM_REC709}
_CONES = np.array(
    [[0.412221, 0.536333, 0.051446], [0.211903, 0.6807, 0.107397], [0.088302, 0.281719, 0.629979]]
)
_OPPONENTS = np.array([[1.977998, -2.428592, 0.450594], [0.025904, 0.782772, -0.808676]])


def in_rec709(colours, gamut):
    return (np.asarray(colours) @ np.linalg.inv(FROM_REC709[gamut]).T).astype(np.float32)


def hue_deg(rec709):
    """Oklab's."""
    a, b = np.moveaxis(np.cbrt(rec709 @ _CONES.T) @ _OPPONENTS.T, -1, 0)
    return np.degrees(np.arctan2(b, a))


def nits_from_pq(signal):
    power = np.clip(signal, 0, 1) ** (32 / 2523)
    return 1e4 * (np.maximum(power - 107 / 128, 0) / (2413 / 128 - 299 / 16 * power)) ** (
        8192 / 1305
    )
