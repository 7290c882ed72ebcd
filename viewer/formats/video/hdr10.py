"""Light as the codes of HDR10. ffmpeg's own way from 16-bit RGB is 0.4% high, or 2.5% in light."""

import numpy as np

from viewer import colour
from viewer.colour import REFERENCE_WHITE_NITS
from viewer.formats.encoding.transfer import PQ
from viewer.formats.writing.hdr import pq_codes

_LUMA = colour.xyz_from_rgb(colour.REC2020)[1].astype(np.float32)
_BLACK, _LUMA_SPAN, _NO_CHROMA, _CHROMA_SPAN = 64, 876, 512, 896


def hdr10_frame(light: np.ndarray, peak_nits: float) -> bytes:
    """Planes of 10-bit 4:2:0 by ITU-R BT.2100, from linear Rec.709 with even sides."""
    signal = pq_codes(light) / np.float32(2**16 - 1)
    luma = signal @ _LUMA
    # Rounding must not lift the peak past the level that the stream states as its highest.
    highest = np.floor(_LUMA_SPAN * PQ.signal_from(np.array(peak_nits / REFERENCE_WHITE_NITS)))
    planes = [_BLACK + np.minimum(_LUMA_SPAN * luma, np.float32(highest))]
    for channel in (2, 0):
        difference = (signal[..., channel] - luma) / (2 - 2 * _LUMA[channel])
        planes.append(_NO_CHROMA + _CHROMA_SPAN * _halved(difference))
    return b"".join(np.rint(each).astype("<u2").tobytes() for each in planes)


def _halved(plane: np.ndarray) -> np.ndarray:
    """Sited on the left column of each pair, and between the two rows."""
    rows = np.pad(plane[::2] + plane[1::2], ((0, 0), (1, 0)), "edge")
    return (rows[:, :-1:2] + 2 * rows[:, 1::2] + rows[:, 2::2]) / 8
