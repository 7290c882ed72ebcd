"""What leaves the window: screenshots, saved pictures, and the command line of a view."""

import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from viewer.errors import ScanoutError
from viewer.formats import (
    FLOAT_SUFFIXES,
    check_hdr_writable,
    check_writable,
    write_atomically,
    write_new,
)
from viewer.formats.inputs import refuse_overwriting
from viewer.gpu.device import Size
from viewer.pipeline import Pipeline
from viewer.pipeline.saving import Export, fill_long_side, with_long_side, writing_job
from viewer.session import stored
from viewer.session.entry import Entry
from viewer.session.layers import lacked_layer
from viewer.session.panes import composed
from viewer.session.session import Session
from viewer.settings import SETTINGS, Settings, files_named_by
from viewer.settings.presets import screenshot_text
from viewer.sources.opening import Picture, as_shown, natural_size

_USUAL_EXPORT = Export()


def picture_of(session: Session) -> Picture:
    if session.slot.picture is None:
        raise ScanoutError("there is no picture")
    return session.slot.picture


def look(session: Session) -> Settings:
    """The settings that give this picture again: with a locked curve, and the layer's real name."""
    settings, entry = session.pipeline.look(), session.shown
    if entry and session.pipeline.opened.paths:  # `auto` traces more in a window than in a file.
        settings["scene.light"] = "traced"
    if settings["image.layer"] and entry and (image := entry.image):
        is_loose = lacked_layer(image) or "," in settings["image.layer"]
        is_main = is_loose and image.layer in ("RGB", "RGBA", entry.main_layer)
        settings["image.layer"] = "" if is_main else image.layer
    return settings


def screenshot(session: Session, has_captions: bool = False) -> None:
    from viewer.session.lettered import with_captions  # Pillow is slow to import.

    picture_of(session)
    pixels = with_captions(session) if has_captions else composed(session.panes(), session.size)
    text = screenshot_text(look(session))
    session.say(f"Saved {write_new(Path.cwd(), 'scanout', pixels, text=text).name}", "saved")


def is_alone(session: Session) -> bool:
    """Whether the selected picture is all that is on the screen."""
    return [pane.role for pane in session.panes()] == ["main"]


def pixels_to_copy(session: Session) -> np.ndarray:
    """All of an image, at its own size. Of a scene, a wipe or a grid, what is on the screen."""
    size = session.pipeline.with_legend(natural_size(as_shown(picture_of(session), look(session))))
    if not (is_alone(session) and session.pipeline.view):
        return composed(session.panes(), session.size)
    with _redrawn(session, size, whole=True) as pipeline:
        return pipeline.read_ordinary()


def check_destinations(session: Session, paths: list[str], export: Export) -> None:
    for path in paths:
        (check_hdr_writable if export.hdr else check_writable)(path)
    refuse_overwriting(paths, files_in_use(session))


def files_in_use(session: Session) -> list[str]:
    """What no output may replace."""
    state = session.state
    settings = state.look, state.pinned or {}, *(entry.settings for entry in state.pictures)
    names = [name for entry in state.pictures for name in entry.files]
    names += [name for each in settings for name in files_named_by(each)]
    return [*names, *session.looks.preset_files, *[str(session.file)] * bool(session.file)]


def is_own_session(session: Session, path: str) -> bool:
    """Whether that is the file it came from, and no other window has written to it since."""
    return bool(session.file) and stored.stamp(Path(path)) == session.file_stamp


def save_session(session: Session, path: str) -> None:
    stored.refuse_replacing(path)
    state = session.snapshot()
    write_atomically(path, stored.as_text(state, Path(path)).encode())
    session.take_file(Path(path))
    session.on_opened([path])
    session.say(f"Saved {path}", "saved")
    if unsaved := [entry.label for entry in session.state.pictures if not entry.is_file]:
        session.say(ScanoutError(f"Left out, for want of a file: {', '.join(unsaved)}"))


def stem_of(entry: Entry) -> str:
    return Path(entry.name).stem.replace(":", "-").replace("#", "").rstrip(".") or "scanout"


def save(
    session: Session, path: str, size: Size, *, whole: bool, export: Export = _USUAL_EXPORT
) -> None:
    """The suffix chooses the display image or the float framebuffer, which keeps alpha.

    The picture is taken now, and the file is encoded on a thread.
    """
    check_destinations(session, [path], export)

    def job_of(pipeline: Pipeline) -> Callable[[], None]:
        if Path(path).suffix.lower() in FLOAT_SUFFIXES:
            pipeline.leave_out_legend()
        return (whole_writing_job if whole else writing_job)(pipeline, path, export)

    def finish(_: object) -> None:
        session.say(f"Saved {path}", "saved")

    shown, title = session.pipeline, f"Saving {Path(path).name}"
    if not shown.opened.paths or (size == shown.size and not whole):
        with _redrawn(session, size, whole=whole) as pipeline:
            write = job_of(pipeline)
        session.tasks.start(title, lambda _: write(), finish)
        return
    model, settings = picture_of(session), look(session)
    settings["view.position"] = () if whole else shown.readout.position

    def trace_anew(progress: Callable[[float], None]) -> None:
        """It may take minutes, so it has a context of its own."""
        with Pipeline(size, settings) as own:
            own.source = model
            own.opened.on_progress = progress
            job_of(own)()

    session.tasks.start(title, trace_anew, finish)


def whole_writing_job(pipeline: Pipeline, path: str, export: Export) -> Callable[[], None]:
    """The pipeline's size is taken for the picture's, and a legend goes beside that."""
    size = pipeline.size
    if Path(path).suffix.lower() in FLOAT_SUFFIXES:
        pipeline.leave_out_legend()
    pipeline.size = pipeline.with_legend(size)
    if pipeline.view and size == with_long_side(pipeline.view.picture_size, max(size)):
        fill_long_side(pipeline, max(size))
    return writing_job(pipeline, path, export)


def command_line(session: Session) -> str:
    """The `scanout` command that opens this view."""
    entry, settings = session.active, look(session)
    name = entry and (entry.frames[entry.player.index] if entry.player else entry.name)
    if name and name.startswith(("-", ":")):  # or it would be taken for a flag or a layer
        name = f"./{name}"
    words = ["scanout", name or "", "--size", "{}x{}".format(*session.pipeline.size)]
    if session.slot.picture:
        settings["view.position"] = session.pipeline.readout.position
    # What the default preset sets is named too, or a window would put it back.
    for key in settings.changed() | session.looks.default_preset:
        words += ["--set", f"{key}={SETTINGS[key].format(settings[key], exact=True)}"]
    if sys.platform == "win32":
        return " ".join(f'"{word}"' for word in words if word)
    return shlex.join(filter(None, words))


@contextmanager
def _redrawn(session: Session, size: Size, *, whole: bool) -> Iterator[Pipeline]:
    """The picture at another size: all of it, or the present view."""
    shown = session.pipeline
    if shown.opened.paths and size == shown.size and not whole:  # Tracing it again would be slow.
        yield shown
        return
    with Pipeline(size, look(session), shown.ctx) as pipeline:
        pipeline.source = picture_of(session)
        if not whole or shown.readout.borrows_curve:
            pipeline.borrow_curve(shown)
        if not whole and shown.view:
            scale = min(new / old for new, old in zip(size, shown.size, strict=True))
            view = pipeline.opened.view = replace(shown.view, frame_size=size)
            view.zoom_to(shown.view.zoom * scale)
        elif not whole:
            pipeline.opened.take_view_of(shown.opened)
        yield pipeline
