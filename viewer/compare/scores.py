"""MSE, PSNR, SSIM and FLIP: the single numbers that papers report."""

import math
from collections.abc import Callable

import numpy as np

from viewer.compare import flip, ssim
from viewer.compare.error_scale import ErrorImage
from viewer.compare.metrics import Comparison, measure
from viewer.compare.pair import Pair, Tile, is_unchanged
from viewer.records import record

SCORE_TITLES = {
    "mse": "mean squared error",
    "psnr": "peak signal to noise, dB",
    "ssim": "structural similarity",
    flip.FLIP: "perceived difference",
}
HIGHER_IS_BETTER = ("psnr", "ssim")


@record
class Scores:
    errors: Comparison
    ssim: float = math.nan
    """NaN for a picture that is smaller than its window of 11 pixels."""
    flip: float | None = None
    """None where it does not apply, or has not been computed."""

    @property
    def mse(self) -> float:
        return self.errors.mse

    @property
    def psnr_db(self) -> float:
        """Against a peak of 1."""
        return -10 * math.log10(self.mse) if self.mse else math.inf

    @property
    def numbers(self) -> dict[str, float]:
        """The four scores, by name."""
        found = {"mse": self.mse, "psnr": self.psnr_db, "ssim": self.ssim}
        return found if self.flip is None else found | {flip.FLIP: self.flip}

    @property
    def with_means(self) -> dict[str, float]:
        return self.numbers | self.errors.means


def score_text(name: str, value: float | None) -> str:
    """As tables and figures print it."""
    if value is None or math.isnan(value):
        return "–"
    return format(value, {"psnr": ".2f", "ssim": ".4f", flip.FLIP: ".4f"}.get(name, ".4g"))


def best_of(name: str, values: list[float | None]) -> float | None:
    """None unless there are several to choose from."""
    known = [value for value in values if value is not None and not math.isnan(value)]
    if len(known) < 2:
        return None
    return max(known) if name in HIGHER_IS_BETTER else min(known, key=abs)


def finite_mean(values: np.ndarray) -> float:
    counted = values[np.isfinite(values)]
    return float(counted.mean(dtype=np.float64)) if counted.size else math.nan


class Scorer:
    """Works on the processor. `pipeline.scoring.GpuScorer` does the same with passes.

    Pixels that are not finite in both pictures are left out.
    """

    tile_px = 128

    def __init__(self) -> None:
        self.check: Callable[[], object] = lambda: None
        """Called before each tile. It may raise, to end the work."""

    def score(self, pair: Pair) -> Scores:
        """All but FLIP, which takes far longer."""
        return Scores(self.errors(pair), self.ssim(pair))

    def errors(self, pair: Pair) -> Comparison:
        return measure(pair.image, pair.reference)

    def ssim(self, pair: Pair) -> float:
        reach = ssim.REACH_PX
        local = self._map(pair, lambda tile: self._ssim_of(tile, pair), unchanged=1.0)
        return finite_mean(local[reach:-reach, reach:-reach])

    def flip(self, pair: Pair) -> ErrorImage:
        """LDR-FLIP of two finished pictures, or else HDR-FLIP. Raises where it does not apply."""
        gains = flip.exposure_gains(pair)
        errors = self._map(pair, lambda tile: self._flip_of(tile, gains), unchanged=0.0)
        return flip.flip_image(pair, errors)

    def _map(self, pair: Pair, of: Callable[[Tile], np.ndarray], unchanged: float) -> np.ndarray:
        values = np.empty(pair.size[::-1], np.float32)
        for tile in pair.tiles(self.tile_px):
            self.check()
            part = unchanged if is_unchanged(tile) else tile.own_part(of(tile))
            values[tile.rows, tile.columns] = part
        return values

    def _ssim_of(self, tile: Tile, pair: Pair) -> np.ndarray:
        return ssim.ssim_of_tile(tile, pair)

    def _flip_of(self, tile: Tile, gains: list[float]) -> np.ndarray:
        return flip.flip_of_tile(tile, gains)
