"""`scanout render NAME.scanout`: the canvas as the window showed it, or the frames of its range.

A wipe, a grid or burn-ins of plain inputs are drawn as a session of those.
"""

import argparse
import math
from collections.abc import Iterator
from contextlib import ExitStack, closing

from viewer.cli.options import given_settings
from viewer.cli.render_console import Console
from viewer.cli.render_plan import Step, named
from viewer.errors import FileError, UsageError
from viewer.formats.inputs import expand
from viewer.formats.numbering import as_runs, is_pattern, without_number
from viewer.pipeline.saving import with_long_side
from viewer.pipeline.video import is_video
from viewer.session import saving, stored
from viewer.session.grid import GAP_PX, MOST_CELLS
from viewer.session.offscreen import Offscreen
from viewer.session.state import Listed, Look, State, own_part, shared_part
from viewer.settings import Settings
from viewer.sources.opening import SCENE_SIZE, load, natural_size

_WIDEST_GRID_PX = 3840


class SessionShot:
    """The command line's settings, size and frames stand above the session's."""

    def __init__(self, stack: ExitStack, arguments: argparse.Namespace, given: Settings) -> None:
        self._name, *others = arguments.inputs
        self._plays = False
        if not any(map(stored.is_session, arguments.inputs)):
            state = _state_of_inputs(arguments, given)
        elif others:
            raise UsageError("a session is rendered alone: give no other input")
        else:
            state = stored.read_state(self._name)
        if arguments.wipe and not (state.reference or state.pinned):
            raise UsageError("--wipe needs two inputs, or a session that has a reference")
        if arguments.wipe or arguments.grid:
            state.comparison, state.grid = "wipe", "pictures" if arguments.grid else "off"
        values = given_settings(arguments, given)
        shown_at = state.layout.canvas or SCENE_SIZE
        size = arguments.size or with_long_side(shown_at, arguments.long_side)
        if size != shown_at and len(position := state.look["view.position"]) == 3:
            scale = min(new / old for new, old in zip(size, shown_at, strict=True))
            state.look["view.position"] = position[0] * scale, *position[1:]
            state.fit = state.fit and "fill"
        state.fit = "" if "view.position" in values else state.fit
        state.look.update(shared_part(values))
        for picture in state.pictures:
            picture.settings = own_part(picture.settings | values)
        self.canvas = stack.enter_context(closing(Offscreen(state, size)))
        if arguments.burn_in or is_video(arguments.output):
            self.canvas.burn_ins = arguments.burn_in
        session = self.canvas.session
        self.files_in_use = [self._name, *saving.files_in_use(session)]
        entry = session.timeline.entry
        self.fps = arguments.fps or state.fps or (entry and entry.fps) or session.library.fps

    def steps(self, template: str, frames: range | None) -> list[Step]:
        """A video, a name with #### or --frames ask for a sequence's frames."""
        timeline, stem = self.canvas.session.timeline, without_number(self._name)
        entry = timeline.entry
        self._plays = bool(entry and (frames or is_video(template) or is_pattern(template)))
        if entry and self._plays:
            numbers = entry.numbers if frames else [entry.numbers[index] for index in timeline.span]
            numbers = [n for n in numbers if is_video(template) or n not in entry.gaps]
        elif frames:
            raise UsageError(f"{self._name}: --frames needs a sequence, and it shows none")
        else:
            numbers = [1 if timeline.number is None else timeline.number]
        steps = [Step(self._name, number, 0, stem) for number in numbers]
        return [s for s in named(steps, template, frames, has_numbers=self._plays) if s.output]

    def frames(self, steps: list[Step], console: Console) -> Iterator[tuple[Step, Offscreen]]:
        canvas, session = self.canvas, self.canvas.session
        try:
            for step in steps:
                if step is steps[0]:
                    self._start_at(step.number)
                else:
                    canvas.play_to(step.number, 1 / self.fps)
                yield step, canvas
                console.count_frame()
        except FileError as error:
            raise FileError(f"{self._name}: {error}") from None
        for fault in filter(None, (each.error for each in session.state.pictures)):
            console.say(f"{self._name}: it lists a picture that is missing. {fault}")
        if self._plays and (entry := session.timeline.entry) and entry.gaps:
            what = f"{self._name}: {entry.label}" if stored.is_session(self._name) else entry.name
            console.say(f"{what} lacks frames {as_runs(entry.gaps)}")

    def _start_at(self, number: int) -> None:
        """A curve that was held for stepping belongs to the one frame."""
        state = self.canvas.session.state
        if self._plays:
            state.frame = number
            if not state.look["adaptation.lock"]:
                state.look["adaptation.held"] = ""
        self.canvas.rest()


def _state_of_inputs(arguments: argparse.Namespace, settings: Settings) -> State[Listed]:
    names, inputs = [], [expand(name) for name in arguments.inputs]
    for name, items in zip(arguments.inputs, inputs, strict=True):
        names += [name] if items[0].number is not None else [item.name for item in items]
    most = MOST_CELLS if arguments.grid else 2 if arguments.wipe else 1
    if len(names) > most:
        limits = f"--burn-in alone takes one, --wipe two and --grid up to {MOST_CELLS}"
        raise UsageError(f"these are {len(names)} pictures or sequences: {limits}")
    pictures = [Listed(name=name) for name in names]
    state = State(Look({}), pictures, pictures[0], fit="fill")
    state.reference = pictures[1] if arguments.wipe and pictures[1:] else None
    width, height = natural_size(load(inputs[0][0].name, settings=settings))
    columns = math.ceil(len(names) ** 0.5) if arguments.grid else 1
    rows = math.ceil(len(names) / columns) if arguments.grid else 1
    scale = min(_WIDEST_GRID_PX / columns / width, 1) if arguments.grid else 1
    state.layout.canvas = (
        columns * (round(scale * width) + GAP_PX) - GAP_PX,
        rows * (round(scale * height) + GAP_PX) - GAP_PX,
    )
    return state
