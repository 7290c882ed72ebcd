import numpy as np

from viewer.tone.curve import KNOT_STOPS, Application, Curve, linear_from_srgb

P = dict(
    blur=0.5,
    alpha=0.7,
    d0=0.02,
    floor=0.06,
    g=1.7,
    black=0.06,
    top=0.97,
    knee=0.8,
    mean=0.45,
    pull=0.8,
    tail=0.02,
    gmin=0.0,
    ws=0.035,
)
_STEP = 0.125
_GRID = np.arange(-32, 32 + _STEP, _STEP)
_MID = (_GRID[:-1] + _GRID[1:]) / 2
_POW = np.exp2(np.linspace(-1.5, 1.5, 13))


def _shoulder(z):
    k = P["knee"]
    return np.where(z < k, z, 1 - (1 - k) * np.exp(-np.maximum(z - k, 0) / (1 - k)))


def auto(metered):
    histogram = metered.histogram
    centre = histogram.percentile_stops(50)
    cum = histogram.share_below(_GRID + centre)
    share = np.diff(cum)
    q = (cum[1:] + cum[:-1]) / 2
    g = np.exp(-0.5 * (np.arange(-32, 33) * _STEP / P["blur"]) ** 2)
    d = np.convolve(share, g / g.sum(), "same") / _STEP
    t = np.minimum(q, 1 - q) ** 2
    inside = t / (t + P["tail"] ** 2)
    w = d / (d + P["d0"]) ** (1 - P["alpha"])
    w = w / w.sum() / _STEP + P["floor"] * inside
    u = np.cumsum(w) / w.sum()
    used = share > 0
    b, top = P["black"], P["top"]
    means = _shoulder(b + (top - b) * u[used] ** _POW[:, None]) @ share[used]
    p = np.exp2(P["pull"] * np.interp(-P["mean"], -means, np.log2(_POW)))
    z = b + (top - b) * u**p
    mean = _shoulder(z) @ share
    # contrast limit
    y = 2.4 * np.log2(z + 0.055)
    slope = np.diff(y, prepend=y[0]) / _STEP
    least = np.where(
        q > 0.5, P["ws"] * 3.46 / (z + 0.055), np.maximum(P["gmin"], 0.7 * (1 - inside))
    )
    slope = np.clip(slope, least, P["g"])
    y = np.cumsum(slope) * _STEP
    y -= np.interp(0, _MID, y)
    offs = np.linspace(-9, 1, 41)
    code = lambda y: _shoulder(srgb(np.exp2(y)))
    off = np.interp(mean, code(y[used] + offs[:, None]) @ share[used], offs)
    gain = np.log2(0.18) - np.interp(np.log2(0.18) - off, y, _MID)
    return Curve(
        gain - centre,
        linear_from_srgb(code(np.interp(KNOT_STOPS - gain, _MID, y) + off)),
        Application("luminance", darkening=0.7),
    )


def srgb(v):
    return np.where(v <= 0.0031308, 12.92 * v, 1.055 * v ** (1 / 2.4) - 0.055)
