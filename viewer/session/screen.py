"""Makes the canvas follow the state, frame by frame. No ImGui."""

from viewer.errors import ScanoutError
from viewer.formats.inputs import is_picture
from viewer.gpu.device import Rect, Size
from viewer.pipeline import Pipeline
from viewer.session.comparison import Comparison
from viewer.session.entry import Entry
from viewer.session.grid import Grid
from viewer.session.history import History
from viewer.session.layers import holds_words
from viewer.session.library import Library
from viewer.session.looks import Looks
from viewer.session.measures import Derived
from viewer.session.messages import Messages
from viewer.session.panes import Pane, arrange
from viewer.session.slideshow import Slideshow
from viewer.session.slot import Slot
from viewer.session.timeline import Timeline
from viewer.sources.opening import Picture


class Screen:
    def __init__(
        self, pipeline: Pipeline, library: Library, messages: Messages, *, whole_pixels: bool
    ) -> None:
        self.pipeline, self.library = pipeline, library
        self.state = state = library.state
        self.settings, wake = state.look, library.wake
        self.messages, self.say = messages, messages.say
        self.slot = Slot(pipeline, wake, whole_pixels=whole_pixels)
        self.looks, self.history = Looks(state, messages, wake), History(state, messages.say)
        self.comparison, self.grid = Comparison(library, self.slot, wake), Grid(self.slot, library)
        self.timeline = Timeline(state, lambda: self.active, self._hold_curve, messages.say)
        self.slideshow = Slideshow(library)
        self.size = pipeline.size
        """The canvas's, of which a pipeline has only a cell in a grid."""
        self.override: Picture | None = None
        """Shown in place of any entry: the calibration's pattern."""
        self.plays_on_arrival = self.animation_plays = False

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
        model, settings = self.slot.can.model, self.pipeline.settings
        if model is None:
            return 0.0
        return settings["scene.turntable"] or model.duration_s(settings["scene.clip"])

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

    def _turn_to(self, entry: Entry | None) -> None:
        self.state.selected = entry
        self.settings.turn_to(entry.settings if entry else {})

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

    def close(self) -> None:
        self.grid.close()
        self.comparison.measures.close()
        self.comparison.close()
        self.pipeline.close()
