"""The files that `scanout compare` writes. Their names are checked before any work is done."""

import argparse
import os
import re
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

import numpy as np

from viewer.api import tonemap
from viewer.cli import say
from viewer.compare import FLIP, ErrorImage
from viewer.errors import UsageError
from viewer.formats import FLOAT_SUFFIXES, Image, check_writable, write_image
from viewer.formats.inputs import refuse_overwriting
from viewer.formats.numbering import with_number
from viewer.formats.reading import file_error
from viewer.formats.writing.atomic import check_destination
from viewer.handouts import table
from viewer.handouts.figure import FIGURE_SUFFIXES, MOST_GROUPS, Figure
from viewer.handouts.page import Page
from viewer.handouts.painter import Painter, painting
from viewer.handouts.results import Group, Results, Row
from viewer.settings import Settings
from viewer.stages.legend import error_legend, scale_for

_LEAST_LEGEND_PX = 400


class Outputs:
    def __init__(
        self,
        stack: ExitStack,
        arguments: argparse.Namespace,
        settings: Settings,
        results: Results,
        inputs: list[str],
    ) -> None:
        self._stack, self._arguments, self._settings = stack, arguments, settings
        self._results, self._inputs = results, inputs
        self.layers_line = ""
        """Names the two layers that were compared, where a file has several."""
        self._written: set[str] = set()
        for name in arguments.report:
            self._reserve(name, table.REPORT_SUFFIXES)
        if arguments.figure:
            self._reserve(arguments.figure, FIGURE_SUFFIXES)
        if output := arguments.output:
            check_writable(output)
            refuse_overwriting([output], inputs)
            if not (results.is_one_pair or re.search("#|{name}|{layer}", Path(output).name)):
                raise UsageError(
                    f"{output}: for several pictures, put ####, {{name}} or {{layer}} in it"
                )
            if arguments.heat_map and _holds_floats(output):
                raise UsageError(f"{output}: a heat map is written as .png or .jpg")
        has_page = any(table.is_page(name) for name in arguments.report)
        self._page = Page(results.criterion) if has_page else None
        self._figure = Figure(
            results.criterion,
            arguments.inset,
            arguments.metric or FLIP,
            arguments.error_maps,
            *arguments.name[len(arguments.images) :],
        )

    @cached_property
    def _painter(self) -> Painter:
        return self._stack.enter_context(painting(self._settings))

    def add(self, group: Group) -> None:
        if self._arguments.figure:
            self._figure.add(group)
        for each in group.contenders:
            if max(len(each.image.layers), len(group.reference.layers)) > 1:
                self.layers_line = "the layer {!r} against {!r}".format(*each.row.layers)
            if self._arguments.output:
                name, metric = self._error_name(each.row), self._results.criterion.metric
                errors = group.errors_of(each, metric, heat=self._arguments.heat_map)
                write_picture(name, errors, has_legend=self._arguments.heat_map)
                each.row.view_range = None if _holds_floats(name) else errors.value_range
        if self._page:
            self._page.add(group, self._painter)

    def finish(self) -> None:
        for name in self._arguments.report:
            page = self._page.html(self._results) if self._page and table.is_page(name) else ""
            table.write_report(name, self._results, page)
        if self._arguments.figure and any(row.errors for row in self._results.rows):
            self._figure.sheet(self._painter).write(self._arguments.figure)
            if count := self._figure.left_out:
                shown = f"the {MOST_GROUPS} that differ most, of {MOST_GROUPS + count}"
                say(f"{self._arguments.figure}: it shows {shown}")

    def _error_name(self, row: Row) -> str:
        name = self._arguments.output
        if not self._results.is_one_pair:
            name = with_number(name, row.frame) if row.frame is not None and "#" in name else name
            # A layer's name comes from a file, and must not lead to another folder.
            for field, text in (("{layer}", row.layers[0]), ("{name}", Path(row.image).stem)):
                name = name.replace(field, re.sub(r"^\.+$|[^\w .+=-]", "_", text))
        self._reserve(name)
        return name

    def _reserve(self, name: str, suffixes: tuple[str, ...] = ()) -> None:
        if suffixes and Path(name).suffix.lower() not in suffixes:
            raise file_error(name, f"unknown extension; use one of {', '.join(suffixes)}")
        check_destination(name)
        refuse_overwriting([name], self._inputs if os.path.lexists(name) else [])
        if os.path.realpath(name) in self._written:
            raise UsageError(f"{name}: two outputs would get this name")
        self._written.add(os.path.realpath(name))


def _holds_floats(name: str) -> bool:
    return Path(name).suffix.lower() in (*FLOAT_SUFFIXES, ".tif", ".tiff")


def write_picture(
    name: str, image: Image, settings: Settings | None = None, *, has_legend: bool = False
) -> None:
    pixels = image.pixels[:] if _holds_floats(name) else tonemap(image, settings)
    if has_legend and isinstance(image, ErrorImage):
        scale = scale_for(len(pixels))
        width = max(pixels.shape[1], scale * _LEAST_LEGEND_PX)
        pixels = np.pad(pixels, ((0, 0), (0, width - pixels.shape[1]), (0, 0)))
        pixels = np.vstack([pixels, error_legend(image, width, 0.0, scale)[..., :3]])
    write_image(name, pixels.repeat(3, axis=2) if pixels.shape[2] == 1 else pixels)
