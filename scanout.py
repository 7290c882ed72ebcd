"""The public API under the name that is installed. It is that of `viewer`, object for object."""

from importlib.util import find_spec
from pathlib import Path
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


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'scanout' has no attribute {name!r}")
    return getattr(viewer, name)


def __dir__() -> list[str]:
    return dir(viewer)


if __name__ == "__main__":
    from viewer.cli import main

    raise SystemExit(main())
