"""The settings of a model's light and staging."""

import re
from collections.abc import Mapping
from typing import Any

from viewer.parameter import Setting, Step, declare

LAYERS = {
    "shaded": "The model in its light",
    "base_colour": "Its colour, with no light",
    "normal": "Its normals with their maps, along the world's axes",
    "roughness": "From 0 to 1",
    "metalness": "From 0 to 1",
    "emission": "The light that it gives off",
    "uv": "Its first texture coordinates, with v from the top",
    "depth": "The distance ahead of the camera",
    "object": "A colour for each node of its tree",
    "wireframe": "The edges of its triangles, over plain grey",
}
"""In the order of shaders/samples/model/layer.frag."""
_OTHER_NAMES = dict.fromkeys(("base_color", "basecolor", "basecolour", "albedo"), "base_colour")
_OTHER_NAMES |= {"normals": "normal", "metallic": "metalness", "emissive": "emission"}
_TRACED = {"scene.light": ("auto", "traced")}

# fmt: off
SCENE_SETTINGS = declare(Step.SCENE,
    Setting("scene.light", "auto", "Whether light bounces in a model, by tracing its paths.",
            choices=("auto", "direct", "traced"),
            lines={"auto": "Traced indoors, by a model's own glow, and at rest on a GPU",
                   "direct": "Quick. Light does not bounce, and the sky passes through walls",
                   "traced": "Traced whenever the view rests"}),
    Setting("scene.paths", 64, "Traced paths for each pixel. Four times as many halve the noise.",
            (1, 2**16), slider=(1, 4096), logarithmic=True, used_with=_TRACED),
    Setting("scene.denoise", "auto", "Smooths traced light. `auto` leaves float output as it is.",
            choices=("auto", "on", "off"), used_with=_TRACED),
    Setting("scene.layer", "shaded",
            "Shows a model lit, or one property of its surfaces. The same as --layer.",
            choices=tuple(LAYERS), lines=LAYERS, scope="window"),
    Setting("scene.environment", "", "An HDR lat-long image to light a model.",
            names_file=True),
    Setting("scene.sky", "studio", "The environment, if scene.environment names no file.",
            choices=("studio", "noon", "sunset", "overcast", "white", "none")),
    Setting("scene.rotation", 0.0, "Turns the environment about the vertical.",
            (-360, 360), "°", slider=(-180, 180)),
    Setting("scene.intensity", 0.0, "Brightens the environment against a model's own lights.",
            (-40, 40), "stops", slider=(-10, 10)),
    Setting("scene.background", "environment", "What is seen behind a model.",
            choices=("environment", "blurred", "black", "transparent")),
    Setting("scene.camera", 0,
            "A model's own camera, by name or number from 1. 0 shows the whole model.", (0, 9999),
            slider=(0, 8), scope="picture", takes_names=True),
    Setting("scene.up", "y", "The model's axis that points up. STL and PLY often have z.",
            choices=("y", "z", "x", "minus_y", "minus_z", "minus_x"), scope="picture"),
    Setting("scene.shadows", True, "Shadows from a model's lamps and the environment's sun."),
    Setting("scene.occlusion", True,
            "Darkens the creases that the environment's light does not reach."),
    Setting("scene.ground", False, "An unseen floor under a model catches its shadow.",
            used_with={"scene.background": ("environment", "blurred", "black")}),
    Setting("scene.variant", "", "One of a model's sets of materials, by name or number from 1.",
            scope="picture"),
    Setting("scene.clip", "", "A model's animation, by name or number from 1; `all`; or `none`.",
            scope="picture"),
    Setting("scene.time", 0.0, "Poses a model at this time of its animation.",
            (0, 1e6), "s", slider=(0, 10), scope="picture"),
    Setting("scene.hide", "", "Parts to hide: names or numbers, with commas; * is a wildcard.",
            scope="picture"),
    Setting("scene.only", "", "Parts to show and frame alone, named as for scene.hide.",
            scope="picture"),
    Setting("scene.turntable", 0.0, "The model turns once in this time. 0: it stands still.",
            (0, 3600), "s", slider=(0, 20), scope="picture"),
    Setting("scene.culling", True, "Skips hidden parts of a large model. The picture is the same."),
)
# fmt: on


def layer_named(name: str) -> str | None:
    """What a value of `image.layer` means for a model."""
    name = re.sub("[- ]", "_", name.strip().lower())
    name = _OTHER_NAMES.get(name, name)
    return name if name in LAYERS else None


def chosen_layer(settings: Mapping[str, Any]) -> str:
    own = settings["scene.layer"]
    return own if own != "shaded" else layer_named(settings["image.layer"]) or own
