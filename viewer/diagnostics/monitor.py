"""What the monitor can show, as a window of ours would find it."""

from contextlib import closing

from viewer.child import Child, Parent, frozen
from viewer.colour import REC709
from viewer.errors import ScanoutError
from viewer.output import GAMUTS, Monitor, gamut_title

CHART = "chart:hdr"


def monitor_facts(monitor: Monitor) -> dict[str, str]:
    facts = {"range": "HDR" if monitor.is_hdr else f"standard: {monitor.why_standard}"}
    if monitor.gamut not in GAMUTS.values():
        facts["gamut"] = "x and y " + " ".join(f"{each:.3f}" for each in monitor.gamut[:6])
    else:
        is_assumed = monitor.gamut == REC709 and not monitor.is_managed
        facts["gamut"] = "taken as " * is_assumed + gamut_title(monitor.gamut)
    if not monitor.is_hdr:
        return facts
    facts["white"] = f"{monitor.white_nits:.0f} cd/m²" if monitor.knows_nits else "not stated"
    if monitor.peak_nits is None:
        return facts | {"peak": "not stated, so display.peak_nits stands for it"}
    nits = f"{monitor.peak_nits:.0f} cd/m², " * monitor.knows_nits
    return facts | {"peak": f"{nits}{monitor.peak_nits / monitor.white_nits:.1f}× white"}


def facts_from_a_window(*, insists: bool) -> dict[str, str]:
    """In another process: a window needs the main thread, and its driver may crash."""
    child = Child(answer)
    try:
        child.send(frozen(insists))
        facts = monitor_facts(child.receive())
    except ScanoutError as error:
        return {"monitor": f"not known: {error}"}
    finally:
        child.end()
    facts = {f"monitor's {name}": value for name, value in facts.items()}
    return facts | {"to check by eye": f"scanout {CHART}"}


def answer(parent: Parent) -> None:
    from viewer.gpu.screens.surface import Surface

    try:
        with closing(Surface((64, 64), insists=next(parent.orders()))) as surface:
            parent.answer(surface.monitor)
    except ScanoutError as error:
        parent.answer(error)
