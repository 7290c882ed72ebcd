"""What a window with nothing of the user's in it offers: the last session, and recent files."""

from pathlib import Path

from imgui_bundle import imgui

from viewer.formats.inputs import is_built_in
from viewer.session import kept
from viewer.ui import actions, theme, widgets
from viewer.ui.dialogs import OpenDialog
from viewer.ui.state import Ui

_WIDTH = 420
_MOST_RECENT = 6
_FLAGS = (
    imgui.WindowFlags_.no_collapse
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.no_resize
    | imgui.WindowFlags_.no_focus_on_appearing
)


class Start:
    def __init__(self, ui: Ui) -> None:
        self._ui = ui
        self._offers: tuple[list[tuple[Path, str]], list[str]] | None = None
        """Read once each time that it comes up."""

    def draw(self) -> None:
        ui, pictures = self._ui, self._ui.session.state.pictures
        ui.offers_start &= len(pictures) <= 1 and all(is_built_in(each.name) for each in pictures)
        if not ui.offers_start:
            self._offers = None
            return
        self._offers = self._offers or (actions.earlier_sessions(ui), kept.recent_inputs())
        sessions, recent = self._offers
        if not (sessions or recent):
            return
        left, top, right, bottom = ui.places.canvas
        imgui.set_next_window_pos(((left + right) / 2, (top + bottom) / 2), pivot=(0.5, 0.5))
        imgui.set_next_window_size((min(ui.px(_WIDTH), right - left), 0))
        ui.offers_start = bool(imgui.begin("Go on from where you were", True, _FLAGS)[1])
        for path, words in sessions[:1]:
            if imgui.button("Resume the last session", (-imgui.FLT_MIN, ui.px(30))):
                ui.session.attempt(actions.resume, ui, path)
            widgets.coloured(ui.plain(words), wrapped=True)
        if recent:
            imgui.separator_text("Recent")
        for index, name in enumerate(recent[:_MOST_RECENT]):
            self._draw_recent(index, name)
        imgui.spacing()
        if imgui.button("Open…", (-imgui.FLT_MIN, 0)):
            ui.dialog = OpenDialog(ui)
        imgui.end()

    def _draw_recent(self, index: int, name: str) -> None:
        ui, session, path = self._ui, self._ui.session, Path(name)
        if widgets.plain_selectable(ui, index, path.name, False, theme.TEXT):
            scenes = set(session.state.pictures)
            session.open([name])
            if session.current not in scenes:  # It was only there to fill the window.
                session.close_entries([each for each in session.state.pictures if each in scenes])
        imgui.same_line(imgui.calc_text_size(ui.plain(path.name)).x + ui.px(24))
        room = imgui.get_content_region_avail().x
        widgets.coloured(widgets.cut_to(ui.plain(path.parent), room))
