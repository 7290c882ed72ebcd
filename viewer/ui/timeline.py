"""The timeline across the window: a sequence's frames, a model's animation, or the list."""

import itertools
from collections.abc import Callable

from imgui_bundle import imgui

from viewer.compare.scores import score_text
from viewer.formats.numbering import as_runs, runs_of
from viewer.session.entry import Entry
from viewer.ui import actions, layout, score_plot, theme, widgets
from viewer.ui.state import Area, Ui

_TRACK_HEIGHT = 36
_RATES = (0.5, 240.0)
_LABEL_ROOM = 64
_OUTSIDE_THE_RANGE = imgui.IM_COL32(0, 0, 0, 150)


class Track:
    """A strip of `count` equal cells. Its heights are shares, from the top."""

    def __init__(self, ui: Ui, count: float) -> None:
        self._ui, self._count, self._corner = ui, count, imgui.get_cursor_screen_pos()
        self._size = imgui.ImVec2(max(imgui.get_content_region_avail().x, 1), ui.px(_TRACK_HEIGHT))
        imgui.invisible_button("track", self._size)
        self.is_dragged, self.is_hovered = imgui.is_item_active(), imgui.is_item_hovered()
        self.draw_list = imgui.get_window_draw_list()
        self.draw_list.add_rect_filled(self._corner, self._corner + self._size, theme.WELL)

    @property
    def pointer(self) -> float:
        share = (imgui.get_mouse_pos().x - self._corner.x) / self._size.x
        return min(max(share, 0), 1 - 1e-9) * self._count

    @property
    def cells_a_label(self) -> float:
        return self._count * self._ui.px(_LABEL_ROOM) / self._size.x

    def at(self, cell: float, height: float) -> imgui.ImVec2:
        return self._corner + self._size * imgui.ImVec2(cell / self._count, height)

    def fill(self, start: float, stop: float, colour: int, top: float = 0, foot: float = 1) -> None:
        """It is never too narrow to be seen."""
        first, last = self.at(start, top), self.at(stop, foot)
        self.draw_list.add_rect_filled(
            first, (max(last.x, first.x + self._ui.px(2)), last.y), colour
        )

    def label(self, cell: float, text: str, colour: int = theme.DIM, plate: int = 0) -> None:
        size, pad = imgui.calc_text_size(text), self._ui.px(3)
        right = self._corner.x + self._size.x - size.x - pad
        left = min(max(self.at(cell, 0).x - size.x / 2, self._corner.x + pad), right)
        at = imgui.ImVec2(round(left), self._corner.y + pad / 3)
        end = at.x + size.x + pad, at.y + size.y
        self.draw_list.add_rect_filled((at.x - pad, at.y), end, plate, pad)
        self.draw_list.add_text(at, colour, text)


def draw(ui: Ui, area: Area) -> None:
    session = ui.session
    imgui.push_style_var_y(imgui.StyleVar_.window_padding, ui.px(8))
    with layout.part("timeline", area):
        imgui.pop_style_var()
        if entry := session.timeline.entry:
            _draw_frames(ui, entry)
            _draw_transport(ui, entry)
        elif length_s := session.animation_s:
            _draw_time(ui, length_s)
            _draw_play_button(ui)
            widgets.coloured(f"{session.settings['scene.time']:.2f} of {length_s:.2f} s")
        else:
            _draw_list(ui)
            _draw_play_button(ui)
            _draw_rate(ui, session.library.fps)


def _draw_frames(ui: Ui, entry: Entry) -> None:
    timeline, numbers, markers = ui.session.timeline, entry.numbers, ui.session.state.markers
    track, span = Track(ui, count := len(numbers)), timeline.span
    for run in runs_of(entry.player.cached if entry.player else ()):
        track.fill(run.start, run.stop, theme.GREEN, 0.92)
    for run in runs_of(map(entry.index_of, entry.gaps)):
        track.fill(run.start, run.stop, theme.RED, 0.55)
    imgui.push_font(None, 0.85 * theme.FONT_SIZE)
    score = _draw_scores(ui, track, entry)
    if len(span) < count:
        track.fill(span.start, span.stop, theme.CHOSEN, 0.5, 0.92)
        for edge, start, stop in ((span.start, 0, span.start), (span.stop, span.stop, count)):
            track.fill(start, stop, _OUTSIDE_THE_RANGE * (start < stop))
            track.fill(edge, edge, theme.SOFT)
    stride = numbers[1] - numbers[0] if isinstance(numbers, range) and count > 1 else 0
    every = _round_step(track.cells_a_label)
    first = -(numbers[0] // stride) % every if stride else 0
    for index in range(first, count, every):
        track.fill(index + 0.5, index + 0.5, theme.GRID, 0.5)
        track.label(index + 0.5, str(numbers[index]))
    here = entry.index_of(timeline.number)
    track.fill(here, here + 1, theme.TRACK)
    for number in timeline.markers:
        tip, side = track.at(entry.index_of(number) + 0.5, 0.88), ui.px(6)
        corners = tip, (tip.x - side, tip.y - 2 * side), (tip.x + side, tip.y - 2 * side)
        track.draw_list.add_triangle_filled(*corners, theme.BLUE)
    track.label(here + 0.5, str(timeline.number), theme.WELL, theme.ACCENT)
    imgui.pop_font()
    pointed = numbers[int(track.pointer)]
    if track.is_dragged:
        timeline.go_to(pointed)
    elif track.is_hovered:
        words = score, markers.get(pointed, ""), "missing" * (pointed in entry.gaps)
        imgui.begin_tooltip()
        widgets.coloured(ui.plain(" · ".join(filter(None, (str(pointed), *words)))), theme.TEXT)
        imgui.end_tooltip()


def _draw_scores(ui: Ui, track: Track, entry: Entry) -> str:
    """The line breaks at a frame that has none. Returns that of the frame under the pointer."""
    series, name = score_plot.series_of(ui, entry), score_plot.plotted(ui)
    scored = {index: series[n] for index, n in enumerate(entry.numbers) if n in series}
    shares = dict(zip(scored, score_plot.as_shares([*scored.values()]).tolist(), strict=True))
    places = {index: track.at(index + 0.5, 0.88 - 0.46 * share) for index, share in shares.items()}
    spoilt = [entry.index_of(n) for n in score_plot.spoilt(ui, entry) if entry.has_frame(n)]
    for index in spoilt:
        track.fill(index, index + 1, score_plot.SPOILT, 0.55)
    for index, place in places.items():
        if index - 1 in places:
            track.draw_list.add_line(places[index - 1], place, theme.TEXT, ui.px(1.5))
        else:
            track.draw_list.add_circle_filled(place, ui.px(1.5), theme.TEXT)
    if scored:
        track.draw_list.add_text(
            track.at(0, 0.5) + imgui.ImVec2(ui.px(3), 0), theme.SOFT, name.upper()
        )
    value = scored.get(int(track.pointer))
    words = "" if value is None else f"{name.upper()} {score_text(name, value)}"
    return words + ", with NaN or Inf left out" * (int(track.pointer) in spoilt)


def _draw_transport(ui: Ui, entry: Entry) -> None:
    session, timeline, state = ui.session, ui.session.timeline, ui.session.state
    _button(ui, "|<", "To the in point, or the first frame", lambda: timeline.go_to_end(-1))
    _button(ui, "<", "Previous frame (Left). Stepping holds the curve", lambda: timeline.step(-1))
    _draw_play_button(ui)
    _button(ui, ">", "Next frame (Right). Stepping holds the curve", lambda: timeline.step(1))
    _button(ui, ">|", "To the out point, or the last frame", lambda: timeline.go_to_end(1))
    imgui.set_next_item_width(ui.px(56))
    typed = imgui.input_int("##frame", timeline.number or 0, 0, 0)[1]
    if imgui.is_item_deactivated_after_edit():
        timeline.go_to(typed)
    widgets.tooltip(ui, f"Type a frame, from {entry.numbers[0]} to {entry.numbers[-1]}")
    imgui.same_line(spacing=ui.px(16))
    widest = imgui.calc_text_size(f"Out {entry.numbers[-1]}").x + ui.px(14)
    for name, point, key, action in (
        ("In", state.frame_in, "I", timeline.set_in),
        ("Out", state.frame_out, "Shift+I", timeline.set_out),
    ):
        text = name if point is None else f"{name} {point}"
        hint, is_set = f"Set it here ({key})", point is not None
        _button(ui, f"{ui.plain(text)}###{name}", hint, action, is_set, widest)
    imgui.begin_disabled((state.frame_in, state.frame_out) == (None, None))
    _button(ui, "×", "Clear the in and out points", timeline.clear_range)
    imgui.end_disabled()
    _, state.loops = imgui.checkbox("Loop", state.loops)
    imgui.same_line()
    if entry.player:
        entry.player.fps = _draw_rate(ui, entry.player.fps)
    imgui.same_line(spacing=ui.px(16))
    _draw_markers(ui)
    if session.timeline.number in state.markers:
        _draw_note(ui)
    elif entry.gaps:
        missing = f"Missing: {as_runs(sorted(entry.gaps))}"
        widgets.coloured(ui.plain(missing), theme.RED)


def _draw_markers(ui: Ui) -> None:
    timeline, markers = ui.session.timeline, ui.session.state.markers
    if timeline.markers:
        _button(ui, f"Notes: {len(timeline.markers)}", "", lambda: imgui.open_popup("notes"))
    if imgui.begin_popup("notes"):
        for number in timeline.markers:
            text = f"{number}   {markers[number]}"
            imgui.dummy((imgui.calc_text_size(ui.plain(text)).x, 0))
            if widgets.plain_selectable(ui, number, text, number == timeline.number, theme.TEXT):
                timeline.go_to(number)
        if imgui.button("Copy as text"):
            actions.copy_notes(ui)
            imgui.close_current_popup()
        if imgui.is_key_pressed(imgui.Key.escape):
            imgui.close_current_popup()
        imgui.end_popup()
    if timeline.number in markers:
        _button(ui, "Remove", "Remove the marker (Shift+J)", lambda: actions.remove_marker(ui))
    else:
        _button(ui, "Add a note", "Mark this frame (J)", lambda: actions.add_marker(ui))


def _draw_note(ui: Ui) -> None:
    markers, number = ui.session.state.markers, ui.session.timeline.number
    assert number is not None
    if ui.box_to_focus == "note":
        imgui.set_keyboard_focus_here()
    imgui.set_next_item_width(max(imgui.get_content_region_avail().x, ui.px(60)))
    note = markers[number].encode(errors="replace").decode()
    changed, note = imgui.input_text_with_hint(f"##note {number}", "A note on this frame", note)
    if changed:
        markers[number] = note


def _draw_time(ui: Ui, length_s: float) -> None:
    session, track = ui.session, Track(ui, length_s)
    every_ms = _round_step(1000 * track.cells_a_label)
    for time_s in (ms / 1000 for ms in range(0, int(1000 * length_s), every_ms)):
        track.fill(time_s, time_s, theme.GRID, 0.5)
        track.label(time_s, f"{time_s:g}")
    now_s = min(session.settings["scene.time"], length_s)
    track.fill(now_s, now_s, theme.ACCENT)
    track.label(now_s, f"{now_s:.2f}", theme.WELL, theme.ACCENT)
    if track.is_dragged:
        session.animation_plays = False
        session.looks.set("scene.time", track.pointer)


def _draw_list(ui: Ui) -> None:
    session, stills = ui.session, ui.session.slideshow.stills()
    track = Track(ui, max(len(stills), 1))
    if session.shown in stills:
        here = stills.index(session.shown)
        track.fill(here, here + 1, theme.TRACK)
        track.label(here + 0.5, f"{here + 1} of {len(stills)}", theme.WELL, theme.ACCENT)
    if track.is_dragged and stills:
        session.select(stills[int(track.pointer)])


def _button(
    ui: Ui,
    text: str,
    hint: str,
    action: Callable[[], object],
    is_on: bool = False,
    width: float = 0,
) -> None:
    if widgets.toggle_button(text, is_on, width):
        ui.session.attempt(action)
    if hint:
        widgets.tooltip(ui, hint)
    imgui.same_line()


def _draw_play_button(ui: Ui) -> None:
    if imgui.button("Pause###play" if ui.session.is_playing else "Play###play", (ui.px(52), 0)):
        ui.session.toggle_playing()
    imgui.same_line()


def _draw_rate(ui: Ui, fps: float) -> float:
    imgui.set_next_item_width(ui.px(84))
    if (new := widgets.slider(ui, "fps", float(fps), _RATES, "%.4g fps", log=True)) is not None:
        fps = ui.session.state.fps = min(max(new, _RATES[0]), _RATES[1])
    widgets.tooltip(ui, "Ctrl+click to type a rate")
    return fps


def _round_step(least: float) -> int:
    """The first of 1, 2, 5, 10 and so on that is enough."""
    steps = (digit * 10**power for power in itertools.count() for digit in (1, 2, 5))
    return next(step for step in steps if step >= least)
