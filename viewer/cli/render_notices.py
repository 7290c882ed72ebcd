"""Watches a run of `render`, to say which of the settings that it was given came to nothing."""

from viewer.formats.encoding.transfer import HLG, PQ
from viewer.formats.models import Model
from viewer.pipeline import Pipeline
from viewer.settings import Settings
from viewer.settings.effects import Job, idle_notices

_NO_HIGHLIGHTS = "--hdr adds nothing: a finished picture, or data, holds no light above white"
_GRADED_ALREADY = (
    "it was graded for an HDR display, and has been tone mapped anew; "
    "--preset neutral keeps its contrast"
)


class Notices:
    def __init__(self, *, shows_display: bool, is_hdr: bool) -> None:
        self._job = Job(shows_display, is_hdr)
        self._unmet: dict[str, str] = {}
        self._has_drawn = self._has_highlights = False

    def note(self, pipeline: Pipeline, name: str, *, continues: bool) -> None:
        job, source, samples = self._job, pipeline.opened, pipeline.resolve_stage.samples
        job.has_image |= source.image is not None
        job.has_camera |= source.camera is not None
        job.has_model |= isinstance(pipeline.source, Model)
        job.has_light |= source.is_light and not source.authored_sdr(pipeline.settings)
        job.has_alpha |= samples.has_alpha
        job.is_filtered |= samples.filtered
        job.is_magnified |= bool(source.view and source.view.position[0] != 1)
        job.is_traced |= source.paths is not None
        job.has_motion |= continues
        for line in pipeline.tone_loop.unmet_targets:
            self._unmet.setdefault(line.partition(":")[0], f"{name}: {line}")
        coding = source.image.coding if source.image else None
        is_graded = coding and coding.transfer in (PQ, HLG)
        if job.is_hdr and is_graded and pipeline.settings["tone.operator"] == "auto":
            self._unmet.setdefault("--hdr", f"{name}: {_GRADED_ALREADY}")
        self._has_highlights |= source.is_light
        self._has_drawn = True

    def lines(self, settings: Settings, given_keys: list[str]) -> list[str]:
        if not self._has_drawn:
            return []
        lines = [*idle_notices(settings, given_keys, self._job), *self._unmet.values()]
        is_as_it_was = settings["tone.operator"] == "auto" and settings["tone.exposure"] <= 0
        is_in_vain = self._job.is_hdr and is_as_it_was and not self._has_highlights
        return [*lines, _NO_HIGHLIGHTS] if is_in_vain else lines
