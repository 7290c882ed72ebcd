"""What the window has open and shows. No ImGui."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from viewer.errors import ScanoutError
from viewer.formats.inputs import is_picture
from viewer.formats.models import is_model
from viewer.gpu.device import Rect, Size
from viewer.pipeline import Pipeline
from viewer.session import stored
from viewer.session.comparison import MODES, Comparison
from viewer.session.entry import Entry
from viewer.session.grid import Grid
from viewer.session.history import Change, History
from viewer.session.inbox import Inbox
from viewer.session.layers import holds_words
from viewer.session.library import Library
from viewer.session.looks import Looks
from viewer.session.measures import Derived
from viewer.session.messages import Messages
from viewer.session.panes import Pane, arrange
from viewer.session.request import Input, Request
from viewer.session.slideshow import Slideshow
from viewer.session.slot import Slot
from viewer.session.state import Look, State, shared_part
from viewer.session.streams import apply_event
from viewer.session.tasks import Tasks
from viewer.session.timeline import Timeline
from viewer.session.updates import take_updates
from viewer.settings import SETTINGS
from viewer.sources.opening import Picture

if TYPE_CHECKING:
    from viewer.live.server import Server

_MOST_NAMED = 5


class Session:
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
        self.pipeline, self.library, self.server = pipeline, library, server
        self.state = state = library.state
        self.settings = state.look
        self.messages, self.say = messages, messages.say
        self.inbox = inbox or Inbox()
        self.inbox.wake = wake = library.wake
        self.slot = Slot(pipeline, wake, whole_pixels=whole_pixels)
        self.looks, self.history = Looks(state, messages, wake), History(state, messages.say)
        self.comparison, self.grid = Comparison(library, self.slot, wake), Grid(self.slot, library)
        self.timeline = Timeline(state, lambda: self.active, self._hold_curve, messages.say)
        self.slideshow, self.tasks = Slideshow(library), Tasks(messages, wake)
        self.size = pipeline.size
        """The canvas's, of which a pipeline has only a cell in a grid."""
        self.file: Path | None = None
        """The `.scanout` file that it was opened from or saved to."""
        self.file_stamp: object = None
        self.restorations = 0
        """Grows whenever another session has taken its place."""
        self.override: Picture | None = None
        """Shown in place of any entry: the calibration's pattern."""
        self.plays_on_arrival = self.animation_plays = False
        self.on_request: Callable[[Request], None] = lambda _: None
        self.on_opened: Callable[[list[str]], None] = lambda _: None
        self.on_leaving: Callable[[], None] = lambda: None
        """Called before another session takes this one's place."""
        self._drawable, self._drawable_revision = dict(self.settings), -1

    # ---- What is shown

    @property
    def current(self) -> Entry | None:
        return self.state.selected

    @property
    def shown(self) -> Entry | None:
        return self.slot.entry

    @property
    def seen(self) -> Slot:
        """Whose facts the panel gives: the main one's, unless the other side has its place."""
        other = self.comparison.other
        return other if other and self.comparison.split == 0 else self.slot

    @property
    def active(self) -> Entry | None:
        """The one that is selected; or, if it cannot be opened, the one that stays in its place."""
        entry = self.current
        return self.shown if entry and entry.error and not entry.picture else entry

    @property
    def animation_s(self) -> float:
        """How long the motion of the model that is shown lasts. 0 if nothing moves."""
        model = self.slot.can.model
        return model.duration_s(self.pipeline.settings["scene.clip"]) if model else 0.0

    @property
    def is_playing(self) -> bool:
        player = self.active and self.active.player
        return self.slideshow.playing or self.animation_plays or bool(player and player.playing)

    def panes(self) -> list[Pane]:
        return arrange(self.slot, self.comparison, self.grid, is_pinned=bool(self.state.pinned))

    def listed_layers(self) -> list[str]:
        """Single channels are listed only when they are searched for."""
        if not (image := self.active and self.active.image):
            return []
        names = dict.fromkeys((*image.layers, *(image.channels if self.state.layer_filter else ())))
        return [name for name in names if holds_words(name, self.state.layer_filter)]

    @property
    def is_changing(self) -> bool:
        """Whether the picture or the layer that is selected is not yet the one shown."""
        if (entry := self.current) is None or entry.error:
            return False
        is_read = self.library.is_fresh(entry) and self.progress is None
        if entry.player:
            is_read &= not entry.player.is_waiting and entry.number == self.timeline.number
        return not (is_read and self.shown is entry and self._shows_latest(entry))

    @property
    def is_waiting(self) -> bool:
        """Whether any part of the canvas is yet to be read, computed or uploaded."""
        players = [entry.player for entry in self.beside() if entry.player]
        return (
            self.is_changing
            or self.comparison.is_busy
            or any(entry.job for entry in self.beside())
            or any(player.is_waiting for player in players)
            or any(cell.progress is not None for cell in self.grid.followers)
        )

    def _shows_latest(self, entry: Entry) -> bool:
        derived, comparison = self.slot.derived, self.comparison
        if comparison.reference is None or comparison.obstacle or comparison.other:
            return derived is None and self.slot.picture is entry.picture
        return bool(derived and derived.mode == comparison.mode)

    @property
    def progress(self) -> float | None:
        """Of whatever the window is waiting for."""
        if self.current and self.current.job:
            return 0.9 * self.current.job.progress
        if self.slot.progress is not None:
            return 0.9 + 0.1 * self.slot.progress
        return 0.0 if self.looks.is_loading else None

    # ---- One frame

    def update(self, size: Size, dt_s: float) -> bool:
        """Returns whether there is more to draw, even if nothing happens."""
        self._take_news()
        try:
            busy = self._draw(size, dt_s)
        except (ScanoutError, MemoryError) as error:
            self.say(error if isinstance(error, ScanoutError) else ScanoutError("out of memory"))
            self.settings.update(self._drawable)
            self.history.accept()
            self.state.grid = "off"
            return False
        if self.settings.revision() != self._drawable_revision:
            self._drawable, self._drawable_revision = dict(self.settings), self.settings.revision()
        return busy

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

    def beside(self) -> list[Entry]:
        """The other entries that are on the screen, or behind what is."""
        others = self.state.reference, *(cell.entry for cell in self.grid.cells)
        return [entry for entry in dict.fromkeys(others) if entry and entry is not self.active]

    def _draw(self, size: Size, dt_s: float) -> bool:
        if self.slideshow.playing and self.shown and self.shown is self.current:
            self._turn_to(self.slideshow.advance(self.shown, dt_s))
        entry = self.active
        self.pipeline.size = self.grid.lay_out(None if self.override else entry, size)
        self.size = self.state.layout.canvas = size
        for each in filter(None, (entry, *self.beside())):
            self.library.request(each)
        playing = entry.player.playing if entry and entry.player else self.slideshow.playing
        dt_s = self.timeline.advance(self.beside(), dt_s)
        self.animation_plays &= (length_s := self.animation_s) > 0 and self.shown is self.current
        if self.animation_plays:
            self.settings["scene.time"] = (self.settings["scene.time"] + dt_s) % length_s
            self.history.accept("scene.time")
        before = self.shown
        self.slot.take_settings(self.settings)
        if self._bring_in(entry, playing):
            self._arrived(is_new=self.shown is not before or not (entry and entry.player))
        if self.slot.picture is None:
            return self.slot.progress is not None
        self.slot.take_settings(self.settings, whole=bool(self.override))
        if entry and self.shown is entry and self.library.is_fresh(entry):
            self._hand_over_view_and_curve()
        busy = self.comparison.draw(dt_s)
        self.pipeline.draw(dt_s)
        busy |= self.grid.draw(dt_s, self.comparison.against_the_reference)
        seen = dict.fromkeys(filter(None, (entry, *(cell.entry for cell in self.grid.cells))))
        in_software = self.pipeline.device.driver.in_software
        self.comparison.measures.ask(list(seen), is_playing=playing, in_software=in_software)
        return (
            busy or self.is_playing or not self.pipeline.settled or self.slot.progress is not None
        )

    def _hand_over_view_and_curve(self) -> None:
        state, pipeline = self.state, self.pipeline
        if position := state.look["view.position"]:
            pipeline.opened.position = position
        if state.fit and pipeline.view:
            pipeline.view.fit(whole_pixels=state.fit == "whole_pixels")
        if held := state.look["adaptation.held"]:
            self.slot.hold_curve(state.hold)
            for slot in self._slots():
                slot.pipeline.tone_loop.take_held(held)
        if position or held or state.fit:
            state.look.update({"view.position": (), "adaptation.held": ""})
            state.fit, state.hold = "", ""

    def _slots(self) -> list[Slot]:
        """Those that follow the look. A pinned one does not."""
        other = None if self.state.pinned else self.comparison.slot
        return [slot for slot in (self.slot, other, *self.grid.followers) if slot]

    def release_curve(self) -> None:
        """One that is held for stepping, or for pictures of one scene."""
        self._hold_curve("")

    def _hold_curve(self, why: str) -> None:
        """Through further steps it stays the curve of the frame that they began at."""
        why = self.slot.hold if why and self.slot.hold and not self.slot.shares_curve else why
        for slot in filter(None, (self.slot, self.comparison.slot, *self.grid.followers)):
            slot.hold_curve(why)

    def _bring_in(self, entry: Entry | None, playing: bool) -> bool:
        """Returns whether a new picture has taken over."""
        wanted: Picture | Derived | None = self.override
        if not wanted and entry and self.library.is_fresh(entry):
            wanted = self.comparison.shown_for(entry)
        elif not wanted:
            self.comparison.hold()
            if entry is None:
                self.slot.clear()
        origin = None if self.override else entry
        try:
            if isinstance(wanted, Derived):
                self.slot.want(wanted.image, origin, wanted)
            elif wanted:
                self.slot.want(wanted, origin, follows_on=self.slideshow.playing)
            return self.slot.advance(shares_curve=not (playing or self.comparison.reference))
        except ScanoutError as error:
            if origin:
                origin.error = error
            raise

    def _arrived(self, *, is_new: bool) -> None:
        if (entry := self.shown) is None or not is_new or self.slideshow.playing:
            return
        for notice in self.slot.can.notices:
            self.say(f"{entry.label}: {notice}")
        listed = self.library.listed()
        index = listed.index(entry) if entry in listed else 0
        for near in listed[max(index - 1, 0) : index + 2]:  # so that stepping is immediate
            if is_picture(near.name) and not near.frames and near.selector == entry.selector:
                self.library.request(near)
        if self.plays_on_arrival:
            self.plays_on_arrival = False
            self.toggle_playing()

    def refresh(self, entry: Entry, changed: Rect) -> None:
        """Part of its pixels has changed in place."""
        entry.revision = entry.picture_revision = entry.revision + 1
        for slot in (self.slot, self.comparison.slot, *self.grid.followers):
            if slot:
                slot.refresh(entry.picture, changed)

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

    def _turn_to(self, entry: Entry | None) -> None:
        self.state.selected = entry
        self.settings.turn_to(entry.settings if entry else {})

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

    def toggle_playing(self) -> None:
        """A sequence, a scene that moves, or else the list."""
        if self.timeline.entry:
            self.timeline.toggle_playing()
        elif self.animation_s:
            self.animation_plays = not self.animation_plays
        elif self.slot.picture and not self.slot.can.image:
            self.pipeline.opened.toggle_time()
        else:
            self.slideshow.playing = not self.slideshow.playing
            self._hold_curve("")

    def open(
        self, names: Iterable[str], *, dropped: bool = False, as_sequences: bool = False
    ) -> None:
        """A preset is applied. An HDR image that is dropped with a model, or on one, lights it."""
        names, inputs = list(names), list[Input]()
        has_model = any(map(is_model, names)) or self.slot.can.model
        for name in names:
            if name.lower().endswith(".toml"):
                self.attempt(self.looks.apply_preset, name)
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
        self.restorations += 1
        self.comparison.forget()
        self.history.clear()
        if self.state.comparison not in MODES:
            self.say(ScanoutError(f"there is no comparison {self.state.comparison!r}"))
            self.state.comparison = "wipe"
        for key, setting in SETTINGS.items():  # What can be drawn if a file of the look is gone.
            self._drawable[key] = setting.default if setting.names_file else self.settings[key]
        if missing := [entry.label for entry in self.state.pictures if entry.error]:
            more = f" and {len(missing) - _MOST_NAMED} more" * (len(missing) > _MOST_NAMED)
            names = ", ".join(missing[:_MOST_NAMED]) + more
            self.say(ScanoutError(f"Missing, and still listed: {names}"))

    def close(self) -> None:
        self.inbox.wake = lambda: None
        self.tasks.close()
        self.grid.close()
        self.comparison.measures.close()
        self.comparison.close()
        self.pipeline.close()
