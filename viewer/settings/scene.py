"""The settings of a model's light and staging."""

from viewer.parameter import Setting, Step, declare

# fmt: off
SCENE_SETTINGS = declare(Step.SCENE,
    Setting("scene.environment", "", "An HDR lat-long image to light a model. Empty is a studio.",
            names_file=True),
    Setting("scene.rotation", 0.0, "Turns the environment about the vertical.",
            (-360, 360), "°", slider=(-180, 180)),
    Setting("scene.intensity", 0.0, "Brightens the environment against a model's own lights.",
            (-40, 40), "stops", slider=(-10, 10)),
    Setting("scene.background", "environment", "What is seen behind a model.",
            choices=("environment", "blurred", "black")),
    Setting("scene.camera", 0, "One of the model's own cameras, from 1. 0 frames the model.",
            (0, 9999), slider=(0, 8), scope="picture"),
    Setting("scene.up", "y", "The model's axis that points up. STL and PLY often have z.",
            choices=("y", "z", "x", "minus_y", "minus_z", "minus_x"), scope="picture"),
    Setting("scene.shadows", True, "Shadows from a model's lamps and the environment's sun."),
    Setting("scene.occlusion", True, "Darkens the creases that the environment's light misses."),
    Setting("scene.ground", False, "An unseen floor under a model catches its shadow."),
    Setting("scene.variant", "", "One of a model's sets of materials, by name or number from 1.",
            scope="picture"),
    Setting("scene.clip", "", "A model's animation, by name or number from 1; `all`; or `none`.",
            scope="picture"),
    Setting("scene.time", 0.0, "Poses a model at this time of its animation.",
            (0, 1e6), "s", slider=(0, 10), scope="picture"),
    Setting("scene.culling", True, "Skips hidden parts of a large model. The picture is the same."),
)
# fmt: on
