"""Two pictures into one: their error, their scores, or their composite. No OpenGL."""

from collections.abc import Callable

from viewer.compare.error_scale import ErrorImage, typical_level
from viewer.compare.flip import FLIP
from viewer.compare.metrics import METRICS, Comparison, error_image, measure
from viewer.compare.pair import Pair
from viewer.compare.porter_duff import OPERATORS, composite
from viewer.compare.scores import SCORE_TITLES, Scorer, Scores, finite_mean
from viewer.formats import Image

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


def score(image: Image, reference: Image) -> Scores:
    return Scorer().score(Pair(image, reference))


def flip_image(image: Image, reference: Image, check: Callable[[], object]) -> ErrorImage:
    scorer = Scorer()
    scorer.check = check
    return scorer.flip(Pair(image, reference))


def mean_flip(errors: Image) -> float:
    return finite_mean(errors.pixels)


def has_flip() -> bool:
    return True
