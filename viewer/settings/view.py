"""The settings that inspect the picture."""

from viewer.parameter import Setting, Step, declare, holds

DEPTH_BUFFER_VIEWS = ("overdraw", "depth_range", "depth_compression")

# fmt: off
VIEW_SETTINGS = declare(Step.DISPLAY,
    Setting("view.show", "picture", "The picture, or a view of how it is made.",
            choices=("picture", "false_colour", "positive_negative", "adaptation", "categories",
                     "groups", "assimilated", "depth", *DEPTH_BUFFER_VIEWS)),
    Setting("view.unit", "stops", "False colour in stops from mid grey, or in cd/m².",
            choices=("stops", "nits"), used_with={"view.show": ("false_colour",)}),
    Setting("view.layer", 1, "Which of Yee's layers is shown.", (1, 256), slider=(1, 16),
            used_with={"view.show": ("categories", "groups", "assimilated")}),
    Setting("view.position", (), "Zoom and centre, or a camera's pose. Ctrl+C copies it.",
            check=holds(0, 3, 10, what="3 numbers for a picture, or 10 for a camera"),
            invalidates=Step.POSITION, scope="window"),
    Setting("view.channel", "all", "Shows one channel as grey.",
            choices=("all", "red", "green", "blue", "alpha", "luminance")),
    Setting("view.offset", 0.0, "Added after exposure, to bring negative values to light.",
            (-1e4, 1e4), slider=(-1, 1)),
    Setting("view.highlight", False, "Marks NaN magenta, Inf cyan, negative blue, clipped red."),
    Setting("view.softening", False, "Tints the softened filter green, negative pixels magenta."),
    Setting("view.density", False, "Tints a scene by its density of samples."),
)
# fmt: on
