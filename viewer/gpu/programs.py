"""The compiled shaders of one context, which all the pipelines in it share.

A driver keeps megabytes for each, so a grid whose cells each had their own took hundreds.
"""

from collections.abc import Mapping
from typing import Any

import moderngl

from viewer.gpu.shaders import compiled

_MOST_PASSES = 64
_of_context: dict[int, "Programs"] = {}


class Programs:
    """`of` gives a context's, and each user calls `leave` in the end."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self.by_key: dict[tuple[object, ...], Any] = {}
        self._ctx, self._users = ctx, 0
        self._passes: dict[int, tuple[Any, moderngl.VertexArray | None]] = {}
        """Those that were run as a pass, with the longest unused first."""

    @classmethod
    def of(cls, ctx: moderngl.Context) -> "Programs":
        programs = _of_context.setdefault(id(ctx), cls(ctx))
        programs._users += 1
        return programs

    def leave(self) -> None:
        self._users -= 1
        if not self._users:
            del _of_context[id(self._ctx)]
            for program in list(self.by_key.values()):
                self._drop(program)

    def get(self, fragment: str, vertex: str, defines: Mapping[str, object]) -> Any:
        key = (fragment, vertex, *defines.items())
        if key not in self.by_key:
            self.by_key[key] = compiled(self._ctx, fragment, vertex, defines)
        if fragment.endswith(".comp"):
            self.note_pass(self.by_key[key])
        return self.by_key[key]

    def note_pass(self, program: Any) -> Any:
        """Returns its empty vertex array. Settings combine into thousands of variants, so those
        that are longest unused are let go."""
        _, array = self._passes.pop(id(program), (None, None))
        if array is None and isinstance(program, moderngl.Program):
            array = self._ctx.vertex_array(program, [])
        self._passes[id(program)] = program, array
        if len(self._passes) > _MOST_PASSES:
            self._drop(next(iter(self._passes.values()))[0])
        return array

    def forget_passes(self) -> None:
        """Each is compiled again when it is next asked for."""
        for program, _ in list(self._passes.values()):
            self._drop(program)

    def _drop(self, program: Any) -> None:
        if array := self._passes.pop(id(program), (None, None))[1]:
            array.release()
        self.by_key.pop(next(key for key, each in self.by_key.items() if each is program)).release()
