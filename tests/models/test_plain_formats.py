"""OBJ, PLY and STL."""

import struct

import numpy as np
import pytest

from tests.models.building import SQUARE, SQUARE_INDICES, linear, png, world_corners
from viewer.errors import FileError
from viewer.formats.models import read_model

TRIANGLES = SQUARE[SQUARE_INDICES].reshape(2, 3, 3)
OBJ_SQUARE = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
HOUSE = np.float32([[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [1, 3, 0]])


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def area(model):
    """Signed, as seen from +z."""
    first, second, third = world_corners(model).swapaxes(0, 1)
    return np.cross(second - first, third - first)[:, 2].sum() / 2


def ply(encoding, faces, face_colour=None):
    header = f"ply\nformat {encoding} 1.0\ncomment made here\n\nelement vertex 5\n"
    header += "property float x\nproperty float y\nproperty float z\n"
    header += f"element face {len(faces)}\nproperty list uchar int vertex_indices\n"
    if face_colour:
        header += "property uchar red\nproperty uchar green\nproperty uchar blue\n"
    rows = [("3f", point) for point in HOUSE]
    for face in faces:
        colour = face_colour or ()
        rows.append((f"B{len(face)}i{len(colour)}B", (len(face), *face, *colour)))
    if encoding == "ascii":
        body = "".join(" ".join(map(str, row)) + "\n" for _, row in rows).encode()
    else:
        order = ">" if "big" in encoding else "<"
        body = b"".join(struct.pack(order + layout, *row) for layout, row in rows)
    return f"{header}end_header\n".encode() + body + b"\n"


def binary_stl(header=b"solid, though binary"):
    rows = (bytes(12) + triangle.tobytes() + bytes(2) for triangle in TRIANGLES)
    return header.ljust(80) + struct.pack("<I", 2) + b"".join(rows)


def text_stl():
    facet = "facet normal 0 0 0\n outer loop\n" + "  vertex {} {} {}\n" * 3 + " endloop\nendfacet\n"
    solids = (f"solid vertex é\n{facet.format(*each.ravel())}endsolid\n" for each in TRIANGLES)
    return "".join(solids).encode("latin-1")


def test_obj_texture_by_a_windows_path_is_the_right_way_up(write, render):
    write("Maps/My Map.PNG", png([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [0, 0, 0]]]))
    write(
        "my lib.mtl", "newmtl a b\r\nKd 0 0 0\r\nKe 1 1 1\r\nmap_Ke -clamp on .\\maps\\my map.png"
    )
    path = write("m.obj", f"mtllib my lib.mtl\n{OBJ_SQUARE}usemtl a b\nf 1/1 2/2 3/3 4/4\n")
    pixels = render(path, (48, 48), intensity=-40)
    np.testing.assert_allclose(pixels[[10, 10, 37], [10, 37, 10]], np.eye(3), atol=1e-3)


def test_obj_materials_from_several_libraries(write):
    write("a.mtl", "newmtl glass\nKd 0.1 0.2 0.3\nd 0.25\nKs 1 1 1\nNs 30\n")
    write("b.mtl", "newmtl gold\nKd 0.5\nPm 1\nPr 0.3\nmap_Kd C:\\art\\gone.png\n")
    text = f"mtllib a.mtl b.mtl\n{OBJ_SQUARE}usemtl glass\nf 1 2 3\nusemtl gold\nf 1 3 4\n"
    model = read_model(write("m.obj", text))
    glass, gold = sorted((part.mesh.material for part in model.parts), key=lambda m: m.metallic)
    assert (glass.base_colour, glass.alpha_mode) == ((0.1, 0.2, 0.3, 0.25), "BLEND")
    assert glass.roughness == pytest.approx(0.5)
    assert (gold.base_colour, gold.metallic, gold.roughness) == ((0.5, 0.5, 0.5, 1), 1, 0.3)
    assert "gone.png" in model.notices[0]


def test_obj_without_its_library_is_a_notice(write):
    model = read_model(write("m.obj", f"mtllib gone.mtl\n{OBJ_SQUARE}usemtl x\nf 1 2 3\n"))
    assert len(model.notices) == 1 and "gone.mtl" in model.notices[0]
    assert area(model) == pytest.approx(2)


def test_obj_relative_indices_count_from_their_own_line(write):
    text = "".join(
        "".join(f"  v\t{x} {y} {z} # corner\n" for x, y, z in triangle) + "f -3 \\\n-2 -1\n"
        for triangle in TRIANGLES
    )
    np.testing.assert_allclose(world_corners(read_model(write("m.obj", text))), TRIANGLES)


@pytest.mark.parametrize(
    "faces",
    [
        "f 1 2 3 5 4",
        "f 1 2 3 4\nf 4 3 5",
        "f 1//1 2//1 3//1 4//1\nf 4//1 3//1 5//1",
        "f 1/1/1 2/1/1 3/1/1 4/1/1\nf 4 3 5",
        "f 1/1 2/1 3/1\nf 1//1 3//1 4//1\nf 4/1 3/1 5/1",
    ],
)
def test_obj_polygons(write, faces):
    text = "".join(f"v {x} {y} {z}\n" for x, y, z in HOUSE) + "vt 0 0\nvn 0 0 1\n" + faces
    assert area(read_model(write("m.obj", text))) == pytest.approx(5)


@pytest.mark.parametrize(("face", "sign"), [("f 1 2 3 4 5", 1), ("f 1 5 4 3 2", -1)])
def test_obj_concave_polygons_keep_their_notch_and_winding(write, face, sign):
    model = read_model(write("m.obj", f"v 0 2 0\nv 0 0 0\nv 2 0 0\nv 2 2 0\nv 1 1 0\n{face}"))
    first, second, third = world_corners(model).swapaxes(0, 1)
    areas = sign * np.cross(second - first, third - first)[:, 2] / 2
    assert areas.min() >= 0 and areas.sum() == pytest.approx(3)


def test_obj_normals_outrank_careless_winding(write):
    model = read_model(write("m.obj", f"{OBJ_SQUARE}vn 0 0 1\nf 3//1 2//1 1//1\nf 1//1 3//1 4//1"))
    assert area(model) == pytest.approx(4)


@pytest.mark.parametrize("encoding", ["ascii", "binary_little_endian", "binary_big_endian"])
@pytest.mark.parametrize(
    "faces", [[(0, 1, 2, 4, 3)], [(0, 1, 2, 3), (3, 2, 4)], [(3, 2, 4), (0, 1, 2, 3)]]
)
def test_ply_polygons_and_face_colours(write, encoding, faces):
    model = read_model(write("m.ply", ply(encoding, faces, (255, 128, 0))))
    assert area(model) == pytest.approx(5)
    colours = model.parts[0].mesh.attributes["colour"]
    np.testing.assert_allclose(colours[-1], linear([255, 128, 0, 255]), atol=1e-6)


def test_ply_with_a_texture_and_coordinates_for_each_corner(write, render):
    write("t.png", png([[[0, 255, 0]], [[255, 0, 0]]]))
    text = ply("ascii", [(0, 1, 2, 3)]).decode().replace("made here", "TextureFile t.png")
    text = text.replace("end_header", "property list uchar float texcoord\nend_header")
    pixels = render(write("m.ply", text + "8 0 0 1 0 1 1 0 1"), (16, 16))
    assert (pixels[4, 8].argmax(), pixels[11, 8].argmax()) == (1, 0)


def test_ply_without_faces_is_a_point_cloud(write):
    model = read_model(write("m.ply", ply("binary_little_endian", [])))
    np.testing.assert_allclose(world_corners(model)[:, 0], HOUSE, atol=1e-6)


@pytest.mark.parametrize("encoding", ["ascii", "binary_little_endian"])
@pytest.mark.parametrize("claim", [b"vertex 5", b"face 1"])
def test_ply_with_a_lying_count_is_refused(write, encoding, claim):
    content = ply(encoding, [(0, 1, 2)]).replace(claim, claim + b"000000000000")
    with pytest.raises(FileError, match="less than its header promises"):
        read_model(write("m.ply", content))


@pytest.mark.parametrize("content", [binary_stl(), binary_stl(b"") + b"\n", text_stl()])
def test_stl(write, content):
    np.testing.assert_allclose(world_corners(read_model(write("M.STL", content))), TRIANGLES)


@pytest.mark.parametrize("content", [binary_stl()[:-9], text_stl()[:90]])
def test_truncated_stl_is_refused(write, content):
    with pytest.raises(FileError, match="truncated"):
        read_model(write("m.stl", content))
