"""Everything in the room, put in its place."""

from viewer.sources.scenes.mesh import Mesh
from viewer.sources.scenes.room_shell import shell


def room_mesh() -> Mesh:
    return Mesh(shell())
