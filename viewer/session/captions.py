"""What is said over each picture. It is made from what is on the screen, not from what is asked."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from viewer import compare
from viewer.compare.scores import score_text
from viewer.parameter import Step
from viewer.photometry.colour_scale import figure
from viewer.photometry.marks import FIGURES, Figures
from viewer.session import monitor, photo
from viewer.session.layers import lacked_layer
from viewer.session.panes import Pane
from viewer.session.session import Session
from viewer.session.slot import Slot
from viewer.settings.scene import chosen_layer
from viewer.stages.eye import EYE_KEYS
from viewer.tone.ocio import view_words
from viewer.tone.operators import OPERATORS

_WHOLE = ("RGB", "RGBA")
_COLOUR_KEYS = ("image.primaries", "image.transfer")
_MOST_CHANGES = 3
_MOST_OBJECTS = 3


class Line(NamedTuple):
    text: str
    kind: Literal["title", "detail", "problem"] = "detail"


def caption(session: Session, pane: Pane) -> list[Line]:
    slot = pane.slot
    lines = [Line(" · ".join(filter(None, (name_of(session, pane), *_look(slot)))), "title")]
    if done := summary(slot):
        words = (done, _whose_curve(session, slot))[:: -1 if pane.cell else 1]  # A cell cuts it.
        lines.append(Line(", ".join(filter(None, words))))
    lines += [Line(text) for text in _paths(slot)]
    if pane.role == "pinned":
        lines.append(Line(_pinned_changes(session)))
    problems = [_nonfinite(slot), *slot.pipeline.readout.unmet_targets]
    if layer := lacked_layer(slot.picture):
        problems.append(f"It has no layer {layer}: this is its main one")
    if slot.entry and slot.number in slot.entry.gaps:
        problems.append(f"Frame {slot.number} is missing: this is the one before")
    if slot.entry and slot.entry.error:
        problems.append(f"This is its last good picture. {slot.entry.error}")
    if slot.entry and pane.role in ("main", "cell"):
        lines += [Line(text) for text in [scores(session, slot)] if text]
        if session.comparison.measures.awaits_flip(slot.entry, slot.derived):
            lines.append(Line("Working out FLIP…"))
        problems.append(session.comparison.obstacles.get(slot.entry, ""))
    if pane.role == "main":
        note = session.state.markers.get(slot.number) if slot.number is not None else None
        lines += [Line(f"Note: {note}")] * bool(note)
        if (entry := session.current) and entry.error and entry is not slot.entry:
            problems.append(f"{entry.label} is selected and cannot be opened. Ctrl+W closes it")
    return lines + [Line(text, "problem") for text in problems if text]


def _paths(slot: Slot) -> list[str]:
    if not (paths := slot.picture and slot.pipeline.opened.paths):
        return []
    done, wanted = paths
    if slot.pipeline.opened.refining:
        return [f"Tracing light: {done} of {wanted} paths"]
    smoothed = ", smoothed" * (slot.pipeline.settings["scene.denoise"] != "off")
    return [f"Traced light: {done} path{'s' * (done > 1)}{smoothed}"]


def _whose_curve(session: Session, slot: Slot) -> str:
    if session.settings["adaptation.lock"]:
        return ""
    if lender := session.grid.lenders.get(slot):
        return lender.hold or f"one scene, by the curve of {lender.entry and lender.entry.label}"
    if slot.pipeline.readout.borrows_curve:
        return "by the reference's curve"
    return slot.hold


def _nonfinite(slot: Slot) -> str:
    """A black or a magenta pixel is easy to miss, so they are counted with nobody asking."""
    readout, counts = slot.pipeline.readout, {}
    if not readout.may_be_nonfinite or slot.derived:
        return ""
    if readout.image is None:
        counts["NaN or Inf"] = readout.histogram.nonfinite
    elif odd := slot.inspector.odd_pixels():
        counts = {kind: odd[kind].count for kind in ("NaN", "Inf")}
    elif readout.histogram.nonfinite:  # in a shot that plays, the count comes too late
        return "NaN or Inf pixels"
    return ", ".join(f"{n} {kind} pixel{'s' * (n > 1)}" for kind, n in counts.items() if n)


def name_of(session: Session, pane: Pane) -> str:
    """The picture and its layer. Alone and as it was asked for, its name is left to the title."""
    slot, image = pane.slot, pane.slot.pipeline.readout.image
    if pane.role == "cell" and session.state.grid == "operators":
        is_left_alone = pane.cell and pane.cell.operator != slot.pipeline.readout.operator
        return "Automatic" * bool(is_left_alone)
    is_alone = not (session.comparison.reference or session.state.grid == "pictures")
    words = (
        [slot.entry.label]
        if slot.entry and not (is_alone and slot.entry is session.current)
        else []
    )
    if slot.entry and slot.entry.frames and image and not slot.derived:
        words = [*words, f"step {slot.number}" if slot.entry.steps else image.name]
    if derived := slot.derived:
        title = compare.ERROR_TITLES.get(derived.mode, derived.mode)
        joint = "against" if derived.mode in compare.ERROR_TITLES else "and"
        words = [
            f"{title[0].upper()}{title[1:]} of {''.join(words)} {joint} {derived.reference.label}"
        ]
        if pane.cell and slot.entry:  # A cell has little room, and its name matters most.
            words = [slot.entry.label, title]
        if derived.number is not None and slot.entry:
            words.append(f"{slot.entry.unit} {derived.number}")
        source = slot.entry.image if slot.entry else None
        image = source if source and image and image.layer in ("", source.layer) else image
    if (
        image
        and image.layer
        and (len(image.layers) > 1 or image.layer not in (*image.layers, *_WHOLE))
    ):
        words.append(f"layer {image.layer}")
    if slot.can.model and (layer := chosen_layer(slot.pipeline.settings)) != "shaded":
        words.append(f"layer {layer}")
    is_reference = pane.cell and slot.entry is session.state.reference
    role = "reference" if is_reference else pane.role
    if role == "reference" and words and words[0].lower() == "reference":  # as an array is named
        return " · ".join(["Reference", *words[1:]])
    text = " · ".join(words)
    return {"reference": f"Reference {text}", "pinned": f"Pinned {text}"}.get(role, text).strip()


def summary(slot: Slot) -> str:
    """The automatic gain and compression. Empty where there is none."""
    return "" if is_shown_as_data(slot) else str(slot.pipeline.readout.summary or "")


def is_shown_as_data(slot: Slot) -> bool:
    readout = slot.pipeline.readout
    return isinstance(readout.image, compare.ErrorImage) or bool(readout.data_range)


def without_curve(slot: Slot) -> str:
    """What stands in the place of a curve, if the picture goes through none."""
    readout = slot.pipeline.readout
    if isinstance(readout.image, compare.ErrorImage):
        return "Errors, on the scale of the legend"
    if readout.data_range:
        return "Data, through no curve"
    return "Through the file's gain map" * (readout.gain_map_share is not None)


def clipped_pixels(pane: Pane) -> int | None:
    """Those that are seen of it. None if it goes through no curve, or has not come to rest."""
    (left, top, right, bottom), (x, y) = pane.box, pane.origin
    if not can_clip(pane.slot):
        return None
    return pane.slot.inspector.clipped_pixels((left - x, top - y, right - x, bottom - y))


def can_clip(slot: Slot) -> bool:
    settings = slot.pipeline.settings
    is_picture = settings["view.show"] == "picture" and settings["view.channel"] != "alpha"
    return is_picture and not is_shown_as_data(slot)


def scores(session: Session, slot: Slot) -> str:
    entry, reference = slot.entry, session.comparison.reference
    found, lag = session.comparison.measures.scores_of(entry, slot.number)
    if not found:
        images = [each.framed_image for each in (entry, reference) if each]
        sizes = {image.display_size for image in images if image}
        return "No numbers: the sizes differ" * (len(sizes) > 1)
    if math.isnan(found.mse):
        return "No numbers: no pixel is finite"
    words = [
        f"{name.upper()} {score_text(name, value)}{' dB' * (name == 'psnr')}"
        for name, value in found.numbers.items()
    ]
    if left_out := found.errors.nonfinite_pixels:
        words.append(f"{left_out} NaN or Inf pixel{'s' * (left_out > 1)} left out")
    return " · ".join(filter(None, (*words, lag)))


def light(figures: Figures | None) -> str:
    """A region's luminance, where it has a unit."""
    if not (figures and figures.pixels) or figures.scale.unit == "relative":
        return ""
    found = [f"{name} {figure(getattr(figures, name), 4)}" for name in FIGURES[:4]]
    found[-1] += f" {figures.scale.label}"
    found += [] if figures.uniformity is None else [f"uniformity {figures.uniformity:.3g}"]
    return " · ".join(found)


def probe(session: Session, pane: Pane, point: tuple[float, float]) -> str:
    inspector = pane.slot.inspector
    if (found := inspector.probe(pane.in_frame(point))) is None:
        return ""
    source = "error" if isinstance(inspector.image, compare.ErrorImage) else "stored"
    parts = [
        side_of(session, pane),
        "{}, {}".format(*found.position),
        ", ".join(f"{name} {share:.0%}" for name, share in found.objects[:_MOST_OBJECTS]),
        ""
        if found.objects
        else f"{source if inspector.image else 'scene'}  {numbers(found.stored)}",
        monitor.shown(pane.slot.pipeline, found.shown_light)
        or f"shown  {numbers(found.displayed)}",
        "" if found.nits is None else f"{figure(found.nits, 4)} {found.scale.label}",
    ]
    return "   ·   ".join(filter(None, parts))


def side_of(session: Session, pane: Pane) -> str:
    """Which picture some numbers are of, where that could be in doubt."""
    if pane.cell and session.state.grid == "operators":
        return pane.cell.operator
    if pane.role == "pinned":
        return "pinned"
    has_others = session.comparison.other or session.grid.cells
    return pane.slot.entry.label if has_others and pane.slot.entry else ""


def status(session: Session) -> str:
    """An image's own size, and the zoom. A scene has only the size that it is drawn at."""
    pipeline = session.seen.pipeline
    if session.slot.picture is None:
        return ""
    size = image.display_size if (image := pipeline.readout.image) else pipeline.size
    return "{}×{}".format(*size) + (f" · {pipeline.view.zoom:.0%}" if pipeline.view else "")


def numbers(values: Iterable[float]) -> str:
    return "  ".join(f"{value:.5g}" for value in values)


def _look(slot: Slot) -> list[str]:
    """Whether the picture is automatic or neutral, and what else is done to it."""
    settings, readout = slot.pipeline.settings, slot.pipeline.readout
    operator, image, changed = readout.operator, readout.image, settings.changed()
    words = [{"auto": "Automatic", "linear": "Neutral"}.get(operator, f"Operator {operator}")]
    if OPERATORS[operator].is_view_transform:
        words = view_words(settings)
    if is_error := isinstance(image, compare.ErrorImage):
        mean = slot.derived and slot.derived.mean
        words = [] if mean is None else [f"mean {mean:.5g}"]
    elif image and image.mattes and operator == "linear":
        words = ["A colour for each ID"]
    elif readout.data_range:
        words = ["Data, {:.4g} to {:.4g}".format(*readout.data_range)]
    elif (share := readout.gain_map_share) is not None:
        blend = {0.0: "the author's SDR picture", 1.0: "the whole HDR picture"}
        words = ["Gain map: " + blend.get(share, f"{share:.0%} of the way from SDR to HDR")]
    elif readout.is_as_graded:
        words = ["As graded"]
    elif settings["tone.local"] != "off" and settings.in_use("tone.local") and operator != "linear":
        words.append(
            settings["tone.local"] + " (durand until it is ready)" * readout.local_is_interim
        )
    if settings["tone.exposure"]:
        words.append(f"exposure {settings['tone.exposure']:+.1f}")
    views = ("view.channel",) if is_error else ("view.show", "view.channel")
    words += [settings[key] for key in views if key in changed]
    if not is_error:
        words += photo.colour_words(settings) * (can_clip(slot) and not readout.data_range)
        words += [f"offset {settings['view.offset']:+g}"] * ("view.offset" in changed)
        words += [f"gamma {settings['display.gamma']:g}"] * ("display.encoding" in changed)
        words += ["contours"] * settings["view.contours"]
        words += [key.removeprefix("eye.") for key in EYE_KEYS if settings[key] and can_clip(slot)]
        words += ["locked"] * (settings["adaptation.lock"] and not readout.data_range)
    words += monitor.caption_words(slot.pipeline) if can_clip(slot) else []
    words += photo.shape_words(settings) * bool(image)
    words += ["upside down"] * bool(image and settings["image.flip"])
    words += [f"read as {settings[key]}" for key in _COLOUR_KEYS if image and key in changed]
    return [word.replace("_", " ") for word in words]


def _pinned_changes(session: Session) -> str:
    pinned = session.state.pinned
    assert pinned is not None
    changes = [
        f"{key} = {pinned.definition(key).format(value)}"
        for key, value in pinned.items()
        if value != session.settings[key]
        and not (key == "adaptation.held" or Step.FILE in pinned.definition(key).invalidates)
    ]
    more = f" and {len(changes) - _MOST_CHANGES} more" * (len(changes) > _MOST_CHANGES)
    return ", ".join(changes[:_MOST_CHANGES]) + more or "The same settings: change some"
