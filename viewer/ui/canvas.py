"""The picture in the window, and what the pointer and the flying keys do on it."""

import math

from imgui_bundle import imgui

from viewer.sampling.plan import Box
from viewer.session.panes import Pane
from viewer.session.places import toggle_inset
from viewer.ui import overlays, pin_overlay, theme
from viewer.ui.crop_tool import Cropping
from viewer.ui.state import Ui

_DEGREES_PER_UNIT = 0.2
_WHEEL_ZOOM = 2**0.25
_FLYING_SPEED = 0.6
"""Of the distance to the pivot, each second."""
_FLYING_KEYS = ((imgui.Key.d, imgui.Key.a), (imgui.Key.q, imgui.Key.z), (imgui.Key.w, imgui.Key.s))
_FLAGS = (
    imgui.WindowFlags_.no_decoration
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.no_background
    | imgui.WindowFlags_.no_scroll_with_mouse
    | imgui.WindowFlags_.no_bring_to_front_on_focus
    | imgui.WindowFlags_.no_nav
)
_ANY_BUTTON = (
    imgui.ButtonFlags_.mouse_button_left
    | imgui.ButtonFlags_.mouse_button_right
    | imgui.ButtonFlags_.mouse_button_middle
)


class Canvas:
    """Its coordinates are ImGui's, from the window's corner."""

    def __init__(self, ui: Ui) -> None:
        self._ui = ui
        self._corner, self._size = imgui.ImVec2(), imgui.ImVec2(1, 1)
        self._drag = ""
        self._start = imgui.ImVec2()
        self._hovered = False
        self._pane: Pane | None = None
        """The one under the pointer, or in which a drag began."""

    def handle_input(self, dt_s: float) -> bool:
        """Returns whether a key or a button is held, so that frames must keep coming."""
        places, io = self._ui.places, imgui.get_io()
        self._corner = imgui.ImVec2(*places.canvas[:2])
        self._size = size = imgui.ImVec2(*places.canvas_size)
        imgui.set_next_window_pos(self._corner)
        imgui.set_next_window_size(size)
        imgui.push_style_var(imgui.StyleVar_.window_padding, (0, 0))
        imgui.begin("picture", None, _FLAGS)
        imgui.invisible_button("picture", size, _ANY_BUTTON)
        self._hovered = imgui.is_item_hovered()
        grabbed, held = imgui.is_item_activated(), imgui.is_item_active()
        imgui.end()
        imgui.pop_style_var()
        if self._ui.session.slot.picture is None:
            return False
        if not self._drag:
            self._pane = next((p for p in self._ui.panes() if p.holds(_pointer())), None)
        if grabbed:
            self._drag, self._start = self._kind_of_drag(), imgui.ImVec2(*io.mouse_pos)
        elif self._drag:
            self._follow_drag(io.mouse_delta, finished=not held)
        if self._hovered:
            self._follow_pointer(io.mouse_wheel)
        return not (io.want_text_input or io.key_ctrl or self._ui.dialog) and self._fly(dt_s)

    def draw(self) -> None:
        ui, session = self._ui, self._ui.session
        comparison, draw_list = session.comparison, imgui.get_background_draw_list()
        panes = ui.panes()
        for pane in panes:
            _draw_picture(pane)
        if comparison.other and session.state.comparison == "wipe":
            x, (_, top, _, bottom) = self._divider_x, ui.places.canvas
            for colour, wider in ((theme.SHADE, 1), (theme.TEXT, 0)):  # to be seen on white too
                draw_list.add_line((x, top), (x, bottom), colour, ui.px(1 + 2 * wider))
                draw_list.add_circle_filled((x, (top + bottom) / 2), ui.px(7 + wider), colour)
        if self._drag == "region" and isinstance(ui.take_region, Cropping):
            ends = self._region_ends()
            ui.take_region.draw_guides(*ends)
            overlays.draw_box(ui, (*ends[0], *ends[1]), theme.ACCENT)
        elif self._drag in ("inspect", "inset", "region"):
            overlays.draw_box(ui, (*self._start, *_pointer()), theme.ACCENT)
        elif self._drag == "pin" and ui.pinning:
            start = self._start.x, self._start.y
            pin_overlay.draw_shape(ui, ui.pinning, start, _pointer(), theme.ACCENT)
        overlays.draw(ui, panes, _pointer() if self._hovered and not self._drag else None)

    @property
    def _divider_x(self) -> float:
        return self._corner.x + round(self._ui.session.state.divider * self._size.x)

    def _is_on_divider(self) -> bool:
        session, distance = self._ui.session, abs(imgui.get_mouse_pos().x - self._divider_x)
        is_wipe = bool(session.comparison.other) and session.state.comparison == "wipe"
        return is_wipe and distance < self._ui.px(9)

    def _kind_of_drag(self) -> str:
        io = imgui.get_io()
        if not io.mouse_down[0]:
            return "look" if io.mouse_down[1] else "slide"
        if io.key_ctrl:
            settings = self._ui.session.settings
            self._ui.take_region = lambda box: settings.update(
                {"meter.area": "region", "meter.region": box}
            )
        if self._ui.take_region:
            return "region"
        if self._ui.take_point:
            return "point"
        if self._ui.pinning:
            return "pin"
        if self._ui.draws_insets and not io.key_shift:
            return "inset"
        return "inspect" if io.key_shift else "divider" if self._is_on_divider() else "move"

    def _follow_drag(self, delta: imgui.ImVec2, *, finished: bool) -> None:
        ui, pipeline, drag = self._ui, self._ui.session.pipeline, self._drag
        self._drag, turn = (
            "" if finished else drag,
            delta * (_DEGREES_PER_UNIT / ui.window.ui_scale),
        )
        if finished and drag == "move" and math.dist(self._start, _pointer()) < ui.px(3):
            self._choose_cell()
        if drag == "divider":
            ui.session.state.divider = self._shares(imgui.get_mouse_pos())[0]
        elif drag in ("region", "inspect", "inset"):
            if finished:
                self._finish_region(drag)
        elif drag == "point":
            if finished and (take := ui.take_point) and self._pane:
                took = ui.session.attempt(take, self._pane, _pointer())
                ui.take_point = None if took else take
        elif drag == "pin":
            if finished and ui.pinning and self._pane:
                start = self._start.x, self._start.y
                pin_overlay.finish(ui, ui.pinning, self._pane, start, _pointer())
        elif not (delta.x or delta.y):
            return
        elif pipeline.view:
            pipeline.view.pan(delta.x, delta.y)
        elif pipeline.camera and pipeline.readout.image:  # a panorama sticks to the pointer
            turn = delta * (pipeline.camera.pose.fov_deg / min(pipeline.size))
            pipeline.camera.look(-turn.x, turn.y)
        elif pipeline.camera and drag == "slide":
            pipeline.camera.fly(-delta.x / pipeline.size[1], delta.y / pipeline.size[1], 0)
        elif pipeline.camera:
            (pipeline.camera.look if drag == "look" else pipeline.camera.orbit)(turn.x, -turn.y)

    def _region_ends(self) -> tuple[imgui.ImVec2, imgui.ImVec2]:
        take, ends = self._ui.take_region, (self._start, imgui.get_mouse_pos())
        return take.corners(*ends) if isinstance(take, Cropping) else ends

    def _finish_region(self, drag: str) -> None:
        ui, ends = self._ui, self._region_ends()
        if drag == "region":
            (left, right), (top, bottom) = map(sorted, zip(*map(self._shares, ends), strict=True))
            take, ui.take_region = ui.take_region, None
            ui.session.messages.withdraw("region")
            if take and left < right and top < bottom:
                box: Box = left, top, right, bottom
                ui.session.attempt(take, box)
            return
        if self._pane:
            corners = (self._pane.source_under((end.x, end.y)) for end in ends)
            (left, right), (top, bottom) = map(sorted, zip(*corners, strict=True))
            region = math.floor(left), math.floor(top), int(right) + 1, int(bottom) + 1
            if drag == "inset":
                ui.session.attempt(toggle_inset, ui.session, region)
            else:
                ui.session.state.region = region

    def _choose_cell(self) -> None:
        """A click in a grid makes that picture or operator the selected one."""
        if self._pane and (cell := self._pane.cell):
            self._ui.session.select(cell.entry)
            self._ui.session.looks.set("tone.operator", cell.operator)

    def _follow_pointer(self, wheel: float) -> None:
        pipeline, at = self._ui.session.pipeline, imgui.get_mouse_pos()
        if self._is_on_divider():
            imgui.set_mouse_cursor(imgui.MouseCursor_.resize_ew)
        if pipeline.settings["fovea.mode"] == "cursor":
            self._ui.session.settings["fovea.point"] = self._shares(at)
            self._ui.session.history.accept("fovea.point")
        if wheel and pipeline.view:
            pipeline.view.zoom_to(pipeline.view.zoom * _WHEEL_ZOOM**wheel, self._in_frame(at))
        elif wheel and pipeline.camera:
            pipeline.camera.dolly(_WHEEL_ZOOM**-wheel)

    def _fly(self, dt_s: float) -> bool:
        camera = self._ui.session.pipeline.camera
        steps = [imgui.is_key_down(more) - imgui.is_key_down(less) for more, less in _FLYING_KEYS]
        if not (camera and any(steps)):
            return False
        speed = _FLYING_SPEED * (3 if imgui.get_io().key_shift else 1)
        camera.fly(*(step * speed * dt_s for step in steps))
        return True

    def _in_frame(self, point: imgui.ImVec2) -> tuple[float, float]:
        x, y = self._pane.origin if self._pane else self._corner
        return point.x - x, point.y - y

    def _shares(self, point: imgui.ImVec2) -> tuple[float, float]:
        spans = zip(self._in_frame(point), self._ui.session.pipeline.size, strict=True)
        x, y = (round(min(max(at / length, 0), 1), 4) for at, length in spans)
        return x, y


def _pointer() -> tuple[float, float]:
    at = imgui.get_mouse_pos()
    return at.x, at.y


def _draw_picture(pane: Pane) -> None:
    texture, draw_list = pane.slot.pipeline.texture, imgui.get_background_draw_list()
    corner = imgui.ImVec2(*pane.origin)
    draw_list.push_clip_rect(pane.box[:2], pane.box[2:])
    end = corner + imgui.ImVec2(*texture.size)
    draw_list.add_image(imgui.ImTextureRef(texture.glo), corner, end, (0, 1), (1, 0))
    draw_list.pop_clip_rect()
