"""Text and tables on dark plates, which read over any picture."""

from imgui_bundle import imgui

from viewer.ui import theme
from viewer.ui.state import Ui

_LEAST_FONT_SIZE = 10


class Stack:
    """Plates one after another from a point: down from a top anchor, up from a bottom one."""

    def __init__(
        self, ui: Ui, at: tuple[float, float], anchor: tuple[float, float], width: float
    ) -> None:
        self._ui, self._at, self._anchor, self._width = ui, imgui.ImVec2(*at), anchor, width
        self._padding = imgui.ImVec2(ui.px(8), ui.px(4))
        self._list = imgui.get_background_draw_list()

    def text(self, text: str, colour: int = theme.TEXT) -> None:
        self.lines([(text, colour)])

    def lines(self, lines: list[tuple[str, int]]) -> None:
        wrap = max(self._width - 2 * self._padding.x, self._ui.px(100))
        lines = [
            (row, colour)
            for text, colour in lines
            if text
            for row in _rows(self._ui.plain(text), wrap)
        ]
        sizes = [imgui.calc_text_size(text, wrap_width=wrap) for text, _ in lines]
        if not lines:
            return
        at = self.plate(max(size.x for size in sizes), sum(size.y for size in sizes))
        for (text, colour), size in zip(lines, sizes, strict=True):
            self._list.add_text(
                imgui.get_font(), imgui.get_font_size(), at, colour, text, wrap_width=wrap
            )
            at.y += size.y

    def table(self, heading: str, rows: list[list[str]]) -> None:
        """The first row and column are headings. Its type shrinks to keep it within its width."""
        heading = self._ui.plain(heading)
        for font_size in range(round(theme.FONT_SIZE), _LEAST_FONT_SIZE - 1, -1):
            imgui.push_font(None, font_size)
            widths = [
                max(imgui.calc_text_size(text).x for text in column) + self._ui.px(0.7 * font_size)
                for column in zip(*rows, strict=True)
            ]
            width = max(sum(widths), imgui.calc_text_size(heading).x)
            imgui.pop_font()
            if width + 2 * self._padding.x <= self._width:
                break
        imgui.push_font(None, font_size)
        line = imgui.get_text_line_height()
        at = self.plate(width, line * (len(rows) + 1))
        self._list.add_text(at, theme.ACCENT, heading)
        for down, row in enumerate(rows, 1):
            for across, text in enumerate(row):
                corner = round(at.x + sum(widths[:across])), round(at.y + down * line)
                self._list.add_text(
                    corner, theme.TEXT if across and down > 1 else theme.DIM, self._ui.plain(text)
                )
        imgui.pop_font()

    @property
    def next_y(self) -> float:
        """Where the next plate would start."""
        return self._at.y

    def plate(self, width: float, height: float) -> imgui.ImVec2:
        """Room of that size. Returns its top left corner."""
        size, (across, down) = imgui.ImVec2(width, height) + self._padding * 2, self._anchor
        corner = imgui.ImVec2(
            round(self._at.x - across * size.x), round(self._at.y - down * size.y)
        )
        self._list.add_rect_filled(corner, corner + size, theme.SHADE, self._ui.px(4))
        self._at.y += (size.y + self._ui.px(4)) * (1 - 2 * down)
        return corner + self._padding


def _rows(text: str, width: float) -> list[str]:
    """It breaks at its dots first, so that a number stays with its name."""
    first, *parts = text.split(" · ")
    rows = [first]
    for part in parts:
        if imgui.calc_text_size(joined := f"{rows[-1]} · {part}").x <= width:
            rows[-1] = joined
        else:
            rows.append(part)
    return [row.strip() for row in rows]
