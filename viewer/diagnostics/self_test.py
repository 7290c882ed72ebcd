"""A quick test of each pass on this driver, against values that are known without it."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from viewer.colour import linear_from_srgb
from viewer.compare import Pair, Scorer, finite_mean
from viewer.diagnostics import model_checks
from viewer.formats import image_from_array
from viewer.pipeline import Pipeline
from viewer.pipeline.scoring import GpuScorer
from viewer.records import record

_SIDE_PX = 64
_HALF_PX = _SIDE_PX // 2
_PLAIN = {
    "tone.operator": "linear",
    "display.dither": False,
    "negativity.mode": "off",
    "image.magnify": "filter",
}


@record
class Outcome:
    name: str
    error: float
    tolerance: float
    fault: str = ""
    """What the driver said, if the pass could not run."""

    @property
    def passed(self) -> bool:
        return self.error <= self.tolerance and not self.fault


def _show(
    pipeline: Pipeline, source: Any, side_px: int, settings: dict[str, Any] | None = None
) -> Pipeline:
    pipeline.settings = _PLAIN | (settings or {})
    pipeline.size = side_px, side_px
    if isinstance(source, np.ndarray):
        source = image_from_array(np.dstack([source.astype(np.float32)] * 3))
    pipeline.source = source
    return pipeline


def _columns(row: np.ndarray) -> np.ndarray:
    return np.tile(row, (len(row), 1))


def _step(dark: float, bright: float) -> np.ndarray:
    return _columns(np.repeat([dark, bright], _HALF_PX))


def _worst(got: Any, wanted: Any) -> float:
    return float(np.abs(np.asarray(got, np.float64) - wanted).max())


def _float_range(pipeline: Pipeline) -> float:
    values = _columns(np.geomspace(1e-30, 1e30, _SIDE_PX))
    return _worst(_show(pipeline, values, _SIDE_PX).read_linear()[..., 0] / values, 1)


def _separable_resolve(pipeline: Pipeline) -> float:
    """Enlarged threefold, a line shows Mitchell's filter: 16/18 at 0, 1/18 at 1, and 0 at 2."""
    line = _columns(1.0 + (np.arange(_SIDE_PX) == _HALF_PX))
    row = _show(pipeline, line, 3 * _SIDE_PX).read_linear()[_HALF_PX, 1::3, 0]
    return _worst(row[_HALF_PX - 2 : _HALF_PX + 3] - 1, np.array([0, 1, 16, 1, 0]) / 18)


def _halved_ramp(pipeline: Pipeline, form: str) -> float:
    """Any symmetric filter keeps a straight line."""
    ramp = _columns(np.arange(_SIDE_PX) + 0.5)
    row = _show(pipeline, ramp, _HALF_PX, {"filter.form": form}).read_linear()[16, :, 0]
    return _worst(row[4:-4], 2 * (np.arange(_HALF_PX) + 0.5)[4:-4])


def _nan_is_contained(pipeline: Pipeline) -> float:
    flat = _step(0.5, 0.5)
    flat[20, 20], flat[40, 40] = np.nan, np.inf
    light = _show(pipeline, flat, _HALF_PX).read_linear()[..., 0]
    light[10, 10] = light[20, 20] = 0.5
    return _worst(light, 0.5)


def _histogram(pipeline: Pipeline) -> float:
    octaves = _columns(2.0 ** (np.arange(_SIDE_PX) - _HALF_PX))
    counts = np.array(_show(pipeline, 1.01 * octaves, _SIDE_PX).report()["histogram"]["counts"])
    return _worst(counts[counts > 0], _SIDE_PX) + abs(np.count_nonzero(counts) - _SIDE_PX)


def _scan_out(pipeline: Pipeline) -> float:
    codes = np.arange(256) / 255
    light = linear_from_srgb(codes)
    return _worst(_show(pipeline, _columns(light), 256).read()[0, :, 0], np.arange(256))


def _hdr(pipeline: Pipeline) -> float:
    """Light above white, and a green outside Rec.709."""
    light = np.full((4, 4, 3), (-0.1, 2.5, 0.2), np.float32)
    wide = {"display.gamut": "rec2020"}
    return _worst(_show(pipeline, image_from_array(light), 4, wide).read_hdr(), light)


def _tone_loop(pipeline: Pipeline) -> float:
    """The scale of the values makes no difference, and the ramp spans the display."""
    ramp, auto = _columns(np.geomspace(0.02, 1, _SIDE_PX)), {"tone.operator": "auto"}
    dim, bright = (_show(pipeline, gain * ramp, _SIDE_PX, auto).read() for gain in (2**-9, 2**9))
    return _worst(dim, bright) + max(0, 150 - int(np.ptp(bright)))


def _negativity(pipeline: Pipeline) -> float:
    """The deepest ring beside a sun, as a share of that with no feedback."""
    ringing, softened = (
        _show(pipeline, _step(0.1, 1000), 3 * _SIDE_PX, {"negativity.mode": mode}).read_linear()
        for mode in ("off", "tiles")
    )
    return max(-float(softened.min()), 0) / -float(ringing.min()) if ringing.min() < -1 else 1.0


def _adaptation(pipeline: Pipeline, method: str) -> float:
    """In stops, well away from a step."""
    settings = {"tone.operator": "auto", "tone.local": method, "lcis.steps": 4}
    adapted = _show(pipeline, _step(1, 1024), _SIDE_PX, settings).read_adaptation()
    return _worst(np.log2(adapted[_HALF_PX, [4, -4]]), np.array([0, 10]))


def _eye(pipeline: Pipeline) -> float:
    """An even field stays as it is, and a lamp veils the black beside it."""
    passes = dict.fromkeys(("eye.veil", "eye.acuity", "eye.colour_loss"), True)
    in_dark = {**passes, "vision.nits_per_unit": 1e-3}
    even = _show(pipeline, _step(0.5, 0.5), _SIDE_PX, in_dark).read()
    beside = _show(pipeline, _step(0, 4), _SIDE_PX, in_dark).read()[_HALF_PX, :_HALF_PX, 1]
    is_veiled = 0 < beside[0] < beside[_HALF_PX // 2] < beside[-4]
    return _worst(even, 188) + 255 * (not is_veiled)


def _samples(pipeline: Pipeline, pattern: str) -> float:
    """A scene's light does not depend on where it is sampled."""
    settings = {"filter.edges": "linear", "sampling.pattern": "grid"}
    wanted = _show(pipeline, "chart:star", _SIDE_PX, settings).read_linear().mean()
    settings["sampling.pattern"] = pattern
    return _worst(
        _show(pipeline, "chart:star", _SIDE_PX, settings).read_linear().mean() / wanted, 1
    )


def _scores(pipeline: Pipeline) -> float:
    """The passes against the processor's own results."""
    reference = _step(0.5, 8)
    noisy = reference * np.random.default_rng(0).lognormal(0, 0.2, reference.shape)
    pair, passes = Pair(*map(image_from_array, (noisy, reference))), GpuScorer(pipeline.device)
    found = [
        [*each.score(pair).with_means.values(), finite_mean(each.flip(pair).pixels)]
        for each in (passes, Scorer())
    ]
    passes.release()
    return _worst(*map(np.array, found))


_CHECKS: dict[str, tuple[Callable[[Pipeline], float], float]] = {
    "float framebuffer, 1e-30 to 1e30": (_float_range, 1e-6),
    "resolve, enlarged": (_separable_resolve, 1e-3),
    "resolve, reduced": (lambda pipeline: _halved_ramp(pipeline, "separable"), 1e-2),
    "resolve, radial": (lambda pipeline: _halved_ramp(pipeline, "radial"), 1e-2),
    "resolve, beside NaN and Inf": (_nan_is_contained, 1e-4),
    "histogram": (_histogram, 0),
    "scan-out, 256 codes": (_scan_out, 0),
    "scan-out, HDR and wide gamut": (_hdr, 2e-3),
    "tone loop": (_tone_loop, 1),
    "negativity feedback": (_negativity, 0.01),
    "adaptation, durand": (lambda pipeline: _adaptation(pipeline, "durand"), 0.05),
    "adaptation, box": (lambda pipeline: _adaptation(pipeline, "box"), 0.05),
    "adaptation, lcis": (lambda pipeline: _adaptation(pipeline, "lcis"), 0.05),
    "the eye": (_eye, 1),
    "samples, rgss": (lambda pipeline: _samples(pipeline, "rgss"), 0.02),
    "samples, msaa": (lambda pipeline: _samples(pipeline, "msaa"), 0.02),
    "errors, SSIM and FLIP": (_scores, 1e-3),
    "model, crossing sheets": (model_checks.crossing_sheets, 0.005),
    "model, shadow": (model_checks.shadow, 0.02),
    "model, glass": (model_checks.glass, 0.01),
}


def self_test(pipeline: Pipeline) -> Iterator[Outcome]:
    for name, (check, tolerance) in _CHECKS.items():
        try:
            error = check(pipeline)
            with pipeline.device.active():
                fault = pipeline.ctx.error.replace("GL_NO_ERROR", "")
        except Exception as refusal:  # The report is for drivers that fail in ways not foreseen.
            error, fault = float("nan"), f"{type(refusal).__name__}: {refusal}"
        yield Outcome(name, error, tolerance, fault)
