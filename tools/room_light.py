"""Monte Carlo estimates of the illuminance, in lux, on each texel of the room."""

from collections.abc import Iterator

import numpy as np

from tools.texels import Texels
from tools.tracer import Tracer, dot
from viewer.colour import REC709_LUMINANCE
from viewer.sources.scenes import room_plan as plan
from viewer.sources.scenes.mesh import unit

_LIFT_M = 0.0008
_FAR_M = 100.0
_NEAR_WINDOW_M = 0.3
"""Nearer than this, the windows fill so much of the view that rays find them unaided."""
_LUMINANCE = np.array(REC709_LUMINANCE, np.float32)


class RoomLight:
    def __init__(self, texels: Texels, panorama_nits: np.ndarray) -> None:
        """The panorama's columns go round from +z through -x; its rows are even steps of y."""
        self._texels, self._panorama = texels, panorama_nits
        self._tracer = Tracer(texels)
        self._random = np.random.default_rng(0)
        self._origins = texels.position + _LIFT_M * texels.normal
        self._is_indoors = texels.position[:, 2] > plan.FRONT + _NEAR_WINDOW_M
        self._far_m = np.full(texels.count, _FAR_M, np.float32)

    def _points(self, count: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """A Fibonacci lattice in the unit square, shifted at random for each texel."""
        shift = self._random.random((2, self._texels.count), np.float32)
        for index in range(count):
            yield (index + shift[0]) / count, (index * 0.618034 % 1 + shift[1]) % 1

    def _outdoors(self, rays: np.ndarray) -> np.ndarray:
        height, width, _ = self._panorama.shape
        column = (np.arctan2(rays[:, 0], -rays[:, 2]) / (2 * np.pi) + 0.5) * (width - 0.01)
        row = (rays[:, 1] / 2 + 0.5) * (height - 0.01)
        return self._panorama[row.astype(int), column.astype(int)]

    def _toward(self, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Directions, distances, and cosines at the texels."""
        offsets = targets.astype(np.float32, copy=False) - self._origins
        distance_m = np.sqrt(dot(offsets, offsets)) + 1e-6
        rays = offsets / distance_m[:, None]
        return rays, distance_m, np.maximum(dot(rays, self._texels.normal), 0)

    def sun(self, count: int) -> np.ndarray:
        texels, lit = self._texels, np.zeros(self._texels.count)
        cosine = np.maximum(texels.normal @ plan.TO_SUN, 0)
        rays = np.tile(plan.TO_SUN, (texels.count, 1))
        for u, v in self._points(count):
            spread = (u[:, None] - 0.5) * texels.across + (v[:, None] - 0.5) * texels.up
            lit += self._tracer.is_clear(self._origins + spread / 2, rays, cosine > 0, self._far_m)
        return np.outer(lit * cosine / count, plan.SUN_LUX)

    def lamps(self, count: int) -> np.ndarray:
        lux = np.zeros(self._texels.count)
        for lamp in plan.LAMPS:
            for u, v in self._points(count):
                on_bulb = lamp.position + plan.BULB_RADIUS * _on_sphere(u, v)
                rays, distance_m, cosine = self._toward(on_bulb)
                clear = self._tracer.is_clear(self._origins, rays, cosine > 0, distance_m)
                falloff = 4 * np.pi * np.maximum(distance_m, plan.BULB_RADIUS) ** 2
                lux += clear * cosine * lamp.lumens / falloff
        return np.outer(lux / count, plan.LAMP_TINT)

    def windows(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The sky's light on indoor texels, and the share of the windows that each one sees."""
        lux = np.zeros((self._texels.count, 3), np.float32)
        seen, possible = np.zeros((2, self._texels.count))
        for left, right in plan.WINDOW_SPANS:
            width, height = right - left, plan.LINTEL - plan.SILL
            for u, v in self._points(count):
                targets = [left + width * u, plan.SILL + height * v, np.full_like(u, plan.FRONT)]
                rays, distance_m, cosine = self._toward(np.stack(targets, axis=1))
                weight = cosine * np.maximum(-rays[:, 2], 0) * width * height / distance_m**2
                clear = self._tracer.is_clear(self._origins, rays, weight > 0, self._far_m)
                lux += self._outdoors(rays) * (weight * clear * self._is_indoors)[:, None]
                seen += weight * clear
                possible += weight
        return lux / count, seen / np.maximum(possible, 1e-9)

    def bounce(self, nits: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The light from surfaces of these luminances, and which texels are not buried in a solid.

        Half the rays go out by cosine and half aim at bright texels, such as the sun's patches.
        They are combined by the balance heuristic: each sample is f / (p_cosine + p_aimed).
        """
        texels, nits = self._texels, nits.astype(np.float32)
        luminance = nits @ _LUMINANCE
        appeal = np.maximum(luminance - 2 * np.median(luminance), 0)
        appeal[texels.position[:, 2] < plan.FRONT - plan.WALL_THICKNESS + 0.001] = 0
        cumulative = np.cumsum(appeal * texels.area_m2, dtype=float)
        chance_per_m2 = (appeal / cumulative[-1]).astype(np.float32)
        bright = np.searchsorted(cumulative, (np.arange(2**18) + 0.5) / 2**18 * cumulative[-1])

        def weight(
            source: np.ndarray, rays: np.ndarray, distance_m: np.ndarray, cosine: np.ndarray
        ) -> np.ndarray:
            facing = np.maximum(-dot(texels.normal.take(source, axis=0), rays), 1e-6)
            p_aimed = chance_per_m2[source] * np.minimum(distance_m, _FAR_M) ** 2 / facing
            return cosine / (cosine / np.pi + p_aimed + 1e-9)

        lux, buried = np.zeros_like(nits), np.zeros(texels.count)
        for u, v in self._points(count):
            rays = unit(texels.normal + 0.999 * _on_sphere(u, v))
            hits = self._tracer.trace(self._origins, rays)
            share = weight(hits.texel, rays, hits.distance_m, dot(rays, texels.normal))
            share *= ~(hits.escaped | hits.from_behind)
            lux += nits.take(hits.texel, axis=0) * share[:, None]
            sky = np.flatnonzero(hits.escaped & ~self._is_indoors)
            lux[sky] += np.pi * self._outdoors(rays[sky])
            buried += hits.from_behind

            source = bright[(u * (len(bright) - 1)).astype(int)]
            rays, distance_m, cosine = self._toward(self._origins.take(source, axis=0))
            share = weight(source, rays, distance_m, cosine)
            clear = self._tracer.is_clear(self._origins, rays, share > 1e-4, distance_m - 0.004)
            lux += nits.take(source, axis=0) * (share * clear)[:, None]
        return lux / count, buried < 0.3 * count


def _on_sphere(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    y, angle = 2 * u - 1, 2 * np.pi * v
    radius = np.sqrt(np.maximum(1 - y * y, 0))
    return np.stack([radius * np.cos(angle), y, radius * np.sin(angle)], axis=1)
