"""The settings of how a file is read and placed."""

from viewer.errors import SettingError
from viewer.formats.encoding.description import PRIMARIES
from viewer.formats.encoding.projection import FISHEYES, LENSES
from viewer.formats.encoding.transfer import TRANSFERS
from viewer.formats.pixels.cropping import WHOLE
from viewer.parameter import Setting, Step, box, declare


def _quarters(degrees: int) -> None:
    if degrees % 90:
        raise SettingError("it takes 0, 90, 180 or 270")


# fmt: off
IMAGE_SETTINGS = declare(Step.FILE,
    Setting("image.layer", "", "The layer, part or channel to show. Empty chooses the main one.",
            scope="window"),
    Setting("image.primaries", "auto", "The file's primaries, if it states none or the wrong ones.",
            choices=("auto", *PRIMARIES), scope="picture"),
    Setting("image.transfer", "auto", "The file's encoding, if it states none or the wrong one.",
            choices=("auto", *TRANSFERS), scope="picture"),
    Setting("image.bits", 0, "The bits that integer codes use, such as 12 in 16. 0: as stated.",
            (0, 16), scope="picture"),
    Setting("image.magnify", "nearest",
            "Square pixels or the filter, when zoomed in. `always` filters at 1:1 too.",
            choices=("nearest", "filter", "always"), invalidates=Step.SAMPLES),
    Setting("image.flip", False, "Turns the picture upside down, for files stored the other way.",
            invalidates=Step.SAMPLES, scope="picture"),
    Setting("image.crop", WHOLE,
            "The kept box: left, top, right and bottom, as shares of the unturned picture.", (0, 1),
            check=box, invalidates=Step.SOURCE, scope="picture"),
    Setting("image.turn", 0, "Turns the picture clockwise, by a multiple of 90°.", (-270, 270), "°",
            check=_quarters, invalidates=Step.SOURCE, scope="picture"),
    Setting("image.panorama", False, "Looks around in a lat-long image or a fisheye.",
            invalidates=Step.SOURCE, scope="picture"),
    Setting("image.projection", "auto",
            "The picture's projection, if the file states none or the wrong one.",
            choices=("auto", *LENSES, "latlong"), invalidates=Step.SOURCE, scope="picture"),
    Setting("image.fisheye_angle", 180.0, "A fisheye's field of view, across its shorter side.",
            (1, 359), "°", slider=(90, 280), used_with={"image.projection": FISHEYES},
            invalidates=Step.SOURCE, scope="picture"),
    Setting("image.max_megapixels", 2048.0, "Larger files are refused before they are decoded.",
            (0.001, 1e6), "Mpx", slider=(1, 8192), logarithmic=True),
    Setting("image.cache", 2048.0, "The window's memory for decoded pictures and frames.",
            (0, 1e7), "MiB", slider=(64, 65536), logarithmic=True, invalidates=Step.CACHE),
)
# fmt: on
