"""Bake the room's geometry and light: `python -m tools.bake_room`. It needs scipy."""

import argparse
from pathlib import Path

import numpy as np

from tools.room_light import RoomLight
from tools.texels import Texels
from viewer.gpu.device import Device, read_pixels
from viewer.sources.scenes.geometry_file import write_geometry
from viewer.sources.scenes.lightmap import write_lightmap
from viewer.sources.scenes.room import GEOMETRY_PATH, LIGHTMAP_PATH, outdoor_uniforms
from viewer.sources.scenes.room_model import room_mesh
from viewer.sources.scenes.stage import Stage

_EARLY_BOUNCE_SHARES = (1 / 64, 1 / 64, 1 / 64, 1 / 32, 1 / 32, 1 / 16, 1 / 8)
"""Of the last bounce's rays. Each bounce averages away the noise of the one before."""


def outdoor_panorama() -> np.ndarray:
    """The view outside as the scene's own shader draws it, averaged down to tame the glitter."""
    device = Device()
    with device.active():
        target, program = (
            device.target(None, (1024, 512)),
            device.program("samples/scenes/panorama.frag"),
        )
        device.draw(program, target, size_px=target.size, **outdoor_uniforms(Stage(device)))
        nits = read_pixels(target.texture)[::-1, :, :3]
    device.release()
    return nits.reshape(16, 32, 32, 32, 3).mean(axis=(1, 3))


def bake(texels: Texels, rays: int) -> np.ndarray:
    """For each texel, lux without the direct sun, and how much of the windows it sees."""
    light = RoomLight(texels, outdoor_panorama())

    def through_sheets(lux: np.ndarray) -> np.ndarray:
        return lux + texels.translucency * lux[texels.far_side]

    sun, lamps = through_sheets(light.sun(8)), light.lamps(max(rays // 8, 2))
    sky, window_view = light.windows(max(rays // 4, 4))
    _, is_exposed = light.bounce(texels.albedo * sun, 24)
    direct = texels.blur(lamps, is_exposed, 0.6) + texels.blur(sky, is_exposed, 1.1)
    lux = through_sheets(direct)
    for share in (*_EARLY_BOUNCE_SHARES, 1):
        count = max(round(rays * share), 2)
        bounced, _ = light.bounce(texels.albedo * (lux + sun) / np.pi, count)
        lux = through_sheets(direct + texels.blur(bounced, is_exposed, 1.5))
        print(f"bounce of {count} rays: median {np.median(lux[:, 1]):.0f} lux", flush=True)
    return np.hstack([lux, texels.blur(window_view[:, None], is_exposed, 1.5)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rays", type=int, default=640, help="for each texel; 32 gives a draft")
    parser.add_argument("-o", "--output", type=Path, default=LIGHTMAP_PATH)
    arguments = parser.parse_args()
    texels = Texels(room_mesh())
    write_lightmap(arguments.output, texels.mesh, bake(texels, arguments.rays)[texels.atlas])
    write_geometry(arguments.output.with_name(GEOMETRY_PATH.name), texels.mesh)
    print(f"{arguments.output}: {texels.count} texels, {arguments.output.stat().st_size} bytes")


if __name__ == "__main__":
    main()
