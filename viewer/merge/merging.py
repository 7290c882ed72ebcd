"""The steps of a merge: read, order, align, calibrate, find what moved, join."""

import itertools
import math
import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from viewer.errors import UsageError
from viewer.formats import Image
from viewer.formats.pixels.bands import row_bands, run_in_parallel
from viewer.formats.reading import file_error
from viewer.merge import alignment
from viewer.merge.absolute import nits_per_unit
from viewer.merge.exposures import calibrate
from viewer.merge.frames import (
    STEPS_PER_CODE,
    Frame,
    check_alike,
    in_steps,
    read_frame,
    well_exposed_share,
)
from viewer.merge.movement import best_for_what_moved, stillness
from viewer.merge.pairs import Pairs, code_pairs
from viewer.merge.planes import CACHED_PIXELS, magnified, projected, ramp, strongest, warped_rows
from viewer.merge.radiance import Layer, join

FilePath = str | os.PathLike[str]
_NOTABLE_CLIPPED_SHARE = 0.005
_READ_AT_ONCE = 3
"""A raw file takes several times as much memory to read as to keep."""


@dataclass(frozen=True)
class Exposure:
    """What became of one picture."""

    path: str
    stops: float
    """Above the reference."""
    shift_px: float
    """The furthest that alignment moved a corner."""
    moved_share: float
    """Of its area, left out because something moved there."""


@dataclass(frozen=True, eq=False)
class Merged:
    image: Image
    """The scene's light, on the scale and in the framing of the reference, with any notices."""
    exposures: tuple[Exposure, ...]
    """From dark to bright."""
    reference: Exposure
    times_from: str
    """`given`, `EXIF` or `estimated`."""
    response: np.ndarray | None
    """(256, 3): the light that each 8-bit code stood for. None if the pictures were linear."""

    @property
    def summary(self) -> str:
        span_stops = self.exposures[-1].stops - self.exposures[0].stops
        return f"Merged {len(self.exposures)} pictures that span {span_stops:.1f} stops"


def merge_files(
    paths: Sequence[FilePath],
    *,
    times: Sequence[float] | None = None,
    step_stops: float | None = None,
    reference: FilePath | None = None,
    align: bool = True,
    deghost: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Merged:
    """Merge a bracket, given in any order. Raises ScanoutError.

    `times` has one for each path, in any unit. `step_stops` says that they are evenly spaced.
    With neither, EXIF is followed, or else the steps are estimated. What moved is shown as in
    `reference`, by default the one in which that is best exposed. `progress` gets fractions, and
    may raise to cancel.
    """
    _check_request(paths, times, step_stops)
    chosen = None if reference is None else _index_of(reference, paths)
    report = progress or (lambda fraction: None)
    unordered = _read(paths, lambda fraction: report(0.25 * fraction))
    order = sorted(range(len(paths)), key=lambda index: _brightness(unordered[index]))
    frames = [unordered[index] for index in order]
    anchor = _best_exposed(frames) if chosen is None else order.index(chosen)
    given_steps = None if step_stops is None else np.full(len(frames) - 1, step_stops)
    if times is not None:
        given_steps = np.diff(np.log2([times[index] for index in order]))

    motions = _motions(frames, anchor) if align else [None] * len(frames)
    report(0.4)
    studies, covers = _aligned(frames, motions)
    pairs = _pairs(studies, covers)
    found = calibrate(frames, pairs, given_steps)
    stops = np.vstack([np.zeros(3), found.calibration.steps.cumsum(axis=0)])
    tables = _tables(found.calibration.light, stops - stops[anchor])
    report(0.5)
    still = stillness(studies, tables, anchor) if deghost else [np.ones(1, "f4")] * len(frames)
    if (
        deghost
        and chosen is None
        and (best := best_for_what_moved(studies, still, anchor)) != anchor
    ):
        anchor, motions = best, _seen_from(motions, best)
        studies, covers = _aligned(frames, motions)
        tables = _tables(found.calibration.light, stops - stops[anchor])
        still = stillness(studies, tables, anchor)
    stops -= stops[anchor]
    aligned = [study if frames[0].reduction == 1 else None for study in studies]
    del studies
    homographies = [m if m is None else magnified(m, frames[0].reduction) for m in motions]
    trusts = map(np.multiply, still, covers)
    layers = list(map(Layer, frames, tables, homographies, trusts, aligned))
    pixels = join(layers, lambda fraction: report(0.6 + 0.4 * fraction))
    pixels *= frames[anchor].white
    report(1.0)

    stops = stops[:, 1] + np.log2([frame.white / frames[anchor].white for frame in frames])
    exposures = tuple(
        Exposure(layer.frame.path, float(own), _shift_px(layer), 1 - float(mask.mean()))
        for layer, own, mask in zip(layers, stops, still, strict=True)
    )
    notices = [f"{frame.path}: {notice}" for frame in frames for notice in frame.notices]
    response = None if frames[0].is_linear else found.calibration.light[:, ::257].T
    nits = nits_per_unit(frames[anchor], response) if found.source != "estimated" else None
    image = Image(
        pixels,
        frames[0].size,
        name=f"{Path(paths[0]).stem}-merged",
        notices=(*notices, *found.notices, *_clipping_notice(frames[0])),
        sample_type="float32",
        nits_per_unit=nits,
        is_approximate=nits is not None,
    )
    return Merged(image, exposures, exposures[anchor], found.source, response)


def _check_request(
    paths: Sequence[FilePath], times: Sequence[float] | None, step_stops: float | None
) -> None:
    if len(paths) < 2:
        raise UsageError("a merge takes two or more exposures of one scene")
    if times is not None and step_stops is not None:
        raise UsageError("give the times or the stops between the pictures, not both")
    if times is not None and len(times) != len(paths):
        raise UsageError(f"there are {len(paths)} pictures and {len(times)} times")
    if times is not None and not all(0 < time < math.inf for time in times):
        raise UsageError("an exposure time is a positive number")
    span_stops = (step_stops or 0) * (len(paths) - 1) if times is None else np.ptp(np.log2(times))
    if not 0 <= span_stops <= 40:
        raise UsageError(f"a bracket spans from 0 to 40 stops, not {span_stops:.3g}")


def _index_of(reference: FilePath, paths: Sequence[FilePath]) -> int:
    """By its path, or by its name alone."""
    for spelling in (os.path.realpath, os.path.basename):
        for index, path in enumerate(paths):
            if spelling(path) == spelling(reference):
                return index
    raise UsageError(f"{os.fspath(reference)}: the reference must be one of the pictures")


def _read(paths: Sequence[FilePath], progress: Callable[[float], None]) -> list[Frame]:
    frames: list[Frame] = []
    progress(0.0)
    # Readers set the warning filters and put them back, which threads would do out of turn.
    with warnings.catch_warnings(), ThreadPoolExecutor(_READ_AT_ONCE, "scanout-read") as pool:
        try:
            for frame in pool.map(read_frame, paths):
                frames.append(frame)
                check_alike(frame, frames[0])
                progress(len(frames) / len(paths))
        finally:
            pool.shutdown(cancel_futures=True)
    return frames


def _brightness(frame: Frame) -> float:
    return float(frame.study[:, ::4, ::4].mean(dtype=float)) * frame.white ** (1 / 2.4)


def _best_exposed(frames: Sequence[Frame]) -> int:
    return int(np.argmax([well_exposed_share(frame) for frame in frames]))


def _motions(frames: Sequence[Frame], anchor: int) -> list[np.ndarray | None]:
    """From the reference's study to each frame's, by way of neighbours, which share most tones."""
    links = [np.eye(3)] * len(frames)

    def link(index: int) -> None:
        darker, brighter = frames[index - 1 : index + 1]
        found = alignment.match(darker.study, brighter.study, darker.reduction)
        if not found.is_same_scene:
            raise file_error(brighter.path, f"does not show the same view as {darker.path}")
        if found.homography is not None:
            links[index] = found.homography

    run_in_parallel(link, range(1, len(frames)))
    chain = list(itertools.accumulate(links, lambda so_far, step: step @ so_far))
    return _seen_from(chain, anchor)


def _seen_from(motions: Sequence[np.ndarray | None], anchor: int) -> list[np.ndarray | None]:
    whole = [np.eye(3) if each is None else each for each in motions]
    moved = [each @ np.linalg.inv(whole[anchor]) for each in whole]
    return [None if np.allclose(each, np.eye(3)) else each for each in moved]


def _aligned(
    frames: Sequence[Frame], motions: Sequence[np.ndarray | None]
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Each frame's study, and its coverage."""
    studies, covers = zip(*map(_aligned_study, frames, motions), strict=True)
    return list(studies), list(covers)


def _pairs(studies: Sequence[np.ndarray], covers: Sequence[np.ndarray]) -> list[Pairs]:
    """Between each frame and the next."""
    found: dict[int, Pairs] = {}

    def pair(at: int) -> None:
        found[at] = code_pairs(studies[at], studies[at + 1], covers[at] * covers[at + 1] > 0)

    run_in_parallel(pair, range(len(studies) - 1))
    return [found[at] for at in sorted(found)]


def _tables(light: np.ndarray, stops: np.ndarray) -> np.ndarray:
    return (light * np.exp2(-stops)[..., None]).astype(np.float32)


def _aligned_study(frame: Frame, motion: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """With its coverage: 1 where it saw what the reference did, fading out toward its border."""
    _, height, width = frame.study.shape
    if motion is None:
        return frame.study, np.broadcast_to(np.float32(1), (height, width))
    study, cover = np.empty_like(frame.study), np.empty((height, width), np.float32)
    down, across = (each.astype(np.float32) + 0.5 for each in np.ogrid[:height, :width])

    def warp(rows: slice) -> None:
        study[:, rows] = in_steps(warped_rows(frame.study, motion, rows), study.dtype)
        xs, ys = projected(motion.astype(np.float32), across, down[rows])
        inset_px = np.minimum(np.minimum(xs, width - xs), np.minimum(ys, height - ys))
        cover[rows] = ramp(inset_px, 0.5, 4)

    run_in_parallel(warp, row_bands(height, width, CACHED_PIXELS))
    return study, cover


def _shift_px(layer: Layer) -> float:
    if layer.homography is None:
        return 0.0
    corners = np.array([[0, 1, 0, 1], [0, 0, 1, 1]]) * np.array(layer.frame.size)[:, None]
    return float(np.hypot(*(np.array(projected(layer.homography, *corners)) - corners)).max())


def _clipping_notice(darkest: Frame) -> tuple[str, ...]:
    share = float((strongest(darkest.study) > 252 * STEPS_PER_CODE).mean())
    notice = (
        f"{share:.1%} of the picture is clipped even in the darkest exposure, "
        "and was brighter than the result says."
    )
    return (notice,) if share > _NOTABLE_CLIPPED_SHARE else ()
