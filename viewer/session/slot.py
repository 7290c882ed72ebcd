"""A pipeline of the window's, and the picture that is on its way into it."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from viewer.formats import Image
from viewer.gpu.device import Rect
from viewer.parameter import Step
from viewer.pipeline import Pipeline
from viewer.session.entry import Entry
from viewer.session.inspector import Inspector
from viewer.session.likeness import Likeness, are_one_scene
from viewer.session.measures import Derived
from viewer.session.state import own_part, with_own
from viewer.settings import SETTINGS, Settings
from viewer.sources.abilities import Abilities, abilities_of
from viewer.sources.opening import Picture, open_source
from viewer.sources.source import Source

_UPLOAD_S = 0.025
"""Spent on an upload in each frame. The old picture stays until the new one is all there."""
_TAKEN_ONCE = {"view.position": (), "adaptation.held": ""}
"""They are handed to a pipeline directly, and never stay in its settings."""


class Slot:
    """`picture`, `entry`, `number` and `derived` change together, and say what is on the screen."""

    def __init__(
        self, pipeline: Pipeline, wake: Callable[[], None], *, whole_pixels: bool = False
    ) -> None:
        self.pipeline, self.inspector = pipeline, Inspector(pipeline, wake)
        self.picture: Picture | None = None
        self.entry: Entry | None = None
        self.number: int | None = None
        """Of the frame, in a sequence."""
        self.derived: Derived | None = None
        """Set if the picture was made from the entry's and a reference."""
        self.progress: float | None = None
        self.hold = ""
        """Why the curve is held without the lock, in the caption's words."""
        self._whole_pixels = whole_pixels
        self._wanted: tuple[Picture | None, object] = None, None
        self._origin: tuple[Entry | None, int | None, Derived | None] = None, None, None
        self._incoming: Source | None = None
        self._continues = False
        self._look = pipeline.settings
        self._taken: object = None
        self._likeness: list[Likeness | None] = []
        """Empty until it is asked for."""
        self._held_at: tuple[float, ...] | None = None
        """The point of view at which pictures of one scene share their curve."""

    @property
    def can(self) -> Abilities:
        return abilities_of(self.picture)

    @property
    def shares_curve(self) -> bool:
        """Whether it is held because the picture before was of the same scene."""
        return self._held_at is not None

    @property
    def likeness(self) -> Likeness | None:
        self._likeness = self._likeness or [Likeness.of(self.can.image)]
        return self._likeness[0]

    def take_settings(self, look: Settings, operator: str = "", *, whole: bool = False) -> None:
        """The look with the own settings of the picture that is shown; or, `whole`, as it is."""
        own = own_part(look) if whole else dict(self.entry.settings) if self.entry else {}
        if self._taken != (taken := (id(look), look.revision(), operator, own)):
            self._taken, self._look = taken, look
            values = with_own(look, own) | _TAKEN_ONCE
            values["tone.operator"] = operator or look["tone.operator"]
            settings = self.pipeline.settings
            settings.update({key: value for key, value in values.items() if value != settings[key]})

    def want(
        self,
        picture: Picture,
        entry: Entry | None,
        derived: Derived | None = None,
        *,
        follows_on: bool = False,
    ) -> None:
        """A new state of one entry is adapted to in time, and so is another that `follows_on`."""
        own = entry.settings if entry else {}
        opened_by = {k: v for k, v in own.items() if Step.SOURCE in SETTINGS[k].invalidates}
        number = derived.number if derived else entry.picture_number if entry else None
        self._origin = entry, number, derived
        if picture is self._wanted[0] and opened_by == self._wanted[1]:
            if picture is self.picture:
                self.entry, self.number = entry, number
            return
        is_next = entry is self.entry or follows_on
        is_next &= _is_next_of(abilities_of(picture).image, self.can.image)
        self._continues = is_next and opened_by == self._wanted[1]
        self._wanted = picture, opened_by
        self._cancel()
        with self.pipeline.device.active():
            settings = Settings(with_own(self._look.changed(), own))
            self._incoming = open_source(self.pipeline.device, picture, settings)

    def advance(self, *, shares_curve: bool = False) -> bool:
        """Upload some more. Returns whether a new picture has just taken over.

        With `shares_curve`, it keeps the curve of the one before if they are plainly one scene.
        """
        if self._held_at not in (None, self.pipeline.readout.position):
            self.hold_curve("")  # The curve follows a zoom, as it does for a picture alone.
        if (source := self._incoming) is None:
            return False
        deadline = time.perf_counter() + _UPLOAD_S
        try:
            with self.pipeline.device.active():
                # What takes one step is never put off, so small pictures change together.
                for steps, self.progress in enumerate(source.prepare()):
                    if steps and time.perf_counter() > deadline and not self._continues:
                        return False
        except BaseException:
            self._cancel()
            raise
        previous = self.pipeline.opened if self.picture else None
        self._incoming = self.progress = None
        is_shared = self._choose_curve(shares_curve)
        if source.view:
            source.view.fit(whole_pixels=self._whole_pixels)
        if self._continues:
            self.pipeline.feed(source)
        else:
            self.pipeline.source = source
        if previous and not self._continues:
            source.take_view_of(previous)
        self._held_at = source.position if is_shared else None
        self.picture, (self.entry, self.number, self.derived) = self._wanted[0], self._origin
        self.inspector.forget()
        return True

    def hold_curve(self, why: str) -> None:
        """With no reason, it follows the picture again."""
        self.hold, self._held_at, self.pipeline.tone_loop.holds = why, None, bool(why)

    def refresh(self, picture: Picture | None, changed: Rect) -> None:
        """Part of a picture's pixels has changed in place."""
        for source in (self._incoming, self.picture and self.pipeline.opened):
            if source and source.image is picture:
                with self.pipeline.device.active():
                    source.refresh(changed)
                self.inspector.refresh()
                self._likeness = []
                self.hold_curve("")

    def clear(self) -> None:
        self._cancel()
        self.hold_curve("")
        if self.picture:  # one black pixel frees the last picture, and empties the histogram
            self.pipeline.source = np.zeros((1, 1), np.float32)
        self.picture = self.entry = self.number = self.derived = None
        self._wanted, self._likeness = (None, None), []

    def _choose_curve(self, shares_curve: bool) -> bool:
        """Just before the wanted picture takes over. Returns whether it shares the last one's."""
        if self._continues and self._held_at is None:
            self._likeness = []
            return False
        is_other = self._continues or self._origin[0] is not self.entry
        before = self.likeness if shares_curve and is_other else None
        self._likeness = [Likeness.of(abilities_of(self._wanted[0]).image)] if before else []
        is_shared = bool(before) and are_one_scene(before, self._likeness[0])
        first = self.entry.label if self.entry else ""
        self.hold_curve((self.hold or f"one scene, by the curve of {first}") * is_shared)
        return is_shared

    def _cancel(self) -> None:
        if self._incoming:
            with self.pipeline.device.active():
                self._incoming.release()
        self._incoming = self.progress = None


class Follower(Slot):
    """A further picture, at the size and the point of view of the main one."""

    def __init__(self, leader: Slot, wake: Callable[[], None], held_curve: str) -> None:
        """It starts with `held_curve`, if there is one."""
        self._leader = main = leader.pipeline
        super().__init__(Pipeline(main.size, ctx=main.ctx, realtime=main.device.realtime), wake)
        self.pipeline.monitor = main.monitor
        self.pipeline.tone_loop.take_held(held_curve)
        self._first_hold = leader.hold * bool(held_curve)

    def draw(self, look: Settings, dt_s: float, operator: str = "", *, whole: bool = False) -> bool:
        """Returns whether it has more to do."""
        if self.advance() and self._first_hold:
            self.hold_curve(self._first_hold)
            self._first_hold = ""
        self.take_settings(look, operator, whole=whole)
        pipeline, leader = self.pipeline, self._leader
        if self.picture is None:
            return self.progress is not None
        pipeline.size, pipeline.monitor = leader.size, leader.monitor
        if pipeline.governor and leader.governor:
            pipeline.governor.density = leader.governor.density
        if pipeline.view and leader.view:
            pipeline.opened.view = replace(leader.view, picture_size=pipeline.view.picture_size)
        elif pipeline.camera and leader.camera:
            pipeline.camera.pose = leader.camera.pose
            pipeline.opened.animated = leader.opened.animated
        pipeline.draw(dt_s)
        return not pipeline.settled or self.progress is not None

    def close(self) -> None:
        self.pipeline.close()


def _is_next_of(new: Image | None, old: Image | None) -> bool:
    """Whether it is a later state of the same picture, and not another layer or kind of it."""
    if not (new and old):
        return False
    return (new.layer, new.content, new.file_format) == (old.layer, old.content, old.file_format)
