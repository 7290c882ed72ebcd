"""What the codes of an OpenColorIO display mean, found by asking its config."""

from typing import Any

import numpy as np

from viewer.colour import REC709, REFERENCE_WHITE_NITS, Chromaticities, are_valid, xyz_from_rgb
from viewer.output import GAMUTS, Encoding
from viewer.records import record

_XYZ_ROLE = "cie_xyz_d65_interchange"
_XYZ_UNIT_NITS = 100.0
_CURVES: dict[Encoding, float] = {"srgb": 0.2140, "gamma22": 0.2176, "gamma24": 0.1895,
                                  "gamma26": 0.1649, "pq": 0.9225}  # fmt: skip
"""Each by the luminance of the code 0.5."""
_MOST_EXTENDED_CODE = 7.2
"""10,000 cd/m²."""


@record(eq=False)
class DisplayCoding:
    primaries: Chromaticities
    encoding: Encoding | None
    """None for a curve that has no name here."""
    is_hdr: bool
    most_code: float
    processor: Any
    """From codes to CIE XYZ."""

    @property
    def rec709_from_xyz(self) -> np.ndarray:
        """To light with white at 1. An HDR display's cd/m² are taken as a PQ file's would be."""
        scale = _XYZ_UNIT_NITS / REFERENCE_WHITE_NITS if self.is_hdr else 1.0
        return scale * np.linalg.inv(xyz_from_rgb(REC709))

    def light_of(self, grey_codes: np.ndarray) -> np.ndarray:
        values = np.repeat(np.clip(grey_codes, 0, self.most_code).astype(np.float32), 3)
        self.processor.getDefaultCPUProcessor().applyRGB(values)
        return np.maximum(values.reshape(-1, 3) @ self.rec709_from_xyz[1], 0)


def display_coding(library: Any, config: Any, display: str, view: str) -> DisplayCoding | None:
    """None for a view of data, and for a config that does not tie its displays to CIE XYZ."""
    name = config.getDisplayViewColorSpaceName(display, view)
    space = config.getColorSpace(display if name.startswith("<") else name)
    if not (space and config.hasRole(_XYZ_ROLE)) or space.isData():
        return None
    if space.getReferenceSpaceType() != library.REFERENCE_SPACE_DISPLAY:
        return None
    try:
        processor = config.getProcessor(space.getName(), _XYZ_ROLE)
    except library.Exception:
        return None
    xyz = np.array([*np.eye(3) / 2, [0.5] * 3, [1] * 3], np.float32)
    processor.getDefaultCPUProcessor().applyRGB(xyz)
    with np.errstate(all="ignore"):
        found = tuple((xyz[:4, :2] / xyz[:4].sum(axis=1, keepdims=True)).ravel().tolist())
    if not are_valid(found):
        return None
    primaries = next((g for g in GAMUTS.values() if np.allclose(g, found, atol=1e-3)), found)
    encoding = next((key for key, y in _CURVES.items() if abs(y - xyz[3, 1]) < 1e-3), None)
    is_extended = space.getEncoding() == "edr-video"
    is_hdr = is_extended or bool(xyz[4, 1] > 1.5)
    most_code = _MOST_EXTENDED_CODE if is_extended else 1.0
    return DisplayCoding(primaries, encoding, is_hdr, most_code, processor)
