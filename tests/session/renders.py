"""Files as a renderer writes them."""

import numpy as np
import OpenEXR

from viewer.formats import write_image


def write_render(path, light, albedo=None, **more):
    """Its beauty pass, with an albedo and any other layers beside it."""
    layers = {"": light, "albedo.": albedo} | {f"{name}.": each for name, each in more.items()}
    channels = {
        prefix + letter: np.ascontiguousarray(pixels[..., index], np.float32)
        for prefix, pixels in layers.items()
        if pixels is not None
        for index, letter in enumerate("RGBA"[: pixels.shape[2]])
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    with OpenEXR.File({"compression": OpenEXR.ZIP_COMPRESSION}, channels) as file:
        file.write(str(path))


def write_shot(name, pixels, gains):
    """A frame for each number in `gains`. Returns the sequence's name."""
    for number, gain in gains.items():
        write_image(f"{name}.{number}.exr", np.float32(gain) * pixels)
    return f"{name}.#.exr"
