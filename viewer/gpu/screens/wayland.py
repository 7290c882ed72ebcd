"""Wayland: ten bits of Rec.2020, described to the compositor through color-management-v1.

To ask for what a compositor has not offered ends the connection, so each request is checked.
"""

import time
from contextlib import suppress
from typing import Any

from viewer.colour import REC709, REC2020, REFERENCE_WHITE_NITS
from viewer.formats.encoding.transfer import PQ_PEAK_NITS
from viewer.gpu.screens.screen import RefusedError, Screen, depth_hints
from viewer.gpu.screens.wayland_wire import Connection, Proxy
from viewer.gpu.windowing import glfw
from viewer.output import Monitor, Output, gamut_near

_MANAGER, _SURFACE = "wp_color_manager_v1", "wp_color_management_surface_v1"
_FEEDBACK = "wp_color_management_surface_feedback_v1"
_CREATOR = "wp_image_description_creator_params_v1"
_DESCRIPTION, _INFO = "wp_image_description_v1", "wp_image_description_info_v1"
_PROTOCOL = {
    "wl_compositor": ("create_surface:n", ""),
    "wl_surface": ("destroy:", "enter:o leave:o"),
    "wl_subcompositor": ("destroy: get_subsurface:noo", ""),
    "wl_subsurface": ("destroy: set_position:ii place_above:o", ""),
    _MANAGER: (
        "destroy: get_output:no get_surface:no get_surface_feedback:no create_icc_creator:n "
        "create_parametric_creator:n",
        "supported_intent:u supported_feature:u supported_tf_named:u supported_primaries_named:u "
        "done:",
    ),
    _SURFACE: ("destroy: set_image_description:ou unset_image_description:", ""),
    _FEEDBACK: ("destroy: get_preferred:n get_preferred_parametric:n", "preferred_changed:u"),
    _CREATOR: (
        "create:n set_tf_named:u set_tf_power:u set_primaries_named:u set_primaries:iiiiiiii "
        "set_luminances:uuu set_mastering_display_primaries:iiiiiiii set_mastering_luminance:uu",
        "",
    ),
    _DESCRIPTION: ("destroy: get_information:n", "failed:us ready:u"),
    _INFO: (
        "",
        "done: icc_file:hu primaries:iiiiiiii primaries_named:u tf_power:u tf_named:u "
        "luminances:uuu target_primaries:iiiiiiii target_luminance:uu target_max_cll:u "
        "target_max_fall:u",
    ),
}
_PARAMETRIC, _MASTERING = ("supported_feature", 1), ("supported_feature", 5)
_BT2020 = "supported_primaries_named", 6
_TRANSFERS = {"gamma22": ("supported_tf_named", 2), "pq": ("supported_tf_named", 11)}
_PERCEPTUAL = 0
_PQ_BLACK = 50
"""The protocol's least luminance for PQ, in its steps of 0.0001 cd/m²."""
_STEPS_PER_CHROMATICITY = 1e6
_PATIENCE_S = 2.0


class WaylandScreen(Screen):
    poll_s = 0.0

    def __init__(self) -> None:
        super().__init__()
        self._wire = wire = Connection(glfw.get_wayland_display(), _PROTOCOL)
        if (manager := wire.bind(_MANAGER)) is None:
            wire.close()
            raise RefusedError("the compositor does not offer color-management-v1")
        self._manager = manager
        self._empty: Proxy | None = None
        if not self._offers(_PARAMETRIC, _BT2020, _TRANSFERS["pq"]):
            wire.close()
            raise RefusedError("the compositor does not take PQ and Rec.2020")

    def hints(self) -> dict[int, int]:
        return depth_hints(10)  # Every monitor reports 8, and 16 would be integers.

    def attach(self, handle: Any) -> None:
        super().attach(handle)
        if self.framebuffer_bits() < 10:
            raise RefusedError("the driver gives no framebuffer of 10 bits")
        surface, self._plain_bits = glfw.get_wayland_window(handle), self.monitor.bits
        self._surface = self._wire.make(_SURFACE, self._manager, "get_surface", surface)
        self._feedback = self._wire.make(_FEEDBACK, self._manager, "get_surface_feedback", surface)
        self._follow()

    def poll(self) -> None:
        self._wire.take_pending()
        if self._feedback.events:
            self._feedback.events.clear()
            with suppress(OSError):  # GLFW closes a window whose compositor has gone.
                self._follow()

    def close(self) -> None:
        self._wire.close()

    def _offers(self, *offers: tuple[str, int]) -> bool:
        return all(each in self._manager.events for each in offers)

    def _follow(self) -> None:
        try:
            monitor = monitor_from(self._preferred(), self._plain_bits)
            signal = self._signal_for(monitor)
            if signal and signal != self.signal:
                self._describe(signal)
        except (RefusedError, OSError) as refusal:
            monitor, signal = Monitor(self._plain_bits, why_standard=str(refusal)), None
        if self.signal and not signal:
            self._wire.send(self._surface, "unset_image_description")
        if signal != self.signal and glfw.get_window_attrib(self.handle, glfw.VISIBLE):
            self._restack()
        self.monitor, self.signal = monitor, signal

    def _restack(self) -> None:
        """After a new description, Weston 16 draws a window no more until some stacking changes."""
        wire, window = self._wire, glfw.get_wayland_window(self.handle)
        if not self._empty:
            maker, stacker = wire.bind("wl_compositor"), wire.bind("wl_subcompositor")
            if not (maker and stacker):
                return
            empty = wire.make("wl_surface", maker, "create_surface").pointer
            self._empty = wire.make("wl_subsurface", stacker, "get_subsurface", empty, window)
        wire.send(self._empty, "place_above", window)

    def _signal_for(self, monitor: Monitor) -> Output | None:
        """The compositor puts the signal's white, of 203 cd/m², at its own."""
        if not monitor.is_managed:
            return None
        if not monitor.is_hdr and self._offers(_TRANSFERS["gamma22"]):
            return Output(monitor.gamut, REC2020, "gamma22", bits=10)
        headroom = (monitor.peak_nits or float("inf")) / monitor.white_nits
        peak_nits = min(round(REFERENCE_WHITE_NITS * max(headroom, 1)), PQ_PEAK_NITS)
        return Output(monitor.gamut, REC2020, "pq", peak_nits=peak_nits, bits=10)

    def _preferred(self) -> dict[str, tuple[int, ...]]:
        wire = self._wire
        preferred = self._ready(wire.make(_DESCRIPTION, self._feedback, "get_preferred_parametric"))
        info = wire.make(_INFO, preferred, "get_information")
        self._await(info, "done")
        wire.release(info)
        wire.release(preferred)
        return {event[0]: event[1:] for event in info.events}

    def _describe(self, signal: Output) -> None:
        wire = self._wire
        creator = wire.make(_CREATOR, self._manager, "create_parametric_creator")
        wire.send(creator, "set_tf_named", _TRANSFERS[signal.encoding][1])
        wire.send(creator, "set_primaries_named", _BT2020[1])
        # Or it would make room for 10,000 cd/m², and compress our highlights a second time.
        if signal.encoding == "pq" and self._offers(_MASTERING):
            wire.send(creator, "set_mastering_luminance", _PQ_BLACK, round(signal.peak_nits))
        description = self._ready(wire.make(_DESCRIPTION, creator, "create"))
        wire.send(self._surface, "set_image_description", description.pointer, _PERCEPTUAL)
        wire.release(description)

    def _ready(self, description: Proxy) -> Proxy:
        self._await(description, "ready", "failed")
        for _, cause in description.said("failed"):
            self._wire.release(description)
            raise RefusedError(f"the compositor says: {(cause or b'no').decode(errors='replace')}")
        return description

    def _await(self, proxy: Proxy, *names: str) -> None:
        deadline_s = time.monotonic() + _PATIENCE_S
        while not any(map(proxy.said, names)):
            if time.monotonic() > deadline_s:
                raise RefusedError("the compositor does not answer about its colour")
            self._wire.round_trip()


def monitor_from(said: dict[str, tuple[int, ...]], plain_bits: int) -> Monitor:
    """From the events that describe what a compositor would like to be given."""
    primaries = said.get("target_primaries") or said.get("primaries") or (0,) * 8
    gamut = gamut_near(tuple(each / _STEPS_PER_CHROMATICITY for each in primaries))
    _, most, white = said.get("luminances", (0, 0, 0))
    peak = said.get("target_luminance", (0, most))[1]
    # PQ's own limit stands for a peak that is not known.
    monitor = Monitor(10, gamut, white, peak if peak < PQ_PEAK_NITS else None, True, True)
    if white and monitor.is_hdr:
        return monitor
    why = "the compositor leaves this monitor no room above white"
    if gamut == REC709:
        return Monitor(plain_bits, why_standard=why)
    return Monitor(10, gamut, is_managed=True, why_standard=why)
