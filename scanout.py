"""The public API under the name that is installed. It is that of `viewer`, object for object."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

# Before the import, which would run a user's own viewer.py.
if _found := getattr(find_spec("viewer"), "origin", None):
    _is_package = Path(_found).name == "__init__.py"
    if not (_is_package and Path(_found).with_name("stages").is_dir()):
        raise ImportError(f"{_found} hides scanout's own package, viewer: rename it")

import viewer

if TYPE_CHECKING:
    from viewer import *  # noqa: F403

__all__ = viewer.__all__
__version__ = viewer.__version__
__path__: list[str] = []  # Python looks for `scanout.x` only if `scanout` has a path.
_PACKAGES = ("formats", "merge", "sources")


class _Aliases:
    """Imports `scanout.formats` as `viewer.formats` itself: a copy would have other classes."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        top, _dot, rest = name.partition(".")
        if top == "scanout" and rest.partition(".")[0] in _PACKAGES and find_spec(f"viewer.{rest}"):
            return ModuleSpec(name, self)  # type: ignore[arg-type]  # importlib.abc is slow to import
        return None

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        sys.modules[name] = import_module(name.replace("scanout", "viewer", 1))


sys.meta_path.insert(0, _Aliases())


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"viewer.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'scanout' has no attribute {name!r}")
    return getattr(viewer, name)


def __dir__() -> list[str]:
    return dir(viewer)


if __name__ == "__main__":
    from viewer.cli import main

    raise SystemExit(main())
