"""The dialog of Ctrl+S: the selected picture or the marked ones, with `render`'s choices."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from imgui_bundle import imgui

from viewer.errors import ScanoutError
from viewer.formats import FLOAT_SUFFIXES, HDR_SUFFIXES
from viewer.formats.notes.notes import CHOICES
from viewer.formats.writing.display import LOSSY_SUFFIXES, usual_quality
from viewer.output import gamut_title
from viewer.pipeline.outputs import for_file
from viewer.pipeline.saving import Export, with_long_side
from viewer.session import listing, saving
from viewer.session.saving_marked import NAME_FIELD, Batch, names_for
from viewer.ui import theme, widgets
from viewer.ui.dialogs import FileDialog
from viewer.ui.state import Ui

_SUFFIXES = (".png", ".jpg", ".tif", ".avif", ".jxl", ".exr")
_DEEP_SUFFIXES = (".png", ".tif", ".tiff")
_KEPT = dict(zip(("All but the location", "All, with the location", "None"), CHOICES, strict=True))


class SaveDialog(FileDialog):
    """Its choices stay for the next time."""

    title = "Save"

    def __init__(self, ui: Ui) -> None:
        session = ui.session
        saving.picture_of(session)
        self._stem = saving.stem_of(session.shown) if session.shown else "scanout"
        self._marked = listing.marked(session)
        self._saves_marked = len(self._marked) > 1
        before = Path(ui.saved_as or Path.cwd() / "any.png")
        super().__init__(str(before.with_stem(NAME_FIELD if self._saves_marked else self._stem)))
        self._whole = session.pipeline.view is not None
        self._size = self._natural_size(ui)
        self._long_side_px = 0

    def kept(self, file_name: str) -> str:
        return file_name

    @property
    def _suffix(self) -> str:
        return Path(self._path).suffix.lower()

    def draw_options(self, ui: Ui) -> None:
        self._draw_formats(ui)
        if self._marked:
            widgets.label(ui, "Marked")
            text = f"Save the {len(self._marked)} marked, each with its own settings"
            changed, self._saves_marked = imgui.checkbox(text, self._saves_marked)
            if changed:
                self._rename(NAME_FIELD if self._saves_marked else self._stem, self._suffix)
        if self._saves_marked:
            widgets.label(ui, "Long side")
            self._long_side_px = max(imgui.input_int("##long", self._long_side_px, 0)[1], 0)
            widgets.tooltip(ui, "In pixels. 0 keeps each picture's own size.")
        else:
            self._draw_size(ui)
        if self._suffix in FLOAT_SUFFIXES:
            widgets.coloured("Linear light, ahead of exposure, colour and tone.", wrapped=True)
        else:
            self._draw_encoding(ui)

    def _draw_formats(self, ui: Ui) -> None:
        widgets.label(ui, "Format")
        for suffix in _SUFFIXES:
            if widgets.toggle_button(suffix, suffix == self._suffix):
                self._rename(Path(self._path).stem, suffix)
            imgui.same_line()
        imgui.new_line()

    def _rename(self, stem: str, suffix: str) -> None:
        self._path = str(Path(self._path).parent / (stem + suffix))

    def _draw_size(self, ui: Ui) -> None:
        if (entry := ui.session.shown) and not saving.is_alone(ui.session):
            alone = f"This saves {entry.label} alone. F12 saves what is on the screen."
            widgets.coloured(ui.plain(alone), theme.ACCENT, wrapped=True)
        if ui.session.pipeline.view:
            widgets.label(ui, "Whole picture")
            changed, self._whole = imgui.checkbox("##whole", self._whole)
            self._size = self._natural_size(ui) if changed else self._size
        widgets.label(ui, "Long side")
        changed, long_side_px = imgui.input_int("##long", max(self._size), 0)
        if changed and long_side_px > 0:
            self._size = with_long_side(self._natural_size(ui), long_side_px)
        widgets.label(ui, "Size")
        changed, (width, height) = imgui.input_int2("##size", list(self._size))
        if changed and width != self._size[0]:  # the height follows, until it is typed too
            natural = self._natural_size(ui)
            height = round(width * natural[1] / natural[0])
        self._size = width, height

    def _draw_encoding(self, ui: Ui) -> None:
        if self._suffix in HDR_SUFFIXES:
            widgets.label(ui, "HDR")
            hdr = imgui.checkbox("For a bright display", ui.export.hdr)[1]
            widgets.tooltip(ui, "A JPEG gets a gain map. The other formats are in PQ.")
            ui.export = replace(ui.export, hdr=hdr)
        export = self._export(ui)
        if export.hdr:
            widgets.setting(ui, "display.peak_nits", "Peak")
        elif self._suffix in _DEEP_SUFFIXES:
            widgets.label(ui, "Depth")
            is_deep = imgui.checkbox("16 bits", export.bits == 16)[1]
            ui.export = replace(ui.export, bits=16 if is_deep else 8)
        if not self._saves_marked:
            settings, image = ui.session.settings, ui.session.slot.can.image
            with suppress(ScanoutError):  # Saving will say what is wrong with the settings.
                gamut = for_file(self._path, settings, image, is_hdr=export.hdr).gamut
                widgets.fact(ui, "Gamut", gamut_title(gamut))
        if self._suffix in LOSSY_SUFFIXES:
            widgets.label(ui, "Quality")
            shown = export.quality or usual_quality(self._suffix, export.hdr)
            if quality := widgets.slider(ui, "##quality", shown, (1, 100), str(shown)):
                ui.export = replace(ui.export, quality=min(max(round(quality), 1), 100))
        widgets.label(ui, "Metadata")
        kept = next(words for words, choice in _KEPT.items() if choice == export.metadata)
        if words := widgets.choice(ui, "metadata", kept, list(_KEPT)):
            ui.export = replace(ui.export, metadata=_KEPT[words])

    def _export(self, ui: Ui) -> Export:
        """Without the choices that this format does not have."""
        hdr = ui.export.hdr and self._suffix in HDR_SUFFIXES
        bits = ui.export.bits if self._suffix in _DEEP_SUFFIXES else 8
        return replace(ui.export, hdr=hdr, bits=bits)

    def accept(self, ui: Ui, path: str) -> None:
        session, export = ui.session, self._export(ui)
        paths = names_for(self._marked, path) if self._saves_marked else [path]
        saving.check_destinations(session, paths, export)
        if self._saves_marked:
            self._ask_before_replacing_all(path, paths)
            Batch(session, self._marked, paths, self._long_side_px or None, export).start()
        else:
            self.ask_before_replacing(path)
            saving.save(session, path, self._size, whole=self._whole, export=export)
        ui.saved_as = str(Path(path).absolute())

    def _ask_before_replacing_all(self, template: str, paths: list[str]) -> None:
        taken = [Path(path).name for path in paths if Path(path).exists()]
        if taken and self._may_replace != template:
            self._may_replace = template
            raise ScanoutError(
                f"{len(taken)} exist, such as {taken[0]}. Save again to replace them."
            )

    def _natural_size(self, ui: Ui) -> tuple[int, int]:
        pipeline = ui.session.pipeline
        return pipeline.view.picture_size if self._whole and pipeline.view else pipeline.size
