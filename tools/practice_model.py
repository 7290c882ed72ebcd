"""Writes the model of docs/guides/model.md: python -m tools.practice_model still-life.glb"""

import sys

import numpy as np
import trimesh
from trimesh.creation import box, icosphere, torus
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial

PARTS = {
    # Shape, centre, colour, metalness, roughness.
    "Plinth": (box((3.4, 0.2, 1.8)), (0, 0.1, 0), (0.55, 0.53, 0.5), 0, 0.8),
    "Ball": (icosphere(4, 0.5), (-1, 0.7, 0.1), (0.95, 0.95, 0.95), 1, 0.05),
    "Ring": (torus(0.5, 0.16, 64, 32), (0.05, 0.86, -0.4), (0.91, 0.7, 0.3), 1, 0.3),
    "Block": (box((0.6, 0.6, 0.6)), (1.1, 0.5, 0.3), (0.6, 0.04, 0.03), 0, 0.4),
}


def main(path: str) -> None:
    scene = trimesh.Scene()
    for name, (mesh, centre, colour, metalness, roughness) in PARTS.items():
        mesh.apply_translation(centre)
        if mesh.face_adjacency_angles.max() > 1:  # Sharp edges must not share their normals.
            mesh.unmerge_vertices()
        material = PBRMaterial(
            name,
            baseColorFactor=np.array([*colour, 1]),
            metallicFactor=metalness,
            roughnessFactor=roughness,
        )
        mesh.visual = TextureVisuals(material=material)
        normals = np.zeros_like(mesh.vertices)  # trimesh's own would need SciPy.
        np.add.at(normals, mesh.faces, mesh.face_normals[:, None])
        mesh.vertex_normals = trimesh.unitize(normals)
        scene.add_geometry(mesh, node_name=name, geom_name=name)
    scene.export(path, include_normals=True)


if __name__ == "__main__":
    main(sys.argv[1])
