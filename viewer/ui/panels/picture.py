"""How the selected picture's file is read and placed."""

from imgui_bundle import imgui

from viewer.session import listing
from viewer.ui import widgets
from viewer.ui.state import Ui


def draw(ui: Ui) -> None:
    widgets.group(ui, "image", without=("image.turn",))
    draw_sharing(ui)


def draw_sharing(ui: Ui) -> None:
    """For any section of settings that belong to one picture."""
    session = ui.session
    if len(session.state.pictures) < 2:
        return
    others = [entry for entry in listing.marked(session) if entry is not session.current]
    text = f"the {len(others)} marked" if others else "all pictures"
    if imgui.button(f"Give this picture's settings to {text}", (-imgui.FLT_MIN, 0)):
        session.looks.share_own(others or session.library.listed())
    widgets.tooltip(ui, "Each picture has its own colour, flip and so on. They share the look.")
