"""Fits the numbers of `Daylight` in viewer/tone/key.py, on pictures and their changed copies.

    python -m tools.fit_key --finished FILE... --wide FILE...

A finished picture should come back at a gain of 0. A wide one, and each half of it, should have
the mean code value that TMQI finds natural. A changed copy should get its original's gain. A file
that is named several times counts for more. Judge the result on other pictures, with
tests.benchmarks.quality.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import optimize

import viewer
from tests.tone.changes import CHANGES, light_of
from viewer.colour import REC709_LUMINANCE, srgb_from_linear
from viewer.tone.auto import curve_for
from viewer.tone.key import DAYLIGHT, Daylight, Key, Measures, daylight_depth_stops, key_of

NATURAL_CODE, NATURAL_DEVIATION = 116, 28
WIDE_WEIGHT, STEADY_WEIGHT = 3.4, 0.5
"""Against the finished pictures' mean distance from their originals, in Oklab × 100."""
CODES_PER_STOP = 36
BOUNDS = (0, 0.5), (4, 10), (0, 1), (0, 2), (0.3, 1), (0.6, 1), (1, 2), (2, 3.5)
"""In the order of `Daylight`. They hold what no score asks for: that the gain follows no measure
at more than twice its rate, that an even window or an overcast sky gives way,
 and that lamps keep a stop of room."""
DEPTHS_STOPS = np.linspace(0, 7, 29)


class Subject(NamedTuple):
    copies: list[Measures]
    """The original comes first."""
    costs: np.ndarray
    """At each of DEPTHS_STOPS; or, if it is finished, its mean lightness."""
    is_finished: bool
    is_dark: bool
    """If so, other rules decide, and it is left out."""


def subject(pipeline: viewer.Pipeline, light: np.ndarray, is_finished: bool) -> Subject:
    random, readings = np.random.default_rng(0), []
    for copy in (light, *(change(light, random) for change in CHANGES.values())):
        pipeline.size, pipeline.source = copy.shape[1::-1], copy
        pipeline.settle()
        readings.append(pipeline.tone_loop.metered)
    copies = [Measures.of(each.histogram, each.patches) for each in readings]  # type: ignore[arg-type]
    marks, tones = copies[0].marks, readings[0].patches.tones  # type: ignore[union-attr]
    luminance = np.maximum(light[::4, ::4] @ REC709_LUMINANCE, 0)
    is_dark = key_of(readings[0].histogram, copies[0]).darkness > 0
    if is_finished:
        return Subject(copies, 100 * np.cbrt(luminance).mean(), True, is_dark)
    keys = (Key(-depth - marks.typical, 0.0) for depth in DEPTHS_STOPS)
    curves = (curve_for(tones, marks, key, readings[0]) for key in keys)
    codes = np.array([255 * srgb_from_linear(curve(luminance)).mean() for curve in curves])
    return Subject(copies, ((codes - NATURAL_CODE) / NATURAL_DEVIATION) ** 2, False, is_dark)


def scores(fit: Daylight, subjects: list[Subject]) -> tuple[float, float, float]:
    """The finished pictures' distance, the wide ones' cost, and the copies' change in codes."""
    finished, wide, changes = [], [], []
    for copies, costs, is_finished, _ in (each for each in subjects if not each.is_dark):
        depths = [daylight_depth_stops(each, fit) for each in copies]
        gains = [-depth - each.marks.typical for depth, each in zip(depths, copies, strict=True)]
        changes.append(max(abs(gain - gains[0]) for gain in gains))
        if not is_finished:
            wide.append(np.interp(depths[0], DEPTHS_STOPS, costs))
        else:
            finished.append(costs * abs(2 ** (gains[0] / 3) - 1))
    # A high power, since the worst picture is noticed; and a limit, so that no one picture decides.
    unsteady = CODES_PER_STOP * np.mean(np.minimum(changes, 0.4) ** 4) ** 0.25
    return float(np.mean(finished)), float(np.mean(wide)), float(unsteady)


def fitted(subjects: list[Subject]) -> Daylight:
    def cost(numbers: np.ndarray) -> float:
        found = scores(Daylight(*numbers.tolist()), subjects)
        return float(np.dot(found, (1, WIDE_WEIGHT, STEADY_WEIGHT)))

    best = optimize.differential_evolution(cost, BOUNDS, maxiter=40, popsize=8, seed=0)
    return Daylight(*best.x.round(2).tolist())


def subjects_of(finished: list[Path], wide: list[Path]) -> Iterator[Subject]:
    with viewer.Pipeline((1, 1)) as pipeline:
        for path in finished:
            yield subject(pipeline, light_of(path), True)
        for light in map(light_of, wide):
            for part in (light, *np.array_split(light, 2, axis=1)):
                yield subject(pipeline, part, False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--finished", nargs="+", type=Path, required=True, help="8-bit pictures")
    parser.add_argument("--wide", nargs="+", type=Path, required=True, help="HDR, but no nights")
    options = parser.parse_args()
    subjects = list(subjects_of(options.finished, options.wide))
    for label, fit in (("in use", DAYLIGHT), ("fitted", fitted(subjects))):
        figures = "distance {:.2f}, wide cost {:.2f}, change {:.1f}".format(*scores(fit, subjects))
        print(f"{label}: {figures}\n  {fit}")


if __name__ == "__main__":
    main()
