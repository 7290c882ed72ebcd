"""Work on a picture a band of rows at a time: small temporaries, all cores, and progress."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Job = TypeVar("Job")

BAND_PIXELS = 2**17
THREAD_COUNT = min(os.cpu_count() or 1, 16)


def row_bands(height: int, width: int, band_pixels: int = BAND_PIXELS) -> list[slice]:
    rows = max(1, band_pixels // width)
    return [slice(top, min(top + rows, height)) for top in range(0, height, rows)]


def run_in_parallel(
    work: Callable[[Job], None],
    jobs: Iterable[Job],
    progress: Callable[[float], None] | None = None,
) -> None:
    """Do every job. `progress` is called on this thread, and may raise to abandon the rest."""
    pending = list(jobs)
    if len(pending) == 1:
        work(pending[0])
        return
    pool = ThreadPoolExecutor(THREAD_COUNT, "scanout-decode")
    try:
        for done, _ in enumerate(pool.map(work, pending), start=1):
            if progress:
                progress(done / len(pending))
    finally:
        pool.shutdown(cancel_futures=True)
