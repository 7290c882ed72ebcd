"""A session with no window, which gives the canvas that a window would show of it."""

import time
from collections.abc import Callable, Collection
from contextlib import ExitStack, closing

import numpy as np

from viewer.errors import FileError
from viewer.formats.inputs import is_built_in
from viewer.formats.models import is_model
from viewer.gpu.device import Size
from viewer.output import Output
from viewer.pipeline import Pipeline
from viewer.pipeline.joined import Joined
from viewer.pipeline.outputs import for_read
from viewer.session import saving
from viewer.session.lettered import burn_into
from viewer.session.library import Library
from viewer.session.messages import Messages
from viewer.session.panes import composed
from viewer.session.session import Session
from viewer.session.state import Listed, State
from viewer.settings import Settings
from viewer.settings.presets import screenshot_text

_LONG_S = 100.0
"""In which any adaptation comes to rest."""
_PAUSE_S = 0.002


class Offscreen(Joined):
    """Its OpenGL context is current until it is closed."""

    def __init__(self, state: State[Listed], size: Size) -> None:
        self.messages, picture = Messages(), state.selected
        # A window gathers more samples of a scene at rest than `render` takes of one.
        name, own = (picture.name, picture.settings) if picture else ("", {})
        is_scene = is_built_in(name) or is_model(name) or "image.panorama" in own
        with ExitStack() as stack:
            library = stack.enter_context(closing(Library(Settings(), None, self.messages.say)))
            library.restore(state)
            owner = stack.enter_context(Pipeline((1, 1)))
            stack.enter_context(owner.device.active())
            pipeline = Pipeline(size, ctx=owner.ctx, realtime=bool(is_scene))
            self.session = stack.enter_context(closing(Session(pipeline, library, self.messages)))
            self.session.take_up_restored(None)
            self.session.comparison.measures.wants_scores = False
            self.messages.clear()
            self._stack = stack.pop_all()
        super().__init__(pipeline, size)
        self.burn_ins: Collection[str] | None = None
        """If set, these are written into what is read, and so is the legend of errors."""

    def read(self, bits: int = 8) -> np.ndarray:
        return self.read_for(for_read(self.settings, bits))

    def read_for(self, output: Output) -> np.ndarray:
        pixels = super().read_for(output)
        if self.burn_ins is not None and output.bits == 8:
            burn_into(pixels, self.session, self.burn_ins)
        return pixels

    def rest(self) -> None:
        """Draw the picture as the window shows it in the end. Raises FileError if it cannot."""
        self._arrive()
        self.session.pipeline.opened.animated = False
        while self.session.update(self.size, _LONG_S):
            self._raise_problems()
        self._arrive()

    def play_to(self, number: int, dt_s: float) -> None:
        """Draw that frame, `dt_s` after the last."""
        self.session.release_curve()
        self.session.state.frame = number
        self._arrive()
        self.session.update(self.size, dt_s)

    def close(self) -> None:
        self._stack.close()

    def _arrive(self) -> None:
        session = self.session
        while True:
            session.update(self.size, 0.0)
            self._raise_problems()
            if not session.is_waiting:
                return
            time.sleep(_PAUSE_S)

    def _raise_problems(self) -> None:
        """A picture with a part missing would be taken for the whole."""
        session = self.session
        if session.current is None:
            raise FileError("the session has no picture")
        problems = [entry.error for entry in (session.current, *session.beside()) if entry.error]
        for problem in (*problems, *(each.text for each in self.messages if each.is_problem)):
            self.messages.clear()
            raise FileError(str(problem))

    def record(self) -> dict[str, str]:
        return screenshot_text(saving.look(self.session))

    def _joined(self, read: Callable[[Pipeline], np.ndarray]) -> np.ndarray:
        return composed(self.session.panes(), self.size, read)
