"""From a capture to the texture as the screen emits it: square on, linear and evenly lit."""

import numpy as np

from viewer.calibration.errors import UnusableCaptureError
from viewer.calibration.geometry import (
    fitted_surface,
    grid,
    jacobians,
    polynomial_terms,
    project,
    reduced,
    sample,
)
from viewer.calibration.marks import find_card, step_values
from viewer.calibration.pattern import (
    CARD_SIZE,
    FREQUENCIES,
    IN_TEXTURE,
    STEP_CENTRES,
    STEP_LEVELS,
    TILE_COUNTS,
    TILE_PX,
    TILES_CORNER,
    sent_spectrum,
)
from viewer.records import record

OVERSAMPLING = 3
"""Samples for each screen pixel, each way, so that the pixel grid does not alias to the texture."""
MIN_MAGNIFICATION = 1.0
"""Camera pixels for each screen pixel."""
_AMPLE_MAGNIFICATION = 2.5
_MAX_CLIPPED_SHARE = 0.02
_MIN_CLEAR_SHARE = 0.75
_MIN_TEXTURE_CORRELATION = 0.35
"""Noise alone reaches about 0.2."""


def _positions(per_tile: int) -> list[np.ndarray]:
    return [
        start + (np.arange(count * per_tile) + 0.5) * TILE_PX / per_tile
        for start, count in zip(TILES_CORNER, TILE_COUNTS, strict=True)
    ]


_TILE_CENTRES = grid(*_positions(1)).reshape(-1, 2)
_XS, _YS = _positions(TILE_PX * OVERSAMPLING)


@record
class Registered:
    pose: np.ndarray
    """The homography from the card to the capture."""
    gamma: float
    """The power that the capture had put on light, beyond its stated encoding."""
    texture: np.ndarray
    """The measured tiles, oversampled, with a mean of 1."""
    spectrum: np.ndarray
    """The mean tile's, in phase with the pattern, without the blur of the sensor's pixels."""


def register(light: np.ndarray) -> Registered:
    """`light` is a capture's (h, w) float32 luminance. Raises UnusableCaptureError."""
    pose = find_card(light)
    magnification = np.linalg.svd(jacobians(pose, _TILE_CENTRES), compute_uv=False).min()
    _check_pose(pose, magnification)
    factor = max(int(magnification / _AMPLE_MAGNIFICATION), 1)
    light, small_pose = reduced(light, factor), np.diag([1 / factor, 1 / factor, 1]) @ pose

    points = grid(_XS, _YS)
    texture, steps = sample(light, project(small_pose, points)), step_values(light, small_pose)
    # Unless the top is cut off, the lightest step is far above all of the texture.
    if (texture > 0.99 * max(steps.max(), np.percentile(texture, 99))).mean() > _MAX_CLIPPED_SHARE:
        raise UnusableCaptureError("the pattern is overexposed: lower the camera's exposure")
    gamma = _gamma(steps)

    # A lens and a curved screen bend what perspective keeps straight. Each tile shows by how much.
    spectra = _tile_spectra(_evenly_lit(texture, gamma, np.ones(len(_TILE_CENTRES), bool)))
    shifts_px = _shifts_px(spectra)
    clear = _clear_tiles(_shifted_back(spectra, shifts_px))
    points += np.dstack([_across_tiles(shift_px, clear) for shift_px in shifts_px.T])
    texture = _evenly_lit(sample(light, project(small_pose, points)), gamma, clear)

    spectra = _tile_spectra(texture)
    spectra = _shifted_back(spectra, _shifts_px(spectra)) / _sensor_response(small_pose)
    return Registered(pose, gamma, texture, spectra[clear].mean(axis=0))


def _check_pose(pose: np.ndarray, magnification: float) -> None:
    if np.allclose(jacobians(pose, _TILE_CENTRES), np.eye(2), atol=0.005):
        raise UnusableCaptureError(
            "this is the pattern itself, or a screenshot: photograph the screen that shows it"
        )
    if magnification < MIN_MAGNIFICATION:
        raise UnusableCaptureError(
            f"the pattern is too small, at {magnification:.2f} camera pixels for each of the "
            f"screen's: move closer, to {MIN_MAGNIFICATION:g} at least and 2 if you can"
        )


def _gamma(steps: np.ndarray) -> float:
    """log seen = gamma × log sent + the log of the exposure, which varies smoothly."""
    exposure_terms = polynomial_terms(STEP_CENTRES / CARD_SIZE - 0.5, 2)
    terms = np.column_stack([np.log(STEP_LEVELS), exposure_terms])
    # A clipped step says nothing of the curve. It is as light as the lightest.
    usable = steps < 0.98 * steps.max()
    seen = np.log(np.maximum(steps, 1e-4 * steps.max()))
    return float(np.clip(np.linalg.lstsq(terms[usable], seen[usable])[0][0], 0.25, 4))


def _tiles(texture: np.ndarray) -> np.ndarray:
    (columns, rows), side = TILE_COUNTS, TILE_PX * OVERSAMPLING
    return texture.reshape(rows, side, columns, side).swapaxes(1, 2).reshape(-1, side, side)


def _across_tiles(values: np.ndarray, clear: np.ndarray) -> np.ndarray:
    """A smooth surface through a value for each tile, at every sample of the texture."""
    return fitted_surface(_TILE_CENTRES[clear], values[clear], 3, _XS, _YS)


def _evenly_lit(texture: np.ndarray, gamma: float, clear: np.ndarray) -> np.ndarray:
    """Every tile was sent with the same mean, so their means map the exposure."""
    linear = (texture / (texture.mean() + 1e-30) + 1e-6) ** (1 / gamma)
    log_means = np.log(_tiles(linear).mean(axis=(1, 2)))
    return linear / np.exp(_across_tiles(log_means, clear))


def _tile_spectra(texture: np.ndarray) -> np.ndarray:
    bins = np.fft.fftfreq(TILE_PX, 1 / TILE_PX).astype(int)
    spectra = np.fft.fft(_tiles(texture), axis=2, norm="forward")[:, :, bins]
    spectra = np.fft.fft(spectra, axis=1, norm="forward")[:, bins] * IN_TEXTURE
    # The first sample is not at the first pixel's centre.
    return _shifted_back(spectra, np.full((1, 2), 0.5 - 0.5 / OVERSAMPLING))


def _shifted_back(spectra: np.ndarray, shifts_px: np.ndarray) -> np.ndarray:
    return spectra * np.exp(2j * np.pi * np.einsum("yxa,ta->tyx", FREQUENCIES, shifts_px))


def _shifts_px(spectra: np.ndarray) -> np.ndarray:
    """How far each tile lies from its place: the correlation's peak, then the phase's slope."""
    cross = spectra * sent_spectrum().conj()
    peaks = np.fft.ifft2(cross).real.reshape(len(cross), -1).argmax(axis=1)
    shifts_px = (np.column_stack([peaks % TILE_PX, peaks // TILE_PX]) + TILE_PX / 2) % TILE_PX
    shifts_px -= TILE_PX / 2
    slopes = 2 * np.pi * FREQUENCIES
    stiffness = np.einsum("tyx,yxa->ta", abs(cross), slopes**2) + 1e-30
    for _ in range(6):
        shifts_px -= (
            np.einsum("tyx,yxa->ta", _shifted_back(cross, shifts_px).imag, slopes) / stiffness
        )
    return shifts_px


def _clear_tiles(spectra: np.ndarray) -> np.ndarray:
    """Which tiles show the texture, and not the pointer or a reflection."""
    sent = sent_spectrum()
    norms = np.linalg.norm(spectra, axis=(1, 2)) * np.linalg.norm(sent)
    correlations = (spectra * sent.conj()).real.sum(axis=(1, 2)) / (norms + 1e-9)
    clear = correlations > max(0.8 * np.median(correlations), _MIN_TEXTURE_CORRELATION)
    if clear.mean() < _MIN_CLEAR_SHARE:
        raise UnusableCaptureError(
            "the corner rings were found, but the texture between them is hidden, "
            "out of focus or lost in noise"
        )
    return clear


def _sensor_response(pose: np.ndarray) -> np.ndarray:
    """A sensor pixel is a box and bilinear sampling is two more. They vary with the distance."""
    card_from_capture = np.linalg.inv(jacobians(pose, _TILE_CENTRES))
    cycles_per_sensor_px = np.einsum("yxa,tab->tyxb", FREQUENCIES, card_from_capture)
    return np.sinc(cycles_per_sensor_px).prod(axis=-1) ** 3
