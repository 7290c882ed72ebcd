"""What keys and buttons do to the session, in steps."""

import math
from typing import Any

from viewer import compare
from viewer.errors import ScanoutError
from viewer.session import grid
from viewer.session.comparison import PLAIN_MODES
from viewer.session.listing import marked
from viewer.session.session import Session
from viewer.settings import SETTINGS
from viewer.settings.scene import LAYERS, chosen_layer
from viewer.tone.operators import OPERATORS

_SLIDER_STEPS = 40
_DOLLY = 1.25
_ERROR_VIEWS = ("The error as one heat map", "The error of each channel")


def announce(session: Session, key: str) -> None:
    setting, value = SETTINGS[key], session.settings[key]
    text = f"{key} = {setting.format(value)} {setting.unit}".strip()
    session.say(": ".join(filter(None, (text, setting.lines.get(value, "")))), "setting")


def nudge(session: Session, key: str, direction: int, step: float | None = None) -> None:
    """Move any setting by one step: of its slider, or to its next choice."""
    setting, value = SETTINGS[key], session.settings[key]
    low, high = setting.slider or setting.limits
    if setting.choices:
        # A choice that cannot work would be put back, and the key would never get past it.
        choices = [
            c for c in setting.choices if key != "tone.operator" or OPERATORS[c].is_installed
        ]
        value = _next_of(choices, value, direction)
    elif isinstance(value, bool):
        value = not value
    elif setting.logarithmic:
        value *= (high / low) ** (direction / _SLIDER_STEPS)
    elif isinstance(value, int | float):
        step = step or (1 if isinstance(value, int) else (high - low) / _SLIDER_STEPS)
        value = round(value + direction * step, 9)
    if isinstance(setting.default, int | float) and not isinstance(value, bool):
        value = min(max(value, setting.limits[0]), setting.limits[1])
    session.looks.set(key, value)
    announce(session, key)


def next_setting(session: Session, key: str, direction: int) -> str:
    """Among those that are in use and can be nudged."""
    keys = [
        each
        for each, setting in SETTINGS.items()
        if each == key
        or (
            session.settings.in_use(each)
            and (setting.choices or isinstance(setting.default, int | float))
        )
    ]
    announce(session, key := _next_of(keys, key, direction))
    return key


def soften(session: Session, direction: int) -> None:
    b = min(max(session.settings["filter.b"] + direction / 12, 0), 1)
    session.looks.set_all({"filter.kind": "mitchell", "filter.b": b, "filter.c": (1 - b) / 2})
    session.say(f"B = {b:.2f}, C = {(1 - b) / 2:.2f}", "setting")


def zoom(session: Session, direction: int) -> None:
    pipeline = session.pipeline
    if view := pipeline.view:  # to the next half power of two, so that 1:1 is met exactly
        steps = 2 * math.log2(view.zoom)
        steps = math.floor(steps + 1.01) if direction > 0 else math.ceil(steps - 1.01)
        view.zoom_to(2 ** (steps / 2))
    elif pipeline.camera:
        pipeline.camera.dolly(_DOLLY**-direction)


def one_to_one(session: Session) -> None:
    if view := session.pipeline.view:
        view.zoom_to(1)


def fit(session: Session) -> None:
    if view := session.pipeline.view:
        view.fit()
    elif camera := session.pipeline.camera:
        camera.reset()


def reset(session: Session) -> None:
    session.looks.reset()
    session.release_curve()
    fit(session)


def select(session: Session, index: int, *, as_reference: bool = False) -> None:
    for entry in session.library.listed()[index:][:1]:
        (session.choose_reference if as_reference else session.select)(entry)


def merge(session: Session) -> None:
    """The marked pictures, as the exposures of a bracket, into a new one."""
    from viewer.merge import merge_files

    if len(entries := marked(session)) < 2:
        raise ScanoutError("first mark the exposures to merge: Ctrl+click their names, or Ctrl+A")
    if odd := [entry.label for entry in entries if entry.frames or not entry.is_file]:
        raise ScanoutError(f"{odd[0]}: only single files can be merged")

    def finish(merged: Any) -> None:
        for entry in entries:
            entry.is_marked = False
        session.state.picture_filter = ""
        session.select(session.library.add_new(merged.image.name, merged.image))
        session.say(f"{merged.summary}. Ctrl+S saves it, as .exr to keep its range")

    paths = [entry.name for entry in entries]
    session.tasks.start("Merging", lambda progress: merge_files(paths, progress=progress), finish)


def step_layer(session: Session, direction: int) -> None:
    image, layers = session.active and session.active.image, session.listed_layers()
    if image and layers:
        session.choose_layer(_next_of(layers, image.layer, direction))
    elif session.slot.can.model:
        layer = _next_of(list(LAYERS), chosen_layer(session.settings), direction)
        session.looks.set_all({"scene.layer": layer, "image.layer": ""})


def step_sideways(session: Session, direction: int) -> None:
    """Through a sequence's frames, or a still's layers."""
    if session.timeline.entry:
        session.timeline.step(direction)
    else:
        step_layer(session, direction)


def comparison_modes() -> list[str]:
    """Those that keys step through."""
    return [*PLAIN_MODES, *compare.METRICS, compare.FLIP]


def show_comparison(session: Session, mode: str) -> None:
    if session.state.reference is None:
        session.say("First choose a reference: Shift+1 to 9, or right-click a picture", "compare")
    else:
        session.state.comparison = mode
        if not (session.state.grid == "errors" and mode in compare.ERROR_TITLES):
            session.show_grid("off")


def shows_heat_map(session: Session) -> bool:
    is_error = session.comparison.reference and session.comparison.mode in compare.METRICS
    return bool(is_error) and not session.state.errors_by_channel


def show_heat_map(session: Session) -> None:
    mode, session.state.errors_by_channel = session.state.comparison, False
    show_comparison(session, mode if mode in compare.METRICS else "ae")


def step_view(session: Session, direction: int) -> None:
    """Through `view.show`. With a reference, the two views of the error follow false colour."""
    state, views = session.state, list(SETTINGS["view.show"].choices)
    present = session.settings["view.show"]
    if session.comparison.reference:
        after = views.index("false_colour") + 1
        views[after:after] = _ERROR_VIEWS
        if session.comparison.mode in compare.ERROR_TITLES:
            present = _ERROR_VIEWS[state.errors_by_channel]
    view = _next_of(views, present, direction)
    session.looks.set("view.show", "picture" if view in _ERROR_VIEWS else view)
    if view in _ERROR_VIEWS:
        show_heat_map(session)
        state.errors_by_channel = view == _ERROR_VIEWS[1]
        session.say(view, "setting")
        return
    if present in _ERROR_VIEWS:
        state.errors_by_channel = False
        show_comparison(session, "wipe")
    announce(session, "view.show")


def step_comparison(session: Session, direction: int) -> None:
    show_comparison(session, _next_of(comparison_modes(), session.comparison.mode, direction))


def switch_sides(session: Session) -> None:
    state = session.state
    state.is_switched = not (state.is_switched and state.comparison == "switch")
    state.comparison = "switch"


def step_grid(session: Session, direction: int) -> None:
    applies = {"pictures": len(session.library.entries) > 1, "errors": session.state.reference}
    modes = [mode for mode in grid.MODES if applies.get(mode, True)]
    session.show_grid(_next_of(modes, session.state.grid, direction))


def reload(session: Session) -> None:
    if session.current:
        session.current.revision += 1
        session.library.reload(session.current)


def close(session: Session) -> None:
    if session.current:
        session.close_entry(session.current)


def close_all(session: Session) -> None:
    session.close_entries(list(session.library.entries))


def _next_of(choices: list[str], present: str, direction: int) -> str:
    return choices[(choices.index(present) + direction) % len(choices) if present in choices else 0]
