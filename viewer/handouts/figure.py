"""A figure as papers print them: the picture with boxes, enlarged insets, names and scores."""

import math
from dataclasses import dataclass, field

import numpy as np

from viewer.compare import ERROR_TITLES, FLIP, SCORE_TITLES, ErrorImage
from viewer.compare.places import Inset, box_colour, inset_side_px, worst_regions
from viewer.compare.scores import best_of, score_text
from viewer.errors import ScanoutError
from viewer.handouts.painter import Painter
from viewer.handouts.results import Criterion, Group
from viewer.handouts.sheet import Area, Frame, Picture, Sheet, Text
from viewer.lettering.drawing import LINE_HEIGHT, shortened, width_of
from viewer.stages.legend import error_colours

FIGURE_SUFFIXES = (".pdf", ".png")
MOST_GROUPS = 6
_CELL_PX = range(280, 561)
_WIDEST_PICTURE_CELLS = 3.6
_GREY = (95, 95, 95)


@dataclass
class Figure:
    """A block of rows for each group; of more than `MOST_GROUPS`, for the worst."""

    criterion: Criterion = field(default_factory=Criterion)
    insets: list[Inset] = field(default_factory=list)
    """With none, the regions that differ most."""
    metric: str = FLIP
    """Of the error maps, and by which regions differ."""
    has_maps: bool = False
    reference_name: str = "Reference"
    left_out: int = 0
    _groups: list[Group] = field(default_factory=list)

    def add(self, group: Group) -> None:
        width, height = group.reference.display_size
        for inset in self.insets:
            x, y, across, down = inset
            if min(x, y) < 0 or x + across > width or y + down > height:
                named = ",".join(map(str, inset))
                raise ScanoutError(
                    f"{group.reference.name}: the inset {named} is not within its "
                    f"{width}x{height} pixels"
                )
        self._groups.append(group)
        if len(self._groups) > MOST_GROUPS:
            self._groups.remove(min(self._groups[::-1], key=lambda g: g.badness(self.criterion)))
            self.left_out += 1

    def sheet(self, painter: Painter) -> Sheet:
        if not self._groups:
            raise ScanoutError("nothing was compared, so there is no figure")
        insets = [self.insets or self._chosen_insets(group) for group in self._groups]
        cell_px = _cell_width_px([inset[2] for each in insets for inset in each])
        blocks = [
            _Block(self, group, boxes, cell_px)
            for group, boxes in zip(self._groups, insets, strict=True)
        ]
        sheet, left = Sheet(), max(block.picture_size[0] for block in blocks)
        for block in blocks:
            block.draw(sheet, painter, left)
        return sheet

    def _chosen_insets(self, group: Group) -> list[Inset]:
        width, height = size = group.reference.display_size
        errors = np.zeros((height, width), np.float32)
        for each in group.contenders:
            own = group.errors_of(each, group.shown(self.metric)).pixels[:][..., 0]
            errors += np.where(np.isfinite(own), abs(own), 0) / len(group.contenders)
        side = inset_side_px(size)
        middle = (width - side) // 2, (height - side) // 2, side, side
        return worst_regions(errors, 2 if width > 1.3 * height else 3) or [middle]


def _cell_width_px(widths: list[int]) -> int:
    """If it can be, a whole multiple of each inset's width, so that all pixels are equal blocks."""
    return min(_CELL_PX, key=lambda cell: sum(cell % width > 0 for width in widths))


class _Block:
    """One group: a column for each picture and for the reference, and a row for each inset."""

    def __init__(self, figure: Figure, group: Group, insets: list[Inset], cell_px: int) -> None:
        self._figure, self._group, self._insets, self._cell_px = figure, group, insets, cell_px
        (width, height), aspect = group.reference.display_size, group.reference.pixel_aspect
        self._shape = width * aspect / height
        self._edge = round(cell_px / 70)
        self._gap = 4 * self._edge
        self._heights = [
            max(round(cell_px * down / across / aspect), 1) for *_, across, down in insets
        ]
        self._rows_px = sum(self._heights) + self._gap * (len(insets) - 1)
        across = min(max(self._rows_px, cell_px) * self._shape, _WIDEST_PICTURE_CELLS * cell_px)
        self.picture_size = max(round(across), 1), max(round(across / self._shape), 1)
        # About 7 pt on the page, unless that is too large for the columns.
        whole_px = across + (len(group.contenders) + 1) * (cell_px + self._gap)
        self._size = min(whole_px / 70, cell_px / 7)
        self._line_px = round(LINE_HEIGHT * self._size)

    def draw(self, sheet: Sheet, painter: Painter, picture_room_px: int) -> None:
        group, gap, cell_px = self._group, self._gap, self._cell_px
        self._items, right = sheet.items, gap + picture_room_px
        lefts = [right + gap + n * (cell_px + gap) for n in range(len(group.contenders) + 1)]
        top = sheet.height + self._line_px + gap
        reference = painter.reference(group.reference)
        area = Area(right - self.picture_size[0], top, *self.picture_size)
        self._draw_whole(area, reference, self._edge)
        self._draw_title(area, group.title, _GREY)
        names = [*(each.row.label for each in group.contenders), self._figure.reference_name]
        pictures = [*(painter.picture(each.image) for each in group.contenders), reference]
        for left, name, pixels in zip(lefts, names, pictures, strict=True):
            self._draw_title(Area(left, top, cell_px, 0), name)
            self._draw_insets(left, top, pixels)
        bottom = top + self._rows_px
        if self._figure.has_maps:
            bottom = self._draw_maps(painter, lefts, bottom + gap)
        bottom = self._draw_scores(lefts, bottom + self._edge)
        sheet.width = max(sheet.width, lefts[-1] + cell_px + gap)
        sheet.height = max(bottom, top + area.height) + gap

    def _draw_title(self, over: Area, text: str, *colour: tuple[int, int, int]) -> None:
        size = self._size * max(min(over.width / max(width_of(text, self._size), 1), 1), 0.7)
        at = over.x + over.width / 2, over.y - self._edge - 0.45 * self._size
        self._items.append(
            Text(at, shortened(text, size, over.width + 1), size, 0.5, False, *colour)
        )

    def _draw_whole(self, area: Area, pixels: np.ndarray, thickness: int) -> None:
        self._items.append(Picture(area, pixels))
        across, down = area.width / pixels.shape[1], area.height / pixels.shape[0]
        for index, (x, y, width, height) in enumerate(self._insets):
            left, top = area.x + round(x * across), area.y + round(y * down)
            box = Area(left, top, math.ceil(width * across), math.ceil(height * down))
            self._items.append(Frame(box, box_colour(index), thickness))

    def _draw_insets(self, left: int, top: int, pixels: np.ndarray) -> None:
        for index, (x, y, width, height) in enumerate(self._insets):
            area = Area(left, top, self._cell_px, self._heights[index])
            self._items.append(Picture(area, pixels[y : y + height, x : x + width].copy()))
            self._items.append(Frame(area, box_colour(index), self._edge))
            top += area.height + self._gap

    def _draw_maps(self, painter: Painter, lefts: list[int], top: int) -> int:
        """With their legend in the reference's column. Returns where they end."""
        group, cell_px = self._group, self._cell_px
        height = min(max(round(cell_px / self._shape), 1), 2 * cell_px)
        width = min(max(round(height * self._shape), 1), cell_px)
        for left, each in zip(lefts, group.contenders, strict=False):
            errors = group.errors_of(each, group.shown(self._figure.metric))
            area = Area(left + (cell_px - width) // 2, top, width, height)
            self._items.append(Picture(area, painter.errors(errors)))
        legend_px = self._draw_legend(errors, lefts[-1], top)
        return top + max(height, legend_px)

    def _draw_legend(self, errors: ErrorImage, left: int, top: int) -> int:
        """Returns its height."""
        size, cell_px, line_px = 0.85 * self._size, self._cell_px, self._line_px
        title = ERROR_TITLES[errors.metric]
        self._draw_title(Area(left, top + line_px, cell_px, 0), title[0].upper() + title[1:], _GREY)
        bar = np.rint(255 * error_colours(errors, np.linspace(0, 1, cell_px))).astype(np.uint8)
        area = Area(left, top + line_px, cell_px, round(0.7 * line_px))
        self._items += [Picture(area, bar[None].repeat(area.height, 0)), Frame(area, _GREY, 1)]
        for share, label in zip((0, 0.5, 1), errors.scale_labels(3), strict=True):
            at = left + share * cell_px, area.y + area.height + 1.15 * size
            self._items.append(Text(at, label, size, share, colour=_GREY))
        return area.height + 2 * line_px

    def _draw_scores(self, lefts: list[int], top: int) -> int:
        """The best of each is bold. Their names stand in the reference's column."""
        rows = [each.row for each in self._group.contenders]
        names = [name for name in SCORE_TITLES if any(name in row.scores for row in rows)]
        metric = self._figure.metric if names else self._group.shown(self._figure.metric)
        for name in dict.fromkeys([*names, *[metric] * (metric != FLIP)]):
            values = [row.numbers.get(name) for row in rows]
            best, top = best_of(name, values), top + self._line_px
            for left, value in zip(lefts, values, strict=False):
                at, is_best = (left + self._cell_px / 2, top), best is not None and value == best
                self._items.append(Text(at, score_text(name, value), self._size, bold=is_best))
            title = name.upper() + " (dB)" * (name == "psnr")
            at = lefts[-1] + self._cell_px / 2, top
            self._items.append(Text(at, title, self._size, colour=_GREY))
        counts = [row.errors.nonfinite_pixels if row.errors else 0 for row in rows]
        top += self._line_px * any(counts)
        for left, count in zip(lefts, counts, strict=False):
            at, text = (left + self._cell_px / 2, top), f"{count} NaN or Inf left out"
            self._items += [Text(at, text, 0.7 * self._size, colour=_GREY)] * bool(count)
        return top + self._edge
