"""The tags that still hold for an export, and the EXIF that they make."""

from dataclasses import field, replace
from typing import Any

from viewer.errors import SettingError
from viewer.formats.notes.directories import (
    EXIF_POINTER,
    GPS_POINTER,
    HEADER,
    Directory,
    Value,
    packed_directories,
    read_directory,
)
from viewer.records import record

CHOICES = ("no-location", "all", "none")
"""Of what an export keeps. The first is the default."""
TEXT_TAGS = {"Description": 0x010E, "Author": 0x013B, "Copyright": 0x8298}
"""By their names in a PNG."""
# Make, model and date; a rating; and Windows' title, comment, author, keywords and subject.
_MAIN_TAGS = {*TEXT_TAGS.values(), 0x010F, 0x0110, 0x0132, 0x4746, *range(0x9C9B, 0x9CA0)}
_ORIENTATION, _SOFTWARE, _COLOUR_SPACE = 0x0112, 0x0131, 0xA001
_SRGB, _OTHER_SPACE = 1, 0xFFFF
# They tell of the pixels as they were stored, or hold offsets into the old file. A maker's note
# may hold the location too.
_STALE_TAGS = {0x9101, 0x9102, 0x9214, 0x927C, 0xA002, 0xA003, 0xA005, 0xA214, 0xA302, 0xA500}
_STALE_TAGS |= {0xA20E, 0xA20F, 0xA210, 0xEA1C, 0xEA1D, EXIF_POINTER, GPS_POINTER}
_MOST_BYTES = 65_000
"""What one segment of a JPEG holds."""


@record
class Notes:
    main: Directory = field(default_factory=dict)
    shot: Directory = field(default_factory=dict)
    """EXIF's own directory: the exposure, the lens, the time."""
    location: Directory = field(default_factory=dict)

    @classmethod
    def from_exif(cls, data: Any) -> "Notes":
        """From EXIF that starts with its TIFF header, or from a whole TIFF or raw file."""
        main = read_directory(data)
        shot, location = (
            read_directory(data, main[tag]) if tag in main else {}
            for tag in (EXIF_POINTER, GPS_POINTER)
        )
        return cls(
            {tag: value for tag, value in main.items() if tag in _MAIN_TAGS},
            {tag: value for tag, value in shot.items() if tag not in _STALE_TAGS},
            location,
        )

    def __bool__(self) -> bool:
        return bool(self.main or self.shot or self.location)

    @property
    def texts(self) -> dict[str, str]:
        found = {name: str(self.main.get(tag, "")) for name, tag in TEXT_TAGS.items()}
        return {name: text for name, text in found.items() if text}

    def with_texts(self, texts: dict[str, str]) -> "Notes":
        """They take the place of its own."""
        more = {TEXT_TAGS[name]: Value.text(text) for name, text in texts.items() if text.strip()}
        return replace(self, main=self.main | more)

    def keeping(self, choice: str) -> "Notes":
        if choice not in CHOICES:
            raise SettingError(f"metadata cannot be {choice!r}: it takes {', '.join(CHOICES)}")
        return (
            Notes() if choice == "none" else self if choice == "all" else replace(self, location={})
        )

    def directories(self, is_srgb: bool = True) -> tuple[Directory, dict[int, Directory]]:
        """The first one, and those that it points to. The pixels of an export are upright."""
        own = {_ORIENTATION: Value.short(1), _SOFTWARE: Value.text("scanout")}
        space = {_COLOUR_SPACE: Value.short(_SRGB if is_srgb else _OTHER_SPACE)}
        shot = self.shot and self.shot | space
        return self.main | own, {EXIF_POINTER: shot, GPS_POINTER: dict(self.location)}

    def exif(self, is_srgb: bool = True) -> bytes:
        """Nothing, if it holds nothing. Of too much, the longest values are left out."""
        main, children = self.directories(is_srgb)
        while len(data := packed_directories(main, children, len(HEADER))) > _MOST_BYTES:
            held = [(each, tag) for each in (main, *children.values()) for tag in each]
            directory, tag = max(held, key=lambda place: len(place[0][place[1]].data))
            del directory[tag]
        return HEADER + data if self else b""


NO_NOTES = Notes()
