"""USD, 3MF, COLLADA and FBX, from small files that are written here by their specifications."""

import base64
import zipfile

import numpy as np
import pytest

import viewer
from tests.models.building import linear, png, world_corners
from viewer.cli import main
from viewer.errors import FileError
from viewer.formats.models import read_model
from viewer.formats.models.tree import branches

TEXELS = [[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 0]]]
USD = """#usda 1.0
(
    upAxis = "Z"
    metersPerUnit = 0.01
)
def Xform "Stand" {
    double3 xformOp:translate = (100, 0, 0)
    uniform token[] xformOpOrder = ["xformOp:translate"]
    def Mesh "Card" (prepend apiSchemas = ["MaterialBindingAPI"]) {
        point3f[] points = [(0, 0, 0), (200, 0, 0), (200, 0, 200), (0, 0, 200)]
        int[] faceVertexCounts = [4]
        int[] faceVertexIndices = [0, 1, 2, 3]
        texCoord2f[] primvars:map = [(0, 0), (0, 1), (1, 1), (1, 0)] (interpolation = "faceVarying")
        int[] primvars:map:indices = [0, 3, 2, 1]
        rel material:binding = </Paint>
    }
    def Sphere "Hidden" {
        token visibility = "invisible"
    }
}
def Material "Paint" {
    token outputs:surface.connect = </Paint/Surface.outputs:surface>
    def Shader "Surface" {
        uniform token info:id = "UsdPreviewSurface"
        color3f inputs:diffuseColor.connect = </Paint/Picture.outputs:rgb>
        float inputs:roughness.connect = </Paint/Picture.outputs:r>
        float inputs:metallic = 0.25
        token outputs:surface
    }
    def Shader "Picture" {
        uniform token info:id = "UsdUVTexture"
        asset inputs:file = @paint.png@
        float3 outputs:rgb
        float outputs:r
    }
}
"""
USD_SCENE = """#usda 1.0
class Xform "Kind" {
    def Cube "Box" {
        color3f[] primvars:displayColor = [(1, 0, 0)]
    }
}
def Xform "A" (instanceable = true
               references = </Kind>) {}
def Xform "B" (instanceable = true
               references = </Kind>) {
    double3 xformOp:translate = (0, 5, 0)
    uniform token[] xformOpOrder = ["xformOp:translate"]
}
def PointInstancer "Crowd" {
    rel prototypes = [</Crowd/Post>]
    int[] protoIndices = [0, 0]
    point3f[] positions = [(10, 0, 0), (20, 0, 0)]
    def Cylinder "Post" {
        uniform token axis = "X"
        double height = 6
    }
}
def Xform "Lost" (references = @absent.usda@) {}
def BasisCurves "Hair" {}
def Camera "Side" {
    float focalLength = 50
    float verticalAperture = 25
}
def SphereLight "Bulb" {
    float inputs:intensity = 100
    float inputs:radius = 0.1
}
"""
COLLADA = """<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="0.01"/><up_axis>Z_UP</up_axis></asset>
<library_images><image id="i"><init_from>paint.png</init_from></image></library_images>
<library_effects><effect id="e"><profile_COMMON><technique sid="t"><lambert>
<diffuse><texture texture="i" texcoord="uv"/></diffuse>
</lambert></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh>
<source id="p"><float_array id="pa" count="12">0 0 0 200 0 0 200 0 200 0 0 200</float_array>
<technique_common><accessor source="#pa" count="4" stride="3"><param name="X" type="float"/>
<param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common></source>
<source id="u"><float_array id="ua" count="8">0 0 1 0 1 1 0 1</float_array>
<technique_common><accessor source="#ua" count="4" stride="2"><param name="S" type="float"/>
<param name="T" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<polylist count="1" material="s"><input semantic="VERTEX" source="#v" offset="0"/>
<input semantic="TEXCOORD" source="#u" offset="0"/><vcount>4</vcount><p>0 1 2 3</p></polylist>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="w"><node id="Card"><translate>100 0 0</translate>
<instance_geometry url="#g"><bind_material><technique_common>
<instance_material symbol="s" target="#m"/></technique_common></bind_material></instance_geometry>
</node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#w"/></scene></COLLADA>
"""
FBX = """; FBX 7.4.0 project file
FBXHeaderExtension: {
  FBXVersion: 7400
}
GlobalSettings: {
  Properties70: {
    P: "UnitScaleFactor", "double", "Number", "",1
  }
}
Objects: {
  Geometry: 1, "Geometry::", "Mesh" {
    Vertices: *12 {
      a: 0,0,0,200,0,0,200,200,0,0,200,0
    }
    PolygonVertexIndex: *4 {
      a: 0,1,2,-4
    }
    LayerElementUV: 0 {
      MappingInformationType: "ByPolygonVertex"
      ReferenceInformationType: "Direct"
      UV: *8 {
        a: 0,0,1,0,1,1,0,1
      }
    }
    LayerElementMaterial: 0 {
      MappingInformationType: "AllSame"
      ReferenceInformationType: "IndexToDirect"
      Materials: *1 {
        a: 0
      }
    }
    Layer: 0 {
      LayerElement: {
        Type: "LayerElementUV"
        TypedIndex: 0
      }
      LayerElement: {
        Type: "LayerElementMaterial"
        TypedIndex: 0
      }
    }
  }
  Model: 2, "Model::Card", "Mesh" {
    Properties70: {
      P: "Lcl Translation", "Lcl Translation", "", "A",100,0,0
    }
  }
  Material: 3, "Material::Paint", "" {
    ShadingModel: "lambert"
  }
  Texture: 4, "Texture::", "" {
    RelativeFilename: "paint.png"
  }
}
Connections: {
  C: "OO",2,0
  C: "OO",1,2
  C: "OO",3,2
  C: "OP",4,3, "DiffuseColor"
}
"""
THREE_MF = {
    "[Content_Types].xml": """<Types
xmlns="http://schemas.openxmlformats.org/package/2006/content-types"><Default Extension="rels"
ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="model"
ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>""",
    "_rels/.rels": """<Relationships
xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r"
Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>""",
    "3D/3dmodel.model": """<model unit="centimeter"
xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"><resources>
<basematerials id="1"><base name="a" displaycolor="#FF8000"/><base name="b" displaycolor="#0000FF"/>
</basematerials><object id="2" name="Card" pid="1" pindex="0"><mesh><vertices>
<vertex x="0" y="0" z="0"/><vertex x="200" y="0" z="0"/><vertex x="200" y="0" z="200"/>
<vertex x="0" y="0" z="200"/></vertices><triangles><triangle v1="0" v2="1" v3="2"/>
<triangle v1="0" v2="2" v3="3" pid="1" p1="1"/></triangles></mesh></object>
<object id="3" name="Stand"><components>
<component objectid="2" transform="1 0 0 0 1 0 0 0 1 60 0 0"/></components></object></resources>
<build><item objectid="3" transform="1 0 0 0 1 0 0 0 1 40 0 0"/></build></model>""",
}
CARDS = ("card.usda", "card.usdc", "card.usdz", "card.dae", "card.fbx", "card.3mf")


@pytest.fixture(scope="module")
def cards(tmp_path_factory):
    """In each format, an upright square from (1, 0) to (3, 2) metres."""
    from pxr import Sdf, UsdUtils

    folder = tmp_path_factory.mktemp("cards")
    (folder / "paint.png").write_bytes(png(np.repeat(np.repeat(TEXELS, 8, 0), 8, 1)))
    for name, text in (("card.usda", USD), ("card.dae", COLLADA), ("card.fbx", FBX)):
        (folder / name).write_text(text)
    Sdf.Layer.FindOrOpen(str(folder / "card.usda")).Export(str(folder / "card.usdc"))
    UsdUtils.CreateNewUsdzPackage(str(folder / "card.usdc"), str(folder / "card.usdz"))
    with zipfile.ZipFile(folder / "card.3mf", "w") as archive:
        for name, text in THREE_MF.items():
            archive.writestr(name, text)
    return folder


@pytest.mark.parametrize("name", CARDS)
def test_each_stands_upright_in_metres_with_its_colours(cards, name, showing):
    model = read_model(cards / name)
    corners = world_corners(model).reshape(-1, 3)
    assert [*corners.min(axis=0), *corners.max(axis=0)] == pytest.approx(
        [1, 0, 0, 3, 2, 0], abs=1e-5
    )
    assert model.notices == () and "Card" in [each.name for each in branches(model)]
    pixels = showing(model, (24, 24), {"scene.layer": "base_colour"}).read_linear()
    if name.endswith("3mf"):
        assert pixels[[16, 7], [16, 7]] == pytest.approx(
            linear([[255, 128, 0], [0, 0, 255]]), abs=0.01
        )
    else:
        assert pixels[7:17:9, 7:17:9] == pytest.approx(linear(TEXELS), abs=0.01)


def test_usd_packs_a_channel_of_a_texture_beside_a_plain_value(cards):
    (part,) = read_model(cards / "card.usdz").parts
    codes = part.mesh.material.textures["metal_rough"].bitmap.codes
    assert codes[0, [0, -1], 1:3].tolist() == [[255, 64], [0, 64]]


def test_usd_has_instances_solids_cameras_and_lamps_and_names_what_it_lacks(tmp_path, capfd):
    (tmp_path / "scene.usda").write_text(USD_SCENE)
    model = read_model(tmp_path / "scene.usda")
    a, b, first, second = model.parts
    assert a.mesh is b.mesh and first.mesh is second.mesh
    assert a.mesh.material.base_colour == (1, 0, 0, 1)
    corners = world_corners(model).reshape(-1, 3)
    assert [*corners.min(axis=0), *corners.max(axis=0)] == pytest.approx([-1, -1, -1, 23, 6, 1])
    assert [(each.name, each.half_height) for each in model.cameras] == [("Side", 0.25)]
    assert model.lights[0].colour == pytest.approx([np.pi] * 3)
    assert "1 BasisCurves" in model.notices[0] and "absent.usda" in model.notices[1]
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", ["card.usda", "card.usdc", "card.dae", "card.fbx"])
def test_a_texture_is_not_written_over(cards, name):
    before = (cards / "paint.png").read_bytes()
    assert main(["render", str(cards / name), "-o", str(cards / "paint.png")]) != 0
    assert (cards / "paint.png").read_bytes() == before


@pytest.mark.parametrize("name", CARDS)
def test_half_a_file_is_refused_in_one_line(cards, tmp_path, name, capfd):
    data = (cards / name).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) // 2])
    with pytest.raises(FileError, match=name) as caught:
        read_model(tmp_path / name)
    assert "\n" not in str(caught.value) and capfd.readouterr().err == ""


def test_what_is_not_read_is_named(tmp_path):
    header = "ply\nformat ascii 1.0\nelement vertex 1\n"
    header += "".join(f"property float {name}\n" for name in ("x", "y", "z", "f_dc_0"))
    for name, words in (
        ("a.ply", "splats"),
        ("a.spz", "splats"),
        ("a.blend", "Blender"),
        ("a.step", "CAD"),
    ):
        (tmp_path / name).write_text(f"{header}end_header\n0 0 0 1\n")
        with pytest.raises(FileError, match=f"{words}.* does not read"):
            viewer.load(tmp_path / name)


def test_a_texture_within_an_fbx_is_used(tmp_path):
    content = base64.b64encode(png(TEXELS)).decode()
    within = f'RelativeFilename: "paint.png"\n    Content: ,\n "{content}"'
    (tmp_path / "m.fbx").write_text(FBX.replace('RelativeFilename: "paint.png"', within))
    (part,) = read_model(tmp_path / "m.fbx").parts
    assert part.mesh.material.textures["base"].bitmap.codes[..., :3].tolist() == TEXELS
