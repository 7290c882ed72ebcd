"""The browser: the list of pictures, as thumbnails or as names."""

import math

import moderngl
from imgui_bundle import imgui

from viewer.formats.numbering import sequences_among
from viewer.lettering.scripts import one_line
from viewer.session import commands, listing
from viewer.session.entry import Entry
from viewer.session.thumbnails import Thumbnail, Thumbnails
from viewer.ui import layout, theme, widgets
from viewer.ui.state import Area, Ui

_ASPECT = 0.72
_WIDTHS = {"Names": 0, "Small": 64, "Medium": 96, "Large": 190}
_DRAGGED = "picture"
_HINT = "Right-click: the reference. Ctrl+click: mark. Shift+click: mark a run. Drag: move."


class Browser:
    def __init__(self, ui: Ui) -> None:
        self._ui = ui
        self._thumbnails = Thumbnails(ui.window.wake)
        self._textures: dict[Thumbnail, moderngl.Texture] = {}
        """Of those in view."""
        self._used: set[Thumbnail] = set()
        """In this frame."""
        self._in_view = range(0)
        """Places in the list, with the rows that the browser cuts."""
        self._sorted: tuple[str, list[Entry]] = "", []
        """The last sort's name, which is shown for as long as the list is as it left it."""
        self._dragged: Entry | None = None
        self._sequences = -1, 0
        """The length of the list, and how many sequences its numbered files make."""

    def close(self) -> None:
        self._thumbnails.close()

    def draw(self, area: Area | None) -> None:
        ui, listed = self._ui, self._ui.session.library.listed()
        if area:
            with layout.part("browser", area):
                self._draw_head(listed)
                self._draw_pictures(ui.session.library.listed())
                self._draw_foot(listed)
        shown = listed[self._in_view.start : self._in_view.stop]
        shown = shown if area and ui.layout.thumbnail_width else []
        # The next page is made ready too, but nothing competes with the picture that is awaited.
        ahead = listed[self._in_view.stop :][: len(shown)]
        is_busy = ui.session.progress is not None or ui.session.is_playing
        self._thumbnails.want([] if is_busy else [*shown, *ahead])
        for gone in self._textures.keys() - self._used:
            self._textures.pop(gone).release()
        self._used = set()

    def _draw_head(self, listed: list[Entry]) -> None:
        ui, session = self._ui, self._ui.session
        imgui.set_next_item_width(-imgui.FLT_MIN)
        words, entered = widgets.search_box(ui, "pictures", session.state.picture_filter)
        session.state.picture_filter = words
        if entered:
            session.step(0)  # to the first match, unless this picture is one
        half = (imgui.get_content_region_avail().x - imgui.get_style().item_spacing.x) / 2
        imgui.set_next_item_width(half)
        orders = [*(f"By {order}" for order in listing.ORDERS), "Reverse"]
        name = self._sorted[0] if self._sorted[1] == session.state.pictures else "Sort"
        if picked := widgets.choice(ui, "sort", name, orders):
            order = picked.removeprefix("By ")
            listing.sort(session, order if order in listing.ORDERS else None)
            self._sorted = picked.replace("Reverse", "Reversed"), list(session.state.pictures)
            ui.page_turns = -len(listed)  # To the top, where what was sorted first is.
        imgui.same_line()
        imgui.set_next_item_width(half)
        size = min(_WIDTHS, key=lambda name: abs(_WIDTHS[name] - ui.layout.thumbnail_width))
        if picked := widgets.choice(ui, "size", size, list(_WIDTHS)):
            ui.layout.thumbnail_width = _WIDTHS[picked]
            ui.scrolled_to.pop("pictures", None)
        if self._sequences[0] != len(listed):
            stills = (entry.name for entry in listed if entry.is_file and not entry.frames)
            self._sequences = len(listed), len(sequences_among(stills))
        if count := self._sequences[1]:
            text = f"Join into {count} sequences" if count > 1 else "Join into a sequence"
            if imgui.button(text, (-imgui.FLT_MIN, 0)):
                session.attempt(listing.join_frames, session)
            widgets.tooltip(ui, "Files that differ only in a number become the frames of a shot.")

    def _draw_pictures(self, listed: list[Entry]) -> None:
        ui, session, gap = self._ui, self._ui.session, self._ui.px(4)
        rows_below = 1 + (len(listing.marked(session)) > 0)
        floor = -rows_below * imgui.get_frame_height_with_spacing()
        imgui.begin_child("pictures", (0, floor), 0, imgui.WindowFlags_.always_vertical_scrollbar)
        imgui.push_style_var(imgui.StyleVar_.item_spacing, (gap, gap))
        room, least = imgui.get_content_region_avail().x, ui.px(ui.layout.thumbnail_width)
        columns = max(int((room + gap) / (least + gap)), 1) if least else 1
        width = max(int((room + gap) / columns - gap), 1)
        height = _ASPECT * width * bool(least) + imgui.get_text_line_height() + gap
        size = imgui.ImVec2(width, int(height))
        pitch = size.y + gap
        rows = max(int(imgui.get_window_height() / pitch + 0.2), 1)
        if session.current in listed:
            row = listed.index(session.current) // columns
            widgets.keep_in_view(ui, "pictures", (session.current, row), row * pitch, pitch)
        top_row = math.ceil(imgui.get_scroll_y() / pitch - 0.01)
        if ui.page_turns:
            top_row = max(top_row + ui.page_turns * rows, 0)
            imgui.set_scroll_y(top_row * pitch)
        first, count = top_row * columns, rows * columns
        ui.page, ui.page_turns = range(first, first + count), 0
        self._in_view = range(max(first - columns, 0), first + count + columns)
        if (count := len(session.state.pictures)) and not listed:
            widgets.coloured(ui.plain(f"None of the {count} pictures matches"), wrapped=True)
        for row in widgets.rows_in_view(math.ceil(len(listed) / columns), pitch):
            for index in range(row * columns, min((row + 1) * columns, len(listed))):
                if index % columns:
                    imgui.same_line()
                self._draw_cell(listed, index, size)
        imgui.pop_style_var()
        imgui.end_child()

    def _draw_foot(self, listed: list[Entry]) -> None:
        ui, session = self._ui, self._ui.session
        if marked := listing.marked(session):
            self._draw_marked(marked)
        count, everything = len(listed), len(session.state.pictures)
        text = f"{count} picture{'s' * (count != 1)}"
        if len(page := range(count)[ui.page.start : ui.page.stop]) < count:
            for arrow, pages in ((imgui.Dir.up, -1), (imgui.Dir.down, 1)):
                ui.page_turns += pages * imgui.arrow_button(f"page {pages}", arrow)
                widgets.tooltip(ui, "A page back or on. PageUp and PageDown also select there.")
                imgui.same_line()
            text = f"{page.start + 1}–{page.stop} of {count}"
        imgui.align_text_to_frame_padding()
        widgets.coloured(ui.plain(text + f", of {everything} open" * (count < everything)))

    def _draw_marked(self, marked: list[Entry]) -> None:
        ui, session = self._ui, self._ui.session
        offers = {
            "Show in a grid": lambda: listing.show_marked(session),
            "Merge as exposures": lambda: commands.merge(session),
            "Keep these, and close the rest": lambda: listing.close_unmarked(session),
            "Close these": lambda: session.close_entries(marked),
            "Invert the marks": lambda: listing.invert_marks(session),
            "Unmark": lambda: listing.unmark(session),
        }
        imgui.set_next_item_width(-imgui.FLT_MIN)
        if picked := widgets.choice(ui, "marked", f"{len(marked)} marked", list(offers)):
            session.attempt(offers[picked])

    def _draw_cell(self, listed: list[Entry], index: int, size: imgui.ImVec2) -> None:
        ui, state, entry = self._ui, self._ui.session.state, listed[index]
        corner, draw_list, pad = (
            imgui.get_cursor_screen_pos(),
            imgui.get_window_draw_list(),
            ui.px(2),
        )
        end, line = corner + size, imgui.get_text_line_height()
        clicked = imgui.invisible_button(f"picture {id(entry)}", size)
        is_hovered = imgui.is_item_hovered()
        colour = theme.ACCENT if entry is state.selected else theme.TEXT
        colour = theme.RED if entry.error else theme.BLUE if entry is state.reference else colour
        if entry is state.selected or is_hovered:
            ground = theme.CHOSEN if entry is state.selected else theme.GRID
            draw_list.add_rect_filled(corner, end, ground, pad)
        box = imgui.ImVec2(end.x - line - pad, corner.y + pad)
        has_picture = bool(ui.layout.thumbnail_width)
        if has_picture:
            well = corner + imgui.ImVec2(pad, pad), end - imgui.ImVec2(pad, line + pad)
            self._draw_thumbnail(entry, *well)
            if entry in (state.selected, state.reference):
                draw_list.add_rect(*well, colour, thickness=ui.px(2))
        # The number is for the keys that select, so it stands where they reach.
        start = f"{index + 1}   " * (not has_picture or index < 9)
        imgui.push_font(None, theme.FONT_SIZE * (0.85 if has_picture else 1))
        room = size.x - 2 * pad - imgui.calc_text_size(start).x - line * (not has_picture)
        near = [each.label for each in listed[max(index - 1, 0) : index + 2]]
        name = widgets.cut_to(widgets.shortened(one_line(entry.label), near, room), room)
        at = corner.x + pad, end.y - line - pad * (not has_picture)
        draw_list.add_text(at, colour, ui.plain(start + name))
        imgui.pop_font()
        if entry.is_marked or is_hovered:
            _draw_mark(box, line, entry.is_marked)
        is_on_box = imgui.is_mouse_hovering_rect(box, (box.x + line, box.y + line))
        self._obey_pointer(entry, clicked=clicked, is_on_box=is_on_box)

    def _draw_thumbnail(self, entry: Entry, corner: imgui.ImVec2, end: imgui.ImVec2) -> None:
        draw_list, thumbnail = imgui.get_window_draw_list(), self._thumbnails.of(entry)
        draw_list.add_rect_filled(corner, end, theme.WELL)
        words = f"{len(entry.frames) - len(entry.gaps)} frames" * bool(entry.frames)
        if thumbnail and thumbnail.pixels is not None:
            if thumbnail not in self._textures:
                pixels = thumbnail.pixels
                made = self._ui.window.ctx.texture(pixels.shape[1::-1], 3, pixels.tobytes())
                made.build_mipmaps()
                self._textures[thumbnail] = made
            self._used.add(thumbnail)
            size, room = imgui.ImVec2(*self._textures[thumbnail].size), end - corner
            half = size * (min(room.x / size.x, room.y / size.y) / 2)
            texture, middle = imgui.ImTextureRef(self._textures[thumbnail].glo), corner + room / 2
            draw_list.add_image(texture, middle - half, middle + half)
        elif thumbnail:
            words = "No picture"
        if words:
            imgui.push_font(None, 0.85 * theme.FONT_SIZE)
            at = imgui.ImVec2(corner.x + 2, end.y - imgui.get_text_line_height() - 2)
            draw_list.add_rect_filled(at, at + imgui.calc_text_size(f" {words} "), theme.WELL)
            draw_list.add_text(at, theme.TEXT, f" {words}")
            imgui.pop_font()

    def _obey_pointer(self, entry: Entry, *, clicked: bool, is_on_box: bool) -> None:
        ui, session, io = self._ui, self._ui.session, imgui.get_io()
        if imgui.is_item_clicked(imgui.MouseButton_.right):
            session.choose_reference(entry)
        elif clicked and (io.key_ctrl or is_on_box):
            entry.is_marked = not entry.is_marked
        elif clicked and io.key_shift:
            listing.mark_up_to(session, entry)
        elif clicked:
            session.select(entry)
        if imgui.is_item_hovered():
            widgets.tooltip(ui, f"{ui.plain(entry.error or entry.name)}\n{_HINT}")
        if imgui.begin_drag_drop_source():
            self._dragged = entry
            imgui.set_drag_drop_payload_py_id(_DRAGGED, 0)
            widgets.coloured(ui.plain(entry.label), theme.TEXT)
            imgui.end_drag_drop_source()
        if imgui.begin_drag_drop_target():
            dragged = self._dragged
            is_dropped = imgui.accept_drag_drop_payload_py_id(_DRAGGED)
            if is_dropped and dragged and dragged in session.state.pictures:
                listing.move(session, dragged, entry)
            imgui.end_drag_drop_target()


def _draw_mark(corner: imgui.ImVec2, side: float, is_marked: bool) -> None:
    draw_list, end = imgui.get_window_draw_list(), (corner.x + side, corner.y + side)
    draw_list.add_rect_filled(corner, end, theme.ACCENT if is_marked else theme.SHADE, side / 5)
    draw_list.add_rect(corner, end, theme.WELL if is_marked else theme.SOFT, side / 5)
    if is_marked:
        tick = [
            corner + imgui.ImVec2(*at) * side for at in ((0.22, 0.5), (0.43, 0.72), (0.8, 0.28))
        ]
        draw_list.add_polyline(list(tick), theme.WELL, thickness=side / 7, flags=0)
