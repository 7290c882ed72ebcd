"""Pan and zoom of an image. Positions are in pixels, right of and below the top left corner."""

from dataclasses import dataclass
from typing import Literal

_MAX_ZOOM = 1024.0
_MIN_SHOWN_PX = 8.0


@dataclass
class View:
    picture_size: tuple[int, int]
    """The picture at 1:1, with its pixel aspect applied."""
    frame_size: tuple[int, int] = (1, 1)
    _zoom: float | None = None
    """None while the picture is fitted, so that it follows the frame's size."""
    _centre: tuple[float, float] = (0.5, 0.5)
    """The point of the picture at the middle of the frame, as shares of its width and height."""
    _whole_fit: bool = False
    margin_px: int = 0
    """At the frame's right, for a legend."""

    @property
    def room(self) -> tuple[int, int]:
        """The part of the frame in which the picture is fitted and centred."""
        return max(self.frame_size[0] - self.margin_px, 1), self.frame_size[1]

    @property
    def zoom(self) -> float:
        """Frame pixels for each picture pixel."""
        if self._zoom is not None:
            return self._zoom
        fitted = self._fitted_zoom()
        return float(int(fitted)) if self._whole_fit and fitted > 1 else fitted

    @property
    def is_fitted(self) -> bool:
        return self._zoom is None

    @property
    def fitting(self) -> Literal["", "fill", "whole_pixels"]:
        """How it follows the frame's size, if it does."""
        return "" if not self.is_fitted else "whole_pixels" if self._whole_fit else "fill"

    @property
    def corner_px(self) -> tuple[float, float]:
        """Where the picture's top left corner is in the frame."""
        x, y = (
            frame / 2 - centre * length * self.zoom
            for frame, centre, length in zip(
                self.room, self._centre, self.picture_size, strict=True
            )
        )
        return x, y

    @property
    def position(self) -> tuple[float, ...]:
        """The zoom, and the centre's x and y."""
        return self.zoom, *self._centre

    @position.setter
    def position(self, numbers: tuple[float, ...]) -> None:
        self._centre = numbers[1], numbers[2]
        self.zoom_to(numbers[0])
        self.pan(0, 0)

    def fit(self, *, whole_pixels: bool = False) -> None:
        """Show all of the picture, centred. `whole_pixels` enlarges only by whole factors."""
        self._zoom, self._centre, self._whole_fit = None, (0.5, 0.5), whole_pixels

    def pan(self, right_px: float, down_px: float) -> None:
        self._zoom = self.zoom
        x, y = (
            min(max(centre - step / (length * self.zoom), 0.0), 1.0)
            for centre, step, length in zip(
                self._centre, (right_px, down_px), self.picture_size, strict=True
            )
        )
        self._centre = x, y

    def zoom_to(self, zoom: float, at_px: tuple[float, float] | None = None) -> None:
        """Set the zoom, keeping still the point at `at_px`, or else the middle of the frame."""
        smallest = min(_MIN_SHOWN_PX / max(self.picture_size), self._fitted_zoom(), 1.0)
        zoom = min(max(zoom, smallest), max(_MAX_ZOOM, self._fitted_zoom()))
        if abs(zoom - round(zoom)) < 1e-9:  # steps in and out again must land on exactly 1:1
            zoom = float(round(zoom))
        growth, self._zoom = zoom / self.zoom, zoom
        if at_px is not None:
            x, y = (at - frame / 2 for at, frame in zip(at_px, self.room, strict=True))
            self.pan(x * (1 - growth), y * (1 - growth))

    def _fitted_zoom(self) -> float:
        return min(f / p for f, p in zip(self.room, self.picture_size, strict=True))
