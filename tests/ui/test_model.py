"""A model is checked in the real window: its traced light, its layers and its parts."""

from tests.models.interiors import windowed
from tests.ui.desktop import eventually


def test_a_room_is_traced_and_then_taken_apart(scanout, tmp_path):
    windowed().write(tmp_path / "room.glb")
    window = scanout("room.glb", "--size", "200x720", "--set", "scene.paths=1")
    window.click("scene.camera", "1  Inside")
    window.says("Traced light: 1 paths?, smoothed")
    window.press("ctrl+Right")
    window.says("layer base_colour", without="Traced")
    window.click("Parts")
    window.says("wall -z")
    window.click("shown")  # The far wall.
    eventually(lambda: not window.screen((90, 380, 110, 390)).any())
    window.click("Show all parts")
    eventually(lambda: window.screen((90, 380, 110, 390)).all())
