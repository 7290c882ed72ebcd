"""Decoders that are installed only on request, and what to say when one is missing."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from viewer.formats.decoding.request import UnreadableError
from viewer.records import record
from viewer.resources import install_command


@record
class Extra:
    name: str
    """As in pyproject.toml."""
    modules: tuple[str, ...]
    """The one that it installs, and then any that will do in its place."""

    @property
    def command(self) -> str:
        return install_command(self.name)

    @property
    def is_installed(self) -> bool:
        return any(map(find_spec, self.modules))

    def load(self, file_format: str) -> ModuleType:
        if not self.is_installed:
            raise UnreadableError(f"{file_format} needs an extra: {self.command}")
        module = next(filter(find_spec, self.modules))
        try:
            return import_module(module)
        except ImportError as error:
            raise UnreadableError(f"{module} is installed and cannot load: {error}") from None


ASSIMP = Extra("exchange", ("assimp_py",))
THREE_MF = Extra("exchange", ("lib3mf",))
USD = Extra("usd", ("pxr",))
HEIC = Extra("heic", ("pillow_heif", "pi_heif"))
OIIO = Extra("oiio", ("OpenImageIO",))
RAW = Extra("raw", ("rawpy",))
VIDEO = Extra("video", ("imageio_ffmpeg",))
