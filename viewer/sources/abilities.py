"""What can be done with a picture, so that nobody else has to ask what kind it is."""

from viewer.formats import Image
from viewer.formats.models import Model
from viewer.records import record
from viewer.sources.opening import Picture


@record
class Abilities:
    image: Image | None = None
    """It has pixels and layers, so it can be probed, measured and compared."""
    model: Model | None = None
    """It can be lit by an environment, and may have cameras and clips."""
    has_clock: bool = False
    """It may move by itself."""
    notices: tuple[str, ...] = ()


def abilities_of(picture: Picture | None) -> Abilities:
    if isinstance(picture, Image):
        return Abilities(image=picture, notices=picture.notices)
    if isinstance(picture, Model):
        return Abilities(model=picture, notices=picture.notices)
    return Abilities(has_clock=picture is not None)
