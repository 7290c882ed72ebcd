"""The last pass for an output that takes light: from extended codes to its own signal."""

from functools import lru_cache

import numpy as np

from viewer.colour import Chromaticities, rec709_from
from viewer.formats.encoding.transfer import PQ_PEAK_NITS
from viewer.gpu.device import Device, Target
from viewer.output import SCRGB_NITS, Output

_UNIT_NITS = {"pq": PQ_PEAK_NITS, "scrgb": SCRGB_NITS}


def dither_codes(output: Output) -> float:
    """The size of one of its codes, in 8-bit codes. 0 where that is too small to be seen."""
    return 255 / (2**output.bits - 1) if output.bits <= 10 else 0.0


@lru_cache(maxsize=16)
def matrices(primaries: Chromaticities) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """From Rec.709 and back to it, row by row."""
    back = rec709_from(primaries)
    back = np.eye(3) if back is None else back
    return tuple(np.linalg.inv(back).flat), tuple(back.flat)


def draw_signal(
    device: Device, target: Target, canvas: Target, output: Output, *, dithers: bool = True
) -> None:
    """`canvas` is of the target's size, and in the encoding `extended` with Rec.709 primaries."""
    curves = {name.upper(): output.encoding == name for name in ("pq", "gamma22", "extended")}
    device.draw(
        device.program("scanout/signal.frag", **curves),
        target,
        canvas=canvas.texture,
        from_rec709=matrices(output.primaries)[0],
        white=output.white_nits / _UNIT_NITS.get(output.encoding, output.white_nits),
        dither=dithers * dither_codes(output),
    )
