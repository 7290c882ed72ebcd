"""The table of all pictures' scores against the reference."""

import math

from imgui_bundle import imgui

from viewer.compare import ERROR_TITLES, SCORE_TITLES
from viewer.compare.scores import best_of, score_text
from viewer.formats.inputs import natural_order
from viewer.session.entry import Entry
from viewer.session.measures import Row
from viewer.ui import theme, widgets
from viewer.ui.score_plot import NAMES
from viewer.ui.state import Ui

_USUAL_COLUMNS = 3
_TITLES = {name: f"mean {title}" for name, title in ERROR_TITLES.items()} | SCORE_TITLES
_MOST_ROWS = 8
_LAGGING = imgui.IM_COL32(120, 120, 120, 255)
_FLAGS = (
    imgui.TableFlags_.sortable
    | imgui.TableFlags_.sort_tristate
    | imgui.TableFlags_.hideable
    | imgui.TableFlags_.scroll_y
    | imgui.TableFlags_.row_bg
    | imgui.TableFlags_.pad_outer_x
    | imgui.TableFlags_.no_saved_settings
)


def draw_table(ui: Ui) -> None:
    session = ui.session
    measures = session.comparison.measures
    entries = measures.wants_rows = [
        each
        for each in session.library.listed()
        if each is not session.state.reference and not each.is_scene
    ]
    imgui.push_font(None, 0.9 * theme.FONT_SIZE)
    imgui.push_style_var(imgui.StyleVar_.cell_padding, (ui.px(3), ui.px(2)))
    row_px = imgui.get_text_line_height() + ui.px(4)
    size = 0, (1 + min(len(entries), _MOST_ROWS + 0.5)) * row_px + ui.px(2)
    if entries and imgui.begin_table("scores", 1 + len(NAMES), _FLAGS, size):
        _draw_headings(ui)
        rows = {entry: measures.row(entry) for entry in entries}
        best = {
            name: best_of(name, [row.numbers.get(name) for row in rows.values()]) for name in NAMES
        }
        order = _sorted(rows)
        for index in widgets.rows_in_view(len(order), row_px):
            _draw_row(ui, order[index], rows[order[index]], best, entries)
        imgui.end_table()
    imgui.pop_style_var()
    imgui.pop_font()


def _draw_headings(ui: Ui) -> None:
    flags = imgui.TableColumnFlags_
    imgui.table_setup_scroll_freeze(0, 1)
    imgui.table_setup_column("Picture", flags.width_stretch | flags.no_hide)
    for index, name in enumerate(NAMES):
        hidden = flags.default_hide if index >= _USUAL_COLUMNS else 0
        width = ui.px(44 if index < _USUAL_COLUMNS else 62)
        imgui.table_setup_column(name.upper(), flags.width_fixed | hidden, width)
    imgui.table_next_row(imgui.TableRowFlags_.headers)
    for column, name in enumerate(("", *NAMES)):
        if imgui.table_set_column_index(column):
            imgui.table_header(name.upper() or "Picture")
            title = f"The {_TITLES[name]}. " if name else ""
            widgets.tooltip(ui, f"{title}Click to sort, or right-click for more columns.")


def _sorted(rows: dict[Entry, Row]) -> list[Entry]:
    """Those that have no number yet stay at the end."""
    sorting = imgui.table_get_sort_specs()
    if not (sorting and sorting.specs_count):
        return list(rows)
    by = sorting.get_specs(0)
    sign = -1 if by.get_sort_direction() == imgui.SortDirection.descending else 1
    if by.column_index == 0:
        return sorted(rows, key=lambda entry: natural_order(entry.label))[::sign]
    values = {
        e: sign * row.numbers.get(NAMES[by.column_index - 1], math.nan) for e, row in rows.items()
    }
    return sorted(rows, key=lambda e: (True, 0) if math.isnan(values[e]) else (False, values[e]))


def _draw_row(
    ui: Ui, entry: Entry, row: Row, best: dict[str, float | None], entries: list[Entry]
) -> None:
    numbers, lagging, problem = row
    imgui.table_next_row()
    imgui.table_next_column()
    corner, room = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x
    label = widgets.shortened(ui.plain(entry.label), (each.label for each in entries), room)
    colour = theme.RED if problem and not numbers else theme.TEXT
    flags = imgui.SelectableFlags_.span_all_columns
    if imgui.selectable(f"##{id(entry)}", entry is ui.session.current, flags)[0]:
        ui.session.select(entry)
    lag = f"Grey numbers are those of an earlier {entry.unit}" * bool(lagging)
    widgets.tooltip(ui, "\n".join(map(ui.plain, filter(None, (entry.label, problem, lag)))))
    imgui.get_window_draw_list().add_text(corner, colour, widgets.cut_to(label, room))
    for name in NAMES:
        if imgui.table_next_column():
            value = numbers.get(name)
            text = "…" if value is None and not problem else score_text(name, value)
            is_best = value is not None and value == best[name]
            colour = _LAGGING if name in lagging else theme.ACCENT if is_best else theme.TEXT
            widgets.coloured(ui.plain(text), colour)
