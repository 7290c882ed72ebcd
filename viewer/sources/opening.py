"""From what the user names or passes to a source."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import moderngl

from viewer.compare.metrics import ErrorImage, ErrorPixels
from viewer.formats import Image, Override, image_from_array, read_image
from viewer.formats.inputs import is_built_in
from viewer.formats.models import Model, is_model, read_model
from viewer.formats.models.animation import chosen_clip, number_of
from viewer.formats.models.reading import counts
from viewer.formats.models.tree import named_nodes, terms_of
from viewer.formats.pixels.cropping import cropped
from viewer.gpu.device import Device, Size
from viewer.settings import Settings
from viewer.settings.scene import LAYERS, layer_named
from viewer.sources.built_ins import BuiltIn
from viewer.sources.errors import ErrorSource
from viewer.sources.image import ImageSource, TextureSource, shown_size
from viewer.sources.rendered import SceneSource
from viewer.sources.source import Source
from viewer.sources.streamed import StreamedSource, is_streamed

Picture: TypeAlias = Image | Model | BuiltIn
"""Something decoded and ready to show, with nothing on the GPU yet."""
SCENE_SIZE = (1280, 720)


def load(
    path: str | os.PathLike[str],
    *,
    settings: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Picture:
    """Read an image or a model, or name a built-in, for `Pipeline.source`. Needs no OpenGL."""
    return _load(os.fspath(path), Settings(settings), progress, defers=False)


def load_to_draw(
    name: str, settings: Settings, progress: Callable[[float], None] | None = None
) -> Picture:
    """As `load`, for a picture whose pixels only the GPU will see. They are converted late."""
    defers = not settings["image.panorama"]
    return as_shown(_load(name, settings, progress, defers=defers), settings)


def _load(
    name: str, values: Settings, progress: Callable[[float], None] | None, *, defers: bool
) -> Picture:
    if is_built_in(name):
        return BuiltIn(name.lower()).preload()
    if is_model(name):
        return _load_model(name, values, progress)
    return read_image(
        name,
        layer=values["image.layer"],
        max_pixels=round(values["image.max_megapixels"] * 1e6),
        progress=progress,
        override=replace(_override(values), defers=defers),
    )


def _override(settings: Settings) -> Override:
    return Override(settings["image.primaries"], settings["image.transfer"], settings["image.bits"])


def _load_model(name: str, settings: Settings, progress: Callable[[float], None] | None) -> Model:
    from viewer.sources.model.environment import load_environment

    model = read_model(name, progress=progress)
    # Now, so that the first frame need not wait.
    load_environment(settings["scene.environment"], settings["scene.sky"])
    return replace(model, notices=(*model.notices, *_unmet_choices(model, settings)))


def _unmet_choices(model: Model, settings: Settings) -> Iterator[str]:
    if (wanted := settings["scene.camera"]) and model.camera_index(wanted) is None:
        names = ", ".join(camera.name for camera in model.cameras) or "none"
        has = names if isinstance(wanted, str) else len(model.cameras)
        yield f"it has no camera {wanted!r} (it has {has}), so it is framed whole"
    if (wanted := settings["image.layer"]) and not layer_named(wanted):
        yield f"it has no layer {wanted!r} (it has {', '.join(LAYERS)})"
    for term in terms_of(f"{settings['scene.hide']},{settings['scene.only']}"):
        if not named_nodes(model, term):
            yield f"it has no part {term!r}; `scanout info` lists its parts"
    if settings["scene.light"] == "traced":
        yield from _untraced(model)
    if chosen_clip(model.clips, wanted := settings["scene.clip"]) is None:
        yield f"it has no clip {wanted!r} (it has {len(model.clips)}), so the default plays"
    if (wanted := settings["scene.variant"]) and number_of(wanted, model.variants) is None:
        yield f"it has no variant {wanted!r} (it has {', '.join(model.variants) or 'none'})"


def _untraced(model: Model) -> Iterator[str]:
    from viewer.sources.model.paths.triangles import MAX_TRIANGLES

    found = counts(model)
    if not 0 < found["triangles"] <= MAX_TRIANGLES:
        yield f"its light is direct: only 1 to {MAX_TRIANGLES:,} triangles can be traced"
    elif found["lines"] or found["points"]:
        yield "its lines and points are left out, since traced light cannot meet them"


def as_shown(picture: Picture, settings: Mapping[str, Any]) -> Picture:
    """Cropped and turned. An error view is made from pictures that have been."""
    is_plain = isinstance(picture, Image) and not isinstance(picture, ErrorImage)
    return cropped(picture, settings) if is_plain else picture  # type: ignore[arg-type]


def natural_size(picture: object) -> Size:
    return shown_size(picture) if isinstance(picture, Image) else SCENE_SIZE


def as_picture(given: Any, settings: Settings) -> Picture:
    """A path is read and an array is wrapped."""
    if isinstance(given, str | os.PathLike):
        given = load(given, settings=settings)
    elif not isinstance(given, Picture):
        given = image_from_array(given, _override(settings))
    return as_shown(given, settings)


def open_source(device: Device, given: Any, settings: Settings) -> Source:
    if isinstance(given, Source):
        return given
    if isinstance(given, moderngl.Texture):
        return TextureSource(device, given)
    picture = as_picture(given, settings)
    if isinstance(picture, BuiltIn):
        return SceneSource(device, picture.name, picture.create(device))
    if isinstance(picture, Model):
        from viewer.sources.model.staging import ModelScene

        return SceneSource(device, picture.name, ModelScene(device, picture, settings))
    if isinstance(picture.pixels, ErrorPixels) and not settings["image.panorama"]:
        return ErrorSource(device, picture)
    if settings["image.panorama"]:
        from viewer.sources.model.panorama import looking_around

        source = SceneSource(device, picture.name, looking_around(device, picture, settings))
        source.image = picture
        return source
    if is_streamed(picture) and not device.realtime:
        return StreamedSource(device, picture)
    return ImageSource(device, picture)
