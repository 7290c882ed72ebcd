"""Decoders that are installed only on request, and what to say when one is missing."""

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from viewer.formats.decoding.request import UnreadableError
from viewer.resources import install_command


@dataclass(frozen=True)
class Extra:
    name: str
    """As in pyproject.toml."""
    module: str

    @property
    def command(self) -> str:
        return install_command(self.name)

    @property
    def is_installed(self) -> bool:
        return find_spec(self.module) is not None

    def load(self, file_format: str) -> ModuleType:
        if not self.is_installed:
            raise UnreadableError(f"{file_format} needs an extra: {self.command}")
        try:
            return import_module(self.module)
        except ImportError as error:
            raise UnreadableError(f"{self.module} is installed and cannot load: {error}") from None


HEIC = Extra("heic", "pi_heif")
OIIO = Extra("oiio", "OpenImageIO")
RAW = Extra("raw", "rawpy")
VIDEO = Extra("video", "imageio_ffmpeg")
