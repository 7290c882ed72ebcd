"""One layer, asked of pictures that may have it under another name, or not at all."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace

from viewer.errors import FileError
from viewer.formats import Image
from viewer.formats.pixels.layers import CHANNEL_LETTERS, select_channel
from viewer.sources.opening import Picture

Reader = Callable[[str], Picture]
"""Gives a layer by its exact name, or raises FileError."""


@dataclass(frozen=True, eq=False)
class FallbackLayer(Image):
    """A picture's main layer, in the place of one that it does not have."""

    lacked: str = ""
    refusal: FileError | None = None


def lacked_layer(picture: Picture | None) -> str:
    return picture.lacked if isinstance(picture, FallbackLayer) else ""


def read_layer(read: Reader, layer: str, *, loosely: bool = False) -> Picture:
    """`loosely` takes the name as one of tev's selectors, which need not be exact."""
    try:
        return read(layer)
    except FileError as error:
        if not layer:
            raise
        refusal = error
    main = read("")
    if not isinstance(main, Image) or layer in (*main.layers, *main.channels):
        raise refusal
    if loosely and (match := _selected_by(layer, main)) is not None:
        return read(match) if match else main
    values = {each.name: getattr(main, each.name) for each in fields(Image)}
    return FallbackLayer(**values, lacked=layer, refusal=refusal)


def reader_of(picture: Picture) -> Reader:
    """For a picture with no file. It has the one layer that was given, and its channels."""
    if not isinstance(picture, Image):
        return lambda _: picture
    whole = replace(picture, layers=(), channels=()) if len(picture.layers) > 1 else picture

    def read(layer: str) -> Picture:
        letters = CHANNEL_LETTERS[whole.pixels.shape[2]]
        if layer in ("", whole.layer, letters):
            return whole
        if layer.upper() in tuple(letters):
            return select_channel(whole, layer)
        raise FileError(f"{picture.name}: no layer '{layer}'")

    return read


def holds_words(name: str, words: str) -> bool:
    return all(word in name.casefold() for word in words.casefold().split())


def _selected_by(selector: str, main: Image) -> str | None:
    """`R,G,B` and `albedo.R,albedo.G` list a layer's channels. Other words are parts of a name."""
    terms = [term for term in re.split(r"\s*,\s*", selector.strip().casefold()) if term]
    prefixes, _, suffixes = zip(*(term.rpartition(".") for term in terms or [""]), strict=True)
    if len(terms) > 1 and len(set(prefixes)) == 1 and all(len(each) == 1 for each in suffixes):
        if not prefixes[0] and set(suffixes) <= set("rgba"):
            return ""
        terms = [prefixes[0] or "".join(suffixes)]
    for term in terms:
        # The shortest name that holds it is the nearest: `diffuse`, and not `diffuse_indirect`.
        for names in (main.layers, main.channels):
            if matches := [name for name in names if holds_words(name, term)]:
                return min(matches, key=len)
    return None
