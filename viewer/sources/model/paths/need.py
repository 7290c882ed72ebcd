"""Whether direct light alone would be plainly wrong: indoors, or where surfaces are the lamps."""

import math

import moderngl
import numpy as np

from viewer.gpu.canvases import Canvases
from viewer.gpu.device import Device, read_pixels
from viewer.records import record
from viewer.sources.camera import Camera, Pose
from viewer.sources.model.looks import Pass
from viewer.sources.model.painter import Inputs, Painter
from viewer.sources.model.paths.lights import mean_emission

INDOORS_SHARE = 0.7
"""Of all directions. On open ground a half is hidden."""
_TELLING_SHARE, _LAMP_CONTRAST = 0.2, 4.0
_FACE_PX = 16
_FACES_DEG = ((0, 0), (90, 0), (180, 0), (270, 0), (0, 90), (0, -90))
_AREA_TRIANGLES = 256
"""Of each mesh, from which its area is judged."""


def enclosed_share(device: Device, painter: Painter, camera: Camera, radius: float) -> float:
    """Of the directions from the camera, those in which it meets a lit, opaque surface."""
    placement, position = painter.placement, camera.pose.position
    parts = painter.parts_where(lambda k: k.is_lit and k.casts and k.is_solid and not k.transmits)
    parts = parts[placement.is_shown[parts] & ~placement.is_dome[parts]]
    corners = placement.boxes[parts, :, :3].reshape(-1, 3)
    if not ((corners < position).any(axis=0) & (corners > position).any(axis=0)).all():
        return 0.0
    canvases = Canvases(device)
    cube = canvases.target((len(_FACES_DEG) * _FACE_PX, _FACE_PX), hidden="4f1")
    cube.framebuffer.use()
    cube.framebuffer.clear()
    device.ctx.enable_only(moderngl.NOTHING)
    for number, angles_deg in enumerate(_FACES_DEG):
        face = Camera(Pose(position, *angles_deg, 1.0, 90.0), (1e-5 * radius, 4 * radius))
        clip_from_world = face.clip_from_world((_FACE_PX, _FACE_PX))
        cube.framebuffer.viewport = number * _FACE_PX, 0, _FACE_PX, _FACE_PX
        seen, inputs = placement.in_view(parts, clip_from_world), Inputs({}, {"mip_bias": 0.0})
        painter.draw(seen, Pass.DEPTH, clip_from_world, inputs, from_light=True)
    share = float((read_pixels(cube.texture)[..., 3] > 0).mean())
    canvases.release()
    return share


@record
class Glow:
    lux: float = 0.0
    """All that is emitted, spread over all lit surfaces."""
    brightest_nits: float = 0.0
    has_dark_surfaces: bool = True
    """Whether most of the model emits little, and so is lit by the rest."""

    def tells_against(self, others_lux: float) -> bool:
        """A label that glows about as bright as lit paper is no lamp."""
        is_lamp = math.pi * self.brightest_nits > _LAMP_CONTRAST * others_lux
        return is_lamp and self.has_dark_surfaces and self.lux > _TELLING_SHARE * others_lux


def measure_glow(painter: Painter) -> Glow:
    nits = np.array([mean_emission(look) for look in painter.looks])
    if not nits.any():
        return Glow()
    placement, areas = painter.placement, np.zeros(len(nits))
    for number, parts in placement.parts.by_mesh():
        mesh = painter.looks[number].mesh
        if mesh.corner_count == 3:
            stride = math.ceil(len(mesh.elements) / _AREA_TRIANGLES)
            corners = mesh.positions[mesh.elements[::stride]]
            shown = parts[placement.is_shown[parts]]
            matrices = placement.world_from_stored[shown[:16], None, :3, :3]
            edges = (corners[:, 1:] - corners[:, :1]) @ matrices
            sizes = np.linalg.norm(np.cross(edges[..., 0, :], edges[..., 1, :]), axis=-1)
            areas[number] = sizes.mean() / 2 * len(mesh.elements) * len(shown) if len(shown) else 0
    is_lit = np.array([look.is_lit for look in painter.looks])
    lit_area = max(areas[is_lit].sum(), 1e-300)
    is_dark = is_lit & (nits < 0.1 * nits.max())
    lux = min(math.pi * (areas @ nits) / lit_area, 1e30)
    return Glow(lux, nits.max(), bool(areas[is_dark].sum() > lit_area / 2))
