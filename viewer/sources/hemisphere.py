"""All that lies ahead of a scene's camera, drawn on the five faces of half a cube."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

import moderngl
import numpy as np

from viewer.formats import Image
from viewer.formats.encoding.projection import Projection
from viewer.formats.pixels.tags import Scale
from viewer.gpu.canvases import Canvases
from viewer.gpu.device import Device, Rect, Size, read_pixels
from viewer.gpu.pacing import Pacer
from viewer.gpu.samples import SampleBuffer
from viewer.photometry.marks import Measurable
from viewer.photometry.surroundings import PEAK_NITS, Surroundings
from viewer.records import record
from viewer.sources.camera import Pose
from viewer.sources.scene import Scene, Tracer
from viewer.sources.tracing import Tracing, View

_FACE_PX = 384
"""So that the sun's disc cannot fall between the pixels."""
_CLOSE_UP_PX, _CLOSE_UP_DEG = 192, 3.0
"""The brightest place is drawn again, since a few pixels say little of a disc's size."""
_TRACED_PIXEL_PX, _PATHS = 3, 16
"""Paths are averaged over larger pixels. A denoiser would lose some of the light."""

Snapshot = Callable[[Pose, Size], np.ndarray]


@record
class Face:
    pixels: np.ndarray
    projection: Projection
    axes: np.ndarray
    """Its right, up and forward, in those of the eye."""


def draw_view(
    device: Device, scene: Scene, tracer: Tracer | None, pose: Pose, size: Size
) -> np.ndarray:
    """Traced, it has fewer pixels. The scene's camera is put back afterwards."""
    if tracer:
        size = size[0] // _TRACED_PIXEL_PX, size[1] // _TRACED_PIXEL_PX
    with ExitStack() as stack:
        stack.callback(setattr, scene.camera, "pose", scene.camera.pose)
        stack.callback((canvases := Canvases(device)).release)
        scene.camera.pose = pose
        matrix = scene.camera.clip_from_world(size)
        target = canvases.target(size, light="4f4", z="depth")
        target.framebuffer.use()
        target.framebuffer.clear()
        if tracer:
            view = View(SampleBuffer(size, Rect(0, 0, *size), ()), [target], [matrix])
            tracing = Tracing(device, Pacer(device), tracer, view, _PATHS, "off")
            stack.callback(tracing.release)
            tracing.finish()
        else:
            device.ctx.enable_only(moderngl.DEPTH_TEST)
            stack.callback(device.ctx.enable_only, moderngl.NOTHING)
            scene.draw(matrix)
        return read_pixels(target.texture)[..., :3]


def draw_faces(snapshot: Snapshot, eye: Pose, scale: Scale) -> list[Face]:
    """The last may be a close-up. Only this part needs OpenGL."""

    def face(forward: np.ndarray, up: np.ndarray, fov_deg: float, size: Size) -> Face:
        pose = replace(eye.facing(forward @ eye.axes, up @ eye.axes), fov_deg=fov_deg, aspect=0.0)
        projection = Projection.centred("perspective", fov_deg, (size[0] / size[1], 1))
        return Face(snapshot(pose, size), projection, pose.axes @ eye.axes.T)

    right, up, forward = np.eye(3)
    faces = [face(forward, up, 90, (_FACE_PX, _FACE_PX))]
    for side in (right, -right, up, -up):
        whole = face(side, forward, 90, (_FACE_PX, _FACE_PX))
        upper = whole.projection.through(np.diag([1, 0.5, 1]))
        faces.append(Face(whole.pixels[: len(whole.pixels) // 2], upper, whole.axes))
    best = max(faces, key=lambda each: each.pixels[..., 1].max())
    if best.pixels[..., 1].max() * scale.per_unit >= PEAK_NITS:
        height, width = best.pixels.shape[:2]
        y, x = divmod(int(best.pixels[..., 1].argmax()), width)
        towards = best.projection.directions((x + 0.5) / width, (y + 0.5) / height) @ best.axes
        across = np.cross(towards, best.axes[0])
        across /= np.linalg.norm(across)
        faces.append(face(towards, across, _CLOSE_UP_DEG, (_CLOSE_UP_PX, _CLOSE_UP_PX)))
    return faces


def surroundings_of(faces: list[Face], scale: Scale) -> Surroundings:
    def of(face: Face) -> Surroundings:
        image = Image(face.pixels, (face.pixels.shape[1], face.pixels.shape[0]))
        found = Surroundings.of(Measurable(image, scale, face.projection)).facing(face.axes.T)
        return found._replace(places=found.places[:, :0])

    whole = Surroundings.joined([of(face) for face in faces[:5]])
    for face in faces[5:]:
        close, least_cosine = of(face), math.cos(math.radians(_CLOSE_UP_DEG) / 2)
        coarse, fine = (each.directions @ face.axes[2] for each in (whole, close))
        parts = whole.where(coarse < least_cosine), close.where(fine >= least_cosine)
        whole = Surroundings.joined(parts)
    return whole
