"""Work whose cost is not known beforehand, cut into pieces by how long the last one took."""

import time
from collections.abc import Iterator

from viewer.gpu.device import Device, Rect
from viewer.gpu.pieces import wait

_CELL_PX = 16
_FIRST_RATE = 2e5
"""Units of cost a second. Any renderer manages about that."""
_BOLD_GROWTH, _WARY_GROWTH = 4.0, 1.25
"""Of a rate, from one piece to the next. Once a piece has overrun, a quick one may be all sky."""


class Pacer:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._rates: dict[str, float] = {}
        self._has_overrun: set[str] = set()
        self._budget_s = self._left_s = 0.0

    def allow(self, budget_s: float) -> None:
        """Until the next pause."""
        self._budget_s = self._left_s = budget_s

    def pieces(self, area: Rect, kind: str, cost_a_pixel: float = 1.0) -> Iterator[Rect | None]:
        """Each is to be drawn before the next is asked for. None asks for a pause."""
        x, y = area.x, area.y
        while y < area.rows.stop:
            if self._left_s < 0.25 * self._budget_s:
                yield None
            rate = self._rates.get(kind, _FIRST_RATE)
            columns = int(min(rate * self._left_s / cost_a_pixel / _CELL_PX**2, 2**30)) * _CELL_PX
            rows = max(columns // area.width, 1) * _CELL_PX if x == area.x else _CELL_PX
            piece = Rect(x, y, max(columns, _CELL_PX), rows).within(area)
            started_s = time.perf_counter()
            yield piece
            wait(self._device)
            spent_s = max(time.perf_counter() - started_s, 1e-6)
            self._left_s -= spent_s
            self._learn(kind, piece.width * piece.height * cost_a_pixel / spent_s, spent_s)
            x = piece.columns.stop
            if x == area.columns.stop:
                x, y = area.x, piece.rows.stop

    def _learn(self, kind: str, measured: float, spent_s: float) -> None:
        if (rate := self._rates.get(kind)) is None:  # The first piece has had its shader compiled.
            self._rates[kind] = _FIRST_RATE
            return
        if spent_s > 2 * self._budget_s:
            self._has_overrun.add(kind)
        growth = _WARY_GROWTH if kind in self._has_overrun else _BOLD_GROWTH
        # A small piece is slow for its size, and says little.
        if measured > rate or spent_s > 0.25 * self._budget_s:
            self._rates[kind] = min(max(measured, rate / 16), rate * growth)
