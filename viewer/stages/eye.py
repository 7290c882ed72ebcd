"""The eye stage: from the float framebuffer, the frame to show and the frame to meter."""

from viewer.gpu.device import Device
from viewer.gpu.eye import EyePass, Sight
from viewer.gpu.samples import Frame
from viewer.parameter import Step
from viewer.photometry.in_force import ASSUMED_NITS_PER_UNIT
from viewer.settings import Settings
from viewer.sources.outlook import assumed_projection, projection_of, scale_of, shows_light
from viewer.sources.source import Source
from viewer.stages.resolve import ResolveStage
from viewer.tone.operator import Operator

EYE_KEYS = ("eye.veil", "eye.colour_loss", "eye.acuity")


class EyeStage:
    """Most often both are the frame itself."""

    seen: Frame
    metered: Frame

    def __init__(self, device: Device, settings: Settings, resolve: ResolveStage) -> None:
        self._settings, self._resolve, self._pass = settings, resolve, EyePass(device)
        self._asked: object = None
        self._state: object = None

    def update(self, frame: Frame, source: Source, operator: Operator) -> None:
        """An operator that meters degrees adapts to the veil. Any other keeps its exposure."""
        asked = frame, self._settings.revision(Step.CURVE, Step.DISPLAY), operator
        if asked == self._asked:
            return
        sight = None if frame.area.empty else self._sight(frame, source, operator)
        self._asked, before, self._state = asked, self._state, (frame, sight)
        if self._state == before:
            return
        if sight is None or sight.changes_nothing:
            self._pass.release()
            self.seen = self.metered = frame
        else:
            # Compressed edges would take most of the light from a lamp of a few pixels.
            light = self._resolve.linear() if sight.spreads else frame
            self.seen, self.metered = self._pass.run(frame, light, sight)

    def _sight(self, frame: Frame, source: Source, operator: Operator) -> Sight | None:
        settings, place = self._settings, (frame.stored.size, frame.area)
        projection = projection_of(source, settings, *place)
        if not (projection or operator.meters_degrees or any(settings[key] for key in EYE_KEYS)):
            return None
        if not projection or projection.kind == "parallel":
            projection = assumed_projection(source, settings, *place)
        scale = scale_of(source, settings)
        nits_per_unit = scale.per_unit if scale.is_known else ASSUMED_NITS_PER_UNIT
        veil, colour, acuity = (settings[key] and shows_light(source, settings) for key in EYE_KEYS)
        share = veil * settings["eye.scatter"] / 100
        return Sight(projection, nits_per_unit, share, colour, acuity, operator.meters_degrees)
