"""The dialogs that open and save files. They are ImGui's own, so they work on any desktop."""

import os
from pathlib import Path

from imgui_bundle import imgui

from viewer.errors import ScanoutError
from viewer.formats import cube
from viewer.formats.inputs import is_picture, is_video, natural_order
from viewer.formats.models import MODEL_SUFFIXES
from viewer.formats.numbering import without_number
from viewer.session import saving, stored
from viewer.ui import theme, widgets
from viewer.ui.state import Ui

_WIDTH, _TALLEST = 560, 580


class FileDialog:
    title: str
    saves = True

    def __init__(self, path: str) -> None:
        self._path = path.encode(errors="replace").decode()
        self._problem = self._may_replace = ""
        self._listing: tuple[Path | None, list[str]] = None, []
        self._wants_focus = True

    def __call__(self, ui: Ui) -> bool:
        imgui.open_popup(self.title)
        display = imgui.get_io().display_size
        # Hung from its top, so that no control moves when a choice adds a row.
        top = max(display.y - ui.px(_TALLEST), 0) / 2
        imgui.set_next_window_pos((display.x / 2, top), imgui.Cond_.always, (0.5, 0))
        imgui.set_next_window_size((min(ui.px(_WIDTH), display.x), 0))
        if not imgui.begin_popup_modal(self.title, None, imgui.WindowFlags_.no_resize)[0]:
            return True
        if self._wants_focus:
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(-imgui.FLT_MIN)
        flags = imgui.InputTextFlags_.enter_returns_true | imgui.InputTextFlags_.auto_select_all
        entered, self._path = imgui.input_text("##path", self._path, flags)
        self._wants_focus = entered
        entered |= self._draw_folder(ui)
        self.draw_options(ui)
        if self._problem:
            widgets.coloured(ui.plain(self._problem), theme.RED, wrapped=True)
        entered |= imgui.button(self.title) or widgets.is_enter_pressed()
        imgui.same_line()
        finished = imgui.button("Cancel") or imgui.is_key_pressed(imgui.Key.escape)
        if entered and not finished:
            try:
                self.accept(ui, os.path.expanduser(self._path))  # noqa: PTH111
                finished = True
                if self.saves:
                    ui.folder = Path(self._path).expanduser().absolute().parent
            except ScanoutError as error:
                self._problem = str(error)
        if finished:
            imgui.close_current_popup()
        imgui.end_popup()
        return not finished

    def draw_options(self, ui: Ui) -> None:
        """Between the folder and the buttons."""

    def accept(self, ui: Ui, path: str) -> None:
        raise NotImplementedError

    def ask_before_replacing(self, path: str) -> None:
        if Path(path).exists() and self._may_replace != path:
            self._may_replace = path
            raise ScanoutError(f"{Path(path).name} exists. Save again to replace it.")

    def _draw_folder(self, ui: Ui) -> bool:
        """Returns whether a file was double-clicked."""
        folder, file_name = os.path.split(self._path)
        if self._listing[0] != Path(folder):
            self._listing = Path(folder), _listing(Path(folder))
        chosen = False
        height = min(ui.px(220), 0.3 * imgui.get_io().display_size.y)
        imgui.begin_child("folder", (0, height), imgui.ChildFlags_.borders)
        for index, name in enumerate(self._listing[1]):
            is_folder = name.endswith(os.sep)
            colour = theme.BLUE if is_folder else theme.TEXT
            if widgets.plain_selectable(ui, index, name, name == file_name, colour):
                self._path = os.path.normpath(Path(folder, name).absolute())
                if is_folder:
                    self._path = os.path.join(self._path, self.kept(file_name))  # noqa: PTH118
            chosen |= not is_folder and imgui.is_item_hovered() and imgui.is_mouse_double_clicked(0)
        imgui.end_child()
        return chosen

    def kept(self, file_name: str) -> str:
        """What stays of the name on going to another folder."""
        return ""


def _listing(folder: Path) -> list[str]:
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith(".")]
        folders = [path.name + os.sep for path in paths if path.is_dir()]
    except (OSError, ValueError):
        return []
    files = [
        p.name
        for p in paths
        if is_picture(p.name)
        or is_video(p.name)
        or p.suffix.lower() in (*MODEL_SUFFIXES, stored.SUFFIX, cube.SUFFIX)
    ]
    names = [
        os.pardir + os.sep,
        *sorted(folders, key=natural_order),
        *sorted(files, key=natural_order),
    ]
    return [name for name in names if name.isprintable()]


class OpenDialog(FileDialog):
    title, saves = "Open", False

    def __init__(self, ui: Ui) -> None:
        entry = ui.session.current
        folder = Path(entry.name).absolute().parent if entry and entry.is_file else Path.cwd()
        super().__init__(f"{folder}{os.sep}")
        self._as_sequences = False

    def draw_options(self, ui: Ui) -> None:
        hint = "A file, a video, a folder, a sequence (shot.####.exr), a session, or scene:night"
        widgets.coloured(hint, wrapped=True)
        label = "Take numbered files for the frames of a sequence"
        _, self._as_sequences = imgui.checkbox(label, self._as_sequences)

    def accept(self, ui: Ui, path: str) -> None:
        ui.session.open([path], as_sequences=self._as_sequences)


class SaveSessionDialog(FileDialog):
    title = "Save the session"

    def __init__(self, ui: Ui) -> None:
        file, entry = ui.session.file, ui.session.current
        stem = without_number(entry.name).replace(":", "-") if entry else "session"
        super().__init__(str((file or ui.folder / (stem + stored.SUFFIX)).absolute()))

    def kept(self, file_name: str) -> str:
        return file_name

    def draw_options(self, ui: Ui) -> None:
        hint = "The list, the look, the view and your notes. The pictures stay where they are."
        widgets.coloured(hint, wrapped=True)

    def accept(self, ui: Ui, path: str) -> None:
        if not Path(path).name or Path(path).is_dir():
            raise ScanoutError("give the session a name")
        path += stored.SUFFIX * (not stored.is_session(path))
        stored.refuse_replacing(path)
        if not saving.is_own_session(ui.session, path):
            self.ask_before_replacing(path)
        saving.save_session(ui.session, path)
