"""Sharpness and similarity, from the spectrum of the texture as it was seen.

A *response* is, for each frequency, the contrast seen over the contrast in the pattern.
"""

import numpy as np

from viewer.calibration.pattern import IN_TEXTURE, RADIAL_FREQUENCY, sent_spectrum
from viewer.records import record

FINE_BAND = (RADIAL_FREQUENCY >= 0.2) & (RADIAL_FREQUENCY <= 0.4)
COARSE_BAND = IN_TEXTURE & (RADIAL_FREQUENCY <= 0.1)


@record
class Measurement:
    sharpness: float
    """The contrast kept in fine detail, over that kept in coarse. 1 loses nothing."""
    similarity: float
    """From 0 to 1: the contrast and structure terms of SSIM (Wang et al. 2004), on the texture.

    It compares with the pattern as it was sent to the filter. Against the filter's output, more
    blur would always score better, since any display shows a blur faithfully.
    """


def response_from(spectrum: np.ndarray) -> np.ndarray:
    return np.divide(spectrum, sent_spectrum(), out=np.zeros_like(spectrum), where=IN_TEXTURE)


def measure(response: np.ndarray) -> Measurement:
    # Flare and the camera's curve scale all frequencies alike, so the coarse band is the unit.
    # The real part is what agrees in phase with the pattern: noise adds nothing to its mean.
    response = response / max(response.real[COARSE_BAND].mean(), 1e-9)
    power = abs(sent_spectrum()) ** 2
    similarity = 2 * (power * response.real).sum() / (power * (1 + abs(response) ** 2)).sum()
    return Measurement(float(response.real[FINE_BAND].mean()), max(float(similarity), 0.0))
