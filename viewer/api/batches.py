"""From what a caller passes to single pictures."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from viewer.errors import ArrayError
from viewer.formats import as_numpy, split_batch
from viewer.formats.pixels.arrays import channels_last
from viewer.sources.opening import Picture


def is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def single(given: Any) -> str | Picture | np.ndarray:
    """A path's name, a loaded picture, or an array on the host. Raises ArrayError."""
    if isinstance(given, np.lib.npyio.NpzFile) and given.zip and given.zip.filename:
        return given.zip.filename
    if isinstance(given, Mapping):
        raise ArrayError("a dictionary is several pictures: pass one of its values, or a list")
    if is_path(given):
        return os.fspath(given)
    return given if isinstance(given, Picture) else channels_last(as_numpy(given))


def members(given: Any) -> list[Any] | None:
    """Those of a batch, or of a list of pictures with channels. None for one picture."""
    is_list = isinstance(given, list | tuple) and len(given) > 0
    if is_list and all(len(getattr(each, "shape", ())) >= 3 for each in given):
        return list(given)
    return split_batch(given)


def named(given: Any, name: str) -> Iterator[tuple[str, Any]]:
    """A dictionary has names of its own, and a batch's members are `name[0]` and so on."""
    if isinstance(given, Mapping):
        for key, each in given.items():
            yield from named(each, str(key))
    elif batch := members(given):
        yield from ((f"{name}[{index}]", each) for index, each in enumerate(batch))
    else:
        yield name, given
