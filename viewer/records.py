"""`@record` stands for `@dataclass(frozen=True)`, and takes a third of the time to import.

A frozen dataclass compiles six methods, and a start makes over a hundred such classes. A record
compiles only `__init__`. It is mypy that refuses an assignment to a field.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import partial
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform, overload

_Class = TypeVar("_Class", bound=type)


@overload
def record(cls: _Class, /) -> _Class: ...
@overload
def record(*, eq: bool) -> Callable[[_Class], _Class]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: Any = None, /, *, eq: bool = True) -> Any:
    """With `eq=False` it equals only itself, as one that holds arrays must."""
    if cls is None:
        return partial(record, eq=eq)
    cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` works one out
    dataclass(cls, repr=False, eq=False)
    if "__repr__" not in vars(cls):
        cls.__repr__ = _described
    if eq:
        values = attrgetter("__class__", *(each.name for each in fields(cls)))

        def equals(self: object, other: object) -> Any:
            return values(self) == values(other) if type(other) is type(self) else NotImplemented

        cls.__eq__, cls.__hash__ = equals, lambda self: hash(values(self))
    return cls


def _described(self: Any) -> str:
    values = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self))
    return f"{type(self).__qualname__}({', '.join(values)})"
