"""Two pictures into one: their error, their scores, or their composite. No OpenGL."""

from viewer.compare.error_scale import ErrorImage, typical_level
from viewer.compare.flip import FLIP
from viewer.compare.metrics import METRICS, Comparison, error_image, measure
from viewer.compare.pair import Pair
from viewer.compare.porter_duff import OPERATORS, composite
from viewer.compare.scores import SCORE_TITLES, Scorer, Scores, finite_mean

ERROR_TITLES = {name: metric.title for name, metric in METRICS.items()} | {FLIP: "FLIP"}
"""Every error that can be shown as a picture."""

__all__ = [
    "ERROR_TITLES",
    "FLIP",
    "METRICS",
    "OPERATORS",
    "SCORE_TITLES",
    "Comparison",
    "ErrorImage",
    "Pair",
    "Scorer",
    "Scores",
    "composite",
    "error_image",
    "finite_mean",
    "measure",
    "typical_level",
]
