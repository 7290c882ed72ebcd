"""Makes the pictures of docs/tone-mapping.md: python -m tools.tone_pictures"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw, ImageFont

import viewer

FOLDER = Path(__file__).parents[1] / "docs" / "images"
TILE_PX = 400, 225
CAPTION_PX = 24
COLUMNS = 3

Tiles = Mapping[str, Mapping[str, Any]]
"""Settings by their captions."""


def operators(*names: str) -> dict[str, dict[str, str]]:
    return {name: {"tone.operator": name} for name in names}


def local(method: str) -> dict[str, str]:
    return {"tone.operator": "tumblin_per_pixel", "tone.local": method}


IN_NITS = {"view.unit": "nits"}
SHEETS: dict[str, tuple[str, Tiles]] = {
    "global": (
        "scene:room",
        operators("auto", "reinhard", "aces", "agx", "pbr_neutral", "percentile"),
    ),
    "night": (
        "scene:night",
        operators(
            "auto", "ward_larson", "ferwerda", "pattanaik", "tumblin_1999", "tumblin_per_pixel"
        ),
    ),
    "local": (
        "scene:room",
        {
            "--preset detail": viewer.load_preset("detail"),
            "auto, regions": {"tone.local": "regions"},
            "--preset lcis": viewer.load_preset("lcis"),
            **{f"tumblin_per_pixel, {name}": local(name) for name in ("yee", "durand", "box")},
        },
    ),
    "light": (
        "scene:room",
        {
            "false colour": IN_NITS | {"view.show": "false_colour"},
            "linear, in 8 bands": IN_NITS
            | {"view.show": "false_colour", "view.scale": "linear", "view.bands": 8}
            | {"view.range": (0, 400)},
            "contours": IN_NITS
            | {"view.contours": True, "view.range": (100, 400), "view.bands": 2},
            "view.glare": {"view.glare": True},
            "auto, with eye.veil": {"eye.veil": True},
            "--preset eye": viewer.load_preset("eye"),
        },
    ),
    "views": (
        "scene:room",
        {
            **{name: {"view.show": name} for name in ("categories", "groups", "assimilated")},
            "adaptation": {"view.show": "adaptation", "tone.local": "yee"},
            "false_colour, stops": {"view.show": "false_colour"},
            "false_colour, nits": {"view.show": "false_colour", "view.unit": "nits"},
        },
    ),
}


def sheet(scene: str, tiles: Tiles) -> Image.Image:
    width, height = TILE_PX[0] + 2, TILE_PX[1] + CAPTION_PX
    image = Image.new("RGB", (COLUMNS * width, -(-len(tiles) // COLUMNS) * height), (24, 24, 24))
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(14)
    with viewer.Pipeline(TILE_PX) as pipeline:
        pipeline.source = scene
        for index, (caption, settings) in enumerate(tiles.items()):
            pipeline.settings = {**settings, "sampling.count": 16}
            pipeline.settle()
            x, y = index % COLUMNS * width + 1, index // COLUMNS * height
            image.paste(Image.fromarray(pipeline.read()), (x, y + CAPTION_PX))
            draw.text((x + 4, y + 4), caption, (225, 225, 225), font)
    return image


def before_and_after() -> Image.Image:
    rows = [
        sheet(
            scene,
            {**operators("equalise", "auto"), "--preset detail": viewer.load_preset("detail")},
        )
        for scene in ("scene:room", "scene:night")
    ]
    image = Image.new("RGB", (rows[0].width, 2 * rows[0].height))
    for index, row in enumerate(rows):
        image.paste(row, (0, index * row.height))
    return image


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    before_and_after().save(FOLDER / "tone-auto.jpg", quality=85, optimize=True)
    for name, (scene, tiles) in SHEETS.items():
        sheet(scene, tiles).save(FOLDER / f"tone-{name}.jpg", quality=80, optimize=True)


if __name__ == "__main__":
    main()
