"""The settings of how a file is read and placed."""

from viewer.formats.encoding.description import PRIMARIES
from viewer.formats.encoding.transfer import TRANSFERS
from viewer.settings.parameter import Setting

# fmt: off
IMAGE_SETTINGS = (
    Setting("image.layer", "", "The layer, part or channel to show. Empty chooses the main one."),
    Setting("image.primaries", "auto", "The file's primaries, if it states none or the wrong ones.",
            choices=("auto", *PRIMARIES)),
    Setting("image.transfer", "auto", "The file's encoding, if it states none or the wrong one.",
            choices=("auto", *TRANSFERS)),
    Setting("image.bits", 0, "The bits that integer codes use, such as 12 in 16. 0: as stated.",
            (0, 16)),
    Setting("image.magnify", "nearest", "Hard pixels or the filter, zoomed in. `always`: 1:1 too.",
            choices=("nearest", "filter", "always")),
    Setting("image.flip", False, "Turns the picture upside down, for files stored the other way."),
    Setting("image.panorama", False, "Looks around in a lat-long image, from its centre."),
    Setting("image.max_megapixels", 2048.0, "Larger files are refused before they are decoded.",
            (0.001, 1e6), "Mpx", slider=(1, 8192), logarithmic=True),
)
# fmt: on
