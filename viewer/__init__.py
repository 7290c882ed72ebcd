"""scanout: a real-time viewer for HDR images and 3D scenes. These names are the public API."""

from viewer.api import show, tonemap
from viewer.errors import ScanoutError
from viewer.formats import Image
from viewer.pipeline import Pipeline
from viewer.presets import load_preset
from viewer.settings import Settings
from viewer.sources.opening import load

__version__ = "0.1.0"
__all__ = [
    "Image",
    "Pipeline",
    "ScanoutError",
    "Settings",
    "load",
    "load_preset",
    "show",
    "tonemap",
]
