"""Enough of libwayland-client to speak a protocol on a connection that someone else has made."""

import ctypes
import os
from collections.abc import Mapping
from ctypes import POINTER, c_char_p, c_int, c_int32, c_uint32, c_void_p
from functools import cache
from typing import Any

_MOST_ARGUMENTS = 10
_ENDS_OBJECT = ("destroy", "create")
_CORE = {
    "wl_display": ("sync:n get_registry:n", ""),
    "wl_registry": ("bind:usun", "global:usu global_remove:u"),
}


class _Message(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("signature", c_char_p), ("types", POINTER(c_void_p)))


class _Interface(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("version", c_int),
        ("request_count", c_int),
        ("requests", POINTER(_Message)),
        ("event_count", c_int),
        ("events", POINTER(_Message)),
    )


class _Argument(ctypes.Union):
    _fields_ = (("i", c_int32), ("u", c_uint32), ("h", c_int32), ("s", c_char_p), ("o", c_void_p))


_Dispatcher = ctypes.CFUNCTYPE(
    c_int, c_void_p, c_void_p, c_uint32, POINTER(_Message), POINTER(_Argument)
)
_UNTYPED = (c_void_p * _MOST_ARGUMENTS)()


@cache
def library() -> Any:
    client, p = ctypes.CDLL("libwayland-client.so.0"), c_void_p
    signatures: dict[str, tuple[Any, ...]] = {
        "display_create_queue": (p, p),
        "display_roundtrip_queue": (c_int, p, p),
        "display_dispatch_queue_pending": (c_int, p, p),
        "event_queue_destroy": (None, p),
        "proxy_create_wrapper": (p, p),
        "proxy_wrapper_destroy": (None, p),
        "proxy_set_queue": (None, p, p),
        "proxy_add_dispatcher": (c_int, p, _Dispatcher, p, p),
        "proxy_marshal_array_flags": (p, p, c_uint32, p, c_uint32, c_uint32, POINTER(_Argument)),
        "proxy_destroy": (None, p),
    }
    for name, (result, *arguments) in signatures.items():
        function = getattr(client, f"wl_{name}")
        function.restype, function.argtypes = result, arguments
    return client


@cache  # libwayland keeps the address
def _interface(name: str, requests: str, events: str) -> _Interface:
    fields: list[Any] = []
    for text in (requests, events):
        messages = [_Message(*each.encode().split(b":"), _UNTYPED) for each in text.split()]
        fields += len(messages), (_Message * len(messages))(*messages)
    return _Interface(name.encode(), 1, *fields)


class Proxy:
    def __init__(self, pointer: int, kind: str) -> None:
        self.pointer, self.kind = pointer, kind
        self.events: list[tuple[Any, ...]] = []
        """Each is a name, and then its arguments."""

    def said(self, name: str) -> list[tuple[Any, ...]]:
        return [event[1:] for event in self.events if event[0] == name]


class Connection:
    """An event queue of its own, so that neither GLFW nor the driver sees these objects."""

    def __init__(self, display: int, protocol: Mapping[str, tuple[str, str]]) -> None:
        """`protocol` lists version 1's requests and events as `name:signature`, in their order."""
        self._client, self._display, self._protocol = library(), display, {**_CORE, **protocol}
        self._queue = self._client.wl_display_create_queue(display)
        self._alive: dict[int, Proxy] = {}
        self._dispatcher = _Dispatcher(self._note)
        wrapper = self._client.wl_proxy_create_wrapper(display)
        self._client.wl_proxy_set_queue(wrapper, self._queue)
        self._registry = self.make("wl_registry", Proxy(wrapper, "wl_display"), "get_registry")
        self._client.wl_proxy_wrapper_destroy(wrapper)
        self.round_trip()

    def bind(self, kind: str) -> Proxy | None:
        """None if the compositor does not offer it."""
        for number, name, _ in self._registry.said("global"):
            if name == kind.encode():
                bound = self.make(kind, self._registry, "bind", number, name, 1)
                self.round_trip()
                return bound
        return None

    def send(self, proxy: Proxy, request: str, *values: Any, makes: str = "") -> int:
        signatures = dict(each.split(":") for each in self._protocol[proxy.kind][0].split())
        arguments, given = (_Argument * _MOST_ARGUMENTS)(), iter(values)
        for argument, kind in zip(arguments, signatures[request], strict=False):
            if kind != "n":
                setattr(argument, kind, next(given))
        made = ctypes.addressof(_interface(makes, *self._protocol[makes])) if makes else None
        if ends := request in _ENDS_OBJECT:
            del self._alive[proxy.pointer]
        opcode = list(signatures).index(request)
        return self._client.wl_proxy_marshal_array_flags(
            proxy.pointer, opcode, made, 1, ends, arguments
        )

    def make(self, kind: str, proxy: Proxy, request: str, *values: Any) -> Proxy:
        if not (pointer := self.send(proxy, request, *values, makes=kind)):
            raise OSError("the connection to the compositor is lost")
        self._alive[pointer] = Proxy(pointer, kind)
        self._client.wl_proxy_add_dispatcher(pointer, self._dispatcher, None, None)
        return self._alive[pointer]

    def round_trip(self) -> None:
        if self._client.wl_display_roundtrip_queue(self._display, self._queue) < 0:
            raise OSError("the connection to the compositor is lost")

    def take_pending(self) -> None:
        """The events that have been read from the socket already. It does not wait."""
        self._client.wl_display_dispatch_queue_pending(self._display, self._queue)

    def release(self, proxy: Proxy) -> None:
        if "destroy:" in self._protocol[proxy.kind][0]:
            self.send(proxy, "destroy")
        else:
            self._client.wl_proxy_destroy(self._alive.pop(proxy.pointer).pointer)

    def close(self) -> None:
        for proxy in reversed(list(self._alive.values())):
            self.release(proxy)
        if self._queue:
            self._client.wl_event_queue_destroy(self._queue)
        self._queue = None

    def _note(self, _: int, pointer: int, opcode: int, message: Any, arguments: Any) -> int:
        kinds = message[0].signature.decode()
        values = [getattr(arguments[at], kind) for at, kind in enumerate(kinds)]
        for kind, value in zip(kinds, values, strict=True):
            if kind == "h":  # No file is read, and each is ours to close.
                os.close(value)
        self._alive[pointer].events.append((message[0].name.decode(), *values))
        return 0
