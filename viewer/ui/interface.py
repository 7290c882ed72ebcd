"""ImGui in the window, and all the parts that are drawn with it.

ImGui's units are the display's own pixels, whatever the desktop's are, so that 1:1 is exact.
"""

import time
from functools import partial
from typing import TYPE_CHECKING

from viewer.gpu.windowing import glfw

# isort: split
from imgui_bundle import imgui

from viewer.ui import help, keys, layout, sidebar, style, timeline
from viewer.ui.browser import Browser
from viewer.ui.canvas import Canvas
from viewer.ui.events import Events, KeyPress
from viewer.ui.menu_bar import MenuBar
from viewer.ui.panels import calibration as calibration_panel
from viewer.ui.start import Start
from viewer.ui.state import Ui

if TYPE_CHECKING:
    from viewer.calibration.live import LiveCalibration

_CURSORS = {
    imgui.MouseCursor_.text_input: glfw.IBEAM_CURSOR,
    imgui.MouseCursor_.resize_ew: glfw.HRESIZE_CURSOR,
}


class Interface:
    def __init__(self, ui: Ui) -> None:
        self._ui, window = ui, ui.window
        self.size_px = window.size_px
        """The window's, as this frame began."""
        imgui.create_context()
        imgui.get_io().set_ini_filename("")
        platform = imgui.get_platform_io()
        platform.platform_get_clipboard_text_fn = lambda _: window.pasted_text()
        platform.platform_set_clipboard_text_fn = lambda _, text: window.copy(text)
        self._events, self._frame_s = Events(window.handle), time.perf_counter()
        self._cursors = {
            int(kind): glfw.create_standard_cursor(_CURSORS[kind]) for kind in _CURSORS
        }
        imgui.backends.opengl3_init("#version 150")
        self._fonts, self._styled_scale = style.Fonts(), 0.0
        ui.plain = self._fonts.plain
        self._canvas, self._keyboard = Canvas(ui), keys.Keyboard(ui)
        self._menu_bar, self._browser, self._start = MenuBar(ui), Browser(ui), Start(ui)

    def close(self) -> None:
        calibration_panel.stop(self._ui)
        self._browser.close()
        imgui.backends.opengl3_shutdown()
        imgui.destroy_context()

    def calibrate(self, live: "LiveCalibration") -> None:
        calibration_panel.start(self._ui, live, closes_window=True)

    # ---- One frame, in this order

    def begin_frame(self) -> list[KeyPress]:
        """Returns the keys that were pressed."""
        window, io, now_s = self._ui.window, imgui.get_io(), time.perf_counter()
        window.take_wake()
        window.follow_scale()
        if self._styled_scale != window.ui_scale:
            self._styled_scale = window.ui_scale
            style.apply(window.ui_scale)
        self._fonts.load_wanted()
        width, height = self.size_px = window.size_px
        across, down = glfw.get_window_size(window.handle)
        io.display_size = imgui.ImVec2(width, height)
        self._events.pixels_per_unit = width / max(across, 1), height / max(down, 1)
        io.delta_time, self._frame_s = max(now_s - self._frame_s, 1e-5), now_s
        presses = self._events.hand_over(typing=self._is_typing)
        imgui.backends.opengl3_new_frame()
        imgui.new_frame()
        return presses

    def take_keys(self, presses: list[KeyPress]) -> bool:
        """Returns whether there were any to act on, now or later."""
        return self._keyboard.take(presses, typing=self._is_typing)

    def draw_parts(self, dt_s: float) -> bool:
        """Returns whether a key is held, so that frames must keep coming."""
        ui, session, places = self._ui, self._ui.session, self._ui.places
        busy = self._canvas.handle_input(dt_s)
        session.pipeline.count_negative_cells(False)
        measures = session.comparison.measures
        measures.wants_flip, measures.wants_rows, measures.wants_plot = False, (), ""
        self._browser.draw(places.browser)
        if places.panel:
            sidebar.draw(ui, places.panel)
        if places.timeline:
            timeline.draw(ui, places.timeline)
        ui.box_to_focus = ""
        layout.drag_edges(ui)
        if places.has_menu:
            self._menu_bar.draw()
        self._start.draw()
        if ui.help_shown:
            help.draw(ui)
        if (dialog := ui.dialog) and not dialog(ui) and ui.dialog is dialog:
            ui.dialog = None
        return busy

    def end_frame(self) -> bool:
        """Once the session has drawn. Returns whether a calibration is under way."""
        window, is_calibrating = self._ui.window, calibration_panel.step(self._ui)
        self._canvas.draw()
        glfw.set_cursor(window.handle, self._cursors.get(imgui.get_mouse_cursor()))
        imgui.render()
        window.present(partial(imgui.backends.opengl3_render_draw_data, imgui.get_draw_data()))
        return is_calibrating

    # ---- What the user is doing

    @property
    def has_events(self) -> bool:
        """Whether anything has come since the last frame began."""
        return self._events.waiting or self._ui.window.has_events

    @property
    def has_input(self) -> bool:
        """Whether the last frame had any, or some has come since."""
        io = imgui.get_io()
        moved = io.mouse_delta.x or io.mouse_delta.y or io.mouse_wheel
        taken = len(imgui.get_current_context().input_events_trail)
        return bool(moved or taken or self.has_events)

    @property
    def is_button_held(self) -> bool:
        return imgui.is_any_mouse_down()

    @property
    def awaits_tooltip(self) -> bool:
        context = imgui.get_current_context()
        return imgui.is_any_item_hovered() and context.mouse_stationary_timer < 0.5

    @property
    def _is_typing(self) -> bool:
        return imgui.get_io().want_text_input or self._ui.dialog is not None
