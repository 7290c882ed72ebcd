"""The theme as ImGui's style, and the fonts."""

from functools import lru_cache

from imgui_bundle import imgui

from viewer.lettering.fonts import fonts_with, main_font
from viewer.lettering.scripts import as_drawn, one_line
from viewer.ui.theme import ACCENT, FONT_SIZE, MENU_GREY, PANEL_GREY

_GREYS = {
    PANEL_GREY: ("window_bg", "child_bg", "scrollbar_bg"),
    MENU_GREY: ("popup_bg", "title_bg", "title_bg_active", "menu_bar_bg"),
    0.19: ("frame_bg", "header", "border", "separator"),
    0.24: ("button", "frame_bg_hovered", "header_hovered"),
    0.32: ("button_hovered", "button_active", "frame_bg_active", "header_active"),
    0.38: ("slider_grab",),
    0.59: ("text_disabled",),
    0.89: ("text",),
}
_ACCENTED = ("check_mark", "slider_grab_active", "plot_histogram", "nav_cursor", "drag_drop_target")


def apply(scale: float) -> None:
    style = imgui.get_style()
    for grey, names in _GREYS.items():
        for name in names:
            style.set_color_(getattr(imgui.Col_, name), (grey, grey, grey, 1))
    for name in _ACCENTED:
        style.set_color_(getattr(imgui.Col_, name), imgui.color_convert_u32_to_float4(ACCENT))
    style.set_color_(imgui.Col_.modal_window_dim_bg, (0, 0, 0, 0.4))
    style.font_size_base, style.font_scale_dpi = FONT_SIZE, scale
    style.window_border_size = 0
    style.frame_rounding = style.grab_rounding = style.popup_rounding = 3 * scale
    style.scrollbar_size = style.grab_min_size = 9 * scale
    for name, (x, y) in (
        ("window_padding", (10, 10)),
        ("frame_padding", (6, 3)),
        ("item_spacing", (6, 5)),
        ("item_inner_spacing", (5, 4)),
    ):
        setattr(style, name, imgui.ImVec2(x * scale, y * scale))


class Fonts:
    """ImGui's bundled Roboto, joined by the system's fonts as text in other scripts turns up."""

    def __init__(self) -> None:
        self._font = imgui.get_io().fonts.add_font_from_file_ttf(main_font(), FONT_SIZE)
        self._seen: set[str] = set()
        self._wanted: list[str] = []
        self._files: set[str] = set()

    def plain(self, text: object) -> str:
        """Text from a file, made fit to draw: one line, with nothing that ImGui would obey."""
        line = str(text)[:2000]
        if not (line.isascii() and line.isprintable()):
            line = _drawn(line)
            self._wanted += set(line) - self._seen
            self._seen.update(line)
        return line

    def load_wanted(self) -> None:
        """Between frames, and for a few letters at a time."""
        letters, self._wanted = self._wanted, []
        searches = 0
        for letter in letters:
            if letter.isascii() or self._font.is_glyph_in_font(ord(letter)):
                continue
            if (searches := searches + 1) > 4:
                self._wanted.append(letter)
                continue
            for file in set(fonts_with(letter)) - self._files:
                self._files.add(file)
                configuration = imgui.ImFontConfig()
                configuration.merge_mode = True
                try:
                    imgui.get_io().fonts.add_font_from_file_ttf(file, FONT_SIZE, configuration)
                except RuntimeError:
                    continue


@lru_cache(maxsize=1024)
def _drawn(text: str) -> str:
    return as_drawn(one_line(text))
