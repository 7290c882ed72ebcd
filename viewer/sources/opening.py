"""From what the user names or passes to a source."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import moderngl

from viewer.formats import Image, image_from_array, read_image
from viewer.gpu.device import Device
from viewer.settings import Settings
from viewer.sources.built_ins import BuiltIn, is_built_in
from viewer.sources.image import ImageSource, TextureSource
from viewer.sources.scene import SceneSource
from viewer.sources.source import Source


def load(
    path: str | os.PathLike[str],
    *,
    settings: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Image | BuiltIn:
    """Read an image file, or name a built-in scene, for `Pipeline.source`. Needs no OpenGL."""
    name = os.fspath(path)
    if is_built_in(name):
        return BuiltIn(name.lower())
    values = Settings(settings)
    max_pixels = round(values["image.max_megapixels"] * 1e6)
    return read_image(name, layer=values["image.layer"], max_pixels=max_pixels, progress=progress)


def as_picture(given: Any, settings: Settings) -> Image | BuiltIn:
    """A path is read and an array is wrapped."""
    if isinstance(given, str | os.PathLike):
        return load(given, settings=settings)
    return given if isinstance(given, Image | BuiltIn) else image_from_array(given)


def open_source(device: Device, given: Any, settings: Settings) -> Source:
    if isinstance(given, Source):
        return given
    if isinstance(given, moderngl.Texture):
        return TextureSource(device, given)
    picture = as_picture(given, settings)
    if isinstance(picture, Image):
        return ImageSource(device, picture)
    return SceneSource(device, picture.name, picture.create(device))
