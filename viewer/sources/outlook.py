"""How a source's frame looks out on the world, and what its values stand for."""

from dataclasses import replace

import numpy as np

from viewer.formats.encoding.projection import Projection
from viewer.formats.pixels.tags import Scale
from viewer.gpu.device import Rect, Size
from viewer.photometry.in_force import FLIP, perspective, projection_in_force, scale_in_force
from viewer.settings import Settings
from viewer.sources.camera import Pose
from viewer.sources.source import Source


def shows_light(source: Source, settings: Settings) -> bool:
    """Whether the frame holds light, and not depth or other data."""
    is_depth = source.camera and settings["view.show"] == "depth"
    return not (is_depth or source.data_range)


def scale_of(source: Source, settings: Settings) -> Scale:
    """The one that every readout uses."""
    if not shows_light(source, settings):
        return Scale()
    stated = Scale(source.nits_per_unit, "cd/m²") if source.nits_per_unit else Scale()
    return scale_in_force(Scale.of(source.image) if source.image else stated, settings)


def projection_of(
    source: Source, settings: Settings, frame_size: Size, area: Rect | None = None
) -> Projection | None:
    """Of an area of the frame, or all of it. None if nobody has stated one."""
    part = _frame_from_area(frame_size, area)
    if source.camera:
        pose = source.camera.pose
        return None if pose.orthographic else camera_projection(pose, frame_size).through(part)
    whole = source.image and projection_in_force(source.image, settings)
    return whole.through(_picture_from_frame(source, settings) @ part) if whole else None


def assumed_projection(source: Source, settings: Settings, size: Size, area: Rect) -> Projection:
    """`vision.field_of_view` across the whole picture."""
    if not source.view:
        return perspective(area[2:], settings)
    whole = perspective(source.view.picture_size, settings)
    return whole.through(_view_from_frame(source) @ _frame_from_area(size, area))


def camera_projection(pose: Pose, frame_size: Size) -> Projection:
    aspect = frame_size[0] / frame_size[1]
    height = max(pose.aspect / aspect, 1)
    centred = Projection.centred("perspective", pose.fov_deg, (aspect * height, height))
    _, up, forward = (tuple(axis) for axis in pose.axes.tolist())
    return replace(centred, position=pose.position, forward=forward, up=up)


def _frame_from_area(frame_size: Size, area: Rect | None) -> np.ndarray:
    """These matrices act on shares, across and down."""
    width, height = frame_size
    x, y, columns, rows = area or (0, 0, width, height)
    return _affine(columns / width, rows / height, x / width, 1 - (y + rows) / height)


def _view_from_frame(source: Source) -> np.ndarray:
    view = source.view
    assert view is not None
    shown = np.multiply(view.picture_size, view.zoom)
    return _affine(*(view.frame_size / shown), *(np.negative(view.corner_px) / shown))


def _picture_from_frame(source: Source, settings: Settings) -> np.ndarray:
    flip = FLIP if settings["image.flip"] else np.eye(3)
    return flip @ _view_from_frame(source)


def _affine(x_scale: float, y_scale: float, x: float, y: float) -> np.ndarray:
    return np.array([(x_scale, 0, x), (0, y_scale, y), (0, 0, 1)])
