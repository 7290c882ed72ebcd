"""`scanout [INPUT...]`: the window. Its short flags are tev's."""

import argparse
import os
from dataclasses import replace
from pathlib import Path

import viewer
from viewer.cli import say
from viewer.cli.options import (
    DEFAULT_INPUTS,
    add_picture_arguments,
    given_keys,
    given_settings,
    parse_fps,
    preset_files,
    settings_from,
)
from viewer.cli.window_tev_flags import add_flags_of_tev
from viewer.errors import FileError, NoDisplayError, UsageError
from viewer.formats import write_new
from viewer.formats.inputs import expand, is_built_in
from viewer.live import DEFAULT_PORT, parse_listen
from viewer.session import one_window, stored
from viewer.session.heap import return_freed_memory
from viewer.session.kept import kept_sessions
from viewer.session.request import Input, Request
from viewer.settings import SETTINGS, Settings
from viewer.settings.effects import idle_notices
from viewer.settings.presets import screenshot_text
from viewer.ui.app import Kept, run_window


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_picture_arguments(parser)
    parser.add_argument("--fps", type=parse_fps, help="of a sequence or a folder (default 24)")
    parser.add_argument(
        "--listen",
        nargs="?",
        const=str(DEFAULT_PORT),
        metavar="[HOST:]PORT",
        help=f"take live renders by tev's protocol (default: this machine only, {DEFAULT_PORT})",
    )
    parser.add_argument(
        "--bits", type=int, choices=(8, 10), help="of the window (default: the monitor's)"
    )
    parser.add_argument("--resume", action="store_true", help="bring back the last session")
    parser.add_argument(
        "--sequences", action="store_true", help="take numbered files for the frames of sequences"
    )
    add_flags_of_tev(parser)


def run(arguments: argparse.Namespace) -> int:
    listen = None if arguments.listen is None else parse_listen(arguments.listen)
    problems: list[Exception] = []
    settings = settings_from(arguments, problems.append)
    request = _request(arguments, settings, has_default_input=not (listen or arguments.resume))
    was_taken = _wants_running_window(arguments, problems) and _hand_over(request, problems)
    for problem in (*problems, *idle_notices(settings, given_keys(arguments))):
        say(problem)
    if was_taken:
        return 0
    request, session = _without_session(request, problems, resumes=arguments.resume)
    return_freed_memory()
    try:
        run_window(
            [],
            settings,
            arguments.size,
            fps=arguments.fps,
            bits=arguments.bits,
            request=request,
            listen=listen,
            problems=problems,
            uses_profile=arguments.display is None,
            uses_default_preset=not arguments.preset,
            kept=session,
            offers_start=arguments.inputs is DEFAULT_INPUTS and not (listen or session),
            preset_files=preset_files(arguments),
        )
    except NoDisplayError as error:
        if session and session.file:
            raise NoDisplayError(f"{error}; `scanout render` draws a session without one") from None
        if not request.inputs:
            raise
        path = _render_still(request.inputs[0], settings, arguments.size)
        say(f"{error}, so a still was rendered instead")
        print(path)
    return 0


def _without_session(
    request: Request, problems: list[Exception], *, resumes: bool
) -> tuple[Request, Kept | None]:
    """The request's other inputs, and the session that it names or that is resumed."""
    names = [each.name for each in request.inputs if stored.is_session(each.name)]
    if len(names) + resumes > 1:
        raise UsageError("a window holds one session: name one file, or give --resume")
    others = replace(request, inputs=tuple(i for i in request.inputs if i.name not in names))
    if names:
        return others, Kept(stored.read_state(names[0]), Path(names[0]))
    if not resumes:
        return request, None

    def pass_over(error: FileError) -> None:
        problems.append(FileError(f"{error}; it was left as it is"))
        say(problems[-1])

    for _, state in kept_sessions(pass_over):
        return request, Kept(state, None)
    raise FileError("there is no session to resume")


def _request(
    arguments: argparse.Namespace, settings: Settings, *, has_default_input: bool
) -> Request:
    picture_filter, _, layer_filter = arguments.filter.partition(":")
    words = [] if arguments.inputs is DEFAULT_INPUTS else arguments.inputs
    selector, inputs = layer_filter or None, list[Input]()
    for word in words:
        if word.startswith(":") and not os.path.lexists(word):
            selector = word[1:]
            # Those before it keep their main layer.
            inputs = [Input(name, own or "") for name, own in inputs]
        else:
            inputs.append(Input(word, selector))
    if words and (last := words[-1]).startswith(":") and not os.path.lexists(last):
        raise UsageError(f"{last} selects a layer in the files that follow it, and none does")
    if not inputs and has_default_input:
        inputs = [Input(name) for name in DEFAULT_INPUTS]
    return Request(
        tuple(inputs),
        given_settings(arguments, settings),
        recursive=arguments.recursive,
        follows_new_files=arguments.watch,
        plays=arguments.play,
        picture_filter=picture_filter,
        layer_filter=layer_filter,
        metric=arguments.metric,
        hides_panel=arguments.hide_ui,
        as_sequences=arguments.sequences,
    )


def _wants_running_window(arguments: argparse.Namespace, problems: list[Exception]) -> bool:
    """What only a new window can do opens one."""
    only_new = {"--size": arguments.size, "--listen": arguments.listen, "--bits": arguments.bits}
    only_new |= {"--fps": arguments.fps, "--resume": arguments.resume or None}
    flag = next((flag for flag, value in only_new.items() if value is not None), None)
    if flag and arguments.new is False:
        say(f"--no-new has no effect: {flag} needs a new window")
    if flag or arguments.inputs is DEFAULT_INPUTS:
        return False
    try:
        return one_window.is_the_default() if arguments.new is None else not arguments.new
    except FileError as error:
        problems.append(error)
        return False


def _hand_over(request: Request, problems: list[Exception]) -> bool:
    """The running window has another working folder, and nobody would see its exit status."""
    for name, _ in request.inputs:
        if not (is_built_in(name) or Path(name).exists() or expand(name)[0].name != name):
            raise FileError(f"{name}: no such file")
    inputs = tuple(Input(_absolute(name), selector) for name, selector in request.inputs)
    paths = {
        key: _absolute(value)
        for key, value in request.settings.items()
        if SETTINGS[key].names_file and os.path.isfile(value)  # noqa: PTH113
    }
    try:
        return one_window.hand_over(
            replace(request, inputs=inputs, settings=request.settings | paths)
        )
    except FileError as error:
        problems.append(error)
        return False


def _absolute(name: str) -> str:
    return name if is_built_in(name) else str(Path(name).absolute())


def _render_still(given: Input, settings: Settings, size: tuple[int, int] | None) -> Path:
    from viewer.session.layers import FallbackLayer, read_layer

    name = expand(given.name)[0].name
    picture = read_layer(
        lambda layer: viewer.load(name, settings={**settings, "image.layer": layer}),
        given.selector or settings["image.layer"],
        loosely=bool(given.selector),
    )
    if isinstance(picture, FallbackLayer) and picture.refusal:
        raise picture.refusal
    pixels = viewer.tonemap(picture, {**settings, "display.gamut": "srgb"}, size=size)
    return write_new(Path.cwd(), "scanout", pixels, text=screenshot_text(settings))
