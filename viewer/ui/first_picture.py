"""The picture in its place among blank panels, for the moment before ImGui is there."""

from viewer.gpu.device import Rect, Target
from viewer.ui import theme
from viewer.ui.state import Ui


def draw_first_picture(ui: Ui) -> None:
    """Into the bound framebuffer."""
    pipeline, (width, height) = ui.session.pipeline, ui.window.size_px
    device, (left, _, _, bottom) = pipeline.device, ui.places.canvas
    target = Target(pipeline.texture, device.ctx.fbo)
    with device.active():
        device.draw(
            device.program("views/first_picture.frag"),
            target,
            Rect(0, 0, width, height),
            picture=pipeline.texture,
            corner=(left, height - bottom),
            panel_grey=theme.PANEL_GREY,
            menu_grey=theme.MENU_GREY,
        )
