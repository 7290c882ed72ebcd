"""Compressed meshes and textures. Their decoders are the `models` extra."""

from importlib.util import find_spec
from typing import Literal

import numpy as np

from viewer.formats.decoding.request import UnreadableError, decoding
from viewer.resources import install_command

KTX2_SIGNATURE = b"\xabKTX 20\xbb"
DECODERS = {
    "KHR_draco_mesh_compression": "DracoPy",
    "EXT_meshopt_compression": "meshopt",
    "KHR_meshopt_compression": "meshopt",
    "KHR_texture_basisu": "opengl_basisu",
}
MeshoptMode = Literal["ATTRIBUTES", "TRIANGLES", "INDICES"]
MeshoptFilter = Literal["NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", "COLOR"]


def advice() -> str:
    return f"install the models extra: {install_command('models')}"


def can_decode(extension: str) -> bool:
    return find_spec(DECODERS[extension]) is not None


def decode_draco(data: bytes) -> tuple[dict[int, np.ndarray], np.ndarray | None]:
    """The attributes by their numbers, and the triangles unless it is a point cloud."""
    import DracoPy

    with decoding("Draco mesh"):
        mesh = DracoPy.decode(data)
        attributes = {each["unique_id"]: np.asarray(each["data"]) for each in mesh.attributes}
        return attributes, np.asarray(mesh.faces, np.uint32) if hasattr(mesh, "faces") else None


def decode_meshopt(
    data: bytes, count: int, stride: int, mode: MeshoptMode, kind: MeshoptFilter
) -> bytes:
    import meshopt

    with decoding("meshopt buffer"):
        return meshopt.decode_gltf_buffer(data, count, stride, mode, kind).tobytes()


def decode_ktx2(data: bytes) -> np.ndarray:
    """The largest level as (h, w, 4) codes."""
    if not can_decode("KHR_texture_basisu"):
        raise UnreadableError(f"it is KTX2; {advice()}")
    import opengl_basisu

    with decoding("KTX2 texture"):
        return np.array(opengl_basisu.open(data).transcode(opengl_basisu.Target.RGBA8).data)
