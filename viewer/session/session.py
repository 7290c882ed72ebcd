"""What the window has open: news from outside, choosing, opening, closing and restoring."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viewer.errors import ScanoutError
from viewer.formats.models import is_model
from viewer.gpu.device import Size
from viewer.pipeline import Pipeline
from viewer.session import stored
from viewer.session.comparison import MODES
from viewer.session.entry import Entry
from viewer.session.history import Change
from viewer.session.inbox import Inbox
from viewer.session.library import Library
from viewer.session.messages import Messages
from viewer.session.request import Input, Request
from viewer.session.screen import Screen
from viewer.session.state import Look, State, shared_part
from viewer.session.streams import apply_event
from viewer.session.tasks import Tasks
from viewer.session.updates import take_updates
from viewer.settings import SETTINGS

if TYPE_CHECKING:
    from viewer.live.server import Server

_MOST_NAMED = 5


class Session(Screen):
    def __init__(
        self,
        pipeline: Pipeline,
        library: Library,
        messages: Messages,
        server: "Server | None" = None,
        *,
        whole_pixels: bool = False,
        inbox: Inbox | None = None,
    ) -> None:
        super().__init__(pipeline, library, messages, whole_pixels=whole_pixels)
        self.server, self.tasks = server, Tasks(messages, library.wake)
        self.inbox = inbox or Inbox()
        self.inbox.wake = library.wake
        self.file: Path | None = None
        """The `.scanout` file that it was opened from or saved to."""
        self.file_stamp: object = None
        self.restored_canvas: Size | None = None
        """The size that a restored session had. It is given again if the window is as large."""
        self.restorations = 0
        """Grows whenever another session has taken its place."""
        self.on_request: Callable[[Request], None] = lambda _: None
        self.on_opened: Callable[[list[str]], None] = lambda _: None
        self.on_leaving: Callable[[], None] = lambda: None
        """Called before another session takes this one's place."""
        self._drawable = dict(self.settings)
        self._drawn: tuple[Entry | None, int] = None, -1

    # ---- One frame

    def update(self, size: Size, dt_s: float) -> bool:
        """Returns whether there is more to draw, even if nothing happens."""
        self._take_news()
        try:
            busy = self._draw(size, dt_s)
        except (ScanoutError, MemoryError) as error:
            self.say(error if isinstance(error, ScanoutError) else ScanoutError("out of memory"))
            return self._put_settings_back()
        if self._drawn != (drawn := (self.current, self.settings.revision())):
            self._drawable, self._drawn = dict(self.settings), drawn
        return busy

    def _put_settings_back(self) -> bool:
        """To those that were drawn last. Returns whether that changes anything."""
        settings, before = self.settings, (self.settings.revision(), self.state.grid)
        if self.current is self._drawn[0]:
            settings.update(self._drawable)
        else:  # Another picture's own settings are not this one's, but its files may be gone.
            files = {key: each.default for key, each in SETTINGS.items() if each.names_file}
            settings.update(files | shared_part(self._drawable))
        self.history.accept()
        self.state.grid = "off"
        self.slot.take_settings(settings)
        return before != (settings.revision(), self.state.grid)

    def _take_news(self) -> None:
        in_use = self.current, self.shown, *self.beside()
        self.library.is_played = self.slideshow.playing or self.plays_on_arrival
        if (newest := self.library.poll(in_use)) and newest in self.library.listed():
            self.select(newest)
        for event in self.server.poll() if self.server else ():
            self.attempt(apply_event, self, event)
        delivery = self.inbox.take()
        if delivery.updates or delivery.reference:
            take_updates(self, delivery)
        for notice in delivery.notices:
            self.say(notice)
        for request in delivery.requests:
            opened = self._add_all(request)
            self.looks.set_all(shared_part(request.settings) if opened else request.settings)
            self.obey(request, opened)
        self.looks.poll()
        self.tasks.poll()

    # ---- Choosing what is shown

    def attempt(self, action: Callable[..., object], *arguments: Any) -> bool:
        """Run it, and show its error if it has one."""
        try:
            action(*arguments)
        except ScanoutError as error:
            self.say(error)
            return False
        return True

    def select(self, entry: Entry) -> None:
        """From one sequence to another, the frame stays."""
        before = self.current if entry is not self.current else None
        if entry is not self.current and not entry.picture:
            entry.error = None
        self._turn_to(entry)
        self.library.aim_at(entry)
        if before and before.player and entry.player:
            self.state.frame = before.partner_in(entry, self.state.frame)
            entry.player.playing = before.player.playing

    def step(self, entries: int) -> None:
        listed = [e for e in self.library.listed() if e.picture or not e.error or e is self.current]
        if listed:
            index = listed.index(self.current) + entries if self.current in listed else 0
            self.select(listed[index % len(listed)])

    def choose_layer(self, name: str) -> None:
        """For every picture. A file's main layer stands for the main one of any other."""
        main = self.active and self.active.main_layer
        self.library.drop_selectors()
        self.looks.set("image.layer", "" if name in ([main] if main else ["RGB", "RGBA"]) else name)

    def choose_reference(self, entry: Entry | None) -> None:
        self._hold_curve("")
        self.comparison.choose(entry)
        self.state.grid = (
            "errors" if self.state.grid == "errors" and self.state.reference else "off"
        )

    def pin_settings(self) -> None:
        self.state.grid = "off"
        self.comparison.pin_settings()

    def show_grid(self, mode: str) -> None:
        """A comparison waits behind a grid, and comes back when that ends."""
        if mode == "errors" and self.state.reference is None:
            raise ScanoutError("first choose a reference: Shift+1 to 9, or right-click a picture")
        if mode != "off" and (view := self.pipeline.view) and view.is_fitted:
            view.fit()  # a cell has no room to spare for whole factors
        self.state.grid = mode
        self.comparison.forget()

    def open(
        self, names: Iterable[str], *, dropped: bool = False, as_sequences: bool = False
    ) -> None:
        """A preset or a LUT is applied. An HDR image dropped with a model, or on one, lights it."""
        names, inputs = list(names), list[Input]()
        has_model = any(map(is_model, names)) or self.slot.can.model
        for name in names:
            if name.lower().endswith(".toml"):
                self.attempt(self.looks.apply_preset, name)
            elif name.lower().endswith(".cube"):
                self.looks.set("colour.lut", name)
            elif dropped and has_model and name.lower().endswith((".hdr", ".exr")):
                self.looks.set("scene.environment", name)
            else:
                inputs.append(Input(name))
        if opened := self._add_all(Request(tuple(inputs), as_sequences=as_sequences)):
            self.select(opened[0])

    def obey(self, request: Request, opened: list[Entry]) -> None:
        """Do what a command line asks, once its inputs have been added."""
        state = self.state
        if opened or request.picture_filter or request.layer_filter:
            state.picture_filter, state.layer_filter = request.picture_filter, request.layer_filter
        if request.metric in MODES:
            state.comparison = request.metric
        listed = set(self.library.listed())
        if first := next((entry for entry in opened if entry in listed), next(iter(opened), None)):
            self.select(first)
        self.plays_on_arrival, self.slideshow.playing = request.plays, False
        self.on_request(request)

    def _add_all(self, request: Request) -> list[Entry]:
        """A session among the inputs is opened first, and the others join it."""
        sessions = [each.name for each in request.inputs if stored.is_session(each.name)]
        for name in sessions:
            self.attempt(self.open_session, name)
        inputs = tuple(each for each in request.inputs if each.name not in sessions)
        entries, errors = self.library.add_all(replace(request, inputs=inputs))
        for error in errors:
            self.say(error)
        self.on_opened([each.name for each in request.inputs] if entries or sessions else [])
        return entries

    def close_entry(self, entry: Entry) -> None:
        self.close_entries([entry])

    def close_entries(self, entries: list[Entry]) -> None:
        state, closed = self.state, set(entries)
        places = {entry: index for index, entry in enumerate(state.pictures) if entry in closed}
        selected, reference = state.selected, state.reference

        def put_back() -> None:
            self.library.put_back(places)
            if selected in closed and selected in state.pictures:
                self.select(selected)
            if reference in closed and reference in state.pictures and not state.reference:
                self.comparison.choose(reference)

        def close() -> None:
            self._close([entry for entry in state.pictures if entry in closed])

        if entries:
            self.history.note()
            what = f"{len(entries)} pictures" if entries[1:] else entries[0].label
            self.history.add(Change(f"closing {what}", put_back, close))
            close()

    def _close(self, entries: list[Entry]) -> None:
        left = self.state.pictures
        index = min(map(left.index, entries), default=0)
        self.library.remove(entries)
        for entry in entries:
            if self.server and not entry.is_file:
                self.server.forget(entry.name)
        if self.state.reference in entries:
            self.comparison.choose(None)
        if self.current in entries:
            self._turn_to(None)
            if self.shown in left:  # it had stayed in the place of one that could not be opened
                self._turn_to(self.shown)
            elif left:
                self.select(left[min(index, len(left) - 1)])
        if self.shown in entries and not (self.current and self.library.is_fresh(self.current)):
            self.slot.clear()

    # ---- The whole of it

    def snapshot(self) -> State[Entry]:
        """The state with the pipeline's point of view and held curve, and only what has a file."""
        state, look = self.state, Look(self.settings.changed())
        fit, hold = state.fit, state.hold
        if self.slot.picture and not self.override:
            if not look["view.position"]:
                look["view.position"] = self.pipeline.readout.position
                fit = view.fitting if (view := self.pipeline.view) else ""
            if not look["adaptation.held"]:
                look["adaptation.held"], hold = self.pipeline.tone_loop.held_text, self.slot.hold
        pictures = [entry for entry in state.pictures if entry.is_file]
        if state.selected not in pictures:
            look["view.position"], fit = (), ""
        return replace(state, look=look, fit=fit, hold=hold, pictures=pictures)

    def open_session(self, name: str, *, is_named: bool = True) -> None:
        """In place of this one. One that was kept with nobody asking has no name of its own."""
        kept = stored.read_state(name)
        self.on_leaving()
        self.slot.clear()
        self.grid.close()
        self.comparison.close()
        self.slideshow.playing = self.animation_plays = False
        self.library.restore(kept)
        self.take_up_restored(Path(name) if is_named else None)

    def take_file(self, file: Path | None) -> None:
        self.file, self.file_stamp = file, file and stored.stamp(file)

    def take_up_restored(self, file: Path | None) -> None:
        self.take_file(file)
        self.restorations, self.restored_canvas = self.restorations + 1, self.state.layout.canvas
        self.comparison.forget()
        self.history.clear()
        for key, setting in SETTINGS.items():  # What can be drawn if a file of the look is gone.
            self._drawable[key] = setting.default if setting.names_file else self.settings[key]
        if missing := [entry.label for entry in self.state.pictures if entry.error]:
            more = f" and {len(missing) - _MOST_NAMED} more" * (len(missing) > _MOST_NAMED)
            names = ", ".join(missing[:_MOST_NAMED]) + more
            self.say(ScanoutError(f"Missing, and still listed: {names}"))

    def close(self) -> None:
        self.inbox.wake = lambda: None
        self.tasks.close()
        super().close()
