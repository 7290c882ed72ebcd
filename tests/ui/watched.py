"""The real program, which also writes down each frame for a test to read.

screen.txt has its text: all that could come from a file passes through `Fonts.plain` on its way to
the screen. places.json has where its parts and its controls are, by their labels.
"""

import json
import re
import sys
from pathlib import Path

from viewer.cli import main
from viewer.ui.interface import Interface

# isort: split
from imgui_bundle import imgui  # after the interface, which chooses GLFW's build

from viewer.ui import places as sharing
from viewer.ui import widgets
from viewer.ui.style import Fonts

plain, end_frame, arrange = Fonts.plain, Interface.end_frame, sharing.arrange
lines, places = [], {}


def noted(fonts, text):
    lines.append(plain(fonts, text))
    return lines[-1]


def arranged(ui, size_px):
    found = arrange(ui, size_px)
    places.update({name: area for name, area in vars(found).items() if isinstance(area, tuple)})
    return found


def placing(control, label_at=0, name=lambda label: label):
    def placed(*arguments, **options):
        result = control(*arguments, **options)
        label = re.sub("^##|###.*", "", name(arguments[label_at])).replace("\u200a", "")
        box = [*imgui.get_item_rect_min(), *imgui.get_item_rect_max()]
        # A menu that is open has a window of its own, which is the last item then.
        if imgui.is_item_visible() and not (control.__name__ == "begin_menu" and result):
            places[label if label not in places else f"{label} 2"] = box
        return result

    return placed


def written(interface):
    busy = end_frame(interface)
    for name, text in (("places.json", json.dumps(places)), ("screen.txt", "\n".join(lines))):
        (new := Path("screen.new")).write_text(text, encoding="utf-8")
        new.replace(name)
    lines.clear()
    places.clear()
    return busy


def numbered(label):
    """A picture of the browser goes by its place among those in view."""
    count = sum(name.startswith("picture ") for name in places)
    return f"picture {count + 1}" if label.startswith("picture ") else label


for each in (
    "button",
    "arrow_button",
    "checkbox",
    "collapsing_header",
    "slider_float",
    "begin_menu",
    "menu_item",
    "table_header",
):
    setattr(imgui, each, placing(getattr(imgui, each)))
for each in ("input_text", "input_text_with_hint"):
    setattr(imgui, each, placing(getattr(imgui, each)))
imgui.invisible_button = placing(imgui.invisible_button, name=numbered)
widgets.choice, widgets.plain_selectable = (
    placing(widgets.choice, 1),
    placing(widgets.plain_selectable, 2),
)
Fonts.plain, Interface.end_frame, sharing.arrange = noted, written, arranged
sys.exit(main())
