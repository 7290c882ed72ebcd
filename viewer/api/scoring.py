"""The numbers of `scanout compare`, for paths, arrays and tensors."""

import math
import os
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

from viewer.api.batches import is_path, members, single
from viewer.compare import ERROR_TITLES, FLIP, Scorer
from viewer.compare.matching import matched
from viewer.errors import ArrayError, SettingError
from viewer.formats import Image
from viewer.handouts.judging import ALL_LAYERS, Judge, file_reader
from viewer.handouts.results import Criterion, Results, Row
from viewer.pipeline.scoring import best_scorer
from viewer.settings import Settings
from viewer.sources.opening import as_picture


def score(
    image: Any,
    reference: Any,
    *,
    metric: str = "ae",
    threshold: float | None = None,
    layer: str = "",
    scores: bool = True,
    settings: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """What `scanout compare --json` prints, whose options these are.

    A sequence, a folder, a list of paths or a batch gives the form for many pictures.
    """
    if metric not in ERROR_TITLES:
        raise SettingError(f"unknown metric {metric!r}; there are {', '.join(ERROR_TITLES)}")
    if threshold is not None and not 0 <= threshold < math.inf:
        raise SettingError(f"a threshold is a finite number, zero or more, not {threshold!r}")
    values, criterion = Settings(settings), Criterion(metric, threshold)
    layer, read = layer or values["image.layer"], file_reader(values)
    is_paths = isinstance(image, list | tuple) and len(image) > 0 and all(map(is_path, image))
    images = list(image) if is_paths else members(image) or [image]

    def named(given: Any) -> tuple[str, Image]:
        if isinstance(given := single(given), str):
            return given, read(given, layer)
        if not isinstance(picture := as_picture(given, values), Image):
            raise ArrayError(f"{picture.name} is a 3D scene, not an image: render it first")
        return picture.name, picture

    with best_scorer() if scores or metric == FLIP else nullcontext(Scorer()) as scorer:
        if is_path(reference) and all(map(is_path, images)):
            matching = matched([*map(os.fspath, images)], os.fspath(reference))
            results = Results.of(matching, criterion, has_all_layers=layer == ALL_LAYERS)
            judge = Judge(results, scorer, read, layer, scores)
            for match in matching.matches:
                for _ in judge.groups(match, lambda index, name: name):
                    pass
            return results.facts()
        references = [*map(named, members(reference) or [reference])]
        if len(references) not in (1, len(images)):
            raise ArrayError(f"there are {len(images)} pictures, and {len(references)} references")
        results = Results(references[0][0], criterion, is_one_pair=len(images) == 1)
        judge = Judge(results, scorer, read, layer, scores)
        for index, (name, each) in enumerate(map(named, images)):
            other_name, other = references[index % len(references)]
            results.rows.append(row := Row(name, other_name, name))
            judge.judged(row, each, other)
        return results.facts()
