"""What comparing gives: a row of numbers for each picture, layer and frame."""

import math
from dataclasses import dataclass, field
from typing import Any

from viewer.compare import ERROR_TITLES, FLIP, SCORE_TITLES, Comparison, ErrorImage, error_image
from viewer.compare.matching import Matching, Unpaired
from viewer.formats import Image
from viewer.records import record


@record
class Criterion:
    metric: str = "ae"
    threshold: float | None = None


@dataclass
class Row:
    image: str
    reference: str
    label: str
    """What a figure or a page calls it."""
    layers: tuple[str, str] = ("", "")
    frame: int | None = None
    errors: Comparison | None = None
    scores: dict[str, float] = field(default_factory=dict)
    problem: str = ""
    """Why it has no numbers."""
    view_range: tuple[float, float] | None = None

    @property
    def numbers(self) -> dict[str, float]:
        return self.scores | (self.errors.means if self.errors else {})

    def failure(self, criterion: Criterion) -> str:
        """Why it does not pass. Empty if it does."""
        metric, threshold = criterion.metric, criterion.threshold
        if threshold is None or self.errors is None:
            return self.problem
        if count := self.errors.nonfinite_pixels:
            return f"the error is NaN or infinite in {count} of its pixels"
        for means, where in ((self.numbers, ""), (self.errors.alpha_means, " in alpha")):
            if means and metric in means and not abs(means[metric]) <= threshold:
                what = f"the mean {ERROR_TITLES[metric]}{where}"
                return f"{what} is {means[metric]:.6g}, past the threshold of {threshold:g}"
        return ""

    def passed(self, criterion: Criterion) -> bool | None:
        return None if criterion.threshold is None else not self.failure(criterion)

    def facts(self, criterion: Criterion) -> dict[str, Any]:
        """As `--json` prints them."""
        errors = self.errors
        return {
            "image": self.image,
            "reference": self.reference,
            "layers": list(self.layers),
            "means": errors and _without_nan(errors.means),
            "alpha_means": errors and errors.alpha_means and _without_nan(errors.alpha_means),
            "scores": dict.fromkeys(SCORE_TITLES) | _without_nan(self.scores),
            "scores_of": errors.domain if errors and "mse" in self.scores else None,
            "view_range": self.view_range and list(self.view_range),
            "nonfinite_pixels": errors and errors.nonfinite_pixels,
            "worst_at": errors and errors.worst_at and list(errors.worst_at),
            "metric": criterion.metric,
            "threshold": criterion.threshold,
            "passed": self.passed(criterion),
        }


@dataclass
class Results:
    reference: str
    criterion: Criterion = field(default_factory=Criterion)
    rows: list[Row] = field(default_factory=list)
    unpaired: list[Unpaired] = field(default_factory=list)
    is_one_pair: bool = False
    """Whether two single files were given, whose facts stand alone."""

    @classmethod
    def of(cls, matching: Matching, criterion: Criterion, *, has_all_layers: bool) -> "Results":
        is_one_pair = matching.is_one_pair and not has_all_layers
        return cls(matching.reference, criterion, [], matching.unpaired, is_one_pair)

    @property
    def passed(self) -> bool | None:
        if self.criterion.threshold is None:
            return None
        return not self.unpaired and all(row.passed(self.criterion) for row in self.rows)

    def facts(self) -> dict[str, Any]:
        if self.is_one_pair:
            return self.rows[0].facts(self.criterion)
        return {
            "reference": self.reference,
            "comparisons": [
                row.facts(self.criterion)
                | {"layer": row.layers[0], "frame": row.frame, "problem": row.problem or None}
                for row in self.rows
            ],
            "unpaired": [vars(each) for each in self.unpaired],
            "metric": self.criterion.metric,
            "threshold": self.criterion.threshold,
            "passed": self.passed,
        }


@record
class Contender:
    row: Row
    image: Image
    flip: ErrorImage | None = None


@record(eq=False)
class Group:
    """One picture of the reference, and those that were compared with it, with their pixels."""

    title: str
    reference: Image
    contenders: list[Contender]

    def errors_of(self, contender: Contender, metric: str, *, heat: bool = True) -> ErrorImage:
        if metric == FLIP and contender.flip:
            return contender.flip
        return error_image(contender.image, self.reference, self.shown(metric), heat=heat)

    def shown(self, metric: str) -> str:
        """The absolute error stands in for FLIP where there is none."""
        return "ae" if metric == FLIP and not all(c.flip for c in self.contenders) else metric

    def badness(self, criterion: Criterion) -> tuple[bool, bool, float]:
        """To choose those that are worth showing, where there are too many."""
        rows = [each.row for each in self.contenders]
        means = [abs(row.numbers.get(criterion.metric, 0.0)) for row in rows]
        return (
            any(row.failure(criterion) for row in rows),
            any(row.errors and row.errors.nonfinite_pixels for row in rows),
            max((mean for mean in means if not math.isnan(mean)), default=0.0),
        )


def _without_nan(numbers: dict[str, float]) -> dict[str, float | None]:
    return {name: value if math.isfinite(value) else None for name, value in numbers.items()}
