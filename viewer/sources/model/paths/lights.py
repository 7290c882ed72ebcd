"""Tables from which the environment and the emissive triangles are drawn by their brightness.

Each is a lottery: a list of equally likely tickets, of which a bright thing holds many. So a draw
is one fetch and keeps a sequence's even spread. What holds no ticket is found by bouncing.
"""

import math
from functools import lru_cache

import numpy as np

from viewer.colour import REC709_LUMINANCE, linear_from_srgb
from viewer.records import record
from viewer.sources.model.environment import Environment
from viewer.sources.model.latlong import polar_angles
from viewer.sources.model.looks import Look
from viewer.sources.model.paths.hierarchy import morton_order
from viewer.sources.model.paths.triangles import Flag, Triangles, uv_sets

TICKET_ROW = 512
_SKY_TICKETS, _EMITTER_TICKETS = 2**20, 2**16
_LUMINANCE = np.array(REC709_LUMINANCE, np.float32)
_PROBES = np.array([(2, 2, 2), (4, 1, 1), (1, 4, 1), (1, 1, 4)]) / 6
"""Where on a triangle its emissive texture is looked at."""


@record(eq=False)
class Lottery:
    tickets: np.ndarray
    """The number of each one's holder."""
    chances: np.ndarray
    """Of each holder."""


def _lottery(weights: np.ndarray, order: np.ndarray, count: int) -> Lottery:
    ends = np.cumsum(weights[order], dtype=float)
    tickets = order[np.searchsorted(ends, (np.arange(count) + 0.5) * (ends[-1] / count))]
    return Lottery(tickets, np.bincount(tickets, minlength=len(weights)) / count)


@lru_cache(maxsize=1)
def sky_lottery(environment: Environment) -> dict[str, np.ndarray]:
    """Of the squares of four texels in a lat-long image, as the shader's two textures."""
    light = environment.reflections[0][..., :3]
    weights = (light @ _LUMINANCE + 1e-30) * np.sin(polar_angles(len(light)))[:, None]
    weights = weights.reshape(len(light) // 2, 2, -1, 2).sum(axis=(1, 3))
    order = morton_order(np.indices(weights.shape).reshape(2, -1).T)
    drawn = _lottery(weights.ravel(), order, _SKY_TICKETS)
    chances = drawn.chances.reshape(weights.shape).repeat(2, axis=0).repeat(2, axis=1)
    return {
        "sky_tickets": drawn.tickets.astype(np.float32).reshape(-1, TICKET_ROW, 1),
        "sky": np.dstack([light, chances * weights.size]).astype(np.float32),
    }


def emitter_lottery(triangles: Triangles, looks: list[Look]) -> Lottery | None:
    """Its chances are for each unit of area. None if nothing shines."""
    nits = np.zeros(len(triangles.looks))
    for number, look in enumerate(looks):
        if brightness := _brightness(look):
            own = np.flatnonzero(triangles.looks == number)
            nits[own] = brightness
            if len(own) and (texture := look.textures.get("emissive")):
                first = 2 * uv_sets(look).index(texture.uv_set)
                uv = _PROBES @ triangles.attributes["uv"][own, :, first : first + 2]
                nits[own] *= _texture_shares(look, uv)
    shining = np.flatnonzero(nits * ~(triangles.flags & Flag.BACKDROP).astype(bool))
    corners, areas = triangles.corners[shining].astype(float), np.zeros_like(nits)
    edges = corners[:, 1:] - corners[:, :1]
    areas[shining] = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) / 2
    if not (areas * nits).any():
        return None
    drawn = _lottery(areas * nits, shining[morton_order(corners.mean(axis=1))], _EMITTER_TICKETS)
    return Lottery(drawn.tickets, drawn.chances / np.maximum(areas, 1e-30))


def mean_emission(look: Look) -> float:
    """The luminance of its surface, counted once for each side that shines."""
    brightness = _brightness(look)
    return (
        brightness * _mean_texel(look) if brightness and "emissive" in look.textures else brightness
    )


def _brightness(look: Look) -> float:
    sides = (look.mesh.corner_count == 3) * (1 + look.material.double_sided)
    return sides * float(look.factors[1, :3] @ _LUMINANCE)


def _mean_texel(look: Look) -> float:
    codes = look.textures["emissive"].bitmap.codes
    stride = max(math.isqrt(codes.size // 2**16), 1)
    return float(_luminance(codes[::stride, ::stride]).mean())


def _texture_shares(look: Look, uv: np.ndarray) -> np.ndarray:
    """A guess for each triangle, which is never 0, since the probes may miss its light."""
    texture = look.textures["emissive"]
    matrix, (height, width, _) = np.array(texture.uv_transform), texture.bitmap.codes.shape
    x, y = (np.nan_to_num((uv @ matrix[:2] + matrix[2]) % 1) * (width, height)).astype(int).T
    seen = _luminance(texture.bitmap.codes[y % height, x % width]).mean(axis=0)
    return seen + 0.1 * _mean_texel(look)


def _luminance(codes: np.ndarray) -> np.ndarray:
    return linear_from_srgb(np.arange(256) / 255)[codes[..., :3]] @ _LUMINANCE
