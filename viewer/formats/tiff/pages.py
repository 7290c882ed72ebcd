"""The pages of a TIFF file, as layers named `page1`, `page2` and so on."""

import itertools
import re
from typing import Any

from viewer.formats.decoding.request import UnreadableError

# Each directory has to be parsed, to tell a page from a thumbnail.
_MAX_DIRECTORIES = 1024


def list_pages(tiff: Any) -> tuple[list[Any], tuple[str, ...]]:
    """Those that are neither thumbnails nor masks, and a notice if some are left out."""
    pages, notice = [], ""
    try:
        for index, page in enumerate(itertools.islice(tiff.pages, _MAX_DIRECTORIES + 1)):
            if index == _MAX_DIRECTORIES:
                notice = f"Only the file's first {_MAX_DIRECTORIES} images are listed."
            elif not (page.is_reduced or page.is_mask):
                pages.append(page)
    except Exception:  # tifffile raises many types, and the pages before are still good.
        notice = f"The file is damaged after page {max(len(pages), 1)}."
    return pages or [tiff.pages.first], (notice,) if notice else ()


def choose_page(count: int, layer: str) -> tuple[int, str]:
    """The number, from 1, and the channel that `page2.R`, `page2`, `2` or `R` names."""
    match = re.fullmatch(r"(?i)(?:page ?)?([0-9]{1,9})(?:\.(.+))?", layer)
    if not match:
        return 1, layer
    if not 1 <= int(match[1]) <= count:
        there_are = f"the pages are page1 to page{count}" if count > 1 else "it has one page"
        raise UnreadableError(f"no layer '{layer}'; {there_are}")
    return int(match[1]), match[2] or ""
