"""What `Server.poll` tells the window. `focus` asks for that picture to be shown."""

from viewer.formats import Image
from viewer.live.drawing import Drawing
from viewer.records import record


@record
class Open:
    path: str
    channels: str
    """A selector of the layer to show, such as `albedo` or `R,G,B`; empty for the main one."""
    focus: bool


@record
class Reload:
    name: str
    """The path by which a file was opened, or its bare name."""
    focus: bool


@record
class Close:
    name: str
    """A streamed image, or a file as in `Reload`."""


@record
class Created:
    """A blank streamed image, which takes the place of any other of that name."""

    name: str
    image: Image
    """Its main layer. The float32 pixels change in place, and only inside `poll`."""
    focus: bool


@record
class Updated:
    """All that one `poll` changed in a streamed image, in any of its layers."""

    name: str
    rectangle: tuple[int, int, int, int]
    """x, y, width and height, from the top left."""
    focus: bool


@record
class Drawn:
    """Vector graphics, for a streamed image or a file as in `Reload`."""

    name: str
    drawing: Drawing
    """All of them. It grows in place, and only inside `poll`."""
    focus: bool


@record
class Notice:
    text: str
    """One printable line for the user."""


Event = Open | Reload | Close | Created | Updated | Drawn | Notice
