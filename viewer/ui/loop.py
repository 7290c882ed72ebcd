"""The window's main loop. It sleeps whenever nothing changes."""

import time
from collections.abc import Collection
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING, Any

from viewer.calibration.profiles import profile_for_monitor
from viewer.errors import ScanoutError
from viewer.lettering.scripts import one_line
from viewer.pipeline import Pipeline
from viewer.session.heap import Heap
from viewer.session.inbox import Inbox
from viewer.session.kept import Keeper, note_opened
from viewer.session.layers import FallbackLayer
from viewer.session.library import Library
from viewer.session.messages import Messages
from viewer.session.one_window import Door
from viewer.session.request import Request
from viewer.session.session import Session
from viewer.session.state import State
from viewer.sources.built_ins import DEFAULT_INPUT
from viewer.ui import places, theme
from viewer.ui.first_picture import draw_first_picture
from viewer.ui.state import Ui
from viewer.ui.window import Window

if TYPE_CHECKING:
    from viewer.calibration.live import LiveCalibration
    from viewer.live.server import Server
    from viewer.ui.interface import Interface

_FRAMES_AFTER_INPUT = 3
"""ImGui lays out over a few frames."""
_SHORTEST_FRAME_S = 1 / 240
_LONGEST_STEP_S = 0.5
_PROGRESS_S = 0.08
_TOOLTIP_S = 0.6
_SIGNAL_S = 0.25
"""Python sees Ctrl+C only between waits."""
_FIRST_PICTURE_S = 0.2
"""A picture that takes longer to read is waited for in the window, which shows the progress."""


class Loop:
    def __init__(
        self,
        window: Window,
        library: Library,
        messages: Messages,
        server: "Server | None",
        *,
        whole_pixels: bool,
        inbox: Inbox | None = None,
    ) -> None:
        self._window, library.wake = window, window.wake
        pipeline = Pipeline((1, 1), ctx=window.ctx, realtime=True)
        pipeline.monitor = window.monitor
        self.session = Session(
            pipeline, library, messages, server, whole_pixels=whole_pixels, inbox=inbox
        )
        self.session.on_request = self._on_request
        self.ui = Ui(window, self.session)
        self._interface: Interface | None = None
        self._heap = Heap()
        self._keeper: Keeper | None = None
        self._restorations = 0
        self._monitor: str | None = None
        """Whose profile is in use, if profiles are."""
        self._is_starting = True
        self._door = ExitStack()
        # Not time.monotonic: on Windows, before Python 3.13, it ticks once in 16 ms.
        self._last_s = time.perf_counter()

    def close(self) -> None:
        self._door.close()
        if self._interface:
            self._interface.close()
        if self._keeper:
            self._keeper.finish()
        self.session.close()

    def keep_session(self) -> None:
        """From now on, for `--resume` and the recent files."""
        session = self.session

        def worth_keeping() -> State[Any] | None:
            names = [entry.name for entry in session.state.pictures if entry.is_file]
            is_untouched = names == [DEFAULT_INPUT] and not session.history.done
            is_passing = self.ui.calibration or self._is_starting
            return None if not names or is_untouched or is_passing else session.snapshot()

        self._keeper = keeper = Keeper(worth_keeping, session.say)
        session.on_leaving, session.on_opened = keeper.finish, note_opened
        self.ui.kept_file = lambda: keeper.path

    def calibrate(self, live: "LiveCalibration") -> None:
        self._opened_interface().calibrate(live)

    def follow_monitor(self, chosen: Collection[str] = ()) -> None:
        """Take up the profile of the monitor that the window is on, now and whenever it moves."""
        self._window.has_moved = False
        if (name := self._window.monitor_name) != self._monitor:
            self._monitor, looks = name, self.session.looks
            self.session.attempt(
                lambda: looks.take_profile(profile_for_monitor(name) or {}, chosen)
            )
            self.session.history.accept()

    def run(self, *, takes_requests: bool = False) -> None:
        session, window = self.session, self._window
        if session.current and session.current.job:
            session.current.job.wait(_FIRST_PICTURE_S)
        session.library.poll([session.current])
        self._pass_over_bad_first()
        session.history.clear()
        self._resize()
        window.show()
        if session.current and session.current.picture and not self.ui.calibration:
            self._show_first_picture()
        interface, window.on_refresh = self._opened_interface(), self.frame
        frames_owed = _FRAMES_AFTER_INPUT
        while not (window.should_close or session.inbox.wants_closing):
            started_s = time.perf_counter()
            busy = self.frame()
            self._pass_over_bad_first()
            self._heap.is_owed = True
            self._do_chores(is_at_rest=False)
            if takes_requests:  # after the first frame, which it would only delay
                takes_requests = False
                session.attempt(lambda: self._door.enter_context(closing(Door(session.inbox.ask))))
            frames_owed = _FRAMES_AFTER_INPUT if interface.has_input else frames_owed - 1
            if (busy or frames_owed > 0) and not window.is_minimised:
                time.sleep(max(_SHORTEST_FRAME_S - (time.perf_counter() - started_s), 0))
                window.wait(0)
            elif not session.inbox.wants_closing:
                frames_owed = _FRAMES_AFTER_INPUT if self._sleep(interface) else 1
                self._last_s = time.perf_counter() - 1 / 60

    def frame(self) -> bool:
        """Returns whether another must follow at once."""
        ui, session, window = self.ui, self.session, self._window
        interface, started_s = self._opened_interface(), time.perf_counter()
        dt_s, self._last_s = min(started_s - self._last_s, _LONGEST_STEP_S), started_s
        if window.is_minimised:
            window.take_wake()
            session.update(session.size, 0.0)
            return False
        presses = interface.begin_frame()
        session.pipeline.monitor = window.monitor
        window.dithers = session.settings["display.dither"]
        dropped, window.dropped = window.dropped, []
        if dropped:
            session.open(dropped, dropped=True)
        if window.has_moved and self._monitor and not ui.calibration:
            self.follow_monitor()
        busy = interface.take_keys(presses)

        if self._restorations != session.restorations:
            self._take_up_restored()
        self._arrange(interface.size_px)
        busy |= interface.draw_parts(dt_s)

        drawn_before = session.pipeline.frames_drawn
        busy |= session.update(ui.places.canvas_size, dt_s)
        busy |= interface.end_frame()
        if not interface.is_button_held:  # A drag is one step.
            session.history.note()
        if self._keeper:
            self._keeper.touch()
        shown = session.seen.entry
        window.set_title(f"{one_line(shown.label)} - scanout" if shown else "scanout")
        if session.pipeline.frames_drawn != drawn_before:
            self._note_frame(time.perf_counter() - started_s)
            busy = True  # the panel shows this frame's numbers on the next
        return busy

    def _show_first_picture(self) -> None:
        """Before ImGui and the controls are imported, which takes as long as drawing it."""
        ui, session, window = self.ui, self.session, self._window
        started_s = time.perf_counter()
        session.pipeline.monitor, window.dithers = (
            window.monitor,
            session.settings["display.dither"],
        )
        self._arrange(window.size_px)
        session.update(ui.places.canvas_size, 0.0)
        if session.pipeline.frames_drawn and len(ui.panes()) == 1:
            window.present(partial(draw_first_picture, ui))
        self._note_frame(time.perf_counter() - started_s)

    def _opened_interface(self) -> "Interface":
        if self._interface is None:
            from viewer.ui.interface import Interface

            self._interface, self._last_s = Interface(self.ui), time.perf_counter()
        return self._interface

    def _arrange(self, size_px: tuple[int, int]) -> None:
        ui = self.ui
        ui.places = places.arrange(ui, size_px)
        ui.layout.cell_caption_px = round(ui.px(theme.CELL_CAPTION_HEIGHT))
        if not self._window.is_full_screen:
            ui.layout.window = size_px

    def _do_chores(self, *, is_at_rest: bool) -> None:
        if self._keeper:
            self._keeper.poll()
        if is_at_rest and self._heap.is_due and not self.session.state.pictures:
            self.session.pipeline.device.programs.forget_passes()  # most of what is still held
        self._heap.tidy(may_pause=is_at_rest)

    def _resize(self) -> None:
        self._restorations = self.session.restorations
        self._window.resize_around(partial(places.margins, self.ui), self.ui.layout.window)

    def _take_up_restored(self) -> None:
        """Another session has come, with a window's size and a monitor's profile of its own."""
        self.ui.offers_start = self.ui.has_browsed = False
        self._window.picture_size = None
        if not self._window.is_full_screen:
            self._resize()
        self._restorations = self.session.restorations
        if self._monitor:
            self._monitor = None
            self.follow_monitor()

    def _on_request(self, request: Request) -> None:
        if request.hides_panel:
            self.ui.layout.shows_panels = False
        if not self._is_starting:
            self._window.come_forward()

    def _note_frame(self, frame_s: float) -> None:
        pipeline, readout = self.session.pipeline, self.session.pipeline.readout
        self.ui.frame_ms = 1000 * frame_s
        self.ui.negativity_history.append((readout.negativity, readout.softening))
        if pipeline.governor and readout.is_moving:
            pipeline.governor.observe(frame_s, pipeline.settings["sampling.frame_time"] / 1000)

    def _sleep(self, interface: "Interface") -> bool:
        """Until an event comes, or something is due. Returns whether it was an event."""
        now_s, session = time.monotonic(), self.session
        due_s = [each.until_s - now_s for each in session.messages if each.until_s > now_s]
        if session.progress is not None or session.tasks:
            due_s.append(_PROGRESS_S)
        if interface.awaits_tooltip:
            due_s.append(_TOOLTIP_S)
        until_s = time.perf_counter() + min(due_s, default=float("inf"))
        while (left_s := until_s - time.perf_counter()) > 0:
            timeout_s, before_s = min(left_s, _SIGNAL_S), time.perf_counter()
            self._window.wait(timeout_s)
            if time.perf_counter() - before_s < timeout_s or interface.has_events:
                return True
            self._do_chores(is_at_rest=True)
        return False

    def _pass_over_bad_first(self) -> None:
        """Until something has been shown, a bad file gives way to the next, or ends the run."""
        session = self.session
        entry, entries = session.current, session.library.entries
        if not self._is_starting or session.server or session.restorations or entry is None:
            self._is_starting = False
        elif (
            isinstance(entry.picture, FallbackLayer)
            and entries == [entry]
            and entry.selector is None
        ):
            raise entry.picture.refusal or ScanoutError("no such layer")
        elif entry.picture:
            self._is_starting = False
        elif entry.error and all(each.error for each in entries):
            raise entries[0].error or ScanoutError("nothing to show")
        elif entry.error:
            session.step(1)
