"""The `scanout` command. Each module here is one subcommand, with `add_arguments` and `run`."""

import argparse
import difflib
import gc
import importlib
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

import viewer
from viewer.errors import ScanoutError, UsageError, printable
from viewer.stopping import temporary_files_removed_if_stopped

_COMMANDS = {
    "render": "write the picture to a file, with no window or display",
    "info": "describe an image file",
    "compare": "measure pictures against a reference, for a table, a figure or a page",
    "merge": "merge bracketed exposures into one HDR picture",
    "calibrate": "fit the filter to a display, by watching it through a camera",
    "settings": "list every setting that --set and presets take",
    "bench": "time the pipeline on this GPU",
    "doctor": "report the driver and the versions, and test each pass",
}
_HEADLESS_COMMANDS = ("render", "compare", "bench", "doctor")
_EPILOG = """\
commands (each has its own --help):
{commands}

examples:
  scanout                                  a built-in 3D scene
  scanout Desk.exr                         a picture, already well exposed
  scanout render Desk.exr -o desk.png      the same picture, into a file
  scanout render shot.####.exr -o shot.####.png --exposure -1

In the window, ? lists the keys."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def say(message: object) -> None:
    """One line on stderr."""
    print("scanout:", printable(" ".join(str(message).splitlines())), file=sys.stderr)


@contextmanager
def _gpu_chosen(choice: str | None) -> Iterator[None]:
    if choice is None:
        yield
        return
    from viewer.gpu.context import GPU_VARIABLE

    before = os.environ.get(GPU_VARIABLE, "")
    os.environ[GPU_VARIABLE] = choice
    try:
        yield
    finally:
        os.environ[GPU_VARIABLE] = before


def _refuse_misspelt_command(word: str) -> None:
    """Else it would be taken for a file, and the error would be about something else."""
    near = difflib.get_close_matches(word, _COMMANDS, 1, 0.75) if word.isalpha() else []
    if near and not os.path.lexists(word):
        raise UsageError(f"{word}: no such command or file; the nearest command is {near[0]}")


def _with_names_protected(words: list[str]) -> list[str]:
    """After `--` a word is a name. `parse_intermixed_args` forgets that before Python 3.13."""
    start = words.index("--") + 1 if "--" in words else len(words)
    names = (f".{os.sep}{word}" if word.startswith("-") else word for word in words[start:])
    return [*words[:start], *names]


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # A legacy code page has no × or 夜.
    gc.set_threshold(150_000)  # Imports make about 80,000 objects, and no garbage.
    # Or from NumPy's import on, each of its library's threads spins for a tenth of a second.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    words = list(sys.argv[1:] if argv is None else argv)
    if sys.platform == "win32" and any({"*", "?"} & set(word) for word in words):
        from viewer.formats.inputs import with_wildcards_expanded

        words = with_wildcards_expanded(words)
    if words and words[0] in _COMMANDS:
        name = words.pop(0)
        parser = _Parser(prog=f"scanout {name}", description=_COMMANDS[name])
    else:
        name = "window"
        commands = "\n".join(f"  {command:10}{text}" for command, text in _COMMANDS.items())
        parser = _Parser(
            prog="scanout",
            description="View HDR images and 3D scenes, exposed automatically.",
            epilog=_EPILOG.format(commands=commands),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    parser.add_argument("--version", action="version", version=f"scanout {viewer.__version__}")
    try:
        if name == "window" and words:
            _refuse_misspelt_command(words[0])
        command = importlib.import_module(f"viewer.cli.{name}")
        command.add_arguments(parser)
        if name in _HEADLESS_COMMANDS:
            parser.add_argument(
                "--gpu",
                metavar="NUMBER_OR_NAME",
                help="one of those that `scanout doctor` lists (default: the best)",
            )
        arguments = parser.parse_intermixed_args(_with_names_protected(words))
        with _gpu_chosen(getattr(arguments, "gpu", None)), temporary_files_removed_if_stopped():
            status = command.run(arguments)
        sys.stdout.flush()
    except ScanoutError as error:
        say(error)
        return 2 if isinstance(error, UsageError) else 1
    except MemoryError:
        say("out of memory: try a smaller picture or --size")
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `scanout settings | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return status
