"""Watch a render converge: the soft shadow of a ball under a square lamp.

    pip install tevclient
    scanout --listen &
    python examples/stream_progressive_render.py

The values are in cd/m², far above 1. The viewer exposes them as they arrive.
"""

import argparse

import numpy as np
import tevclient  # type: ignore[import-untyped]

WIDTH, HEIGHT = 384, 256
BALL_CENTRE, BALL_RADIUS = np.array([0.0, 0.0, 0.8]), 0.35
LAMP_CENTRE, LAMP_SIDE = np.array([-0.6, -0.3, 2.0]), 0.6
LAMP_CANDELA = np.array([9000.0, 7000.0, 5000.0])


def sample_floor(random: np.random.Generator) -> np.ndarray:
    """One shadow ray for each pixel of a chequered floor, seen from above."""
    y, x = (np.mgrid[:HEIGHT, :WIDTH] + random.random((2, HEIGHT, WIDTH))) / 100
    floor = np.dstack([x - WIDTH / 200, y - HEIGHT / 200, np.zeros_like(x)])
    lamp = LAMP_CENTRE + (random.random(floor.shape) - 0.5) * [LAMP_SIDE, LAMP_SIDE, 0]
    distance = np.linalg.norm(lamp - floor, axis=2, keepdims=True)
    ray = (lamp - floor) / distance
    is_lit = np.linalg.norm(np.cross(BALL_CENTRE - floor, ray), axis=2, keepdims=True) > BALL_RADIUS
    albedo = np.where((x // 0.4 + y // 0.4) % 2, 0.7, 0.3)[..., None]
    return albedo / np.pi * LAMP_CANDELA * is_lit * (ray[..., 2:] / distance) ** 2


def main() -> None:
    parser = argparse.ArgumentParser(description="Stream a progressive render to the viewer.")
    parser.add_argument("--port", type=int, default=14158)
    parser.add_argument("--passes", type=int, default=256)
    arguments = parser.parse_args()

    random, total = np.random.default_rng(0), np.zeros((HEIGHT, WIDTH, 3))
    try:
        with tevclient.Ipc("127.0.0.1", arguments.port) as viewer:
            viewer.create_image("soft shadow", WIDTH, HEIGHT, ["R", "G", "B"])
            for passes in range(1, arguments.passes + 1):
                total += sample_floor(random)
                viewer.update_image("soft shadow", (total / passes).astype(np.float32))
    except ConnectionError:
        parser.exit(1, f"no viewer is listening: run `scanout --listen {arguments.port}`\n")


if __name__ == "__main__":
    main()
