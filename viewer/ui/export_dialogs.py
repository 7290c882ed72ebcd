"""The dialogs that hand a comparison on: as a figure, a table or a page, and a movie."""

from collections.abc import Callable, Collection

from imgui_bundle import imgui

from viewer.formats.numbering import without_number
from viewer.handouts.figure import FIGURE_SUFFIXES
from viewer.handouts.table import REPORT_SUFFIXES
from viewer.lettering import BURN_INS
from viewer.pipeline.video import VIDEO_SUFFIXES
from viewer.session import exporting
from viewer.ui import widgets
from viewer.ui.dialogs import FileDialog
from viewer.ui.state import Ui

_MOST_NAMED = 4


class _ExportDialog(FileDialog):
    suffixes: Collection[str]

    def kept(self, file_name: str) -> str:
        return file_name

    def accept(self, ui: Ui, path: str) -> None:
        exporting.check_output(ui.session, path, self.suffixes)
        self.ask_before_replacing(path)
        self.export(ui, path)

    def export(self, ui: Ui, path: str) -> None:
        raise NotImplementedError


def _draw_contenders(ui: Ui) -> None:
    names = [entry.label for entry in exporting.contenders(ui.session)]
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    text = f"Of {', '.join(names[:_MOST_NAMED])}{more}. Mark pictures (U) to choose among them."
    widgets.coloured(ui.plain(text), wrapped=True)


class FigureDialog(_ExportDialog):
    title, suffixes = "Save a figure", FIGURE_SUFFIXES

    def __init__(self, ui: Ui) -> None:
        super().__init__(str(ui.folder / "figure.pdf"))
        self._has_maps = False

    def draw_options(self, ui: Ui) -> None:
        count = len(ui.session.state.insets)
        boxes = f"Your {count} box{'es' * (count > 1)}" if count else "The regions that differ most"
        widgets.coloured(ui.plain(f"{boxes}, enlarged, with scores: .pdf or .png."), wrapped=True)
        _draw_contenders(ui)
        _, self._has_maps = imgui.checkbox("Error maps, with a legend", self._has_maps)

    def export(self, ui: Ui, path: str) -> None:
        exporting.export_figure(ui.session, path, has_maps=self._has_maps)


class ReportDialog(_ExportDialog):
    title, suffixes = "Save a page or a table", REPORT_SUFFIXES

    def __init__(self, ui: Ui) -> None:
        super().__init__(str(ui.folder / "comparison.html"))

    def draw_options(self, ui: Ui) -> None:
        hint = ".html: a page with the pictures, for any browser.   .csv .json: the numbers."
        widgets.coloured(hint, wrapped=True)
        _draw_contenders(ui)

    def export(self, ui: Ui, path: str) -> None:
        exporting.export_report(ui.session, path)


class MovieDialog(_ExportDialog):
    title, suffixes = "Save a movie", VIDEO_SUFFIXES

    def __init__(self, ui: Ui) -> None:
        entry = ui.session.timeline.entry
        stem = without_number(entry.name) if entry else "scanout"
        super().__init__(str(ui.folder / f"{stem}-review.mp4"))
        self._size, self._burn_ins = exporting.movie_size(ui.session), set(BURN_INS)

    def draw_options(self, ui: Ui) -> None:
        timeline = ui.session.timeline
        if entry := timeline.entry:
            first, last = (entry.numbers[timeline.span[end]] for end in (0, -1))
            hint = f"What the window shows, from {first} to {last}: {' '.join(self.suffixes)}"
            widgets.coloured(ui.plain(hint), wrapped=True)
        widgets.label(ui, "Size")
        _, (width, height) = imgui.input_int2("##size", list(self._size))
        self._size = width, height
        widgets.label(ui, "Burn in")
        for name in BURN_INS:
            if imgui.checkbox(name.capitalize(), name in self._burn_ins)[0]:
                self._burn_ins ^= {name}
            imgui.same_line()
        imgui.new_line()

    def export(self, ui: Ui, path: str) -> None:
        exporting.export_movie(ui.session, path, self._size, self._burn_ins)


DIALOGS: dict[str, Callable[[Ui], FileDialog]] = {
    "figure": FigureDialog,
    "report": ReportDialog,
    "movie": MovieDialog,
}
