"""Results as a table: for a terminal, as CSV and as JSON."""

import csv
import io
import json
import math
from collections.abc import Callable
from pathlib import Path

from viewer.compare import METRICS, SCORE_TITLES
from viewer.compare.scores import score_text
from viewer.errors import printable
from viewer.formats import write_atomically
from viewer.handouts.results import Results, Row

REPORT_SUFFIXES = (".csv", ".json", ".html", ".htm")
_FORMULA_STARTS = ("=", "+", "-", "@")


def is_page(name: str) -> bool:
    return Path(name).suffix.lower() in (".html", ".htm")


def write_report(name: str, results: Results, page: str = "") -> None:
    is_csv = Path(name).suffix.lower() == ".csv"
    text = page or (as_csv(results) if is_csv else as_json(results) + "\n")
    write_atomically(name, text.encode(errors="replace"))


def as_json(results: Results) -> str:
    return json.dumps(results.facts(), indent=2, allow_nan=False)


def as_csv(results: Results) -> str:
    writer = csv.writer(text := io.StringIO())
    numbers = (*SCORE_TITLES, *METRICS)
    others = "nonfinite_pixels", "worst_x", "worst_y", "passed", "reference", "problem"
    writer.writerow(["image", "layer", "frame", *numbers, *others])
    for row in results.rows:
        errors, values = row.errors, (row.numbers.get(name, math.nan) for name in numbers)
        writer.writerow(
            [
                *(_as_text(row.image), _as_text(row.layers[0]), row.frame),
                *(None if math.isnan(value) else value for value in values),
                errors and errors.nonfinite_pixels,
                *((errors and errors.worst_at) or (None, None)),
                {True: "true", False: "false", None: ""}[row.passed(results.criterion)],
                *(_as_text(row.reference), _as_text(row.problem)),
            ]
        )
    return text.getvalue()


def _as_text(cell: str) -> str:
    """A spreadsheet runs a cell that begins as a formula does, unless an apostrophe leads it."""
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell


def score_columns(results: Results) -> list[str]:
    """The scores that any row has, and the mean that a threshold is about."""
    scores = [name for name in SCORE_TITLES if any(name in row.scores for row in results.rows)]
    return list(dict.fromkeys([*scores, results.criterion.metric]))


def name_columns(results: Results) -> dict[str, Callable[[Row], str]]:
    """What tells the rows apart."""
    columns: dict[str, Callable[[Row], str]] = {"image": lambda row: row.image}
    if len({row.layers[0] for row in results.rows if row.errors}) > 1:
        columns["layer"] = lambda row: row.layers[0]
    if any(row.frame is not None for row in results.rows):
        columns["frame"] = lambda row: "" if row.frame is None else str(row.frame)
    return columns


def verdict(row: Row, results: Results) -> str:
    if row.errors is None:
        return "not compared"
    words = [{True: "passed", False: "FAILED", None: ""}[row.passed(results.criterion)]]
    if count := row.errors.nonfinite_pixels:
        words.append(f"{count} NaN or Inf left out")
    return ", ".join(filter(None, words))


def as_lines(results: Results) -> str:
    names, scores = name_columns(results), score_columns(results)
    cells = [[*names, *scores, ""]]
    for row in results.rows:
        numbers = [score_text(name, row.numbers.get(name)) for name in scores]
        cells.append(
            [*(printable(of(row)) for of in names.values()), *numbers, verdict(row, results)]
        )
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligns = "<" * len(names) + ">" * len(scores) + "<"
    return "\n".join(
        "  ".join(
            f"{cell:{align}{width}}"
            for cell, align, width in zip(line, aligns, widths, strict=True)
        ).rstrip()
        for line in cells
    )


def of_one_pair(row: Row) -> str:
    """Every mean and score, with what it is."""
    assert row.errors is not None
    errors, alpha = row.errors, row.errors.alpha_means
    lines = [f"{'':46}{'mean':>13}" + (f"{'alpha':>14}" if alpha else "")]
    for name, metric in METRICS.items():
        line = f"{name:5}{metric.title:25}{metric.formula:16}{errors.means[name]:13.6g}"
        lines.append(line + (f"{alpha[name]:14.6g}" if alpha else ""))
    for name, value in row.scores.items():
        of = f"of {errors.domain.partition(' from')[0]}" if name == "mse" else ""
        lines.append(f"{name:5}{f'{SCORE_TITLES[name]} {of}':41}{value:13.6g}")
    if row.view_range:
        lines.append("the view's scale runs from {:g} to {:g}".format(*row.view_range))
    if errors.nonfinite_pixels:
        lines.append(f"pixels left out as NaN or infinite: {errors.nonfinite_pixels}")
    return "\n".join(lines)
