"""The two feedback loops. Each measures frame N on the GPU and steers frame N + 1 from the host."""

from viewer.gpu.device import Device
from viewer.gpu.histogram import HistogramPass, Metering
from viewer.gpu.resolve import Frame
from viewer.sampling.negativity import CELL_BITS, FilterController, frame_negativity
from viewer.settings import Settings
from viewer.tone.adaptation import Adaptation
from viewer.tone.curve import REC709_LUMINANCE, Curve
from viewer.tone.histogram import EMPTY, Histogram
from viewer.tone.operators import IDENTITY, OPERATORS

LUMINANCE = Metering((*REC709_LUMINANCE, 0.0))
_PROBE = Metering((0.0, 0.0, 0.0, -1.0), CELL_BITS)


class ToneLoop:
    """Float framebuffer, histogram, curve."""

    def __init__(self, device: Device, settings: Settings) -> None:
        self.histogram: Histogram = EMPTY
        self.hands_off = False
        """For a picture that is finished already, or is not light: `auto` leaves it alone."""
        self._settings = settings
        self._pass = HistogramPass(device)
        self._adaptation = Adaptation()
        self._pending = False
        self._revision = -1

    @property
    def curve(self) -> Curve:
        return self._adaptation.curve

    @property
    def settled(self) -> bool:
        return self._adaptation.settled and not self._pending

    @property
    def operator(self) -> str:
        name = self._settings["tone.operator"]
        return "linear" if self.hands_off and name == "auto" else name

    def reset(self, *, hands_off: bool) -> None:
        self.hands_off, self.histogram, self._pending = hands_off, EMPTY, False
        self._adaptation = Adaptation()

    def measure(self, frame: Frame) -> None:
        self._pass.gather(frame.texture, frame.area, LUMINANCE)
        self._pending = True

    def advance(self, dt_s: float | None) -> None:
        """Follow the last measurement for `dt_s`, or with None all the way."""
        revision = self._settings.revision("tone")
        retuned, self._revision = revision != self._revision, revision
        if self._pending:
            self.histogram = self._pass.collect()
        if self.operator == "linear":
            self._adaptation.goal = IDENTITY
        elif self.histogram.total and (self._pending or retuned):
            # A black frame says nothing about exposure, so it leaves the goal as it was.
            self._adaptation.goal = OPERATORS[self.operator](self.histogram, self._settings)
        self._pending = False
        if dt_s is None or retuned:
            self._adaptation.settle()
        else:
            self._adaptation.advance(self._settings, dt_s)


class FilterLoop:
    """Float framebuffer, negativity histogram, filter."""

    def __init__(self, device: Device, settings: Settings) -> None:
        self.cells: Histogram = EMPTY
        """How far below zero the requested filter puts each negative pixel."""
        self.negativity = 0.0
        self._settings = settings
        self._pass = HistogramPass(device)
        self._controller = FilterController()
        self._pending = False

    @property
    def softening(self) -> float:
        return self._controller.softening

    @property
    def settled(self) -> bool:
        return self._controller.settled and not self._pending

    def reset(self) -> None:
        self.cells, self._pending, self._controller = EMPTY, False, FilterController()

    def measure(self, frame: Frame) -> None:
        self._pending = frame.filtered
        if frame.filtered:
            self._pass.gather(frame.texture, frame.area, _PROBE)
        else:
            self.cells = EMPTY

    def advance(self, dt_s: float | None, exposure_gain: float) -> None:
        """Follow the last measurement for `dt_s`, or with None all the way."""
        if self._pending:
            self.cells, self._pending = self._pass.collect(), False
        self.negativity = frame_negativity(self.cells, exposure_gain)
        if dt_s is None:
            self._controller.settle(self.negativity, self._settings)
        else:
            self._controller.advance(self.negativity, self._settings, dt_s)
