"""Textures that one picture of a sequence leaves to the one after next.

A driver clears what it allocates, which takes as long as the upload itself. Writing into the
texture that is being shown would make the host wait for the GPU.
"""

from collections.abc import Callable

import moderngl

_MAX_PIXELS = 4096 * 2304
_MOST_ALIKE = 2
"""An error view uploads a picture and its reference."""


class Spares:
    def __init__(self, make: Callable[..., moderngl.Texture], free: Callable[..., None]) -> None:
        self._make, self._free = make, free
        self._kept: list[moderngl.Texture] = []

    def take(self, size: tuple[int, int], components: int, dtype: str) -> moderngl.Texture:
        """Its texels may hold anything."""
        alike = self._alike(size, components, dtype)
        self._kept = [each for each in self._kept if not (alike and each is alike[0])]
        return alike[0] if alike else self._make(size, components, dtype=dtype)

    def keep(self, texture: moderngl.Texture) -> None:
        if any(each.size != texture.size for each in self._kept):
            self.drop()
        is_spare = len(self._alike(texture.size, texture.components, texture.dtype)) >= _MOST_ALIKE
        if is_spare or texture.width * texture.height > _MAX_PIXELS:
            self._free(texture)
        else:
            self._kept.append(texture)

    def drop(self) -> None:
        self._free(*self._kept)
        self._kept.clear()

    def _alike(self, *kind: object) -> list[moderngl.Texture]:
        return [each for each in self._kept if (each.size, each.components, each.dtype) == kind]
