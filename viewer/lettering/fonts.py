"""The font of the window and of saved pictures, and the system's fonts for other scripts."""

import os
import shutil
import subprocess
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_FALLBACK_FONTS = (
    "/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
    *(
        f"{os.environ.get('WINDIR', '')}/Fonts/{name}"
        for name in ("segoeui.ttf", "msyh.ttc", "malgun.ttf", "Nirmala.ttf", "seguisym.ttf")
    ),
)


@cache
def main_font(*, bold: bool = False) -> str:
    """Roboto, as imgui-bundle ships it. That package is slow to import, so it is only located."""
    package = find_spec("imgui_bundle")
    assert package and package.origin
    name = f"Roboto-{'Bold' if bold else 'Regular'}.ttf"
    return str(Path(package.origin).parent / "assets/fonts/Roboto" / name)


def fonts_with(letter: str) -> list[str]:
    """Files that may have it."""
    if not shutil.which("fc-match"):
        return [file for file in _FALLBACK_FONTS if Path(file).is_file()]
    query = ["fc-match", "--format=%{file}", f"sans:charset={ord(letter):x}:color=false"]
    file = os.fsdecode(subprocess.run(query, capture_output=True, check=False).stdout)
    return [file] if file.lower().endswith((".ttf", ".otf", ".ttc")) else []
