"""Group the channels of an OpenEXR file into layers, name them, and choose among them."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from viewer.formats.exr.header import Part
from viewer.formats.pixels.layers import unknown_layer
from viewer.formats.pixels.passes import (
    BEAUTY_WORDS,
    COLOUR_KINDS,
    LIGHT_KINDS,
    Kind,
    kind_by_name,
    words_of,
)
from viewer.records import record

_SPELLED_OUT = {"red": "r", "green": "g", "blue": "b", "alpha": "a"}
# Channels that belong together, tried in this order.
_GROUPS: tuple[tuple[Kind, tuple[str, ...]], ...] = (
    ("rgb", ("r", "g", "b")),
    ("chroma", ("y", "ry", "by")),
    ("data", ("x", "y", "z")),
    ("data", ("u", "v", "w")),
    ("data", ("0", "1", "2")),
    ("data", ("x", "y")),
    ("data", ("u", "v")),
    ("rgb", ("r", "g")),
    ("grey", ("y",)),
)
_GREY_CHANNELS = ("r", "g", "b", "l", "luminance", "grey", "gray")
# A fourth number of a vector, or the channel in which Blender marks where a UV is valid.
_FOURTH_ROLES = ("a", "w")


@record
class Layer:
    name: str
    part: Part
    prefix: str
    """What the names of its channels share, before the last dot."""
    kind: Kind
    channels: tuple[str, ...]
    alpha: str | None = None
    unshown: tuple[str, ...] = ()
    """Channels that belong to it and are seen only when selected alone, such as a vector's W."""

    @property
    def all_channels(self) -> tuple[str, ...]:
        return (*self.channels, self.alpha) if self.alpha else self.channels

    @property
    def view(self) -> str:
        """In a multi-view part, the view is the prefix's last word; no prefix is the first view."""
        views = self.part.texts("multiView")
        if views and not self.prefix:
            return views[0]
        return word if (word := _suffix(self.prefix)) in views else self.part.text("view")


def list_layers(parts: list[Part]) -> list[Layer]:
    layers: dict[str, Layer] = {}
    for part in parts:
        own = list(_layers_of(part, part.text("name") if len(parts) > 1 else ""))
        for layer in own:
            name = layer.name
            if len(parts) > 1:
                part_name = part.text("name") or f"part{part.index}"
                if len(own) == 1:
                    name = part_name
                elif not f"{name}.".startswith(f"{part_name}."):
                    name = f"{part_name}.{name}"
            while name in layers:
                name += "+"
            layers[name] = replace(layer, name=name)
    return list(layers.values())


def single_channels(layers: list[Layer]) -> list[Layer]:
    """Each channel as a layer of its own, holding the stored values."""
    has_parts = any(layer.part.index for layer in layers)
    singles = []
    for layer in layers:
        for channel in (*layer.all_channels, *layer.unshown):
            name = f"{layer.name}.{_suffix(channel)}" if has_parts else channel
            kind: Kind = "grey" if layer.kind in LIGHT_KINDS else layer.kind
            if channel == layer.alpha:
                kind = "mask"
            elif channel in (layer.channels[1:] if layer.kind == "chroma" else layer.unshown):
                kind = "data"
            if has_parts and len(layer.all_channels) == 1:
                name = layer.name
            singles.append(Layer(name, layer.part, layer.prefix, kind, (channel,)))
    return singles


def choose_layer(layers: list[Layer], name: str) -> Layer:
    """By the name of a layer, a channel, a part, a view or a prefix; exact case first."""
    first_part = layers[0].part
    main_view = next(iter(first_part.texts("multiView")), first_part.text("view"))
    by_rank = sorted(layers, key=lambda layer: _default_rank(layer, main_view))
    if not name:
        return by_rank[0]
    singles = single_channels(layers)
    names = [(layer.name, layer) for layer in (*layers, *singles)]
    for layer in by_rank:
        names += [(alias, layer) for alias in (layer.part.text("name"), layer.view, layer.prefix)]
    # A bare channel name, which many parts may have, means the one in the default view.
    for single in sorted(singles, key=lambda single: single.view != by_rank[0].view):
        names.append((single.channels[0], single))
    for normalise in (str, str.casefold):
        for candidate, layer in names:
            if normalise(candidate) == normalise(name):
                return layer
    raise unknown_layer(name, [each.name for each in layers], [each.name for each in singles])


def matte_names(part: Part) -> set[str]:
    """Of its Cryptomattes, which may be called anything."""
    keys = (
        key for key in part.attributes if key.startswith("cryptomatte/") and key[-5:] == "/name"
    )
    return set(map(part.text, keys)) - {""}


def _default_rank(layer: Layer, main_view: str) -> tuple[bool, ...]:
    """Lowest for the picture that the file is about. Ties go to the first in the file."""
    prefix = layer.prefix if layer.kind != "spectral" else layer.prefix.rpartition(".")[0]
    words = set(words_of(_pass_name(prefix, layer.part)))
    part_words = set(words_of(_pass_name(layer.part.text("name"), layer.part)))
    return (
        layer.kind not in LIGHT_KINDS,
        bool(words) and not words <= BEAUTY_WORDS,
        layer.view not in ("", main_view),
        layer.kind == "grey" or len(layer.channels) < 3,
        layer.kind == "spectral",
        bool(words),
        bool(part_words) and not part_words & BEAUTY_WORDS,
    )


def _pass_name(name: str, part: Part) -> str:
    """Of "ViewLayer.Normal.left", "Normal": names of scenes and views say nothing of content."""
    views = (*part.texts("multiView"), part.text("view"))
    return next((word for word in reversed(name.split(".")) if word not in views), "")


def _layers_of(part: Part, part_name: str) -> Iterator[Layer]:
    by_prefix: dict[str, list[str]] = {"": []}
    for channel in part.channels:
        by_prefix.setdefault(channel.rpartition(".")[0], []).append(channel)

    mattes = matte_names(part)
    for prefix, siblings in by_prefix.items():
        is_plain = not prefix or prefix in part.texts("multiView")
        named_kind = kind_by_name(_pass_name(prefix, part) or _pass_name(part_name, part))
        if part.text("colorInteropID") == "data":
            named_kind = named_kind or "data"
        if prefix[:-2] in mattes:
            named_kind = "id"
        has_group = False
        families = _families(siblings)
        for (kind, roles), members in itertools.product(_GROUPS, families):
            if not all(role in members for role in roles):
                continue
            channels = tuple(members.pop(role) for role in roles)
            if roles == ("x", "y", "z") and is_plain and not has_group:
                kind = "xyz"
            if part.channels[channels[0]].dtype.kind == "u" and len(channels) == 1:
                kind = "id"
            if kind != "chroma" and (named_kind != "factor" or kind != "id"):
                kind = named_kind or kind
            alpha = members.pop("a", None) if kind in COLOUR_KINDS else None
            # With no prefix, an A is the whole picture's.
            fourth = _FOURTH_ROLES if prefix and kind not in COLOUR_KINDS else ()
            unshown = tuple(members.pop(role) for role in fourth if role in members)
            letters = "".join(_suffix(channel)[0] for channel in (*channels, alpha) if channel)
            letters = letters if len(families) > 1 else letters.upper()
            letters = letters.replace("YRB", "YC") if len(letters) > 1 else channels[0]
            name = (f"{prefix}.{_suffix(letters)}" if has_group else prefix) if prefix else letters
            yield Layer(name, part, prefix, kind, channels, alpha, unshown)
            has_group = True
        for role, channel in (member for members in families for member in members.items()):
            name = prefix if prefix and len(siblings) == 1 else channel
            lone_kind = _lone_kind(role, part.channels[channel].dtype.kind == "u", named_kind)
            yield Layer(name, part, prefix, lone_kind, (channel,))


def _families(channels: list[str]) -> list[dict[str, str]]:
    """Channels by role. Where two have one role, as `Y` and `y` do, each spelling keeps apart."""
    roles = [_SPELLED_OUT.get(suffix := _suffix(each).lower(), suffix) for each in channels]
    if len(set(roles)) == len(roles):
        return [dict(zip(roles, channels, strict=True))]
    families: dict[object, dict[str, str]] = {}
    for role, channel in zip(roles, channels, strict=True):
        suffix = _suffix(channel)
        spelling = "." in channel, suffix.isupper(), suffix.islower(), suffix.lower() == role
        is_taken = role in families.get(spelling, ())
        families.setdefault(channel if is_taken else spelling, {})[role] = channel
    return list(families.values())


def _lone_kind(role: str, is_integer: bool, named_kind: Kind | None) -> Kind:
    if is_integer:
        return "id"
    if role == "a":
        return "data" if named_kind else "mask"
    if role in _GREY_CHANNELS:
        return named_kind or "grey"
    kinds = named_kind, kind_by_name(role)
    return "id" if "id" in kinds else "factor" if "factor" in kinds else "data"


def _suffix(name: str) -> str:
    return name.rpartition(".")[2]
