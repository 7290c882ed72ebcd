"""Display pictures for a figure or a page, pixel for pixel, and all through one curve."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from viewer.compare import ErrorImage
from viewer.formats import Image
from viewer.pipeline import Pipeline
from viewer.pipeline.mosaic import at_own_size, overview_size
from viewer.settings import SETTINGS, Settings

_PLACING_KEYS = ("view.position", "image.flip", "image.crop", "image.turn", "image.panorama")
"""They would move pixels from where boxes and error maps have them."""


class Painter:
    def __init__(self, leader: Pipeline, follower: Pipeline, settings: Settings) -> None:
        self._leader, self._follower = leader, follower
        for pipeline in (leader, follower):
            pipeline.leave_out_legend()
        self._settings = {**settings, **{key: SETTINGS[key].default for key in _PLACING_KEYS}}

    def reference(self, image: Image) -> np.ndarray:
        """(h, w, 3) uint8. Its curve serves the pictures that follow."""
        self._leader.settings = self._settings
        _show(self._leader, image)
        return at_own_size(self._leader).read_ordinary()

    def picture(self, image: Image) -> np.ndarray:
        follower, leader = self._follower, self._leader
        follower.settings = self._settings
        follower.borrow_curve(None)
        _show(follower, image)
        if follower.readout.operator == leader.readout.operator:  # A finished one takes no curve.
            follower.borrow_curve(leader)
            follower.settle()
        return at_own_size(follower).read_ordinary()

    def errors(self, errors: ErrorImage) -> np.ndarray:
        """On their own scale, whatever the settings. What was left out is marked."""
        self._follower.settings = {"view.highlight": not errors.is_signed}
        self._follower.borrow_curve(None)
        _show(self._follower, errors)
        return at_own_size(self._follower).read_ordinary()

    def look(self) -> str:
        """What is done to the pictures, in words."""
        readout, stops = self._leader.readout, self._settings["tone.exposure"]
        if readout.data_range:
            words = ["data, {:.4g} to {:.4g}".format(*readout.data_range)]
        else:
            words = [f"operator {readout.operator}", str(readout.summary or "")]
        return ", ".join(filter(None, [*words, f"exposure {stops:+g}" * bool(stops)]))


def _show(pipeline: Pipeline, image: Image) -> None:
    pipeline.size = overview_size(image.display_size, pipeline)
    pipeline.source = replace(image, pixel_aspect=1.0)
    pipeline.settle()


@contextmanager
def painting(settings: Settings) -> Iterator[Painter]:
    """With a context of its own, for use on this thread."""
    with (
        Pipeline((1, 1)) as leader,
        leader.device.active(),
        Pipeline((1, 1), ctx=leader.ctx) as other,
    ):
        yield Painter(leader, other, settings)
