"""One HTML file that needs no network: the table, and the pictures to switch, wipe and zoom."""

import base64
import hashlib
import io
import json
import math
from collections import defaultdict
from dataclasses import dataclass, field
from html import escape
from string import Template
from typing import Any

import numpy as np

from viewer.compare import ERROR_TITLES, FLIP, SCORE_TITLES
from viewer.compare.scores import best_of, score_text
from viewer.formats.pixels.packing import packed
from viewer.formats.png import file as png
from viewer.handouts.painter import Painter
from viewer.handouts.results import Criterion, Group, Results, Row
from viewer.handouts.table import name_columns, score_columns, verdict
from viewer.resources import ASSETS
from viewer.stages.legend import error_legend

MOST_PICTURE_BYTES = 96 * 2**20
_LEGEND_PX, _LEGEND_SCALE = 960, 2


@dataclass(eq=False)
class _Painted:
    """One group's pictures as PNG files, and for each of its rows what the script needs."""

    badness: tuple[bool, bool, float]
    files: dict[str, bytes] = field(default_factory=dict)
    views: dict[int, dict[str, Any]] = field(default_factory=dict)

    def keep(self, pixels: np.ndarray) -> str:
        """Returns its key. Equal pictures are stored once."""
        pixels = packed(pixels)
        key = hashlib.sha256(repr(pixels.shape).encode() + pixels.tobytes()).hexdigest()[:16]
        if key not in self.files:
            png.write(file := io.BytesIO(), pixels, {})
            self.files[key] = file.getvalue()
        return key


class Page:
    """Past `MOST_PICTURE_BYTES`, the groups that differ least keep only their numbers."""

    def __init__(self, criterion: Criterion) -> None:
        self._criterion = criterion
        self._painted: list[_Painted] = []
        self._dropped: tuple[bool, bool, float] | None = None

    def add(self, group: Group, painter: Painter) -> None:
        painted = _Painted(group.badness(self._criterion))
        if self._dropped and painted.badness <= self._dropped:
            return
        reference = painted.keep(painter.reference(group.reference))
        metrics = dict.fromkeys(group.shown(name) for name in (FLIP, self._criterion.metric))
        for each in group.contenders:
            maps = {}
            for metric in metrics:
                errors = group.errors_of(each, metric)
                legend = error_legend(errors, _LEGEND_PX, 0.0, _LEGEND_SCALE)[..., :3]
                maps[ERROR_TITLES[metric]] = [*map(painted.keep, (painter.errors(errors), legend))]
            painted.views[id(each.row)] = {
                "name": each.row.label,
                "title": group.title,
                "picture": painted.keep(painter.picture(each.image)),
                "reference": reference,
                "maps": maps,
                "size": group.reference.display_size,
                "aspect": group.reference.pixel_aspect,
                "worst": each.row.errors and each.row.errors.worst_at,
                "look": painter.look(),
            }
        self._painted.append(painted)
        while len(self._painted) > 1 and sum(map(len, self._files().values())) > MOST_PICTURE_BYTES:
            self._painted.remove(least := min(self._painted[::-1], key=lambda each: each.badness))
            self._dropped = least.badness

    def html(self, results: Results) -> str:
        views = {key: view for each in self._painted for key, view in each.views.items()}
        files = {key: base64.b64encode(file).decode() for key, file in self._files().items()}
        data = {"views": [views.get(id(row)) for row in results.rows], "files": files}
        style, script, frame = (
            (ASSETS / "page" / f"page.{kind}").read_text(encoding="utf-8")
            for kind in ("css", "js", "html")
        )
        return Template(frame).substitute(
            style=style,
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            reference=escape(results.reference),
            notes="".join(f"<li>{escape(note)}</li>" for note in self._notes(results)),
            summary=escape(_summary(results)),
            table=self._table(results),
            data=json.dumps(data).replace("<", "\\u003c"),  # No name can end its element.
        )

    def _files(self) -> dict[str, bytes]:
        return {key: file for each in self._painted for key, file in each.files.items()}

    def _notes(self, results: Results) -> list[str]:
        notes = [*map(str, results.unpaired), *(row.problem for row in results.rows if row.problem)]
        if self._dropped:
            notes.append("To keep this file small, the rows that differ least have no pictures.")
        return notes

    def _table(self, results: Results) -> str:
        names, scores = name_columns(results), score_columns(results)
        titles = SCORE_TITLES | {name: f"mean {title}" for name, title in ERROR_TITLES.items()}
        head = [f"<th><button>{name.title()}</button></th>" for name in names]
        head += [
            f'<th title="{titles[n]}" class="number"><button>{n.upper()}</button></th>'
            for n in scores
        ]
        lines = [f"<thead><tr>{''.join(head)}<th><button>Result</button></th></tr></thead><tbody>"]
        best = _best_values(results, scores)
        for index, row in enumerate(results.rows):
            cells = [f"<td>{escape(of(row))}</td>" for of in names.values()]
            cells += [_number_cell(row, name, best[_rivalry(row)][name]) for name in scores]
            failure = row.failure(results.criterion)
            cells.append(f'<td title="{escape(failure)}">{verdict(row, results)}</td>')
            kind = ' class="failed"' * bool(failure)
            lines.append(f'<tr data-index="{index}"{kind}>{"".join(cells)}</tr>')
        return "\n".join([*lines, "</tbody>"])


def _rivalry(row: Row) -> tuple[object, ...]:
    """Rows that share it can be ranked."""
    return row.reference, row.layers[1], row.frame


def _best_values(results: Results, names: list[str]) -> dict[object, dict[str, float | None]]:
    rivals = defaultdict(list)
    for row in results.rows:
        rivals[_rivalry(row)].append(row.numbers)
    return {
        key: {name: best_of(name, [each.get(name) for each in numbers]) for name in names}
        for key, numbers in rivals.items()
    }


def _number_cell(row: Row, name: str, best: float | None) -> str:
    value = row.numbers.get(name, math.nan)
    kind = "number" + " best" * (value == best)
    return f'<td class="{kind}" data-value="{json.dumps(value)}">{score_text(name, value)}</td>'


def _summary(results: Results) -> str:
    count, criterion = len(results.rows), results.criterion
    words = [f"{count} comparison{'s' * (count != 1)}"]
    if criterion.threshold is not None:
        failed = sum(not row.passed(criterion) for row in results.rows)
        limit = f"a mean {ERROR_TITLES[criterion.metric]} of {criterion.threshold:g}"
        words.append(f"{failed} failed against {limit}")
    if results.unpaired:
        words.append(f"{len(results.unpaired)} with no partner")
    return " · ".join(words)
