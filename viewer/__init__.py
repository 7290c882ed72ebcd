"""scanout: a real-time viewer for HDR images and 3D scenes. These names are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from viewer.api import glare, measure, picture, score, show, tonemap
    from viewer.calibration.profiles import load_profile
    from viewer.errors import ScanoutError
    from viewer.formats import Image
    from viewer.pipeline import Pipeline
    from viewer.settings import Settings
    from viewer.settings.presets import load_preset
    from viewer.sources.opening import load

__version__ = "0.1.0"
__all__ = [
    "Image",
    "Pipeline",
    "ScanoutError",
    "Settings",
    "glare",
    "load",
    "load_preset",
    "load_profile",
    "measure",
    "picture",
    "score",
    "show",
    "tonemap",
]
_HOMES = {
    "Image": "formats",
    "Pipeline": "pipeline",
    "ScanoutError": "errors",
    "Settings": "settings",
    "load": "sources.opening",
    "load_preset": "settings.presets",
    "load_profile": "calibration.profiles",
    "glare": "api",
    "measure": "api",
    "picture": "api",
    "score": "api",
    "show": "api",
    "tonemap": "api",
}


def __getattr__(name: str) -> Any:
    """Imported on first use, so that each command starts with only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module 'viewer' has no attribute {name!r}")
    return getattr(import_module(f"viewer.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
