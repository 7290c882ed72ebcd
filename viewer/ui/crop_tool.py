"""Drawing a crop with the pointer."""

from imgui_bundle import imgui

from viewer.session import photo
from viewer.ui.state import Ui

SHAPES = {"Free": None, "1:1": 1.0, "3:2": 3 / 2, "4:3": 4 / 3, "5:4": 5 / 4, "16:9": 16 / 9}


class Cropping:
    """Takes a region, and tells the canvas how to draw it."""

    def __init__(self, ui: Ui) -> None:
        self._ui = ui

    def __call__(self, box: tuple[float, float, float, float]) -> None:
        photo.crop_to(self._ui.session, box)

    def corners(self, start: imgui.ImVec2, end: imgui.ImVec2) -> tuple[imgui.ImVec2, imgui.ImVec2]:
        """Within the picture, and in the chosen shape, upright or lying as the drag is."""
        left, top, right, bottom = self._picture_box()
        start, end = (
            imgui.ImVec2(min(max(x, left), right), min(max(y, top), bottom))
            for x, y in (start, end)
        )
        (across, down), ratio = end - start, SHAPES[self._ui.crop_shape]
        if not (ratio and across and down):
            return start, end
        ratio = ratio if abs(across) >= abs(down) else 1 / ratio
        width = min(abs(across), abs(down) * ratio)
        return start, start + imgui.ImVec2(across / abs(across), down / abs(down) / ratio) * width

    def draw_guides(self, start: imgui.ImVec2, end: imgui.ImVec2) -> None:
        """What goes is shaded, and what stays is cut in thirds."""
        (left, right), (top, bottom) = map(sorted, zip(start, end, strict=True))
        draw_list, (x0, y0, x1, y1) = imgui.get_background_draw_list(), self._picture_box()
        shade, line = imgui.IM_COL32(0, 0, 0, 150), imgui.IM_COL32(255, 255, 255, 90)
        sides = (x0, top, left, bottom), (right, top, x1, bottom)
        for box in ((x0, y0, x1, top), (x0, bottom, x1, y1), *sides):
            draw_list.add_rect_filled(box[:2], box[2:], shade)
        for share in (1 / 3, 2 / 3):
            x, y = left + share * (right - left), top + share * (bottom - top)
            draw_list.add_line((x, top), (x, bottom), line)
            draw_list.add_line((left, y), (right, y), line)

    def _picture_box(self) -> tuple[float, float, float, float]:
        """As much of the picture as is in the window."""
        pipeline, panes = self._ui.session.pipeline, self._ui.panes()
        pane = next((each for each in panes if each.slot.pipeline is pipeline), panes[0])
        if not (view := pipeline.view):
            return pane.box
        x, y = (origin + corner for origin, corner in zip(pane.origin, view.corner_px, strict=True))
        width, height = (length * view.zoom for length in view.picture_size)
        left, top, right, bottom = pane.box
        return max(x, left), max(y, top), min(x + width, right), min(y + height, bottom)
