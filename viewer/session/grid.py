"""Several pictures at one pan and zoom, or one picture under several operators."""

import math
from collections.abc import Callable
from typing import NamedTuple

from viewer.gpu.device import Size
from viewer.session.entry import Entry
from viewer.session.library import Library
from viewer.session.likeness import are_one_scene
from viewer.session.measures import Derived
from viewer.session.slot import Follower, Slot
from viewer.sources.opening import Picture, natural_size

MODES = ("off", "operators", "pictures", "errors")
MOST_CELLS = 9
GAP_PX = 2


class Cell(NamedTuple):
    entry: Entry
    operator: str


class Grid:
    """The cell of the selected picture and operator is the main pipeline's. The others follow."""

    def __init__(self, main: Slot, library: Library) -> None:
        self.cells: list[Cell] = []
        self.followers: list[Follower] = []
        self.lenders: dict[Slot, Slot] = {}
        """For each cell that shows the curve of another."""
        self._main, self._library, self._state = main, library, library.state
        self._wake: Callable[[], None] = library.wake
        self._own = self._columns = 0
        self._made_for = "off"

    def lay_out(self, entry: Entry | None, size: Size) -> Size:
        """Choose the cells for a canvas of that size. Returns the size of one."""
        own = Cell(entry, self._state.look["tone.operator"]) if entry else None
        self.cells = self._cells_around(own) if own else []
        kept = len(self.cells) if self._made_for == self._state.grid else 0
        self._made_for = self._state.grid
        while len(self.followers) > kept:
            self.followers.pop().close()
        if not (own and self.cells):
            return size
        self._own, count = self.cells.index(own), len(self.cells)
        shape = natural_size(self.cells[0].entry.framed_image)

        def cell_size(columns: int) -> Size:
            width, height = (
                max((length + GAP_PX) // parts - GAP_PX, 1)
                for length, parts in zip(size, (columns, math.ceil(count / columns)), strict=True)
            )
            return width, max(height - self._state.layout.cell_caption_px, 1)

        def zoom(columns: int) -> float:
            return min(
                room / length for room, length in zip(cell_size(columns), shape, strict=True)
            )

        self._columns = max(range(1, count + 1), key=zoom)
        return cell_size(self._columns)

    def placed(self) -> list[tuple[Cell, Slot, tuple[int, int]]]:
        """Each cell that has a picture, with its top left corner. Its caption goes above that."""
        above = self._state.layout.cell_caption_px
        width, height = (length + GAP_PX for length in self._main.pipeline.size)
        return [
            (cell, slot, (column * width, row * (height + above) + above))
            for index, (cell, follower) in enumerate(zip(self.cells, self.followers, strict=False))
            if (slot := self._main if index == self._own else follower).picture
            for row, column in [divmod(index, self._columns)]
        ]

    def draw(self, dt_s: float, shown_for: Callable[[Entry], Picture | Derived | None]) -> bool:
        """After the main pipeline. Returns whether there is more to do."""
        main, look, busy = self._main, self._state.look, False
        is_one_picture = self._state.grid == "operators"
        while len(self.followers) < len(self.cells):
            is_alike = is_one_picture or look["adaptation.lock"]
            held = main.pipeline.tone_loop.held_text if is_alike else ""
            self.followers.append(Follower(main, self._wake, held))
        lenders, self.lenders = [main], {}
        for index, (cell, follower) in enumerate(zip(self.cells, self.followers, strict=True)):
            if index == self._own:
                continue
            if not (cell.entry.picture and self._library.is_fresh(cell.entry)):
                follower.clear()
                continue
            follower.take_settings(look, cell.operator)
            if isinstance(wanted := shown_for(cell.entry), Derived):
                follower.want(wanted.image, cell.entry, wanted)
            elif wanted:
                follower.want(wanted, cell.entry)
            busy |= follower.draw(look, dt_s, cell.operator)
            lender = None if is_one_picture or follower.derived else self._lender(follower, lenders)
            if lender:
                self.lenders[follower] = lender
            else:
                lenders.append(follower)
            if follower.pipeline.tone_loop.leader is not (lender and lender.pipeline.tone_loop):
                follower.pipeline.borrow_curve(lender.pipeline if lender else None)
                follower.draw(look, 0.0, cell.operator)
        return busy

    def _lender(self, follower: Slot, lenders: list[Slot]) -> Slot | None:
        """Under the lock, the selected picture. Otherwise the first that is of the same scene."""
        operator = follower.pipeline.readout.operator
        is_locked = self._state.look["adaptation.lock"]
        for lender in lenders[:1] if is_locked else lenders:
            is_alike = follower.picture and lender.pipeline.readout.operator == operator
            if is_alike and (is_locked or are_one_scene(lender.likeness, follower.likeness)):
                return lender
        return None

    def close(self) -> None:
        self.lay_out(None, (1, 1))

    def _cells_around(self, own: Cell) -> list[Cell]:
        if self._state.grid == "operators":
            names = self._state.grid_operators
            names = names if own.operator in names else [own.operator, *names]
            return [Cell(own.entry, name) for name in names[:MOST_CELLS]]
        if self._state.grid not in ("pictures", "errors"):
            return []
        listed = [each for each in self._library.listed() if each.picture or not each.error]
        if self._state.grid == "errors":
            listed = [each for each in listed if each is not self._state.reference]
        marked = [each for each in listed if each.is_marked]
        entries = marked if len(marked) > 1 and own.entry in marked else listed
        entries = entries if own.entry in entries else [own.entry, *entries]
        first = entries.index(own.entry) // MOST_CELLS * MOST_CELLS
        return [Cell(entry, own.operator) for entry in entries[first : first + MOST_CELLS]]
