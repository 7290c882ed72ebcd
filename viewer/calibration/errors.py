"""Why a capture cannot be used."""

from viewer.errors import ScanoutError


class CaptureError(ScanoutError):
    """No capture can be taken, or this one cannot be measured."""


class UnusableCaptureError(CaptureError):
    """The fault is in this one picture, so another frame may do."""


class NoPatternError(UnusableCaptureError):
    def __init__(self) -> None:
        super().__init__(
            "no test pattern found: all four corner rings must be in view, and not overexposed"
        )
