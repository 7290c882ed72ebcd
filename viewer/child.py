"""A fresh Python process, and the two pipes to it.

The pipes have no name and no other process holds them, so they may carry pickles. The child sees
the end of its input as soon as its parent ends, however that comes about.
"""

import os
import pickle
import subprocess
import sys
import weakref
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

from viewer.errors import ScanoutError

# What a library prints goes to stderr, and not among the answers.
_PROGRAM = """
import importlib, os, pickle, sys
answers, orders = open(os.dup(1), "wb"), open(os.dup(0), "rb")
os.dup2(2, 1)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
sys.path[:], module, function = pickle.load(orders)
from viewer.child import Parent
getattr(importlib.import_module(module), function)(Parent(orders, answers))
"""
_PATIENCE_S = 10
_children: "weakref.WeakSet[Child]" = weakref.WeakSet()
_of_the_parent: list["Child"] = []


def frozen(message: object) -> bytes:
    """A copy to send. Later changes to its arrays do not reach it."""
    return pickle.dumps(message, pickle.HIGHEST_PROTOCOL)


class Parent:
    """The child's end."""

    def __init__(self, orders: IO[bytes], answers: IO[bytes]) -> None:
        self._orders, self._answers = orders, answers

    def orders(self) -> Iterator[Any]:
        with suppress(EOFError, pickle.UnpicklingError):  # The parent may end in mid-message.
            while True:
                yield pickle.load(self._orders)

    def answer(self, message: object) -> None:
        with suppress(OSError):
            self._answers.write(frozen(message))
            self._answers.flush()


class Child:
    """Runs `serve`, a module's function, in a process that never imports the caller's script."""

    def __init__(self, serve: Callable[[Parent], None]) -> None:
        # In a group of its own, so that interrupting a loop or a notebook's cell spares it.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if sys.__stderr__ else subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self.process.stdin and self.process.stdout
        self._orders, self._answers = self.process.stdin, self.process.stdout
        self.is_inherited = False
        """Whether this process is a fork of the one whose child it is."""
        self._descriptors = [self._orders.fileno(), self._answers.fileno()]
        _children.add(self)
        self.send(frozen((sys.path, serve.__module__, serve.__name__)))

    def send(self, order: bytes) -> None:
        """Nothing happens if the child has ended."""
        with suppress(OSError, ValueError):
            self._orders.write(order)
            self._orders.flush()

    def receive(self) -> Any:
        """The next answer. One that is an exception is raised."""
        try:
            answer = pickle.load(self._answers)
        except (EOFError, pickle.UnpicklingError):
            status = self.process.wait()
            raise ScanoutError(f"scanout's own process ended with status {status}") from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def end(self, patience_s: float = _PATIENCE_S) -> None:
        """Closes its input, and kills it if that does not end it."""
        _children.discard(self)
        with suppress(OSError):
            self._orders.close()
        try:
            self.process.wait(patience_s)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._answers.close()


def _disown_children() -> None:
    """A fork that held the pipes would keep the children alive, and could write into a message."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    for child in list(_children):
        child.is_inherited = True
        _of_the_parent.append(child)  # Kept, since closing a file needs a lock that may be held.
        for descriptor in child._descriptors:
            os.dup2(nowhere, descriptor, inheritable=False)
    _children.clear()
    os.close(nowhere)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_children)
