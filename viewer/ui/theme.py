"""The window's sizes and colours. Greys are neutral, so that they do not tint the eye."""


def _packed(red: int, green: int, blue: int, alpha: int) -> int:
    """As ImGui takes a colour."""
    return red | green << 8 | blue << 16 | alpha << 24


PANEL_WIDTH = 300
BROWSER_WIDTH = 232
MENU_HEIGHT = 21
CELL_CAPTION_HEIGHT = 32
TIMELINE_HEIGHT = 78
FONT_SIZE = 15.0
PANEL_GREY, MENU_GREY = 0.125, 0.15
ACCENT = _packed(255, 184, 77, 255)
BLUE = _packed(110, 175, 255, 255)
RED = _packed(255, 115, 105, 255)
TEXT = _packed(226, 226, 226, 255)
SOFT = _packed(190, 190, 190, 255)
DIM = _packed(150, 150, 150, 255)
TRACK = _packed(255, 184, 77, 110)
BARS = _packed(105, 105, 105, 255)
GRID = _packed(255, 255, 255, 28)
OUTLINE = _packed(72, 72, 72, 255)
CHOSEN = _packed(255, 184, 77, 48)
GREEN = _packed(120, 200, 130, 255)
WELL = _packed(20, 20, 20, 255)
SHADE = _packed(16, 16, 16, 215)
