"""Small glTF files, written straight from the specification."""

import base64
import io
import json
import struct

import numpy as np
import PIL.Image

COMPONENT_TYPES = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}
TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], "f4")
SQUARE_UV = np.array([[0, 1], [1, 1], [1, 0], [0, 0]], "f4")
SQUARE_INDICES = np.array([0, 1, 2, 0, 2, 3], "u2")
FACING_Z = np.tile(np.float32([0, 0, 1]), (4, 1))


def png(codes, **options):
    file = io.BytesIO()
    PIL.Image.fromarray(np.array(codes, np.uint8)).save(file, "PNG", **options)
    return file.getvalue()


def data_uri(content):
    return "data:application/octet-stream;base64," + base64.b64encode(content).decode()


def unlit(colour=(1, 1, 1, 1), texture=None, **others):
    pbr = {"baseColorFactor": list(colour)} | ({"baseColorTexture": texture} if texture else {})
    return {"pbrMetallicRoughness": pbr, "extensions": {"KHR_materials_unlit": {}}, **others}


def lit(colour=(1, 1, 1, 1), metallic=0, roughness=1, **others):
    pbr = {
        "baseColorFactor": list(colour),
        "metallicFactor": metallic,
        "roughnessFactor": roughness,
    }
    return {"pbrMetallicRoughness": pbr, **others}


class Gltf:
    """With no `scenes`, every node that is not a child is shown."""

    def __init__(self):
        self.tree = {"asset": {"version": "2.0"}}
        self.binary = b""

    def add(self, kind, item):
        self.tree.setdefault(kind, []).append(item)
        return len(self.tree[kind]) - 1

    def view(self, content, **others):
        view = {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(content), **others}
        self.binary += content + bytes(-len(content) % 4)
        return self.add("bufferViews", view)

    def accessor(self, values, **others):
        values = values if isinstance(values, np.ndarray) else np.array(values, "f4")
        accessor = {
            "bufferView": self.view(values.tobytes()),
            "componentType": COMPONENT_TYPES[values.dtype.str[1:]],
            "count": len(values),
            "type": TYPES[values.size // len(values)],
        }
        return self.add("accessors", accessor | others)

    def texture(self, codes, **sampler):
        image = self.add("images", {"bufferView": self.view(png(codes)), "mimeType": "image/png"})
        sampler = self.add("samplers", {"magFilter": 9728, "minFilter": 9728} | sampler)
        return {"index": self.add("textures", {"source": image, "sampler": sampler})}

    def mesh(self, attributes, indices=None, material=None, **others):
        numbers = {k: v if isinstance(v, int) else self.accessor(v) for k, v in attributes.items()}
        primitive = {"attributes": numbers, **others}
        if indices is not None:
            primitive["indices"] = self.accessor(indices)
        if material is not None:
            primitive["material"] = self.add("materials", material)
        return self.add("meshes", {"primitives": [primitive]})

    def square(self, material=None, attributes=(), **node):
        attributes = {"POSITION": SQUARE, "TEXCOORD_0": SQUARE_UV} | dict(attributes)
        return self.add("nodes", {"mesh": self.mesh(attributes, SQUARE_INDICES, material), **node})

    def ball(self, material, rings=48, **node):
        down, around = np.linspace(0, np.pi, rings + 1), np.linspace(0, 2 * np.pi, 2 * rings + 1)
        polar, azimuth = np.meshgrid(down, around)
        ring = np.sin(polar)
        points = np.stack([ring * np.sin(azimuth), np.cos(polar), ring * np.cos(azimuth)], -1)
        points = points.reshape(-1, 3).astype("f4")
        corner = np.arange(polar.size).reshape(polar.shape)[:-1, :-1].reshape(-1, 1)
        indices = np.add(corner, [0, 1, rings + 2, 0, rings + 2, rings + 1]).ravel().astype("u4")
        attributes = {"POSITION": points, "NORMAL": points}
        if "Texture" in str(material):
            attributes["TEXCOORD_0"] = np.stack([azimuth, polar], -1).reshape(-1, 2).astype("f4")
        mesh = self.mesh(attributes, indices, material)
        return self.add("nodes", {"mesh": mesh, **node})

    def animate(self, node, path, times_s, values, interpolation="LINEAR", **clip):
        keys = {"input": self.accessor(times_s), "output": self.accessor(values)}
        channel = {"sampler": 0, "target": {"node": node, "path": path}}
        samplers = [keys | {"interpolation": interpolation}]
        self.add("animations", {"samplers": samplers, "channels": [channel], **clip})

    def front_camera(self):
        """Camera 1 sees x and y from -1 to 1, looking along -z."""
        lens = {"xmag": 1, "ymag": 1, "znear": 0, "zfar": 100}
        camera = self.add("cameras", {"type": "orthographic", "orthographic": lens})
        self.add("nodes", {"camera": camera, "translation": [0, 0, 5]})

    def light(self, light, **node):
        extension = self.tree.setdefault("extensions", {"KHR_lights_punctual": {"lights": []}})
        lights = extension["KHR_lights_punctual"]["lights"]
        lights.append(light)
        self.add(
            "nodes", {"extensions": {"KHR_lights_punctual": {"light": len(lights) - 1}}, **node}
        )

    def write(self, path, buffer_uri=None):
        buffer = {"byteLength": len(self.binary)}
        if path.suffix == ".gltf":
            buffer["uri"] = buffer_uri or data_uri(self.binary)
        text = json.dumps(self.tree | {"buffers": [buffer]}).encode()
        if path.suffix == ".glb":
            text += b" " * (-len(text) % 4)
            header = struct.pack("<4sII", b"glTF", 2, 28 + len(text) + len(self.binary))
            text = header + struct.pack("<I4s", len(text), b"JSON") + text
            text += struct.pack("<I4s", len(self.binary), b"BIN") + self.binary
        path.write_bytes(text)
        return path


def extended(material, **extensions):
    """With `KHR_materials_` extensions, by the rest of their names."""
    return material | {"extensions": {f"KHR_materials_{k}": v for k, v in extensions.items()}}


def crowd(side, has_wall):
    """Balls of 9,216 triangles before the front camera. The wall hides all but one column."""
    gltf = Gltf()
    gltf.ball(lit())
    ball = gltf.tree["nodes"].pop()
    for x, y in np.ndindex(side, side):
        place = [(2 * x + 1) / side - 1, (2 * y + 1) / side - 1, -1]
        gltf.add("nodes", ball | {"translation": place, "scale": [0.8 / side] * 3})
    if has_wall:
        gltf.square(lit(), translation=[2 / side, 0, 0], scale=[1, 1.5, 1])
    gltf.front_camera()
    return gltf


def world_corners(model):
    """Each element's corners in the world, (m, corners, 3), over all parts."""
    placed = []
    for part in model.parts:
        matrix = part.world_from_stored
        placed.append((part.mesh.positions @ matrix[:3, :3] + matrix[3, :3])[part.mesh.elements])
    return np.concatenate(placed)


def linear(codes):
    value = np.divide(codes, 255)
    return np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)
